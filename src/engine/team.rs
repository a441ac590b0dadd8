//! Workers in lockstep, for a table that they build together.
//!
//! Its steps take microseconds, and each needs the last. Waking workers for each would cost more than the
//! step, so they all run one program, and meet at a barrier.

use super::Engine;
use super::pool::Pool;
use crate::error::{Result, ensure};
use crate::pram::barrier::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// About half a millisecond. It must be well over what waking takes, or else one member that sleeps sends
/// the next to sleep, and so on for ever. Much more is wasted on a machine that has other work.
const SPINS: u32 = 30_000;

pub(crate) struct Team<'a> {
    pool: &'a Pool,
    /// Without the workers, the calling thread is the only member.
    reservation: Option<MutexGuard<'a, ()>>,
    size: usize,
}

pub(crate) struct Member<'a> {
    pub index: usize,
    pub team_size: usize,
    barrier: &'a Barrier,
}

impl Member<'_> {
    /// Waits for the others. It is an error if one of them has left instead.
    pub fn meet(&self) -> Result<()> {
        ensure!(self.team_size == 1 || self.barrier.wait(), Cancelled, "the run was cancelled");
        Ok(())
    }
}

impl Drop for Member<'_> {
    fn drop(&mut self) {
        self.barrier.smash();
    }
}

impl Engine {
    /// A team of at most this size, and at least 1. It has the workers for as long as it lasts.
    pub(crate) fn team(&self, most: usize) -> Team<'_> {
        let size = most.clamp(1, self.threads());
        let reservation = (size > 1).then(|| self.pool.try_reserve()).flatten();
        Team { pool: &self.pool, size: if reservation.is_some() { size } else { 1 }, reservation }
    }
}

impl Engine {
    /// Does `task` for each index below `tasks`, on as many workers as there are tasks for, and returns the
    /// results in order. A task is also told which member of the team runs it. After an error or a stop,
    /// no more tasks are begun.
    pub(crate) fn map_tasks<T: Send>(
        &self,
        tasks: usize,
        task: impl Fn(usize, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let team = self.team(tasks);
        let next = AtomicUsize::new(0);
        let results = Mutex::new(Vec::with_capacity(tasks));
        let work = |member: usize| {
            let start = Instant::now();
            let claimed = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for index in claimed.take_while(|&index| index < tasks) {
                let result = self.stop.check().and_then(|()| task(index, member));
                if result.is_err() {
                    next.store(tasks, Relaxed);
                }
                results.lock().unwrap_or_else(PoisonError::into_inner).push((index, result));
            }
            self.pool.add_busy_time(member, start.elapsed());
        };
        match team.reservation {
            Some(_) => self.pool.run_some(team.size, &work)?,
            None => work(0),
        }
        let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.sort_unstable_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

impl Team<'_> {
    pub fn size(&self) -> usize {
        self.size
    }

    /// Runs `program` on every member at once, and returns the first error.
    pub fn run(&self, program: &(dyn Fn(&Member) -> Result<()> + Sync)) -> Result<()> {
        // With more members than cores, spinning would only keep a late one from its turn.
        let spins = if self.size > 1 && self.size <= crate::cores::available() { SPINS } else { 0 };
        let (barrier, outcome) = (Barrier::new(self.size, spins), Mutex::new(Ok(())));
        let work = |index: usize| {
            if index < self.size {
                let (member, start) =
                    (Member { index, team_size: self.size, barrier: &barrier }, Instant::now());
                let own = program(&member);
                let mut outcome = outcome.lock().unwrap_or_else(PoisonError::into_inner);
                *outcome = outcome.clone().and(own);
                self.pool.add_busy_time(index, start.elapsed());
            }
        };
        match self.reservation {
            Some(_) => self.pool.run(&work, || Ok(()))?,
            None => work(0),
        }
        outcome.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::{ErrorKind, error};

    #[test]
    fn tasks_give_their_results_in_order_or_the_error_of_one() {
        let engine = Engine::builder().threads(3).build().unwrap();
        let squares = engine.map_tasks(100, |index, _| Ok(index * index)).unwrap();
        assert!(squares.into_iter().eq((0..100).map(|index| index * index)));
        let failing = |index, _| if index == 7 { Err(error!(Io, "failed")) } else { Ok(()) };
        assert_eq!(engine.map_tasks(100, failing).unwrap_err().kind(), ErrorKind::Io);
    }

    #[test]
    fn a_member_that_fails_releases_the_others_and_gives_its_error() {
        let engine = Engine::builder().threads(3).build().unwrap();
        let team = engine.team(9);
        assert_eq!((team.size(), engine.team(9).size()), (3, 1));
        let outcome = team.run(&|member| {
            member.meet()?;
            if member.index == 1 { Err(error!(Io, "failed")) } else { member.meet() }
        });
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Io);
    }
}

//! The scheduler. Listing, searching, checkpoints and MPI all go through it.
//!
//! A worker takes the earliest pending span from the [`Board`], does some or all of it, and hands
//! back an output and the spans that it did not get to. The calling thread *leads*: it delivers the
//! outputs, and keeps the time.
//!
//! The board has one lock, so a worker should come to it rarely. In a tree it works until it is
//! called. Of chunks it takes as many at once as last a [`Pace`], which grows with the workers so
//! that the lock is busy for the same small share of the time however many there are.
//!
//! Nothing here is generic, so it is compiled once. [`job`](super::job) puts the types back.

use super::board::{Board, Receipt};
use super::pool::Pool;
use super::signals::{Signals, Stop, TICK};
use super::span::Span;
use crate::error::{Error, Result, error};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a worker is idle before it asks the busy ones to share.
const PATIENCE: Duration = Duration::from_micros(200);

/// How a job wants to be scheduled.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Policy {
    /// Whether outputs must be delivered in the order of their places.
    pub ordered: bool,
    /// Whether the places are chunk numbers, so that a span can be cut anywhere before it is run.
    pub chunked: bool,
    /// The load of undelivered outputs, per worker, at which workers wait.
    pub backlog: usize,
    /// How long the calling thread should try alone before it wakes the workers.
    pub solo_time: Duration,
    /// Whether a worker can give up a part of its span without leaving the rest.
    pub shares_cheaply: bool,
}

/// Does a first part of a span. Returns its output, unless that part is empty, and the rest in order.
pub(super) type Runner<'a> = Box<dyn FnMut(&mut Span, &Scheduler) -> Result<Handed> + 'a>;
pub(super) type Handed = (Option<Receipt>, Vec<Span>);

/// A [`Collector`](super::job::Collector) of receipts.
pub(super) trait Leader {
    fn accept(&mut self, span: Span, receipt: Receipt) -> Result<ControlFlow<()>>;
    fn tick(&mut self, remaining: &[Span]) -> Result<()>;
    fn serve(&mut self, scheduler: &Scheduler) -> Result<Duration>;
}

/// How many chunks a worker takes at once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// The time that they should take.
    target: Duration,
    chunks: u64,
}

impl Pace {
    pub fn new(target: Duration) -> Self {
        Self { target, chunks: 1 }
    }

    /// A visit to the board holds its lock for about a microsecond, which this makes 2% of the time.
    pub fn of_team(workers: usize) -> Self {
        Self::new(Duration::from_micros(50 * workers.clamp(10, 1000) as u64))
    }

    /// Learns from how long a span of chunks took. It grows slowly, in case they turn dear.
    pub fn note(&mut self, span: &Span, time: Duration) {
        let chunks = span.to[0] - span.from[0];
        let fitting = chunks as f64 * self.target.div_duration_f64(time);
        self.chunks = (fitting as u64).clamp(1, chunks.saturating_mul(4).max(1));
    }
}

#[derive(Default)]
struct State {
    board: Board,
    /// The workers that sleep for want of a span.
    waiting: usize,
    /// Whether another process waits for one.
    has_borrower: bool,
    failure: Option<Error>,
}

pub(crate) struct Scheduler {
    policy: Policy,
    pub(super) workers: usize,
    state: Mutex<State>,
    pub(super) signals: Signals,
    to_workers: Condvar,
    to_leader: Condvar,
}

/// Runs a job over `spans`, and returns those left undone: none if it finished.
pub(super) fn run<'a>(
    (pool, stop): (&Pool, &Stop),
    policy: Policy,
    spans: Vec<Span>,
    hire: &(dyn Fn() -> Runner<'a> + Sync),
    leader: &mut dyn Leader,
) -> Result<Vec<Span>> {
    let board = Board::new(spans, policy.ordered, policy.backlog * pool.threads());
    let scheduler = Scheduler {
        policy,
        workers: pool.threads(),
        state: Mutex::new(State { board, ..State::default() }),
        signals: Signals::new(stop.clone(), pool.threads()),
        to_workers: Condvar::new(),
        to_leader: Condvar::new(),
    };
    let mut lead = Lead { scheduler: &scheduler, leader, last_tick: Instant::now() };
    #[cfg(test)]
    if let Some(script) = &stop.script {
        return lead.play(script, hire);
    }
    let (mut runner, solo_end) = (None, lead.last_tick + policy.solo_time);
    let mut pace = Pace::new(policy.solo_time / 2);
    let _reservation = loop {
        let now = Instant::now();
        if let Some(reservation) = (now >= solo_end).then(|| pool.try_reserve()).flatten() {
            break reservation;
        }
        let span = scheduler.start(&mut scheduler.lock(), pace, 1);
        if let Some(span) = span {
            drop(scheduler.perform(runner.get_or_insert_with(hire), span, &mut pace));
        }
        if let Break(remaining) = lead.collect(now)? {
            return Ok(remaining);
        }
    };
    scheduler.signals.end_solo();
    pool.run(&|index| scheduler.work(hire, |time| pool.add_busy_time(index, time)), || lead.run())
}

impl Scheduler {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn stop(&self) {
        self.signals.stop();
        // Taking the lock keeps the wake-up from slipping between a test and its wait.
        drop(self.lock());
        self.to_workers.notify_all();
        self.to_leader.notify_one();
    }

    /// Starts the earliest span. Of chunks it takes at most a `share`th, so that the last ones are
    /// spread over the workers.
    fn start(&self, state: &mut State, pace: Pace, share: usize) -> Option<Span> {
        let cut = |span: &Span| {
            let (from, to) = self.policy.chunked.then(|| (span.from[0], span.to[0]))?;
            Some(from + pace.chunks.min((to - from).div_ceil(share as u64))).filter(|&cut| cut < to)
        };
        if self.signals.closed() { None } else { state.board.start(cut) }
    }

    /// Runs one span and hands it in. Returns the time that it took, too.
    fn perform(
        &self,
        runner: &mut Runner,
        mut span: Span,
        pace: &mut Pace,
    ) -> (MutexGuard<'_, State>, Duration) {
        let start = Instant::now();
        let (handed, time) = (runner(&mut span, self), start.elapsed());
        let mut state = self.lock();
        match handed {
            Ok((receipt, rest)) => {
                let to = rest.first().map_or(&span.to, |first| &first.from).clone();
                let done = Span { from: span.from.clone(), to };
                if self.policy.chunked {
                    pace.note(&done, time);
                }
                self.settle(&mut state, &[span], receipt.map(|receipt| (done, receipt)), rest);
            }
            Err(error) => {
                state.failure.get_or_insert(error);
                self.signals.stop();
                self.to_leader.notify_one();
            }
        }
        (state, time)
    }

    fn settle(
        &self,
        state: &mut State,
        started: &[Span],
        done: impl IntoIterator<Item = (Span, Receipt)>,
        rest: Vec<Span>,
    ) {
        if state.waiting > 0 && !rest.is_empty() {
            self.to_workers.notify_all();
        }
        state.board.settle(started, done, rest);
        if !self.signals.is_solo() && self.needs_leader(state) {
            self.to_leader.notify_one();
        }
    }

    pub(super) fn lacks_spans(&self) -> bool {
        let state = self.lock();
        state.waiting + usize::from(state.has_borrower) > state.board.pending()
    }

    /// Cuts a running span down to the part that is `kept`. The receipt is for what is before that.
    pub(super) fn go_on(&self, span: Span, receipt: Option<Receipt>, kept: Span) {
        let done = receipt
            .map(|receipt| (Span { from: span.from.clone(), to: kept.from.clone() }, receipt));
        let rest = (kept.to < span.to).then(|| Span { from: kept.to.clone(), to: span.to.clone() });
        let mut state = self.lock();
        if kept != span {
            state.board.go_on(kept);
            self.settle(&mut state, &[span], done, Vec::from_iter(rest));
        }
    }

    fn is_over(&self, state: &State) -> bool {
        state.board.is_idle() && (state.board.pending() == 0 || self.signals.closed())
    }

    fn needs_leader(&self, state: &State) -> bool {
        state.failure.is_some() || self.is_over(state) || state.board.is_worth_delivering()
    }

    /// A worker's life.
    fn work<'a>(&self, hire: &dyn Fn() -> Runner<'a>, add_busy_time: impl Fn(Duration)) {
        let _on_panic = StopOnDrop { scheduler: self, only_on_panic: true };
        let (mut runner, mut pace, mut state) = (None, Pace::of_team(self.workers), self.lock());
        self.signals.arrive();
        while !self.signals.closed() && !self.is_over(&state) {
            if self.signals.is_mustered() {
                drop(state);
                self.help(&add_busy_time);
                state = self.lock();
                continue;
            }
            if let Some(span) = self.start(&mut state, pace, 2 * self.workers) {
                drop(state);
                let time;
                (state, time) = self.perform(runner.get_or_insert_with(hire), span, &mut pace);
                add_busy_time(time);
                continue;
            }
            state =
                self.idle(state, if self.policy.shares_cheaply { PATIENCE / 8 } else { PATIENCE });
            if state.board.pending() == 0 && !self.is_over(&state) && !self.signals.closed() {
                self.signals.call();
                state = self.idle(state, 10 * PATIENCE);
            } else if state.board.is_full() && !self.signals.closed() {
                state = self.idle(state, TICK);
            }
        }
        drop(state);
        self.to_leader.notify_one();
    }

    fn help(&self, add_busy_time: impl Fn(Duration)) {
        while self.signals.is_mustered() {
            let start = Instant::now();
            match rayon::yield_now() {
                Some(rayon::Yield::Executed) => add_busy_time(start.elapsed()),
                _ => std::thread::sleep(PATIENCE),
            }
        }
    }

    fn idle<'b>(&self, mut state: MutexGuard<'b, State>, time: Duration) -> MutexGuard<'b, State> {
        state.waiting += 1;
        state = self.to_workers.wait_timeout(state, time).unwrap_or_else(PoisonError::into_inner).0;
        state.waiting -= 1;
        state
    }
}

/// What a cluster needs.
#[cfg(feature = "cluster")]
impl Scheduler {
    /// Starts spans for workers outside the pool, leaving half for the others.
    pub fn lend(&self, pace: Pace) -> Vec<Span> {
        const MOST_SPANS: usize = 64;
        let mut state = self.lock();
        let most = if self.policy.chunked { 1 } else { MOST_SPANS };
        let share = state.board.pending().div_ceil(2).min(most);
        state.has_borrower = share == 0;
        if share == 0 {
            self.signals.call();
        }
        (0..share).map_while(|_| self.start(&mut state, pace, 2)).collect()
    }

    /// Takes back what was lent: the parts that are done, and the rest.
    pub fn take_back(&self, lent: &[Span], done: Vec<(Span, Receipt)>, rest: Vec<Span>) {
        self.settle(&mut self.lock(), lent, done, rest);
    }

    /// Whether a worker has nothing to do.
    pub fn is_hungry(&self) -> bool {
        self.lock().waiting > 0
    }

    pub fn is_stopped(&self) -> bool {
        self.signals.stopped()
    }

    /// Ends the run once the workers have handed in. Unlike a stop, it lets them finish what they
    /// are preparing for later spans.
    pub fn pause(&self) {
        self.signals.pause();
        self.to_workers.notify_all();
    }
}

/// Releases everyone who waits on a scheduler.
struct StopOnDrop<'a> {
    scheduler: &'a Scheduler,
    only_on_panic: bool,
}

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.scheduler.lock().failure.get_or_insert(error!(Io, "a worker panicked"));
        } else if self.only_on_panic {
            return;
        }
        self.scheduler.stop();
    }
}

/// The calling thread's part.
struct Lead<'a> {
    scheduler: &'a Scheduler,
    leader: &'a mut dyn Leader,
    last_tick: Instant,
}

impl Lead<'_> {
    fn run(&mut self) -> Result<Vec<Span>> {
        let scheduler = self.scheduler;
        let _on_return = StopOnDrop { scheduler, only_on_panic: false };
        loop {
            let nap =
                self.leader.serve(scheduler)?.min(TICK.saturating_sub(self.last_tick.elapsed()));
            let quiet = |state: &mut State| !scheduler.needs_leader(state);
            drop(scheduler.to_leader.wait_timeout_while(scheduler.lock(), nap, quiet));
            if let Break(remaining) = self.collect(Instant::now())? {
                return Ok(remaining);
            }
        }
    }

    /// Plays the workers itself. At each move one of them takes a span, or runs the one that it holds.
    #[cfg(test)]
    fn play<'a>(
        &mut self,
        script: &super::script::Script,
        hire: &dyn Fn() -> Runner<'a>,
    ) -> Result<Vec<Span>> {
        let mut workers = Vec::from_iter((0..script.workers()).map(|_| (None, None)));
        let scheduler = self.scheduler;
        loop {
            let (runner, held) = &mut workers[script.next_worker()];
            let mut pace = Pace::new(Duration::ZERO);
            match held.take() {
                Some(span) => {
                    drop(scheduler.perform(runner.get_or_insert_with(hire), span, &mut pace))
                }
                None => *held = scheduler.start(&mut scheduler.lock(), pace, 1),
            }
            let now = self.last_tick + if script.ticks_now() { TICK } else { Duration::ZERO };
            if let Break(remaining) = self.collect(now)? {
                return Ok(remaining);
            }
        }
    }

    /// Delivers what is ready and ticks if it is time. Breaks with what remains when it is over.
    fn collect(&mut self, now: Instant) -> Result<ControlFlow<Vec<Span>>> {
        let scheduler = self.scheduler;
        let (mut state, start) = (scheduler.lock(), Instant::now());
        let mut is_behind = false;
        while state.failure.is_none()
            && !is_behind
            && let Some((span, receipt)) = state.board.deliver()
        {
            if state.waiting > 0 && !state.board.is_worth_delivering() {
                scheduler.to_workers.notify_all();
            }
            drop(state);
            if self.leader.accept(span, receipt)?.is_break() {
                return Ok(Break(Vec::new()));
            }
            (is_behind, state) = (start.elapsed() > TICK, scheduler.lock());
        }
        if let Some(error) = state.failure.clone() {
            return Err(error);
        }
        // After a stop, a slow collector leaves the rest of the backlog to be done again.
        let stopped = scheduler.signals.stop_is_due();
        let over = scheduler.is_over(&state) && (stopped || !is_behind);
        let remaining =
            (over || is_behind || now >= self.last_tick + TICK).then(|| state.board.undelivered());
        drop(state);
        match remaining {
            Some(remaining) if over => return Ok(Break(remaining)),
            Some(remaining) => {
                self.last_tick = Instant::now();
                scheduler.signals.call();
                self.leader.tick(&remaining)?;
            }
            None => {}
        }
        if stopped {
            scheduler.stop();
        }
        Ok(Continue(()))
    }
}

//! What a new thread needs of the system: a core to be pinned to, and room to start.
//!
//! Pinning helps only while no two workers share a core, and processes cannot see each other's
//! workers: containers on one host do not even share a folder. So by default a team is pinned only
//! if it has one worker for every core that it may use, when there is no better place for any.

use core_affinity::CoreId;
use std::collections::BTreeSet;
use std::io;
use std::num::NonZero;
use std::sync::{Mutex, PoisonError};

/// The cores that this process may keep busy. `num_cpus` misses a parent cgroup's quota, and
/// Windows' affinity mask; the standard library misses other limits.
pub(crate) fn available() -> usize {
    num_cpus::get().min(std::thread::available_parallelism().map_or(usize::MAX, NonZero::get))
}

/// The cores of this process's teams that were pinned on request and leave others free.
static HELD: Mutex<BTreeSet<usize>> = Mutex::new(BTreeSet::new());

/// Where a team of threads runs: a core for each of its first members.
#[derive(Debug, Default)]
pub(crate) struct Placement {
    cores: Vec<CoreId>,
    held: bool,
}

impl Placement {
    /// `pin` is the user's wish, if they have one.
    pub fn new(threads: usize, pin: Option<bool>) -> Self {
        let allowed = core_affinity::get_core_ids().unwrap_or_default();
        match pin {
            None | Some(true) if threads == allowed.len() => Self { cores: allowed, held: false },
            Some(true) if threads < allowed.len() => {
                let mut held = HELD.lock().unwrap_or_else(PoisonError::into_inner);
                Self { cores: take_free(allowed, threads, current_core(), &mut held), held: true }
            }
            _ => Self::default(),
        }
    }

    /// Pins the calling thread as this member. A refusal leaves it unpinned, which is only slower.
    pub fn pin(&self, member: usize) {
        self.cores.get(member).map(|&core| core_affinity::set_for_current(core));
    }
}

impl Drop for Placement {
    fn drop(&mut self) {
        let mut held = HELD.lock().unwrap_or_else(PoisonError::into_inner);
        self.cores.iter().filter(|_| self.held).for_each(|core| _ = held.remove(&core.id));
    }
}

/// Takes up to `wanted` cores that are not `held`, from core `first` on and round again.
fn take_free(
    mut allowed: Vec<CoreId>,
    wanted: usize,
    first: usize,
    held: &mut BTreeSet<usize>,
) -> Vec<CoreId> {
    allowed.sort_by_key(|core| (core.id < first, core.id));
    allowed.into_iter().filter(|core| held.insert(core.id)).take(wanted).collect()
}

/// The core that the system has given this thread, which it does with every other process in view.
/// Where that cannot be read, the process id at least spreads processes out.
fn current_core() -> usize {
    // The core is field 39, and the name, which may hold spaces, ends field 2.
    let field = |stat: String| stat.rsplit_once(") ")?.1.split(' ').nth(39 - 3)?.parse().ok();
    let core = std::fs::read_to_string("/proc/thread-self/stat").ok().and_then(field);
    core.unwrap_or(std::process::id() as usize % num_cpus::get())
}

/// Checks that there is address space to spare before thread number `index` of many is started. A
/// thread that gets its stack but not its first small allocations ends the whole process.
pub(crate) fn check_room(index: usize) -> io::Result<()> {
    /// Large enough that allocators ask the system for it, and give it back.
    const SPARE: usize = 40 << 20;
    let mut probe = Vec::<u8>::new();
    let room = probe.try_reserve_exact(if index < 8 { 0 } else { SPARE });
    std::hint::black_box(probe);
    room.map_err(|_| io::ErrorKind::OutOfMemory.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn by_default_only_a_team_that_fills_the_cores_is_pinned() {
        let allowed = core_affinity::get_core_ids().unwrap_or_default().len();
        let pinned = |threads, pin| Placement::new(threads, pin).cores.len();
        assert_eq!(
            [None, Some(true), Some(false)].map(|pin| pinned(allowed, pin)),
            [allowed, allowed, 0]
        );
        assert_eq!(
            [pinned(allowed.saturating_sub(1), None), pinned(allowed + 1, Some(true))],
            [0, 0]
        );
    }

    #[test]
    fn teams_start_where_they_stand_and_never_share_a_core() {
        let mut held = BTreeSet::new();
        let mut take = |wanted, first| {
            let cores =
                take_free([2, 3, 7, 8].map(|id| CoreId { id }).into(), wanted, first, &mut held);
            cores.iter().map(|core| core.id).collect::<Vec<_>>()
        };
        assert_eq!(
            [take(1, 7), take(2, 7), take(2, 0), take(1, 3)],
            [&[7][..], &[8, 2], &[3], &[]]
        );
    }
}

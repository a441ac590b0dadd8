//! The effort that the ledger gives each kind of shortcut, for each unit that the walk gets.
//!
//! One that must run in one piece starts once it has been granted all that it needs, so its pace also says
//! how long it waits.

/// Where nothing says which of the two will win.
pub(crate) const EVEN: f64 = 1.0;
/// Lists of undominated points keep their work from turn to turn, so little is lost on them.
pub(crate) const LISTS: f64 = 2.0;
/// Where a rewrite applies, the walk seldom finishes.
pub(crate) const REWRITE: f64 = 4.0;
/// A table over sums, or a join, knows its cost and is sure to finish.
pub(crate) const SURE: f64 = 4.0;
/// The same, where deepening has had more than as much as the walk again.
pub(crate) const SURE_BESIDE_DEEPENING: f64 = 6.0;
/// A join waits half as long as it then runs for, since it can be given up part of the way.
pub(crate) const WAITING_JOIN: f64 = 8.0;
/// A table over states or groups nearly always wins where it applies.
pub(crate) const STATES: f64 = 6.0;

/// Local search proves nothing, and only finds an incumbent for the others.
pub(crate) const SWAPS: f64 = 0.5;
/// With a linear gain, deepening usually finds a better one.
pub(crate) const SWAPS_BESIDE_DEEPENING: f64 = 0.125;
/// On a space that nothing will finish, its incumbent is all the answer that there will be.
pub(crate) const LAST_HOPE: f64 = 4.0;

/// The factor on the pace of a method that has `spent` this effort on one worker, while the others wait. It
/// keeps the method's share of the time as it would be on two.
pub(crate) fn crowding(spent: u64, workers: usize) -> f64 {
    /// The effort for which it keeps its pace, however many wait: every method needs a first incumbent.
    const HEAD_START: u64 = 2_000_000;
    if spent > HEAD_START { (2.0 / workers as f64).min(1.0) } else { 1.0 }
}

/// The factor on the pace of a local search that has `spent` this effort, and last beat the incumbent at
/// `last_success`. It slows down once it has long found nothing.
pub(crate) fn freshness(spent: u64, last_success: u64, workers: usize) -> f64 {
    /// The effort for which it is given the benefit of the doubt.
    const PATIENCE: u64 = 15_000_000;
    let is_stale = spent > PATIENCE.max(4 * last_success);
    if is_stale { 0.125 / workers as f64 } else { crowding(spent, workers) }
}

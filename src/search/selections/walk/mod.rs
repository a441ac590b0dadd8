//! The walk over the tree of selections, as a job for the engine.
//!
//! In each [`step`] a [`walker`] looks at the children from some item on, all together,
//! and does the first of these that applies:
//!
//! 1. rules them out, by a bound and the [`ties`] rule, or because the [dealer](super::model::tree::dealer) gave them to another shard;
//! 2. counts them, if they all pass [`whole`];
//! 3. finds their matches by look-up, perhaps in a [`batch`], or by a scan, and then [`settle`]s those one by one, or counts
//!    them around any [`exclusions`];
//! 4. sweeps the first few [`siblings`];
//! 5. passes over those that a budget has no room for;
//! 6. enters the first.
//!
//! The planner switches on the [`aids`]. [`prepared`] is what the workers share. [`job`] runs them, with a shard's [`scout`] beside them.

pub(crate) mod aids;
mod batch;
mod exclusions;
pub(crate) mod job;
pub(crate) mod prepared;
pub(crate) mod scan;
mod scout;
mod scratch;
mod settle;
mod siblings;
mod step;
mod ties;
mod walker;
mod whole;

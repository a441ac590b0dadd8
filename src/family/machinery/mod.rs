//! What the families share.
//!
//! | Part | Job |
//! |---|---|
//! | [`counting`], [`combinadic`], [`ways`], [`whole`] | Counts and ranks |
//! | [`lexical`], [`odometer`] | Whole cursors: for orders that rewrite a suffix, and for reflected Gray codes |
//! | [`runs`], [`each`], [`hot`] | The tuned loops, which replay runs of steps |
//! | [`tapes`], [`tails`] | The same where steps change cells that are far apart |
//! | [`cells`], [`bitset`] | A cursor's storage |
//! | [`unplaced`] | The prefixes of arrangements |
//! | [`tallied`] | Families whose prefixes are summed up by a few tallies |
//! | [`work`] | Counts the work of a step, for tests |

pub(crate) mod bitset;
pub(crate) mod cells;
pub(crate) mod combinadic;
pub(crate) mod counting;
pub(crate) mod each;
pub(crate) mod hot;
pub(crate) mod lexical;
pub(crate) mod odometer;
pub(crate) mod runs;
pub(crate) mod tails;
pub(crate) mod tallied;
pub(crate) mod tapes;
pub(crate) mod unplaced;
pub(crate) mod ways;
pub(crate) mod whole;
pub(crate) mod work;

//! Runs a search of any space, from its start or its checkpoint to its end or a stop.
//!
//! | Part | Job |
//! |---|---|
//! | [`session`] | The run itself. Read it first. |
//! | [`space`] | What it needs of a space |
//! | [`pool`], [`ranks`] | Results that must differ; help from a cluster |
//! | [`gather`] | Takes the workers' findings as they come, and saves them |
//! | [`observer`], [`outcome`] | What the caller sees during the run, and after it |
//! | [`merge`] | Joins the checkpoints of shards into one outcome |

pub(crate) mod gather;
pub(crate) mod merge;
pub(crate) mod observer;
pub(crate) mod outcome;
mod pool;
pub(crate) mod ranks;
pub(crate) mod session;
pub(crate) mod space;

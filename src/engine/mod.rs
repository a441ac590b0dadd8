//! Cuts a space into pieces, runs them on pinned workers and merges the results.
//!
//! | Part | Job |
//! |---|---|
//! | [`span`], [`job`] | What the work is: stretches of a line of places, and what to do with one |
//! | [`schedule`], [`board`], [`signals`], [`pool`] | Who does it: the one scheduler and its workers |
//! | [`chunks`], [`subtrees`] | The two kinds of line: ranks, and paths in a tree |
//! | [`lend`] | Keeps the user's state in registers |
//! | [`explore`], [`reduce`], [`top`] | The public operations |
//! | [`checkpoint`], [`files`], `ranks`, `cluster` | Work that outlives a process, or spans several |

mod board;
pub(crate) mod checkpoint;
pub(crate) mod chunks;
#[cfg(feature = "cluster")]
pub(crate) mod cluster;
mod explore;
pub(crate) mod files;
mod handle;
pub(crate) mod job;
mod lend;
mod pool;
#[cfg(feature = "cluster")]
mod ranks;
mod reduce;
mod schedule;
#[cfg(test)]
pub(crate) mod script;
pub(crate) mod signals;
pub(crate) mod span;
pub(crate) mod subtrees;
pub(crate) mod team;
pub(crate) mod top;

pub use checkpoint::Checkpoint;
pub use explore::{
    ByRank, ByValue, Durable, Evaluator, Exploration, Found, Holds, InPlace, Leaders, Ranking,
    Reached, Scored, Volatile,
};
pub use handle::{Engine, EngineBuilder, Progress};
#[cfg(feature = "cluster")]
pub use ranks::Cluster;
pub use signals::CancelToken;

/// What [`top`] is built from. Its model check substitutes loom's versions.
use std::sync;

//! Runs a [`Backtrack`](crate::Backtrack) on the scheduler.
//!
//! [`descent`] is one worker's recursion, and [`purposes`] are what it does at each node.
//! [`exploration`] is the public face, and [`run`] puts them on the engine, with the [`dealer`] of
//! shards, checkpoints and MPI.

mod dealer;
mod descent;
mod exploration;
mod job;
mod mode;
mod purposes;
#[cfg(feature = "cluster")]
mod remote;
mod run;

pub use exploration::{Exploration, Leaders, Reached};
pub use mode::{Durable, Volatile};

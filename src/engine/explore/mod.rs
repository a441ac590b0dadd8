//! The one runner for users' own work: a family or a tree, with shards, a checkpoint and a cluster.
//!
//! A node of a tree is known by its path, such as `[2, 0]` for the first child of the root's third. The work
//! between two paths is a *span*. Each span gives a *part* of the result, and parts are merged in the
//! tree's order, so it does not matter who has done which.
//!
//! | Part | Job |
//! |---|---|
//! | [`exploration`], [`mode`] | How a space is to be run |
//! | [`families`], [`trees`] | The operations on each kind of space |
//! | [`ranked`] | Runs a family: its chunks are merged in order, and saved |
//! | [`run`] | Runs a tree: its parts are merged with their neighbours, and saved |
//! | [`formats`], [`survey`] | A tree's checkpoint, and what tells it from another tree's |
//! | [`progress`] | How much of a tree is done |
//! | [`shape`], [`purposes`] | Any kind of tree in one form, and what is done at its nodes |
//! | [`descent`], [`frame`], [`stack`] | One worker's recursion |
//! | [`sharing`], [`dealer`], `remote` | What goes to another worker, to a shard, and to another process |

mod dealer;
mod descent;
mod exploration;
mod families;
mod formats;
mod frame;
mod mode;
mod progress;
mod purposes;
mod ranked;
#[cfg(feature = "cluster")]
mod remote;
mod run;
mod shape;
mod sharing;
mod stack;
mod survey;
mod trees;

pub use exploration::{ByRank, ByValue, Exploration, InPlace};
pub use families::{Evaluator, Found, Ranking, Scored};
pub use mode::{Durable, Holds, Volatile};
pub use trees::{Leaders, Reached};

//! The one runner for users' own work: a family or a tree, with shards, a checkpoint and a cluster.
//!
//! | Part | Job |
//! |---|---|
//! | [`exploration`], [`mode`] | How a space is to be run |
//! | [`families`], [`trees`] | The operations on each kind of space |
//! | [`ranked`] | Runs a family: its chunks are merged in order, and saved |
//! | [`run`] | Runs a tree: its parts are merged with their neighbours, and saved |
//! | [`survey`] | Tells a tree's checkpoint from another tree's |
//! | [`shape`], [`purposes`] | Any kind of tree in one form, and what is done at its nodes |
//! | [`descent`], [`frame`], [`stack`] | One worker's recursion |
//! | [`sharing`], [`dealer`], `remote` | What goes to another worker, to a shard, and to another process |

mod dealer;
mod descent;
mod exploration;
mod families;
mod frame;
mod mode;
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
pub use mode::{Durable, Volatile};
pub use trees::{Leaders, Reached};

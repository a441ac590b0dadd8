//! Visits every object of a combinatorial space exactly once, on every core.
//!
//! | You have | Start with |
//! |---|---|
//! | A space that can be counted, such as the combinations or the partitions | A [`family`], and [`Engine::over`] |
//! | A recursion of your own | The trait [`Backtrack`], and [`Engine::backtrack`] |
//! | A table of items, and a question about it | [`search::Search`] |
//!
//! [`Engine::over`] and [`Engine::backtrack`] both give an [`Exploration`], which has `fold`, `count`,
//! `find_first` and `top_k`, and takes shards, a checkpoint and a cluster.
//!
//! ```
//! use enumerant::{Engine, Family, family::Multiset};
//!
//! // Four items from five kinds, with at most 1, 2, 2, 1 and 1 of each.
//! let space = Multiset::new(&[1, 2, 2, 1, 1], 4)?;
//! assert_eq!(space.count(), 18u32.into());
//! assert_eq!(space.unrank(&8u32.into())?, [1, 2, 1, 0, 0]);
//!
//! let prices = [9, 4, 7, 1, 3];
//! let worth = |counts: &[u32]| counts.iter().zip(prices).map(|(n, p)| n * p).sum::<u32>();
//! let best = Engine::new()?.over(&space).top_k(1, worth)?.best;
//! assert_eq!((best[0].score, &best[0].object[..]), (27, &[1, 1, 2, 0, 0][..]));
//! # Ok::<(), enumerant::Error>(())
//! ```
//!
//! Turn from [`Backtrack`] to [`Branch`] only if a node is too large to copy. To prune a built-in family,
//! [`carrying`](family::Prefixes::carrying) writes the `Backtrack` for you. [`Tree`] is a slower way that
//! new code does not need. [`pram`] models a parallel machine.
//!
//! | Cargo feature | Adds |
//! |---|---|
//! | `table` | The module that reads tables as people save them |
//! | `listing` | The module that writes objects as text, arrays and pictures |
//! | `cluster` | `Cluster`, for work on several machines by MPI |
//! | `cli`, the default | The command, with `table` and `listing` |
//! | `mpi` | The command, with `cluster` |

mod cores;
mod engine;
mod error;
#[cfg_attr(not(feature = "listing"), expect(dead_code))]
mod escape;
pub mod family;
#[cfg(feature = "listing")]
pub mod listing;
mod memory;
mod number;
pub mod pram;
pub mod search;
#[cfg(feature = "table")]
pub mod table;
mod text;

#[cfg(feature = "cluster")]
pub use engine::Cluster;
pub use engine::{
    ByRank, ByValue, Durable, Exploration, Holds, InPlace, Leaders, Ranking, Reached, Volatile,
};
pub use engine::{
    CancelToken, Checkpoint, Engine, EngineBuilder, Evaluator, Found, Progress, Scored,
};
pub use error::{Error, ErrorKind, Result};
pub use family::{Backtrack, Branch, Cursor, Family, Incumbent, Tree};
pub use num_bigint::{BigInt, BigUint};
pub use rayon::iter::ParallelIterator;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

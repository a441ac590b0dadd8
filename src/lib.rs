//! Visits every object of a combinatorial space exactly once, on every core.
//!
//! A [`Family`] is a space with a count, ranks and a generator; [`family`] has the built-in ones. An
//! [`Engine`] cuts one into chunks, runs them on pinned workers and merges the results. It also runs a
//! [`Backtrack`]ing search of your own, or one that [`Branch`]es in place. [`search`]
//! finds the best selections from a table of items, and [`pram`] models a parallel machine.
//!
//! | Cargo feature | Adds |
//! |---|---|
//! | `table` | The module that reads tables as people save them |
//! | `listing` | The module that writes objects as text, arrays and pictures |
//! | `cluster` | `Cluster`, for work on several machines by MPI |
//! | `cli`, the default | The command, with `table` and `listing` |
//! | `mpi` | The command, with `cluster` |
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
//! let best = Engine::new()?.top_k(&space, 1, worth)?;
//! assert_eq!((best[0].score, &best[0].object[..]), (27, &[1, 1, 2, 0, 0][..]));
//! # Ok::<(), enumerant::Error>(())
//! ```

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
    ByRank, ByValue, Durable, Exploration, InPlace, Leaders, Ranking, Reached, Volatile,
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

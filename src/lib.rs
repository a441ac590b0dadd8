//! Visits every object of a combinatorial space exactly once, on every core.
//!
//! A [`Family`] is a space with a count, ranks and a generator; [`family`] has the built-in ones. An
//! [`Engine`] cuts one into chunks, runs them on pinned workers and merges the results. [`search`]
//! finds the best selections from a table of items.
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

// The command's entry point, for `main.rs` only. It is not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod cores;
mod engine;
mod error;
pub mod family;
mod number;
#[cfg(feature = "cli")]
mod pram;
pub mod search;
mod text;

pub use engine::{
    CancelToken, Checkpoint, Engine, EngineBuilder, Evaluator, Found, Progress, Scored,
};
pub use error::{Error, ErrorKind, Result};
pub use family::{Cursor, Family, Tree};
pub use num_bigint::BigUint;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

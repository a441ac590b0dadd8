//! Exhaustive search over a table of items: the best selections, their number, or all of them.
//!
//! ```
//! use enumerant::{Engine, search::{Items, Search}};
//!
//! let items = Items::new(4)
//!     .with_numbers("value", [60, 100, 120, 30])?
//!     .with_numbers("weight", [0.1, 0.2, 0.3, 0.1])?;
//! let search = Search::new(&items).choose(2..=3).test("weight <= 0.5");
//! let best = search.maximize(&Engine::new()?, "value", 1)?;
//! assert_eq!(best[0].items, [(1, 1), (2, 1)]);
//! assert_eq!(best[0].objective.as_ref().unwrap().to_string(), "220");
//! # Ok::<(), enumerant::Error>(())
//! ```
//!
//! A selection takes x_i units of item i. In an expression:
//!
//! | Term | Value |
//! |---|---|
//! | `price`, or `` `unit price` `` | Σ x_i · price_i |
//! | `count()` | Σ x_i |
//! | `count(region = "West")` | Σ x_i over the rows that meet a condition |
//! | `sum(price * 1.2 where stock > 0)` | Σ x_i · F_i for a formula F of one row; likewise `mean product min max distinct total` |
//! | `quad(cov)` | Σ_i Σ_j x_i · x_j · cov_ij |
//! | `+ - * / ^ ( )`, `sqrt abs ln exp min max if` | as usual |
//!
//! A search may also be over [orderings](Search::arrange_line), [places](Search::places) and
//! [splits](Search::split); the manual's `placed.md` has their formulas.
//!
//! Every value is exact, unless `sqrt`, `ln`, `exp` or a power that is not whole makes it an `f64`.

// How it works. Each part imports only those above it in this list, and `tests/layers.rs` checks that.
// docs/architecture.md follows a selection and a tour through them.
//
//   language     the texts and tables, their exact values, and the one pass that checks a question
//   goals        what is kept of the matches
//   store        checkpoints, and the formats, fingerprints and dealing that they depend on
//   plan         what a method is, and the ledger that hands out effort
//   run          question -> model -> plan -> search -> outcome, for any `Space`
//   selections   one space: its planner, model, walk, bounds and methods
//   placed       the same rooms for orderings, places and splits
//   builder      the public `Search`, which picks the space
//
// The words that are ours:
//
//   gain         the objective, negated if it is minimised, so that more is always better
//   pick         a row and how many units of it; a selection is a list of picks
//   item         a row, numbered in the tree's order
//   level        the units that a node has yet to pick
//   head, tail   the first picks of a selection, which are walked, and the last, which are tabulated
//   atom         an aggregate as a formula reads it; a limb is a part of one that fits an `f64`
//   word         a coefficient, scaled and rounded up to an `i64`
//   effort       counted work, in about nanoseconds; nothing is decided by the clock
//   cutoff       the last of the best k so far; a worker's copy is its incumbent
//   floor        a guess at the best gain; the core is the rows that it leaves open
//   span         a stretch of the tree in depth-first order: what is shared out and saved
//   slot         in a placed search, the value so far of one aggregate, or of one place's
mod builder;
#[cfg(feature = "cluster")]
mod cluster;
mod goals;
pub(crate) mod language;
mod placed;
mod plan;
mod run;
mod selections;
mod store;
#[cfg(test)]
mod tests;

pub use crate::number::{Decimal, Number};
pub use builder::Search;
#[cfg(feature = "cluster")]
pub use cluster::assist;
pub use goals::{Answer, Outline};
pub use language::Layout;
pub use language::data::items::Items;
pub use language::question::{Goal, Objective};
pub use language::sizes::Sizes;
pub use language::syntax::mentions::columns_in;
pub use run::merge::merge;
pub use run::observer::{Observer, Status};
pub use run::outcome::{Outcome, Selection};

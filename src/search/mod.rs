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
//! Every value is exact, unless `sqrt`, `ln`, `exp` or a power that is not whole makes it an `f64`.

// A search is branch and bound over a tree of picks, with the last few picks of each selection
// tabulated and scanned in vectors. It goes through these stages, a folder each:
//
//   expression   text -> formulas, and the exact value of one selection. This defines every answer.
//   model        the question as constraints and a gain, and the tree of selections
//   bounds       ways to rule a subtree out
//   scan         ways to settle all the tails of one head
//   walk         the tree as a job for the engine, which applies those two
//   shortcuts    other ways to the answer, which take turns with the walk
//   goals        what is kept of the matches
//   store        checkpoints, and the merging of shards
//
// The files beside them are the public face, and `run`, which takes a model through the stages:
// it picks a `course`, holds a `race`, and has `gather` take what is found.
mod bounds;
mod compiler;
mod expression;
mod goals;
mod model;
mod plan;
mod scan;
mod shortcuts;
mod store;
mod tree;
mod walk;

mod builder;
#[cfg(feature = "cluster")]
mod cluster;
mod gather;
mod items;
mod observer;
mod outcome;
mod question;
mod run;
mod sizes;
pub(crate) mod source;
#[cfg(test)]
mod tests;

pub use crate::number::{Decimal, Number};
pub use builder::Search;
#[cfg(feature = "cluster")]
pub use cluster::assist;
pub use expression::parse::columns_in;
pub use items::Items;
pub use model::{Answer, Outline};
pub use observer::{Observer, Status};
pub use outcome::{Outcome, Selection};
pub use question::{Goal, Objective};
pub use store::merge::merge;

//! The user's texts and tables, and what they mean. This defines every answer; all else only skips work.
//!
//! In `sum(price * 1.2 where stock > 0) <= 500`, the part inside `sum` speaks of one row. It is worked out
//! once for each row of the table. What is left, `S <= 500`, is a formula over the aggregate S.
//!
//! | Part | Job |
//! |---|---|
//! | [`question`], [`layout`], [`sizes`] | A search as the user states it |
//! | [`syntax`] | From a text to its tree |
//! | [`data`] | The table, and the value of an expression in each of its rows |
//! | [`exact`] | Formulas and linear functions, in exact arithmetic and in intervals |
//! | [`check`] | The warnings and errors that do not depend on the space |

pub(crate) mod check;
pub(crate) mod data;
pub(crate) mod exact;
pub(crate) mod layout;
pub(crate) mod question;
pub(crate) mod sizes;
pub(crate) mod syntax;

pub use layout::Layout;

//! Ways to get the whole answer, or a good start on it, without finishing the walk of the paths.
//!
//! | Part | Idea |
//! |---|---|
//! | [`local_search`] | Moves and swaps, for a good incumbent |
//! | [`pairs`] | A question about (row, place) pairs is a selection of them |
//! | [`states`], [`histogram`] | Dynamic programming, one choice at a time |
//! | [`groups`], [`catalog`], [`outlook`] | Dynamic programming, one whole group at a time |
//! | [`layers`], [`signature`], [`labels`], [`totals`] | What those two tables share |

pub(crate) mod catalog;
pub(crate) mod groups;
pub(crate) mod histogram;
pub(crate) mod labels;
mod layers;
pub(crate) mod local_search;
mod outlook;
pub(crate) mod pairs;
pub(crate) mod signature;
pub(crate) mod states;
mod totals;

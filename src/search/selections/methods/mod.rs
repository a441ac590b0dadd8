//! Ways to get the whole answer, or a good start on it, without finishing the walk of the selections.
//!
//! | Part | Idea |
//! |---|---|
//! | [`swaps`] | A greedy start and swaps, for a good incumbent |
//! | [`deepening`], [`core`] | Guess the best gain, and search the few rows that the guess leaves open |
//! | [`four_lists`] | Every selection whose sum is in a narrow window, in √space steps and little memory |
//! | [`point_lists`] | The undominated points of two sums, row by row |
//! | [`sorted_halves`] | A count under one sum, from the sorted sums of each half of the rows |
//! | [`table`] | Many heads have the same sums, so work sum by sum |
//! | [`rewrites`] | Answer by a series of easier searches |

mod context;
mod core;
pub(crate) mod deepening;
pub(crate) mod four_lists;
pub(crate) mod point_lists;
pub(crate) mod rewrites;
pub(crate) mod sorted_halves;
pub(crate) mod swaps;
pub(crate) mod table;

pub(crate) use context::{Context, Start};

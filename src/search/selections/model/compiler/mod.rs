//! From the user's texts and table to a [`Model`](super::Model), keeping linear whatever can be.
//!
//! | Part | Job |
//! |---|---|
//! | [`compile`] | The whole, in order |
//! | [`translate`] | Walks the syntax |
//! | [`reader`], [`sums`] | Reads each aggregate from the table |
//! | [`term`], [`pieces`], [`logic`] | Arithmetic and tests on what was read |
//! | [`drafts`] | Builds the atoms of the formulas that are not linear |
//! | [`advice`] | Warns of what may not mean what was meant |

mod compile;
mod drafts;
mod logic;
mod pieces;
mod reader;
mod sums;
mod term;
mod translate;

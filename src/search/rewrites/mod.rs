//! Shortcuts that answer a question by a [`series`] of others, which the methods answer well.
//!
//! | Part | Idea |
//! |---|---|
//! | [`steps`] | A front, by one search for each point |

pub(crate) mod series;
pub(crate) mod steps;

//! The table, as expressions read it.
//!
//! [`items`] holds the cells, behind the [`source`] trait. [`rows`] evaluates an expression such as
//! `price * 1.2` in each row, and leaves cells that are not numbers to [`texts`], [`dates`] and [`slots`].
//! [`measures`] follows the units, so that hours are not silently added to minutes.

pub(crate) mod dates;
pub(crate) mod items;
pub(crate) mod measures;
pub(crate) mod names;
pub(crate) mod rows;
pub(crate) mod slots;
pub(crate) mod source;
pub(crate) mod texts;

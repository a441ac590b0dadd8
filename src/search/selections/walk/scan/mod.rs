//! Settles thousands of selections at once.
//!
//! A selection is a *head*, which is a node of the tree, and a *tail*, which finishes it from the last
//! few items. The same tails follow many heads, so their sums are computed once. What a head still
//! lacks to meet an inequality is its *residual*, and a tail passes if it makes up every one.
//!
//! | Part | Job |
//! |---|---|
//! | [`layout`], [`stages`] | Which tails are tabulated, where, and when |
//! | [`tails`], [`squeeze`], [`kernel`], [`isa`], [`sweep`] | The linear part: every tail is compared, in vectors |
//! | [`lookup`], [`lookups`] | Meeting in the middle: the tails are sorted, and only some are looked at |
//! | [`formulas`], [`polynomials`], [`screen`], [`judge`] | The part that is not linear |

pub(crate) mod formulas;
pub(crate) mod isa;
mod judge;
pub(crate) mod kernel;
pub(crate) mod layout;
pub(crate) mod lookup;
pub(crate) mod lookups;
pub(crate) mod polynomials;
mod screen;
mod squeeze;
pub(crate) mod stages;
pub(crate) mod sweep;
pub(crate) mod tails;

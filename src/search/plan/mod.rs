//! What a search will do. Read [`planner`] first.
//!
//! | Part | Job |
//! |---|---|
//! | [`planner`] | Chooses the [`method`]s for a model |
//! | [`ledger`], [`pace`], [`meter`] | Hand out effort to the [`walking`] and the [`shortcut`]s |
//! | [`settings`] | The constants that may be tuned |
//! | [`accounts`], [`explanation`] | What each method has done, and all of this in words |

pub(crate) mod accounts;
pub(crate) mod explanation;
pub(crate) mod ledger;
pub(crate) mod meter;
pub(crate) mod method;
pub(crate) mod pace;
pub(crate) mod planner;
pub(crate) mod settings;
pub(crate) mod shortcut;
pub(crate) mod walking;

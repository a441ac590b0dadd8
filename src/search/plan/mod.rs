//! What a search will do.

pub(crate) mod ledger;
pub(crate) mod settings;

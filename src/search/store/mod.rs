//! What a search saves.

pub(crate) mod journal;
#[cfg(any(feature = "cli", test))]
pub(crate) mod merge;
pub(crate) mod state;

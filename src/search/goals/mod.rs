//! What a search keeps.

pub(crate) mod best;

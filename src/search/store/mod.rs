//! What a search saves, and how saved shards are joined.
//!
//! The live [`state`] is free to change. Each file format is a set of frozen structs, [`v1`] to
//! [`v4`], which [`migrate`] converts. A [`file`](mod@file) is one run's checkpoint with its [`journal`] of
//! matches, and [`merge`] reads many.

pub(crate) mod course;
pub(crate) mod dealing;
pub(crate) mod file;
pub(crate) mod fingerprint;
pub(crate) mod journal;
pub(crate) mod migrate;
pub(crate) mod order;
pub(crate) mod state;
mod v1;
mod v2;
mod v3;
pub(crate) mod v4;

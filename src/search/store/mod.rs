//! What a search saves. All but [`state`] and [`file`](mod@file) is **frozen** with some format.
//!
//! | Part | Job |
//! |---|---|
//! | [`file`](mod@file), [`journal`] | One run's checkpoint, and its listed matches |
//! | [`state`] | Where a search stands |
//! | [`v1`] to [`v4`], [`migrate`] | The formats, and the way from each to a state and back |
//! | [`fingerprint`] | Tells one problem's files from another's |
//! | [`course`], [`order`], [`dealing`] | The tree that a file's paths are in, and a shard's part of it |
//! | [`records`](super::goals::records) | A listed match as bytes |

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

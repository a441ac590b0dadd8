//! The formats of a tree's checkpoint. **Frozen.**
//!
//! A span is two paths. A part, and the *news* that all workers share, are bytes in the user's own encoding.

use super::survey::Pass;
use crate::Result;
use crate::engine::checkpoint::{self, Saved};
use crate::engine::span::{Path, Span};

/// The spans that are left, the merged part before them, and the news.
type Format2 = (Vec<(Path, Path)>, Option<Vec<u8>>, Option<Vec<u8>>);

/// In place of the one merged part, this has a part for each stretch that is done, with its ends.
pub(super) type Format3 = (Vec<(Path, Path)>, Vec<(Path, Path, Vec<u8>)>, Option<Vec<u8>>);

/// This adds what the tree looked like. A run that was started without that stays in format 3.
type Format4 = (Format3, Likeness);

/// The known score that the tree was surveyed under, which a later run may not have, and the survey.
pub(super) type Likeness = (Option<Vec<u8>>, Vec<Pass>);

/// Reads any version.
pub(super) fn load(saved: &Saved) -> Result<(Format3, Option<Likeness>)> {
    match saved.version {
        4 => {
            let (state, likeness): Format4 = checkpoint::decode(&saved.state)?;
            Ok((state, Some(likeness)))
        }
        3 => Ok((checkpoint::decode(&saved.state)?, None)),
        _ => Ok((upgrade(checkpoint::decode(&saved.state)?), None)),
    }
}

fn upgrade((remaining, merged, news): Format2) -> Format3 {
    let end = match remaining.first() {
        Some((first_left, _)) => first_left.clone(),
        None => Span::whole_tree().remove(0).to,
    };
    let stretch = merged.map(|part| (Path::new(), end, part));
    (remaining, stretch.into_iter().collect(), news)
}

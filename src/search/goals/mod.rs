//! What a search keeps of its matches, and how two parts of a search are joined.
//!
//! A goal is a [`Keeper`]. What it may safely be told twice, such as the best so far, it keeps in one
//! place for all workers. What must be added up exactly once goes into each span's [`Findings`].

pub(crate) mod all;
mod best;
mod count;
pub(crate) mod enclosure;
mod front;
pub(crate) mod incumbent;
mod keeper;
pub(crate) mod staircase;
mod tally;

pub(crate) use keeper::{Findings, Keeper};

use super::model::{Aim, Entry};
use crate::engine::top::Cutoff;

/// The keeper for an aim. It tightens `cutoff` as it learns what cannot matter.
pub(crate) fn keeper(aim: Aim, cutoff: &std::sync::Arc<Cutoff<Entry>>) -> Box<dyn Keeper> {
    match aim {
        Aim::Best { top, .. } => Box::new(best::Best::new(top, cutoff.clone())),
        Aim::Varied { .. } => Box::new(best::Best::new(1, cutoff.clone())),
        Aim::Tally => Box::new(tally::Tallier),
        Aim::Front { .. } => Box::<front::Front>::default(),
        Aim::Count => Box::new(count::Count),
        Aim::All { .. } => Box::new(all::All),
    }
}

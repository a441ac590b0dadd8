//! What a search keeps of its matches, and how two parts of a search are joined.
//!
//! A goal is a [`Keeper`]. What it may safely be told twice, such as the best so far, it keeps in one
//! place for all workers. What must be added up exactly once goes into each span's [`Findings`].

pub(crate) mod aim;
pub(crate) mod all;
mod best;
mod count;
pub(crate) mod entry;
mod front;
mod keeper;
pub(crate) mod outline;
pub(crate) mod records;
pub(crate) mod staircase;
pub(crate) mod tally;

pub(crate) use aim::Aim;
pub(crate) use entry::{Entry, Gains};
pub(crate) use keeper::{Findings, Keeper};
pub use outline::{Answer, Outline};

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

/// What a rank keeps, for the leader; and the cutoff, from it.
#[cfg(feature = "cluster")]
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct News(Vec<Entry>, Option<Entry>);

#[cfg(feature = "cluster")]
impl News {
    pub fn new(keeper: &dyn Keeper, cutoff: &Cutoff<Entry>, for_leader: bool) -> Self {
        Self(keeper.kept(if for_leader { usize::MAX } else { 0 }), cutoff.get())
    }

    pub fn tell(self, keeper: &dyn Keeper, cutoff: &Cutoff<Entry>) {
        for entry in self.0 {
            keeper.offer(entry);
        }
        for entry in self.1.iter() {
            cutoff.tighten(entry);
        }
    }
}

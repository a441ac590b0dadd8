//! Ways to rule out a subtree of paths without looking inside it.
//!
//! Under a node, each slot can end only within some range. [`ranges`] finds a first one from the rows that
//! are left, and each [`Bound`] may then narrow it. The subtree is ruled out if the formulas fail over
//! those ranges. Say a tour must be under 100 km, and has gone 70. If the assignment problem shows that the
//! rest takes 35 or more, the slot's range starts at 105, and the test fails.
//!
//! | Part | Idea |
//! |---|---|
//! | [`ranges`] | The least and the most that the rows left can add |
//! | [`assignment`] | Each place, or each row, needs a partner of its own |
//! | [`capacity`] | The rows left must fit in the room that the places have left |

pub(crate) mod assignment;
pub(crate) mod capacity;
pub(crate) mod ranges;

use super::model::cursor::Cursor;
use super::model::machine::Machine;
use ranges::Ranges;

/// Builds a method's tables, or `None` if it finds nothing to work with.
pub(crate) type Build = fn(&Machine) -> Option<Box<dyn Table>>;

/// The part of a bound that all workers share.
pub(crate) trait Table: Sync {
    /// A worker's own part.
    fn bound(&self) -> Box<dyn Bound + '_>;

    /// An object that solves its relaxation, if one does. Local search starts from there.
    fn suggestion(&self) -> Option<&[u32]> {
        None
    }
}

/// A worker's own part. It is asked about nodes that are no leaves, in any order. A range that it narrows
/// must still hold the slot of every match under the node.
pub(crate) trait Bound: Send {
    /// The quick step. Returns false if there can be no match under the node.
    fn narrow(&mut self, cursor: &Cursor, ranges: &mut Ranges) -> bool;

    /// Whether it has a dear step too.
    fn can_tighten(&self) -> bool {
        false
    }

    /// The dear step, which is taken after the quick ones have failed, and only while it pays. Returns about
    /// its effort.
    fn tighten(&mut self, _: &Cursor, _: &mut Ranges) -> u64 {
        0
    }
}

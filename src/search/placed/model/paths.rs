//! The tree of paths. Saved spans are paths in it, so the numbering of the choices is **frozen**.
//!
//! For a line, a choice is a row: `2 0 1` puts the third row first. For a split, it is a group: `0 1 0` is
//! {a c} {b}. A group's number is at most one more than any before it, so each split has one path.

use crate::search::language::Layout;
use crate::search::store::course::Shard;
use crate::search::store::dealing::{PathDealer, PathTree};
use crate::search::store::fingerprint::PathShape;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Paths {
    pub layout: Layout,
    pub rows: usize,
    /// The most that an object has.
    pub places: usize,
    /// The least and the most rows that are placed.
    pub sizes: (usize, usize),
    /// In a split: the fewest groups, and their sizes if those are given, largest first.
    pub fewest_groups: usize,
    pub group_sizes: Vec<usize>,
}

/// A node.
#[derive(Clone)]
pub(crate) struct Position {
    pub path: Vec<u32>,
    /// How often each choice has been made.
    pub uses: Vec<u32>,
    /// The rows that have a place.
    pub placed: usize,
    /// The different choices that have been made, but for [`Paths::nothing`].
    pub opened: usize,
}

impl Position {
    #[inline]
    pub fn depth(&self) -> usize {
        self.path.len()
    }

    #[inline]
    pub fn push(&mut self, choice: usize) {
        let is_real = choice + 1 < self.uses.len();
        self.placed += usize::from(is_real);
        self.opened += usize::from(is_real && self.uses[choice] == 0);
        self.uses[choice] += 1;
        self.path.push(choice as u32);
    }

    #[inline]
    pub fn pop(&mut self) {
        let choice = self.path.pop().expect("it is not the root") as usize;
        let is_real = choice + 1 < self.uses.len();
        self.uses[choice] -= 1;
        self.placed -= usize::from(is_real);
        self.opened -= usize::from(is_real && self.uses[choice] == 0);
    }
}

impl Paths {
    /// Whether a choice is a row for the next place, and not a place for the next row.
    #[inline]
    pub fn picks_rows(&self) -> bool {
        self.layout.picks_rows()
    }

    /// The last choice, which ends an arrangement or leaves a row out.
    #[inline]
    pub fn nothing(&self) -> usize {
        if self.picks_rows() { self.rows } else { self.places }
    }

    /// That of the longest path.
    #[inline]
    pub fn length(&self) -> usize {
        if self.picks_rows() { self.sizes.1 } else { self.rows }
    }

    pub fn has_one_size(&self) -> bool {
        self.sizes.0 == self.sizes.1
    }

    pub fn places_every_row(&self) -> bool {
        self.sizes.0 == self.rows
    }

    /// The places that every object has. Under `--into` they may be empty.
    pub fn sure_places(&self) -> usize {
        match self.layout {
            Layout::Split => self.fewest_groups,
            Layout::Into => self.places,
            _ => self.sizes.0,
        }
    }

    pub fn root(&self) -> Position {
        Position { path: Vec::new(), uses: vec![0; self.nothing() + 1], placed: 0, opened: 0 }
    }

    #[inline]
    pub fn is_leaf(&self, at: &Position) -> bool {
        at.depth() == self.length() || (self.picks_rows() && at.placed < at.depth())
    }

    /// Whether some object makes this choice at a node that is no leaf.
    #[inline]
    pub fn allows(&self, at: &Position, choice: usize) -> bool {
        let later = self.rows - at.depth() - 1;
        match self.layout {
            _ if choice == self.nothing() => {
                at.placed + if self.picks_rows() { 0 } else { later } >= self.sizes.0
            }
            Layout::Cycle => match at.path.first() {
                Some(&first) => choice > first as usize && at.uses[choice] == 0,
                None => self.rows - choice >= self.sizes.0,
            },
            Layout::Into => at.placed < self.sizes.1,
            Layout::Split if choice > at.opened => false,
            Layout::Split if self.group_sizes.is_empty() => {
                choice == at.opened || at.opened + later >= self.fewest_groups
            }
            Layout::Split => {
                let size = at.uses[choice];
                let larger = at.uses[..at.opened].iter().filter(|&&other| other > size).count();
                self.group_sizes.get(larger).is_some_and(|&room| room > size as usize)
            }
            _ => at.uses[choice] == 0,
        }
    }

    /// The row and the place that a choice at this depth joins, if any.
    #[inline]
    pub fn joins(&self, depth: usize, choice: usize) -> Option<(usize, usize)> {
        (choice != self.nothing())
            .then(|| if self.picks_rows() { (choice, depth) } else { (depth, choice) })
    }

    /// Appends all that decides how a node can go on, but for which rows it has used.
    pub fn shape(&self, at: &Position, shape: &mut Vec<u32>) {
        shape.push(at.depth() as u32);
        match self.layout {
            Layout::Cycle => shape.extend(at.path.first()),
            Layout::Into if self.sizes != (0, self.rows) => shape.push(at.placed as u32),
            Layout::Split if self.group_sizes.is_empty() => shape.push(at.opened as u32),
            Layout::Split => shape.extend(&at.uses[..at.opened]),
            _ => {}
        }
    }

    pub fn shape_to_hash(&self) -> PathShape<'_> {
        PathShape {
            layout: self.layout,
            rows: self.rows,
            places: self.places,
            sizes: self.sizes,
            fewest_groups: self.fewest_groups,
            group_sizes: &self.group_sizes,
        }
    }

    pub fn dealer(&self, shard: Shard, parcels: u32) -> PathDealer {
        let layout = self.layout;
        let rows = self.rows;
        let places = self.places;
        PathDealer::new(shard, parcels, PathTree { layout, rows, places, length: self.length() })
    }
}

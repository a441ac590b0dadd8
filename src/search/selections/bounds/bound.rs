//! What every bound does.

use super::incumbent::Incumbent;
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::plan::settings::Settings;
use crate::search::selections::model::Model;
use crate::search::selections::model::atom::Atom;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;
use crate::search::store::order::Order;
use std::cell::{Cell, OnceCell};

/// What bounds are built on.
pub(crate) struct Ground<'a, 'b> {
    pub model: &'a Model,
    pub order: &'b Order,
    pub tree: &'b Tree,
    pub inequalities: &'b Inequalities,
    pub settings: &'b Settings,
    pub stop: &'b Stop,
    /// The row bound records here whether it has found a form for every formula.
    pub has_row_bound_for_all: Cell<bool>,
    atoms: OnceCell<Vec<Atom>>,
}

impl<'a, 'b> Ground<'a, 'b> {
    pub fn new(
        model: &'a Model,
        order: &'b Order,
        tree: &'b Tree,
        inequalities: &'b Inequalities,
        settings: &'b Settings,
        stop: &'b Stop,
    ) -> Self {
        Self {
            model,
            order,
            tree,
            inequalities,
            settings,
            stop,
            has_row_bound_for_all: false.into(),
            atoms: OnceCell::new(),
        }
    }

    /// As functions of the items.
    pub fn atoms(&self) -> &[Atom] {
        self.atoms.get_or_init(|| self.model.atoms_over(self.order))
    }
}

/// Builds a method's tables, if it finds anything to work with.
pub(crate) type Build = for<'a> fn(&Ground<'a, '_>) -> Result<Vec<Box<dyn Table + 'a>>>;

pub(super) fn boxed<'a>(
    tables: impl IntoIterator<Item: Table + 'a>,
) -> Result<Vec<Box<dyn Table + 'a>>> {
    Ok(tables.into_iter().map(|table| Box::new(table) as _).collect())
}

/// The best that a subtree may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Potential {
    /// No match whose gain reaches the incumbent's.
    Nothing,
    /// None whose gain beats it. The tie rule decides.
    Tie,
    Open,
}

/// The part of a bound that all workers share.
pub(crate) trait Table: Sync {
    /// A worker's own part.
    fn bound<'a>(&'a self, tree: &'a Tree, inequalities: &'a Inequalities) -> Box<dyn Bound + 'a>;
}

/// A worker's own part. It is asked about one node after another, but not about every one, so it
/// may keep whatever helps with the next.
pub(crate) trait Bound {
    /// Whether it costs so much that it should be asked only while it pays.
    fn is_dear(&self) -> bool {
        true
    }

    /// About the nanoseconds that it has spent since the last call, if that is more than a step's.
    fn take_effort(&mut self) -> u64 {
        0
    }

    /// For the children of `node` from `item` on, which hold at least one selection.
    fn potential(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Potential;
}

//! Bisection for a gain that rises or falls with one `min(F)` or `max(F)`.
//!
//! To reach a value is to leave out some rows, or to take one of some. With no gain, a search gives the first
//! k matches by the tie rule. Those for the best value that has k, and for the next, are the best k.
//!
//! For the greatest `min(skill)`, it asks whether any match has only rows with a skill of 6 or more; then of 8
//! or of 3, and so on.

use super::series::{self, Series};
use crate::Result;
use crate::search::goals::Answer;
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::operators::Comparison;
use crate::search::plan::method::Method;
use crate::search::plan::shortcut::{Found, Solution, Turn};
use crate::search::selections::methods::Start;
use crate::search::selections::model::Model;
use crate::search::selections::model::aggregate::{Aggregate, Kind};
use crate::search::selections::walk::prepared::Prepared;
use num_traits::Signed;
use std::ops::Range;

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "threshold",
    serves: &[Answer::Best],
    applies: |model| {
        extreme(model).ok_or("the goal is not the best of one min(F) or max(F)")?;
        Ok("each value of the objective only leaves rows out, or wants one")
    },
    work: |context| {
        let model = context.shared.model;
        let (aggregate, _) = extreme(context.shared.model)?;
        let open = 0..aggregate.values.len();
        series::start(
            Threshold { shared: context.shared, next: question(model, middle(&open))?, open },
            context.means(),
        )
    },
};

/// The aggregate, and whether the gain rises with it.
fn extreme(model: &Model) -> Option<(&Aggregate, bool)> {
    let formula = model.formula().filter(|formula| formula.atoms().count() == 1)?;
    let gain = Model::affine(&formula.0)?;
    let (atom, multiple) = gain.multiples.first_key_value()?;
    let aggregate = &model.aggregates[atom.checked_sub(model.atoms.len())?];
    let Aggregate { kind, values, always, .. } = aggregate;
    // Rounding could make two values one gain.
    let are_exact = values.iter().all(|(value, _)| value.is_finite() && !value.is_rounded());
    let is_plain = *kind == Kind::Greatest && always.is_empty() && !values.is_empty();
    (is_plain && are_exact).then_some((aggregate, multiple.is_positive()))
}

fn middle(open: &Range<usize>) -> usize {
    (open.start + open.end) / 2
}

/// The first matches whose gain is among the best `level` + 1 that there could be.
fn question(model: &Model, level: usize) -> Option<Model> {
    let (aggregate, rises) = extreme(model)?;
    let is_good = |index: u32| {
        level >= if rises { aggregate.values.len() - 1 - index as usize } else { index as usize }
    };
    let mut next = series::by_gain(model, Linear::count([], 0))?;
    let mut caps = model.outline.caps.clone();
    for cell in aggregate.cells.iter().filter(|cell| !rises && !is_good(cell.1)) {
        caps[cell.0 as usize] = 0;
    }
    let wanted = Vec::from_iter(
        aggregate
            .cells
            .iter()
            .filter(|cell| is_good(cell.1) && caps[cell.0 as usize] > 0)
            .map(|cell| cell.0),
    );
    let is_implied =
        model.sizes.0 > 0 && wanted.len() == caps.iter().filter(|&&cap| cap > 0).count();
    next.set_caps(caps);
    Some(next.demanding((!is_implied).then(|| (Linear::count(wanted, 0), Comparison::GREATER))))
}

struct Threshold<'a> {
    shared: &'a Prepared<'a>,
    /// The levels before these have fewer than k matches, and those after have k.
    open: Range<usize>,
    next: Model,
}

impl Series for Threshold<'_> {
    fn question(&self) -> &Model {
        &self.next
    }

    fn learn(&mut self, answer: Found) -> Result<Turn> {
        let model = self.shared.model;
        let level = middle(&self.open);
        series::offer(self.shared, &answer);
        self.open = if Some(answer.kept.len() as u64) == model.outline.aim.top() {
            self.open.start..level
        } else {
            level + 1..self.open.end
        };
        if self.open.is_empty() {
            return Ok(Turn::Solved(Solution::Kept));
        }
        let Some(next) = question(model, middle(&self.open)) else { return Ok(Turn::Spent) };
        self.next = next;
        Ok(Turn::Unfinished)
    }
}

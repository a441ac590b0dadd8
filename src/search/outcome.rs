//! What a search gives.

use super::goals::Entry;
use super::model::order::Order;
use super::model::{Aim, Outline, Pick, fits};
use super::store::state::State;
use crate::error::{Result, ensure};
use crate::number::{Number, Value};
use num_bigint::BigUint;
use std::sync::Arc;

/// A selection that a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The value of the objective, if the search had one.
    pub objective: Option<Number>,
    /// Each row that it takes, counted from 0, and how many units; in the order of the rows.
    pub items: Vec<(usize, u32)>,
    /// The sum of each column that the expressions use.
    pub totals: Vec<(String, Number)>,
}

/// How a search ended: finished, or stopped with what it had so far.
#[derive(Debug)]
pub struct Outcome {
    state: State,
    settled: f64,
    /// A stop came before the matches of an earlier run had all been given again.
    cut_short: bool,
}

impl Outcome {
    pub(super) fn new(state: State, settled: f64) -> Self {
        Self { state, settled, cut_short: false }
    }

    pub(super) fn cut_short(state: State) -> Self {
        Self { state, settled: 0.0, cut_short: true }
    }

    /// What the search was over.
    pub fn outline(&self) -> &Arc<Outline> {
        &self.state.outline
    }

    /// False if it was stopped. What it found is then right, but may not be all.
    pub fn is_complete(&self) -> bool {
        self.state.is_complete() && !self.cut_short
    }

    /// About the share of the space that has been evaluated or ruled out.
    pub fn settled(&self) -> f64 {
        self.settled
    }

    /// The selections that were looked at one by one.
    pub fn evaluated(&self) -> u128 {
        self.state.evaluated
    }

    /// The matches that were counted or listed.
    pub fn matches(&self) -> &BigUint {
        &self.state.matches
    }

    /// The best selections, best first.
    pub fn best(&self) -> impl ExactSizeIterator<Item = Selection> + '_ {
        let presenter = Presenter::new(&self.state);
        self.state.kept.iter().map(move |Entry { gain, picks }| Selection {
            objective: Some(objective(self.state.outline.aim, gain.clone())),
            ..presenter.of_rows(picks)
        })
    }
}

/// The objective that has this gain.
pub(super) fn objective(aim: Aim, gain: Value) -> Number {
    Number(if let Aim::Best { maximize: false, .. } = aim { gain.negated() } else { gain })
}

/// Turns picks into what the user sees.
pub(super) struct Presenter {
    outline: Arc<Outline>,
    order: Order,
    origin: Vec<Pick>,
    minimums: Vec<(usize, u32)>,
}

impl Presenter {
    pub fn new(State { outline, course, .. }: &State) -> Self {
        let minimums =
            outline.minimums.iter().copied().enumerate().filter(|&(_, units)| units > 0).collect();
        Self {
            outline: outline.clone(),
            order: course.order.clone(),
            origin: course.order.origin(&outline.caps),
            minimums,
        }
    }

    pub fn of_items(&self, picks: &[Pick]) -> Result<Selection> {
        let cap =
            |item: usize| self.order.0.get(item).map(|&(row, _)| self.outline.caps[row as usize]);
        ensure!(
            fits(picks, cap),
            Checkpoint,
            "the checkpoint is damaged: a match is not a selection"
        );
        Ok(self.of_rows(&self.order.rows(&self.outline.caps, &self.origin, picks)))
    }

    fn of_rows(&self, picks: &[Pick]) -> Selection {
        let mut items: Vec<_> = picks.iter().map(|&(row, units)| (row as usize, units)).collect();
        items.extend(&self.minimums);
        items.sort();
        items.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        let totals = self
            .outline
            .totals
            .iter()
            .map(|(name, sum)| (name.clone(), Number(sum.value(picks))))
            .collect();
        Selection { objective: None, items, totals }
    }
}

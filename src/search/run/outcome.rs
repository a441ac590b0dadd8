//! What a search gives.

use crate::error::{Result, ensure};
use crate::number::{Number, Value};
use crate::search::goals::{Aim, Entry, Outline};
use crate::search::language::Layout;
use crate::search::language::exact::pick::{Pick, fits};
use crate::search::plan::accounts::Account;
use crate::search::store::order::Order;
use crate::search::store::state::State;
use num_bigint::BigUint;
use std::sync::Arc;

/// A selection that a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The value of the objective, if the search had one.
    pub objective: Option<Number>,
    /// That of the second objective, on a front.
    pub second_objective: Option<Number>,
    /// Each row that it takes, counted from 0, and how many units; in the order of the rows.
    pub items: Vec<(usize, u32)>,
    /// If rows are placed: the place of each of the `items`, counted from 0. They then come by place, and
    /// within a place by row.
    pub places: Vec<usize>,
    /// The sum of each column that the expressions use.
    pub totals: Vec<(String, Number)>,
    /// If it fills the slots of a test with `fills`: each slot, and the row in it.
    pub slots: Vec<(String, usize)>,
}

/// How a search ended: finished, or stopped with what it had so far.
#[derive(Debug)]
pub struct Outcome {
    pub(crate) state: State,
    pub(crate) settled: f64,
    /// A stop came at a time when the state does not show it.
    pub(crate) cut_short: bool,
    /// Of the gain.
    pub(crate) bound: Option<Value>,
    pub(crate) method: &'static str,
    pub(crate) accounts: Vec<(&'static str, Account)>,
}

impl Outcome {
    pub(crate) fn finished(state: State) -> Self {
        Self {
            state,
            settled: 1.0,
            cut_short: false,
            bound: None,
            method: "no search",
            accounts: Vec::new(),
        }
    }

    pub(crate) fn cut_short(state: State) -> Self {
        Self { settled: 0.0, cut_short: true, ..Self::finished(state) }
    }

    /// If a search for the best was stopped: a value that no selection beats, where one is known.
    pub fn bound(&self) -> Option<Number> {
        let best =
            self.state.earlier.iter().chain(&self.state.kept).next().map(|entry| &entry.gain);
        let bound = self.bound.as_ref()?;
        let bound =
            best.filter(|&best| best >= bound).cloned().unwrap_or_else(|| shortened(bound, best));
        Some(objective(self.state.outline.aim, 0, bound))
    }

    /// The method that did the work, in plain words. They may change.
    pub fn method(&self) -> &str {
        self.method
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

    /// The best selections or the front, best first.
    pub fn best(&self) -> impl ExactSizeIterator<Item = Selection> + '_ {
        let presenter = Presenter::new(&self.state);
        let State { outline, earlier, kept, .. } = &self.state;
        (0..earlier.len() + kept.len()).map(move |index| {
            let Entry { gain, second, picks } =
                earlier.get(index).unwrap_or_else(|| &kept[index - earlier.len()]);
            Selection {
                objective: Some(objective(outline.aim, 0, gain.clone())),
                second_objective: second.clone().map(|gain| objective(outline.aim, 1, gain)),
                ..presenter.of_rows(picks)
            }
        })
    }

    /// Each value of a tally and its number of matches, least value first.
    pub fn tally(&self) -> impl ExactSizeIterator<Item = (Number, &BigUint)> {
        self.state.tally.0.iter().map(|(value, matches)| (Number(value.clone()), matches))
    }
}

/// A bound on the gain, rounded up to about six digits of itself or of the `best` gain so far.
fn shortened(bound: &Value, best: Option<&Value>) -> Value {
    let size = bound.to_f64().abs().max(best.map_or(0.0, |best| best.to_f64().abs()));
    let places = if (1e-30..1e5).contains(&size) { 5 - size.log10().floor() as i32 } else { 0 };
    let scale = Value::whole(num_bigint::BigInt::from(10).pow(places as u32));
    bound.clone().times(scale.clone()).negated().floor().negated().over(scale).reduced()
}

/// The objective with this index that has this gain.
pub(crate) fn objective(aim: Aim, index: usize, gain: Value) -> Number {
    Number(if aim.maximizes()[index] { gain } else { gain.negated() })
}

/// Turns picks into what the user sees.
pub(crate) struct Presenter {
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
        let cap = |item: usize| {
            self.order.items.get(item).map(|&(row, _)| self.outline.caps[row as usize])
        };
        ensure!(
            fits(picks, cap),
            Checkpoint,
            "the checkpoint is damaged: a match is not a selection"
        );
        Ok(self.of_rows(&self.order.rows(&self.outline.caps, &self.origin, picks)))
    }

    fn of_rows(&self, picks: &[Pick]) -> Selection {
        let Outline { layout, caps, .. } = &*self.outline;
        if *layout == Layout::Selection {
            return self.of_units(picks);
        }
        let joined = |&(index, units): &Pick| match (index, caps[index as usize] - units) {
            (place, row) if layout.picks_rows() => (place as usize, row),
            (row, place) => (place as usize, row),
        };
        let mut placed = Vec::from_iter(picks.iter().map(joined));
        placed.sort_unstable_by_key(|&(_, row)| row);
        let taken = self.of_units(&Vec::from_iter(placed.iter().map(|&(_, row)| (row, 1))));
        placed.sort_unstable();
        let (places, items) =
            placed.into_iter().map(|(place, row)| (place, (row as usize, 1))).unzip();
        Selection { places, items, ..taken }
    }

    fn of_units(&self, picks: &[Pick]) -> Selection {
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
        Selection {
            objective: None,
            second_objective: None,
            slots: self.outline.slots.assign(&items),
            items,
            places: Vec::new(),
            totals,
        }
    }
}

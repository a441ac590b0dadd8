//! Where a search stands. This is what a checkpoint holds, in format version 1: its fields, and
//! those of every type in it, must keep their order and meaning. docs/long-runs.md lists them.

use crate::engine::span::Span;
use crate::error::{Result, ensure};
use crate::search::Selection;
use crate::search::goals::best::Entry;
use crate::search::model::order::Order;

use crate::number::{Number, Value};
use crate::search::model::{Goal, Outline, Pick};
use crate::search::store::journal::Journal;
use crate::search::walk::dealer::Shard;
use num_bigint::{BigInt, BigUint};
use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct State {
    pub outline: Outline,
    pub shard: Shard,
    pub(crate) order: Order,
    /// Empty when the search is finished.
    pub(crate) remaining: Vec<Span>,
    pub evaluated: u128,
    pub matches: BigUint,
    pub(crate) best: Vec<Entry>,
    pub(crate) journal: Journal,
}

fn fits(picks: &[Pick], cap: impl Fn(usize) -> Option<u32>) -> bool {
    picks.is_sorted_by(|a, b| a.0 < b.0)
        && picks.iter().all(|&(i, units)| cap(i as usize).is_some_and(|cap| units <= cap))
}

impl State {
    pub fn is_complete(&self) -> bool {
        self.remaining.is_empty()
    }

    /// Checks what the rest of the code relies on, since a checksum only catches accidents.
    pub(crate) fn check(&self) -> Result<()> {
        let Outline { caps, minimums, totals, .. } = &self.outline;
        let positive = |value: &Value| !matches!(value, Value::Exact(_, denominator) if *denominator <= BigInt::ZERO);
        let sound = minimums.len() == caps.len()
            && minimums.iter().zip(caps).all(|(least, more)| least.checked_add(*more).is_some())
            && totals.iter().all(|(_, sum)| {
                sum.coefficients.len() == caps.len() && sum.denominator > BigInt::ZERO
            })
            && self.shard.index < self.shard.of
            && self.order.covers(caps)
            && self.remaining.iter().all(Span::is_sound)
            && self.best.iter().all(|entry| {
                positive(&entry.gain) && fits(&entry.picks, |row| caps.get(row).copied())
            });
        ensure!(sound, Checkpoint, "the checkpoint is damaged: its parts do not agree");
        Ok(())
    }

    /// The best selections, best first.
    pub fn best(&self) -> impl Iterator<Item = Selection> + '_ {
        let maximize = matches!(self.outline.goal, Goal::Best { maximize: true, .. });
        let presenter = Presenter::new(&self.outline, &self.order);
        self.best.iter().map(move |Entry { gain, picks }| Selection {
            objective: Some(Number(if maximize { gain.clone() } else { gain.clone().negated() })),
            ..presenter.of_rows(picks)
        })
    }
}

/// Turns picks into what the user sees.
pub(crate) struct Presenter<'a> {
    outline: &'a Outline,
    order: &'a Order,
    origin: Vec<Pick>,
    minimums: Vec<(usize, u32)>,
}

impl<'a> Presenter<'a> {
    pub fn new(outline: &'a Outline, order: &'a Order) -> Self {
        let minimums =
            outline.minimums.iter().copied().enumerate().filter(|&(_, units)| units > 0).collect();
        Self { outline, order, origin: order.origin(&outline.caps), minimums }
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

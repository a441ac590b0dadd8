//! The non-linear part of a model, for one selection or for a whole list of tails.
//!
//! The simple algorithm computes every formula exactly. Three sieves stand in for it, each slower and
//! surer than the last: a [`Screen`] in `f32`, intervals in `f64`, and the [`Judge`].

use super::isa::{Isa, vectorized};
use super::judge::Judge;
use super::kernel::Hits;
use super::layout::{LANES, Layout};
use super::polynomials::{Batch, Column, Cross};
use super::screen::Screen;
use crate::search::goals::Gains;
use crate::search::language::exact::interval::Truth;
use crate::search::language::exact::pick::Pick;
use crate::search::selections::bounds::enclosure::{Enclosure, Target};
use crate::search::selections::model::Model;
use crate::search::selections::model::form::Form;
use crate::search::selections::model::tree::shape::Tree;
use crate::search::store::order::Order;

pub(crate) struct Formulas {
    /// The limbs of all atoms in turn, over the items.
    limbs: Vec<Column<f64>>,
    /// Each with its threshold, which for the gain is the incumbent's.
    screens: Vec<(Screen, Option<f64>)>,
}

/// A worker's scratch space.
#[derive(Default)]
pub(crate) struct Scratch {
    screens: Vec<[Cross<f32>; 2]>,
    crosses: Vec<Cross<f64>>,
    group: Enclosure<LANES>,
    limbs: Vec<f64>,
    digests: Vec<Pick>,
    single: Enclosure<1>,
    judge: Judge,
    /// After [`Formulas::filter`], by place: an upper bound on the gain of each hit, or NaN.
    pub ceilings: Vec<f64>,
}

impl Formulas {
    pub fn bytes_per_tail(model: &Model) -> usize {
        model.atoms.iter().map(|atom| 24 * atom.limbs.len() + 24).sum()
    }

    pub fn new(model: &Model, order: &Order, tree: &Tree, layout: &Layout) -> Self {
        let atoms = model.atoms_over(order);
        let units = tree.most_units();
        let gain = model
            .formula()
            .filter(|_| model.outline.aim.top().is_some())
            .and_then(|gain| Form::of(gain, &atoms, units));
        let demands =
            model.conditions.iter().flat_map(|test| Form::demanded_by(test, &atoms, units));
        let forms = gain
            .map(|form| (form, None))
            .into_iter()
            .chain(demands.map(|(form, least)| (form, Some(least))));
        let picks = units.min(tree.items() as u64);
        let screens = forms
            .filter_map(|(form, least)| Some((Screen::new(form, &atoms, layout, picks)?, least)))
            .collect();
        let limbs = atoms
            .into_iter()
            .flat_map(|atom| atom.limbs)
            .map(|(_, limb)| Column::new(layout, limb));
        Self { limbs: limbs.collect(), screens }
    }

    /// Whether this selection passes the conditions with a gain that may reach the target; and if so,
    /// its gains if they are formulas. `rows` turns its picks of items into picks of rows.
    pub fn judge(
        &self,
        model: &Model,
        scratch: &mut Scratch,
        picks: &[Pick],
        rows: impl FnOnce() -> Vec<Pick>,
        target: Target,
    ) -> Option<Option<Gains>> {
        let Scratch { limbs, digests, single, judge, .. } = scratch;
        limbs.clear();
        limbs.extend(self.limbs.iter().map(|limb| limb.poly.value(picks)));
        single.read(model, |limb| [limbs[limb]]);
        let rows = if model.aggregates.is_empty() { Vec::new() } else { rows() };
        digests.clear();
        for aggregate in &model.aggregates {
            let start = digests.len();
            aggregate.digest(&rows, digests);
            single.atoms.push(aggregate.enclose(&digests[start..]).into());
            // No pick has 0 units, so this keeps the digests apart.
            digests.push((0, 0));
        }
        let Truth { surely, possibly } = single.passes(model, target);
        let has_gain = model.formula().is_some();
        match (possibly & 1, surely & 1) {
            (0, _) => None,
            (_, 1) if !has_gain => Some(None),
            _ => judge
                .gains(model, limbs.iter().copied(), (digests, &rows))
                .map(|gains| has_gain.then(|| gains.clone())),
        }
    }

    /// Drops the hits that fail a condition or miss the target. True if it dropped all that fail a
    /// condition; if not, they must be judged one by one, or so few are left that this is cheaper.
    pub fn filter(
        &self,
        model: &Model,
        isa: Isa,
        tails @ (layout, batch): (&Layout, &Batch),
        scratch: &mut Scratch,
        target: Target,
        hits: &mut Hits,
    ) -> bool {
        let few = |hits: &Hits| {
            hits.iter().map(|hit| hit.1.count_ones() as usize).sum::<usize>()
                <= batch.tails.len() / 256
        };
        scratch
            .screens
            .resize_with(self.screens.len(), || [Cross::new(layout), Cross::new(layout)]);
        for ((screen, threshold), crosses) in self.screens.iter().zip(&mut scratch.screens) {
            let threshold = threshold.unwrap_or(target.floor);
            if let Some(level) = isa.filter(|_| threshold.is_finite() && !few(hits)) {
                vectorized!(level, simd => screen.apply(simd, tails, crosses, threshold, hits));
            }
        }
        if few(hits) || !model.aggregates.is_empty() {
            return false;
        }
        let level = isa.unwrap_or_else(fearless_simd::Level::baseline);
        vectorized!(level, _simd => self.settle(model, tails, scratch, target, hits));
        true
    }

    #[inline(always)]
    fn settle(
        &self,
        model: &Model,
        (layout, batch): (&Layout, &Batch),
        scratch: &mut Scratch,
        target: Target,
        hits: &mut Hits,
    ) {
        let Scratch { crosses, group: enclosure, judge, ceilings, .. } = scratch;
        crosses.resize_with(self.limbs.len(), || Cross::new(layout));
        for (cross, column) in crosses.iter_mut().zip(&self.limbs) {
            cross.spread(layout, &column.poly, batch);
        }
        for (group, mask) in hits.iter_mut() {
            let first = *group as usize * LANES;
            let start = batch.tails.start + first;
            enclosure.read(
                model,
                #[inline(always)]
                |limb| {
                    let cross = &crosses[limb];
                    let own = &self.limbs[limb].own[start..][..LANES];
                    let mut values = [cross.head; LANES];
                    for ((value, own), sum) in
                        values.iter_mut().zip(own).zip(&cross.sums[start..][..LANES])
                    {
                        *value += own + sum;
                    }
                    values
                },
            );
            let truth = enclosure.passes(model, target);
            *mask &= truth.possibly;
            let mut unsure = *mask & !truth.surely;
            while unsure != 0 {
                let lane = unsure.trailing_zeros() as usize;
                let limbs = crosses.iter().zip(&self.limbs);
                let limbs = limbs.map(|(cross, limb)| {
                    cross.head + (limb.own[start + lane] + cross.sums[start + lane])
                });
                let gain = judge.gains(model, limbs, (&[], &[]));
                let fails = gain.is_none_or(|(gain, _)| {
                    target.to_beat.is_some_and(|incumbent| gain <= incumbent)
                });
                *mask ^= u64::from(fails) << lane;
                unsure &= unsure - 1;
            }
            if let Some(gain) = enclosure.stacks.numbers.first().filter(|_| *mask != 0) {
                ceilings.resize(ceilings.len().max(first + LANES), 0.0);
                ceilings[first..][..LANES].copy_from_slice(&gain.high);
            }
        }
        hits.retain(|hit| hit.1 != 0);
    }
}

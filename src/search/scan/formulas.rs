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
use crate::number::Value;
use crate::search::expression::formula::Stacks;
use crate::search::expression::interval::{Intervals, Truth};
use crate::search::model::atom::Atom;
use crate::search::model::form::Form;
use crate::search::model::order::Order;
use crate::search::model::tree::Tree;
use crate::search::model::{Gain, Model, Pick};

pub(crate) struct Formulas<'a> {
    model: &'a Model,
    /// The limbs of all atoms in turn, over the items.
    limbs: Vec<Column<f64>>,
    /// Each with its threshold, which for the gain is the incumbent's.
    screens: Vec<(Screen, Option<f64>)>,
}

/// The gain that a selection must reach.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// A little less than it.
    pub floor: f64,
    /// Itself, if a tie with it is known to lose.
    pub to_beat: Option<&'a Value>,
}

/// What it takes to enclose the formulas of `N` selections.
#[derive(Default)]
struct Enclosure<const N: usize> {
    atoms: Vec<Intervals<N>>,
    stacks: Stacks<N>,
}

impl<const N: usize> Enclosure<N> {
    /// Whether each passes the conditions, with a gain that is defined and above `floor`. A gain
    /// that is a formula is left on the stack.
    #[inline(always)]
    fn passes(&mut self, model: &Model, floor: f64, limb: impl Fn(usize) -> [f64; N]) -> Truth {
        self.atoms.resize(model.atoms.len(), Intervals::UNKNOWN);
        let mut first = 0;
        for (atom, intervals) in model.atoms.iter().zip(&mut self.atoms) {
            atom.enclose(
                intervals,
                #[inline(always)]
                |index| limb(first + index),
            );
            first += atom.limbs.len();
        }
        let mut all = Truth { surely: u64::MAX, possibly: u64::MAX };
        let gain = if let Gain::Formula(gain) = &model.gain { Some(gain) } else { None };
        for formula in model.conditions.iter().chain(gain) {
            formula.enclose(&self.atoms, &mut self.stacks);
            let Truth { surely, possibly } = match self.stacks.numbers.first() {
                Some(gain) => Truth {
                    surely: !gain.undefined
                        & gain.mask(
                            #[inline(always)]
                            |_, gain| gain.low > floor,
                        ),
                    possibly: !gain.undefined
                        & !gain.mask(
                            #[inline(always)]
                            |_, gain| gain.high < floor,
                        ),
                },
                None => self.stacks.truths[0],
            };
            all = Truth { surely: all.surely & surely, possibly: all.possibly & possibly };
        }
        all
    }
}

/// A worker's scratch space.
#[derive(Default)]
pub(crate) struct Scratch {
    screens: Vec<[Cross<f32>; 2]>,
    crosses: Vec<Cross<f64>>,
    group: Enclosure<LANES>,
    limbs: Vec<f64>,
    single: Enclosure<1>,
    judge: Judge,
    /// After [`Formulas::filter`], by place: an upper bound on the gain of each hit, or NaN.
    pub ceilings: Vec<f64>,
}

impl<'a> Formulas<'a> {
    pub fn bytes_per_tail(model: &Model) -> usize {
        model.atoms.iter().map(|atom| 24 * atom.limbs.len() + 24).sum()
    }

    pub fn new(model: &'a Model, order: &Order, tree: &Tree, layout: &Layout) -> Self {
        let (origin, units) = (order.origin(&model.outline.caps), tree.most_units());
        let atoms: Vec<Atom> =
            model.atoms.iter().map(|atom| atom.moved(&origin, &order.0)).collect();
        let gain = if let Gain::Formula(gain) = &model.gain {
            Form::of(gain, &atoms, units)
        } else {
            None
        };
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
        Self { model, limbs: limbs.collect(), screens }
    }

    /// Whether this selection passes the conditions with a gain that may reach `floor`; and if so,
    /// its gain if that is a formula.
    pub fn judge(
        &self,
        scratch: &mut Scratch,
        picks: &[Pick],
        floor: f64,
    ) -> Option<Option<Value>> {
        let Scratch { limbs, single, judge, .. } = scratch;
        limbs.clear();
        limbs.extend(self.limbs.iter().map(|limb| limb.poly.value(picks)));
        let Truth { surely, possibly } = single.passes(self.model, floor, |limb| [limbs[limb]]);
        let has_gain = matches!(self.model.gain, Gain::Formula(_));
        match (possibly & 1, surely & 1) {
            (0, _) => None,
            (_, 1) if !has_gain => Some(None),
            _ => judge
                .gain(self.model, limbs.iter().copied())
                .map(|gain| has_gain.then(|| gain.clone())),
        }
    }

    /// Drops the hits that fail a condition or miss the target. True if it dropped all that fail a
    /// condition; if not, so few are left that judging each is cheaper.
    pub fn filter(
        &self,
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
        if few(hits) {
            return false;
        }
        let level = isa.unwrap_or_else(fearless_simd::Level::baseline);
        vectorized!(level, _simd => self.settle(tails, scratch, target, hits));
        true
    }

    #[inline(always)]
    fn settle(
        &self,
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
            let truth = enclosure.passes(
                self.model,
                target.floor,
                #[inline(always)]
                |limb| {
                    let (cross, own) = (&crosses[limb], &self.limbs[limb].own[start..][..LANES]);
                    let mut values = [cross.head; LANES];
                    for ((value, own), sum) in
                        values.iter_mut().zip(own).zip(&cross.sums[start..][..LANES])
                    {
                        *value += own + sum;
                    }
                    values
                },
            );
            *mask &= truth.possibly;
            let mut unsure = *mask & !truth.surely;
            while unsure != 0 {
                let lane = unsure.trailing_zeros() as usize;
                let limbs = crosses.iter().zip(&self.limbs);
                let limbs = limbs.map(|(cross, limb)| {
                    cross.head + (limb.own[start + lane] + cross.sums[start + lane])
                });
                let gain = judge.gain(self.model, limbs);
                let fails = gain
                    .is_none_or(|gain| target.to_beat.is_some_and(|incumbent| gain <= incumbent));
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

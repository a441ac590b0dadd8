//! The non-linear part of a problem, for one selection or for a whole list of tails.
//!
//! A quadratic of head + tail is the head's value, plus the tail's own value, plus a cross term
//! that is *linear* in the tail. The first is one number and the second a table. The third is built
//! for each head as any linear column is, a block at a time, at one addition per tail.

use super::kernel::{Hits, Isa};
use super::layout::{LANES, Layout, SPARE};
use super::screen::Screen;
use crate::search::model::formula::{Atom, Formula};
use crate::search::model::order::{Order, Tree};
use crate::search::model::poly::Poly;
use crate::search::model::{Condition, Gain, Model, Pick};
use fearless_simd::{dispatch, f32x8, prelude::*};
use num_traits::{AsPrimitive, Float};
use std::ops::Range;

/// A block is copied in whole steps of this many entries. The next block mends any overrun.
const STEP: usize = SPARE;

/// A head and its tails.
#[derive(Clone)]
pub(crate) struct Batch<'a> {
    pub head: &'a [Pick],
    pub level: u64,
    pub item: usize,
    pub tails: Range<usize>,
}

/// A polynomial, and its value on each tail alone.
struct Column<T> {
    poly: Poly,
    own: Vec<T>,
}

/// The cross terms of one head with its tails. They stay 0 for a polynomial of degree one.
struct Cross<T> {
    /// By item: what one unit adds.
    slopes: Vec<f64>,
    sums: Vec<T>,
    /// The head's own value.
    head: T,
}

impl<T: Float + Default + 'static> Cross<T>
where
    f64: AsPrimitive<T>,
{
    fn new(layout: &Layout) -> Self {
        Self { slopes: Vec::new(), sums: vec![T::zero(); layout.entries], head: T::zero() }
    }

    #[inline(always)]
    fn spread(&mut self, layout: &Layout, most: u32, poly: &Poly, batch: &Batch) {
        self.head = poly.value(batch.head).as_();
        if poly.pairs.is_empty() {
            return;
        }
        self.slopes.resize(poly.linear.len(), 0.0);
        self.slopes[batch.item..].fill(0.0);
        for &(item, units) in batch.head {
            let row = poly.row(item)[batch.item..].iter();
            self.slopes[batch.item..]
                .iter_mut()
                .zip(row)
                .for_each(|(slope, pair)| *slope += pair * f64::from(units));
        }
        layout.for_blocks(
            batch.level,
            batch.item,
            most,
            #[inline(always)]
            |block, from, to| {
                let value: T = (self.slopes[block.item as usize] * f64::from(block.units)).as_();
                let len = (block.len as usize).next_multiple_of(STEP);
                let (sources, targets) = self.sums.split_at_mut(to);
                if let Some(sources) = sources.get(from..from + len) {
                    for (target, source) in targets[..len]
                        .as_chunks_mut::<STEP>()
                        .0
                        .iter_mut()
                        .zip(sources.as_chunks::<STEP>().0)
                    {
                        *target = source.map(|sum| sum + value);
                    }
                } else {
                    targets
                        .iter_mut()
                        .zip(&sources[from..][..block.len as usize])
                        .for_each(|(t, &s)| *t = s + value);
                }
            },
        );
    }
}

impl<T: Float + Default + 'static> Column<T>
where
    f64: AsPrimitive<T>,
{
    fn new(layout: &Layout, most: u32, poly: Poly) -> Self {
        let (mut own, mut cross) = (vec![0.0; layout.entries], Cross::<f64>::new(layout));
        for (block, from, to) in layout.blocks() {
            let (head, item) = ([(block.item, block.units)], block.item as usize + 1);
            cross.spread(
                layout,
                most,
                &poly,
                &Batch { head: &head, level: block.source.into(), item, tails: 0..0 },
            );
            for i in 0..block.len as usize {
                own[to + i] = own[from + i] + cross.sums[from + i] + (cross.head - poly.constant);
            }
        }
        Self { poly, own: own.into_iter().map(AsPrimitive::as_).collect() }
    }
}

pub(crate) struct Formulas<'a> {
    conditions: &'a [Condition],
    gain: Option<&'a Formula>,
    /// Over the items.
    atoms: Vec<Atom>,
    /// The limbs of all atoms in turn.
    limbs: Vec<Column<f64>>,
    screens: Vec<(Screen, Column<f32>, Option<Column<f32>>)>,
    /// Bounds a screen's rounding error: half a unit in the last place per addition, and plenty over.
    margin: f32,
    /// The most units in one pick.
    most: u32,
}

/// A worker's scratch space.
#[derive(Default)]
pub(crate) struct Scratch {
    limbs: Vec<Cross<f64>>,
    screens: Vec<[Cross<f32>; 2]>,
    atoms: Vec<f64>,
    stacks: [Vec<f64>; 2],
}

impl<'a> Formulas<'a> {
    pub fn is_needed(problem: &Model) -> bool {
        !problem.conditions.is_empty() || matches!(problem.gain, Gain::Formula(_))
    }

    pub fn bytes_per_tail(problem: &Model) -> usize {
        problem.atoms.iter().map(|atom| 24 * atom.limbs.len() + 24).sum()
    }

    pub fn new(problem: &'a Model, order: &Order, tree: &Tree, layout: &Layout) -> Self {
        let (origin, units) = (order.origin(&problem.outline.caps), tree.most_units());
        let moved = |atom: &Atom| Atom {
            limbs: atom
                .limbs
                .iter()
                .map(|(weight, limb)| (*weight, limb.moved(&origin, &order.0)))
                .collect(),
            divisor: atom.divisor,
        };
        let atoms: Vec<Atom> = problem.atoms.iter().map(moved).collect();
        let most = tree.caps.iter().copied().max().unwrap_or(1);
        let limbs = atoms
            .iter()
            .flat_map(|atom| &atom.limbs)
            .map(|(_, limb)| Column::new(layout, most, limb.clone()))
            .collect();

        let gain = if let Gain::Formula(formula) = &problem.gain { Some(formula) } else { None };
        let mut screens =
            Vec::from_iter(gain.and_then(|gain| Screen::for_gain(gain, &atoms, units as f64)));
        for Condition { left, comparison, right } in &problem.conditions {
            let ways = [(comparison.less, left, right), (comparison.greater, right, left)];
            let demanded = ways.into_iter().filter(|(may_be_less, ..)| !may_be_less);
            screens.extend(
                demanded.filter_map(|(_, a, b)| Screen::for_test(a, b, &atoms, units as f64)),
            );
        }
        let columns = |mut screen: Screen| {
            let (a, b) = (std::mem::take(&mut screen.a), screen.b.take());
            (screen, Column::new(layout, most, a), b.map(|b| Column::new(layout, most, b)))
        };
        let (screens, margin) =
            (screens.into_iter().map(columns).collect(), units.min(tree.items() as u64) as f32);
        Self {
            conditions: &problem.conditions,
            gain,
            atoms,
            limbs,
            screens,
            margin: (margin + 12.0) * f32::EPSILON,
            most,
        }
    }

    /// Evaluates up to 64 selections, given each limb's values. Returns a bit for each that passes
    /// the tests with a gain that is not NaN and that `admits` accepts, and leaves their gains in the
    /// first stack.
    #[inline(always)]
    fn evaluate(
        &self,
        (values, stacks): (&mut Vec<f64>, &mut [Vec<f64>; 2]),
        lanes: usize,
        add_limb: impl Fn(usize, f64, &mut [f64]),
        admits: impl Fn(f64) -> bool,
    ) -> u64 {
        values.clear();
        values.resize(self.atoms.len() * lanes, 0.0);
        let mut limb = 0;
        for (atom, values) in self.atoms.iter().zip(values.chunks_exact_mut(lanes)) {
            for (weight, _) in &atom.limbs {
                add_limb(limb, *weight, values);
                limb += 1;
            }
            values.iter_mut().for_each(|value| *value /= atom.divisor);
        }
        let ([first, second], mut mask) = (stacks, u64::MAX);
        for Condition { left, comparison: c, right } in self.conditions {
            let sides = left
                .evaluate(values, lanes, first)
                .iter()
                .zip(right.evaluate(values, lanes, second));
            let holds = sides
                .map(|(a, b)| (c.less & (a < b)) | (c.equal & (a == b)) | (c.greater & (a > b)));
            mask &=
                holds.enumerate().fold(0, |mask, (lane, holds)| mask | u64::from(holds) << lane);
        }
        if let Some(gain) = self.gain {
            let gains = gain.evaluate(values, lanes, first).iter().enumerate();
            mask &= gains.fold(0, |mask, (lane, &gain)| mask | u64::from(admits(gain)) << lane);
        }
        mask
    }

    /// If the selection passes the tests: its gain, or 0 if that is not a formula.
    pub fn judge(&self, scratch: &mut Scratch, picks: &[Pick]) -> Option<f64> {
        let add_limb = |limb: usize, weight: f64, values: &mut [f64]| {
            values[0] += weight * self.limbs[limb].poly.value(picks)
        };
        let passes =
            self.evaluate((&mut scratch.atoms, &mut scratch.stacks), 1, add_limb, |gain| {
                !gain.is_nan()
            }) & 1
                == 1;
        passes.then(|| self.gain.map_or(0.0, |_| scratch.stacks[0][0] + 0.0))
    }

    /// Drops hits that fail a test or cannot reach the gain `least`. True if it dropped all such;
    /// if not, so few are left that judging each is cheaper.
    pub fn filter(
        &self,
        isa: Isa,
        layout: &Layout,
        scratch: &mut Scratch,
        batch: &Batch,
        least: f64,
        hits: &mut Hits,
    ) -> bool {
        let few = |hits: &Hits| {
            hits.iter().map(|hit| hit.1.count_ones() as usize).sum::<usize>()
                <= batch.tails.len() / 256
        };
        let Some(level) = isa else {
            self.filter_exactly(layout, scratch, batch, least, hits);
            return true;
        };
        scratch
            .screens
            .resize_with(self.screens.len(), || [Cross::new(layout), Cross::new(layout)]);
        for (screen, crosses) in self.screens.iter().zip(&mut scratch.screens) {
            let threshold = screen.0.fixed.unwrap_or(least);
            if threshold.is_finite() && !few(hits) {
                dispatch!(level, simd => self.screen(simd, layout, screen, crosses, batch, threshold, hits));
            }
        }
        if few(hits) {
            return false;
        }
        dispatch!(level, _simd => self.filter_exactly(layout, scratch, batch, least, hits));
        true
    }

    #[inline(always)]
    fn filter_exactly(
        &self,
        layout: &Layout,
        scratch: &mut Scratch,
        batch: &Batch,
        least: f64,
        hits: &mut Hits,
    ) {
        let Scratch { limbs, atoms, stacks, .. } = scratch;
        limbs.resize_with(self.limbs.len(), || Cross::new(layout));
        for (cross, column) in limbs.iter_mut().zip(&self.limbs) {
            cross.spread(layout, self.most, &column.poly, batch);
        }
        for (group, mask) in hits.iter_mut() {
            let start = batch.tails.start + *group as usize * LANES;
            *mask &= self.evaluate(
                (atoms, stacks),
                LANES,
                #[inline(always)]
                |limb, weight, values| {
                    let (cross, own) = (&limbs[limb], &self.limbs[limb].own[start..][..LANES]);
                    for ((value, own), sum) in
                        values.iter_mut().zip(own).zip(&cross.sums[start..][..LANES])
                    {
                        *value += weight * (own + sum + cross.head);
                    }
                },
                |gain| gain >= least,
            );
        }
        hits.retain(|hit| hit.1 != 0);
    }

    #[inline(always)]
    #[allow(clippy::too_many_arguments, reason = "it is one loop, inlined into the dispatch")]
    fn screen<S: Simd>(
        &self,
        simd: S,
        layout: &Layout,
        (screen, a, b): &(Screen, Column<f32>, Option<Column<f32>>),
        [cross_a, cross_b]: &mut [Cross<f32>; 2],
        batch: &Batch,
        threshold: f64,
        hits: &mut Hits,
    ) {
        #[inline(always)]
        fn sums<S: Simd>(
            simd: S,
            column: &Column<f32>,
            cross: &Cross<f32>,
            start: usize,
            head: f32,
        ) -> [f32x8<S>; 8] {
            let (own, cross) = (&column.own[start..][..LANES], &cross.sums[start..][..LANES]);
            let mut sums = [f32x8::splat(simd, head); 8];
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum += f32x8::from_slice(simd, &own[8 * i..][..8])
                    + f32x8::from_slice(simd, &cross[8 * i..][..8]);
            }
            sums
        }
        cross_a.spread(layout, self.most, &a.poly, batch);
        if let Some(b) = b {
            cross_b.spread(layout, self.most, &b.poly, batch);
        }
        let factor = screen.factor(threshold);
        // The high end of a, and the end of b that makes the right side least.
        let (a_head, b_slack) =
            (cross_a.head + self.margin, if factor < 0.0 { self.margin } else { -self.margin });
        let mut kept = 0;
        for index in 0..hits.len() {
            let (group, mask) = hits[index];
            let start = batch.tails.start + group as usize * LANES;
            let (highs, mut fails) = (sums(simd, a, cross_a, start, a_head), 0);
            if let Some(b) = b {
                let ends = sums(simd, b, cross_b, start, cross_b.head + b_slack);
                for (i, (high, end)) in highs.into_iter().zip(ends).enumerate() {
                    let left = if screen.square_a { high * high.abs() } else { high };
                    fails |= (left.simd_lt(end * factor) & end.simd_gt(self.margin + b_slack))
                        .to_bitmask()
                        << (8 * i);
                }
            } else {
                for (i, high) in highs.into_iter().enumerate() {
                    fails |= high.simd_lt(factor).to_bitmask() << (8 * i);
                }
            }
            hits[kept] = (group, mask & !fails);
            kept += usize::from(mask & !fails != 0);
        }
        hits.truncate(kept);
    }
}

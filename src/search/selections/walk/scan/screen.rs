//! A cheap first test, in `f32`, of whether a [`Form`] reaches a threshold t.
//!
//! The test is g(a) ≥ scale × g(t) × b, or b is not surely positive. Here g(x) is x, or x·|x| where
//! there was a square root. It lets through every selection that passes, and hardly any other.
//!
//! The margin. Both polynomials are scaled so that the sizes of their terms add up to 1 at most. So
//! one rounding in `f32`, of a partial sum or of each of some terms, errs by at most u = ε/2. A
//! value takes one rounding for its terms, one for each pick of the tail, and three to put head,
//! tail and margin together. Squaring a, rounding the factor and multiplying by it are three more,
//! each of which does less than to move a or b by u. Whatever `f64` has rounded is far below one
//! more. That makes (picks + 8)u, and the margin is (picks + 12)ε, over twice as much.

use super::kernel::Hits;
use super::layout::{LANES, Layout};
use super::polynomials::{Batch, Column, Cross};
use crate::search::selections::model::atom::Atom;
use crate::search::selections::model::form::Form;
use fearless_simd::{f32x8, prelude::*};
use num_rational::BigRational;

pub(super) struct Screen {
    a: Column<f32>,
    b: Option<Column<f32>>,
    square_a: bool,
    square_threshold: bool,
    scale: f64,
    margin: f32,
}

impl Screen {
    /// `picks` is the most in one selection.
    pub fn new(form: Form, atoms: &[Atom], layout: &Layout, picks: u64) -> Option<Self> {
        let (a, b, square_a, square_threshold) = match form {
            Form::Sum(a) => (a, None, false, false),
            Form::Root { a, negative } => (
                a.times(&BigRational::from_integer(if negative { -1 } else { 1 }.into()))?,
                None,
                false,
                true,
            ),
            Form::Ratio { a, b, rooted } => (a, Some(b), rooted, rooted),
        };
        let scale =
            b.as_ref().map_or(1.0, |b| b.size) / if square_a { a.size * a.size } else { a.size };
        let b = match b {
            Some(b) => Some(Column::new(layout, b.scaled(atoms)?)),
            None => None,
        };
        let a = Column::new(layout, a.scaled(atoms)?);
        let margin = (picks as f32 + 12.0) * f32::EPSILON;
        Some(Self { a, b, square_a, square_threshold, scale, margin })
    }

    /// Drops the hits that surely fall short of `threshold`.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &self,
        simd: S,
        (layout, batch): (&Layout, &Batch),
        [cross_a, cross_b]: &mut [Cross<f32>; 2],
        threshold: f64,
        hits: &mut Hits,
    ) {
        let Self { a, b, .. } = self;
        cross_a.spread(layout, &a.poly, batch);
        if let Some(b) = b {
            cross_b.spread(layout, &b.poly, batch);
        }
        let factor =
            (self.scale * threshold * if self.square_threshold { threshold.abs() } else { 1.0 })
                as f32;
        // The high end of a, and the end of b that makes the right side least.
        let a_head = cross_a.head + self.margin;
        let b_slack = if factor < 0.0 { self.margin } else { -self.margin };
        let mut kept = 0;
        for index in 0..hits.len() {
            let (group, mask) = hits[index];
            let start = batch.tails.start + group as usize * LANES;
            let highs = sums(simd, a, cross_a, start, a_head);
            let mut fails = 0;
            if let Some(b) = b {
                let ends = sums(simd, b, cross_b, start, cross_b.head + b_slack);
                for (i, (high, end)) in highs.into_iter().zip(ends).enumerate() {
                    let left = if self.square_a { high * high.abs() } else { high };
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

/// The values of a group of tails, each with `head` added.
#[inline(always)]
fn sums<S: Simd>(
    simd: S,
    column: &Column<f32>,
    cross: &Cross<f32>,
    start: usize,
    head: f32,
) -> [f32x8<S>; 8] {
    let own = &column.own[start..][..LANES];
    let cross = &cross.sums[start..][..LANES];
    let mut sums = [f32x8::splat(simd, head); 8];
    for (i, sum) in sums.iter_mut().enumerate() {
        *sum += f32x8::from_slice(simd, &own[8 * i..][..8])
            + f32x8::from_slice(simd, &cross[8 * i..][..8]);
    }
    sums
}

//! A polynomial's value on a head and each of its tails.
//!
//! A quadratic of head + tail is the head's value, plus the tail's own value, plus a cross term
//! that is *linear* in the tail. The first is one number and the second a table. The third is built
//! for each head as any linear column is, a block at a time, at one addition per tail.

use super::layout::{Layout, SPARE};
use crate::search::language::exact::pick::Pick;
use crate::search::selections::model::poly::Poly;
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
pub(super) struct Column<T> {
    pub poly: Poly,
    pub own: Vec<T>,
}

/// The cross terms of one head with its tails. They stay 0 for a polynomial of degree one.
pub(super) struct Cross<T> {
    /// By item: what one unit adds.
    slopes: Vec<f64>,
    pub sums: Vec<T>,
    /// The head's own value.
    pub head: T,
}

impl<T: Float + Default + 'static> Cross<T>
where
    f64: AsPrimitive<T>,
{
    pub fn new(layout: &Layout) -> Self {
        Self { slopes: Vec::new(), sums: vec![T::zero(); layout.entries], head: T::zero() }
    }

    #[inline(always)]
    pub fn spread(&mut self, layout: &Layout, poly: &Poly, batch: &Batch) {
        self.head = poly.value(batch.head).as_();
        if poly.pairs.is_empty() {
            return;
        }
        self.slopes.resize(poly.linear.len(), 0.0);
        self.slopes[batch.item..].fill(0.0);
        for &(item, units) in batch.head {
            let row = poly.row(item)[batch.item..].iter();
            for (slope, pair) in self.slopes[batch.item..].iter_mut().zip(row) {
                *slope += pair * f64::from(units);
            }
        }
        layout.for_blocks(
            batch.level,
            batch.item,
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
                    for (t, &s) in targets.iter_mut().zip(&sources[from..][..block.len as usize]) {
                        *t = s + value;
                    }
                }
            },
        );
    }
}

impl<T: Float + Default + 'static> Column<T>
where
    f64: AsPrimitive<T>,
{
    pub fn new(layout: &Layout, poly: Poly) -> Self {
        let mut own = vec![0.0; layout.entries];
        let mut cross = Cross::<f64>::new(layout);
        for (block, from, to) in layout.blocks() {
            let head = [(block.item, block.units)];
            let item = block.item as usize + 1;
            cross.spread(
                layout,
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

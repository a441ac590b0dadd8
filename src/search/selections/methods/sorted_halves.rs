//! Counts the selections whose one sum is in a range, however many they are and however long the numbers.
//!
//! Each half of the rows lists its sums in order, by size, and one pass over two lists counts the pairs that
//! add up to at most a limit (Horowitz and Sahni, 1974). The lists are built by merging, so nothing is sorted.

use super::context::{Context, Start};
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::goals::Answer;
use crate::search::plan::method::{Method, needs};
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Solution, Turn};
use crate::search::selections::model::Model;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::ops::RangeInclusive;

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "sorted halves",
    serves: &[Answer::Count],
    applies: |model| {
        needs(model.is_linear() && model.constraints.len() == 1, "the tests are not on one sum")?;
        Ok("the sums of each half of the rows are listed in order, and paired in one pass")
    },
    work: |context| Some(Box::new(Halves::new(context)?)),
};

/// No sum of a selection, and no limit, is further from 0.
const FAR: i64 = 1 << 61;
/// The effort of passing one entry of a list.
const STEP: f64 = 2.0;
/// With more, the lists of any but the smallest selections are too long.
const MOST_ROWS: usize = 2000;

/// A row's coefficient and its cap.
type Row = (i64, usize);

struct Halves<'a> {
    context: Context<'a>,
    halves: [Vec<Row>; 2],
    /// If any size will do, every selection's size is taken to be 0.
    sizes: RangeInclusive<usize>,
    is_sized: bool,
    effort: f64,
    spent: u64,
}

impl<'a> Halves<'a> {
    fn new(context: Context<'a>) -> Option<Self> {
        let model = context.shared.model;
        let settings = &context.shared.settings;
        let free = model.outline.free_rows();
        let sum = &model.constraints[0].coefficients;
        (context.may_count() && free.len() <= MOST_ROWS).then_some(())?;
        let row = |&row: &u32| {
            Some((
                sum.get(row).map_or(Some(0), ToPrimitive::to_i64)?,
                model.outline.caps[row as usize] as usize,
            ))
        };
        let rows: Vec<Row> = free.iter().map(row).collect::<Option<_>>()?;
        let reach = rows.iter().map(|row| (row.0 as f64 * row.1 as f64).abs()).sum::<f64>();
        let units = crate::family::sum(&model.outline.caps);
        (reach < FAR as f64 / 2.0 && units <= MOST_ROWS as u64).then_some(())?;
        let is_sized = model.sizes.0 > 0 || model.sizes.1 < units;
        let sizes = if is_sized {
            model.sizes.0 as usize..=model.sizes.1.min(units) as usize
        } else {
            0..=0
        };
        let halves = [0, 1].map(|side| Vec::from_iter(rows.iter().copied().skip(side).step_by(2)));
        let mut this = Self { context, halves, sizes, is_sized, effort: 0.0, spent: 0 };

        let mut entries = 0.0;
        let passes = this.sizes.clone().count() * (1 + model.constraints[0].excluded.len());
        for half in &this.halves {
            let mut lens = vec![1.0];
            for &(_, cap) in half {
                lens = this.grown(&lens, cap, |len: &mut f64, more, _| {
                    *len += more;
                    Some(())
                })?;
                this.effort += STEP * cap as f64 * lens.iter().sum::<f64>();
            }
            entries += lens.iter().sum::<f64>();
        }
        this.effort += STEP * entries * passes as f64;
        (16.0 * entries <= settings.shares(model).table).then_some(this)
    }

    /// What there is for each size after one more row. `add` takes what a smaller size has, and the units.
    fn grown<T: Default>(
        &self,
        by_size: &[T],
        cap: usize,
        mut add: impl FnMut(&mut T, &T, usize) -> Option<()>,
    ) -> Option<Vec<T>> {
        let mut grown = Vec::new();
        grown.resize_with((by_size.len() + cap).min(self.sizes.end() + 1), T::default);
        for (size, old) in by_size.iter().enumerate() {
            for units in 0..=cap {
                let Some(new) = grown.get_mut(if self.is_sized { size + units } else { 0 }) else {
                    break;
                };
                add(new, old, units)?;
            }
        }
        Some(grown)
    }

    /// By size: the sums, in order. `None` at a stop.
    fn lists(&self, half: &[Row], stop: &Stop) -> Option<Vec<Vec<i64>>> {
        half.iter().try_fold(vec![vec![0]], |lists, &(coefficient, cap)| {
            self.grown(&lists, cap, |list: &mut Vec<i64>, more, units| {
                (!stop.is_due()).then(|| merge(list, more, coefficient * units as i64))
            })
        })
    }

    fn count(&self) -> Option<u128> {
        let sum = &self.context.shared.model.constraints[0];
        let stop = &self.context.engine.stop;
        let word = |limit: &BigInt| limit.clamp(&(-FAR).into(), &FAR.into()).to_i64().unwrap_or(0);
        let least = sum.least.as_ref().map_or(-FAR, word);
        let most = sum.most.as_ref().map_or(FAR, word);
        let mut excluded = Vec::from_iter(
            sum.excluded.iter().map(word).filter(|value| (least..=most).contains(value)),
        );
        excluded.sort_unstable();
        excluded.dedup();
        let lefts = self.lists(&self.halves[0], stop)?;
        let rights = self.lists(&self.halves[1], stop)?;
        let mut count = 0;
        for (left_size, left) in lefts.iter().enumerate() {
            for right in
                self.sizes.clone().filter_map(|size| rights.get(size.checked_sub(left_size)?))
            {
                (!stop.is_due()).then_some(())?;
                let within = |least, most| {
                    pairs(left, right, most).saturating_sub(pairs(left, right, least - 1))
                };
                count += within(least, most)
                    - excluded.iter().map(|&value| within(value, value)).sum::<u128>();
            }
        }
        Some(count)
    }
}

/// Merges `more`, with `shift` added to each, into `list`.
fn merge(list: &mut Vec<i64>, more: &[i64], shift: i64) {
    let mut own = list.len();
    let mut other = more.len();
    list.reserve_exact(other);
    list.resize(own + other, 0);
    while own > 0 && other > 0 {
        let (a, b) = (list[own - 1], more[other - 1] + shift);
        list[own + other - 1] = a.max(b);
        own -= usize::from(a > b);
        other -= usize::from(a <= b);
    }
    for (cell, sum) in list.iter_mut().zip(&more[..other]) {
        *cell = sum + shift;
    }
}

/// The pairs of one from each that add up to at most `most`.
fn pairs(left: &[i64], right: &[i64], most: i64) -> u128 {
    let mut next = 0;
    let mut fitting = right.len();
    let mut count = 0;
    while next < left.len() && fitting > 0 {
        let fits = left[next] + right[fitting - 1] <= most;
        count += (usize::from(fits) * fitting) as u128;
        next += usize::from(fits);
        fitting -= usize::from(!fits);
    }
    count
}

impl Shortcut for Halves<'_> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        pace::SURE
    }

    fn advance(&mut self, grant: Grant, _: Heartbeat) -> Result<Turn> {
        if (grant.total as f64) < self.effort {
            return Ok(Turn::Unfinished);
        }
        self.spent = self.effort as u64 + 1;
        let _loan = self.context.shared.lookups.lend();
        let count = self.count();
        self.context.engine.stop.check()?;
        Ok(count.map_or(Turn::Spent, |count| Turn::Solved(Solution::Count(count.into()))))
    }
}

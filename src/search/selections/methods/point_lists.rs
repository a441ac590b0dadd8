//! Nemhauser and Ullmann's lists, for a front of two sums under linear tests.
//!
//! For the rows from each on, and for each value of the tests' sums, only the undominated pairs of gains
//! matter. The rows are taken last to first, so of two equal points the one with more of the new row is earlier.

use super::context::{Context, Start};
use crate::Result;
use crate::search::goals::Answer;
use crate::search::language::exact::linear::Coefficients;
use crate::search::language::exact::pick::Pick;
use crate::search::plan::method::{Method, needs};
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Solution, Turn};
use crate::search::selections::model::Model;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "point lists",
    serves: &[Answer::Front],
    applies: |model| {
        needs(
            model.linear_gains.iter().all(Option::is_some),
            "the goal is not a front of two sums",
        )?;
        needs(
            model.conditions.is_empty()
                && model.constraints.iter().all(|each| each.excluded.is_empty()),
            "some test is not a linear range",
        )?;
        Ok("one pass over the rows keeps the undominated points")
    },
    work: |context| Some(Box::new(Lists::new(context)?)),
};

/// A sum that must end in a range.
struct Tested {
    words: Vec<i64>,
    range: (i64, i64),
    /// The least and the most that the rows not yet taken can add.
    rest: (i64, i64),
    /// The gain that it falls with, if it has only an upper limit: a dominating point then passes too.
    follows: Option<usize>,
}

#[derive(Clone, Copy)]
struct Point {
    gains: [i64; 2],
    /// Its first pick in `links`, or past the end.
    link: u32,
}

struct Lists<'a> {
    context: Context<'a>,
    gains: [Vec<i64>; 2],
    tested: Vec<Tested>,
    /// The rows that are left.
    rows: Vec<u32>,
    /// By the tests' sums; the first gain falls along each, and the second rises.
    lists: BTreeMap<Vec<i64>, Vec<Point>>,
    links: Vec<(Pick, u32)>,
    spent: u64,
}

impl<'a> Lists<'a> {
    fn new(context: Context<'a>) -> Option<Self> {
        const FAR: i64 = 1 << 61;
        let model = context.shared.model;
        let caps = &context.shared.model.outline.caps;
        (caps.len() * (model.constraints.len() + 3) <= 1 << 22).then_some(())?;
        let words = |coefficients: &Coefficients| {
            let size: BigInt = coefficients
                .iter()
                .map(|(row, value)| {
                    BigInt::from(value.magnitude().clone()) * caps[*row as usize].max(1)
                })
                .sum();
            (size.bits() < 60).then(|| {
                Vec::from_iter(
                    (0..caps.len() as u32)
                        .map(|row| coefficients.get(row).and_then(BigInt::to_i64).unwrap_or(0)),
                )
            })
        };
        let [first, second] = model.linear_gains.each_ref().map(|gain| {
            let (coefficients, unit) = gain
                .as_ref()
                .map(|gain| (&gain.coefficients, gain.coefficients.common_factor()))?;
            words(&coefficients.iter().map(|(row, value)| (*row, value / &unit)).collect())
        });
        let gains = [first?, second?];
        let end = |end: &Option<BigInt>, far: i64| {
            end.as_ref()
                .map_or(far, |end| end.clamp(&(-FAR).into(), &FAR.into()).to_i64().unwrap_or(far))
        };
        let stated = model.constraints.iter().map(|each| {
            Some((words(&each.coefficients)?, (end(&each.least, -FAR), end(&each.most, FAR))))
        });
        let sizes = (vec![1; caps.len()], (model.sizes.0 as i64, model.sizes.1 as i64));
        let tested = |(words, (least, most)): (Vec<i64>, (i64, i64))| {
            let extremes = words.iter().zip(caps).map(|(word, &cap)| word * i64::from(cap));
            let rest = extremes
                .fold((0, 0), |(low, high), extreme| (low + extreme.min(0), high + extreme.max(0)));
            let follows = gains.iter().position(|gain| {
                least == -FAR && gain.iter().zip(&words).all(|(gain, word)| *gain == -word)
            });
            Tested { words, range: (least, most), rest, follows }
        };
        let tested = Vec::from_iter(
            stated.collect::<Option<Vec<_>>>()?.into_iter().chain([sizes]).map(tested),
        );
        let lists = [(vec![0; tested.len()], vec![Point { gains: [0; 2], link: u32::MAX }])].into();
        Some(Self {
            context,
            gains,
            tested,
            rows: model.outline.free_rows(),
            lists,
            links: Vec::new(),
            spent: 0,
        })
    }

    /// False if that takes too much memory.
    fn take(&mut self, row: usize) -> Result<bool> {
        let shared = self.context.shared;
        let mut next = BTreeMap::<Vec<i64>, Vec<(Point, u32)>>::new();
        let cap = shared.model.outline.caps[row];
        let mut room = (shared.settings.shares(shared.model).point_lists / 32)
            .saturating_sub(self.links.len() as u64);
        for Tested { words, rest, .. } in &mut self.tested {
            let extreme = words[row] * i64::from(cap);
            *rest = (rest.0 - extreme.min(0), rest.1 - extreme.max(0));
        }
        for ((sums, points), units) in
            self.lists.iter().flat_map(|list| (0..=cap).map(move |units| (list, units)))
        {
            let Some(left) = room.checked_sub((points.len() + sums.len() + 4) as u64) else {
                return Ok(false);
            };
            room = left;
            self.spent = self.spent + 100 + 10 * sums.len() as u64 + 15 * points.len() as u64;
            self.context.engine.stop.check()?;
            // A sum that is sure to pass is forgotten.
            let sum = |(&sum, Tested { words, range, rest, follows }): (&i64, &Tested)| match sum
                .saturating_add(words[row] * i64::from(units))
            {
                _ if sum == i64::MIN || follows.is_some() => Some(i64::MIN),
                sum if sum + rest.1 < range.0 || sum + rest.0 > range.1 => None,
                sum => Some(if sum + rest.0 >= range.0 && sum + rest.1 <= range.1 {
                    i64::MIN
                } else {
                    sum
                }),
            };
            let Some(sums) = sums.iter().zip(&self.tested).map(sum).collect() else { continue };
            let moved = |point: &Point| Point {
                gains: [0, 1]
                    .map(|gain| point.gains[gain] + self.gains[gain][row] * i64::from(units)),
                ..*point
            };
            let may_pass = |point: &Point| {
                self.tested.iter().all(|each| {
                    each.follows.is_none_or(|gain| each.rest.0 - point.gains[gain] <= each.range.1)
                })
            };
            next.entry(sums)
                .or_default()
                .extend(points.iter().map(moved).filter(may_pass).map(|point| (point, units)));
        }
        self.lists.clear();
        for (sums, mut points) in next {
            let order = |a: &(Point, u32), b: &(Point, u32)| {
                (b.0.gains, b.1).cmp(&(a.0.gains, a.1)).then_with(|| {
                    crate::search::language::exact::pick::pick_order(
                        &self.picks(a.0),
                        &self.picks(b.0),
                    )
                })
            };
            points.sort_by(order);
            points.dedup_by(|later, kept| later.0.gains[1] <= kept.0.gains[1]);
            let link = |(point, units): (Point, u32)| match units {
                0 => point,
                _ => {
                    (
                        self.links.push(((row as u32, units), point.link)),
                        Point { link: self.links.len() as u32 - 1, ..point },
                    )
                        .1
                }
            };
            self.lists.insert(sums, points.into_iter().map(link).collect());
        }
        Ok(true)
    }

    fn picks(&self, point: Point) -> Vec<Pick> {
        std::iter::successors(self.links.get(point.link as usize), |link| {
            self.links.get(link.1 as usize)
        })
        .map(|link| link.0)
        .collect()
    }
}

impl Shortcut for Lists<'_> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        pace::LISTS
    }

    fn advance(&mut self, grant: Grant, _: Heartbeat) -> Result<Turn> {
        while self.spent < grant.total {
            let Some(row) = self.rows.pop() else {
                for &point in self.lists.values().flatten() {
                    self.context.engine.stop.check()?;
                    self.context.shared.offer(self.picks(point));
                }
                return Ok(Turn::Solved(Solution::Kept));
            };
            if !self.take(row as usize)? {
                return Ok(Turn::Spent);
            }
        }
        Ok(Turn::Unfinished)
    }
}

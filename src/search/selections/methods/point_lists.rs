//! Nemhauser and Ullmann's lists, for a front of two sums under linear tests.
//!
//! For the rows from each on, and for each value of the tests' sums, only the undominated pairs of gains
//! matter. The rows are taken last to first, so of two equal points the one with more of the new row is earlier.
//!
//! Each new list is a merge of a few old ones, so the workers make different lists side by side.

use super::context::{Context, Start};
use crate::Result;
use crate::search::goals::Answer;
use crate::search::language::exact::linear::{Coefficients, Linear};
use crate::search::language::exact::pick::{Pick, pick_order};
use crate::search::plan::method::{Method, needs};
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Solution, Turn};
use crate::search::selections::model::Model;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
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

/// Stands for a limit that no sum reaches.
const FAR: i64 = 1 << 61;
/// Stands for a sum that is sure to pass, and so need not tell lists apart.
const PASSES: i64 = i64::MIN;
/// About those of a point or a link, with the room to sort it in.
const POINT_BYTES: u64 = 32;

/// A sum that must end between two limits.
struct Tested {
    words: Vec<i64>,
    least: i64,
    most: i64,
    /// The least and the most that the rows not yet taken can add.
    least_to_come: i64,
    most_to_come: i64,
    /// The gain that it falls with, if it has only an upper limit: a dominating point then passes too.
    follows: Option<usize>,
}

impl Tested {
    fn new(words: Vec<i64>, least: i64, most: i64, caps: &[u32], gains: &[Vec<i64>; 2]) -> Self {
        let extremes = || words.iter().zip(caps).map(|(word, &cap)| word * i64::from(cap));
        let is_opposite =
            |gain: &Vec<i64>| gain.iter().zip(&words).all(|(gain, word)| *gain == -word);
        Self {
            least,
            most,
            least_to_come: extremes().map(|extreme| extreme.min(0)).sum(),
            most_to_come: extremes().map(|extreme| extreme.max(0)).sum(),
            follows: gains.iter().position(|gain| least == -FAR && is_opposite(gain)),
            words,
        }
    }

    /// A sum after some units of a row; `None` if it can no longer pass.
    fn after(&self, sum: i64, row: usize, units: u32) -> Option<i64> {
        if sum == PASSES || self.follows.is_some() {
            return Some(PASSES);
        }
        let sum = sum + self.words[row] * i64::from(units);
        let (low, high) = (sum + self.least_to_come, sum + self.most_to_come);
        if high < self.least || low > self.most {
            None
        } else if low >= self.least && high <= self.most {
            Some(PASSES)
        } else {
            Some(sum)
        }
    }

    /// Whether a point may yet pass, if this sum follows one of its gains.
    fn allows(&self, point: &Point) -> bool {
        self.follows.is_none_or(|gain| self.least_to_come - point.gains[gain] <= self.most)
    }
}

/// Where a [`Link`] is.
#[derive(Clone, Copy)]
struct Address {
    block: u32,
    index: u32,
}

const NO_PICKS: Address = Address { block: u32::MAX, index: 0 };

/// A pick, and those that come after it.
struct Link {
    pick: Pick,
    rest: Address,
}

#[derive(Clone, Copy)]
struct Point {
    gains: [i64; 2],
    picks: Address,
}

/// An old list, and the units of the new row that bring it into a new one.
type Feeder<'a> = (&'a [Point], u32);

struct Lists<'a> {
    context: Context<'a>,
    gains: [Vec<i64>; 2],
    tested: Vec<Tested>,
    /// The rows that are left.
    rows: Vec<u32>,
    /// By the tests' sums. The first gain falls along each, and the second rises.
    lists: BTreeMap<Vec<i64>, Vec<Point>>,
    /// Each task makes a block of its own, so that workers share nothing.
    blocks: Vec<Vec<Link>>,
    links: usize,
    spent: u64,
}

/// By row: its coefficient, if no sum of them could overflow.
fn words(coefficients: &Coefficients, caps: &[u32]) -> Option<Vec<i64>> {
    let size: BigInt =
        coefficients.iter().map(|(row, value)| value.abs() * caps[*row as usize].max(1)).sum();
    let word = |row| coefficients.get(row).and_then(BigInt::to_i64).unwrap_or(0);
    (size.bits() < 60).then(|| (0..caps.len() as u32).map(word).collect())
}

fn limit(limit: &Option<BigInt>, far: i64) -> i64 {
    let Some(limit) = limit else { return far };
    limit.clamp(&(-FAR).into(), &FAR.into()).to_i64().unwrap_or(far)
}

impl<'a> Lists<'a> {
    fn new(context: Context<'a>) -> Option<Self> {
        const MOST_WORDS: usize = 1 << 22;
        let model = context.shared.model;
        let caps = &model.outline.caps;
        if caps.len() * (model.constraints.len() + 3) > MOST_WORDS {
            return None;
        }
        let in_lowest_terms = |gain: &Option<Linear>| {
            let coefficients = &gain.as_ref()?.coefficients;
            let unit = coefficients.common_factor();
            words(&coefficients.iter().map(|(row, value)| (*row, value / &unit)).collect(), caps)
        };
        let [first, second] = &model.linear_gains;
        let gains = [in_lowest_terms(first)?, in_lowest_terms(second)?];

        let mut tested = Vec::new();
        for constraint in &model.constraints {
            let (least, most) = (limit(&constraint.least, -FAR), limit(&constraint.most, FAR));
            tested.push(Tested::new(
                words(&constraint.coefficients, caps)?,
                least,
                most,
                caps,
                &gains,
            ));
        }
        let (least, most) = model.sizes;
        tested.push(Tested::new(vec![1; caps.len()], least as i64, most as i64, caps, &gains));
        let nothing = Point { gains: [0; 2], picks: NO_PICKS };
        Some(Self {
            context,
            gains,
            lists: [(vec![0; tested.len()], vec![nothing])].into(),
            tested,
            rows: model.outline.free_rows(),
            blocks: Vec::new(),
            links: 0,
            spent: 0,
        })
    }

    /// Makes the lists that may have this row too. Returns false if that would take too much memory.
    fn take(&mut self, row: usize) -> Result<bool> {
        let Context { shared, engine, .. } = self.context;
        let cap = shared.model.outline.caps[row];
        for tested in &mut self.tested {
            let extreme = tested.words[row] * i64::from(cap);
            tested.least_to_come -= extreme.min(0);
            tested.most_to_come -= extreme.max(0);
        }

        let room = shared.settings.shares(shared.model).point_lists / POINT_BYTES;
        let mut needed = self.links;
        let mut effort = 0;
        let mut feeders = BTreeMap::<Vec<i64>, Vec<Feeder>>::new();
        for (sums, points) in &self.lists {
            for units in 0..=cap {
                engine.stop.check()?;
                needed += points.len() + sums.len() + 4;
                effort += 100 + 10 * sums.len() as u64 + 15 * points.len() as u64;
                if needed as u64 > room {
                    return Ok(false);
                }
                let after = self
                    .tested
                    .iter()
                    .zip(sums)
                    .map(|(tested, &sum)| tested.after(sum, row, units));
                if let Some(sums) = after.collect() {
                    feeders.entry(sums).or_default().push((points, units));
                }
            }
        }

        // The new lists are dealt to the tasks in turn, since neighbours are of about one length.
        let (sums, feeders): (Vec<_>, Vec<_>) = feeders.into_iter().unzip();
        let tasks =
            ((4 * effort / shared.settings.task_effort) as usize).clamp(1, feeders.len().max(1));
        let made = engine.map_tasks(tasks, |task, _| {
            let mut block = Vec::new();
            let mut lists = Vec::new();
            for list in (task..feeders.len()).step_by(tasks) {
                engine.stop.check()?;
                let points = self.undominated(row, &feeders[list]);
                lists.push((list, link(points, row, &mut block, self.blocks.len() + task)));
            }
            Ok((lists, block))
        })?;
        self.lists.clear();
        for (lists, block) in made {
            self.lists.extend(lists.into_iter().map(|(list, points)| (sums[list].clone(), points)));
            self.links += block.len();
            self.blocks.push(block);
        }
        self.spent += effort;
        Ok(true)
    }

    /// The points of one new list, each with its units of the row, which its picks do not have yet.
    fn undominated(&self, row: usize, feeders: &[Feeder]) -> Vec<(Point, u32)> {
        let mut points = Vec::with_capacity(feeders.iter().map(|(old, _)| old.len()).sum());
        for &(old, units) in feeders {
            let added = [0, 1].map(|gain| self.gains[gain][row] * i64::from(units));
            for point in old {
                let point =
                    Point { gains: [0, 1].map(|gain| point.gains[gain] + added[gain]), ..*point };
                if self.tested.iter().all(|tested| tested.allows(&point)) {
                    points.push((point, units));
                }
            }
        }
        points.sort_by(|(a, a_units), (b, b_units)| {
            let by_gains = (b.gains, b_units).cmp(&(a.gains, a_units));
            by_gains.then_with(|| pick_order(&self.picks(a), &self.picks(b)))
        });
        points.dedup_by(|(later, _), (kept, _)| later.gains[1] <= kept.gains[1]);
        points
    }

    fn picks(&self, point: &Point) -> Vec<Pick> {
        let mut picks = Vec::new();
        let mut address = point.picks;
        while let Some(block) = self.blocks.get(address.block as usize) {
            let link = &block[address.index as usize];
            picks.push(link.pick);
            address = link.rest;
        }
        picks
    }

    /// Has every point judged exactly, and gives the keeper those that are matches.
    fn offer_all(&self) -> Result<()> {
        const POINTS_FOR_A_TASK: usize = 64;
        let Context { shared, engine, .. } = self.context;
        let tasks: Vec<&[Point]> =
            self.lists.values().flat_map(|list| list.chunks(POINTS_FOR_A_TASK)).collect();
        engine.map_tasks(tasks.len(), |task, _| {
            for point in tasks[task] {
                shared.offer(self.picks(point));
            }
            Ok(())
        })?;
        Ok(())
    }
}

/// Adds each point's units of the row to its picks, by links in the block with this number.
fn link(points: Vec<(Point, u32)>, row: usize, block: &mut Vec<Link>, number: usize) -> Vec<Point> {
    let mut linked = Vec::with_capacity(points.len());
    for (mut point, units) in points {
        if units > 0 {
            block.push(Link { pick: (row as u32, units), rest: point.picks });
            point.picks = Address { block: number as u32, index: block.len() as u32 - 1 };
        }
        linked.push(point);
    }
    linked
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
                self.offer_all()?;
                return Ok(Turn::Solved(Solution::Kept));
            };
            if !self.take(row as usize)? {
                return Ok(Turn::Spent);
            }
        }
        Ok(Turn::Unfinished)
    }
}

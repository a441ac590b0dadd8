//! Dominance among tails: the lists of Nemhauser and Ullmann.
//!
//! Under one budget, a tail is of no use if another gains as much and leaves as much room. The rest are
//! few, however long the numbers are, and the list for an item and a level is a merge of those that
//! follow it. The best tail that fits is then a perfect bound.
//!
//! A tail is dropped too if no head can bring it up to a *floor*. For any a, b ≥ 0, a match at the floor
//! has a × gain + b × room at least that of the thresholds, and the most that a head adds to such a
//! *blend* is known. Three are tried: the gain, the room, and the two at the relaxation's price.

use super::bound::{Bound, Potential, Table};
use super::incumbent::Incumbent;
use super::states::States;
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;

/// The effort of merging one tail into a list.
const TAIL_EFFORT: u64 = 6;

/// The most effort whose lists are sure to fit in this many bytes.
pub(crate) fn effort_within(bytes: u64) -> u64 {
    bytes / size_of::<Tail>() as u64 * TAIL_EFFORT
}

/// Sums of words. Room is what a budget's words count: more of it is better.
#[derive(Clone, Copy, Default)]
struct Tail {
    room: i64,
    gain: i64,
}

impl Tail {
    fn times(self, units: u64) -> Self {
        Self { room: self.room * units as i64, gain: self.gain * units as i64 }
    }

    fn blends(self, weights: Self) -> Blends {
        let [room, gain] = [self.room, self.gain].map(i128::from);
        [room * i128::from(weights.room) + gain * i128::from(weights.gain), room, gain]
    }
}

type Blends = [i128; 3];

impl States {
    /// The numbers of units that an item can get on this level, each with the state that follows.
    fn moves(&self, tree: &Tree, item: usize, level: u64) -> impl Iterator<Item = (u64, usize)> {
        let (fewest, most) = tree.units(item, level);
        let after = tree.after(item);
        let picks = (fewest..=most).map(move |units| (units, after));
        [(0, item + 1)].into_iter().chain(picks).filter_map(move |(units, next)| {
            Some((units, self.index(next, level.saturating_sub(units))?))
        })
    }
}

pub(crate) struct Undominated {
    /// The inequality that is the budget.
    budget: usize,
    states: States,
    /// By state: its list. Along a list the room falls and the gain rises.
    lists: Vec<Box<[Tail]>>,
}

/// Leaves in `merged` those of two lists that are not dominated.
fn merge(mut first: &[Tail], mut second: &[Tail], merged: &mut Vec<Tail>) {
    let mut best = i64::MIN;
    merged.clear();
    while let ([a, ..], [b, ..]) = (first, second) {
        let is_first = (a.room, a.gain) >= (b.room, b.gain);
        let tail = if is_first { *a } else { *b };
        (first, second) = (&first[usize::from(is_first)..], &second[usize::from(!is_first)..]);
        if tail.gain > best {
            best = tail.gain;
            merged.push(tail);
        }
    }
    for rest in [first, second] {
        merged.extend(&rest[rest.partition_point(|tail| tail.gain <= best)..]);
    }
}

/// What the lists are made from.
pub(crate) struct Budgeted<'a> {
    pub tree: &'a Tree,
    pub inequalities: &'a Inequalities,
    pub budget: usize,
    /// About the words of gain that a word of the budget is worth. A poor one only makes the lists long.
    pub price: f64,
    /// By inequality: its threshold at the floor.
    pub thresholds: &'a [i64],
}

impl Budgeted<'_> {
    fn unit(&self, item: usize) -> Tail {
        let words = self.inequalities.of_item(item);
        Tail { room: words[self.budget], gain: words[0] }
    }

    fn weights(&self) -> Tail {
        let gain = 2f64.powi(40) / self.price.max(1.0);
        Tail { room: ((gain * self.price) as i64).clamp(0, 1 << 41), gain: gain as i64 }
    }

    /// By state: the least blends of a tail that some head could bring up to the thresholds.
    fn demands(&self, states: &States) -> Vec<Blends> {
        let tree = self.tree;
        let weights = self.weights();
        let mut demands = vec![[i128::MAX / 2; 3]; states.count];
        let root = Tail { room: self.thresholds[self.budget], gain: self.thresholds[0] };
        if let Some(state) = states.index(0, tree.top) {
            demands[state] = root.blends(weights);
        }
        for item in 0..tree.items() {
            for (level, state) in states.of(item) {
                for (units, next) in states.moves(tree, item, level) {
                    let added = self.unit(item).times(units).blends(weights);
                    demands[next] = std::array::from_fn(|blend| {
                        demands[next][blend].min(demands[state][blend] - added[blend])
                    });
                }
            }
        }
        demands
    }

    /// The lists, unless they take more than the `allowed` effort; and the effort spent.
    pub fn list(&self, allowed: u64, stop: &Stop) -> Result<(Option<Undominated>, u64)> {
        /// A move between states, with its share of their memory.
        const MOVE_EFFORT: u64 = 8 * TAIL_EFFORT;
        let tree = self.tree;
        let weights = self.weights();
        let states = States::new((0..=tree.items()).map(|item| tree.levels(item)));
        let moves = tree.caps.iter().enumerate().map(|(item, &cap)| {
            let levels = states.levels(item);
            (levels.end - levels.start) as f64 * (f64::from(cap) + 1.0)
        });
        let mut effort = (MOVE_EFFORT as f64 * moves.sum::<f64>()) as u64;
        if effort > allowed {
            return Ok((None, 0));
        }
        let demands = self.demands(&states);
        let mut lists = vec![Box::default(); states.count];
        for (_, state) in states.of(tree.items()) {
            lists[state] = Box::from([Tail::default()]);
        }
        let mut list = Vec::new();
        let mut moved = Vec::new();
        let mut merged = Vec::new();
        for item in (0..tree.items()).rev() {
            stop.check()?;
            for (level, state) in states.of(item) {
                list.clear();
                for (units, next) in states.moves(tree, item, level) {
                    let (pick, tails): (_, &[Tail]) = (self.unit(item).times(units), &lists[next]);
                    let added = pick.blends(weights);
                    let [priced, room, gain] = [0, 1, 2].map(|i| demands[state][i] - added[i]);
                    let tails = &tails[..tails.partition_point(|tail| room <= tail.room.into())];
                    let tails = &tails[tails.partition_point(|tail| gain > tail.gain.into())..];
                    let useful = tails.iter().filter(|tail| tail.blends(weights)[0] >= priced);
                    moved.clear();
                    moved.extend(useful.map(|tail| Tail {
                        room: tail.room + pick.room,
                        gain: tail.gain + pick.gain,
                    }));
                    effort += tails.len() as u64;
                    if !moved.is_empty() {
                        merge(&list, &moved, &mut merged);
                        std::mem::swap(&mut list, &mut merged);
                        effort += TAIL_EFFORT * list.len() as u64;
                    }
                    if effort > allowed {
                        return Ok((None, effort));
                    }
                }
                lists[state] = list[..].into();
            }
        }
        Ok((Some(Undominated { budget: self.budget, states, lists }), effort))
    }
}

impl Table for Undominated {
    fn bound<'a>(&'a self, _: &'a Tree, _: &'a Inequalities) -> Box<dyn Bound + 'a> {
        Box::new(self)
    }
}

/// The incumbent must be at the floor or above it.
impl Bound for &Undominated {
    fn is_dear(&self) -> bool {
        false
    }

    fn potential(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Potential {
        let Some(state) = self.states.index(item, node.level()) else { return Potential::Open };
        let list = &self.lists[state];
        let sums = node.sums();
        let room = incumbent.to_reach[self.budget] - sums[self.budget];
        let fitting = &list[..list.partition_point(|tail| tail.room >= room)];
        match fitting.last().map(|best| sums[0] + best.gain) {
            Some(gain) if gain >= incumbent.to_beat[0] => Potential::Open,
            Some(gain) if gain >= incumbent.to_reach[0] => Potential::Tie,
            _ => Potential::Nothing,
        }
    }
}

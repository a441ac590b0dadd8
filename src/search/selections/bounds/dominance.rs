//! Dominance among rows.
//!
//! One row *dominates* another if moving a unit to it from the other leaves any match a match, and makes
//! it better: by its gain, or else by the tie rule. So of two equal rows, the earlier dominates. A
//! selection that allows k such exchanges is not among the best k.
//!
//! Among thousands of items, only those near each other are compared. An order by worth puts like rows together.

use super::bound::{Bound, Build, Ground, Potential, Table, boxed};
use super::incumbent::Incumbent;
use crate::engine::signals::Stop;
use crate::search::goals::Answer;
use crate::search::language::exact::linear::{Coefficients, Origin};
use crate::search::plan::method::{Method, needs};
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;
use crate::search::selections::model::{Gain, Model};
use crate::search::store::order::Order;
use num_bigint::BigInt;
use std::cmp::Ordering;
use std::sync::OnceLock;

/// For more results than this, few selections allow enough exchanges.
const MOST_RESULTS: usize = 32;

/// More would take longer to compare than dominance is likely to save.
const MOST_ITEMS: usize = 1 << 16;

/// How many of the items before it each is compared with.
fn reach(items: usize) -> usize {
    ((1 << 18) / items.max(1)).max(64).min(items)
}

/// A sum, and whether a match stays one if it falls, and if it rises.
struct Sum<'a> {
    coefficients: &'a Coefficients,
    may_fall: bool,
    may_rise: bool,
}

/// It is better to take a unit from the first item, and give it to the second.
type Exchange = (u32, u32);

/// A row's sums in order, and its coefficients in them.
type Column<'a> = Vec<(usize, &'a BigInt)>;

pub(super) struct Exchanges<'a> {
    gain: Option<&'a Coefficients>,
    sums: Vec<Sum<'a>>,
    order: Order,
    rows: usize,
    k: usize,
    /// The nodes that a worker lets pass before it compares the items, which costs about as much.
    patience: u64,
    stop: Stop,
    /// By item: a few of its exchanges with earlier ones.
    by_item: OnceLock<Vec<Vec<Exchange>>>,
}

impl<'a> Exchanges<'a> {
    /// `None` unless all depends on linear sums.
    fn new(&Ground { model, order, settings, stop, .. }: &Ground<'a, '_>) -> Option<Self> {
        let k = model.outline.aim.top().unwrap_or(1) as usize;
        (order.items.len() <= MOST_ITEMS).then_some(())?;
        let tested =
            model.constraints.iter().filter(|each| each.origin != Origin::Implied).map(|each| {
                Some(Sum {
                    coefficients: &each.coefficients,
                    may_fall: each.least.is_none() && each.excluded.is_empty(),
                    may_rise: each.most.is_none() && each.excluded.is_empty(),
                })
            });
        let read = model.atoms.iter().map(|atom| {
            let coefficients = &atom.linear.as_ref()?.coefficients;
            Some(Sum { coefficients, may_fall: false, may_rise: false })
        });
        let sums: Vec<Sum> = tested.chain(read).collect::<Option<_>>()?;
        let terms: usize = sums.iter().map(|sum| sum.coefficients.len()).sum();
        Some(Self {
            gain: if let Gain::Linear(gain) = &model.gain {
                Some(&gain.coefficients)
            } else {
                None
            },
            sums,
            order: order.clone(),
            rows: model.outline.caps.len(),
            k,
            patience: ((terms + order.items.len() * reach(order.items.len())) / 64) as u64
                * settings.effort_per_entry,
            stop: stop.clone(),
            by_item: OnceLock::new(),
        })
    }

    fn dominates(&self, (row, column): (u32, &Column), (other, others): (u32, &Column)) -> bool {
        let zero = &BigInt::ZERO;
        let gain = |row| self.gain.and_then(|gain| gain.get(row)).unwrap_or(zero);
        let within = |column: &Column<'_>, sum: usize, value: &BigInt| {
            let place = column.binary_search_by_key(&sum, |term| term.0);
            value.cmp(place.map_or(zero, |place| column[place].1))
        };
        let allows = |sum: usize, change: Ordering| match change {
            Ordering::Less => self.sums[sum].may_fall,
            Ordering::Equal => true,
            Ordering::Greater => self.sums[sum].may_rise,
        };
        (gain(row), other) > (gain(other), row)
            && column.iter().all(|&(sum, value)| allows(sum, within(others, sum, value)))
            && others.iter().all(|&(sum, value)| allows(sum, within(column, sum, value).reverse()))
    }

    fn compare(&self) -> Vec<Vec<Exchange>> {
        let items = &self.order.items;
        let places = self.order.places(self.rows);
        let mut columns = vec![Column::new(); items.len()];
        for (index, sum) in self.sums.iter().enumerate() {
            for (row, value) in sum.coefficients.iter() {
                let column = columns.get_mut(places[*row as usize] as usize);
                if let Some(column) = column {
                    column.push((index, value));
                }
            }
        }
        let row = |item: u32| (items[item as usize].0, &columns[item as usize]);
        // A unit of a flipped item is one that its row does not have.
        let helps = |&(from, to): &Exchange| match (items[from as usize].1, items[to as usize].1) {
            (false, false) => self.dominates(row(to), row(from)),
            (true, true) => self.dominates(row(from), row(to)),
            _ => false,
        };
        let exchanges = |item: u32| {
            // Fewer exchanges only rule out less.
            let earlier =
                (0..item).rev().take(if self.stop.is_due() { 0 } else { reach(items.len()) });
            let both_ways = earlier.flat_map(|other| [(item, other), (other, item)]);
            both_ways.filter(helps).take(2 * self.k + 2).collect()
        };
        (0..items.len() as u32).map(exchanges).collect()
    }
}

impl Table for Exchanges<'_> {
    fn bound<'a>(&'a self, tree: &'a Tree, _: &'a Inequalities) -> Box<dyn Bound + 'a> {
        let patience = if self.by_item.get().is_some() { 0 } else { self.patience };
        Box::new(Follower { exchanges: self, tree, patience })
    }
}

struct Follower<'a> {
    exchanges: &'a Exchanges<'a>,
    tree: &'a Tree,
    patience: u64,
}

impl Bound for Follower<'_> {
    fn is_dear(&self) -> bool {
        false
    }

    /// It looks only at the item that was decided last. The others have had their turn.
    fn potential(&mut self, node: &Node, item: usize, _: &Incumbent) -> Potential {
        if self.patience > 0 || item == 0 {
            self.patience = self.patience.saturating_sub(1);
            return Potential::Open;
        }
        let last = match node.picks.last() {
            Some(&(picked, _)) if item == node.next_item(self.tree) => picked as usize,
            _ => item - 1,
        };
        let units = |item: u32| {
            let place = node.picks.binary_search_by_key(&item, |pick| pick.0);
            place.map_or(0, |place| node.picks[place].1)
        };
        let is_open =
            |&&(from, to): &&Exchange| units(from) > 0 && units(to) < self.tree.caps[to as usize];
        let exchanges = &self.exchanges.by_item.get_or_init(|| self.exchanges.compare())[last];
        if exchanges.iter().filter(is_open).count() < self.exchanges.k {
            Potential::Open
        } else {
            Potential::Nothing
        }
    }
}

pub(crate) const METHOD: Method<Model, Build> = Method {
    name: "dominance",
    serves: &[Answer::Best, Answer::Front],
    applies: |model| {
        let is_few = model.outline.aim.top().is_none_or(|top| top as usize <= MOST_RESULTS);
        needs(is_few && model.earlier.is_empty(), "the goal is not the best few")?;
        needs(model.aggregates.is_empty(), "some aggregate is not a sum")?;
        Ok("a row is not taken while one that is as good in every sum has room")
    },
    work: |ground| boxed(Exchanges::new(ground)),
};

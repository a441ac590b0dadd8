//! Bounds any formula: finds each atom's range over a subtree, and pushes the intervals through it.
//!
//! If a is in [2, 5] and b in [1, 4] under a node, then a / b is at most 5 there. This is loose, since one
//! selection need not have both ends, but it serves every formula.

use super::bound::{Bound, Build, Ground, Potential, Table, boxed};
use super::enclosure::Enclosure;
use super::extremes::Extremes;
use super::incumbent::Incumbent;
use super::planes::{MARGIN, Plane, Planes};
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::interval::Interval;
use crate::search::language::exact::pick::Pick;
use crate::search::plan::method::FIVE_GOALS;
use crate::search::plan::method::{Method, needs};
use crate::search::selections::model::Model;
use crate::search::selections::model::aggregate::{Aggregate, Kind};
use crate::search::selections::model::atom::Atom;
use crate::search::selections::model::form::Form;
use crate::search::selections::model::poly::Poly;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;
use crate::search::store::order::Order;
use std::sync::Arc;

/// A scaled sum is 1 at this many words.
const WORDS: f64 = (1u64 << 58) as f64;

/// How an atom's range is found. A polynomial here is the atom over `size`, as [`Planes`] wants it.
enum Source {
    Unknown,
    /// Its words are the columns `2 * index` and, negated, the next. It may be a product's logarithm.
    Linear {
        poly: Poly,
        size: f64,
        index: usize,
        is_whole: bool,
        is_logarithm: bool,
    },
    Quadratic {
        planes: [Arc<Planes>; 2],
        size: f64,
    },
    /// By item: the greatest index of a value from there on.
    Greatest(Vec<Option<u32>>),
    /// Whether every item brings a value of its own.
    Distinct(bool),
}

pub(super) struct Ranges<'a> {
    model: &'a Model,
    rows: Vec<u32>,
    sources: Vec<Source>,
    extremes: Extremes,
}

/// The logarithm of a product of positive values, over the rows; and a bound on its size.
fn logarithm(product: &Aggregate, rows: usize, units: u64) -> Option<(Poly, f64)> {
    let ln =
        |(_, around): &(_, Interval)| Some(libm::log(around.low)).filter(|ln| ln.abs() < 600.0);
    let lns = product.values.iter().map(ln).collect::<Option<Vec<f64>>>()?;
    let units = units as f64 + product.always.iter().map(|pick| f64::from(pick.1)).sum::<f64>();
    let size = (units + 1.0) * lns.iter().fold(1.0, |largest, ln| ln.abs().max(largest));
    let constant = product
        .always
        .iter()
        .map(|&(index, units)| lns[index as usize] * f64::from(units) / size)
        .sum();
    let mut poly = Poly { constant, linear: vec![0.0; rows], pairs: Vec::new() };
    for &(row, index) in product.cells.iter() {
        poly.linear[row as usize] = lns[index as usize] / size;
    }
    Some((poly, size))
}

impl<'a> Ranges<'a> {
    /// `atoms` are the model's, over the items.
    pub fn new(
        model: &'a Model,
        atoms: &[Atom],
        order: &Order,
        tree: &Tree,
        stop: &Stop,
    ) -> Result<Self> {
        let mut columns = Vec::<Vec<i64>>::new();
        let origin = order.origin(&model.outline.caps);
        let mut linear = |poly: Poly, size, is_whole, is_logarithm| {
            columns.extend([1.0, -1.0].map(|sign| {
                poly.linear.iter().map(|value| (sign * value * WORDS).ceil() as i64).collect()
            }));
            Source::Linear { poly, size, index: columns.len() / 2 - 1, is_whole, is_logarithm }
        };
        let mut sources = Vec::new();
        for (index, atom) in atoms.iter().enumerate() {
            stop.check()?;
            let form = Form::of(&Formula(vec![Op::Atom(index)]), atoms, tree.most_units().max(1));
            let scaled = form.and_then(|form| {
                if let Form::Sum(sum) = form { Some((sum.scaled(atoms)?, sum.size)) } else { None }
            });
            sources.push(match scaled {
                None => Source::Unknown,
                Some((poly, size)) if poly.pairs.is_empty() => {
                    linear(poly, size, atom.is_plain(), false)
                }
                Some((poly, size)) => Source::Quadratic {
                    planes: [1.0, -1.0].map(|sign| Planes::new(&poly, sign)),
                    size,
                },
            });
        }
        let rows = Vec::from_iter(order.items.iter().map(|item| item.0));
        for aggregate in &model.aggregates {
            sources.push(match aggregate.kind {
                Kind::Product => logarithm(aggregate, model.outline.caps.len(), 3 * model.sizes.1)
                    .map_or(Source::Unknown, |(poly, size)| {
                        linear(poly.moved(&origin, &order.items), size, false, true)
                    }),
                _ if !origin.is_empty() => Source::Unknown,
                Kind::Distinct => Source::Distinct(
                    aggregate.values.len() == aggregate.cells.len()
                        && aggregate.always.is_empty()
                        && rows.iter().all(|&row| aggregate.index(row).is_some()),
                ),
                Kind::Greatest => {
                    let mut greatest = vec![None; rows.len() + 1];
                    for item in (0..rows.len()).rev() {
                        greatest[item] = greatest[item + 1].max(aggregate.index(rows[item]))
                    }
                    Source::Greatest(greatest)
                }
            });
        }
        let extremes =
            Extremes::new(tree, &Vec::from_iter(columns.iter().map(Vec::as_slice)), 1, stop)?;
        Ok(Self { model, rows, sources, extremes })
    }
}

impl Table for Ranges<'_> {
    fn bound<'a>(&'a self, tree: &'a Tree, _: &'a Inequalities) -> Box<dyn Bound + 'a> {
        let planes = |source: &'a Source| {
            if let Source::Quadratic { planes, .. } = source { &planes[..] } else { &[] }
        };
        let planes = self
            .sources
            .iter()
            .flat_map(planes)
            .map(|planes| Plane::new(planes.clone(), tree))
            .collect();
        Box::new(Follower {
            ranges: self,
            tree,
            planes,
            enclosure: Default::default(),
            reach: Default::default(),
            rows: Default::default(),
            digest: Default::default(),
            scratch: Default::default(),
            effort: 0,
        })
    }
}

struct Follower<'a> {
    ranges: &'a Ranges<'a>,
    tree: &'a Tree,
    planes: Vec<Plane<'a>>,
    enclosure: Enclosure<1>,
    /// By column: the most that a tail adds.
    reach: Vec<f64>,
    rows: Vec<Pick>,
    digest: Vec<Pick>,
    scratch: Vec<(f64, u32)>,
    effort: u64,
}

impl Follower<'_> {
    fn enclose_atoms(&mut self, node: &Node, item: usize) {
        let Ranges { model, rows, sources, extremes } = self.ranges;
        let tree = self.tree;
        let (least, most) = tree.sizes(node.level());
        self.reach.clear();
        extremes.all(tree, item, node.level(), |_, words| {
            self.reach.push(words as f64 / WORDS + MARGIN);
            true
        });
        self.rows.clear();
        self.rows.extend(node.picks.iter().map(|&(item, units)| (rows[item as usize], units)));
        self.enclosure.atoms.clear();
        let mut planes = self.planes.iter_mut();
        for (index, source) in sources.iter().enumerate() {
            let aggregate =
                index.checked_sub(model.atoms.len()).map(|index| &model.aggregates[index]);
            self.digest.clear();
            for each in aggregate.iter().filter(|each| each.kind != Kind::Product) {
                each.digest(&self.rows, &mut self.digest);
            }
            let range = match (source, aggregate, self.digest.first()) {
                (&Source::Linear { ref poly, size, index, is_whole, is_logarithm }, ..) => {
                    let head = poly.value(&node.picks);
                    let low = (head - self.reach[2 * index + 1]) * size;
                    let high = (head + self.reach[2 * index]) * size;
                    match (is_whole, is_logarithm) {
                        (true, _) => Interval { low: low.ceil(), high: high.floor() },
                        (_, true) => Interval::outward(libm::exp(low), libm::exp(high)),
                        _ => Interval { low, high },
                    }
                }
                (Source::Quadratic { size, .. }, ..) => {
                    let mut most = || {
                        planes.next().expect("two planes").most(node, item, &mut self.scratch)
                            * size
                    };
                    Interval { high: most(), low: -most() }
                }
                (Source::Greatest(later), Some(aggregate), Some(&(own, _))) => {
                    let around = |index: u32| aggregate.values[index as usize].1;
                    Interval {
                        low: around(own).low,
                        high: around(later[item].unwrap_or(0).max(own)).high,
                    }
                }
                (&Source::Distinct(is_fresh), _, Some(&(own, _))) => Interval {
                    low: f64::from(own + u32::from(is_fresh && least > 0)),
                    high: f64::from(own) + most.min((tree.items() - item) as u64) as f64,
                },
                _ => Interval::UNKNOWN,
            };
            self.enclosure.atoms.push(range.into());
        }
    }
}

impl Bound for Follower<'_> {
    fn potential(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Potential {
        let model = self.ranges.model;
        self.effort += 60
            + 30 * self.ranges.sources.len() as u64
            + 2 * (self.planes.len() * (self.tree.items() - item)) as u64;
        self.enclose_atoms(node, item);
        if self.enclosure.passes(model, incumbent.target()).possibly & 1 == 0 {
            return Potential::Nothing;
        }
        let gain = self.enclosure.stacks.numbers.first();
        if gain.is_some_and(|gain| gain.high[0] <= incumbent.at_most) {
            Potential::Tie
        } else {
            Potential::Open
        }
    }

    fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.effort)
    }
}

pub(crate) const METHOD: Method<Model, Build> = Method {
    name: "intervals",
    serves: FIVE_GOALS,
    applies: |model| {
        needs(model.has_formula_to_bound(), "no formula needs it")?;
        Ok("the range of each aggregate is pushed through the formulas")
    },
    work: |ground| {
        let Ground { model, order, tree, stop, .. } = *ground;
        boxed([Ranges::new(model, ground.atoms(), order, tree, stop)?])
    },
};

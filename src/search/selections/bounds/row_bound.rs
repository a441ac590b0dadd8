//! Bounds a [`Form`] by [`Planes`]. Once the threshold t is fixed, a ratio is no harder than a sum.
//!
//! a / b ≥ t says a − t·b ≥ 0. For a / √b ≥ t, b has a least value and, since a has a greatest, a
//! greatest one too. Between those, √b is no less than its chord. And if a is linear, a² − t²·b ≥ 0 is one
//! quadratic, whose row bound sees how the two go together. It has to be made again as t rises.

use super::bound::{Bound, Build, Ground, Potential, Table, boxed};
use super::incumbent::Incumbent;
use super::planes::{MARGIN, Plane, Planes, best_sum};
use crate::search::plan::method::FIVE_GOALS;
use crate::search::plan::method::{Method, needs};
use crate::search::selections::model::Model;
use crate::search::selections::model::atom::Atom;
use crate::search::selections::model::form::Form;
use crate::search::selections::model::poly::Poly;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;
use std::sync::{Arc, Mutex, PoisonError};

/// The most cells of a matrix for which planes are made again, so that a stop is noticed.
const MOST_SQUARED: usize = 1 << 20;

enum Shape {
    Sum,
    /// √a if the sign is 1, and −√(−a) if it is −1.
    Root(f64),
    /// With b's size, and planes above −b and above b.
    Ratio {
        rooted: bool,
        size: f64,
        planes: [Arc<Planes>; 2],
    },
}

pub(super) struct Demand {
    a: Arc<Planes>,
    size: f64,
    shape: Shape,
    /// What the form must reach; `None` for the incumbent's gain.
    threshold: Option<f64>,
    /// The latest planes above a² − t²·b, and their t.
    squared: Mutex<(f64, Option<Arc<Planes>>)>,
}

/// Above a² − t²·b, scaled to within ±1.
fn squared(a: &Poly, t: f64, b: &Poly) -> Arc<Planes> {
    let linear = a.linear.iter().map(|term| 2.0 * a.constant * term).collect();
    let pairs = a.linear.iter().flat_map(|i| a.linear.iter().map(move |j| 2.0 * i * j)).collect();
    let mut poly = Poly { constant: a.constant * a.constant, linear, pairs };
    poly.add(-t * t, b);
    Planes::new(&poly, 1.0 / (1.0 + t * t))
}

impl Demand {
    pub fn new(form: Form, threshold: Option<f64>, atoms: &[Atom]) -> Option<Self> {
        let (a, sign, shape) = match form {
            Form::Sum(a) => (a, 1.0, Shape::Sum),
            Form::Root { a, negative: true } => (a, -1.0, Shape::Root(-1.0)),
            Form::Root { a, .. } => (a, 1.0, Shape::Root(1.0)),
            Form::Ratio { a, b, rooted } => {
                let poly = b.scaled(atoms)?;
                (
                    a,
                    1.0,
                    Shape::Ratio {
                        rooted,
                        size: b.size,
                        planes: [-1.0, 1.0].map(|sign| Planes::new(&poly, sign)),
                    },
                )
            }
        };
        Some(Self {
            a: Planes::new(&a.scaled(atoms)?, sign),
            size: a.size,
            shape,
            threshold,
            squared: Mutex::default(),
        })
    }
}

impl Table for Demand {
    fn bound<'a>(&'a self, tree: &'a Tree, _: &'a Inequalities) -> Box<dyn Bound + 'a> {
        let b = if let Shape::Ratio { planes, .. } = &self.shape { &planes[..] } else { &[] };
        let b = b.iter().map(|planes| Plane::new(planes.clone(), tree)).collect();
        let (t, squared) = self.squared.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Box::new(Follower {
            demand: self,
            tree,
            a: Plane::new(self.a.clone(), tree),
            squared: (t, squared.map(|planes| Plane::new(planes, tree))),
            stale_nodes: 0,
            b,
            scratch: Vec::new(),
            effort: 0,
        })
    }
}

struct Follower<'a> {
    demand: &'a Demand,
    tree: &'a Tree,
    a: Plane<'a>,
    b: Vec<Plane<'a>>,
    squared: (f64, Option<Plane<'a>>),
    /// The nodes since its t fell behind.
    stale_nodes: usize,
    scratch: Vec<(f64, u32)>,
    effort: u64,
}

impl Follower<'_> {
    /// Whether a + `factor` × (the polynomial of `b[side]`) is surely below `least`.
    fn is_below(
        &mut self,
        node: &Node,
        item: usize,
        (side, factor): (usize, f64),
        least: f64,
    ) -> bool {
        let head = self.a.fit(node, item) + factor * self.b[side].fit(node, item);
        let heights = self.a.heights.iter().zip(&self.b[side].heights).map(|(a, b)| a + factor * b);
        let most = head + best_sum(heights, self.tree, (item, node.level()), &mut self.scratch);
        factor.is_finite() && most + MARGIN * (1.0 + factor + least.abs()) < least
    }

    /// Whether a² − t²·b is surely negative, by planes for this t or a lesser one.
    fn is_square_below(&mut self, node: &Node, item: usize, t: f64, b: &Poly) -> bool {
        let a = &self.demand.a.poly;
        let (made_for, plane) = &mut self.squared;
        let applies =
            a.pairs.is_empty() && (1..=MOST_SQUARED).contains(&b.pairs.len()) && t < 1e100;
        if applies && t > *made_for {
            // New planes cost about as much as eight nodes for each item.
            self.stale_nodes += 1;
            if self.stale_nodes > 8 * a.linear.len().saturating_sub(16) {
                let mut latest = self.demand.squared.lock().unwrap_or_else(PoisonError::into_inner);
                if latest.0 < t {
                    *latest = (t, Some(squared(a, t, b)));
                    self.effort += 40 * b.pairs.len() as u64;
                }
                *made_for = latest.0;
                self.stale_nodes = 0;
                *plane = latest.1.clone().map(|planes| Plane::new(planes, self.tree));
            }
        }
        let plane = plane.as_mut().filter(|_| *made_for <= t);
        plane.is_some_and(|plane| plane.most(node, item, &mut self.scratch) < 0.0)
    }

    fn falls_short(&mut self, node: &Node, item: usize, t: f64) -> bool {
        let Demand { size, shape, .. } = self.demand;
        match *shape {
            Shape::Sum => self.a.most(node, item, &mut self.scratch) < t / size,
            Shape::Root(sign) => {
                t * sign >= 0.0 && self.a.most(node, item, &mut self.scratch) < t * t.abs() / size
            }
            Shape::Ratio { rooted: false, size: b_size, .. } => {
                let factor = (usize::from(t < 0.0), t.abs() * b_size / size);
                self.is_below(node, item, factor, 0.0)
                    && self.b[0].most(node, item, &mut self.scratch) < 0.0
            }
            Shape::Ratio { size: b_size, ref planes, .. } if t > 0.0 => {
                let t = t * b_size.sqrt() / size;
                if self.is_square_below(node, item, t, &planes[1].poly) {
                    return true;
                }
                let low = (-self.b[0].most(node, item, &mut self.scratch)).max(0.0).sqrt();
                let high = self.a.most(node, item, &mut self.scratch) / t;
                let slope = t / (low + high);
                high < low || self.is_below(node, item, (0, slope), slope * low * high)
            }
            Shape::Ratio { .. } => false,
        }
    }
}

impl Bound for Follower<'_> {
    fn potential(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Potential {
        let t = self.demand.threshold.unwrap_or(incumbent.floor);
        self.effort += (1 + self.b.len() as u64) * (60 + 2 * (self.tree.items() - item) as u64);
        if t.is_finite() && self.falls_short(node, item, t) {
            Potential::Nothing
        } else {
            Potential::Open
        }
    }

    fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.effort)
    }
}

pub(crate) const METHOD: Method<Model, Build> = Method {
    name: "row bound",
    serves: FIVE_GOALS,
    applies: |model| {
        needs(model.has_formula_to_bound(), "no formula needs it")?;
        Ok("in a quadratic or a ratio, each row is credited with its best partners")
    },
    work: build,
};

/// For the gain and each test that is not linear: forms, and what each must reach; `None` for the
/// incumbent's gain.
pub(super) fn demanded(ground: &Ground) -> Vec<Vec<(Form, Option<f64>)>> {
    let model = ground.model;
    let atoms = ground.atoms();
    let units = ground.tree.most_units();
    let of_gain = |gain| {
        let form = Form::of(gain, atoms, units).filter(|_| model.second.is_none());
        Vec::from_iter(form.map(|form| (form, None)))
    };
    let of_test = |test| {
        let forms = Form::demanded_by(test, atoms, units).into_iter();
        forms.map(|(form, least)| (form, Some(least))).collect()
    };
    let gain = model.unbounded_formula().map(of_gain);
    gain.into_iter().chain(model.conditions.iter().map(of_test)).collect()
}

fn build<'a>(ground: &Ground<'a, '_>) -> crate::Result<Vec<Box<dyn Table + 'a>>> {
    /// Each is asked at every node.
    const MOST_DEMANDS: usize = 7;
    let mut demands = Vec::new();
    let mut is_covered = true;
    let atoms = ground.atoms();
    for forms in demanded(ground) {
        ground.stop.check()?;
        let before = demands.len();
        let new = forms.into_iter().filter_map(|(form, least)| Demand::new(form, least, atoms));
        demands.extend(new.take(MOST_DEMANDS - before));
        is_covered &= demands.len() > before;
    }
    ground.has_row_bound_for_all.set(is_covered);
    boxed(demands)
}

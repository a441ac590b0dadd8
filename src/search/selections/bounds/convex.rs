//! The continuous relaxation of a convex quadratic cost, such as a variance.
//!
//! Each linear test gets a variable for its sum, and a steep penalty on the square of their difference. That
//! changes the cost of no match, and leaves only a box for the [program](super::box_program).
//!
//! The relaxation would spread itself thinly over many rows. But x² = x for a row that is taken once at most,
//! so as much of the diagonal is made linear as leaves the cost convex (Hammer and Rubin, 1970).

use super::bound::{Bound, Build, Ground, Potential, Table, boxed};
use super::box_program::BoxProgram;
use super::cholesky::Cholesky;
use super::incumbent::Incumbent;
use super::planes::MARGIN;
use super::row_bound::demanded;
use crate::engine::signals::Stop;
use crate::search::plan::method::FIVE_GOALS;
use crate::search::plan::method::{Method, needs};
use crate::search::selections::model::Model;
use crate::search::selections::model::form::Form;
use crate::search::selections::model::poly::Poly;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Preparing is cubic in them, and takes about a second.
const MOST_ITEMS: usize = 1200;
const MOST_GROUPS: usize = 32;
/// With the cost and the sums within ±1, this leaves the bound short by a millionth or so.
const PENALTY: f64 = 1000.0;

pub(crate) const METHOD: Method<Model, Build> = Method {
    name: "convex relaxation",
    serves: FIVE_GOALS,
    applies: |model| {
        needs(model.atoms.iter().any(|atom| atom.linear.is_none()), "there is no quad")?;
        needs(model.outline.caps.len() <= MOST_ITEMS, "there are too many rows")?;
        Ok("if a quadratic cost is convex, its least over fractions of rows is a bound")
    },
    work: |ground| {
        boxed(demanded(ground).into_iter().flatten().filter_map(|each| Cost::new(each, ground)))
    },
};

struct Cost {
    /// Over its `size`, so within ±1.
    poly: Poly,
    size: f64,
    /// Whether the form is minus its root, and not just minus it.
    is_rooted: bool,
    /// What the form must reach; `None` for the incumbent's gain.
    threshold: Option<f64>,
    /// The nodes that cheaper bounds have left open. It is prepared once those have cost about as much.
    questions: AtomicUsize,
    stop: Stop,
    /// `None` if the cost is not convex.
    relaxation: OnceLock<Option<Relaxation>>,
}

impl Cost {
    fn new((form, threshold): (Form, Option<f64>), ground: &Ground) -> Option<Self> {
        let (sum, is_rooted) = match form {
            Form::Sum(sum) => (sum, false),
            Form::Root { a, negative: true } => (a, true),
            _ => return None,
        };
        let mut poly = Poly::default();
        poly.add(if is_rooted { 1.0 } else { -1.0 }, &sum.scaled(ground.atoms())?);
        let mut diagonal = poly.pairs.iter().step_by(poly.linear.len() + 1);
        let may_be_convex =
            diagonal.clone().all(|&cell| cell >= 0.0) && diagonal.any(|&cell| cell > 0.0);
        let stop = ground.stop.clone();
        may_be_convex.then_some(Self {
            poly,
            size: sum.size,
            is_rooted,
            threshold,
            questions: Default::default(),
            stop,
            relaxation: Default::default(),
        })
    }
}

/// By item: what to add to the diagonal, as little as keeps the matrix positive definite.
///
/// If Cholesky's method succeeds in floating point with `doubt` taken off the diagonal, the matrix is so
/// (Rump, 2006).
fn diagonal_shifts(poly: &Poly, caps: &[u32], stop: &Stop) -> Option<Vec<f64>> {
    const BISECTIONS: i32 = 5;
    let n = caps.len();
    let mut factors = Cholesky::default();
    let doubt = 4.0 * (n + 2) as f64 * f64::EPSILON * poly.pairs.iter().step_by(n + 1).sum::<f64>();
    let is_definite = |factors: &mut Cholesky, shifts: &[f64]| {
        !stop.is_due()
            && factors.factor(n, |i, j| {
                poly.pairs[i * n + j] + if i == j { shifts[i] - doubt } else { 0.0 }
            })
    };
    let mut shifts = vec![4.0 * doubt; n];
    is_definite(&mut factors, &shifts).then_some(())?;
    // The most that each cell could give up alone: in a factor model, about its row's own variance.
    let spare =
        |item: usize| if caps[item] == 1 { 1.0 / factors.inverse_diagonal(n, item) } else { 0.0 };
    let spare = Vec::from_iter((0..n).map(spare));
    for share in (1..=BISECTIONS).map(|bisection| 0.5f64.powi(bisection)) {
        let lower =
            Vec::from_iter(shifts.iter().zip(&spare).map(|(shift, spare)| shift - share * spare));
        if is_definite(&mut factors, &lower) {
            shifts = lower;
        }
    }
    Some(shifts)
}

/// A convex function of the items and of some sums, which is at most the cost where the sums are right.
struct Relaxation {
    poly: Poly,
    /// By sum: the factor that brings it within ±1. The inequalities come first, then the size and the groups.
    scales: Vec<f64>,
}

impl Relaxation {
    fn new(
        Cost { poly: cost, stop, .. }: &Cost,
        tree: &Tree,
        inequalities: &Inequalities,
    ) -> Option<Self> {
        let n = tree.items();
        let shifts = diagonal_shifts(cost, &tree.caps, stop)?;
        let terms = |words: &[i64]| {
            Vec::from_iter((0..).zip(words.iter().copied()).filter(|term| term.1 != 0))
        };
        let mut sums = Vec::from_iter(inequalities.all.iter().map(|each| terms(&each.words)));
        let starts =
            std::iter::successors(Some(0), |&item| Some(tree.after(item)).filter(|&next| next < n));
        let groups = starts.map(|start| start..tree.after(start)).filter(|group| group.len() > 1);
        let counted = std::iter::once(0..n).chain(groups.take(MOST_GROUPS));
        sums.extend(counted.map(|items| items.map(|item| (item as u32, 1)).collect()));

        let all = n + sums.len();
        let mut poly =
            Poly { constant: cost.constant, linear: vec![0.0; all], pairs: vec![0.0; all * all] };
        // A shift adds a multiple of x · (x − cap), which is never positive, and is 0 if the cap is 1.
        for (item, shift) in shifts.into_iter().enumerate() {
            poly.pairs[item * all..][..n].copy_from_slice(cost.row(item as u32));
            poly.pairs[item * all + item] += shift;
            poly.linear[item] = cost.linear[item] - 0.5 * shift * f64::from(tree.caps[item]);
        }
        let mut scales = Vec::new();
        for (terms, own) in sums.iter().zip(n..) {
            let largest = terms.iter().map(|term| term.1.abs()).fold(1, i64::max);
            let scale = 1.0 / (largest as f64 * tree.most_units().max(1) as f64);
            let terms = terms.iter().map(|&(item, word)| (item as usize, word as f64 * scale));
            let difference = Vec::from_iter(terms.chain([(own, -1.0)]));
            for (i, a) in &difference {
                for (j, b) in difference.iter() {
                    poly.pairs[i * all + j] += PENALTY * a * b;
                }
            }
            scales.push(scale);
        }
        Some(Self { poly, scales })
    }
}

impl Table for Cost {
    fn bound<'a>(&'a self, tree: &'a Tree, inequalities: &'a Inequalities) -> Box<dyn Bound + 'a> {
        Box::new(Follower { cost: self, tree, inequalities, program: BoxProgram::default() })
    }
}

struct Follower<'a> {
    cost: &'a Cost,
    tree: &'a Tree,
    inequalities: &'a Inequalities,
    program: BoxProgram,
}

impl<'a> Follower<'a> {
    fn relaxation(&self) -> Option<&'a Relaxation> {
        let Cost { questions, relaxation, .. } = self.cost;
        let is_earned = relaxation.get().is_some()
            || questions.fetch_add(1, Relaxed) >= self.tree.items().pow(2) / 16;
        is_earned.then_some(())?;
        relaxation.get_or_init(|| Relaxation::new(self.cost, self.tree, self.inequalities)).as_ref()
    }

    /// Makes the box that holds every match under the node's children from `item` on.
    fn enclose(&mut self, node: &Node, item: usize, thresholds: &[i64], scales: &[f64]) {
        /// More than the rounding of a sum.
        const SLACK: f64 = 1e-12;
        let tree = self.tree;
        let ends = &mut self.program.ends;
        ends.clear();
        ends.resize(item, (0.0, 0.0));
        for &(item, units) in node.picks.iter() {
            ends[item as usize] = (units.into(), units.into());
        }
        ends.extend(tree.caps[item..].iter().map(|&cap| (0.0, cap.into())));
        let size = (tree.sizes(tree.top).0 as f64, f64::INFINITY);
        let sums = thresholds.iter().map(|&least| (least as f64, f64::INFINITY)).chain([size]);
        for ((least, most), scale) in sums.chain(std::iter::repeat((0.0, 1.0))).zip(scales) {
            ends.push(((least * scale).clamp(-1.0, 1.0) - SLACK, (most * scale).min(1.0) + SLACK));
        }
    }
}

impl Bound for Follower<'_> {
    fn potential(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Potential {
        let t = self.cost.threshold.unwrap_or(incumbent.floor);
        let Some(Relaxation { poly, scales }) = t.is_finite().then(|| self.relaxation()).flatten()
        else {
            return Potential::Open;
        };
        self.enclose(node, item, &incumbent.to_reach, scales);
        // At a match, and at a point of at most twice the units, the sizes of the tangent plane's terms add
        // up to less than `magnitude`. Each of its sums rounds at most once for each variable.
        let units = self.tree.most_units() as f64;
        let magnitude = 16.0 * (1.0 + PENALTY * scales.len() as f64);
        let margin = MARGIN + poly.linear.len() as f64 * f64::EPSILON * magnitude;
        let affordable = -t * if self.cost.is_rooted { t.abs() } else { 1.0 } / self.cost.size;
        let is_too_dear =
            self.program.is_above(poly, affordable + margin * (1.0 + affordable.abs()))
                && self.program.point[..self.tree.items()].iter().sum::<f64>() <= 2.0 * units;
        if is_too_dear { Potential::Nothing } else { Potential::Open }
    }

    fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.program.effort)
    }
}

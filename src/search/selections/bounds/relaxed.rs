//! Solves the linear relaxation again at each node. It is dear, and sees what fixed prices cannot:
//! how hundreds of sparse tests bear on each other.

use super::bound::{Bound, Ground, Potential, Table};
use super::incumbent::Incumbent;
use super::program::Program;
use super::simplex::Simplex;
use crate::engine::signals::Stop;
use crate::search::selections::model::Gain;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;

/// After this many pivots a worker goes back to the root's tableau, so that rounding cannot pile up.
const FRESH_PIVOTS: u64 = 4000;
const MOST_EFFORT: u64 = 20_000_000;

pub(super) struct Relaxed {
    program: Program,
    root: Simplex,
}

impl Relaxed {
    pub fn new(program: Program, stop: &Stop) -> Self {
        let mut root = Simplex::new(&program);
        root.solve(&program, f64::NEG_INFINITY, &|simplex| {
            simplex.effort < 10 * MOST_EFFORT && !stop.is_due()
        });
        root.effort = 0;
        root.pivots = 0;
        Self { program, root }
    }
}

impl Table for Relaxed {
    fn bound<'a>(&'a self, _: &'a Tree, inequalities: &'a Inequalities) -> Box<dyn Bound + 'a> {
        let simplex = self.root.clone();
        let reduced = Vec::new();
        Box::new(Solver {
            shared: self,
            inequalities,
            simplex,
            reduced,
            version: 0,
            thresholds: [f64::NEG_INFINITY; 2],
            last: Potential::Nothing,
        })
    }
}

struct Solver<'a> {
    shared: &'a Relaxed,
    inequalities: &'a Inequalities,
    simplex: Simplex,
    reduced: Vec<f64>,
    /// The incumbent's version, and the scaled gains that reach it and beat it.
    version: u64,
    thresholds: [f64; 2],
    last: Potential,
}

impl Bound for Solver<'_> {
    fn potential(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Potential {
        let program = &self.shared.program;
        if self.version != incumbent.version {
            let sum =
                |beat| self.inequalities.ceiling_sum(0, &incumbent.entry.as_ref()?.gain, beat);
            self.thresholds = [false, true]
                .map(|beat| sum(beat).map_or(f64::NEG_INFINITY, |sum| program.scale.of(&sum)));
            self.version = incumbent.version;
            self.last = Potential::Nothing;
        }
        if self.simplex.pivots > FRESH_PIVOTS {
            self.simplex = self.shared.root.clone();
            self.last = Potential::Nothing;
        }
        let ranges = self.simplex.ranges();
        ranges[..item].fill((0.0, 0.0));
        for &(picked, units) in node.picks.iter() {
            ranges[picked as usize] = (units.into(), units.into());
        }
        for (range, &cap) in ranges.iter_mut().zip(&program.caps).skip(item) {
            *range = (0.0, cap);
        }
        self.simplex.effort += program.caps.len() as u64;
        if self.last == Potential::Open && self.simplex.is_in_range() {
            return self.last;
        }
        let [reach, beat] = self.thresholds;
        let most = self.simplex.effort + MOST_EFFORT;
        let (weight, prices) =
            self.simplex.solve(program, reach - 1e-7, &|simplex| simplex.effort < most);
        let (bound, _) = program.bound(weight, &prices, self.simplex.ranges(), &mut self.reduced);
        self.simplex.effort +=
            prices.iter().map(|price| program.limits[price.0].terms.len() as u64).sum::<u64>()
                + 4 * program.caps.len() as u64;
        self.last = match weight {
            0.0 if bound < 0.0 => Potential::Nothing,
            1.0 if bound < reach => Potential::Nothing,
            1.0 if bound < beat => Potential::Tie,
            _ => Potential::Open,
        };
        self.last
    }

    fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.simplex.effort)
    }
}

/// The bound with its name, if this is a pass of deepening that asks for it.
pub(crate) fn for_pass(ground: &Ground) -> Option<(&'static str, Box<dyn Table>)> {
    let Ground { model, order, tree, settings, stop, .. } = *ground;
    let (Gain::Linear(gain), true) = (&model.gain, settings.relax_nodes) else { return None };
    Some((
        "prices at each node",
        Box::new(Relaxed::new(Program::new(model, gain, order, tree), stop)),
    ))
}

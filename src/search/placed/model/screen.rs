//! Whether objects, or whole subtrees, may matter: from a program's registers and the best so far.
//!
//! The program gives an interval for each test and for the gain. If the best so far is 50 and a subtree's gain
//! is in [30, 48], nothing in it can matter.

use super::definition::Placed;
use super::program::{Program, Register, Scale};
use crate::engine::top::Cutoff;
use crate::number::Value;
use crate::search::goals::Entry;
use crate::search::goals::staircase::Staircase;
use crate::search::language::exact::interval::{Intervals, Truth};
use std::sync::Arc;

/// A copy of the cutoff, in the scale of the gain. It may be out of date, which only prunes less.
pub(crate) struct Target {
    version: u64,
    scale: Scale,
    /// A gain below the first cannot reach the cutoff's, and one below the second cannot beat it.
    to_reach: f64,
    to_beat: f64,
    path: Vec<u32>,
    pub front: Option<Arc<Staircase>>,
}

impl Target {
    pub fn new(scale: Scale) -> Self {
        Self {
            version: 0,
            scale,
            to_reach: f64::NEG_INFINITY,
            to_beat: f64::NEG_INFINITY,
            path: Vec::new(),
            front: None,
        }
    }

    #[inline]
    pub fn refresh(&mut self, cutoff: &Cutoff<Entry>, model: &Placed) {
        if cutoff.version() != self.version {
            self.version = cutoff.version();
            if let Some(entry) = cutoff.get() {
                self.aim_at(&entry, model);
            }
        }
    }

    fn aim_at(&mut self, entry: &Entry, model: &Placed) {
        self.path = model.path(&entry.picks);
        self.path.push(model.space.nothing() as u32);
        (self.to_reach, self.to_beat) = match (self.scale, &entry.gain) {
            (Scale::Exact { denominator, .. }, gain @ Value::Exact(..)) => {
                let held = gain.clone().times(Value::whole(denominator));
                (-held.clone().negated().floor().to_f64(), held.floor().to_f64() + 1.0)
            }
            (Scale::Exact { .. }, _) => (f64::NEG_INFINITY, f64::NEG_INFINITY),
            (_, gain) => (gain.to_f64().next_down(), gain.to_f64().next_down()),
        };
    }

    /// The least gain that matters under this node. If all of it comes after the cutoff, a tie loses.
    #[inline]
    pub fn floor(&self, path: &[u32]) -> f64 {
        let differing = path.iter().zip(&self.path).find(|(ours, theirs)| ours != theirs);
        if differing.is_some_and(|(ours, theirs)| ours > theirs) {
            self.to_beat
        } else {
            self.to_reach
        }
    }
}

/// A program, what its registers mean, and room to run it on `N` objects.
pub(crate) struct Screen<'a, const N: usize> {
    pub program: &'a Program,
    conditions: &'a [Register],
    gains: &'a [Register],
    pub registers: Vec<Intervals<N>>,
}

impl<'a, const N: usize> Screen<'a, N> {
    pub fn new(program: &'a Program, conditions: &'a [Register], gains: &'a [Register]) -> Self {
        Self { program, conditions, gains, registers: program.registers() }
    }

    /// Puts the atoms of one object in a lane.
    #[inline(always)]
    pub fn load(
        &mut self,
        lane: usize,
        atoms: &[crate::search::language::exact::interval::Interval],
    ) {
        for &(atom, register) in &self.program.inputs {
            let register = &mut self.registers[register];
            register.low[lane] = atoms[atom].low;
            register.high[lane] = atoms[atom].high;
        }
    }

    /// The first gain, once the program has run.
    #[inline(always)]
    pub fn gain(&self) -> Option<&Intervals<N>> {
        self.gains.first().map(|&gain| &self.registers[gain])
    }

    /// Whether each lane passes the conditions, with gains that are defined and may matter.
    #[inline(always)]
    pub fn run(&mut self, floor: f64, front: Option<&Staircase>) -> Truth {
        self.program.run(&mut self.registers);
        let (mut least, mut most) = ([1.0f64; N], [1.0f64; N]);
        for test in self.conditions.iter().map(|&test| &self.registers[test]) {
            for lane in 0..N {
                least[lane] *= test.low[lane];
                most[lane] *= test.high[lane];
            }
        }
        if let Some(gain) = self.gain() {
            for lane in 0..N {
                most[lane] = if gain.high[lane] < floor { 0.0 } else { most[lane] };
                least[lane] =
                    if gain.low[lane] <= gain.high[lane] { least[lane] * most[lane] } else { 0.0 };
            }
        }
        if most.iter().fold(0, |any, truth| any | truth.to_bits() << 1) == 0 {
            return Truth { surely: 0, possibly: 0 };
        }
        let mask = |truths: [f64; N]| {
            (0..N).fold(0, |mask, lane| mask | u64::from(truths[lane] > 0.0) << lane)
        };
        let mut verdict = Truth { surely: mask(least), possibly: mask(most) };
        if let (Some(front), &[first, second]) = (front, self.gains) {
            let high = |gain: Register, lane| {
                self.program.scale(gain).real(self.registers[gain].get(lane)).high
            };
            for lane in 0..N {
                verdict.possibly &=
                    !(u64::from(front.dominates(high(first, lane), high(second, lane))) << lane)
            }
            verdict.surely = 0;
        }
        verdict
    }

    /// How far the one object is from passing the conditions.
    pub fn shortfall(screen: &Screen<1>) -> f64 {
        screen
            .conditions
            .iter()
            .map(|&test| screen.program.shortfall(test, &screen.registers))
            .sum()
    }
}

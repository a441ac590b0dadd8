//! Whether selections may matter, from intervals around their atoms.
//!
//! Most selections fail a test, or fall short of the incumbent, by far more than any rounding. Only the others
//! need exact arithmetic.

use crate::number::Value;
use crate::search::goals::staircase::Staircase;
use crate::search::language::exact::formula::Stacks;
use crate::search::language::exact::interval::{Intervals, Truth};
use crate::search::selections::model::Model;

/// The gain that a selection must reach.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// A little less than it.
    pub floor: f64,
    /// Itself, if a tie with it is known to lose.
    pub to_beat: Option<&'a Value>,
    pub front: Option<&'a Staircase>,
}

/// What it takes to enclose the formulas of `N` selections, or of `N` sets of them.
#[derive(Default)]
pub(crate) struct Enclosure<const N: usize> {
    pub atoms: Vec<Intervals<N>>,
    pub stacks: Stacks<N>,
}

impl<const N: usize> Enclosure<N> {
    /// Encloses the atoms, given their limbs.
    #[inline(always)]
    pub fn read(&mut self, model: &Model, limb: impl Fn(usize) -> [f64; N]) {
        self.atoms.resize(model.atoms.len(), Intervals::UNKNOWN);
        let mut first = 0;
        for (atom, intervals) in model.atoms.iter().zip(&mut self.atoms) {
            atom.enclose(
                intervals,
                #[inline(always)]
                |index| limb(first + index),
            );
            first += atom.limbs.len();
        }
    }

    /// Whether each passes the conditions, with gains that are defined and reach the target. A gain
    /// that is a formula is left on the stack.
    #[inline(always)]
    pub fn passes(&mut self, model: &Model, Target { floor, front, .. }: Target) -> Truth {
        let mut all = Truth::TRUE;
        let mut seconds = None::<[f64; N]>;
        for formula in model.conditions.iter().chain(&model.second).chain(model.formula()) {
            formula.enclose(&self.atoms, &mut self.stacks);
            let Some(gain) = self.stacks.numbers.first() else {
                all = all.and(self.stacks.truths[0]);
                continue;
            };
            let mut short = gain.undefined
                | gain.mask(
                    #[inline(always)]
                    |_, gain| gain.high < floor,
                );
            if let Some(front) = front
                && let Some(seconds) = seconds.replace(gain.high)
            {
                short |= gain.mask(|lane, gain| front.dominates(gain.high, seconds[lane]));
            }
            all = all.and(Truth {
                surely: !short
                    & gain.mask(
                        #[inline(always)]
                        |_, gain| gain.low > floor,
                    ),
                possibly: !short,
            });
        }
        all
    }
}

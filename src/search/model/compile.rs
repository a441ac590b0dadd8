//! Turns a question and a table into a [`Model`].

use super::definition::{Gain, Model};
use super::fingerprint::Hasher;
use super::linear::{Constraint, constrain};
use super::outline::{Goal, Outline};
use super::question::{Question, unit_bounds};
use super::sums::Sums;
use super::term::{Term, Terms};
use crate::error::{Result, ensure};
use crate::family::{sum, ways};
use crate::search::expression::formula::{Formula, Op};
use crate::search::expression::parse;
use crate::search::source::{MAX_ROWS, Source};

const MAX_TOP: u64 = 1_000_000;
const MAX_UNITS: u64 = 1 << 40;

impl Model {
    /// `objective` is given if and only if the goal is the best.
    pub fn new(
        source: &dyn Source,
        question: &Question,
        goal: Goal,
        objective: Option<&str>,
    ) -> Result<Self> {
        let rows = source.rows();
        ensure!(rows <= MAX_ROWS, TooLarge, "{rows} rows is past the limit of {MAX_ROWS}");
        if let Goal::Best { top, .. } = goal {
            ensure!(
                top <= MAX_TOP,
                TooLarge,
                "keeping the best {top} is past the limit of {MAX_TOP}"
            );
        }
        let (minimums, caps) = unit_bounds(source, question)?;
        let (base, capacity) = (sum(&minimums), sum(&caps));
        let sizes = match question.sizes.1.checked_sub(base) {
            Some(most) => (question.sizes.0.saturating_sub(base), most.min(capacity)),
            None => (1, 0),
        };
        let units = base + sizes.1;
        ensure!(
            units <= MAX_UNITS,
            TooLarge,
            "a selection of {units} units is past the limit of 2^40"
        );
        let space = ways::count(&caps, sizes.0, sizes.1)?;

        let (names, mut hasher) = (source.names(), Hasher::default());
        hasher.note(&("search", goal, sizes, &caps, &names, &minimums))?;
        let terms = Terms::new(Sums::new(source, &minimums, hasher), units);
        let mut compiler = Compiler { terms, constraints: Vec::new(), conditions: Vec::new() };
        let gain = match objective {
            Some(text) => compiler.gain(text, matches!(goal, Goal::Best { maximize: true, .. }))?,
            None => Gain::None,
        };
        question.tests.iter().try_for_each(|text| compiler.test(text))?;

        let Compiler { terms: Terms { sums, atoms, .. }, constraints, conditions } = compiler;
        let (totals, hasher) = sums.finish();
        let outline = Outline { goal, space, names, minimums, caps, totals };
        Ok(Self {
            outline,
            fingerprint: hasher.finish()?,
            sizes,
            constraints,
            conditions,
            gain,
            atoms,
        })
    }
}

struct Compiler<'a> {
    terms: Terms<'a>,
    constraints: Vec<Constraint>,
    conditions: Vec<Formula>,
}

impl Compiler<'_> {
    fn gain(&mut self, text: &str, maximize: bool) -> Result<Gain> {
        self.terms.sums.hasher.note_text(text)?;
        let objective = self.terms.compile(text, &parse::expression(text)?)?;
        Ok(match if maximize { objective } else { self.terms.unary(Op::Negate, objective)? } {
            Term::Affine(affine) => Gain::Linear(self.terms.sums.linear(&affine)?),
            Term::Formula(formula) => Gain::Formula(formula),
        })
    }

    fn test(&mut self, text: &str) -> Result<()> {
        self.terms.sums.hasher.note_text(text)?;
        let (sides, comparisons) = parse::test(text)?;
        let sides =
            sides.iter().map(|side| self.terms.compile(text, side)).collect::<Result<Vec<_>>>()?;
        for (pair, comparison) in sides.windows(2).zip(comparisons) {
            if let [Term::Affine(left), Term::Affine(right)] = pair {
                let difference = self.terms.sums.linear(&left.clone().minus(right))?;
                constrain(&mut self.constraints, difference, comparison);
            } else {
                let (left, right) =
                    (self.terms.formula(pair[0].clone())?, self.terms.formula(pair[1].clone())?);
                self.conditions.push(left.then([right], Op::Compare(comparison)));
            }
        }
        Ok(())
    }
}

//! Turns a question and a table into a [`Model`].

use super::definition::{Gain, Model};
use super::fingerprint::Hasher;
use super::linear::{Constraint, constrain};
use super::outline::{Aim, Outline};
use super::question::{Goal, Question, unit_bounds};
use super::sums::Sums;
use super::term::{Term, Terms};
use crate::engine::signals::Stop;
use crate::error::{Result, ensure};
use crate::family::{sum, ways};
use crate::search::expression::formula::{Formula, Op};
use crate::search::expression::parse::{self, Postfix, Token};
use crate::search::source::{MAX_ROWS, Source};

const MAX_TOP: u64 = 1_000_000;
const MAX_UNITS: u64 = 1 << 40;

impl Model {
    pub fn new(
        source: &dyn Source,
        question: &Question,
        goal: &Goal,
        stop: &Stop,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (rows, aim) = (source.rows(), goal.aim());
        ensure!(rows <= MAX_ROWS, TooLarge, "{rows} rows is past the limit of {MAX_ROWS}");
        if let Aim::Best { top, .. } = aim {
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
        let space = ways::count(&caps, sizes.0, sizes.1, &|| stop.is_due())?;

        let (names, mut hasher) = (source.names(), Hasher::default());
        hasher.note(&("search", aim, sizes, &caps, &names, &minimums))?;
        let terms = Terms::new(Sums::new(source, &minimums, hasher), units);
        let mut compiler =
            Compiler { terms, constraints: Vec::new(), conditions: Vec::new(), warnings };
        let gain = match goal {
            Goal::Maximize { objective, .. } => compiler.gain(objective, true)?,
            Goal::Minimize { objective, .. } => compiler.gain(objective, false)?,
            Goal::Count | Goal::All { .. } => Gain::None,
        };
        question
            .tests
            .iter()
            .try_for_each(|text| stop.check().and_then(|()| compiler.test(text)))?;

        let Compiler { terms: Terms { sums, atoms, .. }, constraints, conditions, .. } = compiler;
        let (totals, hasher) = sums.finish();
        let outline = Outline { aim, space, names, minimums, caps, totals }.into();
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
    warnings: &'a mut Vec<String>,
}

impl Compiler<'_> {
    fn gain(&mut self, text: &str, maximize: bool) -> Result<Gain> {
        self.terms.sums.hasher.note_text(text)?;
        let postfix = parse::expression(text)?;
        let objective = self.terms.compile(text, &postfix)?;
        if objective.as_constant().is_some() {
            self.warnings.push("the objective is a constant, so every selection ties".to_owned());
        }
        self.check_numbers(&postfix, objective.as_constant().is_some());
        Ok(match if maximize { objective } else { self.terms.unary(Op::Negate, objective)? } {
            Term::Affine(affine) => Gain::Linear(self.terms.sums.linear(&affine)?),
            Term::Formula(formula) => Gain::Formula(formula),
        })
    }

    /// Warns of a number that may have been meant as a column, such as a year.
    fn check_numbers(&mut self, postfix: &Postfix, is_constant: bool) {
        for (token, _) in postfix {
            if let Token::Number(number) = token
                && let name = crate::number::Number(number.to_rational().into()).to_string()
                && (is_constant || name.len() > 3)
                && self.terms.sums.source.has_column(&name)
            {
                self.warnings.push(format!(
                    "{name} is read as a number; `{name}`, in backquotes, names the column"
                ));
            }
        }
    }

    fn test(&mut self, text: &str) -> Result<()> {
        self.terms.sums.hasher.note_text(text)?;
        let (postfixes, comparisons) = parse::test(text)?;
        let sides = postfixes
            .iter()
            .map(|side| self.terms.compile(text, side))
            .collect::<Result<Vec<_>>>()?;
        let is_constant = sides.iter().all(|side| side.as_constant().is_some());
        if is_constant {
            self.warnings.push(format!(
                "the test {} is the same for every selection",
                crate::text::quoted(text)
            ));
        }
        self.check_numbers(&postfixes.concat(), is_constant);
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

//! Turns a question and a table into a [`Model`].

use super::logic::{Case, Logic, crossed};
use super::reader::Reader;
use super::sums::Sums;
use super::term::{Term, Terms};
use crate::engine::signals::Stop;
use crate::error::{ErrorKind, Result, ensure, error};
use crate::family::{sum, ways};
use crate::search::goals::Aim;
use crate::search::goals::outline::Outline;
use crate::search::language::Layout;
use crate::search::language::data::rows::Rows;
use crate::search::language::data::source::{MAX_ROWS, Source};
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::linear::{Constraints, Origin};
use crate::search::language::question::{Goal, Question};
use crate::search::language::syntax::{Expr, Kind, Test, parse};
use crate::search::selections::model::aggregate::Aggregate;
use crate::search::selections::model::atom::Atom;
use crate::search::selections::model::definition::{Gain, Model};
use crate::search::selections::model::spellings::Spellings;
use crate::search::store::fingerprint::Hasher;
use crate::text::quoted;

const MAX_UNITS: u64 = 1 << 40;
/// The most groups of one `per`, times the bytes of its test.
const MAX_EXPANSION: usize = 20_000_000;

impl Model {
    pub fn new(
        source: &dyn Source,
        question: &Question,
        goal: &Goal,
        stop: &Stop,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (len, aim) = (source.rows(), goal.aim(question.max_shared)?);
        ensure!(len <= MAX_ROWS, TooLarge, "{len} rows is past the limit of {MAX_ROWS}");
        let mut rows = Rows::new(source, question.habits, stop);
        let kept = rows.keep(&question.only)?;
        let texts = goal
            .objectives()
            .into_iter()
            .map(|objective| objective.0)
            .chain(question.tests.iter().map(String::as_str));
        let columns =
            std::collections::BTreeSet::from_iter(texts.flat_map(crate::search::columns_in));
        Sums::new(&[]).spend(kept.len() * columns.len())?;
        let (minimums, caps) = question.unit_bounds(source, &kept)?;
        let (base, capacity) = (sum(&minimums), sum(&caps));
        let (fewest, most) = question.sizes.unwrap_or((0, u64::MAX));
        let sizes = match most.checked_sub(base) {
            Some(most) => (fewest.saturating_sub(base), most.min(capacity)),
            None => (1, 0),
        };
        let units = base + sizes.1;
        ensure!(
            units <= MAX_UNITS,
            TooLarge,
            "a selection of {units} units is past the limit of 2^40"
        );
        let space =
            ways::count(&caps, sizes.0, sizes.1, &|| stop.is_due()).map_err(|error| match error
                .kind()
            {
                ErrorKind::TooLarge => {
                    error!(TooLarge, "{error}; --choose or --only makes the space smaller")
                }
                _ => error,
            })?;

        let (names, mut hasher) = (source.names(), Hasher::default());
        hasher.note(&("search", aim, sizes, &caps, &names, &minimums))?;
        let terms = Terms { sums: Sums::new(&minimums), drafts: Vec::new(), fixed_count: None };
        let reader = Reader::new(rows, terms, hasher, &kept, (sizes.0 == sizes.1).then_some(units));
        let mut compiler = Compiler {
            reader,
            constraints: Constraints::default(),
            conditions: Vec::new(),
            cases: Some(vec![Vec::new()]),
            is_counted: matches!(aim, Aim::Count | Aim::Tally),
        };
        let objectives = goal
            .objectives()
            .into_iter()
            .map(|(text, maximize)| compiler.objective(text, maximize, aim));
        let mut objectives = objectives.collect::<Result<Vec<_>>>()?.into_iter();
        question.tests.iter().try_for_each(|text| compiler.test(text))?;

        let Compiler {
            reader: Reader { rows, mut terms, hasher, columns, slots, .. },
            mut constraints,
            mut conditions,
            cases,
            ..
        } = compiler;
        constraints.pack_equalities(&caps);
        warnings.extend(rows.warnings);
        let (first, second, mut linear_gains) =
            (objectives.next(), objectives.next(), [None, None]);
        for (term, linear) in
            first.iter().chain(&second).zip(&mut linear_gains).filter(|_| second.is_some())
        {
            let pieces = terms.pieces(term);
            *linear = pieces
                .as_ref()
                .and_then(|pieces| pieces.as_affine())
                .map(|affine| terms.sums.linear(affine))
                .transpose()?;
        }
        let mut second = second.map(|term| terms.formula(term));
        let pieces =
            first.as_ref().and_then(|term| terms.pieces(term)).filter(|_| second.is_none());
        let mut gain = match (first, pieces.as_ref().and_then(|pieces| pieces.as_affine())) {
            (None, _) => Gain::None,
            (Some(Term::Affine(affine)), Some(_)) => Gain::Linear(terms.sums.linear(&affine)?),
            (_, Some(affine)) => Gain::Linear(terms.sums.linear(affine)?),
            (Some(term), None) => Gain::Formula(terms.formula(term)),
        };
        let spare = |affine| terms.sums.spare(affine);
        let cases = cases.filter(|cases| {
            !conditions.is_empty()
                && cases.iter().map(Vec::len).sum::<usize>() * len <= MAX_EXPANSION / 10
        });
        let spellings = Spellings {
            cases: cases.as_ref().map(|cases| {
                cases
                    .iter()
                    .map(|case| {
                        case.iter()
                            .map(|(difference, comparison)| (spare(difference), *comparison))
                            .collect()
                    })
                    .collect()
            }),
            floors: pieces
                .iter()
                .filter(|pieces| pieces.all.len() > 1 && pieces.greatest && pieces.over.is_none())
                .flat_map(|pieces| &pieces.all)
                .map(spare)
                .collect(),
            ratio: pieces
                .as_ref()
                .filter(|pieces| pieces.all.len() == 1)
                .and_then(|pieces| Some((spare(&pieces.all[0]), spare(pieces.over.as_ref()?)))),
        };
        let ceilings = pieces
            .filter(|pieces| pieces.all.len() > 1 && !pieces.greatest && pieces.over.is_none());
        let ceilings = ceilings
            .iter()
            .flat_map(|pieces| &pieces.all)
            .map(|piece| terms.sums.linear(piece))
            .collect::<Result<_>>()?;
        let totals =
            columns.into_iter().map(|(name, sum)| (name, terms.sums.get(sum).clone())).collect();
        let formulas = conditions
            .iter_mut()
            .chain(&mut second)
            .chain(if let Gain::Formula(gain) = &mut gain { Some(gain) } else { None });
        let (atoms, aggregates) = terms.build(formulas.collect(), source, units, stop)?;
        let precisions = atoms.iter().map(Atom::precision);
        let precisions =
            Vec::from_iter(precisions.chain(aggregates.iter().map(Aggregate::precision)));
        let second = second.map(|gain| gain.made_uniform(&precisions));
        if let Gain::Formula(formula) = gain {
            gain = Gain::Formula(formula.made_uniform(&precisions));
        }
        let slots = slots.map(std::rc::Rc::unwrap_or_clone).unwrap_or_default();
        let outline = Outline {
            aim,
            space,
            names: source.labels().unwrap_or(names),
            minimums,
            caps,
            totals,
            slots,
            layout: Layout::Selection,
            place_names: Vec::new(),
        }
        .into();
        let (fingerprint, constraints) = (hasher.finish()?, constraints.all);
        Ok(Self {
            outline,
            fingerprint,
            sizes,
            constraints,
            conditions,
            gain,
            ceilings,
            second,
            linear_gains,
            atoms,
            aggregates,
            earlier: Vec::new(),
            spellings,
        })
    }
}

struct Compiler<'a> {
    reader: Reader<'a>,
    constraints: Constraints,
    conditions: Vec<Formula>,
    /// The conditions so far as a union of linear cases, while they are one.
    cases: Option<Vec<Case>>,
    is_counted: bool,
}

impl<'a> Compiler<'a> {
    /// The gain: the objective, negated if it is to be minimised.
    fn objective(&mut self, text: &'a str, maximize: bool, aim: Aim) -> Result<Term> {
        self.reader.open(text)?;
        let expression = parse::expression(text)?;
        let objective = self.reader.term(&expression, None)?;
        let is_constant = objective.as_constant().is_some();
        if is_constant && aim != Aim::Tally {
            self.reader
                .rows
                .warnings
                .push("the objective is a constant, so every selection ties".to_owned());
        }
        self.reader.rows.check_numbers(&expression, is_constant);
        self.reader.rows.check_units(&expression, None);
        Ok(if maximize { objective } else { self.reader.terms.unary(Op::Negate, objective) })
    }

    fn test(&mut self, text: &'a str) -> Result<()> {
        self.reader.open(text)?;
        let Test { condition, per } = parse::test(text)?;
        let mut is_constant = true;
        condition.visit(&mut |kind| {
            is_constant &= !matches!(
                kind,
                Kind::Column(_)
                    | Kind::Quad(..)
                    | Kind::Per(_)
                    | Kind::Aggregate(_)
                    | Kind::Fills { .. }
            )
        });
        if is_constant {
            self.reader
                .rows
                .warnings
                .push(format!("the test {} is the same for every selection", quoted(text)));
        }
        self.reader.rows.check_numbers(&condition, is_constant);
        self.demand_of_each(&condition, per)?;
        self.reader.rows.check_rounding(&condition);
        self.reader.rows.check_units(&condition, None);
        Ok(())
    }

    fn demand_of_each(&mut self, condition: &Expr, per: Option<(String, usize)>) -> Result<()> {
        let Some((column, at)) = per else { return self.demand(condition, None) };
        let text = self.reader.rows.text;
        let groups = self.reader.groups(&column, at)?;
        ensure!(
            groups.len() * text.len() <= MAX_EXPANSION,
            TooLarge,
            "{} groups × the {} bytes of their test is past the limit of {MAX_EXPANSION}",
            groups.len(),
            text.len()
        );
        groups.iter().try_for_each(|group| {
            self.reader.rows.stop.check().and_then(|()| self.demand(condition, Some(group)))
        })
    }

    fn demand(&mut self, condition: &Expr, group: Option<&[u32]>) -> Result<()> {
        const MOST_IFS: usize = 4;
        let (logic, mut ifs) = (self.reader.logic(condition, group)?, 0);
        condition.visit(&mut |kind| ifs += usize::from(matches!(kind, Kind::If(_))));
        if let Some(known) = self.cases.take() {
            // A second reading must leave the fingerprint alone.
            let hasher = (1..=MOST_IFS).contains(&ifs).then(|| self.reader.hasher.clone());
            let branched =
                hasher.as_ref().and_then(|_| self.reader.logic_by_cases(condition, group).ok());
            hasher.into_iter().for_each(|hasher| self.reader.hasher = hasher);
            let parts = branched.unwrap_or_else(|| logic.clone()).conjuncts();
            let mut others = parts.iter().filter(|part| !matches!(part, Logic::Linear(..)));
            self.cases = others
                .try_fold(known, |known, part| crossed(&known, &part.cases(self.is_counted)?));
        }
        for part in logic.conjuncts() {
            match part {
                Logic::Linear(difference, comparison, origin) => {
                    let origin = if group.is_some() { Origin::Grouping } else { origin };
                    self.constraints.add(
                        self.reader.terms.sums.linear(&difference)?,
                        comparison,
                        origin,
                    );
                }
                other => self.conditions.push(self.reader.terms.truth(other)),
            }
        }
        Ok(())
    }
}

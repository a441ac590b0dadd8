//! Turns a question and a table into a [`Model`].

use super::assemble::{Frame, Tests};
use super::reader::Reader;
use super::sums::Sums;
use super::term::{Term, Terms};
use crate::BigUint;
use crate::engine::signals::Stop;
use crate::error::{ErrorKind, Result, ensure, error};
use crate::family::{sum, ways};
use crate::search::goals::{Aim, Outline};
use crate::search::language::data::rows::Rows;
use crate::search::language::data::source::{MAX_ROWS, Source};
use crate::search::language::exact::formula::Op;
use crate::search::language::question::{Goal, Question};
use crate::search::language::syntax::mentions::Mentions;
use crate::search::language::syntax::{Expr, Kind, Test};
use crate::search::language::{Layout, check};
use crate::search::selections::model::Model;
use crate::search::store::fingerprint::Hasher;
use std::collections::BTreeSet;
use std::rc::Rc;

const MAX_UNITS: u64 = 1 << 40;
/// The most groups of one `per`, times the bytes of its test.
const MAX_EXPANSION: usize = 20_000_000;
/// A test is spelt as cases only if it has no more than these, since each doubles their number.
const MOST_IFS: usize = 4;

impl Model {
    pub fn new(
        source: &dyn Source,
        question: &Question,
        goal: &Goal,
        stop: &Stop,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let aim = Aim::of(goal, question.max_shared)?;
        let len = source.rows();
        ensure!(len <= MAX_ROWS, TooLarge, "{len} rows is past the limit of {MAX_ROWS}");
        let mut rows = Rows::new(source, question.conventions, stop);
        let kept = rows.keep(&question.only)?;
        // A table that is far too large should be refused before its columns are read.
        let columns = BTreeSet::from_iter(Mentions::of(&question.texts(goal), false).columns);
        Sums::new(&[]).spend(kept.len() * columns.len())?;

        let (minimums, caps) = question.unit_bounds(source, &kept)?;
        let sizes = free_sizes(question, &minimums, &caps);
        let most_units = sum(&minimums) + sizes.1;
        ensure!(
            most_units <= MAX_UNITS,
            TooLarge,
            "a selection of {most_units} units is past the limit of 2^40"
        );
        let space = count_space(&caps, sizes, stop)?;

        let names = source.names();
        let hasher = Hasher::of_selections(aim, sizes, &caps, &names, &minimums)?;
        let fixed_size = (sizes.0 == sizes.1).then_some(most_units);
        let mut compiler = Compiler {
            reader: Reader::new(rows, Terms::new(&minimums), hasher, &kept, fixed_size),
            gains: Vec::new(),
            tests: Tests::new(aim.is_counted()),
        };
        check::read(question, goal, &mut compiler)?;

        let Compiler { reader, gains, tests } = compiler;
        let Reader { rows, terms, hasher, columns, slots, .. } = reader;
        warnings.extend(rows.warnings);
        let totals = columns.into_iter().map(|(name, sum)| (name, terms.sums.get(sum).clone()));
        let outline = Outline {
            aim,
            space,
            names: source.labels().unwrap_or(names),
            minimums: minimums.clone(),
            caps,
            totals: totals.collect(),
            slots: slots.map(Rc::unwrap_or_clone).unwrap_or_default(),
            layout: Layout::Selection,
            place_names: Vec::new(),
        };
        let frame = Frame { outline, fingerprint: hasher.finish()?, sizes };
        terms.assemble(frame, gains, tests, source, stop)
    }
}

/// The least and the most units beyond the minimums. The first is the greater if there can be none.
fn free_sizes(question: &Question, minimums: &[u32], caps: &[u32]) -> (u64, u64) {
    let taken = sum(minimums);
    let (least, most) = question.sizes.unwrap_or((0, u64::MAX));
    match most.checked_sub(taken) {
        Some(most) => (least.saturating_sub(taken), most.min(sum(caps))),
        None => (1, 0),
    }
}

fn count_space(caps: &[u32], (least, most): (u64, u64), stop: &Stop) -> Result<BigUint> {
    ways::count(caps, least, most, &|| stop.is_due()).map_err(|error| match error.kind() {
        ErrorKind::TooLarge => {
            error!(TooLarge, "{error}; --choose or --only makes the space smaller")
        }
        _ => error,
    })
}

struct Compiler<'a> {
    reader: Reader<'a>,
    /// The objectives, each negated if it is to be minimised.
    gains: Vec<Term>,
    tests: Tests,
}

impl<'a> check::Compiler<'a> for Compiler<'a> {
    fn tables(&mut self) -> (&mut Rows<'a>, Option<&Rows<'a>>) {
        (&mut self.reader.rows, None)
    }

    fn open(&mut self, text: &'a str) -> Result<()> {
        self.reader.open(text)
    }

    fn objective(&mut self, objective: &Expr, maximize: bool) -> Result<bool> {
        let term = self.reader.term(objective, None)?;
        let is_constant = term.as_constant().is_some();
        self.gains.push(if maximize { term } else { self.reader.terms.unary(Op::Negate, term) });
        Ok(is_constant)
    }

    fn test(&mut self, Test { condition, per }: &Test) -> Result<()> {
        let Some((column, at)) = per else { return self.demand(condition, None) };
        let groups = self.reader.groups(column, *at)?;
        let bytes = self.reader.rows.text.len();
        ensure!(
            groups.len() * bytes <= MAX_EXPANSION,
            TooLarge,
            "{} groups × the {bytes} bytes of their test is past the limit of {MAX_EXPANSION}",
            groups.len()
        );
        for group in &groups {
            self.reader.rows.stop.check()?;
            self.demand(condition, Some(group))?;
        }
        Ok(())
    }
}

impl Compiler<'_> {
    fn demand(&mut self, condition: &Expr, group: Option<&[u32]>) -> Result<()> {
        let test = self.reader.logic(condition, group)?;
        let mut ifs = 0;
        condition.visit(&mut |kind| ifs += usize::from(matches!(kind, Kind::If(_))));
        let mut by_cases = None;
        if self.tests.has_cases() && (1..=MOST_IFS).contains(&ifs) {
            // A second reading must leave the fingerprint alone.
            let hasher = self.reader.hasher.clone();
            by_cases = self.reader.logic_by_cases(condition, group).ok();
            self.reader.hasher = hasher;
        }
        self.tests.demand(&mut self.reader.terms, test, by_cases, group.is_some())
    }
}

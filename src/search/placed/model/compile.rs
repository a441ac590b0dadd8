//! Turns a question and its tables into a [`Placed`] model.
//!
//! Each aggregate of the texts becomes an accumulator, and a test `per place` becomes a condition for each
//! place. So `hours <= 8 per place` with two places gives one accumulator and the conditions S0 ≤ 8 and S1 ≤ 8.

use super::cells::{Cells, PLACE, ROW};
use super::definition::{Accumulator, Fold, Placed, Term};
use super::setting::{places, space};
use super::syntax::{Level, atom, compare, joined, number, positive, whole};
use crate::engine::signals::Stop;
use crate::error::{Error, Result, ensure};
use crate::number::Value;
use crate::search::goals::{Aim, Outline};
use crate::search::language::data::rows::Rows;
use crate::search::language::data::slots::Slots;
use crate::search::language::data::source::{MatrixUse, Source, find};
use crate::search::language::exact::formula::{Formula, Op, Precision};
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::language::question::{Goal, Question};
use crate::search::language::syntax::mentions::Mentions;
use crate::search::language::syntax::{Aggregate, Expr, Kind, Reducer, Test};
use crate::search::language::{Layout, check};
use crate::search::store::fingerprint::Hasher;

use std::collections::HashMap;

/// Folds are numbered from here until the slots have been counted.
pub(super) const FOLDS: usize = 1 << 30;

impl Placed {
    pub fn new(
        source: &dyn Source,
        question: &Question,
        goal: &Goal,
        stop: &Stop,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut rows = Rows::new(source, question.conventions, stop);
        let kept = rows.keep(&question.only)?;
        rows.is_placed = true;
        let space = space(question, kept.len())?;
        let aim = Aim::of(goal, question.max_shared)?;
        super::varied::check_size(aim, &space)?;
        let (place_names, table) = places(question, &space)?;
        let names = source.names();

        // A file of places with no text has numbers for names, but the older fingerprints call them by row.
        let has_labels = !place_names.is_empty() && question.places.labels().is_some();
        let hashed_names =
            if has_labels { question.places.names().to_vec() } else { place_names.clone() };
        let mut hasher =
            Hasher::of_places(aim, space.shape_to_hash(), &kept, &names, &hashed_names)?;
        if has_labels {
            hasher.note_structure(&place_names)?;
        }

        let mut compiler = Compiler::new(Cells {
            space: &space,
            rows,
            places: Rows::new(&table, question.conventions, stop),
            place_names: &place_names,
            readable: kept.clone(),
            hasher,
            leaves: Vec::new(),
            accumulators: Vec::new(),
            slots: 0,
            forbidden: Vec::new(),
            tabulated: Default::default(),
            texts: Default::default(),
        });
        check::read(question, goal, &mut compiler)?;
        if !Mentions::of(&question.texts(goal), true).has_column_of_place {
            compiler.cells.check_unused_gaps();
        }

        let Compiler { cells, gains, conditions, folds, totals, filled, .. } = compiler;
        let Cells { rows, places, hasher, leaves, accumulators, slots, forbidden, .. } = cells;
        warnings.extend(rows.warnings);
        warnings.extend(places.warnings);
        warnings.extend(table.take_warnings());
        let choices = if space.picks_rows() { source.rows() } else { space.places };
        let outline = Outline {
            aim,
            space: space.count(),
            names: source.labels().unwrap_or(names),
            minimums: vec![0; source.rows()],
            caps: vec![choices as u32; source.rows()],
            totals,
            slots: filled.unwrap_or_default(),
            layout: space.layout,
            place_names,
        };
        let model = Self {
            outline: outline.into(),
            fingerprint: hasher.finish()?,
            space,
            kept,
            leaves,
            accumulators,
            slots,
            folds,
            conditions,
            gains,
            forbidden,
            earlier: Vec::new(),
        };
        Ok(model.finished())
    }

    /// Numbers the folds after the slots, and makes a gain an `f64` always if it is one sometimes.
    fn finished(mut self) -> Self {
        self.renumber_folds(FOLDS, self.slots);
        let of_values = |values: &[Value]| {
            values.iter().map(Precision::of).reduce(Precision::or).unwrap_or(Precision::Whole)
        };
        let leaves = self.leaves.iter().map(|leaf| match leaf {
            super::definition::Leaf::Table(table) => of_values(&table.cells),
            _ => Precision::Exact,
        });
        let leaves = Vec::from_iter(leaves);
        let mut atoms = Vec::new();
        for (_, Accumulator { join, term, is_by_place, .. }) in &self.accumulators {
            let precision = match term {
                Term::Table(table) => of_values(&table.cells),
                Term::Formula(formula) if *join == Binary::Max => formula.precision(&leaves),
                _ => Precision::Exact,
            };
            atoms.extend(std::iter::repeat_n(
                precision,
                if *is_by_place { self.space.places } else { 1 },
            ));
        }
        for fold in &self.folds {
            let precision = fold
                .terms
                .iter()
                .map(|term| term.precision(&atoms))
                .fold(Precision::Whole, Precision::or);
            atoms.push(precision);
        }
        self.gains = self.gains.into_iter().map(|gain| gain.made_uniform(&atoms)).collect();
        self
    }
}

/// An aggregate of one text: its offset, what it is, its group's rows, and whether it is by place.
pub(super) type Key = (usize, u8, Option<Vec<u32>>, bool);

pub(super) struct Compiler<'a> {
    pub cells: Cells<'a>,
    gains: Vec<Formula>,
    conditions: Vec<(Formula, Option<usize>)>,
    /// The slots of the first `fills` that is of the whole object.
    filled: Option<Slots>,
    pub folds: Vec<Fold>,
    pub totals: Vec<(String, Linear)>,
    /// What `per` keeps the aggregates to.
    pub group: Option<Vec<u32>>,
    pub place: Option<usize>,
    /// First slots, so that each place does not read an aggregate again.
    pub known: HashMap<Key, usize>,
}

impl<'a> check::Compiler<'a> for Compiler<'a> {
    fn tables(&mut self) -> (&mut Rows<'a>, Option<&Rows<'a>>) {
        (&mut self.cells.rows, Some(&self.cells.places))
    }

    fn open(&mut self, text: &'a str) -> Result<()> {
        self.cells.rows.text = text;
        self.cells.places.text = text;
        self.known.clear();
        self.cells.hasher.note_text(text)
    }

    fn objective(&mut self, objective: &Expr, maximize: bool) -> Result<bool> {
        let formula = self.number(objective)?;
        let is_constant = formula.as_constant().is_some();
        self.gains.push(if maximize { formula } else { number(formula, [], Op::Negate) });
        Ok(is_constant)
    }

    fn test(&mut self, Test { condition, per }: &Test) -> Result<()> {
        match per {
            Some((column, at)) => {
                self.each(column, *at, &mut |this| this.demand(condition)).map(drop)
            }
            None => self.demand(condition),
        }
    }
}

impl<'a> Compiler<'a> {
    fn new(cells: Cells<'a>) -> Self {
        Self {
            cells,
            gains: Vec::new(),
            conditions: Vec::new(),
            filled: None,
            folds: Vec::new(),
            totals: Vec::new(),
            group: None,
            place: None,
            known: HashMap::new(),
        }
    }

    /// Adds a test in the present scope. An object that lacks the present place passes it.
    fn demand(&mut self, condition: &Expr) -> Result<()> {
        let is_absent = self.existence()?.map(|exists| exists.then([], Op::Not));
        for part in self.conjuncts(condition)? {
            let test = match is_absent.clone() {
                Some(is_absent) => part.then([is_absent], Op::Or),
                None => part,
            };
            self.conditions.push((test, self.place));
        }
        Ok(())
    }

    /// Does `work` for each place, or for each value of a column.
    pub fn each<T>(
        &mut self,
        column: &str,
        at: usize,
        work: &mut dyn FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let group = self.group.clone();
        let place = self.place;
        let scopes = match self.cells.is_place(column, at) {
            true if place.is_some() => {
                return Err(self.cells.rows.mistake(at, "this is under \"per place\" already"));
            }
            true => Vec::from_iter(
                (0..self.cells.space.places).map(|place| (group.clone(), Some(place))),
            ),
            false => {
                let rows = group.clone().unwrap_or(self.cells.rows.kept.clone());
                let groups =
                    self.cells.rows.with_texts(column, at, |cells| Ok(cells.groups(&rows)))?;
                self.cells.hasher.note_structure(&groups)?;
                groups.into_iter().map(|group| (Some(group), place)).collect()
            }
        };
        let results = scopes.into_iter().map(|scope| {
            (self.group, self.place) = scope;
            self.cells.rows.stop.check().and_then(|()| work(self))
        });
        let results = results.collect();
        self.group = group;
        self.place = place;
        results
    }

    /// Whether an object has the present place, unless all have.
    pub fn existence(&mut self) -> Result<Option<Formula>> {
        if self.place.is_none_or(|place| place < self.cells.space.sure_places()) {
            return Ok(None);
        }
        let group = self.group.take();
        let count = self.count(usize::MAX, &[], false);
        self.group = group;
        count.map(|count| Some(positive(count)))
    }

    fn quad(&mut self, flow: &str, far: Option<&str>, at: usize) -> Result<Formula> {
        let key = (at, 0, self.group.clone(), self.place.is_some());
        let cells = &mut self.cells;
        if !self.known.contains_key(&key) {
            let kept = cells.rows.kept.clone();
            let zero = || Value::whole(0);
            let is_in =
                |row: usize| self.group.iter().all(|group| group.binary_search(&kept[row]).is_ok());
            let masked = |(index, cell): (usize, Option<Value>)| {
                cell.filter(|_| is_in(index / kept.len()) && is_in(index % kept.len()))
                    .unwrap_or_else(zero)
            };
            let flow = Vec::from_iter(
                cells.matrix(flow, at, MatrixUse::Pairs)?.into_iter().enumerate().map(masked),
            );
            let between_places = |name| {
                ensure!(
                    cells.space.layout != Layout::Split,
                    Invalid,
                    "the groups of --split have no names, so quad takes one matrix; use --into"
                );
                let numbers = (1..=cells.space.places).map(|place| place.to_string());
                let labels = if cells.place_names.is_empty() {
                    numbers.collect()
                } else {
                    cells.place_names.to_vec()
                };
                let own = cells.places.source.relation(name, MatrixUse::Distances, None);
                own.or_else(|_| {
                    cells.rows.source.relation(name, MatrixUse::Distances, Some(&labels))
                })
            };
            let far =
                far.map(between_places).transpose().map_err(|error| cells.rows.point(at, error))?;
            let far: Option<Vec<Value>> = far.map(|far| far.numbers.values().collect());
            cells.hasher.note_pairs(&flow, &far)?;
            let term = Term::Pairs { flow, far };
            let slot = cells.accumulate(Accumulator {
                join: Binary::Add,
                term,
                is_by_place: key.3,
                needs_prev: false,
            })?;
            self.known.insert(key.clone(), slot);
        }
        Ok(atom(self.known[&key] + self.place.unwrap_or(0)))
    }

    /// Hall's conditions, as for a selection.
    fn fills(&mut self, column: &str, list: &str, at: usize) -> Result<Formula> {
        let kept = self.cells.rows.kept.clone();
        let group = self.group.clone();
        let slots =
            self.cells.rows.with_texts(column, at, |cells| Slots::new(list, cells, &kept))?;
        self.cells.hasher.note_structure(&slots.fits)?;
        let rows = group.clone().unwrap_or(kept);
        let mut tests =
            vec![compare(self.count(at, &[], false)?, Comparison::EQUAL, whole(slots.names.len()))];
        for set in slots.tight_sets(&rows)? {
            self.group = Some(
                rows.iter().copied().filter(|&row| slots.fits[row as usize] & !set == 0).collect(),
            );
            tests.push(compare(
                self.count(at, &[], false)?,
                Comparison::AT_MOST,
                whole(set.count_ones()),
            ));
        }
        self.group = group;
        if self.group.is_none() && self.place.is_none() {
            self.filled.get_or_insert(slots);
        }
        Ok(joined(tests, Op::And))
    }

    /// `A.teeth`.
    fn member(&mut self, owner: &str, column: &str, at: usize) -> Result<Formula> {
        let names = Vec::from_iter(self.cells.place_names.iter().map(String::as_str));
        if self.cells.is_place(owner, at) {
            return Err(self.cells.rows.mistake(at, "a place's cell stands inside an aggregate, as in sum(place.cost), or under \"per place\""));
        }
        let place =
            find("place", owner, &names).map_err(|error| self.cells.rows.point(at, error))?[0];
        let outer = self.place;
        let cell = Expr { kind: Kind::Column(column.into()), at };
        if outer.is_some_and(|outer| outer != place) {
            return Ok(whole(0));
        }
        self.place = Some(place);
        let sum = self.slot((at, 0), Binary::Add, (&[], false), &|cells| {
            let values = cells.read(ROW, &cell)?;
            cells.listed(ROW, &values)
        });
        self.place = outer;
        sum
    }
}

impl Level for Compiler<'_> {
    fn leaf(&mut self, expr: &Expr) -> Result<Option<Formula>> {
        if let Some(place) = self.place.filter(|_| self.cells.subjects(expr) == PLACE) {
            let value = self.cells.read(PLACE, expr)?.swap_remove(place);
            self.cells.hasher.note(&value)?;
            return Ok(Some(if expr.is_condition() {
                positive(Formula::constant(value))
            } else {
                Formula::constant(value)
            }));
        }
        Ok(Some(match &expr.kind {
            Kind::Column(_) => self.aggregate(
                &Aggregate {
                    reducer: Reducer::Sum,
                    of: Some(expr.clone().into()),
                    filters: Vec::new(),
                },
                expr.at,
            )?,
            Kind::Aggregate(aggregate) => self.aggregate(aggregate, expr.at)?,
            Kind::Per(per) => self.per(per)?,
            Kind::Quad(flow, far) => self.quad(flow, far.as_deref(), expr.at)?,
            Kind::Member(owner, column) => self.member(owner, column, expr.at)?,
            Kind::Fills { column, slots } => self.fills(column, slots, expr.at)?,
            _ => return Ok(None),
        }))
    }

    fn misplaced(&self, expr: &Expr) -> Error {
        self.cells.rows.misplaced(expr)
    }
}

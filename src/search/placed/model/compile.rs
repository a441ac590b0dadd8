//! Turns a question and its tables into a [`Placed`] model.
//!
//! Each aggregate of the texts becomes an accumulator, and a test `per place` becomes a condition for each
//! place. So `hours <= 8 per place` with two places gives one accumulator and the conditions S0 ≤ 8 and S1 ≤ 8.

use super::cells::{Cells, PLACE, ROW};
use super::definition::{Accumulator, Fold, Placed, Term};
use super::paths::Paths;
use super::syntax::{Level, atom, binary, choose, compare, joined, number, positive, whole};
use crate::engine::signals::Stop;
use crate::error::{Error, Result, ensure, error};
use crate::number::{Decimal, Value};
use crate::search::goals::{Aim, Outline};
use crate::search::language::data::items::Items;
use crate::search::language::data::rows::Rows;
use crate::search::language::data::slots::Slots;
use crate::search::language::data::source::{Column, MatrixUse, Source, find};
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::{Formula, Op, Precision};
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::language::question::{Goal, Question, Units};
use crate::search::language::syntax::mentions::Mentions;
use crate::search::language::syntax::{Aggregate, Expr, Kind, Per, Reducer, Test};
use crate::search::language::{Layout, check};
use crate::search::store::fingerprint::Hasher;
use crate::text::{loose, quoted};

use num_integer::Integer;
use std::collections::{HashMap, HashSet};

const MAX_ROWS: usize = 10_000;
const MAX_PLACES: usize = 1_000;
/// Counting the splits of more takes over a second.
const MAX_SPLIT_ROWS: usize = 1_000;
/// Folds are numbered from here until the slots have been counted.
const FOLDS: usize = 1 << 30;

fn space(question: &Question, rows: usize) -> Result<Paths> {
    let Question { layout, sizes, groups, group_sizes, .. } = question;
    let is_plain =
        matches!((&question.min_each, &question.max_each), (Units::Each(0), Units::Each(1)));
    ensure!(
        is_plain,
        Invalid,
        "min-each and max-each are only for selections; here each row is placed once"
    );
    ensure!(
        question.max_shared.is_none() || !matches!(layout, Layout::Cycle | Layout::Split),
        Invalid,
        "max-shared counts the rows that keep their place, and those of a ring or a split have no fixed one; use --arrange line or --into"
    );
    let most = if *layout == Layout::Split { MAX_SPLIT_ROWS } else { MAX_ROWS };
    ensure!(
        rows <= most,
        TooLarge,
        "{rows} rows to place is past the limit of {most}; --only leaves rows out"
    );
    let named = question.places.rows();
    ensure!(named <= MAX_PLACES, TooLarge, "{named} places is past the limit of {MAX_PLACES}");
    let within = |(least, most): (u64, u64)| {
        (least.min(rows as u64 + 1) as usize, most.min(rows as u64) as usize)
    };
    let chosen = sizes.map_or((rows, rows), within);
    let mut space = Paths {
        layout: *layout,
        rows,
        places: named,
        sizes: chosen,
        fewest_groups: 0,
        group_sizes: Vec::new(),
    };
    match layout {
        Layout::Places | Layout::Split if sizes.is_some() => {
            return Err(error!(
                Invalid,
                "choose goes with --arrange or --into; --places fills every place, and --split places every row"
            ));
        }
        Layout::Places => space.sizes = (named, named.min(rows)),
        Layout::Split if group_sizes.is_empty() => {
            (space.fewest_groups, space.places) = within(*groups);
            space.fewest_groups = space.fewest_groups.max(rows.min(1));
        }
        Layout::Split => {
            let total: u128 = group_sizes.iter().map(|&size| u128::from(size)).sum();
            ensure!(!group_sizes.contains(&0), Invalid, "a group of --split cannot have size 0");
            ensure!(
                total == rows as u128,
                Invalid,
                "the sizes of the groups add up to {total}, but there are {rows} rows; give sizes that add up to {rows}, or a number of groups"
            );
            space.group_sizes = group_sizes.iter().map(|&size| size as usize).collect();
            space.group_sizes.sort_by(|a, b| b.cmp(a));
            space.fewest_groups = group_sizes.len();
            space.places = group_sizes.len();
        }
        Layout::Into => {}
        _ => space.places = chosen.1,
    }
    Ok(space)
}

/// The places' names, and their table with those or their numbers as the column `place`.
fn places(question: &Question, space: &Paths) -> Result<(Vec<String>, Items)> {
    if !matches!(space.layout, Layout::Places | Layout::Into) {
        return Ok((Vec::new(), Items::new(space.places).with_numbers("place", 1..=space.places)?));
    }
    let mut names = question.places.labels().unwrap_or_else(|| question.places.names()).to_vec();
    let mut seen = HashSet::new();
    names.extend((names.len()..space.places).map(|place| (place + 1).to_string()));
    for (row, name) in names.iter().enumerate() {
        ensure!(
            !name.trim().is_empty(),
            Invalid,
            "{}: a place has no name; a list of them is written as back,breast,fly",
            question.places.place(row)
        );
        ensure!(
            seen.insert(loose(name)),
            Invalid,
            "two places are named {}; each needs its own name, as in van1,van2",
            quoted(name)
        );
    }
    let table = question.places.clone();
    let table = table.clone().with_text("place", &names).unwrap_or(table);
    let table = table.clone().with_numbers("place", names.iter()).unwrap_or(table);
    Ok((names, table))
}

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
type Key = (usize, u8, Option<Vec<u32>>, bool);

struct Compiler<'a> {
    cells: Cells<'a>,
    gains: Vec<Formula>,
    conditions: Vec<(Formula, Option<usize>)>,
    /// The slots of the first `fills` that is of the whole object.
    filled: Option<Slots>,
    folds: Vec<Fold>,
    totals: Vec<(String, Linear)>,
    /// What `per` keeps the aggregates to.
    group: Option<Vec<u32>>,
    place: Option<usize>,
    /// First slots, so that each place does not read an aggregate again.
    known: HashMap<Key, usize>,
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
    fn each<T>(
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
    fn existence(&mut self) -> Result<Option<Formula>> {
        if self.place.is_none_or(|place| place < self.cells.space.sure_places()) {
            return Ok(None);
        }
        let group = self.group.take();
        let count = self.count(usize::MAX, &[], false);
        self.group = group;
        count.map(|count| Some(positive(count)))
    }

    /// The rows in the present place or in all, if every object has the same number.
    fn fixed_count(&self) -> Option<usize> {
        let space = self.cells.space;
        match (self.place, &space.group_sizes[..]) {
            (None, _) => space.has_one_size().then_some(space.sizes.0),
            (Some(place), _) if space.picks_rows() => (place < space.sizes.0).then_some(1),
            (_, sizes) => sizes.first().filter(|&size| Some(size) == sizes.last()).copied(),
        }
    }

    fn count(&mut self, at: usize, filters: &[Expr], needs_prev: bool) -> Result<Formula> {
        let is_plain =
            filters.is_empty() && self.group.is_none() && (!needs_prev || self.place.is_none());
        let skipped = usize::from(needs_prev && self.cells.space.layout == Layout::Line);
        match self.fixed_count().filter(|_| is_plain) {
            Some(count) => Ok(whole(count.saturating_sub(skipped))),
            None => self.slot((at, 1), Binary::Add, (filters, needs_prev), &|_| Ok(whole(1))),
        }
    }

    /// An accumulator of `cell` over the rows in scope that pass the filters.
    fn slot(
        &mut self,
        (at, role): (usize, u8),
        join: Binary,
        (filters, needs_prev): (&[Expr], bool),
        cell: &dyn Fn(&mut Cells) -> Result<Formula>,
    ) -> Result<Formula> {
        let key = (at, role, self.group.clone(), self.place.is_some());
        let cells = &mut self.cells;
        if let Some(slot) = self.known.get(&key) {
            return Ok(atom(slot + self.place.unwrap_or(0)));
        }
        cells.readable = self.group.clone().unwrap_or(cells.rows.kept.clone());
        let mut tests =
            Vec::from_iter(self.group.as_ref().map(|group| cells.is_among(group)).transpose()?);
        for filter in filters.iter().flat_map(|filter| {
            if let Kind::All(parts) = &filter.kind {
                &parts[..]
            } else {
                std::slice::from_ref(filter)
            }
        }) {
            tests.push(cells.truth(filter)?);
            if cells.subjects(filter) == ROW {
                cells.readable = cells.rows.passing(filter, &cells.readable.clone())?;
            }
        }
        let cell = cell(cells)?;
        let test = (!tests.is_empty()).then(|| joined(tests, Op::And));
        let or_else = |neutral| {
            test.iter().cloned().fold(cell.clone(), |cell, test| {
                choose(test, cell, Formula::constant(Value::clone(neutral)))
            })
        };
        let neutral = if join == Binary::Max {
            Value::float(f64::NEG_INFINITY)
        } else {
            Value::whole(u8::from(join == Binary::Multiply))
        };
        let mut term = cells.term(or_else(&neutral), join)?;
        if let (Term::Table(table), Binary::Max) = (&mut term, join) {
            // A fraction is rounded to meet an `f64`; and the least cell is as neutral as −∞, but finite.
            if table.cells.iter().any(Value::is_rounded) {
                for cell in table.cells.iter_mut() {
                    *cell = Value::float(cell.to_f64());
                }
            }
            let least = table.cells.iter().filter(|cell| cell.is_finite()).min().cloned();
            let has_no_infinity = match cells.term(or_else(&Value::whole(0)), join)? {
                Term::Table(own) => own.cells.iter().all(Value::is_finite),
                _ => false,
            };
            if let Some(least) = least.filter(|_| has_no_infinity) {
                for cell in table.cells.iter_mut().filter(|cell| !cell.is_finite()) {
                    cell.clone_from(&least);
                }
            }
        }
        if let (Term::Table(table), None, false) = (&term, self.place, needs_prev)
            && let Some(first) =
                table.cells.first().filter(|_| table.is_by_row() && cells.space.places_every_row())
        {
            let total = table.cells[1..]
                .iter()
                .fold(first.clone(), |all, cell| join.apply(all, cell.clone()).reduced());
            return Ok(Formula::constant(total));
        }
        let slot = cells.accumulate(Accumulator {
            join,
            term,
            is_by_place: self.place.is_some(),
            needs_prev,
        })?;
        self.known.insert(key, slot);
        Ok(atom(slot + self.place.unwrap_or(0)))
    }

    /// Notes a column whose sum each result shows.
    fn show(&mut self, name: &str, at: usize) -> Result<()> {
        let kept = self.cells.rows.kept.clone();
        if self.cells.is_place(name, at) || self.totals.iter().any(|total| total.0 == name) {
            return Ok(());
        }
        let Column { name, numbers } = self.cells.rows.column(name, at, &kept)?;
        let (exponent, denominator) = Decimal::common_unit(&numbers.cells);
        let coefficients = kept
            .into_iter()
            .zip(numbers.cells.iter().map(|cell| cell.in_units(exponent)))
            .collect();
        let total =
            Linear { coefficients, constant: 0.into(), denominator: denominator * numbers.divisor };
        if self.totals.iter().all(|total| total.0 != name) {
            self.totals.push((name, total));
        }
        Ok(())
    }

    fn aggregate(
        &mut self,
        Aggregate { reducer, of, filters }: &Aggregate,
        at: usize,
    ) -> Result<Formula> {
        let needs_prev = of.as_deref().into_iter().chain(filters).any(Cells::needs_prev);
        let Some(of) = of.as_deref() else { return self.count(at, filters, needs_prev) };
        let kept = (&filters[..], needs_prev);
        let cell = &|cells: &mut Cells| cells.number(of);
        if let (Reducer::Sum | Reducer::Mean, Kind::Column(name), []) =
            (reducer, &of.kind, &filters[..])
        {
            self.show(name, of.at)?;
        }
        match reducer {
            Reducer::Sum | Reducer::Count => self.slot((at, 0), Binary::Add, kept, cell),
            Reducer::Mean => Ok(binary(
                Binary::Divide,
                self.slot((at, 0), Binary::Add, kept, cell)?,
                self.count(at, filters, needs_prev)?,
            )),
            Reducer::Product => self.slot((at, 0), Binary::Multiply, kept, cell),
            Reducer::Max | Reducer::Min => {
                let signed = |formula| {
                    if *reducer == Reducer::Min { number(formula, [], Op::Negate) } else { formula }
                };
                let extreme = signed(
                    self.slot((at, 0), Binary::Max, kept, &|cells| cell(cells).map(signed))?,
                );
                let space = self.cells.space;
                let is_filled = self.place.map_or(space.sizes.0 > usize::from(needs_prev), |_| {
                    space.layout != Layout::Into && !needs_prev
                });
                if is_filled && filters.is_empty() && self.group.is_none() {
                    return Ok(extreme);
                }
                Ok(choose(
                    positive(self.count(at, filters, needs_prev)?),
                    extreme,
                    Formula::constant(Value::UNDEFINED),
                ))
            }
            Reducer::Total
                if filters.iter().chain([of]).all(|part| self.cells.subjects(part) & !ROW == 0) =>
            {
                let rows = &mut self.cells.rows;
                let all = self.group.clone().unwrap_or(rows.kept.clone());
                let passing = filters
                    .iter()
                    .try_fold(all, |passing, filter| rows.passing(filter, &passing))?;
                let total = rows
                    .values(of, &passing)?
                    .into_iter()
                    .fold(Value::whole(0), |sum, cell| sum.plus(cell.into_decimal()).reduced());
                self.cells.hasher.note(&total).map(|()| Formula::constant(total))
            }
            Reducer::Total => Err(self
                .cells
                .rows
                .mistake(at, "total is over the table, where a row has no place; write sum")),
            Reducer::Distinct => {
                let mut is_there = |this: &mut Self| {
                    Ok(choose(positive(this.count(at, filters, needs_prev)?), whole(1), whole(0)))
                };
                match &of.kind {
                    Kind::Column(name)
                        if self.cells.is_place(name, of.at) && self.place.is_some() =>
                    {
                        is_there(self)
                    }
                    Kind::Column(name) => {
                        let terms = self.each(name, of.at, &mut is_there)?;
                        Ok(self.fold(Binary::Add, terms, self.cells.is_place(name, of.at)))
                    }
                    _ => Err(self.cells.rows.mistake(of.at, "distinct takes a column, or place")),
                }
            }
        }
    }

    fn fold(&mut self, join: Binary, terms: Vec<Formula>, is_of_places: bool) -> Formula {
        if !is_of_places || terms.iter().all(|term| term.as_constant().is_some()) {
            let start = Formula::constant(if join == Binary::Add {
                Value::whole(0)
            } else {
                Value::UNDEFINED
            });
            let mut terms =
                (join == Binary::Add || terms.is_empty()).then_some(start).into_iter().chain(terms);
            let first = terms.next().expect("there is a start or a term");
            return terms.fold(first, |fold, term| binary(join.skipping(), fold, term));
        }
        let share = self.even_share(join, &terms);
        self.folds.push(Fold { join, terms });
        share.into_iter().fold(atom(FOLDS + self.folds.len() - 1), |fold, share| {
            binary(join, fold, Formula::constant(share))
        })
    }

    /// If the places share out one total: what the greatest must reach, or the least cannot pass. Joining
    /// that to the fold changes no value, but every bound can see it.
    fn even_share(&self, join: Binary, terms: &[Formula]) -> Option<Value> {
        let space = self.cells.space;
        let linear = |term: &Formula| Affine::of(&term.0, &|slot| Some(Affine::quantity(slot)));
        let first =
            linear(&terms[0]).filter(|first| first.multiples.len() == 1 && join != Binary::Add)?;
        let (&slot, factor) = first.multiples.first_key_value()?;
        let is_alike = |(term, place): (&Formula, usize)| {
            linear(term)
                == Some(Affine {
                    multiples: [(slot + place, factor.clone())].into(),
                    ..first.clone()
                })
        };
        let (_, accumulator) = self.cells.accumulators.iter().find(|each| each.0 == slot)?;
        let Accumulator {
            join: Binary::Add,
            term: Term::Table(table),
            is_by_place: true,
            needs_prev: false,
        } = accumulator
        else {
            return None;
        };
        (table.is_by_row() && space.places_every_row() && terms.iter().zip(0..).all(is_alike))
            .then_some(())?;
        let cells = table
            .cells
            .iter()
            .map(|cell| Some(cell.to_fraction()? * factor))
            .collect::<Option<Vec<_>>>()?;
        let unit =
            cells.iter().fold(num_bigint::BigInt::from(1), |unit, cell| unit.lcm(cell.denom()));
        let grain = cells
            .iter()
            .fold(num_bigint::BigInt::ZERO, |grain, cell| grain.gcd(&(cell * &unit).to_integer()))
            .max(1.into());
        let grain = num_rational::BigRational::new(grain, unit);
        let mean = cells.iter().sum::<num_rational::BigRational>()
            / &grain
            / num_bigint::BigInt::from(terms.len());
        Some(
            (if join == Binary::Max { mean.ceil() } else { mean.floor() } * grain + first.constant)
                .into(),
        )
    }

    fn per(&mut self, Per { reducer, of, column, at }: &Per) -> Result<Formula> {
        let is_of_places = self.cells.is_place(column, *at);
        let mut term = |this: &mut Self| {
            Ok((this.number(of)?, if is_of_places { this.existence()? } else { None }))
        };
        let terms = self.each(column, *at, &mut term)?;
        let or_else = |terms: Vec<(Formula, Option<Formula>)>, absent: Formula| {
            Vec::from_iter(terms.into_iter().map(|(term, exists)| {
                exists.into_iter().fold(term, |term, exists| choose(exists, term, absent.clone()))
            }))
        };
        let join = match reducer {
            Reducer::Min => Binary::Min,
            Reducer::Max => Binary::Max,
            _ => Binary::Add,
        };
        // For the least or the greatest, the first place is as neutral as an undefined one, and has bounds.
        let absent = match terms.first() {
            _ if join == Binary::Add => whole(0),
            Some((first, None)) => first.clone(),
            _ => Formula::constant(Value::UNDEFINED),
        };
        let fold = self.fold(join, or_else(terms.clone(), absent), is_of_places);
        if *reducer != Reducer::Mean {
            return Ok(fold);
        }
        let is_defined = |(term, exists): (Formula, _)| {
            (choose(compare(term.clone(), Comparison::EQUAL, term), whole(1), whole(0)), exists)
        };
        let count = self.fold(
            Binary::Add,
            or_else(terms.into_iter().map(is_defined).collect(), whole(0)),
            is_of_places,
        );
        Ok(binary(Binary::Divide, fold, count))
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

//! Compiles row formulas.
//!
//! Each largest part that speaks only of the row, only of its place or only of the row before is read as
//! for a selection, and becomes a leaf. A formula over leaves that needs no history is then tabulated.

use super::definition::{Accumulator, Leaf, Step, Table, Term};
use super::paths::Paths;
use super::syntax::{Level, atom, choose, compare, positive};
use crate::error::{Error, Result, ensure};
use crate::number::Value;
use crate::search::language::Layout;
use crate::search::language::data::measures::Subject;
use crate::search::language::data::rows::{Rows, without};
use crate::search::language::data::source::{MatrixUse, Measure, Relation};
use crate::search::language::data::texts::Texts;
use crate::search::language::exact::formula::Formula;
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::language::syntax::{Expr, Kind, Placing};
use crate::search::store::fingerprint::{Hasher, RowInput};
use crate::text::quoted;
use std::borrow::Cow;
use std::collections::HashMap;

const MAX_CELLS: usize = 1 << 20;
const MAX_ALL_CELLS: usize = 1 << 23;
const MAX_SLOTS: usize = 100_000;

/// What a part of a row formula speaks of, a bit each. The first three are the axes of a table.
pub(crate) const ROW: u8 = 1;
pub(crate) const PLACE: u8 = 2;
const PREV: u8 = 4;
const MORE: u8 = 8;

pub(crate) struct Cells<'a> {
    pub space: &'a Paths,
    pub rows: Rows<'a>,
    /// The table of places, with their names or numbers as the column `place`.
    pub places: Rows<'a>,
    pub place_names: &'a [String],
    /// The rows of the table whose cells may be read now.
    pub readable: Vec<u32>,
    pub hasher: Hasher,
    pub leaves: Vec<Leaf>,
    pub accumulators: Vec<(usize, Accumulator)>,
    pub slots: usize,
    pub forbidden: Vec<Table<bool>>,
    pub tabulated: usize,
    /// Numbers for texts, so that those of two tables can be compared.
    pub texts: HashMap<String, usize>,
}

impl<'a> Cells<'a> {
    /// Whether this is the word `place`, and not a column of that name in backquotes.
    pub fn is_place(&self, name: &str, at: usize) -> bool {
        name.eq_ignore_ascii_case("place") && !self.rows.text[at..].starts_with('`')
    }

    pub fn subjects(&self, expr: &Expr) -> u8 {
        match &expr.kind {
            Kind::Column(name) if self.is_place(name, expr.at) => PLACE,
            Kind::Column(_) => ROW,
            Kind::Member(owner, _) if self.is_place(owner, expr.at) => PLACE,
            Kind::Placing(Placing::Prev(inner)) if self.subjects(inner) & !ROW == 0 => PREV,
            Kind::Member(..)
            | Kind::Placing(_)
            | Kind::Aggregate(_)
            | Kind::Per(_)
            | Kind::Quad(..)
            | Kind::Fills { .. } => MORE,
            _ => expr.parts().iter().fold(0, |all, part| all | self.subjects(part)),
        }
    }

    /// Whether it needs a row before, outside `running`.
    pub fn needs_prev(expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Placing(Placing::Prev(_) | Placing::Step(_) | Placing::StepBack(_)) => true,
            Kind::Placing(Placing::Running(_)) => false,
            _ => expr.parts().into_iter().any(Self::needs_prev),
        }
    }

    fn table<T>(&mut self, axes: u8, mut cell: impl FnMut(Step) -> T) -> Result<Table<T>> {
        let lengths =
            [(ROW, self.space.rows), (PLACE, self.space.places), (PREV, self.space.rows + 1)];
        let [rows, places, prevs] =
            lengths.map(|(axis, length)| if axes & axis == 0 { 1 } else { length });
        self.tabulated += rows * places * prevs;
        ensure!(
            rows * places * prevs <= MAX_CELLS && self.tabulated <= MAX_ALL_CELLS,
            TooLarge,
            "a formula of two rows, or of a row and a place, is past the limit of 2^20 cells, or of 2^23 in all; --only leaves rows out"
        );
        let mut cells = Vec::with_capacity(rows * places * prevs);
        for (prev, place) in (0..prevs).flat_map(|prev| (0..places).map(move |place| (prev, place)))
        {
            self.rows.stop.check()?;
            cells.extend((0..rows).map(|row| cell(Step { row, place, prev })));
        }
        let strides = [(ROW, 1), (PLACE, rows.max(1)), (PREV, (rows * places).max(1))];
        Ok(Table {
            strides: strides.map(|(axis, stride)| if axes & axis == 0 { 0 } else { stride }),
            cells,
        })
    }

    fn add_leaf(&mut self, leaf: Leaf) -> Result<Formula> {
        let index = self
            .leaves
            .iter()
            .position(|known| *known == leaf && !known.is_rounded() && !leaf.is_rounded());
        if let Some(index) = index {
            return self.hasher.note_structure(&index).map(|()| atom(index));
        }
        self.hasher.note(&match &leaf {
            Leaf::Table(table) => RowInput::Table(table.strides, &table.cells),
            Leaf::Running(slot) => RowInput::Running(*slot),
            Leaf::Before(table) => RowInput::Before(table.strides, &table.cells),
        })?;
        self.leaves.push(leaf);
        Ok(atom(self.leaves.len() - 1))
    }

    /// A leaf from a value for each row or place.
    pub fn listed(&mut self, subject: u8, values: &[Value]) -> Result<Formula> {
        let index =
            |step: Step| [step.row, step.place, step.prev][subject.trailing_zeros() as usize];
        let table = self
            .table(subject, |step| values.get(index(step)).cloned().unwrap_or(Value::whole(0)))?;
        self.add_leaf(Leaf::Table(table))
    }

    /// Whether a row is one of these rows of the table.
    pub fn is_among(&mut self, rows: &[u32]) -> Result<Formula> {
        let flags = self
            .rows
            .kept
            .iter()
            .map(|row| Value::whole(u8::from(rows.binary_search(row).is_ok())));
        self.listed(ROW, &Vec::from_iter(flags)).map(positive)
    }

    /// The value for each row or place of a part with one subject. A condition is 0 or 1.
    pub fn read(&mut self, subject: u8, expr: &Expr) -> Result<Vec<Value>> {
        let mut plain = expr.clone();
        self.strip(&mut plain);
        let (reader, wanted) = match subject {
            PLACE if self.space.layout == Layout::Split => {
                return Err(self.rows.mistake(expr.at, "the groups of --split have no names; place stands only in \"per place\" and distinct(place), and --into gives named places"));
            }
            PLACE => (&mut self.places, None),
            PREV => (&mut self.rows, None),
            _ => (&mut self.rows, Some(self.readable.clone())),
        };
        let all = reader.kept.clone();
        let mut values = vec![Value::whole(0); reader.kept.len()];
        let wanted = wanted.unwrap_or(all.clone());
        let found: Vec<(u32, Value)> = match plain.is_condition() {
            true => reader
                .passing(&plain, &wanted)?
                .into_iter()
                .map(|row| (row, Value::whole(1)))
                .collect(),
            false => wanted.iter().copied().zip(reader.values(&plain, &wanted)?).collect(),
        };
        for (row, value) in found {
            values[all.partition_point(|&other| other < row)] = value;
        }
        Ok(values)
    }

    /// Makes `place.x` and `prev(x)` plain columns.
    fn strip(&self, expr: &mut Expr) {
        match &mut expr.kind {
            Kind::Member(_, column) => expr.kind = Kind::Column(std::mem::take(column)),
            Kind::Placing(Placing::Prev(inner)) => *expr = (**inner).clone(),
            _ => expr.parts_mut().into_iter().for_each(|part| self.strip(part)),
        }
    }

    /// If this is a column: its subject, its name, and whether all its cells are numbers.
    fn as_column(&self, expr: &Expr) -> Option<(u8, String, bool)> {
        let subject = self.subjects(expr);
        let mut plain = expr.clone();
        let reader = match subject {
            PLACE if self.space.layout != Layout::Split => &self.places,
            PREV if self.space.layout.is_arrangement() => &self.rows,
            _ => Some(&self.rows).filter(|_| subject == ROW)?,
        };
        self.strip(&mut plain);
        let Kind::Column(name) = plain.kind else { return None };
        let is_numeric = reader.holds_numbers(&name, &reader.kept);
        Some((subject, name, is_numeric))
    }

    fn reader_of(&mut self, subject: u8) -> &mut Rows<'a> {
        if subject == PLACE { &mut self.places } else { &mut self.rows }
    }

    /// A column's cells, in the spelling by which they are compared.
    fn keys(&mut self, subject: u8, name: &str, at: usize) -> Result<Vec<String>> {
        let reader = self.reader_of(subject);
        let rows = reader.kept.clone();
        reader.with_texts(name, at, |cells| Ok(rows.iter().map(|&row| cells.key(row)).collect()))
    }

    /// A number for each of these texts.
    fn text_leaf(&mut self, subject: u8, keys: Vec<String>) -> Result<Formula> {
        let number = |key| {
            let next = self.texts.len();
            Value::whole(*self.texts.entry(key).or_insert(next))
        };
        let numbers = Vec::from_iter(keys.into_iter().map(number));
        self.listed(subject, &numbers)
    }

    /// `=` or `!=` between two columns of different subjects, if either is of text.
    fn text_comparison(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
    ) -> Result<Option<Formula>> {
        let Some(((subject, name, is_numeric), other)) =
            self.as_column(left).zip(self.as_column(right))
        else {
            return Ok(None);
        };
        let (other_subject, other_name, other_is_numeric) = other;
        if is_numeric && other_is_numeric {
            return Ok(None);
        }
        let keys = self.keys(subject, &name, left.at)?;
        let others = self.keys(other_subject, &other_name, right.at)?;
        // A near miss is named in the items, where the user can find it.
        let (column, at, wanted) =
            if subject == PLACE { (other_name, right.at, &keys) } else { (name, left.at, &others) };
        if subject == PLACE || other_subject == PLACE {
            let kept = self.rows.kept.clone();
            self.rows.with_texts(&column, at, |cells| {
                cells.check_spellings(&kept, wanted);
                Ok(())
            })?;
        } else {
            let kept = self.rows.kept.clone();
            self.rows.with_texts(&column, at, |cells| Ok(cells.groups(&kept)))?;
        }
        let left = self.text_leaf(subject, keys)?;
        Ok(Some(compare(left, comparison, self.text_leaf(other_subject, others)?)))
    }

    /// A matrix over the rows that are kept; `None` for an empty cell.
    pub fn matrix(&mut self, name: &str, at: usize, how: MatrixUse) -> Result<Vec<Option<Value>>> {
        let source = self.rows.source;
        let kept = &self.rows.kept;
        ensure!(
            kept.len() * (kept.len() + 1) <= MAX_CELLS,
            TooLarge,
            "a matrix over {} placed rows is past the limit of 1023",
            kept.len()
        );
        let matrix =
            source.relation(name, how, None).map_err(|error| self.rows.point(at, error))?;
        self.rows.measures.insert(Subject::Matrix(name.to_owned()), matrix.numbers.measure.clone());
        let indices = kept.iter().flat_map(|&from| {
            kept.iter().map(move |&to| from as usize * source.rows() + to as usize)
        });
        Ok(indices.map(|index| matrix.get(index)).collect())
    }

    fn forbid(&mut self, axes: u8, is_forbidden: impl FnMut(Step) -> bool) -> Result<()> {
        let table = self.table(axes, is_forbidden)?;
        if table.cells.contains(&true) && !self.forbidden.contains(&table) {
            self.hasher.note(&(table.strides, &table.cells))?;
            self.forbidden.push(table);
        }
        Ok(())
    }

    /// By place and row: the text in the column that is named as the place.
    fn own_texts(&self, at: usize) -> Result<Vec<Vec<Cow<'a, str>>>> {
        let texts = |name: &String| {
            self.rows.source.texts(name).map_err(|error| {
                let fault = format!(
                    "column(place) needs a column for the place {}, but {error}",
                    quoted(name)
                );
                self.rows.mistake(at, &fault)
            })
        };
        self.place_names.iter().map(texts).collect()
    }

    /// `column(place)`.
    fn own_column(&mut self, at: usize) -> Result<Formula> {
        self.own_texts(at)?;
        let columns = self.rows.source.place_columns(self.place_names, &self.rows.kept);
        let columns = columns.map_err(|error| self.rows.point(at, error))?;
        self.note_units(&columns);
        self.forbid(ROW | PLACE, |step| columns[step.place].get(step.row).is_none())?;
        let cell = |step: Step| columns[step.place].get(step.row).unwrap_or(Value::whole(0));
        let table = self.table(ROW | PLACE, cell)?;
        self.add_leaf(Leaf::Table(table))
    }

    /// The places' columns stand for one quantity, so they should have one unit.
    fn note_units(&mut self, columns: &[Relation]) {
        let measures =
            self.place_names.iter().zip(columns.iter().map(|column| &column.numbers.measure));
        let mut named = measures.filter(|(_, measure)| !measure.unit().is_empty());
        let first = named.next();
        let measure = first.map_or(Measure::Plain, |(_, measure)| measure.clone());
        if let Some(((name, _), (other, theirs))) =
            first.zip(named.find(|(_, other)| other.unit() != measure.unit()))
        {
            let [name, ours, other, theirs] =
                [name, measure.unit(), other, theirs.unit()].map(quoted);
            self.rows.warn(format!("column {name} is in {ours} and column {other} in {theirs}, but units are not converted"));
        }
        self.rows.measures.insert(Subject::ColumnOfPlace, measure);
    }

    /// `column(place) = "Yes"`, or with `!=`. An empty cell forbids the place here too.
    fn own_column_is(&mut self, comparison: Comparison, text: &str, at: usize) -> Result<Formula> {
        self.check_layout(&Placing::Column, at)?;
        let kept = self.rows.kept.clone();
        let gaps = self.own_gaps(at)?;
        self.forbid(ROW | PLACE, |step| gaps[step.place][step.row])?;
        let mut verdicts = Vec::new();
        for name in self.place_names {
            let equal = |cells: &mut Texts| cells.equal_to_text(text, &kept);
            verdicts.push(self.rows.with_texts(name, at, equal)?);
        }
        if !text.is_empty() && !verdicts.iter().flatten().any(|&is_equal| is_equal) {
            self.rows.warn(format!("no row has {} in the column of any place", quoted(text)));
        }
        let cell =
            |step: Step| Value::whole(u8::from(verdicts[step.place][step.row] == comparison.equal));
        let table = self.table(ROW | PLACE, cell)?;
        self.add_leaf(Leaf::Table(table)).map(positive)
    }

    /// By place and row: whether the cell is empty, and no number has been given for such cells.
    fn own_gaps(&self, at: usize) -> Result<Vec<Vec<bool>>> {
        let Rows { source, kept, .. } = &self.rows;
        let gaps = |(cells, name): (Vec<Cow<str>>, &String)| {
            let is_empty = |row: &u32| cells[*row as usize].is_empty();
            let is_gap = |&row: &u32| {
                let read = source.place_columns(std::slice::from_ref(name), &[row]);
                read.is_ok_and(|columns| columns[0].get(0).is_none())
            };
            let are_gaps = kept.iter().find(|row| is_empty(row)).is_some_and(is_gap);
            kept.iter().map(|row| are_gaps && is_empty(row)).collect()
        };
        Ok(self.own_texts(at)?.into_iter().zip(self.place_names).map(gaps).collect())
    }

    /// Warns if the table has a column for each place, with empty cells that forbid nothing in this question.
    pub fn check_unused_gaps(&mut self) {
        let gaps = self.own_gaps(0).unwrap_or_default();
        let first = gaps
            .iter()
            .zip(self.place_names)
            .find_map(|(gaps, name)| Some((gaps.iter().position(|&is_gap| is_gap)?, name)));
        if let Some((row, name)) = first {
            self.rows.warn(format!(
                "{}, column {}: the cell is empty, but that forbids the place only in a search that reads column(place); --where 'count(column(place) = \"\") == 0' keeps the rule",
                self.rows.source.place(self.rows.kept[row] as usize),
                quoted(name)
            ));
        }
    }

    fn check_layout(&self, placing: &Placing, at: usize) -> Result<()> {
        let layout = self.space.layout;
        let is_meaningful = match placing {
            Placing::Column => matches!(layout, Layout::Places | Layout::Into),
            Placing::Before(_) => layout == Layout::Line,
            _ => layout.is_arrangement(),
        };
        if is_meaningful { Ok(()) } else { Err(self.rows.mistake(at, placing.remedy())) }
    }

    fn placing(&mut self, placing: &Placing, at: usize) -> Result<Formula> {
        self.check_layout(placing, at)?;
        let n = self.space.rows;
        let (name, how) = match placing {
            Placing::Column => return self.own_column(at),
            Placing::Prev(_) => {
                return Err(self
                    .rows
                    .mistake(at, "prev takes a column of the items, as in prev(colour)"));
            }
            Placing::Running(inner) => {
                let readable = std::mem::replace(&mut self.readable, self.rows.kept.clone());
                let term =
                    self.number(inner).and_then(|formula| self.term(formula, Binary::Add))?;
                self.readable = readable;
                let slot = self.accumulate(Accumulator {
                    join: Binary::Add,
                    term,
                    is_by_place: false,
                    needs_prev: false,
                })?;
                return self.add_leaf(Leaf::Running(slot));
            }
            Placing::Before(name) => (name, MatrixUse::Pairs),
            Placing::Step(name) | Placing::StepBack(name) => (name, MatrixUse::Steps),
        };
        let matrix = self.matrix(name, at, how)?;
        let is_back = matches!(placing, Placing::StepBack(_));
        let cell = |Step { row, prev, .. }| match prev {
            _ if prev == n => Some(Value::whole(0)),
            _ => matrix[if is_back { row * n + prev } else { prev * n + row }]
                .clone()
                .or((row == prev).then(|| Value::whole(0))),
        };
        self.forbid(ROW | PREV, |step| cell(step).is_none())?;
        let table = self.table(ROW | PREV, |step| cell(step).unwrap_or(Value::whole(0)))?;
        self.add_leaf(if how == MatrixUse::Pairs {
            Leaf::Before(table)
        } else {
            Leaf::Table(table)
        })
    }

    /// The formula as a table, if it needs no history and at most two axes.
    pub fn term(&mut self, formula: Formula, join: Binary) -> Result<Term> {
        let mut read = Vec::from_iter(formula.atoms());
        let mut axes = 0;
        read.sort_unstable();
        read.dedup();
        for &leaf in &read {
            axes |= match &self.leaves[leaf] {
                Leaf::Table(table) => table
                    .strides
                    .iter()
                    .zip([ROW, PLACE, PREV])
                    .map(|(&stride, axis)| if stride > 0 { axis } else { 0 })
                    .sum(),
                _ => MORE,
            };
        }
        if axes >= ROW | PLACE | PREV {
            return Ok(Term::Formula(formula));
        }
        let leaves = std::mem::take(&mut self.leaves);
        let mut atoms = Vec::new();
        atoms.resize(leaves.len(), Value::UNDEFINED);
        let table = self.table(axes | ROW, |step| {
            for &leaf in &read {
                let Leaf::Table(table) = &leaves[leaf] else { continue };
                atoms[leaf].clone_from(table.at(step));
            }
            let value = if formula.0.len() == 1 && read.len() == 1 {
                atoms[read[0]].clone()
            } else {
                formula.value(&atoms)
            };
            if join == Binary::Max { value } else { value.into_decimal() }
        });
        self.leaves = leaves;
        table.map(Term::Table)
    }

    /// Its first slot.
    pub fn accumulate(&mut self, accumulator: Accumulator) -> Result<usize> {
        let is_shared = accumulator.join != Binary::Max;
        if let Some((slot, _)) =
            self.accumulators.iter().find(|known| is_shared && known.1 == accumulator)
        {
            return Ok(*slot);
        }
        let first = self.slots;
        self.slots += if accumulator.is_by_place { self.space.places } else { 1 };
        ensure!(
            self.slots <= MAX_SLOTS,
            TooLarge,
            "aggregates × groups × places is past the limit of {MAX_SLOTS}"
        );
        self.accumulators.push((first, accumulator));
        Ok(first)
    }
}

impl Leaf {
    /// An `f64` equals a fraction, but does not behave like one.
    fn is_rounded(&self) -> bool {
        matches!(self, Self::Table(table) if table.cells.iter().any(Value::is_rounded))
    }
}

impl Level for Cells<'_> {
    fn leaf(&mut self, expr: &Expr) -> Result<Option<Formula>> {
        match (self.subjects(expr), &expr.kind) {
            (PREV, _) if !self.space.layout.is_arrangement() => {
                Err(self.rows.mistake(expr.at, Placing::Prev(expr.clone().into()).remedy()))
            }
            (subject @ (ROW | PLACE | PREV), _) => {
                let leaf =
                    self.read(subject, expr).and_then(|values| self.listed(subject, &values))?;
                Ok(Some(if expr.is_condition() { positive(leaf) } else { leaf }))
            }
            (_, Kind::Placing(placing)) => self.placing(placing, expr.at).map(Some),
            (
                _,
                Kind::Member(..)
                | Kind::Aggregate(_)
                | Kind::Per(_)
                | Kind::Quad(..)
                | Kind::Fills { .. },
            ) => Err(self.rows.nested_aggregate(expr.at)),
            (_, Kind::Rank(_)) => Err(self
                .rows
                .mistake(expr.at, "rank takes a column, as in rank(x) or rank(place.y)")),
            _ => Ok(None),
        }
    }

    fn misplaced(&self, expr: &Expr) -> Error {
        self.rows.misplaced(expr)
    }

    fn comparison(&mut self, left: &Expr, comparison: Comparison, right: &Expr) -> Result<Formula> {
        let alone = Expr {
            at: left.at,
            kind: Kind::Compare(left.clone().into(), vec![(comparison, right.clone())]),
        };
        if let Some(leaf) = self.leaf(&alone)? {
            return Ok(leaf);
        }
        if comparison.less == comparison.greater {
            if let (Kind::Placing(Placing::Column), Kind::Text(text))
            | (Kind::Text(text), Kind::Placing(Placing::Column)) = (&left.kind, &right.kind)
            {
                return self.own_column_is(comparison, text, left.at);
            }
            if let Some(formula) = self.text_comparison(left, comparison, right)? {
                return Ok(formula);
            }
        }
        Ok(compare(self.number(left)?, comparison, self.number(right)?))
    }

    /// A condition on the row alone guards against cells that are not numbers.
    fn conditional(&mut self, [test, then, otherwise]: &[Expr; 3]) -> Result<Formula> {
        let truth = self.truth(test)?;
        let all = self.readable.clone();
        let passing =
            (self.subjects(test) == ROW).then(|| self.rows.passing(test, &all)).transpose()?;
        self.readable = passing.clone().unwrap_or(all.clone());
        let then = self.number(then)?;
        self.readable = without(&all, &passing.unwrap_or_default());
        let otherwise = self.number(otherwise)?;
        self.readable = all;
        Ok(choose(truth, then, otherwise))
    }
}

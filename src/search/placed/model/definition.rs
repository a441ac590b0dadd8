//! A question about a placed space, and the exact value of one object. This defines every answer.

use super::paths::Paths;
use crate::number::Value;
use crate::search::goals::{Entry, Gains, Outline};
use crate::search::language::Layout;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::operators::Binary;
use crate::search::language::exact::pick::Pick;
use crate::search::store::fingerprint::Fingerprint;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A row in its place, after another. The first row comes after one past the last.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub row: usize,
    pub place: usize,
    pub prev: usize,
}

/// Something for each row, place and row before, as far as it depends on them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Table<T> {
    /// For those three in order; 0 for one that does not matter.
    pub strides: [usize; 3],
    pub cells: Vec<T>,
}

impl<T> Table<T> {
    #[inline]
    fn index(&self, Step { row, place, prev }: Step) -> usize {
        row * self.strides[0] + place * self.strides[1] + prev * self.strides[2]
    }

    #[inline]
    pub fn at(&self, step: Step) -> &T {
        &self.cells[self.index(step)]
    }

    pub fn at_mut(&mut self, step: Step) -> &mut T {
        let index = self.index(step);
        &mut self.cells[index]
    }

    pub fn reads_place(&self) -> bool {
        self.strides[1] > 0
    }

    pub fn reads_prev(&self) -> bool {
        self.strides[2] > 0
    }

    pub fn is_by_row(&self) -> bool {
        !self.reads_place() && !self.reads_prev()
    }

    pub fn with<U>(&self, cells: Vec<U>) -> Table<U> {
        Table { strides: self.strides, cells }
    }
}

/// An atom of a row formula.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Leaf {
    Table(Table<Value>),
    /// This slot, once the row has been added to it.
    Running(usize),
    /// The sum of these cells, with each earlier row as the one before.
    Before(Table<Value>),
}

/// What a row adds to an accumulator.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Term {
    Table(Table<Value>),
    /// Over the model's leaves.
    Formula(Formula),
    /// For itself and each earlier row, both ways: `flow` between them, times any `far` between their places.
    /// Both are square. If the accumulator is by place, only the rows of one place meet.
    Pairs {
        flow: Vec<Value>,
        far: Option<Vec<Value>>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Accumulator {
    /// `Add`, `Multiply` or `Max`.
    pub join: Binary,
    pub term: Term,
    /// Whether it has a slot for each place, and not just one.
    pub is_by_place: bool,
    /// Whether it needs a row before. The first row of a line is then left out, and that of a cycle comes last.
    pub needs_prev: bool,
}

/// `sum(… per place)` and the like. Formulas number these after the slots.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fold {
    /// `Add`, `Min` or `Max`; an undefined term is left out.
    pub join: Binary,
    /// By place.
    pub terms: Vec<Formula>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Placed {
    pub outline: Arc<Outline>,
    pub fingerprint: Fingerprint,
    pub space: Paths,
    /// By row of the space: that of the table.
    pub kept: Vec<u32>,
    pub leaves: Vec<Leaf>,
    /// Each with its first slot. One that a formula runs over comes before it.
    pub accumulators: Vec<(usize, Accumulator)>,
    pub slots: usize,
    pub folds: Vec<Fold>,
    /// Each with its place, if it is a test `per place`.
    pub conditions: Vec<(Formula, Option<usize>)>,
    /// None, one, or a front's two.
    pub gains: Vec<Formula>,
    /// The steps that empty cells forbid.
    pub forbidden: Vec<Table<bool>>,
    /// Under `--max-shared`: the results so far, which a match must differ from.
    pub earlier: Vec<Entry>,
}

impl Placed {
    /// About the nanoseconds that it would take to evaluate every object.
    pub fn scan_effort(&self) -> f64 {
        10.0 * self.outline.space.to_f64().unwrap_or(f64::INFINITY)
    }

    /// Makes the formulas number the folds from `new` on, and not from `old`.
    pub fn renumber_folds(&mut self, old: usize, new: usize) {
        let terms = self.folds.iter_mut().flat_map(|fold| &mut fold.terms);
        let tests = self.conditions.iter_mut().map(|(test, _)| test);
        for formula in terms.chain(tests).chain(&mut self.gains) {
            for op in &mut formula.0 {
                if let Op::Atom(atom) = op
                    && *atom >= old
                {
                    *atom = *atom - old + new;
                }
            }
        }
    }

    /// The tests of one place, or those on the whole object.
    pub fn tests_of(&self, place: Option<usize>) -> impl Iterator<Item = &Formula> {
        self.conditions.iter().filter(move |(_, own)| *own == place).map(|(test, _)| test)
    }

    pub fn accumulator_of(&self, slot: usize) -> usize {
        self.accumulators.partition_point(|each| each.0 <= slot) - 1
    }

    pub fn reads_prev(&self) -> bool {
        let leaves =
            self.leaves.iter().any(|leaf| matches!(leaf, Leaf::Table(table) if table.reads_prev()));
        leaves || self.forbidden.iter().any(Table::reads_prev)
    }

    /// A path as picks whose order is the tie rule: an earlier choice is more units.
    pub fn picks(&self, path: &[u32]) -> Vec<Pick> {
        let space = &self.space;
        let rows = self.outline.caps.len() as u32;
        let joined = path
            .iter()
            .enumerate()
            .filter_map(|(depth, &choice)| space.joins(depth, choice as usize));
        let pick = |(row, place): (usize, usize)| match space.picks_rows() {
            true => (place as u32, rows - self.kept[row]),
            false => (self.kept[row], (space.places - place) as u32),
        };
        joined.map(pick).collect()
    }

    /// The inverse of [`picks`](Self::picks), without a last choice that only ends an arrangement.
    pub fn path(&self, picks: &[Pick]) -> Vec<u32> {
        let space = &self.space;
        let rows = self.outline.caps.len() as u32;
        let index = |row: u32| self.kept.partition_point(|&kept| kept < row);
        if space.picks_rows() {
            return picks.iter().map(|&(_, units)| index(rows - units) as u32).collect();
        }
        let mut path = vec![space.places as u32; space.rows + 1];
        for &(row, units) in picks.iter() {
            path[index(row)] -= units;
        }
        path.truncate(space.rows);
        path
    }

    fn term(
        &self,
        accumulator: &Accumulator,
        step: Step,
        earlier: &[Step],
        slots: &[Value],
    ) -> Value {
        let sum = |values: &mut dyn Iterator<Item = Value>| {
            values.fold(Value::whole(0), |sum, value| sum.plus(value))
        };
        match &accumulator.term {
            Term::Table(table) => table.at(step).clone(),
            Term::Formula(formula) => {
                let leaf = |leaf: &Leaf| match leaf {
                    Leaf::Table(table) => table.at(step).clone(),
                    Leaf::Running(slot) => slots[*slot].clone(),
                    Leaf::Before(table) => sum(&mut earlier
                        .iter()
                        .map(|other| table.at(Step { prev: other.row, ..step }).clone())),
                };
                let value = formula.value(&Vec::from_iter(self.leaves.iter().map(leaf)));
                if accumulator.join == Binary::Max { value } else { value.into_decimal() }
            }
            Term::Pairs { flow, far } => {
                let pair = |a: &Step, b: &Step| {
                    let flow = flow[a.row * self.space.rows + b.row].clone();
                    far.iter().fold(flow, |flow, far| {
                        flow.times(far[a.place * self.space.places + b.place].clone())
                    })
                };
                let met = earlier
                    .iter()
                    .filter(|other| !accumulator.is_by_place || other.place == step.place);
                sum(&mut met
                    .flat_map(|other| [pair(&step, other), pair(other, &step)])
                    .chain([pair(&step, &step)]))
            }
        }
    }

    /// The slots of an object, unless it takes a forbidden step.
    fn values(&self, path: &[u32]) -> Option<Vec<Value>> {
        let space = &self.space;
        let mut steps = Vec::<Step>::new();
        for (row, place) in path
            .iter()
            .enumerate()
            .filter_map(|(depth, &choice)| space.joins(depth, choice as usize))
        {
            steps.push(Step { row, place, prev: steps.last().map_or(space.rows, |last| last.row) });
        }
        let closing =
            steps.first().zip(steps.last()).map(|(&first, last)| Step { prev: last.row, ..first });
        let closing = closing.filter(|_| space.layout == Layout::Cycle);
        steps
            .iter()
            .chain(&closing)
            .all(|&step| self.forbidden.iter().all(|table| !table.at(step)))
            .then_some(())?;
        let start = |slot| match self.accumulators[self.accumulator_of(slot)].1.join {
            Binary::Max => Value::float(f64::NEG_INFINITY),
            join => Value::whole(u8::from(join == Binary::Multiply)),
        };
        let mut slots = Vec::from_iter((0..self.slots).map(start));
        for (index, &step) in steps.iter().enumerate() {
            for (first, accumulator) in &self.accumulators {
                let Some(step) =
                    (if index == 0 && accumulator.needs_prev { closing } else { Some(step) })
                else {
                    continue;
                };
                let term = self.term(accumulator, step, &steps[..index], &slots);
                let slot = &mut slots[first + if accumulator.is_by_place { step.place } else { 0 }];
                let joined =
                    accumulator.join.apply(std::mem::replace(slot, Value::UNDEFINED), term);
                *slot = if joined.bits() > 128 { joined.reduced() } else { joined };
            }
        }
        Some(slots)
    }

    /// The gains of an object, if it is a match and they are defined. This is the slow, sure way.
    pub fn judge(&self, path: &[u32]) -> Option<Gains> {
        self.judge_slots(self.values(path)?)
    }

    /// The same, given its slots.
    pub fn judge_slots(&self, mut atoms: Vec<Value>) -> Option<Gains> {
        for Fold { join, terms } in &self.folds {
            let start = if *join == Binary::Add { Value::whole(0) } else { Value::UNDEFINED };
            let value = terms
                .iter()
                .fold(start, |fold, term| join.skipping().apply(fold, term.value(&atoms)));
            atoms.push(value);
        }
        self.conditions.iter().all(|(condition, _)| condition.holds(&atoms)).then_some(())?;
        let mut gains = self.gains.iter().map(|gain| gain.value(&atoms));
        let (first, second) = (gains.next().unwrap_or(Value::whole(0)), gains.next());
        (first.is_defined() && second.iter().all(Value::is_defined)).then_some((first, second))
    }

    pub fn entry(&self, path: &[u32]) -> Option<Entry> {
        self.judge(path).map(|(gain, second)| Entry { gain, second, picks: self.picks(path) })
    }

    /// The question as it has been read, for people.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let Paths { layout, rows, places, sizes: (least, most), .. } = self.space;
        let count = |is_kind: fn(&Term) -> bool| {
            self.accumulators.iter().filter(|each| is_kind(&each.1.term)).count()
        };
        let kinds = format!(
            "{} from tables, {} from the rows so far, {} over pairs",
            count(|term| matches!(term, Term::Table(_))),
            count(|term| matches!(term, Term::Formula(_))),
            count(|term| matches!(term, Term::Pairs { .. })),
        );
        vec![
            (
                "objects",
                format!("{layout:?}: {least} to {most} of {rows} rows, in up to {places} places"),
            ),
            ("aggregates", kinds),
            ("tests", self.conditions.len().to_string()),
        ]
    }
}

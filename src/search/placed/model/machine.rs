//! A placed model in `f64`, which is what the walk and the tables run.
//!
//! Each accumulator becomes a [`Counter`], and all the formulas become one [`Program`]. Cells are scaled to
//! whole numbers where that is exact: 1.5 and 2.25 are held as 6 and 9 quarters, so that their sums can prove
//! an equality. Any other cell is held as an interval around its value.

use super::definition::{Leaf, Placed, Step, Table, Term};
use super::program::{Program, Register, Scale};
use crate::number::Value;
use crate::search::language::exact::interval::{Interval, Intervals};
use crate::search::language::exact::operators::Binary;

pub(crate) enum Source {
    Table(Table<Interval>),
    /// Over the leaves.
    Program(Program, Register),
    /// `flow` and `far` are in scales whose product is the accumulator's.
    Pairs {
        flow: Vec<Interval>,
        far: Option<Vec<Interval>>,
    },
}

/// An [`Accumulator`](super::definition::Accumulator), with its terms in the scale of its slots.
pub(crate) struct Counter {
    pub first: usize,
    pub join: Binary,
    pub source: Source,
    pub scale: Scale,
    pub is_by_place: bool,
    pub needs_prev: bool,
}

impl Counter {
    #[inline]
    pub fn slot(&self, place: usize) -> usize {
        self.first + if self.is_by_place { place } else { 0 }
    }

    /// Room to run its program, if it has one.
    pub fn registers(&self) -> Vec<Intervals<1>> {
        match &self.source {
            Source::Program(program, _) => program.registers(),
            _ => Vec::new(),
        }
    }

    /// Its cells, if it adds those up and no more.
    pub fn summed_table(&self) -> Option<&Table<Interval>> {
        if let (Source::Table(table), Binary::Add) = (&self.source, self.join) {
            Some(table)
        } else {
            None
        }
    }

    #[inline]
    pub fn joined(&self, a: Interval, b: Interval) -> Interval {
        match self.join {
            Binary::Add if self.scale.is_exact() => {
                Interval { low: a.low + b.low, high: a.high + b.high }
            }
            Binary::Add => a.plus(b),
            Binary::Max => {
                Interval { low: a.low.max(b.low), high: a.high.max(b.high) }.given(a).given(b)
            }
            _ => a.times(b),
        }
    }
}

/// About the nanoseconds of one choice, and of one run of the program.
#[derive(Clone, Copy)]
pub(crate) struct Efforts {
    pub step: u64,
    pub run: u64,
}

pub(crate) struct Machine<'a> {
    pub model: &'a Placed,
    /// By leaf that is a table or `before`: its cells.
    pub leaves: Vec<Table<Interval>>,
    pub counters: Vec<Counter>,
    /// By row: the counters that it may change.
    pub touched: Vec<Vec<u32>>,
    /// By slot.
    pub starts: Vec<Interval>,
    /// By atom: the slots, then the folds.
    pub scales: Vec<Scale>,
    pub program: Program,
    pub conditions: Vec<Register>,
    pub gains: Vec<Register>,
}

/// A leaf's cells and its scale, unless it is a running sum.
fn leaf(leaf: &Leaf, rows: usize) -> (Table<Interval>, Option<Scale>) {
    let (table, terms) = match leaf {
        Leaf::Table(table) => (table, 1),
        Leaf::Before(table) => (table, rows),
        Leaf::Running(_) => return (Table { strides: [0; 3], cells: Vec::new() }, None),
    };
    let (scale, cells) = Scale::of(&table.cells, terms);
    (table.with(cells), Some(scale.summed(terms)))
}

fn pairs(flow: &[Value], far: Option<&[Value]>, rows: usize) -> (Source, Scale) {
    let scaled = |terms| (Scale::of(flow, terms), far.map(|far| Scale::of(far, terms)));
    let ((first, flow), second) = scaled(1);
    let other = second.as_ref().map_or(Scale::exact(1.0, 1.0), |far| far.0);
    let scale = Scale::exact(
        first.denominator() * other.denominator(),
        first.magnitude() * other.magnitude(),
    )
    .summed(rows * rows);
    let held = |(own, cells): (Scale, Vec<Interval>)| {
        if scale.is_exact() {
            cells
        } else {
            cells.into_iter().map(|cell| own.real(cell)).collect()
        }
    };
    (Source::Pairs { flow: held((first, flow)), far: second.map(held) }, scale)
}

impl<'a> Machine<'a> {
    pub fn new(model: &'a Placed) -> Self {
        let space = &model.space;
        let mut counters = Vec::new();
        let mut scales = Vec::new();
        let mut starts = Vec::new();
        let (leaves, own_scales): (Vec<_>, Vec<_>) =
            model.leaves.iter().map(|each| leaf(each, space.rows)).unzip();
        for (first, accumulator) in &model.accumulators {
            let join = accumulator.join;
            let terms = match join {
                Binary::Add => space.rows,
                Binary::Max => 1,
                _ => usize::MAX,
            };
            let (source, scale) = match &accumulator.term {
                Term::Table(table) => match Scale::of(&table.cells, terms) {
                    // Only a table of zeros is exact for any number of terms.
                    (_, cells) if join == Binary::Multiply => {
                        (Source::Table(table.with(cells)), Scale::Rounded)
                    }
                    (scale, cells) => (Source::Table(table.with(cells)), scale.summed(terms)),
                },
                Term::Formula(formula) => {
                    let scale = |(leaf, own): (&Leaf, &Option<Scale>)| match leaf {
                        Leaf::Running(slot) => scales.get(*slot).copied().unwrap_or(Scale::Rounded),
                        _ => own.unwrap_or(Scale::Rounded),
                    };
                    let mut program = Program::default();
                    let value = program.add(
                        formula,
                        &Vec::from_iter(model.leaves.iter().zip(&own_scales).map(scale)),
                    );
                    let scale = if join == Binary::Multiply {
                        Scale::Rounded
                    } else {
                        program.scale(value).summed(terms)
                    };
                    let value = program.convert(value, scale);
                    (Source::Program(program, value), scale)
                }
                Term::Pairs { flow, far } => pairs(flow, far.as_deref(), space.rows),
            };
            let start = match (join, &source) {
                (Binary::Max, Source::Table(table)) => {
                    table.cells.iter().fold(f64::MAX / 4.0, |least, cell| least.min(cell.low))
                }
                (Binary::Max, _) => -scale.magnitude().min(f64::MAX / 4.0),
                _ => f64::from(join == Binary::Multiply),
            };
            let slots = first + if accumulator.is_by_place { space.places } else { 1 };
            scales.resize(slots, scale);
            starts.resize(slots, Interval::point(start));
            let is_by_place = accumulator.is_by_place;
            let needs_prev = accumulator.needs_prev;
            counters.push(Counter { first: *first, join, source, scale, is_by_place, needs_prev });
        }
        let touches = |row: usize, counter: &Counter| match counter
            .summed_table()
            .filter(|table| table.is_by_row())
        {
            Some(table) => !table.at(Step { row, place: 0, prev: 0 }).is_zero(),
            None => true,
        };
        let touched = |row| {
            (0..).zip(&counters).filter(|each| touches(row, each.1)).map(|each| each.0).collect()
        };
        let touched = (0..space.rows).map(touched).collect();
        let mut program = Program::default();
        for fold in &model.folds {
            let terms = Vec::from_iter(fold.terms.iter().map(|term| program.add(term, &scales)));
            let value = terms
                .into_iter()
                .reduce(|a, b| program.binary(fold.join, a, b))
                .expect("a fold has a place");
            program.alias(scales.len(), value);
            scales.push(program.scale(value));
        }
        let conditions =
            model.conditions.iter().map(|(test, _)| program.add(test, &scales)).collect();
        let gains = model.gains.iter().map(|gain| program.add(gain, &scales)).collect();
        Self { model, leaves, counters, touched, starts, scales, program, conditions, gains }
    }

    pub fn counter_of(&self, slot: usize) -> &Counter {
        &self.counters[self.model.accumulator_of(slot)]
    }

    pub fn efforts(&self) -> Efforts {
        let effort = |&index: &u32| match &self.counters[index as usize].source {
            Source::Table(_) => 4,
            Source::Program(program, _) => 10 + 3 * program.len(),
            Source::Pairs { .. } => 5 + self.model.space.rows / 2,
        };
        let total: usize = self.touched.iter().flatten().map(effort).sum();
        Efforts {
            step: 10 + (total / self.touched.len().max(1)) as u64,
            run: 10 + 3 * self.program.len() as u64,
        }
    }
}

//! A node and its slots, which moves down and up the tree.
//!
//! A choice adds its terms to the slots, and notes their old values on a *trail*. Going back up restores them
//! from there, so it is exact even where the sums are rounded.

use super::definition::{Leaf, Step};
use super::machine::{Counter, Machine, Source};
use super::paths::{Paths, Position};
use crate::search::language::Layout;
use crate::search::language::exact::interval::{Interval, Intervals};

const NONE: u32 = u32::MAX;

/// What a choice changed.
#[derive(Clone, Copy)]
struct Mark {
    /// The length that the trail had.
    trail: u32,
    /// The depth of the choice before it that had the same place.
    neighbour: u32,
    faults: u32,
}

pub(crate) struct Cursor<'a> {
    pub machine: &'a Machine<'a>,
    pub space: &'a Paths,
    pub at: Position,
    pub slots: Vec<Interval>,
    /// The forbidden steps on the path.
    pub faults: u32,
    /// Slots and the values that they had.
    trail: Vec<(u32, Interval)>,
    marks: Vec<Mark>,
    /// By place: the depth of its last choice.
    latest: Vec<u32>,
    /// The slots after the first row, which the step that closes a cycle reads.
    opening: Vec<Interval>,
    /// By counter that has a program.
    registers: Vec<Vec<Intervals<1>>>,
}

impl<'a> Cursor<'a> {
    pub fn new(machine: &'a Machine<'a>) -> Self {
        let space = &machine.model.space;
        Self {
            machine,
            space,
            at: space.root(),
            slots: machine.starts.clone(),
            faults: 0,
            trail: Vec::new(),
            marks: Vec::new(),
            latest: vec![NONE; space.places + 1],
            opening: Vec::new(),
            registers: machine.counters.iter().map(Counter::registers).collect(),
        }
    }

    #[inline]
    pub fn is_leaf(&self) -> bool {
        self.space.is_leaf(&self.at)
    }

    /// The first choice from this one on that some object makes here.
    #[inline]
    pub fn next_choice(&self, from: usize) -> Option<usize> {
        let last = if self.space.layout == Layout::Split {
            self.at.opened.min(self.space.places)
        } else {
            self.space.nothing()
        };
        (from..last + 1).find(|&choice| self.space.allows(&self.at, choice))
    }

    /// The row before the next, in an arrangement.
    #[inline]
    pub fn prev(&self) -> usize {
        self.at
            .path
            .last()
            .filter(|_| self.space.picks_rows())
            .map_or(self.space.rows, |&row| row as usize)
    }

    #[inline]
    pub fn push(&mut self, choice: usize) {
        let depth = self.at.depth();
        let machine = self.machine;
        let joined = self.space.joins(depth, choice);
        let place = joined.map_or(self.space.places, |(_, place)| place);
        self.marks.push(Mark {
            trail: self.trail.len() as u32,
            neighbour: self.latest[place],
            faults: self.faults,
        });
        if let Some((row, place)) = joined {
            let step = Step { row, place, prev: self.prev() };
            self.note_faults(step);
            for &index in &machine.touched[row] {
                if depth > 0 || !machine.counters[index as usize].needs_prev {
                    self.add(index as usize, step, false);
                }
            }
        }
        self.latest[place] = depth as u32;
        self.at.push(choice);
        if self.space.layout == Layout::Cycle && (depth == 0 || self.is_leaf()) {
            self.pass_first_row();
        }
    }

    #[inline]
    pub fn pop(&mut self) {
        let Mark { trail, neighbour, faults } = self.marks.pop().expect("it is not the root");
        let depth = self.marks.len();
        let place = self
            .space
            .joins(depth, self.at.path[depth] as usize)
            .map_or(self.space.places, |(_, place)| place);
        while self.trail.len() > trail as usize
            && let Some((slot, value)) = self.trail.pop()
        {
            self.slots[slot as usize] = value;
        }
        self.latest[place] = neighbour;
        self.faults = faults;
        self.at.pop();
    }

    /// Goes to the end of a path, and says how many choices that took.
    pub fn move_to(&mut self, path: &[u32]) -> usize {
        let shared = self.at.path.iter().zip(path).take_while(|(a, b)| a == b).count();
        for _ in shared..self.at.depth() {
            self.pop();
        }
        for &choice in path[shared..].iter() {
            self.push(choice as usize);
        }
        path.len() - shared
    }

    #[inline]
    fn note_faults(&mut self, step: Step) {
        self.faults +=
            self.machine.model.forbidden.iter().filter(|table| *table.at(step)).count() as u32;
    }

    /// At the start of a cycle, and at its end.
    fn pass_first_row(&mut self) {
        if self.at.depth() == 1 {
            self.opening.clone_from(&self.slots);
        }
        if self.is_leaf() && self.at.placed > 0 {
            let row = self.at.path[0] as usize;
            let prev = self.at.path[self.at.placed - 1] as usize;
            let step = Step { row, place: 0, prev };
            self.note_faults(step);
            for (index, _) in
                self.machine.counters.iter().enumerate().filter(|each| each.1.needs_prev)
            {
                self.add(index, step, true);
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, index: usize, step: Step, is_closing: bool) {
        let counter = &self.machine.counters[index];
        let term = match &counter.source {
            Source::Table(table) => *table.at(step),
            Source::Program(..) => self.evaluate(index, step, is_closing),
            Source::Pairs { flow, far } => self.pairs(counter, flow, far.as_deref(), step),
        };
        let slot = counter.slot(step.place);
        self.trail.push((slot as u32, self.slots[slot]));
        self.slots[slot] = counter.joined(self.slots[slot], term);
    }

    fn evaluate(&mut self, index: usize, step: Step, is_closing: bool) -> Interval {
        let machine = self.machine;
        let registers = &mut self.registers[index];
        let Source::Program(program, value) = &machine.counters[index].source else {
            return Interval::UNKNOWN;
        };
        for &(leaf, register) in &program.inputs {
            let table = &machine.leaves[leaf];
            let input = match machine.model.leaves[leaf] {
                Leaf::Table(_) => *table.at(step),
                Leaf::Running(slot) => (if is_closing { &self.opening } else { &self.slots })[slot],
                Leaf::Before(_) => {
                    let cells = self
                        .at
                        .path
                        .iter()
                        .map(|&prev| *table.at(Step { prev: prev as usize, ..step }));
                    sum(cells, program.scale(register).is_exact())
                }
            };
            (registers[register].low, registers[register].high) = ([input.low], [input.high]);
        }
        program.run(registers);
        let value = registers[*value].get(0);
        if machine.counters[index].scale.is_exact() {
            value
        } else {
            Interval::outward(value.low, value.high)
        }
    }

    fn pairs(
        &self,
        counter: &Counter,
        flow: &[Interval],
        far: Option<&[Interval]>,
        step: Step,
    ) -> Interval {
        let is_exact = counter.scale.is_exact();
        let cells =
            PairCells { flow, far, rows: self.space.rows, places: self.space.places, is_exact };
        let own = (step.row, step.place);
        let mut total = cells.between(own, own);
        let before = |depth: u32| {
            if counter.is_by_place {
                self.marks[depth as usize].neighbour
            } else {
                depth.wrapping_sub(1)
            }
        };
        let mut depth = before(self.at.depth() as u32);
        while depth != NONE {
            if let Some(other) =
                self.space.joins(depth as usize, self.at.path[depth as usize] as usize)
            {
                let terms = [total, cells.between(own, other), cells.between(other, own)];
                total = sum(terms.into_iter(), is_exact);
            }
            depth = before(depth);
        }
        total
    }
}

/// The matrices of a `quad`: `flow` between the rows, and perhaps `far` between the places.
struct PairCells<'a> {
    flow: &'a [Interval],
    far: Option<&'a [Interval]>,
    rows: usize,
    places: usize,
    is_exact: bool,
}

impl PairCells<'_> {
    /// The term from one row in its place to another in its place.
    #[inline(always)]
    fn between(&self, (a, from): (usize, usize), (b, to): (usize, usize)) -> Interval {
        let flow = self.flow[a * self.rows + b];
        match self.far.map(|far| far[from * self.places + to]) {
            None => flow,
            Some(far) if self.is_exact => Interval::point(flow.low * far.low),
            Some(far) => flow.times(far),
        }
    }
}

#[inline(always)]
pub(crate) fn sum(terms: impl Iterator<Item = Interval>, is_exact: bool) -> Interval {
    let add = |a: Interval, b: Interval| {
        if is_exact { Interval { low: a.low + b.low, high: a.high + b.high } } else { a.plus(b) }
    };
    terms.fold(Interval::point(0.0), add)
}

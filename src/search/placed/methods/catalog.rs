//! Every group that a place could hold, with what it adds to the aggregates over all places.
//!
//! Under `weight <= 10 per place`, that is every set of rows of at most 10 kg. The sets are listed depth first,
//! and one whose ranges fail the place's tests is not extended.

use crate::search::language::Layout;
use crate::search::language::exact::formula::Formula;
use crate::search::language::exact::interval::{Interval, Intervals};
use crate::search::language::exact::operators::Binary;
use crate::search::placed::bounds::ranges::{Ranges, Reach};
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::{Fold, Placed, Term};
use crate::search::placed::model::machine::Machine;
use crate::search::placed::model::program::{Program, Register};
use crate::search::placed::model::syntax::atom;
use std::collections::BTreeSet;

/// An atom that is made of one term for each place: a fold, or a slot that is not by place.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub atom: usize,
    pub join: Binary,
}

impl Part {
    #[inline]
    pub fn joined(self, machine: &Machine, a: Interval, b: Interval) -> Interval {
        let ends = |join: fn(f64, f64) -> f64| Interval {
            low: join(a.low, b.low),
            high: join(a.high, b.high),
        };
        match self.join {
            Binary::Add if machine.scales[self.atom].is_exact() => ends(|a, b| a + b),
            Binary::Add => a.plus(b),
            Binary::Min => ends(f64::min),
            _ => ends(f64::max),
        }
    }
}

/// Whether a formula reads only the slots of this place.
fn is_local(model: &Placed, place: usize, formula: &Formula) -> bool {
    let is_own = |slot: usize| {
        let (first, accumulator) = &model.accumulators[model.accumulator_of(slot)];
        accumulator.is_by_place && first + place == slot
    };
    // The groups of a split are alike, so only the first one's formulas are ever run.
    let is_unused = model.space.layout == Layout::Split && place > 0;
    is_unused || formula.atoms().all(|atom| atom < model.slots && is_own(atom))
}

fn part(model: &Placed, atom: usize) -> Option<Part> {
    if let Some(fold) = atom.checked_sub(model.slots) {
        let Fold { join, terms } = &model.folds[fold];
        let are_local = terms.iter().enumerate().all(|(place, term)| is_local(model, place, term));
        return are_local.then_some(Part { atom, join: *join });
    }
    let (_, accumulator) = &model.accumulators[model.accumulator_of(atom)];
    let is_plain =
        matches!(accumulator.term, Term::Table(_)) && accumulator.join != Binary::Multiply;
    (is_plain && !accumulator.is_by_place).then_some(Part { atom, join: accumulator.join })
}

/// The parts that the gains and the tests on the whole read, if the places meet in nothing else.
pub(crate) fn parts(model: &Placed) -> Option<Vec<Part>> {
    for (test, place) in &model.conditions {
        if place.is_some_and(|place| !is_local(model, place, test)) {
            return None;
        }
    }
    let on_the_whole = model.tests_of(None).chain(&model.gains);
    let atoms: BTreeSet<usize> = on_the_whole.flat_map(Formula::atoms).collect();
    atoms.into_iter().map(|atom| part(model, atom)).collect()
}

/// The groups of one place.
#[derive(Default)]
pub(crate) struct Catalog {
    /// A bit for each row.
    pub masks: Vec<u64>,
    /// By group, then by part.
    pub terms: Vec<Interval>,
}

impl Catalog {
    #[inline]
    pub fn terms_of(&self, group: usize, parts: usize) -> &[Interval] {
        &self.terms[group * parts..][..parts]
    }

    /// Each group's mask, with its term in one of the parts.
    pub fn with_term(&self, part: usize, parts: usize) -> impl Iterator<Item = (u64, Interval)> {
        self.masks.iter().copied().zip(self.terms.iter().copied().skip(part).step_by(parts))
    }
}

/// Lists a catalog, depth first, a little at a time.
pub(crate) struct Lister<'a> {
    place: usize,
    program: Program,
    registers: Vec<Intervals<1>>,
    tests: Vec<Register>,
    terms: Vec<Register>,
    cursor: Cursor<'a>,
    ranges: Ranges,
    mask: u64,
    has_begun: bool,
    pub catalog: Catalog,
}

pub(crate) enum Listing {
    Unfinished,
    Finished,
    /// Some test or term needs exact arithmetic, or is undefined.
    Doubtful,
}

impl<'a> Lister<'a> {
    pub fn new(machine: &'a Machine<'a>, parts: &[Part], place: usize) -> Self {
        let model = machine.model;
        let mut program = Program::default();
        let tests =
            model.tests_of(Some(place)).map(|test| program.add(test, &machine.scales)).collect();
        let term = |part: &Part| {
            let formula = part
                .atom
                .checked_sub(model.slots)
                .map_or(atom(part.atom), |fold| model.folds[fold].terms[place].clone());
            let term = program.add(&formula, &machine.scales);
            program.convert(term, machine.scales[part.atom])
        };
        let terms = parts.iter().map(term).collect();
        let cursor = Cursor::new(machine);
        let ranges = Reach::ranges(machine);
        Self {
            place,
            registers: program.registers(),
            program,
            tests,
            terms,
            cursor,
            ranges,
            mask: 0,
            has_begun: false,
            catalog: Catalog::default(),
        }
    }

    /// Whether the tests surely hold, and whether they possibly do: for the group as it is, or else over its ranges.
    fn run(&mut self, is_final: bool) -> (bool, bool) {
        let atoms = if is_final { &self.cursor.slots } else { &self.ranges.slots };
        for &(atom, register) in self.program.inputs.iter() {
            self.registers[register] = atoms[atom].into();
        }
        self.program.run(&mut self.registers);
        let all = |end: fn(Interval) -> f64| {
            self.tests.iter().all(|&test| end(self.registers[test].get(0)) > 0.0)
        };
        (all(|truth| truth.low), all(|truth| truth.high))
    }

    /// Goes on to the next subset, passing over those that extend this one unless it `may_grow`.
    fn advance(&mut self, may_grow: bool) -> bool {
        let rows = self.cursor.space.rows;
        let out = self.cursor.space.places;
        let mut may_take = may_grow;
        while !may_take || self.cursor.at.depth() == rows {
            let Some(last) = self.mask.checked_ilog2() else { return false };
            for _ in last as usize..self.cursor.at.depth() {
                self.cursor.pop();
            }
            self.cursor.push(out);
            self.mask ^= 1 << last;
            may_take = true;
        }
        self.mask |= 1 << self.cursor.at.depth();
        self.cursor.push(self.place);
        true
    }

    /// Looks at about this many subsets.
    pub fn list(&mut self, reach: &Reach, subsets: usize) -> Listing {
        let space = self.cursor.space;
        let sizes = &space.group_sizes;
        let is_split = space.fewest_groups > 0;
        let most =
            sizes.first().copied().unwrap_or(space.sizes.1 - space.fewest_groups.saturating_sub(1));
        for _ in 0..subsets {
            let size = self.cursor.at.placed;
            let left = space.rows - self.cursor.at.depth();
            let is_allowed = self.cursor.faults == 0;
            let may_be_large_enough = size + left >= sizes.last().copied().unwrap_or(0);
            let mut may_grow = is_allowed && size < most && may_be_large_enough;
            let has_right_size =
                if sizes.is_empty() { size > 0 || !is_split } else { sizes.contains(&size) };
            if is_allowed && has_right_size {
                let (surely, possibly) = self.run(true);
                let terms = self.terms.iter().map(|&term| self.registers[term].get(0));
                if possibly && !(surely && terms.clone().all(|term| term.low <= term.high)) {
                    return Listing::Doubtful;
                } else if surely {
                    self.catalog.masks.push(self.mask);
                    self.catalog.terms.extend(terms);
                }
            }
            if may_grow && left > 1 && !self.tests.is_empty() {
                if self.has_begun {
                    reach.fill_places(&self.cursor, self.place..self.place + 1, &mut self.ranges);
                    (_, may_grow) = self.run(false);
                }
                self.has_begun = true;
            }
            if !self.advance(may_grow) {
                return Listing::Finished;
            }
        }
        Listing::Unfinished
    }

    /// Of one subset.
    pub fn effort(&self) -> u64 {
        2 * self.cursor.machine.efforts().step + 40 + 6 * self.program.len() as u64
    }
}

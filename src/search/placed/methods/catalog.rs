//! Every group that a place could hold, with what it adds to the aggregates over all places.

use crate::search::language::exact::interval::{Interval, Intervals};
use crate::search::language::exact::operators::Binary;
use crate::search::placed::bounds::ranges::{Ranges, Reach};
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::Placed;
use crate::search::placed::model::machine::Machine;
use crate::search::placed::model::program::{Program, Register};
use crate::search::placed::model::syntax::atom;

/// An atom that is made of one term for each place: a fold, or a slot that is not by place.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub atom: usize,
    pub join: Binary,
}

/// The parts that the gains and the tests on the whole read, if they read nothing else.
pub(crate) fn parts(model: &Placed) -> Option<Vec<Part>> {
    let whole = model.conditions.iter().filter(|each| each.1.is_none()).map(|each| &each.0);
    let atoms = std::collections::BTreeSet::from_iter(
        whole.chain(&model.gains).flat_map(|formula| formula.atoms()),
    );
    let is_own = |place: usize, atom: usize| {
        atom < model.slots
            && matches!(&model.accumulators[model.accumulator_of(atom)], (first, each) if each.is_by_place && first + place == atom)
    };
    let places = if model.space.layout == crate::search::language::Layout::Split {
        1
    } else {
        model.space.places
    };
    let is_local = |place: usize, formula: &crate::search::language::exact::formula::Formula| {
        place >= places || formula.atoms().all(|atom| is_own(place, atom))
    };
    model
        .conditions
        .iter()
        .all(|(test, place)| place.is_none_or(|place| is_local(place, test)))
        .then_some(())?;
    let part = |atom: usize| match atom.checked_sub(model.slots).map(|fold| &model.folds[fold]) {
        Some(fold) => fold
            .terms
            .iter()
            .enumerate()
            .all(|(place, term)| is_local(place, term))
            .then_some(Part { atom, join: fold.join }),
        None => {
            let accumulator = &model.accumulators[model.accumulator_of(atom)].1;
            let is_plain = matches!(
                accumulator.term,
                crate::search::placed::model::definition::Term::Table(_)
            ) && accumulator.join != Binary::Multiply;
            (is_plain && !accumulator.is_by_place).then_some(Part { atom, join: accumulator.join })
        }
    };
    atoms.into_iter().map(part).collect()
}

/// The groups of one place.
#[derive(Default)]
pub(crate) struct Catalog {
    /// A bit for each row.
    pub masks: Vec<u64>,
    /// By group, then by part.
    pub terms: Vec<Interval>,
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
        let own = model.conditions.iter().filter(|each| each.1 == Some(place));
        let tests = own.map(|each| program.add(&each.0, &machine.scales)).collect();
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

    /// The least and the most of the tests' truths, on the group as it is or on its ranges.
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
            let mut may_grow = size < most
                && size + left >= sizes.last().copied().unwrap_or(0)
                && self.cursor.faults == 0;
            if self.cursor.faults == 0
                && (sizes.contains(&size) || (sizes.is_empty() && (size > 0 || !is_split)))
            {
                let (surely, possibly) = self.run(true);
                let terms = self.terms.iter().map(|&term| self.registers[term].get(0));
                if possibly && !(surely && terms.clone().all(|term| term.low <= term.high)) {
                    return Listing::Doubtful;
                } else if surely {
                    self.catalog.masks.push(self.mask);
                    self.catalog.terms.extend(terms);
                }
            }
            if may_grow
                && left > 1
                && !self.tests.is_empty()
                && std::mem::replace(&mut self.has_begun, true)
            {
                reach.fill_places(&self.cursor, self.place..self.place + 1, &mut self.ranges);
                may_grow = self.run(false).1;
            }
            if !self.advance(may_grow) {
                return Listing::Finished;
            }
        }
        Listing::Unfinished
    }

    /// Of one subset.
    pub fn effort(&self) -> u64 {
        2 * self.cursor.machine.efforts().0 + 40 + 6 * self.program.len() as u64
    }
}

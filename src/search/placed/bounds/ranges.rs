//! The range in which each slot can end, from the least and the most that the rows left can add.
//!
//! Say a van has 5 kg, and the rows left weigh 2, 3 and 4. Its load will end between 5 and 14. If it can take
//! only one more row, that is between 5 and 9.

use super::{Bound, Build};
use crate::search::language::Layout;
use crate::search::language::exact::interval::{Interval, Intervals};
use crate::search::language::exact::operators::Binary;
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::{Leaf, Placed, Step, Table};
use crate::search::placed::model::machine::{Counter, Machine, Source};
use crate::search::placed::model::paths::Paths;
use crate::search::plan::method::FIVE_GOALS;
use crate::search::plan::method::Method;

pub(crate) const METHOD: Method<Placed, Build> = Method {
    name: "ranges",
    serves: FIVE_GOALS,
    applies: |_| Ok("what the rows left can add to each aggregate is pushed through the formulas"),
    work: |_| Some(Box::new(Unnarrowed)),
};

/// Every other bound starts from these ranges, so the pruner finds them itself. Nothing is left to do here.
struct Unnarrowed;

impl super::Table for Unnarrowed {
    fn bound(&self) -> Box<dyn Bound + '_> {
        Box::new(Self)
    }
}

impl Bound for Unnarrowed {
    fn narrow(&mut self, _: &Cursor, _: &mut Ranges) -> bool {
        true
    }
}

/// The most cells in the sorted sums of all counters.
const MOST_SORTED: usize = 1 << 22;
const ZERO: Interval = Interval { low: 0.0, high: 0.0 };

/// The least interval around all, which is unknown if any is.
pub(crate) fn hull(intervals: impl IntoIterator<Item = Interval>) -> Interval {
    let join = |a: Interval, b: Interval| {
        Interval { low: a.low.min(b.low), high: a.high.max(b.high) }.given(a).given(b)
    };
    intervals.into_iter().reduce(join).unwrap_or(ZERO)
}

/// What one counter's terms can be.
struct Terms {
    by_row: Vec<Interval>,
    any: Interval,
    /// If rows are picked for a fixed number of places: what those from each on can add.
    from_place: Vec<Interval>,
    /// If places are picked for rows: for the rows from each on, the sums of the k least lows and of the k
    /// greatest highs; and how many of the first are negative, and of the second positive.
    sorted: Vec<(Vec<Interval>, usize, usize)>,
    /// More than the rounding of any sum of them.
    margin: f64,
}

pub(crate) struct Reach {
    terms: Vec<Terms>,
    /// By leaf that is a table, and by row.
    leaves: Vec<Vec<Interval>>,
}

/// The cells of a row, or of a place.
fn cells<'a>(
    table: &'a Table<Interval>,
    machine: &'a Machine,
    rows: std::ops::Range<usize>,
    places: std::ops::Range<usize>,
) -> impl Iterator<Item = Interval> {
    let space = &machine.model.space;
    let forbidden = &machine.model.forbidden;
    let places = if table.reads_place() { places } else { 0..1 };
    let prevs = if table.reads_prev() { space.rows + 1 } else { 1 };
    let steps = rows.flat_map(move |row| {
        places.clone().flat_map(move |place| (0..prevs).map(move |prev| Step { row, place, prev }))
    });
    // A row follows itself only in a cycle of one.
    let is_possible = move |step: &Step| {
        let is_barred = |bars: &Table<bool>| {
            (bars.reads_place(), bars.reads_prev()) == (table.reads_place(), table.reads_prev())
                && *bars.at(*step)
        };
        (!table.reads_prev() || step.prev != step.row || space.sizes.0 <= 1)
            && !forbidden.iter().any(is_barred)
    };
    steps.filter(is_possible).map(|step| *table.at(step))
}

impl Terms {
    fn new(counter: &Counter, machine: &Machine, may_sort: bool) -> Self {
        let space = &machine.model.space;
        let (n, p) = (space.rows, space.places);
        let by_row = Vec::from_iter((0..n).map(|row| match &counter.source {
            // The cell of a first row is never added if there must be one before it.
            Source::Table(table)
                if counter.needs_prev
                    && table.reads_prev()
                    && !table.reads_place()
                    && n > 1
                    && space.sizes.0 > 1 =>
            {
                let steps =
                    (0..n).filter(|&prev| prev != row).map(|prev| Step { row, place: 0, prev });
                hull(steps.map(|step| *table.at(step)))
            }
            Source::Table(table) => hull(cells(table, machine, row..row + 1, 0..p)),
            Source::Program(..) => Interval::UNKNOWN,
            Source::Pairs { flow, far } => {
                let far =
                    far.as_ref().map_or(Interval::point(1.0), |far| hull(far.iter().copied()));
                let pairs = (0..n).flat_map(|other| [flow[row * n + other], flow[other * n + row]]);
                let total = pairs.fold(ZERO, |sum, flow| sum.plus(hull([ZERO, flow.times(far)])));
                if counter.scale.is_exact() {
                    Interval { low: total.low.ceil(), high: total.high.floor() }
                } else {
                    total
                }
            }
        }));
        let any = hull(by_row.iter().copied());
        let mut from_place = Vec::new();
        let mut sorted = Vec::new();
        if let Some(table) = counter.summed_table().filter(|table| {
            table.reads_place() && space.picks_rows() && space.has_one_size() && !counter.needs_prev
        }) {
            from_place = vec![ZERO; p + 1];
            for place in (0..p).rev() {
                let own = hull(cells(table, machine, 0..n, place..place + 1));
                let later = from_place[place + 1];
                from_place[place] =
                    Interval { low: own.low + later.low, high: own.high + later.high };
            }
        }
        for rest in (0..=n)
            .map(|row| &by_row[row..])
            .filter(|_| may_sort && !space.picks_rows() && any.low <= any.high)
        {
            let [mut lows, mut highs] = [
                Vec::from_iter(rest.iter().map(|each| each.low)),
                Vec::from_iter(rest.iter().map(|each| -each.high)),
            ];
            lows.sort_by(f64::total_cmp);
            highs.sort_by(f64::total_cmp);
            let mut sums = vec![ZERO];
            for (k, (low, high)) in lows.iter().zip(&highs).enumerate() {
                sums.push(Interval { low: sums[k].low + low, high: sums[k].high - high })
            }
            sorted.push((
                sums,
                lows.partition_point(|&low| low < 0.0),
                highs.partition_point(|&high| high < 0.0),
            ));
        }
        let margin = if counter.scale.is_exact() {
            0.0
        } else {
            1e-11 * n as f64 * any.low.abs().max(any.high.abs())
        };
        Self { by_row, any, from_place, sorted, margin }
    }

    /// Of a sum of between `least` and `most` terms, whichever they are.
    #[inline]
    fn multiples(&self, (least, most): (usize, usize)) -> Interval {
        let Interval { low, high } = self.any;
        Interval {
            low: low * if low < 0.0 { most } else { least } as f64,
            high: high * if high > 0.0 { most } else { least } as f64,
        }
    }
}

/// The least and the most of the rows left that go into a place, or into any.
#[inline]
fn rows_to_come(cursor: &Cursor, place: Option<usize>) -> (usize, usize) {
    let Paths { sizes, group_sizes, fewest_groups, .. } = cursor.space;
    let at = &cursor.at;
    let most = (sizes.1 - at.placed).min(cursor.space.rows - at.depth());
    let Some((place, has)) = place.map(|place| (place, at.uses[place] as usize)) else {
        return (sizes.0.saturating_sub(at.placed).min(most), most);
    };
    match group_sizes.first().zip(group_sizes.last()) {
        Some((largest, smallest)) => {
            (smallest.saturating_sub(has).min(most), largest.saturating_sub(has).min(most))
        }
        None => (usize::from(has == 0 && place < *fewest_groups).min(most), most),
    }
}

/// One worker's part.
pub(crate) struct Ranges {
    pub slots: Vec<Interval>,
    /// If rows are picked: those that may yet be.
    pub free: Vec<usize>,
    registers: Vec<Vec<Intervals<1>>>,
}

impl Reach {
    pub fn new(machine: &Machine) -> Self {
        let space = &machine.model.space;
        let counters = &machine.counters;
        let may_sort = counters.len() * space.rows * space.rows / 2 <= MOST_SORTED;
        let mut is_read = vec![false; machine.leaves.len()];
        for counter in counters {
            if let Source::Program(program, _) = &counter.source {
                for &(leaf, _) in &program.inputs {
                    is_read[leaf] = true;
                }
            }
        }
        let by_row = |(leaf, table): (usize, &Table<Interval>)| {
            let rows = (0..space.rows).filter(|_| !table.cells.is_empty() && is_read[leaf]);
            Vec::from_iter(
                rows.map(|row| hull(cells(table, machine, row..row + 1, 0..space.places))),
            )
        };
        Self {
            terms: counters.iter().map(|counter| Terms::new(counter, machine, may_sort)).collect(),
            leaves: machine.leaves.iter().enumerate().map(by_row).collect(),
        }
    }

    pub fn ranges(machine: &Machine) -> Ranges {
        Ranges {
            slots: machine.starts.clone(),
            free: Vec::new(),
            registers: machine.counters.iter().map(Counter::registers).collect(),
        }
    }

    /// Finds the ranges under a node that is no leaf, and returns about the effort.
    pub fn fill(&self, cursor: &Cursor, ranges: &mut Ranges) -> u64 {
        if !cursor.space.picks_rows() {
            self.fill_places(cursor, 0..cursor.space.places, ranges);
            return 6 * ranges.slots.len() as u64;
        }
        let space = cursor.space;
        let at = &cursor.at;
        let first = at
            .path
            .first()
            .filter(|_| space.layout == Layout::Cycle)
            .map_or(0, |&first| first as usize);
        ranges.free.clear();
        ranges.free.extend((first..space.rows).filter(|&row| at.uses[row] == 0));
        let mut effort = space.rows;
        for (index, counter) in cursor.machine.counters.iter().enumerate() {
            effort += ranges.free.len() * (1 + 3 * ranges.registers[index].len()) + 10;
            if !counter.is_by_place {
                ranges.slots[counter.first] = self.of_arrangement(cursor, index, ranges);
                continue;
            }
            for place in 0..space.places {
                let slot = counter.first + place;
                let terms = &self.terms[index];
                let is_final = place < at.depth() && !(place == 0 && counter.needs_prev);
                let is_sure = place < space.sizes.0 && !(place == 0 && counter.needs_prev);
                ranges.slots[slot] = grown(
                    counter,
                    terms,
                    cursor.slots[slot],
                    (usize::from(is_sure && !is_final), usize::from(!is_final)),
                );
            }
        }
        effort as u64
    }

    /// The same for the slots of these places and those of none, if places are picked for rows.
    pub fn fill_places(
        &self,
        cursor: &Cursor,
        places: std::ops::Range<usize>,
        ranges: &mut Ranges,
    ) {
        for (counter, terms) in cursor.machine.counters.iter().zip(&self.terms) {
            for place in if counter.is_by_place { places.clone() } else { 0..1 } {
                let slot = counter.first + place;
                let (least, most) = rows_to_come(cursor, counter.is_by_place.then_some(place));
                ranges.slots[slot] = match terms
                    .sorted
                    .get(cursor.at.depth())
                    .filter(|_| counter.join == Binary::Add)
                {
                    Some((sums, negative, positive)) => {
                        let low = sums[*negative.clamp(&least, &most)].low;
                        let high = sums[*positive.clamp(&least, &most)].high;
                        widened(cursor.slots[slot], Interval { low, high }, terms.margin)
                    }
                    None => grown(counter, terms, cursor.slots[slot], (least, most)),
                };
            }
        }
    }

    fn of_arrangement(&self, cursor: &Cursor, index: usize, ranges: &mut Ranges) -> Interval {
        let space = cursor.space;
        let at = &cursor.at;
        let counter = &cursor.machine.counters[index];
        let terms = &self.terms[index];
        let now = cursor.slots[counter.first];
        let (least, most) = rows_to_come(cursor, None);
        let closing = at
            .path
            .first()
            .filter(|_| counter.needs_prev && space.layout == Layout::Cycle)
            .map(|&first| first as usize);
        let is_forced = least == ranges.free.len() && !(counter.needs_prev && at.depth() == 0);
        let least = least.saturating_sub(usize::from(counter.needs_prev && at.depth() == 0));
        let count = (least + usize::from(closing.is_some()), most + usize::from(closing.is_some()));
        if counter.join == Binary::Multiply
            || (closing.is_some() && matches!(counter.source, Source::Program(..)))
        {
            return grown(counter, terms, now, count);
        }
        let mut total = closing.map_or(ZERO, |first| terms.by_row[first]);
        let mut greatest = now;
        greatest = if closing.is_some() { counter.joined(now, total) } else { greatest };
        for at in 0..ranges.free.len() {
            let term = match counter.source {
                Source::Program(..) => self.of_program(cursor, index, ranges.free[at], ranges),
                _ => terms.by_row[ranges.free[at]],
            };
            match (counter.join, is_forced) {
                (Binary::Max, true) => greatest = counter.joined(greatest, term),
                (Binary::Max, false) => {
                    greatest =
                        counter.joined(greatest, Interval { low: now.low, ..term }.given(term))
                }
                (_, true) => total = counter.joined(total, term),
                (_, false) => total = counter.joined(total, hull([ZERO, term])),
            }
        }
        if counter.join == Binary::Max {
            return greatest;
        }
        for other in [Some(terms.multiples(count)), terms.from_place.get(at.depth()).copied()]
            .into_iter()
            .flatten()
        {
            total = Interval {
                low: total.low.max(other.low - terms.margin),
                high: total.high.min(other.high + terms.margin),
            }
            .given(total);
        }
        counter.joined(now, total)
    }

    /// What a row can add at any later place.
    fn of_program(
        &self,
        cursor: &Cursor,
        index: usize,
        row: usize,
        ranges: &mut Ranges,
    ) -> Interval {
        let machine = cursor.machine;
        let Source::Program(program, value) = &machine.counters[index].source else {
            return Interval::UNKNOWN;
        };
        for &(leaf, register) in &program.inputs {
            let input = match machine.model.leaves[leaf] {
                Leaf::Table(_) => self.leaves[leaf][row],
                Leaf::Running(slot) => {
                    let of = machine.model.accumulator_of(slot);
                    let counter = &machine.counters[of];
                    let terms = &self.terms[of];
                    let own = counter.joined(cursor.slots[slot], terms.by_row[row]);
                    match terms.any.low >= 0.0 {
                        true => {
                            Interval { low: own.low, high: ranges.slots[slot].high.max(own.low) }
                                .given(ranges.slots[slot])
                        }
                        false => grown(counter, terms, own, (0, ranges.free.len() - 1)),
                    }
                }
                Leaf::Before(_) => {
                    let cell = |prev: usize| *machine.leaves[leaf].at(Step { row, place: 0, prev });
                    let open = ranges
                        .free
                        .iter()
                        .filter(|&&other| other != row)
                        .map(|&other| hull([ZERO, cell(other)]));
                    crate::search::placed::model::cursor::sum(
                        cursor.at.path.iter().map(|&prev| cell(prev as usize)).chain(open),
                        program.scale(register).is_exact(),
                    )
                }
            };
            ranges.registers[index][register] = input.into();
        }
        program.run(&mut ranges.registers[index]);
        let value = ranges.registers[index][*value].get(0);
        if machine.counters[index].scale.is_exact() {
            value
        } else {
            Interval::outward(value.low, value.high)
        }
    }
}

#[inline]
fn widened(now: Interval, added: Interval, margin: f64) -> Interval {
    let margin =
        if margin == 0.0 { 0.0 } else { margin + 1e-15 * now.low.abs().max(now.high.abs()) };
    Interval { low: now.low + added.low - margin, high: now.high + added.high + margin }
}

/// A slot after so many more terms, whichever they are.
#[inline]
fn grown(
    counter: &Counter,
    terms: &Terms,
    now: Interval,
    (least, most): (usize, usize),
) -> Interval {
    match counter.join {
        _ if most == 0 => now,
        Binary::Add => widened(now, terms.multiples((least, most)), terms.margin),
        Binary::Max => counter.joined(
            now,
            Interval { low: if least > 0 { terms.any.low } else { now.low }, ..terms.any }
                .given(terms.any),
        ),
        _ => now.times(terms.any.power(Interval { low: least as f64, high: most as f64 })),
    }
}

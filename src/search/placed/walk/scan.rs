//! Settles the last levels under a node, many objects side by side.
//!
//! Nodes of one shape have the same *tails*, so those are listed once. If every slot is an exact sum of
//! cells, a tail's slots are the head's plus a few table reads, or plus sums that were listed with it. If
//! not, a cursor steps through the tails, and only the formulas are run in lanes.

use crate::search::language::Layout;
use crate::search::language::exact::interval::Intervals;
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::Step;
use crate::search::placed::model::machine::Machine;
use crate::search::placed::model::paths::{Paths, Position};
use crate::search::placed::model::screen::Screen;

pub(crate) const LANES: usize = 40;

/// The ways to finish the nodes of one shape, in order.
pub(crate) struct Tails {
    /// Where rows are picked, a choice counts only the rows that the head leaves free.
    paths: Vec<Vec<u16>>,
    sums: Sums,
}

enum Sums {
    Stepped,
    /// By input of the program, and by tail.
    Listed(Vec<Vec<f64>>),
    /// By level and tail: the index of its cell in a small table of the free rows, by level or by the row before.
    Gathered {
        by_level: Vec<Vec<u8>>,
        by_prev: Vec<Vec<u8>>,
    },
}

/// The rows that may yet be picked.
pub(crate) fn free_rows(space: &Paths, at: &Position, free: &mut Vec<usize>) {
    let first = at
        .path
        .first()
        .filter(|_| space.layout == Layout::Cycle)
        .map_or(0, |&first| first as usize);
    free.clear();
    free.extend((first..space.rows).filter(|&row| space.picks_rows() && at.uses[row] == 0));
}

/// False if there are more than `most`.
fn list(
    space: &Paths,
    at: &mut Position,
    from: usize,
    most: usize,
    paths: &mut Vec<Vec<u32>>,
) -> bool {
    if space.is_leaf(at) {
        paths.push(at.path[from..].to_vec());
        return paths.len() <= most;
    }
    (0..=space.nothing()).all(|choice| {
        if !space.allows(at, choice) {
            return true;
        }
        at.push(choice);
        let fits = list(space, at, from, most, paths);
        at.pop();
        fits
    })
}

impl Tails {
    /// `None` if there are more than `most`.
    pub fn new(machine: &Machine, at: &Position, most: usize) -> Option<Self> {
        const DEEPEST: usize = 16;
        let space = &machine.model.space;
        let depth = at.depth();
        let mut paths = Vec::new();
        let mut free = Vec::new();
        let is_near =
            space.length() - depth <= DEEPEST && (depth > 0 || space.layout != Layout::Cycle);
        (is_near && list(space, &mut at.clone(), depth, most, &mut paths)).then_some(())?;
        free_rows(space, at, &mut free);
        let local = |&choice: &u32| {
            (if space.picks_rows() {
                free.partition_point(|&row| row < choice as usize)
            } else {
                choice as usize
            }) as u16
        };
        let paths = Vec::from_iter(paths.iter().map(|path| Vec::from_iter(path.iter().map(local))));
        let is_plain = machine.model.forbidden.is_empty()
            && machine
                .counters
                .iter()
                .all(|each| each.summed_table().is_some() && each.scale.is_exact());
        let padded = paths.len().next_multiple_of(LANES);
        let levels = space.length() - depth;
        let width = free.len();
        let reads_prev = machine.counters.iter().any(|counter| {
            counter.needs_prev || counter.summed_table().is_some_and(|table| table.reads_prev())
        });
        let is_awkward = |counter: &crate::search::placed::model::machine::Counter| {
            counter.summed_table().is_some_and(|table| {
                table.reads_prev() && (counter.is_by_place || table.reads_place())
            }) || (counter.needs_prev && counter.is_by_place)
        };
        let sums = if is_plain && !space.picks_rows() {
            let sum = |slot: usize, path: &Vec<u16>| {
                let counter = machine.counter_of(slot);
                let joined = path
                    .iter()
                    .zip(depth..)
                    .filter_map(|(&choice, depth)| space.joins(depth, choice.into()));
                let own = joined.filter(|&(_, place)| counter.slot(place) == slot);
                own.filter_map(|(row, place)| {
                    Some(counter.summed_table()?.at(Step { row, place, prev: 0 }).low)
                })
                .sum()
            };
            let column = |&(slot, _): &(usize, _)| {
                paths
                    .iter()
                    .map(|path| sum(slot, path))
                    .chain(std::iter::repeat(0.0))
                    .take(padded)
                    .collect()
            };
            Sums::Listed(machine.program.inputs.iter().map(column).collect())
        } else if is_plain
            && depth > 0
            && space.has_one_size()
            && width * if reads_prev { width + 2 } else { levels } <= 256
            && !machine.counters.iter().any(is_awkward)
        {
            let column = |index: &dyn Fn(&Vec<u16>) -> usize| {
                Vec::from_iter(
                    paths
                        .iter()
                        .map(|path| index(path) as u8)
                        .chain(std::iter::repeat(0))
                        .take(padded),
                )
            };
            // The head's last row is numbered after the free ones, and then comes the step that closes a cycle.
            let step = |level: usize, path: &Vec<u16>| match level {
                0 => width * width + usize::from(path[0]),
                _ if level == levels => (width + 1) * width + usize::from(path[level - 1]),
                _ => usize::from(path[level - 1]) * width + usize::from(path[level]),
            };
            let steps = levels + usize::from(space.layout == Layout::Cycle);
            Sums::Gathered {
                by_level: (0..levels)
                    .map(|level| column(&|path| level * width + usize::from(path[level])))
                    .collect(),
                by_prev: (0..steps).map(|level| column(&|path| step(level, path))).collect(),
            }
        } else {
            Sums::Stepped
        };
        Some(Self { paths, sums })
    }

    pub fn len(&self) -> usize {
        self.paths.len()
    }

    pub fn is_stepped(&self) -> bool {
        matches!(self.sums, Sums::Stepped)
    }

    /// Moves a cursor from the head, at this depth, or from another tail, to the end of one.
    #[inline]
    pub fn enter(&self, tail: usize, cursor: &mut Cursor, depth: usize, free: &[usize]) {
        let space = cursor.space;
        let path = &self.paths[tail];
        let choice = |local: u16| {
            if space.picks_rows() {
                free.get(usize::from(local)).copied().unwrap_or(space.rows)
            } else {
                local.into()
            }
        };
        let shared = cursor.at.path[depth..]
            .iter()
            .zip(path)
            .take_while(|&(&made, &local)| made as usize == choice(local))
            .count();
        for _ in depth + shared..cursor.at.depth() {
            cursor.pop();
        }
        for &local in path[shared..].iter() {
            cursor.push(choice(local));
        }
    }
}

/// One head's scan.
pub(crate) struct Scanner<'a> {
    pub screen: Screen<'a, LANES>,
    pub free: Vec<usize>,
    /// By input of the program: the head's slot, and its small table.
    tables: Vec<(f64, [f64; 256])>,
    counters: Vec<&'a crate::search::placed::model::machine::Counter>,
}

impl<'a> Scanner<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        let inputs = &machine.program.inputs;
        Self {
            screen: Screen::new(&machine.program, &machine.conditions, &machine.gains),
            free: Vec::new(),
            tables: Vec::new(),
            counters: inputs.iter().map(|&(slot, _)| machine.counter_of(slot)).collect(),
        }
    }

    /// Starts on the head where the cursor is.
    #[inline(always)]
    pub fn begin(&mut self, tails: &Tails, cursor: &Cursor) {
        let space = cursor.space;
        let depth = cursor.at.depth();
        let inputs = &self.screen.program.inputs;
        free_rows(space, &cursor.at, &mut self.free);
        if tails.is_stepped() {
            return;
        }
        self.tables.resize(inputs.len(), (0.0, [0.0; 256]));
        for ((&(slot, _), counter), (head, cells)) in
            inputs.iter().zip(&self.counters).zip(&mut self.tables)
        {
            *head = cursor.slots[slot].low;
            let (Some(table), Sums::Gathered { .. }) = (counter.summed_table(), &tails.sums) else {
                continue;
            };
            let free = &self.free;
            let mut lines = cells.chunks_mut(self.free.len());
            let mut fill = |step: &dyn Fn(usize) -> Step| {
                lines
                    .next()
                    .into_iter()
                    .flatten()
                    .zip(free)
                    .for_each(|(cell, &row)| *cell = table.at(step(row)).low)
            };
            if !table.reads_prev() {
                for place in depth..space.length() {
                    fill(&|row| Step { row, place, prev: 0 });
                }
                if counter.needs_prev && space.layout == Layout::Cycle {
                    *head +=
                        table.at(Step { row: cursor.at.path[0] as usize, place: 0, prev: 0 }).low;
                }
                continue;
            }
            free.iter()
                .copied()
                .chain([cursor.prev()])
                .for_each(|prev| fill(&|row| Step { row, place: 0, prev }));
            fill(&|prev| Step { row: cursor.at.path[0] as usize, place: 0, prev });
        }
    }

    /// Loads the tails from `first` on, and returns a bit for each that takes no forbidden step. The
    /// cursor may be left on any tail.
    #[inline(always)]
    pub fn load(&mut self, tails: &Tails, first: usize, cursor: &mut Cursor, depth: usize) -> u64 {
        let lanes = LANES.min(tails.len() - first);
        if tails.is_stepped() {
            return (0..lanes).fold(0, |allowed, lane| {
                tails.enter(first + lane, cursor, depth, &self.free);
                self.screen.load(lane, &cursor.slots);
                allowed | u64::from(cursor.faults == 0) << lane
            });
        }
        for (input, &(slot, register)) in self.screen.program.inputs.iter().enumerate() {
            let counter = self.counters[input];
            let (head, cells) = &self.tables[input];
            let mut sums = [*head; LANES];
            match &tails.sums {
                Sums::Listed(listed) => sums
                    .iter_mut()
                    .zip(&listed[input][first..first + LANES])
                    .for_each(|(sum, added)| *sum += added),
                Sums::Gathered { by_level, by_prev } => {
                    let levels = match (slot - counter.first).checked_sub(depth) {
                        Some(level) if counter.is_by_place => &by_level[level..=level],
                        None if counter.is_by_place => &[],
                        _ if counter.summed_table().is_some_and(|table| table.reads_prev()) => {
                            &by_prev[..by_level.len()
                                + usize::from(counter.needs_prev)
                                    * (by_prev.len() - by_level.len())]
                        }
                        _ => by_level,
                    };
                    for level in levels {
                        for (sum, &index) in sums.iter_mut().zip(&level[first..first + LANES]) {
                            *sum += cells[usize::from(index)];
                        }
                    }
                }
                Sums::Stepped => {}
            }
            self.screen.registers[register] = Intervals { low: sums, high: sums, undefined: 0 };
        }
        u64::MAX >> (64 - lanes)
    }
}

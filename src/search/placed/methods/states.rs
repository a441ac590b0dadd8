//! Dynamic programming over the choices, as in Held and Karp's method: prefixes with equal states merge.
//!
//! A state is the rows used, the last row if a step needs it, and the slots. Layers are in the order of the
//! tie rule, and a cursor follows them as it would a tree, so the bounds prune labels as they do nodes.

use super::histogram::{Axis, Histogram};
use super::labels::{Finished, Growth, Key, Layer, Link, Signature};
use crate::search::goals::Answer;
use crate::search::goals::tally::Tally;
use crate::search::goals::{Aim, Entry};
use crate::search::language::exact::interval::Interval;
use crate::search::language::exact::operators::Binary;
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::{Leaf, Placed, Term};
use crate::search::placed::model::machine::{Machine, Source};
use crate::search::placed::walk::prepared::{Context, Prepared, Start};
use crate::search::placed::walk::pruner::{Backoff, Pruner, Subtree};
use crate::search::plan::method::{Method, needs};
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Solution, Turn};
use crate::search::store::course::Shard;
use crate::search::store::dealing::PathDealer;
use crate::{BigUint, Result};
use rustc_hash::FxHashMap;

pub(crate) const METHOD: Method<Placed, Start> = Method {
    name: "table over states",
    serves: &[Answer::Best, Answer::Count, Answer::Tally, Answer::Front],
    applies: |model| {
        suits_a_table(model)?;
        let needs_history = |each: &(
            usize,
            crate::search::placed::model::definition::Accumulator,
        )| matches!(&each.1.term, Term::Pairs { far, .. } if far.is_some() || each.1.is_by_place || !model.space.picks_rows());
        needs(
            !model.accumulators.iter().any(needs_history),
            "a quad depends on where each row is",
        )?;
        Ok("prefixes with the same rows and sums have the same future")
    },
    work: |context| Some(Box::new(States::new(context)?)),
};

pub(crate) fn suits_a_table(model: &Placed) -> Result<(), &'static str> {
    const MOST_RESULTS: u64 = 1000;
    match model.outline.aim {
        Aim::Count | Aim::Tally => {
            needs(model.outline.space.bits() < 128, "the counts may pass 2^128")
        }
        aim => needs(aim.top() <= Some(MOST_RESULTS), "too many results are wanted"),
    }
}

/// What a table has found among its complete labels.
#[derive(Default)]
pub(crate) struct Totals {
    pub matches: BigUint,
    tally: Tally,
}

impl Totals {
    /// Takes the leaf where the cursor is, which stands for `count` objects.
    pub fn take(
        &mut self,
        shared: &Prepared,
        pruner: &mut Pruner,
        cursor: &Cursor,
        count: u128,
    ) -> Result<()> {
        let verdict = pruner.screen_leaf(cursor);
        let aim = shared.model.outline.aim;
        if verdict.surely != 0 && aim == Aim::Count {
            self.matches += count;
        } else if let Some((gain, second)) =
            (verdict.possibly != 0).then(|| pruner.judge(cursor)).flatten()
        {
            match aim {
                Aim::Count => self.matches += count,
                Aim::Tally => self.tally.add(gain, count.into()).check_size()?,
                _ => shared.keeper.offer(Entry {
                    gain,
                    second,
                    picks: shared.model.picks(&cursor.at.path),
                }),
            }
        }
        Ok(())
    }

    pub fn solution(&mut self, aim: Aim) -> Solution {
        match aim {
            Aim::Count => Solution::Count(std::mem::take(&mut self.matches)),
            Aim::Tally => Solution::Tally(std::mem::take(&mut self.tally)),
            _ => Solution::Kept,
        }
    }
}

/// How a slot grows, if the key has the rows that are used.
pub(crate) fn growth(machine: &Machine, slot: usize, knows_rows: bool) -> Growth {
    let counter = machine.counter_of(slot);
    let is_positive = |cell: &Interval| cell.low > 0.0;
    match (&counter.source, counter.join) {
        (Source::Table(table), _)
            if knows_rows && table.is_by_row() && !counter.is_by_place && !counter.needs_prev =>
        {
            Growth::Implied
        }
        (Source::Pairs { far: None, .. }, _) if knows_rows && !counter.is_by_place => {
            Growth::Implied
        }
        (_, Binary::Add)
            if counter.scale.is_exact() || machine.model.summed_table(slot).is_some() =>
        {
            Growth::Additive
        }
        (Source::Table(table), Binary::Multiply) if table.cells.iter().all(is_positive) => {
            Growth::Monotone
        }
        (_, Binary::Multiply) => Growth::Other,
        _ => Growth::Monotone,
    }
}

fn signature(machine: &Machine) -> Option<Signature> {
    let model = machine.model;
    let running = model
        .leaves
        .iter()
        .filter_map(|leaf| if let Leaf::Running(slot) = leaf { Some(*slot) } else { None });
    let growths = Vec::from_iter(
        model.accumulators.iter().map(|each| growth(machine, each.0, model.space.picks_rows())),
    );
    Signature::new(
        (
            model.outline.aim,
            &model.gains,
            &Vec::from_iter(model.conditions.iter().map(|each| &each.0)),
        ),
        (&machine.scales, &|slot| growths[model.accumulator_of(slot)]),
        &|atom| model.expanded(atom),
        &|formula| model.slots_of(formula),
        running.collect(),
    )
}

struct States<'a> {
    context: Context<'a>,
    signature: Signature,
    cursor: Cursor<'a>,
    pruner: Pruner<'a>,
    backoff: Backoff,
    /// By depth; the last is being expanded, as far as `done`.
    layers: Vec<Finished>,
    done: usize,
    next: Layer,
    /// By depth: the label that the cursor passes through.
    visited: Vec<u32>,
    /// A count is of this shard alone, so nothing merges above the depth of the dealing.
    dealer: PathDealer,
    reads_prev: bool,
    /// In a count, the sum that is not in the key; its counts by label of the last layer and of the next; and
    /// the bytes of those.
    axis: Option<Axis>,
    histograms: [(Vec<Histogram>, usize); 2],
    totals: Totals,
    completions: FxHashMap<Vec<u32>, Option<BigUint>>,
    scratch: (Key, Vec<Interval>, Vec<u32>),
    spent: u64,
    step_effort: u64,
}

impl<'a> States<'a> {
    fn new(context: Context<'a>) -> Option<Self> {
        let shared = context.shared;
        let model = context.shared.model;
        let is_counted = matches!(model.outline.aim, Aim::Count | Aim::Tally);
        let (backoff, done, visited, totals, completions, scratch, spent) = Default::default();
        let shard = if is_counted { shared.shard } else { Shard::WHOLE };
        let signature = signature(&shared.machine)?;
        let is_free = |slot: usize| {
            is_counted && signature.has_in_key(slot) && !model.leaves.contains(&Leaf::Running(slot))
        };
        Some(Self {
            context,
            axis: Axis::new(&shared.machine, is_free),
            histograms: [(vec![Histogram { least: 0, counts: vec![1] }], 0), Default::default()],
            signature,
            cursor: Cursor::new(&shared.machine),
            pruner: Pruner::new(shared),
            layers: vec![Finished { links: vec![Link { parent: 0, choice: 0 }], counts: vec![1] }],
            next: Layer::new(model.outline.aim, 0),
            dealer: model.space.dealer(shard, shared.settings.parcels),
            reads_prev: model.reads_prev(),
            step_effort: shared.machine.efforts().0,
            backoff,
            done,
            visited,
            totals,
            completions,
            scratch,
            spent,
        })
    }

    /// Moves the cursor to a label of the last layer.
    fn visit(&mut self, mut label: u32) {
        let mut depth = self.layers.len() - 1;
        self.visited.resize(depth + 1, u32::MAX);
        while depth > 0 && self.visited[depth] != label {
            self.visited[depth] = label;
            label = self.layers[depth].links[label as usize].parent;
            depth -= 1;
        }
        for _ in depth..self.cursor.at.depth() {
            self.cursor.pop();
        }
        for depth in depth + 1..self.layers.len() {
            self.cursor
                .push(self.layers[depth].links[self.visited[depth] as usize].choice as usize);
            self.spent += self.step_effort;
        }
    }

    /// False if some state is not known exactly.
    fn expand(&mut self, label: usize) -> Result<bool> {
        self.visit(label as u32);
        let shared = self.context.shared;
        let space = self.cursor.space;
        let depth = self.cursor.at.depth();
        let histogram =
            self.axis.map(|axis| (axis, std::mem::take(&mut self.histograms[0].0[label])));
        let count = match &histogram {
            Some((_, histogram)) => histogram.counts.iter().sum::<u64>().into(),
            None => self.layers[depth].counts.get(label).copied().unwrap_or(1),
        };
        let is_leaf = self.cursor.is_leaf();
        if self.dealer.is_foreign(&self.cursor.at.path, is_leaf) {
            return Ok(true);
        }
        self.pruner.refresh();
        if let Some((axis, histogram)) = histogram.as_ref().filter(|_| is_leaf) {
            for (value, &count) in
                (histogram.least..).zip(&histogram.counts).filter(|each| *each.1 > 0)
            {
                let old = axis.shift(&mut self.cursor.slots, value as f64, value as f64);
                self.totals.take(shared, &mut self.pruner, &self.cursor, count.into())?;
                axis.restore(&mut self.cursor.slots, old);
            }
            return Ok(true);
        } else if is_leaf {
            return self.totals.take(shared, &mut self.pruner, &self.cursor, count).map(|()| true);
        }
        let (key, coordinates, shape) = &mut self.scratch;
        if self.backoff.is_due() {
            let widen = |(axis, Histogram { least, counts }): &(Axis, Histogram)| {
                (
                    *axis,
                    axis.shift(
                        &mut self.cursor.slots,
                        *least as f64,
                        (least + counts.len() as i64 - 1) as f64,
                    ),
                )
            };
            let old = histogram.as_ref().map(widen);
            let prospect = self.pruner.classify(&self.cursor, false);
            if let Some((axis, old)) = old {
                axis.restore(&mut self.cursor.slots, old);
            }
            self.backoff.note(prospect != Subtree::Open, 16);
            if prospect == Subtree::Hopeless {
                return Ok(true);
            } else if prospect == Subtree::AllMatch && depth >= self.dealer.depth {
                shape.clear();
                space.shape(&self.cursor.at, shape);
                let known = self.completions.entry(shape.clone());
                if let Some(completions) =
                    known.or_insert_with(|| space.completions(&self.cursor.at))
                {
                    self.totals.matches += &*completions * count;
                    return Ok(true);
                }
            }
        }
        let mut used = [0u64; MOST_ROWS / 64];
        for &row in self.cursor.at.path.iter().filter(|_| space.picks_rows()) {
            used[row as usize / 64] |= 1 << (row % 64);
        }
        let mut from = 0;
        let before = self.axis.map_or(0.0, |axis| self.cursor.slots[axis.slot].low);
        while let Some(choice) = self.cursor.next_choice(from) {
            from = choice + 1;
            self.cursor.push(choice);
            key.clear();
            if depth < self.dealer.depth {
                key.push(label as u64, 32);
                key.push(choice as u64, 16);
            } else if space.picks_rows() {
                for (index, word) in used[..space.rows / 64 + 1].iter().enumerate() {
                    key.push(
                        word | u64::from(choice / 64 == index) << (choice % 64),
                        (space.rows + 1 - 64 * index).min(64) as u32,
                    );
                }
                key.push(if self.reads_prev { choice as u64 } else { 0 }, 10);
            } else {
                shape.clear();
                space.shape(&self.cursor.at, shape);
                let fields = space.group_sizes.len().max(1);
                let bits = usize::BITS - space.rows.leading_zeros();
                for field in 1..=fields {
                    key.push(shape.get(field).map_or(0, |&field| field.into()), bits)
                }
            }
            let old = self.axis.map(|axis| (axis, axis.shift(&mut self.cursor.slots, 0.0, 0.0)));
            let is_known = self.signature.read(&self.cursor.slots, key, coordinates);
            let link = Link { parent: label as u32, choice: choice as u32 };
            if let Some((axis, old)) = old {
                axis.restore(&mut self.cursor.slots, old);
            }
            match &histogram {
                _ if !is_known => return Ok(false),
                _ if self.cursor.faults > 0 => {}
                Some((axis, histogram)) => {
                    let label = self.next.find(&self.signature, key, link);
                    let (histograms, bytes) = &mut self.histograms[1];
                    histograms.resize_with(histograms.len().max(label + 1), Histogram::default);
                    *bytes += histograms[label]
                        .add(histogram, (self.cursor.slots[axis.slot].low - before) as i64);
                    self.spent += 60 + histogram.counts.len() as u64 / 2;
                }
                None => self.next.offer(key, coordinates, link, count),
            }
            self.cursor.pop();
            self.spent += self.step_effort + 40;
        }
        Ok(true)
    }

    /// Whether the table has outgrown its memory, or is on its way to.
    fn is_too_large(&self) -> bool {
        /// Smaller layers say little of those to come.
        const TELLING: usize = 100_000;
        let memory = self.context.memory as f64;
        let last = &self.layers[self.layers.len() - 1];
        let bytes = self.histograms[0].1
            + self.histograms[1].1
            + self.next.bytes()
            + self
                .layers
                .iter()
                .map(|layer| 8 * layer.links.len() + 16 * layer.counts.len())
                .sum::<usize>();
        // Layers grow until about the middle, ever more slowly.
        let growth = self.next.distinct as f64 / last.links.len() as f64;
        let to_middle = (self.cursor.space.length() / 2).saturating_sub(self.layers.len());
        let projected = bytes as f64 * growth.max(1.0).powf(to_middle as f64 / 3.0);
        bytes as f64 > memory
            || (self.next.distinct > TELLING
                && self.cursor.space.picks_rows()
                && projected > 16.0 * memory)
    }
}

/// If rows are picked: the most, and one more.
const MOST_ROWS: usize = 1024;

impl Shortcut for States<'_> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        pace::STATES
    }

    fn advance(&mut self, grant: Grant, heartbeat: Heartbeat) -> Result<Turn> {
        let Context { shared, engine, .. } = self.context;
        if self.cursor.space.picks_rows() && self.cursor.space.rows >= MOST_ROWS {
            return Ok(Turn::Spent);
        }
        while self.spent < grant.total {
            let depth = self.layers.len() - 1;
            let labels = self.done..self.layers[depth].links.len().min(self.done + 256);
            if self.layers[depth].links.is_empty() {
                return Ok(Turn::Solved(self.totals.solution(shared.model.outline.aim)));
            } else if labels.is_empty() {
                let empty = Layer::new(shared.model.outline.aim, self.next.distinct);
                self.layers[depth].counts = Vec::new();
                self.histograms[0] = std::mem::take(&mut self.histograms[1]);
                self.layers.push(std::mem::replace(&mut self.next, empty).finish());
                self.done = 0;
                self.backoff = Backoff::default();
                heartbeat()?;
                continue;
            }
            self.done = labels.end;
            for label in labels {
                if !self.expand(label)? {
                    return Ok(Turn::Spent);
                }
            }
            self.next.settle(&self.signature, |_, _| true);
            self.spent +=
                self.pruner.settle_accounts() + 4 * std::mem::take(&mut self.next.comparisons);
            engine.stop.check()?;
            // Where nothing merges, the walk does the same for less.
            let is_futile = depth >= self.dealer.depth + 2
                && self.next.offered > 50_000
                && self.next.distinct > self.next.offered / 20 * 19
                && depth + 2 >= self.cursor.space.length();
            if is_futile || self.is_too_large() {
                return Ok(Turn::Spent);
            }
        }
        Ok(Turn::Unfinished)
    }
}

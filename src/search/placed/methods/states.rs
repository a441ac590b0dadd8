//! Dynamic programming over the choices, as in Held and Karp's method.
//!
//! Layer k holds one *state* for each way to make k choices. The orders `a b c` and `b a c` have used the same
//! rows and end at `c`, so only the cheaper is kept. A state is the rows used, the last row if a step needs it,
//! and whatever of the slots its [signature](super::signature) needs.
//!
//! A layer's labels are in the order of the tie rule. A cursor visits them as it would the nodes of a tree, so
//! the bounds of the walk can rule out labels too.

use super::histogram::{Axis, Histogram};
use super::labels::{Finished, Layer, Link};
use super::signature::{Atoms, Growth, Key, Signature};
use super::totals::Totals;
use crate::search::goals::Aim;
use crate::search::goals::Answer;
use crate::search::language::exact::interval::Interval;
use crate::search::language::exact::operators::Binary;
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::{Accumulator, Leaf, Placed, Term};
use crate::search::placed::model::machine::{Machine, Source};
use crate::search::placed::walk::prepared::{Context, Start};
use crate::search::placed::walk::pruner::{Backoff, Pruner, Subtree};
use crate::search::plan::method::{Method, needs};
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Turn};
use crate::search::store::course::Shard;
use crate::search::store::dealing::PathDealer;
use crate::{BigUint, Result};
use rustc_hash::FxHashMap;

pub(crate) const METHOD: Method<Placed, Start> = Method {
    name: "table over states",
    serves: &[Answer::Best, Answer::Count, Answer::Tally, Answer::Front],
    applies: |model| {
        suits_a_table(model)?;
        let space = &model.space;
        let needs_history = |accumulator: &Accumulator| match &accumulator.term {
            Term::Pairs { far, .. } => {
                far.is_some() || accumulator.is_by_place || !space.picks_rows()
            }
            _ => false,
        };
        let has_history = model.accumulators.iter().any(|(_, each)| needs_history(each));
        needs(!has_history, "a quad depends on where each row is")?;
        needs(!space.picks_rows() || space.rows < MOST_ROWS, "there are too many rows")?;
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
    let atoms = Atoms {
        scales: &machine.scales,
        growth: &|slot| growths[model.accumulator_of(slot)],
        expanded: &|atom| model.expanded(atom),
        read_by: &|formula| model.slots_of(formula),
    };
    let tests: Vec<_> = model.conditions.iter().map(|(test, _)| test).collect();
    Signature::new(model.outline.aim, &model.gains, &tests, &atoms, running.collect())
}

/// A histogram for each label of one layer.
#[derive(Default)]
struct Histograms {
    by_label: Vec<Histogram>,
    bytes: usize,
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
    /// In a count: the sum that is not in the key, and its histograms for the last layer and the next.
    axis: Option<Axis>,
    histograms: Histograms,
    next_histograms: Histograms,
    totals: Totals,
    /// By the shape of a node: the objects under it, if they can be counted quickly.
    completions: FxHashMap<Vec<u32>, Option<BigUint>>,
    /// These three are scratch space.
    key: Key,
    coordinates: Vec<Interval>,
    shape: Vec<u32>,
    spent: u64,
    step_effort: u64,
}

impl<'a> States<'a> {
    fn new(context: Context<'a>) -> Option<Self> {
        let shared = context.shared;
        let model = context.shared.model;
        let is_counted = model.outline.aim.is_counted();
        let shard = if is_counted { shared.shard } else { Shard::WHOLE };
        let signature = signature(&shared.machine)?;
        let is_free = |slot: usize| {
            is_counted && signature.has_in_key(slot) && !model.leaves.contains(&Leaf::Running(slot))
        };
        let at_root = Histogram { least: 0, counts: vec![1] };
        Some(Self {
            context,
            axis: Axis::new(&shared.machine, is_free),
            signature,
            cursor: Cursor::new(&shared.machine),
            pruner: Pruner::new(shared),
            backoff: Backoff::default(),
            layers: vec![Finished::root()],
            done: 0,
            next: Layer::new(model.outline.aim, 0),
            visited: Vec::new(),
            dealer: model.space.dealer(shard, shared.settings.parcels),
            reads_prev: model.reads_prev(),
            histograms: Histograms { by_label: vec![at_root], bytes: 0 },
            next_histograms: Histograms::default(),
            totals: Totals::default(),
            completions: FxHashMap::default(),
            key: Key::default(),
            coordinates: Vec::new(),
            shape: Vec::new(),
            spent: 0,
            step_effort: shared.machine.efforts().step,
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

    /// Settles a label of the last layer, or offers its children to the next. Returns false if one of
    /// their states is not known exactly.
    fn expand(&mut self, label: usize) -> Result<bool> {
        self.visit(label as u32);
        let histogram = self.axis.map(|_| std::mem::take(&mut self.histograms.by_label[label]));
        let histogram = self.axis.zip(histogram.as_ref());
        let count = match histogram {
            Some((_, histogram)) => histogram.counts.iter().sum::<u64>().into(),
            None => self.layers[self.cursor.at.depth()].counts.get(label).copied().unwrap_or(1),
        };
        let is_leaf = self.cursor.is_leaf();
        if self.dealer.is_foreign(&self.cursor.at.path, is_leaf) {
            return Ok(true);
        }
        self.pruner.refresh();
        if is_leaf {
            self.take_leaf(histogram, count)?;
            return Ok(true);
        }
        let is_settled = self.backoff.is_due() && self.settle_by_bounds(histogram, count);
        Ok(is_settled || self.offer_children(label, histogram, count))
    }

    fn take_leaf(&mut self, histogram: Option<(Axis, &Histogram)>, count: u128) -> Result<()> {
        let Self { context, pruner, cursor, totals, .. } = self;
        let Some((axis, histogram)) = histogram else {
            return totals.take(context.shared, pruner, cursor, count);
        };
        for (value, &count) in (histogram.least..).zip(&histogram.counts) {
            if count > 0 {
                let old = axis.shift(&mut cursor.slots, value as f64, value as f64);
                totals.take(context.shared, pruner, cursor, count.into())?;
                axis.restore(&mut cursor.slots, old);
            }
        }
        Ok(())
    }

    /// Returns whether the bounds have ruled the label out, or have counted all the ways to finish it.
    fn settle_by_bounds(&mut self, histogram: Option<(Axis, &Histogram)>, count: u128) -> bool {
        let subtree = match histogram {
            Some((axis, Histogram { least, counts })) => {
                let most = least + counts.len() as i64 - 1;
                let old = axis.shift(&mut self.cursor.slots, *least as f64, most as f64);
                let subtree = self.pruner.classify(&self.cursor, false);
                axis.restore(&mut self.cursor.slots, old);
                subtree
            }
            None => self.pruner.classify(&self.cursor, false),
        };
        self.backoff.note(subtree != Subtree::Open, 16);
        let Cursor { space, at, .. } = &self.cursor;
        if subtree != Subtree::AllMatch || at.depth() < self.dealer.depth {
            return subtree == Subtree::Hopeless;
        }
        self.shape.clear();
        space.shape(at, &mut self.shape);
        let known = self.completions.entry(self.shape.clone());
        let Some(completions) = known.or_insert_with(|| space.completions(at)) else {
            return false;
        };
        self.totals.matches += &*completions * count;
        true
    }

    /// Returns false if a child's state is not known exactly.
    fn offer_children(
        &mut self,
        label: usize,
        histogram: Option<(Axis, &Histogram)>,
        count: u128,
    ) -> bool {
        let mut used = [0u64; MOST_ROWS / 64];
        if self.cursor.space.picks_rows() {
            for &row in &self.cursor.at.path {
                used[row as usize / 64] |= 1 << (row % 64);
            }
        }
        let sum_before = self.axis.map_or(0.0, |axis| self.cursor.slots[axis.slot].low);
        let mut from = 0;
        while let Some(choice) = self.cursor.next_choice(from) {
            from = choice + 1;
            let link = Link { parent: label as u32, choice: choice as u32 };
            self.cursor.push(choice);
            self.begin_key(link, &used);
            if !self.finish_key() {
                return false;
            }
            match histogram {
                _ if self.cursor.faults > 0 => {}
                Some((axis, histogram)) => {
                    let child = self.next.find(&self.signature, &self.key, link);
                    let Histograms { by_label, bytes } = &mut self.next_histograms;
                    by_label.resize_with(by_label.len().max(child + 1), Histogram::default);
                    let added = self.cursor.slots[axis.slot].low - sum_before;
                    *bytes += by_label[child].add(histogram, added as i64);
                    self.spent += 60 + histogram.counts.len() as u64 / 2;
                }
                None => self.next.offer(&self.key, &self.coordinates, link, count),
            }
            self.cursor.pop();
            self.spent += self.step_effort + 40;
        }
        true
    }

    /// Writes the part of the key that says how the cursor's node can go on. `used` has a bit for each row
    /// that its parent has picked.
    #[inline]
    fn begin_key(&mut self, link: Link, used: &[u64]) {
        let Self { key, shape, cursor: Cursor { space, at, .. }, .. } = self;
        let choice = link.choice as usize;
        key.clear();
        if at.depth() <= self.dealer.depth {
            key.push(link.parent.into(), 32);
            key.push(choice as u64, 16);
        } else if space.picks_rows() {
            for (index, word) in used[..space.rows / 64 + 1].iter().enumerate() {
                let new_row = u64::from(choice / 64 == index) << (choice % 64);
                key.push(word | new_row, (space.rows + 1 - 64 * index).min(64) as u32);
            }
            key.push(if self.reads_prev { choice as u64 } else { 0 }, MOST_ROWS.ilog2());
        } else {
            shape.clear();
            space.shape(at, shape);
            let bits = usize::BITS - space.rows.leading_zeros();
            // The first field of a shape is the depth, which the whole layer shares.
            for field in 1..=space.group_sizes.len().max(1) {
                key.push(shape.get(field).map_or(0, |&field| field.into()), bits);
            }
        }
    }

    /// Adds the slots to the key, but for the sum of the histograms. Returns whether they are known exactly.
    #[inline]
    fn finish_key(&mut self) -> bool {
        let slots = &mut self.cursor.slots;
        let old = self.axis.map(|axis| axis.shift(slots, 0.0, 0.0));
        let is_known = self.signature.read(slots, &mut self.key, &mut self.coordinates);
        if let Some((axis, old)) = self.axis.zip(old) {
            axis.restore(slots, old);
        }
        is_known
    }

    /// Whether the table has outgrown its memory, or is on its way to.
    fn is_too_large(&self) -> bool {
        /// Smaller layers say little of those to come.
        const TELLING: usize = 100_000;
        let space = self.cursor.space;
        let memory = self.context.memory as f64;
        let finished: usize = self.layers.iter().map(Finished::bytes).sum();
        let histograms = self.histograms.bytes + self.next_histograms.bytes;
        let bytes = (finished + histograms + self.next.bytes()) as f64;
        // Layers grow until about the middle, ever more slowly.
        let last = &self.layers[self.layers.len() - 1];
        let growth = self.next.distinct as f64 / last.links.len() as f64;
        let to_middle = (space.length() / 2).saturating_sub(self.layers.len());
        let projected = bytes * growth.max(1.0).powf(to_middle as f64 / 3.0);
        let may_project = self.next.distinct > TELLING && space.picks_rows();
        bytes > memory || (may_project && projected > 16.0 * memory)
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
        while self.spent < grant.total {
            let depth = self.layers.len() - 1;
            let labels = self.done..self.layers[depth].links.len().min(self.done + 256);
            if self.layers[depth].links.is_empty() {
                return Ok(Turn::Solved(self.totals.solution(shared.model.outline.aim)));
            } else if labels.is_empty() {
                let empty = Layer::new(shared.model.outline.aim, self.next.distinct);
                self.layers[depth].counts = Vec::new();
                self.histograms = std::mem::take(&mut self.next_histograms);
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

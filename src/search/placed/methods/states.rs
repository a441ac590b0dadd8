//! Dynamic programming over the choices, as in Held and Karp's method.
//!
//! Layer k holds one *state* for each way to make k choices. The orders `a b c` and `b a c` have used the same
//! rows and end at `c`, so only the cheaper is kept. A state is the rows used, the last row if a step needs it,
//! and whatever of the slots its [signature](super::signature) needs.
//!
//! A layer's labels are in the order of the tie rule. A cursor visits them as it would the nodes of a tree, so
//! the bounds of the walk can rule out labels too.

use super::histogram::{Axis, Histogram};
use super::labels::{Finished, Link};
use super::layers::{Census, Layers, Outbox, Recurrence};
use super::signature::{Atoms, Growth, Key, Signature};
use super::totals::Totals;
use crate::search::goals::Aim;
use crate::search::goals::Answer;
use crate::search::language::exact::interval::Interval;
use crate::search::language::exact::operators::Binary;
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::{Accumulator, Leaf, Placed, Term};
use crate::search::placed::model::machine::{Machine, Source};
use crate::search::placed::walk::prepared::Prepared;
use crate::search::placed::walk::prepared::{Context, Start};
use crate::search::placed::walk::pruner::{Backoff, Pruner, Subtree};
use crate::search::plan::method::{Method, needs};
use crate::search::store::course::Shard;
use crate::search::store::dealing::PathDealer;
use crate::{BigUint, Result};
use rustc_hash::FxHashMap;
use std::sync::Arc;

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
    work: |context| Some(Box::new(Layers::new(context, States::new(context)?, 0))),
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

/// If rows are picked: the most, and one more.
const MOST_ROWS: usize = 1024;

struct States<'a> {
    context: Context<'a>,
    signature: Arc<Signature>,
    /// In a count: the sum that is not in the key, by whose values each label has a histogram.
    axis: Option<Axis>,
    /// A count is of this shard alone, so nothing merges above the depth of the dealing.
    dealer: PathDealer,
}

impl<'a> States<'a> {
    fn new(context: Context<'a>) -> Option<Self> {
        let Prepared { model, machine, shard, settings, .. } = context.shared;
        let is_counted = model.outline.aim.is_counted();
        let shard = if is_counted { *shard } else { Shard::WHOLE };
        let signature = signature(machine)?;
        let is_free = |slot: usize| {
            is_counted && signature.has_in_key(slot) && !model.leaves.contains(&Leaf::Running(slot))
        };
        Some(Self {
            context,
            axis: Axis::new(machine, is_free),
            signature: signature.into(),
            dealer: model.space.dealer(shard, settings.parcels),
        })
    }
}

impl<'a> Recurrence for States<'a> {
    type Worker = Expander<'a>;

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn worker(&self) -> Expander<'a> {
        let shared = self.context.shared;
        Expander {
            shared,
            signature: self.signature.clone(),
            axis: self.axis,
            dealer: self.dealer,
            reads_prev: shared.model.reads_prev(),
            cursor: Cursor::new(&shared.machine),
            pruner: Pruner::new(shared),
            backoff: Backoff::default(),
            visited: Vec::new(),
            completions: FxHashMap::default(),
            key: Key::default(),
            coordinates: Vec::new(),
            shape: Vec::new(),
            spent: 0,
            step_effort: shared.machine.efforts().step,
        }
    }

    fn expand(
        &self,
        expander: &mut Expander<'a>,
        layers: &[Finished],
        label: usize,
        outbox: &mut Outbox,
    ) -> Result<bool> {
        // The bounds may pay in a new layer, even if they did not in the last.
        if expander.visited.len() < layers.len() {
            expander.backoff = Backoff::default();
        }
        expander.expand(layers, label, outbox)
    }

    fn take_effort(&self, expander: &mut Expander<'a>) -> u64 {
        std::mem::take(&mut expander.spent) + expander.pruner.settle_accounts()
    }

    /// The links of a layer are in the order of the tie rule.
    fn precedes(&self, _: &[Finished], _: Link, _: Link) -> bool {
        true
    }

    fn is_futile(&self, census: &Census) -> bool {
        /// Smaller layers say little of those to come.
        const TELLING: usize = 100_000;
        let space = &self.context.shared.model.space;
        // Where nothing merges, the walk does the same for less.
        let is_late = census.depth >= self.dealer.depth + 2 && census.depth + 2 >= space.length();
        let merges_nothing = census.offered > 50_000 && census.distinct > census.offered / 20 * 19;

        // Layers grow until about the middle, ever more slowly.
        let growth = census.distinct as f64 / census.parents as f64;
        let to_middle = (space.length() / 2).saturating_sub(census.depth + 1);
        let projected = census.bytes as f64 * growth.max(1.0).powf(to_middle as f64 / 3.0);
        let may_project = census.distinct > TELLING && space.picks_rows();
        let will_not_fit = may_project && projected > 16.0 * self.context.memory as f64;
        (is_late && merges_nothing) || will_not_fit
    }
}

/// One worker's part.
struct Expander<'a> {
    shared: &'a Prepared<'a>,
    signature: Arc<Signature>,
    axis: Option<Axis>,
    dealer: PathDealer,
    reads_prev: bool,
    cursor: Cursor<'a>,
    pruner: Pruner<'a>,
    backoff: Backoff,
    /// By depth: the label that the cursor passes through.
    visited: Vec<u32>,
    /// By the shape of a node: the objects under it, if they can be counted quickly.
    completions: FxHashMap<Vec<u32>, Option<BigUint>>,
    /// These three are scratch space.
    key: Key,
    coordinates: Vec<Interval>,
    shape: Vec<u32>,
    /// The effort on this stretch so far, and that of one choice.
    spent: u64,
    step_effort: u64,
}

impl Expander<'_> {
    /// Moves the cursor to a label of the last layer.
    fn visit(&mut self, layers: &[Finished], mut label: u32) {
        let mut depth = layers.len() - 1;
        self.visited.resize(depth + 1, u32::MAX);
        while depth > 0 && self.visited[depth] != label {
            self.visited[depth] = label;
            label = layers[depth].links[label as usize].parent;
            depth -= 1;
        }
        for _ in depth..self.cursor.at.depth() {
            self.cursor.pop();
        }
        for (layer, &label) in layers.iter().zip(&self.visited).skip(depth + 1) {
            self.cursor.push(layer.links[label as usize].choice as usize);
            self.spent += self.step_effort;
        }
    }

    /// Settles a label of the last layer, or posts its children. Returns false if one of
    /// their states is not known exactly.
    fn expand(&mut self, layers: &[Finished], label: usize, outbox: &mut Outbox) -> Result<bool> {
        self.visit(layers, label as u32);
        let layer = &layers[layers.len() - 1];
        let histogram = self.axis.map(|axis| (axis, &layer.histograms[label]));
        let count = match histogram {
            Some((_, histogram)) => histogram.counts.iter().sum::<u64>().into(),
            None => layer.count(label),
        };
        let is_leaf = self.cursor.is_leaf();
        if self.dealer.is_foreign(&self.cursor.at.path, is_leaf) {
            return Ok(true);
        }
        self.pruner.refresh();
        if is_leaf {
            self.take_leaf(histogram, count, &mut outbox.totals)?;
            return Ok(true);
        }
        let is_settled =
            self.backoff.is_due() && self.settle_by_bounds(histogram, count, &mut outbox.totals);
        Ok(is_settled || self.offer_children(label, histogram, count, outbox))
    }

    fn take_leaf(
        &mut self,
        histogram: Option<(Axis, &Histogram)>,
        count: u128,
        totals: &mut Totals,
    ) -> Result<()> {
        let Self { shared, pruner, cursor, .. } = self;
        let Some((axis, histogram)) = histogram else {
            return totals.take(shared, pruner, cursor, count);
        };
        for (value, &count) in (histogram.least..).zip(&histogram.counts) {
            if count > 0 {
                let old = axis.shift(&mut cursor.slots, value as f64, value as f64);
                totals.take(shared, pruner, cursor, count.into())?;
                axis.restore(&mut cursor.slots, old);
            }
        }
        Ok(())
    }

    /// Returns whether the bounds have ruled the label out, or have counted all the ways to finish it.
    fn settle_by_bounds(
        &mut self,
        histogram: Option<(Axis, &Histogram)>,
        count: u128,
        totals: &mut Totals,
    ) -> bool {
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
        totals.matches += &*completions * count;
        true
    }

    /// Returns false if a child's state is not known exactly.
    fn offer_children(
        &mut self,
        label: usize,
        histogram: Option<(Axis, &Histogram)>,
        count: u128,
        outbox: &mut Outbox,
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
                    let added = self.cursor.slots[axis.slot].low - sum_before;
                    outbox.for_key(&self.key).push_shifted(&self.key, link, added as i64);
                    self.spent += 60 + histogram.counts.len() as u64 / 2;
                }
                None => outbox.for_key(&self.key).push(&self.key, &self.coordinates, link, count),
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
}

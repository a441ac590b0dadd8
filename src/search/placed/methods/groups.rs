//! Dynamic programming over subsets, with a whole group for a decision.
//!
//! It applies if the places meet only in sums, minima and maxima of their own terms, the *parts*. First a
//! [catalog](super::catalog) lists the groups that each place could hold. Layer k then has a label for each
//! way to fill k places: the rows that are used, and the parts so far. `{a b} {c d}` and `{a c} {b d}` leave the
//! same rows, so only the better is kept. In a split, each group holds the first row that is left.

use super::catalog::{self, Catalog, Lister, Listing, Part};
use super::labels::{Finished, Link};
use super::layers::{Layers, Outbox, Recurrence};
use super::outlook::{Left, Outlook};
use super::signature::{Atoms, Growth, Key, Signature};
use super::states;
use super::totals::Totals;
use crate::Result;
use crate::search::goals::Answer;
use crate::search::language::Layout;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::interval::{Interval, Intervals};
use crate::search::language::exact::operators::Binary;
use crate::search::placed::bounds::ranges::Reach;
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::Placed;
use crate::search::placed::model::machine::Machine;
use crate::search::placed::model::paths::Paths;
use crate::search::placed::model::program::{Program, Register};
use crate::search::placed::model::screen::Target;
use crate::search::placed::walk::prepared::{Context, Prepared, Start};
use crate::search::placed::walk::pruner::Pruner;
use crate::search::plan::method::{Method, needs};
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Turn};
use rustc_hash::FxHashMap;
use std::ops::Range;

pub(crate) const METHOD: Method<Placed, Start> = Method {
    name: "table over groups",
    serves: &[Answer::Best, Answer::Count, Answer::Tally, Answer::Front],
    applies: |model| {
        states::suits_a_table(model)?;
        needs(!model.space.picks_rows() && model.space.places > 1, "no places share out the rows")?;
        needs((1..=64).contains(&model.space.rows), "there are more than 64 rows")?;
        needs(
            catalog::parts(model).is_some(),
            "the places meet in more than sums, minima and maxima",
        )?;
        Ok("each place's groups are listed once, and joined subset by subset")
    },
    work: |context| {
        let groups = Groups::new(context)?;
        let lister = Lister::new(groups.machine(), &groups.parts, 0);
        Some(Box::new(Table { listing: Some((groups, lister)), layers: None, listing_effort: 0 }))
    },
};

/// A partial object.
struct Partial {
    /// By place: a bit for each of its rows.
    masks: Vec<u64>,
    used: u64,
    /// By atom. Only those of the parts are known.
    atoms: Vec<Interval>,
}

/// The tests on the whole object and its gain, as a program over the parts.
struct Whole {
    program: Program,
    tests: Vec<Register>,
    gain: Option<Register>,
}

impl Whole {
    fn may_matter(&self, atoms: &[Interval], worker: &mut Worker) -> bool {
        let Worker { registers, target, .. } = worker;
        for &(atom, register) in &self.program.inputs {
            registers[register] = atoms[atom].into();
        }
        self.program.run(registers);
        let highest = |register: Register| registers[register].high[0];
        let is_short = self.gain.is_some_and(|gain| highest(gain) < target.floor(&[]));
        !is_short && self.tests.iter().all(|&test| highest(test) > 0.0)
    }
}

struct Groups<'a> {
    context: Context<'a>,
    parts: Vec<Part>,
    signature: Signature,
    whole: Whole,
    reach: Reach,
    /// By place; a split has one for all. Each is in order of its groups' first rows.
    catalogs: Vec<Catalog>,
    /// For each catalog: where each mask is in it.
    indices: Vec<FxHashMap<u64, u32>>,
    /// By part.
    outlooks: Vec<Outlook>,
}

/// One worker's part.
struct Worker<'a> {
    /// These two are for the program of the [`Whole`].
    registers: Vec<Intervals<1>>,
    target: Target,
    /// These two take the complete objects.
    cursor: Cursor<'a>,
    pruner: Pruner<'a>,
    /// The effort on this task so far.
    spent: u64,
}

impl<'a> Groups<'a> {
    fn new(context: Context<'a>) -> Option<Self> {
        let shared = context.shared;
        let Prepared { model, machine, .. } = shared;
        let aim = model.outline.aim;
        // It cannot tell which of its objects are a shard's.
        if shared.shard.of > 1 && aim.is_counted() {
            return None;
        }
        let parts = catalog::parts(model)?;
        let growth =
            |atom: usize| match atom.checked_sub(model.slots).map(|fold| model.folds[fold].join) {
                Some(Binary::Add) if machine.scales[atom].is_exact() => Growth::Additive,
                Some(_) => Growth::Monotone,
                None => states::growth(machine, atom, true),
            };
        let atoms = Atoms {
            scales: &machine.scales,
            growth: &growth,
            expanded: &|atom| Some(Affine::quantity(atom)),
            read_by: &|formula| formula.atoms().collect(),
        };
        let tests: Vec<_> = model.tests_of(None).collect();
        let signature = Signature::new(aim, &model.gains, &tests, &atoms, [].into())?;

        let mut program = Program::default();
        let tests = tests.iter().map(|test| program.add(test, &machine.scales)).collect();
        let gain = aim.top().map(|_| program.add(&model.gains[0], &machine.scales));
        Some(Self {
            context,
            signature,
            whole: Whole { program, tests, gain },
            reach: Reach::new(machine),
            parts,
            catalogs: Vec::new(),
            indices: Vec::new(),
            outlooks: Vec::new(),
        })
    }

    fn machine(&self) -> &'a Machine<'a> {
        &self.context.shared.machine
    }

    fn space(&self) -> &'a Paths {
        &self.context.shared.model.space
    }

    fn is_split(&self) -> bool {
        self.space().layout == Layout::Split
    }

    fn all_rows(&self) -> u64 {
        u64::MAX >> (64 - self.space().rows)
    }

    fn catalog(&self, place: usize) -> &Catalog {
        &self.catalogs[place.min(self.catalogs.len() - 1)]
    }

    fn empty_object(&self) -> Partial {
        let atoms = vec![Interval::UNKNOWN; self.machine().scales.len()];
        Partial { masks: Vec::new(), used: 0, atoms }
    }

    /// Sets `atoms` to those of a partial object with one more group, which has these terms.
    #[inline]
    fn extend(&self, before: &Partial, terms: &[Interval], atoms: &mut [Interval]) {
        for (&part, &term) in self.parts.iter().zip(terms) {
            atoms[part.atom] = match before.masks.is_empty() {
                true => term,
                false => part.joined(self.machine(), before.atoms[part.atom], term),
            };
        }
    }

    /// Whether a partial object may yet matter. `open` are the places that it has not filled.
    fn may_matter(
        &self,
        worker: &mut Worker,
        partial: &Partial,
        open: impl Iterator<Item = usize>,
    ) -> bool {
        let rows = self.all_rows() & !partial.used;
        let mut places: Vec<usize> = open.collect();
        let mut sure_places = places.len();
        if self.is_split() {
            // No group of a split is empty.
            places.truncate(rows.count_ones() as usize);
            sure_places = self.space().sure_places().saturating_sub(partial.masks.len()).max(1);
        }
        let left = Left { places: &places, sure_places, rows };
        let mut atoms = partial.atoms.clone();
        for (part, outlook) in self.parts.iter().zip(&self.outlooks) {
            match outlook.range(self.machine(), atoms[part.atom], &left) {
                Some(range) => atoms[part.atom] = range,
                None => return false,
            }
        }
        let outlook_effort = self.parts.len() * (4 * places.len() + self.space().rows);
        worker.spent += (60 + 3 * self.whole.program.len() + outlook_effort) as u64;
        self.whole.may_matter(&atoms, worker)
    }

    /// Drops the groups that are hopeless whatever the others are, and indexes the rest. Returns the effort.
    fn sift(&mut self) -> Result<u64> {
        let Context { shared, engine, .. } = self.context;
        let groups_for_a_task = (shared.settings.task_effort / 128).max(1) as usize;
        self.outlooks = Outlook::all(self.context, &self.parts, &self.catalogs)?;
        let mut effort = 0;
        for place in 0..self.catalogs.len() {
            let all = std::mem::take(&mut self.catalogs[place]);
            let pieces =
                engine.map_tasks(all.masks.len().div_ceil(groups_for_a_task), |task, _| {
                    let first = task * groups_for_a_task;
                    Ok(self.sifted(
                        place,
                        &all,
                        first..all.masks.len().min(first + groups_for_a_task),
                    ))
                })?;
            let kept = &mut self.catalogs[place];
            for (piece, spent) in pieces {
                kept.masks.extend(piece.masks);
                kept.terms.extend(piece.terms);
                effort += spent;
            }
            self.indices.push(kept.masks.iter().copied().zip(0..).collect());
        }
        self.outlooks = Outlook::all(self.context, &self.parts, &self.catalogs)?;
        Ok(effort)
    }

    /// Those of some groups of a place that may matter, and the effort.
    fn sifted(&self, place: usize, all: &Catalog, groups: Range<usize>) -> (Catalog, u64) {
        let shared = self.context.shared;
        let mut worker = self.worker();
        worker.target.refresh(&shared.cutoff, shared.model);
        let empty = self.empty_object();
        let mut alone = Partial { masks: vec![0], ..self.empty_object() };
        let mut kept = Catalog::default();
        for group in groups {
            let terms = all.terms_of(group, self.parts.len());
            self.extend(&empty, terms, &mut alone.atoms);
            alone.used = all.masks[group];
            let others = (0..self.space().places).filter(|&other| other != place);
            if self.may_matter(&mut worker, &alone, others) {
                kept.masks.push(alone.used);
                kept.terms.extend(terms);
            }
        }
        (kept, worker.spent)
    }

    /// The partial object of a label in the last layer.
    fn object_of(&self, layers: &[Finished], label: usize) -> Partial {
        let filled = layers.len() - 1;
        let mut groups = vec![0; filled];
        let mut link = layers[filled].links[label];
        for place in (0..filled).rev() {
            groups[place] = link.choice as usize;
            link = layers[place].links[link.parent as usize];
        }
        let mut partial = self.empty_object();
        let mut atoms = partial.atoms.clone();
        for (place, group) in groups.into_iter().enumerate() {
            let catalog = self.catalog(place);
            self.extend(&partial, catalog.terms_of(group, self.parts.len()), &mut atoms);
            std::mem::swap(&mut partial.atoms, &mut atoms);
            partial.masks.push(catalog.masks[group]);
            partial.used |= catalog.masks[group];
        }
        partial
    }

    /// Takes an object that has no more groups to come, if it is in the space.
    fn take(
        &self,
        worker: &mut Worker,
        object: &Partial,
        count: u128,
        totals: &mut Totals,
    ) -> Result<()> {
        let space = self.space();
        let size = object.used.count_ones() as usize;
        if size < space.sizes.0 || size > space.sizes.1 || object.masks.len() < space.sure_places()
        {
            return Ok(());
        }
        let place_of = |row: usize| {
            let place = object.masks.iter().position(|mask| mask >> row & 1 == 1);
            place.unwrap_or(space.nothing()) as u32
        };
        let path: Vec<u32> = (0..space.rows).map(place_of).collect();
        let Worker { cursor, pruner, spent, .. } = worker;
        *spent += 30 * cursor.move_to(&path) as u64;
        pruner.refresh();
        totals.take(self.context.shared, pruner, cursor, count)
    }

    /// The stretch of its catalog in which the next group of a partial object must be.
    fn candidates(&self, partial: &Partial) -> Range<usize> {
        let space = self.space();
        let place = partial.masks.len();
        let masks = &self.catalog(place).masks;
        if place + 1 == space.places && space.places_every_row() {
            let index = &self.indices[place.min(self.indices.len() - 1)];
            let rest = index.get(&(self.all_rows() & !partial.used));
            rest.map_or(0..0, |&rest| rest as usize..rest as usize + 1)
        } else if self.is_split() {
            let first_left = (!partial.used).trailing_zeros();
            let starting_at = |row: u32| masks.partition_point(|mask| mask.trailing_zeros() < row);
            starting_at(first_left)..starting_at(first_left + 1)
        } else {
            0..masks.len()
        }
    }

    /// Returns the effort, or `None` if a child's state is not known exactly.
    fn post_children(
        &self,
        label: usize,
        partial: &Partial,
        count: u128,
        outbox: &mut Outbox,
    ) -> Option<u64> {
        let space = self.space();
        // If the groups' sizes are given, each is taken once. One that is taken becomes 0 here.
        let mut sizes: Vec<u32> = space.group_sizes.iter().map(|&size| size as u32).collect();
        let mut taken_sizes = 0u64;
        for mask in &partial.masks {
            if let Some(index) = sizes.iter().position(|&size| size == mask.count_ones()) {
                sizes[index] = 0;
                taken_sizes |= 1 << index;
            }
        }

        let catalog = self.catalog(partial.masks.len());
        let candidates = self.candidates(partial);
        let mut effort = candidates.len() as u64;
        let mut atoms = partial.atoms.clone();
        let mut key = Key::default();
        let mut coordinates = Vec::new();
        for (group, &mask) in candidates.clone().zip(&catalog.masks[candidates]) {
            if mask & partial.used != 0 {
                continue;
            }
            let used = mask | partial.used;
            let size = sizes.iter().position(|&size| size == mask.count_ones());
            let has_wrong_size = size.is_none() && !sizes.is_empty();
            if has_wrong_size || used.count_ones() as usize > space.sizes.1 {
                continue;
            }
            self.extend(partial, catalog.terms_of(group, self.parts.len()), &mut atoms);
            key.clear();
            key.push(used, space.rows as u32);
            key.push(taken_sizes | size.map_or(0, |index| 1 << index), sizes.len().max(1) as u32);
            if !self.signature.read(&atoms, &mut key, &mut coordinates) {
                return None;
            }
            let link = Link { parent: label as u32, choice: group as u32 };
            outbox.for_key(&key).push(&key, &coordinates, link, count);
            effort += 30 + 4 * self.parts.len() as u64;
        }
        Some(effort)
    }

    fn bytes(&self, being_listed: usize) -> usize {
        let listed: usize = self.catalogs.iter().map(|catalog| catalog.masks.len()).sum();
        (listed + being_listed) * (64 + 32 * self.parts.len())
    }
}

impl<'a> Recurrence for Groups<'a> {
    type Worker = Worker<'a>;

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn worker(&self) -> Worker<'a> {
        let shared = self.context.shared;
        let Whole { program, gain, .. } = &self.whole;
        Worker {
            registers: program.registers(),
            target: gain.map_or(shared.target(), |gain| Target::new(program.scale(gain))),
            cursor: Cursor::new(&shared.machine),
            pruner: Pruner::new(shared),
            spent: 0,
        }
    }

    fn expand(
        &self,
        worker: &mut Worker<'a>,
        layers: &[Finished],
        label: usize,
        outbox: &mut Outbox,
    ) -> Result<bool> {
        let shared = self.context.shared;
        let places = self.space().places;
        let place = layers.len() - 1;
        let partial = self.object_of(layers, label);
        let count = layers[place].count(label);
        worker.spent += 150 + 30 * place as u64;
        worker.target.refresh(&shared.cutoff, shared.model);
        if place > 0 && !self.may_matter(worker, &partial, place..places) {
            return Ok(true);
        }
        if place == places || (self.is_split() && partial.used == self.all_rows()) {
            self.take(worker, &partial, count, &mut outbox.totals)?;
            return Ok(true);
        }
        // One label may have millions of groups to look through.
        self.context.engine.stop.check()?;
        let effort = self.post_children(label, &partial, count, outbox);
        worker.spent += effort.unwrap_or(0);
        Ok(effort.is_some())
    }

    fn take_effort(&self, worker: &mut Worker<'a>) -> u64 {
        std::mem::take(&mut worker.spent) + worker.pruner.settle_accounts()
    }

    /// Whether the first of two labels of the next layer, with the same rows, is earlier by the tie rule. It
    /// is if it has the earlier place for the first row that they place differently.
    fn precedes(&self, layers: &[Finished], mut a: Link, mut b: Link) -> bool {
        let mut first_row = u64::BITS;
        let mut is_earlier = false;
        for place in (0..layers.len()).rev() {
            let masks = &self.catalog(place).masks;
            let (ours, theirs) = (masks[a.choice as usize], masks[b.choice as usize]);
            let row = (ours ^ theirs).trailing_zeros();
            if ours != theirs && row <= first_row {
                first_row = row;
                is_earlier = ours >> row & 1 == 1;
            }
            a = layers[place].links[a.parent as usize];
            b = layers[place].links[b.parent as usize];
        }
        is_earlier
    }
}

/// First the catalogs are listed, and then the layers are built.
struct Table<'a> {
    listing: Option<(Groups<'a>, Lister<'a>)>,
    listing_effort: u64,
    layers: Option<Layers<'a, Groups<'a>>>,
}

impl<'a> Table<'a> {
    /// Lists some more groups. If the catalogs cannot be finished, it leaves nothing to go on with.
    fn list(&mut self, mut groups: Groups<'a>, mut lister: Lister<'a>) -> Result<()> {
        const SUBSETS: usize = 1024;
        /// No table over more groups than this would finish.
        const MOST_GROUPS: usize = 1 << 22;
        let context = groups.context;
        context.engine.stop.check()?;
        self.listing_effort += SUBSETS as u64 * lister.effort();
        let listing = lister.list(&groups.reach, SUBSETS);
        let listed = lister.catalog.masks.len();
        match listing {
            _ if listed >= MOST_GROUPS || groups.bytes(listed) as u64 > context.memory => {}
            Listing::Doubtful => {}
            Listing::Unfinished => self.listing = Some((groups, lister)),
            Listing::Finished => {
                groups.catalogs.push(lister.catalog);
                let place = groups.catalogs.len();
                if place < groups.space().places && !groups.is_split() {
                    let lister = Lister::new(groups.machine(), &groups.parts, place);
                    self.listing = Some((groups, lister));
                } else {
                    self.listing_effort += groups.sift()?;
                    let bytes = groups.bytes(0);
                    self.layers = Some(Layers::new(context, groups, bytes));
                }
            }
        }
        Ok(())
    }
}

impl Shortcut for Table<'_> {
    fn spent(&self) -> u64 {
        self.listing_effort + self.layers.as_ref().map_or(0, Layers::spent)
    }

    fn pace(&self) -> f64 {
        pace::STATES
    }

    fn advance(&mut self, grant: Grant, heartbeat: Heartbeat) -> Result<Turn> {
        while self.listing_effort < grant.total
            && let Some((groups, lister)) = self.listing.take()
        {
            self.list(groups, lister)?;
        }
        let total = grant.total.saturating_sub(self.listing_effort);
        match &mut self.layers {
            Some(layers) => layers.advance(Grant { total, ..grant }, heartbeat),
            None if self.listing.is_some() => Ok(Turn::Unfinished),
            None => Ok(Turn::Spent),
        }
    }
}

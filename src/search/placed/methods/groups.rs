//! Dynamic programming over subsets, with a whole group for a decision.
//!
//! It applies if the places meet only in sums, minima and maxima of their own terms, the *parts*. First a
//! [catalog](super::catalog) lists the groups that each place could hold. Layer k then has a label for each
//! way to fill k places: the rows that are used, and the parts so far. `{a b} {c d}` and `{a c} {b d}` leave the
//! same rows, so only the better is kept. In a split, each group holds the first row that is left.

use super::catalog::{self, Catalog, Lister, Listing, Part};
use super::labels::{Finished, Layer, Link};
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
    work: |context| Some(Box::new(Groups::new(context)?)),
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
    registers: Vec<Intervals<1>>,
    tests: Vec<Register>,
    gain: Option<Register>,
    target: Target,
}

impl Whole {
    fn may_matter(&mut self, atoms: &[Interval]) -> bool {
        for &(atom, register) in &self.program.inputs {
            self.registers[register] = atoms[atom].into();
        }
        self.program.run(&mut self.registers);
        let highest = |register: Register| self.registers[register].high[0];
        let is_short = self.gain.is_some_and(|gain| highest(gain) < self.target.floor(&[]));
        !is_short && self.tests.iter().all(|&test| highest(test) > 0.0)
    }
}

struct Groups<'a> {
    context: Context<'a>,
    parts: Vec<Part>,
    signature: Signature,
    whole: Whole,
    reach: Reach,
    /// It is there until every catalog has been listed.
    lister: Option<Lister<'a>>,
    /// By place; a split has one for all. Each is in order of its groups' first rows.
    catalogs: Vec<Catalog>,
    /// For each catalog: where each mask is in it.
    indices: Vec<FxHashMap<u64, u32>>,
    /// By part.
    outlooks: Vec<Outlook>,
    /// By the places that are filled. The last is being expanded, as far as `done`.
    layers: Vec<Finished>,
    done: usize,
    next: Layer,
    /// These three take the complete objects.
    cursor: Cursor<'a>,
    pruner: Pruner<'a>,
    totals: Totals,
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
        let target = gain.map_or(shared.target(), |gain| Target::new(program.scale(gain)));
        Some(Self {
            context,
            signature,
            whole: Whole { registers: program.registers(), program, tests, gain, target },
            reach: Reach::new(machine),
            lister: Some(Lister::new(machine, &parts, 0)),
            parts,
            catalogs: Vec::new(),
            indices: Vec::new(),
            outlooks: Vec::new(),
            layers: vec![Finished::root()],
            done: 0,
            next: Layer::new(aim, 0),
            cursor: Cursor::new(machine),
            pruner: Pruner::new(shared),
            totals: Totals::default(),
            spent: 0,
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
    fn may_matter(&mut self, partial: &Partial, open: impl Iterator<Item = usize>) -> bool {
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
        self.spent += (60 + 3 * self.whole.program.len() + outlook_effort) as u64;
        self.whole.may_matter(&atoms)
    }

    /// Drops the groups that are hopeless whatever the others are, and indexes the rest.
    fn sift(&mut self) -> Result<()> {
        let shared = self.context.shared;
        self.whole.target.refresh(&shared.cutoff, shared.model);
        self.outlooks = Outlook::all(self.machine(), &self.parts, &self.catalogs);
        let empty = self.empty_object();
        let mut alone = Partial { masks: vec![0], ..self.empty_object() };
        for place in 0..self.catalogs.len() {
            let all = std::mem::take(&mut self.catalogs[place]);
            let mut kept = Catalog::default();
            for (group, &mask) in all.masks.iter().enumerate() {
                let terms = all.terms_of(group, self.parts.len());
                self.extend(&empty, terms, &mut alone.atoms);
                alone.used = mask;
                let others = (0..self.space().places).filter(|&other| other != place);
                if self.may_matter(&alone, others) {
                    kept.masks.push(mask);
                    kept.terms.extend(terms);
                }
                if group % 4096 == 0 {
                    self.context.engine.stop.check()?;
                }
            }
            self.indices.push(kept.masks.iter().copied().zip(0..).collect());
            self.catalogs[place] = kept;
        }
        self.outlooks = Outlook::all(self.machine(), &self.parts, &self.catalogs);
        Ok(())
    }

    /// The partial object of a label in the last layer.
    fn object_of(&self, label: usize) -> Partial {
        let filled = self.layers.len() - 1;
        let mut groups = vec![0; filled];
        let mut link = self.layers[filled].links[label];
        for place in (0..filled).rev() {
            groups[place] = link.choice as usize;
            link = self.layers[place].links[link.parent as usize];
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

    /// Whether the first of two labels of the next layer, with the same rows, is earlier by the tie rule. It
    /// is if it has the earlier place for the first row that they place differently.
    fn precedes(&self, mut a: Link, mut b: Link) -> bool {
        let mut first_row = u64::BITS;
        let mut is_earlier = false;
        for place in (0..self.layers.len()).rev() {
            let masks = &self.catalog(place).masks;
            let (ours, theirs) = (masks[a.choice as usize], masks[b.choice as usize]);
            let row = (ours ^ theirs).trailing_zeros();
            if ours != theirs && row <= first_row {
                first_row = row;
                is_earlier = ours >> row & 1 == 1;
            }
            a = self.layers[place].links[a.parent as usize];
            b = self.layers[place].links[b.parent as usize];
        }
        is_earlier
    }

    /// Takes an object that has no more groups to come, if it is in the space.
    fn take(&mut self, object: &Partial, count: u128) -> Result<()> {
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
        self.spent += 30 * self.cursor.move_to(&path) as u64;
        self.pruner.refresh();
        self.totals.take(self.context.shared, &mut self.pruner, &self.cursor, count)?;
        self.spent += self.pruner.settle_accounts();
        Ok(())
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

    /// Settles a label of the last layer, or offers its children to the next. Returns false if one of
    /// their states is not known exactly.
    fn expand(&mut self, label: usize) -> Result<bool> {
        let shared = self.context.shared;
        let places = self.space().places;
        let partial = self.object_of(label);
        let place = partial.masks.len();
        let count = self.layers[place].counts.get(label).copied().unwrap_or(1);
        self.spent += 150 + 30 * place as u64;
        self.whole.target.refresh(&shared.cutoff, shared.model);
        if place > 0 && !self.may_matter(&partial, place..places) {
            return Ok(true);
        }
        if place == places || (self.is_split() && partial.used == self.all_rows()) {
            self.take(&partial, count)?;
            return Ok(true);
        }
        Ok(self.offer_children(label, &partial, count))
    }

    fn offer_children(&mut self, label: usize, partial: &Partial, count: u128) -> bool {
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

        let mut next = std::mem::take(&mut self.next);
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
                return false;
            }
            let link = Link { parent: label as u32, choice: group as u32 };
            next.offer(&key, &coordinates, link, count);
            effort += 30 + 4 * self.parts.len() as u64;
        }
        next.settle(&self.signature, |old, new| self.precedes(old, new));
        self.spent += effort + 4 * std::mem::take(&mut next.comparisons);
        self.next = next;
        true
    }

    /// Lists some more groups. Returns false if the catalogs cannot be finished.
    fn list(&mut self, mut lister: Lister<'a>) -> Result<bool> {
        const SUBSETS: usize = 1024;
        /// No table over more groups than this would finish.
        const MOST_GROUPS: usize = 1 << 22;
        self.spent += SUBSETS as u64 * lister.effort();
        match lister.list(&self.reach, SUBSETS) {
            Listing::Unfinished if lister.catalog.masks.len() < MOST_GROUPS => {
                self.lister = Some(lister)
            }
            Listing::Finished => {
                self.catalogs.push(lister.catalog);
                let place = self.catalogs.len();
                if place < self.space().places && !self.is_split() {
                    self.lister = Some(Lister::new(self.machine(), &self.parts, place));
                } else {
                    self.sift()?;
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn bytes(&self) -> usize {
        let being_listed = self.lister.as_ref().map(|lister| &lister.catalog);
        let groups: usize =
            self.catalogs.iter().chain(being_listed).map(|each| each.masks.len()).sum();
        let finished: usize = self.layers.iter().map(Finished::bytes).sum();
        groups * (64 + 32 * self.parts.len()) + finished + self.next.bytes()
    }
}

impl Shortcut for Groups<'_> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        pace::STATES
    }

    fn advance(&mut self, grant: Grant, heartbeat: Heartbeat) -> Result<Turn> {
        /// The labels between two looks at the stop and the memory.
        const BATCH: usize = 16;
        let aim = self.context.shared.model.outline.aim;
        while self.spent < grant.total {
            self.context.engine.stop.check()?;
            let labels = self.layers[self.layers.len() - 1].links.len();
            if self.bytes() as u64 > self.context.memory {
                return Ok(Turn::Spent);
            } else if let Some(lister) = self.lister.take() {
                if !self.list(lister)? {
                    return Ok(Turn::Spent);
                }
            } else if labels == 0 {
                return Ok(Turn::Solved(self.totals.solution(aim)));
            } else if self.done == labels {
                let full = std::mem::replace(&mut self.next, Layer::new(aim, 0));
                self.layers.push(full.finish());
                self.done = 0;
                heartbeat()?;
            } else {
                let batch = self.done..labels.min(self.done + BATCH);
                self.done = batch.end;
                for label in batch {
                    if !self.expand(label)? {
                        return Ok(Turn::Spent);
                    }
                }
            }
        }
        Ok(Turn::Unfinished)
    }
}

//! Dynamic programming over subsets, with a whole group for a decision.
//!
//! It applies if the places meet only in sums, minima and maxima of their own terms. A state is the rows that
//! are placed and those aggregates so far. In a split, each group holds the first row that is left.

use super::catalog::{self, Catalog, Lister, Listing, Part};
use super::labels::{Growth, Key, Layer, Link, Signature};
use super::states::{self, Totals};
use crate::Result;
use crate::search::goals::Aim;
use crate::search::goals::Answer;
use crate::search::language::Layout;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::interval::{Interval, Intervals};
use crate::search::language::exact::operators::Binary;
use crate::search::placed::bounds::ranges::{Reach, hull};
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::Placed;
use crate::search::placed::model::program::{Program, Register};
use crate::search::placed::model::screen::Target;
use crate::search::placed::walk::prepared::{Context, Start};
use crate::search::placed::walk::pruner::Pruner;
use crate::search::plan::method::{Method, needs};
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Turn};
use rustc_hash::FxHashMap;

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

/// What the groups that are left can add to one part.
struct Rest {
    /// By place: one group's term.
    terms: Vec<Interval>,
    /// Several ways to charge each row: a group's term is at least the sum of its rows' lows, and at most
    /// that of their highs.
    prices: Vec<Vec<Interval>>,
}

/// A partial object.
#[derive(Clone, Default)]
struct Partial {
    /// By place.
    masks: Vec<u64>,
    used: u64,
    /// By atom.
    atoms: Vec<Interval>,
}

struct Groups<'a> {
    context: Context<'a>,
    parts: Vec<Part>,
    signature: Signature,
    /// The gains and the tests on the whole, over the parts.
    outer: (Program, Vec<Register>, Option<Register>),
    registers: Vec<Intervals<1>>,
    target: Target,
    reach: Reach,
    lister: Option<Lister<'a>>,
    /// By place; a split has one for all. Each is in order of the groups' first rows, and has an index by mask.
    catalogs: Vec<(Catalog, FxHashMap<u64, u32>)>,
    rests: Vec<Rest>,
    layers: Vec<super::labels::Finished>,
    done: usize,
    next: Layer,
    leaves: (Cursor<'a>, Pruner<'a>, Totals),
    spent: u64,
}

impl<'a> Groups<'a> {
    fn new(context: Context<'a>) -> Option<Self> {
        let shared = context.shared;
        let model = context.shared.model;
        let machine = &context.shared.machine;
        // It cannot tell which of its objects are a shard's.
        (shared.shard.of == 1 || !matches!(model.outline.aim, Aim::Count | Aim::Tally))
            .then_some(())?;
        let parts = catalog::parts(model)?;
        let mut program = Program::default();
        let tests = Vec::from_iter(
            model.conditions.iter().filter(|each| each.1.is_none()).map(|each| &each.0),
        );
        let growth = |atom: usize| match atom.checked_sub(model.slots) {
            Some(fold)
                if model.folds[fold].join == Binary::Add && machine.scales[atom].is_exact() =>
            {
                Growth::Additive
            }
            Some(_) => Growth::Monotone,
            None => states::growth(machine, atom, true),
        };
        let question = (model.outline.aim, &model.gains[..], &tests[..]);
        let signature = Signature::new(
            question,
            (&machine.scales, &growth),
            &|atom| Some(Affine::quantity(atom)),
            &|formula| formula.atoms().collect(),
            [].into(),
        )?;
        let conditions = tests.iter().map(|test| program.add(test, &machine.scales)).collect();
        let gain = model.outline.aim.top().map(|_| program.add(&model.gains[0], &machine.scales));
        Some(Self {
            context,
            signature,
            target: gain.map_or(shared.target(), |gain| Target::new(program.scale(gain))),
            registers: program.registers(),
            outer: (program, conditions, gain),
            reach: Reach::new(machine),
            lister: Some(Lister::new(machine, &parts, 0)),
            parts,
            catalogs: Vec::new(),
            rests: Vec::new(),
            layers: vec![super::labels::Finished {
                links: vec![Link { parent: 0, choice: 0 }],
                counts: vec![1],
            }],
            done: 0,
            next: Layer::new(model.outline.aim, 0),
            leaves: (Cursor::new(machine), Pruner::new(shared), Totals::default()),
            spent: 0,
        })
    }

    fn model(&self) -> &'a Placed {
        self.context.shared.model
    }

    fn is_split(&self) -> bool {
        self.model().space.layout == Layout::Split
    }

    fn catalog(&self, place: usize) -> &Catalog {
        &self.catalogs[place.min(self.catalogs.len() - 1)].0
    }

    fn find_rests(&mut self) {
        let machine = &self.context.shared.machine;
        let width = self.parts.len();
        let rows = self.model().space.rows;
        let weighed = machine
            .counters
            .iter()
            .filter(|counter| counter.is_by_place)
            .filter_map(|counter| counter.summed_table());
        let weighed = weighed
            .filter(|table| table.is_by_row() && table.cells.iter().all(|cell| cell.low > 0.0));
        let mut weights = Vec::from_iter(
            weighed.take(2).map(|table| Vec::from_iter(table.cells.iter().map(|cell| cell.low))),
        );
        weights.push(vec![1.0; rows]);
        weights.dedup();
        let members = |mask: u64| {
            std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)))
                .take_while(|&rest| rest != 0)
                .map(|rest| rest.trailing_zeros() as usize)
        };
        let rest = |index: usize| {
            let groups = |catalog: &'_ Catalog| {
                Vec::from_iter(
                    catalog
                        .masks
                        .iter()
                        .copied()
                        .zip(catalog.terms.iter().copied().skip(index).step_by(width)),
                )
            };
            let all = Vec::from_iter(self.catalogs.iter().map(|each| groups(&each.0)));
            let prices = |weights: &Vec<f64>| {
                let mut rates =
                    vec![Interval { low: f64::INFINITY, high: f64::NEG_INFINITY }; rows];
                for &(mask, term) in all.iter().flatten() {
                    let weight: f64 = members(mask).map(|row| weights[row]).sum();
                    for row in members(mask) {
                        rates[row] = Interval {
                            low: rates[row].low.min(term.low / weight),
                            high: rates[row].high.max(term.high / weight),
                        }
                    }
                }
                rates
                    .iter()
                    .zip(weights)
                    .map(|(rate, weight)| Interval {
                        low: rate.low * weight,
                        high: rate.high * weight,
                    })
                    .collect()
            };
            // An empty place has no rows to charge.
            let is_priced = self.model().space.places_every_row()
                && all.iter().flatten().all(|group| group.0 != 0 || group.1.is_zero());
            Rest {
                terms: all.iter().map(|groups| hull(groups.iter().map(|group| group.1))).collect(),
                prices: weights.iter().filter(|_| is_priced).map(prices).collect(),
            }
        };
        self.rests = (0..self.parts.len()).map(rest).collect();
    }

    fn joined(&self, part: Part, a: Interval, b: Interval) -> Interval {
        let ends = |pick: fn(f64, f64) -> f64| Interval {
            low: pick(a.low, b.low),
            high: pick(a.high, b.high),
        };
        match part.join {
            Binary::Add if self.context.shared.machine.scales[part.atom].is_exact() => {
                ends(|a, b| a + b)
            }
            Binary::Add => a.plus(b),
            Binary::Min => ends(f64::min),
            _ => ends(f64::max),
        }
    }

    /// Sets the atoms to those of `before` with one more group.
    #[inline]
    fn extend(&self, before: Option<&[Interval]>, terms: &[Interval], atoms: &mut [Interval]) {
        for (&part, &term) in self.parts.iter().zip(terms) {
            atoms[part.atom] =
                before.map_or(term, |before| self.joined(part, before[part.atom], term));
        }
    }

    /// Whether a partial object may yet matter. `others` are the places that it has not filled.
    fn may_matter(&mut self, partial: &Partial, others: &mut dyn Iterator<Item = usize>) -> bool {
        let space = &self.model().space;
        let left = !partial.used & u64::MAX >> (64 - self.model().space.rows);
        let sure = space.sure_places().saturating_sub(1);
        let others = Vec::from_iter(others.take(if self.is_split() {
            left.count_ones() as usize
        } else {
            usize::MAX
        }));
        let mut atoms = partial.atoms.clone();
        for (&part, rest) in self.parts.iter().zip(&self.rests) {
            let now = atoms[part.atom];
            for (count, &place) in others.iter().enumerate() {
                let with = self.joined(
                    part,
                    atoms[part.atom],
                    rest.terms[place.min(rest.terms.len() - 1)],
                );
                let is_sure = !self.is_split() || count == 0 || partial.masks.len() + count <= sure;
                atoms[part.atom] = if is_sure { with } else { hull([with, atoms[part.atom]]) };
            }
            for prices in &rest.prices {
                let rows = prices
                    .iter()
                    .enumerate()
                    .filter(|each| left >> each.0 & 1 == 1)
                    .map(|each| each.1);
                let (low, high, size) =
                    rows.fold((0.0, 0.0, 1.0 + now.low.abs()), |sums, price| {
                        (
                            sums.0 + price.low,
                            sums.1 + price.high,
                            sums.2 + price.low.abs() + price.high.abs(),
                        )
                    });
                // The greatest of the terms to come is at least their mean, and the least at most that.
                let counts = [
                    others.len() as f64,
                    if self.is_split() {
                        (sure + 1).saturating_sub(partial.masks.len()).max(1)
                    } else {
                        others.len()
                    } as f64,
                ];
                let (low, high) = match part.join {
                    Binary::Add => (now.low + low, now.high + high),
                    _ if others.is_empty() => continue,
                    Binary::Max => (f64::min(low / counts[0], low / counts[1]), f64::INFINITY),
                    _ => (f64::NEG_INFINITY, f64::max(high / counts[0], high / counts[1])),
                };
                let mut low = low - 1e-12 * size;
                let mut high = high + 1e-12 * size;
                let range = &mut atoms[part.atom];
                if self.context.shared.machine.scales[part.atom].is_exact() {
                    (low, high) = (low.ceil(), high.floor());
                }
                (range.low, range.high) = (range.low.max(low), range.high.min(high));
                if range.low > range.high {
                    return false;
                }
            }
        }
        let (program, tests, gain) = &self.outer;
        for &(atom, register) in program.inputs.iter() {
            self.registers[register] = atoms[atom].into();
        }
        program.run(&mut self.registers);
        self.spent += 60
            + 3 * program.len() as u64
            + (self.parts.len() * (4 * others.len() + space.rows)) as u64;
        let is_short =
            gain.is_some_and(|gain| self.registers[gain].high[0] < self.target.floor(&[]));
        !is_short && tests.iter().all(|&test| self.registers[test].high[0] > 0.0)
    }

    /// Drops the groups that are hopeless whatever the others are, and indexes the rest.
    fn sift(&mut self) -> Result<()> {
        let places = self.model().space.places;
        let width = self.parts.len();
        let mut partial = Partial {
            masks: vec![0],
            used: 0,
            atoms: vec![Interval::UNKNOWN; self.context.shared.machine.scales.len()],
        };
        self.find_rests();
        for place in 0..self.catalogs.len() {
            let all = std::mem::take(&mut self.catalogs[place].0);
            let mut kept = Catalog::default();
            for (index, &mask) in all.masks.iter().enumerate() {
                let terms = &all.terms[index * width..][..width];
                self.extend(None, terms, &mut partial.atoms);
                partial.used = mask;
                if self.may_matter(&partial, &mut (0..places).filter(|&other| other != place)) {
                    self.catalogs[place].1.insert(mask, kept.masks.len() as u32);
                    kept.masks.push(mask);
                    kept.terms.extend(terms);
                }
                if index % 4096 == 0 {
                    self.context.engine.stop.check()?;
                }
            }
            self.catalogs[place].0 = kept;
        }
        self.find_rests();
        Ok(())
    }

    /// The groups on the way to a label, by place.
    fn choices(&self, mut link: Link, places: usize, choices: &mut Vec<u32>) {
        choices.resize(places, 0);
        for place in (0..places).rev() {
            choices[place] = link.choice;
            link = self.layers[place].links[link.parent as usize];
        }
    }

    /// Whether the first of two labels of the next layer, with the same rows, is earlier by the tie rule.
    fn precedes(&self, mut a: Link, mut b: Link) -> bool {
        // The first row that differs, and whether `a` has it in the earlier place.
        let mut verdict = (u64::BITS, false);
        for place in (0..self.layers.len()).rev() {
            let ours = self.catalog(place).masks[a.choice as usize];
            let theirs = self.catalog(place).masks[b.choice as usize];
            let row = (ours ^ theirs).trailing_zeros();
            verdict = if row <= verdict.0 && ours != theirs {
                (row, ours >> row & 1 == 1)
            } else {
                verdict
            };
            a = self.layers[place].links[a.parent as usize];
            b = self.layers[place].links[b.parent as usize];
        }
        verdict.1
    }

    fn totals(&mut self, partial: &Partial, count: u128) -> Result<()> {
        let space = &self.model().space;
        let (cursor, pruner, totals) = &mut self.leaves;
        if (space.sizes.0..=space.sizes.1).contains(&(partial.used.count_ones() as usize))
            && partial.masks.len() >= space.sure_places()
        {
            let place = |row| {
                partial.masks.iter().position(|mask| mask >> row & 1 == 1).unwrap_or(space.places)
                    as u32
            };
            self.spent += 30 * cursor.move_to(&Vec::from_iter((0..space.rows).map(place))) as u64;
            pruner.refresh();
            totals.take(self.context.shared, pruner, cursor, count)?;
            self.spent += pruner.settle_accounts();
        }
        Ok(())
    }

    /// False if some state is not known exactly.
    fn expand(&mut self, label: usize) -> Result<bool> {
        let space = &self.model().space;
        let place = self.layers.len() - 1;
        let width = self.parts.len();
        let all = u64::MAX >> (64 - space.rows);
        let count = self.layers[place].counts.get(label).copied().unwrap_or(1);
        let mut partial = Partial {
            atoms: vec![Interval::UNKNOWN; self.context.shared.machine.scales.len()],
            ..Partial::default()
        };
        let mut choices = Vec::new();
        self.choices(self.layers[place].links[label], place, &mut choices);
        let mut atoms = partial.atoms.clone();
        for (place, &choice) in choices.iter().enumerate() {
            let catalog = self.catalog(place);
            self.extend(
                (place > 0).then_some(&partial.atoms),
                &catalog.terms[choice as usize * width..][..width],
                &mut atoms,
            );
            std::mem::swap(&mut partial.atoms, &mut atoms);
            partial.masks.push(catalog.masks[choice as usize]);
            partial.used |= catalog.masks[choice as usize];
        }
        self.spent += 150 + 30 * place as u64;
        self.target.refresh(&self.context.shared.cutoff, self.model());
        if place > 0 && !self.may_matter(&partial, &mut (place..space.places)) {
            return Ok(true);
        } else if place == space.places || (self.is_split() && partial.used == all) {
            return self.totals(&partial, count).map(|()| true);
        }
        let mut next = std::mem::take(&mut self.next);
        let (catalog, index) = &self.catalogs[place.min(self.catalogs.len() - 1)];
        let first = (!partial.used).trailing_zeros();
        let starting = |row: u32| catalog.masks.partition_point(|mask| mask.trailing_zeros() < row);
        let candidates = match index.get(&(all & !partial.used)) {
            rest if place + 1 == space.places && space.places_every_row() => {
                rest.map_or(0..0, |&rest| rest as usize..rest as usize + 1)
            }
            _ if self.is_split() => starting(first)..starting(first + 1),
            _ => 0..catalog.masks.len(),
        };
        // The sizes that are still to be had, as a bit for each.
        let mut sizes = Vec::from_iter(space.group_sizes.iter().map(|&size| size as u32));
        let mut taken = 0u64;
        for mask in &partial.masks {
            taken |= (0..sizes.len())
                .find(|&at| sizes[at] == mask.count_ones())
                .map_or(0, |at| (sizes[at] = 0, 1 << at).1);
        }
        let mut key = Key::default();
        let mut coordinates = Vec::new();
        let mut effort = candidates.len() as u64;
        for (choice, &mask) in candidates
            .clone()
            .zip(&catalog.masks[candidates])
            .filter(|each| each.1 & partial.used == 0)
        {
            let size = sizes.iter().position(|&size| size == mask.count_ones());
            if (size.is_none() && !sizes.is_empty())
                || (mask | partial.used).count_ones() as usize > space.sizes.1
            {
                continue;
            }
            self.extend(
                (place > 0).then_some(&partial.atoms),
                &catalog.terms[choice * width..][..width],
                &mut atoms,
            );
            key.clear();
            key.push(mask | partial.used, space.rows as u32);
            key.push(taken | size.map_or(0, |at| 1 << at), sizes.len().max(1) as u32);
            if !self.signature.read(&atoms, &mut key, &mut coordinates) {
                return Ok(false);
            }
            let link = Link { parent: label as u32, choice: choice as u32 };
            next.offer(&key, &coordinates, link, count);
            effort += 30 + 4 * width as u64;
        }
        next.settle(&self.signature, |old, new| self.precedes(old, new));
        self.spent += effort + 4 * std::mem::take(&mut next.comparisons);
        self.next = next;
        Ok(true)
    }

    fn bytes(&self) -> usize {
        let catalogs = self
            .catalogs
            .iter()
            .map(|each| &each.0)
            .chain(self.lister.as_ref().map(|lister| &lister.catalog));
        let listed: usize =
            catalogs.map(|catalog| catalog.masks.len() * (64 + 32 * self.parts.len())).sum();
        listed
            + self.next.bytes()
            + self
                .layers
                .iter()
                .map(|layer| 8 * layer.links.len() + 16 * layer.counts.len())
                .sum::<usize>()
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
        const SUBSETS: usize = 1024;
        /// No table over more groups than this would finish.
        const MOST_GROUPS: usize = 1 << 22;
        let Context { shared, engine, .. } = self.context;
        let aim = self.model().outline.aim;
        while self.spent < grant.total {
            engine.stop.check()?;
            let depth = self.layers.len() - 1;
            if self.bytes() as u64 > self.context.memory {
                return Ok(Turn::Spent);
            } else if let Some(lister) = &mut self.lister {
                self.spent += SUBSETS as u64 * lister.effort();
                match lister.list(&self.reach, SUBSETS) {
                    Listing::Unfinished if lister.catalog.masks.len() < MOST_GROUPS => continue,
                    Listing::Finished => self
                        .catalogs
                        .push((std::mem::take(&mut lister.catalog), FxHashMap::default())),
                    _ => return Ok(Turn::Spent),
                }
                let place = Some(self.catalogs.len())
                    .filter(|&place| place < self.model().space.places && !self.is_split());
                self.lister = place.map(|place| Lister::new(&shared.machine, &self.parts, place));
                if self.lister.is_none() {
                    self.target.refresh(&shared.cutoff, shared.model);
                    self.sift()?;
                }
            } else if self.layers[depth].links.is_empty() {
                return Ok(Turn::Solved(self.leaves.2.solution(aim)));
            } else if self.done == self.layers[depth].links.len() {
                let empty = Layer::new(aim, 0);
                self.layers.push(std::mem::replace(&mut self.next, empty).finish());
                self.done = 0;
                heartbeat()?;
            } else {
                let labels = self.done..self.layers[depth].links.len().min(self.done + 16);
                self.done = labels.end;
                for label in labels {
                    if !self.expand(label)? {
                        return Ok(Turn::Spent);
                    }
                }
            }
        }
        Ok(Turn::Unfinished)
    }
}

//! Everything that a search's workers share.
//!
//! That is the tree, its inequalities, the tables of the bounds and of the scan, and the keeper of the results.

use super::aids;
use super::scan::formulas::Formulas;
use super::scan::isa::Isa;
use super::scan::lookup::Window;
use super::scan::lookups::Lookups;
use super::scan::stages::{Stage, Stages};
use super::scan::tails::Tails;
use crate::Result;
use crate::engine::signals::Stop;
use crate::engine::top::Cutoff;
use crate::family::counting::bisect;
use crate::number::{Decimal, Value};
use crate::search::goals::{self, Entry, Keeper};
use crate::search::language::exact::pick::Pick;
use crate::search::plan::accounts::Accounts;
use crate::search::plan::explanation::WALK;
use crate::search::plan::method::Verdicts;
use crate::search::plan::settings::Settings;
use crate::search::selections::bounds::budgets::Budgets;
use crate::search::selections::bounds::deadlines::Sparse;
use crate::search::selections::bounds::extremes::Extremes;
use crate::search::selections::bounds::incumbent::Incumbent;
use crate::search::selections::bounds::prices::Relaxation;
use crate::search::selections::bounds::{Build, Ground, Potential, Table, relaxed};
use crate::search::selections::model::Model;
use crate::search::selections::model::tree::dealer::Dealer;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;
use crate::search::selections::model::tree::sizes::Sizes;
use crate::search::store::course::{Course, Shard};
use crate::search::store::order::Order;
use num_traits::ToPrimitive;
use std::sync::Arc;

pub(crate) struct Prepared<'a> {
    pub model: &'a Model,
    pub course: Course,
    pub settings: Settings,
    pub tree: Tree,
    pub sizes: Sizes,
    /// The picks of rows at the root.
    origin: Vec<Pick>,
    /// By row: its item.
    pub items: Vec<u32>,
    /// The items, in the order of their rows.
    pub items_by_row: Vec<u32>,
    pub inequalities: Inequalities,

    pub verdicts: Verdicts,
    pub accounts: Accounts,
    /// How the bounds were built, for the passes of deepening.
    pub builds: Vec<(&'static str, Build)>,
    pub bounds: Vec<(&'static str, Box<dyn Table + 'a>)>,
    pub heeds_deadlines: bool,
    pub counts_wholes: bool,
    pub budgets: Budgets,
    pub sparse: Sparse,
    /// The most that the remaining items can take away, if a subtree might pass whole and be counted.
    pub drops: Option<Extremes>,
    pub isa: Isa,
    pub stages: Stages,
    /// The size of the space, as far as the scan's tables should care.
    scanned: f64,
    pub lookups: Lookups,

    pub keeper: Box<dyn Keeper>,
    pub cutoff: Arc<Cutoff<Entry>>,
    /// Whether matches are only counted, and are just the tails that meet the inequalities.
    pub counts_tails: bool,
    /// The same but for `!=` on one sum, with nothing rounded.
    pub counts_around_exclusions: bool,
}

fn stage(
    model: &Model,
    order: &Order,
    tree: &Tree,
    inequalities: &Inequalities,
    space: f64,
    bytes: usize,
) -> Stage {
    let tails = Tails::new(tree, inequalities, space, Formulas::bytes_per_tail(model), bytes);
    let formulas = (!model.is_linear()).then(|| Formulas::new(model, order, tree, &tails.layout));
    Stage { tails, formulas }
}

impl<'a> Prepared<'a> {
    /// The space must not be empty.
    pub fn new(
        model: &'a Model,
        relaxation: Option<&Relaxation>,
        course: Course,
        mut verdicts: Verdicts,
        builds: &[(&'static str, Build)],
        settings: Settings,
        stop: &Stop,
    ) -> Result<Self> {
        let outline = &model.outline;
        let order = &course.order;
        let tree = Tree::new(model, &course.order);
        let sizes = Sizes::new(&tree);
        let is_whole_space = order.sizes.is_none()
            && !tree.has_groups
            && order.items.len() == outline.free_rows().len();
        let space = outline
            .space
            .to_f64()
            .filter(|_| is_whole_space)
            .unwrap_or_else(|| sizes.ln(&tree, tree.top, 0).exp());
        let surrogates = relaxation
            .filter(|_| verdicts.has(&aids::PRICES))
            .map_or(Ok(&[][..]), |relaxation| relaxation.surrogates(stop))?;
        let inequalities =
            Inequalities::new(model, order, &tree, surrogates, settings.most_scanned, stop)?;
        // Where tails are judged one by one, the bounds should get to see nearly every node.
        let scanned = if model.aggregates.is_empty() && inequalities.sparse.is_empty() {
            space
        } else {
            space.min(1e3)
        };
        // A small space's tables are small anyway, and a full scan is sure to repay the largest.
        let is_staged =
            settings.prune && scanned >= (1u64 << settings.most_plain_bits.min(63)) as f64;
        let first_bytes = if is_staged { settings.first_tail_bytes } else { usize::MAX };
        let stages = Stages::new((first_bytes, settings.tail_bytes), |bytes| {
            stage(model, order, &tree, &inequalities, scanned, bytes)
        });
        stop.check()?;
        let cutoff = Arc::default();
        let items = order.places(outline.caps.len());
        let keeper = goals::keeper(outline.aim, &cutoff);
        let counts_linearly =
            keeper.only_counts() && model.is_linear() && inequalities.sparse.is_empty();
        let wants_drops = counts_linearly && (settings.prune || course.shard != Shard::WHOLE);
        let ground = Ground::new(model, order, &tree, &inequalities, &settings, stop);
        let mut bounds = Vec::new();
        for &(name, build) in builds {
            let tables = build(&ground)?;
            if tables.is_empty() {
                verdicts.withdraw(name);
            }
            bounds.extend(tables.into_iter().map(|table| (name, table)));
        }
        bounds.extend(relaxed::for_pass(&ground));
        if inequalities.sparse.is_empty() {
            verdicts.withdraw(aids::DEADLINES.name);
        }
        let for_lookups =
            if verdicts.has(&aids::LOOKUPS) { settings.shares(model).lookups } else { 0 };
        Ok(Self {
            bounds,
            budgets: if verdicts.has(&aids::BUDGETS) {
                Budgets::new(&inequalities)
            } else {
                Budgets::default()
            },
            heeds_deadlines: verdicts.has(&aids::DEADLINES),
            counts_wholes: verdicts.has(&aids::WHOLES),
            verdicts,
            accounts: Accounts::default(),
            builds: builds.to_vec(),
            drops: wants_drops
                .then(|| Extremes::new(&tree, &inequalities.columns(), -1, stop))
                .transpose()?,
            lookups: Lookups::new(space, for_lookups, &settings),
            isa: settings.simd.then(fearless_simd::Level::new),
            origin: order.origin(&outline.caps),
            sparse: Sparse::new(&tree, &inequalities.sparse),
            items_by_row: items.iter().copied().filter(|&item| item != u32::MAX).collect(),
            items,
            sizes,
            counts_around_exclusions: counts_linearly && inequalities.excludes_exactly(),
            counts_tails: counts_linearly && inequalities.excluded.is_empty(),
            model,
            course,
            settings,
            tree,
            inequalities,
            stages,
            scanned,
            keeper,
            cutoff,
        })
    }

    /// Builds the scan's next tables, if `effort` has earned them.
    pub fn grow(&self, effort: u64) {
        let Self { model, course, tree, inequalities, scanned, .. } = self;
        self.stages
            .grow(effort, |bytes| stage(model, &course.order, tree, inequalities, *scanned, bytes));
    }

    /// Turns picks of items into picks of rows.
    pub fn rows(&self, picks: &[Pick]) -> Vec<Pick> {
        self.course.order.rows(&self.model.outline.caps, &self.origin, picks)
    }

    /// Gives the keeper these picks of rows, if they are a match.
    pub fn offer(&self, picks: Vec<Pick>) {
        if let Some(entry) = self.model.entry(picks) {
            self.keeper.offer(entry);
        }
    }

    pub fn dealer(&self, shard: Shard) -> Dealer<'_> {
        Dealer::new(
            shard,
            self.course.dealing,
            &self.tree,
            &self.sizes,
            &self.model.outline.space,
            self.settings.parcels,
        )
    }

    /// Whether the tails that come through a scan are judged one by one.
    pub fn judges_singly(&self) -> bool {
        !self.model.aggregates.is_empty() || !self.inequalities.sparse.is_empty()
    }

    /// How the walk has gone about it, in plain words.
    pub fn method(&self) -> &'static str {
        match (self.settings.prune, self.lookups.has_table()) {
            (false, _) => "a full scan",
            (_, true) => aids::LOOKUPS.name,
            _ => WALK,
        }
    }

    /// In a search for the best: a gain that the bounds show no match to beat, found by bisection.
    pub fn proved_bound(&self) -> Option<Value> {
        let root = Node::root(&self.tree, &self.inequalities);
        self.model.outline.aim.top()?;
        let mut bounds = Vec::from_iter(
            self.bounds.iter().map(|(_, table)| table.bound(&self.tree, &self.inequalities)),
        );
        // The finite `f32`s in order, which print short.
        let gain = |place: u64| {
            let place = place as i64 - i64::from(f32::MAX.to_bits());
            Decimal::try_from(f32::from_bits(place.unsigned_abs() as u32).copysign(place as f32))
                .ok()
                .map(Decimal::to_value)
        };
        let is_bound = |place: u64| {
            let incumbent =
                Incumbent::new(gain(place).map(Entry::last_with), place + 1, &self.inequalities);
            incumbent.is_unbeatable
                || bounds
                    .iter_mut()
                    .any(|bound| bound.potential(&root, 0, &incumbent) != Potential::Open)
        };
        let places = 2 * u64::from(f32::MAX.to_bits()) + 1;
        Some(bisect(0..places, is_bound))
            .filter(|&place| place > 0 && place < places)
            .and_then(gain)
    }

    /// Whether a look-up alone settles how many tails match.
    pub fn counts_by_lookup(&self) -> bool {
        self.counts_tails && self.inequalities.are_one_sum()
    }

    /// What to sort the tails by, if a look-up would now beat a scan.
    pub fn window(&self) -> Option<Window> {
        /// A wider window, as a share of the sum's spread, holds too many tails.
        const NARROW: f64 = 0.02;
        let Inequalities { all, opposites, .. } = &self.inequalities;
        let thresholds = self
            .inequalities
            .thresholds(self.cutoff.get().as_ref().map(|entry| &entry.gain), false);
        let width = |&(a, b): &(usize, usize)| {
            let spread: f64 = all[a].words.iter().map(|&word| (word as f64).powi(2)).sum();
            (-thresholds[b] as f64 - thresholds[a] as f64 + 1.0) / spread.sqrt()
        };
        match opposites.iter().min_by(|x, y| width(x).total_cmp(&width(y))) {
            Some(&(a, b)) if width(&(a, b)) < NARROW || self.counts_by_lookup() => {
                Some((a, Some(b)))
            }
            None if self.counts_by_lookup() && !all.is_empty() => Some((0, None)),
            _ => None,
        }
    }
}

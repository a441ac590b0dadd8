//! Everything that a search's workers share.

use super::dealer::{Dealing, Shard};
use crate::Result;
use crate::engine::signals::Stop;
use crate::engine::top::Cutoff;
use crate::search::bounds::extremes::Extremes;
use crate::search::bounds::prices::Relaxation;
use crate::search::bounds::{self, Table};
use crate::search::goals::{self, Entry, Keeper};
use crate::search::model::inequalities::Inequalities;
use crate::search::model::order::Order;
use crate::search::model::sizes::Sizes;
use crate::search::model::tree::Tree;
use crate::search::model::{Model, Pick};
use crate::search::scan::formulas::Formulas;
use crate::search::scan::isa::Isa;
use crate::search::scan::lookup::Window;
use crate::search::scan::lookups::Lookups;
use crate::search::scan::tails::Tails;
use crate::search::settings::Settings;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// What fixes the tree, and the part of it to walk. A checkpoint's paths mean nothing without it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Course {
    pub order: Order,
    pub shard: Shard,
    pub dealing: Dealing,
}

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
    pub inequalities: Inequalities,

    pub bounds: Vec<Box<dyn Table>>,
    /// The most that the remaining items can take away, if a subtree might pass whole and be counted.
    pub drops: Option<Extremes>,
    pub isa: Isa,
    pub tails: Tails,
    pub formulas: Option<Formulas<'a>>,
    pub lookups: Lookups,

    pub keeper: Box<dyn Keeper>,
    pub cutoff: Arc<Cutoff<Entry>>,
    /// Whether matches are only counted, and are just the tails that meet the inequalities.
    pub counts_tails: bool,
}

impl<'a> Prepared<'a> {
    /// The space must not be empty.
    pub fn new(
        model: &'a Model,
        relaxation: &Relaxation,
        course: Course,
        settings: Settings,
        stop: &Stop,
    ) -> Result<Self> {
        let (outline, order, tree) =
            (&model.outline, &course.order, Tree::new(model, &course.order));
        let space = outline.space.to_f64().unwrap_or(f64::INFINITY);
        let surrogates = if settings.prune { relaxation.surrogates(stop)? } else { Vec::new() };
        let inequalities = Inequalities::new(model, order, &tree, surrogates, stop)?;
        let tails = Tails::new(&tree, &inequalities, space, Formulas::bytes_per_tail(model));
        stop.check()?;
        let cutoff = Arc::default();
        let keeper = goals::keeper(outline.aim, &cutoff);
        let counts_linearly = keeper.only_counts() && model.is_linear();
        let mut items = vec![u32::MAX; outline.caps.len()];
        order.0.iter().zip(0..).for_each(|(&(row, _), item)| items[row as usize] = item);
        let wants_drops = counts_linearly && (settings.prune || course.shard != Shard::WHOLE);
        Ok(Self {
            formulas: (!model.is_linear())
                .then(|| Formulas::new(model, order, &tree, &tails.layout)),
            bounds: if settings.prune {
                bounds::prepare(&tree, &inequalities, stop)?
            } else {
                Vec::new()
            },
            drops: wants_drops
                .then(|| Extremes::new(&tree, &inequalities, -1, stop))
                .transpose()?,
            lookups: Lookups::new(space, &settings),
            isa: settings.simd.then(fearless_simd::Level::new),
            origin: order.origin(&outline.caps),
            sizes: Sizes::new(&tree),
            counts_tails: counts_linearly && inequalities.excluded.is_empty(),
            model,
            course,
            settings,
            tree,
            items,
            inequalities,
            tails,
            keeper,
            cutoff,
        })
    }

    /// Turns picks of items into picks of rows.
    pub fn rows(&self, picks: &[Pick]) -> Vec<Pick> {
        self.course.order.rows(&self.model.outline.caps, &self.origin, picks)
    }

    /// Whether a look-up alone settles how many tails match.
    pub fn counts_by_lookup(&self) -> bool {
        self.counts_tails && self.model.constraints.len() == 1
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

//! One walk of the core at one floor.
//!
//! A pass is a search of its own, over the rows that the floor leaves open. It starts as if its incumbent were
//! at the floor, and it shares what it finds with the main walk.

use super::method::Method;
use crate::Result;
use crate::engine::job::Accept;
use crate::engine::signals::Stop;
use crate::engine::span::Span;
use crate::number::Value;
use crate::search::goals::{Entry, Findings};
use crate::search::plan::settings::Settings;
use crate::search::plan::walking::Walking;
use crate::search::selections::bounds::ordering::{Keys, arrange};
use crate::search::selections::bounds::prices::Relaxation;
use crate::search::selections::bounds::undominated::Budgeted;
use crate::search::selections::methods::Context;
use crate::search::selections::methods::core::Fixer;
use crate::search::selections::walk::job::Walk;
use crate::search::selections::walk::prepared::Prepared;
use crate::search::store::course::{Course, Dealing, Shard};
use crate::search::store::order::Order;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use std::ops::ControlFlow::Continue;

pub(super) struct Pass<'a> {
    shared: Prepared<'a>,
    remaining: Vec<Span>,
    pub effort: u64,
    /// Whether the floor limits a match to a few units.
    pub is_by_size: bool,
}

/// If every unit of the items costs something: the most that a match which reaches `target` can
/// take. A tree that knows its size has far better tables.
fn most_units(relaxation: &Relaxation, order: &Order, target: &Value) -> Option<i64> {
    let gain = relaxation.gain;
    let caps = &relaxation.model.outline.caps;
    let cost = |&(row, is_flipped): &(u32, bool)| {
        gain.coefficients.get(row).filter(|value| value.is_negative() && !is_flipped)
    };
    let least_cost =
        -order.items.iter().map(cost).collect::<Option<Vec<_>>>()?.into_iter().max()?;
    let sum = gain.least_sum(target)?;
    (gain.coefficients.dot(&order.origin(caps)) - sum).div_floor(&least_cost).to_i64()
}

impl<'a> Pass<'a> {
    /// For the matches that reach `target`. It gets larger tables as more effort is `spent`.
    pub fn new(
        context: Context<'a>,
        fixer: &Fixer,
        target: Option<Value>,
        method: Method,
        spent: u64,
    ) -> Result<Self> {
        let Prepared { model, settings, .. } = context.shared;
        let relaxation = &fixer.relaxation;
        let core = fixer.core(target.as_ref());
        let keys = match method {
            // Where the prices tell no rows apart, or the bound is perfect, only the ties are left to settle.
            Method::RootPrices => match relaxation.reduced_gains() {
                gains if core.0.iter().all(|&row| gains[row as usize].abs() < 1e-6) => Keys::Ties,
                gains => Keys::Gains(gains).unless_ties(model),
            },
            Method::NodePrices => Keys::Plain(relaxation.sizes_of_gains()).unless_ties(model),
            Method::Lists(_) => Keys::Ties,
            Method::HeaviestFirst => Keys::weights(model),
        };
        let mut order = arrange(model, core, relaxation.sizes, &keys, |_| true);
        let most_units = target.as_ref().and_then(|target| most_units(relaxation, &order, target));
        if let Some(most) = most_units {
            let (least, before) = order.sizes.unwrap_or(model.sizes);
            order.sizes =
                Some(u64::try_from(most).map_or((1, 0), |most| (least, before.min(most))));
        }
        let remaining = if order.is_void() { Vec::new() } else { Span::whole_tree() };
        let course = Course { order, shard: Shard::WHOLE, dealing: Dealing::Whole };
        let tail_bytes = (spent as usize / 32).max(1 << 16).min(match method {
            Method::RootPrices | Method::HeaviestFirst => settings.tail_bytes,
            Method::NodePrices => settings.tail_bytes / 16,
            Method::Lists(_) => settings.tail_bytes.min(1 << 12),
        });
        let settings = Settings {
            relax_nodes: method == Method::NodePrices,
            tail_bytes,
            // A pass's share is half that of the walk's look-ups.
            memory: if let Method::Lists(_) = method { 0 } else { settings.memory / 2 },
            ..*settings
        };
        let Prepared { verdicts, builds, .. } = context.shared;
        let shared = Prepared::new(
            model,
            Some(relaxation),
            course,
            verdicts.clone(),
            builds,
            settings,
            &context.engine.stop,
        )?;
        if let Some(gain) = target {
            shared.cutoff.tighten(&Entry::last_with(gain));
        }
        Ok(Self {
            shared,
            remaining,
            effort: 0,
            is_by_size: most_units.is_some_and(|most| most <= 8),
        })
    }

    /// Gives it lists of undominated tails, and says whether the `allowed` effort was enough.
    pub fn list(
        &mut self,
        relaxation: &Relaxation,
        constraint: usize,
        allowed: u64,
        stop: &Stop,
    ) -> Result<bool> {
        let Prepared { tree, inequalities, cutoff, bounds, .. } = &mut self.shared;
        let words = |&index: &usize| {
            inequalities.all[index].words.iter().filter(|&&word| word != 0).count()
        };
        let budget = inequalities.tests.clone().max_by_key(words);
        let Some(budget) = budget.filter(|_| !self.remaining.is_empty()) else { return Ok(true) };
        let unit = |index: usize| inequalities.all[index].unit.to_f64().unwrap_or(1.0);
        let thresholds =
            &inequalities.thresholds(cutoff.get().as_ref().map(|entry| &entry.gain), false);
        let price = relaxation.price(constraint) * unit(budget) / unit(0);
        let lists;
        (lists, self.effort) =
            Budgeted { tree, inequalities, budget, price, thresholds }.list(allowed, stop)?;
        Ok(lists.map(|lists| bounds.push(("undominated tails", Box::new(lists)))).is_some())
    }

    /// Walks on for about this much effort, and says whether it has finished. It and the main walk
    /// learn each other's results.
    pub fn advance(
        &mut self,
        Context { shared: main, engine, .. }: Context,
        effort: u64,
    ) -> Result<bool> {
        for entry in main.keeper.kept(usize::MAX) {
            self.shared.keeper.offer(entry);
        }
        let walk = Walk::resumed(&self.shared, self.effort);
        let spans = std::mem::take(&mut self.remaining);
        self.remaining =
            walk.run(engine, spans, effort, &mut Accept(|_: Findings| Ok(Continue(()))))?;
        self.effort = walk.meter().spent();
        for entry in self.shared.keeper.kept(usize::MAX) {
            main.keeper.offer(entry);
        }
        Ok(self.remaining.is_empty())
    }
}

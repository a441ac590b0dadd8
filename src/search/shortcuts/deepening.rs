//! Iterative deepening on a linear gain.
//!
//! A depth-first walk with a poor incumbent gets lost. So guess a *floor* just under the relaxation's
//! bound, and walk the [core](super::core) as if the incumbent were there. If that finds all the
//! results, they are the best. If not, lower the floor. For a gain that is a count, this deepens by size.
//!
//! Each floor is walked in two ways by turns: with the root's prices, and by a dearer [`Method`].

use super::core::Fixer;
use super::shortcut::{Context, Pulse, Shortcut, Solution, Turn};
use crate::Result;
use crate::engine::job::Accept;
use crate::engine::span::Span;
use crate::number::Value;
use crate::search::bounds::ordering::{Keys, arrange, invites_ties};
use crate::search::bounds::undominated::{Budgeted, TAIL_EFFORT};
use crate::search::goals::Findings;
use crate::search::model::linear::Constraint;
use crate::search::model::order::Order;
use crate::search::model::{Entry, Model};
use crate::search::settings::Settings;
use crate::search::walk::dealer::{Dealing, Shard};
use crate::search::walk::job::Walk;
use crate::search::walk::prepared::{Course, Prepared};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};
use std::borrow::Cow;
use std::ops::ControlFlow::Continue;

/// Each turn copies the results, so there must not be very many.
const MOST_RESULTS: u64 = 20_000;
/// A pass that has just been prepared gets this much effort, whatever it owes.
const SHORTEST_TURN: i64 = 300_000;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    RootPrices,
    /// For several tests.
    NodePrices,
    /// For this one constraint, with perhaps some groups beside it.
    Lists(usize),
    /// Where the first keeps to the rows' own order for the sake of ties, of which there may be few.
    HeaviestFirst,
}

impl Method {
    /// The one that suits a model besides the first, if any does.
    fn dearer(model: &Model) -> Option<Self> {
        let is_group = |each: &Constraint| {
            each.most.as_ref().is_some_and(One::is_one)
                && each.coefficients.values().all(One::is_one)
        };
        let (groups, others): (Vec<_>, Vec<_>) =
            model.constraints.iter().enumerate().partition(|(_, each)| is_group(each));
        let grouped: usize = groups.iter().map(|(_, group)| group.coefficients.len()).sum();
        match others[..] {
            [(index, budget)]
                if budget.least.is_some() != budget.most.is_some()
                    && grouped <= model.outline.caps.len() =>
            {
                Some(Self::Lists(index))
            }
            _ if model.constraints.len() > 1 => Some(Self::NodePrices),
            _ => invites_ties(model).then_some(Self::HeaviestFirst),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::RootPrices | Self::HeaviestFirst => {
                "branch and bound on the rows that prices leave open"
            }
            Self::NodePrices => "branch and bound with a linear program at each node",
            Self::Lists(_) => "lists of undominated selections",
        }
    }
}

/// One walk at one floor.
struct Pass<'a> {
    shared: Prepared<'a>,
    remaining: Vec<Span>,
    effort: u64,
    /// Whether the floor limits a match to a few units.
    is_by_size: bool,
}

pub(super) struct Deepening<'a> {
    context: Context<'a>,
    fixer: Fixer<'a>,
    gap: f64,
    /// `None` once it is below every selection.
    floor: Option<Value>,
    /// No match beats this.
    bound: Option<Value>,
    methods: Vec<Method>,
    /// By method.
    passes: [Option<Pass<'a>>; 2],
    /// The method that finished the last floor, which gets most of the effort.
    favourite: usize,
    /// By method: the effort that it is owed, which is negative after an overrun.
    credit: [i64; 2],
    spent: u64,
    /// The most effort for the next try at lists.
    for_lists: u64,
    /// About the effort of preparing a pass.
    preparing: u64,
    /// The effort at which to ask again whether only one size is left.
    sizing_due: u64,
}

impl<'a> Deepening<'a> {
    pub fn new(context: Context<'a>) -> Option<Self> {
        let relaxation = context
            .relaxation
            .filter(|_| context.shared.model.outline.aim.top() <= Some(MOST_RESULTS))?;
        Some(Self::with(context, Fixer::new(Cow::Borrowed(relaxation))))
    }

    fn with(context: Context<'a>, fixer: Fixer<'a>) -> Self {
        let (model, sizes) = (context.shared.model, fixer.relaxation.sizes);
        let terms: usize = model.constraints.iter().map(|each| each.coefficients.len()).sum();
        let preparing = 100_000 + 100 * (terms + 4 * fixer.relaxation.rows.len()) as u64;
        let patience = if context.is_forced() { 0 } else { 16 * preparing };
        let mut costs =
            Vec::from_iter(fixer.reduced.iter().map(|gain| gain.abs()).filter(|&cost| cost > 1e-8));
        costs.sort_by(f64::total_cmp);
        let (gap, floor) =
            (costs.get(4).map_or(1.0, |cost| cost / 4.0).min(1.0 / 512.0), fixer.gain_below(0.0));
        Self {
            context,
            preparing,
            sizing_due: if sizes.0 < sizes.1 { patience } else { u64::MAX },
            gap,
            bound: floor.clone(),
            floor,
            fixer,
            methods: [Method::RootPrices].into_iter().chain(Method::dearer(model)).collect(),
            passes: [None, None],
            favourite: 0,
            credit: [0; 2],
            spent: 0,
            for_lists: 1_000_000,
        }
    }

    /// The floor, or the incumbent's gain if that is higher.
    fn target(&self) -> Option<Value> {
        self.floor.clone().max(self.context.shared.cutoff.get().map(|entry| entry.gain))
    }

    /// If every unit of the items costs something: the most that a match which reaches `target` can
    /// take. A tree that knows its size has far better tables.
    fn most_units(&self, order: &Order, target: &Value) -> Option<i64> {
        let (gain, caps) = (self.fixer.relaxation.gain, &self.context.shared.model.outline.caps);
        let cost = |&(row, is_flipped): &(u32, bool)| {
            gain.coefficients.get(row).filter(|value| value.is_negative() && !is_flipped)
        };
        let least_cost =
            -order.items.iter().map(cost).collect::<Option<Vec<_>>>()?.into_iter().max()?;
        let sum = (target.to_fraction()? * &gain.denominator).ceil().to_integer() - &gain.constant;
        (gain.coefficients.dot(&order.origin(caps)) - sum).div_floor(&least_cost).to_i64()
    }

    fn start(&self, method: Method) -> Result<Pass<'a>> {
        let (Prepared { model, settings, .. }, target) = (self.context.shared, self.target());
        let (relaxation, core) = (&self.fixer.relaxation, self.fixer.core(target.as_ref()));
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
        let most_units = target.as_ref().and_then(|target| self.most_units(&order, target));
        if let Some(most) = most_units {
            let (least, before) = order.sizes.unwrap_or(model.sizes);
            order.sizes =
                Some(u64::try_from(most).map_or((1, 0), |most| (least, before.min(most))));
        }
        let remaining = if order.is_void() { Vec::new() } else { Span::whole_tree() };
        let course = Course { order, shard: Shard::WHOLE, dealing: Dealing::Whole };
        let tail_bytes = match method {
            Method::RootPrices | Method::HeaviestFirst => {
                (self.spent as usize / 32).max(1 << 16).min(settings.tail_bytes)
            }
            Method::NodePrices => {
                (self.spent as usize / 32).max(1 << 16).min(settings.tail_bytes / 16)
            }
            Method::Lists(_) => settings.tail_bytes.min(1 << 12),
        };
        let settings = Settings {
            relax_nodes: method == Method::NodePrices,
            tail_bytes,
            // Of that, look-ups get a quarter, and any lists the rest.
            memory: settings.shares(model).pass,
            ..*settings
        };
        let shared = Prepared::new(
            model,
            Some(&self.fixer.relaxation),
            course,
            settings,
            &self.context.engine.stop,
        )?;
        target.into_iter().for_each(|gain| shared.cutoff.tighten(&Entry::last_with(gain)));
        Ok(Pass {
            shared,
            remaining,
            effort: 0,
            is_by_size: most_units.is_some_and(|most| most <= 8),
        })
    }

    /// Gives a pass its lists, and says whether that could be done in the effort allowed.
    fn list(&mut self, pass: &mut Pass, constraint: usize, method: usize) -> Result<bool> {
        let Prepared { tree, inequalities, cutoff, settings, bounds, .. } = &mut pass.shared;
        let words = |&index: &usize| {
            inequalities.all[index].words.iter().filter(|&&word| word != 0).count()
        };
        let Some(budget) = inequalities.tests.clone().max_by_key(words) else { return Ok(true) };
        let unit = |index: usize| inequalities.all[index].unit.to_f64().unwrap_or(1.0);
        let thresholds =
            &inequalities.thresholds(cutoff.get().as_ref().map(|entry| &entry.gain), false);
        let price = self.fixer.relaxation.price(constraint) * unit(budget) / unit(0);
        let affordable = settings.memory / 4 * 3 / 16 * TAIL_EFFORT;
        let (lists, effort) = Budgeted { tree, inequalities, budget, price, thresholds }
            .list(self.for_lists.min(affordable), &self.context.engine.stop)?;
        self.charge(method, effort);
        let Some(lists) = lists else {
            if self.for_lists >= affordable {
                self.methods.truncate(method);
                self.favourite = 0;
            }
            self.for_lists *= 4;
            return Ok(false);
        };
        // The next floor's will be longer.
        self.for_lists = self.for_lists.max(8 * effort);
        bounds.push(Box::new(lists));
        pass.effort = effort;
        Ok(true)
    }

    fn charge(&mut self, method: usize, effort: u64) {
        (self.credit[method], self.spent) =
            (self.credit[method] - effort as i64, self.spent + effort);
    }

    /// Spends a method's credit, and says whether it has finished this floor.
    fn walk(&mut self, method: usize) -> Result<bool> {
        let Context { shared: main, engine, .. } = self.context;
        let mut pass = match self.passes[method].take() {
            Some(pass) => pass,
            None => {
                let mut pass = self.start(self.methods[method])?;
                self.charge(method, self.preparing);
                if let Method::Lists(constraint) = self.methods[method]
                    && !pass.remaining.is_empty()
                    && !self.list(&mut pass, constraint, method)?
                {
                    return Ok(false);
                }
                pass
            }
        };
        main.keeper.kept(usize::MAX).into_iter().for_each(|entry| pass.shared.keeper.offer(entry));
        let walk = Walk::resumed(&pass.shared, pass.effort);
        walk.allow(self.credit[method].max(SHORTEST_TURN) as u64);
        pass.remaining =
            engine.run(&&walk, pass.remaining, &mut Accept(|_: Findings| Ok(Continue(()))))?;
        let effort = walk.effort() - std::mem::replace(&mut pass.effort, walk.effort());
        drop(walk);
        pass.shared.keeper.kept(usize::MAX).into_iter().for_each(|entry| main.keeper.offer(entry));
        self.charge(method, effort);
        Ok(self.passes[method].insert(pass).remaining.is_empty())
    }

    /// Moves on from a floor that has been walked, unless all the results were above it.
    fn deepen(&mut self, method: usize) -> bool {
        let shared = self.context.shared;
        let results = shared.keeper.kept(usize::MAX);
        let is_full = Some(results.len() as u64) == shared.model.outline.aim.top();
        if self.floor.is_none()
            || (is_full && results.last().map(|last| &last.gain) >= self.floor.as_ref())
        {
            return false;
        }
        // Work grows steeply with the gap, so once it counts, the steps are short.
        let was_cheap = self.passes[method].as_ref().is_some_and(|pass| pass.effort < 1_000_000);
        self.bound = self.floor.clone().max(results.into_iter().next().map(|best| best.gain));
        // One more unit in a selection multiplies the work, so no size is passed over.
        let is_by_size = self.passes[method].as_ref().is_some_and(|pass| pass.is_by_size);
        let last = self.floor.clone();
        while self.floor == last {
            self.gap *= if was_cheap && !is_by_size { 2.0 } else { 1.3 };
            self.floor = self.fixer.gain_below(self.gap);
        }
        (self.passes, self.favourite) =
            ([None, None], if was_cheap { self.favourite } else { method });
        true
    }
}

impl Shortcut for Deepening<'_> {
    fn advance(&mut self, effort: u64, _: Pulse) -> Result<Turn> {
        let Context { shared, engine, .. } = self.context;
        if let Some(incumbent) =
            (self.spent >= self.sizing_due).then(|| shared.cutoff.get()).flatten()
        {
            self.sizing_due = 3 * self.spent;
            if let Some(fixer) =
                self.fixer.of_one_size(&incumbent, &shared.settings, &engine.stop)?
            {
                *self = Self { spent: self.spent, ..Self::with(self.context, fixer) };
            }
        }
        for method in 0..self.methods.len() {
            self.credit[method] += effort as i64 / if method == self.favourite { 1 } else { 2 };
        }
        while let Some(method) = (0..self.methods.len())
            .filter(|&method| self.credit[method] > 0)
            .max_by_key(|&method| method == self.favourite)
        {
            self.context.engine.stop.check()?;
            if self.walk(method)? && !self.deepen(method) {
                return Ok(Turn::Solved(Solution::Kept, self.methods[method].name()));
            }
        }
        Ok(if self.spent < self.context.allowance { Turn::Unfinished } else { Turn::Spent })
    }

    fn bound(&self) -> Option<Value> {
        self.bound.clone()
    }
}

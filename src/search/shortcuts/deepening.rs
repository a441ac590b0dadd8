//! Iterative deepening on a linear gain.
//!
//! A depth-first walk with a poor incumbent gets lost. So guess a *floor* just under the relaxation's
//! bound, and walk the [core](super::core) as if the incumbent were there. If that finds all the
//! results, they are the best. If not, lower the floor. For a gain that is a count, this deepens by size.
//!
//! Each floor is walked in two ways by turns: with the root's prices, and with new ones at each node.

use super::core::Fixer;
use super::shortcut::{Context, Pulse, Shortcut, Solution, Turn};
use crate::Result;
use crate::engine::job::Accept;
use crate::engine::span::Span;
use crate::number::Value;
use crate::search::bounds::ordering::{Keys, arrange};
use crate::search::bounds::prices::Relaxation;
use crate::search::goals::Findings;
use crate::search::model::Entry;
use crate::search::model::order::Order;
use crate::search::settings::Settings;
use crate::search::walk::dealer::{Dealing, Shard};
use crate::search::walk::job::Walk;
use crate::search::walk::prepared::{Course, Prepared};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use std::ops::ControlFlow::Continue;

/// Each turn copies the results, so there must not be very many.
const MOST_RESULTS: u64 = 20_000;
const METHODS: [&str; 2] = [
    "branch and bound on the rows that prices leave open",
    "branch and bound with a linear program at each node",
];

/// One walk at one floor.
struct Pass<'a> {
    shared: Prepared<'a>,
    remaining: Vec<Span>,
    effort: u64,
}

pub(super) struct Deepening<'a> {
    context: Context<'a>,
    relaxation: &'a Relaxation<'a>,
    fixer: Fixer<'a>,
    gap: f64,
    /// `None` once it is below every selection.
    floor: Option<Value>,
    /// No match beats this.
    bound: Option<Value>,
    /// By method.
    passes: [Option<Pass<'a>>; 2],
    /// The method that finished the last floor, which gets most of the effort.
    favourite: usize,
    /// By method: the effort that it is owed, which is negative after an overrun.
    credit: [i64; 2],
    spent: u64,
}

impl<'a> Deepening<'a> {
    pub fn new(context: Context<'a>) -> Option<Self> {
        let relaxation = context
            .relaxation
            .filter(|_| context.shared.model.outline.aim.top() <= Some(MOST_RESULTS))?;
        let fixer = Fixer::new(relaxation);
        let mut costs =
            Vec::from_iter(fixer.reduced.iter().map(|gain| gain.abs()).filter(|&cost| cost > 1e-8));
        costs.sort_by(f64::total_cmp);
        let (gap, floor) =
            (costs.get(4).map_or(1.0, |cost| cost / 4.0).min(1.0 / 512.0), fixer.gain_below(0.0));
        Some(Self {
            context,
            relaxation,
            gap,
            bound: floor.clone(),
            floor,
            fixer,
            passes: [None, None],
            favourite: 0,
            credit: [0; 2],
            spent: 0,
        })
    }

    /// The floor, or the incumbent's gain if that is higher.
    fn target(&self) -> Option<Value> {
        self.floor.clone().max(self.context.shared.cutoff.get().map(|entry| entry.gain))
    }

    /// If every unit of the items costs something: the most that a match which reaches `target` can
    /// take. A tree that knows its size has far better tables.
    fn most_units(&self, order: &Order, target: &Value) -> Option<i64> {
        let (gain, caps) = (self.relaxation.gain, &self.context.shared.model.outline.caps);
        let cost = |&(row, is_flipped): &(u32, bool)| {
            gain.coefficients.get(row).filter(|value| value.is_negative() && !is_flipped)
        };
        let least_cost =
            -order.items.iter().map(cost).collect::<Option<Vec<_>>>()?.into_iter().max()?;
        let sum = (target.to_fraction()? * &gain.denominator).ceil().to_integer() - &gain.constant;
        (gain.coefficients.dot(&order.origin(caps)) - sum).div_floor(&least_cost).to_i64()
    }

    fn start(&self, method: usize) -> Result<Pass<'a>> {
        let (Prepared { model, settings, .. }, target) = (self.context.shared, self.target());
        let keys = if method == 0 {
            Keys::Gains(self.relaxation.reduced_gains())
        } else {
            Keys::Plain(self.relaxation.sizes_of_gains())
        };
        let mut order =
            arrange(model, self.fixer.core(target.as_ref()), &keys.unless_ties(model), |_| true);
        if let Some(most) = target.as_ref().and_then(|target| self.most_units(&order, target)) {
            let (least, before) = order.sizes.unwrap_or(model.sizes);
            order.sizes =
                Some(u64::try_from(most).map_or((1, 0), |most| (least, before.min(most))));
        }
        let remaining = if order.is_void() { Vec::new() } else { Span::whole_tree() };
        let course = Course { order, shard: Shard::WHOLE, dealing: Dealing::Whole };
        let tail_bytes =
            (self.spent as usize / 32).max(1 << 16).min(settings.tail_bytes >> (4 * method));
        let settings = Settings {
            relax_nodes: method == 1,
            tail_bytes,
            memory: settings.memory / 4,
            ..*settings
        };
        let shared = Prepared::new(
            model,
            Some(self.relaxation),
            course,
            settings,
            &self.context.engine.stop,
        )?;
        target.into_iter().for_each(|gain| shared.cutoff.tighten(&Entry::last_with(gain)));
        Ok(Pass { shared, remaining, effort: 0 })
    }

    /// Spends a method's credit, and says whether it has finished this floor.
    fn walk(&mut self, method: usize) -> Result<bool> {
        let Context { shared: main, engine, .. } = self.context;
        let (mut pass, mut effort) = match self.passes[method].take() {
            Some(pass) => (pass, 0),
            None => {
                let coefficients: usize =
                    main.model.constraints.iter().map(|each| each.coefficients.len()).sum();
                (
                    self.start(method)?,
                    100_000 + 100 * (coefficients + 10 * self.relaxation.rows.len()) as u64,
                )
            }
        };
        main.keeper.kept(usize::MAX).into_iter().for_each(|entry| pass.shared.keeper.offer(entry));
        let walk = Walk::resumed(&pass.shared, pass.effort);
        walk.allow(self.credit[method] as u64);
        pass.remaining =
            engine.run(&&walk, pass.remaining, &mut Accept(|_: Findings| Ok(Continue(()))))?;
        effort += walk.effort() - std::mem::replace(&mut pass.effort, walk.effort());
        drop(walk);
        pass.shared.keeper.kept(usize::MAX).into_iter().for_each(|entry| main.keeper.offer(entry));
        (self.credit[method], self.spent) =
            (self.credit[method] - effort as i64, self.spent + effort);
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
        let last = self.floor.clone();
        while self.floor == last {
            self.gap *= if was_cheap { 2.0 } else { 1.3 };
            self.floor = self.fixer.gain_below(self.gap);
        }
        (self.passes, self.favourite) =
            ([None, None], if was_cheap { self.favourite } else { method });
        true
    }
}

impl Shortcut for Deepening<'_> {
    fn advance(&mut self, effort: u64, _: Pulse) -> Result<Turn> {
        let methods = if self.context.shared.model.constraints.len() > 1 { 2 } else { 1 };
        for method in 0..methods {
            self.credit[method] += effort as i64 / if method == self.favourite { 1 } else { 2 };
        }
        while let Some(method) = (0..methods)
            .filter(|&method| self.credit[method] > 0)
            .max_by_key(|&method| method == self.favourite)
        {
            self.context.engine.stop.check()?;
            if self.walk(method)? && !self.deepen(method) {
                return Ok(Turn::Solved(Solution::Kept, METHODS[method]));
            }
        }
        Ok(if self.spent < self.context.allowance { Turn::Unfinished } else { Turn::Spent })
    }

    fn bound(&self) -> Option<Value> {
        self.bound.clone()
    }
}

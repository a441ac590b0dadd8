//! Iterative deepening on a linear gain.
//!
//! A depth-first walk with a poor incumbent gets lost. So guess a *floor* just under the relaxation's
//! bound, and walk the [core](super::core) as if the incumbent were there. If that finds all the
//! results, they are the best. If not, lower the floor. For a gain that is a count, this deepens by size.
//!
//! Each floor is walked in two ways by turns: with the root's prices, and by a dearer [`Method`].
//! If the incumbent shows that only one size is left, it starts again with the prices for that size.

mod method;
mod pass;

use super::context::{Context, Start};
use super::core::Fixer;
use crate::Result;
use crate::number::Value;
use crate::search::goals::Answer;
use crate::search::plan::method::{self as planned, needs};
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Solution, Turn};
use crate::search::selections::bounds::undominated::effort_within;
use crate::search::selections::model::Model;
use method::Method;
use pass::Pass;
use std::borrow::Cow;

pub(crate) use method::PASSES;

pub(crate) const METHOD: planned::Method<Model, Start> = planned::Method {
    name: "deepening",
    serves: &[Answer::Best],
    applies: |model| {
        method::is_linear(model)?;
        needs(model.outline.aim.top() <= Some(MOST_RESULTS), "too many results are wanted")?;
        Ok("a guess just under the relaxation's bound leaves few rows open")
    },
    work: |context| {
        Some(Box::new(Deepening::with(context, Fixer::new(Cow::Borrowed(context.relaxation?)))))
    },
};

/// Each turn copies the results, so there must not be very many.
const MOST_RESULTS: u64 = 20_000;
/// A pass that has just been prepared gets this much effort, whatever it owes.
const SHORTEST_TURN: i64 = 300_000;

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
    fn with(context: Context<'a>, fixer: Fixer<'a>) -> Self {
        let model = context.shared.model;
        let sizes = fixer.relaxation.sizes;
        let terms: usize = model.constraints.iter().map(|each| each.coefficients.len()).sum();
        let preparing = 100_000 + 100 * (terms + 4 * fixer.relaxation.rows.len()) as u64;
        let patience = context.shared.settings.sizing_patience * preparing;
        let mut methods =
            Vec::from_iter([Method::RootPrices].into_iter().chain(Method::dearer(model)));
        methods.retain(|method| context.shared.verdicts.has(method.listed()));
        let mut costs =
            Vec::from_iter(fixer.reduced.iter().map(|gain| gain.abs()).filter(|&cost| cost > 1e-8));
        costs.sort_by(f64::total_cmp);
        let gap = costs.get(4).map_or(1.0, |cost| cost / 4.0).min(1.0 / 512.0);
        let floor = fixer.gain_below(0.0);
        Self {
            context,
            preparing,
            sizing_due: if sizes.0 < sizes.1 { patience } else { u64::MAX },
            gap,
            bound: floor.clone(),
            floor,
            fixer,
            passes: [None, None],
            favourite: 0,
            methods,
            credit: [0; 2],
            spent: 0,
            for_lists: 1_000_000,
        }
    }

    /// The floor, or the incumbent's gain if that is higher.
    fn target(&self) -> Option<Value> {
        self.floor.clone().max(self.context.shared.cutoff.get().map(|entry| entry.gain))
    }

    /// A pass at this floor, unless its lists took more effort than they were allowed.
    fn start(&mut self, method: usize) -> Result<Option<Pass<'a>>> {
        let Context { shared, engine, .. } = self.context;
        let kind = self.methods[method];
        let mut pass = Pass::new(self.context, &self.fixer, self.target(), kind, self.spent)?;
        self.charge(method, self.preparing);
        let Method::Lists(constraint) = kind else { return Ok(Some(pass)) };
        let affordable = effort_within(shared.settings.shares(shared.model).pass);
        let allowed = self.for_lists.min(affordable);
        let is_listed = pass.list(&self.fixer.relaxation, constraint, allowed, &engine.stop)?;
        self.charge(method, pass.effort);
        // The next floor's will be longer.
        self.for_lists = if is_listed { allowed.max(8 * pass.effort) } else { 4 * allowed };
        if !is_listed && allowed == affordable {
            self.methods.remove(method);
            self.favourite = 0;
        }
        Ok(is_listed.then_some(pass))
    }

    fn charge(&mut self, method: usize, effort: u64) {
        self.credit[method] -= effort as i64;
        self.spent += effort;
        self.context.shared.accounts.charge(self.methods[method].listed().name, effort);
    }

    /// Spends a method's credit, and says whether it has finished this floor.
    fn walk(&mut self, method: usize) -> Result<bool> {
        let pass =
            self.passes[method].take().map_or_else(|| self.start(method), |pass| Ok(Some(pass)));
        let Some(mut pass) = pass? else { return Ok(false) };
        let before = pass.effort;
        let is_done = pass.advance(self.context, self.credit[method].max(SHORTEST_TURN) as u64)?;
        self.charge(method, pass.effort - before);
        self.passes[method] = Some(pass);
        Ok(is_done)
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
        self.passes = [None, None];
        self.favourite = if was_cheap { self.favourite } else { method };
        true
    }
}

impl Shortcut for Deepening<'_> {
    /// Its passes have their own accounts.
    fn spent(&self) -> u64 {
        0
    }

    fn advance(&mut self, grant: Grant, _: Heartbeat) -> Result<Turn> {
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
            self.credit[method] += grant.turn as i64 / if method == self.favourite { 1 } else { 2 };
        }
        while let Some(method) = (0..self.methods.len())
            .filter(|&method| self.credit[method] > 0)
            .max_by_key(|&method| method == self.favourite)
        {
            self.context.engine.stop.check()?;
            if self.walk(method)? && !self.deepen(method) {
                return Ok(Turn::Solved(Solution::Kept));
            }
        }
        Ok(if self.spent < self.context.allowance && !self.methods.is_empty() {
            Turn::Unfinished
        } else {
            Turn::Spent
        })
    }

    fn bound(&self) -> Option<Value> {
        self.bound.clone()
    }
}

//! Where some sum must be in a narrow window, few selections are. This finds them all, and judges each.
//!
//! The items are cut into four parts, and each part's sums are listed. A [`join`] of the lists takes
//! about √space steps, as the walk's look-ups do at best. But it needs little memory, so a step is many
//! times quicker. It takes no account of the size or of the other tests, and cannot end early.

mod join;
mod plan;

use super::context::{Context, Start};
use crate::Result;
use crate::search::goals::Aim;
use crate::search::goals::tally::Tally;
use crate::search::language::exact::pick::{Pick, pick_order};
use crate::search::plan::method::FIVE_GOALS;
use crate::search::plan::method::Method;
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Solution, Turn};
use crate::search::selections::model::Model;
use crate::search::selections::walk::prepared::Prepared;
use crate::search::selections::walk::scan::lookups::Loan;
use join::{Join, Scratch};
use plan::{HIT, MOST_EFFORT, Plan};
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "four lists",
    serves: FIVE_GOALS,
    applies: |_| Ok("a sum has a window, and if that is narrow, few selections are in it"),
    work: |context| Some(Box::new(FourLists::new(context)?)),
};

/// The most matches that are kept to be put in order, or values in a tally, which is within its limit.
const MOST_MATCHES: usize = 1 << 18;

/// What is kept of the matches, but for those that the keeper takes.
#[derive(Default)]
struct Found {
    tally: Tally,
    /// Picks of items.
    matches: Vec<Vec<Pick>>,
}

struct Running {
    plan: Plan,
    lists: [Vec<i64>; 4],
    join: Join,
    /// The slices that are left.
    slices: Range<u64>,
    hits: AtomicU64,
    found: Mutex<Found>,
}

impl Running {
    fn new(shared: &Prepared, plan: Plan) -> Option<Self> {
        let lists = plan.parts.clone().map(|items| plan.list(shared, items));
        let join = Join::new(&lists, plan.window, plan.spread)?;
        let slices = 0..if plan.window.0 <= plan.window.1 { join.slices() } else { 0 };
        Some(Self { plan, lists, join, slices, hits: 0.into(), found: Mutex::default() })
    }

    /// Breaks once there are far more than were planned for.
    fn take(&self, shared: &Prepared, places: [u32; 4]) -> ControlFlow<()> {
        let model = shared.model;
        let (least, most) = self.plan.window;
        if self.hits.fetch_add(1, Relaxed) as f64 > 8.0 * self.plan.effort / HIT + 10_000.0 {
            return Break(());
        }
        let sum: i64 =
            self.lists.iter().zip(places).map(|(list, place)| list[place as usize]).sum();
        if sum < least || sum > most {
            return Continue(());
        }
        let picks = self.plan.picks(shared, places);
        let Some(entry) = model.entry(shared.rows(&picks)) else { return Continue(()) };
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        match model.outline.aim {
            Aim::Count | Aim::Tally => _ = found.tally.add(entry.gain, 1u32.into()),
            Aim::All { .. } => found.matches.push(picks),
            _ => shared.keeper.offer(entry),
        }
        if found.matches.len() + found.tally.0.len() > MOST_MATCHES {
            Break(())
        } else {
            Continue(())
        }
    }

    fn solution(&self, aim: Aim) -> Solution {
        let Found { tally, mut matches } =
            std::mem::take(&mut *self.found.lock().unwrap_or_else(PoisonError::into_inner));
        matches.sort_unstable_by(|a, b| pick_order(a, b));
        match aim {
            Aim::Count => Solution::Count(tally.0.values().sum()),
            Aim::Tally => Solution::Tally(tally),
            Aim::All { .. } => Solution::Matches(matches),
            _ => Solution::Kept,
        }
    }
}

pub(super) struct FourLists<'a> {
    context: Context<'a>,
    spent: u64,
    running: Option<(Running, Loan<'a>)>,
}

impl<'a> FourLists<'a> {
    pub fn new(context: Context<'a>) -> Option<Self> {
        let Prepared { model, inequalities, tree, .. } = context.shared;
        let is_wanted = context.may_count() || !model.outline.aim.is_counted();
        let may_fit = tree.items() as f64 <= 2.0 * MOST_EFFORT.log2();
        (is_wanted && may_fit && !inequalities.opposites.is_empty()).then_some(Self {
            context,
            spent: 0,
            running: None,
        })
    }
}

impl Shortcut for FourLists<'_> {
    fn progress(&self) -> f64 {
        self.running
            .as_ref()
            .map_or(0.0, |(running, _)| running.slices.start as f64 / running.join.slices() as f64)
    }

    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        if self.running.is_some() { pace::SURE } else { pace::WAITING_JOIN }
    }

    fn advance(&mut self, grant: Grant, _: Heartbeat) -> Result<Turn> {
        let Context { shared, engine, allowance, .. } = self.context;
        let most = (grant.total as f64).min(MOST_EFFORT).min(allowance as f64);
        if self.running.is_none() {
            // A better incumbent may yet make the window narrower.
            let may_start = most < MOST_EFFORT.min(allowance as f64);
            let Some(plan) = Plan::new(shared).filter(|plan| plan.effort <= most) else {
                return Ok(if may_start { Turn::Unfinished } else { Turn::Spent });
            };
            let loan = shared.lookups.lend();
            self.running = Running::new(shared, plan).map(|running| (running, loan));
        }
        let Some((running, _)) = &mut self.running else { return Ok(Turn::Spent) };
        let share = grant.turn as f64 / running.plan.effort;
        self.spent += (share.min(1.0) * running.plan.effort) as u64 + 1;
        let count = (share * running.join.slices() as f64).ceil() as u64;
        let slices = running.slices.start
            ..running.slices.end.min(running.slices.start.saturating_add(count));
        running.slices.start = slices.end;

        let running = &*running;
        let has_failed = AtomicBool::new(false);
        let next = AtomicU64::new(slices.start);
        engine.team(count as usize).run(&|_| {
            let mut scratch = Scratch::default();
            let mut take = |places| {
                if engine.stop.is_due() { Break(()) } else { running.take(shared, places) }
            };
            let claimed = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for slice in
                claimed.take_while(|&slice| slice < slices.end && !has_failed.load(Relaxed))
            {
                has_failed.fetch_or(
                    running.join.visit(slice, &mut scratch, &mut take).is_break(),
                    Relaxed,
                );
                engine.stop.check()?;
            }
            Ok(())
        })?;
        Ok(match (has_failed.into_inner(), running.slices.is_empty()) {
            (true, _) => Turn::Spent,
            (_, true) => Turn::Solved(running.solution(shared.model.outline.aim)),
            _ => Turn::Unfinished,
        })
    }
}

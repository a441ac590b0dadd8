//! Where some sum must be in a narrow window, few selections are. This finds them all, and judges each.
//!
//! The items are cut into four parts, and each part's sums are listed. A [`join`] of the lists takes
//! about √space steps, as the walk's look-ups do at best. But it needs little memory, so a step is many
//! times quicker. It takes no account of the size or of the other tests, and cannot end early.

mod join;

use super::shortcut::{Context, Pulse, Shortcut, Solution, Turn};
use crate::Result;
use crate::search::model::tally::Tally;
use crate::search::model::{Aim, Pick, pick_order};
use crate::search::scan::lookups::Loan;
use crate::search::walk::prepared::Prepared;
use join::{Join, Scratch};
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// The efforts of a left or a right sum, of an entry in a list, and of a selection in the window.
const STEP: f64 = 2.5;
const ENTRY: f64 = 60.0;
const HIT: f64 = 2000.0;
/// None of it is saved, so it may not take more than about an hour.
const MOST_EFFORT: f64 = 3e12;
const BYTES_PER_ENTRY: f64 = 48.0;
/// A short list should be in the first-level cache, and a long one quick to sort.
const SHORT: f64 = 1024.0;
const LONG: f64 = (1 << 21) as f64;
/// The most matches that are kept to be put in order.
const MOST_MATCHES: usize = 1 << 18;

/// A join, before its lists are made.
struct Plan {
    /// The items of each list.
    parts: [Range<usize>; 4],
    /// The inequality, and its least and most sum of words.
    index: usize,
    window: (i64, i64),
    spread: f64,
    effort: f64,
}

impl Plan {
    fn new(shared: &Prepared) -> Option<Self> {
        let Prepared { tree, inequalities, cutoff, settings, .. } = shared;
        let (index, opposite) = shared.window()?;
        let thresholds =
            inequalities.thresholds(cutoff.get().as_ref().map(|entry| &entry.gain), false);
        let (words, rounding) = (&inequalities.all[index].words, inequalities.all[index].rounding);
        // The words' sums are known to fit only for the sizes of the tree.
        let add = |sum: i64, (word, &cap): (&i64, &u32)| {
            sum.checked_add(word.abs().checked_mul(cap.into())?)
        };
        let reach =
            words.iter().zip(&tree.caps).try_fold(0, add).filter(|&reach| reach < 1 << 62)?;
        let window =
            (thresholds[index].max(-reach), (2 * rounding - thresholds[opposite?]).min(reach));

        let ways = |items: &Range<usize>| {
            tree.caps[items.clone()].iter().map(|&cap| f64::from(cap) + 1.0).product::<f64>()
        };
        let space =
            Some(ways(&(0..tree.items()))).filter(|&space| space < MOST_EFFORT * MOST_EFFORT)?;
        let cut = |items: Range<usize>, most: f64| {
            let cut = items
                .clone()
                .find(|&last| ways(&(items.start..last + 1)) > most)
                .unwrap_or(items.end);
            [items.start..cut, cut..items.end]
        };
        let [[a, b], [c, d]] = cut(0..tree.items(), 1.5 * space.sqrt()).map(|side| {
            let sums = ways(&side);
            cut(side, SHORT.min((sums / 32.0).sqrt()).max(2.0 * sums / LONG))
        });
        let (parts, variance) = ([a, b, c, d], |(&word, &cap): (&i64, &u32)| {
            (word as f64).powi(2) * f64::from(cap) * (f64::from(cap) + 2.0) / 12.0
        });
        let (lens, spread) = (
            parts.each_ref().map(ways),
            words.iter().zip(&tree.caps).map(variance).sum::<f64>().sqrt(),
        );
        let entries: f64 = lens.iter().sum();
        let hits =
            space * (window.1 as f64 - window.0 as f64 + 1.0).max(0.0) / (2.5 * spread).max(1.0);
        let effort = STEP * (lens[0] * lens[1] + lens[2] * lens[3])
            + ENTRY * entries
            + HIT * hits.min(space);
        (entries <= 4.0 * LONG && entries * BYTES_PER_ENTRY <= settings.shares(shared.model).join)
            .then_some(Self { parts, index, window, spread: spread / 2.0, effort })
    }

    /// A part's sums. The place of each has a digit for each item, the first lowest.
    fn list(&self, shared: &Prepared, items: Range<usize>) -> Vec<i64> {
        let mut sums = vec![0];
        for item in items {
            let (word, len) = (shared.inequalities.all[self.index].words[item], sums.len());
            (0..len * shared.tree.caps[item] as usize).for_each(|at| sums.push(sums[at] + word));
        }
        sums
    }

    fn picks(&self, shared: &Prepared, places: [u32; 4]) -> Vec<Pick> {
        let mut picks = Vec::new();
        for (items, mut place) in self.parts.iter().zip(places) {
            for item in items.clone() {
                let base = shared.tree.caps[item] + 1;
                picks.extend(Some((item as u32, place % base)).filter(|pick| pick.1 > 0));
                place /= base;
            }
        }
        picks
    }
}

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
        let (model, (least, most)) = (shared.model, self.plan.window);
        if self.hits.fetch_add(1, Relaxed) as f64 > 8.0 * self.plan.effort / HIT + 10_000.0 {
            return Break(());
        }
        let sum: i64 =
            self.lists.iter().zip(places).map(|(list, place)| list[place as usize]).sum();
        if sum < least || sum > most {
            return Continue(());
        }
        let picks = self.plan.picks(shared, places);
        let rows = shared.rows(&picks);
        let has_size = (model.sizes.0..=model.sizes.1)
            .contains(&rows.iter().map(|pick| u64::from(pick.1)).sum());
        let Some(entry) = has_size.then(|| model.entry(rows)).flatten() else {
            return Continue(());
        };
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

    fn solution(&self, aim: Aim) -> Result<Solution> {
        let Found { tally, mut matches } =
            std::mem::take(&mut *self.found.lock().unwrap_or_else(PoisonError::into_inner));
        matches.sort_unstable_by(|a, b| pick_order(a, b));
        Ok(match aim {
            Aim::Count => Solution::Count(tally.0.values().sum()),
            Aim::Tally => tally.check_size().map(|()| Solution::Tally(tally))?,
            Aim::All { .. } => Solution::Matches(matches),
            _ => Solution::Kept,
        })
    }
}

pub(super) struct FourLists<'a> {
    context: Context<'a>,
    /// The effort that it has been offered.
    credit: f64,
    running: Option<(Running, Loan<'a>)>,
}

impl<'a> FourLists<'a> {
    pub fn new(context: Context<'a>) -> Option<Self> {
        let Prepared { model, inequalities, tree, .. } = context.shared;
        let is_wanted =
            context.may_count() || !matches!(model.outline.aim, Aim::Count | Aim::Tally);
        let may_fit = tree.items() as f64 <= 2.0 * MOST_EFFORT.log2();
        (is_wanted && may_fit && !inequalities.opposites.is_empty()).then_some(Self {
            context,
            credit: 0.0,
            running: None,
        })
    }
}

impl Shortcut for FourLists<'_> {
    fn advance(&mut self, effort: u64, _: Pulse) -> Result<Turn> {
        /// It starts once the walk has had its effort over this, and then gets half this many turns for one.
        const HEAD_START: f64 = 8.0;
        let (Context { shared, engine, allowance, .. }, is_forced) =
            (self.context, self.context.is_forced());
        self.credit += effort as f64;
        let most = (HEAD_START * self.credit).min(MOST_EFFORT).min(allowance as f64);
        if self.running.is_none() {
            // A better incumbent may yet make the window narrower.
            let may_start = most < MOST_EFFORT.min(allowance as f64) && !is_forced;
            let Some(plan) = Plan::new(shared).filter(|plan| plan.effort <= most || is_forced)
            else {
                return Ok(if may_start { Turn::Unfinished } else { Turn::Spent });
            };
            let loan = shared.lookups.lend();
            self.running = Running::new(shared, plan).map(|running| (running, loan));
        }
        let Some((running, _)) = &mut self.running else { return Ok(Turn::Spent) };
        let share =
            if is_forced { 1.0 } else { HEAD_START / 2.0 * effort as f64 / running.plan.effort };
        let count = (share * running.join.slices() as f64).ceil() as u64;
        let slices = running.slices.start
            ..running.slices.end.min(running.slices.start.saturating_add(count));
        running.slices.start = slices.end;

        let (running, has_failed) = (&*running, AtomicBool::new(false));
        let team = engine.team(count as usize);
        let scratches = Vec::from_iter((0..team.size()).map(|_| Mutex::new(Scratch::default())));
        team.share(slices.take_while(|_| !has_failed.load(Relaxed)), |member, slice| {
            let mut scratch =
                scratches[member.index].lock().unwrap_or_else(PoisonError::into_inner);
            let mut take = |places| {
                if engine.stop.is_due() { Break(()) } else { running.take(shared, places) }
            };
            has_failed
                .fetch_or(running.join.visit(slice, &mut scratch, &mut take).is_break(), Relaxed);
            engine.stop.check()
        })?;
        Ok(match (has_failed.into_inner(), running.slices.is_empty()) {
            (true, _) => Turn::Spent,
            (_, true) => {
                Turn::Solved(running.solution(shared.model.outline.aim)?, "four sorted lists")
            }
            _ => Turn::Unfinished,
        })
    }
}

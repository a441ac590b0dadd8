//! One worker's verdicts: on a subtree, from all the bounds, and on an object.
//!
//! Both run the formulas in intervals: for a subtree over the ranges of its slots, and for an object over
//! the slots themselves. Only an object that may matter is then judged in exact arithmetic.

use super::prepared::Prepared;
use crate::search::goals::{Aim, Gains};
use crate::search::language::exact::interval::{Interval, Truth};
use crate::search::placed::bounds::Bound;
use crate::search::placed::bounds::ranges::{Ranges, Reach};
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::screen::{Screen, Target};
use crate::search::plan::accounts::Account;
use rustc_hash::FxHashMap;

/// What is known of the objects under a node.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subtree {
    /// None is a match that could matter.
    Hopeless,
    Open,
    AllMatch,
}

/// Keeps asking a bound while that rules out enough, and else only now and then.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backoff {
    /// Misses that no hit has made up for.
    debt: u32,
    chances: u32,
}

impl Backoff {
    /// From this debt on, the bound is asked at one chance in `RARELY`.
    const PATIENCE: u32 = 256;
    const RARELY: u32 = 31;
    const MOST_DEBT: u32 = 300;

    #[inline]
    pub fn is_due(&mut self) -> bool {
        self.chances = self.chances.wrapping_add(1);
        self.debt < Self::PATIENCE || self.chances.is_multiple_of(Self::RARELY)
    }

    /// A hit makes up for `worth` misses.
    #[inline]
    pub fn note(&mut self, is_hit: bool, worth: u32) {
        self.debt = if is_hit {
            self.debt.saturating_sub(worth)
        } else {
            (self.debt + 1).min(Self::MOST_DEBT)
        };
    }
}

/// A bound, and what it has done since the accounts were last settled.
struct Asked<'a> {
    name: &'static str,
    bound: Box<dyn Bound + 'a>,
    account: Account,
    /// By depth, for its dear step. It is empty if there is no such step.
    backoffs: Vec<Backoff>,
}

pub(crate) struct Pruner<'a> {
    shared: &'a Prepared<'a>,
    pub target: Target,
    pub screen: Screen<'a, 1>,
    ranges: Ranges,
    bounds: Vec<Asked<'a>>,
    /// Exact gains by slots, if those are exact.
    judged: Option<FxHashMap<Vec<u64>, Option<Gains>>>,
    key: Vec<u64>,
    /// The effort on single objects, and that on subtrees.
    pub effort: u64,
    bounding_effort: u64,
    /// The effort of running the formulas once.
    run_effort: u64,
}

impl<'a> Pruner<'a> {
    pub fn new(shared: &'a Prepared<'a>) -> Self {
        let machine = &shared.machine;
        let mut bounds = Vec::new();
        for (name, table) in &shared.bounds {
            let bound = table.bound();
            let depths = if bound.can_tighten() { shared.model.space.length() + 1 } else { 0 };
            let backoffs = vec![Backoff::default(); depths];
            bounds.push(Asked { name, bound, account: Account::default(), backoffs });
        }
        let are_slots_exact = machine.counters.iter().all(|counter| counter.scale.is_exact());
        Self {
            shared,
            target: shared.target(),
            screen: Screen::new(&machine.program, &machine.conditions, &machine.gains),
            ranges: Reach::ranges(machine),
            bounds,
            judged: are_slots_exact.then(FxHashMap::default),
            key: Vec::new(),
            effort: 0,
            bounding_effort: 0,
            run_effort: machine.efforts().run,
        }
    }

    #[inline]
    pub fn refresh(&mut self) {
        self.target.refresh(&self.shared.cutoff, self.shared.model);
    }

    pub fn spent(&self) -> u64 {
        self.effort + self.bounding_effort
    }

    /// Enters the bounds' work in the accounts, and returns all the effort since the last call. It also
    /// catches up with the front.
    pub fn settle_accounts(&mut self) -> u64 {
        for asked in &mut self.bounds {
            self.shared.accounts.add(asked.name, std::mem::take(&mut asked.account));
        }
        self.target.front = self.shared.keeper.staircase();
        std::mem::take(&mut self.effort) + std::mem::take(&mut self.bounding_effort)
    }

    fn charge(&mut self, bound: usize, effort: u64, is_settled: bool) {
        let account = &mut self.bounds[bound].account;
        account.effort += effort;
        account.settled += u64::from(is_settled);
        self.bounding_effort += effort;
    }

    /// The verdict on atoms that are the ranges', or else the cursor's own.
    #[inline]
    fn verdict(&mut self, cursor: &Cursor, is_leaf: bool) -> Truth {
        self.screen.load(0, if is_leaf { &cursor.slots } else { &self.ranges.slots });
        self.screen.run(self.target.floor(&cursor.at.path), self.target.front.as_deref())
    }

    /// For a leaf.
    #[inline]
    pub fn screen_leaf(&mut self, cursor: &Cursor) -> Truth {
        self.effort += self.run_effort;
        if cursor.faults > 0 {
            Truth { surely: 0, possibly: 0 }
        } else {
            self.verdict(cursor, true)
        }
    }

    /// For a node that is no leaf. The bounds' dear steps are taken only if it `is_thorough`.
    pub fn classify(&mut self, cursor: &Cursor, is_thorough: bool) -> Subtree {
        let Prepared { reach: Some(reach), model, .. } = self.shared else { return Subtree::Open };
        let effort = reach.fill(cursor, &mut self.ranges) + self.run_effort;
        let may_fit = cursor.faults == 0
            && self.bounds.iter_mut().all(|asked| asked.bound.narrow(cursor, &mut self.ranges));
        let verdict = self.verdict(cursor, false);
        let is_hopeless = !may_fit || verdict.possibly == 0;
        // The quick steps share one verdict, which goes to the account of the last.
        self.charge(self.bounds.len() - 1, effort, is_hopeless);

        let may_count = model.outline.aim == Aim::Count && model.forbidden.is_empty();
        if is_hopeless {
            Subtree::Hopeless
        } else if verdict.surely != 0 && may_count {
            Subtree::AllMatch
        } else if is_thorough && self.tightening_rules_out(cursor) {
            Subtree::Hopeless
        } else {
            Subtree::Open
        }
    }

    /// Takes the dear steps that are due, until one of them rules the subtree out.
    fn tightening_rules_out(&mut self, cursor: &Cursor) -> bool {
        let depth = cursor.at.depth();
        // A hit high in the tree saves more work.
        let worth = 8 * (cursor.space.length() - depth) as u32;
        for index in 0..self.bounds.len() {
            let Asked { bound, backoffs, .. } = &mut self.bounds[index];
            if !backoffs.get_mut(depth).is_some_and(Backoff::is_due) {
                continue;
            }
            let effort = bound.tighten(cursor, &mut self.ranges);
            let is_hopeless = self.verdict(cursor, false).possibly == 0;
            self.charge(index, effort, is_hopeless);
            self.bounds[index].backoffs[depth].note(is_hopeless, worth);
            if is_hopeless {
                return true;
            }
        }
        false
    }

    /// The range of the gain that the last verdict saw.
    pub fn gain(&self) -> Interval {
        self.screen.gain().map_or(Interval::UNKNOWN, |gain| gain.get(0))
    }

    /// The exact gains of a leaf, if it is a match.
    pub fn judge(&mut self, cursor: &Cursor) -> Option<Gains> {
        const MOST_JUDGED: usize = 1 << 20;
        let Prepared { model, machine, .. } = self.shared;
        let effort = &mut self.effort;
        let Some(judged) = self.judged.as_mut().filter(|_| cursor.faults == 0) else {
            *effort += 2000 + 200 * (cursor.at.depth() * model.accumulators.len()) as u64;
            return model.judge(&cursor.at.path);
        };
        let judge = || {
            *effort += 100 * self.run_effort;
            model.judge_slots(
                cursor
                    .slots
                    .iter()
                    .zip(&machine.scales)
                    .map(|(slot, scale)| scale.value(slot.low))
                    .collect(),
            )
        };
        self.key.clear();
        self.key.extend(cursor.slots.iter().map(|slot| slot.low as i64 as u64));
        if let Some(gains) = judged.get(&self.key) {
            return gains.clone();
        } else if judged.len() * (16 + self.key.len()) > MOST_JUDGED {
            judged.clear();
        }
        judged.entry(self.key.clone()).or_insert_with(judge).clone()
    }
}

//! One worker's verdicts: on a subtree, from all the bounds, and on an object.

use super::prepared::Shared;
use crate::search::goals::{Aim, Gains};
use crate::search::language::exact::interval::{Interval, Truth};
use crate::search::placed::bounds::assignment::{self, Hungarian};
use crate::search::placed::bounds::capacity;
use crate::search::placed::bounds::ranges::{self, Ranges, Reach};
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::screen::{Screen, Target};
use crate::search::plan::accounts::Account;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Prospect {
    Nothing,
    Open,
    /// Every object under it is a match.
    Whole,
}

/// Keeps asking a bound while that rules out enough, and else only now and then.
#[derive(Clone, Copy, Default)]
pub(crate) struct Habit {
    /// Misses that no hit has made up for.
    debt: u32,
    passed: u32,
}

impl Habit {
    #[inline]
    pub fn is_due(&mut self) -> bool {
        self.passed = self.passed.wrapping_add(1);
        self.debt < 256 || self.passed.is_multiple_of(31)
    }

    /// A hit makes up for `worth` misses.
    #[inline]
    pub fn note(&mut self, is_hit: bool, worth: u32) {
        self.debt = if is_hit { self.debt.saturating_sub(worth) } else { (self.debt + 1).min(300) };
    }
}

pub(crate) struct Sieve<'a> {
    shared: &'a Shared<'a>,
    pub target: Target,
    pub screen: Screen<'a, 1>,
    ranges: Ranges,
    solver: Hungarian,
    /// By depth: whether to solve assignment problems.
    habits: Vec<Habit>,
    /// Those of the ranges, the assignments and the capacities.
    accounts: [Account; 3],
    /// Exact gains by slots, if those are exact.
    judged: Option<FxHashMap<Vec<u64>, Option<Gains>>>,
    key: Vec<u64>,
    /// Of exact arithmetic.
    pub effort: u64,
    run_effort: u64,
}

impl<'a> Sieve<'a> {
    pub fn new(shared: &'a Shared<'a>) -> Self {
        let machine = &shared.machine;
        Self {
            shared,
            target: shared.target(),
            screen: Screen::new(&machine.program, &machine.conditions, &machine.gains),
            ranges: Reach::ranges(machine),
            solver: Hungarian::default(),
            habits: vec![Habit::default(); shared.model.space.length() + 1],
            accounts: Default::default(),
            judged: machine
                .counters
                .iter()
                .all(|counter| counter.scale.is_exact())
                .then(FxHashMap::default),
            key: Vec::new(),
            effort: 0,
            run_effort: machine.efforts().1,
        }
    }

    #[inline]
    pub fn refresh(&mut self) {
        self.target.refresh(&self.shared.cutoff, self.shared.model);
    }

    pub fn spent(&self) -> u64 {
        self.effort + self.accounts.iter().map(|account| account.effort).sum::<u64>()
    }

    /// Enters the bounds' work in the accounts, and returns all the effort since the last call.
    pub fn render_accounts(&mut self) -> u64 {
        let (spent, names) =
            (self.spent(), [ranges::METHOD.name, assignment::METHOD.name, capacity::METHOD.name]);
        names
            .into_iter()
            .zip(std::mem::take(&mut self.accounts))
            .for_each(|(name, account)| self.shared.accounts.add(name, account));
        (self.effort, self.target.front) = (0, self.shared.keeper.staircase());
        spent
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

    /// For a node that is no leaf. The dear bounds are only asked if it `is_thorough`.
    pub fn prospect(&mut self, cursor: &Cursor, is_thorough: bool) -> Prospect {
        let Shared { reach, sides, capacities, model, .. } = self.shared;
        let Some(reach) = reach else { return Prospect::Open };
        let effort = reach.fill(cursor, &mut self.ranges) + self.run_effort;
        let Ranges { slots, free, .. } = &mut self.ranges;
        sides.iter().for_each(|side| side.by_duals(cursor, free, slots));
        let fits =
            cursor.faults == 0 && capacities.iter().all(|capacity| capacity.narrow(cursor, slots));
        let verdict = self.verdict(cursor, false);
        let (is_hopeless, last) =
            (!fits || verdict.possibly == 0, if capacities.is_empty() { 0 } else { 2 });
        self.accounts[last].effort += effort;
        self.accounts[last].settled += u64::from(is_hopeless);
        if is_hopeless {
            return Prospect::Nothing;
        } else if verdict.surely != 0
            && model.outline.aim == Aim::Count
            && model.forbidden.is_empty()
        {
            return Prospect::Whole;
        }
        let depth = cursor.at.depth();
        if !is_thorough || !sides.iter().any(|side| side.is_wanted) || !self.habits[depth].is_due()
        {
            return Prospect::Open;
        }
        let Ranges { slots, free, .. } = &mut self.ranges;
        for side in sides.iter().filter(|side| side.is_wanted) {
            self.accounts[1].effort += side.by_solving(cursor, free, &mut self.solver, slots);
        }
        let is_hopeless = self.verdict(cursor, false).possibly == 0;
        self.accounts[1].settled += u64::from(is_hopeless);
        self.habits[depth].note(is_hopeless, 8 * (model.space.length() - depth) as u32);
        if is_hopeless { Prospect::Nothing } else { Prospect::Open }
    }

    /// The range of the gain that the last verdict saw.
    pub fn gain(&self) -> Interval {
        self.screen.gain().map_or(Interval::UNKNOWN, |gain| gain.get(0))
    }

    /// The exact gains of a leaf, if it is a match.
    pub fn judge(&mut self, cursor: &Cursor) -> Option<Gains> {
        const MOST_JUDGED: usize = 1 << 20;
        let (Shared { model, machine, .. }, effort) = (self.shared, &mut self.effort);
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

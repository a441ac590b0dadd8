//! A good answer early: a greedy path, then swaps, moves and reversals.
//!
//! A change is kept if it is no worse than the object of now, or than that of some steps ago: Burke and
//! Bykov's late acceptance. When that stalls it starts again with a longer memory. It only suggests.

use crate::Result;
use crate::engine::span::hash;
use crate::search::goals::Answer;
use crate::search::language::Layout;
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::Placed;
use crate::search::placed::model::machine::Efforts;
use crate::search::placed::model::screen::Screen;
use crate::search::placed::walk::prepared::{Context, Start};
use crate::search::placed::walk::pruner::{Pruner, Subtree};
use crate::search::plan::method::{Method, needs};
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Turn};

pub(crate) const METHOD: Method<Placed, Start> = Method {
    name: "local search",
    serves: &[Answer::Best],
    applies: |model| {
        needs(model.space.length() > 1, "there is nothing to move")?;
        Ok("a greedy start, then swaps, moves and reversals, give a good answer early")
    },
    work: |context| Some(Box::new(LocalSearch::new(context))),
};

/// Less is better, by the first field and then by the second.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    /// How far the object is from passing the tests.
    shortfall: f64,
    /// The negated gain.
    cost: f64,
}

const WORST: Score = Score { shortfall: f64::INFINITY, cost: f64::INFINITY };

/// An object, in a form that is easy to change.
#[derive(Clone, Default)]
struct Draft {
    /// Its path. If rows are picked, all the other rows follow.
    choices: Vec<u32>,
    /// That of the path.
    len: usize,
}

struct LocalSearch<'a> {
    context: Context<'a>,
    cursor: Cursor<'a>,
    pruner: Pruner<'a>,
    now: Draft,
    score: Score,
    history: Vec<Score>,
    /// Rows that take part in a test that fails. Half of the changes move one of them.
    suspects: Vec<usize>,
    /// By test: the slots that it reads.
    read: Vec<Vec<usize>>,
    best_score: Score,
    /// The best object, until it has been offered.
    unoffered: Option<Vec<u32>>,
    tries: u64,
    /// The tries since the score last fell.
    idle: u64,
    spent: u64,
    /// What it had spent when it last found something better.
    last_success: u64,
    efforts: Efforts,
    path: Vec<u32>,
}

impl<'a> LocalSearch<'a> {
    fn new(context: Context<'a>) -> Self {
        let shared = context.shared;
        let model = shared.model;
        Self {
            context,
            cursor: Cursor::new(&shared.machine),
            pruner: Pruner::new(shared),
            now: Draft::default(),
            score: WORST,
            history: Vec::new(),
            suspects: Vec::new(),
            read: model.conditions.iter().map(|(test, _)| model.slots_of(test)).collect(),
            best_score: WORST,
            unoffered: None,
            tries: 0,
            idle: 0,
            spent: 0,
            last_success: 0,
            efforts: shared.machine.efforts(),
            path: Vec::new(),
        }
    }

    /// Of the slots as they stand, even if the path is not complete.
    fn rate(&mut self) -> Score {
        let screen = &mut self.pruner.screen;
        screen.load(0, &self.cursor.slots);
        screen.run(f64::NEG_INFINITY, None);
        self.spent += self.efforts.run;
        let shortfall = Screen::<1>::shortfall(screen) + f64::from(self.cursor.faults);
        let gain = self.pruner.gain().high;
        Score {
            shortfall: if shortfall.is_nan() { 1.0 } else { shortfall },
            cost: if gain.is_nan() { f64::INFINITY } else { -gain },
        }
    }

    /// The choice that looks best at the cursor, of at most `breadth`: the first rows, or the last places.
    fn greedy_choice(&mut self, breadth: usize) -> usize {
        /// The bounds are asked about no more than this many.
        const MOST_CHECKED: usize = 64;
        let cursor = &self.cursor;
        let allowed =
            std::iter::successors(cursor.next_choice(0), |last| cursor.next_choice(last + 1));
        let most = if cursor.space.picks_rows() { breadth } else { usize::MAX };
        let allowed: Vec<usize> = allowed.take(most).collect();
        let mut rated = Vec::new();
        for &choice in &allowed[allowed.len().saturating_sub(breadth)..] {
            self.cursor.push(choice);
            rated.push((choice, self.cursor.faults, self.rate().cost));
            self.cursor.pop();
        }
        rated.sort_by(|(_, faults, cost), (_, other_faults, other_cost)| {
            faults.cmp(other_faults).then(cost.total_cmp(other_cost))
        });
        let checked = if self.read.is_empty() { 0 } else { MOST_CHECKED };
        for &(choice, ..) in rated.iter().take(checked) {
            self.cursor.push(choice);
            let is_viable = self.cursor.is_leaf()
                || self.pruner.classify(&self.cursor, false) != Subtree::Hopeless;
            self.cursor.pop();
            if is_viable {
                return choice;
            }
        }
        let (cheapest, ..) = rated[0];
        cheapest
    }

    fn begin(&mut self) -> Result<()> {
        let shared = self.context.shared;
        let space = self.cursor.space;
        let suggestion = shared.bounds.iter().find_map(|(_, table)| table.suggestion());
        // A ring must start with its first row, which a suggestion may not.
        self.cursor
            .move_to(suggestion.filter(|_| space.layout != Layout::Cycle).unwrap_or_default());
        // On a large space only some choices are tried.
        const GREEDY_EFFORT: u64 = 200_000_000;
        let for_each_choice = GREEDY_EFFORT / space.length() as u64;
        let breadth = (for_each_choice / (self.efforts.step + self.efforts.run)).max(2) as usize;
        while !self.cursor.is_leaf() {
            self.context.engine.stop.check()?;
            let choice = self.greedy_choice(breadth);
            self.cursor.push(choice);
        }
        let at = &self.cursor.at;
        self.now = Draft { choices: at.path.clone(), len: space.rows };
        if space.picks_rows() {
            self.now.len = at.placed;
            self.now.choices.truncate(at.placed);
            self.now
                .choices
                .extend((0..space.rows as u32).filter(|&row| at.uses[row as usize] == 0));
        }
        self.score = self.rate();
        self.history = vec![self.score];
        self.note_record(self.score);
        Ok(())
    }

    /// The object at the cursor is the best so far.
    fn note_record(&mut self, score: Score) {
        self.best_score = score;
        self.unoffered = Some(self.cursor.at.path.clone());
    }

    /// Makes a random change: to the length, a reversal, a rotation, a move of one row, or a swap.
    fn change(&mut self, Draft { choices: list, len }: &mut Draft) {
        self.tries += 1;
        let space = self.cursor.space;
        let random = |salt: u64, below: usize| (hash([self.tries, salt]) % below as u64) as usize;
        let a = self.suspects.get(random(4, 2 * self.suspects.len().max(1))).copied();
        let (a, b) = (a.unwrap_or(random(0, (*len).max(1))), random(1, list.len()));
        let (low, high) = (a.min(b), a.max(b));
        match (space.picks_rows(), random(2, 8)) {
            (true, 0) if !space.has_one_size() => {
                *len = (*len + random(3, 3)).saturating_sub(1).clamp(space.sizes.0, space.sizes.1)
            }
            (true, 0..4) if space.layout != Layout::Places => list[low..=high].reverse(),
            (true, kind @ (4 | 5)) if space.layout != Layout::Places => {
                let by = (1 + random(3, 3)).min(high - low);
                if kind == 4 {
                    list[low..=high].rotate_left(by)
                } else {
                    list[low..=high].rotate_right(by)
                }
            }
            (false, 0..4) if space.group_sizes.is_empty() => {
                let places = if space.layout == Layout::Split {
                    self.cursor.at.opened.min(space.places - 1) + 1
                } else {
                    space.places + usize::from(!space.places_every_row())
                };
                list[a] = random(3, places) as u32;
            }
            _ => list.swap(a, b),
        }
    }

    /// Moves the cursor to an object, in the one way that the space writes it, if it is in the space.
    fn enter(&mut self, Draft { choices: list, len }: &Draft) -> bool {
        let space = self.cursor.space;
        let path = &mut self.path;
        path.clear();
        path.extend(&list[..*len]);
        match space.layout {
            Layout::Cycle => path.rotate_left((0..*len).min_by_key(|&at| list[at]).unwrap_or(0)),
            Layout::Split => {
                // The groups are numbered in the order of their first rows.
                let mut numbers = vec![None; space.places];
                let mut opened = 0;
                for group in path.iter_mut() {
                    let number = &mut numbers[*group as usize];
                    *group = number.unwrap_or(opened);
                    opened += u32::from(number.is_none());
                    *number = Some(*group);
                }
            }
            _ => {}
        }
        path.extend((*len < space.length()).then_some(space.nothing() as u32));
        let shared = self.cursor.at.path.iter().zip(&*path).take_while(|(a, b)| a == b).count();
        self.cursor.move_to(&path[..shared]);
        self.spent += 60 + 2 * list.len() as u64 + self.efforts.step * (path.len() - shared) as u64;
        for &choice in &path[shared..] {
            if !space.allows(&self.cursor.at, choice as usize) {
                return false;
            }
            self.cursor.push(choice as usize);
        }
        true
    }

    /// For the object that has just been rated, if places are picked for rows.
    fn find_suspects(&mut self) {
        let machine = self.cursor.machine;
        let path = &self.cursor.at.path;
        self.suspects.clear();
        if self.cursor.space.picks_rows() || self.read.is_empty() {
            return;
        }
        let mut is_failing = vec![false; machine.starts.len()];
        for (slots, &test) in self.read.iter().zip(&machine.conditions) {
            if self.pruner.screen.registers[test].high[0] == 0.0 {
                for &slot in slots {
                    is_failing[slot] = true;
                }
            }
        }
        let is_suspect = |&row: &usize| {
            let counters =
                machine.touched[row].iter().map(|&index| &machine.counters[index as usize]);
            (path[row] as usize) < self.cursor.space.places
                && counters
                    .map(|counter| counter.slot(path[row] as usize))
                    .any(|slot| is_failing[slot])
        };
        self.suspects.extend((0..path.len()).filter(is_suspect));
        self.spent += self.efforts.run;
    }

    fn offer(&mut self) {
        if let Some(path) = self.unoffered.take()
            && self.best_score.shortfall == 0.0
        {
            self.context.shared.offer(&path);
        }
    }
}

impl Shortcut for LocalSearch<'_> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        /// The allowance on a space that nothing else will finish.
        const HOPELESS: u64 = u64::MAX / 2;
        let workers = self.context.engine.threads();
        if self.context.allowance <= HOPELESS {
            return pace::freshness(self.spent, self.last_success, workers);
        }
        let alone =
            pace::EVEN.max(pace::LAST_HOPE * pace::freshness(self.spent, self.last_success, 1));
        alone * pace::crowding(self.spent, workers)
    }

    fn advance(&mut self, grant: Grant, _: Heartbeat) -> Result<Turn> {
        let shared = self.context.shared;
        let is_first = self.history.is_empty();
        if is_first {
            self.begin()?;
        }
        let mut next = self.now.clone();
        let stall = (self.now.choices.len() * self.now.len.max(4)) as u64;
        while self.spent < grant.total {
            if self.tries.is_multiple_of(64) && self.context.engine.stop.is_due() {
                break;
            }
            next.choices.copy_from_slice(&self.now.choices);
            next.len = self.now.len;
            self.change(&mut next);
            let score = if self.enter(&next) { self.rate() } else { WORST };
            let slot = self.tries as usize % self.history.len();
            self.idle = if score < self.score { 0 } else { self.idle + 1 };
            if score < WORST && (score <= self.score || score < self.history[slot]) {
                if score.shortfall != self.score.shortfall || self.tries < 64 {
                    self.find_suspects();
                }
                std::mem::swap(&mut self.now, &mut next);
                self.score = score;
            }
            self.history[slot] = self.score;
            if score < self.best_score {
                // Where several results are wanted, each record is worth having.
                if shared.model.outline.aim.top() > Some(1) {
                    self.offer();
                }
                self.note_record(score);
                self.last_success = self.spent;
            }
            if self.idle > 2 * stall + self.history.len() as u64 {
                self.history = vec![WORST; (3 * self.history.len()).min(1 << 16)];
                self.idle = 0;
            }
        }
        self.offer();
        Ok(if self.spent < self.context.allowance { Turn::Unfinished } else { Turn::Spent })
    }
}

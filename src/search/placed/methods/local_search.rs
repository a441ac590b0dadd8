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
    work: |context| Some(Box::new(Improver::new(context))),
};

/// How far from passing, and the negated gain. Less is better.
type Score = (f64, f64);
const WORST: Score = (f64::INFINITY, f64::INFINITY);

struct Improver<'a> {
    context: Context<'a>,
    cursor: Cursor<'a>,
    pruner: Pruner<'a>,
    /// A path; if rows are picked, then all the other rows, and how long the path is.
    now: (Vec<u32>, usize),
    score: Score,
    history: Vec<Score>,
    /// Rows that take part in a test that fails. Half of the changes move one of them.
    suspects: Vec<usize>,
    /// By test: the slots that it reads.
    read: Vec<Vec<usize>>,
    /// The best that has not been offered yet, and the score of the best of all.
    best: (Option<Vec<u32>>, Score),
    tries: u64,
    idle: u64,
    spent: u64,
    /// What it had spent when it last found something better.
    last_success: u64,
    efforts: (u64, u64),
    path: Vec<u32>,
}

impl<'a> Improver<'a> {
    fn new(context: Context<'a>) -> Self {
        let shared = context.shared;
        let cursor = Cursor::new(&shared.machine);
        let pruner = Pruner::new(shared);
        let efforts = shared.machine.efforts();
        let (now, tries, idle, spent, last_success, path) = Default::default();
        Self {
            context,
            cursor,
            pruner,
            now,
            score: WORST,
            history: Vec::new(),
            suspects: Vec::new(),
            read: shared
                .model
                .conditions
                .iter()
                .map(|each| shared.model.slots_of(&each.0))
                .collect(),
            best: (None, WORST),
            tries,
            idle,
            spent,
            last_success,
            efforts,
            path,
        }
    }

    /// Of the slots as they stand, even if the path is not complete.
    fn rate(&mut self) -> Score {
        let screen = &mut self.pruner.screen;
        screen.load(0, &self.cursor.slots);
        screen.run(f64::NEG_INFINITY, None);
        self.spent += self.efforts.1;
        let shortfall = Screen::<1>::shortfall(screen) + f64::from(self.cursor.faults);
        let gain = self.pruner.gain().high;
        (
            if shortfall.is_nan() { 1.0 } else { shortfall },
            if gain.is_nan() { f64::INFINITY } else { -gain },
        )
    }

    fn begin(&mut self) -> Result<()> {
        let shared = self.context.shared;
        let space = self.cursor.space;
        let suggestion = shared.bounds.iter().find_map(|(_, table)| table.suggestion());
        // A ring must start with its first row, which a suggestion may not.
        self.cursor
            .move_to(suggestion.filter(|_| space.layout != Layout::Cycle).unwrap_or_default());
        // On a large space only some choices are tried: the first rows, or the last places.
        const GREEDY_EFFORT: u64 = 200_000_000;
        let for_each_choice = GREEDY_EFFORT / space.length() as u64;
        let breadth = (for_each_choice / (self.efforts.0 + self.efforts.1)).max(2) as usize;
        while !self.cursor.is_leaf() {
            self.context.engine.stop.check()?;
            let allowed = std::iter::successors(self.cursor.next_choice(0), |last| {
                self.cursor.next_choice(last + 1)
            });
            let allowed =
                Vec::from_iter(allowed.take(if space.picks_rows() { breadth } else { usize::MAX }));
            let mut choices = Vec::new();
            for &choice in &allowed[allowed.len().saturating_sub(breadth)..] {
                self.cursor.push(choice);
                choices.push(((self.cursor.faults, self.rate().1), choice));
                self.cursor.pop();
            }
            choices.sort_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));
            let is_viable = |&&(_, choice): &&(_, usize)| {
                self.cursor.push(choice);
                let is_viable = self.cursor.is_leaf()
                    || self.pruner.classify(&self.cursor, false) != Subtree::Hopeless;
                self.cursor.pop();
                is_viable
            };
            let checked = if shared.model.conditions.is_empty() { 0 } else { breadth.min(64) };
            let choice = choices.iter().take(checked).find(is_viable).unwrap_or(&choices[0]).1;
            self.cursor.push(choice);
        }
        let at = &self.cursor.at;
        self.now = match space.picks_rows() {
            true => (
                at.path[..at.placed]
                    .iter()
                    .copied()
                    .chain((0..space.rows as u32).filter(|&row| at.uses[row as usize] == 0))
                    .collect(),
                at.placed,
            ),
            false => (at.path.clone(), space.rows),
        };
        self.score = self.rate();
        self.history = vec![self.score];
        self.best = (Some(self.cursor.at.path.clone()), self.score);
        Ok(())
    }

    /// A random neighbour.
    fn changed(&mut self, (list, len): &mut (Vec<u32>, usize)) {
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
    fn enter(&mut self, (list, len): &(Vec<u32>, usize)) -> bool {
        let space = self.cursor.space;
        let path = &mut self.path;
        path.clear();
        path.extend(&list[..*len]);
        match space.layout {
            Layout::Cycle => path.rotate_left((0..*len).min_by_key(|&at| list[at]).unwrap_or(0)),
            Layout::Split => {
                let mut numbers = vec![u32::MAX; space.places];
                let mut groups = 0..;
                for group in path.iter_mut() {
                    let number = &mut numbers[*group as usize];
                    *number =
                        if *number == u32::MAX { groups.next().unwrap_or(0) } else { *number };
                    *group = *number;
                }
            }
            _ => {}
        }
        path.extend((*len < space.length()).then_some(space.nothing() as u32));
        let shared = self.cursor.at.path.iter().zip(&*path).take_while(|(a, b)| a == b).count();
        self.cursor.move_to(&path[..shared]);
        self.spent += 60 + 2 * list.len() as u64 + self.efforts.0 * (path.len() - shared) as u64;
        path[shared..].iter().all(|&choice| {
            let is_allowed = space.allows(&self.cursor.at, choice as usize);
            is_allowed.then(|| self.cursor.push(choice as usize)).is_some()
        })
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
            for &slot in slots.iter().filter(|_| self.pruner.screen.registers[test].high[0] == 0.0)
            {
                is_failing[slot] = true;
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
        self.spent += self.efforts.1;
    }

    fn offer(&mut self) {
        if let Some(path) = self.best.0.take().filter(|_| self.best.1.0 == 0.0) {
            self.context.shared.offer(&path);
        }
    }
}

impl Shortcut for Improver<'_> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        /// The allowance on a space that nothing else will finish.
        const HOPELESS: u64 = u64::MAX / 2;
        match self.context.allowance > HOPELESS {
            true => {
                pace::EVEN.max(pace::LAST_HOPE * pace::freshness(self.spent, self.last_success, 1))
            }
            false => pace::freshness(self.spent, self.last_success, self.context.engine.threads()),
        }
    }

    fn advance(&mut self, grant: Grant, _: Heartbeat) -> Result<Turn> {
        let shared = self.context.shared;
        let is_first = self.history.is_empty();
        if is_first {
            self.begin()?;
        }
        let mut next = self.now.clone();
        let stall = (self.now.0.len() * self.now.1.max(4)) as u64;
        while self.spent < grant.total {
            if self.tries.is_multiple_of(64) && self.context.engine.stop.is_due() {
                break;
            }
            next.0.copy_from_slice(&self.now.0);
            next.1 = self.now.1;
            self.changed(&mut next);
            let score = if self.enter(&next) { self.rate() } else { WORST };
            let slot = self.tries as usize % self.history.len();
            self.idle = if score < self.score { 0 } else { self.idle + 1 };
            if score < WORST && (score <= self.score || score < self.history[slot]) {
                if score.0 != self.score.0 || self.tries < 64 {
                    self.find_suspects();
                }
                std::mem::swap(&mut self.now, &mut next);
                self.score = score;
            }
            self.history[slot] = self.score;
            if score < self.best.1 {
                // Where several results are wanted, each record is worth having.
                if shared.model.outline.aim.top() > Some(1) {
                    self.offer();
                }
                self.best = (Some(self.cursor.at.path.clone()), score);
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

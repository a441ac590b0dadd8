//! Hands out effort: the shortcuts and the walk take turns, which grow, until one of them has the answer.
//!
//! Which will pay cannot be told beforehand. By turns, a search takes a small multiple of what its best
//! method would take alone; [`pace`](super::pace) has the shares. The walk gets its turn in every round,
//! whatever the shortcuts do, so a run that is resumed often still ends. Effort is counted and never timed,
//! so a run can be repeated.

use super::accounts::Accounts;
use super::settings::Settings;
use super::shortcut::{Grant, Heartbeat, Shortcut, Solution, Started, Turn};
use super::walking::Walking;
use crate::engine::job::Collector;
use crate::engine::span::Span;
use crate::number::Value;
use crate::search::goals::Findings;
use crate::{Engine, ErrorKind, Result};

/// The longest turn for each thread, so that progress is shown and saved.
const LONGEST_TURN: u64 = 100_000_000;
/// Once each has had this much effort, the walk gets `LATE_SHARE` times more: only its work is saved.
const EQUAL_EFFORT: u64 = 10_000_000_000;
const LATE_SHARE: u64 = 8;
/// About a fifth of what it takes to start the shortcuts.
const STARTING_PER_ROW: u64 = 100;
/// The most for a shortcut in a search that shards or ranks share, since each repeats it or waits.
const SHARED_ALLOWANCE: f64 = 1e10;

/// The most effort for a shortcut that may come to nothing.
pub(crate) fn allowance(scan_effort: f64, settings: &Settings, is_shared: bool) -> u64 {
    let most = if is_shared { SHARED_ALLOWANCE } else { f64::MAX };
    (scan_effort * settings.allowance).min(most) as u64
}

/// Takes what the walk and the shortcuts find.
pub(crate) trait Recorder: Collector<Findings> {
    /// Takes a shortcut's answer in place of what the walk has found.
    fn adopt(&mut self, solution: Solution) -> Result<()>;

    /// Notes the share of its work that the furthest shortcut has done.
    fn note_progress(&mut self, share: f64);
}

/// A shortcut that is still in the running.
struct Entrant<'a> {
    name: &'static str,
    shortcut: Box<dyn Shortcut + 'a>,
    /// The effort that it has been granted in all.
    granted: u64,
}

pub(crate) struct Ledger<'a> {
    walk: &'a dyn Walking,
    engine: &'a Engine,
    settings: &'a Settings,
    accounts: &'a Accounts,
    /// A gain that a shortcut has shown no match to beat.
    pub bound: Option<Value>,
    /// The name of the shortcut that found the answer.
    pub finisher: Option<&'static str>,
}

impl<'a> Ledger<'a> {
    pub fn new(
        walk: &'a dyn Walking,
        engine: &'a Engine,
        settings: &'a Settings,
        accounts: &'a Accounts,
    ) -> Self {
        Self { walk, engine, settings, accounts, bound: None, finisher: None }
    }

    /// On a long table, gives the walk a turn before any shortcut has started. Returns what is left of it.
    pub fn lead_off(
        &self,
        rows: usize,
        spans: Vec<Span>,
        recorder: &mut dyn Recorder,
    ) -> Result<Vec<Span>> {
        let effort = STARTING_PER_ROW * rows as u64 * self.settings.walk_share;
        if effort < 4 * self.settings.first_turn {
            return Ok(spans);
        }
        self.walk.run(self.engine, spans, effort, recorder)
    }

    /// Returns what is left of the walk once there is an answer, a stop, or no shortcut left.
    pub fn run(
        &mut self,
        shortcuts: Started,
        mut spans: Vec<Span>,
        recorder: &mut dyn Recorder,
    ) -> Result<Vec<Span>> {
        let enter = |(name, shortcut): (_, Option<_>)| {
            Some(Entrant { name, shortcut: shortcut?, granted: 0 })
        };
        let mut entrants: Vec<Entrant> = shortcuts.into_iter().filter_map(enter).collect();
        let mut turn = self.settings.first_turn;
        let mut walk_earned = 0;
        while !entrants.is_empty() && !spans.is_empty() && self.has_time() {
            match self.round(&mut entrants, turn, &mut || recorder.tick(&spans)) {
                Ok(None) => {}
                Ok(Some(solution)) => {
                    recorder.adopt(solution)?;
                    return Ok(Vec::new());
                }
                Err(error) if error.kind() == ErrorKind::Cancelled => break,
                Err(error) => return Err(error),
            }
            let shares = entrants.iter().map(|entrant| entrant.shortcut.progress());
            recorder.note_progress(shares.fold(0.0, f64::max));

            let walked = self.walk.meter().spent();
            let favour = if walked < EQUAL_EFFORT { 1 } else { LATE_SHARE };
            walk_earned += turn * self.settings.walk_share * favour;
            if walked < walk_earned {
                spans = self.walk.run(self.engine, spans, walk_earned - walked, recorder)?;
            }
            if turn > LONGEST_TURN / 16 {
                recorder.tick(&spans)?;
            }
            turn = (turn * 3 / 2).min(LONGEST_TURN * self.engine.threads() as u64);
        }
        Ok(spans)
    }

    fn has_time(&self) -> bool {
        self.walk.meter().spent() < self.settings.most_effort && !self.engine.stop.is_due()
    }

    /// Gives each shortcut a turn, and drops those that give up.
    fn round(
        &mut self,
        entrants: &mut Vec<Entrant>,
        turn: u64,
        heartbeat: Heartbeat,
    ) -> Result<Option<Solution>> {
        let mut index = 0;
        while let Some(Entrant { name, shortcut, granted }) = entrants.get_mut(index) {
            let own_turn = (turn as f64 * shortcut.pace()).ceil() as u64;
            *granted += own_turn;
            let spent_before = shortcut.spent();
            let outcome = shortcut.advance(Grant { turn: own_turn, total: *granted }, heartbeat);
            self.accounts.charge(name, shortcut.spent() - spent_before);
            self.bound = self.bound.take().into_iter().chain(shortcut.bound()).min();
            match outcome? {
                Turn::Unfinished => index += 1,
                Turn::Spent => drop(entrants.remove(index)),
                Turn::Solved(solution) => {
                    self.finisher = Some(name);
                    return Ok(Some(solution));
                }
            }
        }
        Ok(None)
    }
}

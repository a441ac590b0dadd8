//! Hands out effort: the shortcuts and the walk take turns, which grow, until one of them has the answer.
//!
//! Which will pay cannot be told beforehand. By turns, a search takes a small multiple of what its best
//! method would take alone; [`pace`](super::pace) has the shares. The walk gets its turn in every round,
//! whatever the shortcuts do, so a run that is resumed often still ends. Effort is counted and never timed,
//! so a run can be repeated.

use super::accounts::Accounts;
use super::settings::Settings;
use super::shortcut::{Grant, Shortcut, Solution, Turn};
use crate::engine::job::Collector;
use crate::engine::span::Span;
use crate::number::Value;
use crate::search::run::gather::Gatherer;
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
    (scan_effort * settings.allowance).min(if is_shared { SHARED_ALLOWANCE } else { f64::MAX })
        as u64
}

pub(crate) struct Ledger<'a> {
    /// Each with its last grant.
    pub shortcuts: Vec<(&'static str, Box<dyn Shortcut + 'a>, Grant)>,
    pub settings: &'a Settings,
    pub accounts: &'a Accounts,
    /// A gain that a shortcut has shown no match to beat.
    pub bound: Option<Value>,
    /// The shortcut that found the answer, in plain words.
    pub finisher: Option<&'static str>,
}

impl<'a> Ledger<'a> {
    pub fn new(settings: &'a Settings, accounts: &'a Accounts) -> Self {
        Self { shortcuts: Vec::new(), settings, accounts, bound: None, finisher: None }
    }

    /// On a long table, gives the walk a turn before any shortcut has started. Returns what is left of it.
    pub fn lead_off(
        &self,
        engine: &Engine,
        spans: Vec<Span>,
        gatherer: &mut Gatherer,
    ) -> Result<Vec<Span>> {
        let effort =
            STARTING_PER_ROW * gatherer.state.outline.caps.len() as u64 * self.settings.walk_share;
        if effort < 4 * self.settings.first_turn {
            return Ok(spans);
        }
        let walk = gatherer.walk;
        walk.run(engine, spans, effort, gatherer)
    }

    /// Returns what is left of the walk once there is an answer, a stop, or no shortcut left.
    pub fn run(
        &mut self,
        engine: &Engine,
        mut spans: Vec<Span>,
        gatherer: &mut Gatherer,
    ) -> Result<Vec<Span>> {
        let Settings { first_turn, walk_share, most_effort, .. } = *self.settings;
        let (walk, mut turn, mut earned) = (gatherer.walk, first_turn, 0);
        let has_time = || walk.meter().spent() < most_effort && !engine.stop.is_due();
        while !self.shortcuts.is_empty() && !spans.is_empty() && has_time() {
            match self.round(turn, &mut || gatherer.tick(&spans)) {
                Ok(None) => {}
                Ok(Some(solution)) => return gatherer.adopt(solution).map(|()| Vec::new()),
                Err(error) if error.kind() == ErrorKind::Cancelled => break,
                Err(error) => return Err(error),
            }
            gatherer.unsaved =
                self.shortcuts.iter().map(|each| each.1.progress()).fold(0.0, f64::max);
            earned += turn
                * walk_share
                * if walk.meter().spent() < EQUAL_EFFORT { 1 } else { LATE_SHARE };
            if walk.meter().spent() < earned {
                spans = walk.run(engine, spans, earned - walk.meter().spent(), gatherer)?;
            }
            if turn > LONGEST_TURN / 16 {
                gatherer.tick(&spans)?;
            }
            turn = (turn * 3 / 2).min(LONGEST_TURN * engine.threads() as u64);
        }
        Ok(spans)
    }

    /// Gives each shortcut a turn.
    fn round(
        &mut self,
        turn: u64,
        pulse: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Option<Solution>> {
        let mut index = 0;
        while let Some((name, shortcut, grant)) = self.shortcuts.get_mut(index) {
            grant.turn = (turn as f64 * shortcut.pace()).ceil() as u64;
            grant.total += grant.turn;
            let before = shortcut.spent();
            let outcome = shortcut.advance(*grant, pulse);
            self.accounts.charge(name, shortcut.spent() - before);
            self.bound = self.bound.take().into_iter().chain(shortcut.bound()).min();
            match outcome? {
                Turn::Unfinished => index += 1,
                Turn::Spent => drop(self.shortcuts.remove(index)),
                Turn::Solved(solution, method) => {
                    self.finisher = Some(method);
                    return Ok(Some(solution));
                }
            }
        }
        Ok(None)
    }
}

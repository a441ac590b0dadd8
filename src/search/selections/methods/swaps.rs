//! Iterated local search: add, drop or swap one unit while that helps; then shake the best and go on.
//!
//! It works in `f64`, and only suggests. The model judges whatever it finds.

use super::context::{Context, Start};
use crate::Result;
use crate::engine::span::hash;
use crate::search::goals::Answer;
use crate::search::language::exact::pick::Pick;
use crate::search::plan::method::Method;
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Turn};
use crate::search::selections::model::Model;
use crate::search::selections::model::trial::{Score, Trial};

/// The effort after which it has little more to find.
const MOST_EFFORT: u64 = 400_000_000;

/// No step takes much more, however dear the scores, so that a stop is noticed.
const LONGEST_STEP: u64 = 30_000_000;

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "swaps",
    serves: &[Answer::Best],
    applies: |_| Ok("a greedy start and swaps give a good answer early"),
    work: |context| Some(Box::new(Swaps::shortcut(context))),
};

pub(crate) struct Swaps<'a> {
    trial: Trial<'a>,
    /// The rows that have a cap.
    rows: Vec<u32>,
    score: Score,
    /// The tries since the last that helped, and all of them.
    idle: usize,
    tries: usize,
    /// Whether the last step added a unit, so that the next tries that too.
    is_adding: bool,
    best: (Score, Vec<Pick>),
}

impl<'a> Swaps<'a> {
    /// It starts from `start`, with enough units added if many are missing.
    fn new(model: &'a Model, start: impl Iterator<Item = Pick>) -> Self {
        let mut trial = Trial::new(model);
        let rows = model.outline.free_rows();
        for (row, units) in start {
            trial.change(row, units.into());
        }
        for &row in &rows {
            let missing = model.sizes.0.saturating_sub(trial.size + 64);
            trial.change(row, missing.min(trial.room(row).into()) as i64);
        }
        let score = trial.score(None, None);
        Self {
            best: (score, trial.picks.clone()),
            trial,
            rows,
            score,
            idle: 0,
            tries: 0,
            is_adding: true,
        }
    }

    /// Tries the best change that gives up a unit of one row, or none. False at a local optimum.
    fn step(&mut self) -> bool {
        self.tries += 1;
        let is_adding = self.is_adding || self.trial.size < self.trial.model.sizes.0;
        let out = self
            .trial
            .picks
            .get(self.tries % (self.trial.picks.len() + 1))
            .map(|pick| pick.0)
            .filter(|_| !is_adding);
        // Where the size is free, what is added is judged by its gain for its bulk.
        let by_bulk = out.is_none()
            && self.trial.size >= self.trial.model.sizes.0
            && self.score.gain.is_finite();
        let mut best = (self.score, None);
        let until = self.trial.effort + LONGEST_STEP;
        for new in self.rows.iter().copied().map(Some).chain([None]).filter(|&new| new != out) {
            if self.trial.effort > until {
                break;
            }
            let Some(mut score) =
                new.is_none_or(|row| self.trial.room(row) > 0).then(|| self.trial.score(out, new))
            else {
                continue;
            };
            if let Some(row) = new.filter(|_| by_bulk) {
                score.gain =
                    self.score.gain + (score.gain - self.score.gain) / self.trial.bulk(row);
            }
            best = if score.beats(&best.0) { (score, Some(new)) } else { best };
        }
        self.is_adding = out.is_none() && best.1.is_some();
        if let Some(new) = best.1 {
            self.trial.swap(out, new);
            self.score = self.trial.score(None, None);
            self.idle = 0;
        }
        self.idle += 1;
        self.idle <= self.trial.picks.len() + 2
    }

    /// Goes back to the best so far, and makes a few random swaps.
    fn shake(&mut self) {
        if self.best.0.beats(&self.score) {
            for (row, units) in self.trial.picks.clone() {
                self.trial.change(row, -i64::from(units));
            }
            for &(row, units) in self.best.1.iter() {
                self.trial.change(row, units.into());
            }
        }
        self.best = (self.trial.score(None, None), self.trial.picks.clone());
        let random = |salt: usize, below: usize| {
            hash([self.tries as u64, salt as u64]) as usize % below.max(1)
        };
        for swap in 0..2 + random(0, 5) {
            let out = self
                .trial
                .picks
                .get(random(2 * swap + 1, self.trial.picks.len()))
                .map(|pick| pick.0);
            let new = self
                .rows
                .get(random(2 * swap + 2, self.rows.len()))
                .copied()
                .filter(|&row| self.trial.room(row) > 0);
            let only_drops = random(99, 2) == 0;
            self.trial
                .swap(out.filter(|_| new.is_some()), new.filter(|_| !only_drops || swap == 0));
        }
        self.score = self.trial.score(None, None);
        self.idle = 0;
        self.is_adding = true;
    }

    /// By row: what a unit of it is worth near a local optimum. It is the same on every machine.
    pub fn margins(model: &'a Model, effort: u64) -> Vec<f64> {
        let mut swaps = Self::new(model, std::iter::empty());
        while swaps.trial.effort < effort && swaps.step() {}
        let mut trial = swaps.trial;
        let gain = swaps.score.gain;
        let has_one_size = model.sizes.0 == model.sizes.1;
        let bulks = Vec::from_iter(
            (0..model.outline.caps.len() as u32)
                .map(|row| if has_one_size { 1.0 } else { trial.bulk(row) }),
        );
        let margin = |row: u32| match trial.room(row) < model.outline.caps[row as usize] {
            _ if trial.effort > effort + 2 * LONGEST_STEP => 0.0,
            true => gain - trial.score(Some(row), None).gain,
            false => trial.score(None, Some(row)).gain - gain,
        };
        (0..model.outline.caps.len() as u32)
            .map(margin)
            .zip(bulks)
            .map(|(margin, bulk)| if margin.is_nan() { 0.0 } else { margin / bulk })
            .collect()
    }

    fn shortcut(context: Context<'a>) -> impl Shortcut {
        let rounded = context
            .relaxation
            .into_iter()
            .flat_map(|relaxation| relaxation.rows.iter().zip(&relaxation.units));
        let model = context.shared.model;
        let start = rounded.map(move |(&row, units)| {
            (row, ((units + 1e-6) as u32).min(model.outline.caps[row as usize]))
        });
        Suggester { context, swaps: Swaps::new(model, start), last_success: 0 }
    }
}

struct Suggester<'a> {
    context: Context<'a>,
    swaps: Swaps<'a>,
    /// The effort that it had spent when it last beat the incumbent.
    last_success: u64,
}

impl Suggester<'_> {
    fn offer(&mut self) {
        let shared = self.context.shared;
        let Swaps { trial, score, .. } = &mut self.swaps;
        let floor = shared.cutoff.get().map_or(f64::NEG_INFINITY, |entry| entry.gain.to_f64());
        if score.violation == 0.0 && score.gain > floor {
            // The same selection may come again, and seem better by a rounding.
            if score.gain - floor > 1e-9 * score.gain.abs() {
                self.last_success = trial.effort;
            }
            let mut picks = trial.picks.clone();
            picks.sort_unstable();
            trial.effort += 2000 + 30 * (picks.len() * (1 + shared.model.constraints.len())) as u64;
            if let Some(entry) = shared.model.entry(picks) {
                shared.keeper.offer(entry);
            }
        }
    }
}

impl Shortcut for Suggester<'_> {
    fn spent(&self) -> u64 {
        self.swaps.trial.effort
    }

    fn pace(&self) -> f64 {
        let is_linear = self.context.relaxation.is_some();
        let usual = if is_linear { pace::SWAPS_BESIDE_DEEPENING } else { pace::SWAPS };
        usual * pace::freshness(self.spent(), self.last_success, self.context.engine.threads())
    }

    fn advance(&mut self, grant: Grant, _: Heartbeat) -> Result<Turn> {
        while self.spent() < grant.total {
            self.context.engine.stop.check()?;
            if !self.swaps.step() {
                self.offer();
                self.swaps.shake();
            }
        }
        self.offer();
        Ok(if grant.total < MOST_EFFORT.min(self.context.allowance) {
            Turn::Unfinished
        } else {
            Turn::Spent
        })
    }
}

//! Takes a search's findings as they come.
//!
//! Counts and tallies are added up here, exactly once for each span. Listed matches go to the observer and to
//! the checkpoint in the tree's order.

use super::observer::{Observer, Status};
use super::outcome::Presenter;
use crate::Result;
use crate::engine::job::Collector;
use crate::engine::span::Span;
use crate::search::goals::{Aim, Findings, records};
use crate::search::plan::ledger::Recorder;
use crate::search::plan::shortcut::Solution;
use crate::search::plan::walking::Walking;
use crate::search::store::file::File;
use crate::search::store::state::State;
use num_bigint::BigUint;
use std::ops::ControlFlow::{self, Break, Continue};

/// Adds the findings to the state, and saves it.
pub(crate) struct Gatherer<'a> {
    pub walk: &'a dyn Walking,
    pub most_recent: usize,
    pub presenter: Presenter,
    pub state: State,
    pub file: Option<&'a mut File>,
    pub observer: &'a mut dyn Observer,
    /// The share of its work that the furthest shortcut has done.
    pub unsaved: f64,
}

impl Recorder for Gatherer<'_> {
    fn note_progress(&mut self, share: f64) {
        self.unsaved = share;
    }

    fn adopt(&mut self, solution: Solution) -> Result<()> {
        let state = &mut self.state;
        match self.walk.own(solution) {
            Solution::Count(matches) => state.matches = matches,
            Solution::Tally(tally) => {
                state.matches = tally.0.values().sum();
                state.tally = tally;
            }
            Solution::Matches(matches) => {
                let mut findings = Findings::default();
                let given = usize::try_from(&state.matches).unwrap_or(usize::MAX);
                for picks in matches.iter().skip(given) {
                    self.walk.keeper().take(picks, &mut findings);
                }
                return self.accept(Span::whole_tree().remove(0), findings).map(drop);
            }
            Solution::Kept => {}
        }
        Ok(())
    }
}

impl Gatherer<'_> {
    pub fn save(&mut self, remaining: &[Span]) -> Result<()> {
        self.walk.keeper().check_size()?;
        self.state.remaining = remaining.to_vec();
        self.state.kept = self.walk.keeper().kept(usize::MAX);
        self.file.as_mut().map_or(Ok(()), |file| file.save(&self.state))
    }
}

impl Collector<Findings> for Gatherer<'_> {
    fn accept(&mut self, _: Span, findings: Findings) -> Result<ControlFlow<()>> {
        self.state.evaluated += u128::from(findings.evaluated);
        self.state.matches += findings.matches + findings.tally.0.values().sum::<BigUint>();
        self.state.tally.absorb(findings.tally)?;
        let Aim::All { limit } = self.state.outline.aim else { return Ok(Continue(())) };
        let mut unread = &findings.records[..];
        let mut flow = Continue(());
        let limit = BigUint::from(limit);
        while flow.is_continue()
            && let Some(picks) = records::decode(&mut unread)?
        {
            self.state.matches += 1u32;
            flow = self.observer.found(self.presenter.of_items(&picks)?)?;
            if self.state.matches >= limit {
                flow = Break(());
            }
        }
        if let Some(file) = &mut self.file {
            let given = &findings.records[..findings.records.len() - unread.len()];
            file.append(&mut self.state, given, self.most_recent)?;
        }
        Ok(flow)
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        self.walk.keeper().check_size()?;
        if self.file.as_ref().is_some_and(|file| file.is_due()) {
            self.save(remaining)?;
        }
        let walk = self.walk;
        let aim = self.state.outline.aim;
        let unsaved = self.unsaved;
        self.observer.progress(&Status { walk, aim, remaining, unsaved })
    }
}

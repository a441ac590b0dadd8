//! Runs a search from its start or its checkpoint to its end or a stop.

use super::bounds::ordering;
use super::bounds::prices::Relaxation;
use super::goals::{Findings, all};
use super::model::{Aim, Model};
use super::observer::{Observer, Status};
use super::outcome::{Outcome, Presenter};
use super::settings::Settings;
use super::store::file::File;
use super::store::state::State;
use super::walk::dealer::{Dealing, Shard};
use super::walk::job::Walk;
use super::walk::prepared::{Course, Prepared};
use crate::engine::job::Collector;
use crate::engine::signals::Stop;
use crate::engine::span::Span;
use crate::{Checkpoint, Engine, Result};
use num_bigint::BigUint;
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::{Duration, Instant};

/// How long past its deadline a search may take to prepare. One that is ready by then has an
/// outcome to show, even if it is empty.
const PREPARATION: Duration = Duration::from_millis(300);

/// How a model is to be searched.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub settings: Settings,
    pub shard: Shard,
    pub checkpoint: Option<Checkpoint>,
}

/// Walks some spans on this machine or on many, and returns those left undone.
pub(super) type Driver<'a> =
    &'a dyn for<'w> Fn(&Engine, &'w Walk<'w>, Vec<Span>, &mut Gatherer) -> Result<Vec<Span>>;

/// The engine's stop, as it applies to preparing.
pub(super) fn preparation(engine: &Engine) -> Stop {
    engine.stop.postponed(PREPARATION)
}

impl Run {
    pub fn go(
        &self,
        model: &Model,
        engine: &Engine,
        observer: &mut dyn Observer,
        drive: Driver,
    ) -> Result<Outcome> {
        let (stop, opening) = (preparation(engine), Instant::now());
        let open = |checkpoint| {
            File::open(checkpoint, model, self.shard, &mut |text| observer.warning(text))
        };
        let (mut file, saved) = self.checkpoint.as_ref().map(open).transpose()?.unzip();
        // A resumed run must get further than the last, so catching up is not on its clock.
        let catching_up = opening.elapsed();
        let stop = stop.postponed(catching_up);

        let relaxation = Relaxation::new(model, &stop)?;
        let mut state = saved.flatten().unwrap_or_else(|| {
            let (order, dealing) = (
                ordering::choose(model, &relaxation),
                Dealing::for_space(&model.outline.space, &self.settings),
            );
            State::new(model, Course { order, shard: self.shard, dealing })
        });
        let prepare =
            || Prepared::new(model, &relaxation, state.course.clone(), self.settings, &stop);
        let shared = (!state.is_complete()).then(prepare).transpose()?;
        observer.start(&model.outline)?;

        let (presenter, replaying) = (Presenter::new(&state), Instant::now());
        if let Some(file) = &mut file {
            // A folder that cannot be written should fail now, not hours in.
            if file.is_stale() {
                file.save(&state)?;
            }
            let mut records = file.records(&state)?;
            while let Some(picks) = all::decode(&mut records)? {
                if stop.token.is_cancelled()
                    || observer.found(presenter.of_items(&picks)?)?.is_break()
                {
                    return Ok(Outcome::cut_short(state));
                }
            }
        }
        let Some(shared) = shared else { return Ok(Outcome::new(state, 1.0)) };
        state.kept.drain(..).for_each(|entry| shared.keeper.offer(entry));
        let mut engine = engine.clone();
        engine.stop = engine.stop.postponed(catching_up + replaying.elapsed());

        let spans = state.remaining.clone();
        let mut gatherer = Gatherer { shared: &shared, presenter, state, file, observer };
        let remaining = drive(&engine, &Walk::new(&shared), spans, &mut gatherer)?;
        gatherer.save(&remaining)?;
        Ok(Outcome::new(
            gatherer.state,
            Status { shared: &shared, remaining: &remaining }.settled(),
        ))
    }
}

/// Adds the findings to the state, and saves it.
pub(super) struct Gatherer<'a> {
    shared: &'a Prepared<'a>,
    presenter: Presenter,
    state: State,
    file: Option<File>,
    observer: &'a mut dyn Observer,
}

impl Gatherer<'_> {
    fn save(&mut self, remaining: &[Span]) -> Result<()> {
        (self.state.remaining, self.state.kept) =
            (remaining.to_vec(), self.shared.keeper.kept(usize::MAX));
        self.file.as_mut().map_or(Ok(()), |file| file.save(&self.state))
    }
}

impl Collector<Findings> for Gatherer<'_> {
    fn accept(&mut self, _: Span, findings: Findings) -> Result<ControlFlow<()>> {
        self.state.evaluated += u128::from(findings.evaluated);
        self.state.matches += findings.matches;
        let Aim::All { limit } = self.state.outline.aim else { return Ok(Continue(())) };
        let (mut unread, mut flow, limit) =
            (&findings.records[..], Continue(()), BigUint::from(limit));
        while flow.is_continue()
            && let Some(picks) = all::decode(&mut unread)?
        {
            self.state.matches += 1u32;
            flow = self.observer.found(self.presenter.of_items(&picks)?)?;
            if self.state.matches >= limit {
                flow = Break(());
            }
        }
        if let Some(file) = &mut self.file {
            let given = &findings.records[..findings.records.len() - unread.len()];
            file.append(&mut self.state, given, self.shared.settings.most_recent)?;
        }
        Ok(flow)
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        if self.file.as_ref().is_some_and(File::is_due) {
            self.save(remaining)?;
        }
        self.observer.progress(&Status { shared: self.shared, remaining })
    }
}

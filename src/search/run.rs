//! Runs a search from its start or its checkpoint to its end or a stop.

use super::bounds::prices::Relaxation;
use super::gather::Gatherer;
use super::goals::all;
use super::model::{Aim, Model};
use super::observer::{Observer, Status};
use super::outcome::{Outcome, Presenter};
use super::plan::ledger as race;
use super::plan::settings::Settings;
use super::shortcuts::{Attempt, Context, Pulse};
use super::store::file::File;
use super::store::state::State;
use super::tree::course;
use super::tree::dealer::Shard;
use super::walk::job::Walk;
use super::walk::prepared::Prepared;
use crate::engine::signals::Stop;
use crate::engine::span::Span;
use crate::{Checkpoint, Engine, ErrorKind, Result};
use std::time::{Duration, Instant};

/// The most effort for shortcuts in a search that shards or ranks share, since each repeats it or waits.
const SHARED_ALLOWANCE: f64 = 1e10;

/// How long past its deadline a search may take to prepare. One that is ready by then has an
/// outcome to show, even if it is empty.
const PREPARATION: Duration = Duration::from_millis(300);

/// How a model is to be searched.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub settings: Settings,
    pub shard: Shard,
    pub checkpoint: Option<Checkpoint>,
    /// Whether other ranks wait to help.
    pub has_helpers: bool,
}

/// Walks some spans on this machine or on many, and returns those left undone.
pub(super) type Driver<'a> =
    &'a dyn for<'w> Fn(&Engine, &'w Walk<'w>, Vec<Span>, &mut Gatherer) -> Result<Vec<Span>>;

/// The engine's stop, as it applies to preparing.
pub(super) fn preparation(engine: &Engine) -> Stop {
    engine.stop.postponed(PREPARATION)
}

/// One run's means.
struct Session<'a> {
    run: &'a Run,
    engine: Engine,
    file: Option<File>,
    observer: &'a mut dyn Observer,
    drive: Driver<'a>,
    has_started: bool,
}

impl Run {
    pub fn go(
        &self,
        mut model: Model,
        engine: &Engine,
        observer: &mut dyn Observer,
        drive: Driver,
    ) -> Result<Outcome> {
        let opening = Instant::now();
        let open = |checkpoint| {
            File::open(checkpoint, &mut model, self.shard, &mut |text| observer.warning(text))
        };
        let (file, saved) = self.checkpoint.as_ref().map(open).transpose()?.unzip();
        let (mut session, saved) = (
            Session {
                run: self,
                engine: engine.clone(),
                file,
                observer,
                drive,
                has_started: false,
            },
            saved.flatten(),
        );
        session.excuse(opening);
        if saved.is_none() {
            course::narrow(&mut model, self.shard, &self.settings);
        }
        saved.iter().flat_map(|state| &state.earlier).for_each(|entry| model.avoid(entry.clone()));
        let mut outcome = session.search(&model, saved, 0)?;
        // Results that must differ are found one after another.
        while let (Aim::Varied { top, .. }, true) = (model.outline.aim, outcome.is_complete())
            && let Some(best) =
                outcome.state.kept.first().filter(|_| model.earlier.len() as u64 + 1 < top)
        {
            model.avoid(best.clone());
            match session
                .engine
                .stop
                .check()
                .and_then(|()| session.search(&model, None, outcome.evaluated()))
            {
                Err(error) if error.kind() == ErrorKind::Cancelled => {
                    return Ok(Outcome::cut_short(outcome.state));
                }
                next => outcome = next?,
            }
        }
        Ok(outcome)
    }
}

/// Passes the beat of a shortcut's own search on to the main one.
struct Relay<'a>(Pulse<'a>);

impl Observer for Relay<'_> {
    fn progress(&mut self, _: &Status) -> Result<()> {
        (self.0)()
    }
}

/// The best match of a model that a shortcut has made, on this machine and unsaved.
fn solve(
    model: &Model,
    (settings, most_effort): (&Settings, u64),
    engine: &Engine,
    pulse: Pulse,
) -> Result<Attempt> {
    // There are many such searches, so each gets small tables.
    let settings = Settings {
        tail_bytes: settings.tail_bytes / 64,
        memory: settings.memory / 2,
        most_effort,
        ..*settings
    };
    let run = Run { settings, shard: Shard::WHOLE, checkpoint: None, has_helpers: false };
    let drive: Driver = &|engine, walk, spans, gatherer| engine.run(&walk, spans, gatherer);
    let mut session = Session {
        run: &run,
        engine: engine.clone(),
        file: None,
        observer: &mut Relay(pulse),
        drive,
        has_started: true,
    };
    let mut outcome = session.search(model, None, 0)?;
    engine.stop.check()?;
    Ok(match outcome.is_complete() {
        true => Attempt::Finished(outcome.state.kept.pop(), outcome.evaluated() as u64 / 4),
        false => Attempt::Unfinished,
    })
}

impl Session<'_> {
    /// A resumed run must get further than the last, so catching up is not on its clock.
    fn excuse(&mut self, since: Instant) {
        self.engine.stop = self.engine.stop.postponed(since.elapsed());
    }

    /// Gives the observer the saved matches, and says whether it took them all.
    fn replay(&mut self, state: &State) -> Result<bool> {
        let (Some(file), presenter, start) =
            (&mut self.file, Presenter::new(state), Instant::now())
        else {
            return Ok(true);
        };
        // A folder that cannot be written should fail now, not hours in.
        if file.is_stale() {
            file.save(state)?;
        }
        let mut records = file.records(state)?;
        while let Some(picks) = all::decode(&mut records)? {
            if self.engine.stop.token.is_cancelled()
                || self.observer.found(presenter.of_items(&picks)?)?.is_break()
            {
                return Ok(false);
            }
        }
        self.excuse(start);
        Ok(true)
    }

    fn search(&mut self, model: &Model, saved: Option<State>, evaluated: u128) -> Result<Outcome> {
        let (Run { settings, shard, has_helpers, .. }, stop) =
            (self.run, preparation(&self.engine));
        let relaxation = Relaxation::new(model, settings, &stop)?;
        let relaxation = relaxation.as_ref();
        let mut state = saved.unwrap_or_else(|| {
            State::new(model, course::choose(model, relaxation, *shard, settings), evaluated)
        });
        let prepare = || Prepared::new(model, relaxation, state.course.clone(), *settings, &stop);
        let shared = (!state.is_complete()).then(prepare).transpose()?;
        if !std::mem::replace(&mut self.has_started, true) {
            self.observer.start(&model.outline)?;
            if !self.replay(&state)? {
                return Ok(Outcome::cut_short(state));
            }
        }
        let Some(shared) = &shared else { return Ok(Outcome::finished(state)) };
        state.kept.drain(..).for_each(|entry| shared.keeper.offer(entry));

        let allowance = if settings.is_forced() { f64::MAX } else { model.scan_effort() / 32.0 };
        let allowance = if *has_helpers || *shard != Shard::WHOLE {
            allowance.min(SHARED_ALLOWANCE)
        } else {
            allowance
        } as u64;
        let (engine, walk, spans, presenter) =
            (&self.engine, Walk::new(shared), state.remaining.clone(), Presenter::new(&state));
        let (file, observer) = (self.file.as_mut(), &mut *self.observer);
        let mut gatherer = Gatherer {
            shared,
            presenter,
            state,
            file,
            observer,
            bound: None,
            unsaved: 0.0,
            method: "",
        };
        let mut remaining = race::race(
            Context {
                shared,
                relaxation,
                engine,
                allowance,
                solve: &|model, effort, pulse| solve(model, (settings, effort), engine, pulse),
            },
            &walk,
            spans,
            &mut gatherer,
        )?;
        if !remaining.is_empty() && walk.effort() < settings.most_effort {
            walk.allow(settings.most_effort - walk.effort());
            remaining = (self.drive)(engine, &walk, remaining, &mut gatherer)?;
        }
        gatherer.save(&remaining)?;
        let Gatherer { state, bound, method, .. } = gatherer;
        let bound = (!remaining.is_empty())
            .then(|| bound.into_iter().chain(shared.proved_bound()).min())
            .flatten();
        let (settled, method) = (
            Status { shared, remaining: &remaining, unsaved: 0.0 }.settled(),
            if method.is_empty() { shared.method() } else { method },
        );
        Ok(Outcome { settled, bound, method, ..Outcome::finished(state) })
    }
}

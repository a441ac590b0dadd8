//! Runs a search from its start or its checkpoint to its end or a stop.

use super::gather::Gatherer;
use super::observer::{Observer, Status};
use super::outcome::{Outcome, Presenter};
use crate::engine::signals::Stop;
use crate::engine::span::Span;
use crate::search::goals::{Aim, Entry, records};
use crate::search::placed;
use crate::search::placed::model::definition::Placed;
use crate::search::plan::accounts::Accounts;
use crate::search::plan::ledger::{self, Ledger};
use crate::search::plan::method::Verdicts;
use crate::search::plan::settings::Settings;
use crate::search::plan::shortcut::{Answer, Grant, Pulse, Shortcut};
use crate::search::plan::walking::Walking;
use crate::search::plan::{explanation, planner};
use crate::search::selections::bounds::prices::Relaxation;
use crate::search::selections::course;
use crate::search::selections::methods::Context;
use crate::search::selections::methods::rewrites::pool::Pool;
use crate::search::selections::model::Model;
use crate::search::selections::walk::job::Walk;
use crate::search::selections::walk::prepared::Prepared;
use crate::search::store::course::{Course, Dealing, Shard};
use crate::search::store::file::File;
use crate::search::store::order::Order;
use crate::search::store::state::State;
use crate::{Checkpoint, Engine, ErrorKind, Result};
use std::time::{Duration, Instant};

/// How long past its deadline a search may take to prepare. One that is ready by then has an
/// outcome to show, even if it is empty.
const PREPARATION: Duration = Duration::from_millis(300);

/// How a model is to be searched.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub settings: Settings,
    pub shard: Shard,
    pub checkpoint: Option<Checkpoint>,
    pub explains: bool,
}

/// Walks some spans with the help of other ranks, and returns those left undone.
pub(crate) type Helpers<'a> = &'a dyn Fn(&Engine, Vec<Span>, &mut Gatherer) -> Result<Vec<Span>>;

/// The engine's stop, as it applies to preparing.
pub(crate) fn preparation(engine: &Engine) -> Stop {
    engine.stop.postponed(PREPARATION)
}

/// One run's means.
pub(crate) struct Session<'a> {
    run: &'a Run,
    engine: Engine,
    file: Option<File>,
    observer: &'a mut dyn Observer,
    helpers: Option<Helpers<'a>>,
    has_started: bool,
}

enum Start {
    Saved(Box<State>),
    /// Afresh, with this many selections evaluated by the searches before it.
    After(u128),
    /// Afresh, with these results to beat.
    Against(Vec<Entry>),
}

/// The plan's shortcuts; `None` for one that has found nothing to work with.
type Started<'a> = Vec<(&'static str, Option<Box<dyn Shortcut + 'a>>)>;

/// A plan that has been prepared.
struct Ready<'a> {
    walk: &'a dyn Walking,
    shortcuts: &'a dyn Fn() -> Started<'a>,
    verdicts: &'a Verdicts,
    accounts: &'a Accounts,
    /// The question as the model reads it.
    question: &'a dyn Fn() -> Vec<(&'static str, String)>,
}

impl Run {
    pub fn new(settings: Settings) -> Self {
        Self { settings, shard: Shard::WHOLE, checkpoint: None, explains: false }
    }

    pub fn session<'a>(
        &'a self,
        engine: &Engine,
        observer: &'a mut dyn Observer,
        helpers: Option<Helpers<'a>>,
    ) -> Session<'a> {
        Session {
            run: self,
            engine: engine.clone(),
            file: None,
            observer,
            helpers,
            has_started: false,
        }
    }
}

/// Passes the beat of a shortcut's own search on to the main one.
struct Relay<'a>(Pulse<'a>);

impl Observer for Relay<'_> {
    fn progress(&mut self, _: &Status) -> Result<()> {
        (self.0)()
    }
}

/// Searches a model that a shortcut has made, on this machine and unsaved.
fn solve(
    (model, rivals): (&Model, Vec<Entry>),
    settings: Settings,
    engine: &Engine,
    pulse: Pulse,
) -> Result<Option<Answer>> {
    let outcome = Run::new(settings)
        .session(engine, &mut Relay(pulse), None)
        .search(model, Start::Against(rivals))?;
    engine.stop.check()?;
    let (is_complete, State { kept, matches, tally, .. }) = (outcome.is_complete(), outcome.state);
    let effort = outcome.accounts.iter().map(|each| each.1.effort).sum();
    Ok(is_complete.then_some(Answer { kept, matches, tally, effort }))
}

impl Session<'_> {
    pub fn selections(mut self, mut model: Model) -> Result<Outcome> {
        let Run { settings, shard, checkpoint, .. } = self.run;
        let opening = Instant::now();
        let open = |checkpoint| {
            File::open(checkpoint, &mut model, *shard, &mut |text| self.observer.warning(text))
        };
        let (file, saved) = checkpoint.as_ref().map(open).transpose()?.unzip();
        let saved = saved.flatten();
        self.file = file;
        self.excuse(opening);
        if saved.is_none() {
            course::narrow(&mut model, *shard, settings);
        }
        saved.iter().flat_map(|state| &state.earlier).for_each(|entry| model.avoid(entry.clone()));
        let mut outcome =
            self.search(&model, saved.map_or(Start::After(0), |state| Start::Saved(state.into())))?;
        let mut pool = Pool::default();
        // Results that must differ are found one after another.
        while let (Aim::Varied { top, .. }, true) = (model.outline.aim, outcome.is_complete())
            && let Some(best) =
                outcome.state.kept.first().filter(|_| model.earlier.len() as u64 + 1 < top)
        {
            model.avoid(best.clone());
            match self
                .engine
                .stop
                .check()
                .and_then(|()| self.next_result(&model, &mut pool, &outcome))
            {
                Err(error) if error.kind() == ErrorKind::Cancelled => {
                    self.file.as_mut().map_or(Ok(()), |file| file.save(&outcome.state))?;
                    return Ok(Outcome::cut_short(outcome.state));
                }
                next => outcome = next?,
            }
        }
        self.file
            .as_mut()
            .filter(|_| !model.earlier.is_empty())
            .map_or(Ok(()), |file| file.save(&outcome.state))?;
        Ok(outcome)
    }

    /// The best match that differs from those before it: from the pool, or else by a search of its own.
    fn next_result(&mut self, model: &Model, pool: &mut Pool, last: &Outcome) -> Result<Outcome> {
        let (settings, engine) = (&self.run.settings, &self.engine);
        let search = |model: &Model, effort| {
            solve((model, Vec::new()), settings.for_part(effort), engine, &mut || Ok(()))
        };
        let Some(best) = (settings.prune).then(|| pool.next(model, &search)).transpose()?.flatten()
        else {
            return self.search(model, Start::After(last.evaluated()));
        };
        let state =
            State::new(model, last.state.course.clone(), last.evaluated()).finished_with(best);
        self.file.as_mut().filter(|file| file.is_due()).map_or(Ok(()), |file| file.save(&state))?;
        Ok(Outcome { method: "a pool of good matches", ..Outcome::finished(state) })
    }

    fn search(&mut self, model: &Model, start: Start) -> Result<Outcome> {
        let (Run { settings, shard, .. }, stop) = (self.run, preparation(&self.engine));
        // Shards need the prices to agree on a tree.
        let is_priced = !model.is_mere_table() || *shard != Shard::WHOLE;
        let relaxation = if is_priced { Relaxation::new(model, settings, &stop)? } else { None };
        let relaxation = relaxation.as_ref();
        let fresh = |evaluated| {
            State::new(model, course::choose(model, relaxation, *shard, settings), evaluated)
        };
        let state = match start {
            Start::Saved(state) => *state,
            Start::After(evaluated) => fresh(evaluated),
            Start::Against(rivals) => {
                let mut state = fresh(0);
                state.kept = rivals;
                state
            }
        };
        if state.is_complete() {
            return self.repeat(state);
        }
        let plan = planner::selections(model, settings);
        let bounds = (plan.verdicts, &plan.bounds[..]);
        let shared =
            &Prepared::new(model, relaxation, state.course.clone(), bounds, *settings, &stop)?;
        let Some(engine) = &self.start(&state)? else { return Ok(Outcome::cut_short(state)) };
        state.kept.iter().for_each(|entry| shared.keeper.offer(entry.clone()));
        let solve = &|model: &Model, rivals, effort, pulse: Pulse| {
            solve((model, rivals), settings.for_part(effort), engine, pulse)
        };
        let context = Context {
            shared,
            relaxation,
            engine,
            allowance: self.allowance(model.scan_effort()),
            solve,
        };
        let ready = Ready {
            walk: &Walk::new(shared),
            shortcuts: &|| {
                plan.shortcuts.iter().map(|&(name, start)| (name, start(context))).collect()
            },
            verdicts: &shared.verdicts,
            accounts: &shared.accounts,
            question: &|| explanation::selections(model),
        };
        self.carry_out(ready, state)
    }

    pub fn placed(mut self, model: &Placed) -> Result<Outcome> {
        let (Run { settings, shard, checkpoint, .. }, opening) = (self.run, Instant::now());
        let open = |checkpoint| {
            let warn = &mut |text: &str| self.observer.warning(text);
            File::open_placed(checkpoint, (&model.outline, &model.fingerprint), *shard, warn)
        };
        let (file, saved) = checkpoint.as_ref().map(open).transpose()?.unzip();
        self.file = file;
        self.excuse(opening);
        let course = Course {
            order: Order::of(model.outline.free_rows().into_iter()),
            shard: *shard,
            dealing: Dealing::Estimated,
        };
        let state = saved
            .flatten()
            .unwrap_or_else(|| State::fresh(model.outline.clone(), &model.fingerprint, course));
        if state.is_complete() {
            return self.repeat(state);
        }
        let plan = planner::placed(model, settings);
        let shared = &placed::walk::prepared::Shared::new(model, *shard, plan.verdicts, *settings);
        let Some(engine) = &self.start(&state)? else { return Ok(Outcome::cut_short(state)) };
        state.kept.iter().for_each(|entry| shared.keeper.offer(entry.clone()));
        let solve = &|model: &Model, rivals, effort, pulse: Pulse| {
            solve((model, rivals), settings.for_part(effort), engine, pulse)
        };
        let context = placed::walk::prepared::Context {
            shared,
            engine,
            allowance: self.allowance(model.scan_effort()),
            solve,
        };
        let ready = Ready {
            walk: &placed::walk::job::Walk::new(shared),
            shortcuts: &|| {
                plan.shortcuts.iter().map(|&(name, start)| (name, start(context))).collect()
            },
            verdicts: &shared.verdicts,
            accounts: &shared.accounts,
            question: &|| model.describe(),
        };
        self.carry_out(ready, state)
    }

    fn allowance(&self, scan_effort: f64) -> u64 {
        let is_shared = self.helpers.is_some() || self.run.shard != Shard::WHOLE;
        ledger::allowance(scan_effort, &self.run.settings, is_shared)
    }

    /// A resumed run must get further than the last, so catching up is not on its clock.
    fn excuse(&mut self, since: Instant) {
        self.engine.stop = self.engine.stop.postponed(since.elapsed());
    }

    /// The outcome of a search that has nothing left to do.
    fn repeat(&mut self, state: State) -> Result<Outcome> {
        let is_whole = self.start(&state)?.is_some();
        if self.run.explains {
            self.observer.explanation("no method is needed: nothing is left to search");
        }
        Ok(if is_whole { Outcome::finished(state) } else { Outcome::cut_short(state) })
    }

    /// Tells the observer of the start, and gives it the saved matches. If it takes them all, returns
    /// the engine to go on with.
    fn start(&mut self, state: &State) -> Result<Option<Engine>> {
        if std::mem::replace(&mut self.has_started, true) {
            return Ok(Some(self.engine.clone()));
        }
        self.observer.start(&state.outline)?;
        if let Some(file) = &mut self.file {
            let (presenter, start) = (Presenter::new(state), Instant::now());
            // A folder that cannot be written should fail now, not hours in.
            if file.is_stale() {
                file.save(state)?;
            }
            let mut records = file.records(state)?;
            while let Some(picks) = records::decode(&mut records)? {
                if self.engine.stop.token.is_cancelled()
                    || self.observer.found(presenter.of_items(&picks)?)?.is_break()
                {
                    return Ok(None);
                }
            }
            self.excuse(start);
        }
        Ok(Some(self.engine.clone()))
    }

    fn carry_out(&mut self, ready: Ready, state: State) -> Result<Outcome> {
        let (Ready { walk, accounts, .. }, Run { settings, explains, .. }) = (&ready, self.run);
        let (walk, accounts, engine) = (*walk, *accounts, &self.engine);
        let started = (*explains && state.earlier.len() <= 1).then(ready.shortcuts);
        if let Some(started) = &started {
            let mut verdicts = ready.verdicts.clone();
            started
                .iter()
                .filter(|each| each.1.is_none())
                .for_each(|each| verdicts.withdraw(each.0));
            self.observer.explanation(&explanation::plan(
                &state.outline,
                &(ready.question)(),
                &verdicts,
            ));
        }
        let (spans, presenter, most_recent) =
            (state.remaining.clone(), Presenter::new(&state), settings.most_recent);
        let (file, observer) = (self.file.as_mut(), &mut *self.observer);
        let mut gatherer =
            Gatherer { walk, most_recent, presenter, state, file, observer, unsaved: 0.0 };
        let mut ledger = Ledger::new(settings, accounts);
        let mut spans = ledger.lead_off(engine, spans, &mut gatherer)?;
        if !spans.is_empty() {
            for (name, shortcut) in started.unwrap_or_else(ready.shortcuts) {
                ledger
                    .shortcuts
                    .extend(shortcut.map(|shortcut| (name, shortcut, Grant::default())));
            }
            spans = ledger.run(engine, spans, &mut gatherer)?;
        }
        ledger.shortcuts.clear();
        let left = settings.most_effort.saturating_sub(walk.meter().spent());
        if !spans.is_empty() && left > 0 {
            spans = match self.helpers {
                Some(helpers) => helpers(engine, spans, &mut gatherer)?,
                None => walk.run(engine, spans, left, &mut gatherer)?,
            };
        }
        gatherer.save(&spans)?;
        let bound = (!spans.is_empty())
            .then(|| ledger.bound.into_iter().chain(walk.bound()).min())
            .flatten();
        let (method, accounts) = (ledger.finisher.unwrap_or(walk.method()), accounts.all().clone());
        if *explains && gatherer.state.earlier.len() <= 1 {
            gatherer
                .observer
                .explanation(&explanation::accounts(&accounts, spans.is_empty().then_some(method)));
        }
        Ok(Outcome {
            settled: (1.0 - walk.share(&spans)).max(0.0),
            bound,
            method,
            accounts,
            ..Outcome::finished(gatherer.state)
        })
    }
}

//! One run of a search, for any space: question, model, plan, search, outcome.
//!
//! [`Session::answer`] compiles the question and opens its checkpoint. [`Session::search`] chooses the tree
//! and has the space prepare its methods. [`Session::carry_out`] lets them take turns until the end or a stop.

use super::gather::Gatherer;
use super::observer::{Observer, Status};
use super::outcome::{Outcome, Presenter};
use super::pool::{self, Pool};
use super::ranks::{self, Ranks};
use super::space::{Ready, Space};
use crate::engine::signals::Stop;
use crate::search::goals::{Aim, Entry, records};
use crate::search::language::data::source::Source;
use crate::search::language::question::{Goal, Question};
use crate::search::plan::explanation;
use crate::search::plan::ledger::{self, Ledger};
use crate::search::plan::settings::Settings;
use crate::search::plan::shortcut::{Found, Heartbeat, Means, Started};
use crate::search::plan::walking::Walking;
use crate::search::store::course::{Course, Shard};
use crate::search::store::file::File;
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

impl Run {
    pub fn new(settings: Settings) -> Self {
        Self { settings, shard: Shard::WHOLE, checkpoint: None, explains: false }
    }
}

pub(crate) struct Session<'a> {
    run: &'a Run,
    engine: Engine,
    file: Option<File>,
    observer: &'a mut dyn Observer,
    ranks: Option<&'a Ranks>,
    has_started: bool,
}

enum Start {
    Saved(Box<State>),
    /// Afresh, with this many objects evaluated by the searches before it.
    After(u128),
    /// Afresh, with these results to beat.
    Against(Vec<Entry>),
}

/// Passes the heartbeat of a search inside a search on to the outer one.
struct Relay<'a>(Heartbeat<'a>);

impl Observer for Relay<'_> {
    fn progress(&mut self, _: &Status) -> Result<()> {
        (self.0)()
    }
}

/// Searches a model that a method has made, on this machine and unsaved, as if `rivals` were matches of
/// it. Returns `None` if the settings' effort was not enough.
pub(crate) fn solve(
    model: &impl Space,
    rivals: Vec<Entry>,
    settings: Settings,
    engine: &Engine,
    heartbeat: Heartbeat,
) -> Result<Option<Found>> {
    let run = Run::new(settings);
    let mut relay = Relay(heartbeat);
    let outcome =
        Session::new(&run, engine, &mut relay, None).search(model, Start::Against(rivals))?;
    engine.stop.check()?;
    if !outcome.is_complete() {
        return Ok(None);
    }
    let effort = outcome.accounts.iter().map(|(_, account)| account.effort).sum();
    let State { kept, matches, tally, .. } = outcome.state;
    Ok(Some(Found { kept, matches, tally, effort }))
}

fn fresh_state(model: &impl Space, course: Course, evaluated: u128) -> State {
    let state = State::new(model.outline().clone(), &model.fingerprint(), course);
    State { evaluated, earlier: model.earlier().to_vec(), ..state }
}

impl<'a> Session<'a> {
    pub fn new(
        run: &'a Run,
        engine: &Engine,
        observer: &'a mut dyn Observer,
        ranks: Option<&'a Ranks>,
    ) -> Self {
        Self { run, engine: engine.clone(), file: None, observer, ranks, has_started: false }
    }

    pub fn answer<S: Space>(
        mut self,
        items: &dyn Source,
        question: &Question,
        goal: &Goal,
    ) -> Result<Outcome> {
        let mut warnings = Vec::new();
        let model = S::compile(items, question, goal, &self.preparation(), &mut warnings);
        // A warning may explain an error, so it is given first.
        for warning in items.take_warnings().iter().chain(&warnings) {
            self.observer.warning(warning);
        }
        let mut model = model?;
        let start = self.open(&mut model)?;
        let outcome = self.search(&model, start)?;
        match model.outline().aim {
            Aim::Varied { top, .. } => self.vary(model, top, outcome),
            _ => Ok(outcome),
        }
    }

    /// Opens the checkpoint, if there is to be one, and fits the model to where the search starts.
    fn open(&mut self, model: &mut impl Space) -> Result<Start> {
        let Run { settings, shard, checkpoint, .. } = self.run;
        if let Some(checkpoint) = checkpoint {
            let opening = Instant::now();
            let fingerprint = model.fingerprint();
            let warn = &mut |text: &str| self.observer.warning(text);
            let adopt = |state: &mut State| model.resume(state);
            let (file, saved) = File::open(checkpoint, fingerprint, *shard, adopt, warn)?;
            self.file = Some(file);
            self.postpone_deadline(opening);
            if let Some(state) = saved {
                for result in &state.earlier {
                    model.avoid(result.clone());
                }
                return Ok(Start::Saved(state.into()));
            }
        }
        model.narrow(*shard, settings);
        Ok(Start::After(0))
    }

    /// Finds results that must differ one after another, until there are `top` of them or no more.
    fn vary(mut self, mut model: impl Space, top: u64, mut outcome: Outcome) -> Result<Outcome> {
        let mut pool = Pool::default();
        while outcome.is_complete()
            && let Some(latest) = outcome.state.kept.first()
            && let wanted @ 1.. = top.saturating_sub(model.earlier().len() as u64 + 1)
        {
            model.avoid(latest.clone());
            match self.next_result(&model, wanted, &mut pool, &outcome) {
                Err(error) if error.kind() == ErrorKind::Cancelled => {
                    self.save(&outcome.state)?;
                    return Ok(Outcome::cut_short(outcome.state));
                }
                next => outcome = next?,
            }
        }
        if !model.earlier().is_empty() {
            self.save(&outcome.state)?;
        }
        Ok(outcome)
    }

    /// The best match that differs from those before it: from the pool, or else by a search of its own.
    fn next_result<S: Space>(
        &mut self,
        model: &S,
        wanted: u64,
        pool: &mut Pool,
        last: &Outcome,
    ) -> Result<Outcome> {
        self.engine.stop.check()?;
        let settings = &self.run.settings;
        let search = |model: &S, effort| {
            solve(model, Vec::new(), settings.for_part(effort), &self.engine, &mut || Ok(()))
        };
        let pooled = if settings.prune { pool.next(model, wanted, &search)? } else { None };
        let Some(best) = pooled else {
            return self.search(model, Start::After(last.evaluated()));
        };
        let state = fresh_state(model, last.state.course.clone(), last.evaluated());
        let state = state.finished_with(best);
        if self.file.as_ref().is_some_and(File::is_due) {
            self.save(&state)?;
        }
        Ok(Outcome { method: pool::NAME, ..Outcome::finished(state) })
    }

    fn search(&mut self, model: &impl Space, start: Start) -> Result<Outcome> {
        let Run { settings, shard, .. } = self.run;
        let stop = self.preparation();
        let relaxation = model.relax(*shard, settings, &stop)?;
        let fresh =
            |evaluated| fresh_state(model, model.course(&relaxation, *shard, settings), evaluated);
        let state = match start {
            Start::Saved(state) => *state,
            Start::After(evaluated) => fresh(evaluated),
            Start::Against(rivals) => State { kept: rivals, ..fresh(0) },
        };
        if state.is_complete() {
            return self.repeat(state);
        }
        let ready = model.prepare(relaxation, state.course.clone(), *settings, &stop)?;
        if !self.announce(&state)? {
            return Ok(Outcome::cut_short(state));
        }
        self.carry_out(model, &ready, state)
    }

    fn carry_out(
        &mut self,
        model: &impl Space,
        ready: &impl Ready,
        state: State,
    ) -> Result<Outcome> {
        let Run { settings, shard, .. } = self.run;
        let engine = &self.engine;
        let walk = &ready.walk();
        for entry in &state.kept {
            walk.keeper().offer(entry.clone());
        }
        let is_shared = self.ranks.is_some() || *shard != Shard::WHOLE;
        let allowance = ledger::allowance(model.scan_effort(), settings, is_shared);
        let means = Means { engine, settings: *settings, allowance };
        let start_shortcuts = || ready.start_shortcuts(means);

        // Only an explanation needs the shortcuts before the walk has had its first turn.
        let explains = self.run.explains && state.earlier.len() <= 1;
        let started = explains.then(start_shortcuts);
        if let Some(started) = &started {
            self.observer.explanation(&explain_plan(model, ready, started));
        }

        let spans = state.remaining.clone();
        let mut gatherer = Gatherer {
            walk,
            most_recent: settings.most_recent,
            presenter: Presenter::new(&state),
            state,
            file: self.file.as_mut(),
            observer: &mut *self.observer,
            unsaved: 0.0,
        };
        let mut ledger = Ledger::new(walk, engine, settings, ready.accounts());
        let mut spans = ledger.lead_off(model.outline().caps.len(), spans, &mut gatherer)?;
        if !spans.is_empty() {
            spans = ledger.run(started.unwrap_or_else(start_shortcuts), spans, &mut gatherer)?;
        }
        let effort_left = settings.most_effort.saturating_sub(walk.meter().spent());
        if !spans.is_empty() && effort_left > 0 {
            spans = match self.ranks {
                Some(ranks) => ranks::lead(ranks, model, settings, engine, spans, &mut gatherer)?,
                None => walk.run(engine, spans, effort_left, &mut gatherer)?,
            };
        }
        gatherer.save(&spans)?;

        let is_finished = spans.is_empty();
        let bound =
            if is_finished { None } else { ledger.bound.into_iter().chain(walk.bound()).min() };
        let method = ledger.finisher.unwrap_or(walk.method());
        let accounts = ready.accounts().all().clone();
        if explains {
            let text = explanation::accounts(&accounts, is_finished.then_some(method));
            gatherer.observer.explanation(&text);
        }
        let settled = (1.0 - walk.share(&spans)).max(0.0);
        Ok(Outcome { settled, bound, method, accounts, ..Outcome::finished(gatherer.state) })
    }

    /// The outcome of a search that has nothing left to do.
    fn repeat(&mut self, state: State) -> Result<Outcome> {
        let is_whole = self.announce(&state)?;
        if self.run.explains {
            self.observer.explanation("no method is needed: nothing is left to search");
        }
        Ok(if is_whole { Outcome::finished(state) } else { Outcome::cut_short(state) })
    }

    /// Tells the observer of the start, and gives it the saved matches. Returns whether it took them all.
    fn announce(&mut self, state: &State) -> Result<bool> {
        if self.has_started {
            return Ok(true);
        }
        self.has_started = true;
        self.observer.start(&state.outline)?;
        let Some(file) = &mut self.file else { return Ok(true) };
        let presenter = Presenter::new(state);
        let replaying = Instant::now();
        // A folder that cannot be written should fail now, not hours in.
        if file.is_stale() {
            file.save(state)?;
        }
        let mut saved = file.records(state)?;
        while let Some(picks) = records::decode(&mut saved)? {
            let is_cancelled = self.engine.stop.token.is_cancelled();
            if is_cancelled || self.observer.found(presenter.of_items(&picks)?)?.is_break() {
                return Ok(false);
            }
        }
        self.postpone_deadline(replaying);
        Ok(true)
    }

    fn save(&mut self, state: &State) -> Result<()> {
        self.file.as_mut().map_or(Ok(()), |file| file.save(state))
    }

    /// The engine's stop, as it applies to preparing.
    fn preparation(&self) -> Stop {
        self.engine.stop.postponed(PREPARATION)
    }

    /// A resumed run must get further than the last, so catching up is not on its clock.
    fn postpone_deadline(&mut self, since: Instant) {
        self.engine.stop = self.engine.stop.postponed(since.elapsed());
    }
}

fn explain_plan(model: &impl Space, ready: &impl Ready, started: &Started) -> String {
    let mut verdicts = ready.verdicts().clone();
    for (name, shortcut) in started {
        if shortcut.is_none() {
            verdicts.withdraw(name);
        }
    }
    explanation::plan(model.outline(), &model.describe(), &verdicts)
}

//! Runs a search, or merges its shards, while Python watches.

use crate::call::{self, Stopped};
use crate::found::Outcome;
use crate::tables::{Tables, either};
use crate::workers::Workers;
use enumerant::search::{Goal, Items, Objective, Observer, Outline, Search, Selection, Status};
use enumerant::{CancelToken, Checkpoint, Error, ErrorKind, Result};
use pyo3::prelude::*;
use std::ops::ControlFlow::{self, Continue};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

/// How long an interrupted search may take to save its checkpoint.
const TIME_TO_SAVE: Duration = Duration::from_secs(20);
/// How long after its time limit a search that is still reading its tables is given up.
const OVERTIME: Duration = Duration::from_millis(200);

#[derive(FromPyObject)]
enum Units {
    Each(u32),
    Column(String),
}

/// The command's other flags.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Question {
    choose: Option<(u64, u64)>,
    /// "line", "cycle", "places", "into" or "split".
    layout: Option<String>,
    groups: (u64, u64),
    group_sizes: Option<Vec<u64>>,
    explain: bool,
    min_each: Units,
    max_each: Units,
    tests: Vec<String>,
    only: Vec<String>,
    dates: Option<String>,
    matching: Option<String>,
    /// Each with whether it is to be maximised.
    objectives: Vec<(String, bool)>,
    top: u64,
    max_shared: Option<u64>,
    tally: Option<String>,
    count: bool,
    limit: Option<u64>,
    no_prune: bool,
    no_simd: bool,
    memory: Option<u64>,
    time_limit: Option<Duration>,
    checkpoint: Option<PathBuf>,
    checkpoint_every: Option<Duration>,
    shard: (u64, u64),
}

impl Question {
    fn goal(&self) -> Goal {
        let objective = |(text, is_maximized): &(String, bool)| match is_maximized {
            true => Objective::Maximize(text.clone()),
            false => Objective::Minimize(text.clone()),
        };
        match (&self.objectives[..], self.tally.clone()) {
            ([first, second], _) => Goal::Pareto { objectives: [first, second].map(objective) },
            ([(text, true)], _) => Goal::Maximize { objective: text.clone(), top: self.top },
            ([(text, false)], _) => Goal::Minimize { objective: text.clone(), top: self.top },
            (_, Some(statistic)) => Goal::Tally { statistic },
            _ if self.count => Goal::Count,
            _ => Goal::All { limit: self.limit },
        }
    }

    fn search<'a>(&self, items: &'a Items, places: &Items) -> Result<Search<'a>> {
        let mut search = Search::new(items)
            .explain(self.explain)
            .shard(self.shard.0, self.shard.1)
            .prune(!self.no_prune)
            .simd(!self.no_simd);
        search = self
            .choose
            .into_iter()
            .fold(search, |search, (least, most)| search.choose(least..=most));
        search = match (self.layout.as_deref(), &self.group_sizes) {
            (Some("line"), _) => search.arrange_line(),
            (Some("cycle"), _) => search.arrange_cycle(),
            (Some("places"), _) => search.places(places),
            (Some("into"), _) => search.into_places(places),
            (Some(_), Some(sizes)) => search.split_sizes(sizes),
            (Some(_), None) => search.split(self.groups.0..=self.groups.1),
            (None, _) => search,
        };
        search = match &self.min_each {
            Units::Each(units) => search.min_each(*units),
            Units::Column(name) => search.min_from(name),
        };
        search = match &self.max_each {
            Units::Each(units) => search.max_each(*units),
            Units::Column(name) => search.max_from(name),
        };
        if let Some(path) = &self.checkpoint {
            let intervals = self.checkpoint_every.into_iter();
            search =
                search.checkpoint(intervals.fold(Checkpoint::new(path, ""), Checkpoint::every));
        }
        let orders =
            [("day-first", Some(true)), ("month-first", Some(false)), ("year-first", None)];
        search = match either("dates", &self.dates, orders)? {
            Some(Some(day_first)) => search.day_first(day_first),
            Some(None) => search.year_first(),
            None => search,
        };
        let loosely = either("match", &self.matching, [("exact", false), ("loose", true)])?;
        search = loosely.into_iter().fold(search, Search::match_loosely);
        search = self.memory.into_iter().fold(search, Search::memory);
        search = self.max_shared.into_iter().fold(search, Search::max_shared);
        search = self.only.iter().map(String::as_str).fold(search, Search::only);
        Ok(self.tests.iter().map(String::as_str).fold(search, Search::test))
    }
}

/// What the search's thread leaves for the caller's.
#[derive(Default)]
struct News {
    has_started: bool,
    warnings: Vec<String>,
    explanations: Vec<String>,
    /// The share that is settled, and the best so far.
    progress: Option<(f64, Option<f64>)>,
}

#[derive(Clone, Default)]
struct Board(Arc<Mutex<News>>);

impl Board {
    fn news(&self) -> MutexGuard<'_, News> {
        self.0.lock().expect("nothing panics under it")
    }

    /// Calls the watcher's `warn`, `explain` and `show`.
    fn tell(&self, watcher: &Bound<'_, PyAny>) -> PyResult<()> {
        let (warnings, explanations, progress) = {
            let News { warnings, explanations, progress, .. } = &mut *self.news();
            (std::mem::take(warnings), std::mem::take(explanations), progress.take())
        };
        explanations
            .iter()
            .try_for_each(|text| watcher.call_method1("explain", (text,)).map(drop))?;
        warnings.iter().try_for_each(|text| watcher.call_method1("warn", (text,)).map(drop))?;
        progress.map_or(Ok(()), |progress| watcher.call_method1("show", progress).map(drop))
    }
}

struct Watch {
    board: Board,
    token: CancelToken,
    next_reading: Instant,
    matches: Vec<Selection>,
    /// The bytes that more matches may take.
    room: usize,
}

impl Observer for Watch {
    fn warning(&mut self, text: &str) {
        self.board.news().warnings.push(text.to_owned());
    }

    fn explanation(&mut self, text: &str) {
        self.board.news().explanations.push(text.to_owned());
    }

    fn start(&mut self, _: &Arc<Outline>) -> Result<()> {
        self.board.news().has_started = true;
        Ok(())
    }

    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        let Selection { items, totals, slots, .. } = &selection;
        // The list may hold twice its length, and a total or a slot is a few small allocations.
        let bytes =
            2 * size_of::<Selection>() + 32 * items.len() + 192 * (totals.len() + slots.len());
        self.room = self.room.checked_sub(bytes).ok_or_else(|| {
            let kept = self.matches.len();
            let message =
                format!("over {kept} matches do not fit in memory; give a limit, or count");
            Error::new(ErrorKind::TooLarge, message)
        })?;
        self.matches.push(selection);
        Ok(Continue(()))
    }

    fn progress(&mut self, status: &Status) -> Result<()> {
        let now = Instant::now();
        if now >= self.next_reading && !self.token.is_cancelled() {
            let progress = (status.settled(), status.best().map(|best| best.to_f64()));
            self.board.news().progress = Some(progress);
            // Readings take at most a fiftieth of the time.
            self.next_reading = now + 50 * now.elapsed();
        }
        Ok(())
    }
}

/// `watcher.room` is the bytes that the matches may take.
fn watch(
    watcher: &Bound<'_, PyAny>,
    (grace, give_up): (Duration, Option<Instant>),
    work: impl FnOnce(&mut Watch) -> Result<enumerant::search::Outcome> + Send + 'static,
) -> PyResult<Outcome> {
    let (board, room) = (Board::default(), watcher.getattr("room")?.extract()?);
    let works_board = board.clone();
    let work = move |token: &CancelToken| {
        let (board, token, next_reading) = (works_board, token.clone(), Instant::now());
        let mut watch = Watch { board, token, next_reading, matches: Vec::new(), room };
        work(&mut watch).map(|outcome| Outcome::new(outcome, watch.matches))
    };
    let outcome = call::run_watched(watcher.py(), grace, work, || {
        if give_up.is_some_and(|moment| Instant::now() > moment) && !board.news().has_started {
            return Err(Stopped::new_err("the search was stopped"));
        }
        board.tell(watcher)
    });
    board.tell(watcher).and(outcome)
}

/// `None` if the time limit comes before the search is prepared.
#[pyfunction]
pub fn search(
    tables: Tables,
    question: Question,
    workers: &Workers,
    watcher: &Bound<'_, PyAny>,
) -> PyResult<Option<Outcome>> {
    let deadline = question.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let engine = deadline.into_iter().fold(workers.engine(), |engine, at| engine.with_deadline(at));
    let patience = match question.checkpoint {
        Some(_) => (TIME_TO_SAVE, None),
        None => (call::GRACE, deadline.map(|deadline| deadline + OVERTIME)),
    };
    let outcome = watch(watcher, patience, move |watch| {
        let (items, places) =
            tables.read(question.layout.is_some(), &mut |text| watch.warning(text))?;
        let engine = engine.with_cancel(&watch.token);
        question.search(&items, &places)?.run(&engine, &question.goal(), watch)
    });
    match outcome {
        Err(raised) if raised.is_instance_of::<Stopped>(watcher.py()) => Ok(None),
        outcome => outcome.map(Some),
    }
}

#[pyfunction]
pub fn merge(checkpoints: Vec<PathBuf>, watcher: &Bound<'_, PyAny>) -> PyResult<Outcome> {
    watch(watcher, (call::GRACE, None), move |watch| enumerant::search::merge(&checkpoints, watch))
}

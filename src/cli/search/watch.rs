//! Watches a search: passes its matches to the report, and draws a progress bar on a terminal.

use super::report::{Format, Report};
use super::summary::readable;
use crate::cli::failure::{note, warn};
use crate::cli::stop;
use enumerant::Result;
use enumerant::search::{Observer, Outcome, Outline, Selection, Status};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::io::{IsTerminal, stderr};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

const STEPS: u64 = 10_000;
const YEAR: u64 = 365 * 86_400;
const ADVICE: &str = "at this pace the search would take years. Fewer rows (--only), a smaller --choose, \
    tighter linear tests or rounder numbers would help; --time-limit gives the best so far";

pub(super) struct Watch {
    format: Option<Format>,
    quiet: bool,
    /// These two are there once the search has started.
    report: Option<Report>,
    meter: Option<Meter>,
    has_run: bool,
}

impl Watch {
    pub fn new(format: Option<Format>, quiet: bool) -> Self {
        Self { format, quiet, report: None, meter: None, has_run: false }
    }

    /// Whether the search has done work that took any time.
    pub fn has_run(&self) -> bool {
        self.has_run
    }

    fn report(&mut self) -> &mut Report {
        self.report.as_mut().expect("a search starts first")
    }

    /// As [`Report::finish`].
    pub fn finish(mut self, outcome: &Outcome, too_late: impl FnMut() -> bool) -> Result<bool> {
        self.meter = None;
        self.report.expect("a search starts first").finish(outcome, too_late)
    }
}

impl Observer for Watch {
    fn warning(&mut self, text: &str) {
        warn(text);
    }

    fn explanation(&mut self, text: &str) {
        // The plan comes before the bar is first drawn, and the accounts after its end.
        if self.has_run {
            self.meter = None;
        }
        use std::io::Write;
        _ = writeln!(stderr(), "{text}");
    }

    fn start(&mut self, outline: &Arc<Outline>) -> Result<()> {
        stop::shield();
        self.report = Some(Report::new(outline.clone(), self.format)?);
        self.meter = (!self.quiet).then(|| Meter::new(outline));
        Ok(())
    }

    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        // Matches and a bar cannot share a screen.
        if self.report().is_on_terminal() {
            self.meter = None;
        }
        self.report().found(&selection).map(ControlFlow::Continue)
    }

    fn progress(&mut self, status: &Status) -> Result<()> {
        self.has_run = true;
        self.meter.iter_mut().for_each(|meter| meter.show(status));
        self.report().flush()
    }
}

struct Meter {
    bar: ProgressBar,
    has_advised: bool,
    /// The first reading of the progress, which is not 0 after a resumption.
    first: Option<(Instant, f64)>,
    next_reading: Instant,
}

impl Meter {
    fn new(outline: &Outline) -> Self {
        if stderr().is_terminal() {
            note(format_args!("searching {} selections", readable(outline.space())));
        }
        let style = ProgressStyle::with_template("{wide_bar} {msg}")
            .unwrap_or(ProgressStyle::default_bar());

        Self {
            bar: ProgressBar::new(STEPS).with_style(style),
            has_advised: false,
            first: None,
            next_reading: Instant::now(),
        }
    }

    fn show(&mut self, status: &Status) {
        let now = Instant::now();
        if now < self.next_reading {
            return;
        }
        let share = status.settled();
        // Readings take at most a fiftieth of the time.
        self.next_reading = now + 50 * now.elapsed();
        let (since, from) = *self.first.get_or_insert((now, share));
        let speed = (share - from) / (now - since).as_secs_f64();
        let left = Duration::try_from_secs_f64((1.0 - share) / speed)
            .ok()
            .filter(|left| left.as_secs() < YEAR);
        if left.is_none()
            && now - since > Duration::from_secs(3)
            && !std::mem::replace(&mut self.has_advised, true)
        {
            self.bar.suspend(|| note(ADVICE));
        }
        let left = left.map(HumanDuration);
        self.bar.set_position((share * STEPS as f64) as u64);
        let best =
            status.best().map_or(String::new(), |best| format!("  best {}", best.to_f64() as f32));
        let left = left.map_or(String::new(), |left| format!("  {left} left"));
        self.bar.set_message(format!("{:5.1}%{best}{left}", 100.0 * share));
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

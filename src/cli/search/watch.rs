//! What a search says about itself on standard error.

use super::report::Report;
use crate::search::Selection;
use crate::search::model::Goal;
use crate::search::run::Observer;
use crate::search::store::state::State;
use crate::search::walk::dealer::Shard;
use crate::{BigUint, CancelToken, Engine, Result};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use num_traits::ToPrimitive;
use std::io::{IsTerminal, stderr};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

const STEPS: u64 = 10_000;

/// Passes matches to the report, and draws a progress bar on a terminal.
pub(super) struct Watch<'a> {
    report: Report<'a>,
    token: &'a CancelToken,
    cut_short: bool,
    bar: Option<ProgressBar>,
    space: f64,
    /// The first reading of the progress, which is not 0 after a resumption.
    first: Option<(Instant, f64)>,
    next_reading: Instant,
}

/// A count with commas, or in scientific form if it is long.
fn readable(count: &BigUint) -> String {
    let digits = count.to_string();
    if digits.len() > 24 {
        return format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1);
    }
    digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect::<Vec<_>>().join(",")
}

impl<'a> Watch<'a> {
    pub fn new(report: Report<'a>, space: &BigUint, quiet: bool, token: &'a CancelToken) -> Self {
        let bar = (!quiet && stderr().is_terminal()).then(|| {
            crate::cli::failure::note(format_args!("searching {} selections", readable(space)));
            let style = ProgressStyle::with_template("{wide_bar} {msg}")
                .unwrap_or(ProgressStyle::default_bar());
            ProgressBar::new(STEPS).with_style(style)
        });
        let space = space.to_f64().unwrap_or(f64::INFINITY);
        Self {
            report,
            token,
            cut_short: false,
            bar,
            space,
            first: None,
            next_reading: Instant::now(),
        }
    }

    /// Whether a stop came while saved matches were still being printed.
    pub fn was_cut_short(&self) -> bool {
        self.cut_short
    }

    pub fn finish(self) -> Report<'a> {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        self.report
    }
}

impl Observer for Watch<'_> {
    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        // Matches and a bar cannot share a screen.
        if let Some(bar) = self.bar.take_if(|_| self.report.is_on_terminal()) {
            bar.finish_and_clear();
        }
        self.report.found(selection)
    }

    fn replayed(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        self.cut_short |= self.token.is_cancelled();
        if self.cut_short { Ok(ControlFlow::Break(())) } else { self.found(selection) }
    }

    fn tick(&mut self, settled: &dyn Fn() -> f64) -> Result<()> {
        let now = Instant::now();
        if let Some(bar) = self.bar.as_ref().filter(|_| now >= self.next_reading) {
            let share = settled();
            self.next_reading = now + 50 * now.elapsed();
            let (since, from) = *self.first.get_or_insert((now, share));
            let speed = (share - from) / (now - since).as_secs_f64();
            let left = Duration::try_from_secs_f64((1.0 - share) / speed)
                .map(|left| HumanDuration(left).to_string());
            bar.set_position((share * STEPS as f64) as u64);
            bar.set_message(match left {
                Ok(left) => format!(
                    "{:5.1}%  {:.1e} per second  {left} left",
                    100.0 * share,
                    speed * self.space
                ),
                Err(_) => format!("{:5.1}%", 100.0 * share),
            });
        }
        self.report.flush()
    }
}

/// How much was evaluated, and how much was settled without being looked at.
pub(super) fn summary(state: &State, settled: f64, time: Duration, engine: &Engine) -> String {
    let (space, evaluated) = (&state.outline.space, BigUint::from(state.evaluated));
    let at_limit =
        matches!(state.outline.goal, Goal::All { limit } if state.matches == limit.into());
    let rest = match state.shard {
        _ if at_limit => "then the limit was reached".to_owned(),
        Shard::WHOLE if state.is_complete() => {
            let how = if state.outline.goal == Goal::Count {
                "ruled out or counted whole"
            } else {
                "ruled out"
            };
            format!("{} {how}", readable(&(space - space.min(&evaluated))))
        }
        Shard::WHOLE => format!("{:.1}% evaluated or ruled out", 100.0 * settled),
        shard if state.is_complete() => format!("the rest of shard {shard} ruled out"),
        shard => format!("{:.1}% of shard {shard} evaluated or ruled out", 100.0 * settled),
    };
    let (threads, seconds) = (engine.threads(), time.as_secs_f64());
    let busy =
        engine.busy_times().iter().sum::<Duration>().as_secs_f64() / seconds / threads as f64;
    let workers = format!(
        "{threads} thread{}, {:.0}% busy",
        if threads == 1 { "" } else { "s" },
        100.0 * busy
    );
    format!(
        "{} selections: {} evaluated, {rest} ({seconds:.2} s, {workers})",
        readable(space),
        readable(&evaluated)
    )
}

//! Lets the walk and the [shortcuts](crate::search::shortcuts) take turns, until one of them has the answer.

use crate::engine::job::Collector;
use crate::engine::span::Span;
use crate::search::gather::Gatherer;
use crate::search::shortcuts::{self, Context, Turn};
use crate::search::walk::job::Walk;
use crate::{ErrorKind, Result};

/// The longest turn for each thread, so that progress is shown and saved.
const LONGEST_TURN: u64 = 100_000_000;
/// Once each has had this much effort, the walk gets most of the rest: only its work is saved.
const EQUAL_EFFORT: u64 = 10_000_000_000;

/// Returns what is left of the walk once there is an answer, a stop, or no shortcut left.
pub fn race(
    context: Context,
    walk: &Walk,
    mut spans: Vec<Span>,
    gatherer: &mut Gatherer,
) -> Result<Vec<Span>> {
    let Context { shared, engine, .. } = context;
    let mut shortcuts = if shared.settings.prune { shortcuts::all(context) } else { Vec::new() };
    let (mut turn, mut earned) = (shared.settings.first_turn.max(100), 0);
    let lead = if shared.settings.only_shortcut.is_some() { 300 } else { 1 };
    let has_time = || walk.effort() < shared.settings.most_effort && !engine.stop.is_due();
    while !shortcuts.is_empty() && !spans.is_empty() && has_time() {
        let mut index = 0;
        while let Some(shortcut) = shortcuts.get_mut(index) {
            let outcome = shortcut.advance(lead * turn, &mut || gatherer.tick(&spans));
            gatherer.bound = gatherer.bound.take().into_iter().chain(shortcut.bound()).min();
            match outcome {
                Ok(Turn::Unfinished) => index += 1,
                Ok(Turn::Spent) => drop(shortcuts.remove(index)),
                Ok(Turn::Solved(solution, method)) => {
                    return gatherer.adopt(solution, method).map(|()| Vec::new());
                }
                Err(error) if error.kind() == ErrorKind::Cancelled => return Ok(spans),
                Err(error) => return Err(error),
            }
        }
        gatherer.unsaved = shortcuts.iter().map(|shortcut| shortcut.progress()).fold(0.0, f64::max);
        earned += if walk.effort() < EQUAL_EFFORT { turn } else { 8 * turn };
        if walk.effort() < earned {
            walk.allow(earned - walk.effort());
            spans = engine.run(&walk, spans, gatherer)?;
        }
        if turn > LONGEST_TURN / 16 {
            gatherer.tick(&spans)?;
        }
        turn = (turn * 3 / 2).min(LONGEST_TURN * engine.threads() as u64);
    }
    Ok(spans)
}

//! The line that ends a search: how much was evaluated, and how much was settled unseen.

use super::args::SearchArgs;
use enumerant::search::{Answer, Layout, Outcome};
use enumerant::{BigUint, Engine};
use std::time::Duration;

/// A count with commas, or in scientific form if it is long.
pub fn readable(count: &BigUint) -> String {
    let digits = count.to_string();
    if digits.len() > 24 {
        return format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1);
    }
    digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect::<Vec<_>>().join(",")
}

pub fn summary(outcome: &Outcome, args: &SearchArgs, time: Duration, engine: &Engine) -> String {
    let (space, evaluated) = (outcome.outline().space(), BigUint::from(outcome.evaluated()));
    let percent = 100.0 * outcome.settled();
    let rest = match (args.shard.filter(|&(_, of)| of > 1), outcome.is_complete()) {
        _ if args.limit.is_some_and(|limit| *outcome.matches() == limit.into()) => {
            "then the limit was reached".to_owned()
        }
        (None, true) => {
            let is_count = outcome.outline().answer() == Answer::Count
                || outcome.outline().answer() == Answer::Tally;
            let how = if is_count { "ruled out or counted whole" } else { "ruled out" };
            format!("{} {how}", readable(&(space - space.min(&evaluated))))
        }
        (None, false) => format!("{percent:.1}% evaluated or ruled out"),
        (Some((index, of)), true) => format!("the rest of shard {index}/{of} ruled out"),
        (Some((index, of)), false) => {
            format!("{percent:.1}% of shard {index}/{of} evaluated or ruled out")
        }
    };
    let objects = match outcome.outline().layout() {
        Layout::Selection => "selections",
        Layout::Line | Layout::Cycle => "orders",
        Layout::Split => "splits",
        _ => "assignments",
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
        "{} {objects}: {} evaluated, {rest} ({}; {seconds:.2} s, {workers})",
        readable(space),
        readable(&evaluated),
        outcome.method()
    )
}

//! Runs each contest's entrants in turn, several times, and prints a Markdown table.
//!
//! A ratio is the median, over the rounds, of the rival's time over ours. A time is the least.

use crate::common::peers;
use crate::{Contest, Entry};

/// Fast contests get more rounds, up to this many seconds.
const SECONDS: f64 = 4.0;
const MOST_ROUNDS: usize = 31;

/// Three significant digits.
fn rounded(value: f64) -> String {
    match value {
        _ if value.is_nan() => String::new(),
        ..1e-3 | 1e5.. => format!("{value:.1e}"),
        _ => format!("{value:.*}", (2.0 - value.log10().floor()).max(0.0) as usize),
    }
}

/// `args` may hold parts of names, which pick the contests to run.
pub fn print(entries: impl Iterator<Item = Entry>, args: &[String]) {
    let wanted: Vec<_> = args.iter().filter(|arg| !arg.starts_with("--")).collect();
    let least_rounds = std::env::var("ROUNDS").map_or(3, |rounds| rounds.parse().unwrap());
    println!("| Job | ms | ns per object | Rival's time over ours |\n|---|--:|--:|---|");
    for (name, set_up) in entries {
        if !wanted.is_empty() && !wanted.iter().any(|part| name.contains(*part)) {
            continue;
        }
        let (Contest { objects, entrants }, start) = (set_up(), std::time::Instant::now());
        let mut rounds: Vec<Vec<(String, f64)>> = Vec::new();
        while rounds.len() < least_rounds
            || (rounds.len() < MOST_ROUNDS && start.elapsed().as_secs_f64() < SECONDS)
        {
            let times = entrants.iter().map(|(name, run)| (name.to_string(), run().as_secs_f64()));
            rounds.push(times.collect::<Vec<_>>().into_iter().chain(peers(&name)).collect());
        }
        let ratio = |rival: usize| {
            let mut ratios: Vec<_> =
                rounds.iter().map(|round| round[rival].1 / round[0].1).collect();
            ratios.sort_by(f64::total_cmp);
            format!("{} {}", rounds[0][rival].0, rounded(ratios[ratios.len() / 2]))
        };
        let ratios = (1..rounds[0].len()).map(ratio).collect::<Vec<_>>().join(", ");
        let ours = rounds.iter().map(|round| round[0].1).fold(f64::INFINITY, f64::min);
        println!(
            "| {name} | {} | {} | {ratios} |",
            rounded(ours * 1e3),
            rounded(ours * 1e9 / objects)
        );
    }
}

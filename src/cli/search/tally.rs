//! A tally in each format.

use super::text::json_number;
use enumerant::search::Outcome;

pub fn table(outcome: &Outcome) -> String {
    let lines = outcome.tally().map(|(value, matches)| (value.to_string(), matches.to_string()));
    let lines =
        Vec::from_iter([("value".to_owned(), "matches".to_owned())].into_iter().chain(lines));
    let (left, right) =
        lines.iter().fold((0, 0), |(a, b), line| (line.0.len().max(a), line.1.len().max(b)));
    let pad = |text: &str, width: usize| " ".repeat(width - text.len()) + text;
    lines
        .iter()
        .map(|(value, matches)| format!("{}  {}\n", pad(value, left), pad(matches, right)))
        .collect()
}

pub fn csv(outcome: &Outcome) -> String {
    let lines = outcome
        .tally()
        .map(|(value, matches)| format!("{value},{matches},{}\n", outcome.is_complete()));
    "value,matches,complete\n".to_owned() + &lines.collect::<String>()
}

pub fn json(outcome: &Outcome) -> String {
    let lines = outcome.tally().map(|(value, matches)| {
        format!("\n {{\"value\": {}, \"matches\": \"{matches}\"}}", json_number(&value))
    });
    format!(
        "{{\"space\": \"{}\", \"tally\": [{}], \"complete\": {}, \"matches\": \"{}\"}}\n",
        outcome.outline().space(),
        Vec::from_iter(lines).join(","),
        outcome.is_complete(),
        outcome.matches()
    )
}

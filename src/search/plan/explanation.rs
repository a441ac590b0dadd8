//! A plan and its accounts, for people.

use super::accounts::Account;
use super::method::Verdicts;
use crate::search::goals::{Aim, Outline};

/// The name of the walk's own account.
pub(crate) const WALK: &str = "branch and bound";

fn line(name: &str, text: &str) -> String {
    format!("  {name:<30} {text}\n")
}

pub(crate) fn goal(outline: &Outline) -> String {
    let side = |maximize| if maximize { "greatest" } else { "least" };
    match outline.aim {
        Aim::Best { top, maximize } => format!("the {top} with the {} objective", side(maximize)),
        Aim::Varied { top, maximize, shared } => {
            format!(
                "the {top} with the {} objective that share at most {shared} rows",
                side(maximize)
            )
        }
        Aim::Count => "the number of matches".into(),
        Aim::All { .. } => "the matches".into(),
        Aim::Tally => "the number of matches at each value".into(),
        Aim::Front { .. } => "the front of two objectives".into(),
    }
}

pub(crate) fn plan(outline: &Outline, question: &[(&str, String)], verdicts: &Verdicts) -> String {
    let mut text = "question\n".to_owned() + &line("goal", &goal(outline));
    text.extend(question.iter().map(|(name, value)| line(name, value)));
    text += "chosen\n";
    text += &line(WALK, "goes through the tree, and scans its last levels");
    text.extend(verdicts.0.iter().filter_map(|(name, verdict)| Some(line(name, verdict.ok()?))));
    text += "declined\n";
    text.extend(verdicts.0.iter().filter_map(|(name, verdict)| Some(line(name, verdict.err()?))));
    text.trim_end().to_owned()
}

pub(crate) fn accounts(accounts: &[(&'static str, Account)], finisher: Option<&str>) -> String {
    let total: u64 = accounts.iter().map(|each| each.1.effort).sum();
    let mut text = "effort\n".to_owned();
    for (name, Account { effort, settled }) in accounts {
        let share = format!("{:5.1}%", 100.0 * *effort as f64 / total.max(1) as f64);
        let settled =
            if *settled > 0 { format!(", settling {settled} subtrees") } else { String::new() };
        text += &line(name, &(share + &settled));
    }
    text + &finisher
        .map_or("stopped before the end".into(), |method| format!("finished by {method}"))
}

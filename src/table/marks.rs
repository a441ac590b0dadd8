//! What people write in a cell in place of a number: ticks, and marks that bar the way.

const YES: [&str; 10] = ["true", "yes", "y", "x", "✓", "✔", "✔\u{fe0f}", "☑", "✅", "√"];
const NO: [&str; 7] = ["false", "no", "n", "✗", "✘", "☐", "❌"];
const BARRIERS: [&str; 12] =
    ["x", "×", "✗", "✘", "*", "\\", "/", ".", "inf", "+inf", "infinity", "∞"];

fn is_among(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// What a cell says, if it is a tick or its opposite.
pub(super) fn truth(cell: &str) -> Option<bool> {
    [(&YES[..], true), (&NO[..], false)]
        .into_iter()
        .find(|(words, _)| is_among(cell, words))
        .map(|found| found.1)
}

/// Whether a cell among numbers says that there is no way here.
pub(super) fn is_barrier(cell: &str) -> bool {
    is_among(cell, &BARRIERS)
}

//! Between the frozen formats and the live state.

use super::journal::Journal;
use super::state::State;
use super::{v1, v2};
use crate::Result;
use crate::engine::checkpoint::{Hash, Saved, decode};
use crate::engine::span::Span;
use crate::number::Value;
use crate::search::goals::Entry;
use crate::search::model::order::Order;
use crate::search::model::{Aim, Linear, Outline};
use crate::search::walk::dealer::{Dealing, Shard};
use crate::search::walk::prepared::Course;
use std::borrow::Cow;

/// Reads any version.
pub(crate) fn load(saved: &Saved) -> Result<State> {
    let search = match saved.version {
        1 => upgrade(decode(&saved.state)?, saved.fingerprint),
        _ => decode(&saved.state)?,
    };
    let state = thaw(search);
    state.check().map(|()| state)
}

fn upgrade(old: v1::Search, loose_fingerprint: Hash) -> v2::Search<'static> {
    let v1::Search { goal, rows, progress, best, journal } = old;
    let goal = match goal {
        v1::Goal::Best { top, maximize } => v2::Goal::Best { top, maximize },
        v1::Goal::Count => v2::Goal::Count,
        v1::Goal::All { limit } => v2::Goal::All { limit },
    };
    let (rows, dealing, rounded) = (Cow::Owned(rows), v2::Dealing::Counted, progress.evaluated > 0);
    v2::Search { goal, rows, progress, best, journal, dealing, loose_fingerprint, rounded }
}

fn thaw(search: v2::Search) -> State {
    let v2::Search { goal, rows, progress, best, journal, dealing, loose_fingerprint, rounded } =
        search;
    let v1::Rows { space, names, minimums, caps, totals } = rows.into_owned();
    let v1::Progress { shard: (index, of), order, remaining, evaluated, matches } = progress;
    let v1::Journal { spilled_len, spilled_hash, recent } = journal;
    let aim = match goal {
        v2::Goal::Best { top, maximize } => Aim::Best { top, maximize },
        v2::Goal::Count => Aim::Count,
        v2::Goal::All { limit } => Aim::All { limit },
    };
    let dealing = match dealing {
        v2::Dealing::Counted => Dealing::Counted,
        v2::Dealing::Estimated => Dealing::Estimated,
    };
    let total = |v1::Total { name, coefficients, constant, denominator }| {
        (name, Linear { coefficients, constant, denominator })
    };
    let entry = |v1::Entry { gain, picks }| Entry { gain: thaw_value(gain), picks };
    State {
        outline: Outline {
            aim,
            space,
            names,
            minimums,
            caps,
            totals: totals.into_iter().map(total).collect(),
        }
        .into(),
        course: Course { order: Order(order), shard: Shard { index, of }, dealing },
        remaining: remaining.into_iter().map(|(from, to)| Span { from, to }).collect(),
        evaluated,
        matches,
        kept: best.into_iter().map(entry).collect(),
        journal: Journal { spilled_len, spilled_hash, recent },
        loose_fingerprint,
        rounded,
    }
}

fn thaw_value(value: v1::Value) -> Value {
    match value {
        v1::Value::Fraction(numerator, denominator) => Value::Exact(numerator, denominator),
        v1::Value::Float(value) => Value::float(value),
    }
}

fn freeze_value(value: &Value) -> v1::Value {
    match value.clone() {
        Value::Exact(numerator, denominator) => v1::Value::Fraction(numerator, denominator),
        Value::Float(value) => v1::Value::Float(value),
    }
}

/// The part that never changes during a run, and may be large.
pub(super) fn freeze_rows(outline: &Outline) -> v1::Rows {
    let total = |(name, Linear { coefficients, constant, denominator })| v1::Total {
        name,
        coefficients,
        constant,
        denominator,
    };
    v1::Rows {
        space: outline.space.clone(),
        names: outline.names.clone(),
        minimums: outline.minimums.clone(),
        caps: outline.caps.clone(),
        totals: outline.totals.iter().cloned().map(total).collect(),
    }
}

/// In the newest format.
pub(super) fn freeze<'a>(state: &State, rows: &'a v1::Rows) -> v2::Search<'a> {
    let Course { order, shard, dealing } = &state.course;
    let Journal { spilled_len, spilled_hash, recent } = state.journal.clone();
    v2::Search {
        goal: match state.outline.aim {
            Aim::Best { top, maximize } => v2::Goal::Best { top, maximize },
            Aim::Count => v2::Goal::Count,
            Aim::All { limit } => v2::Goal::All { limit },
        },
        rows: Cow::Borrowed(rows),
        progress: v1::Progress {
            shard: (shard.index, shard.of),
            order: order.0.clone(),
            remaining: state
                .remaining
                .iter()
                .map(|span| (span.from.clone(), span.to.clone()))
                .collect(),
            evaluated: state.evaluated,
            matches: state.matches.clone(),
        },
        best: state
            .kept
            .iter()
            .map(|entry| v1::Entry { gain: freeze_value(&entry.gain), picks: entry.picks.clone() })
            .collect(),
        journal: v1::Journal { spilled_len, spilled_hash, recent },
        dealing: match dealing {
            Dealing::Counted => v2::Dealing::Counted,
            Dealing::Estimated => v2::Dealing::Estimated,
        },
        loose_fingerprint: state.loose_fingerprint,
        rounded: state.rounded,
    }
}

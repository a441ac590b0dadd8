//! Between the frozen formats and the live state.

use super::course::{Course, Dealing, Shard};
use super::journal::Journal;
use super::order::Order;
use super::state::State;
use super::{v1, v2, v3, v4};
use crate::Result;
use crate::engine::checkpoint::{Hash, Saved, decode, encode};
use crate::engine::span::Span;
use crate::error::ensure;
use crate::number::Value;
use crate::search::goals::tally::Tally;
use crate::search::goals::{Aim, Entry, Outline};
use crate::search::language::Layout;
use crate::search::language::data::slots::Slots;
use crate::search::language::exact::linear::Linear;
use num_bigint::BigInt;
use std::borrow::Cow;

/// Reads any version.
pub(crate) fn load(saved: &Saved) -> Result<State> {
    let selections = |search| (search, Layout::Selection, Vec::new());
    let placed = |v3::Search { search, layout, place_names }| {
        let layout = match layout {
            v3::Layout::Line => Layout::Line,
            v3::Layout::Cycle => Layout::Cycle,
            v3::Layout::Places => Layout::Places,
            v3::Layout::Into => Layout::Into,
            v3::Layout::Split => Layout::Split,
        };
        (search, layout, place_names)
    };
    let mut strict_fingerprint = (saved.version > 1).then_some(saved.fingerprint);
    let (search, layout, place_names): (v2::Search, _, _) = match saved.version {
        1 => selections(upgrade(decode(&saved.state)?, saved.fingerprint)),
        v2::VERSION => selections(decode(&saved.state)?),
        v3::VERSION => placed(decode(&saved.state)?),
        _ => {
            let file: v4::Search = decode(&saved.state)?;
            strict_fingerprint = Some(file.strict_fingerprint);
            placed(file.search)
        }
    };
    let is_ordered = |(value, _): &(v1::Value, _)| match value {
        v1::Value::Fraction(_, denominator) => *denominator > BigInt::ZERO,
        _ => true,
    };
    ensure!(
        search.tally.iter().all(is_ordered),
        Checkpoint,
        "the checkpoint is damaged: its parts do not agree"
    );
    let is_of_format_3 = saved.version == v3::VERSION;
    let state = State { strict_fingerprint, is_of_format_3, ..thaw(search, layout, place_names) };
    state.check().map(|()| state)
}

fn upgrade(old: v1::Search, loose_fingerprint: Hash) -> v2::Search<'static> {
    let v1::Search { goal, rows, progress, best, journal } = old;
    let goal = match goal {
        v1::Goal::Best { top, maximize } => v2::Goal::Best { top, maximize },
        v1::Goal::Count => v2::Goal::Count,
        v1::Goal::All { limit } => v2::Goal::All { limit },
    };
    let rows = Cow::Owned(rows);
    let dealing = v2::Dealing::Counted;
    let rounded = progress.evaluated > 0;
    let best = best.into_iter().map(|entry| (entry, None)).collect();
    v2::Search {
        goal,
        rows,
        progress,
        groups: Default::default(),
        sizes: Default::default(),
        slots: Default::default(),
        best,
        earlier: Default::default(),
        tally: Default::default(),
        journal,
        dealing,
        loose_fingerprint,
        rounded,
    }
}

fn thaw(search: v2::Search, layout: Layout, place_names: Vec<String>) -> State {
    let v2::Search {
        goal,
        rows,
        progress,
        groups,
        sizes,
        slots,
        best,
        earlier,
        tally,
        journal,
        dealing,
        loose_fingerprint,
        rounded,
    } = search;
    let v1::Rows { space, names, minimums, caps, totals } = rows.into_owned();
    let v1::Progress { shard: (index, of), order, remaining, evaluated, matches } = progress;
    let v1::Journal { spilled_len, spilled_hash, recent } = journal;
    let aim = match goal {
        v2::Goal::Best { top, maximize } => Aim::Best { top, maximize },
        v2::Goal::Count => Aim::Count,
        v2::Goal::Tally => Aim::Tally,
        v2::Goal::Front { maximize } => Aim::Front { maximize },
        v2::Goal::Varied { top, maximize, shared } => Aim::Varied { top, maximize, shared },
        v2::Goal::All { limit } => Aim::All { limit },
    };
    let dealing = match dealing {
        v2::Dealing::Counted => Dealing::Counted,
        v2::Dealing::Whole => Dealing::Whole,
        v2::Dealing::Estimated => Dealing::Estimated,
    };
    let total = |v1::Total { name, coefficients, constant, denominator }| {
        (
            name,
            Linear {
                coefficients: (0..).zip::<Vec<_>>(coefficients).collect(),
                constant,
                denominator,
            },
        )
    };
    let entry = |(v1::Entry { gain, picks }, second): (_, Option<_>)| Entry {
        gain: thaw_value(gain),
        second: second.map(thaw_value),
        picks,
    };
    State {
        outline: Outline {
            aim,
            space,
            names: names.iter().collect(),
            minimums,
            caps,
            totals: totals.into_iter().map(total).collect(),
            slots: Slots { names: slots.0, fits: slots.1 },
            layout,
            place_names,
        }
        .into(),
        course: Course {
            order: Order { items: order, full: Vec::new(), groups, sizes },
            shard: Shard { index, of },
            dealing,
        },
        remaining: remaining.into_iter().map(|(from, to)| Span { from, to }).collect(),
        evaluated,
        matches,
        kept: best.into_iter().map(entry).collect(),
        earlier: earlier.into_iter().map(entry).collect(),
        tally: Tally(
            tally.into_iter().map(|(value, matches)| (thaw_value(value), matches)).collect(),
        ),
        journal: Journal { spilled_len, spilled_hash, recent },
        loose_fingerprint,
        rounded,
        strict_fingerprint: None,
        is_of_format_3: false,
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
        coefficients: (0..outline.caps.len() as u32)
            .map(|row| coefficients.get(row).cloned().unwrap_or_default())
            .collect(),
        constant,
        denominator,
    };
    v1::Rows {
        space: outline.space.clone(),
        names: outline.names.to_vec(),
        minimums: outline.minimums.clone(),
        caps: outline.caps.clone(),
        totals: outline.totals.iter().cloned().map(total).collect(),
    }
}

/// The version and the bytes, in the oldest format that holds it.
pub(super) fn store(state: &State, rows: &v1::Rows) -> Result<(u32, Vec<u8>)> {
    let search = freeze(state, rows);
    let place_names = state.outline.place_names.clone();
    let layout = match state.outline.layout {
        Layout::Selection => return Ok((v2::VERSION, encode(&search)?)),
        Layout::Line => v3::Layout::Line,
        Layout::Cycle => v3::Layout::Cycle,
        Layout::Places => v3::Layout::Places,
        Layout::Into => v3::Layout::Into,
        Layout::Split => v3::Layout::Split,
    };
    let search = v3::Search { search, layout, place_names };
    match state.strict_fingerprint.filter(|_| !state.is_of_format_3) {
        Some(strict_fingerprint) => {
            Ok((v4::VERSION, encode(&v4::Search { search, strict_fingerprint })?))
        }
        None => Ok((v3::VERSION, encode(&search)?)),
    }
}

fn freeze<'a>(state: &State, rows: &'a v1::Rows) -> v2::Search<'a> {
    let Course { order, shard, dealing } = &state.course;
    let Journal { spilled_len, spilled_hash, recent } = state.journal.clone();
    let entry = |entry: &Entry| {
        (
            v1::Entry { gain: freeze_value(&entry.gain), picks: entry.picks.clone() },
            entry.second.as_ref().map(freeze_value),
        )
    };
    v2::Search {
        goal: freeze_aim(state.outline.aim),
        rows: Cow::Borrowed(rows),
        progress: v1::Progress {
            shard: (shard.index, shard.of),
            order: order.items.clone(),
            remaining: state
                .remaining
                .iter()
                .map(|span| (span.from.clone(), span.to.clone()))
                .collect(),
            evaluated: state.evaluated,
            matches: state.matches.clone(),
        },
        groups: order.groups.clone(),
        sizes: order.sizes,
        slots: (state.outline.slots.names.clone(), state.outline.slots.fits.clone()),
        best: state.kept.iter().map(entry).collect(),
        earlier: state.earlier.iter().map(entry).collect(),
        tally: state
            .tally
            .0
            .iter()
            .map(|(value, matches)| (freeze_value(value), matches.clone()))
            .collect(),
        journal: v1::Journal { spilled_len, spilled_hash, recent },
        dealing: match dealing {
            Dealing::Counted => v2::Dealing::Counted,
            Dealing::Whole => v2::Dealing::Whole,
            Dealing::Estimated => v2::Dealing::Estimated,
        },
        loose_fingerprint: state.loose_fingerprint,
        rounded: state.rounded,
    }
}

pub(super) fn freeze_aim(aim: Aim) -> v2::Goal {
    match aim {
        Aim::Best { top, maximize } => v2::Goal::Best { top, maximize },
        Aim::Count => v2::Goal::Count,
        Aim::Tally => v2::Goal::Tally,
        Aim::Front { maximize } => v2::Goal::Front { maximize },
        Aim::Varied { top, maximize, shared } => v2::Goal::Varied { top, maximize, shared },
        Aim::All { limit } => v2::Goal::All { limit },
    }
}

//! Joins the finished checkpoints of a search's shards.
//!
//! Counts are added, the best are ranked again, and listed matches are interleaved into the order of one run.

use super::observer::Observer;
use super::outcome::{Outcome, Presenter};
use crate::engine::checkpoint::{Hash, Saved};
use crate::error::{Result, ensure};
use crate::number::Value;
use crate::search::goals::{self, Aim, Entry, records};
use crate::search::language::exact::pick::{Pick, pick_order};
use crate::search::store::course::Shard;
use crate::search::store::file::OVERLAP;
use crate::search::store::journal::Spill;
use crate::search::store::state::State;
use crate::search::store::{migrate, v4};
use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BinaryHeap};
use std::path::Path;

/// One shard's file.
struct Part<'a> {
    path: &'a Path,
    version: u32,
    /// Only format 4 has it.
    full_fingerprint: Option<Hash>,
    state: State,
    spill: Spill,
}

impl<'a> Part<'a> {
    fn read(path: &'a Path) -> Result<Self> {
        let saved = Saved::read(path)?;
        let state = migrate::load(&saved).map_err(|error| error.at(path.display()))?;
        let spill = state.journal.open(&path.canonicalize().unwrap_or(path.into()))?;
        Ok(Self {
            path,
            version: saved.version,
            full_fingerprint: (saved.version == v4::VERSION).then_some(saved.fingerprint),
            state,
            spill,
        })
    }

    /// Why the two are not shards of one search, if they are not.
    fn mismatch(&self, other: &Self) -> Option<String> {
        let name = self.path.display();
        let model = other.path.display();
        let ours = &self.state.course;
        let theirs = &other.state.course;
        let differ = |a: Option<Hash>, b| a.zip(b).is_some_and(|(a, b)| a != b);
        if self.state.loose_fingerprint != other.state.loose_fingerprint
            || differ(self.state.strict_fingerprint, other.state.strict_fingerprint)
            || differ(self.full_fingerprint, other.full_fingerprint)
        {
            Some(format!("{name} is from another problem than {model}"))
        } else if ours.shard.of != theirs.shard.of {
            Some(format!(
                "{name} is shard {}, but {model} is one of {}",
                ours.shard, theirs.shard.of
            ))
        } else {
            let is_same_tree =
                ours.order == theirs.order && self.state.outline.caps == other.state.outline.caps;
            (!is_same_tree || ours.dealing != theirs.dealing).then(|| {
                format!("{name} and {model} were started by releases that shard differently; start one kind afresh with the other's release")
            })
        }
    }
}

/// Reads every shard, and names all that is wrong.
fn read(paths: &[impl AsRef<Path>]) -> Result<Vec<Part<'_>>> {
    let mut faults = Vec::new();
    let mut parts = BTreeMap::<u64, Part>::new();
    for path in paths {
        let part = Part::read(path.as_ref())?;
        let shard = part.state.course.shard;
        let name = part.path.display();
        // The newest format has the most fingerprints to compare.
        let model = parts.values().min_by_key(|model| Reverse(model.version));
        if let Some(fault) = model.and_then(|model| part.mismatch(model)) {
            faults.push(fault);
        } else if let Some(other) = parts.get(&shard.index) {
            faults.push(format!("shard {shard} is repeated: {} and {name}", other.path.display()));
        } else {
            faults.extend(
                (!part.state.is_final()).then(|| format!("shard {shard} is unfinished: {name}")),
            );
            parts.insert(shard.index, part);
        }
    }
    let of = parts.values().next().map_or(1, |part| part.state.course.shard.of);
    let missing = (0..of).filter(|index| !parts.contains_key(index));
    faults
        .extend(missing.take(100).map(|index| format!("shard {} is missing", Shard { index, of })));
    let unnamed = (of - parts.len() as u64).saturating_sub(100);
    faults.extend((unnamed > 0).then(|| format!("{unnamed} more shards are missing")));
    ensure!(faults.is_empty(), Checkpoint, "cannot merge:\n  {}", faults.join("\n  "));
    Ok(parts.into_values().collect())
}

/// Joins the finished checkpoints of all the shards of a search, and gives what a single run would.
/// The error names every shard that is missing, repeated, unfinished or from another problem.
pub fn merge(checkpoints: &[impl AsRef<Path>], observer: &mut dyn Observer) -> Result<Outcome> {
    let mut parts = read(checkpoints)?;
    let outline = parts[0].state.outline.clone();
    let keeper = goals::keeper(outline.aim, &Default::default());
    parts.iter().flat_map(|part| &part.state.kept).for_each(|entry| keeper.offer(entry.clone()));
    keeper.check_size()?;
    let kept = keeper.kept(usize::MAX);
    check_rounding(&parts, &kept)?;
    warn_of_overlap(&parts, observer);
    observer.start(&outline)?;
    let repeats = match outline.aim {
        Aim::All { limit } => interleave(&parts, limit, observer)?,
        _ => 0,
    };
    let mut merged = State { kept, ..parts.swap_remove(0).state };
    merged.course.shard = Shard::WHOLE;
    for Part { state, .. } in parts {
        merged.evaluated = merged.evaluated.saturating_add(state.evaluated);
        merged.matches += state.matches;
        merged.tally.absorb(state.tally)?;
    }
    if let Aim::All { limit } = outline.aim {
        merged.matches = (merged.matches - repeats).min(limit.into());
    }
    Ok(Outcome::finished(merged))
}

fn warn_of_overlap(parts: &[Part], observer: &mut dyn Observer) {
    let mut suspects = parts.iter().filter(|part| part.state.may_overlap());
    let Some(first) = suspects.next() else { return };
    let others = match suspects.count() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let consequence = match first.state.outline.aim {
        Aim::All { .. } => "A match that is there twice is listed once, so this list is right",
        _ => {
            "The counts may be too high. For exact ones, remove those checkpoints and run their shards again"
        }
    };
    observer.warning(&format!("{}{others}: {OVERLAP}. {consequence}", first.path.display()));
}

/// Format 1 holds a formula's gains as `f64`s. Refuses to rank one against an exact gain that is so
/// near that the rounding could decide.
fn check_rounding(parts: &[Part], kept: &[Entry]) -> Result<()> {
    let exact = parts
        .iter()
        .flat_map(|part| &part.state.kept)
        .filter(|entry| matches!(entry.gain, Value::Exact(..)));
    let mut exact: Vec<f64> = exact.map(|entry| entry.gain.to_f64()).collect();
    exact.sort_by(f64::total_cmp);
    let last = kept.last().map_or(f64::NEG_INFINITY, |last| last.gain.to_f64());
    let is_doubtful = |entry: &Entry| {
        let Value::Float(gain) = entry.gain else { return false };
        let (low, high) = (gain - 1e-9 * gain.abs(), gain + 1e-9 * gain.abs());
        high >= last
            && exact
                .get(exact.partition_point(|&other| other < low))
                .is_some_and(|&other| other <= high)
    };
    for part in parts.iter().filter(|part| part.version == 1) {
        ensure!(
            !part.state.kept.iter().any(is_doubtful),
            Checkpoint,
            "cannot merge: {} is from an older release, whose rounded values are too near those of \
             another shard to be ranked; run its command again, which updates it at once",
            part.path.display()
        );
    }
    Ok(())
}

/// Gives `observer` the matches in the order of a single run. Returns the number of copies that it
/// left out, of matches that more than one shard has.
fn interleave(parts: &[Part], limit: u64, observer: &mut dyn Observer) -> Result<u64> {
    let presenter = Presenter::new(&parts[0].state);
    let mut readers = parts
        .iter()
        .map(|part| part.state.journal.records(&part.spill))
        .collect::<Result<Vec<_>>>()?;
    let mut next =
        |shard: usize| Ok(records::decode(&mut readers[shard])?.map(|picks| Next { picks, shard }));
    let firsts = (0..parts.len()).map(&mut next).collect::<Result<Vec<_>>>()?;
    let mut heap: BinaryHeap<Next> = firsts.into_iter().flatten().collect();
    let mut repeats = 0;
    for _ in 0..limit {
        let Some(Next { picks, shard }) = heap.pop() else { break };
        if observer.found(presenter.of_items(&picks)?)?.is_break() {
            break;
        }
        heap.extend(next(shard)?);
        while heap.peek().is_some_and(|other| other.picks == picks)
            && let Some(copy) = heap.pop()
        {
            repeats += 1;
            heap.extend(next(copy.shard)?);
        }
    }
    Ok(repeats)
}

/// A shard's next match. The earliest is the greatest.
#[derive(PartialEq, Eq)]
struct Next {
    picks: Vec<Pick>,
    shard: usize,
}

impl Ord for Next {
    fn cmp(&self, other: &Self) -> Ordering {
        pick_order(&other.picks, &self.picks).then(self.shard.cmp(&other.shard))
    }
}

impl PartialOrd for Next {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

//! Joins the finished checkpoints of a search's shards.

use crate::engine::checkpoint::{Saved, decode};
use crate::error::{Result, ensure};
use crate::search::model::{Goal, Pick, pick_order};
use crate::search::run::Observer;
use crate::search::store::journal::{self, Spill};
use crate::search::store::state::{Presenter, State};
use crate::search::walk::dealer::Shard;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};
use std::path::{Path, PathBuf};

/// Every shard of one search, finished.
pub(crate) struct Shards(Vec<(State, Spill)>);

impl Shards {
    /// Reads the checkpoints, of which there must be at least one, and names all that is wrong.
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let (mut problems, mut shards) =
            (Vec::new(), BTreeMap::<u64, (&Path, State, Spill)>::new());
        let mut first = None;
        for path in paths {
            let (saved, name) = (Saved::read(path)?, path.display());
            let state: State = decode(&saved.state).map_err(|error| error.at(&name))?;
            state.check().map_err(|error| error.at(&name))?;
            let (model, fingerprint, of, order) = first.get_or_insert_with(|| {
                (path.display(), saved.fingerprint, state.shard.of, state.order.clone())
            });
            let shard = state.shard;
            if saved.fingerprint != *fingerprint {
                problems.push(format!("{name} is from another problem than {model}"));
            } else if shard.of != *of {
                problems.push(format!("{name} is shard {shard}, but {model} is one of {of}"));
            } else if state.order != *order {
                problems.push(format!(
                    "{name} and {model} were cut by releases that shard differently"
                ));
            } else if let Some((other, ..)) = shards.get(&shard.index) {
                problems.push(format!("shard {shard} is repeated: {} and {name}", other.display()));
            } else {
                if !state.is_complete() {
                    problems.push(format!("shard {shard} is unfinished: {name}"));
                }
                let spill = state.journal.open(&path.canonicalize().unwrap_or(path.clone()))?;
                shards.insert(shard.index, (path, state, spill));
            }
        }
        let of = first.map_or(1, |(_, _, of, _)| of);
        let missing = (0..of).filter(|index| !shards.contains_key(index));
        problems.extend(
            missing.take(100).map(|index| format!("shard {} is missing", Shard { index, of })),
        );
        let unnamed = (of - shards.len() as u64).saturating_sub(100);
        problems.extend((unnamed > 0).then(|| format!("{unnamed} more shards are missing")));
        ensure!(problems.is_empty(), Checkpoint, "cannot merge:\n  {}", problems.join("\n  "));
        Ok(Self(shards.into_values().map(|(_, state, spill)| (state, spill)).collect()))
    }

    pub fn outline(&self) -> &crate::search::model::Outline {
        &self.0[0].0.outline
    }

    /// Gives `observer` the matches in the order of a single run, and returns that run's state.
    pub fn merge(mut self, observer: &mut dyn Observer) -> Result<State> {
        if let Goal::All { limit } = self.outline().goal {
            self.interleave(limit, observer)?;
        }
        let (mut merged, _) = self.0.swap_remove(0);
        for (state, _) in self.0 {
            merged.evaluated = merged.evaluated.saturating_add(state.evaluated);
            merged.matches += state.matches;
            merged.best.extend(state.best);
        }
        merged.best.sort();
        if let Goal::Best { top, .. } = merged.outline.goal {
            merged.best.truncate(top as usize);
        }
        Ok(State { shard: Shard::WHOLE, ..merged })
    }

    fn interleave(&self, limit: u64, observer: &mut dyn Observer) -> Result<()> {
        let presenter = Presenter::new(self.outline(), &self.0[0].0.order);
        let mut readers = self
            .0
            .iter()
            .map(|(state, spill)| state.journal.records(spill))
            .collect::<Result<Vec<_>>>()?;
        let mut next = |shard: usize| {
            Ok(journal::decode(&mut readers[shard])?.map(|picks| Next { picks, shard }))
        };
        let firsts = (0..self.0.len()).map(&mut next).collect::<Result<Vec<_>>>()?;
        let mut heap: BinaryHeap<Next> = firsts.into_iter().flatten().collect();
        for _ in 0..limit {
            let Some(Next { picks, shard }) = heap.pop() else { break };
            if observer.found(presenter.of_items(&picks)?)?.is_break() {
                break;
            }
            heap.extend(next(shard)?);
        }
        Ok(())
    }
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

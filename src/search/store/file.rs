//! One run's checkpoint.

use super::course::Shard;
use super::fingerprint::Fingerprint;
use super::journal::Spill;
use super::state::State;
use super::v2::VERSION;
use super::{migrate, v1, v3};
use crate::Checkpoint;
use crate::engine::checkpoint::{Hash, Saved, Store};
use crate::error::{Result, ensure, error};
use crate::search::goals::Outline;
use crate::search::selections::model::Model;
use std::io::BufRead;
use std::sync::Arc;

const ROUNDED: &str = "an older release did a part of this work, and computed its formulas in \
    floating point, where ties can be lost. For an exact answer, remove the checkpoint and start again";

const UNSURE: &str = "an older release started this checkpoint, and its fingerprint cannot tell some \
    tables apart. If the table may have changed since then, remove the checkpoint and start again";
pub(crate) const OVERLAP: &str = "an older release did a part of this shard, and may have taken some \
    objects of other shards too";

pub(crate) struct File {
    store: Store,
    spill: Spill,
    fingerprint: Hash,
    /// The part of the file that never changes.
    rows: Option<v1::Rows>,
    /// There is no file yet, or it is of an older format.
    stale: bool,
}

impl File {
    /// Locks the checkpoint, and returns the state that it holds for this shard, if it exists.
    pub fn open(
        checkpoint: &Checkpoint,
        model: &mut Model,
        shard: Shard,
        warn: &mut dyn FnMut(&str),
    ) -> Result<(Self, Option<State>)> {
        let (file, state) = Self::open_by(checkpoint, model.fingerprint.strict, |saved| {
            adopt(saved, model, shard)
        })?;
        if state.as_ref().is_some_and(|state| state.rounded) {
            warn(&format!("{}: {ROUNDED}", checkpoint.path.display()));
        }
        Ok((file, state))
    }

    /// The same for a placed search.
    pub fn open_placed(
        checkpoint: &Checkpoint,
        (outline, fingerprint): (&Arc<Outline>, &Fingerprint),
        shard: Shard,
        warn: &mut dyn FnMut(&str),
    ) -> Result<(Self, Option<State>)> {
        let Fingerprint { strict, full, .. } = fingerprint;
        let (mut file, state) = Self::open_by(checkpoint, *full, |saved| {
            let state =
                load(saved, if saved.version == v3::VERSION { strict } else { full }, shard)?;
            ensure!(state.outline.caps == outline.caps, Checkpoint, "the checkpoint is damaged");
            Ok(State { outline: outline.clone(), ..state })
        })?;
        if let Some(state) = state.as_ref().filter(|state| state.is_of_format_3) {
            file.fingerprint = *strict;
            let name = checkpoint.path.display();
            if strict != full {
                warn(&format!("{name}: {UNSURE}"));
            }
            if state.may_overlap() {
                warn(&format!(
                    "{name}: {OVERLAP}. To be sure, remove the checkpoint and start again"
                ));
            }
        }
        Ok((file, state))
    }

    fn open_by(
        checkpoint: &Checkpoint,
        fingerprint: Hash,
        adopt: impl FnOnce(&Saved) -> Result<State>,
    ) -> Result<(Self, Option<State>)> {
        let (store, saved) = Store::open(&checkpoint.path, checkpoint.interval)?;
        let stale = saved.as_ref().is_none_or(|saved| saved.version < VERSION);
        let state = saved
            .as_ref()
            .map(adopt)
            .transpose()
            .map_err(|error| error.at(checkpoint.path.display()))?;
        let empty = Default::default();
        let spill = state.as_ref().map_or(&empty, |state| &state.journal).open(store.path())?;
        Ok((Self { store, spill, fingerprint, rows: None, stale }, state))
    }

    pub fn is_stale(&self) -> bool {
        self.stale
    }

    pub fn is_due(&self) -> bool {
        self.store.is_due()
    }

    pub fn save(&mut self, state: &State) -> Result<()> {
        self.spill.sync()?;
        self.stale = false;
        let rows = self.rows.get_or_insert_with(|| migrate::freeze_rows(&state.outline));
        let (version, bytes) = migrate::store(state, rows)?;
        self.store.save(version, &self.fingerprint, &bytes)
    }

    /// The matches that have been saved.
    pub fn records(&self, state: &State) -> Result<impl BufRead + use<>> {
        state.journal.records(&self.spill)
    }

    pub fn append(&mut self, state: &mut State, records: &[u8], most_recent: usize) -> Result<()> {
        state.journal.append(records, &mut self.spill, most_recent)
    }
}

fn load(saved: &Saved, fingerprint: &Hash, shard: Shard) -> Result<State> {
    saved.check_problem(fingerprint)?;
    let state = migrate::load(saved)?;
    let theirs = state.course.shard;
    ensure!(theirs == shard, Checkpoint, "the checkpoint is of shard {theirs}, not {shard}");
    Ok(state)
}

/// The model takes the saved caps, since the saved paths are in their tree.
fn adopt(saved: &Saved, model: &mut Model, shard: Shard) -> Result<State> {
    let Fingerprint { loose, strict, .. } = &model.fingerprint;
    let mut state = load(saved, if saved.version == 1 { loose } else { strict }, shard)?;
    let (caps, stated) = (&state.outline.caps, &model.outline.caps);
    let fits = caps.len() == stated.len() && caps.iter().zip(stated).all(|(cap, most)| cap <= most);
    ensure!(fits, Checkpoint, "the checkpoint is damaged");
    model.set_caps(caps.clone());
    state.outline = model.outline.clone();
    state.rounded &= !model.is_linear();
    if saved.version == 1 {
        // Its gains may have been rounded, and its fingerprint may be another problem's too.
        for entry in &mut state.kept {
            *entry = model.entry(entry.picks.clone()).ok_or_else(|| {
                error!(Checkpoint, "the checkpoint holds a result that fails the tests: it is from another problem, or {ROUNDED}")
            })?;
        }
        state.kept.sort();
    } else if !model.is_linear() && state.earlier.is_empty() {
        // The release 30ce9c3 took some undefined values as 1, and left some ties unrounded.
        state.kept = state.kept.drain(..).filter_map(|entry| model.entry(entry.picks)).collect();
        state.kept.sort();
    }
    Ok(state)
}

//! One run's checkpoint.

use super::course::Shard;
use super::fingerprint::Fingerprint;
use super::journal::{Journal, Spill};
use super::state::State;
use super::v2::VERSION;
use super::{migrate, v1, v3};
use crate::Checkpoint;
use crate::engine::checkpoint::{Hash, Saved, Store};
use crate::error::{Result, ensure};
use std::io::BufRead;

pub(crate) const ROUNDED: &str = "an older release did a part of this work, and computed its formulas in \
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
    /// Locks the checkpoint, and returns the state that it holds for this shard, if it exists. `adopt`
    /// makes that state and the caller's model agree.
    pub fn open(
        checkpoint: &Checkpoint,
        fingerprint: Fingerprint,
        shard: Shard,
        adopt: impl FnOnce(&mut State) -> Result<()>,
        warn: &mut dyn FnMut(&str),
    ) -> Result<(Self, Option<State>)> {
        let name = checkpoint.path.display();
        let (store, saved) = Store::open(&checkpoint.path, checkpoint.interval)?;
        let stale = saved.as_ref().is_none_or(|saved| saved.version < VERSION);
        let resume = |saved: Saved| -> Result<State> {
            let mut state = load(&saved, &fingerprint, shard)?;
            adopt(&mut state)?;
            Ok(state)
        };
        let state = saved.map(resume).transpose().map_err(|error| error.at(&name))?;
        let spill = match &state {
            Some(state) => state.journal.open(store.path())?,
            None => Journal::default().open(store.path())?,
        };
        for doubt in state.iter().flat_map(|state| doubts(state, &fingerprint)) {
            warn(&format!("{name}: {doubt}"));
        }
        let stays_in_format_3 = state.as_ref().is_some_and(|state| state.is_of_format_3);
        let fingerprint = if stays_in_format_3 { fingerprint.strict } else { fingerprint.full };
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

fn load(saved: &Saved, fingerprint: &Fingerprint, shard: Shard) -> Result<State> {
    saved.check_problem(match saved.version {
        1 => &fingerprint.loose,
        VERSION | v3::VERSION => &fingerprint.strict,
        _ => &fingerprint.full,
    })?;
    let state = migrate::load(saved)?;
    let theirs = state.course.shard;
    ensure!(theirs == shard, Checkpoint, "the checkpoint is of shard {theirs}, not {shard}");
    Ok(state)
}

/// The ways in which work that an older release did may be wrong.
fn doubts(state: &State, fingerprint: &Fingerprint) -> Vec<String> {
    let mut doubts = Vec::new();
    if state.rounded {
        doubts.push(ROUNDED.to_owned());
    }
    if state.is_of_format_3 && fingerprint.strict != fingerprint.full {
        doubts.push(UNSURE.to_owned());
    }
    if state.may_overlap() {
        doubts.push(format!("{OVERLAP}. To be sure, remove the checkpoint and start again"));
    }
    doubts
}

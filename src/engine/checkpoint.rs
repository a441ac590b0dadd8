//! The checkpoint file: its envelope, its lock and its atomic replacement. docs/long-runs.md has
//! the format.

use super::files::{Lock, follow_links, sibling};
use crate::error::{Error, Result, ensure, error};
use atomic_write_file::AtomicWriteFile;
use serde::{Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const MAGIC: &[u8] = b"enumerant checkpoint\n";
/// The newest format. Each kind of run writes the oldest that can hold its state.
const VERSION: u32 = 4;

/// Where and how often a run saves.
#[derive(Clone, Debug)]
#[must_use]
pub struct Checkpoint {
    pub(crate) path: PathBuf,
    pub(super) problem: String,
    pub(crate) interval: Duration,
}

impl Checkpoint {
    /// Saves to `path` every 30 seconds. The engine cannot see inside your closures, so `problem`
    /// must change whenever they or their data do. A file saved for another `problem` is refused.
    /// So is one for a family of another size or with other objects at its ends, and one for a tree whose
    /// first few thousand nodes, at each of several depths, have another shape.
    pub fn new(path: impl Into<PathBuf>, problem: impl Into<String>) -> Self {
        Self { path: path.into(), problem: problem.into(), interval: Duration::from_secs(30) }
    }

    /// Saves at this interval instead.
    pub fn every(self, interval: Duration) -> Self {
        Self { interval, ..self }
    }
}

/// A SHA-256 digest.
pub(crate) type Hash = [u8; 32];

pub(crate) fn encode<T: Serialize>(value: &T) -> Result<Vec<u8>> {
    postcard::to_stdvec(value)
        .map_err(|cause| error!(Checkpoint, "cannot encode the state: {cause}"))
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        _ => Err(error!(Checkpoint, "the saved state does not have the expected form")),
    }
}

/// The error for a user's state that `encode` takes and `decode` does not give back.
pub(crate) fn unloadable<T>() -> Error {
    error!(
        Checkpoint,
        "the state, a {}, could be saved but never loaded: a checkpoint has no field names, so it \
         cannot hold untagged enums, or flattened or skipped fields",
        std::any::type_name::<T>()
    )
}

pub(crate) fn fingerprint(problem: &impl Serialize) -> Result<Hash> {
    Ok(Sha256::digest(encode(problem)?).into())
}

/// The contents of a checkpoint whose envelope is sound.
pub(crate) struct Saved {
    pub version: u32,
    pub fingerprint: Hash,
    pub state: Vec<u8>,
    checksum: Hash,
}

impl Saved {
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let mut read = |mut file: File| {
            // Look before reading on: the path may name something huge.
            (&mut file).take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
            if bytes == MAGIC { file.read_to_end(&mut bytes) } else { Ok(0) }
        };
        let unreadable = |cause| error!(Checkpoint, "cannot read {}: {cause}", path.display());
        File::open(path).and_then(&mut read).map_err(unreadable)?;
        Self::parse(&bytes).map_err(|error| error.at(path.display()))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let foreign =
            || error!(Checkpoint, "this is not an enumerant checkpoint, or its start is damaged");
        let short = || error!(Checkpoint, "the checkpoint is damaged: it is cut short");
        let (version, rest) =
            bytes.strip_prefix(MAGIC).ok_or_else(foreign)?.split_first_chunk().ok_or_else(short)?;
        let version = u32::from_le_bytes(*version);
        ensure!(
            (1..=VERSION).contains(&version),
            Checkpoint,
            "the checkpoint has format version {version}, so it is damaged or from a newer release; \
             this one reads up to version {VERSION}"
        );
        let (&fingerprint, rest) = rest.split_first_chunk().ok_or_else(short)?;
        let (state, &checksum) = rest.split_last_chunk().ok_or_else(short)?;
        let found: Hash = Sha256::digest(&bytes[..bytes.len() - checksum.len()]).into();
        ensure!(found == checksum, Checkpoint, "the checkpoint is damaged: its checksum is wrong");
        Ok(Self { version, fingerprint, state: state.to_vec(), checksum })
    }

    pub fn check_problem(&self, fingerprint: &Hash) -> Result<()> {
        ensure!(
            self.fingerprint == *fingerprint,
            Checkpoint,
            "the checkpoint is from another problem; give another file, or remove this one"
        );
        Ok(())
    }
}

/// A checkpoint file that this run has to itself.
pub(crate) struct Store {
    path: PathBuf,
    /// The checksum of the file as this run last saw it.
    checksum: Option<Hash>,
    interval: Duration,
    last_save: Instant,
    _lock: Lock,
}

impl Store {
    /// Locks the checkpoint, and reads it if it exists.
    pub fn open(path: &Path, interval: Duration) -> Result<(Self, Option<Saved>)> {
        let name = path.display();
        let unwritable = |cause| Error::io(format_args!("write beside {name}"), cause);
        let path = follow_links(path).map_err(unwritable)?;
        // Where there are no locks, `save` notices the other run.
        let lock = Lock::take(sibling(&path, ".", ".lock"))
            .map_err(unwritable)?
            .ok_or_else(|| error!(Checkpoint, "{name}: another run is using this checkpoint"))?;
        let saved = path.exists().then(|| Saved::read(&path)).transpose()?;
        let checksum = saved.as_ref().map(|saved| saved.checksum);
        Ok((Self { path, checksum, interval, last_save: Instant::now(), _lock: lock }, saved))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_due(&self) -> bool {
        self.last_save.elapsed() >= self.interval
    }

    /// Replaces the file, atomically and durably. On any failure the old one stays.
    pub fn save(&mut self, version: u32, fingerprint: &Hash, state: &[u8]) -> Result<()> {
        let name = self.path.display();
        let on_disk = self.checksum_on_disk().ok();
        ensure!(
            on_disk.is_none() || on_disk == self.checksum,
            Checkpoint,
            "{name}: another run has written to this checkpoint"
        );
        let mut bytes = [MAGIC, &version.to_le_bytes(), fingerprint, state].concat();
        let checksum: Hash = Sha256::digest(&bytes).into();
        bytes.extend(checksum);
        AtomicWriteFile::open(&self.path)
            .and_then(|mut file| file.write_all(&bytes).and_then(|()| file.commit()))
            .map_err(|cause| Error::io(format_args!("save the checkpoint {name}"), cause))?;
        (self.checksum, self.last_save) = (Some(checksum), Instant::now());
        Ok(())
    }

    fn checksum_on_disk(&self) -> io::Result<Hash> {
        let (mut file, mut checksum) = (File::open(&self.path)?, Hash::default());
        file.seek(SeekFrom::End(-(checksum.len() as i64)))?;
        file.read_exact(&mut checksum).map(|()| checksum)
    }
}

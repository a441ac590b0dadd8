//! The matches that `--all` has found, as a checkpoint keeps them.
//!
//! Standard output cannot be taken back, so no run can know how much of it survived a kill. A
//! resumed run therefore prints the saved matches again, and its output is the whole answer.
//!
//! The newest records are in the checkpoint itself. When they outgrow it they are appended to a
//! second file, of which the checkpoint holds the length and the hash.

use crate::engine::checkpoint::Hash;
use crate::engine::files::sibling;
use crate::error::{Error, Result, ensure, error};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// The part that goes into the checkpoint.
#[derive(Clone, Debug, Default)]
pub(crate) struct Journal {
    pub spilled_len: u64,
    pub spilled_hash: Hash,
    pub recent: Vec<u8>,
}

/// The second file.
pub(crate) struct Spill {
    path: PathBuf,
    hasher: Sha256,
    file: Option<File>,
}

impl Journal {
    /// Checks the second file of the checkpoint at this path.
    pub fn open(&self, checkpoint: &Path) -> Result<Spill> {
        let mut spill =
            Spill { path: sibling(checkpoint, "", ".matches"), hasher: Sha256::new(), file: None };
        io::copy(&mut self.spilled(&spill)?, &mut spill.hasher)
            .map_err(|cause| spill.unreadable(cause))?;
        let intact = self.spilled_len == 0
            || Hash::from(spill.hasher.clone().finalize()) == self.spilled_hash;
        ensure!(
            intact,
            Checkpoint,
            "{}: the checkpoint's file of matches is damaged",
            spill.path.display()
        );
        Ok(spill)
    }

    fn spilled(&self, spill: &Spill) -> Result<Box<dyn Read>> {
        if self.spilled_len == 0 {
            return Ok(Box::new(io::empty()));
        }
        Ok(Box::new(
            File::open(&spill.path)
                .map_err(|cause| spill.unreadable(cause))?
                .take(self.spilled_len),
        ))
    }

    /// All the records.
    pub fn records(&self, spill: &Spill) -> Result<impl BufRead + use<>> {
        Ok(BufReader::new(self.spilled(spill)?.chain(io::Cursor::new(self.recent.clone()))))
    }

    /// Once there are more than `most_recent` bytes in the checkpoint, they go to the second file.
    pub fn append(&mut self, records: &[u8], spill: &mut Spill, most_recent: usize) -> Result<()> {
        self.recent.extend(records);
        if self.recent.len() > most_recent {
            spill.write(self.spilled_len, &self.recent).map_err(|cause| spill.unwritable(cause))?;
            spill.hasher.update(&self.recent);
            self.spilled_len += self.recent.len() as u64;
            self.spilled_hash = spill.hasher.clone().finalize().into();
            self.recent.clear();
        }
        Ok(())
    }
}

impl Spill {
    fn write(&mut self, at: u64, records: &[u8]) -> io::Result<()> {
        let mut file = match self.file.take() {
            Some(file) => file,
            None => File::options().create(true).write(true).truncate(false).open(&self.path)?,
        };
        // A killed run may have written past what its checkpoint records.
        file.set_len(at)?;
        file.seek(SeekFrom::Start(at))?;
        self.file.insert(file).write_all(records)
    }

    /// Makes the file durable, which must come before a checkpoint that refers to it.
    pub fn sync(&self) -> Result<()> {
        self.file.as_ref().map_or(Ok(()), File::sync_data).map_err(|cause| self.unwritable(cause))
    }

    fn unreadable(&self, cause: io::Error) -> Error {
        error!(
            Checkpoint,
            "cannot read the checkpoint's matches in {}: {cause}",
            self.path.display()
        )
    }

    fn unwritable(&self, cause: io::Error) -> Error {
        Error::io(format_args!("save matches in {}", self.path.display()), cause)
    }
}

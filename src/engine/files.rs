//! Where a checkpoint's files are, and the lock that keeps them to one run.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

/// The file beside `path` whose name has this prefix and suffix.
pub(crate) fn sibling(path: &Path, prefix: &str, suffix: &str) -> PathBuf {
    let mut name = OsString::from(prefix);
    name.extend([path.file_name().unwrap_or_default(), suffix.as_ref()]);
    path.with_file_name(name)
}

/// Where `path` leads, whether or not there is a file there yet. Replacing a link would cut it.
pub(crate) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    // The system refuses a ring of links, so the loop ends.
    if let Err(refusal) = fs::metadata(&path)
        && refusal.kind() != io::ErrorKind::NotFound
    {
        return Err(refusal);
    }
    while let Ok(target) = fs::read_link(&path) {
        path = path.with_file_name("").join(target);
    }
    Ok(path)
}

/// A lock on an empty file, which goes when the lock does. The system drops the lock of a process
/// that is killed, and the next run then takes the file over.
pub(super) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    /// `None` if another run holds it. On a file system with no locks, it is always granted.
    pub fn take(path: PathBuf) -> io::Result<Option<Self>> {
        loop {
            // Windows cannot lock a file that is open only for appending.
            let file = File::options().create(true).write(true).truncate(false).open(&path)?;
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Ok(None);
            }
            // Its last holder may have removed it between the opening and the locking.
            if path.exists() && is_linked(&file)? {
                return Ok(Some(Self { path, _file: file }));
            }
        }
    }
}

fn is_linked(file: &File) -> io::Result<bool> {
    #[cfg(unix)]
    return Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) > 0);
    #[cfg(not(unix))]
    file.metadata().map(|_| true)
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

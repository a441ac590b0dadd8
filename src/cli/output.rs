//! Where results go: standard output, or a file that is replaced only once it is whole.

use super::failure::cannot;
use atomic_write_file::AtomicWriteFile;
use enumerant::{Error, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The one file that is being written, where another thread can discard it.
static UNFINISHED: Mutex<Option<AtomicWriteFile>> = Mutex::new(None);
/// When the write to a stream began, while there is one.
static WRITING: Mutex<Option<Instant>> = Mutex::new(None);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Discards the unfinished file for good, just before the process ends.
pub fn abandon(last_words: &str) {
    let mut unfinished = lock(&UNFINISHED);
    *unfinished = None;
    std::mem::forget(unfinished);
    let _ = io::stdout().write_all(last_words.as_bytes());
}

/// How long a reader has kept the current write waiting.
pub fn stalled_for() -> Duration {
    lock(&WRITING).map_or(Duration::ZERO, |since| since.elapsed())
}

enum Target {
    Stream(Box<dyn Write + Send>),
    /// The file is in [`UNFINISHED`].
    Replacement,
}

impl Target {
    /// Follows symbolic links, to a file that need not exist yet.
    fn at(path: &Path) -> io::Result<Self> {
        let is_file = match fs::metadata(path) {
            Err(refusal) if refusal.kind() != io::ErrorKind::NotFound => return Err(refusal),
            found => found.map_or(true, |found| found.is_file()),
        };
        let mut path = std::path::absolute(path)?;
        while !is_descriptor(&path)
            && let Ok(target) = fs::read_link(&path)
        {
            path = path.with_file_name("").join(target);
        }
        match path.file_name().filter(|_| is_descriptor(&path)).and_then(|name| name.to_str()) {
            Some("1") => duplicate(io::stdout()),
            Some("2") => duplicate(io::stderr()),
            None if is_file => {
                *lock(&UNFINISHED) = Some(AtomicWriteFile::open(path)?);
                Ok(Self::Replacement)
            }
            // A device, a pipe or a file that the shell has opened cannot be replaced.
            _ => Ok(Self::Stream(Box::new(File::options().append(true).open(path)?))),
        }
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Self::Stream(stream) = self else {
            return lock(&UNFINISHED).as_mut().map_or(Ok(0), |file| file.write(bytes));
        };
        *lock(&WRITING) = Some(Instant::now());
        let written = stream.write(bytes);
        *lock(&WRITING) = None;
        written
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::Stream(stream) = self { stream.flush() } else { Ok(()) }
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        if let Self::Replacement = self {
            *lock(&UNFINISHED) = None;
        }
    }
}

/// If it is dropped before [`finish`](Self::finish), a file that it was to replace is untouched.
pub(super) struct Output {
    target: BufWriter<Target>,
    name: String,
}

impl Output {
    /// `None` and `-` are standard output.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let path = path.filter(|&path| path != Path::new("-"));
        let name = path.map_or("to standard output".to_owned(), |path| path.display().to_string());
        let target = path.map_or_else(|| duplicate(io::stdout()), Target::at);
        let target = target.map_err(|cause| failure(&name, cause))?;
        Ok(Self { target: BufWriter::with_capacity(1 << 15, target), name })
    }

    pub fn write_whole(path: Option<&Path>, bytes: &[u8]) -> Result<()> {
        let mut output = Self::open(path)?;
        output.write(bytes).and_then(|()| output.finish())
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.target.write_all(bytes).map_err(|cause| failure(&self.name, cause))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.target.flush().map_err(|cause| failure(&self.name, cause))
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let file =
            lock(&UNFINISHED).take_if(|_| matches!(self.target.get_ref(), Target::Replacement));
        file.map_or(Ok(()), AtomicWriteFile::commit).map_err(|cause| failure(&self.name, cause))
    }
}

/// Refuses a name that promises another kind of picture.
pub fn check_svg(path: &Path) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_other =
        ["png", "jpg", "jpeg", "gif", "pdf", "bmp", "webp", "tif", "tiff"].contains(&&*extension);
    super::failure::require(
        !is_other,
        format_args!("pictures are SVG, not {extension}; name the file .svg"),
    )
}

/// Whether this names one of a process's open files, as `/dev/fd/1` does.
fn is_descriptor(path: &Path) -> bool {
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok()).unwrap_or_default();
    folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
}

/// Goes round the line buffer, which searches all that is written for a line end.
#[cfg(unix)]
fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<Target> {
    Ok(Target::Stream(Box::new(File::from(stream.as_fd().try_clone_to_owned()?))))
}

#[cfg(not(unix))]
fn duplicate(stream: impl Write + Send + 'static) -> io::Result<Target> {
    Ok(Target::Stream(Box::new(stream)))
}

/// A reader that has gone wants nothing more, not even a message.
fn failure(name: &str, cause: io::Error) -> Error {
    if cause.kind() == io::ErrorKind::BrokenPipe {
        std::process::exit(0);
    }
    cannot(format_args!("write {name}"), cause)
}

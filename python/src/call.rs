//! Runs work without the GIL, and stops it within a second of Ctrl-C.
//!
//! Python handles a signal only on its main thread, and only when asked. So the work gets a thread
//! of its own, and the caller asks between naps. An exception cancels the work's token. Work that
//! cannot wind up, such as one huge unranking, is left to end by itself, and so must own all that
//! it touches.

use enumerant::{CancelToken, Error, ErrorKind, Result};
use pyo3::exceptions::{PyIndexError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const NAP: Duration = Duration::from_millis(40);
/// How long cancelled work has to wind up.
pub const GRACE: Duration = Duration::from_millis(500);
/// What the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

// A time limit has come. Unlike `TimeoutError`, no signal handler of the user's raises it.
pyo3::create_exception!(enumerant, Stopped, PyRuntimeError);

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::RankOutOfRange => PyIndexError::new_err(message),
        ErrorKind::Io => PyOSError::new_err(message),
        ErrorKind::Cancelled => Stopped::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// Work that `is_brief` is not worth a thread, and keeps the GIL.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    is_brief: bool,
    work: impl FnOnce(&CancelToken) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    if is_brief {
        return work(&CancelToken::new()).map_err(exception);
    }
    run_watched(py, GRACE, work, || Ok(()))
}

/// Calls `glance`, with the GIL, after each nap.
pub fn run_watched<T: Send + 'static>(
    py: Python<'_>,
    grace: Duration,
    work: impl FnOnce(&CancelToken) -> Result<T> + Send + 'static,
    mut glance: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let (token, (sender, mut receiver)) = (CancelToken::new(), mpsc::channel());
    let works_token = token.clone();
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || drop(sender.send(work(&works_token))))?;
    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    loop {
        match wait(NAP) {
            Ok(result) => return result.map_err(exception),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("enumerant failed; see standard error"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(raised) = py.check_signals().and_then(|()| glance()) {
            token.cancel();
            drop(wait(grace));
            return Err(raised);
        }
    }
}

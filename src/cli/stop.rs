//! Stops any command within a second of a signal or a time limit.
//!
//! A stop first cancels a token, and most work then winds up by itself. Work that cannot, such as
//! one huge unranking or a read that blocks, is abandoned: a watchdog removes the unfinished files
//! and ends the process. Only a [`shield`] holds the watchdog back, for work with something to save.

use super::failure::{cannot, note};
use super::output;
use enumerant::{CancelToken, Result};
use signal_hook::consts::{SIGABRT, SIGINT};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

const TIME_IS_UP: usize = 3;
const GLANCE: Duration = Duration::from_millis(10);
/// How long work has to wind up by itself.
const GRACE: Duration = Duration::from_millis(500);
/// How long a shield holds after a signal.
const LAST_RESORT: Duration = Duration::from_secs(20);

static STATUS: LazyLock<Arc<AtomicUsize>> = LazyLock::new(|| Arc::new(TIME_IS_UP.into()));
static SHIELDED: AtomicBool = AtomicBool::new(false);

/// The exit status of a run that was stopped.
pub fn exit_status() -> u8 {
    STATUS.load(SeqCst) as u8
}

fn is_signalled() -> bool {
    STATUS.load(SeqCst) != TIME_IS_UP
}

/// When memory runs out, the runtime says so and aborts. Ends with the status of a failure instead,
/// and with no core dump.
pub fn fail_instead_of_aborting() {
    let _ = signal_hook::flag::register_conditional_shutdown(SIGABRT, 1, Arc::new(true.into()));
}

/// From now on the process is left to end by itself, unless it is signalled while its reader has
/// stopped reading.
pub fn shield() {
    SHIELDED.store(true, SeqCst);
}

#[cfg(not(windows))]
fn note_signals() -> std::io::Result<()> {
    [SIGINT, signal_hook::consts::SIGTERM].into_iter().try_for_each(|signal| {
        signal_hook::flag::register_usize(signal, Arc::clone(&STATUS), 128 + signal as usize)
            .map(drop)
    })
}

/// The console's own handler takes Ctrl-Break too, and needs no signals from the C runtime.
#[cfg(windows)]
fn note_signals() -> std::io::Result<()> {
    ctrlc::set_handler(|| STATUS.store(128 + SIGINT as usize, SeqCst))
        .map_err(std::io::Error::other)
}

/// From now on the signals cancel the token instead of killing the process. `last_words` go to
/// standard output if the work is abandoned before it is shielded.
pub fn watch(deadline: Option<Instant>, last_words: &'static str) -> Result<CancelToken> {
    let token = CancelToken::new();
    let start = || {
        note_signals()?;
        let token = token.clone();
        thread::Builder::new()
            .stack_size(64 << 10)
            .spawn(move || guard(&token, deadline, last_words))
    };
    start().map_err(|cause| cannot("watch for signals", cause))?;
    Ok(token)
}

fn guard(token: &CancelToken, deadline: Option<Instant>, last_words: &str) {
    let mut signalled = None;
    loop {
        thread::sleep(GLANCE);
        if is_signalled() {
            token.cancel();
            signalled.get_or_insert_with(Instant::now);
        }
        let since =
            |moment: Option<Instant>| moment.map_or(Duration::ZERO, |moment| moment.elapsed());
        if !SHIELDED.load(SeqCst) && since(signalled).max(since(deadline)) > GRACE {
            abandon(last_words);
        }
        if since(signalled) > LAST_RESORT || since(signalled).min(output::stalled_for()) > GRACE {
            std::process::exit(exit_status().into());
        }
    }
}

/// Ends the process, which was stopped before it had a result.
pub fn abandon(last_words: &str) -> ! {
    output::abandon(last_words);
    note("stopped: the result is incomplete");
    std::process::exit(exit_status().into())
}

/// A test of whether it is too late to write more: some time after a signal or the deadline, and
/// long enough after now for a short answer.
pub fn after_grace(deadline: Option<Instant>) -> impl FnMut() -> bool {
    let (start, mut signalled) = (Instant::now(), None);
    move || {
        if is_signalled() {
            signalled.get_or_insert_with(Instant::now);
        }
        let stopped = signalled.or(deadline).map(|moment| moment.max(start));
        stopped.is_some_and(|moment| moment.elapsed() > GRACE / 4)
    }
}

//! Room for a recursion of any depth.
//!
//! A worker starts on its own stack. If that is not enough, it hands its span back, and from then on
//! the job's recursions run on threads with larger stacks. Only the pages that they touch cost memory.

use crate::error::{Result, ensure, error};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What may be used of the stack that a worker is on, which may be a caller's of 2 MiB.
const OWN_BYTES: usize = 512 << 10;
const GROWTH: usize = 32;

pub(super) struct Stacks {
    /// What a recursion may use. Past that, there is room for one more level and the user's own calls.
    bytes: AtomicUsize,
    workers: usize,
}

/// About the stack pointer, which falls as the stack grows on every platform that Rust has threads on.
#[inline(always)]
pub(super) fn address<T>(local: &T) -> usize {
    std::ptr::from_ref(local).addr()
}

/// Runs `work` on a thread that has room for a recursion of so many bytes.
fn on_new_stack<R: Send>(bytes: usize, work: impl FnOnce() -> R + Send) -> Result<R> {
    let headroom = (bytes / 8).max(16 << 20);
    let builder = std::thread::Builder::new().stack_size(bytes + headroom);
    std::thread::scope(|scope| {
        let thread = builder.spawn_scoped(scope, work).map_err(|cause| {
            let size = bytes >> 20;
            error!(
                TooLarge,
                "the tree is too deep: there is no room for a stack of {size} MiB ({cause})"
            )
        })?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

impl Stacks {
    pub fn new(node_bytes: usize, workers: usize) -> Self {
        Self { bytes: OWN_BYTES.max(node_bytes.saturating_mul(64)).into(), workers }
    }

    /// Runs `work`, and gives it the lowest address to which it may recurse. It says whether it got there.
    pub fn run<R: Send>(&self, work: impl FnOnce(usize) -> (R, bool) + Send) -> Result<R> {
        let bytes = self.bytes.load(Relaxed);
        let work = move || work(address(&bytes).saturating_sub(bytes));
        let (result, is_out_of_stack) =
            if bytes == OWN_BYTES { work() } else { on_new_stack(bytes, work)? };
        if is_out_of_stack && self.bytes.load(Relaxed) == bytes {
            // Half is left for the paths, and for the user's own.
            let share = crate::memory::free().unwrap_or(4 << 30) / 2 / self.workers as u64;
            let most = usize::try_from(share.min(4 << 30)).unwrap_or(usize::MAX);
            ensure!(
                2 * bytes <= most,
                TooLarge,
                "the tree is too deep: a worker's stack would pass {} MiB",
                bytes >> 20
            );
            self.bytes.fetch_max(bytes.saturating_mul(GROWTH).min(most), Relaxed);
        }
        Ok(result)
    }

    /// For a short recursion that starts again until it has had enough room. `work` gives `None` if not.
    pub fn retry<R: Send>(&self, work: impl Fn(usize) -> Option<R> + Sync) -> Result<R> {
        let attempt = |floor| work(floor).map_or((None, true), |result| (Some(result), false));
        loop {
            if let Some(result) = self.run(attempt)? {
                return Ok(result);
            }
        }
    }
}

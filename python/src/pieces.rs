//! Shares some of a space's objects among the workers, in pieces that a [`Reader`] reads in batches.

use crate::indices::Indices;
use crate::reader::Reader;
use crate::space::Space;
use enumerant::{CancelToken, Engine, Error, ErrorKind, Result};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Some indices, cut into pieces of one size.
pub struct Pieces<'a> {
    pub space: &'a Space,
    pub indices: Range<u64>,
    pub size: u64,
}

/// What a piece is done with. It goes on to other pieces afterwards.
pub struct Desk<'a, S> {
    pub reader: Reader<'a>,
    pub scratch: S,
}

impl Pieces<'_> {
    /// Does `work` on each piece, and merges the results in order. The error is that of the first
    /// piece that has one. `work` is also given a check to make between its batches.
    pub fn fold<S: Default + Send, A: Send, E: From<Error> + Send>(
        &self,
        (engine, token): (&Engine, &CancelToken),
        init: impl Fn() -> A + Sync,
        work: impl Fn(&mut A, &mut Desk<S>, Range<u64>, &dyn Fn() -> Result<()>) -> Result<(), E> + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A, E> {
        let Range { start, end } = self.indices;
        let (desks, first_failure) = (Mutex::new(Vec::new()), AtomicU64::new(u64::MAX));
        let desks = || desks.lock().expect("nothing panics under it");
        let step = |result: &mut A, digits: &[u32]| {
            let piece = digits.iter().rfold(0, |high, &digit| high << 32 | u64::from(digit));
            let check = || match token.is_cancelled() || first_failure.load(Relaxed) < piece {
                true => Err(Error::new(ErrorKind::Cancelled, "the run was cancelled")),
                false => Ok(()),
            };
            let new = || Desk { reader: Reader::new(self.space), scratch: S::default() };
            let (mut desk, from) = (desks().pop().unwrap_or_else(new), start + piece * self.size);
            let outcome = work(result, &mut desk, from..from + self.size.min(end - from), &check);
            desks().push(desk);
            outcome.inspect_err(|_| _ = first_failure.fetch_min(piece, Relaxed))
        };
        let pieces = Indices((end - start).div_ceil(self.size).into());
        engine.with_cancel(token).with_chunk_size(1).try_fold(&pieces, init, step, merge)
    }
}

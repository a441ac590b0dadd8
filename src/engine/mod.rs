//! Cuts a space into pieces, runs them on pinned workers and merges the results.
//!
//! [`schedule`] is the one scheduler. [`chunks`] gives it ranges of ranks, and [`subtrees`] gives
//! it stretches of a tree. [`reduce`] builds the public operations on those two.

pub(crate) mod checkpoint;
pub(crate) mod chunks;
#[cfg(feature = "mpi")]
pub(crate) mod cluster;
pub(crate) mod files;
pub(crate) mod pool;
mod reduce;
mod resume;
pub(crate) mod schedule;
pub(crate) mod subtrees;

pub use reduce::{Evaluator, Found, Scored};
pub use resume::Checkpoint;

use crate::Result;
use num_bigint::BigUint;
use pool::Pool;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A set of worker threads that visits spaces. Clones share the workers.
///
/// Every operation visits each object exactly once, and its result does not depend on the number
/// of threads. A panic in one of your closures stops the other workers and reaches the caller. A
/// call made while the workers are busy with another, as from inside a closure, runs on the
/// calling thread until they are free.
///
/// ```
/// use enumerant::{Engine, family::Combinations};
///
/// let engine = Engine::new()?;
/// let hands = Combinations::new(52, 5)?;
/// let one_suit = |hand: &[u32]| hand[0] / 13 == hand[4] / 13;
/// assert_eq!(engine.count(&hands, one_suit)?, 5148);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine {
    pool: Arc<Pool>,
    chunk_size: Option<u64>,
    cancel: CancelToken,
    progress: Option<Arc<Report>>,
}

type Report = dyn Fn(&Progress) + Send + Sync;

impl Engine {
    /// An engine with one worker for each core that the process may use.
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// Chooses the number of workers, and whether to pin them.
    pub fn builder() -> EngineBuilder {
        EngineBuilder { threads: None, pin: None }
    }

    /// The number of workers.
    pub fn threads(&self) -> usize {
        self.pool.threads()
    }

    /// The same workers, cutting spaces into chunks of this many objects (at least 1). By default
    /// the size follows from the size of the space. A floating-point fold rounds by chunk, so this
    /// can change its last bits.
    #[must_use]
    pub fn with_chunk_size(&self, objects: u64) -> Self {
        Self { chunk_size: Some(objects.max(1)), ..self.clone() }
    }

    /// The same workers, whose operations end with [`Cancelled`](crate::ErrorKind::Cancelled) soon
    /// after `token` is cancelled.
    #[must_use]
    pub fn with_cancel(&self, token: &CancelToken) -> Self {
        Self { cancel: token.clone(), ..self.clone() }
    }

    /// The same workers, whose operations on a [`Family`](crate::Family) call `report` on the
    /// calling thread about twenty times a second, and once at the end.
    #[must_use]
    pub fn with_progress(&self, report: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self.clone() }
    }

    /// The time that each worker has spent working.
    #[cfg(feature = "cli")]
    pub(crate) fn busy_times(&self) -> Vec<std::time::Duration> {
        self.pool.busy_times()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("threads", &self.threads()).finish_non_exhaustive()
    }
}

/// The settings of a new [`Engine`].
#[derive(Clone, Debug)]
#[must_use]
pub struct EngineBuilder {
    threads: Option<usize>,
    pin: Option<bool>,
}

impl EngineBuilder {
    /// The number of workers, from 1 to 4,096. It may exceed the number of cores.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Whether to pin each worker to a core. By default they are pinned if there is one for every
    /// core that the process may use. Fewer, if pinned on request, take the cores from the calling
    /// thread's on that no other engine of this process holds. More are never pinned.
    pub fn pin(self, pin: bool) -> Self {
        Self { pin: Some(pin), ..self }
    }

    /// Starts the workers.
    pub fn build(self) -> Result<Engine> {
        let threads =
            self.threads.unwrap_or_else(|| crate::cores::available().min(pool::MAX_THREADS));
        let pool = Arc::new(Pool::new(threads, self.pin)?);
        Ok(Engine { pool, chunk_size: None, cancel: CancelToken::new(), progress: None })
    }
}

/// Stops an engine's operations, from any thread. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(pub(crate) Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cancels, for good.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far an operation has come.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The objects whose results have been merged.
    pub done: BigUint,
    /// The objects in the space.
    pub total: BigUint,
}

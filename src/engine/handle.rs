//! An engine: its workers and its settings.

use super::pool::{self, Pool};
use super::signals::{CancelToken, Stop};
use crate::Result;
use num_bigint::BigUint;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A set of worker threads that visits spaces. Clones share the workers.
///
/// Start with [`over`](Self::over) for a family, or [`backtrack`](Self::backtrack) for a tree. The methods
/// that take a family themselves, such as [`count`](Self::count), are short forms of `over`.
///
/// Every operation visits each object exactly once, and its result does not depend on the number
/// of threads. A panic in one of your closures stops the other workers and reaches the caller. A
/// call made while the workers are busy with another, as from inside a closure, runs on the
/// calling thread until they are free.
///
/// The workers share one lock. Each comes to it about once in 50 µs × the number of workers, that
/// number being taken as 10 at least and 1,000 at most.
///
/// ```
/// use enumerant::{Engine, family::Combinations};
///
/// let engine = Engine::new()?;
/// let hands = Combinations::new(52, 5)?;
/// let one_suit = |hand: &[u32]| hand[0] / 13 == hand[4] / 13;
/// assert_eq!(engine.over(&hands).count(one_suit)?, 5148);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine {
    pub(super) pool: Arc<Pool>,
    pub(super) chunk_size: Option<u64>,
    pub(crate) stop: Stop,
    pub(super) progress: Option<Arc<Report>>,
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
        Self { stop: Stop { token: token.clone(), ..self.stop.clone() }, ..self.clone() }
    }

    /// The same workers, whose operations are cancelled at this time.
    #[must_use]
    pub fn with_deadline(&self, deadline: Instant) -> Self {
        Self { stop: Stop { deadline: Some(deadline), ..self.stop.clone() }, ..self.clone() }
    }

    /// The same workers, whose operations on a [`Family`](crate::Family) call `report` on the
    /// calling thread about twenty times a second, and once at the end.
    #[must_use]
    pub fn with_progress(&self, report: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self.clone() }
    }

    /// The time that each worker has spent working.
    pub fn busy_times(&self) -> Vec<Duration> {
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
        Ok(Engine { pool, chunk_size: None, stop: Stop::default(), progress: None })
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

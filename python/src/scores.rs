//! Runs a function that numba has compiled on every object, on all workers.
//!
//! Python wraps the function in a *kernel*, which scores a batch of rows and says how many it did.
//! If that is not all, the next one raised an exception, and has no score.

use crate::call;
use crate::pieces::{Desk, Pieces};
use crate::reader::{Cell, Reader};
use crate::space::Space;
use crate::workers::Workers;
use enumerant::{CancelToken, Engine, Error};
use num_traits::ToPrimitive;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use std::ops::Range;
use std::time::Instant;

/// The first objects of a search for the first, and how many times as many each later round has.
const FIRST_ROUND: u64 = 256;
const GROWTH: u64 = 16;

#[derive(FromPyObject)]
pub struct Kernel {
    /// Of a C function `(rows, objects, scores) -> done`, made for the space's width.
    address: usize,
    /// Of the unsigned numbers in its rows.
    cell_bytes: usize,
    /// NumPy's letter for the type of the scores.
    kind: char,
    /// It keeps the code alive.
    #[expect(dead_code)]
    code: Py<PyAny>,
}

/// What a kernel writes: eight bytes, of which any pattern is a value.
trait Score: Copy + Default + PartialOrd + Send + for<'py> IntoPyObject<'py> + 'static {}
impl Score for i64 {}
impl Score for u64 {}
impl Score for f64 {}

impl Kernel {
    /// Reads the objects from `index` on into `rows`, and returns the number of scores that it wrote.
    fn score<T: Cell, S: Score>(
        &self,
        (reader, index): (&mut Reader, u64),
        rows: &mut Vec<T>,
        scores: &mut [S],
    ) -> Result<usize, Error> {
        type Function<T, S> = unsafe extern "C" fn(*const T, usize, *mut S) -> usize;
        let width = reader.space.width();
        assert_eq!(size_of::<T>(), self.cell_bytes);
        rows.resize(scores.len() * width, T::default());
        reader.read(&index.into(), rows)?;
        // SAFETY: `_numba.py` compiled a function of this type at this address, and `code` keeps it
        // there. It reads `width` cells and writes one score for each object, which is what we lend.
        #[expect(unsafe_code)]
        Ok(unsafe {
            let function = std::mem::transmute::<usize, Function<T, S>>(self.address);
            function(rows.as_ptr(), scores.len(), scores.as_mut_ptr())
        })
    }
}

/// Why a run ended before its last object.
enum Halt {
    Found(u64),
    Raised(u64),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

#[derive(Default)]
struct Batch<S> {
    /// The objects in the next one. It is kept to about a millisecond's worth, so that a stop is
    /// noticed however slow the function is.
    size: usize,
    /// The kernel takes one of these.
    rows: (Vec<u8>, Vec<u16>, Vec<u32>),
    scores: Vec<S>,
}

struct Job<'a> {
    space: &'a Space,
    kernel: &'a Kernel,
    on: (&'a Engine, &'a CancelToken),
}

impl Job<'_> {
    /// No run lives to see 2^64 objects.
    fn indices(&self) -> Range<u64> {
        0..self.space.count.to_u64().unwrap_or(u64::MAX)
    }

    /// Gives `take` the scores of each batch, with the index of the first.
    fn fold<S: Score, A: Send>(
        &self,
        indices: Range<u64>,
        init: impl Fn() -> A + Sync,
        take: impl Fn(&mut A, u64, &[S]) -> Result<(), Halt> + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A, Halt> {
        let (space, most) = (self.space, Reader::batch(self.space).min(1 << 14));
        let share = (indices.end - indices.start) / (32 * self.on.0.threads() as u64);
        Pieces { space, indices, size: share.clamp(1, 1 << 21) }.fold(
            self.on,
            init,
            |result, Desk { reader, scratch }: &mut Desk<Batch<S>>, mut left, check| {
                let Batch { size, rows, scores } = scratch;
                while !left.is_empty() {
                    check()?;
                    let objects = (*size).clamp(1, most).min((left.end - left.start) as usize);
                    scores.resize(objects, S::default());
                    let (start, from) = (Instant::now(), (&mut *reader, left.start));
                    let done = match self.kernel.cell_bytes {
                        1 => self.kernel.score(from, &mut rows.0, scores),
                        2 => self.kernel.score(from, &mut rows.1, scores),
                        _ => self.kernel.score(from, &mut rows.2, scores),
                    }?;
                    *size = (objects * 1000 / (1 + start.elapsed().as_micros() as usize))
                        .min(8 * objects.max(*size).min(most));
                    take(result, left.start, &scores[..done])?;
                    left.start += done as u64;
                    if done < objects {
                        return Err(Halt::Raised(left.start));
                    }
                }
                Ok(())
            },
            merge,
        )
    }
}

/// A result; or else the index of the first object on which the function raised an exception.
type Answer<T> = PyResult<(Option<T>, Option<u64>)>;

fn run<T: Send + 'static>(
    py: Python<'_>,
    (space, kernel, workers): (&Space, Kernel, &Workers),
    work: impl FnOnce(Job) -> Result<T, Halt> + Send + 'static,
) -> Answer<T> {
    let (space, engine) = (space.clone(), workers.engine());
    call::run(py, false, move |token| {
        match work(Job { space: &space, kernel: &kernel, on: (&engine, token) }) {
            Ok(result) => Ok((Some(result), None)),
            Err(Halt::Found(index) | Halt::Raised(index)) => Ok((None, Some(index))),
            Err(Halt::Failed(error)) => Err(error),
        }
    })
}

/// The best `k` of the scores that it is offered, which come in the order of their indices.
struct Leaders<S> {
    k: usize,
    entries: Vec<(S, u64)>,
    to_beat: Option<S>,
}

impl<S: Score> Leaders<S> {
    #[inline]
    fn offer(&mut self, score: S, index: u64) {
        // A NaN is not comparable, even with itself.
        if self.to_beat.map_or(score.partial_cmp(&score).is_some(), |to_beat| score > to_beat) {
            self.entries.push((score, index));
            if self.entries.len() / 2 >= self.k {
                self.trim();
            }
        }
    }

    /// Keeps the best `k`, best first. The sort is stable, so the lower index wins a tie.
    #[cold]
    fn trim(&mut self) {
        self.entries.sort_by(|a, b| b.0.partial_cmp(&a.0).expect("no NaN is kept"));
        self.entries.truncate(self.k);
        self.to_beat = self.entries.get(self.k - 1).map(|last| last.0);
    }
}

fn best<S: Score>(py: Python<'_>, how: (&Space, Kernel, &Workers), k: usize) -> Answer<Py<PyAny>> {
    let (entries, raised) = run(py, how, move |job| {
        let mut leaders = job.fold(
            job.indices(),
            || Leaders::<S> { k, entries: Vec::new(), to_beat: None },
            |leaders, first, scores| {
                scores.iter().zip(first..).for_each(|(&score, index)| leaders.offer(score, index));
                Ok(())
            },
            |mut earlier, later| {
                later.entries.into_iter().for_each(|(score, index)| earlier.offer(score, index));
                earlier
            },
        )?;
        leaders.trim();
        Ok(leaders.entries)
    })?;
    Ok((entries.map(|entries| entries.into_py_any(py)).transpose()?, raised))
}

/// The `k` highest scores, each with its index.
#[pyfunction]
pub fn top_k(
    py: Python<'_>,
    space: &Space,
    kernel: Kernel,
    workers: &Workers,
    k: std::num::NonZeroUsize,
) -> Answer<Py<PyAny>> {
    match kernel.kind {
        'f' => best::<f64>(py, (space, kernel, workers), k.get()),
        'u' => best::<u64>(py, (space, kernel, workers), k.get()),
        _ => best::<i64>(py, (space, kernel, workers), k.get()),
    }
}

/// The kernel's scores are 0 or 1.
#[pyfunction]
pub fn count_if(py: Python<'_>, space: &Space, kernel: Kernel, workers: &Workers) -> Answer<u64> {
    let add = |count: &mut u64, _, truths: &[u64]| {
        *count += truths.iter().sum::<u64>();
        Ok(())
    };
    run(py, (space, kernel, workers), move |job| job.fold(job.indices(), || 0, add, |a, b| a + b))
}

/// The first index whose score is not 0. It goes in rounds of growing size, so that the workers
/// share the objects before the answer wherever that is.
#[pyfunction]
pub fn find_first(py: Python<'_>, space: &Space, kernel: Kernel, workers: &Workers) -> Answer<u64> {
    let look = |(): &mut (), first: u64, truths: &[u64]| {
        let found = truths.iter().position(|&truth| truth != 0);
        found.map_or(Ok(()), |place| Err(Halt::Found(first + place as u64)))
    };
    let (found, raised) = run(py, (space, kernel, workers), move |job| {
        let mut left = job.indices();
        while !left.is_empty() {
            let end = left.start.saturating_mul(GROWTH).max(FIRST_ROUND).min(left.end);
            match job.fold(left.start..end, || (), look, |(), ()| ()) {
                Err(Halt::Found(index)) => return Ok(Some(index)),
                other => other?,
            }
            left.start = end;
        }
        Ok(None)
    })?;
    Ok((found.flatten(), raised))
}

//! Runs a function that numba has compiled on every object, on all workers.
//!
//! Python wraps the function in a *kernel*, which scores a batch of rows and says how many it did.
//! If that is not all, the next one raised an exception, and has no score.

use crate::call;
use crate::pieces::{Desk, Pieces};
use crate::reader::{Cell, Reader};
use crate::space::Space;
use crate::sums::FloatSum;
use crate::workers::Workers;
use enumerant::{BigInt, CancelToken, Engine, Error};
use num_traits::ToPrimitive;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};

#[derive(FromPyObject)]
pub struct Kernel {
    /// Of a C function `(rows, objects, scores, args) -> done`, made for the space's width; or of one
    /// `(prefix, length, args) -> verdict`, if `kind` is `p`.
    address: usize,
    /// Where the user's arguments are.
    arguments: usize,
    /// Of the unsigned numbers in its rows.
    cell_bytes: usize,
    /// NumPy's letter for the type of the scores.
    kind: char,
    /// It keeps the code and the arguments alive.
    #[expect(dead_code)]
    code: Py<PyAny>,
}

/// What a kernel writes: eight bytes, of which any pattern is a value.
trait Score: Copy + Default + PartialOrd + Send + for<'py> IntoPyObject<'py> + 'static {
    /// Equal scores have equal bits; a NaN has none.
    fn bits(self) -> Option<u64>;
}

impl Score for i64 {
    fn bits(self) -> Option<u64> {
        Some(self as u64)
    }
}

impl Score for u64 {
    fn bits(self) -> Option<u64> {
        Some(self)
    }
}

impl Score for f64 {
    fn bits(self) -> Option<u64> {
        (!self.is_nan()).then(|| (self + 0.0).to_bits())
    }
}

impl Kernel {
    /// Whether a prefix passes; `None` if the test raised an exception.
    #[inline]
    pub fn passes(&self, prefix: &[i64]) -> Option<bool> {
        type Function = unsafe extern "C" fn(*const i64, usize, usize) -> i8;
        assert_eq!(self.kind, 'p');
        // SAFETY: as in `score`. It reads the prefix, and writes nothing.
        #[expect(unsafe_code)]
        let verdict = unsafe {
            std::mem::transmute::<usize, Function>(self.address)(
                prefix.as_ptr(),
                prefix.len(),
                self.arguments,
            )
        };
        (verdict >= 0).then_some(verdict > 0)
    }

    /// Reads the objects from `index` on into `rows`, and returns the number of scores that it wrote.
    fn score<T: Cell, S: Score>(
        &self,
        (reader, index): (&mut Reader, u64),
        rows: &mut Vec<T>,
        scores: &mut [S],
    ) -> Result<usize, Error> {
        type Function<T, S> = unsafe extern "C" fn(*const T, usize, *mut S, usize) -> usize;
        let width = reader.space.width();
        assert!(size_of::<T>() == self.cell_bytes && self.kind != 'p');
        rows.resize(scores.len() * width, T::default());
        reader.read(&index.into(), rows)?;
        // SAFETY: `_numba.py` compiled a function of this type at this address, and `code` keeps it
        // there. It reads `width` cells and writes one score for each object, which is what we lend.
        #[expect(unsafe_code)]
        Ok(unsafe {
            let function = std::mem::transmute::<usize, Function<T, S>>(self.address);
            function(rows.as_ptr(), scores.len(), scores.as_mut_ptr(), self.arguments)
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
    /// Gives `take` the scores of each batch, with the index of the first.
    fn fold<S: Score, A: Send>(
        &self,
        init: impl Fn() -> A + Sync,
        take: impl Fn(&mut A, u64, &[S]) -> Result<(), Halt> + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A, Halt> {
        let (space, most) = (self.space, Reader::batch(self.space).min(1 << 14));
        // No run lives to see 2^64 objects.
        let indices = 0..space.count.to_u64().unwrap_or(u64::MAX);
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

/// A result; or else the index of the first object on which the function raised an exception; or
/// neither, if the time ran out.
type Answer = PyResult<(Option<Py<PyAny>>, Option<u64>)>;

/// What to run, where, and for how long at most.
#[derive(FromPyObject)]
pub struct Call<'py>(PyRef<'py, Space>, Kernel, PyRef<'py, Workers>, Option<Duration>);

fn run<T: Send + 'static + for<'py> IntoPyObject<'py>>(
    Call(space, kernel, workers, time): Call,
    work: impl FnOnce(Job) -> Result<T, Halt> + Send + 'static,
) -> Answer {
    let (py, space, engine) = (space.py(), space.clone(), workers.engine());
    let deadline = time.and_then(|time| Instant::now().checked_add(time));
    let work = move |token: &CancelToken| match work(Job {
        space: &space,
        kernel: &kernel,
        on: (&engine, token),
    }) {
        Ok(result) => Ok((Some(result), None)),
        Err(Halt::Found(index) | Halt::Raised(index)) => Ok((None, Some(index))),
        Err(Halt::Failed(error)) => Err(error),
    };
    let glance = || match deadline.is_some_and(|deadline| Instant::now() > deadline) {
        true => Err(call::Stopped::new_err("the time is up")),
        false => Ok(()),
    };
    match call::run_watched(py, call::GRACE, work, glance) {
        Err(raised) if raised.is_instance_of::<call::Stopped>(py) => Ok((None, None)),
        outcome => outcome.and_then(|(result, raised)| {
            Ok((result.map(|result| result.into_py_any(py)).transpose()?, raised))
        }),
    }
}

/// The best `k` of the scores that it is offered, which come in the order of their indices.
struct Leaders<S> {
    k: usize,
    is_least_best: bool,
    entries: Vec<(S, u64)>,
    to_beat: Option<S>,
}

impl<S: Score> Leaders<S> {
    #[inline]
    fn offer(&mut self, score: S, index: u64) {
        // A NaN is not comparable, even with itself.
        if self.to_beat.map_or(score.partial_cmp(&score).is_some(), |to_beat| {
            if self.is_least_best { score < to_beat } else { score > to_beat }
        }) {
            self.entries.push((score, index));
            if self.entries.len() / 2 >= self.k {
                self.trim();
            }
        }
    }

    /// Keeps the best `k`, best first. The sort is stable, so the lower index wins a tie.
    #[cold]
    fn trim(&mut self) {
        let order =
            |a: &S, b: &S| if self.is_least_best { a.partial_cmp(b) } else { b.partial_cmp(a) };
        self.entries.sort_by(|a, b| order(&a.0, &b.0).expect("no NaN is kept"));
        self.entries.truncate(self.k);
        self.to_beat = self.entries.get(self.k - 1).map(|last| last.0);
    }
}

fn best<S: Score>(call: Call, k: usize, is_least_best: bool) -> Answer {
    run(call, move |job| {
        let mut leaders = job.fold(
            || Leaders::<S> { k, is_least_best, entries: Vec::new(), to_beat: None },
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
    })
}

/// The `k` best scores, each with its index.
#[pyfunction]
pub fn top_k(call: Call, k: std::num::NonZeroUsize, minimize: bool) -> Answer {
    match call.1.kind {
        'f' => best::<f64>(call, k.get(), minimize),
        'u' => best::<u64>(call, k.get(), minimize),
        _ => best::<i64>(call, k.get(), minimize),
    }
}

fn sum_of_integers<S: Score + Into<i128>>(call: Call) -> Answer {
    let add = |sum: &mut BigInt, _, scores: &[S]| {
        *sum += scores.iter().map(|&score| score.into()).sum::<i128>();
        Ok(())
    };
    run(call, move |job| job.fold(BigInt::default, add, |a, b| a + b))
}

/// An integer, or for floats a [`Total`](crate::sums::Total).
#[pyfunction]
pub fn sum_of(call: Call) -> Answer {
    let add = |sum: &mut FloatSum, _, scores: &[f64]| {
        scores.iter().for_each(|&score| sum.add(score));
        Ok(())
    };
    match call.1.kind {
        'f' => {
            run(call, move |job| Ok(job.fold(FloatSum::default, add, FloatSum::merged)?.total()))
        }
        'u' => sum_of_integers::<u64>(call),
        _ => sum_of_integers::<i64>(call),
    }
}

fn tally_of<S: Score>(call: Call, most: usize) -> Answer {
    type Tally<S> = FxHashMap<u64, (S, u64)>;
    let add = move |tally: &mut Tally<S>, _, scores: &[S]| {
        for (bits, &score) in scores.iter().filter_map(|score| Some((score.bits()?, score))) {
            // A float's low bits are often 0.
            tally.entry(bits ^ bits >> 32).or_insert((score, 0)).1 += 1;
        }
        Ok(())
    };
    // The caller sees that there are too many values, so more need not be kept.
    let merge = move |mut all: Tally<S>, more: Tally<S>| {
        if all.len() <= most {
            more.into_iter().for_each(|(bits, (score, matches))| {
                all.entry(bits).or_insert((score, 0)).1 += matches
            });
        }
        all
    };
    run(call, move |job| Ok(Vec::from_iter(job.fold(Tally::default, add, merge)?.into_values())))
}

/// Each score and how often it comes, unless there are more than `most` different ones.
#[pyfunction]
pub fn tally(call: Call, most: usize) -> Answer {
    match call.1.kind {
        'f' => tally_of::<f64>(call, most),
        'u' => tally_of::<u64>(call, most),
        _ => tally_of::<i64>(call, most),
    }
}

/// The first index whose score is not 0, if any.
#[pyfunction]
pub fn find_first(call: Call) -> Answer {
    let look = |(): &mut (), first: u64, truths: &[u64]| {
        let found = truths.iter().position(|&truth| truth != 0);
        found.map_or(Ok(()), |place| Err(Halt::Found(first + place as u64)))
    };
    run(call, move |job| match job.fold(|| (), look, |(), ()| ()) {
        Err(Halt::Found(index)) => Ok(vec![index]),
        other => other.map(|()| Vec::new()),
    })
}

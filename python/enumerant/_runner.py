"""Hands out ranges of a family's objects, and gathers their parts until none is left or time is up.

A run over a million objects starts with `range(1_000_000)` left. It cuts a task off the front, and
sizes the next by how long that took. The ranges that are left or in flight, and the total of the
others, are a complete checkpoint at any moment.
"""

from __future__ import annotations

import bisect
import contextlib
import pickle
import queue
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from typing import Any

from ._checkpoints import Checkpoint
from ._machine import cores
from ._tasks import Done, Job

# A task is meant to take this long: enough to repay sending it, and short enough for a stop.
_TASK_SECONDS = 0.1
_SAVE_SECONDS = 10
_POLL_SECONDS = 0.05
# A cluster may gain or lose workers, so it is asked this often.
_RECOUNT_SECONDS = 1


def _length(indices: range) -> int:
    return max(indices.stop - indices.start, 0)


def _task_limit(executor: Any) -> int:
    """The tasks to keep in flight: two for each worker that the executor has now."""
    workers = getattr(executor, "_max_workers", None)
    # Dask's `get_executor()` wraps a client.
    client = getattr(executor, "_client", executor)
    if workers is None and hasattr(client, "nthreads"):
        # A cluster that has no worker yet may still say what one will be like.
        planned = getattr(getattr(client, "cluster", None), "new_spec", None) or {}
        workers = sum(client.nthreads().values()) or planned.get("options", {}).get("nthreads")
    return 2 * int(workers or cores())


class Run:
    """One call's work on a family, here or on an executor."""

    def __init__(self, job: Job, checkpoint: Checkpoint | None, time_limit: float | None) -> None:
        self.job = job
        self.checkpoint = checkpoint
        self.time_limit = time_limit
        saved = checkpoint.load() if checkpoint else None
        self.total, left = saved or (job.goal.empty(), [range(job.family.count)])
        # These ranges are in order, and none is empty.
        self.left = [indices for indices in left if indices]
        self.in_flight: dict[Any, range] = {}
        # In a search that may end early: the start of the first task that raised, and its error.
        self.failure: tuple[int, BaseException] | None = None
        self.task_size = 8 if job.goal.may_end_early and not job.each else 1
        self.deadline = time.monotonic()
        self.saved_at = time.monotonic()
        self.show: Callable[[], None] = lambda: None

    @property
    def is_complete(self) -> bool:
        return not self.left and not self.in_flight

    def _time_left(self) -> float | None:
        return None if self.time_limit is None else max(self.deadline - time.monotonic(), 0)

    def _take(self, most: int) -> range:
        """Cuts a task off the front of the first range that is left."""
        first = self.left.pop(0)
        if rest := first[most:]:
            self.left.insert(0, rest)
        return first[:most]

    def _accept(self, indices: range, done: Done) -> None:
        self.total = self.job.goal.merged(self.total, done.part)
        if done.left:
            bisect.insort(self.left, done.left, key=lambda each: each.start)
        # A goal's horizon is the index from which nothing can change its answer.
        if (horizon := self.job.goal.horizon(self.total)) is not None:
            self._drop_from(horizon)
        self._resize_tasks(_length(indices) - _length(done.left), done)

    def _resize_tasks(self, visited: int, done: Done) -> None:
        most_growth = 2 if self._grows_slowly else 16
        growth = min(_TASK_SECONDS / max(done.seconds, 1e-9), most_growth)
        # The count may be too large for a float, so it is scaled in integers.
        size = max(visited * int(1024 * growth) // 1024, 1)
        if growth > 1 and not done.left:
            # A task that was short because its range ended says nothing against a larger size.
            size = max(size, self.task_size)
        self.task_size = size

    @property
    def _grows_slowly(self) -> bool:
        """A slow function should not be run far past the first match."""
        job = self.job
        return job.goal.may_end_early and not job.is_compiled and job.keep_prefix is None

    def _drop_from(self, horizon: int) -> None:
        cut = (range(each.start, min(each.stop, horizon)) for each in self.left)
        self.left = [each for each in cut if each]
        for future in [future for future, each in self.in_flight.items() if each.start >= horizon]:
            del self.in_flight[future]
            future.cancel()

    def _unfinished(self) -> list[range]:
        return sorted([*self.left, *self.in_flight.values()], key=lambda each: each.start)

    def _save(self) -> None:
        if self.checkpoint:
            self.checkpoint.save(self.total, self._unfinished())
        self.saved_at = time.monotonic()

    def _tick(self) -> None:
        self.show()
        if time.monotonic() > self.saved_at + _SAVE_SECONDS:
            self._save()

    def _run_here(self, is_watched: bool) -> None:
        is_whole = not is_watched and not self.job.goal.may_end_early
        while self.left and self._time_left() != 0:
            indices = self.left[0] if is_whole else self.left[0][: self.task_size]
            done = self.job(indices, None if is_whole else _TASK_SECONDS, self._time_left())
            self._accept(self._take(_length(indices)), done)
            self._tick()

    def _run_on(self, executor: Any) -> None:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        limit = _task_limit(executor)
        counted_at = time.monotonic()
        while not self.is_complete and self._time_left() != 0:
            if time.monotonic() > counted_at + _RECOUNT_SECONDS:
                limit = _task_limit(executor)
                counted_at = time.monotonic()
            while self.left and len(self.in_flight) < limit:
                future = self._submit(executor, limit)
                future.add_done_callback(lambda _, future=future: finished.put(future))
            with contextlib.suppress(queue.Empty):
                if (future := finished.get(timeout=_POLL_SECONDS)) in self.in_flight:
                    self._receive(future)
            self._tick()

    def _submit(self, executor: Any, limit: int) -> Any:
        # Near the end, the last objects are shared out evenly.
        even_share = sum(map(_length, self.left[:limit])) // limit + 1
        most = min(self.task_size, even_share)
        # Dask names a task by its arguments, and would take it for one that was cancelled.
        ticket = uuid.uuid4().hex
        future = executor.submit(self.job, self.left[0][:most], 2 * _TASK_SECONDS, None, ticket)
        self.in_flight[future] = self._take(most)
        return future

    def _receive(self, future: Any) -> None:
        try:
            done = future.result()
        except Exception as error:
            self._check_pickling(error)
            if isinstance(error, BrokenExecutor) and self.job.has_own_threads:
                error.add_note(
                    "a process cannot run parallel=True if it was forked after its parent had; "
                    'give the pool mp_context=multiprocessing.get_context("spawn")'
                )
            if not self.job.goal.may_end_early:
                raise
            # It only counts if nothing before it matches.
            start = self.in_flight[future].start
            self.failure = (start, error)
            self._drop_from(start)
        else:
            self._accept(self.in_flight.pop(future), done)

    def _check_pickling(self, error: Exception) -> None:
        if "pickl" in repr(error).lower() or "local object" in str(error):
            try:
                pickle.dumps(self.job)
            except Exception:
                raise TypeError(
                    "the function, its args or the items cannot be pickled for the executor; "
                    "define the function at the top level of a module, and give its data in args"
                ) from error

    @contextlib.contextmanager
    def _bar(self, is_shown: bool) -> Iterator[None]:
        if not is_shown:
            yield
            return
        from tqdm.auto import tqdm

        count = self.job.family.count
        # Its sums are floats, so a vast count is shown in millionths.
        total, unit = (count, " objects") if count < 1e18 else (1_000_000, " millionths")

        def done() -> int:
            return (count - sum(map(_length, self._unfinished()))) * total // max(count, 1)

        with tqdm(total=total, initial=done(), unit=unit, unit_scale=True) as bar:
            self.show = lambda: bar.update(done() - bar.n)
            yield

    def _wind_up(self) -> None:
        for future in self.in_flight:
            future.cancel()
        if self.failure:
            failed_at, _ = self.failure
            horizon = self.job.goal.horizon(self.total)
            if horizon is not None and horizon <= failed_at:
                # The answer was found before the object that raised.
                self.failure = None
            else:
                self.left.append(range(failed_at, self.job.family.count))
        self._save()
        if self.checkpoint:
            self.checkpoint.note_end()
            self._save()

    def finish(self, executor: Any, progress: bool) -> None:
        """Runs until nothing is left or time is up, and saves where it has got to."""
        job = self.job
        # Compiling `parallel=True` starts numba's threads, which a forked worker would not survive.
        may_fork = executor is not None and not isinstance(executor, ThreadPoolExecutor)
        may_compile_here = not (may_fork and job.has_own_threads)
        needs_one_thread = may_compile_here and job.compile()
        threads = 1 if needs_one_thread else job.threads or cores()
        # Compiling is not on the clock, or a short limit might never get anywhere.
        self.deadline = time.monotonic() + (self.time_limit or 0)
        self._save()
        with contextlib.ExitStack() as stack:
            stack.enter_context(self._bar(progress))
            if executor is None and job.keep_prefix is not None and job.is_compiled and threads > 1:
                executor = stack.enter_context(ThreadPoolExecutor(threads))
            try:
                if executor is None:
                    self._run_here(progress or bool(self.checkpoint) or self.time_limit is not None)
                else:
                    self._run_on(executor)
            finally:
                self._wind_up()
        # An error counts only once all before it has been visited.
        if self.failure and len(self._unfinished()) == 1:
            _, error = self.failure
            raise error

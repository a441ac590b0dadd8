"""Hands out ranges of a family's objects, and gathers their parts until none is left or time is up.

The ranges that are left, and the total of the others, are a complete checkpoint at any moment.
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
_NAP_SECONDS = 0.05
# A cluster may gain or lose workers, so it is asked this often.
_RECOUNT_SECONDS = 1


def _length(indices: range) -> int:
    return max(indices.stop - indices.start, 0)


def _places(executor: Any) -> int:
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
    def __init__(self, job: Job, checkpoint: Checkpoint | None, time_limit: float | None) -> None:
        self.job, self.checkpoint, self.time_limit = job, checkpoint, time_limit
        saved = checkpoint and checkpoint.load()
        self.total, self.left = saved or (job.goal.empty(), [range(job.family.count)])
        self.left = [indices for indices in self.left if indices]
        self.flying: dict[Any, range] = {}
        self.failure: tuple[int, BaseException] | None = None
        self.size = 8 if job.goal.may_end_early and not job.each else 1
        self.deadline = self.saved_at = time.monotonic()
        self.show: Callable[[], None] = lambda: None

    @property
    def is_complete(self) -> bool:
        return not self.left and not self.flying

    def _time_left(self) -> float | None:
        return None if self.time_limit is None else max(self.deadline - time.monotonic(), 0)

    def _take(self, most: int) -> range:
        indices, rest = self.left[0][:most], self.left[0][most:]
        self.left[:1] = [rest] if rest else []
        return indices

    def _accept(self, indices: range, done: Done) -> None:
        self.total = self.job.goal.merged(self.total, done.part)
        if done.left:
            bisect.insort(self.left, done.left, key=lambda each: each.start)
        if (horizon := self.job.goal.horizon(self.total)) is not None:
            self._drop_from(horizon)
        did = _length(indices) - _length(done.left)
        growth = min(_TASK_SECONDS / max(done.seconds, 1e-9), 2 if self._is_wary else 16)
        size = max(did * int(1024 * growth) // 1024, 1)
        # The end of a range says nothing against a larger size.
        self.size = max(size, self.size) if growth > 1 and not done.left else size

    @property
    def _is_wary(self) -> bool:
        """A slow function should not be run far past the first match."""
        job = self.job
        return job.goal.may_end_early and not job.is_compiled and job.keep_prefix is None

    def _drop_from(self, horizon: int) -> None:
        cut = (range(each.start, min(each.stop, horizon)) for each in self.left)
        self.left = [each for each in cut if each]
        for future in [future for future, each in self.flying.items() if each.start >= horizon]:
            del self.flying[future]
            future.cancel()

    def _unfinished(self) -> list[range]:
        return sorted([*self.left, *self.flying.values()], key=lambda each: each.start)

    def _save(self) -> None:
        if self.checkpoint:
            self.checkpoint.save(self.total, self._unfinished())
        self.saved_at = time.monotonic()

    def _tick(self) -> None:
        self.show()
        if time.monotonic() > self.saved_at + _SAVE_SECONDS:
            self._save()

    def _here(self, is_watched: bool) -> None:
        is_whole = not is_watched and not self.job.goal.may_end_early
        while self.left and self._time_left() != 0:
            indices = self.left[0] if is_whole else self.left[0][: self.size]
            done = self.job(indices, None if is_whole else _TASK_SECONDS, self._time_left())
            self._accept(self._take(_length(indices)), done)
            self._tick()

    def _elsewhere(self, executor: Any) -> None:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        places, counted_at = _places(executor), time.monotonic()
        while not self.is_complete and self._time_left() != 0:
            if time.monotonic() > counted_at + _RECOUNT_SECONDS:
                places, counted_at = _places(executor), time.monotonic()
            while self.left and len(self.flying) < places:
                # Near the end, the last objects are shared out.
                most = min(self.size, sum(map(_length, self.left[:places])) // places + 1)
                # Dask names a task by its arguments, and would take it for one that was cancelled.
                ticket = uuid.uuid4().hex
                task = (self.left[0][:most], 2 * _TASK_SECONDS, None, ticket)
                future = executor.submit(self.job, *task)
                self.flying[future] = self._take(most)
                future.add_done_callback(lambda _, future=future: finished.put(future))
            with contextlib.suppress(queue.Empty):
                if (future := finished.get(timeout=_NAP_SECONDS)) in self.flying:
                    self._receive(future)
            self._tick()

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
            start = self.flying[future].start
            self.failure = (start, error)
            self._drop_from(start)
        else:
            self._accept(self.flying.pop(future), done)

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

    def go(self, executor: Any, progress: bool) -> None:
        job = self.job
        # Compiling `parallel=True` starts numba's threads, which a forked worker would not survive.
        is_forking = executor is not None and not isinstance(executor, ThreadPoolExecutor)
        is_solitary = not (is_forking and job.has_own_threads) and job.compile()
        threads = 1 if is_solitary else job.threads or cores()
        # Compiling is not on the clock, or a short limit might never get anywhere.
        self.deadline = time.monotonic() + (self.time_limit or 0)
        self._save()
        with contextlib.ExitStack() as stack:
            stack.enter_context(self._bar(progress))
            if executor is None and job.keep_prefix is not None and job.is_compiled and threads > 1:
                executor = stack.enter_context(ThreadPoolExecutor(threads))
            try:
                if executor is None:
                    self._here(progress or bool(self.checkpoint) or self.time_limit is not None)
                else:
                    self._elsewhere(executor)
            finally:
                for future in self.flying:
                    future.cancel()
                horizon = job.goal.horizon(self.total)
                if self.failure and (horizon is None or horizon > self.failure[0]):
                    self.left.append(range(self.failure[0], job.family.count))
                else:
                    self.failure = None
                self._save()
                if self.checkpoint:
                    self.checkpoint.note_end()
                    self._save()
        if self.failure and len(self._unfinished()) == 1:
            raise self.failure[1]

"""Runs the user's function over a range of objects, here or in another process."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from . import _native, _numba
from ._family import Family
from ._goals import Goal
from ._machine import workers

if TYPE_CHECKING:
    from numpy.typing import NDArray

# The numbers in a batch for NumPy, so that a function's temporary arrays stay in the cache.
_BATCH_CELLS = 1 << 16
_BATCH_OBJECTS = 1024

_Values = Iterator[tuple["NDArray[Any]", Callable[[int], int]]]


class Done(NamedTuple):
    part: Any
    left: range
    """The indices that it had no time for."""
    seconds: float


@dataclass
class Job:
    """All that a worker needs. It pickles in the size of the items, the function and the args."""

    family: Family
    goal: Goal
    function: Callable[..., Any]
    args: tuple[Any, ...]
    each: bool
    keep_prefix: Callable[..., Any] | None
    threads: int | None
    _kernels: dict[str, _numba.Kernel] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kernels": {}}

    @property
    def is_compiled(self) -> bool:
        return not self.each and _numba.is_compiled(self.function)

    def kernel(self, role: _numba.Role | None = None) -> _numba.Kernel:
        """By default, that of the function."""
        function = self.keep_prefix if role else self.function
        role = role or ("test" if self.goal.is_test else "score")
        if role not in self._kernels:
            self._kernels[role] = _numba.kernel(function, role, self.family._space, self.args)
        return self._kernels[role]

    @property
    def has_own_threads(self) -> bool:
        return any(map(_numba.is_parallel, (self.function, self.keep_prefix)))

    def compile(self) -> bool:
        """Makes the kernels. Returns whether only one thread at a time may run them."""
        if self.is_compiled:
            self.kernel()
        if self.keep_prefix is not None:
            self.kernel("prefix")
        return any(kernel.is_solitary for kernel in list(self._kernels.values()))

    def __call__(
        self, indices: range, seconds: float | None, deadline: float | None = None, _: str = ""
    ) -> Done:
        """Works for about `seconds`. Work is lost only at a `deadline`, which is in seconds.

        The last argument only makes one task differ from all others.
        """
        with _numba.SOLITUDE if self.compile() else contextlib.nullcontext():
            return self._work(indices, seconds, deadline)

    def _work(self, indices: range, seconds: float | None, deadline: float | None) -> Done:
        start, part, left = time.monotonic(), self.goal.empty(), [indices]
        if self.is_compiled and self.keep_prefix is None:
            return self._natively(indices, deadline)
        for values, index_of in (self._pruned if self.keep_prefix else self._plain)(left):
            part = self.goal.merged(part, self.goal.of_values(values, index_of))
            horizon = self.goal.horizon(part)
            if horizon is not None and horizon <= left[0].start:
                left[0] = range(0)
            if not left[0] or (seconds is not None and time.monotonic() > start + seconds):
                break
        return Done(part, left[0], time.monotonic() - start)

    def _natively(self, indices: range, deadline: float | None) -> Done:
        kernel, part = self.kernel(), self.family[indices.start : indices.stop]
        start, limit = time.monotonic(), None if deadline is None else timedelta(seconds=deadline)
        team = workers(1 if kernel.is_solitary else self.threads)
        result, raised = self.goal.natively((part._space, kernel, team, limit))
        if raised is not None:
            row = part[raised : raised + 1].to_numpy("int64")[0]
            self._raise(kernel, row, f"on the object of rank {indices.start + raised}")
        if result is None:
            return Done(self.goal.empty(), indices, time.monotonic() - start)
        return Done(self.goal.of_native(result, indices.start), range(0), time.monotonic() - start)

    def _trimmed(self, row: NDArray[Any]) -> NDArray[Any]:
        while len(row) and row[-1] == self.family._space.pad:
            row = row[:-1]
        return row

    def _raise(self, kernel: _numba.Kernel, row: NDArray[Any], where: str) -> NoReturn:
        """A worker cannot carry an exception, so the function is made to raise it again here."""
        try:
            kernel.on_row(self._trimmed(row), *self.args)
        except Exception as error:
            error.add_note(where)
            raise
        raise RuntimeError(f"the function raised an exception {where}, but only once")

    def _plain(self, left: list[range]) -> _Values:
        """The values for all objects. `left[0]` is kept to the indices whose values are to come."""
        import numpy as np

        first, stop = left[0].start, left[0].stop
        objects, size = self.family[first:stop], _BATCH_CELLS // max(self.family._space.width, 1)
        if self.each:
            batches = self._of_objects(iter(objects))
        else:
            rows = objects.batches(max(size, 1), np.int64, threads=self.threads)
            batches = (values for batch in rows for values in self._of_rows(batch))
        for values in batches:
            left[0] = range(left[0].start + len(values), stop)
            yield values, (left[0].start - len(values)).__add__

    def _of_objects(self, objects: Iterator[Any]) -> Iterator[NDArray[Any]]:
        import numpy as np

        function, args, stops = self.function, self.args, self.goal.may_end_early
        values, due = [], time.monotonic() + 0.02
        for each in objects:
            value = function(each, *args)
            if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
                value = value.item()
            if self.goal.is_test:
                value = bool(value) and value == value
            elif value is None or hasattr(value, "__len__"):
                raise TypeError(f"the function must return a number, not {type(value).__name__}")
            values.append(value)
            if (stops and value) or len(values) >= _BATCH_OBJECTS or time.monotonic() > due:
                yield np.array(values, object)
                values, due = [], time.monotonic() + 0.02
        yield np.array(values, object)

    def _of_rows(self, batch: NDArray[Any]) -> Iterator[NDArray[Any]]:
        """If the first match is wanted, any values before an exception are given first."""
        pending, width = [batch] if len(batch) else [], batch.shape[1]
        while pending:
            rows = pending.pop()
            # On a square batch, a function that was meant for one object could pass for one.
            if len(rows) != width or width == 1:
                try:
                    values = self.function(rows, *self.args)
                except Exception:
                    if len(rows) == 1 or not self.goal.may_end_early:
                        raise
                else:
                    yield _checked(values, rows)
                    continue
            pending += [rows[len(rows) // 2 :], rows[: len(rows) // 2]]

    def _pruned(self, left: list[range]) -> _Values:
        """As `_plain`, for the objects whose prefixes all pass."""
        import numpy as np

        while left[0]:
            rows, index_at, left[0] = self._survivors(left[0])
            if self.each:
                batches = self._of_objects(self.family[index_at(at)] for at in range(len(rows)))
            else:
                batches = self._scored(rows) if self.is_compiled else self._of_rows(rows)
            # These rows are no longer in `left`, so they are given all at once.
            parts = []
            for values in batches:
                parts.append(values)
                if self.goal.horizon(self.goal.of_values(values, int)) is not None:
                    break
            yield np.concatenate(parts) if parts else np.zeros(0, np.int64), index_at

    def _scored(self, rows: NDArray[Any]) -> Iterator[NDArray[Any]]:
        scores = self.kernel().on_rows(rows)
        if len(scores):
            yield scores
        if len(scores) < len(rows):
            self._raise(self.kernel(), rows[len(scores)], f"on {rows[len(scores)].tolist()}")

    def _survivors(self, indices: range) -> tuple[NDArray[Any], Callable[[int], int], range]:
        """Some rows in the order of their indices, the index of each, and the indices left."""
        import numpy as np

        part, width = self.family[indices.start : indices.stop], self.family._space.width
        if (found := _native.survivors(part._space, self.kernel("prefix"))) is None:
            rows = part[: _BATCH_CELLS // max(width, 1) + 1].to_numpy(np.int64, threads=1)
            verdicts = self.kernel("rows").on_rows(rows)
            if len(verdicts) < len(rows):
                row = rows[len(verdicts)]
                for length in range(1, len(row)):
                    self.kernel("rows").on_row(row[:length], *self.args)
                self._raise(self.kernel("rows"), row, f"on {row.tolist()}")
            places = np.flatnonzero(verdicts)
            return rows[places], lambda at: indices.start + int(places[at]), indices[len(rows) :]
        cells, objects, (first, stop), raised = found
        if raised is not None:
            self._raise(self.kernel("prefix"), np.array(raised), f"on the prefix {raised}")
        rows = np.frombuffer(cells, np.int64).reshape(objects, width)
        rows = (rows[::-1] if self.family._recipe.order == "antilex" else rows).copy()
        ranked = rows.copy() if not self.is_compiled else rows

        def index_at(at: int) -> int:
            numbers, positions = self._trimmed(ranked[at]).tolist(), self.family._recipe.positions
            numbers = list(map(positions.index, numbers)) if positions else numbers
            return self.family._space.rank(numbers) - self.family.ranks.start

        return rows, index_at, indices[:first] if first else indices[stop:]


def _checked(values: Any, rows: NDArray[Any]) -> NDArray[Any]:
    import numpy as np

    if np.ma.is_masked(values):
        raise ValueError("the function returned masked values; fill them in")
    array = np.asarray(values)
    if array.shape != (len(rows),):
        raise ValueError(
            f"the function got a batch of shape {rows.shape} and returned shape "
            f"{array.shape}; it must return a value for each row, or be compiled with "
            "numba.njit to take one object, or be given with each=True"
        )
    if array.dtype.kind not in "biufO":
        raise TypeError(f"the function must return numbers or bools, not {array.dtype}")
    return array

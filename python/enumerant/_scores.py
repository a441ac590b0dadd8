"""Your own function, run over every object of a family."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native, _numba
from ._arguments import U64, whole
from ._family import Family
from ._machine import check_memory, workers
from ._show import SHOWN_ROWS, html_table, readable

if TYPE_CHECKING:
    from numpy.typing import NDArray

# The numbers in a batch for NumPy, so that a function's temporary arrays stay in the cache.
_BATCH_CELLS = 1 << 16


class Scored(NamedTuple):
    """An object that `top_k` kept."""

    score: Any
    rank: int
    object: Any


class Match(NamedTuple):
    """The object that `find_first` found."""

    rank: int
    object: Any


class _Best(list[Scored]):
    def _repr_html_(self) -> str:
        rows = ((best.score, readable(best.rank), best.object) for best in self[:SHOWN_ROWS])
        return html_table(Scored._fields, rows, f"the best {len(self):,}")


def top_k(
    family: Family, score: Callable[[Any], Any], k: int = 1, *, threads: int | None = None
) -> list[Scored]:
    """The `k` objects with the highest scores, best first. Negate a score to get the lowest.

    A function that numba has compiled gets one object, as an array, and runs on all workers
    without the GIL. Any other gets a 2-D batch of rows, as `Family.to_numpy` has them, and returns
    an array with a value for each. The numbers are int64 positions, not items.

    Of equal scores the lower rank wins, and a NaN is never a result. An exception in the function
    is raised here.

    >>> from enumerant import combinations
    >>> top_k(combinations("abcd", 2), lambda rows: rows[:, 1] - rows[:, 0])
    [Scored(score=3, rank=2, object=('a', 'd'))]
    """
    _check(family, score)
    k = min(whole("k", k, most=U64), family.count)
    check_memory(f"the best {readable(k)}", k * (400 + 8 * family._space.width), "lower k")
    if k == 0:
        return _Best()
    if _numba.is_compiled(score):
        best = _natively(_native.top_k, family, score, threads, k)
    else:
        best = _best_of_batches(_on_batches(family, score, threads), k)
    return _Best(Scored(value, rank, family[rank]) for value, rank in best)


def count_if(family: Family, test: Callable[[Any], Any], *, threads: int | None = None) -> int:
    """The number of objects that pass `test`, which is a function as for `top_k`.

    >>> from enumerant import combinations
    >>> count_if(combinations(52, 5), lambda hands: hands[:, 0] // 13 == hands[:, 4] // 13)
    5148
    """
    import numpy as np

    _check(family, test)
    if _numba.is_compiled(test):
        return int(_natively(_native.count_if, family, test, threads))
    batches = _on_batches(family, test, threads)
    return sum(int(np.count_nonzero(_passing(values))) for _, values in batches)


def find_first(
    family: Family, test: Callable[[Any], Any], *, threads: int | None = None
) -> Match | None:
    """The object of lowest rank that passes `test`, which is a function as for `top_k`.

    It stops soon after that is known, so the family may be far too large to visit.

    >>> from enumerant import permutations
    >>> find_first(permutations(50), lambda rows: rows[:, -1] == 46).rank
    9
    """
    _check(family, test)
    if _numba.is_compiled(test):
        rank = _natively(_native.find_first, family, test, threads)
    else:
        batches = _on_batches(family, test, threads, may_end_early=True)
        ranks = (start + i for start, values in batches for i in _passing(values).nonzero()[0])
        rank = next(map(int, ranks), None)
    return None if rank is None else Match(rank, family[rank])


def _check(family: object, function: object) -> None:
    if not isinstance(family, Family):
        raise TypeError(f"expected one of enumerant's families, not {type(family).__name__}")
    if not callable(function):
        raise TypeError(f"expected a function, not {type(function).__name__}")


def _natively(
    run: Callable[..., tuple[Any, int | None]],
    family: Family,
    function: object,
    threads: int | None,
    *more: int,
) -> Any:
    kernel = _numba.kernel(function, run is not _native.top_k, family._space)
    result, raised = run(
        family._space, kernel, workers(1 if kernel.is_solitary else threads), *more
    )
    if raised is None:
        return result
    # A worker cannot carry the exception, so the function is made to raise it again here.
    row, pad = family[raised : raised + 1].to_numpy("int64")[0], family._space.pad
    while len(row) and row[-1] == pad:
        row = row[:-1]
    try:
        kernel.on_row(row)
    except Exception as error:
        error.add_note(f"on the object of rank {raised}")
        raise
    raise RuntimeError(f"the function raised an exception at rank {raised}, but only once")


def _passing(values: NDArray[Any]) -> NDArray[Any]:
    """A NaN is no match."""
    return values if values.dtype.kind in "biu" else values.astype(bool) & (values == values)


def _on_batches(
    family: Family,
    function: Callable[[Any], Any],
    threads: int | None,
    may_end_early: bool = False,
) -> Iterator[tuple[int, NDArray[Any]]]:
    """The function's values for each batch, with the rank of the first.

    For a caller that `may_end_early`, the batches start small, and the values before the first
    object on which the function raises an exception are given before that is raised.
    """
    import numpy as np

    start, width = 0, family._space.width
    for batch in family.batches(max(_BATCH_CELLS // max(width, 1), 1), np.int64, threads=threads):
        pending = [batch]
        while pending:
            rows = pending.pop()
            # On a square batch, a function that was meant for one object could pass for one.
            is_due = len(rows) != width or width == 1
            if is_due and (len(rows) <= start // 2 + 8 or not may_end_early):
                try:
                    values = function(rows)
                except Exception:
                    if len(rows) == 1 or not may_end_early:
                        raise
                else:
                    yield start, _checked(values, rows)
                    start += len(rows)
                    continue
            pending += [rows[len(rows) // 2 :], rows[: len(rows) // 2]]


def _checked(values: Any, rows: NDArray[Any]) -> NDArray[Any]:
    import numpy as np

    if np.ma.is_masked(values):
        raise ValueError("the function returned masked values; fill them in")
    array = np.asarray(values)
    if array.shape != (len(rows),):
        raise ValueError(
            f"the function got a batch of shape {rows.shape} and returned shape "
            f"{array.shape}; it must return a value for each row, or be compiled with "
            "numba.njit to take one object"
        )
    if array.dtype.kind not in "biufO":
        raise TypeError(f"the function must return numbers or bools, not {array.dtype}")
    return array


def _best_of_batches(batches: Iterator[tuple[int, NDArray[Any]]], k: int) -> list[tuple[Any, int]]:
    import numpy as np

    best: list[tuple[Any, int]] = []
    to_beat = None

    def trim() -> None:
        # The sort is stable, even in reverse, so the lower rank wins a tie.
        best.sort(key=lambda entry: entry[0], reverse=True)
        del best[k:]

    for start, scores in batches:
        # A comparison in NumPy may round either side, so it only sifts; Python's own decides.
        places = np.arange(len(scores)) if to_beat is None else np.flatnonzero(~(scores < to_beat))
        places = places[scores[places] == scores[places]]
        if len(places) > k:
            least = np.partition(scores[places], -k)[-k]
            above, level = places[scores[places] > least], places[scores[places] == least]
            places = np.sort(np.concatenate([above, level[: k - len(above)]]))
        best += zip(scores[places].tolist(), (start + p for p in places.tolist()), strict=True)
        if len(best) >= 2 * k:
            trim()
            to_beat = best[-1][0]
    trim()
    return best

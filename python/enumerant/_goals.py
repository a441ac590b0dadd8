"""What is kept of a function's values.

Each goal makes a *part* of some objects' values, and merges parts in any order alike.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from . import _native

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MOST_VALUES = 1_000_000


class Goal(ABC):
    is_test: ClassVar[bool] = False
    """Whether only the truth of a value matters."""
    may_end_early: ClassVar[bool] = False

    @abstractmethod
    def empty(self) -> Any: ...

    @abstractmethod
    def of_values(self, values: NDArray[Any], index_of: Callable[[int], int]) -> Any:
        """The part for values that come in the order of their objects' indices."""

    @abstractmethod
    def natively(self, call: Any) -> tuple[Any, int | None]: ...

    def of_native(self, result: Any, start: int) -> Any:
        """The part for the native result on the objects from this index on."""
        return result

    def merged(self, total: Any, part: Any) -> Any:
        """It may change `total`."""
        return total + part

    def horizon(self, total: Any) -> int | None:
        """An index from which no object matters."""
        return None


def _passing(values: NDArray[Any]) -> NDArray[Any]:
    """A NaN is no match."""
    return values if values.dtype.kind in "biu" else values.astype(bool) & (values == values)


@dataclass(frozen=True)
class Best(Goal):
    """A part is a list of scores with their indices, which has the best k among others."""

    k: int
    minimize: bool

    def empty(self) -> list[tuple[Any, int]]:
        return []

    def of_values(self, values: NDArray[Any], index_of: Callable[[int], int]) -> Any:
        import numpy as np

        places = np.flatnonzero(values == values)
        if len(places) > self.k:
            scores, at = values[places], self.k - 1 if self.minimize else -self.k
            last = np.partition(scores, at)[at]
            better = places[scores < last if self.minimize else scores > last]
            places = np.concatenate([better, places[scores == last][: self.k - len(better)]])
        return list(zip(values[places].tolist(), map(index_of, places.tolist()), strict=True))

    def natively(self, call: Any) -> tuple[Any, int | None]:
        return _native.top_k(call, self.k, self.minimize)

    def of_native(self, result: Any, start: int) -> Any:
        return [(score, start + index) for score, index in result]

    def merged(self, total: Any, part: Any) -> Any:
        total += part
        return self.ranked(total) if len(total) > 2 * self.k else total

    def ranked(self, total: list[tuple[Any, int]]) -> list[tuple[Any, int]]:
        # The sort is stable, even in reverse, so the lower index wins a tie.
        total.sort(key=lambda entry: entry[1])
        total.sort(key=lambda entry: entry[0], reverse=not self.minimize)
        return total[: self.k]


@dataclass(frozen=True)
class Count(Goal):
    is_test = True

    def empty(self) -> int:
        return 0

    def of_values(self, values: NDArray[Any], index_of: Callable[[int], int]) -> int:
        import numpy as np

        return int(np.count_nonzero(_passing(values)))

    def natively(self, call: Any) -> tuple[Any, int | None]:
        return _native.sum_of(call)


@dataclass(frozen=True)
class First(Goal):
    """A part is a list of the first index that passes, if any does."""

    is_test = True
    may_end_early = True

    def empty(self) -> list[int]:
        return []

    def of_values(self, values: NDArray[Any], index_of: Callable[[int], int]) -> list[int]:
        return [index_of(int(place)) for place in _passing(values).nonzero()[0][:1]]

    def natively(self, call: Any) -> tuple[Any, int | None]:
        return _native.find_first(call)

    def of_native(self, result: Any, start: int) -> list[int]:
        return [start + index for index in result]

    def merged(self, total: Any, part: Any) -> Any:
        return sorted(total + part)[:1]

    def horizon(self, total: Any) -> int | None:
        return next(iter(total), None)


class ExactSum(NamedTuple):
    exact: Any = 0
    """Of the integers, and of numbers such as fractions."""
    floats: int | None = None
    """Of the finite floats, in units of the least one; None if there is no float at all."""
    others: float = 0.0
    """Of the infinities and NaNs."""

    def value(self) -> Any:
        if self.floats is None:
            return self.exact
        total = Fraction(self.floats, 1 << 1074) + Fraction(self.exact)
        try:
            return self.others or float(total)
        except OverflowError:
            return math.inf if total > 0 else -math.inf


@dataclass(frozen=True)
class Sum(Goal):
    """Floats are added exactly too, and rounded once at the end."""

    def empty(self) -> ExactSum:
        return ExactSum()

    def of_values(self, values: NDArray[Any], index_of: Callable[[int], int]) -> ExactSum:
        import numpy as np

        exact: Any = 0
        if values.dtype.kind == "O":
            listed = values.tolist()
            exact = sum(each for each in listed if not isinstance(each, float))
            values = np.array([each for each in listed if isinstance(each, float)])
        elif values.dtype.kind != "f":
            wide = values.astype(np.uint64 if values.dtype.kind == "u" else np.int64)
            return ExactSum((int((wide >> 32).sum()) << 32) + int((wide & 0xFFFFFFFF).sum()))
        if not len(values):
            return ExactSum(exact)
        return ExactSum(exact, *_native.exact_sum(values.astype(np.float64).tobytes()))

    def natively(self, call: Any) -> tuple[Any, int | None]:
        return _native.sum_of(call)

    def of_native(self, result: Any, start: int) -> ExactSum:
        return ExactSum(result) if isinstance(result, int) else ExactSum(0, *result)

    def merged(self, total: Any, part: Any) -> ExactSum:
        floats = [each.floats for each in (total, part) if each.floats is not None]
        return ExactSum(
            total.exact + part.exact, sum(floats) if floats else None, total.others + part.others
        )


@dataclass(frozen=True)
class Tally(Goal):
    def empty(self) -> Counter[Any]:
        return Counter()

    def of_values(self, values: NDArray[Any], index_of: Callable[[int], int]) -> Counter[Any]:
        import numpy as np

        values = values[values == values]
        if values.dtype.kind == "O":
            return Counter(values.tolist())
        distinct, counts = np.unique(values, return_counts=True)
        return Counter(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))

    def natively(self, call: Any) -> tuple[Any, int | None]:
        return _native.tally(call, _MOST_VALUES)

    def of_native(self, result: Any, start: int) -> Counter[Any]:
        return Counter(dict(result))

    def merged(self, total: Any, part: Any) -> Any:
        total.update(part)
        if len(total) > _MOST_VALUES:
            raise ValueError(
                f"the tally is past the limit of {_MOST_VALUES:,} values; round them, "
                "or count a range with count_if"
            )
        return total

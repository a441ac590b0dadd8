"""A family as a lazy sequence."""

from __future__ import annotations

import itertools
import operator
import os
import sys
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex, overload

from . import _native
from ._arguments import U64, whole
from ._items import Lens
from ._machine import check_memory, workers
from ._show import readable

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

# The most numbers that are made ahead of a loop over tuples, and of one over batches.
_CELLS_FOR_TUPLES = 1 << 18
_CELLS_FOR_BATCHES = 1 << 23
# The most that itertools makes in well under a second.
_CELLS_UNINTERRUPTED = 1 << 26
_DRAWN_OBJECTS = 60
_DRAWN_CELLS = 6000


class Recipe(NamedTuple):
    """What the library makes a family from."""

    name: str
    order: str
    numbers: tuple[int, ...] = ()
    values: tuple[int, ...] = ()
    form: str | None = None
    pad: int | None = None
    """What fills up the shorter objects, if none ends in it."""
    positions: tuple[int, ...] = ()
    """What a row has in place of each of the library's numbers, if that is not the number."""


class Family:
    """A space of objects in a fixed order: a lazy sequence of any size.

    `family[i]` is the object of rank i, and a slice is a family again. Both take no longer far
    from the start than near it, and ranks may be integers of any size. A family pickles in the
    size of its items, so its shards can be handed to multiprocessing or Dask.

    `len` works only below 2**63; `count` always does.
    """

    __slots__ = ("_lens", "_pools", "_ranks", "_recipe", "_space")

    _recipe: Recipe
    _lens: Lens
    _pools: _native.Pools
    _ranks: range
    _space: _native.Space

    def __init__(self) -> None:
        raise TypeError("a family is made by its function, such as enumerant.combinations")

    def _select(self, ranks: range) -> Family:
        count = (ranks[-1] - ranks[0]) // ranks.step + 1 if ranks else 0
        part = object.__new__(Family)
        part._recipe, part._lens, part._pools = self._recipe, self._lens, self._pools
        part._ranks = ranks
        part._space = self._space.select(ranks.start, ranks.step if count > 1 else 1, count)
        return part

    def __reduce__(self) -> tuple[Any, ...]:
        return make, (self._recipe, self._lens, self._ranks)

    @property
    def count(self) -> int:
        """The exact number of objects."""
        return self._space.count

    @property
    def ranks(self) -> range:
        """The objects' ranks in the whole family, of which this may be a slice."""
        return self._ranks

    def __len__(self) -> int:
        if self.count > sys.maxsize:
            raise OverflowError(f"{readable(self.count)} objects are too many for len; use .count")
        return self.count

    def __bool__(self) -> bool:
        return self.count > 0

    def _objects(self, index: int, objects: int) -> Iterator[Any]:
        return self._shown(_native.Tuples(self._space, index, objects, self._pools))

    def _shown(self, lists: Iterable[list[tuple[Any, ...]]]) -> Iterator[Any]:
        tuples, reshape = chain.from_iterable(lists), self._lens.reshape()
        return tuples if reshape is None else map(reshape, tuples)

    @overload
    def __getitem__(self, rank: SupportsIndex) -> Any: ...
    @overload
    def __getitem__(self, rank: slice) -> Family: ...
    def __getitem__(self, rank: SupportsIndex | slice) -> Any:
        if isinstance(rank, slice):
            return self._select(self._ranks[rank])
        index, count = operator.index(rank), self.count
        if not -count <= index < count:
            sign = "-" if index < 0 else ""
            raise IndexError(
                f"rank {sign}{readable(abs(index))} is past the end: "
                f"the space has {readable(count)} objects, ranked from 0"
            )
        return next(self._objects(index % count, 1))

    def _stretches(self, first: int, most: int) -> Iterator[range]:
        """All the ranks, in stretches that start short for the sake of a loop that soon ends."""
        start, size, count = 0, min(first, most), self.count
        while start < count:
            yield range(start, min(start + size, count))
            start, size = start + size, min(16 * size, most)

    def _from_itertools(self) -> Iterator[Any] | None:
        """The same tuples from itertools, if it has them: it is twice as fast as the C API."""
        (name, order, numbers, *_), pools = self._recipe, self._lens.pools
        if order != "lex" or self._ranks != range(self._space.whole_count) or not pools:
            return None
        # It would copy a vast range.
        if sum(map(len, pools)) > _CELLS_FOR_TUPLES or not self:
            return None
        if name == "product":
            return itertools.product(*pools, repeat=self._space.width // len(pools))
        if name == "combinations":
            return itertools.combinations(pools[0], numbers[1])
        if name == "combinations-with-replacement":
            return itertools.combinations_with_replacement(pools[0], numbers[1])
        if name == "permutations" and self._lens.repeats == "distinct":
            return itertools.permutations(pools[0], *numbers)
        return None

    def __iter__(self) -> Iterator[Any]:
        if (tuples := self._from_itertools()) is not None:
            if self.count * self._space.width <= _CELLS_UNINTERRUPTED:
                return tuples
            # Python looks for Ctrl-C between the stretches, even under `max` or `deque`.
            size = _CELLS_FOR_TUPLES // self._space.width + 1
            return chain.from_iterable(islice(tuples, size) for _ in range(0, self.count, size))
        most = max(_CELLS_FOR_TUPLES // max(self._space.width, 1), 1)
        return self._shown(
            tuples
            for ranks in self._stretches(64, most)
            for tuples in _native.Tuples(self._space, ranks.start, len(ranks), self._pools)
        )

    def __reversed__(self) -> Iterator[Any]:
        return iter(self[::-1])

    def rank(self, object: Any) -> int:
        """The number of objects before this one. It is a `ValueError` if it is not a member."""
        numbers = self._lens.numbers(object)
        if numbers and numbers[-1] == self._recipe.pad:
            raise ValueError(f"no object ends in {numbers[-1]}")
        rank = self._space.rank(numbers)
        if rank not in self._ranks:
            raise ValueError(f"rank {readable(rank)} is outside the slice")
        return self._ranks.index(rank)

    index = rank

    def __contains__(self, object: object) -> bool:
        try:
            self.rank(object)
        except (ValueError, TypeError):
            return False
        return True

    def shard(self, index: int, shards: int) -> Family:
        """Part `index`, from 0, of `shards` consecutive parts of near-equal size."""
        index, shards = whole("index", index, most=U64), whole("shards", shards, most=U64)
        if index >= shards:
            raise ValueError(f"there is no shard {index} of {shards}: shards count from 0")
        return self[self.count * index // shards : self.count * (index + 1) // shards]

    def sample(self, n: int, seed: int | None = None) -> list[Any]:
        """`n` objects drawn uniformly, with replacement.

        A seed gives the same draws on every machine, and the same as the command.
        """
        n = whole("n", n, most=U64)
        seed = int.from_bytes(os.urandom(8)) if seed is None else whole("seed", seed, most=U64)
        if n and not self:
            raise ValueError("cannot sample: the space is empty")
        check_memory("the sample", n * (64 + 8 * self._space.width), "draw fewer")
        return [
            next(self._objects(index, 1))
            for drawn in range(0, n, 256)
            for index in self._space.sample(seed, drawn, min(256, n - drawn))
        ]

    def to_numpy(
        self, dtype: DTypeLike | None = None, *, threads: int | None = None
    ) -> NDArray[Any]:
        """The objects as the rows of an array, filled on all cores.

        It holds positions in place of items, and each item's block in place of blocks. Shorter
        objects are filled up: subsets of n with n, and partitions and degree trees with 0.

        By default the type is the smallest unsigned one that fits. Arithmetic in it wraps round,
        so give `dtype=int` to compute with the numbers.
        """
        import numpy as np

        space = self._space
        kind = self._cell_type(dtype)
        size = space.count * max(space.width * kind.itemsize, 1)
        check_memory("the array", size, "take a slice, or use batches")
        array = np.empty((space.count, space.width), kind)
        if array.size:
            _native.fill(space, array.view(f"u{kind.itemsize}"), workers(threads))
        return array

    def _cell_type(self, dtype: DTypeLike | None) -> Any:
        import numpy as np

        largest = self._space.largest
        kind: Any = np.min_scalar_type(largest) if dtype is None else np.dtype(dtype)
        if kind.kind not in "iu" or not kind.isnative:
            raise TypeError(f"dtype must be a native type of integers, not {kind}")
        if np.iinfo(kind).max < largest:
            raise ValueError(f"{kind} cannot hold {largest}")
        return kind

    def batches(
        self, size: int = 65536, dtype: DTypeLike | None = None, *, threads: int | None = None
    ) -> Iterator[NDArray[Any]]:
        """The rows of `to_numpy`, in arrays of `size` rows. The last may have fewer."""
        size, kind = whole("size", size, 1, U64), self._cell_type(dtype)
        cells = _CELLS_FOR_BATCHES // kind.itemsize
        most = size * max(cells // (size * max(self._space.width, 1)), 1)
        arrays = (
            self[ranks.start : ranks.stop].to_numpy(kind, threads=threads)
            for ranks in self._stretches(size, most)
        )
        return (rows[at : at + size] for rows in arrays for at in range(0, len(rows), size))

    def __repr__(self) -> str:
        name = self._recipe.name.replace("-", "_")
        return f"<{name} in {self._recipe.order} order: {readable(self.count)} objects>"

    def _repr_svg_(self) -> str | None:
        """A notebook's picture of the first objects, unless they are too large to draw."""
        recipe, ranks = self._recipe, self._ranks
        space = self._space
        if recipe.name == "combinations-with-replacement":
            # These are drawn as a count of each item.
            n, k = recipe.numbers
            if n > _DRAWN_CELLS:
                return None
            space = _native.Space(Recipe("multiset", "lex", (k,), (k,) * n), None)
        limit = min(_DRAWN_OBJECTS, _DRAWN_CELLS // max(space.width, space.largest, 1), self.count)
        try:
            return space.draw(ranks.start, limit) if limit and ranks.step == 1 else None
        except ValueError:
            return None


def make(recipe: Recipe, lens: Lens, ranks: range | None = None) -> Family:
    family = object.__new__(Family)
    family._recipe, family._lens, family._pools = recipe, lens, lens.native_pools()
    family._space = _native.Space(recipe, recipe.pad)
    family._ranks = range(family.count)
    return family if ranks is None else family._select(ranks)

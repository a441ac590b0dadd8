"""Between an object as the library has it, a row of numbers, and as the user sees it."""

import operator
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, SupportsIndex, TypeAlias

from . import _native
from ._arguments import U32, whole

Items: TypeAlias = SupportsIndex | Iterable[Any]
"""A number n, which means `range(n)`, or the items themselves."""

Pool: TypeAlias = range | tuple[Any, ...]
"""Items by their number. Only `range(n)` stays a range."""

MOST_ITEMS = 1 << 24


def pool_of(items: Items, most: int = U32) -> Pool:
    if isinstance(items, range) and items.start == 0 and items.step == 1:
        items = max(items.stop, 0)
    if not isinstance(items, Iterable):
        return range(whole("the number of items", items, most=most))
    most = min(most, MOST_ITEMS)
    pool = tuple(islice(items, most + 1))
    if len(pool) > most:
        raise ValueError(f"the items are past the limit of {most}")
    return pool


def _is_same(item: Any, other: Any) -> bool:
    """As `==`, which arrays answer cell by cell."""
    if item is other:
        return True
    if getattr(item, "ndim", 0) or getattr(other, "ndim", 0):
        import numpy as np

        return bool(np.array_equal(item, other))
    return bool(item == other)


def _index(pool: Sequence[Any], item: Any, start: int = 0) -> int | None:
    try:
        return pool.index(item, start)
    except ValueError:
        return next((at for at in range(start, len(pool)) if _is_same(pool[at], item)), None)


def kinds_of(pool: Pool) -> tuple[Pool, tuple[int, ...]]:
    """The different items, in order if they have one, and each item's number among them."""
    if isinstance(pool, range):
        return pool, tuple(pool)
    items = list(pool)
    with suppress(TypeError, ValueError):
        items = sorted(items)
    try:
        numbers = {item: number for number, item in enumerate(dict.fromkeys(items))}
        return tuple(numbers), tuple(numbers[item] for item in items)
    except TypeError:
        firsts = [_index(items, item) or 0 for item in items]
        places = {first: number for number, first in enumerate(dict.fromkeys(firsts))}
        return tuple(items[first] for first in places), tuple(places[first] for first in firsts)


def first_positions(pool: Pool, kinds: Pool) -> tuple[int, ...]:
    """Where each of the `kinds` first is in the pool."""
    try:
        positions = {item: at for at, item in reversed(list(enumerate(pool)))}
        return tuple(positions[kind] for kind in kinds)
    except TypeError:
        return tuple(_index(pool, kind) or 0 for kind in kinds)


def _number(pool: Pool, item: Any, start: int = 0) -> int:
    if isinstance(pool, range):
        # A range looks for anything but an int by trying each of its numbers.
        if isinstance(item, SupportsIndex) and operator.index(item) in pool:
            return operator.index(item)
    elif (first := _index(pool, item)) is not None:
        # An item that is out of its order is for the library to refuse.
        return first if first >= start else _index(pool, item, start) or first
    raise ValueError(f"{item!r} is not one of the items")


@dataclass(frozen=True)
class Lens:
    """Shows a row as the items that its numbers stand for."""

    pools: tuple[Pool, ...] = ()
    """One for all places, or one for each. With none, a number is itself."""

    repeats: Literal["free", "increasing", "sorted", "distinct"] = "free"
    """How an object uses the pool, which settles what each of several equal items stands for."""

    def native_pools(self) -> _native.Pools:
        return _native.Pools([None if isinstance(pool, range) else pool for pool in self.pools])

    def reshape(self) -> Callable[[tuple[Any, ...]], Any] | None:
        """What is left to do to the tuple of items, if anything."""
        return None

    def numbers(self, shown: Any) -> Sequence[int]:
        """The row that is shown so. Of equal items, it has the first that will do."""
        items = tuple(shown)
        if not self.pools:
            if not all(isinstance(item, SupportsIndex) for item in items):
                raise ValueError("the object must hold whole numbers")
            return [whole("each number of the object", item) for item in items]
        if len(self.pools) > 1:
            if len(items) != len(self.pools):
                raise ValueError(f"the object has {len(items)} items, not {len(self.pools)}")
            return list(map(_number, self.pools, items))
        numbers: list[int] = []
        after: dict[int, int] = {}
        for item in items:
            first = _number(self.pools[0], item)
            if self.repeats == "distinct":
                start = after.get(first, 0)
            elif numbers and self.repeats != "free":
                start = numbers[-1] + (self.repeats == "increasing")
            else:
                start = 0
            numbers.append(_number(self.pools[0], item, start) if start > first else first)
            after[first] = numbers[-1] + 1
        return numbers


@dataclass(frozen=True)
class Kinds(Lens):
    """Its pool has each different item once, but a row has positions among all the items."""

    items: Pool = ()

    def native_pools(self) -> _native.Pools:
        return Lens((self.items,)).native_pools()


class Blocks(Lens):
    """Shows each item's block as the items of each block."""

    def native_pools(self) -> _native.Pools:
        return _native.Pools([])

    def reshape(self) -> Callable[[tuple[Any, ...]], Any]:
        pool = self.pools[0]

        def blocks(row: tuple[int, ...]) -> tuple[tuple[Any, ...], ...]:
            members: list[list[Any]] = [[] for _ in range(max(row, default=-1) + 1)]
            for item, block in zip(pool, row, strict=True):
                members[block].append(item)
            return tuple(map(tuple, members))

        return blocks

    def numbers(self, shown: Any) -> Sequence[int]:
        blocks = [tuple(block) for block in shown]
        items = Lens(self.pools, "distinct").numbers(item for block in blocks for item in block)
        if sorted(items) != list(range(len(self.pools[0]))) or not all(blocks):
            raise ValueError(f"each of the {len(self.pools[0])} items must be in exactly one block")
        labels = (label for label, block in enumerate(blocks) for _ in block)
        numbers: dict[int, int] = {}
        by_item = sorted(zip(items, labels, strict=True))
        return [numbers.setdefault(label, len(numbers)) for _, label in by_item]


@dataclass(frozen=True)
class Chains(Lens):
    """Shows a degree tree without the zeros that fill up its row."""

    nodes: int = 0

    def reshape(self) -> Callable[[tuple[Any, ...]], Any] | None:
        nodes = self.nodes
        # The c sequence has a number for each leaf but the last internal node's, and one more.
        return (lambda row: row[: sum(row[: nodes - 1]) + 2]) if nodes else None


class Newick(Lens):
    """Shows a tree's degrees in preorder as nested brackets."""

    def reshape(self) -> Callable[[tuple[Any, ...]], Any]:
        return _native.to_newick

    def numbers(self, shown: Any) -> Sequence[int]:
        return _native.from_newick(shown)


@dataclass(frozen=True)
class Phylogeny(Lens):
    """Shows the edges that the leaves split as Newick."""

    names: tuple[str, ...] = ()
    rooted: bool = False

    def reshape(self) -> Callable[[tuple[Any, ...]], Any]:
        return lambda edges: _native.phylogeny_to_newick(self.names, self.rooted, edges)

    def numbers(self, shown: Any) -> Sequence[int]:
        return _native.phylogeny_from_newick(self.names, self.rooted, shown)

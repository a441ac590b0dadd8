"""Checks of the arguments that several functions share."""

import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias

U32 = 2**32 - 1
U64 = 2**64 - 1

Sizes: TypeAlias = SupportsIndex | range | tuple[int, int]
"""One size, a `range`, or the least and the most."""


def whole(name: str, value: Any, least: int = 0, most: int = U32) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}") from None
    if not least <= number <= most:
        raise ValueError(f"{name} must be a whole number from {least} to {most}")
    return number


def wholes(name: str, values: Iterable[Any]) -> tuple[int, ...]:
    if not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list of whole numbers, not {type(values).__name__}")
    return tuple(whole(f"each of {name}", value) for value in values)


def ends(name: str, sizes: Sizes | None, most: int = U32) -> tuple[int, int]:
    """The least and the most of some sizes. `None` is all of them."""
    if sizes is None:
        return 0, most
    if isinstance(sizes, range):
        if sizes.step != 1:
            raise ValueError(f"{name} must be a range with a step of 1")
        sizes = (sizes.start, sizes.stop - 1)
    pair = sizes if isinstance(sizes, tuple) else (sizes, sizes)
    if len(pair) != 2:
        raise ValueError(f"{name} must be a number, a range, or the least and the most")
    first, last = (whole(name, size, most=most) for size in pair)
    if first > last:
        raise ValueError(f"{name} holds no size: it runs from {first} down to {last}")
    return first, last


def one_of(name: str, value: object, choices: tuple[str | None, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")

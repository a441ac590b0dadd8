"""Exact values as Python's own types."""

from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

Number: TypeAlias = int | Decimal | Fraction | float


def exact(value: tuple[int, int] | float) -> Number:
    """A fraction in lowest terms, as the simplest type that holds it. A float stays one."""
    if not isinstance(value, tuple):
        return value
    numerator, denominator = value
    if denominator == 1:
        return numerator
    # A finite decimal has no more places than its denominator has bits.
    if pow(10, denominator.bit_length(), denominator):
        return Fraction(numerator, denominator)
    places, scale = 1, 10
    while scale % denominator:
        places, scale = places + 1, scale * 10
    # Arithmetic in Decimal would round to its context's precision.
    sign, digits, _ = Decimal(numerator * (scale // denominator)).as_tuple()
    return Decimal((sign, digits, -places))

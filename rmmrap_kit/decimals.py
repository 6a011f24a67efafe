"""Exact arithmetic on the decimals that users type."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

ENOUGH = 1 - 1e-12
"""A sum of floats meets a demand at this share of it, so that 0.1 + 0.7 meets 0.8."""


@lru_cache(maxsize=4096, typed=True)
def decimal(value: float) -> Fraction:
    """The decimal that `value` prints as: 1/10 for 0.1, not its binary neighbour."""
    return Fraction(value if isinstance(value, int) else Decimal(repr(float(value))))


def tick_size(values: Iterable[float]) -> Fraction:
    """The largest step of which every value is a whole multiple; sums of such ticks are exact."""
    exact = [decimal(value) for value in set(values)]
    numerator = math.gcd(*(value.numerator for value in exact))
    return Fraction(numerator or 1, math.lcm(*(value.denominator for value in exact)))


def tidy(amount: float) -> float:
    """A whole amount as an integer, so that a cost of 33 is not written 33.0."""
    return int(amount) if float(amount).is_integer() and abs(amount) < 2**53 else float(amount)

"""Array types, and exact arithmetic on the decimals that users type."""

import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Array = TypeVar("Array", bound=NDArray[Any])

_CHUNK_CELLS = 2**21


def read_only(array: Array) -> Array:
    """A view that cannot be written to."""
    view = array.view()
    view.setflags(write=False)
    return view


class ReadOnly:
    """A dataclass whose arrays cannot be written to, so that no plugin changes what others see."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                vars(self)[name] = read_only(value)


@lru_cache(maxsize=4096, typed=True)
def decimal(value: float) -> Fraction:
    """The decimal that `value` prints as: 1/10 for 0.1, not its binary neighbour."""
    return Fraction(value if isinstance(value, int) else Decimal(repr(float(value))))


def tick_size(values: Iterable[float]) -> Fraction:
    """The largest step of which every value is a whole multiple; sums of such ticks are exact."""
    exact = [decimal(value) for value in set(values)]
    numerator = math.gcd(*(value.numerator for value in exact))
    return Fraction(numerator or 1, math.lcm(*(value.denominator for value in exact)))


def chunks(rows: int, width: int) -> Iterator[slice]:
    """Slices over `rows` that keep an array of `width` cells per row small."""
    step = max(1, _CHUNK_CELLS // max(1, width))
    return (slice(start, start + step) for start in range(0, max(rows, 1), step))

"""Crossover: two children from each pair of parents."""

import numpy as np
from pydantic import Field

from rmmrap_kit.api import Bools, Ints, Options


class CrossoverOptions(Options):
    rate: float = Field(default=0.9, ge=0, le=1, description="The share of pairs that cross.")


def two_point(
    options: CrossoverOptions, mothers: Ints, fathers: Ints, rng: np.random.Generator
) -> Ints:
    """The middle piece comes from the other parent. Two genes leave room for only one cut."""
    pairs, length = mothers.shape
    draws = rng.random((3, pairs, 1))
    first = 1 + (draws[0] * (length - 1)).astype(int)
    second = 1 + (draws[1] * max(length - 2, 0)).astype(int)
    second += second >= first
    position = np.arange(length)
    swapped = ((position >= first) != (position >= second)) & (draws[2] < options.rate)
    return _children(mothers, fathers, swapped)


def uniform(
    options: CrossoverOptions, mothers: Ints, fathers: Ints, rng: np.random.Generator
) -> Ints:
    """Each gene comes from either parent."""
    crossing = rng.random((len(mothers), 1)) < options.rate
    return _children(mothers, fathers, (rng.random(mothers.shape) < 0.5) & crossing)


def _children(mothers: Ints, fathers: Ints, swapped: Bools) -> Ints:
    exchanged = (fathers - mothers) * swapped
    return np.concatenate([mothers + exchanged, fathers - exchanged])

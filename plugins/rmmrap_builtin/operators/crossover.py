"""Crossover: two children from each pair of parents."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from rmmrap_kit.api import Bools, Ints, Options


class CrossoverOptions(Options):
    rate: float = Field(default=0.9, ge=0, le=1, description="The share of pairs that cross.")


def two_point(
    options: CrossoverOptions, mothers: Ints, fathers: Ints, rng: np.random.Generator
) -> Ints:
    """The middle piece comes from the other parent. Two genes leave room for only one cut."""
    pairs, length = mothers.shape
    draws = rng.random((3, pairs))
    first = (draws[0] * (length - 1)).astype(int)
    second = (draws[1] * max(length - 2, 0)).astype(int)
    second += second >= first
    second = np.where(draws[2] < options.rate, second, first)
    after = _after_cut(length)
    return _children(mothers, fathers, after[first] != after[second])


@cache
def _after_cut(length: int) -> Bools:
    """Row c marks the genes after gene c. It is a view of one short array, however many genes."""
    return sliding_window_view(np.arange(2 * length) > length, length)[::-1]


def uniform(
    options: CrossoverOptions, mothers: Ints, fathers: Ints, rng: np.random.Generator
) -> Ints:
    """Each gene comes from either parent."""
    crossing = rng.random((len(mothers), 1)) < options.rate
    return _children(mothers, fathers, (rng.random(mothers.shape) < 0.5) & crossing)


def _children(mothers: Ints, fathers: Ints, swapped: Bools) -> Ints:
    children = np.concatenate([mothers, fathers])
    np.putmask(children[: len(mothers)], swapped, fathers)
    np.putmask(children[len(mothers) :], swapped, mothers)
    return children

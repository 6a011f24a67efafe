"""Sampling: the first population."""

import numpy as np

from rmmrap_builtin.counts import filled
from rmmrap_kit.api import Floats, Ints, Problem, Subsystem


def within_bounds(problem: Problem, count: int, rng: np.random.Generator) -> Ints:
    """Random designs within the unit bounds.

    Each design draws how full its subsystems are. Independent genes would put every design of a
    large system near the mean cost, and most past `max_units`.
    """
    fullness = rng.random(count) ** 2
    pieces = []
    for block in problem.blocks:
        counts = _counts(block.subsystem, fullness, rng)
        pieces.append(block.join(counts, rng.integers(len(block.models), size=count)))
    return np.concatenate(pieces, axis=1)


def _counts(rules: Subsystem, fullness: Floats, rng: np.random.Generator) -> Ints:
    units = rules.min_units + rng.binomial(rules.max_units - rules.min_units, fullness)
    if rules.optional:  # half of the leanest designs go without it
        units *= rng.random(len(units)) >= (1 - fullness) / 2
    return (_mixed if rules.mixing else _of_one_type)(rules, units, rng)


def _mixed(rules: Subsystem, units: Ints, rng: np.random.Generator) -> Ints:
    """Each unit is of any type. Those past their type's bound go to others, in a random order."""
    most = rules.most_of_each
    counts = np.minimum(rng.multinomial(units, np.full(len(most), 1 / len(most))), most)
    if (left := units - counts.sum(axis=1)).any():
        order = rng.permutation(len(most))
        counts[:, order] += filled((most - counts)[:, order], left)
    return np.asarray(counts)


def _of_one_type(rules: Subsystem, units: Ints, rng: np.random.Generator) -> Ints:
    most = rules.most_of_each
    able = np.flatnonzero(most >= min(max(rules.min_units, 1), most.max()))
    kinds = able[rng.integers(len(able), size=len(units))]
    return np.asarray(np.minimum(units[:, None], most) * (np.arange(len(most)) == kinds[:, None]))

"""Sampling: the first population."""

import numpy as np

from rmmrap_kit.api import Ints, Problem


def within_bounds(problem: Problem, count: int, rng: np.random.Generator) -> Ints:
    """Random designs within the unit bounds.

    Each design draws how full its subsystems are. Independent genes would put every design of a
    large system near the mean cost, and most past `max_units`.
    """
    fullness = rng.random(count) ** 2
    pieces = []
    for block in problem.blocks:
        rules = block.subsystem
        units = rules.min_units + rng.binomial(rules.max_units - rules.min_units, fullness)
        if rules.mixing:
            counts = rng.multinomial(units, np.full(block.types, 1 / block.types))
        else:
            counts = np.eye(block.types, dtype=np.int64)[rng.integers(block.types, size=count)]
            counts *= units[:, None]
        pieces.append(block.join(counts, rng.integers(len(block.models), size=count)))
    return np.concatenate(pieces, axis=1)

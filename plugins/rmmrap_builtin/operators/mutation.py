"""Mutation: small random changes to genes."""

import numpy as np
from pydantic import Field

from rmmrap_kit.api import Ints, Options


class MutationOptions(Options):
    rate: float | None = Field(
        default=None, ge=0, le=1, description="The chance per gene. Default: one gene per design."
    )


class StepOptions(MutationOptions):
    size: int = Field(default=1, ge=1, le=1_000_000, description="The step.")


def step(options: StepOptions, genes: Ints, upper: Ints, rng: np.random.Generator) -> Ints:
    """Up or down with equal chance, but always up from 0; clipped to the gene's range."""
    rows, columns = _chosen(options, genes, rng)
    before = genes[rows, columns]
    up = (rng.random(len(rows)) < 0.5) | (before == 0)
    after = np.where(up, before + options.size, np.maximum(before - options.size, 0))
    mutated = genes.copy()
    mutated[rows, columns] = np.minimum(after, upper[columns])
    return mutated


def reset(options: MutationOptions, genes: Ints, upper: Ints, rng: np.random.Generator) -> Ints:
    """Any value in the gene's range."""
    rows, columns = _chosen(options, genes, rng)
    mutated = genes.copy()
    mutated[rows, columns] = rng.integers(upper[columns] + 1)
    return mutated


def _chosen(options: MutationOptions, genes: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    rate = 1 / genes.shape[1] if options.rate is None else options.rate
    return np.divmod(np.flatnonzero(rng.random(genes.size) < rate), genes.shape[1])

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
    cells, mutated = _chosen(options, genes, rng), genes.flatten()
    before = mutated[cells]
    down = np.minimum(before, options.size) * (rng.random(len(cells)) < 0.5)
    after = np.where(down, before - down, before + options.size)
    mutated[cells] = np.minimum(after, upper[cells % len(upper)])
    return mutated.reshape(genes.shape)


def reset(options: MutationOptions, genes: Ints, upper: Ints, rng: np.random.Generator) -> Ints:
    """Any value in the gene's range."""
    cells, mutated = _chosen(options, genes, rng), genes.flatten()
    mutated[cells] = rng.integers(upper[cells % len(upper)] + 1)
    return mutated.reshape(genes.shape)


def _chosen(options: MutationOptions, genes: Ints, rng: np.random.Generator) -> Ints:
    """Positions in the flattened genes."""
    rate = 1 / genes.shape[1] if options.rate is None else options.rate
    return (rng.random(genes.size, dtype=np.float32) < rate).nonzero()[0]

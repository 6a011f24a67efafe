"""A crossover operator: two children from each pair of parents."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit.api import CrossoverPlugin, Ints, Options, hookimpl

RMMRAP_API = 1


class Settings(Options):
    rate: float = Field(default=0.9, ge=0, le=1, description="The share of pairs that cross.")


def cross(settings: Settings, mothers: Ints, fathers: Ints, rng: np.random.Generator) -> Ints:
    """Parents shaped (pairs, genes) give children shaped (2 * pairs, genes)."""
    pairs, genes = mothers.shape
    after_cut = np.arange(genes) > rng.integers(genes, size=(pairs, 1))
    swap = after_cut & (rng.random((pairs, 1)) < settings.rate)
    return np.concatenate([np.where(swap, fathers, mothers), np.where(swap, mothers, fathers)])


@hookimpl
def rmmrap_crossovers() -> Iterator[CrossoverPlugin]:
    yield CrossoverPlugin(
        name="my-plugin",
        summary="Swaps the genes after one cut.",
        factory=lambda settings: partial(cross, settings),
        options=Settings,
    )

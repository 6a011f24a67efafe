"""A sampling: the first population."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit.api import Ints, Options, Problem, SamplingPlugin, hookimpl

RMMRAP_API = 1


class Settings(Options):
    spares: int = Field(default=1, ge=0, description="The most units beyond the minimum.")


def sample(settings: Settings, problem: Problem, count: int, rng: np.random.Generator) -> Ints:
    """Designs shaped (count, genes): per subsystem, a few units of one type."""
    pieces = []
    for block in problem.blocks:
        least, most = block.subsystem.min_units, block.subsystem.max_units
        units = rng.integers(least, min(least + settings.spares, most) + 1, size=(count, 1))
        counts = units * (np.arange(block.types) == rng.integers(block.types, size=(count, 1)))
        pieces.append(block.join(counts, rng.integers(len(block.models), size=count)))
    return np.concatenate(pieces, axis=1)


@hookimpl
def rmmrap_samplings() -> Iterator[SamplingPlugin]:
    yield SamplingPlugin(
        name="my-plugin",
        summary="Lean designs of one type per subsystem.",
        factory=lambda settings: partial(sample, settings),
        options=Settings,
    )

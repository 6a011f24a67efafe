"""A mutation operator: small random changes to genes."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit.api import Ints, MutationPlugin, Options, hookimpl

RMMRAP_API = 1


class Settings(Options):
    spread: float = Field(default=0.3, gt=0, description="The deviation of the noise.")


def mutate(settings: Settings, genes: Ints, upper: Ints, rng: np.random.Generator) -> Ints:
    """A new array shaped like `genes`, each from 0 to its `upper`."""
    noise = rng.normal(0, settings.spread, genes.shape).round().astype(np.int64)
    return np.asarray(np.clip(genes + noise, 0, upper))


@hookimpl
def rmmrap_mutations() -> Iterator[MutationPlugin]:
    yield MutationPlugin(
        name="my-plugin",
        summary="Adds rounded Gaussian noise.",
        factory=lambda settings: partial(mutate, settings),
        options=Settings,
    )

"""A selection: who mates with whom."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit.api import Ints, Options, Population, SelectionPlugin, hookimpl

RMMRAP_API = 1


class Settings(Options):
    decay: float = Field(default=0.5, gt=0, le=1, description="The odds of each further rank.")


def select(
    settings: Settings, population: Population, pairs: int, rng: np.random.Generator
) -> Ints:
    """Rows of the population, shaped (pairs, 2)."""
    odds = settings.decay**population.rank
    return rng.choice(len(odds), size=(pairs, 2), p=odds / odds.sum())


@hookimpl
def rmmrap_selections() -> Iterator[SelectionPlugin]:
    yield SelectionPlugin(
        name="my-plugin",
        summary="Roulette by rank.",
        factory=lambda settings: partial(select, settings),
        options=Settings,
    )

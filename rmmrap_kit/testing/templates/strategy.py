"""A redundancy strategy: from a subsystem's unit counts to its unavailability."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit.api import (
    Conditions,
    Floats,
    Ints,
    Options,
    StrategyPlugin,
    Subsystem,
    SubsystemModel,
    hookimpl,
)

RMMRAP_API = 1


class Settings(Options):
    beta: float = Field(default=0.05, ge=0, le=1, description="The share of common outages.")


class CommonCause(SubsystemModel):
    """Active units. With chance beta, they are all down whenever the best of them is."""

    def __init__(self, settings: Settings, subsystem: Subsystem, conditions: Conditions) -> None:
        self.beta = settings.beta
        self.down = np.stack([conditions.down(part) for part in subsystem.components])

    def unavailability(self, counts: Ints) -> Floats:
        """For counts shaped (designs, types), an array shaped (designs, levels, times)."""
        units = counts[:, :, None, None]
        independent = np.prod(self.down**units, axis=1)
        common = np.where(units > 0, self.down, 1).min(axis=1)
        return np.asarray((1 - self.beta) * independent + self.beta * common)


@hookimpl
def rmmrap_strategies() -> Iterator[StrategyPlugin]:
    yield StrategyPlugin(
        name="my-plugin",
        summary="Active units with a common cause of failure.",
        factory=lambda settings: partial(CommonCause, settings),
        options=Settings,
        supports=frozenset({"mixing", "fixed"}),
    )

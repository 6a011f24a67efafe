"""Checks what a plugin's simulator returns."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rmmrap_kit.model.arrays import Floats
from rmmrap_kit.model.simulation import Outages, Simulator

if TYPE_CHECKING:
    from rmmrap_kit.host.guards import Guard


@dataclass(frozen=True)
class GuardedSimulator:
    """A plugin's `simulator`, called under its contract."""

    guard: "Guard"
    simulator: Simulator

    @property
    def settling_time(self) -> float:
        hours = self.guard.call(lambda: float(self.simulator.settling_time))
        if not 0 <= hours < math.inf:
            self.guard.refuse(f"a settling time of {hours}")
        return hours

    def outages(self, demand: Floats, horizon: float, rng: np.random.Generator) -> Outages:
        found = self.guard.call(self.simulator.outages, demand, horizon, rng)
        if not isinstance(found, Outages):
            self.guard.refuse(f"{type(found).__name__}, not Outages")
        shape = self.guard.genes(found.run, (None,), len(demand) - 1).shape
        if not (
            self.guard.floats(found.start, shape) <= self.guard.array(found.end, shape, "f")
        ).all():
            self.guard.refuse("an outage that ends before it starts")
        return found

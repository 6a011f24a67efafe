"""Cold standby with a switch that works, or fails, once for the whole mission (Coit 2001)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit import api

RMMRAP_API = 1


class Switch(api.Options):
    switch_success: api.Probability = Field(default=1, description="The chance that it works.")


def in_turn(component: api.Component, up: api.Bools, units: int) -> api.Chain:
    """Units that run one after another. The last state is that of having none left."""
    size, rates = int(up.sum()), component.rates[up]
    chain = np.zeros((units * size + 1, units * size + 1))
    for unit in range(units):
        own = slice(unit * size, (unit + 1) * size)
        chain[own, own] = rates[:, up]
        chain[own, min((unit + 2) * size - 1, units * size)] = rates[:, ~up].sum(axis=1)
    return api.Chain.from_rates(chain, start=max(size - 1, 0))


class CoitCold(api.SubsystemModel):
    """With F(n) the chance that n units are used up, U = (1 - p) F(1) + p F(n)."""

    def __init__(self, switch: Switch, subsystem: api.Subsystem, conditions: api.Conditions):
        if any(np.triu(part.rates).any() for part in subsystem.components):
            fault = api.Fault(f"subsystem.{subsystem.name}", "coit-cold has no repair", "use cold")
            raise api.InputError(fault)
        self.parts, self.conditions = subsystem.components, conditions
        self.success = api.probability(switch.switch_success)

    def used_up(self, part: api.Component, units: int) -> api.Floats:
        """F(units), shaped (levels, times)."""
        chains = (in_turn(part, part.performance >= x, units) for x in self.conditions.levels)
        return np.array([self.conditions.solve(chain)[:, -1] for chain in chains])

    def unavailability(self, counts: api.Ints) -> api.Floats:
        works, fails = float(self.success), float(1 - self.success)
        rows = [(self.parts[row.argmax()], int(row.sum())) for row in counts]  # one type each
        return np.array([fails * self.used_up(p, 1) + works * self.used_up(p, n) for p, n in rows])


@api.hookimpl
def rmmrap_strategies() -> Iterator[api.StrategyPlugin]:
    yield api.StrategyPlugin(
        name="coit-cold",
        summary="Cold standby whose switch works or fails once for the mission.",
        factory=lambda switch: partial(CoitCold, switch),
        options=Switch,
    )

"""Policies: the ways to run a subsystem, of which the optimizer picks one."""

from dataclasses import dataclass
from itertools import product

from rmmrap_kit.decimals import decimal
from rmmrap_kit.spec.quantities import TimeUnit, hours
from rmmrap_kit.spec.schema import StrategyChoice, SubsystemSpec

MAX_POLICIES = 200


@dataclass(frozen=True)
class Policy:
    """A strategy, with a `stock` of spares and a test `interval` in hours where there are such."""

    strategy: StrategyChoice
    stock: int | None
    interval: float | None
    spare_cost: float

    @property
    def label(self) -> str:
        """What designs call its strategy."""
        return self.strategy.label or self.strategy.name

    def amount(self, resource: str) -> float:
        """How much of a resource its switch gear and its spares use."""
        spares = (self.stock or 0) * decimal(self.spare_cost) if resource == "cost" else 0
        return float(decimal(self.strategy.amount(resource)) + spares)


def policies(place: SubsystemSpec, unit: TimeUnit) -> tuple[Policy, ...]:
    """Every combination of the subsystem's choices. The first has the first of each."""
    spares, test = place.spares, place.proof_test
    stocks: list[int | None] = [*spares.stock] if spares else [None]
    intervals = [float(hours(time, unit)) for time in test.every] if test else [None]
    return tuple(
        Policy(*choices, spares.cost if spares else 0)
        for choices in product(place.redundancy, stocks, intervals)
    )

"""A unit with a life of any distribution."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from rmmrap_kit.model.arrays import Floats
from rmmrap_kit.model.quadrature import mean_rule

_CERTAIN = 700.0  # a hazard past which the survival is below any float
_FIRST_MOMENT = 1e-100  # stands for time 0, at which a density may be infinite


class Life(Protocol):
    """The distribution of a time to failure, in hours. A frozen one of `scipy.stats` is such."""

    def cdf(self, hours: Any, /) -> Any:
        """The chance of having failed by each time. Tiny ones must keep their digits."""

    def sf(self, hours: Any, /) -> Any:
        """The chance of surviving each time."""

    def pdf(self, hours: Any, /) -> Any:
        """The density at each time, per hour."""

    def isf(self, survival: Any, /) -> Any:
        """The time that is survived with each chance."""

    def mean(self) -> Any:
        """The mean life."""


@dataclass(frozen=True, eq=False)
class Ageing:
    """A unit that is never repaired. With S the survival of `life`, it survives with S^`share`."""

    life: Life
    share: float = 1

    def states(self, times: Floats) -> Floats:
        """The chances of being down and up."""
        hazard = self.share * self._hazard(times)
        return np.column_stack([-np.expm1(-hazard), np.exp(-hazard)])

    def failures(self, times: Floats) -> Floats:
        """How often per hour it goes down."""
        density = self.life.pdf(np.maximum(times, _FIRST_MOMENT))
        return np.asarray(self.share * density * np.exp((1 - self.share) * self._hazard(times)))

    def _hazard(self, times: Floats) -> Floats:
        """-log S, from whichever tail has the digits."""
        failed, surviving = self.life.cdf(times), self.life.sf(times)
        late = -np.log(np.maximum(surviving, np.exp(-_CERTAIN)))
        return np.asarray(np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), late))


def renewed_failure_rate(life: Life, overhauled_every: float | None) -> float:
    """One over the mean time to failure of a unit that each repair, and each overhaul, renews."""
    if overhauled_every is None:
        return 1 / float(life.mean())
    pace = 1 / float(life.isf(np.array([0.5]))[0])
    times, weights = mean_rule(np.array([overhauled_every]), pace, lambda t: life.sf(t)[None])
    failed = life.cdf(np.array([overhauled_every]))[0]
    return float(failed / (life.sf(times) @ weights * overhauled_every))

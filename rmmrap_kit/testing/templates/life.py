"""A life: the distribution of the hours for which a new unit lasts."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit.api import Floats, LifePlugin, MeanTime, Options, hookimpl

RMMRAP_API = 1


class Settings(Options):
    median: MeanTime = Field(examples=["12000 h"], description="Half of all units last longer.")
    shape: float = Field(default=3, gt=1, description="The greater, the less the lives vary.")


class LogLogistic:
    """A frozen distribution of scipy.stats has these methods too, and can take this one's place."""

    def __init__(self, settings: Settings, hours: Callable[[float | str], float]) -> None:
        self.median, self.shape = hours(settings.median), settings.shape

    def sf(self, times: Floats) -> Floats:
        return 1 / (1 + (times / self.median) ** self.shape)

    def cdf(self, times: Floats) -> Floats:
        """Never 1 - sf, which loses a tiny chance."""
        return (times / self.median) ** self.shape * self.sf(times)

    def pdf(self, times: Floats) -> Floats:
        slope = self.shape / self.median * (times / self.median) ** (self.shape - 1)
        return slope * self.sf(times) ** 2

    def isf(self, chances: Floats) -> Floats:
        return self.median * ((1 - chances) / chances) ** (1 / self.shape)

    def mean(self) -> float:
        return self.median / float(np.sinc(1 / self.shape))


@hookimpl
def rmmrap_lives() -> Iterator[LifePlugin]:
    yield LifePlugin(
        name="my-plugin",
        summary="A log-logistic life.",
        factory=lambda settings: partial(LogLogistic, settings),
        options=Settings,
    )

"""A unit whose failures stay hidden until a proof test finds them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmmrap_kit.model.arrays import Floats
from rmmrap_kit.model.chain import Chain

_NEVER_FOUND, _HIDDEN, _IN_REPAIR, _WORKING = range(4)
_ON_A_TEST = 1e-12  # a time this near a test, relatively, falls on it


@dataclass(frozen=True, eq=False)
class ProofTested:
    """Rates per hour of `detected` and `hidden` failures, and of `repair`: 0 takes no time.

    A test every `interval` hours finds the share `coverage` of the hidden rate. Times count from
    new, or in the `long_run` from a test. `solve` gives a chain's state probabilities at times.
    """

    detected: float
    hidden: float
    coverage: float
    repair: float
    interval: float
    long_run: bool
    solve: Callable[[Chain, Floats], Floats]

    def states(self, times: Floats) -> Floats:
        """The chances of being down and up. A time that falls on a test means just before it."""
        tests = np.maximum(np.ceil(times / self.interval * (1 - _ON_A_TEST)) - 1, 0)
        since, phase = np.unique(times - tests * self.interval, return_inverse=True)
        counts, count = np.unique(tests, return_inverse=True)
        starts = np.array([self._after(int(tests)) for tests in counts])
        now = np.einsum("ts,tsn->tn", starts[count], self._between_tests(since)[phase])
        return np.column_stack([now[:, :_WORKING].sum(axis=1), now[:, _WORKING]])

    def failures(self, times: Floats) -> Floats:
        """How often per hour it goes down. A failure that is mended in no time does not count."""
        return self.states(times)[:, 1] * float(self._rates[_WORKING].sum())

    @cached_property
    def _rates(self) -> Floats:
        rates = np.zeros((4, 4))
        rates[_WORKING, _NEVER_FOUND] = self.hidden * (1 - self.coverage)
        rates[_WORKING, _HIDDEN] = self.hidden * self.coverage
        rates[_WORKING, _IN_REPAIR] = self.detected if self.repair else 0
        rates[_IN_REPAIR, _WORKING] = self.repair
        return rates

    def _between_tests(self, spans: Floats) -> Floats:
        """The chance of each state after each span without a test, shaped (spans, from, to)."""
        moves = np.tile(np.eye(4), (len(spans), 1, 1))
        for start in (_IN_REPAIR, _WORKING):
            moves[:, start] = self.solve(Chain.from_rates(self._rates, start), spans)
        return moves

    @cached_property
    def _cycle(self) -> Floats:
        """From just after one test to just after the next."""
        cycle: Floats = self._between_tests(np.array([self.interval]))[0]
        cycle[:, _IN_REPAIR if self.repair else _WORKING] += cycle[:, _HIDDEN]
        cycle[:, _HIDDEN] = 0
        return cycle

    def _after(self, tests: int) -> Floats:
        """The chance of each state just after this many tests."""
        if not self.long_run:
            return np.asarray(np.linalg.matrix_power(self._cycle, tests)[_WORKING])
        balance = np.zeros(4)
        balance[_IN_REPAIR] = self._cycle[_WORKING, _IN_REPAIR]
        balance[_WORKING] = self._cycle[_IN_REPAIR, _WORKING] if self.repair else 1
        return np.asarray(balance / balance.sum())

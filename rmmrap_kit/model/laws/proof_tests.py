"""A unit whose failures stay hidden until a proof test finds them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmmrap_kit.model.arrays import Floats

_NEVER_FOUND, _HIDDEN, _IN_REPAIR, _WORKING = range(4)
_ON_A_TEST = 1e-12  # a time this near a test, relatively, falls on it


@dataclass(frozen=True, eq=False)
class ProofTested:
    """Rates per hour of `detected` and `hidden` failures, and of `repair`: 0 takes no time.

    A test every `interval` hours finds the share `coverage` of the hidden rate. Times count from
    new, or in the `long_run` from a test.
    """

    detected: float
    hidden: float
    coverage: float
    repair: float
    interval: float
    long_run: bool

    def states(self, times: Floats) -> Floats:
        """The chances of being down and up. A time that falls on a test means just before it."""
        tests = np.maximum(np.ceil(times / self.interval * (1 - _ON_A_TEST)) - 1, 0)
        counts, count = np.unique(tests, return_inverse=True)
        starts = np.array([self._after(int(tests)) for tests in counts])
        now = np.einsum(
            "ts,tsn->tn", starts[count], self._between_tests(times - tests * self.interval)
        )
        return np.column_stack([now[:, :_WORKING].sum(axis=1), now[:, _WORKING]])

    def failures(self, times: Floats) -> Floats:
        """How often per hour it goes down. A failure that is mended in no time does not count."""
        return self.states(times)[:, 1] * (self.hidden + self._seen)

    @property
    def _seen(self) -> float:
        """The rate into repair without a test."""
        return self.detected if self.repair else 0

    def _between_tests(self, spans: Floats) -> Floats:
        """The chance of each state after each span without a test, shaped (spans, from, to).

        Working and in repair exchange chance, and lose it to hidden failures, at two decay rates.
        All is written in their divided difference, which keeps the digits of short spans.
        """
        seen, repair, failure = self._seen, self.repair, self.hidden + self._seen
        gap = math.sqrt((failure - repair) ** 2 + 4 * seen * repair)
        fast = (failure + repair + gap) / 2
        slow = self.hidden * repair / fast if fast else 0
        divided = np.exp(-slow * spans) * (-np.expm1(-gap * spans) / gap if gap else spans)
        moves = np.tile(np.eye(4), (len(spans), 1, 1))
        for start, other, leaves, returns in (
            (_WORKING, _IN_REPAIR, seen, repair),
            (_IN_REPAIR, _WORKING, repair, failure),
        ):
            moves[:, start, start] = np.exp(-fast * spans) + max(returns - slow, 0) * divided
            moves[:, start, other] = leaves * divided
        lost = np.maximum(-np.expm1(-slow * spans) - slow * divided, 0)
        for start, chance in ((_IN_REPAIR, lost), (_WORKING, lost + self.hidden * divided)):
            moves[:, start, _HIDDEN] = chance * self.coverage
            moves[:, start, _NEVER_FOUND] = chance * (1 - self.coverage)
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

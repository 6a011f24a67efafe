"""A subsystem's unavailability under standby: one chain per count vector and demand level."""

import numpy as np

from rmmrap_kit.api import (
    Bools,
    Conditions,
    Fault,
    Floats,
    InputError,
    Ints,
    Strategy,
    Subsystem,
    SubsystemModel,
    capacity_ticks,
)
from rmmrap_standby.chains import Lumping, States, count_states
from rmmrap_standby.rules import Rules, SwitchOptions
from rmmrap_standby.simulator import StandbySimulator

MAX_CHAIN_STATES = 100_000


class Standby(SubsystemModel):
    """Down while fewer than `required` units run."""

    def __init__(self, subsystem: Subsystem, conditions: Conditions, rules: Rules) -> None:
        self.subsystem, self.conditions, self.rules = subsystem, conditions, rules
        self._sizes = [len(part.rates) for part in subsystem.components]
        self._solved: dict[tuple[int, ...], Floats] = {}

    @classmethod
    def strategy(cls, options: SwitchOptions, dormancy: float) -> Strategy:
        return lambda subsystem, conditions: cls(
            subsystem, conditions, Rules.of(options, dormancy, conditions)
        )

    def unavailability(self, counts: Ints) -> Floats:
        rows = list(map(tuple, counts.tolist()))
        for row in rows:
            if row not in self._solved:
                self._check(row)
                self._solved[row] = (
                    self._all_running(row) if self.rules.all_run else self._switched(row)
                )
        shape = (len(rows), len(self.conditions.levels), len(self.conditions.times))
        return np.array([self._solved[row] for row in rows]).reshape(shape)

    def check_size(self) -> None:
        sizes = np.array(self._sizes)
        counts = np.zeros(len(sizes), dtype=np.int64)
        for _ in range(self.subsystem.max_units):  # each unit where it multiplies the states most
            growth = (counts + sizes) / (counts + 1) if self.subsystem.mixing else sizes
            counts[growth.argmax()] += 1
        self._check(tuple(counts.tolist()))

    def simulator(self, counts: Ints) -> StandbySimulator:
        return StandbySimulator(self.subsystem, counts, self.rules, self.conditions.levels)

    def _check(self, counts: tuple[int, ...]) -> None:
        ups = [int(up.sum()) for up in self._up(self.conditions.levels.min())]
        places = 0 if self.rules.all_run else self.subsystem.required
        if (states := count_states(self._sizes, ups, counts, places)) > MAX_CHAIN_STATES:
            size = f"{states:,}" if states < 10**12 else f"10^{len(str(states))}"
            cause = (
                f"{sum(counts)} units under standby or crews make a chain of up to {size} states"
            )
            remedy = (
                f"the limit is {MAX_CHAIN_STATES:,}: lower max_units, set mixing = false,"
                " or offer fewer types or states"
            )
            raise InputError(Fault(f"subsystem.{self.subsystem.name}", cause, remedy))

    def _up(self, level: float) -> list[Bools]:
        return [part.performance >= level for part in self.subsystem.components]

    def _solve(
        self, counts: tuple[int, ...], level: float, places: int
    ) -> tuple[Lumping, States, Floats]:
        lumping = Lumping(
            self.subsystem, np.flatnonzero(counts).tolist(), self._up(level), self.rules
        )
        chain, states = lumping.explore(counts, places)
        return lumping, states, self.conditions.solve(chain)

    def _switched(self, counts: tuple[int, ...]) -> Floats:
        result = []
        for level in self.conditions.levels:
            lumping, states, probabilities = self._solve(counts, level, self.subsystem.required)
            down = states[:, lumping.running].sum(axis=1) < self.subsystem.required
            result.append(_share(probabilities, down))
        return np.array(result)

    def _all_running(self, counts: tuple[int, ...]) -> Floats:
        """The demand changes no rate here, so one chain serves every level."""
        lumping, states, probabilities = self._solve(counts, -np.inf, sum(counts))
        if self.subsystem.combine == "sum":
            outputs, needs = capacity_ticks(self.subsystem, self.conditions.levels)
            each = np.array([outputs[kind][state] for kind, state in lumping.slots], dtype=object)
            totals, total = np.unique(states.astype(object) @ each, return_inverse=True)
            below = np.searchsorted(totals, np.array(needs, dtype=object))
            return np.array([_share(probabilities, total < count) for count in below])
        parts = self.subsystem.components
        output = np.array([parts[kind].performance[state] for kind, state in lumping.slots])
        ups = (states[:, output >= level].sum(axis=1) for level in self.conditions.levels)
        return np.array([_share(probabilities, up < self.subsystem.required) for up in ups])


def _share(probabilities: Floats, states: Bools) -> Floats:
    """The probability of a set of states at each time; exactly 1 for the set of all."""
    return np.ones(len(probabilities)) if states.all() else probabilities[:, states].sum(axis=1)

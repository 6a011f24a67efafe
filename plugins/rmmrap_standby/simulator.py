"""The rules of standby played out unit by unit. It shares no code with the chain builder."""

import numpy as np

from rmmrap_kit.api import Bools, Floats, Ints, Runs, Subsystem, UnitSimulator
from rmmrap_standby.rules import Rules


class StandbySimulator(UnitSimulator):
    """The last event of each run is a switch by hand."""

    def __init__(self, subsystem: Subsystem, counts: Ints, rules: Rules, levels: Floats) -> None:
        super().__init__(subsystem, counts)
        self.rules, self.levels = rules, levels
        self.places = len(self.units) if rules.all_run else subsystem.required
        self.failures, self.repairs = np.tril(self.rates), np.triu(self.rates)

    @property
    def settling_time(self) -> float:
        """Queues for crews slow everything, and which unit runs changes only when one goes down."""
        queue = max(1, len(self.units) / (self.subsystem.crews or len(self.units)))
        hours = super().settling_time * (queue + len(self.units) / 10)
        if self.rules.all_run:
            return hours
        by_hand = 20 / self.rules.recovery if self.rules.recovery else 0
        lives = (
            self._time_to_go_down(unit, level)
            for unit in range(len(self.units))
            for level in self.levels
        )
        return hours + by_hand + 12 * max(lives)

    def _time_to_go_down(self, unit: int, level: float) -> float:
        up = np.flatnonzero(self.performance[unit] >= level)
        generator = np.diag(self.rates[unit].sum(axis=1)) - self.rates[unit]
        times = np.linalg.lstsq(generator[np.ix_(up, up)], np.ones(len(up)))[0]
        return float(times.max(initial=0))

    def begin(self, demand: Floats, rng: np.random.Generator) -> Runs:
        runs = super().begin(demand, rng)
        up = self.is_up(runs)
        runs.running[:] = up & (np.cumsum(up, axis=1) <= self.places)
        return runs

    def event_rates(self, runs: Runs) -> Floats:
        wear = np.where(runs.running, 1, self.rules.dormancy)[:, :, None]
        repairs = self.repairs[self.units, runs.state]
        if crews := self.subsystem.crews:
            queued = repairs.any(axis=2).sum(axis=1)
            repairs = repairs * np.minimum(1, crews / np.maximum(queued, 1))[:, None, None]
        rates = (wear * self.failures[self.units, runs.state] + repairs).reshape(len(wear), -1)
        stranded = np.minimum(
            self.places - runs.running.sum(axis=1), self._waiting(runs).sum(axis=1)
        )
        return np.column_stack([rates, stranded * self.rules.recovery])

    def happen(self, runs: Runs, event: Ints, rng: np.random.Generator) -> None:
        switch = event == len(self.units) * self.states
        run = np.flatnonzero(~switch)
        unit, state = np.divmod(event[run], self.states)
        was_up = self.performance[unit, runs.state[run, unit]] >= runs.demand[run]
        is_up = self.performance[unit, state] >= runs.demand[run]
        ran, has_room = runs.running[run, unit], runs.running[run].sum(axis=1) < self.places
        runs.state[run, unit] = state
        runs.running[run, unit] = is_up & (ran | (~was_up & has_room))

        switch[run] = ran & ~is_up & (rng.random(len(run)) < self.rules.success)
        waiting = self._waiting(runs)
        run = np.flatnonzero(switch & waiting.any(axis=1))
        order = np.where(waiting[run], self.kind * self.states - runs.state[run], np.inf)
        runs.running[run, order.argmin(axis=1)] = True

    def _waiting(self, runs: Runs) -> Bools:
        return self.is_up(runs) & ~runs.running

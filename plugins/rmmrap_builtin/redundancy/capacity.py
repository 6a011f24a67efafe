"""Independent units whose outputs add: the universal generating function (Ushakov 1986)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmmrap_kit.api import (
    Conditions,
    Fault,
    Floats,
    InputError,
    Ints,
    Subsystem,
    SubsystemModel,
    UnitSimulator,
    capacity_ticks,
    check_budget,
    chunks,
)

MAX_TOTALS = 200_000


@dataclass(frozen=True)
class _Step:
    """One state of a unit: its probability by time, and the totals that it moves from and to."""

    probability: Floats
    source: Ints | slice
    target: Ints | slice


class SharedLoad(SubsystemModel):
    """Down when the total output is below the demand.

    Only totals below the highest demand are tracked, in exact decimal ticks, so unavailability
    is a sum of small terms and 0.1 + 0.7 meets 0.8.
    """

    def __init__(self, subsystem: Subsystem, conditions: Conditions) -> None:
        self.subsystem = subsystem
        self.conditions = conditions
        self._outputs, self._needs = capacity_ticks(subsystem, conditions.levels)
        self._plans: dict[int, tuple[int, list[list[_Step]], Ints]] = {}

    def check_size(self) -> None:
        self._plan(self.subsystem.max_units)

    def simulator(self, counts: Ints) -> UnitSimulator:
        return UnitSimulator(self.subsystem, counts)

    def unavailability(self, counts: Ints) -> Floats:
        size, steps, below = self._plan(max(self.subsystem.max_units, counts.sum(axis=1).max()))
        times = len(self.conditions.times)
        result = np.empty((len(counts), len(below), times))
        for rows in chunks(len(counts), 2 * size * times):
            check_budget()
            # Designs that agree on the first types share the work on those types.
            totals, node = np.zeros((size, 1, times)), np.zeros(len(counts[rows]), dtype=np.int64)
            totals[0] = 1
            for unit, column in zip(steps, counts[rows].T, strict=True):
                totals, node = _add_type(totals, node, column, unit)
            at_most = np.concatenate([np.zeros_like(totals[:1]), np.cumsum(totals, axis=0)])
            result[rows] = at_most[below][:, node].transpose(1, 0, 2)
        return result

    @cached_property
    def _states(self) -> list[Floats]:
        return [self.conditions.states(part) for part in self.subsystem.components]

    def _plan(self, units: int) -> tuple[int, list[list[_Step]], Ints]:
        """The number of totals, each type's steps, and per level how many totals are below it."""
        if units not in self._plans:
            totals = self._totals(units)
            steps = [
                [
                    _Step(p[:, None].T, *_shift(totals, x))
                    for p, x in zip(states.T, outputs, strict=True)
                ]
                for states, outputs in zip(self._states, self._outputs, strict=True)
            ]
            below = np.searchsorted(totals, np.array(self._needs, dtype=totals.dtype))
            self._plans[units] = len(totals), steps, below
        return self._plans[units]

    def _totals(self, units: int) -> Ints:
        outputs = {output for part in self._outputs for output in part}
        peak, totals, fresh = max(self._needs), {0}, {0}
        for _ in range(units):
            fresh = {total + x for total in fresh for x in outputs if total + x < peak} - totals
            totals |= fresh
            if len(totals) > MAX_TOTALS:
                cause = f"its outputs add up to more than {MAX_TOTALS:,} different totals"
                remedy = "round the capacities to fewer digits, or lower max_units"
                raise InputError(Fault(f"subsystem.{self.subsystem.name}", cause, remedy))
        return np.array(sorted(totals), dtype=np.int64 if peak + max(outputs) < 2**62 else object)


def _shift(totals: Ints, output: int) -> tuple[Ints | slice, Ints | slice]:
    """The positions of the totals that stay tracked when `output` is added, before and after."""
    target = np.minimum(np.searchsorted(totals, totals + output), len(totals) - 1)
    source = np.flatnonzero(totals[target] == totals + output)
    return _as_slice(source), _as_slice(target[source])


def _as_slice(positions: Ints) -> Ints | slice:
    contiguous = len(positions) and positions[-1] - positions[0] + 1 == len(positions)
    return slice(positions[0], positions[-1] + 1) if contiguous else positions


def _add_type(totals: Floats, node: Ints, count: Ints, unit: list[_Step]) -> tuple[Floats, Ints]:
    """Add `count` units to each design's distribution, `totals[:, node]`."""
    most = np.zeros(totals.shape[1], dtype=np.int64)
    np.maximum.at(most, node, count)
    order = np.argsort(-most, kind="stable")  # those that need more units form a prefix
    layers = [totals[:, order]]
    for units in range(1, most.max() + 1):
        before = layers[-1][:, : (most >= units).sum()]
        layers.append(np.zeros_like(before))
        for step in unit:
            layers[-1][step.target] += step.probability * before[step.source]
    offsets = np.cumsum([0] + [layer.shape[1] for layer in layers])
    used, node = np.unique(offsets[count] + np.argsort(order)[node], return_inverse=True)
    return np.concatenate(layers, axis=1)[:, used], node

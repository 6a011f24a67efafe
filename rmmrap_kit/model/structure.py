"""How subsystems combine into a system: in series, or by a binary decision diagram.

Every method takes the subsystems' unavailabilities on the first axis, with any shape behind it,
and adds only non-negative terms, so that tiny unavailabilities keep their digits.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.model.arrays import Floats

MAX_DIAGRAM_NODES = 200_000
_CERTAIN = 64.0  # exp(-64) is lost beside 1, so this stands in for infinity
_DOWN, _UP = 0, 1


def to_hazard(unavailability: Floats) -> Floats:
    """-log(availability), which adds over subsystems in series. Always finite."""
    if unavailability.max(initial=0) < 1:
        return -np.log1p(-unavailability)
    certain = unavailability >= 1
    return np.where(certain, _CERTAIN, -np.log1p(-unavailability * ~certain))


def from_hazard(hazard: Floats) -> Floats:
    """The inverse of `to_hazard`."""
    return -np.expm1(-hazard)


@dataclass(frozen=True)
class Series:
    """Up when every subsystem is."""

    width: int  # arrays that an evaluation holds at once

    def unavailability(self, parts: Floats) -> Floats:
        """The system's unavailability."""
        # Unlike sum, cumsum adds in one order whatever the batch, so results repeat to the bit.
        return from_hazard(to_hazard(parts).cumsum(axis=0)[-1])

    def conditional(self, parts: Floats) -> tuple[Floats, Floats]:
        """The system's unavailability given each subsystem up, and given it down."""
        hazard = to_hazard(parts)
        others = np.zeros_like(hazard)
        others[1:] += np.cumsum(hazard[:-1], axis=0)
        others[:-1] += np.cumsum(hazard[:0:-1], axis=0)[::-1]
        return from_hazard(others), np.ones_like(hazard)


@dataclass(frozen=True)
class Diagram:
    """Nodes (subsystem, node if down, node if up), children first; 0 is down and 1 is up."""

    nodes: tuple[tuple[int, int, int], ...]

    @property
    def width(self) -> int:
        """The arrays that an evaluation holds at once."""
        return 2 * len(self.nodes) + 2

    def unavailability(self, parts: Floats) -> Floats:
        """The system's unavailability."""
        return np.minimum(self._values(parts)[-1], 1.0)

    def conditional(self, parts: Floats) -> tuple[Floats, Floats]:
        """The system's unavailability given each subsystem up, and given it down."""
        given = np.empty((2, *parts.shape))
        changed = parts.copy()
        for index in range(len(parts)):
            for certain in (0, 1):
                changed[index] = certain
                given[certain, index] = self.unavailability(changed)
            changed[index] = parts[index]
        return given[0], given[1]

    def _values(self, parts: Floats) -> list[Floats]:
        working = 1 - parts
        values = [np.ones(parts.shape[1:]), np.zeros(parts.shape[1:])]
        for index, down, up in self.nodes:
            value = parts[index] if down == _DOWN else parts[index] * values[down]
            values.append(value if up == _UP else value + working[index] * values[up])
        return values


Structure = Series | Diagram


def from_paths(paths: Sequence[Sequence[int]], count: int) -> Structure:
    """The system of `count` subsystems that is up when all of one path are."""
    builder = _Builder(list(dict.fromkeys(index for path in paths for index in path)))
    root = _DOWN
    for path in paths:
        whole = _UP
        for index in sorted(path, key=builder.level.__getitem__, reverse=True):
            whole = builder.both(builder.variable(index), whole)
        root = builder.either(root, whole)
    return builder.finish(root, count)


def from_edges(following: Mapping[int, Sequence[int]], count: int) -> Structure:
    """The system that is up when working subsystems lead from -1 (in) to `count` (out)."""
    order: list[int] = []
    seen = {count}

    def visit(index: int) -> None:
        seen.add(index)
        for successor in following.get(index, ()):
            if successor not in seen:
                visit(successor)
        order.append(index)

    visit(-1)
    builder = _Builder(order[-2::-1])  # topological: neighbours stay close, the diagram small
    onward = dict.fromkeys(order, _DOWN) | {count: _UP}
    before = None
    while onward != before:  # a second pass settles it unless the diagram has cycles
        before = dict(onward)
        for index in order:
            node = _DOWN
            for successor in following.get(index, ()):
                node = builder.either(node, onward[successor])
            onward[index] = node if index < 0 else builder.both(builder.variable(index), node)
    return builder.finish(onward[-1], count)


class _Builder:
    """Reduced ordered decision diagrams (Bryant 1986), with the two monotone operations."""

    def __init__(self, order: Sequence[int]) -> None:
        self.order = order
        self.level = {index: level for level, index in enumerate(order)}
        self._nodes = [(len(order), _DOWN, _DOWN), (len(order), _UP, _UP)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._done: dict[tuple[int, int, int], int] = {}

    def variable(self, index: int) -> int:
        return self._node(self.level[index], _DOWN, _UP)

    def both(self, first: int, second: int) -> int:
        return self._apply(_DOWN, first, second)

    def either(self, first: int, second: int) -> int:
        return self._apply(_UP, first, second)

    def finish(self, root: int, count: int) -> Structure:
        used = {root}
        for node in range(root, 1, -1):
            if node in used:
                used.update(self._nodes[node][1:])
        kept = sorted(used | {_DOWN, _UP})
        number = {node: position for position, node in enumerate(kept)}
        nodes = tuple(
            (self.order[level], number[down], number[up])
            for level, down, up in (self._nodes[node] for node in kept[2:])
        )
        in_series = len(nodes) == count and all(down == _DOWN for _, down, _ in nodes)
        return Series(count) if in_series else Diagram(nodes)

    def _node(self, level: int, down: int, up: int) -> int:
        if down == up:
            return down
        key = (level, down, up)
        if key not in self._unique:
            self._unique[key] = len(self._nodes)
            self._nodes.append(key)
        return self._unique[key]

    def _apply(self, decisive: int, first: int, second: int) -> int:
        first, second = sorted((first, second))
        if first == second or first <= _UP:
            return first if first == decisive else second
        key = (decisive, first, second)
        if key not in self._done:
            if len(self._done) > MAX_DIAGRAM_NODES:
                cause = f"needs more than {MAX_DIAGRAM_NODES:,} decision diagram nodes"
                raise InputError(Fault("structure", cause, "merge or remove some branches"))
            level = min(self._nodes[first][0], self._nodes[second][0])
            one, other = (
                self._nodes[node][1:] if self._nodes[node][0] == level else (node, node)
                for node in (first, second)
            )
            down = self._apply(decisive, one[0], other[0])
            self._done[key] = self._node(level, down, self._apply(decisive, one[1], other[1]))
        return self._done[key]

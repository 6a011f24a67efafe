"""Branch and bound for block diagrams and several scenarios.

A box gives each subsystem a set of options. System availability rises with every subsystem's, so
no design in a box beats its ideal point: the least usage and the least unavailability that each
set holds. A box whose ideal point is infeasible or beaten is dropped; any other is split in two.
"""

from collections.abc import Callable, Sequence

import numpy as np

from rmmrap_builtin.optimizers.exact.labels import Labels, loose_limit
from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import (
    TIE,
    Bools,
    Floats,
    Ints,
    OverBudget,
    check_budget,
    covered,
    from_hazard,
)

_BATCH_CELLS = 2**17


class BranchAndBound:
    """One proof. `choices` holds the best designs known at any moment.

    `groups` are the subsystems in order, or in series any merged groups of them.
    """

    def __init__(self, table: OptionTable, groups: Sequence[Labels], known: Ints) -> None:
        self.table, self.problem, self.groups = table, table.problem, groups
        self.choices, self.points = (
            table.no_choices(),
            np.zeros((0, len(table.problem.objectives) + 1)),
        )
        self._learn(known)
        self._grow_trees()

    def prove(self, node_limit: float, progress: Callable[[float | None], None]) -> None:
        """Make `choices` hold the whole front. A box counts as one node per scenario."""
        scenarios = len(self.problem.weights)
        batch = max(16, _BATCH_CELLS // (len(self.groups) * scenarios))
        stack, nodes = [self._roots[None]], 0
        while stack:
            boxes = stack.pop()
            while stack and len(boxes) < batch // 2:
                boxes = np.concatenate([boxes, stack.pop()])
            if len(boxes) > batch:
                stack.append(boxes[batch:])
                boxes = boxes[:batch]
            if (nodes := nodes + len(boxes) * scenarios) > node_limit:
                raise OverBudget(f"the node limit of {node_limit:,}")
            check_budget(sum(waiting.size for waiting in stack))
            progress(nodes / node_limit if node_limit < np.inf else None)
            boxes = self._promising(boxes)
            widest = self._width.take(boxes).argmax(axis=1)
            child = self._child[boxes[np.arange(len(boxes)), widest]]
            if (single := child < 0).any():
                self._learn(self._choices_of(boxes[single]))
                boxes, widest, child = boxes[~single], widest[~single], child[~single]
            if len(boxes):
                halves = np.repeat(boxes, 2, axis=0)
                halves[np.arange(len(halves)), np.repeat(widest, 2)] = np.c_[
                    child, child + 1
                ].ravel()
                stack.append(halves)

    def _promising(self, boxes: Ints) -> Ints:
        usage = self._usage.take(boxes.T, axis=0).sum(axis=0)
        fits = np.flatnonzero((usage <= self.problem.limits).all(axis=1))
        boxes, usage = boxes[fits], usage[fits]
        least = self.problem.combine(self._unavailability.take(boxes.T, axis=0))
        hopeful = least <= loose_limit(self.problem)
        return boxes[hopeful & ~self._beaten(np.c_[usage[:, self.problem.objectives], least])]

    def _beaten(self, points: Floats) -> Bools:
        """Whether a known design is cheaper and as good, or no dearer and better beyond a tie."""
        cheaper, better = self.points.copy(), self.points.copy()
        cheaper[:, 0] += 1
        better[:, -1] = np.nextafter(better[:, -1] * (1 + 2 * TIE), 2)
        return covered(points, np.r_[cheaper, better])

    def _learn(self, choices: Ints) -> None:
        usage, unavailability = self.table.evaluate(choices)
        feasible = self.problem.within_limits(usage, unavailability)
        points = np.c_[usage[:, self.problem.objectives], unavailability]
        self.points = np.r_[self.points, points[feasible]]
        keep = ~self._beaten(self.points)
        self.choices, self.points = np.r_[self.choices, choices[feasible]][keep], self.points[keep]

    def _choices_of(self, boxes: Ints) -> Ints:
        pairs = zip(self.groups, self._row[boxes].T, strict=True)
        count = len(self.table.lists)
        return np.asarray(np.sum([labels[rows].choices(count) for labels, rows in pairs], axis=0))

    def _grow_trees(self) -> None:
        """Per group, a binary tree of sets of options. Children are `child` and the next node."""
        tracked = self.problem.tracked
        usage = np.concatenate([labels.usage for labels in self.groups])
        unavailability = from_hazard(np.concatenate([labels.hazard for labels in self.groups]))
        sizes = np.array([len(labels) for labels in self.groups])
        starts = np.cumsum(sizes) - sizes
        row = np.arange(len(usage)) - np.repeat(starts, sizes)
        spent = usage[:, tracked]
        span = (np.maximum.reduceat(spent, starts) - np.minimum.reduceat(spent, starts)).sum(axis=0)
        spent = spent / np.maximum(span, 1)

        self._roots = np.arange(len(sizes))
        members, levels, count = np.arange(len(usage)), [], 0
        while len(sizes):  # one level of all the trees at a time
            check_budget(4 * unavailability.size)
            starts, node = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
            low = np.minimum.reduceat(spent[members], starts)
            spread = np.maximum.reduceat(spent[members], starts) - low
            inner, count = sizes > 1, count + len(sizes)
            levels.append(
                (
                    np.minimum.reduceat(usage[members], starts),
                    np.minimum.reduceat(unavailability[members], starts),
                    np.where(inner, spread.sum(axis=1), -1),
                    np.where(inner, count + 2 * (np.cumsum(inner) - 1), -1),
                    row[members[starts]],
                )
            )
            key = spent[members, spread.argmax(axis=1)[node]]
            middle = (low + spread / 2)[np.arange(len(sizes)), spread.argmax(axis=1)]
            lower = np.add.reduceat(key <= middle[node], starts)
            lower = np.where(lower < sizes, lower, sizes // 2)
            members = members[np.lexsort((key, node))][inner[node]]
            sizes = np.c_[lower, sizes - lower][inner].ravel()
        columns = (np.concatenate(column) for column in zip(*levels, strict=True))
        self._usage, self._unavailability, self._width, self._child, self._row = columns

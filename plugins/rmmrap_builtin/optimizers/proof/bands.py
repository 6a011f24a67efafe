"""The front of availability against one resource under further limits, a band of costs at a time.

At the prices of a line of `duals`, an option's reduced value is its priced value less the least in
its subsystem. The reduced values of a feasible design add up to no more than its height above the
line. So a merge that keeps only the labels under a threshold finds every design that is that close
to the line, and a band is proven once the best known front lies within the threshold across it.
"""

from collections.abc import Callable

import numpy as np

from rmmrap_builtin.optimizers.menu import Menu
from rmmrap_builtin.optimizers.proof.duals import Duals, Lines
from rmmrap_builtin.optimizers.proof.labels import Labels, thin, tie_slack, worst_hazard
from rmmrap_kit.api import Floats, Ints, check_budget, to_hazard

_GROWTH = 1.6
_FIRST_THRESHOLD = 0.05  # of a line's scale
_ROUNDING = 1e-13
_ALL_BUT_CERTAIN = 28.0  # from this hazard on, an unavailability ties with 1
_WORTH_THINNING = 100


class Bands:
    """One proof. `choices` holds the best designs known at any moment."""

    def __init__(self, menu: Menu) -> None:
        self.menu, self.problem = menu, menu.problem
        self.column = self.problem.objectives[0]
        self.groups = Labels.of_subsystems(menu)
        self.worst = worst_hazard(self.problem, self.groups)
        self.choices = menu.no_choices()
        self.usage, self.hazard = menu.usage[:0], np.zeros((0, 1))
        self._option_hazard = to_hazard(menu.unavailability)

    def prove(self, progress: Callable[[float], None]) -> None:
        """Make `choices` hold the whole front."""
        duals = Duals(self.menu)
        coarse = duals.coarse()
        high = min(self.problem.limits[self.column], self.problem.most_usage[self.column])
        with np.errstate(over="ignore"):
            cheapest = int(np.argmax((coarse.intercept - self.worst) / coarse.slope))
        self._prove_band(coarse, cheapest, 0, high, 1e-3, only_cheapest=True)
        if not len(self.choices):
            return
        low = self.usage[:, self.column].min() + 1
        self.worst = min(self.worst, _ALL_BUT_CERTAIN)
        lines = duals.fine(coarse, low, high)
        with np.errstate(over="ignore"):
            crossings = np.floor(np.diff(lines.intercept) / np.diff(lines.slope))
        thresholds = [_FIRST_THRESHOLD]
        for line, end in enumerate(np.minimum(np.r_[crossings, high], high)):
            progress(line / len(lines.slope))
            if end >= low:
                first = max(min(thresholds[-2:]), _FIRST_THRESHOLD)
                thresholds.append(self._prove_band(lines, line, low, end, first))
                low = end + 1

    def _prove_band(
        self,
        lines: Lines,
        line: int,
        low: float,
        high: float,
        first: float,
        only_cheapest: bool = False,
    ) -> float:
        """Raise the threshold from `first` until it is enough. Both are in the line's scale."""
        prices, scale = lines.prices[line], lines.scale[line]
        priced = self._option_hazard[:, 0] + self.menu.usage @ prices
        least = np.minimum.reduceat(priced, self.menu.starts)
        reduced = priced - least[self.menu.owner]
        everything = np.maximum.reduceat(reduced, self.menu.starts).sum() * (1 + _ROUNDING)
        threshold = -1.0
        while True:
            if only_cheapest:
                high = self.usage[:, self.column].min(initial=high)
            costs, bars = self._staircase(low, high, only_cheapest)
            heights = bars + lines.slope[line] * costs - lines.intercept[line]
            heights += _ROUNDING * (
                bars + lines.slope[line] * costs + 2 * least.sum() + abs(lines.intercept[line])
            )
            needed = min(heights.max(), everything)
            if needed <= threshold or needed < 0:
                return float(needed / scale)
            threshold = min(needed, max(first * scale, threshold * _GROWTH))
            self._learn(self._merge(reduced, threshold, low, high, bars[0]))

    def _staircase(self, low: float, high: float, unknown: bool) -> tuple[Floats, Floats]:
        """The last cost of each step of the known front, and the hazard that would match it."""
        if unknown:
            return np.array([high]), np.array([self.worst])
        order = np.argsort(self.usage[:, self.column], kind="stable")
        costs = self.usage[order, self.column]
        best = np.minimum.accumulate(np.r_[self.worst, self.hazard[order, 0]])
        ends = np.unique(np.r_[costs[(costs > low) & (costs <= high)] - 1, high])
        bars = best[np.searchsorted(costs, ends, "right")]
        return ends, np.minimum(bars + tie_slack(bars[0]), self.worst)

    def _merge(
        self, reduced: Floats, threshold: float, low: float, high: float, bar: float
    ) -> Labels:
        """The designs from `low` to `high` in cost, whose reduced values are within `threshold`."""
        menu, problem = self.menu, self.problem
        admitted = np.flatnonzero(reduced <= threshold)
        sizes = np.bincount(menu.owner[admitted])
        starts, order = np.cumsum(sizes) - sizes, np.argsort(sizes, kind="stable")
        limits = problem.limits.copy()
        limits[self.column] = high
        room = limits - _still_to_come(np.minimum.reduceat(menu.usage[admitted], starts)[order])
        dearest = np.maximum.reduceat(menu.usage[admitted, self.column], starts)
        floor = low - _still_to_come(dearest[order])
        tracked, slack = [self.column, *problem.binding], tie_slack(bar)

        labels, total = Labels(np.zeros((1, len(limits))), np.zeros((1, 1)), ()), np.zeros(1)
        for step, index in enumerate(order.tolist()):
            options = admitted[starts[index] : starts[index] + sizes[index]]
            check_budget(labels.held + 2 * len(labels) * len(options))
            theirs, mine = np.nonzero(total <= threshold - reduced[options, None])
            options = options[theirs]
            labels = labels.paired(self.groups[index], mine, options - menu.starts[index])
            total = total[mine] + reduced[options]
            if len(labels) > _WORTH_THINNING or step == len(order) - 1:
                fits = (labels.usage[:, self.column] >= floor[step]) & (labels.hazard[:, 0] <= bar)
                for column in tracked:
                    fits &= labels.usage[:, column] <= room[step, column]
                rows = np.flatnonzero(fits)
                judged = tracked if step < len(order) - 1 else tracked[:1]
                rows = rows[thin(problem, labels.usage[rows], labels.hazard[rows], judged, slack)]
                labels, total = labels[rows], total[rows]
        return labels

    def _learn(self, found: Labels) -> None:
        usage, hazard = np.r_[self.usage, found.usage], np.r_[self.hazard, found.hazard]
        rows: Ints = thin(self.problem, usage, hazard, [self.column], tie_slack(self.worst))
        self.choices = np.r_[self.choices, found.choices(len(self.groups))][rows]
        self.usage, self.hazard = usage[rows], hazard[rows]


def _still_to_come(amounts: Floats) -> Floats:
    """Per row, the sum of the rows after it."""
    return np.asarray(amounts.sum(axis=0) - np.cumsum(amounts, axis=0))

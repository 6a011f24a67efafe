"""The front of availability against one resource under further limits, a band of costs at a time.

At the prices of a line of `duals`, an option's reduced value is its priced value less the least in
its subsystem. A feasible design's height above the line is the sum of its reduced values, plus the
price of what it leaves unused of the limits. So a merge that drops the labels whose height must
pass a threshold finds every design that is that close to the line, and a band is proven once the
best known front lies within the threshold across it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rmmrap_builtin.optimizers.exact.duals import Duals, Line
from rmmrap_builtin.optimizers.exact.labels import Labels, thin, tie_slack, worst_hazard
from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import Floats, check_budget, to_hazard

_GROWTH = 1.5
_FIRST_THRESHOLD = 0.02  # of a line's scale
_ROUNDING = 1e-13
_ALL_BUT_CERTAIN = 28.0  # from this hazard on, an unavailability ties with 1
_WORTH_THINNING = 100
# Relative changes to the price of cost, and beside each to those of the limits. Each pair gives one
# more bound on a label.
_COST_TILTS = np.array([0, 0, 0, 0, 0, 0, -0.5, 0.7, -0.4, 0.6])
_LIMIT_TILTS = np.array([-1, -0.4, -0.15, 0.2, 0.6, 3, 0, 0, -0.4, 0.6])


@dataclass(frozen=True)
class _Band:
    """Costs from `low` to `high`, in which no design of a hazard above `bar` is of interest."""

    low: float
    high: float
    bar: float


class Bands:
    """One proof. `choices` holds the best designs known at any moment."""

    def __init__(self, table: OptionTable) -> None:
        self.table, self.problem = table, table.problem
        self.column = self.problem.objectives[0]
        self.groups = Labels.of_subsystems(table)
        self.worst = worst_hazard(self.problem, self.groups)
        self.choices = table.no_choices()
        self.usage, self.hazard = table.usage[:0], np.zeros((0, 1))
        self._slack = float(tie_slack(self.worst))
        self._option_hazard = to_hazard(table.unavailability[:, 0])

    def prove(self, progress: Callable[[float], None]) -> None:
        """Make `choices` hold the whole front."""
        duals = Duals(self.table)
        coarse = duals.coarse()
        high = min(self.problem.limits[self.column], self.problem.most_usage[self.column])
        lines = duals.fine(coarse, max(line.reaches(self.worst) for line in coarse), high)
        # Below the cheapest feasible design no known one sets a bar, so that is found first.
        latest = max(coarse + lines[:-1], key=lambda line: line.reaches(self.worst))
        self._prove_band(latest, None, high, _FIRST_THRESHOLD)
        if not len(self.choices):
            return
        low, thresholds = self.usage[:, self.column].min() + 1, [_FIRST_THRESHOLD]
        self.worst = min(self.worst, _ALL_BUT_CERTAIN)
        for done, (line, following) in enumerate(zip(lines, [*lines[1:], None], strict=True)):
            progress(done / len(lines))
            end = min(np.floor(line.crossing(following)), high) if following else high
            if end >= low:
                first = max(0.8 * min(thresholds[-2:]), _FIRST_THRESHOLD)
                thresholds.append(self._prove_band(line, low, end, first))
                low = end + 1

    def _prove_band(self, line: Line, low: float | None, high: float, first: float) -> float:
        """Raise the threshold from `first` until it is enough; both are in the line's scale.

        With no `low`, the band ends at the cheapest feasible design.
        """
        priced = self._option_hazard + self.table.usage @ line.prices
        least = np.minimum.reduceat(priced, self.table.starts)
        reduced = priced - least[self.table.owner]
        everything = np.maximum.reduceat(reduced, self.table.starts).sum()
        threshold, start, growth = -1e-300, low or 0, _GROWTH
        while True:
            if low is None:
                ends = np.array([self.usage[:, self.column].min(initial=high)])
                bars = np.array([self.worst])
            else:
                ends, bars = self._staircase(start, high)
            heights = bars + line.slope * ends - line.intercept
            heights += _ROUNDING * (bars + line.slope * ends + least.sum() + abs(line.intercept))
            if not len(unproven := np.flatnonzero(heights > threshold)):
                return max(threshold, 0) / line.scale if threshold < np.inf else 0
            start, high = np.r_[start, ends + 1][unproven[0]], ends[unproven[-1]]
            before = np.count_nonzero(reduced <= threshold)
            threshold = min(heights.max(), max(first * line.scale, threshold * growth))
            # Options may lie many decades apart: hurry across the gaps between them.
            idle = np.count_nonzero(reduced <= threshold) == before
            growth = min(growth**1.5, 1e30) if idle else _GROWTH
            if threshold >= everything:
                threshold = np.inf
            self._learn(
                self._merge(line, reduced, threshold, _Band(start, high, bars[unproven[0]]))
            )

    def _staircase(self, low: float, high: float) -> tuple[Floats, Floats]:
        """The last cost of each step of the known front, and the hazard that would match it."""
        order = np.argsort(self.usage[:, self.column], kind="stable")
        costs = self.usage[order, self.column]
        best = np.minimum.accumulate(np.r_[self.worst, self.hazard[order, 0]])
        ends = np.unique(np.r_[costs[(costs > low) & (costs <= high)] - 1, high])
        bars = best[np.searchsorted(costs, ends, "right")]
        return ends, np.minimum(bars + tie_slack(bars), self.worst)

    def _merge(self, line: Line, reduced: Floats, threshold: float, band: _Band) -> Labels:
        """The best designs of the band among those within `threshold` of the line."""
        table, problem = self.table, self.problem
        admitted = np.flatnonzero(reduced <= threshold)
        sizes = np.bincount(table.owner[admitted])
        starts, order = np.cumsum(sizes) - sizes, np.argsort(sizes, kind="stable")
        weights, bounds = self._tests(line, threshold, band)
        terms = np.c_[table.usage[admitted], reduced[admitted]] @ weights.T
        least = np.minimum.reduceat(terms, starts)[order]
        room = bounds - np.cumsum(np.r_[0 * least[:1], least[:0:-1]], axis=0)[::-1]
        tracked, slack = problem.tracked, float(tie_slack(band.bar))

        labels = Labels(np.zeros((1, len(problem.limits))), np.zeros((1, 1)), ())
        total = np.zeros(1)
        for step, index in enumerate(order.tolist()):
            options = admitted[starts[index] : starts[index] + sizes[index]]
            check_budget(labels.held + len(labels) * len(options) * len(bounds))
            theirs, mine = np.nonzero(total <= threshold - reduced[options, None])
            options = options[theirs]
            labels = labels.paired(self.groups[index], mine, options - table.starts[index])
            total = total[mine] + reduced[options]
            last = step == len(order) - 1
            if len(labels) > _WORTH_THINNING or last:
                tested = weights[:, :-1] @ labels.usage.T + weights[:, -1:] * total
                rows = np.flatnonzero((tested <= room[step, :, None]).all(axis=0))
                judged = tracked[:1] if last else tracked
                rows = rows[thin(problem, labels.usage[rows], labels.hazard[rows], judged, slack)]
                labels, total = labels[rows], total[rows]
        return labels

    def _tests(self, line: Line, threshold: float, band: _Band) -> tuple[Floats, Floats]:
        """Rows of weights on (usage, reduced value), and the bound of each on a sought design."""
        problem, columns = self.problem, self.problem.tracked
        limits = np.minimum(problem.limits, problem.most_usage)
        limits[self.column] = band.high
        tilts = np.zeros((len(_COST_TILTS), len(limits)))
        tilts[:, problem.binding], tilts[:, self.column] = _LIMIT_TILTS[:, None], _COST_TILTS
        tilts *= line.prices
        tilted = threshold + tilts @ limits + _ROUNDING * np.abs(tilts) @ problem.most_usage
        tilted -= np.minimum(tilts[:, self.column], 0) * (band.high - band.low)
        plain = np.eye(len(limits) + 1)[columns]
        weights = np.r_[np.c_[tilts, np.ones(len(tilts))], plain, -plain[:1]]
        return weights, np.r_[tilted, limits[columns], -band.low]

    def _learn(self, found: Labels) -> None:
        found = found[np.flatnonzero(found.hazard[:, 0] <= self.worst)]
        usage, hazard = np.r_[self.usage, found.usage], np.r_[self.hazard, found.hazard]
        rows = thin(self.problem, usage, hazard, [self.column], self._slack)
        self.choices = np.r_[self.choices, found.choices(len(self.groups))][rows]
        self.usage, self.hazard = usage[rows], hazard[rows]

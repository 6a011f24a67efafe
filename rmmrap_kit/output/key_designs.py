"""The design to lead with, the others that deserve a mark, and the steps that matter."""

from dataclasses import dataclass

import numpy as np

from rmmrap_kit.engine.result import Front
from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.output.facts import heading
from rmmrap_kit.output.measure import measure_of
from rmmrap_kit.spec.goals import objective_names
from rmmrap_kit.spec.schema import Spec

ON_TARGET, LEAST_TOTAL = "cheapest on target", "least total cost"
KNEE, NEAR_BEST, CHEAPEST = "knee", "near the best", "cheapest"
_FEW = 8  # designs, which are all shown
_POOR = 0.1  # an unavailability that nobody settles for unasked
_SLIGHT = 0.02  # of the unavailability, or of the front's range if that is narrow


@dataclass(frozen=True, eq=False)
class KeyDesigns:
    """Rows of a front that is not empty.

    `ladder` holds the rows that buy availability for money: all, unless there are more objectives.
    `useful` is its start, up to the first design whose downtime is negligible.
    `rows` has the row of each design that deserves a name. The first is the answer.
    """

    spend: Floats
    height: Floats
    ladder: Ints
    useful: Ints
    rows: dict[str, int]

    @classmethod
    def of(cls, front: Front, spec: Spec, asked: str | None = None) -> "KeyDesigns":
        """`asked` is "target" or "budget" if the run was asked for that design."""
        money, *others = objective_names(spec)
        spend, height = front.amount(money), np.log(plotted(front.unavailability))
        order = np.lexsort((front.unavailability, spend))
        best = np.minimum.accumulate(front.unavailability[order])
        ladder = order[np.r_[True, best[1:] < best[:-1]]]
        measure, rows = measure_of(spec), {}
        useful = _until(ladder, front, measure.negligible)
        if asked == "target":
            rows[ON_TARGET] = ladder[0]
        elif asked == "budget":
            rows[f"{measure.best} within the budget"] = ladder[-1]
        if (price := spec.downtime_price) is not None:
            rows[LEAST_TOTAL] = (
                front.amount(spec.spending) + price * front.unavailability
            ).argmin()
        if measure.target:
            rows[ON_TARGET] = ladder[0]
        if not rows:
            floor = 60 * measure.negligible  # a minute a year
            plausible = _until(ladder, front, floor)
            knee = _knee(spend[plausible], height[plausible])
            if knee is None and len(plausible) < len(ladder):
                knee = len(plausible) - 1
            if knee is None:
                near = _near_best(front.unavailability[ladder], floor)
                rows[NEAR_BEST if near else CHEAPEST] = ladder[near]
            else:
                rows[KNEE] = ladder[knee]
        for name in others:
            rows[f"least {heading(name)}"] = np.lexsort((spend, front.amount(name)))[0]
        return cls(spend, height, ladder, useful, {name: int(row) for name, row in rows.items()})

    @property
    def lead(self) -> tuple[str, int]:
        """The name and the row of the answer."""
        return next(iter(self.rows.items()))

    @property
    def marks(self) -> dict[int, str]:
        """The named rows, the answer first, each with its name or names."""
        return {
            row: ", ".join(name for name in self.rows if self.rows[name] == row)
            for row in self.rows.values()
        }

    def steps(self, most: int) -> list[int]:
        """At most `most` rows: the marked ones, and those that follow the large gains.

        The rows so far make a staircase over the front, with unavailability on a log axis. The
        next is the one that takes most area from under it. Unless the front is short, a step that
        buys next to nothing is never shown.
        """
        if len(self.spend) <= _FEW:
            return list(range(len(self.spend)))
        spend, height = self.spend[self.useful], self.height[self.useful]
        slight = _SLIGHT * min(1, np.ptp(height))
        chosen = np.isin(self.useful, list(self.marks))
        chosen[[0, int(np.argmax(height <= height[-1] + slight))]] = True
        rows = {*self.marks, *self.useful[chosen].tolist()}
        while len(rows) < most:
            taken = np.flatnonzero(chosen)
            after = np.searchsorted(taken, np.arange(len(chosen)), "right")
            gain = height[taken[after - 1]] - height
            area = gain * (np.r_[spend[taken], spend[-1]][after] - spend) * (gain > slight)
            if not area.any():
                break
            chosen[step := area.argmax()] = True
            rows.add(int(self.useful[step]))
        return sorted(rows)


def plotted(unavailability: Floats) -> Floats:
    """Unavailabilities for a log axis: 0 becomes a tenth of the smallest other value."""
    floor = max(unavailability[unavailability > 0].min(initial=1e-3) / 10, 1e-290)
    return np.asarray(np.maximum(unavailability, floor))


def _until(ladder: Ints, front: Front, floor: float) -> Ints:
    """The ladder up to its first design below `floor`; all of it if it starts about there."""
    below = np.flatnonzero(front.unavailability[ladder] < floor)
    return ladder[: below[0] + 1] if len(below) and below[0] > 1 else ladder


def _knee(spend: Floats, height: Floats) -> int | None:
    """The point farthest below the line from end to end. A poor one counts only if all are."""
    below = np.interp(spend, spend[[0, -1]], height[[0, -1]]) - height
    if (is_fair := height <= np.log(_POOR)).any():
        below *= is_fair
    return int(below.argmax()) if below.max() > 1e-6 else None


def _near_best(unavailability: Floats, floor: float) -> int:
    """The first of a ladder that is within a factor of 2 and 0.01 of its last, or under `floor`."""
    best = unavailability[-1]
    return int(np.argmax(unavailability <= max(min(2 * best, best + 0.01), floor)))

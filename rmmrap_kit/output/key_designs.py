"""The designs of a front that deserve a mark, and a fair sample of the rest."""

from dataclasses import dataclass

import numpy as np

from rmmrap_kit.engine.result import Front
from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.spec.schema import Spec


@dataclass(frozen=True, eq=False)
class KeyDesigns:
    """Rows of a front that is not empty.

    `ladder` holds the rows that buy availability for cost: all, unless there are more objectives.
    `total_cost` adds to each design's cost that of its downtime, if the spec prices it.
    """

    ladder: Ints
    knee: int | None
    total_cost: Floats | None

    @classmethod
    def of(cls, front: Front, spec: Spec) -> "KeyDesigns":
        order = np.lexsort((front.unavailability, front.cost))
        best = np.minimum.accumulate(front.unavailability[order])
        ladder = order[np.r_[True, best[1:] < best[:-1]]]
        price = spec.downtime_price
        total = None if price is None else front.cost + price * front.unavailability
        return cls(ladder, _knee(front, ladder), total)

    @property
    def least_total(self) -> int | None:
        """The row of least total cost."""
        return None if self.total_cost is None else int(self.total_cost.argmin())

    @property
    def marks(self) -> dict[int, str]:
        """The marked rows, each with its name or names."""
        named = {"knee": self.knee, "least total cost": self.least_total}
        rows = {row for row in named.values() if row is not None}
        return {
            row: ", ".join(name for name in named if named[name] == row) for row in sorted(rows)
        }

    def sample(self, rows: Ints, most: int) -> list[int]:
        """About `most` of `rows`, evenly spread from end to end, and the marked ones."""
        if len(rows) > most:
            rows = rows[np.linspace(0, len(rows) - 1, most - len(self.marks)).round().astype(int)]
        return sorted({*rows.tolist(), *self.marks})


def plotted(unavailability: Floats) -> Floats:
    """Unavailabilities for a log axis: 0 becomes a tenth of the smallest other value."""
    floor = max(unavailability[unavailability > 0].min(initial=1e-3) / 10, 1e-290)
    return np.asarray(np.maximum(unavailability, floor))


def _knee(front: Front, ladder: Ints) -> int | None:
    """The design farthest below the line from end to end, with unavailability on a log axis."""
    cost, height = front.cost[ladder], np.log(plotted(front.unavailability[ladder]))
    below = np.interp(cost, cost[[0, -1]], height[[0, -1]]) - height
    return int(ladder[below.argmax()]) if below.max() > 1e-6 else None

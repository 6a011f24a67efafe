"""Lagrangian lower bounds on the hazard of a feasible design, as lines over its cost.

With a price of at least 0 on each resource, let Z add up each subsystem's least priced value,
hazard + prices . usage. A design within the limits then has a hazard of at least
Z - price * cost - (other prices . limits), whatever the prices. Good prices make that tight.
"""

from dataclasses import dataclass

import numpy as np

from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import Floats, check_budget, chunks, to_hazard

_COARSE = np.log(6.0)  # between the cost prices of the first, rough lines
_SPACING = 0.6  # between bands, where 1 lets the front bend away by an eighth of a unit's worth
_LOG_PRICES = (-700.0, 60.0)
_BISECTIONS = 17


@dataclass(frozen=True, eq=False)
class Line:
    """The bound `hazard >= intercept - slope * cost`.

    `cost` is where it touches the relaxed front. `scale` is the worth of a typical unit at its
    prices, and so the size of the gap that whole units leave above it.
    """

    prices: Floats
    slope: float
    intercept: float
    cost: float
    scale: float

    def reaches(self, hazard: float) -> float:
        """The cost below which no feasible design has so small a hazard."""
        return (self.intercept - hazard) / self.slope

    def crossing(self, flatter: "Line") -> float:
        """The cost from which the other line is the higher."""
        return (self.intercept - flatter.intercept) / (self.slope - flatter.slope)


class Duals:
    """Finds good prices for a table with one scenario."""

    def __init__(self, table: OptionTable) -> None:
        self.problem = table.problem
        self.column = self.problem.objectives[0]
        # A rectangle of options, in which shorter lists repeat their last.
        cells = table.starts[:, None] + np.minimum(
            np.arange(table.sizes.max()), table.sizes[:, None] - 1
        )
        self.hazard = to_hazard(table.unavailability[:, 0])[cells]
        self.usage = np.ascontiguousarray(np.moveaxis(table.usage[cells], 2, 0))
        units = [np.median(block.unit_usage, axis=0) for block in self.problem.blocks]
        self.unit = np.maximum(np.median(units, axis=0), 1)

    def coarse(self) -> list[Line]:
        """Lines from the price at which cost is all that counts to that at which it is nothing."""
        steepest = max(10 * self.hazard.max(axis=1).sum(), 1e-280)
        smallest = max(
            self.hazard[self.hazard > 0].min(initial=1), self.hazard.min(axis=1).sum() * 1e-14
        )
        flattest = max(min(smallest, steepest) / (self.usage[self.column].max() + 10), 1e-290)
        return self._lines(
            np.exp(np.arange(np.log(steepest), np.log(flattest) - _COARSE, -_COARSE))
        )

    def fine(self, coarse: list[Line], low: float, high: float) -> list[Line]:
        """Lines for the costs from `low` to `high`, closer where the front bends more."""
        slope, cost, scale = np.array([(line.slope, line.cost, line.scale) for line in coarse]).T
        cost = np.maximum.accumulate(cost)
        bend = -np.diff(slope) * np.diff(cost) / np.sqrt(scale[1:]) / np.sqrt(scale[:-1])
        along = np.r_[0, np.cumsum(np.sqrt(bend) / _SPACING + 1e-6)]
        first = along[max(np.searchsorted(cost, low, "right") - 1, 0)]
        last = along[min(np.searchsorted(cost, high), len(cost) - 1)]
        places = np.linspace(first, last, int(min(abs(last - first), 5000)) + 2)
        slopes = np.exp(np.interp(places, along, np.log(slope)))
        return self._lines(np.unique(np.r_[slopes, 0])[::-1])

    def _lines(self, slopes: Floats) -> list[Line]:
        """A line per slope; steepest first, like the slopes."""
        found = [self._solve(slopes[rows]) for rows in chunks(len(slopes), 16 * self.hazard.size)]
        prices, least, cost = (np.concatenate(column) for column in zip(*found, strict=True))
        binding = self.problem.binding
        intercept = least - prices[:, binding] @ self.problem.limits[binding]
        figures = np.c_[slopes, intercept, cost, prices @ self.unit + 1e-300].tolist()
        return [Line(own, *row) for own, row in zip(prices, figures, strict=True)]

    def _solve(self, slopes: Floats) -> tuple[Floats, Floats, Floats]:
        """Per slope, the prices at which the best options just fit, with their Z and their cost."""
        prices = np.zeros((len(slopes), len(self.usage)))
        prices[:, self.column] = slopes
        for column in self.problem.binding * min(2 * len(self.problem.binding) - 1, 5):
            prices[:, column] = 0
            others = self._priced(prices)
            low, high = np.repeat([_LOG_PRICES], len(slopes), axis=0).T
            for _ in range(_BISECTIONS):
                check_budget()
                middle = (low + high) / 2
                priced = others + np.exp(middle)[:, None, None] * self.usage[column]
                over = self._used(priced, column) > self.problem.limits[column]
                low, high = np.where(over, middle, low), np.where(over, high, middle)
            prices[:, column] = np.where(low > _LOG_PRICES[0], np.exp(high), 0)
        priced = self._priced(prices)
        return prices, priced.min(axis=2).sum(axis=1), self._used(priced, self.column)

    def _priced(self, prices: Floats) -> Floats:
        return np.asarray(self.hazard + np.tensordot(prices, self.usage, 1))

    def _used(self, priced: Floats, column: int) -> Floats:
        chosen = self.usage[column][np.arange(len(self.hazard)), priced.argmin(axis=2)]
        return np.asarray(chosen.sum(axis=1))

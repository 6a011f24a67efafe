"""Lagrangian lower bounds on an additive figure f, as lines over the cost.

With a price of at least 0 on each resource, let Z add up each member's least priced value,
f + prices . usage. A design within the limits then has an f of at least
Z - price * cost - (other prices . limits), whatever the prices.

The line is highest at a given cost under the prices of the linear relaxation, in which designs may
be blended. The simplex method finds them, with each new design made as it is needed (Dantzig and
Wolfe 1960). Its rounding can only make the line lower than it might be, never wrong.
"""

from dataclasses import dataclass

import numpy as np

from rmmrap_builtin.optimizers.exact.bands.options import SeriesOptions
from rmmrap_kit.api import Floats, check_budget

ROUNDING = 5e-13
"""Relative. Bounds are widened by this: four times the most that a sum of 1,000 terms can lose."""

# None of these bears on soundness, since any prices give a true line.
_CLOSE_ENOUGH = 0.01  # of a member's share of f; a closer line takes more pivots
_MOST_PIVOTS = 200  # cuts short any cycle among equal blends
_LEAST_PIVOT = 1e-11  # a smaller step is rounding, and would leave the basis singular
_OVERDRAFT = 10  # a tick over a limit costs this many times the most f, so none is overdrawn for f


@dataclass(frozen=True, eq=False)
class Line:
    """The bound f >= `at(cost)`, and each option's `reduced` value at these `prices`."""

    prices: Floats
    slope: float
    intercept: float
    reduced: Floats

    @classmethod
    def of(
        cls, options: SeriesOptions, f: Floats, prices: Floats, limits: Floats, cost: int
    ) -> "Line":
        """The line of these prices. `cost` is the column of that resource."""
        priced = f + prices @ options.usage
        least = options.least(priced)
        total, others = least.sum(), np.delete(prices * limits, cost).sum()
        intercept = total - others - ROUNDING * (total + prices @ limits)
        return cls(prices, prices[cost], intercept, priced - least.take(options.member))

    def at(self, cost: float | Floats) -> Floats:
        """The least f of a feasible design of this cost."""
        return np.asarray(self.intercept - self.slope * cost)


def best_prices(
    options: SeriesOptions, f: Floats, limits: Floats, tracked: list[int], guess: Floats
) -> Floats:
    """The prices that give the highest line at `limits`, of which only the `tracked` count.

    The program has a row per limit, and one that makes the blend add up to 1. Beside designs, its
    columns leave some of a limit unused, at no price, or overdraw it, at one above all f.
    """
    usage, count = options.usage[tracked], len(tracked)

    def design(prices: Floats) -> Floats:
        """The best design at these prices: its excess over the limits, a 1, and its f."""
        best = options.best(f + prices @ usage)
        return np.concatenate([usage.take(best, 1).sum(axis=1) - allowed, [1, f.take(best).sum()]])

    allowed, unused = limits[tracked], np.eye(count, count + 2)
    overdrawn = -unused
    overdrawn[:, -1] = _OVERDRAFT * len(options.starts) * f.max()
    columns = np.vstack([unused, overdrawn, design(guess[tracked])])
    basis = np.r_[np.arange(count) + count * (columns[-1, :count] > 0), 2 * count]
    for _ in range(_MOST_PIVOTS):
        check_budget()
        inverse = np.linalg.inv(columns[basis, :-1])
        duals, blend = inverse @ columns[basis, -1], inverse[-1]
        duals[basis[basis < count]] = 0
        prices = np.maximum(-duals[:-1], 0)
        if duals[:-1].max() > 0:
            entering = int(duals[:-1].argmax())
        elif prices.max() > overdrawn[0, -1] * 1.001:  # beyond its own rounding
            entering = count + int(prices.argmax())
        else:
            column = design(prices)
            if duals @ column[:-1] - column[-1] <= _CLOSE_ENOUGH * duals[-1] / len(options.starts):
                break
            columns, entering = np.vstack([columns, column]), len(columns)
        step = columns[entering, :-1] @ inverse
        if not len(falling := np.flatnonzero(step > _LEAST_PIVOT)):
            break
        basis[falling[(blend[falling] / step[falling]).argmin()]] = entering
    found = np.zeros(len(limits))
    found[tracked] = prices
    return found

"""The limit of a large irreducible chain by symmetric Gauss-Seidel sweeps, with an error bound.

Sweeps that change nothing prove nothing: between two sets of states that the chain hardly ever
moves between, any split of the probability looks settled. So the answer x must pass a bound of
Doeblin's kind. A sweep is a non-negative matrix T, and it replaces each state's relative error by
a weighted mean of all of them. If over k sweeps every state gives one chosen state a mean weight
of at least d, and one sweep changes no entry of x by more than the share e, then no two relative
errors differ by more than about 2 k e / d. Those weights come from sweeping that one state alone.

Importing this loads SciPy, so it is done only when needed.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from rmmrap_builtin.availability.sparse import inflow
from rmmrap_kit.api import Chain, Floats, check_budget

_MAX_SWEEPS = 3000
_SETTLED = 1e-14
_ROUNDING = 4e-16  # a change that a sweep may hide
_TOLERANCE = 1e-8  # of the bound, which is commonly 10,000 times the error
_NEGLIGIBLE = 1e-280


class _Sweep:
    """Balances each state's flows in turn, forward through the states and then backward."""

    def __init__(self, chain: Chain) -> None:
        rates, exits = inflow(chain, np.zeros(chain.size)), chain.exit_rates()
        self._below, self._above = sparse.tril(rates, -1, "csr"), sparse.triu(rates, 1, "csr")
        self._forward, self._backward = (
            splu((sparse.diags_array(exits) - half).tocsc(), "NATURAL", diag_pivot_thresh=0)
            for half in (self._below, self._above)
        )
        self.influence: Floats = (self._below.sum(axis=0) / exits) @ self._above
        """The left eigenvector of a sweep: how much of each state's weight lasts."""

    def __call__(self, weights: Floats) -> Floats:
        check_budget()
        halfway = self._forward.solve(self._above @ weights)
        return np.asarray(self._backward.solve(self._below @ halfway))


def gauss_seidel(chain: Chain) -> Floats | None:
    """The limit, if sweeps settle on it and its error can be bounded; else None."""
    sweep, weights = _Sweep(chain), np.full(chain.size, 1 / chain.size)
    bound = None
    for number in range(_MAX_SWEEPS):
        swept = sweep(weights)
        swept /= swept.sum()
        change = float((np.abs(swept - weights) / (swept + _NEGLIGIBLE)).max())
        if bound is None and change <= _SETTLED:
            bound = _Bound(sweep, swept)
        if bound is not None and bound.advance() * (change + _ROUNDING) <= _TOLERANCE:
            return swept
        weights = (swept + weights) / 2 if number % 8 == 7 else swept  # damps a periodic swing
    return None


class _Bound:
    """The factor 2 k / d, by which the error can pass the change of one sweep."""

    def __init__(self, sweep: _Sweep, settled: Floats) -> None:
        self._sweep, self._counts = sweep, settled > _NEGLIGIBLE
        self._settled = settled[self._counts]
        self._spread = np.zeros(len(settled))
        chosen = (sweep.influence * settled).argmax()
        self._spread[chosen] = settled[chosen]
        self._sweeps, self._total = 0, np.zeros(len(self._settled))

    def advance(self) -> float:
        """The factor after one more sweep."""
        self._spread = self._sweep(self._spread)
        self._sweeps += 1
        self._total += self._spread[self._counts] / self._settled
        weight = float(self._total.min()) / self._sweeps
        return 2 * self._sweeps / max(weight, _NEGLIGIBLE)

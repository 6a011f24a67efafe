"""The limit of a chain's state probabilities, without a subtraction.

Small chains use the elimination of Grassmann, Taksar and Heyman (1985), and large ones sparse
Gauss-Seidel sweeps. Both only add, multiply and divide positive numbers, so a probability of 1e-30
has as many right digits as one of 0.5. A reducible chain gives the limit from its start state.
"""

import numpy as np

from rmmrap_kit.api import Bools, Chain, Fault, Floats, InputError, Ints, check_budget

_SPARSE_FROM = 600
_MAX_DENSE = 6000
_PANEL = 48
_MAX_SWEEPS = 3000
_SETTLED = 1e-14


def steady_state(chain: Chain) -> Floats:
    """The probability of each state as time goes to infinity."""
    reached = chain.reach(chain.start)
    if reached.all() and chain.reach(chain.start, backward=True).all():
        return _irreducible(chain)
    classes = _closed_classes(chain, reached)
    result = np.zeros(chain.size)
    for share, members in zip(_absorption(chain, reached, classes), classes, strict=True):
        result[members] = share * _irreducible(_relabel(chain, _numbered(members)))
    return result


def _closed_classes(chain: Chain, reached: Bools) -> list[Bools]:
    """The sets of states that the chain can enter but never leave."""
    classes, left = [], reached.copy()
    while left.any():
        escapes = left
        while escapes.any():
            state = int(np.flatnonzero(escapes)[-1])
            onward, backward = chain.reach(state), chain.reach(state, backward=True)
            escapes = onward & ~backward
        classes.append(onward)
        left = left & ~backward
    return classes


def _absorption(chain: Chain, reached: Bools, classes: list[Bools]) -> Floats:
    """The chance of ending in each class: its share of visits if every end restarts the chain."""
    if len(classes) == 1:
        return np.ones(1)
    passing = reached & ~np.any(classes, axis=0)
    label = _numbered(passing)
    ends = passing.sum() + np.arange(len(classes))
    for end, members in zip(ends, classes, strict=True):
        label[members] = end
    lumped = _relabel(chain, label)
    restarting = Chain(
        lumped.size,
        np.r_[lumped.source, ends],
        np.r_[lumped.target, np.full(len(ends), lumped.start)],
        np.r_[lumped.rate, np.ones(len(ends))],
        lumped.start,
    )
    visits = _irreducible(restarting)[ends]
    return np.asarray(visits / visits.sum())


def _numbered(members: Bools) -> Ints:
    return np.where(members, np.cumsum(members) - 1, -1)


def _relabel(chain: Chain, label: Ints) -> Chain:
    """The chain on new state numbers; -1 leaves a state out."""
    source, target = label[chain.source], label[chain.target]
    keep = (source >= 0) & (target >= 0) & (source != target)
    start = max(int(label[chain.start]), 0)
    return Chain(int(label.max()) + 1, source[keep], target[keep], chain.rate[keep], start)


def _irreducible(chain: Chain) -> Floats:
    if chain.size >= _SPARSE_FROM and (swept := _gauss_seidel(chain)) is not None:
        return swept
    if chain.size > _MAX_DENSE:
        cause = f"a chain of {chain.size:,} states has time scales too far apart to settle"
        remedy = f"reduce max_units or the states per unit, to at most {_MAX_DENSE:,} states"
        raise InputError(Fault("availability.solver", cause, remedy))
    return _eliminate(chain.rates())


def _eliminate(rates: Floats) -> Floats:
    """GTH, a panel of states at a time, so that most of the work is one matrix product."""
    size = len(rates)
    for high in range(size, 1, -_PANEL):
        check_budget()
        low = max(high - _PANEL, 1)
        for k in range(high - 1, low - 1, -1):
            rates[k, :k] += rates[k, k + 1 : high] @ rates[k + 1 : high, :k]
            rates[:k, k] += rates[:k, k + 1 : high] @ rates[k + 1 : high, k]
            rates[:k, k] /= max(rates[k, :k].sum(), 1e-200)
        rates[:low, :low] += rates[:low, low:high] @ rates[low:high, :low]
    weights = np.ones(size)
    for k in range(1, size):
        weights[k] = weights[:k] @ rates[:k, k]
        if weights[k] > 1:  # the states may span more than a float's range
            weights[: k + 1] /= weights[k]
    return np.asarray(weights / weights.sum())


def _gauss_seidel(chain: Chain) -> Floats | None:
    """Sweeps until every probability, however small, has stopped changing; else None."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    from rmmrap_builtin.availability.sparse import inflow

    rates = inflow(chain, np.zeros(chain.size))
    exits = sparse.diags_array(chain.exit_rates())
    below, above = sparse.tril(rates, -1, "csr"), sparse.triu(rates, 1, "csr")
    forward, backward = (
        splu((exits - half).tocsc(), "NATURAL", diag_pivot_thresh=0) for half in (below, above)
    )
    weights = np.full(chain.size, 1 / chain.size)
    for sweep in range(_MAX_SWEEPS):
        check_budget()
        swept: Floats = backward.solve(below @ forward.solve(above @ weights))
        swept /= swept.sum()
        if (np.abs(swept - weights) <= _SETTLED * swept + 1e-300).all():
            return swept
        weights = (swept + weights) / 2 if sweep % 8 == 7 else swept  # damps a periodic swing
    return None

"""State probabilities at given times, by uniformization (Jensen 1953).

With q at least every exit rate, P = I + Q/q is non-negative and exp(Qt) is the Poisson mixture of
its powers, so no digits cancel. Small chains take that series over one short step and square it,
which costs the same for a second as for a century. Large chains stay sparse and step a vector.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from rmmrap_builtin.availability.steady_state import steady_state
from rmmrap_kit.api import Chain, Fault, Floats, InputError, check_budget

_TERMS = 18  # of a series whose argument is at most 1/2: the rest is below 1e-22
_MAX_DENSE = 4000
_JUMPS_PER_STEP = 200.0  # exp(200) is well within a float
_MAX_SPARSE_WORK = 3e10
_SETTLED = 1e-11


def transient(chain: Chain, times: Floats) -> Floats:
    """The probability of each state at each of the ascending `times`, shaped (times, states)."""
    start = np.zeros(chain.size)
    start[chain.start] = 1
    fastest = float(chain.exit_rates().max())
    if fastest == 0 or times[-1] == 0:
        return np.tile(start, (len(times), 1))
    jumps = fastest * times[-1]
    dense_work = (_TERMS + math.log2(jumps + chain.size)) * (chain.size**3 / 15 + 5000)
    sparse_work = (2 * jumps + 50 * len(times)) * (len(chain.rate) + 3 * chain.size + 10_000)
    if chain.size <= 100 or (chain.size <= _MAX_DENSE and dense_work < sparse_work):
        return _by_squaring(chain, start, times, fastest)
    return _by_stepping(chain, start, times, fastest)


def _by_squaring(chain: Chain, start: Floats, times: Floats, fastest: float) -> Floats:
    # Twice as many steps as states, even to the first time, leave no state out of the series'
    # reach. A step that is a power of two splits every time exactly, into bits and a rest.
    longest = min(0.5 / fastest, times[times > 0][0] / (2 * chain.size))
    step = 2.0 ** math.floor(math.log2(longest))
    shifted = chain.rates() + np.diag(fastest - chain.exit_rates())
    result = _series(np.tile(start, (len(times), 1)), shifted, np.fmod(times, step)[:, None])
    power = _series(np.eye(chain.size), shifted, np.array(step))
    while True:
        if (odd := np.fmod(times, 2 * step) >= step).any():
            result[odd] = result[odd] @ power
        step *= 2
        if step > times[-1]:
            return _normalised(result)
        check_budget()
        power = _normalised(power @ power)


def _series(rows: Floats, shifted: Floats, span: Floats) -> Floats:
    total = rows
    for order in range(_TERMS, 0, -1):
        total = rows + (total @ shifted) * (span / order)
    return _normalised(total)


def _normalised(rows: Floats) -> Floats:
    return np.asarray(rows / rows.sum(axis=-1, keepdims=True))


def _by_stepping(chain: Chain, state: Floats, times: Floats, fastest: float) -> Floats:
    from rmmrap_builtin.availability.sparse import inflow

    shifted = inflow(chain, fastest - chain.exit_rates())
    settled = _settling_test(chain, shifted, fastest)
    lasts_long = fastest * times[-1] > 5 * _JUMPS_PER_STEP
    result, clock, work = np.empty((len(times), chain.size)), 0.0, 0.0
    for row, time in enumerate(times):
        while clock < time:
            check_budget()
            if lasts_long and (limit := settled(state)) is not None:
                state = limit
                break
            later = min(time, clock + _JUMPS_PER_STEP / fastest)
            span, term, total, order = later - clock, state, state.copy(), 0
            while order <= fastest * span or (term > 1e-17 * total + 1e-300).any():
                order += 1
                term = np.asarray(shifted @ term) * (span / order)
                total += term
            state, clock, work = _normalised(total), later, work + order * shifted.nnz
            if work > _MAX_SPARSE_WORK:
                cause = f"is too long for a chain of {chain.size:,} states with such fast rates"
                remedy = "use the steady state, or reduce max_units or the states per unit"
                raise InputError(Fault("availability.time", cause, remedy))
        result[row] = state
    return result


def _settling_test(chain: Chain, shifted: Any, fastest: float) -> Callable[[Floats], Floats | None]:
    """A function that gives the limit if a state has reached it, and otherwise None.

    Probabilities that are all within a factor of the limit stay within it for good. That they
    have stopped changing shows nothing, as a slow mode hardly changes them; it only tells when
    the limit is worth working out.
    """

    @cache
    def limit() -> Floats | None:
        try:
            return steady_state(chain)
        except InputError:  # stepping may still reach the last time
            return None

    def settled(state: Floats) -> Floats | None:
        if _within(shifted @ state / fastest, state, 3 * _SETTLED) and (end := limit()) is not None:
            return end if _within(state, end, _SETTLED) else None
        return None

    return settled


def _within(found: Floats, wanted: Floats, share: float) -> bool:
    return bool((np.abs(found - wanted) <= share * wanted + 1e-300).all())

"""How long a unit runs until it loses its output, and how long it then stays without."""

import math

import numpy as np

from rmmrap_kit.model.arrays import Bools, Floats
from rmmrap_kit.model.subsystem import Component


def time_below(component: Component, level: float) -> tuple[float, float]:
    """The mean hours from new until a lone unit is below `level`, and from then until it is not.

    Either may be infinite. With a level just above 0 they are its MTTF and its MDT.
    """
    down = component.performance < level
    to_fall, entered = _passage(component.rates, np.eye(len(down))[-1], down)
    if not entered.any():
        return math.inf, 0.0
    return to_fall, _passage(component.rates, entered / entered.sum(), ~down)[0]


def _passage(rates: Floats, start: Floats, goal: Bools) -> tuple[float, Floats]:
    """The mean time from the distribution `start` to the `goal`, and where that is entered.

    States are folded into those that lead to them, one at a time and without a subtraction. Row i
    then holds the rates out of state i, and `dwell[i]` over their sum the time until one happens.
    """
    rates, dwell = np.vstack([rates, start]), np.append(np.ones(len(start)), 0)
    for state in np.flatnonzero(~goal).tolist():
        rates[state, state] = 0
        leading, exits = np.flatnonzero(rates[:, state]), rates[state].sum()
        if exits:
            dwell[leading] += rates[leading, state] / exits * dwell[state]
            rates[leading] += np.outer(rates[leading, state] / exits, rates[state])
        else:
            dwell[leading] = math.inf
        rates[:, state] = 0
    return float(dwell[-1]), rates[-1]

"""Whether `simulate`'s interval holds the true value, and how soon it is tight."""

import collections
import statistics
import time

import numpy as np

from rmmrap_kit import load_spec, simulate
from tests.benchmarks.timing import against
from tests.support.rare_outages import CASES, random_design

SEEDS = 100


def _summary(found):
    """From (simulation, true value, CPU seconds)."""
    held = sum(s.interval[0] <= true <= s.interval[1] for s, true, _ in found)
    statuses = collections.Counter(s.status for s, *_ in found)
    tight = [(s, true, t) for s, true, t in found if s.status == "precise"]
    line = f"held {held} of {len(found)}, {against(100 * held / len(found), 97)}; {dict(statuses)}"
    if tight:
        line += f"; of the precise {sum(s.interval[0] <= u <= s.interval[1] for s, u, _ in tight)}"
        line += f" held, in a median of {statistics.median(t for *_, t in tight):.2f} s"
    return line


def _simulated(spec, design, seed, time_limit):
    started = time.process_time()
    simulation = simulate(spec, design, seed=seed, time_limit=time_limit)
    return simulation, time.process_time() - started


def rare_outages():
    """designs with a rare, long kind of outage, over 100 seeds, against closed forms"""
    for name, (spec, design, true) in CASES.items():
        loaded = load_spec(spec)
        runs = [_simulated(loaded, design, seed, 10) for seed in range(SEEDS)]
        yield f"{name}: {_summary([(s, true, t) for s, t in runs])}"


def six_decades():
    """300 random designs whose failure and repair times span six decades, 2 s at most for each"""
    runs = [
        _simulated(*random_design(np.random.default_rng(seed)), seed, 2)
        for seed in range(3 * SEEDS)
    ]
    yield _summary([(s, s.computed, t) for s, t in runs])


BENCHMARKS = [rare_outages, six_decades]

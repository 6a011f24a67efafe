"""A Monte Carlo check of one design.

Each run draws a demand level, simulates every subsystem, and measures the share of a window of
time in which the system is down. Runs are independent, so their spread gives the interval.
"""

import contextlib
import math
import secrets
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import Any

import numpy as np

from rmmrap_kit.build.builder import Builder
from rmmrap_kit.engine.designs import DesignSource, read_design
from rmmrap_kit.engine.load import prepare
from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.host.providers import PluginFiles
from rmmrap_kit.model.arrays import Floats, Ints, chunks
from rmmrap_kit.model.budget import OverBudget, budget
from rmmrap_kit.model.problem import Problem
from rmmrap_kit.model.simulation import Outages, Simulator
from rmmrap_kit.spec.read import SpecSource

_Z = 2.5758293035489  # 99%, two-sided
_ENOUGH_HITS = 50  # runs with an outage, for a normal interval
_FIRST_BATCH, _LARGEST_BATCH = 128, 2**15
_FAILURES_PER_RUN = 4  # at least, or most of the work would go on runs in which nothing happens
_LONGEST_WINDOW = 30  # settling times of the quickest subsystem


@dataclass(frozen=True)
class Simulation:
    """The simulated `unavailability` with its 99% `interval`, beside the `computed` one.

    `status` is `precise`, `time-limit` (the interval is sound but wider than asked), or
    `too-rare` (the interval is only a bound).
    """

    unavailability: float
    interval: tuple[float, float]
    computed: float
    status: str
    runs: int
    runs_with_outage: int
    seed: int
    seconds: float

    @property
    def agrees(self) -> bool:
        """Whether the interval holds the computed value."""
        low, high = self.interval
        return low * (1 - 1e-9) <= self.computed <= high * (1 + 1e-9)

    def __str__(self) -> str:
        low, high = self.interval
        verdict = "The computed value lies inside the interval."
        if not self.agrees:
            verdict = "The computed value lies OUTSIDE the interval; 1 time in 100 that is chance."
        elif not self.runs:
            verdict = "No run ended within the time limit, so nothing was checked. Allow more time."
        elif self.status == "too-rare":
            verdict = "Outages were too rare to tell: the interval is only an upper bound."
        elif self.status == "time-limit":
            verdict += " The time limit came before the precision asked for."
        return (
            f"computed unavailability   {self.computed:.4g}\n"
            f"simulated unavailability  {self.unavailability:.4g}\n"
            f"99% interval              {low:.4g} to {high:.4g}\n"
            f"{self.runs:,} runs, {self.runs_with_outage:,} with an outage"
            f" (seed {self.seed}, {self.seconds:.2f} s)\n{verdict}"
        )

    def to_dict(self) -> dict[str, Any]:
        """The document that `simulate --json` prints."""
        return asdict(self) | {"interval": list(self.interval), "agrees": self.agrees}


def simulate(
    spec: SpecSource,
    design: DesignSource,
    *,
    seed: int | None = None,
    precision: float = 0.1,
    time_limit: float = 10,
    plugins: PluginFiles = (),
    progress: Callable[[float | None, str], None] | None = None,
) -> Simulation:
    """Simulate until the interval is within `precision` of the estimate, or for `time_limit` s."""
    for key, value in (("precision", precision), ("time_limit", time_limit)):
        if not 0 < value < math.inf:
            raise InputError(Fault(key, f"cannot be {value}", "give a number above 0"))
    if seed is not None and not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(Fault("seed", f"cannot be {seed!r}", "give a whole number from 0"))
    spec, maker = prepare(spec, plugins)
    genes = read_design(spec, design)
    try:
        builder = Builder(spec, maker, genes)
        problem = builder.problem()
        computed = float(problem.unavailability(genes)[0])
        system = _System(builder, problem, genes)
    except InputError as error:
        raise error.within(spec.provenance.file) from None
    seed = secrets.randbelow(2**31) if seed is None else int(seed)
    rng, tally, started = np.random.default_rng(seed), _Tally(), time.perf_counter()
    with contextlib.suppress(OverBudget), budget(time_limit):
        while tally.spread > precision:
            if progress:
                elapsed = (time.perf_counter() - started) / time_limit
                progress(max(elapsed, (precision / tally.spread) ** 2), f"{tally.runs:,} runs")
            tally.add(system.sample(min(max(tally.runs, _FIRST_BATCH), _LARGEST_BATCH), rng))
    status = "precise" if tally.spread <= precision else "time-limit"
    return Simulation(
        unavailability=min(tally.mean, 1),
        interval=tally.interval(system.likelihood.max()),
        computed=computed,
        status=status if tally.hits >= _ENOUGH_HITS or not tally.runs else "too-rare",
        runs=tally.runs,
        runs_with_outage=tally.hits,
        seed=seed,
        seconds=round(time.perf_counter() - started, 3),
    )


class _Tally:
    def __init__(self) -> None:
        self.runs = self.hits = 0
        self._sum = self._squares = 0.0

    def add(self, samples: Floats) -> None:
        self.runs += len(samples)
        self.hits += int(np.count_nonzero(samples))
        self._sum += float(samples.sum())
        self._squares += float(samples @ samples)

    @property
    def mean(self) -> float:
        return self._sum / max(self.runs, 1)

    @property
    def spread(self) -> float:
        """Half the interval's width, over the mean."""
        if self.hits < _ENOUGH_HITS:
            return math.inf
        variance = max(self._squares / self.runs - self.mean**2, 0) / (self.runs - 1)
        unseen = 5.3 / self.runs  # a kind of run this common may not have come up yet
        return max(_Z * math.sqrt(variance) / self.mean, unseen)

    def interval(self, largest_sample: float) -> tuple[float, float]:
        if self.hits >= _ENOUGH_HITS:
            return max(self.mean * (1 - self.spread), 0), min(self.mean * (1 + self.spread), 1)
        from scipy.special import gammaincinv

        most_hits = gammaincinv(self.hits + 1, 0.99)  # the exact Poisson bound
        return 0.0, min(float(most_hits * largest_sample) / max(self.runs, 1), 1.0)


class _System:
    """The design's simulators, each with the time at which its window opens."""

    def __init__(self, builder: Builder, problem: Problem, genes: Ints) -> None:
        self.structure = problem.structure
        self.simulators = list(_simulators(problem, genes))
        self.demands = [builder.demands(index) for index in range(len(problem.blocks))]
        # Brief peaks of demand may cause most outages, so they are drawn out of proportion.
        self.chance = (builder.levels.curve.shares + 1 / len(builder.levels.curve.levels)) / 2
        self.likelihood = builder.levels.curve.shares / self.chance
        if builder.times.steady:
            self.opens = [simulator.settling_time for simulator in self.simulators]
            quickest = min(filter(None, self.opens), default=0)
            self.window = min(2 * max(self.opens), _LONGEST_WINDOW * quickest)
            if pace := _failure_rate(problem, genes):
                self.window = max(self.window, _FAILURES_PER_RUN / pace)
        else:
            self.window = builder.times.horizon if builder.times.averaged else 0
            self.opens = [builder.times.horizon - self.window] * len(self.simulators)

    def sample(self, runs: int, rng: np.random.Generator) -> Floats:
        """Independent estimates of the unavailability."""
        level = rng.choice(len(self.chance), runs, p=self.chance)
        found = [
            _in_window(
                simulator.outages(demand[level], opens + self.window, rng), opens, self.window
            )
            for simulator, demand, opens in zip(
                self.simulators, self.demands, self.opens, strict=True
            )
        ]
        return np.asarray(self._time_down(found, runs) * self.likelihood[level])

    def _time_down(self, found: Sequence[Outages], runs: int) -> Floats:
        """Walk through every start and end of an outage, in order, and ask the structure."""
        run = np.concatenate([np.tile(own.run, 2) for own in found])
        moment = np.concatenate([np.r_[own.start, own.end] for own in found])
        change = np.concatenate([np.repeat([1, -1], len(own.run)) for own in found])
        owner = np.repeat(np.arange(len(found)), [2 * len(own.run) for own in found])
        order = np.lexsort((moment, run))
        down, outages = np.zeros(len(run)), np.zeros((len(found), 1))
        for rows in chunks(len(run), self.structure.width):
            steps = (owner[order[rows]] == np.arange(len(found))[:, None]) * change[order[rows]]
            outages = outages[:, -1:] + np.cumsum(steps, axis=1)
            down[rows] = self.structure.unavailability((outages > 0).astype(float))
        lasting = np.diff(moment[order], append=0)
        return np.bincount(run[order], down * lasting, runs).astype(float)


def _simulators(problem: Problem, genes: Ints) -> Sequence[Simulator]:
    simulators, faults = [], []
    for block in problem.blocks:
        own, name = genes[:, block.genes], block.subsystem.name
        counts, strategy = own[0, : block.types], int(block.strategy(own)[0])
        if not counts.any():
            faults.append(Fault(f"units.{name}", "has no units to simulate", "add one"))
        elif simulator := block.models[strategy].simulator(counts):
            simulators.append(simulator)
        else:
            cause = f"the strategy {block.labels[strategy]} has no simulator"
            faults.append(Fault(f"subsystem.{name}.redundancy", cause, "use evaluate instead"))
    if faults:
        raise InputError(*faults)
    return simulators


def _failure_rate(problem: Problem, genes: Ints) -> float:
    """Events per hour while every unit is new and running."""
    return sum(
        float(count * part.rates[-1].sum())
        for block in problem.blocks
        for count, part in zip(genes[0, block.genes], block.subsystem.components, strict=False)
    )


def _in_window(outages: Outages, opens: float, length: float) -> Outages:
    """The outages within a window, which runs from 0 to 1. A single moment fills it whole."""
    if length:
        start, end = (np.clip((t - opens) / length, 0, 1) for t in (outages.start, outages.end))
    else:
        start, end = ((t > opens).astype(float) for t in (outages.start, outages.end))
    return Outages(outages.run[start < end], start[start < end], end[start < end])

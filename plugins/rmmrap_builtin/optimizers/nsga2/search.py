"""The `nsga2` optimizer: the loop around the kernel, with its archive, stopping and checkpoints.

The search advances in rounds of a few generations. Each round ends in a `_State` from which all
that follows is determined, so a run that is stopped and resumed ends as an unbroken one does.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmmrap_builtin.optimizers.nsga2.encodings import BySubsystem, ByType, Encoding, as_designs
from rmmrap_builtin.optimizers.nsga2.presets import Nsga2Options
from rmmrap_builtin.optimizers.nsga2.shortlist import search_table
from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import (
    Fault,
    Fitness,
    Floats,
    InputError,
    Ints,
    Nsga2,
    Outcome,
    OverBudget,
    Population,
    Problem,
    Run,
    Scores,
    budget,
    check_budget,
)

MAX_POPULATION_GENES = 5_000_000
_ROUND = {"paper": 50, "tuned": 5}  # generations
_MAX_HISTORY = 200


def search(
    options: Nsga2Options,
    problem: Problem,
    run: Run,
    table: OptionTable | None = None,
    seeds: Ints | None = None,
) -> Outcome:
    """Search, with a `table` that is already listed and `seeds` that are already known, if any."""
    if options.population * len(problem.upper) > MAX_POPULATION_GENES:
        cause = f"{options.population:,} designs of {len(problem.upper):,} genes are too many"
        remedy = f"use at most {MAX_POPULATION_GENES // len(problem.upper):,}"
        raise InputError(Fault("optimizer.population", cause, remedy))
    seeds = problem.no_designs() if seeds is None else seeds
    loop = None
    try:
        with budget(options.time_limit or math.inf):
            encoding: Encoding = ByType.start(problem)
            if options.preset == "tuned" and not (table := table or search_table(problem)).empty:
                encoding = BySubsystem.start(table)
            loop = _Search(options, problem, run, encoding, seeds)
            loop.finish()
    except OverBudget as limit:
        if loop is None:
            note = f"The search reached {limit} before it could begin."
            return Outcome(seeds, notes=[note], unfinished=True)
        note = f"The search reached {limit} after {loop.state.generation:,} generations."
        return Outcome(loop.designs(), notes=[note], history=loop.state.history, unfinished=True)
    finally:
        if loop is not None:
            run.save(loop.stored, force=True)
    return Outcome(loop.designs(), history=loop.state.history)


@dataclass(frozen=True, eq=False)
class _State:
    generation: int
    last_gain: int
    population: Population
    found: Encoding
    history: tuple[Mapping[str, float], ...]
    rng: Mapping[str, Any]


class _Search:
    def __init__(
        self, options: Nsga2Options, problem: Problem, run: Run, encoding: Encoding, seeds: Ints
    ) -> None:
        self.options, self.problem, self.run, self.encoding = options, problem, run, encoding
        alone = len(options.constraints) == 1
        self.handlers = [run.plugin(choice)(problem, alone) for choice in options.constraints]
        self.columns = np.r_[0, 2 + np.array(problem.objectives)]
        self.ticks = np.r_[1, [float(problem.resources[c].tick) for c in problem.objectives]]
        self.seen: list[tuple[Ints, Floats]] = []
        self.kernel = Nsga2(
            size=options.population,
            upper=encoding.upper,
            evaluate=self._evaluate,
            judge=self._judge,
            repair=self._repair,
            select=run.plugin(options.selection),
            cross=run.plugin(options.crossover),
            mutate=run.plugin(options.mutation),
        )
        self.state = self._restored(run.resumed) if run.resumed else self._first(seeds)
        run.known = self.designs

    def finish(self) -> None:
        """Run rounds until the generations are used up or the search stalls."""
        most, stall = self.options.generations, self.options.stall or math.inf
        while self.state.generation < min(most, self.state.last_gain + stall):
            self.run.progress(self.state.generation / most, f"Generation {self.state.generation:,}")
            self.run.save(self.stored)
            self.state = self._round(self.state)

    def designs(self) -> Ints:
        """The archive's front, and the population, which holds the nearest misses."""
        genes = self.state.population.genes
        if self.options.archive:
            genes = np.r_[self.state.found.front()[0], genes]
        return self.encoding.decode(genes)

    def _first(self, seeds: Ints) -> _State:
        rng = self.run.rng
        sampled = self.run.plugin(self.options.sampling)(self.problem, self.kernel.size, rng)
        population = self.kernel.start(self.encoding.encode(sampled), rng)
        if len(seeds):
            population = self.kernel.admit(population, self.encoding.encode(seeds), 0)
        found = self._having_seen(self.encoding)
        return _State(0, 0, population, found, (self._record(0, found),), rng.bit_generator.state)

    def _round(self, state: _State) -> _State:
        rng, population = self.run.rng, state.population
        held = MAX_POPULATION_GENES // population.genes.size  # generations that `seen` may hold
        length = min(_ROUND[self.options.preset], held)
        last = min(state.generation + length, self.options.generations)
        for generation in range(state.generation + 1, last + 1):
            check_budget()
            population = self.kernel.step(population, generation, rng)
        found = self._having_seen(state.found)
        if self.options.local_search and isinstance(found, BySubsystem):
            found = found.improved(rng)
            front = found.archive.front
            newcomers = front[rng.permutation(len(front))[: self.kernel.size // 5]]
            population = self.kernel.admit(population, newcomers, last)
            self.seen.clear()
        gained = not np.array_equal(found.front()[1], state.found.front()[1])
        history = state.history
        if gained or last == self.options.generations:
            earlier = history[::2] if len(history) >= _MAX_HISTORY else history
            history = (*earlier, self._record(last, found))
        last_gain = last if gained else state.last_gain
        return _State(last, last_gain, population, found, history, rng.bit_generator.state)

    def _having_seen(self, found: Encoding) -> Encoding:
        genes, values = (np.concatenate(column) for column in zip(*self.seen, strict=True))
        self.seen.clear()
        return found.joined(genes, values)

    def _record(self, generation: int, found: Encoding) -> dict[str, float]:
        values = found.front()[1]
        values = values[self.problem.within_limits(values[:, 2:], values[:, 0])]
        row: dict[str, float] = {"generation": generation, "designs": len(values)}
        if len(values):
            least = values[:, self.columns].min(axis=0) * self.ticks
            row |= {"unavailability": float(least[0]), "cost": float(least[1])}
        return row

    def _evaluate(self, genes: Ints) -> Floats:
        values = self.encoding.evaluate(genes)
        self.seen.append((genes, values))
        return values

    def _judge(self, values: Floats, generation: int) -> Fitness:
        fitness = Fitness(values.take(self.columns, axis=1) * self.ticks, np.zeros(len(values)))
        scores = Scores(values[:, 0], values[:, 1], values[:, 2:])
        for handler in self.handlers:
            fitness = handler.judge(fitness, scores, generation)
        if self.options.preset == "tuned":  # crowding by decades: a logarithm that allows 0
            nines = np.arcsinh(fitness.objectives[:, 0] * 1e200)
            fitness = Fitness(
                np.column_stack([nines, fitness.objectives[:, 1:]]), fitness.violation
            )
        return fitness

    def _repair(self, genes: Ints, rng: np.random.Generator) -> Ints:
        designs = repaired = self.encoding.decode(genes)
        for handler in self.handlers:
            repaired = handler.repair(repaired, rng)
        return genes if repaired is designs else self.encoding.encode(repaired)

    def stored(self) -> dict[str, Any]:
        """The state at the end of the last round, as JSON data."""
        state, population = self.state, self.state.population
        return {
            "generation": state.generation,
            "last_gain": state.last_gain,
            "designs": self.encoding.decode(population.genes).tolist(),
            "objectives": population.objectives.tolist(),
            "rank": population.rank.tolist(),
            "crowding": np.nan_to_num(population.crowding, posinf=-1).tolist(),
            "archive": state.found.stored(),
            "history": list(state.history),
            "rng": state.rng,
        }

    def _restored(self, stored: Mapping[str, Any]) -> _State:
        self.run.rng.bit_generator.state = stored["rng"]
        genes = self.encoding.encode(as_designs(self.problem, stored["designs"]))
        crowding = np.array(stored["crowding"])
        population = Population(
            genes,
            self.encoding.evaluate(genes),
            np.array(stored["objectives"]),
            np.array(stored["rank"]),
            np.where(crowding < 0, np.inf, crowding),
        )
        found = self.encoding.restored(stored["archive"])
        history = tuple(stored["history"])
        return _State(
            stored["generation"], stored["last_gain"], population, found, history, stored["rng"]
        )

"""The loop around the kernel, with its archive, its stopping rule and its checkpoints.

The search advances in rounds of a few generations. Each round ends in a `_State` from which all
that follows is determined, so a run that is stopped and resumed ends as an unbroken one does.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rmmrap_builtin.optimizers.nsga2.breeding import Breeding
from rmmrap_builtin.optimizers.nsga2.encodings import BySubsystem, Encoding, as_designs, begun
from rmmrap_builtin.optimizers.nsga2.presets import MAX_POPULATION_GENES, Nsga2Options
from rmmrap_kit.api import Floats, Ints, OptionList, Population, Problem, Run, check_budget

# Generations per round. Long rounds spread the cost of archiving; short ones give the population
# what local search has found sooner.
_ROUND = {"paper": 50, "tuned": 5}
# One place in this many is offered to archived designs. More would crowd out what breeding found.
_NEWCOMERS = 5
_MAX_HISTORY = 200  # rows; past it every other row goes, which still draws a smooth curve


@dataclass(frozen=True, eq=False)
class _State:
    generation: int
    last_gain: int
    population: Population
    found: Encoding
    history: tuple[Mapping[str, float], ...]
    rng: Mapping[str, Any]


class Rounds:
    """A search on these `lists`: the `stored` one, or else a new one that knows the `seeds`."""

    def __init__(
        self,
        options: Nsga2Options,
        problem: Problem,
        run: Run,
        lists: Sequence[OptionList | None],
        seeds: Ints,
        stored: Mapping[str, Any] | None,
    ) -> None:
        self.options, self.problem, self.rng = options, problem, run.rng
        self.breeding = Breeding(options, problem, run)
        if stored:
            self.state = self._restored(lists, stored)
        else:
            encoding = begun(problem, lists, seeds, None)
            sampled = run.plugin(options.sampling)(problem, options.population, run.rng)
            self.state = self._first(encoding, sampled, seeds)

    @property
    def ended(self) -> bool:
        """Whether the generations are used up, or the search has stalled."""
        stalled = self.state.last_gain + (self.options.stall or math.inf)
        return self.state.generation >= min(self.options.generations, stalled)

    @property
    def hurried(self) -> bool:
        """Whether the clock cut the start of a fleet short."""
        found = self.state.found
        return isinstance(found, BySubsystem) and any(fleet.hurried for fleet in found.fleets)

    def advance(self) -> None:
        """Run one round. If it is stopped, the state stays as it was."""
        state, options = self.state, self.options
        held = MAX_POPULATION_GENES // state.population.genes.size  # generations, until archived
        length = min(_ROUND[options.preset], held)
        last = min(state.generation + length, options.generations)
        kernel, population = self.breeding.kernel(state.found), state.population
        for generation in range(state.generation + 1, last + 1):
            check_budget()
            population = kernel.step(population, generation, self.rng)
        found = self.breeding.archived(state.found)
        if isinstance(found, BySubsystem):
            found, population = self._searched_locally(found, population, last)
        gained = not np.array_equal(self._standing(found), self._standing(state.found))
        history = state.history
        if gained or last == options.generations:
            earlier = history[::2] if len(history) >= _MAX_HISTORY else history
            history = (*earlier, self._record(last, found))
        last_gain = last if gained else state.last_gain
        self.state = _State(
            last, last_gain, population, found, history, self.rng.bit_generator.state
        )

    def designs(self) -> Ints:
        """The archive's front, and the population, which holds the nearest misses."""
        found, genes = self.state.found, self.state.population.genes
        return found.decode(np.r_[found.front()[0], genes] if self.options.archive else genes)

    def stored(self) -> dict[str, Any]:
        """The state at the end of the last round, as JSON data."""
        state, population = self.state, self.state.population
        return {
            "generation": state.generation,
            "last_gain": state.last_gain,
            "designs": state.found.decode(population.genes).tolist(),
            "objectives": population.objectives.tolist(),
            "rank": population.rank.tolist(),
            "crowding": np.nan_to_num(population.crowding, posinf=-1).tolist(),
            "archive": state.found.stored(),
            "history": list(state.history),
            "rng": state.rng,
        }

    def _first(self, encoding: Encoding, sampled: Ints, seeds: Ints) -> _State:
        kernel = self.breeding.kernel(encoding)
        population = kernel.start(encoding.encode(sampled), self.rng)
        if len(seeds):
            population = kernel.admit(population, encoding.encode(seeds), 0)
        found = self.breeding.archived(encoding)
        return _State(
            0, 0, population, found, (self._record(0, found),), self.rng.bit_generator.state
        )

    def _searched_locally(
        self, found: BySubsystem, population: Population, generation: int
    ) -> tuple[BySubsystem, Population]:
        if found.fleets:
            number = generation // _ROUND["tuned"]
            found, genes = found.with_fleets_searched(population.genes, number, self.rng)
            population = replace(population, genes=genes)
        if self.options.local_search:
            found = found.improved(self.rng)
            front = found.archive.front
            newcomers = self.rng.permutation(len(front))[: self.options.population // _NEWCOMERS]
            population = self.breeding.kernel(found).admit(population, front[newcomers], generation)
        return found, population

    def _restored(self, lists: Sequence[OptionList | None], stored: Mapping[str, Any]) -> _State:
        self.rng.bit_generator.state = stored["rng"]
        found = begun(self.problem, lists, stored_designs(self.problem, stored), stored["archive"])
        genes = found.encode(as_designs(self.problem, stored["designs"]))
        crowding = np.array(stored["crowding"])
        population = Population(
            genes,
            found.evaluate(genes),
            np.array(stored["objectives"]),
            np.array(stored["rank"]),
            np.where(crowding < 0, np.inf, crowding),
        )
        history = tuple(stored["history"])
        return _State(
            stored["generation"], stored["last_gain"], population, found, history, stored["rng"]
        )

    def _feasible(self, found: Encoding) -> Floats:
        values = found.front()[1]
        return values[self.problem.within_limits(values[:, 2:], values[:, 0])]

    def _standing(self, found: Encoding) -> Floats:
        """The values whose change is a gain: of the feasible front, or until then of the rest."""
        return values if len(values := self._feasible(found)) else found.front()[1]

    def _record(self, generation: int, found: Encoding) -> dict[str, float]:
        values = self._feasible(found)
        row: dict[str, float] = {"generation": generation, "designs": len(values)}
        if len(values):
            least = self.breeding.objectives(values).min(axis=0)
            row |= {"unavailability": float(least[0]), "cost": float(least[1])}
        return row


def stored_designs(problem: Problem, stored: Mapping[str, Any] | None) -> Ints:
    """The designs of a stored state's archive and population."""
    return as_designs(problem, stored["archive"]["designs"] + stored["designs"] if stored else [])

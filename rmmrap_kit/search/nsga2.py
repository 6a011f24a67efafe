"""The NSGA-II kernel (Deb, Pratap, Agarwal and Meyarivan 2002).

It sees rows of integer genes, objectives to minimise, and plain callables that work on a whole
population at once. The caller owns the loop, and with it archives, stopping and checkpoints.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rmmrap_kit.model.arrays import Floats, Ints, ReadOnly
from rmmrap_kit.search.pareto import pareto_rank


@dataclass(frozen=True, eq=False)
class Fitness:
    """Objectives (individuals, objectives), and a violation that is 0 for the acceptable."""

    objectives: Floats
    violation: Floats


@dataclass(frozen=True, eq=False)
class Population(ReadOnly):
    """Individuals with their evaluated `values`, and the standing that they survived with."""

    genes: Ints
    values: Floats
    objectives: Floats
    rank: Ints
    crowding: Floats


Selection = Callable[[Population, int, np.random.Generator], Ints]
"""(population, pairs, rng) -> rows of the parents, shaped (pairs, 2)."""

Crossover = Callable[[Ints, Ints, np.random.Generator], Ints]
"""(mothers, fathers, rng) -> two children per pair, shaped (2 * pairs, genes)."""

Mutation = Callable[[Ints, Ints, np.random.Generator], Ints]
"""(genes, upper, rng) -> genes of the same shape, each from 0 to its `upper`."""


@dataclass(frozen=True, eq=False)
class Nsga2:
    """One configuration of the algorithm.

    `evaluate` runs once per individual. `judge` turns those values into fitness anew in each
    generation, so that a penalty may grow.
    """

    size: int
    upper: Ints
    evaluate: Callable[[Ints], Floats]
    judge: Callable[[Floats, int], Fitness]
    repair: Callable[[Ints, np.random.Generator], Ints]
    select: Selection
    cross: Crossover
    mutate: Mutation

    def start(self, genes: Ints, rng: np.random.Generator) -> Population:
        """Generation 0, from sampled genes."""
        genes = self.repair(genes, rng)
        return self.survive(genes, self.evaluate(genes), 0)

    def step(self, parents: Population, generation: int, rng: np.random.Generator) -> Population:
        """Breed as many children as there are parents, and keep the best of both."""
        pairs = self.select(parents, (self.size + 1) // 2, rng)
        mothers, fathers = parents.genes.take(pairs.T, axis=0)
        children = self.cross(mothers, fathers, rng)
        children = self.repair(self.mutate(children[: self.size], self.upper, rng), rng)
        return self.admit(parents, children, generation)

    def admit(self, population: Population, newcomers: Ints, generation: int) -> Population:
        """Let `newcomers` compete for a place."""
        genes = np.concatenate([population.genes, newcomers])
        values = np.concatenate([population.values, self.evaluate(newcomers)])
        return self.survive(genes, values, generation)

    def survive(self, genes: Ints, values: Floats, generation: int) -> Population:
        """The best `size` individuals: by rank, and within a rank the least crowded."""
        fitness = self.judge(values, generation)
        rank = constrained_rank(fitness)
        crowding = crowding_distance(fitness.objectives, rank)
        best = np.lexsort((-crowding, rank))[: self.size]
        genes, values = genes.take(best, axis=0), values.take(best, axis=0)
        objectives = fitness.objectives.take(best, axis=0)
        return Population(genes, values, objectives, rank[best], crowding[best])


def constrained_rank(fitness: Fitness) -> Ints:
    """Pareto ranks from 0. Violators come after all others, in order of their violation."""
    violating = fitness.violation > 0
    if not np.count_nonzero(violating):
        return pareto_rank(fitness.objectives)
    rank = np.zeros(len(violating), dtype=np.int64)
    rank[~violating] = pareto_rank(fitness.objectives[~violating])
    after = 0 if violating.all() else rank.max() + 1
    rank[violating] = after + np.unique(fitness.violation[violating], return_inverse=True)[1]
    return rank


def crowding_distance(objectives: Floats, rank: Ints) -> Floats:
    """Per individual, the room between its neighbours in its front; infinite at the ends."""
    sizes = np.bincount(rank)
    last = sizes.cumsum() - 1
    first = last - sizes + 1
    distance, room = np.zeros(len(rank)), np.empty(len(rank))
    for column in objectives.T:
        order = np.lexsort((column, rank))
        values = column[order]
        span = np.maximum(values[last] - values[first], 1e-300).repeat(sizes)
        room[1:-1] = values[2:] - values[:-2]
        room[first] = room[last] = np.inf
        distance[order] += room / span
    return distance

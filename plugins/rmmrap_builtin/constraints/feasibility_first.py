"""Constrained domination (Deb 2000): no penalty weights to tune."""

from dataclasses import dataclass

from rmmrap_kit.api import ConstraintHandler, Fitness, Problem, Scores


@dataclass(frozen=True)
class FeasibilityFirst(ConstraintHandler):
    problem: Problem

    def judge(self, fitness: Fitness, scores: Scores, generation: int) -> Fitness:
        excess = self.problem.excess(scores.usage, scores.unavailability)
        return Fitness(fitness.objectives, fitness.violation + excess + scores.misfits)

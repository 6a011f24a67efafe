"""A constraint handler: steers NSGA-II toward feasible designs."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit.api import (
    ConstraintHandler,
    ConstraintPlugin,
    Fitness,
    Options,
    Problem,
    Scores,
    hookimpl,
)

RMMRAP_API = 1


class Settings(Options):
    tolerance: float = Field(default=0.2, ge=0, description="The violation forgiven at first.")


class Tolerance(ConstraintHandler):
    """Forgives small violations, and less so with each generation."""

    def __init__(self, settings: Settings, problem: Problem, alone: bool) -> None:
        self.tolerance, self.problem = settings.tolerance, problem

    def judge(self, fitness: Fitness, scores: Scores, generation: int) -> Fitness:
        """Override `repair` as well, to change the designs themselves."""
        violation = self.problem.excess(scores.usage, scores.unavailability) + scores.misfits
        unforgiven = np.maximum(violation - self.tolerance / (1 + generation), 0)
        return Fitness(fitness.objectives, fitness.violation + unforgiven)


@hookimpl
def rmmrap_constraints() -> Iterator[ConstraintPlugin]:
    yield ConstraintPlugin(
        name="my-plugin",
        summary="Feasibility first, with a shrinking tolerance.",
        factory=lambda settings: partial(Tolerance, settings),
        options=Settings,
    )

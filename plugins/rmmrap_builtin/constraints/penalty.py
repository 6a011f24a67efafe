"""The paper's dynamic penalty (Eq. 20-27)."""

import numpy as np
from pydantic import Field

from rmmrap_kit.api import COST, ConstraintHandler, Fitness, Options, Problem, Scores


class PenaltyOptions(Options):
    big_m: float | None = Field(
        default=None,
        gt=0,
        le=1e100,
        description="M of Eq. 24. Default: the cost limit, or else the dearest design's cost.",
    )


class Penalty(ConstraintHandler):
    """Each objective worsens by the largest violation times the generation.

    Each unit outside its subsystem's bounds counts like missing the availability limit by 1.
    Beside `repair` there are no such units. Further objectives are penalised as cost is.
    """

    def __init__(self, problem: Problem, options: PenaltyOptions) -> None:
        self.problem = problem
        self.limited = np.flatnonzero(np.isfinite(problem.limits))
        self.limits = problem.limits[self.limited]
        self.tick = problem.amounts(np.ones(len(problem.limits)))[self.limited]
        budget = problem.limits if np.isfinite(problem.limits[COST]) else problem.most_usage
        self.big_m = options.big_m or float(problem.resources[COST].amounts(budget)[COST]) or 1.0

    def judge(self, fitness: Fitness, scores: Scores, generation: int) -> Fitness:
        short = np.maximum(scores.unavailability - self.problem.max_unavailability, scores.misfits)
        relative, absolute = short, short * self.big_m  # Eq. 20 and 24
        for column, limit, tick in zip(self.limited, self.limits, self.tick, strict=True):
            over = scores.usage[:, column] - limit
            relative = np.maximum(relative, over / max(limit, 1))  # Eq. 21-22
            absolute = np.maximum(absolute, over * tick)  # Eq. 25-26
        objectives = fitness.objectives + (absolute * generation)[:, None]  # Eq. 27
        objectives[:, 0] = fitness.objectives[:, 0] + relative * generation  # Eq. 23
        return Fitness(objectives, fitness.violation)

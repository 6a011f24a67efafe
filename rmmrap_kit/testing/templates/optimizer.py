"""An optimizer: from a problem to the designs of its front."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit.api import (
    OptimizerPlugin,
    Options,
    Outcome,
    Problem,
    Run,
    SamplingChoice,
    front_rows,
    hookimpl,
)

RMMRAP_API = 1


class Settings(Options):
    rounds: int = Field(default=20, ge=1, description="Batches of 500 designs.")
    sampling: SamplingChoice = SamplingChoice(name="random")


def search(settings: Settings, problem: Problem, run: Run) -> Outcome:
    """Keep the best of many random designs. That proves nothing, so `proven` stays false."""
    sample = run.plugin(settings.sampling)
    best = problem.no_designs()
    run.known = lambda: best  # what Ctrl-C keeps
    for done in range(settings.rounds):
        run.progress(done / settings.rounds, "Sampling")
        designs = np.concatenate([best, sample(problem, 500, run.rng)])
        usage, unavailability = problem.usage(designs), problem.unavailability(designs)
        best = designs[front_rows(problem, designs, usage, unavailability)]
    return Outcome(best)


@hookimpl
def rmmrap_optimizers() -> Iterator[OptimizerPlugin]:
    yield OptimizerPlugin(
        name="my-plugin",
        summary="Random search.",
        factory=lambda settings: partial(search, settings),
        options=Settings,
    )

"""An availability solver: the state probabilities of a Markov chain."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from rmmrap_kit.api import Chain, Floats, Options, SolverPlugin, hookimpl

RMMRAP_API = 1


class Settings(Options):
    squarings: int = Field(default=80, ge=1, le=500, description="Takes 2^this jumps of the chain.")


def solve(settings: Settings, chain: Chain, times: Floats) -> Floats:
    """Probabilities shaped (times, states). Nothing is subtracted, so tiny ones stay exact."""
    exits = chain.exit_rates()
    pace = 2 * exits.max() or 1
    jump = (chain.rates() + np.diag(pace - exits)) / pace
    for _ in range(settings.squarings):
        jump = jump @ jump
        jump /= jump.sum(axis=1, keepdims=True)
    return np.tile(jump[chain.start], (len(times), 1))


@hookimpl
def rmmrap_solvers() -> Iterator[SolverPlugin]:
    yield SolverPlugin(
        name="my-plugin",
        summary="The steady state, by repeated squaring.",
        factory=lambda settings: partial(solve, settings),
        options=Settings,
        steady=True,
    )

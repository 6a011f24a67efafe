"""Availability solvers: state probabilities of a Markov chain."""

from collections.abc import Iterator
from functools import partial

from rmmrap_builtin.availability.ode import OdeOptions, integrate
from rmmrap_builtin.availability.steady_state import steady_state
from rmmrap_builtin.availability.transient import transient
from rmmrap_kit.api import SolverPlugin, hookimpl


@hookimpl
def rmmrap_solvers() -> Iterator[SolverPlugin]:
    yield SolverPlugin(
        "steady-state",
        "The long-run limit, by GTH elimination.",
        lambda options: lambda chain, times: steady_state(chain)[None],
        steady=True,
    )
    yield SolverPlugin(
        "transient", "At a given time, by uniformization and squaring.", lambda options: transient
    )
    yield SolverPlugin(
        "ode",
        "At a given time, by integrating the paper's Eq. 3.",
        lambda options: partial(integrate, options),
        OdeOptions,
    )

"""Optimizers."""

from collections.abc import Iterator
from functools import partial

from rmmrap_builtin.optimizers.auto import AutoOptions, auto
from rmmrap_builtin.optimizers.epsilon_constraint import EpsilonOptions, epsilon_constraint
from rmmrap_builtin.optimizers.evolution.presets import Nsga2Options
from rmmrap_builtin.optimizers.evolution.search import nsga2
from rmmrap_builtin.optimizers.proof.exact import ExactOptions, exact
from rmmrap_kit.api import OptimizerPlugin, hookimpl


@hookimpl
def rmmrap_optimizers() -> Iterator[OptimizerPlugin]:
    yield OptimizerPlugin(
        "auto",
        "Proves the front if the budget allows, and otherwise searches with NSGA-II.",
        lambda options: partial(auto, options),
        AutoOptions,
    )
    yield OptimizerPlugin(
        "exact",
        "Proves the front, by merging labels or by branch and bound.",
        lambda options: partial(exact, options),
        ExactOptions,
        deterministic=True,
    )
    yield OptimizerPlugin(
        "epsilon-constraint",
        "One integer program per point, on HiGHS (section 3.1).",
        lambda options: partial(epsilon_constraint, options),
        EpsilonOptions,
        deterministic=True,
    )
    yield OptimizerPlugin(
        "nsga2",
        "The evolutionary search, tuned or as in the paper (section 3.2).",
        lambda options: partial(nsga2, options),
        Nsga2Options,
    )

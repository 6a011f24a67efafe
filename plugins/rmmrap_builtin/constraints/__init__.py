"""Constraint handlers."""

from collections.abc import Iterator

from rmmrap_builtin.constraints.feasibility_first import FeasibilityFirst
from rmmrap_builtin.constraints.penalty import Penalty, PenaltyOptions
from rmmrap_builtin.constraints.repair import Repair
from rmmrap_kit.api import ConstraintPlugin, hookimpl


@hookimpl
def rmmrap_constraints() -> Iterator[ConstraintPlugin]:
    yield ConstraintPlugin(
        "penalty",
        "Worsens the objectives, more with each generation (Eq. 20-27).",
        lambda options: lambda problem, alone: Penalty(problem, options),
        PenaltyOptions,
    )
    yield ConstraintPlugin(
        "repair",
        "Prunes and adds units by their cost-benefit ratio (Eq. 28).",
        lambda options: Repair,
    )
    yield ConstraintPlugin(
        "feasibility-first",
        "Ranks feasible designs first, and the rest by their violation (Deb).",
        lambda options: lambda problem, alone: FeasibilityFirst(problem),
    )

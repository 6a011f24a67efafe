"""Why a run has no design: which limit is in the way, and by how much."""

from dataclasses import replace
from typing import Any

import numpy as np

from rmmrap_kit.errors import InputError
from rmmrap_kit.host.choices import Workshop
from rmmrap_kit.host.contracts import Run
from rmmrap_kit.host.designs import name_designs
from rmmrap_kit.host.evaluate import check_limits
from rmmrap_kit.host.result import Design
from rmmrap_kit.model.arrays import Ints
from rmmrap_kit.model.budget import OverBudget, budget, check_budget
from rmmrap_kit.model.problem import COST, Problem
from rmmrap_kit.search.front import front_rows
from rmmrap_kit.spec.quantities import format_availability
from rmmrap_kit.spec.schema import OptimizerChoice, Spec

_SECONDS = 15  # for all the relaxed problems together

Explanation = tuple[list[str], dict[str, Any]]


def explain_shortfall(
    spec: Spec, problem: Problem, misses: Ints, workshop: Workshop
) -> Explanation:
    """Sentences and figures: the nearest of the `misses`, then each limit relaxed in turn."""
    notes, figures = _nearest(spec, problem, misses)
    relaxed = _Relaxations(spec, problem, Workshop(workshop.registry))
    try:
        with budget(seconds=_SECONDS):
            relaxed.availability(notes, figures)
            relaxed.resources(notes, figures)
    except OverBudget:
        notes.append("There was no time to work out how far each limit would have to move.")
    if missed := relaxed.feasible:
        note = f"A feasible design does exist, at cost {missed.cost}: search longer, or use auto."
        return [*notes[:1], note], figures | {"feasible": missed.to_dict()}
    return notes, figures


def _nearest(spec: Spec, problem: Problem, misses: Ints) -> Explanation:
    if not len(misses):
        return [], {}
    unavailability = problem.unavailability(misses)
    distance = problem.excess(problem.usage(misses), unavailability)
    row = np.lexsort((distance, problem.misfits(misses).sum(axis=1)))[:1]
    (design,) = name_designs(spec, problem, misses[row], unavailability[row])
    reached = format_availability(design.unavailability)
    broken = [
        f"{check.key} = {check.limit} with "
        + (reached if check.key == "limits.availability" else str(check.value))
        for check in check_limits(spec, problem, misses[row], design)
        if not check.met
    ]
    return [f"The nearest design found misses {', and '.join(broken)}."], {
        "nearest": design.to_dict()
    }


class _Relaxations:
    def __init__(self, spec: Spec, problem: Problem, workshop: Workshop) -> None:
        self.spec, self.problem, self.workshop = spec, problem, workshop
        self.feasible: Design | None = None  # one that meets even the limits as they stand

    def availability(self, notes: list[str], figures: dict[str, Any]) -> None:
        if self.problem.max_unavailability >= 1:
            return
        front, proven = self._solve(replace(self.problem, max_unavailability=1.0), COST)
        if not front:
            return
        best = front[-1]
        figures["best_availability"] = best.to_dict() | {"proven": proven}
        limited = [f"{name} {limit}" for name, limit in self.spec.limits.resources.items()]
        within = f"within {' and '.join(limited)}" if limited else "within max_units"
        notes.append(
            f"The best availability {'' if proven else 'found '}{within} is"
            f" {format_availability(best.unavailability)}, at cost {best.cost};"
            f" limits.availability is {self.spec.limits.availability}."
        )

    def resources(self, notes: list[str], figures: dict[str, Any]) -> None:
        limited = np.flatnonzero(np.isfinite(self.problem.limits)).tolist()
        for column in limited:
            limits = self.problem.limits.copy()
            limits[column] = np.inf
            self._least(
                replace(self.problem, limits=limits), column, "the other limits", notes, figures
            )
        if "least" in figures:
            return
        free = replace(self.problem, limits=np.full(len(self.problem.limits), np.inf))
        notes += ["Raising one resource limit is not enough."] if len(limited) > 1 else []
        for column in limited if len(limited) > 1 else []:
            self._least(free, column, "no other resource limit", notes, figures)
        if "least" not in figures:
            front, proven = self._solve(replace(free, max_unavailability=1.0), COST)
            if front and proven and front[-1].unavailability > self.problem.max_unavailability:
                notes.append(
                    "No budget meets limits.availability: the best design of all has"
                    f" {format_availability(front[-1].unavailability)}."
                    " Raise max_units, or offer better components."
                )

    def _least(
        self, problem: Problem, column: int, given: str, notes: list[str], figures: dict[str, Any]
    ) -> None:
        front, proven = self._solve(problem, column)
        if front:
            name, least = self.spec.resources[column], front[0]
            value = {"cost": least.cost, "weight": least.weight, **least.resources}[name]
            figures.setdefault("least", {})[name] = least.to_dict() | {"proven": proven}
            goal = "that meets the target " if problem.max_unavailability < 1 else "of a design "
            notes.append(
                f"The least {name} {'' if proven else 'found '}{goal}under {given} is {value};"
                f" limits.{name} is {self.spec.limits.resources[name]}."
            )

    def _solve(self, problem: Problem, column: int) -> tuple[list[Design], bool]:
        """The two ends of the front of availability against one resource."""
        problem = replace(problem, objectives=(column,))
        options = {"name": "auto", "time_limit": check_budget() / 3}
        optimizer = self.workshop.make(OptimizerChoice.model_validate(options))
        try:
            outcome = optimizer(problem, Run(np.random.default_rng(0), self.workshop.make))
        except InputError:
            return [], False
        designs = outcome.designs
        unavailability = problem.unavailability(designs)
        usage = problem.usage(designs)
        rows = front_rows(problem, designs, usage, unavailability)
        front = name_designs(self.spec, problem, designs[rows], unavailability[rows])
        for row in np.flatnonzero(self.problem.within_limits(usage[rows], unavailability[rows]))[
            :1
        ]:
            self.feasible = self.feasible or front[int(row)]
        return [*front[:1], *front[-1:]], outcome.proven

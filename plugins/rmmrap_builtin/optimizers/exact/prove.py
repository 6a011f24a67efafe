"""The `exact` optimizer: picks the method of proof that suits the problem."""

import math
from collections.abc import Callable

import numpy as np
from pydantic import Field

from rmmrap_builtin.optimizers.exact.bands import Bands
from rmmrap_builtin.optimizers.exact.branch_and_bound import BranchAndBound
from rmmrap_builtin.optimizers.exact.labels import Labels, merge_groups
from rmmrap_builtin.optimizers.shared.archive import Archive
from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import Ints, Options, Outcome, OverBudget, Problem, Run, budget, check_budget

_MOST_PAIRS = 200_000  # with several scenarios, larger merges are left to branch and bound
_SEED_ROUNDS = 40


class ExactOptions(Options):
    time_limit: float = Field(default=600, gt=0, description="Seconds.")
    memory_limit: float = Field(default=1024, gt=0, description="MiB of working arrays.")
    node_limit: int | None = Field(
        default=None, ge=1, description="Nodes of branch and bound, each counted per scenario."
    )


def prove(options: ExactOptions, problem: Problem, run: Run) -> Outcome:
    proof = Proof(problem, run)
    if not (obstacle := proof.attempt(options)):
        return Outcome(proof.designs(), proven=True)
    note = f"Not proven: the proof reached {obstacle}. Raise that, or use the optimizer auto."
    return Outcome(proof.designs(), notes=[note])


class Proof:
    """An attempt to prove a front. What it has found outlasts a failure."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.table: OptionTable | None = None
        self._choices: Callable[[], Ints] | None = None
        run.known = self.designs

    def designs(self) -> Ints:
        """The best designs found so far."""
        if self.table and self._choices:
            return self.table.designs(self._choices())
        return self.problem.no_designs()

    def attempt(self, limits: ExactOptions, only_list: bool = False) -> str | None:
        """None if the proof is complete, and otherwise the limit that ended it."""
        try:
            with budget(limits.time_limit, limits.memory_limit):
                self.run.progress(None, "Listing options")
                self.table = OptionTable.complete(self.problem)
                if not (only_list or self.table.empty):
                    self._prove(self.table, limits.node_limit or math.inf)
        except OverBudget as limit:
            return str(limit)
        return None

    def _progress(self, share: float | None) -> None:
        self.run.progress(share, "Proving the front")

    def _prove(self, table: OptionTable, node_limit: float) -> None:
        problem = self.problem
        if problem.separable and problem.binding and len(problem.objectives) == 1:
            bands = Bands(table)
            self._choices = lambda: bands.choices
            bands.prove(self._progress)
            return
        groups = Labels.of_subsystems(table)
        if problem.in_series:
            most_pairs = math.inf if problem.separable else _MOST_PAIRS / len(problem.weights)
            groups = merge_groups(table, groups, most_pairs, self._progress)
        if len(groups) == 1:
            check_budget(4 * len(groups[0]) * len(problem.upper))
            choices = groups[0].choices(len(table.lists))
            self._choices = lambda: choices
            return
        archive, rng = Archive.start(table), np.random.default_rng(0)
        self._choices = lambda: archive.front
        for _ in range(_SEED_ROUNDS):  # good designs to prune by
            archive = archive.improved(rng)
        boxes = BranchAndBound(table, groups, archive.front)
        self._choices = lambda: boxes.choices
        boxes.prove(node_limit, self._progress)

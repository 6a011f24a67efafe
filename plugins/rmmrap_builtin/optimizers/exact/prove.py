"""The `exact` optimizer: its options, and an attempt at a proof within them."""

import math

import numpy as np
from pydantic import Field

from rmmrap_builtin.optimizers.exact.effort import Effort
from rmmrap_builtin.optimizers.exact.modules import Walk
from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import Ints, Options, Outcome, OverBudget, Problem, Run, budget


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
    designs = proof.designs()
    if (table := proof.table) and not table.empty:  # a merge has no whole design until it ends
        designs = np.r_[designs, table.designs(table.supported_designs())]
    return Outcome(designs, notes=[note])


class Proof:
    """An attempt to prove a front. What it has found outlasts a failure.

    A `table` that is given must be complete. Otherwise the attempt lists one.
    """

    def __init__(self, problem: Problem, run: Run, table: OptionTable | None = None) -> None:
        self.problem, self.run, self.table = problem, run, table
        self._walk: Walk | None = None
        run.known = self.designs

    def designs(self) -> Ints:
        """The best designs found so far."""
        if self._walk is None:
            return self.problem.no_designs()
        return self._walk.table.designs(self._walk.choices())

    def attempt(self, limits: ExactOptions) -> str | None:
        """None if the proof is complete, and otherwise the limit that ended it."""
        try:
            with budget(limits.time_limit, limits.memory_limit):
                if self.table is None:
                    self.run.progress(None, "Listing options")
                    self.table = OptionTable.complete(self.problem)
                if not self.table.empty:
                    effort = Effort(limits.node_limit or math.inf, self._progress)
                    self._walk = Walk(self.table, effort)
                    self._walk.prove()
        except OverBudget as limit:
            return str(limit)
        return None

    def _progress(self, share: float | None) -> None:
        self.run.progress(share, "Proving the front")

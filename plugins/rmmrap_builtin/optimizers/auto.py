"""The `auto` optimizer: a proof if the budget allows, and otherwise a search."""

from dataclasses import replace

from pydantic import Field

from rmmrap_builtin.optimizers.exact.prove import ExactOptions, Proof
from rmmrap_builtin.optimizers.nsga2.presets import Nsga2Options
from rmmrap_builtin.optimizers.nsga2.search import search
from rmmrap_kit.api import Outcome, Problem, Run, budget


class AutoOptions(Nsga2Options):
    time_limit: float = Field(
        default=60, gt=0, description="Seconds, of which the proof gets half."
    )
    memory_limit: float = Field(
        default=512, gt=0, description="MiB of working arrays for the proof."
    )
    node_limit: int = Field(
        default=20_000_000,
        ge=1,
        description="Nodes of branch and bound, each counted per scenario.",
    )


def prove_or_search(options: AutoOptions, problem: Problem, run: Run) -> Outcome:
    limits = ExactOptions(
        time_limit=options.time_limit / 2,
        memory_limit=options.memory_limit,
        node_limit=options.node_limit,
    )
    proof = Proof(problem, run)
    with budget(options.time_limit):
        # Only a search leaves a checkpoint. To go on, it needs no more than the same table.
        obstacle = proof.attempt(limits, only_list=bool(run.resumed))
        if not (obstacle or run.resumed):
            return Outcome(proof.designs(), proven=True, notes=_unused(options), method="exact")
        return _searched(
            search(options, problem, run, proof.table, proof.designs()), obstacle or "a limit"
        )


def _unused(options: AutoOptions) -> list[str]:
    default = AutoOptions.model_validate({})
    keys = [key for key in Nsga2Options.model_fields if key != "time_limit"]
    if all(getattr(options, key) == getattr(default, key) for key in keys):
        return []
    return ['The options of NSGA-II had no effect, as the proof succeeded; name = "nsga2" runs it.']


def _searched(outcome: Outcome, obstacle: str) -> Outcome:
    note = f"Not proven: the proof reached {obstacle}, so NSGA-II went on from what was known."
    return replace(outcome, notes=[note, *outcome.notes], method="nsga2")

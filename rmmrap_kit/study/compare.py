"""Running optimizer set-ups on specs, and measuring each front against a reference set."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rmmrap_kit.engine.result import Result
from rmmrap_kit.errors import PluginError
from rmmrap_kit.host.choices import PluginMaker
from rmmrap_kit.host.contracts import Blank, MetricChoice
from rmmrap_kit.host.registry import load_registry
from rmmrap_kit.spec.schema import OptimizerChoice, Spec
from rmmrap_kit.study.plan import COLUMNS, Case, Reference
from rmmrap_kit.study.runs import Bench
from rmmrap_kit.study.scaling import Yardstick, points, union

_PROOF = {"name": "exact", "time_limit": 60, "node_limit": 50_000_000}
_PROVEN = ("optimal", "infeasible")
Row = dict[str, Any]


@dataclass(frozen=True)
class Trial:
    """One run, or why it failed. An optimizer that draws no random numbers has no seed."""

    setup: str
    seed: int | None
    file: str
    outcome: Result | str


@dataclass(frozen=True)
class Contest:
    """The trials of one case, and the exact optimizer's attempt at its front."""

    case: Case
    trials: Sequence[Trial]
    proof: Result | str | None

    def yardstick(self, wanted: Reference) -> Yardstick:
        """The reference set. It is empty if a proven one is wanted and there is none."""
        results = [trial.outcome for trial in self.trials if isinstance(trial.outcome, Result)]
        proven = [p for p in [self.proof] if isinstance(p, Result) and p.status in _PROVEN]
        kind = (
            "proven" if proven and wanted != "union" else "none" if wanted == "proven" else "union"
        )
        fronts = [result.front for result in (results if kind == "union" else proven)]
        return Yardstick.of(kind, union(fronts, self.case.spec), self.case.spec)


def run_contests(
    bench: Bench, cases: Sequence[Case], seeds: Sequence[int], prove: bool
) -> list[Contest]:
    """Run every set-up with every seed; a deterministic optimizer runs once."""
    maker = PluginMaker(load_registry(bench.plugins))
    planned = [
        (number, name, seed, bench.task(_with(case.spec, setup), seed or 0))
        for number, case in enumerate(cases)
        for name, setup in case.setups.items()
        for seed in ([None] if maker.find(setup).deterministic else seeds)
    ]
    exact = OptimizerChoice.model_validate(_PROOF)
    proofs = [bench.task(_with(case.spec, exact), 0) for case in cases if prove]
    # Runs with no seed tend to be the longest, and should not be the last to start.
    order = sorted(planned, key=lambda entry: entry[2] is not None)
    outcomes = bench.run([task for *_, task in order] + proofs)
    by_file = {
        task.file_name: outcome for (*_, task), outcome in zip(order, outcomes, strict=False)
    }
    trials: list[list[Trial]] = [[] for _ in cases]
    for number, name, seed, task in planned:
        trials[number].append(Trial(name, seed, task.file_name, by_file[task.file_name]))
    return [
        Contest(case, trials[number], outcomes[len(order) + number] if prove else None)
        for number, case in enumerate(cases)
    ]


def _with(spec: Spec, optimizer: OptimizerChoice) -> Spec:
    return spec.model_copy(update={"optimizer": optimizer})


def score(
    bench: Bench, contest: Contest, yardstick: Yardstick, metrics: Sequence[MetricChoice]
) -> list[Row]:
    """A row per trial. A metric with no value is None, and `note` says why."""
    maker = PluginMaker(load_registry(bench.plugins))
    measures = {choice.name: maker.make(choice) for choice in metrics}
    rows = []
    for trial in contest.trials:
        row: Row = {"spec": contest.case.name, "setup": trial.setup, "seed": trial.seed}
        row = dict.fromkeys([*COLUMNS[:6], *measures, *COLUMNS[6:]]) | row
        rows.append(row)
        if isinstance(result := trial.outcome, str):
            row |= {"status": "failed", "note": result}
            continue
        comparison = yardstick.comparison(points(result.front, contest.case.spec))
        notes = []
        if (
            result.status in _PROVEN
            and yardstick.kind == "proven"
            and not yardstick.equals(comparison.front)
        ):
            row["status"] = "proof failed"
            notes.append("it claims a proof, but its front is not the proven one")
        for name, measure in measures.items():
            try:
                value = (
                    Blank("no front was proven")
                    if yardstick.kind == "none"
                    else measure(comparison)
                )
            except PluginError as error:
                value, row["status"] = Blank(str(error)), "metric failed"
            if isinstance(value, Blank):
                notes.append(f"{name}: {value.reason}")
            else:
                row[name] = value
        row |= {
            "status": row["status"] or result.status,
            "designs": len(result.front),
            "seconds": result.run["seconds"],
            "reference": yardstick.kind,
            "note": "; ".join(notes),
            "file": f"runs/{trial.file}",
        }
    return rows

"""A finished comparison: its tables, its files and its summary."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from rich.console import RenderableType
from rich.text import Text

from rmmrap_kit.host.contracts import MetricChoice
from rmmrap_kit.output.drawing import Figure
from rmmrap_kit.output.results import json_text, table_csv
from rmmrap_kit.output.terminal import table
from rmmrap_kit.study import figures, statistics
from rmmrap_kit.study.compare import Contest, Row, score
from rmmrap_kit.study.plan import Reference
from rmmrap_kit.study.runs import Bench
from rmmrap_kit.study.scaling import Yardstick

STUDY_FORMAT = 1


@dataclass(frozen=True)
class Findings:
    """`rows` has one per run. `measures` names those of its columns that are compared."""

    contests: Sequence[tuple[Contest, Yardstick]]
    metrics: Sequence[str]
    rows: Sequence[Row]

    @classmethod
    def of(
        cls,
        bench: Bench,
        contests: Sequence[Contest],
        reference: Reference,
        metrics: Sequence[MetricChoice],
    ) -> "Findings":
        pairs = [(contest, contest.yardstick(reference)) for contest in contests]
        rows = [row for pair in pairs for row in score(bench, *pair, metrics)]
        return cls(pairs, [metric.name for metric in metrics], rows)

    @property
    def measures(self) -> list[str]:
        return [*self.metrics, "designs", "seconds"]

    @property
    def failures(self) -> list[str]:
        """A line per run that failed, or whose measuring did."""
        return [
            f"{row['spec']}, {row['setup']}, seed {row['seed']}: {row['note']}".replace(
                ", seed None", ""
            )
            for row in self.rows
            if row["status"].endswith("failed")
        ]

    @cached_property
    def spreads(self) -> list[Row]:
        return list(statistics.summarise(self.rows, self.measures))

    @cached_property
    def tests(self) -> list[Row]:
        return list(statistics.rank_tests(self.rows, self.measures))

    def files(self, folder: Path) -> dict[Path, str]:
        """The tables, and the record of the scaling."""
        record = [
            {
                "spec": contest.case.name,
                **yardstick.to_dict(contest.case.spec),
                "setups": {
                    name: s.model_dump(exclude_none=True) for name, s in contest.case.setups.items()
                },
            }
            for contest, yardstick in self.contests
        ]
        return {
            folder / "runs.csv": table_csv(self.rows),
            folder / "summary.csv": table_csv(self.spreads),
            folder / "tests.csv": table_csv(self.tests),
            folder / "study.json": json_text({"format": STUDY_FORMAT, "specs": record}),
        }

    def figures(self) -> dict[str, Figure]:
        """The fronts, and the spread of each measure."""
        return {
            "fronts": figures.fronts_figure(self.contests),
            "metrics": figures.metrics_figure(self.rows, self.measures),
        }

    def summary(self) -> Iterator[RenderableType]:
        """Per spec the medians and quartiles, and then the rank tests on one metric."""
        every = statistics.grouped(self.spreads, "spec")
        for contest, yardstick in self.contests:
            name, size = contest.case.name, len(yardstick.reference)
            yield Text(
                f"{name}: median [quartiles]; reference set: {yardstick.kind}, {size:,} points",
                "bold",
            )
            cells = statistics.grouped(every[name], "measure")
            rows = ([measure, *map(_spread, own)] for measure, own in cells.items())
            yield table(["", *contest.case.setups], rows, words=range(len(contest.case.setups) + 1))
            yield Text("")
        main = "hypervolume" if "hypervolume" in self.metrics else self.metrics[0]
        tests = [row for row in self.tests if row["measure"] == main]
        tests = [row for row in tests if row["spec"] == statistics.ALL_SPECS or len(every) <= 5]
        if tests:
            yield Text(
                f"Rank tests on {main}; A12 is the chance that the first is the larger", "bold"
            )
            lines = (
                [
                    *(t[k] for k in ("spec", "first", "second")),
                    f"{t['a12']:.2f}",
                    f"{t['p_holm']:.2g}",
                ]
                for t in tests
            )
            yield table(("spec", "first", "second", "A12", "p (Holm)"), lines, words=(0, 1, 2))


def _spread(row: Row) -> str:
    if row["median"] is None:
        return "-"
    return f"{row['median']:.4g}" + (
        f" [{row['q1']:.4g}, {row['q3']:.4g}]" if row["runs"] > 1 else ""
    )

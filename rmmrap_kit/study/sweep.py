"""How the front, and the cheapest design on it, move as keys of the spec vary."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import RenderableType

from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.host.load import load_spec
from rmmrap_kit.host.result import Result, tidy
from rmmrap_kit.output import text
from rmmrap_kit.output.charts import images
from rmmrap_kit.output.results import csv_text, table_csv
from rmmrap_kit.output.terminal import table
from rmmrap_kit.spec.components import repeated
from rmmrap_kit.spec.overrides import parse_value
from rmmrap_kit.spec.quantities import format_availability
from rmmrap_kit.study.compare import Row
from rmmrap_kit.study.figures import sweep_figure
from rmmrap_kit.study.runs import Bench

MAX_POINTS = 10_000
_NUMBER = r"\s*([-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}:{_NUMBER}([^:,]*)")
_COLUMNS = (
    *("status", "designs", "cheapest_cost", "cheapest_availability", "cheapest_unavailability"),
    *("cheapest_design", "best_cost", "best_unavailability", "note"),
)


def parse_variations(texts: Sequence[str]) -> dict[str, list[Any]]:
    """The values of each key, from KEY=A,B,C or KEY=START:STOP:STEP, which may end in a unit."""
    variations: dict[str, list[Any]] = {}
    for given in texts:
        key, _, values = (part.strip() for part in given.partition("="))
        if not (key and values) or key in variations:
            remedy = "write KEY=A,B,C or KEY=START:STOP:STEP, once per key"
            raise InputError(Fault(f"--vary {given}", "needs a new key and its values", remedy))
        if span := _RANGE.fullmatch(values):
            start, stop, step = map(Decimal, span.groups()[:3])
            variations[key] = _range(given, start, stop, step, span[4].strip())
        elif isinstance(listed := parse_value(f"[{values}]"), list) and listed:
            variations[key] = listed
        else:
            variations[key] = [parse_value(value) for value in values.split(",")]
    if (points := math.prod(map(len, variations.values()))) > MAX_POINTS:
        raise InputError(
            Fault("--vary", f"makes {points:,} points", f"the limit is {MAX_POINTS:,}")
        )
    return variations


def _range(given: str, start: Decimal, stop: Decimal, step: Decimal, unit: str) -> list[Any]:
    if not step or not 0 <= (stop - start) / step < MAX_POINTS:
        remedy = f"choose a STEP that leads from START to STOP in under {MAX_POINTS:,} steps"
        raise InputError(Fault(f"--vary {given}", "is no usable range", remedy))
    numbers = [tidy(float(start + n * step)) for n in range(int((stop - start) / step) + 1)]
    return [f"{number} {unit}" for number in numbers] if unit else numbers


class Sweep:
    """A run for every combination of the values, all checked before any is run."""

    def __init__(
        self,
        bench: Bench,
        path: Path,
        variations: Mapping[str, list[Any]],
        overrides: Mapping[str, Any],
    ) -> None:
        self.keys = list(variations)
        short = [".".join(key.split(".")[-2:]) for key in self.keys]
        self.titles = dict(zip(self.keys, self.keys if repeated(short) else short, strict=True))
        for key in set(self.keys) & set(overrides):
            raise InputError(Fault(key, "is both set and varied", "leave out one of the two"))
        self.points = [
            dict(zip(self.keys, values, strict=True)) for values in product(*variations.values())
        ]
        specs, faults = [], list[Fault]()
        for point in self.points:
            try:
                specs.append(load_spec(path, {**overrides, **point}, plugins=bench.plugins))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)
        self.targeted = any(spec.limits.availability is not None for spec in specs)
        seeds = [1 if spec.optimizer.seed is None else spec.optimizer.seed for spec in specs]
        self.outcomes = bench.run(list(map(bench.task, specs, seeds)))
        self.rows = [
            point | _row(outcome) for point, outcome in zip(self.points, self.outcomes, strict=True)
        ]

    @property
    def failures(self) -> list[str]:
        """A line per run that failed."""
        return [
            f"{', '.join(f'{key} = {row[key]}' for key in self.keys)}: {row['note']}"
            for row in self.rows
            if row["status"] == "failed"
        ]

    def files(self, folder: Path, suffix: str) -> dict[Path, str | bytes]:
        """A table with a row per point, one with a row per design, and the figure."""
        fronts = [() if isinstance(outcome, str) else outcome.front for outcome in self.outcomes]
        designs = (
            [*point.values(), d.cost, d.weight, d.availability, d.unavailability, text.describe(d)]
            for point, front in zip(self.points, fronts, strict=True)
            for d in front
        )
        header = [*self.keys, "cost", "weight", "availability", "unavailability", "design"]
        drawn = [np.c_[f.unavailability, f.cost] if f else np.zeros((0, 2)) for f in fronts]
        return {
            folder / "sweep.csv": table_csv(self.rows),
            folder / "fronts.csv": csv_text(header, designs),
            **images(
                {"sweep": sweep_figure(self.rows, drawn, self.titles, self.targeted)},
                folder,
                suffix,
            ),
        }

    def summary(self) -> Iterator[RenderableType]:
        """Per point, the cheapest design that meets the limits."""

        def cells(row: Row) -> list[Any]:
            cheapest = ["-", "-", row["status"]]
            if row["designs"]:
                design = row["cheapest_design"] + (
                    "" if row["status"] == "optimal" else " (not proven)"
                )
                availability = format_availability(row["cheapest_unavailability"])
                cheapest = [text.amount(row["cheapest_cost"]), availability, design]
            return [*(row[key] for key in self.keys), *cheapest]

        header = [*self.titles.values(), "least cost", "availability", "cheapest design"]
        yield table(header, map(cells, self.rows), words=[-1])


def _row(outcome: Result | str) -> Row:
    row: Row = dict.fromkeys(_COLUMNS)
    if isinstance(outcome, str):
        return row | {"status": "failed", "note": outcome}
    row |= {
        "status": outcome.status,
        "designs": len(outcome.front),
        "note": " ".join(outcome.notes),
    }
    if front := outcome.front:
        cheapest, best = front.cheapest, front.most_available
        row |= {
            "cheapest_cost": cheapest.cost,
            "cheapest_availability": cheapest.availability,
            "cheapest_unavailability": cheapest.unavailability,
            "cheapest_design": text.describe(cheapest),
            "best_cost": best.cost,
            "best_unavailability": best.unavailability,
        }
    return row

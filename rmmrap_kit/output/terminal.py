"""Summaries for the terminal. Everything is passed as plain `Text`, so names are never markup."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from rmmrap_kit.engine.evaluate import Evaluation, LimitCheck
from rmmrap_kit.engine.result import Design, Result
from rmmrap_kit.errors import InputError
from rmmrap_kit.host.registry import Registry
from rmmrap_kit.output import inputs, text
from rmmrap_kit.output.key_designs import KeyDesigns
from rmmrap_kit.spec.quantities import format_availability
from rmmrap_kit.spec.schema import Spec

_ROWS = 20
_DESIGN_LENGTH = 260


def table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], words: Sequence[int] = (0,)
) -> Table:
    """A plain table. The columns numbered in `words` may wrap; the others hold figures."""
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for column, name in enumerate(header):
        wraps = column in words or column - len(header) in words
        grid.add_column(
            Text(name), justify="left" if wraps else "right", no_wrap=not wraps, overflow="fold"
        )
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else Text(str(cell)) for cell in row))
    return grid


def heading(result: Result, spec: Spec) -> Iterator[RenderableType]:
    """The name, the kind of answer, and the notes of a run."""
    run = result.run
    if spec.name:
        yield Text(spec.name, style="bold")
    seed = "" if result.status in ("optimal", "infeasible") else f", seed {run['seed']}"
    yield Text(f"{text.verdict(result)} ({run['optimizer']}{seed}, {run['seconds']:.2f} s)")
    yield from map(Text, result.notes)


def front_summary(result: Result, spec: Spec, everything: bool) -> Iterator[RenderableType]:
    """The front, or an even sample of it."""
    if not result.front:
        return
    front, key_designs = result.front, KeyDesigns.of(result.front, spec)
    rows = key_designs.sample(np.arange(len(front)), len(front) if everything else _ROWS)
    resources = text.shown_resources(front, spec)
    columns: list[tuple[str, Sequence[Any]]] = [
        *((name, list(map(text.amount, front.amount(name)[rows]))) for name in resources),
        ("availability", text.availabilities(front.unavailability[rows].tolist())),
        ("downtime/yr", list(map(text.downtime, front.unavailability[rows]))),
    ]
    if key_designs.total_cost is not None:
        columns.append(("total cost", list(map(text.rounded, key_designs.total_cost[rows]))))
    marks = key_designs.marks
    columns.append(("design", [_marked(front[row], marks.get(row), everything) for row in rows]))
    header, cells = zip(*columns, strict=True)
    priced = "" if key_designs.total_cost is None else f" Downtime costs {text.price(spec)}."
    yield Text(f"{text.measure(spec)}.{priced}\n")
    yield table(header, zip(*cells, strict=True), words=(-1,))
    if len(rows) < len(front):
        yield Text(
            f"\n{len(rows)} of {len(front):,} shown: --all lists them, --out DIR saves them."
        )


def _marked(design: Design, mark: str | None, whole: bool) -> Text:
    words = text.describe(design)
    if len(words) > _DESIGN_LENGTH and not whole:
        words = words[:_DESIGN_LENGTH].rsplit("; ", 1)[0] + "; …"
    return Text.assemble((f"[{mark}] " if mark else "", "bold"), words)


def choice(evaluation: Evaluation, spec: Spec, targeted: bool) -> Iterator[RenderableType]:
    """The one design that a target, or else a budget, asks for."""
    if targeted:
        yield Text(f"\nThe cheapest with an availability of at least {spec.limits.availability}:")
    else:
        yield Text(f"\nThe most available at a cost of at most {spec.limits.cost}:")
    yield from explanation(evaluation, spec)


def explanation(evaluation: Evaluation, spec: Spec) -> Iterator[RenderableType]:
    """One design in full, subsystem by subsystem."""
    used = {"cost": evaluation.cost, "weight": evaluation.weight, **evaluation.resources}
    yield Text(
        f"{text.measure(spec)}: {format_availability(evaluation.unavailability, 4)}"
        f" (unavailability {evaluation.unavailability:.4g},"
        f" downtime {text.downtime(evaluation.unavailability)} per year)",
        style="bold",
    )
    amounts = ", ".join(f"{name} {text.amount(value)}" for name, value in used.items())
    if evaluation.total_cost is not None:
        amounts += f"; {text.rounded(evaluation.total_cost)} with downtime at {text.price(spec)}"
    yield Text(f"{amounts}\n")
    header = ("subsystem", "units", "redundancy", "availability", "Birnbaum", "downtime share")
    rows = (
        (
            *(name, text.units(evaluation.units[name]), evaluation.redundancy[name]),
            *(format_availability(own.unavailability), f"{own.importance:.6g}", f"{own.share:.1%}"),
        )
        for name, own in evaluation.subsystems.items()
    )
    yield table(header, rows, words=(0, 1, 2))
    if evaluation.limits:
        yield Text("")
        checks = (_limit(check, evaluation) for check in evaluation.limits)
        yield table(("limit", "set at", "this design", ""), checks, words=(0, 3))
    if addition := evaluation.best_addition:
        yield Text(
            f"\nBest unit to add: {addition.component} in {addition.subsystem}. For"
            f" {text.amount(addition.cost)} more, downtime falls to"
            f" {text.downtime(addition.unavailability)} per year"
            + ("." if addition.within_limits else ", but the design then breaks a limit.")
        )
    else:
        yield Text("\nNo single unit added within max_units would raise the availability.")


def _limit(check: LimitCheck, design: Design) -> tuple[str, str, str, Text]:
    value = text.amount(check.value)
    if check.key == "limits.availability":
        value = text.availabilities([design.unavailability, float(f"{1 - check.limit:.9g}")])[0]
    verdict = Text("met") if check.met else Text("NOT MET", style="bold red")
    return check.key, text.amount(check.limit), value, verdict


def reading(spec: Spec) -> Iterator[RenderableType]:
    """The spec as it was understood: each subsystem's rules, and the parts to choose from."""
    for place in spec.subsystem:
        yield Text.assemble((place.name, "bold"), f": {inputs.rules(place)}")
        for part in place.component:
            behaviour = inputs.behaviour(part, spec.time_unit)
            yield Text(f"  {part.name}: cost {text.amount(part.amount('cost'))}; {behaviour}")


def plugin_list(registry: Registry, kinds: Sequence[str]) -> Iterator[RenderableType]:
    """The plugins by kind, the names that clash, and the providers that failed."""
    entries = [entry for kind in kinds for entry in registry.entries(kind)]
    rows = ((e.plugin.kind, e.plugin.name, e.provider.name, e.plugin.summary) for e in entries)
    grid = table(("kind", "name", "from", "summary"), rows, words=range(4))
    for column in grid.columns[:3]:
        column.no_wrap = True
    yield grid
    for kind, name in dict.fromkeys((entry.plugin.kind, entry.plugin.name) for entry in entries):
        try:
            registry.find(kind, name)
        except InputError as clash:
            yield Text(f"\nName clash: {clash}", style="yellow")
    for provider in registry.providers:
        if provider.failure:
            yield Text(f"\n{provider.name} did not load: {provider.failure}", style="red")

"""The figures of studies."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from rmmrap_kit.engine.result import Result
from rmmrap_kit.model.arrays import Floats
from rmmrap_kit.output.charts import BLUE, GREY, Sheet, category, linear_x, log_axis
from rmmrap_kit.output.drawing import Figure
from rmmrap_kit.output.facts import Facts, heading
from rmmrap_kit.output.key_designs import plotted
from rmmrap_kit.output.text import capital
from rmmrap_kit.spec.goals import objective_names
from rmmrap_kit.spec.schema import Spec
from rmmrap_kit.study.compare import Contest, Row
from rmmrap_kit.study.scaling import Yardstick, points
from rmmrap_kit.study.statistics import grouped

_MAX_PANELS = 12
_MAX_POINTS = 3000


def _axes(spec: Spec) -> tuple[str, str]:
    """The titles of the money and of the unavailability."""
    facts = Facts(spec, ())
    return capital(facts.labelled(heading(facts.spend))), facts.measure.bare_axis


def _front_rows(fronts: Mapping[str, Floats]) -> list[Row]:
    """Points of (unavailability, cost) by series, thinned evenly where they are very many."""
    floor = plotted(np.concatenate([[0], *(front[:, 0] for front in fronts.values())]))[0]
    return [
        {"series": category(name), "cost": cost, "down": max(down, float(floor))}
        for name, front in fronts.items()
        for down, cost in front[:: 1 + len(front) // _MAX_POINTS, :2].tolist()
    ]


def _fronts_panel(sheet: Sheet, contest: Contest, yardstick: Yardstick) -> Any:
    fronts: dict[str, Floats] = {}
    for trial in contest.trials:
        if isinstance(trial.outcome, Result):
            fronts.setdefault(trial.setup, points(trial.outcome.front, contest.case.spec))
    rows, reference = _front_rows(fronts), _front_rows({"reference": yardstick.reference})
    money, down = _axes(contest.case.spec)
    y = log_axis("down", down, [row["down"] for row in rows + reference])
    behind = sheet.chart(reference).mark_line(color=GREY, interpolate="step-after", strokeWidth=1)
    if len(contest.case.spec.objectives) > 2:
        behind = behind.mark_circle(color=GREY, size=6)
    legend = alt.Legend(orient="bottom", title=None)
    series = alt.Scale(domain=list(map(category, contest.case.setups)))
    runs = (
        sheet.chart(rows)
        .mark_point(size=34, strokeWidth=1.3, opacity=0.85)
        .encode(
            alt.Color("series:N", legend=legend, scale=series),
            alt.Shape("series:N", legend=legend, scale=series),
        )
    )
    subtitle = f"The first run of each set-up. Grey: the reference set ({yardstick.kind})."
    panel = alt.layer(*(layer.encode(linear_x("cost", money), y) for layer in (behind, runs)))
    return panel.properties(
        width=440, height=300, title=alt.Title(contest.case.name, subtitle=subtitle)
    )


def fronts_figure(contests: Sequence[tuple[Contest, Yardstick]]) -> Figure:
    """Per spec, each set-up's front over the reference set (the paper's Figures 4 to 6)."""
    sheet = Sheet()
    panels = [_fronts_panel(sheet, *pair) for pair in contests[:_MAX_PANELS]]
    return sheet.figure(alt.concat(*panels, columns=2, spacing=30))


def metrics_figure(rows: Sequence[Row], names: Sequence[str]) -> Figure:
    """Per measure, every run as a dot and each set-up's median as a bar."""
    sheet, panels = Sheet(), []
    setups = list(map(category, grouped(rows, "setup")))
    for name in names:
        runs = [{"setup": category(row["setup"]), "value": row[name]} for row in rows]
        chart = sheet.chart(run for run in runs if run["value"] is not None)
        y = alt.Y("setup:N", title=None, scale=alt.Scale(domain=setups))
        colour = alt.Color("setup:N", legend=None, scale=alt.Scale(domain=setups))
        x = linear_x("value", "").axis(tickCount=5)
        dots = chart.mark_circle(size=45, opacity=0.45).encode(x, y, colour)
        medians = chart.mark_tick(color="black", thickness=2).encode(x.aggregate("median"), y)
        panels.append((dots + medians).properties(width=300, height=28 * len(setups), title=name))
    return sheet.figure(alt.concat(*panels, columns=2, spacing=24))


def sweep_figure(
    rows: Sequence[Row],
    fronts: Sequence[Floats],
    titles: Mapping[str, str],
    picked: tuple[str, str],
    spec: Spec,
) -> Figure:
    """Every front, and beside them along the first key the design `picked`: its key and title."""
    (pick, title), (money, down) = picked, _axes(spec)
    sheet, keys, names = Sheet(), list(titles), list(titles.values())
    labels = [", ".join(str(row[key]) for key in keys) for row in rows]
    drawn = _front_rows(dict(zip(labels, fronts, strict=True)))
    shades = alt.Scale(scheme=alt.SchemeParams("viridis", extent=[0, 0.9]))
    lines = (
        sheet.chart(drawn)
        .mark_line(interpolate="step-after", point=len(drawn) < 400)
        .encode(
            linear_x("cost", money),
            log_axis("down", down, [row["down"] for row in drawn]),
            alt.Color("series:O", sort=list(map(category, labels)), title=names, scale=shades),
        )
    )
    shown = "unavailability" if pick == "best" else objective_names(spec)[0]
    costs: list[Row] = [
        {
            "first": category(row[keys[0]]),
            "others": category(", ".join(str(row[key]) for key in keys[1:])),
            "value": row.get(f"{pick}_{shown}"),
        }
        for row in rows
    ]
    y = alt.Y("value:Q", title=money).scale(zero=False, padding=12)
    if pick == "best":
        costs = [row for row in costs if row["value"]]
        y = log_axis("value", down, [max(row["value"], 1e-290) for row in costs])
    colour = alt.Color("others:N", title=names[1:], sort=None) if keys[1:] else alt.value(BLUE)
    cheapest = (
        sheet.chart(costs)
        .mark_line(point=True)
        .encode(
            alt.X("first:O", title=names[0], sort=None, axis=alt.Axis(labelAngle=0)),
            y,
            color=colour,
        )
    )
    panels = (
        lines.properties(width=460, height=320, title="The front"),
        cheapest.properties(width=340, height=320, title=title),
    )
    return sheet.figure(alt.hconcat(*panels, spacing=30).resolve_scale(color="independent"))

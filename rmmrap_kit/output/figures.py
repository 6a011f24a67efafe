"""The figures of one result."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from rmmrap_kit.engine.result import Design, Front
from rmmrap_kit.output import text
from rmmrap_kit.output.charts import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    RED,
    Sheet,
    category,
    linear_x,
    log_axis,
)
from rmmrap_kit.output.drawing import Figure
from rmmrap_kit.output.key_designs import KeyDesigns, plotted
from rmmrap_kit.output.timeline import Timeline
from rmmrap_kit.spec.goals import max_unavailability
from rmmrap_kit.spec.quantities import HOURS_PER_YEAR
from rmmrap_kit.spec.schema import Spec

MAX_PANELS = 15
DOWNTIME = "Downtime (hours per year)"
_WIDTH = 880


def front_figure(front: Front, spec: Spec, key_designs: KeyDesigns) -> Figure:
    """Cost against downtime, with the limits and the marks. Colour is a third objective."""
    sheet, hours = Sheet(), (plotted(front.unavailability) * HOURS_PER_YEAR).tolist()
    third = next((name for name in spec.objectives if name not in ("availability", "cost")), None)
    columns = zip(front.cost.tolist(), hours, front.amount(third or "cost").tolist(), strict=True)
    rows = [{"row": n, "cost": c, "hours": h, "third": t} for n, (c, h, t) in enumerate(columns)]
    allowed = max_unavailability(spec) * HOURS_PER_YEAR
    # A limit far from the front would squeeze it into a corner.
    show_target = bool(spec.limits.availability) and 0 < allowed < 1000 * max(hours)
    x, y = linear_x("cost", "Cost"), log_axis("hours", DOWNTIME, hours + [allowed] * show_target)

    shade = alt.Color("third:Q", title=third, scale=alt.Scale(scheme="viridis"))
    size = 60 if len(rows) < 150 else 26 if len(rows) < 1500 else 10
    steps, designs = (
        sheet.chart(rows[row] for row in key_designs.ladder),
        sheet.chart(rows, "designs"),
    )
    ring = sheet.chart([rows[0] | {"shown": 0}], "selected")  # the report's script moves it
    layers = [
        steps.mark_line(interpolate="step-after", color=BLUE, opacity=0.35, strokeWidth=1.5),
        designs.mark_circle(size=size, opacity=0.9, aria=False).encode(
            color=shade if third else alt.value(BLUE)
        ),
        ring.mark_point(size=420, color=INK, strokeWidth=1.5).encode(
            opacity=alt.Opacity("shown:Q", scale=None)
        ),
    ]
    for row, name in key_designs.marks.items():
        mark, colour = sheet.chart([rows[row]]), ORANGE if name == "knee" else GREEN
        along = (rows[row]["cost"] - rows[0]["cost"]) / (np.ptp(front.cost) or 1)
        place: Any = {"dx": 12, "dy": -16, "align": "left"}
        if along > (0.06 if name == "knee" else 0.8):
            place = {"dx": -12, "dy": 14, "align": "right"}
        layers += [
            mark.mark_point(size=190, color=colour, strokeWidth=2.5, opacity=1, shape="diamond"),
            mark.mark_text(text=name, color=colour, fontSize=12, fontWeight=600, **place),
        ]
    layers = [layer.encode(x, y) for layer in layers]
    if show_target:
        limit = sheet.chart([{"hours": allowed}]).encode(y)
        layers += _limit(
            limit, f"availability limit {spec.limits.availability}", x=_WIDTH - 30, dy=9
        )
    if spec.limits.cost is not None and spec.limits.cost <= 2 * front.cost.max():
        limit = sheet.chart([{"cost": spec.limits.cost}]).encode(x)
        layers += _limit(
            limit, f"cost limit {text.amount(spec.limits.cost)}", y=60, dy=-8, angle=270
        )
    return sheet.figure(alt.layer(*layers).properties(width=_WIDTH, height=400))


def _limit(chart: alt.Chart, label: str, **place: Any) -> list[alt.Chart]:
    words = chart.mark_text(text=label, color=RED, align="right", **place)
    return [chart.mark_rule(color=RED, strokeDash=[5, 4]), words]


def component_figure(timeline: Timeline, spec: Spec) -> Figure:
    """A panel per subsystem, with a line per type."""
    sheet, (unit, times), panels = Sheet(), timeline.axis, []
    for index, place in enumerate(spec.subsystem[:MAX_PANELS]):
        rows = (
            {"time": time, "availability": value, "type": category(name)}
            for name, curve in timeline.components(index).items()
            for time, value in zip(times.tolist(), curve.tolist(), strict=True)
        )
        legend = alt.Legend(orient="bottom", columns=2, labelLimit=100, symbolLimit=12, offset=4)
        panel = (
            sheet.chart(rows)
            .mark_line(strokeWidth=1.8)
            .encode(
                alt.X("time:Q", title=f"Time ({unit})", axis=alt.Axis(tickCount=5)).scale(
                    nice=False
                ),
                alt.Y("availability:Q", title=None, axis=alt.Axis(tickCount=5)).scale(
                    zero=False, domainMax=1
                ),
                alt.Color("type:N", title=None, sort=None, legend=legend),
            )
        )
        panels.append(
            panel.properties(width=256, height=140, title=alt.Title(place.name, limit=260))
        )
    return sheet.figure(
        alt.concat(*panels, columns=3, spacing=26).resolve_scale(color="independent")
    )


def design_figure(timeline: Timeline, design: Design) -> Figure:
    """One design's availability over time."""
    sheet, (unit, times) = Sheet(), timeline.axis
    pairs = zip(times.tolist(), timeline.unavailability(design).tolist(), strict=True)
    rows = [{"time": time, "down": down} for time, down in pairs]
    # Plotted as unavailability, downward, which keeps the digits that 1 - u would lose.
    digits = int(2 - np.floor(np.log10(max(row["down"] for row in rows) or 1)))
    label = f"format(1 - datum.value, '.{digits}~f')"
    if digits > 11:
        label = "datum.value ? '1 - ' + format(datum.value, '.2~e') : '1'"
    chart = (
        sheet.chart(rows)
        .mark_line(color=BLUE, strokeWidth=2)
        .encode(
            alt.X("time:Q", title=f"Time from new ({unit})", axis=alt.Axis(tickCount=8)).scale(
                nice=False
            ),
            alt.Y("down:Q", title="Availability")
            .scale(reverse=True)
            .axis(labelExpr=label, tickCount=5),
        )
    )
    return sheet.figure(chart.properties(width=_WIDTH - 30, height=200))


def convergence_figure(history: Sequence[Mapping[str, float]]) -> Figure:
    """A panel for each figure that the search recorded, against the first: the generation."""
    titles = {
        "designs": "Designs on the front",
        "unavailability": "Least unavailability",
        "cost": "Least cost",
    }
    sheet, (step, *names), panels = Sheet(), dict.fromkeys(k for row in history for k in row), []
    for name in names:
        rows = [
            {"step": row[step], "value": row[name]} for row in history if {step, name} <= set(row)
        ]
        y = alt.Y("value:Q", title="", axis=alt.Axis(tickCount=5)).scale(zero=False)
        if name == "unavailability" and min(values := [row["value"] for row in rows]) > 0:
            y = log_axis("value", "", values)
        line = sheet.chart(rows).mark_line(
            color=BLUE, interpolate="step-after", point=len(rows) < 3
        )
        x = alt.X("step:Q", title=step.capitalize(), axis=alt.Axis(tickCount=5, tickMinStep=1))
        panels.append(
            line.encode(x, y).properties(width=256, height=150, title=titles.get(name, name))
        )
    return sheet.figure(alt.concat(*panels, columns=3, spacing=26))

"""Gathering what the report shows, and filling in its template."""

import base64
import contextlib
import re
from collections.abc import Iterator
from importlib import resources
from typing import Any

import jinja2
import numpy as np
from numpy.typing import NDArray

from rmmrap_kit.build.builder import Builder
from rmmrap_kit.engine.evaluate import attribute
from rmmrap_kit.engine.result import Result
from rmmrap_kit.errors import InputError
from rmmrap_kit.host.choices import PluginMaker
from rmmrap_kit.host.providers import PluginFiles
from rmmrap_kit.host.registry import load_registry
from rmmrap_kit.model.budget import OverBudget, budget
from rmmrap_kit.output import figures, inputs, text
from rmmrap_kit.output.drawing import DrawingError, Figure, scripts
from rmmrap_kit.output.key_designs import KeyDesigns
from rmmrap_kit.output.report.diagram import lay_out
from rmmrap_kit.output.results import spec_of
from rmmrap_kit.output.timeline import Timeline
from rmmrap_kit.spec.quantities import HOURS_PER_YEAR, format_availability

FIGURES = ("front", "components", "knee", "convergence")
_STEPS = 25
_SECONDS = 30  # for each part that is computed anew


class Report:
    """A result's report. Parts that need a missing plugin or too long are left out, with a note."""

    def __init__(self, result: Result, plugins: PluginFiles = ()) -> None:
        self.result, self.front, self.spec = result, result.front, spec_of(result)
        self.registry = load_registry(plugins)
        self.key_designs = KeyDesigns.of(self.front, self.spec) if self.front else None
        self.omissions: list[str] = []
        self.figures: dict[str, Figure] = dict(self._figures())

    @contextlib.contextmanager
    def _optional(self, what: str) -> Iterator[None]:
        try:
            with budget(_SECONDS):
                yield
        except (InputError, OverBudget, DrawingError) as reason:
            self.omissions.append(f"{what} left out: {reason}")

    def _figures(self) -> Iterator[tuple[str, Figure]]:
        if self.key_designs:
            yield "front", figures.front_figure(self.front, self.spec, self.key_designs)
        with self._optional("Availability over time is"):
            if timeline := Timeline.of(self.spec, self.registry):
                yield "components", figures.component_figure(timeline, self.spec)
                if self.key_designs:
                    yield (
                        "knee",
                        figures.design_figure(timeline, self.front[self.key_designs.knee or 0]),
                    )
        if len({name for row in self.result.history for name in row}) > 1:
            yield "convergence", figures.convergence_figure(self.result.history)

    def html(self) -> str:
        """The whole page."""
        folder = resources.files(__package__)
        environment = jinja2.Environment(
            autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
        template = environment.from_string(folder.joinpath("report.html").read_text("utf-8"))
        vega = ""
        with self._optional("The charts are"):
            # Inside a script element these two would end it, or start a comment.
            vega = re.sub(r"<(?=/script|!--)", r"\\x3c", scripts(), flags=re.I)
        return template.render(
            data={
                "figures": self.figures if vega else {},
                **(self._designs(self.key_designs) if self.key_designs else {}),
            },
            report=self,
            result=self.result,
            spec=self.spec,
            steps=list(self._steps(self.key_designs)) if self.key_designs else [],
            text=text,
            inputs=inputs,
            panels=figures.MAX_PANELS,
            availability=format_availability,
            assets={
                name: folder.joinpath(f"report.{name}").read_text("utf-8") for name in ("css", "js")
            },
            vega=vega,
        )

    def _steps(self, key_designs: KeyDesigns) -> Iterator[dict[str, Any]]:
        """A sample of the front, each design with what it buys over the one before."""
        rows, front = key_designs.sample(key_designs.ladder, _STEPS), self.front
        spelled = text.availabilities(front.unavailability[rows].tolist())
        for before, row, availability in zip([None, *rows], rows, spelled, strict=False):
            step = {"row": row, "design": front[row], "availability": availability, "extra": None}
            if before is not None:
                extra = float(f"{front.cost[row] - front.cost[before]:.12g}")
                saved = (front.unavailability[before] - front.unavailability[row]) * HOURS_PER_YEAR
                step |= {"extra": extra, "saved": saved, "price": extra / max(saved, 1e-200)}
            yield step

    def _designs(self, key_designs: KeyDesigns) -> dict[str, Any]:
        """Every design, by columns, for the page's script."""
        spec, front, total = self.spec, self.front, key_designs.total_cost
        shown = text.shown_resources(front, spec)
        data = {
            "resources": shown,
            "amounts": [front.amount(name).tolist() for name in shown],
            "unavailability": front.unavailability.tolist(),
            "total": None if total is None else total.tolist(),
            "genes": _packed(front._genes.astype(np.uint8)),
            "ladder": key_designs.ladder.tolist(),
            "marks": list(key_designs.marks.items()),
            "first": next(
                row for row in (key_designs.least_total, key_designs.knee, 0) if row is not None
            ),
            "diagram": lay_out(spec),
            "subsystems": [
                {
                    "name": place.name,
                    "rule": "outputs add"
                    if place.combine == "sum"
                    else f"{place.required} needed" * (place.required > 1),
                    "required": place.required,
                    "types": [
                        [p.name, [p.amount(name) for name in shown]] for p in place.component
                    ],
                    "strategies": [
                        [c.label or c.name, [c.amount(name) for name in shown], c.name]
                        for c in place.redundancy
                    ],
                }
                for place in spec.subsystem
            ],
        }
        with self._optional("The subsystems' shares of the downtime are"):
            problem = Builder(spec, PluginMaker(self.registry)).problem()
            data["shares"] = _packed(attribute(problem, front._genes)[2].T.astype("<f4"))
        return data


def _packed(values: NDArray[Any]) -> str:
    return base64.b64encode(values.tobytes()).decode()

"""Availability over time, of single components (the paper's Figure 3) and of one design."""

from dataclasses import dataclass

import numpy as np

from rmmrap_kit.build.builder import Builder
from rmmrap_kit.engine.designs import read_design
from rmmrap_kit.engine.result import Design
from rmmrap_kit.host.choices import PluginMaker
from rmmrap_kit.host.registry import Registry
from rmmrap_kit.model.arrays import Floats
from rmmrap_kit.model.demand import ANY_OUTPUT
from rmmrap_kit.spec.quantities import HOURS
from rmmrap_kit.spec.schema import Spec

_POINTS = 41


@dataclass(frozen=True, eq=False)
class Timeline:
    """Times from new, up to the spec's own."""

    builder: Builder
    hours: Floats

    @classmethod
    def of(cls, spec: Spec, registry: Registry) -> "Timeline | None":
        """None in the steady state, and if nothing in the spec changes with time."""
        stated = Builder(spec, PluginMaker(registry))
        parts = (part for place in stated.places for part in place.subsystem.components)
        if not (
            0 < (span := stated.times.horizon) < np.inf and any(part.rates.any() for part in parts)
        ):
            return None
        # Closer at the start, where repairs of hours shape a span of years.
        return cls(stated, span * np.linspace(0, 1, _POINTS) ** 2)

    @property
    def axis(self) -> tuple[str, Floats]:
        """The unit that suits the span, and the times in it."""
        unit = "years" if self.hours[-1] >= 17_520 else "days" if self.hours[-1] > 240 else "hours"
        unit = "years" if self.builder.spec.time_unit == "year" else unit
        return unit, self.hours / float(HOURS[unit])

    def components(self, index: int) -> dict[str, Floats]:
        """The availability of one running unit of each type in a subsystem.

        Where outputs add, no unit need meet the demand alone, so one is up while it gives any.
        """
        builder, subsystem = self.builder, self.builder.places[index].subsystem
        levels, weights = builder.demands(index), builder.levels.curve.shares
        if subsystem.combine == "sum":
            levels, weights = np.array([ANY_OUTPUT]), np.ones(1)
        conditions = builder.times.conditions(levels, self.hours)
        return {part.name: 1 - weights @ conditions.down(part) for part in subsystem.components}

    def unavailability(self, design: Design) -> Floats:
        """The system's unavailability under a design."""
        return np.asarray(self.builder.curve(read_design(self.builder.spec, design), self.hours)[0])

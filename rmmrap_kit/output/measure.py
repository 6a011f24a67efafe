"""What a spec's unavailability stands for, and so the words in which it is shown."""

from collections.abc import Sequence

from rmmrap_kit.output import text
from rmmrap_kit.spec.quantities import HOURS_PER_YEAR, format_availability
from rmmrap_kit.spec.schema import Spec


class Measure:
    """Availability by time. The other measures differ from it where they say."""

    name = "availability"
    best = "most available"
    loss = "downtime"
    """What the subsystems have shares of."""
    axis = "Downtime (hours per year)"
    negligible = 1 / (3600 * HOURS_PER_YEAR)
    """An unavailability that nobody would pay to lower: a second a year."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec

    @property
    def scale(self) -> float:
        """The loss, in the unit of `axis`, at an unavailability of 1."""
        return HOURS_PER_YEAR

    @property
    def time(self) -> str | None:
        """The time from new that the figure is for; None in the long run."""
        if self.spec.availability.time is None or self.spec.solver.name == "steady-state":
            return None
        return text.spelled(self.spec.availability.time, self.spec.time_unit)

    @property
    def title(self) -> str:
        """The figure in full."""
        if self.time is None:
            return f"Steady-state {self.name}"
        if self.spec.availability.measure == "mean":
            return f"Mean {self.name} over the first {self.time}"
        return f"{text.capital(self.name)} at {self.time} from new"

    @property
    def target(self) -> str | None:
        """The limit on the figure, if the spec has one."""
        least = self.spec.limits.availability
        return None if least is None else f"{self.name} of at least {least}"

    def figure(self, unavailability: float, digits: int = 3) -> str:
        """The figure that `name` names."""
        return format_availability(unavailability, digits)

    def headline(self, unavailability: float) -> str:
        """The figure of a design that is shown by itself, with what it comes to."""
        details = f"unavailability {text.chance(unavailability)}, {self.lost(unavailability)}"
        return f"{self.figure(unavailability, 4)} ({details})"

    def lost(self, unavailability: float) -> str:
        """The loss as a phrase, such as "2 h of downtime a year"."""
        return f"{text.duration(unavailability * self.scale)} of downtime a year"

    def columns(self, unavailability: Sequence[float]) -> dict[str, list[str]]:
        """The figure and its loss, by their headings."""
        return {
            self.name: text.apart(unavailability, self.figure, 2),
            "downtime/yr": [text.duration(value * self.scale) for value in unavailability],
        }


def measure_of(spec: Spec) -> Measure:
    """The measure that a spec asks for."""
    return Measure(spec)

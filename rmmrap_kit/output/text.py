"""Figures and designs in words, for the terminal and the report alike."""

from collections.abc import Iterable, Mapping
from typing import Any

from rmmrap_kit.engine.result import Design, Front, Result
from rmmrap_kit.spec.quantities import HOURS_PER_YEAR, format_availability
from rmmrap_kit.spec.schema import Spec

_TIME_UNITS = (("days", 24, 72), ("h", 1, 1), ("min", 1 / 60, 1 / 60), ("s", 1 / 3600, 0))

_VERDICTS = {
    "optimal": "proven complete",
    "approximate": "not proven: better designs may exist",
    "infeasible": "No design meets the limits. This is proven.",
    "none-found": "No design that meets the limits was found. One may still exist.",
}


def amount(value: float) -> str:
    """A cost or another amount, with every digit that it has."""
    return f"{value:,.15g}"


def rounded(value: float) -> str:
    """A derived figure, to three digits or to a whole number."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else f"{value:.3g}"


def duration(hours: float) -> str:
    """A time in the unit that suits it."""
    name, size = next((name, size) for name, size, least in _TIME_UNITS if abs(hours) >= least)
    return f"{rounded(hours / size)} {name}" if hours else "0"


def downtime(unavailability: float) -> str:
    """The time down per year."""
    return duration(unavailability * HOURS_PER_YEAR)


def availabilities(unavailabilities: Iterable[float]) -> list[str]:
    """Availabilities with digits enough that different ones read differently."""
    values = list(unavailabilities)
    for digits in range(3, 18):
        texts = [format_availability(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def counted(number: int, noun: str) -> str:
    """Such as "1 design" or "1,200 designs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def units(counts: Mapping[str, int]) -> str:
    """One subsystem's units, such as "2×P-100 + P-200"."""
    return " + ".join(name if n == 1 else f"{n}×{name}" for name, n in counts.items()) or "none"


def describe(design: Design) -> str:
    """A whole design on one line. Active redundancy goes without saying."""
    return "; ".join(
        f"{name}: {units(counts)}"
        + ("" if design.redundancy[name] == "active" else f" ({design.redundancy[name]})")
        for name, counts in design.units.items()
    )


def shown_resources(front: Front, spec: Spec) -> list[str]:
    """Cost, and the other resources that some design uses."""
    return [name for name in spec.resources if name == "cost" or front.amount(name).any()]


def verdict(result: Result) -> str:
    """What kind of answer a result is."""
    if not result.front:
        return _VERDICTS[result.status]
    return f"{counted(len(result.front), 'design')} on the front, {_VERDICTS[result.status]}."


def spelled(value: Any, unit: str) -> str:
    """A time or a rate of the spec with its unit, which a bare number leaves out."""
    plural = "s" * (unit in ("day", "year") and value != 1)
    return value if isinstance(value, str) else f"{amount(value)} {unit}{plural}"


def measure(spec: Spec) -> str:
    """Which availability the spec asks for."""
    if spec.availability.time is None or spec.solver.name == "steady-state":
        return "Steady-state availability"
    time = spelled(spec.availability.time, spec.time_unit)
    if spec.availability.measure == "mean":
        return f"Mean availability over the first {time}"
    return f"Availability at {time} from new"


def price(spec: Spec) -> str:
    """What downtime costs, in a spec that says."""
    life = spelled(spec.horizon, spec.time_unit)
    return f"{amount(spec.downtime_cost or 0)} per {spec.time_unit} over {life}"

"""The bill of materials of one subsystem."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rmmrap_kit.decimals import decimal
from rmmrap_kit.output import inputs, text
from rmmrap_kit.output.setups import Setup
from rmmrap_kit.spec.schema import SubsystemSpec


class Line(NamedTuple):
    """A line of the bill. `figures` are the number, the cost of one, and each resource in all.

    `kind` is "bought", "installed", "empty", or "part" for a detail of the lines above.
    """

    kind: str
    item: str
    marking: str
    figures: tuple[str, ...]


def lines(place: SubsystemSpec, setup: Setup, resources: Sequence[str]) -> Iterator[Line]:
    """The units, their parts, the gear and the spares. `resources` start with cost."""
    if not setup.units:
        yield Line("empty", "left out", "", ("",) * (2 + len(resources)))
        return
    types = {part.name: part for part in place.component}
    for name, count in setup.units:
        part = types[name]
        each = [part.amount(resource) for resource in resources]
        if part.installed:
            number, _, _, *others = _figures(part.installed, each)
            yield Line("installed", name, inputs.marking(part), (number, "", "installed", *others))
        if count > part.installed:
            yield Line("bought", name, inputs.marking(part), _figures(count - part.installed, each))
        for piece in part.parts or ():
            cost = text.amount(piece.cost) if piece.cost and count > part.installed else ""
            figures = (f"{piece.quantity:,} each", cost, *[""] * len(resources))
            yield Line("part", piece.name, inputs.marking(piece), figures)
    choice = next(c for c in place.redundancy if (c.label or c.name) == setup.redundancy)
    if any(gear := [choice.amount(resource) for resource in resources]):
        yield Line("bought", f"switch gear, {setup.redundancy}", "", _figures(1, gear))
    if place.spares and setup.spares:
        each = [place.spares.cost, *[0] * (len(resources) - 1)]
        yield Line("bought", "spares on the shelf", "", _figures(setup.spares, each))
    if setup.proof_test:
        tests = f"proof test every {text.interval(setup.proof_test)}"
        yield Line("part", tests, "", ("",) * (2 + len(resources)))


def _figures(number: int, each: Sequence[float]) -> tuple[str, ...]:
    totals = (float(number * decimal(amount)) for amount in each)
    return tuple(map(text.amount, (number, each[0], *totals)))

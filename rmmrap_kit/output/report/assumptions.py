"""What a reader must know to trust the figures, in plain words and true of the spec at hand."""

import re
from collections.abc import Iterator

from rmmrap_kit.output import text
from rmmrap_kit.output.facts import heading
from rmmrap_kit.output.measure import measure_of
from rmmrap_kit.spec.components import is_fixed
from rmmrap_kit.spec.schema import Spec, SubsystemSpec
from rmmrap_kit.spec.tables import join

_SPEC_FILE = re.compile(r"^.*?\.(?:toml|json): ")
_FOLDER = re.compile(r"^\S*[/\\](?=[^/\\:]+: )")


def assumptions(spec: Spec) -> Iterator[tuple[str, str]]:
    """Sentences under their headings. A heading with nothing to say is left out."""
    topics = {
        "Measure": _measure,
        "Demand": _demand,
        "Limits": _limits,
        "Failures": _failures,
        "Repairs": _repairs,
        "Money": _money,
    }
    for name, topic in topics.items():
        if words := " ".join(topic(spec)):
            yield name, words


def _measure(spec: Spec) -> Iterator[str]:
    measure = measure_of(spec)
    yield f"{measure.title}: the share of the time that the system is up."
    if measure.time and spec.availability.measure == "point":
        yield "Yearly figures are the rates at that moment."


def _demand(spec: Spec) -> Iterator[str]:
    if len(levels := spec.demand_levels) > 1:
        span = f"from {text.roughly(min(levels), 6)} to {text.roughly(max(levels), 6)}"
        yield f"It varies {span}, over {len(levels):,} levels that count by how long they last."
    elif levels:
        yield f"The system is up while it gives at least {text.amount(levels[0])}."
    elif any(place.demand is None for place in spec.subsystem):
        yield "None is set for the system, so a unit is up while it gives any output."
    if own := [place for place in spec.subsystem if place.demand is not None]:
        yield f"A demand of their own holds for {_names(own, spec)}."


def _limits(spec: Spec) -> Iterator[str]:
    limits = [f"{heading(n)} of at most {text.amount(v)}" for n, v in spec.limits.resources.items()]
    if limits := [*filter(None, [measure_of(spec).target]), *limits]:
        yield f"{text.capital(text.listed(limits, len(limits)))}."
    yield "Only the types and the numbers of units listed below are considered."


def _failures(spec: Spec) -> Iterator[str]:
    parts = [part for place in spec.subsystem for part in place.component]
    if not all(map(is_fixed, parts)):
        yield "Units fail at constant rates, and go on wearing while the system is down."
    if any(map(is_fixed, parts)):
        yield "A unit with a fixed availability is taken at that figure at all times."
    yield "Units fail independently: no common cause takes several at once."


def _repairs(spec: Spec) -> Iterator[str]:
    if crewed := [place for place in spec.subsystem if place.crews]:
        yield f"Failed units wait for a crew in {_names(crewed, spec)}."
        yield "No crew serves two subsystems."
    else:
        yield "No repair waits for a crew."
    yield "Repair times include any wait for parts."
    yield "Planned outages are left out."


def _money(spec: Spec) -> Iterator[str]:
    if any(place.installed for place in spec.subsystem):
        yield "Installed units cost nothing."
    if spec.downtime_price is not None:
        yield f"The total cost adds downtime at {text.price(spec)}, not discounted."


def _names(places: list[SubsystemSpec], spec: Spec) -> str:
    if len(places) == len(spec.subsystem) > 1:
        return "every subsystem"
    return text.listed(place.name for place in places)


def caution(warning: str, spec: Spec) -> str:
    """A warning for the reader: what it is about and what is odd, with no path, key or remedy."""
    words = _FOLDER.sub("", _SPEC_FILE.sub("", warning))
    subjects = {}
    for place in spec.subsystem:
        subjects[key := join("subsystem", place.name)] = place.name
        subjects |= {
            join(key, "component", part.name): f"{part.name} in {place.name}"
            for part in place.component
        }
    known = (key for key in subjects if words.startswith((f"{key}: ", f"{key}.")))
    subject = subjects.get(key := max(known, key=len, default=""))
    rest, _, cause = words.removeprefix(key).partition(": ")
    about = filter(None, (subject, re.sub(r"[._]", " ", rest).strip() if " " not in rest else rest))
    return f"{', '.join(about)}: {cause.partition('; ')[0]}."

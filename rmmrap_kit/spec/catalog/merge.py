"""Adding a catalogue's parts to a spec that has not been checked yet."""

import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.spec.catalog.parts import read_catalog


def add_catalog(
    document: dict[str, Any], path: Path, overrides: Iterable[str]
) -> tuple[list[Fault], list[Fault]]:
    """Add the parts in place, with any subsystems that they introduce; give faults and notes."""
    limits, objectives = document.get("limits"), document.get("objectives")
    named = [
        *(limits if isinstance(limits, dict) else ()),
        *(objectives if isinstance(objectives, list) else ()),
        *(key.removeprefix("limits.") for key in overrides if key.startswith("limits.")),
    ]
    try:
        catalog = read_catalog(path, [name for name in named if isinstance(name, str)])
    except InputError as error:
        return list(error.faults), []
    places = document.setdefault("subsystem", [])
    if not isinstance(places, list):  # reported with the spec's other faults
        return [], catalog.notes
    by_name = {str(place.get("name")).strip(): place for place in places if isinstance(place, dict)}
    if faults := [fault.within(str(path)) for fault in near_twins([*by_name, *catalog.parts])]:
        return faults, catalog.notes
    for name, parts in catalog.parts.items():
        if name not in by_name:
            places.append(by_name.setdefault(name, {"name": name}))
        if isinstance(listed := by_name[name].setdefault("component", []), list):
            listed += parts
    return [], catalog.notes


def near_twins(names: Iterable[str]) -> Iterator[Fault]:
    """Names that differ only by a slip would silently add a subsystem in series."""
    first: dict[str, str] = {}
    for name in names:
        plain = "".join(unicodedata.normalize("NFKC", name).casefold().split()).strip(".,;:")
        if (twin := first.setdefault(plain, name)) != name:
            cause = f"{name!r} and {twin!r} differ only in case, spacing or punctuation"
            yield Fault("subsystem", cause, "spell them alike, or tell them apart")

"""Warnings about bare numbers that were probably meant in another unit."""

from collections.abc import Iterator

from rmmrap_kit.errors import Fault
from rmmrap_kit.spec.schema import Spec
from rmmrap_kit.spec.tables import join

Given = tuple[str, object]
"""A key, and its value as it was typed; None if it was not."""

_A_YEAR_OF_WEEKS = 53  # no delivery, test interval or mission is planned in so few hours
_A_LONG_LIFE = 200  # in years; no unit is bought that lasts so few hours


def unit_warnings(spec: Spec) -> Iterator[Fault]:
    """Times too short to be hours, in a spec that has not said that they are; and 1 for 1%."""
    for key, share in _shares(spec):
        if share == 1:
            yield Fault(key, "is 1, which is 100%", 'write "1%", or "100%" if you mean it')
    if "time_unit" in spec.model_fields_set:
        return
    plans, lives = list(_plans(spec)), list(_lives(spec))
    doubtful = [(key, time, _A_YEAR_OF_WEEKS) for key, time in plans]
    # A spec of bare numbers alone may be a textbook's, in no particular unit.
    repairs = (part.mttr for place in spec.subsystem for part in place.component)
    times = [
        *(time for _, time in (*plans, *lives)),
        *repairs,
        spec.horizon,
        spec.availability.time,
    ]
    if any(isinstance(time, str) for time in times):
        doubtful.append(("availability.time", spec.availability.time, _A_YEAR_OF_WEEKS))
        doubtful += [(key, time, _A_LONG_LIFE) for key, time in lives]
    for key, time, bound in doubtful:
        if isinstance(time, int | float) and 0 < time < bound:
            yield Fault(key, f"has no unit, so it is {time:g} h", "give its unit, or set time_unit")


def _shares(spec: Spec) -> Iterator[Given]:
    yield "discount_rate", spec.discount_rate
    for place in spec.subsystem:
        for name in ("common_cause", "common_cause_detected"):
            yield join("subsystem", place.name, name), getattr(place, name)
        for part in place.component:
            key = join("subsystem", place.name, "component", part.name, "start_failure")
            yield key, part.start_failure


def _plans(spec: Spec) -> Iterator[Given]:
    for place in spec.subsystem:
        key = join("subsystem", place.name)
        if place.spares:
            yield join(key, "spares.lead_time"), place.spares.lead_time
        if place.proof_test:
            yield join(key, "proof_test.every"), place.proof_test.every[0]
        for part in place.component:
            if part.maintenance:
                yield join(key, "component", part.name, "maintenance.every"), part.maintenance.every


def _lives(spec: Spec) -> Iterator[Given]:
    for place in spec.subsystem:
        for part in place.component:
            key = join("subsystem", place.name, "component", part.name)
            yield join(key, "mttf"), part.mttf
            for name in ("scale", "median") if part.life else ():
                yield join(key, "life", name), part.life and part.life.options.get(name)

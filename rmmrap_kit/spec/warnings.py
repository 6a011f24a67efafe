"""Warnings about a valid spec: likely mistakes, and keys that have no effect."""

import math
from collections.abc import Iterator

from rmmrap_kit.decimals import ENOUGH
from rmmrap_kit.errors import Fault
from rmmrap_kit.spec.components import has_output, is_fixed
from rmmrap_kit.spec.goals import max_unavailability
from rmmrap_kit.spec.groups import placements
from rmmrap_kit.spec.policy_warnings import policy_warnings
from rmmrap_kit.spec.quantities import HOURS, hours, probability
from rmmrap_kit.spec.schema import ComponentSpec, Spec, SubsystemSpec
from rmmrap_kit.spec.tables import join
from rmmrap_kit.spec.unit_warnings import unit_warnings

_UNLIKELY_TARGET = 0.1


def spec_warnings(spec: Spec, steady: bool) -> Iterator[Fault]:
    """Every such warning. `steady` tells whether the spec's solver gives the steady state."""
    yield from _idle_keys(spec, steady)
    yield from _target_warnings(spec)
    yield from _price_warnings(spec, steady)
    yield from _name_warnings(spec)
    yield from _curve_warnings(spec)
    yield from policy_warnings(spec, steady)
    yield from unit_warnings(spec)
    placed, levels = placements(spec), spec.demand_levels
    for subsystem in spec.subsystem:
        key, placement = join("subsystem", subsystem.name), placed[subsystem.name]
        faced = levels if placement.demand is None else [placement.demand]
        # A part of the demand is of use where outputs add, or where what is served is measured.
        # There, units that do not add are still a slip unless the spec says so.
        graded = spec.availability.basis == "production" and placement.demand is None
        graded &= "combine" in subsystem.model_fields_set or subsystem.most_units == 1
        yield from _demand_warnings(subsystem, [] if placement.pooled or graded else faced, key)
        yield from _gaps(subsystem, key, bool(faced), steady)
        if placement.pooled and subsystem.required > 1:
            cause = "makes it give the output of one unit, and only while that many are up"
            yield Fault(join(key, "required"), cause, 'if its units add, set combine = "sum"')
    yield from _resource_warnings(spec)


def _idle_keys(spec: Spec, steady: bool) -> Iterator[Fault]:
    components = [component for subsystem in spec.subsystem for component in subsystem.component]
    if steady and spec.availability.time is not None:
        cause = f"has no effect under the solver {spec.solver.name}"
        yield Fault("availability.time", cause, "remove it, or use the solver transient")
    elif spec.availability.time is not None and all(map(is_fixed, components)):
        yield Fault("availability.time", "has no effect: every component is fixed", "remove it")
    tested = any(place.proof_test for place in spec.subsystem)
    if steady and spec.availability.measure == "mean" and not tested:
        yield Fault("availability.measure", "has no effect in the steady state", "remove it")
    priced = spec.downtime_cost is not None or any(spec.yearly_costs())
    for key in ("horizon", "discount_rate"):
        if getattr(spec, key) is not None and not priced:
            cause = "has no effect without downtime_cost or a yearly cost"
            yield Fault(key, cause, "add one, or remove it")
    for key in sorted(spec.defaults.model_fields_set):
        if all(getattr(place, key) != getattr(spec.defaults, key) for place in spec.subsystem):
            yield Fault(f"defaults.{key}", "has no effect", "every subsystem sets its own")
    rated = (has_output(part) for s in spec.subsystem if s.demand is None for part in s.component)
    if spec.demand and isinstance(spec.demand, int | float) and not any(rated):
        yield Fault("demand", "has no effect", "give components a capacity to set against it")


def _target_warnings(spec: Spec) -> Iterator[Fault]:
    if 0 < (least := probability(spec.limits.availability or 0)) <= _UNLIKELY_TARGET:
        cause = f"asks only that the system be up {float(100 * least):g}% of the time"
        remedy = f"if that is the unavailability, write unavailability = {float(least)!r}"
        yield Fault("limits.availability", cause, remedy)
    elif spec.limits.target and 1 - _UNLIKELY_TARGET <= max_unavailability(spec) < 1:
        cause = f"lets the system be down {100 * max_unavailability(spec):g}% of the time"
        yield Fault("limits.unavailability", cause, "if that is the availability, name it so")


def _price_warnings(spec: Spec, steady: bool) -> Iterator[Fault]:
    if spec.horizon is None or not (spec.downtime_cost is not None or spec.has_lifecycle_cost):
        return
    life, measured = hours(spec.horizon, spec.time_unit), spec.availability
    if life < HOURS["month"] and not isinstance(spec.horizon, str):
        cause = f"is only {spec.horizon} {spec.time_unit}"
        yield Fault("horizon", cause, f'give its unit, such as "{spec.horizon} years"')
    if spec.downtime_cost is None:
        return
    if spec.spending not in spec.objectives:
        cause = "leave out the yearly costs, so the front may lack the design of least total cost"
        yield Fault("objectives", cause, f'write ["availability", "{spec.spending}"]')
    if not steady and (
        measured.measure != "mean" or hours(measured.time or 0, spec.time_unit) != life
    ):
        cause = "prices an unavailability that is not the mean over the horizon"
        remedy = 'set availability.time to the horizon, and measure = "mean"'
        yield Fault("downtime_cost", cause, remedy)


def _gaps(subsystem: SubsystemSpec, key: str, demanded: bool, steady: bool) -> Iterator[Fault]:
    """What some components of a subsystem state and others leave out may be a gap in the data."""
    parts = subsystem.component
    for part in parts:
        here = join(key, "component", part.name)
        if demanded and not has_output(part) and any(other.capacity for other in parts):
            yield Fault(here, "gives no capacity, so it meets any demand", "state it")
        unrepaired = (part.mttf or part.failure_rate) and not (part.mttr or part.repair_rate)
        told = steady or subsystem.proof_test  # by its chain's warning; or it takes no time
        if unrepaired and not told and any(other.mttr or other.repair_rate for other in parts):
            yield Fault(here, "gives no mttr, so it is never repaired", "state it")
    if not demanded and (subsystem.combine == "sum" or any(part.capacity for part in parts)):
        yield Fault(key, "has capacities but no demand, so any one unit will do", "set demand")


def _name_warnings(spec: Spec) -> Iterator[Fault]:
    first: dict[str, str] = {}
    for name in (subsystem.name for subsystem in spec.subsystem):
        stem = name.casefold().removesuffix("s") if len(name) > 3 else name.casefold()
        if (twin := first.setdefault(stem, name)) != name:
            cause = f"{twin!r} and {name!r} are two subsystems, and both are needed"
            yield Fault("subsystem", cause, "if they are one, spell them alike")


def _curve_warnings(spec: Spec) -> Iterator[Fault]:
    if spec.demand == 0:
        yield Fault("demand", "is 0, which even a failed unit meets", "remove it, or raise it")
    curve = spec.demand if isinstance(spec.demand, list) else []
    if len({isinstance(step.duration, str) for step in curve if step.duration}) > 1:
        cause = f"only some durations have a unit; the others are in {spec.time_unit}"
        yield Fault("demand", cause, "give each its unit")
    rated = any(has_output(part) for place in spec.subsystem for part in place.component)
    if not (rated or isinstance(spec.demand, int | float | None)):
        cause = "no component has a capacity, so each meets every level"
        yield Fault("demand", cause, "state their capacities")


def _demand_warnings(subsystem: SubsystemSpec, levels: list[float], key: str) -> Iterator[Fault]:
    peak, what = max(levels, default=None), "peak demand" if len(levels) > 1 else "demand"
    enough = -math.inf if peak is None else peak * ENOUGH
    for component in subsystem.component:
        here = join(key, "component", component.name)
        if (best := component.best_output) == 0 and peak != 0:
            yield Fault(here, "can never meet the demand: its output is 0", "check its capacity")
        elif subsystem.combine == "max" and best < enough:
            cause = f"can never meet the {what} of {peak:g}: it gives {best:g} at most"
            remedy = 'check its capacity, or set combine = "sum" if units share the load'
            yield Fault(here, cause, remedy)
    if subsystem.combine == "sum" and 0 < (best := _most_output(subsystem)) < enough:
        gives = f"{subsystem.most_units} units give" if subsystem.most_units > 1 else "it gives"
        cause = f"can never meet the {what} of {peak:g}: {gives} {best:g} at most"
        yield Fault(key, cause, "check its capacities, or raise max_units")


def _most_output(subsystem: SubsystemSpec) -> float:
    """What the installed units and the largest that can be bought add up to, when new."""
    total, room = 0.0, subsystem.most_units - subsystem.installed
    for part in sorted(subsystem.component, key=lambda part: -part.best_output):
        bought = room if part.most_units is None else min(room, part.most_units - part.installed)
        total, room = total + (part.installed + bought) * part.best_output, room - bought
    return total


def _stated(component: ComponentSpec) -> set[str]:
    """The resources of which a component says how much it uses."""
    weighed = any("weight" in it.model_fields_set for it in (component, *(component.parts or ())))
    return {*component.resources, *["weight"] * weighed}


def _resource_warnings(spec: Spec) -> Iterator[Fault]:
    """A limited resource that a few components leave out is most likely a gap in the data."""
    for name in dict.fromkeys([*spec.limits.resources, *spec.objectives]):
        if name in ("availability", "cost", spec.spending):
            continue
        silent = [
            join("subsystem", subsystem.name, "component", component.name)
            for subsystem in spec.subsystem
            for component in subsystem.component
            if name not in _stated(component)
        ]
        if silent:
            others = f" (nor do {len(silent) - 1} more)" if len(silent) > 1 else ""
            yield Fault(silent[0], f"gives no {name}{others}, so it counts as 0", "state it")

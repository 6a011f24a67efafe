"""Rules across the keys of a spec.

They also run on a salvaged spec, in which any value that failed its own check is None.
"""

from collections.abc import Iterator

from rmmrap_kit.errors import Fault, suggest
from rmmrap_kit.spec.components import check_component, has_output, is_fixed, repeated
from rmmrap_kit.spec.diagram import check_structure
from rmmrap_kit.spec.groups import check_groups, top_blocks
from rmmrap_kit.spec.quantities import Amount, Probability, hours
from rmmrap_kit.spec.schema import MAX_RESOURCES, MAX_UNITS, LimitsSpec, Spec, SubsystemSpec
from rmmrap_kit.spec.tables import Table, has_gaps, join, validate


class _Limit(Table):
    value: Amount


class _Target(Table):
    value: Probability


def check_spec(spec: Spec) -> Iterator[Fault]:
    """Every fault that takes more than one key to see."""
    subsystems = spec.subsystem or []
    names = [subsystem.name for subsystem in subsystems]
    for name in repeated(names):
        yield Fault(join("subsystem", name), "duplicate name", "give each subsystem its own")
    for index, subsystem in enumerate(subsystems):
        yield from _check_subsystem(spec, subsystem, join("subsystem", subsystem.name or index))
    if names and all(names) and spec.group is not None:
        yield from (faults := list(check_groups(spec) if spec.group else ()))
        if spec.structure and not (faults or any(map(has_gaps, spec.group))):
            yield from check_structure(spec.structure, top_blocks(spec))
    yield from _check_resources(spec)
    yield from _check_times(spec)


def _check_subsystem(spec: Spec, subsystem: SubsystemSpec, key: str) -> Iterator[Fault]:
    yield from _check_bounds(spec, subsystem, key)
    adds = subsystem.combine == "sum"
    if adds and (subsystem.required or 1) > 1:
        remedy = "remove it: the demand decides how many units are needed"
        yield Fault(join(key, "required"), 'cannot be above 1 under combine = "sum"', remedy)
    for label in repeated([choice.label or choice.name for choice in subsystem.redundancy or ()]):
        cause = f"two strategies are called {label!r}"
        yield Fault(join(key, "redundancy"), cause, "give each its own label")
    components = subsystem.component or []
    for name in repeated([component.name for component in components]):
        yield Fault(join(key, "component", name), "duplicate name", "give each component its own")
    for index, component in enumerate(components):
        here = join(key, "component", component.name or index)
        yield from check_component(component, here, spec.time_unit or "h")
        if adds and not has_output(component):
            yield Fault(join(here, "capacity"), "is missing", 'combine = "sum" needs it')
        if subsystem.crews and is_fixed(component):
            cause = "has a fixed availability, so crews cannot repair it"
            yield Fault(here, cause, "give it mttf and mttr, or remove crews")


def _check_bounds(spec: Spec, subsystem: SubsystemSpec, key: str) -> Iterator[Fault]:
    """Some design must fit the bounds on units, and none may be too large."""
    parts, here = subsystem.component or [], join(key, "max_units")
    for name in ("min_units", "required"):
        least, most = getattr(subsystem, name), subsystem.max_units
        if least and most and least > most:
            cause = f"is {least}, but max_units is {most}"
            yield Fault(join(key, name), cause, f"lower it, or raise max_units to {least}")
            return
    if "max_units" not in subsystem.model_fields_set and spec.defaults:
        bounded = [not part.for_sale or "max_units" in part.model_fields_set for part in parts]
        if not (parts and all(bounded)):
            yield Fault(here, "is missing", "add it here or under [defaults]")
            return
    if not parts or any(map(has_gaps, (subsystem, *parts))):
        return
    if any(part.most_units is not None and part.most_units < part.installed for part in parts):
        return  # reported with the component
    if subsystem.installed > subsystem.most_units:
        cause = f"is {subsystem.max_units}, but {subsystem.installed} units are installed"
        yield Fault(here, cause, "raise it: it counts the installed units too")
    elif subsystem.most_units > MAX_UNITS:
        cause = f"its types allow {subsystem.most_units} units"
        yield Fault(key, cause, f"the limit is {MAX_UNITS}: give it a max_units")
    elif all(part.for_sale or "installed" in part.model_fields_set for part in parts):
        rooms = [MAX_UNITS if p.most_units is None else p.most_units - p.installed for p in parts]
        most = subsystem.installed + (sum if subsystem.mixing else max)(rooms)
        if most < subsystem.fewest_units:
            cause = f"needs {subsystem.fewest_units} units, but its types allow only {most}"
            yield Fault(key, cause, "raise their max_units, or give them a cost")


def _check_resources(spec: Spec) -> Iterator[Fault]:
    known = ["availability", *spec.resources]
    if (others := len(spec.own_resources) - 2) > MAX_RESOURCES:
        yield Fault("subsystem", f"has {others} resources", f"the limit is {MAX_RESOURCES}")
    if spec.limits and "unavailability" not in spec.limits.resources:
        yield from _check_target(spec.limits)
    for name, value in (spec.limits.resources if spec.limits else {}).items():
        key = join("limits", name)
        if name not in known:
            yield Fault(
                key,
                "unknown key: no component uses such a resource",
                suggest(name, [*known, "unavailability"]),
            )
        for fault in validate(_Limit, {"value": value})[1]:
            yield Fault(key, fault.cause, fault.remedy)
    if spec.objectives is None:
        return
    for name in spec.objectives:
        if name not in known:
            yield Fault("objectives", f"unknown objective {name!r}", suggest(name, known))
    for name in repeated(spec.objectives):
        yield Fault("objectives", f"{name!r} is listed twice", "list it once")
    for name, other in (("availability", "availability"), ("cost", spec.spending)):
        if not {name, other} & set(spec.objectives):
            yield Fault("objectives", f"lacks {name!r}", "add it: other objectives come on top")


def _check_target(limits: LimitsSpec) -> Iterator[Fault]:
    if limits.unavailability is None:
        return
    for fault in validate(_Target, {"value": limits.unavailability})[1]:
        yield Fault("limits.unavailability", fault.cause, fault.remedy)
    if limits.availability is not None:
        yield Fault("limits", "has both availability and unavailability", "keep one")


def _check_times(spec: Spec) -> Iterator[Fault]:
    if "downtime_cost" in spec.model_fields_set and "horizon" not in spec.model_fields_set:
        yield Fault("horizon", "is missing", 'downtime_cost needs it, such as "20 years"')
    if isinstance(spec.demand, list):
        durations = [step.duration for step in spec.demand]
        if None not in durations and not any(map(hours, durations)):
            yield Fault("demand", "the durations add up to 0", "give a level some duration")
    measured = spec.availability
    if not measured or "time" in measured.model_fields_set:
        return
    if measured.measure == "mean" and "solver" not in measured.model_fields_set:
        yield Fault("availability.time", "is missing", 'measure = "mean" averages up to a time')
    if measured.measure == "reliability":
        remedy = 'measure = "reliability" needs the length of the mission'
        yield Fault("availability.time", "is missing", remedy)

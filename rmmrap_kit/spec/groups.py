"""The rules of groups, and where they and the structure put each subsystem."""

from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from rmmrap_kit.errors import Fault, suggest
from rmmrap_kit.spec.components import has_output, repeated
from rmmrap_kit.spec.schema import GroupSpec, Spec, SubsystemSpec
from rmmrap_kit.spec.tables import join

MAX_DEPTH = 50
_RULES = ("series", "parallel", "sum")


@dataclass(frozen=True)
class Placement:
    """Where a subsystem or a group stands. A demand of None is the system's.

    It faces `demand`, and its output is set against each of `demands`: more than one only if it is
    shared. It is `pooled` if its output is added to others' before that, and `below_sum` if some
    sum or flow holds it at all.
    """

    demand: float | None
    demands: frozenset[float | None]
    pooled: bool
    below_sum: bool


def top_blocks(spec: Spec) -> list[str]:
    """The blocks of the system: what no group holds, and whatever else the structure names."""
    held = {name for group in spec.group for name in group.members}
    structure = spec.structure
    named = {
        name for row in (structure and (structure.paths or structure.edges)) or () for name in row
    }
    return [name for name in _names(spec) if name not in held or name in named]


def inner_first(spec: Spec) -> list[GroupSpec]:
    """The groups, each after those that it holds. Raises `CycleError` if one holds itself."""
    groups = {group.name: group for group in spec.group}
    order = TopologicalSorter({name: group.members for name, group in groups.items()})
    return [groups[name] for name in order.static_order() if name in groups]


def placements(spec: Spec) -> dict[str, Placement]:
    """Where each subsystem and group of a valid spec stands, by name."""
    flow = bool(spec.structure and spec.structure.flow)
    holders: dict[str, list[GroupSpec]] = {}
    for group in spec.group:
        for name in group.members:
            holders.setdefault(name, []).append(group)
    top, found = set(top_blocks(spec)), dict[str, Placement]()
    outer_first: list[GroupSpec | SubsystemSpec] = [*reversed(inner_first(spec)), *spec.subsystem]
    for item in outer_first:
        above = [(found[group.name], group.rule == "sum") for group in holders.get(item.name, ())]
        above += [(Placement(None, frozenset([None]), False, False), flow)] * (item.name in top)
        below_sum = any(holder.below_sum or adds for holder, adds in above)
        if item.demand is not None:
            found[item.name] = Placement(item.demand, frozenset([item.demand]), False, below_sum)
            continue
        demands = frozenset(demand for holder, _ in above for demand in holder.demands)
        pooled = any(holder.pooled or adds for holder, adds in above)
        found[item.name] = Placement(above[0][0].demand, demands, pooled, below_sum)
    return found


def subsystems_in(spec: Spec) -> dict[str, list[str]]:
    """Per subsystem and group of a valid spec, the subsystems that it is made of, each once."""
    found = {place.name: [place.name] for place in spec.subsystem}
    for group in inner_first(spec):
        found[group.name] = list(dict.fromkeys(own for n in group.members for own in found[n]))
    return found


def check_groups(spec: Spec) -> Iterator[Fault]:
    """The faults of the groups, each by itself and then together."""
    names = _names(spec)
    faults = [
        Fault(join("group", name), "duplicate name", "give each group and subsystem its own")
        for name in repeated(names)
        if any(group.name == name for group in spec.group)
    ]
    known = dict.fromkeys(filter(None, names))
    for index, group in enumerate(spec.group):
        faults += _check_group(group, join("group", group.name or index), known)
    yield from faults or _check_nesting(spec)


def _names(spec: Spec) -> list[str]:
    return [place.name for place in spec.subsystem] + [group.name for group in spec.group]


def _check_group(group: GroupSpec, key: str, known: dict[str, None]) -> Iterator[Fault]:
    if len(group.model_fields_set & set(_RULES)) != 1:
        yield Fault(key, "needs one of series, parallel and sum", "give exactly one")
        return
    here = join(key, group.rule)
    for name in group.members:
        if name not in known:
            yield Fault(here, f"unknown member {name!r}", suggest(name, known))
    for name in repeated(group.members):
        yield Fault(here, f"lists {name!r} twice", "list it once; a copy needs its own subsystem")
    if (group.required or 1) > 1 and group.members:
        if not group.parallel:
            remedy = "remove it, or list the members under parallel"
            yield Fault(join(key, "required"), f"does not go with {group.rule}", remedy)
        elif group.required > len(group.members):
            cause = f"is {group.required}, but there are {len(group.members)} members"
            yield Fault(join(key, "required"), cause, "lower it")


def _check_nesting(spec: Spec) -> Iterator[Fault]:
    try:
        groups = inner_first(spec)
    except CycleError as error:
        first, *others = reversed(error.args[1])
        cause = "holds itself" + (f", through {', '.join(others[:-1])}" if others[1:] else "")
        yield Fault(join("group", first), cause, "take it out of its own members")
        return
    depth = dict.fromkeys((place.name for place in spec.subsystem), 0)
    bounded = {
        place.name: place.demand is None and all(map(has_output, place.component or ()))
        for place in spec.subsystem
    }
    for group in (group for group in groups if group.members):
        key, limits = join("group", group.name), [bounded.get(n, True) for n in group.members]
        depth[group.name] = 1 + max(depth.get(name, 0) for name in group.members)
        if depth[group.name] == MAX_DEPTH + 1:
            yield Fault(key, f"is nested {MAX_DEPTH + 1} deep", f"the limit is {MAX_DEPTH}")
        enough = 1 if group.series else len(limits) - (group.required or 1) + 1
        bounded[group.name] = group.demand is None and (bool(group.sum) or sum(limits) >= enough)
        for name, is_bounded in zip(group.sum or (), limits, strict=False):
            if not is_bounded:
                cause = f"{name!r} has no capacity, so it would meet any demand alone"
                remedy = "give each of its components a capacity, and it no demand of its own"
                yield Fault(join(key, "sum"), cause, remedy)

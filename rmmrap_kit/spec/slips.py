"""Warnings about a valid spec: likely slips, and keys that have no effect."""

from collections.abc import Iterator

import numpy as np

from rmmrap_kit.errors import Fault
from rmmrap_kit.model.structure import Diagram
from rmmrap_kit.spec.components import build_component, is_fixed
from rmmrap_kit.spec.diagram import build_structure
from rmmrap_kit.spec.schema import ComponentSpec, Spec, SubsystemSpec
from rmmrap_kit.spec.tables import join


def find_slips(spec: Spec, steady: bool) -> Iterator[Fault]:
    """Every warning. `steady` tells whether the spec's solver gives the steady state."""
    yield from _idle_keys(spec, steady)
    for subsystem in spec.subsystem:
        key = join("subsystem", subsystem.name)
        for component in subsystem.component:
            here = join(key, "component", component.name)
            yield from _chain_slips(spec, component, here, steady)
        yield from _demand_slips(spec, subsystem, key)
    yield from _resource_slips(spec)
    if isinstance(structure := build_structure(spec), Diagram):
        relevant = {index for index, _, _ in structure.nodes}
        for index, subsystem in enumerate(spec.subsystem):
            if index not in relevant:
                cause = f"subsystem {subsystem.name!r} never decides whether the system is up"
                yield Fault("structure", cause, "look for a shorter path that bypasses it")


def _idle_keys(spec: Spec, steady: bool) -> Iterator[Fault]:
    components = [component for subsystem in spec.subsystem for component in subsystem.component]
    if steady and spec.availability.time is not None:
        cause = f"has no effect under the solver {spec.solver.name}"
        yield Fault("availability.time", cause, "remove it, or use the solver transient")
    elif spec.availability.time is not None and all(map(is_fixed, components)):
        yield Fault("availability.time", "has no effect: every component is fixed", "remove it")
    if steady and spec.availability.measure == "mean":
        yield Fault("availability.measure", "has no effect in the steady state", "remove it")
    if spec.horizon is not None and spec.downtime_cost is None:
        yield Fault("horizon", "has no effect without downtime_cost", "add that, or remove it")
    if spec.demand is not None and not any(
        component.model_fields_set & {"capacity", "performance"}
        for subsystem in spec.subsystem
        if subsystem.demand is None
        for component in subsystem.component
    ):
        yield Fault("demand", "has no effect", "give components a capacity to set against it")


def _chain_slips(spec: Spec, component: ComponentSpec, key: str, steady: bool) -> Iterator[Fault]:
    if is_fixed(component):
        return
    model = build_component(component, spec.time_unit)
    chain, rates = model.chain, model.rates
    if len(rates) == 2 and 0 < rates[0, 1] < rates[1, 0]:
        cause = (
            f"takes longer to repair ({1 / rates[0, 1]:.4g} h)"
            f" than to fail ({1 / rates[1, 0]:.4g} h)"
        )
        yield Fault(key, cause, "check the units, and whether the two are swapped")
    elif (
        np.triu(rates).any()
        and np.triu(rates).max() < np.tril(rates)[np.tril(rates) > 0].min(initial=np.inf) < np.inf
    ):
        cause = "every repair is slower than every failure"
        yield Fault(key, cause, "check the units, and that rows are the state left, worst first")
    reached = chain.reach(chain.start)
    trapped = reached & ~chain.reach(chain.start, backward=True)
    default = ["failed", "working"] if component.performance is None else None
    names = [repr(name) for name in component.states or default or range(1, chain.size + 1)]
    # Over a mission, no repair at all is a model of its own and no slip.
    if trapped.any() and (steady or np.triu(rates).any()):
        cause = f"state {names[int(trapped.argmax())]} has no way back to the new state"
        remedy = "add a repair" + (", or give [availability] a time" if steady else "")
        yield Fault(key, cause, remedy)
    if not reached.all() and rates.any():
        cause = f"state {names[int(reached.argmin())]} is never reached from the new state"
        yield Fault(key, cause, "add a failure that leads to it, or remove it")


def _demand_slips(spec: Spec, subsystem: SubsystemSpec, key: str) -> Iterator[Fault]:
    demand = spec.demand if subsystem.demand is None else subsystem.demand
    peak = max(step.level for step in demand) if isinstance(demand, list) else demand
    what = "peak demand" if isinstance(demand, list) else "demand"
    units = (subsystem.max_units or 1) if subsystem.combine == "sum" else 1
    for component in subsystem.component:
        best = component.performance[-1] if component.performance else component.capacity
        here = join(key, "component", component.name)
        if best == 0 and peak != 0:
            yield Fault(here, "can never meet the demand: its output is 0", "check its capacity")
        elif best is not None and peak is not None and best * units < peak * (1 - 1e-12):
            gives = f"{units} units give" if units > 1 else "it gives"
            cause = f"can never meet the {what} of {peak:g}: {gives} {best * units:g} at most"
            hint = "raise max_units" if units > 1 else 'set combine = "sum" if units share the load'
            yield Fault(here, cause, f"check its capacity, or {hint}")


def _resource_slips(spec: Spec) -> Iterator[Fault]:
    """A limited resource that a few components leave out is most likely a gap in the data."""
    for name in dict.fromkeys([*spec.limits.resources, *spec.objectives]):
        if name in ("availability", "cost"):
            continue
        silent = [
            join("subsystem", subsystem.name, "component", component.name)
            for subsystem in spec.subsystem
            for component in subsystem.component
            if name not in (component.model_fields_set if name == "weight" else component.resources)
        ]
        if silent:
            others = f" (nor do {len(silent) - 1} more)" if len(silent) > 1 else ""
            yield Fault(silent[0], f"gives no {name}{others}, so it counts as 0", "state it")

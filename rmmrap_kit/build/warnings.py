"""Warnings that only a spec's model can give. Those that its text gives are in `spec.warnings`."""

from collections.abc import Iterator

import numpy as np

from rmmrap_kit.build.components import build_component
from rmmrap_kit.build.resources import check_digits
from rmmrap_kit.build.structure import build_structure
from rmmrap_kit.errors import Fault
from rmmrap_kit.spec.components import is_fixed
from rmmrap_kit.spec.schema import ComponentSpec, Spec
from rmmrap_kit.spec.tables import join


def model_warnings(spec: Spec, steady: bool) -> Iterator[Fault]:
    """Every such warning. `steady` tells whether the spec's solver gives the steady state."""
    for subsystem in spec.subsystem:
        for component in subsystem.component:
            key = join("subsystem", subsystem.name, "component", component.name)
            yield from _chain_warnings(spec, component, key, steady)
    yield from check_digits(spec)
    relevant = set(build_structure(spec).subsystems)
    for index, subsystem in enumerate(spec.subsystem):
        if index not in relevant:
            cause = f"subsystem {subsystem.name!r} never decides whether the system is up"
            yield Fault("structure", cause, "look for a shorter path that bypasses it")


def _chain_warnings(
    spec: Spec, component: ComponentSpec, key: str, steady: bool
) -> Iterator[Fault]:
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

"""Keys that are sound by themselves, but have no sound meaning together."""

from collections.abc import Iterator

from rmmrap_kit.errors import Fault
from rmmrap_kit.spec.components import is_fixed, is_repaired, repairs_in_missions
from rmmrap_kit.spec.policies import MAX_POLICIES, policies
from rmmrap_kit.spec.quantities import hours, probability
from rmmrap_kit.spec.schema import LIFECYCLE_COST, ComponentSpec, Spec, SubsystemSpec
from rmmrap_kit.spec.tables import join


def check_combinations(spec: Spec, steady: bool) -> Iterator[Fault]:
    """Every such fault of an otherwise valid spec. `steady` is that of its solver."""
    for place in spec.subsystem:
        key = join("subsystem", place.name)
        yield from _check_policies(spec, place, key, steady)
        for part in place.component:
            here = join(key, "component", part.name)
            yield from _check_hidden_failures(place, part, here)
            yield from _check_life(spec, place, part, here)
            yield from _check_upkeep(spec, place, part, here, steady)
    yield from _check_money(spec)
    if spec.availability.basis == "production" and not spec.mean_demand:
        cause = "is the share of the demand that is served, but there is no demand"
        yield Fault("availability.basis", cause, "set demand above the first table")
    if spec.availability.measure == "reliability":
        yield from _check_mission(spec, steady)


def _check_policies(spec: Spec, place: SubsystemSpec, key: str, steady: bool) -> Iterator[Fault]:
    offered = policies(place, spec.time_unit)
    if len(offered) > MAX_POLICIES:
        cause = f"has {len(offered)} combinations of strategy, stock and test interval"
        yield Fault(key, cause, f"the limit is {MAX_POLICIES}: offer fewer")
    elif len({(own.label, own.stock, own.interval) for own in offered}) < len(offered):
        name = "spares.stock" if place.spares else "proof_test.every"
        yield Fault(join(key, name), "lists a choice twice", "list each once")
    for part in filter(is_fixed, place.component if place.spares else ()):
        cause = "has a fixed availability, so it cannot wait for a spare"
        yield Fault(join(key, "component", part.name), cause, "give it mttf and mttr")
    if not place.proof_test:
        return
    for name in ("crews", "spares"):
        if getattr(place, name):
            remedy = f"remove {name} here, and count the wait in mttr"
            yield Fault(join(key, "proof_test"), f"does not go with {name}", remedy)
    if steady and probability(place.proof_test.coverage) < 1:
        cause = "leaves failures that are never found, so in the long run all units are down"
        remedy = 'give [availability] the time until they are renewed, and measure = "mean"'
        yield Fault(join(key, "proof_test.coverage"), cause, remedy)


def _check_hidden_failures(place: SubsystemSpec, part: ComponentSpec, key: str) -> Iterator[Fault]:
    if place.proof_test and part.mttf is None and part.failure_rate is None:
        remedy = "give it mttf or failure_rate, or put it in a subsystem without proof_test"
        yield Fault(key, "is proof-tested, which takes two states and a constant rate", remedy)
    if part.detected is not None and probability(part.detected) < 1 and not place.proof_test:
        cause = "leaves failures hidden, but nothing finds them"
        yield Fault(join(key, "detected"), cause, "give the subsystem a proof_test")


def _check_life(spec: Spec, place: SubsystemSpec, part: ComponentSpec, key: str) -> Iterator[Fault]:
    if not part.life:
        return
    for name in ("crews", "spares"):
        if getattr(place, name):
            remedy = f"remove {name} here, or give the unit a constant rate with mttf"
            yield Fault(join(key, "life"), f"does not go with {name}", remedy)
    if spec.availability.measure == "reliability" and repairs_in_missions(place):
        cause = "cannot share a subsystem with repaired units during a mission"
        yield Fault(join(key, "life"), cause, "run the spec once with each kind of unit")


def _check_upkeep(
    spec: Spec, place: SubsystemSpec, part: ComponentSpec, key: str, steady: bool
) -> Iterator[Fault]:
    if (plan := part.maintenance) and (
        hours(plan.takes, spec.time_unit) >= hours(plan.every, spec.time_unit)
    ):
        cause = "takes as long as the time between overhauls, or longer"
        yield Fault(join(key, "maintenance"), cause, 'give both their units, such as "7 days"')
    if part.running_cost is not None and part.start_failure is not None:
        cause = "does not go with start_failure: a unit that idles hardly runs"
        yield Fault(join(key, "running_cost"), cause, "give what it costs a year as annual_cost")
    repaired = is_repaired(part) and (steady or not part.life)
    if part.repair_cost is not None and not (repaired or place.proof_test):
        cause = "is per failure, but " + (
            "a fixed availability has no failures" if is_fixed(part) else "it is never repaired"
        )
        yield Fault(join(key, "repair_cost"), cause, "give what repairs cost a year as annual_cost")


def _check_money(spec: Spec) -> Iterator[Fault]:
    if not (first := next(spec.yearly_costs(), None)):
        return
    if spec.horizon is None:
        yield Fault("horizon", "is missing", f'{first} needs it, such as "20 years"')
    if LIFECYCLE_COST in spec.own_resources:
        cause = f"adds to {LIFECYCLE_COST}, but components have a resource of that name"
        yield Fault(first, cause, "rename that resource")


def _check_mission(spec: Spec, steady: bool) -> Iterator[Fault]:
    if steady and spec.availability.time is not None:
        cause = "gives the steady state, in which no mission is clean"
        yield Fault("availability.solver", cause, "use transient")
    refused = {
        "demand": len(set(spec.demand_levels)) > 1,
        "availability.basis": spec.availability.basis == "production",
        "downtime_cost": spec.downtime_cost is not None,
    }
    for place in spec.subsystem:
        refused[join("subsystem", place.name, "proof_test")] = bool(place.proof_test)
        for part in place.component:
            for name in {"maintenance", "running_cost", "repair_cost"} & part.model_fields_set:
                refused[join("subsystem", place.name, "component", part.name, name)] = True
    for key in (key for key, is_given in refused.items() if is_given):
        remedy = "give one level, such as the peak" if key == "demand" else "remove it"
        yield Fault(key, 'does not go with measure = "reliability"', f"{remedy}, or use mean")

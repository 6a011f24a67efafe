"""Warnings about switches, overhauls, proof tests and lives that cannot act as a user expects."""

from collections.abc import Iterator

from rmmrap_kit.errors import Fault
from rmmrap_kit.spec.components import is_fixed, is_repaired
from rmmrap_kit.spec.schema import LIFECYCLE_COST, Spec, SubsystemSpec
from rmmrap_kit.spec.tables import join


def policy_warnings(spec: Spec, steady: bool) -> Iterator[Fault]:
    """Every such warning. `steady` tells whether the spec's solver gives the steady state."""
    tested = any(place.proof_test for place in spec.subsystem)
    for place in spec.subsystem:
        key = join("subsystem", place.name)
        switched = any("switch_success" in choice.options for choice in place.redundancy)
        if switched and place.most_units <= place.required:
            cause = "switch_success has no effect, as there is no spare unit to switch to"
            remedy = (
                "for a unit that idles until it is needed, use active and give it start_failure"
            )
            yield Fault(join(key, "redundancy"), cause, remedy)
        if place.common_cause_detected is not None and not tested:
            cause = "has no effect without proof_test"
            yield Fault(join(key, "common_cause_detected"), cause, "write common_cause")
        yield from _free_tests(spec, place, key)
        unsaid = any(not is_fixed(part) and part.detected is None for part in place.component)
        if tested and unsaid and not place.proof_test:
            cause = "has no proof_test, so all its failures count as seen at once"
            yield Fault(key, cause, "give it one, or give its components detected = 1 if they are")
        for part in place.component:
            here = join(key, "component", part.name)
            if part.life and not steady and (part.maintenance or is_repaired(part)):
                cause = "has a life, so up to a time it is neither repaired nor overhauled"
                yield Fault(here, cause, "leave out [availability] time for the long run")


def _free_tests(spec: Spec, place: SubsystemSpec, key: str) -> Iterator[Fault]:
    test = place.proof_test
    counted = LIFECYCLE_COST in (*spec.objectives, *spec.limits.resources)
    if test and len(test.every) > 1 and not (test.cost and counted):
        cause = "tests cost nothing in the objective, so the shortest interval always wins"
        remedy = (
            f'give them a cost, a horizon, and objectives = ["availability", "{LIFECYCLE_COST}"]'
        )
        yield Fault(join(key, "proof_test.every"), cause, remedy)

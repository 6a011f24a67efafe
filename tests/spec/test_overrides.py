from rmmrap_kit import load_spec
from tests.support.systems import part, place, system


def limits(spec, overrides):
    return load_spec(spec, overrides).to_dict()["limits"]


def test_one_form_of_the_target_replaces_the_other():
    up, down = {"availability": 0.99}, {"unavailability": 0.1}
    assert limits(system(limits=down), {"limits.availability": 0.99}) == up
    assert limits(system(limits=up), {"limits.unavailability": 0.1}) == down
    own = system(place(part(resources={"unavailability": 0.01})), limits=down)
    assert limits(own, {"limits.availability": 0.99}) == up | down


def test_groups_and_designs_go_by_name():
    group = [{"name": "either", "parallel": ["s", "t"]}]
    design = [{"name": "1.5N", "units": {"s": {"a": 1}, "t": {"a": 1}}}]
    changes = {"group.either.required": 2, "design.1.5N.units.s.a": 2}
    spec = load_spec(
        system(place(), place(name="t"), group=group, design=design), changes
    ).to_dict()
    assert (spec["group"][0]["required"], spec["design"][0]["units"]["s"]) == (2, {"a": 2})

import pytest

from rmmrap_kit import InputError, evaluate, solve
from tests.support.checks import near
from tests.support.systems import part, place, system

SPEC = system(
    place(part("x", 5, weight=2), part("y", 1, availability=0.5), name="a", mixing=False),
    place(part("z", 4, weight=9, availability=0.8), name="b"),
    limits={"availability": 0.9, "cost": 20, "weight": 15},
)
DESIGN = {"units": {"a": {"x": 2}, "b": {"z": 1}}}


def test_importance_shares_and_limits():
    found = evaluate(SPEC, DESIGN)
    assert (found.availability, found.cost, found.weight) == (near(0.792), 14, 13)
    assert [(s.availability, s.importance) for s in found.subsystems.values()] == [
        near((0.99, 0.8)),
        near((0.8, 0.99)),
    ]
    assert found.subsystems["a"].share == near(0.008 / (0.008 + 0.198))
    assert {check.key: check.met for check in found.limits} == {
        "limits.availability": False,
        "limits.cost": True,
        "limits.weight": True,
    }


def test_the_best_addition_prefers_one_that_keeps_the_limits():
    within = evaluate(SPEC, DESIGN).best_addition
    free = evaluate(SPEC | {"limits": {}}, DESIGN).best_addition
    assert (within.component, within.unavailability) == ("x", near(1 - 0.999 * 0.8))
    assert (free.component, free.unavailability) == ("z", near(1 - 0.99 * 0.96))


def test_a_design_outside_its_bounds_is_evaluated_and_flagged():
    found = evaluate(SPEC | {"limits": {}}, {"units": {"a": {"x": 4, "y": 1}, "b": {"z": 1}}})
    assert found.availability == near(0.99995 * 0.8)
    assert [check.key for check in found.limits] == ["subsystem.a.max_units", "subsystem.a.mixing"]
    assert not found.feasible


def test_the_output_is_a_design_again():
    design = solve(SPEC | {"limits": {}}).front[3]
    assert evaluate(SPEC, evaluate(SPEC, design).to_dict()).unavailability == design.unavailability


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ({"a": {"x": 1}}, "units.b: is missing"),
        ({"a": {"xx": 1}, "b": {"z": 1}}, "unknown component; did you mean 'x'"),
        ({"a": {"x": 1.5}, "b": {"z": 1}}, "units.a.x: cannot be 1.5"),
        ({"a": {"x": -1}, "b": {"z": 1}}, "units.a.x: cannot be -1"),
    ],
)
def test_faulty_designs(units, words):
    with pytest.raises(InputError, match=words):
        evaluate(SPEC, {"units": units})

import json
from itertools import product

import pytest

from rmmrap_kit import InputError, evaluate, load_result, load_spec, solve
from tests.support.checks import near
from tests.support.systems import part, place, system
from tests.support.upgrade import upgrade


def test_the_installed_plant_is_a_named_design_unasked():
    result = solve(upgrade())
    assert list(result.designs) == ["as installed", "gold"]
    there, gold = result.designs.values()
    assert (there.unavailability, there.feasible, there.beaten_by) == (near(0.109), False, None)
    assert (gold.cost, gold.unavailability) == (70, near(1 - 0.9 * 0.9999))
    assert result.front[gold.beaten_by].units["pumps"] == {"old": 1, "train": 1}
    assert "designs" not in solve(system()).to_dict()


def test_a_plant_that_is_not_whole_is_not_named():
    assert solve(system(place(part(installed=1)), place(name="new"))).designs == {}


@pytest.mark.parametrize("objectives", [["cost"], ["cost", "weight"]])
def test_beaten_by_is_the_cheapest_design_that_dominates(objectives):
    types = {"a": (2, 3, 0.1), "b": (3, 1, 0.2), "c": (5, 2, 0.01)}
    parts = [part(name, c, weight=w, unavailability=u) for name, (c, w, u) in types.items()]
    counts = [n for n in product(range(3), repeat=3) if any(n)]  # some are past max_units
    named = [{"name": str(n), "units": {"s": dict(zip(types, n, strict=True))}} for n in counts]
    result = solve(system(place(*parts), objectives=["availability", *objectives], design=named))

    def point(design):
        return [float(f"{design.unavailability:.9g}"), *(getattr(design, r) for r in objectives)]

    for design in result.designs.values():
        better = (
            row
            for row, other in enumerate(map(point, result.front))
            if other != point(design)
            and all(map(float.__ge__, map(float, point(design)), map(float, other)))
        )
        assert design.beaten_by == next(better, None)
    assert len({design.beaten_by for design in result.designs.values()}) > 2


def test_named_designs_are_evaluated_where_none_is_feasible():
    result = solve(upgrade(limits={"availability": 0.98, "cost": 1}))
    assert (result.status, result.designs["gold"].cost) == ("infeasible", 70)


def test_a_stored_result_keeps_them(cli, save):
    document = cli("run", save(upgrade()), "--json", "--out", "out", "--no-report").json
    assert document["designs"]["gold"]["beaten_by"] == 0
    assert load_result("out/result.json").to_dict() == document
    assert evaluate("spec.toml", document["designs"]["gold"]).cost == 70
    del document["designs"]["gold"]["limits"]
    with pytest.raises(InputError, match="run the spec again"):
        load_result(save(json.dumps(document), "damaged.json"))


def test_design_takes_a_name(cli, save):
    spec = save(upgrade())
    assert cli("evaluate", spec, "--design", "gold", "--json").json["cost"] == 70
    assert cli("evaluate", spec, "--json").json["unavailability"] == near(0.109)
    assert cli("evaluate", spec, "--design", "as installed", "--json").json["cost"] == 0
    assert cli("simulate", spec, "--seed", 1, "--json").json["computed"] == near(0.109)
    assert "did you mean 'gold'?" in cli("evaluate", spec, "--design", "golf").err


@pytest.mark.parametrize(
    ("designs", "words"),
    [
        ([{"units": {"s": {"b": 1}}}], "design.x.units.s.b: unknown component"),
        ([{"units": {"s": {"a": 1}}}], "design.x.redundancy.s: is missing"),
        ([{}], "design.x.units.s: is missing"),
        ([{"units": {"s": {"a": 1}}, "redundancy": {"s": "cold"}}] * 2, "design.x: duplicate"),
    ],
)
def test_a_bad_named_design_is_refused_on_loading(designs, words):
    choice = place(part(mttf=9, mttr=1), redundancy=["active", "cold"])
    with pytest.raises(InputError, match=words):
        load_spec(system(choice, design=[{"name": "x"} | design for design in designs]))

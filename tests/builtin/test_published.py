"""Known answers from outside the project."""

import json
import math

import numpy as np
import pytest
import tomli

from rmmrap_kit import evaluate, load_spec, solve
from tests.support.checks import near
from tests.support.systems import (
    fyffe,
    lev4,
    part,
    place,
    shared,
    structure_case,
    system,
    table,
    taboada,
)


@pytest.mark.parametrize(
    ("name", "optimizer"),
    [("small", "exact"), ("large", "exact"), ("small", "epsilon-constraint"), ("small", "nsga2")],
)
def test_example_fronts(name, optimizer):
    expected = table(f"examples/{name}.front.csv")
    front = solve(shared(f"examples/{name}.toml"), optimizer=optimizer, seed=1).front
    assert front.cost.tolist() == [float(row["cost"]) for row in expected]
    assert front.unavailability.tolist() == near([float(row["unavailability"]) for row in expected])


@pytest.mark.parametrize("name", ["small", "large"])
def test_the_paper_preset_reports_the_values_of_eq_5_and_6(name):
    from scipy.linalg import expm

    spec = tomli.loads(shared(f"examples/{name}.toml").read_text())
    options = {"name": "nsga2", "preset": "paper", "generations": 100, "seed": 1}
    front = solve(spec | {"optimizer": options}).front
    parts = {(s["name"], c["name"]): c for s in spec["subsystem"] for c in s["component"]}
    down = {}
    for key, component in parts.items():
        rates = np.array(component["rates"])
        states = expm((rates - np.diag(rates.sum(axis=1))) * 0.2)[-1]
        down[key] = states[np.array(component["performance"]) < 60].sum()
    assert len(front) > 20
    for design in front:
        own = [
            math.prod(down[s, t] ** n for t, n in counts.items())
            for s, counts in design.units.items()
        ]
        assert design.unavailability == near(1 - math.prod(1 - u for u in own), rel=1e-8)
        assert design.cost == sum(
            parts[s, t]["cost"] * n for s, c in design.units.items() for t, n in c.items()
        )


def test_the_tuned_preset_reaches_the_large_front():
    expected = {
        float(row["cost"]): float(row["unavailability"])
        for row in table("examples/large.front.csv")
    }
    front = solve(shared("examples/large.toml"), optimizer="nsga2", seed=1).front
    assert sum(d.unavailability == near(expected.get(d.cost, 0)) for d in front) >= 0.9 * len(
        expected
    )


def test_all_33_fyffe_optima():
    rows = table("benchmarks/fyffe_optima.csv")
    found = [solve(fyffe(float(row["weight_limit"]))).front[-1].availability for row in rows]
    assert len(found) == 33
    assert found == pytest.approx([float(row["published_reliability"]) for row in rows], abs=1e-6)


@pytest.mark.parametrize(("mixing", "points"), [(True, 6112), (False, 577)])
def test_taboada(mixing, points):
    result = solve(taboada(mixing))
    assert (result.status, len(result.front)) == ("optimal", points)


@pytest.mark.parametrize(
    ("mixing", "costs"), [(False, [5.986, 7.303, 8.328]), (True, [5.423, 7.009, 8.180])]
)
def test_lev4_least_costs(mixing, costs):
    results = [
        solve(load_spec(lev4(mixing), {"limits.availability": a})) for a in (0.9, 0.96, 0.99)
    ]
    assert [(r.status, r.front[0].cost) for r in results] == [("optimal", cost) for cost in costs]


@pytest.mark.parametrize("row", range(0, 100, 9))
def test_block_diagram_optima(row):
    case = [r for r in table("benchmarks/structures/optima.csv") if r["confirmed_optimal"] == "1"][
        row
    ]
    result = solve(structure_case(case["instance"], case["structure"]))
    assert result.status == "optimal"
    assert result.front[-1].availability == pytest.approx(float(case["reliability"]), abs=1e-10)


def markov(name):
    return json.loads(shared("benchmarks/markov.json").read_text())[name]


def chain(name, performance, transitions):
    rates = np.zeros((len(performance),) * 2)
    for source, target, rate in transitions:
        rates[source, target] = rate
    return part(name, performance=performance, rates=rates.tolist())


def test_lisnianski_flow_system():
    data = markov("lisnianski_flow_system")
    pipes = [chain(f"p{n}", p["capacity"], p["transitions"]) for n, p in enumerate(data["pipes"])]
    spec = system(
        place(*pipes[:2], name="a", combine="sum"), place(pipes[2], name="b", combine="sum")
    )
    design = {"units": {"a": {"p0": 1, "p1": 1}, "b": {"p2": 1}}}
    below = [
        evaluate(spec | {"demand": level}, design).unavailability for level in data["output_levels"]
    ]
    assert np.diff([*below, 1]).tolist() == pytest.approx(data["reference"], abs=1e-8)


def test_rausand_two_of_three():
    data = markov("rausand_2oo3")
    unit = chain("a", [0, 1, 2, 3], [(3 - s, 3 - t, rate) for s, t, rate in data["transitions"]])
    found = evaluate(system(place(unit), demand=2), {"units": {"s": {"a": 1}}})
    assert found.unavailability == near(sum(data["reference"][2:]))

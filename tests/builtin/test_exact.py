import numpy as np
import pytest
from hypothesis import given, settings

from rmmrap_kit import InputError, SpecWarning, load_spec, solve
from tests.support import oracle
from tests.support.checks import near
from tests.support.diagrams import bridge_in_series
from tests.support.systems import lev4, part, place, random_series, system


def assert_is_the_front(result, expected):
    assert result.status == ("optimal" if expected else "infeasible")
    assert [(d.cost, d.weight) for d in result.front] == [row[:2] for row in expected]
    assert result.front.unavailability.tolist() == near([row[2] for row in expected], rel=1e-11)


@settings(max_examples=2 * settings().max_examples)
@given(oracle.small_systems())
def test_exact_equals_enumeration(spec):
    assert_is_the_front(solve(spec, optimizer="exact"), oracle.front(spec))


@settings(max_examples=settings().max_examples // 2)
@given(oracle.small_systems())
def test_epsilon_constraint_equals_enumeration(spec):
    assert_is_the_front(solve(spec, optimizer="epsilon-constraint"), oracle.front(spec))


@given(oracle.small_systems(curves=True))
def test_exact_equals_enumeration_under_demand_curves(spec):
    assert_is_the_front(solve(spec, optimizer="exact"), oracle.front(spec))


@given(oracle.small_systems(structures=True) | oracle.small_systems(curves=True, structures=True))
def test_exact_equals_enumeration_on_block_diagrams(spec):
    assert_is_the_front(solve(spec, optimizer="exact"), oracle.front(spec))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "limits", [{"weight": 70}, {"weight": 110, "availability": 0.9, "cost": 200}]
)
def test_bands_equal_a_table_over_cost_and_weight(seed, limits):
    spec = random_series(10, types=2, max_units=4, seed=seed) | {"limits": limits}
    best = np.full((limits.get("cost", 600) + 1, limits["weight"] + 1), -np.inf)
    best[0, 0] = 0
    for subsystem in spec["subsystem"]:
        before, best = best, np.full_like(best, -np.inf)
        for counts in [(i, j) for i in range(5) for j in range(5 - i) if i + j]:
            rows = np.array(
                [[p["cost"], p["weight"], p["unavailability"]] for p in subsystem["component"]]
            )
            cost, weight = (counts @ rows[:, :2]).astype(int)
            gain = np.log1p(-np.prod(rows[:, 2] ** counts))
            np.maximum(
                best[cost:, weight:], before[:-cost, :-weight] + gain, out=best[cost:, weight:]
            )
    down = -np.expm1(np.maximum.accumulate(best.max(axis=1)))
    steps = np.flatnonzero(
        (np.diff(down, prepend=1) < 0) & (down <= 1 - limits.get("availability", 0))
    )
    front = solve(spec, optimizer="exact").front
    assert len(steps) > 5
    assert front.cost.tolist() == steps.tolist()
    assert front.unavailability.tolist() == near(down[steps].tolist())


@pytest.mark.parametrize("optimizer", ["exact", "epsilon-constraint", "auto"])
def test_designs_whose_availabilities_print_alike_are_all_kept(optimizer):
    front = solve(system(place(part(unavailability=1e-6), max_units=7)), optimizer=optimizer).front
    assert front.unavailability.tolist() == near([1e-6**n for n in range(1, 8)])


@pytest.mark.parametrize("optimizer", ["exact", "epsilon-constraint"])
def test_limits_met_exactly_are_met(optimizer):
    decimals = system(
        place(part(cost=0.1), name="a"), place(part(cost=0.2), name="b"), limits={"cost": 0.3}
    )
    assert [design.cost for design in solve(decimals, optimizer=optimizer).front] == [0.3]
    nines = system(place(max_units=5), limits={"availability": 0.99999})
    result = solve(nines, optimizer=optimizer)
    assert (result.status, [design.cost for design in result.front]) == ("optimal", [5])


def test_epsilon_constraint_agrees_with_exact_on_decimal_costs_and_tiny_unavailabilities():
    spec = random_series(3, types=2, max_units=4, decimals=2, limited=False) | {
        "limits": {"weight": 50}
    }
    for subsystem in spec["subsystem"]:
        for component in subsystem["component"]:
            component["unavailability"] *= 1e-9
            component["cost"] = round(component["cost"] * 123_456.7, 2)
    exact = solve(spec, optimizer="exact").front
    assert exact.unavailability.min() < 1e-20
    assert solve(spec, optimizer="epsilon-constraint").front == exact


def test_a_cost_with_endless_digits_leaves_the_others_exact():
    costs = {"a": (0.1, 0.5), "b": (0.3, 0.1), "c": (1 / 3, 0.9), "d": (7, 0.9)}
    parts = [part(name, cost, unavailability=down) for name, (cost, down) in costs.items()]
    with pytest.warns(SpecWarning, match="would need over 15 digits"):
        front = solve(system(place(*parts), limits={"cost": 0.4})).front
    assert front.cost.tolist() == [0.1, 0.2, 0.3, 0.4]
    assert front.unavailability.tolist() == near([0.5, 0.25, 0.1, 0.05])


def test_costs_too_far_apart_to_add_are_refused():
    with pytest.raises(InputError, match="its cost of 6 cannot be added exactly"):
        solve(system(place(part("a", 6), part("b", 1e18)), limits={"cost": 10}))


def test_designs_that_are_surely_down_leave_the_front():
    first = place(part("up", 2, availability=1), part("dud", weight=1, availability=0), name="a")
    second = place(part("up", weight=2, availability=1), part("dud", availability=0), name="b")
    front = solve(system(first, second, limits={"weight": 4})).front
    assert [(d.cost, d.weight, d.availability) for d in front] == [(3, 2, 1)]


def test_the_grid_takes_the_best_design_at_each_budget_of_eq_15():
    spec = system(place(max_units=20), limits={"cost": 11, "availability": 0.99})
    options = {"name": "epsilon-constraint", "step": 0.25}
    result = solve(spec | {"optimizer": options})
    assert result.status == "approximate"
    assert result.front.cost.tolist() == [3, 6, 8, 11]  # 11 - 10 e2, rounded down; 1 misses 0.99


def test_the_grid_returns_no_weakly_dominated_design():
    twins = place(part("dear", 5), part("cheap", 4), max_units=1)
    result = solve(system(twins, optimizer={"name": "epsilon-constraint", "step": 1}))
    assert [design.cost for design in result.front] == [4]


def test_epsilon_constraint_says_why_it_cannot_solve_a_demand_curve():
    sums = place(part(capacity=1), combine="sum")
    with pytest.raises(InputError, match=r"cannot solve a system with a demand curve.*use auto"):
        solve(system(sums, demand=[1, 2]), optimizer="epsilon-constraint")


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@settings(max_examples=settings().max_examples // 2)
@given(spec=oracle.small_systems())
def test_nsga2_gives_a_feasible_front_that_never_beats_the_exact_one(preset, spec):
    options = {"name": "nsga2", "preset": preset, "generations": 5, "population": 7, "seed": 0}
    found, exact = solve(spec | {"optimizer": options}).front, solve(spec, optimizer="exact").front
    names = [name for name in spec["objectives"] if name != "availability"]
    ours, best = (
        np.column_stack([f.unavailability, *map(f.amount, names)]) for f in (found, exact)
    )
    best[:, 0] *= 1 - 1e-11
    assert (best[:, None] <= ours).all(axis=2).any(axis=0).all()
    assert (ours[:, None] <= ours).all(axis=2).sum() == len(ours)
    for name, limit in spec["limits"].items():
        within = (
            found.unavailability <= 1 - limit + 1e-12
            if name == "availability"
            else found.amount(name) <= limit
        )
        assert within.all()


def test_many_types_with_many_units_are_listed_type_by_type():
    parts = [part(f"t{n}", 1 + n, unavailability=0.5 ** (1 + n) * 1.01) for n in range(16)]
    result = solve(system(place(*parts, max_units=16)), optimizer="exact")  # 6e8 count vectors
    costs = np.arange(1, 257)
    assert result.front.cost.tolist() == costs.tolist()
    assert result.front.unavailability.tolist() == near(
        (0.5**costs * 1.01 ** np.ceil(costs / 16)).tolist()
    )


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"memory_limit": 0.001}, "memory limit of 0.001 MiB"),
        ({"node_limit": 5}, "node limit of 5"),
    ],
)
def test_auto_searches_when_the_proof_is_over_budget_and_says_so(limit, words):
    spec = random_series(6, max_units=3, limited=False)
    spec["structure"] = {"edges": bridge_in_series(6)}
    proven = solve(spec)
    result = solve(spec | {"optimizer": {"generations": 60, "seed": 1, **limit}})
    assert (proven.status, proven.run["optimizer"]) == ("optimal", "exact")
    assert (result.status, result.run["optimizer"]) == ("approximate", "nsga2")
    assert words in result.notes[0]
    assert result.front[-1].unavailability == near(proven.front[-1].unavailability)


def test_exact_out_of_time_claims_nothing():
    result = solve(
        random_series(40, limited=False) | {"optimizer": {"name": "exact", "time_limit": 1e-6}}
    )
    assert result.status == "none-found"
    assert "time limit" in result.notes[0]


def test_a_subsystem_with_too_many_options_to_list_is_searched_as_a_fleet():
    spec = lev4(mixing=True)
    parts = [
        p | {"name": f"{s['name']}-{p['name']}"} for s in spec["subsystem"] for p in s["component"]
    ]
    spec["subsystem"] = [place(*parts, max_units=14, combine="sum")]  # 1.4e9 count vectors
    result = solve(load_spec(spec, {"optimizer.generations": 5, "optimizer.memory_limit": 16}))
    assert result.status == "approximate"
    assert result.front.unavailability.min() < 1e-20

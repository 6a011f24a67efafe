"""Installed units, bounds per type, empty subsystems and life-cycle cost, under every search."""

from itertools import product

import numpy as np
import pytest

from rmmrap_builtin.constraints.repair import Repair
from rmmrap_builtin.operators.sampling import within_bounds
from rmmrap_kit import PluginError, solve
from tests.support.checks import near
from tests.support.plugin_files import plugin
from tests.support.systems import part, place, problem_of, system


def unit(name, cost, mttf, **keys):
    return part(name, cost, mttf=mttf, mttr=50, weight=cost % 4, **keys)


OLD = {"name": "old", "mttf": 200, "mttr": 50, "weight": 1, "installed": 1}
PLACES = [
    place(OLD, unit("a", 3, 900, max_units=1), unit("b", 5, 700), name="main", mixing=False),
    place(
        unit("c", 2, 300, max_units=1),
        unit("d", 7, 2000, max_units=2),
        name="backup",
        min_units=0,
        required=2,
        redundancy=["active", {"name": "cold", "cost": 1}],
    ),
    place(
        unit("e", 1, 800, max_units=1), unit("f", 6, 4000), name="line", min_units=2, mixing=False
    ),
]
# Per subsystem, every choice of units to buy that the rules above allow.
ALLOWED = [
    [(0, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, 2)],
    [(*counts, policy) for counts in [(0, 0), (1, 1), (0, 2), (1, 2)] for policy in (0, 1)],
    [(0, 2), (0, 3)],
]
DESIGNS = np.array([sum(choice, ()) for choice in product(*ALLOWED)])

PLANT = system(*PLACES, structure={"paths": [["main", "line"], ["backup", "line"]]})
RUNNING = [
    subsystem | {"component": [c | {"running_cost": 1e-4 * c["mttf"] ** 0.3} for c in parts]}
    for subsystem in PLACES
    for parts in [subsystem["component"]]
]
LIFE = PLANT | {"subsystem": RUNNING, "horizon": "2 years"}
SPECS = {
    "free": PLANT,
    "limited": PLANT | {"limits": {"cost": 36, "weight": 12, "availability": 0.95}},
    "life-cycle": LIFE | {"objectives": ["availability", "lifecycle_cost"], "limits": {"cost": 40}},
    "life-cycle limit": LIFE | {"limits": {"lifecycle_cost": 125, "availability": 0.95}},
}
PAPER = {"name": "nsga2", "preset": "paper", "generations": 40}
TUNED = {"name": "nsga2", "generations": 10}
OPTIMIZERS = {
    "auto": {},
    "as fleets": {"memory_limit": 1e-9, "generations": 20},
    "tuned": TUNED,
    "tuned, repair": TUNED | {"constraints": "repair", "mutation": "step", "local_search": False},
    "paper": PAPER,
    "paper, repair": PAPER | {"constraints": "repair"},
    "paper, penalty": PAPER | {"constraints": "penalty", "generations": 100},
    "paper, feasibility": PAPER | {"constraints": "feasibility-first", "mutation": "reset"},
}


def enumerated_front(spec):
    problem = problem_of(spec)
    usage, down = problem.usage(DESIGNS), problem.unavailability(DESIGNS)
    spent = problem.amounts(usage)[:, problem.objectives[0]]
    front = []
    for point in sorted(np.c_[spent, down][problem.within_limits(usage, down)].tolist()):
        if not front or point[1] < front[-1][1] * (1 - 1e-12):
            front.append(point)
    return np.array(front)


def points(result, spec):
    return np.c_[
        result.front.amount(spec.get("objectives", ["cost"])[-1]), result.front.unavailability
    ]


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
@pytest.mark.parametrize("name", SPECS)
def test_every_search_finds_the_enumerated_front(name, optimizer):
    spec = SPECS[name]
    expected = enumerated_front(spec)
    assert len(expected) >= 4
    result = solve(spec | {"optimizer": OPTIMIZERS[optimizer] | {"seed": 1}})
    assert points(result, spec) == near(expected)


def test_an_empty_subsystem_is_on_the_front_and_uses_nothing():
    cheapest = solve(PLANT | {"optimizer": PAPER | {"seed": 1}}).front[0]
    assert (cheapest.cost, cheapest.units.get("backup", {})) == (12, {})


def test_sampling_draws_every_allowed_design_and_no_other():
    sampled = within_bounds(problem_of(PLANT), 20_000, np.random.default_rng(0))
    assert np.unique(sampled, axis=0).tolist() == np.unique(DESIGNS, axis=0).tolist()


@pytest.mark.parametrize("alone", [False, True])
@pytest.mark.parametrize("name", ["free", "limited", "life-cycle limit"])
def test_repair_makes_any_genes_an_allowed_design(name, alone):
    problem, rng = problem_of(SPECS[name]), np.random.default_rng(0)
    every = np.indices(problem.upper + 1).reshape(len(problem.upper), -1).T
    repaired = np.concatenate([Repair(problem, alone).repair(every, rng) for _ in range(3)])
    assert set(map(tuple, repaired.tolist())) <= set(map(tuple, DESIGNS.tolist()))
    if alone:
        assert (problem.usage(repaired) <= problem.limits).all()


def test_repair_both_fills_and_empties_a_subsystem_that_is_short():
    problem, rng = problem_of(PLANT), np.random.default_rng(0)
    short = np.array([[0, 0, 0, 1, 0, 0, 0, 2]])
    units = {problem.units(Repair(problem, False).repair(short, rng))[0, 1] for _ in range(20)}
    assert units == {0, 2}


def test_no_chain_is_solved_for_a_design_past_its_bounds():
    """Three units of each of twelve types have too many states; three in all do not."""
    parts = [unit(f"t{n}", 1 + n, 500 + 300 * n, running_cost=1e-3) for n in range(12)]
    spec = system(place(*parts, redundancy="cold", crews=1), horizon="1 year")
    options = PAPER | {"constraints": "penalty", "generations": 2, "population": 6, "seed": 1}
    assert solve(spec | {"optimizer": options | {"mutation": {"name": "reset", "rate": 1}}}).front


# These know only a subsystem's `max_units`, as the plugins of the first release do.
RANDOM_COUNTS = (
    "np.concatenate([b.join(rng.multinomial(rng.integers(b.subsystem.max_units + 1, size=n),"
    " [1 / b.types] * b.types), 0) for b in problem.blocks], axis=1)"
)
UNAWARE = {
    "sampling": plugin("sampling", f"lambda problem, n, rng: {RANDOM_COUNTS}"),
    "constraints": plugin(
        "constraint",
        "Redraw",
        head=f"""RMMRAP_API = 1
class Redraw(ConstraintHandler):
    def __init__(self, problem, alone):
        self.draw = lambda n, rng: {RANDOM_COUNTS}
    def repair(self, designs, rng):
        return np.r_[self.draw(5, rng), designs[5:]]
""",
    ),
}


@pytest.mark.parametrize("preset", [PAPER, TUNED], ids=["paper", "tuned"])
@pytest.mark.parametrize("key", UNAWARE)
def test_a_plugin_that_knows_no_bounds_per_type_still_works(save, key, preset):
    choice = "mine" if key == "sampling" else ["mine", "repair"]
    spec = SPECS["life-cycle"] | {"optimizer": preset | {key: choice, "seed": 1}}
    result = solve(spec, plugins=[save(UNAWARE[key], "mine.py")])
    assert points(result, spec) == near(enumerated_front(SPECS["life-cycle"]))


def test_a_sampling_past_even_max_units_is_named(save):
    text = plugin("sampling", "lambda problem, n, rng: np.full((n, len(problem.upper)), 9)")
    with pytest.raises(PluginError, match=r"sampling 'mine'.* outside their bounds"):
        solve(PLANT | {"optimizer": TUNED | {"sampling": "mine"}}, plugins=[save(text, "mine.py")])

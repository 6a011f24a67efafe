import pytest

from rmmrap_builtin.optimizers.exact import prove
from rmmrap_kit import InputError, solve
from tests.support.systems import part, place, random_series, system

pytestmark = pytest.mark.parametrize("preset", ["paper", "tuned"])


def search(spec, preset, **options):
    return solve(
        spec | {"optimizer": {"name": "nsga2", "preset": preset, "generations": 20, **options}}
    )


@pytest.mark.parametrize("population", [2, 7, 200])
def test_odd_populations_and_those_larger_than_the_space(preset, population):
    result = search(system(), preset, population=population, seed=1)
    assert (result.status, result.front.cost.tolist()) == ("approximate", [1, 2, 3])


@pytest.mark.parametrize(("cost", "costs"), [(0, [0]), (2, [2, 4, 6])])
def test_costs_all_equal_or_zero(preset, cost, costs):
    front = search(
        system(place(part("a", cost), part("b", cost, availability=0.95))), preset, seed=1
    ).front
    assert front.cost.tolist() == costs
    assert front[-1].units == {"s": {"b": 3}}


def test_at_time_0_only_the_cheapest_design_is_on_the_front(preset):
    front = search(
        system(place(part(mttf=9, mttr=1)), availability={"time": 0}), preset, seed=1
    ).front
    assert [(design.cost, design.unavailability) for design in front] == [(1, 0)]


def test_a_drawn_seed_is_recorded_and_repeats_the_run(preset):
    spec, options = random_series(12, limited=False), {"generations": 10, "archive": False}
    first = search(spec, preset, **options)
    assert search(spec, preset, **options, seed=first.run["seed"]).front == first.front
    assert search(spec, preset, **options, seed=first.run["seed"] + 1).front != first.front


def test_the_archive_outgrows_the_population(preset):
    spec = random_series(5, limited=False)
    assert len(search(spec, preset, population=10, seed=1).front) > 10
    assert 0 < len(search(spec, preset, population=10, seed=1, archive=False).front) <= 10


def test_it_stops_when_it_stalls_or_runs_out_of_time(preset):
    assert len(search(system(), preset, generations=10**9, stall=20).front) == 3
    timed = search(system(), preset, generations=10**9, stall=0, time_limit=0.3)
    assert "time limit of 0.3 s" in timed.notes[0]


def test_it_never_calls_the_exact_optimizer(preset, monkeypatch):
    monkeypatch.setattr(prove.Proof, "attempt", None)
    assert search(random_series(3), preset, seed=1).front


def test_a_population_too_large_to_hold_is_refused(preset):
    with pytest.raises(InputError, match=r"optimizer\.population: .* use at most 62,500"):
        search(random_series(20), preset, population=100_000)

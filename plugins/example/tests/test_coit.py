import math
from pathlib import Path

import pytest

from rmmrap_kit import InputError, evaluate, load_spec, solve
from rmmrap_kit.testing import check_plugin

SPEC = Path(__file__).parents[1] / "coit.toml"
COLD = {"name": "coit-cold", "switch_success": 0.99}


def one_subsystem(**keys):
    part = {"name": "a", "cost": 1, "failure_rate": 0.01, **keys}
    place = {"name": "s", "max_units": 3, "redundancy": COLD, "component": [part]}
    return {"availability": {"time": 100}, "subsystem": [place]}


def test_keeps_the_contract():
    assert check_plugin("coit-cold")


def test_exponential_lives_give_the_poisson_sum():
    found = evaluate(one_subsystem(), {"units": {"s": {"a": 3}}})
    assert found.availability == pytest.approx(math.exp(-1) * (1 + 0.99 * (1 + 1 / 2)), rel=1e-12)


def test_repair_is_refused():
    with pytest.raises(InputError, match="coit-cold has no repair; use cold"):
        solve(one_subsystem(mttr=5))


@pytest.mark.parametrize(("redundancy", "best"), [(COLD, 0.986343), (["active", COLD], 0.987520)])
def test_published_optima(redundancy, best):
    result = solve(load_spec(SPEC, {"defaults.redundancy": redundancy}), optimizer="exact")
    assert result.status == "optimal"
    assert result.front.most_available.availability == pytest.approx(best, abs=5e-7)

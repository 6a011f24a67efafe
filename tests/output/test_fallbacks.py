"""The answer where no knee gives one, and the figures where nothing is repaired."""

import numpy as np
import pytest

from rmmrap_kit import evaluate, load_spec, solve
from rmmrap_kit.output.explanation import explain
from rmmrap_kit.output.overview import Overview
from rmmrap_kit.output.report.page import Report
from rmmrap_kit.output.summary import summarise
from tests.support.systems import part, place, system, units

pytestmark = pytest.mark.filterwarnings("ignore::rmmrap_kit.SpecWarning")


@pytest.mark.parametrize(
    ("unavailabilities", "mark", "row"),
    [
        ([0.56, 0.37, 0.11, 0.001], "near the best", 3),
        ([0.56, 0.37], "near the best", 1),
        ([0.0015, 0.001], "cheapest", 0),
        ([1e-7, 1e-9], "cheapest", 0),
        ([0.9, 0.2, 0.15, 0.05], "near the best", 3),  # it bends at a design that is too poor
        ([0.5, 0.002, 0.001], "knee", 1),
    ],
)
def test_the_answer_without_a_target(unavailabilities, mark, row):
    types = [part(f"t{n}", n + 1, unavailability=u) for n, u in enumerate(unavailabilities)]
    spec = load_spec(system(place(*types, max_units=1)))
    overview = Overview(solve(spec), spec)
    assert overview.keys.lead == (mark, row)
    assert ("has no knee" in overview.question(mark)) == (mark == "near the best")


@pytest.mark.parametrize("repair", [{}, {"mttr": 10}])
def test_yearly_figures_are_shown_only_if_something_is_repaired(repair):
    plant = system(place(part("a", 1, mttf=1000, **repair), max_units=2))
    spec = load_spec(plant | {"availability": {"time": 100}})
    result = solve(spec)
    shown = str(
        [*summarise(Overview(result, spec), ""), *explain(evaluate(spec, units(a=1)), spec)]
    )
    for words in ("downtime/yr", "mean outage"):
        assert (words in shown) == bool(repair)
    assert ("downtime/yr" in Report(result).html()) == bool(repair)
    assert np.isfinite(result.front.outages).all()

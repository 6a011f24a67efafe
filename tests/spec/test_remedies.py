import pytest

from rmmrap_kit.errors import suggest
from tests.support.checks import faults
from tests.support.systems import part, place, system

OVERHAULS = {"every": "1 year", "takes": "1 day"}
KEYS = ["cost", "mttf", "mttr", "repair_rate", "min_units", "max_units", "capacity", "weight"]


@pytest.mark.parametrize(
    ("word", "meant"),
    [("cots", "cost"), ("wieght", "weight"), ("Max-Units", "max_units"), ("capcitty", "capacity")],
)
def test_a_slip_of_the_keys_gets_a_guess(word, meant):
    assert suggest(word, KEYS) == f"did you mean {meant!r}?"


@pytest.mark.parametrize("word", ["repair_time", "units", "count", "mttd", "quantity", "", "width"])
def test_another_word_gets_the_choices(word):
    assert suggest(word, KEYS) == f"use one of {', '.join(KEYS)}"


def test_of_many_choices_the_nearest_are_listed():
    assert "feed pump" in suggest("pump", [*(f"valve {n}" for n in range(99)), "feed pump"])


@pytest.mark.parametrize(
    ("spec", "overrides", "words"),
    [
        (system(place(beta=0.1)), {}, "write common_cause"),
        (system(place(part(MTBF=9))), {}, "write mttf"),
        (system(place(part(maintenance=OVERHAULS | {"mttr": 3}))), {}, "use one of every, takes"),
        (system(), {"crews": 1}, "gives each subsystem crews of its own: none are shared"),
        (system(demand="load.csv"), {}, 'demand = { file = "…" }'),
        (system(demand={"level": 1, "duration": 2}), {}, "is a single table"),
    ],
)
def test_remedies(spec, overrides, words):
    (line,) = faults(spec, overrides)
    assert words in line

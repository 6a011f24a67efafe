import math

import pytest

from rmmrap_kit import SpecWarning, load_spec
from tests.support.checks import faults
from tests.support.systems import part, place, system

AT = "subsystem.s.component.a"
MATRIX = {"performance": [0, 1], "rates": [[0, 1], [2, 0]]}
NAMED = {"performance": [0, 1], "states": ["bad", "good"]}


@pytest.mark.parametrize(
    ("keys", "start", "words"),
    [
        ({"wieght": 1}, ".wieght: unknown key", "did you mean 'weight'?"),
        ({"cost": math.nan}, ".cost: must be a finite number", "write a number"),
        ({"cost": True}, ".cost: must be a number, not true", "write a number"),
        ({"cost": "12"}, ".cost: must be a number", "without quotes"),
        ({"availability": 93}, ".availability: must be from 0 to 1", "did you mean 0.93"),
        ({"failure_rate": -1}, ".failure_rate: must not be negative", "minus sign"),
        ({"mttf": 0}, ".mttf: must be above 0", "positive"),
        ({"mttf": "3 huors"}, ".mttf: unknown time unit", "did you mean 'hours'?"),
        ({"mttf": "3 /h"}, ".mttf: '3 /h' is a rate, not a time", "12 h"),
        ({"mttf": "1,200 h"}, ".mttf: cannot read", "without separators"),
        ({"mttf": 5, "availability": 0.9}, ": has both mttf and availability", "keep one"),
        ({"mttr": 5}, ".mttr: does not go with availability", "remove"),
        (MATRIX | {"rates": [[0, 1]]}, ".rates: has 1 rows", "2 × 2"),
        (MATRIX | {"rates": [[0, 1], [2]]}, ".rates[2]: has 1 entries", "2 × 2"),
        (MATRIX | {"rates": [[0, -1], [2, 0]]}, ".rates[1][2]: must not be negative", "diagonal"),
        (MATRIX | {"rates": [[3, 1], [2, 0]]}, ".rates[1][1]: is on the diagonal", "write 0"),
        (MATRIX | {"performance": [1, 0]}, ".performance: decreases", "worst to best"),
        (
            {"performance": [0, 1], "probabilities": [0.5, 0.6]},
            ".probabilities: add up to 1.1",
            "add to 1",
        ),
        (
            NAMED | {"transitions": [{"from": "god", "to": "bad", "rate": 1}]},
            ".transitions[1].from: no state 'god'",
            "did you mean 'good'?",
        ),
    ],
)
def test_faulty_components(keys, start, words):
    (line,) = faults(system(place(part(**keys))))
    assert line.startswith(AT + start)
    assert words in line


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (system(place(), place()), "subsystem.s: duplicate name"),
        (system(place(part(), part())), f"{AT}: duplicate name"),
        (system(place(min_units=4)), "subsystem.s.min_units: is 4, but max_units is 3"),
        (system(place(max_units=None)), "max_units: is missing; add it here or under [defaults]"),
        (system(place(max_units=2.5)), "max_units: cannot be 2.5; it must be a whole number"),
        (system(place(combine="sum")), f"{AT}.capacity: is missing"),
        (system(place(part(capacity=1), combine="sum", required=2)), "required: cannot be above 1"),
        (
            system(limits={"cots": 1}),
            "limits.cots: unknown key: no component uses such a resource; did you mean 'cost'?",
        ),
        (system(objectives=["cost"]), "objectives: lacks 'availability'"),
        (system(availability={"solver": "ode"}), "availability.time: is missing"),
        (
            system(availability={"solver": "odd", "time": 1}),
            "unknown solver 'odd'; did you mean 'ode'?",
        ),
        (
            system(optimizer={"name": "nsga2", "populaton": 5}),
            "optimizer.populaton: unknown key; did you mean 'population'?",
        ),
        (
            system(optimizer={"mutation": {"name": "step", "size": 0}}),
            "optimizer.mutation.size: cannot be 0",
        ),
        (
            system(optimizer={"constraints": ["repar"]}),
            "unknown constraint 'repar'; did you mean 'repair'?",
        ),
        (system(optimizer={"preset": "paper", "local_search": True}), 'use preset = "tuned"'),
        (system(max_units=2), "max_units: unknown key; put it under [defaults]"),
        (system(limits={"demand": 2}), "limits.demand: unknown key; put it above the first table"),
        (system(downtime_cost=5), "horizon: is missing"),
        (system(place(max_units=201)), "less than or equal to 200"),
        (system(optimizer={"population": 10**9}), "less than or equal to 100000"),
        (
            system(*(place(name=str(n)) for n in range(1001))),
            "subsystem: has 1,001 entries; the limit is 1,000",
        ),
        (
            system(place(part(performance=[1] * 101, probabilities=[1]))),
            "has 101 entries; the limit is 100",
        ),
    ],
)
def test_faulty_specs(spec, words):
    (line,) = faults(spec)
    assert words in line


def test_every_fault_is_listed_at_once_with_its_file(save):
    spec = system(
        place(part(cost=-1), part(mtff=3), min_units=9), optimizer={"name": "exakt"}, nmae="x"
    )
    path = save(spec)
    lines = faults(path)
    assert all(line.startswith(f"{path}: ") for line in lines)
    keys = {line.split(": ")[1] for line in lines}
    assert keys == {f"{AT}.cost", f"{AT}.mtff", AT, "subsystem.s.min_units", "optimizer", "nmae"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name = \n", "is not valid TOML"),
        ("name = “x”\n", "curly quotes"),
        ("", "subsystem: is missing"),
        ("x = " + "[" * 5000 + "]" * 5000, "nested more than 20 levels"),
        ("#" * (10 * 2**20 + 1), "larger than the limit of 10 MiB"),
        (b"\0\0\0\x81\xff", "is not text"),
        ('[subsystem]\nname = "a"', "double brackets"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faulty_files(save, content, words):
    (line,) = faults(path := save(content))
    assert line.startswith(str(path))
    assert words in line


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (system(place(part(mttf=5, mttr=50))), "takes longer to repair"),
        (system(place(part(mttf=5))), "state 'failed' has no way back"),
        (system(place(part(capacity=5)), demand=6), "can never meet the demand of 6"),
        (
            system(availability={"solver": "steady-state", "time": 3}),
            "availability.time: has no effect",
        ),
        (system(limits={"weight": 3}), "gives no weight"),
        (system(place(part(capacity=5), part("b")), demand=3), "b: gives no capacity"),
        (system(place(part(capacity=5))), "has capacities but no demand"),
        (
            system(place(part(mttf=9, mttr=1), part("b", mttf=9)), availability={"time": 1}),
            "b: gives no mttr",
        ),
        (system(place(name="pump"), place(name="Pumps")), "are two subsystems"),
        (system(downtime_cost=1, horizon=20), "horizon: is only 20 h"),
        (
            system(downtime_cost=1, horizon="9 years", availability={"time": 5}),
            "not the mean over the horizon",
        ),
        (system(demand=[{"level": 1, "duration": "1 day"}, 2]), "only some durations have a unit"),
        (system(defaults={"max_units": 1}), "defaults.max_units: has no effect"),
    ],
)
def test_likely_slips_are_warned_of(spec, words):
    with pytest.warns(SpecWarning, match=words):
        load_spec(spec)


def test_an_unknown_key_that_looks_like_a_tag_is_named():
    assert faults(system(), {"<a": 1})[0].startswith("<a: unknown key")

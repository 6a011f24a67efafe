"""Slips whose general remedy, or whose silence, would lead to a wrong answer."""

import pytest

from rmmrap_kit import SpecWarning, load_spec
from tests.support.checks import faults
from tests.support.systems import part, place, system

UNIT = {"mttf": "50 years", "mttr": "10 days"}
TESTED = place(part(**UNIT), name="tested", proof_test={"every": "1 year"})
HALVES = {"demand": 100, "availability": {"basis": "production"}}


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (system(limits={"reliability": 0.9}), 'with measure = "reliability"'),
        (system(limits={"PFD": 0.01}), "write unavailability"),
        (system(limits={"unavailability": "8 h/year"}), "over 8,760, such as 1e-3"),
        (system(downtime_cost="8000 /h", horizon="9 years"), "converted to be per time_unit"),
        (system(place(part(life={"shape": 2}))), 'such as "weibull"'),
        (system(place(part(overhaul=3))), "write maintenance"),
    ],
)
def test_remedies(spec, words):
    (line,) = faults(spec)
    assert words in line


@pytest.mark.parametrize(
    ("spec", "words", "mended"),
    [
        (
            system(TESTED, place(part(**UNIT))),
            "count as seen at once",
            {"subsystem.s.component.a.detected": 1},
        ),
        (
            system(place(part(capacity=50)), **HALVES),
            'set combine = "sum"',
            {"defaults.combine": "max"},
        ),
        (system(place(common_cause=1)), "which is 100%", {"subsystem.s.common_cause": "100%"}),
        (
            system(place(part(**UNIT), spares={"stock": 1, "cost": 1, "lead_time": 12})),
            "lead_time: has no unit, so it is 12 h",
            {"time_unit": "h"},
        ),
        (system(place(part(mttf=150, mttr="1 h"))), "mttf: has no unit", {"time_unit": "year"}),
        (
            system(place(part(**UNIT)), availability={"time": 5}),
            "time: has no unit",
            {"availability.time": "5 years"},
        ),
    ],
)
def test_a_warning_and_how_to_silence_it(spec, words, mended):
    with pytest.warns(SpecWarning, match=words):
        load_spec(spec)
    assert load_spec(spec, mended).provenance.warnings == ()

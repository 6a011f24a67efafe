"""One system gives one answer, however it is spelled, saved or set."""

import pytest

from rmmrap_kit import evaluate, load_spec, solve
from rmmrap_kit.spec.overrides import parse_setting
from tests.support.checks import faults, near
from tests.support.systems import ROOT, part, place, system, units

TRANSITIONS = [
    {"from": "up", "to": "down", "mean_time": "4000 h"},
    {"from": "down", "to": "up", "rate": "0.5 /day"},
]


@pytest.mark.parametrize(
    ("time_unit", "keys"),
    [
        ("h", {"mttf": 4000, "mttr": "2 days"}),
        ("day", {"mttf": "240000 min", "mttr": 2}),
        ("year", {"failure_rate": 2.19, "mttr": "172800s"}),
        ("s", {"failure_rate": "2.19 /year", "repair_rate": "0.5 per day"}),
        ("h", {"failure_rate": "250000 FIT", "mttr": "48 Hours"}),
        ("h", {"failure_rate": "250 fpmh", "mttr": 48}),
        ("day", {"performance": [0, 1], "rates": [[-0.5, 0.5], [0.006, 0]]}),
        ("min", {"performance": [0, 1], "states": ["down", "up"], "transitions": TRANSITIONS}),
    ],
)
def test_units_and_forms(time_unit, keys):
    def value(time_unit, keys):
        spec = system(place(part(**keys)), time_unit=time_unit, availability={"time": "1 week"})
        return evaluate(spec, units(a=1)).unavailability

    assert value(time_unit, keys) == value("h", {"mttf": 4000, "mttr": 48})
    assert value(time_unit, keys) == near(
        48 / 4048 * (1 - 2.718281828459045 ** (-168 / 48 - 168 / 4000))
    )


def test_an_availability_keeps_more_nines_than_a_float_holds(save):
    path = save(system())
    path.write_text(path.read_text().replace("0.9", "0." + "9" * 20))
    assert solve(load_spec(path).to_dict()).front[0].unavailability == 1e-20


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_specs_in_any_encoding(save, encoding):
    text = (ROOT / "specs/paper-style.toml").read_text().replace('"pump"', '"pompe à eau"')
    saved = save(text.replace("\n", "\r\n").encode(encoding), "saved.toml")
    assert load_spec(saved).to_dict() == load_spec(save(text)).to_dict()


def test_defaults_yield_to_a_subsystems_own_keys():
    spec = load_spec(
        system(place(name="a", max_units=None), place(name="b"), defaults={"max_units": 7})
    )
    assert [subsystem.max_units for subsystem in spec.subsystem] == [7, 3]
    changed = load_spec(spec, {"defaults.max_units": 2})
    assert [subsystem.max_units for subsystem in changed.subsystem] == [2, 3]


def test_set_addresses_entries_by_name():
    settings = [
        "subsystem.s.component.v1.2.mttr=12 h",
        "subsystem.s.mixing=false",
        "limits.cost=1e2",
        "name=plant",
    ]
    spec = load_spec(system(place(part("v1.2", mttf=100))), dict(map(parse_setting, settings)))
    subsystem = spec.subsystem[0]
    assert (subsystem.component[0].mttr, subsystem.mixing, spec.limits.cost, spec.name) == (
        "12 h",
        False,
        100,
        "plant",
    )
    assert "no 'ss' to change; did you mean 's'?" in faults(system(), {"subsystem.ss.crews": 1})[0]


def test_a_new_optimizer_drops_the_old_ones_options_but_not_the_seed():
    spec = system(optimizer={"name": "nsga2", "population": 9, "seed": 4})
    assert load_spec(spec, {"optimizer.name": "exact"}).to_dict()["optimizer"] == {
        "name": "exact",
        "seed": 4,
    }
    assert load_spec(spec, {"optimizer.name": "nsga2"}).optimizer.options == {"population": 9}

"""Each measure and each feature is shown in its own words, with figures from closed forms."""

import csv
import math
from pathlib import Path

import pytest

from rmmrap_kit import load_spec, solve
from rmmrap_kit.host.registry import load_registry
from rmmrap_kit.output.measure import measure_of, sil_band
from rmmrap_kit.output.report.assumptions import assumptions
from rmmrap_kit.output.timeline import Timeline
from tests.support.checks import near
from tests.support.systems import part, place, system

PUMP = part("P", 10, mttf=990, mttr=10)
MISSION = system(
    place(part(mttf=1000), max_units=2), availability={"measure": "reliability", "time": 100}
)
TESTED = system(
    place(part(mttf=1e6), max_units=1, proof_test={"every": ["1 year", "6 months"], "cost": 3}),
    horizon="10 years",
    objectives=["availability", "lifecycle_cost"],
    limits={"unavailability": 5e-3},
)


def first_row(folder):
    return next(csv.DictReader(Path(folder, "front.csv").read_text("utf-8-sig").splitlines()))


def lines_of(page, selector):
    return page.inner_text(selector).split("\n")


def test_outages_are_in_the_summary_and_after_the_released_columns(cli, save):
    # One pump fails 8,760 / 1,000 times a year, for 10 h each time.
    out = cli("run", save(system(place(PUMP, max_units=1))), "--out", "out", "--no-report").out
    assert "outages/yr 8.8, mean outage 10 h" in out
    row = first_row("out")
    assert list(row) == [
        *("availability", "unavailability", "downtime_hours_per_year", "cost", "weight"),
        *("s:P", "s redundancy", "outages_per_year", "outage_duration_hours"),
    ]
    assert [float(value) for value in list(row.values())[-2:]] == near([8.76, 10])


def test_production_gives_the_demand_unserved(cli, save):
    # Each of two halves is lost a tenth of the time: 0.1 × 100 × 8,760.
    halves = place(part(capacity=50), combine="sum", min_units=2, max_units=2)
    spec = save(system(halves, demand=100, availability={"basis": "production"}))
    out = cli("run", spec, "--out", "out", "--no-report").out
    assert "production availability 0.90, unserved/yr 87,600" in out
    assert float(first_row("out")["unserved_per_year"]) == near(87_600)
    assert "unserved demand of 87,600 a year" in cli("evaluate", spec, "--units", "s:a=2").out


def test_a_mission_never_speaks_of_downtime(cli, save, opened):
    spec = save(MISSION)
    texts = [
        cli("run", spec, "--out", "out").out,
        cli("evaluate", spec, "--units", "s:a=1").out,
        cli("sweep", spec, "--vary", "limits.cost=1", "--out", "sweep", "--jobs", 1).out,
        opened(Path("out/report.html").read_text("utf-8")).inner_text("main"),
    ]
    for words in texts:
        assert "reliability" in words.lower()
        assert not any(word in words.lower() for word in ("downtime", "availability"))
    assert f"chance of an outage {-math.expm1(-0.1):.3g}" in texts[1]
    assert "first outage: 41.7 days" in texts[1]
    assert "downtime_hours_per_year" not in first_row("out")


def test_proof_tests_give_pfdavg_its_band_and_the_caveat(cli, save, opened):
    # PFDavg is about λT / 2, and ten years of tests cost 30 or 60.
    out = cli("run", save(TESTED), "--out", "out").out
    assert "PFDavg of at most 5e-3" in out
    assert "life-cycle cost 31\n  PFDavg 4.37e-3" in out
    assert "s: tested every 6 months" in out
    assert first_row("out")["s proof_test_hours"] == "8760"
    page = opened(Path("out/report.html").read_text("utf-8"))
    for words in (out, page.inner_text("#answer")):
        assert ("SIL 2" in words, "no certificate" in words, "downtime" in words) == (1, 1, 0)
    assert "PFDavg" in page.inner_text("#knee")
    assert lines_of(page, "#lifecycle") == ["capital", "1", "tests", "30"]
    flags = ("--units", "s:a=1", "--proof-test", "s=6 months", "--json")
    assert cli("evaluate", "spec.toml", *flags).json["proof_test"] == {"s": 4380}


def test_the_sawtooth_falls_at_each_test():
    spec = load_spec(TESTED)
    design = solve(spec).front[1]
    timeline = Timeline.of(spec, load_registry(), design)
    since = [hours - 4380 * (hours > 4380) for hours in timeline.hours]
    assert timeline.hours[-1] == 8760
    expected = [-math.expm1(-hours / 1e6) for hours in since]
    assert timeline.unavailability(design).tolist() == pytest.approx(expected, rel=1e-6)


def test_a_figure_is_never_rounded_onto_an_edge_that_it_misses():
    bands = [sil_band(value) for value in (0.1, 0.0999, 1e-3, 9.99e-4, 1e-4, 9e-5, 1e-9)]
    assert bands == ["no SIL", "SIL 1", "SIL 2", "SIL 3", "SIL 3", "SIL 4", "SIL 4"]
    assert measure_of(load_spec(TESTED)).figures([9.9996e-4], 3) == ["9.9996e-4"]
    target = measure_of(load_spec(system(limits={"availability": 0.9999})))
    assert target.figures([1.03e-4, 2.04e-4]) == ["0.999897", "0.99980"]


def test_spares_and_causes_are_shown(cli, save, opened):
    # With no spare, each repair of 10 h waits 40 h for a delivery.
    shelf = {"stock": [0, 1], "cost": 4, "lead_time": 40}
    spec = save(system(place(PUMP, max_units=1, spares=shelf)))
    assert "s: +1 spare" in cli("run", spec, "--out", "out").out
    own = 0.01 / (50 / 1040)
    out = cli("evaluate", spec, "--units", "s:P=1", "--spares", "s=0").out
    assert f"{own:.1%} {1 - own:.1%}" in " ".join(out.split())
    assert "Best unit to add: 1 spare in s" in out
    page = opened(Path("out/report.html").read_text("utf-8"))
    page.click("#previous")  # from the answer, which has the spare
    assert page.locator("#causes span").all_inner_texts() == [
        f"own failures {own:.1%}",
        f"waiting for spares {1 - own:.1%}",
    ]
    page.click("#next")
    assert "spares on the shelf\t1\t4\t4" in page.inner_text("#materials")


def test_the_diagram_shows_groups_and_what_each_needs(opened):
    groups = [
        {"name": "left", "series": ["site", "a"]},
        {"name": "right", "series": ["site", "b"]},
        {"name": "<both>", "sum": ["left", "right"]},
        {"name": "quorum", "parallel": ["<both>", "c", "d"], "required": 2},
        {"name": "again", "parallel": ["<both>", "d"]},
    ]
    places = [place(part(capacity=4), name=name, max_units=1) for name in ("site", *"abcd")]
    page = opened(solve(system(*places, group=groups, demand=4)))
    assert sorted(page.locator("#diagram .group title").all_text_contents()) == [
        "<both>: as drawn above",
        "<both>: outputs add, must give 4",
        "again: 1 of 2 needed",
        "left: all needed",
        "quorum: 2 of 3 needed",
        "right: all needed",
    ]
    assert page.locator("#diagram [data-subsystem='0'] rect").count() == 2


@pytest.mark.parametrize(
    ("subsystem", "topic", "with_it", "without"),
    [
        (place(PUMP, common_cause=0.1), "Common cause", "takes all units", "None is allowed"),
        (place(PUMP, crews=1), "Repairs", "wait for a crew in s", "No repair waits"),
        (place(part(mttf=9)), "Repairs", "Nothing is repaired", "Repair times include"),
        (place(part()), "Failures", "Fixed availabilities", "constant rates"),
        (
            place(PUMP | {"maintenance": {"every": 900, "takes": 9}}),
            *("Overhauls", "overhauled in turn", "No planned outage"),
        ),
        (
            place({"name": "a", "cost": 1, "life": {"name": "weibull", "shape": 2, "scale": 9}}),
            *("Failures", "life distribution", "constant rates"),
        ),
    ],
)
def test_assumptions_are_true_of_the_spec(subsystem, topic, with_it, without):
    special, plain = (
        dict(assumptions(load_spec(system(own))))[topic] for own in (subsystem, place(PUMP))
    )
    assert (with_it in special, without in special) == (True, False)
    assert (with_it in plain, without in plain) == (False, True)


def test_target_replaces_a_limit_on_unavailability(cli, save):
    best = cli("run", save(TESTED), "--target", 0.997, "--json").json["best"]
    assert (best["proof_test"], best["limits"][0]["key"]) == ({"s": 4380}, "limits.availability")

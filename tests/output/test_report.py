import math
import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from rmmrap_kit import load_spec, solve
from rmmrap_kit.host.registry import load_registry
from rmmrap_kit.output.key_designs import KeyDesigns
from rmmrap_kit.output.report.page import Report
from rmmrap_kit.output.timeline import Timeline
from tests.support.checks import near
from tests.support.plugin_files import strategy
from tests.support.systems import ROOT, part, place, random_series, system


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Debian's chromium is not installed")
    flags = ["--disable-background-networking", *["--no-sandbox"] * (os.geteuid() == 0)]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's report. The test fails on any console message or request."""
    page, problems = browser.new_page(viewport={"width": 900, "height": 900}, offline=True), []
    file = tmp_path / "report.html"
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    page.on("dialog", problems.append)
    page.on("request", lambda request: request.url == file.as_uri() or problems.append(request.url))

    def show(result):
        file.write_text(Report(result).html(), encoding="utf-8")
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield show
    page.close()
    assert problems == []


def test_hover_shows_a_design_and_a_click_selects_it(opened):
    result = solve(ROOT / "specs/pumping-station.toml")
    page = opened(result)
    assert "least total cost" in page.inner_text("#design-title")
    box = page.locator("#front .mark-symbol.role-mark").first.locator("path").nth(0).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert "pumps: 3×submersible" in page.inner_text("#tooltip")
    assert page.get_attribute("#design", "data-selected") == "0"
    assert page.inner_text("#materials tfoot").split() == ["Total", "156,500"]
    assert page.locator("#diagram rect").count() == 6
    shares = [float(text.rstrip("%")) for text in page.locator(".share span").all_inner_texts()]
    assert sum(shares) == pytest.approx(100, abs=0.3)
    page.click("#next")
    assert page.inner_text("#design-title") == f"Design 2 of {len(result.front)}"


def test_names_stay_text(opened):
    evil = "</script><img src=x onerror=alert(1)> {{7*7}} '\"&"
    parts = [
        part(name, mttf=90, mttr=10, resources={evil: 1})
        for name in (evil, "constructor", "__proto__")
    ]
    spec = system(
        place(*parts, name=evil),
        place(name="<!--"),
        name=evil,
        objectives=["availability", "cost", evil],
    )
    page = opened(solve(spec, optimizer="nsga2", seed=1))
    assert page.inner_text("h1") == page.inner_text("#materials td") == evil
    assert page.locator("img").count() == 0
    assert page.locator(".figure svg").count() == 4


def test_ten_thousand_designs(opened):
    result = solve(random_series(50, max_units=5, decimals=2, limited=False))
    page = opened(result)
    assert len(result.front) > 10_000
    assert page.locator("#front canvas").count() == 1
    assert page.locator("*").count() < 6000
    box = page.locator("#front canvas").bounding_box()
    page.mouse.click(box["x"] + 0.97 * box["width"], box["y"] + 0.85 * box["height"])
    assert int(page.get_attribute("#design", "data-selected")) > 0.9 * len(result.front)


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (ROOT / "specs/bridge.toml", "lead from left to right"),
        (
            system(place(name="a"), place(name="b"), structure={"paths": [["a"], ["b"]]}),
            "Each row is a path",
        ),
        (system(place(part(mttf=9, mttr=1)), availability={"time": 0}), "1 design on the front"),
        (system(place(part(mttf=1e5, mttr=8), max_units=100)), "drawn at the foot of the axis"),
        (system(limits={"cost": 0}), "No design meets the limits"),
    ],
    ids=["edges", "paths", "one design", "underflow", "none"],
)
def test_every_kind_of_result_is_drawn(opened, spec, words):
    assert words in opened(solve(spec)).inner_text("main")


def test_report_redraws_a_stored_result_and_saves_its_figures(cli):
    cli("run", ROOT / "specs/paper-style.toml", "--out", "out")
    first = Path("out/report.html").read_bytes()
    Path("out/report.html").unlink()
    for suffix, start in (("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")):
        assert (
            cli("report", "out/result.json", "--figures", "figures", "--format", suffix).status == 0
        )
        assert [
            Path(f"figures/{name}.{suffix}").read_bytes()[:4]
            for name in ("front", "components", "knee")
        ] == [start] * 3
    assert Path("out/report.html").read_bytes() == first


def test_a_report_without_its_plugin_says_what_it_leaves_out(cli, save):
    file = save(strategy("down ** units"), "mine.py")
    cli(
        "run",
        save(system(place(redundancy="mine"))),
        "--plugin",
        file,
        "--out",
        "out",
        "--no-report",
    )
    ended = cli("report", "out/result.json")
    assert (ended.status, "left out: unknown strategy 'mine'" in ended.err) == (0, True)


def test_the_knee_is_where_the_log_front_bends():
    parts = [
        part(f"t{n}", n, unavailability=10.0**-nines)
        for n, nines in enumerate([1, 3, 6, 6.5, 7], 1)
    ]
    spec = load_spec(system(place(*parts, max_units=1)))
    assert KeyDesigns.of(solve(spec).front, spec).knee == 2


def test_availability_over_time_follows_the_two_state_formula():
    spec = load_spec(system(place(part(mttf=9, mttr=1))))
    timeline = Timeline.of(spec, load_registry())
    down = [0.1 * -math.expm1(-time * 10 / 9) for time in timeline.hours]
    assert (1 - timeline.components(0)["a"]).tolist() == pytest.approx(down, abs=1e-12)
    assert timeline.unavailability(solve(spec).front[1]).tolist() == near([q**2 for q in down])
    assert down[-1] > 0.099

"""Data is saved whatever happens to drawing, and the cache of the scripts only saves time."""

import os
import resource
from pathlib import Path

import pytest

from rmmrap_kit.output import drawing
from rmmrap_kit.output.report.page import Report
from tests.support.systems import place, system


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir() if path.is_file())


def limited():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (8 * 2**30,) * 2)


@pytest.fixture
def aborting(monkeypatch, tmp_path):
    """vl-convert ends its process, and no bundle is cached."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(drawing, "_CONVERTER", "import os; os._exit(134)")


def test_a_limit_on_address_space_costs_only_the_charts(save, start, tmp_path):
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    process = start("run", save(system()), "--out", "out", env=env, preexec_fn=limited)
    complaints = process.communicate()[1]
    assert process.returncode == 0
    assert names(tmp_path / "out") == ["front.csv", "report.html", "result.json"]
    assert "ulimit -v" in complaints
    assert "rmmrap-kit report out/result.json" in complaints


@pytest.mark.parametrize(
    ("command", "figure", "table"),
    [
        (("sweep", "--vary", "limits.cost=2,3"), "sweep.png", "sweep.csv"),
        (("compare", "--setup", "exact"), "fronts.svg", "runs.csv"),
    ],
)
def test_a_study_keeps_its_tables_and_no_old_figure(cli, save, aborting, command, figure, table):
    save("of an earlier study", f"out/{figure}")
    ended = cli(*command, save(system()), "--out", "out", "--jobs", 1)
    assert (ended.status, table in names("out"), figure in names("out")) == (0, True, False)
    assert "The same command draws the figures later" in ended.err


def test_figures_that_were_asked_for_and_not_drawn_are_a_fault(cli, save, aborting):
    cli("run", save(system()), "--out", "out", "--no-report")
    ended = cli("report", "out/result.json", "--figures", "figures")
    assert (ended.status, "status 134" in ended.err) == (1, True)
    assert "report.html" in names("out")


def test_a_folder_never_keeps_the_report_of_an_earlier_run(cli, save, monkeypatch):
    save("of an earlier run", "out/report.html")
    cli("run", save(system()), "--out", "out", "--no-report")
    assert names("out") == ["front.csv", "result.json"]

    save("of an earlier run", "out/report.html")
    monkeypatch.setattr(Report, "html", lambda report: 1 / 0)
    ended = cli("run", save(system(place(name="new"))), "--out", "out")
    assert (ended.status, names("out")) == (1, ["front.csv", "result.json"])
    assert "new:a" in Path("out/front.csv").read_text()
    assert "rmmrap-kit report out/result.json" in ended.err


@pytest.fixture
def bundlings(monkeypatch, tmp_path):
    calls = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(drawing, "_convert", lambda call: calls.append(call) or ["vega() " * 50])
    return calls


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: b"alert(1)",
        lambda data: data[:12] + bytes([data[12] ^ 4]) + data[13:],
    ],
    ids=["empty", "cut short", "replaced", "one bit"],
)
def test_a_damaged_cache_is_made_anew(bundlings, tmp_path, damage):
    assert (drawing.scripts(), drawing.scripts(), len(bundlings)) == ("vega() " * 50,) * 2 + (1,)
    (cache,) = (tmp_path / "cache/rmmrap-kit").iterdir()
    cache.write_bytes(damage(cache.read_bytes()))
    assert (drawing.scripts(), drawing.scripts(), len(bundlings)) == ("vega() " * 50,) * 2 + (2,)


def test_an_unwritable_cache_only_costs_time(bundlings, save):
    save("a file in the folder's place", "cache")
    assert (drawing.scripts(), drawing.scripts(), len(bundlings)) == ("vega() " * 50,) * 2 + (2,)

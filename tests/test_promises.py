"""What a release promises. The files under fixtures/ only ever grow; never edit one."""

import json
import shutil

from rmmrap_kit import evaluate, load_result, solve
from rmmrap_kit.output.report.page import Report
from tests.generate.surface import FROZEN, surface
from tests.support.checks import near
from tests.support.systems import ROOT

FORMAT_1 = ROOT / "tests/fixtures/format-1"


def test_every_public_name_still_exists():
    # An argument that was required may become optional.
    kept = surface() | {line.replace("=…)", ")") for line in surface()}
    assert set(FROZEN.read_text("utf-8").splitlines()) - kept == set()


def test_every_new_public_name_is_deliberate():
    assert surface() - set(FROZEN.read_text("utf-8").splitlines()) == set()


def test_a_result_of_format_1_opens_whole():
    stored = json.loads((FORMAT_1 / "result.json").read_text("utf-8"))
    result = load_result(FORMAT_1 / "result.json")
    assert result.to_dict() | {"format": 1} == stored
    assert stored["spec"]["name"] in Report(result).html()
    for entry in stored["front"][:3]:
        assert evaluate(stored["spec"], entry).unavailability == near(entry["unavailability"])


def test_a_spec_of_format_1_gives_its_front():
    stored, front = load_result(FORMAT_1 / "result.json").front, solve(FORMAT_1 / "spec.toml").front
    assert [design.units for design in front] == [design.units for design in stored]
    assert front.unavailability.tolist() == near(stored.unavailability.tolist())


def test_checkpoints_of_format_1_resume(tmp_path):
    for preset in ("paper", "tuned"):
        file = shutil.copy(FORMAT_1 / f"checkpoint-{preset}.json", tmp_path)
        stored = json.loads((FORMAT_1 / f"checkpoint-{preset}.json").read_text("utf-8"))
        spec = stored["spec"] | {"optimizer": stored["spec"]["optimizer"] | {"generations": 150}}
        result = solve(spec, checkpoint=file, resume=True)
        history = stored["state"]["history"]
        assert (result.run["seed"], list(result.history[: len(history)])) == (
            stored["seed"],
            history,
        )
        assert result.front.unavailability.min() <= history[-1]["unavailability"] * (1 + 1e-9)

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.systems import system

needs_devices = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def shell(line, folder, **variables):
    command = f'"{sys.executable}" -m rmmrap_kit {line}'
    environment = os.environ | variables
    return subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True)


@needs_devices
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(
    ("line", "reason"),
    [("--help > /dev/full", "No space left on device"), ("--version >&-", "it is closed")],
)
def test_lost_output_is_one_plain_error(tmp_path, line, reason, unbuffered):
    ended = shell(line, tmp_path, PYTHONUNBUFFERED=unbuffered)
    [message] = ended.stderr.decode().splitlines()
    assert message.startswith(f"error: standard output: cannot be written ({reason}); send it")
    assert ended.returncode == 2


@needs_devices
def test_the_work_is_saved_all_the_same(tmp_path, save):
    save(system())
    assert shell("run spec.toml --out out <&- >&- 2> /dev/full", tmp_path).returncode == 2
    assert '"optimal"' in (tmp_path / "out/result.json").read_text()


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
def test_a_generated_spec_is_the_same_from_any_console(tmp_path, cli):
    shell("generate > spec.toml", tmp_path, PYTHONIOENCODING="cp1252")
    assert (tmp_path / "spec.toml").read_bytes() == cli("generate").out.encode("ascii")
    assert "1252" not in cli("validate", "spec.toml").err

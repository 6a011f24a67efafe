"""What drawing a report adds to a run."""

import os
import subprocess
import sys
import tempfile

from tests.benchmarks.timing import side_by_side, timed
from tests.support.systems import ROOT


def report_cost():
    """run --out beside a plain run, as whole processes, once the scripts are cached"""
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"XDG_CACHE_HOME": folder}

        def run(*arguments):
            command = [sys.executable, "-m", "rmmrap_kit", "run", *arguments]
            return lambda: subprocess.run(
                command, cwd=folder, env=env, check=True, capture_output=True
            )

        specs = [ROOT / f"specs/{name}.toml" for name in ("paper-style", "pumping-station")]
        yield f"the first report: {timed(run(specs[0], '--out', 'out'))[0]:.2f} s"
        for spec in specs:
            (plain, _), (saved, _) = side_by_side(run(spec), run(spec, "--out", "out"), rounds=7)
            verdict = "met" if saved <= 2 * plain else "MISSED"
            times = f"{plain:.2f} s, with --out {saved:.2f} s"
            yield f"{spec.name}: {times}: {saved / plain:.2f}x, target at most 2: {verdict}"


BENCHMARKS = [report_cost]

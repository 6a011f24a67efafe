"""Reading long files."""

import tempfile
from pathlib import Path

import numpy as np
import openpyxl

from rmmrap_kit import evaluate, load_spec
from tests.benchmarks.timing import side_by_side
from tests.support.systems import part, system

SIZES = {12: 5, 20: 4, 50: 6, 76: 4, 100: 3, 155: 4, 197: 3, 350: 1, 400: 2}
PARTS = [["subsystem", "name", "cost", "mttf", "mttr"], ["pumps", "P-100", 10, 8000, 12]]


def demand_file():
    """32 installed units against ten years of hourly levels, from the file to the answer"""
    units = [
        part(f"{size} MW", size, capacity=size, mttf=1500, mttr=50, installed=count)
        for size, count in SIZES.items()
    ]
    fleet = {"name": "generation", "combine": "sum", "max_units": 32, "component": units}
    times = np.datetime64("2016-01-01T00:00") + np.arange(87_600) * np.timedelta64(1, "h")
    shares = np.random.default_rng(1).uniform(0.3, 1, len(times))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "load.csv")
        rows = (f"{time},{share:.7f}\n" for time, share in zip(times, shares, strict=True))
        path.write_text("time,share\n" + "".join(rows))
        spec = system(fleet, demand={"file": path, "scale": 2850})
        (loading, _), (whole, _) = side_by_side(lambda: load_spec(spec), lambda: evaluate(spec))
    yield f"{len(times):,} levels: {whole:.2f} s, loading {loading:.2f} s; target about 1 s"


def other_sheets():
    """A parts list alone in its workbook, and behind a log of 50,000 rows of 10 cells"""
    log = [[f"event {row}", *range(row, row + 9)] for row in range(50_000)]
    with tempfile.TemporaryDirectory() as folder:
        specs = []
        for name, sheets in (("alone", [PARTS]), ("behind", [log, PARTS])):
            book = openpyxl.Workbook(write_only=True)
            for rows in sheets:
                sheet = book.create_sheet()
                for row in rows:
                    sheet.append(row)
            book.save(path := Path(folder, f"{name}.xlsx"))
            specs.append({"catalog": path, "defaults": {"max_units": 2}})
        (alone, _), (behind, _) = side_by_side(*(lambda s=spec: load_spec(s) for spec in specs))
    yield f"alone {alone:.3f} s, behind the log {behind:.3f} s"


BENCHMARKS = (demand_file, other_sheets)

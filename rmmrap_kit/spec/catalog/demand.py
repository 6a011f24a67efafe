"""A column of a file as the levels of a demand, in order of time."""

import contextlib
import datetime
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rmmrap_kit.errors import Fault, InputError, suggest
from rmmrap_kit.spec.catalog.cells import Reader
from rmmrap_kit.spec.catalog.headers import Column, find_cell, folded, header_cells, header_unit
from rmmrap_kit.spec.catalog.numbers import Written, file_mark, is_number
from rmmrap_kit.spec.catalog.schema import MAX_STEPS, DemandFileSpec
from rmmrap_kit.spec.catalog.sources import opened
from rmmrap_kit.spec.catalog.sources.grid import (
    HEAD_ROWS,
    Grid,
    Row,
    cleaned,
    is_blank,
    is_remark,
    letters,
)
from rmmrap_kit.spec.quantities import TimeUnit, hours

_SUMMARIES = {"total", "totals", "sum", "mean", "average", "max", "maximum", "min", "minimum"}
_COUNTERS = {"hour", "hours", "h", "time", "step", "period", "day", "month", "year", "index", "t"}


@dataclass(frozen=True)
class _Table:
    """A grid, the row of its header (-1 if it has none), and the columns that may be meant."""

    grid: Grid
    row: int
    width: int
    columns: list[int]

    @property
    def headers(self) -> list[str]:
        given = header_cells(self.grid.head[self.row]) if self.row >= 0 else []
        return given + [""] * (self.width - len(given))

    @property
    def fit(self) -> tuple[bool, int]:
        """The right delimiter gives no row more cells than the header, and the most columns."""
        below = (cells for cells in self.grid.head[self.row + 1 :] if not is_remark(cells))
        return not any(any(cells[self.width :]) for cells in below), self.width


def read_levels(
    spec: DemandFileSpec, folder: Path, time_unit: TimeUnit
) -> tuple[list[float], list[Fault]]:
    """The levels in the spec's file, and notes on the reading."""
    with opened(spec, folder, "demand") as source:
        table = _find_table(source.grids, spec.column)
        rows = _level_rows(table, source.notes)
        levels = _levels(table, rows, scaled="scale" in spec.model_fields_set, notes=source.notes)
        source.notes += _time_notes(table.grid, rows, float(hours(spec.step, time_unit)))
        if len(levels) > 3 and levels[-1] and math.isclose(2 * levels[-1], math.fsum(levels)):
            cause = "is the total of the rows above it, and is taken as a level"
            source.notes.append(Fault(table.grid.place(rows[-1]), cause, "remove it"))
    return levels, source.notes


def _find_table(grids: list[Grid], column: str | None) -> _Table:
    numeric = list(filter(None, map(_first_numbers, grids)))
    tables = list(filter(None, (_named(grid, column) for grid in grids))) if column else numeric
    if not tables and column and numeric and (best := _best(numeric)).row >= 0:
        cause = f"has no column {column!r}"
        raise InputError(Fault("", cause, suggest(column, filter(None, best.headers))))
    if not tables:
        cause = f"has no {f'header {column!r}' if column else 'levels'}"
        remedy = "give it a header, and under that a number per row"
        raise InputError(Fault("", f"{cause} in its first {HEAD_ROWS} rows", remedy))
    if len(sheets := [repr(table.grid.sheet) for table in tables if table.grid.sheet]) > 1:
        cause = f"the sheets {', '.join(sheets)} could each hold the demand"
        raise InputError(Fault("", cause, f"say which, such as sheet = {sheets[0]}"))
    table = _best(tables)
    if len(table.columns) > 1:
        names = ", ".join(repr(table.headers[n] or letters(n)) for n in table.columns[:30])
        remedy = "name one as column" if table.row >= 0 else "add a header, and name one as column"
        raise InputError(Fault("", f"the columns {names} could each be the demand", remedy))
    return table


def _best(tables: list[_Table]) -> _Table:
    return max(tables, key=lambda table: table.fit)


def _named(grid: Grid, column: str) -> _Table | None:
    """The table under the row that has this header. Of several, the last before any numbers."""
    table = None
    for row, cells in enumerate(grid.head):
        if found := find_cell(header_cells(cells), column):
            table = _Table(grid, row, len(cells), found)
        elif table and _numbers(cells):
            break
    return table


def _first_numbers(grid: Grid) -> _Table | None:
    """The table that starts at the first row with a number. Its header is the row of text above."""
    header = -1
    for row, cells in enumerate(grid.head):
        if is_remark(cells) or not any(map(str, cells)):
            continue
        numbers = _numbers(cells)
        if numbers and not (grid.frame and row == 0):
            width = len(grid.head[header] if header >= 0 and grid.delimiter else cells)
            table = _Table(grid, header, max(width, 1), [n for n in numbers if n < width])
            levels = [n for n in table.columns if folded(table.headers[n]) not in _COUNTERS]
            return _Table(grid, header, table.width, levels) if levels else None
        header = row
    return None


def _numbers(cells: Row) -> list[int]:
    return [number for number, cell in enumerate(cells) if is_number(cell)]


def _level_rows(table: _Table, notes: list[Fault]) -> list[int]:
    """The rows that should each hold a level: not remarks, totals or a row of units."""
    grid, (column,) = table.grid, table.columns
    body = range(table.row + 1, len(grid.rows))
    filled = [row for row in body if grid.frame or any(cell != "" for cell in grid.rows[row])]
    skipped = [row for row in filled if is_remark(grid.rows[row])]
    skipped += [row for row in filled[-10:] if _is_summary(grid.rows[row], column)]
    skipped += [row for row in filled[:1] if _is_units(grid.rows[row])]
    cause = "is skipped: it is not a level"
    notes += grid.once_per_cause((row, Fault(grid.place(row), cause)) for row in sorted(skipped))
    rows = sorted(set(filled) - set(skipped))
    if rows and table.width == 1:  # then a missing level looks like a blank line
        gaps = sorted(set(range(rows[0], rows[-1])) - set(filled))
        cause, remedy = "is empty, and skipped", "fill it in if a level is missing"
        notes += grid.once_per_cause((row, Fault(grid.place(row), cause, remedy)) for row in gaps)
    if not rows:
        raise InputError(Fault("", "lists no levels", "add a row per step under the header"))
    if len(rows) > MAX_STEPS:
        remedy = f"the limit is {MAX_STEPS:,}: take a shorter span, or the peak of longer steps"
        raise InputError(Fault("", f"has {len(rows):,} levels", remedy))
    return rows


def _is_summary(cells: Row, column: int) -> bool:
    """Whether a row near the end is a total or the like, or a closing remark."""
    texts = [cleaned(cell) for cell in cells]
    is_closing = column > 0 and not any(texts[1:]) and re.match(r"[^\W\d]{4}", str(texts[0]))
    return bool(is_closing) or any(folded(str(text)) in _SUMMARIES for text in texts)


def _is_units(cells: Row) -> bool:
    texts = [text for text in map(cleaned, cells) if not is_blank(text)]
    return bool(texts) and all(re.fullmatch(r"[(\[]?[^\d#]{1,12}", str(text)) for text in texts)


def _levels(table: _Table, rows: list[int], scaled: bool, notes: list[Fault]) -> list[float]:
    grid, (number,) = table.grid, table.columns
    header = table.headers[number]
    cells = [
        cleaned(grid.rows[row][number]) if number < len(grid.rows[row]) else "" for row in rows
    ]
    texts = (Written.of(cell) for cell in cells if isinstance(cell, str))
    # One column shows no delimiter. So many numbers follow one convention, which a few will show.
    mark = file_mark(
        itertools.islice((text for text in texts if text and text.decimal_mark), 1000), ""
    ) or file_mark([], grid.delimiter if table.width > 1 and "," not in str(cells) else "")
    reader = Reader(Column(number, "level", header, header_unit(header)), mark)
    if scaled and reader.column.unit == "%" and "%" not in str(cells[0]):
        cause = "is in %, and its numbers are multiplied by scale as they stand"
        notes.append(Fault(f"column {header!r}", cause, "let scale be the demand at 1%"))
    shortest = min(len(grid.rows[row]) for row in rows)
    levels, faults = [], []
    for row, cell in zip(rows, cells, strict=True):
        if fault := grid.split_fault(row, table.width, shortest):
            faults.append((row, fault))
            continue
        try:
            levels.append(reader.level(cell, scaled))
        except ValueError as error:
            place = grid.place(row, number) + f" ({header})" * bool(header)
            faults.append((row, Fault.worded(place, error)))
    if faults:
        raise InputError(*grid.once_per_cause(faults))
    return levels


def _time_notes(grid: Grid, rows: list[int], step: float) -> Iterator[Fault]:
    """Where the rows are dated, most of the first should be a `step` apart."""
    dated = ([*filter(None, map(_moment, grid.rows[row]))] for row in rows[:HEAD_ROWS])
    moments = [found[0] for found in dated if found]
    gaps = sorted((b - a).total_seconds() / 3600 for a, b in itertools.pairwise(moments))
    usual = gaps[len(gaps) // 2] if gaps else 0  # 0 too where the date is apart from the hour
    if usual < 0:
        yield Fault("", "its rows run backwards in time", "sort them, the earliest first")
    elif usual and not math.isclose(usual, step, rel_tol=0.1):  # months differ by as much
        cause = f"its rows are {usual:g} h apart, but each is taken to last {step:g} h"
        yield Fault("", cause, f'write step = "{usual * 60:.0f} min"')


def _moment(cell: Any) -> datetime.datetime | None:
    if isinstance(cell, datetime.date) or (isinstance(cell, str) and "-" in cell):
        with contextlib.suppress(ValueError):
            return datetime.datetime.fromisoformat(str(cell).strip()).replace(tzinfo=None)
    return None

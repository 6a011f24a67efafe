"""CSV, TSV and workbooks as grids of cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rmmrap_kit.files.reading import read_bytes, read_text
from rmmrap_kit.spec.catalog.workbooks import read_sheets

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\x1a"))


@dataclass(frozen=True)
class Grid:
    """One way to read a file: a workbook's `sheet`, or text split at a `delimiter`."""

    rows: list[list[Any]]
    sheet: str = ""
    delimiter: str = ""
    run_on: tuple[int, ...] = ()  # rows in which a stray quotation mark has swallowed further cells

    def place(self, row: int, column: int | None = None) -> str:
        """What a spreadsheet calls a row or a cell, both numbered from 0 here."""
        where = f"row {row + 1}" if column is None else f"cell {_letters(column)}{row + 1}"
        return f"sheet {self.sheet!r}, {where}" if self.sheet else where


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def read_grids(path: Path) -> list[Grid]:
    """The visible sheets of a workbook, or a text file under each likely delimiter."""
    data = read_bytes(path)
    if data.startswith((_ZIP, _OLD_EXCEL)):
        sheets = read_sheets(data).items()
        return [Grid([list(map(_cleaned, row)) for row in rows], name) for name, rows in sheets]
    return list(_splits(read_text(path)))


def _splits(text: str) -> Iterator[Grid]:
    for delimiter in ",;\t|":
        try:
            rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            continue
        width = max(map(len, rows), default=0)
        run_on = tuple(
            number
            for number, row in enumerate(rows)
            if any("\n" in cell and cell.count(delimiter) >= max(width - 2, 2) for cell in row)
        )
        yield Grid([list(map(_cleaned, row)) for row in rows], delimiter=delimiter, run_on=run_on)


def _cleaned(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())
    return kept[1] if (kept := re.fullmatch(r'="(.*)"', text)) else text  # Excel's way to keep text

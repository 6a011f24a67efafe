"""XLSX workbooks as rows of cells.

Calamine gives the values. It shows an error cell as an empty one and drops number formats, either
of which would change an answer silently, so those two are read from the sheets' XML.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from rmmrap_kit.errors import Fault, InputError

MAX_UNPACKED_BYTES = 100 * 2**20
_MAX_CELLS = 10_000_000
_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}  # built in, and so not listed in a workbook


@dataclass(frozen=True)
class Formatted:
    """A number whose format shows a unit: `%`, or a text such as "years"."""

    number: float
    unit: str


def read_sheets(data: bytes) -> dict[str, list[list[Any]]]:
    """The rows of each visible sheet. A merged cell's value stands in each of its rows."""
    import python_calamine as calamine

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB")
        book, sheets = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
        units = _units(archive)
        for name, xml in _visible_sheets(archive):
            cells = list(_cells(xml))
            height = 1 + max((row for row, _, _ in cells), default=0)
            width = 1 + max((column for _, column, _ in cells), default=0)
            if height * width > _MAX_CELLS:
                raise ValueError(f"sheet {name!r} has cells far outside its table")
            sheet = book.get_sheet_by_name(name)
            values = sheet.to_python(skip_empty_area=False)
            rows = [[*row, *[""] * (width - len(row))] for row in values]
            rows += [[""] * width for _ in range(height - len(rows))]
            _restore(rows, cells, units)
            for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
                for row in rows[top + 1 : bottom + 1] if column < width else ():
                    row[column] = rows[top][column]
            sheets[name] = rows
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        ElementTree.ParseError,
        LookupError,
        ValueError,
    ) as error:
        cause = f"is not an XLSX workbook that can be read ({error})"
        raise InputError(Fault("", cause, "save it again, as XLSX or CSV")) from None
    return sheets


def _parsed(archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
    return ElementTree.fromstring(archive.read(posixpath.join("/xl", name).lstrip("/")))


def _visible_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, ElementTree.Element]]:
    links = _parsed(archive, "_rels/workbook.xml.rels")
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in _parsed(archive, "workbook.xml").iterfind("{*}sheets/{*}sheet"):
        (link,) = (value for key, value in sheet.items() if key.endswith("}id"))
        if sheet.get("state", "visible") == "visible" and "worksheets/" in targets[link]:
            yield sheet.attrib["name"], _parsed(archive, targets[link])


def _cells(sheet: ElementTree.Element) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """The row, column and element of each cell that holds something."""
    row = -1
    for line in sheet.iterfind("{*}sheetData/{*}row"):
        row, column = int(line.get("r", row + 2)) - 1, -1
        for cell in line:
            letters = re.sub(r"\d", "", cell.get("r", ""))
            numbered = sum((ord(letter) - 64) * 26**n for n, letter in enumerate(letters[::-1]))
            column = numbered - 1 if letters else column + 1
            if len(cell):
                yield row, column, cell


def _units(archive: zipfile.ZipFile) -> list[str]:
    """Per cell style, the unit that its number format shows."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = _parsed(archive, "styles.xml")
    listed = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = _PERCENT_FORMATS | {f.attrib["numFmtId"]: f.attrib["formatCode"] for f in listed}
    units = []
    for style in styles.iterfind("{*}cellXfs/{*}xf"):
        code = codes.get(style.get("numFmtId", ""), "").partition(";")[0]
        literal = r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|_.|([$€£¥])'
        words = "".join(map("".join, re.findall(literal, code))).strip(" ()-")
        words = "" if re.search(r"[0#],(?![0#])", code) else words  # shown in thousands, held whole
        units.append("%" if "%" in re.sub(literal, "", code) else words.replace("%", ""))
    return units


def _restore(
    rows: list[list[Any]], cells: list[tuple[int, int, ElementTree.Element]], units: list[str]
) -> None:
    for row, column, cell in cells:
        value, stored, style = rows[row][column], cell.findtext("{*}v"), int(cell.get("s", 0))
        if cell.get("t") == "e":
            rows[row][column] = stored or "#ERROR"
        elif cell.find("{*}f") is not None and not stored and cell.get("t") != "str":
            rows[row][column] = "#NOT CALCULATED"
        elif type(value) in (int, float) and style < len(units) and units[style]:
            rows[row][column] = Formatted(value, units[style])

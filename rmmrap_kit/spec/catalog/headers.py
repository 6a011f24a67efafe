"""Finding the header row, and what each of its cells means."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from rmmrap_kit.errors import Fault, InputError, suggest
from rmmrap_kit.spec.catalog.grids import Grid
from rmmrap_kit.spec.quantities import HOURS, PER_HOUR

_SEARCHED_ROWS = 50

SPELLINGS = {
    "subsystem": ("subsystem", "subsystem name"),
    "name": ("name", "component name", "part name", "component", "part", "model", "type"),
    "cost": ("cost", "unit cost", "price", "unit price"),
    "weight": ("weight", "unit weight", "mass"),
    "mttf": ("mttf", "mean time to failure", "mtbf", "mean time between failures"),
    "mttr": ("mttr", "mean time to repair", "repair time"),
    "failure_rate": ("failure rate", "lambda", "λ"),
    "repair_rate": ("repair rate", "mu", "μ"),
    "availability": ("availability",),
    "unavailability": ("unavailability",),
    "capacity": ("capacity",),
}
"""Per key, the headers that stand for it. Of two in one file, the earlier here is used."""

FAILURE_KEYS = ("mttf", "failure_rate", "availability", "unavailability")
_TIMED = ("mttf", "mttr", "failure_rate", "repair_rate")
_QUANTITIES = ("qty", "quantity", "count", "number")
_SPEAKS_OF_UNITS = re.compile(r"\b(?:units?|minutes|days|weeks|months|years?|FIT|fpmh)\b", re.I)
_BRACKETED = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_BARE_UNITS = {
    *HOURS,
    *PER_HOUR,
    "%",
    "kg",
    "lb",
    "t",
    "kw",
    "mw",
    "usd",
    "eur",
    "gbp",
    "$",
    "€",
    "£",
}


@dataclass(frozen=True)
class Column:
    """A column that is read: its key (or `resources.NAME`), its header, and the header's unit."""

    number: int
    key: str
    header: str
    unit: str
    rank: int = 0


def folded(text: str) -> str:
    """Text without case, spacing or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def find_header(
    grids: Sequence[Grid], resources: Collection[str]
) -> tuple[Grid, int, list[Column], list[Fault]]:
    """The grid, the header's last row, the columns to read, and notes on the others."""
    found = []
    for grid in grids:
        for row, cells in enumerate(grid.rows[:_SEARCHED_ROWS]):
            readings = (_column(number, str(cell), resources) for number, cell in enumerate(cells))
            if columns := list(filter(None, readings)):
                found.append((len({column.key for column in columns}), grid, row, columns))
    if not found:
        remedy = "give it a row such as subsystem,name,cost,mttf,mttr"
        raise InputError(Fault("", f"has no header in its first {_SEARCHED_ROWS} rows", remedy))
    # Four known columns make a parts list, and the first sheet with one is taken.
    _, grid, row, columns = max(
        found, key=lambda entry: (min(entry[0], 4), -grids.index(entry[1]), entry[0])
    )
    used = _without_repeats(grid, row, columns)
    numbers = {column.number for column in used}
    ignored = [
        str(cell) for n, cell in enumerate(grid.rows[row]) if cell != "" and n not in numbers
    ]
    _check_complete(grid.place(row), {column.key for column in used}, ignored)
    notes = list(_notes(grid, row, used, ignored))
    for sheet in dict.fromkeys(
        g.sheet for count, g, *_ in found if count >= 4 and g.sheet != grid.sheet
    ):
        cause = f"is ignored: only the first parts list, {grid.sheet!r}, is read"
        notes.append(Fault(f"sheet {sheet!r}", cause, "move its rows there if they belong"))
    if in_units := _with_units(used, grid.rows[row + 1 : row + 2]):
        return grid, row + 1, in_units, notes
    return grid, row, used, notes


def _notes(grid: Grid, row: int, used: list[Column], ignored: list[str]) -> Iterator[Fault]:
    """On what is not read but may matter."""
    if ignored:
        absent = [key for key in SPELLINGS if key not in {column.key for column in used}]
        hints = [
            f"{cell}: {hint}" for cell in ignored if (hint := suggest(cell, absent)).endswith("?")
        ]
        if any(folded(cell) in _QUANTITIES for cell in ignored):
            hints.append("the rows of a subsystem are alternatives, of which any one will do")
        cause = f"ignored the columns {', '.join(map(repr, ignored))}"
        yield Fault(grid.place(row), cause, " ".join(hints))
    remarks = " ".join([*ignored, *(str(cell) for cells in grid.rows[:row] for cell in cells)])
    bare = [c.header for c in used if c.key in _TIMED and not c.unit]
    if bare and _SPEAKS_OF_UNITS.search(remarks):
        cause = f"bare numbers under {' and '.join(bare)} are read in the spec's time_unit"
        yield Fault(grid.place(row), cause, "if they are not, name the unit in the header")


def _with_units(columns: list[Column], below: list[list[object]]) -> list[Column] | None:
    """The columns with the units that the row below the header gives, if it is such a row."""
    cells = dict(enumerate(str(cell).strip("()[]-") for row in below for cell in row))
    units = {column.key: cells.get(column.number, "") for column in columns}
    if units["name"] or units["subsystem"] or not any(units.values()):
        return None
    if any(re.match(r"\d(?! ?/)", unit) for unit in units.values()):
        return None
    return [replace(column, unit=column.unit or units[column.key]) for column in columns]


def _column(number: int, header: str, resources: Collection[str]) -> Column | None:
    if named := re.fullmatch(r"resources?\s*[.:]\s*(.+?)\s*(?:[(\[](.*)[)\]])?", header, re.I):
        return Column(number, f"resources.{named[1]}", header, named[2] or "")
    spellings = SPELLINGS | {f"resources.{name}": (name,) for name in resources}
    for label, unit in _readings(unicodedata.normalize("NFKC", header).rstrip(":* ")):
        for key, names in spellings.items():
            if folded(label) in (known := list(map(folded, names))):
                return Column(number, key, header, unit.strip(), known.index(folded(label)))
    return None


def _readings(header: str) -> list[tuple[str, str]]:
    """Ways to split a header into a label and a unit: MTBF (h), MTBF in h, mtbf_h, MTBF."""
    if bracketed := _BRACKETED.fullmatch(header):
        return [(bracketed[1], bracketed[2])]
    words = header.replace("_", " ")
    pattern = r"(.+?)(?:\s+in\s+(.+)|\s*((?:\b1\s*)?/.+|\bper\s.+)|[\s,]+(\S+)|([%$€£]))"
    if split := re.fullmatch(pattern, words, re.I):
        unit = next(filter(None, split.groups()[1:]))
        if not (split[4] and unit.casefold() not in _BARE_UNITS):
            return [(split[1], unit), (words, "")]
    return [(words, "")]


def _without_repeats(grid: Grid, row: int, columns: list[Column]) -> list[Column]:
    best: dict[str, Column] = {}
    for column in sorted(columns, key=lambda column: column.rank):
        first = best.setdefault(column.key, column)
        if first is not column and first.rank == column.rank:
            cause = f"{first.header!r} and {column.header!r} both give the {column.key}"
            raise InputError(Fault(grid.place(row, column.number), cause, "rename or remove one"))
    return sorted(best.values(), key=lambda column: column.number)


def _check_complete(place: str, keys: set[str], ignored: list[str]) -> None:
    missing = [key for key in ("subsystem", "name", "cost") if key not in keys]
    missing += [] if keys & set(FAILURE_KEYS) else [" or ".join(FAILURE_KEYS)]
    remedy = "add it" + (f", or rename one of {', '.join(map(repr, ignored))}" if ignored else "")
    if missing:
        raise InputError(
            *(Fault(place, f"the header has no column {key}", remedy) for key in missing)
        )

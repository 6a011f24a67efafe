"""A parts list as components, each checked where it stands so that faults name their cells."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.spec.catalog.cells import NAME_KEYS, Reader, is_blank, is_scaled
from rmmrap_kit.spec.catalog.grids import Grid, read_grids
from rmmrap_kit.spec.catalog.headers import FAILURE_KEYS, Column, find_header, folded
from rmmrap_kit.spec.catalog.numbers import Written, file_mark
from rmmrap_kit.spec.components import check_component
from rmmrap_kit.spec.schema import ComponentSpec
from rmmrap_kit.spec.tables import validate

MAX_ROWS = 50_000
_DITTOS = ('"', "''", "”", "〃", "ditto")
_TOTALS = {"total", "totals", "sum", "subtotal", "grandtotal"}


@dataclass
class Catalog:
    """Per subsystem its components, as a spec would list them, and notes on the reading."""

    parts: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    notes: list[Fault] = field(default_factory=list)


def read_catalog(path: Path, resources: Collection[str] = ()) -> Catalog:
    """Read a parts list. A column named like one of `resources` gives that resource."""
    try:
        grid, header, columns, notes = find_header(read_grids(path), resources)
        catalog = _Rows(grid, header, columns).read()
    except InputError as error:
        raise error.within(str(path)) from None
    catalog.notes = [note.within(str(path)) for note in notes + catalog.notes]
    return catalog


class _Rows:
    def __init__(self, grid: Grid, header: int, columns: list[Column]) -> None:
        self.grid, self.header, self.columns = grid, header, {c.key: c for c in columns}
        self.body = {
            row: cells
            for row, cells in enumerate(grid.rows)
            if row > header and not all(map(is_blank, cells)) and cells != grid.rows[header]
        }
        if len(self.body) > MAX_ROWS:
            raise InputError(
                Fault("", f"has {len(self.body):,} rows", f"the limit is {MAX_ROWS:,}")
            )
        texts = (
            cell
            for row in self.body
            for key, cell in self._cells(row).items()
            if key not in NAME_KEYS
        )
        mark = file_mark(
            filter(None, (Written.of(t) for t in texts if isinstance(t, str))), grid.delimiter
        )
        self.readers = {column.key: Reader(column, mark) for column in columns}
        self.catalog, self.faults = Catalog(), list[Fault]()
        self.subsystem: str | None = None
        self.first_rows: dict[tuple[str, str], int] = {}

    def read(self) -> Catalog:
        shortest = min(map(len, self.body.values()), default=0)
        width = len(self.grid.rows[self.header])
        for row, cells in self.body.items():
            if len(cells) > width and (len(cells) > shortest or any(cells[width:])):
                remedy = f"put quotes round a cell that holds {self.grid.delimiter!r}"
                self.faults.append(
                    Fault(self.grid.place(row), "has more cells than the header", remedy)
                )
            elif row in self.grid.run_on:
                cause = "has a quotation mark that is not closed"
                self.faults.append(Fault(self.grid.place(row), cause, "close it, or remove it"))
            elif self._is_part(row):
                self._add(row)
        if not (self.faults or self.catalog.parts):
            self.faults.append(Fault("", "lists no parts", "add a row per part under the header"))
        if self.faults:
            raise InputError(*self.faults)
        for column in filter(is_scaled, self.columns.values()):
            cause = f"costs are taken as they stand, in {column.unit}"
            self._note(self.header, cause, "give the limit and other costs in that unit too")
        return self.catalog

    def _cells(self, row: int) -> dict[str, Any]:
        cells = self.body[row]
        given = {key: cells[c.number] for key, c in self.columns.items() if c.number < len(cells)}
        return {key: cell for key, cell in given.items() if not is_blank(cell)}

    def _note(self, row: int, cause: str, remedy: str = "") -> None:
        self.catalog.notes.append(Fault(self.grid.place(row), cause, remedy))

    def _note_column(self, key: str, cause: str) -> None:
        if (note := Fault(f"column {self.columns[key].header!r}", cause)) not in self.catalog.notes:
            self.catalog.notes.append(note)

    def _is_part(self, row: int) -> bool:
        """False for a total, a remark, or a heading that names the subsystem of the rows below."""
        cells = self._cells(row)
        is_total = any(folded(str(cells.get(key, ""))) in _TOTALS for key in NAME_KEYS)
        if not is_total and "name" in cells and len(cells) > 1:
            return True
        if not is_total and cells.keys() & set(FAILURE_KEYS):
            return True
        self.subsystem = str(cells["subsystem"]) if cells.keys() == {"subsystem"} else None
        self._note(row, "is skipped: it is not a part")
        return False

    def _add(self, row: int) -> None:
        part: dict[str, Any] = {}
        before = len(self.faults)
        for key, cell in self._cells(row).items():
            table, _, name = key.partition(".")
            try:
                value = self.readers[key].read(cell)
            except ValueError as error:
                cause, _, remedy = str(error).rpartition("; ")
                self.faults.append(Fault(self._place(row, key), cause, remedy))
            else:
                part[table] = {**part.get(table, {}), name: value} if name else value
        if part.get("subsystem") in _DITTOS:
            del part["subsystem"]
        if "subsystem" not in part and self.subsystem:
            self._note_column("subsystem", "an empty cell is taken to repeat the one above it")
        if part.keys() & {"mttf", "failure_rate"} and part.keys() & {"mttr", "repair_rate"}:
            for key in part.keys() & {"availability", "unavailability"}:
                self._note_column(key, "is ignored in rows that give both failure and repair")
                del part[key]
        self.subsystem = part.pop("subsystem", self.subsystem)
        if len(self.faults) == before:
            self.faults += [replace(f, key=self._place(row, f.key)) for f in self._check(row, part)]
        self.catalog.parts.setdefault(self.subsystem or "", []).append(part)

    def _check(self, row: int, part: dict[str, Any]) -> list[Fault]:
        component, faults = validate(ComponentSpec, part)
        if not part.keys() & set(FAILURE_KEYS):
            key = next(key for key in FAILURE_KEYS if key in self.columns)
            faults.append(
                Fault(key, "is empty, so the part does not say how it fails", "fill it in")
            )
        elif component:
            faults += check_component(component, "", "h")
        if not self.subsystem:
            return [*faults, Fault("subsystem", "is empty", "name the part's subsystem")]
        first = self.first_rows.setdefault((self.subsystem, part.get("name", str(row))), row)
        if first != row:
            faults.append(Fault("name", f"repeats row {first + 1}", "give each part its own name"))
        return faults

    def _place(self, row: int, key: str) -> str:
        if column := self.columns.get(key):
            return f"{self.grid.place(row, column.number)} ({column.header})"
        return self.grid.place(row)

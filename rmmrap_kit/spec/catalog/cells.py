"""From a column's cells to the values of a spec, units included."""

import datetime
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from rmmrap_kit.spec.catalog.headers import Column
from rmmrap_kit.spec.catalog.numbers import Written
from rmmrap_kit.spec.catalog.workbooks import Formatted
from rmmrap_kit.spec.quantities import HOURS, parse_float

NAME_KEYS = ("subsystem", "name")
_BLANKS = {"", "-", "--", "–", "—", "n/a", "na", "n.a."}
_SCALED = re.compile(r"\b[kKM](?:[$€£]|[A-Z]{3}\b)|[$€£][kKM]\b|thousand|million|000")
_PER_MILLION = re.compile(
    r"(?:(?:failures|f)? ?(?:/|per) ?(?:million|1e6|10\^?6) ?"
    r"|[x×]? ?(?:1e-6|10\^?-6) ?(?:/|per) ?)(?:h|hrs?|hours?)",
    re.I,
)
_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A|ERROR|NOT CALCULATED)")
_PERCENT = ("%", "percent", "in %")
_NO_UNIT = ("", "-", "fraction", "0-1", "a", "u")
_CURRENCIES = {"EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹", "USD": "$", "CAD": "$", "AUD": "$"}
_TIMES = ("mttf", "mttr")


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty, or says that it is."""
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def is_scaled(column: Column) -> bool:
    """Whether a header says that its amounts are in thousands or millions."""
    return column.key == "cost" and bool(_SCALED.search(column.unit))


@dataclass
class Reader:
    """Reads one column. A fault is a `ValueError` worded "cause; remedy"."""

    column: Column
    decimal_mark: str | None
    first_unit: str = ""

    def read(self, cell: Any) -> Any:
        """The value of a cell that is not blank."""
        key = self.column.key
        shown = ""
        if isinstance(cell, Formatted):
            cell, shown = cell.number, cell.unit
        if key in _TIMES and (span := _time_span(cell)):
            return f"{span.total_seconds():.15g} s"
        if isinstance(cell, bool) or not isinstance(cell, str | int | float):
            kind = "true or false" if isinstance(cell, bool) else "a date or a time of day"
            raise ValueError(f"holds {kind} ({cell}); format the cell as text, and type it again")
        if isinstance(cell, str) and _ERROR.fullmatch(cell):
            raise ValueError(
                f"shows {cell}; mend its formula, and save the file from a spreadsheet"
            )
        if key in NAME_KEYS:
            return cell if isinstance(cell, str) else f"{cell:.15g}"
        number, unit = self._number(cell)
        if key.endswith("availability"):
            return _plain(number) if shown == "%" else self._probability(number, unit)
        if key in _TIMES or key.endswith("rate"):
            unit = unit or shown.strip("%") or self.column.unit
            unit = _rate_unit(unit) if key.endswith("rate") else unit
            return f"{number.normalize():f} {unit.rstrip('.')}" if unit else _plain(number)
        self._check_amount_unit(unit or shown)
        return _plain(number)

    def _number(self, cell: str | float) -> tuple[Decimal, str]:
        if not isinstance(cell, str):
            return Decimal(f"{cell:.15g}"), ""  # the digits that a spreadsheet shows
        if (written := Written.of(cell)) is None:
            raise ValueError(f"{cell[:40]!r} is not a number; write one")
        return written.value(self.decimal_mark), written.unit

    def _probability(self, number: Decimal, unit: str) -> Any:
        if self.column.unit.casefold() not in (*_PERCENT, *_NO_UNIT):
            remedy = "give fractions or percentages, and take that out of the header"
            raise ValueError(f"cannot be read in {self.column.unit}, as its header says; {remedy}")
        if unit or self.column.unit.casefold() not in _PERCENT:
            return f"{number.normalize():f}{unit}" if unit else _plain(number)
        if 0 < number <= 1 and self.column.key == "availability":
            raise ValueError(
                f"{number.normalize():f} may be a fraction or a percentage; take the % out of"
                " the header, and write fractions or put a % sign in each cell"
            )
        return f"{number.normalize():f}%"

    def _check_amount_unit(self, unit: str) -> None:
        """Amounts are added as they stand, so all of a column must be in one unit."""
        if not unit:
            return
        is_money = _is_money(unit)
        fitting = (
            is_money and not _SCALED.search(unit)
            if self.column.key == "cost"
            else unit not in "kKM%"
        )
        if not fitting or not re.fullmatch(r"[^\d\s.,-][^\s,-]*", unit):
            raise ValueError(f"cannot tell what {unit!r} means here; write the plain number")
        stated = self.column.unit if not is_money or _is_money(self.column.unit) else ""
        self.first_unit = self.first_unit or stated or unit
        if not _same_unit(unit, self.first_unit):
            raise ValueError(f"is in {unit}, but the column is in {self.first_unit}; convert it")


def _same_unit(one: str, other: str) -> bool:
    """Whether they agree, as € does with EUR and with €/unit."""
    one, other = (re.sub(r"(/| per )(unit|piece|each)$", "", unit) for unit in (one, other))
    return one.casefold() == other.casefold() or bool(
        {(one, other), (other, one)} & _CURRENCIES.items()
    )


def _is_money(unit: str) -> bool:
    signs = (unicodedata.category(character) == "Sc" for character in unit)
    return any(signs) or bool(re.fullmatch(r"[A-Z]{3}|kr\.?|zł|Fr\.?", unit))


def _time_span(cell: Any) -> datetime.timedelta | None:
    """A duration as a workbook holds one, or typed as hours:minutes."""
    if isinstance(cell, str) and (
        clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", cell)
    ):
        hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return cell if isinstance(cell, datetime.timedelta) else None


def _rate_unit(unit: str) -> str:
    """The spec's spelling of a rate's unit, such as `/h` for `failures per h` or `h-1`."""
    unit = unicodedata.normalize("NFKC", unit).replace("−", "-")
    if _PER_MILLION.fullmatch(unit):
        return "fpmh"
    inverse = re.fullmatch(r"(\w+?)\^?-1", unit)
    return (
        f"/{inverse[1]}"
        if inverse and inverse[1] in HOURS
        else re.sub(r"^(failures|repairs|f(?= ?/)) ?", "", unit)
    )


def _plain(number: Decimal) -> float:
    whole = number == number.to_integral_value() and abs(number) < 2**53
    return int(number) if whole else parse_float(str(number))

"""Columns of a desk's file.

The decimal mark is settled for a whole table and day order for a whole column, never a cell at a
time. A bad cell spoils only its own row.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import TypeVar

from xlcds.errors import InputError
from xlcds.tables.cells import ERROR_TEXT, Cell, Context, is_blank, parse_number, read_text, show
from xlcds.tables.files import MISFIT
from xlcds.tables.grid import Columns

Value = TypeVar("Value")

_AMOUNT = re.compile(
    r"(?:[A-Z]{3} ?|[$€£¥] ?)?(\(|[-+\u2212])?[$€£¥]? ?"
    r"([\d.,' \u00a0\u202f\u2019]*\d\.?)(e[-+]?\d+)? ?"
    r"(%|bps?|k|mm|mn|mio|bn)?(?: ?[$€£¥])?(\)|-)?",
    re.IGNORECASE,
)
_GROUPING = re.compile(r"[' \u00a0\u202f\u2019]")
_SCALES = {"k": 1e3, "mm": 1e6, "mn": 1e6, "mio": 1e6, "bn": 1e9}
_NUMERIC_DATE = re.compile(
    r"(\d{1,2})[/.-](\d{1,2})[/.-](\d{4}|\d\d)(?: 0?0:00(?::00)?| 12:00(?::00)? AM)?"
)


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class DayOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


class SpreadUnits(StrEnum):
    BP = "bp"
    PERCENT = "percent"
    DECIMAL = "decimal"


@dataclass(frozen=True)
class FileStyle:
    """What the user says about a table where its cells do not."""

    decimal: DecimalMark | None = None
    dates: DayOrder | None = None
    spread_units: SpreadUnits | None = None
    semicolons: bool = False


@dataclass(frozen=True)
class _Unreadable:
    """Digits that do not fit the table's decimal mark. No reader takes this for a number."""

    text: str

    def __str__(self) -> str:
        return f"'{self.text}'"


def _unwrapped(text: str) -> str:
    """Without the marks that keep a value as text in Excel."""
    text = text.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def _texts(columns: Iterable[Sequence[Cell]]) -> list[str]:
    distinct: set[Cell] = set().union(*columns)
    return sorted({_unwrapped(cell) for cell in distinct if type(cell) is str})


def _read_words(cell: Cell, context: Context) -> str:
    """Text with single, plain spaces, and one spelling of each accent."""
    if type(cell) is str and cell.isascii() and cell.isalnum():
        return cell
    text = unicodedata.normalize("NFKC", read_text(cell, context)).replace("\0", " ")
    return " ".join(_unwrapped(text).split())


def _misfit(row: Sequence[Cell]) -> str | None:
    last = row[-1]
    return last.removeprefix(ERROR_TEXT) if type(last) is str and last.startswith(MISFIT) else None


def _mark_shown(digits: str) -> DecimalMark | None:
    """The decimal mark that a number proves, if it does: 1,5 and 1.000.000 do, 1,500 does not."""
    marks = re.findall("[.,]", digits)
    if not marks or (len(marks) == 1 and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits)):
        return None
    is_grouping = len(marks) > 1 and marks[-1] == marks[0]
    return DecimalMark.POINT if (marks[-1] == ".") != is_grouping else DecimalMark.COMMA


class LooseTable:
    def __init__(self, table: Columns, style: FileStyle, numeric: Iterable[str]) -> None:
        self.table, self.style, self.context = table, style, table.context
        self.problems = [_misfit(table.source[number - 1]) for number in table.row_numbers]
        texts = _texts(self._aligned(name) for name in numeric)
        self.decimal = style.decimal or self._settle_decimal(texts)

    def _aligned(self, name: str) -> Sequence[Cell]:
        """A column's cells as evidence of its style, which a row already spoilt is not."""
        cells = self.table.cells.get(name, ())
        if not any(self.problems):
            return cells
        return [cell for cell, bad in zip(cells, self.problems, strict=False) if not bad]

    def _settle_decimal(self, texts: list[str]) -> DecimalMark:
        numbers = {text: m[2] for text in texts if (m := _AMOUNT.fullmatch(text))}
        proofs = {_mark_shown(digits): text for text, digits in numbers.items()}
        proven = [mark for mark in proofs if mark is not None]
        if len(proven) == 1:
            return proven[0]
        remedy = "say which with the option decimal: point or comma"
        if proven:
            first, second = (show(proofs[mark]) for mark in proven)
            raise self.context.error(f"{first} and {second} use different decimal marks; {remedy}")
        for text, digits in numbers.items():
            if "," in digits or ("." in digits and self.style.semicolons):
                raise self.context.error(f"{show(text)} could hold decimals or thousands; {remedy}")
        return DecimalMark.POINT

    def plain_number(self, cell: Cell) -> Cell:
        """`10mm`, `(5,000)` or `0,4` as a float; `%` and `bp` stay as clean text."""
        match = _AMOUNT.fullmatch(_unwrapped(cell)) if isinstance(cell, str) else None
        if match is None:
            return cell
        sign, digits, exponent, suffix, closing = match.groups("")
        point, group = (".", ",") if self.decimal is DecimalMark.POINT else (",", ".")
        whole, _, decimals = _GROUPING.sub(group, digits).partition(point)
        if group in whole and not re.fullmatch(r"\d{1,3}(\D\d{2,3})*\D\d{3}", whole):
            return _Unreadable(str(cell))
        number = parse_number(f"{whole.replace(group, '')}.{decimals}{exponent}")
        if number is None or (sign == "(") != (closing == ")"):
            return _Unreadable(str(cell))
        number *= (-1 if sign not in ("", "+") or closing else 1) * _SCALES.get(suffix.lower(), 1)
        return f"{number!r}{suffix.lower()}" if suffix.lower() in ("%", "bp", "bps") else number

    def read(
        self, name: str, reader: Callable[[Cell, Context], Value], *, required: bool = True
    ) -> list[Value | None]:
        """A column's values. A bad cell is None, and the first of a row is noted in `problems`."""
        if name not in self.table:
            if required:
                raise self.context.error(f"has no '{name}' column; add one with that header")
            return [None] * len(self.table)
        context = self.context.named(name)
        cells: Sequence[Cell] = self.table.cells[name]
        if bool in set(map(type, cells)):  # TRUE equals 1 and must not be read as it
            cells = [str(cell) if type(cell) is bool else cell for cell in cells]
        known: dict[Cell, Value | None] = dict.fromkeys(cells)
        errors: dict[Cell, str] = {}
        for cell in known:
            try:
                if required or type(cell) is float or not is_blank(cell):
                    known[cell] = reader(cell, context)
            except InputError as error:
                errors[cell] = str(error)
        for row, cell in enumerate(cells if errors else ()):
            self.problems[row] = self.problems[row] or errors.get(cell)
        return list(map(known.__getitem__, cells))

    def texts(self, name: str, *, required: bool = False) -> list[str]:
        return [text or "" for text in self.read(name, _read_words, required=required)]

    def numbers(
        self, name: str, reader: Callable[[Cell, Context], Value], *, required: bool = True
    ) -> list[Value | None]:
        def read(cell: Cell, context: Context) -> Value:
            return reader(cell if type(cell) is float else self.plain_number(cell), context)

        return self.read(name, read, required=required)

    def times(
        self, name: str, reader: Callable[[Cell, Context], Value], *, required: bool = True
    ) -> list[Value | None]:
        order = self.style.dates or self._settle_order(name)

        def read(cell: Cell, context: Context) -> Value:
            cell = _unwrapped(cell) if isinstance(cell, str) else cell
            match = _NUMERIC_DATE.fullmatch(cell) if isinstance(cell, str) else None
            if match is None:
                return reader(cell, context)
            first, second, year = map(int, match.groups())
            day, month = (first, second) if order is DayOrder.DMY else (second, first)
            try:
                return reader(date(year if year > 99 else 2000 + year, month, day), context)
            except ValueError:
                raise context.error(f"{show(cell)} is no date in the order {order}") from None

        return self.read(name, read, required=required)

    def _settle_order(self, name: str) -> DayOrder:
        texts = _texts([self._aligned(name)])
        dates = [
            (int(m[1]), int(m[2]), m[0]) for text in texts if (m := _NUMERIC_DATE.fullmatch(text))
        ]
        day_first = any(first > 12 for first, _, _ in dates)
        month_first = any(second > 12 for _, second, _ in dates)
        unclear = [text for first, second, text in dates if first != second]
        if day_first == month_first and unclear:
            raise self.context.error(
                f"{name} {show(unclear[0])} could be day or month first; say which with the option "
                "dates: dmy or mdy"
            )
        return DayOrder.MDY if month_first else DayOrder.DMY

"""The one function that the add-in's VBA calls."""

from datetime import date

import xlwings as xw

from xlcds.errors import InputError
from xlcds.excel.registry import registry
from xlcds.tables.cells import ERROR_TEXT, Cell
from xlcds.tables.references import serial

_LONGEST_TEXT = 255  # longer text in an array makes Excel show the whole result as #VALUE!


def answer(name: str, date1904: bool, cells: tuple[Cell, ...]) -> list[list[Cell]]:
    """Rows of numbers and text. An error is marked text, which the VBA makes a real error."""
    try:
        if name not in registry():
            raise InputError(name, "is not in this version of xlcds; run xlcds install again")
        result = registry()[name](cells, date1904)
    except InputError as error:
        result = error
    except Exception as fault:  # raised through COM, it would read as a dead Python
        result = InputError(name, f"failed inside xlcds with {fault!r}; please report it")
    rows = result if isinstance(result, list) else [[result]]
    return [[x if type(x) is float else _for_vba(x, date1904) for x in row] for row in rows]


def _for_vba(cell: Cell, date1904: bool) -> Cell:
    if isinstance(cell, InputError):
        return f"{ERROR_TEXT}{cell}"
    if isinstance(cell, date):
        return serial(cell, date1904)
    if isinstance(cell, str) and len(cell) > _LONGEST_TEXT:
        return cell[: _LONGEST_TEXT - 3] + "..."
    return cell


def call(name, date1904, *cells):  # type: ignore[no-untyped-def]  # xlwings reads hints as converters
    return answer(name, bool(date1904), cells)


# "raw" keeps error codes and blanks apart, and skips xlwings' pass over every cell.
for _argument in ("name", "date1904", "*cells"):
    xw.arg(_argument, "raw")(call)
xw.ret("raw")(call)

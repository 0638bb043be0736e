"""A1 references, and dates as Excel's serial numbers."""

import re
from datetime import date

_CELL = re.compile(r"\$?([A-Z]{1,3})\$?(\d{1,7})")


def column_letters(column: int) -> str:
    """Columns and rows count from zero here."""
    high, low = divmod(column, 26)
    return (column_letters(high - 1) if high else "") + chr(ord("A") + low)


def a1(row: int, column: int, *, fixed: bool = False) -> str:
    dollar = "$" if fixed else ""
    return f"{dollar}{column_letters(column)}{dollar}{row + 1}"


def position_of(reference: str) -> tuple[int, int] | None:
    match = _CELL.fullmatch(reference.upper())
    if match is None:
        return None
    column = 0
    for letter in match[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


def quoted_sheet(name: str) -> str:
    return name if name.isalpha() else "'" + name.replace("'", "''") + "'"


def epoch(date1904: bool = False) -> date:
    return date(1904, 1, 1) if date1904 else date(1899, 12, 30)


def serial(day: date, date1904: bool = False) -> float:
    return float(day.toordinal() - epoch(date1904).toordinal())


def typed(value: object) -> str:
    """A cell or a list of rows as it is typed in a formula."""
    if isinstance(value, date):
        return f"DATE({value.year},{value.month},{value.day})"
    if isinstance(value, list | tuple):
        rows = [row if isinstance(row, list | tuple) else [row] for row in value]
        # An array constant cannot call DATE, so dates go in as text.
        cells = [[str(cell) if isinstance(cell, date) else cell for cell in row] for row in rows]
        return "{" + ";".join(",".join(map(typed, row)) for row in cells) + "}"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return f"{value:.15g}".upper()
    return '"' + str("" if value is None else value).replace('"', '""') + '"'

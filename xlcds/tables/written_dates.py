"""Dates as a desk writes them. The order of day and month is settled for a table, not a cell."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from xlcds.dates.clocks import Time
from xlcds.dates.expiries import first_of_month, month_named, third_wednesday
from xlcds.tables.cells import Cell, Context, parse_date, read_date, read_time, show
from xlcds.tables.figures import unwrapped
from xlcds.tables.formats import Formatted, value_of
from xlcds.tables.headings import DayOrder

_TIME_OF_DAY = re.compile(
    r"[T ]\s*\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?( ?[A-Z]{1,4}|[+-]\d\d:?\d\d)?$"
)
_NUMERIC = re.compile(r"(\d{1,2})[/.-](\d{1,2})[/.-](\d{4}|\d\d)")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b|^[A-Z][a-z]+day,? |(?<=Sep)t\b", re.IGNORECASE)
_NO_DATE = re.compile(
    r"(1899|1900|9999|0000)[/.-]\d\d[/.-]\d\d|\d\d?[/.-]\w{1,3}[/.-](1899|1900|9999)"
    r"|[0:.]+|0?0-Jan-00"
)


def _bare(text: str) -> str:
    return _TIME_OF_DAY.sub("", " ".join(unwrapped(text).split()))


def numeric_dates(cells: Iterable[Cell]) -> list[re.Match[str]]:
    """The cells such as 03/04/2026, in which the day may come first or second."""
    texts = sorted(cell for cell in set(cells) if type(cell) is str)
    return [found for text in texts if (found := _NUMERIC.fullmatch(_bare(text)))]


def orders_shown(dates: list[re.Match[str]]) -> set[DayOrder]:
    return {
        order
        for order, day in ((DayOrder.DMY, 1), (DayOrder.MDY, 2))
        if any(int(each[day]) > 12 for each in dates)
    }


def in_order(written: re.Match[str], order: DayOrder) -> date | None:
    first, second, year = map(int, written.groups())
    day, month = (first, second) if order is DayOrder.DMY else (second, first)
    return date_or_none(year if year > 99 else 2000 + year, month, day)


def date_or_none(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def plain_time(cell: Cell, order: DayOrder, context: Context) -> Cell:
    """A cell as `read_time` takes it."""
    if isinstance(cell, Formatted):
        return cell if isinstance(cell.value, date) else str(cell)
    if not isinstance(cell, str):
        return cell
    text = _bare(cell)
    if written := _NUMERIC.fullmatch(text):
        if day := in_order(written, order):
            return day
        raise context.error(f"{show(cell)} is no date in the order {order}")
    if re.fullmatch(r"\d+,\d", text):
        return text.replace(",", ".")
    return _in_words(text) or text


@lru_cache(maxsize=4096)
def _in_words(text: str) -> date | None:
    """With the year first or the month in letters, however it is punctuated."""
    if len(text) < len("1Jan27") or not any(map(str.isdigit, text)):
        return None
    parts = re.split(r"[ ,./-]+", _ORDINAL.sub("", text))
    if len(parts) == 3 and parts[0].isalpha():
        parts[:2] = parts[1], parts[0]
    if len(parts) == 3 and parts[1].isalpha() and month_named(parts[1]):
        parts[1] = parts[1][:3]
    return parse_date(text) or parse_date("-".join(parts))


def _month(cell: Cell) -> date | None:
    """The first of a month written without its day, as `Jun-29`, or typed so into Excel."""
    if isinstance(cell, Formatted) and isinstance(cell.value, date):
        return cell.value if cell.value.day == 1 and "d" not in cell.date_parts else None
    return first_of_month(cell) if isinstance(cell, str) else None


def is_dated(cell: Cell) -> bool:
    """Whether a cell is a date, in whichever order. A bare serial number does not show it."""
    if not isinstance(cell, str):
        return isinstance(value_of(cell), date)
    text = _bare(cell)
    return bool(_NUMERIC.fullmatch(text) or _in_words(text))


def is_no_date(cell: Cell) -> bool:
    """What databases and spreadsheets write where there is none: 0, 1900-01-01 or 9999-12-31."""
    return _NO_DATE.fullmatch(_bare(str(cell))) is not None


def read_when(cell: Cell, context: Context) -> Time:
    return read_time(value_of(cell), context)


def read_written_date(cell: Cell, context: Context) -> date:
    return read_date(value_of(cell), context)


def read_maturity(cell: Cell, context: Context) -> Time:
    """A month means its standard maturity, the 20th."""
    if month := _month(cell):
        if month.month % 3:
            raise context.error(f"{month:%b-%y} has no standard maturity; give the whole date")
        return read_time(month.replace(day=20), context)
    when = read_when(cell, context)
    is_yearless = isinstance(cell, Formatted) and "y" not in cell.date_parts
    if is_yearless and isinstance(when, date) and when.day != 20:
        raise context.error(
            f"{when} shows no year, as when Excel takes {when:%b-%d} for a day; give the whole date"
        )
    return when


def read_expiry(cell: Cell, context: Context) -> Time:
    """A month means its standard expiry, the third Wednesday."""
    month = _month(cell)
    return read_when(third_wednesday(month.year, month.month) if month else cell, context)

"""The day of a table of quotes that only the name of its sheet, file or folder gives."""

import re
from collections.abc import Iterable
from datetime import date

from xlcds.tables.cells import parse_date
from xlcds.tables.headings import DayOrder
from xlcds.tables.written_dates import date_or_none

_YEAR_FIRST = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d)[-_.]?(\d\d)[-_.]?((?:19|20)\d\d)(?!\d)")
_IN_LETTERS = re.compile(r"(?<!\d)(\d\d?)[-_. ]?([A-Za-z]{3})[-_. ]?(\d{4}|\d\d)(?!\d)")


def days_in(name: str, order: DayOrder | None = None) -> set[date]:
    """All that it could mean. With no `order`, 03-04-2026 is two days."""
    days = [date_or_none(*map(int, parts)) for parts in _YEAR_FIRST.findall(name)]
    if not any(days):
        days = [parse_date("-".join(parts)) for parts in _IN_LETTERS.findall(name)]
    for parts in () if any(days) else _YEAR_LAST.findall(name):
        first, second, year = map(int, parts)
        days += [date_or_none(year, second, first)] * (order is not DayOrder.MDY)
        days += [date_or_none(year, first, second)] * (order is not DayOrder.DMY)
    return set(filter(None, days))


def order_of(names: Iterable[str]) -> DayOrder | None:
    """The only order of day and month in which they are all dates."""
    dated = list(filter(days_in, names))
    fitting = [order for order in DayOrder if all(days_in(name, order) for name in dated)]
    return fitting[0] if len(fitting) == 1 else None

"""Months written without their day, and the day in a month on which index options expire."""

import calendar
import re
from datetime import date

from xlcds.dates.clocks import Time, as_time

_MONTHS = (
    re.compile(r"(?P<month>[A-Za-z]{3,9})[ ./'-]{0,2}(?P<year>\d\d|\d{4})"),
    re.compile(r"(?P<month>\d\d?)[/-](?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})[/-](?P<month>\d\d?)"),
)
EXCELS_MONTH = "it is no Wednesday, and may be a month that Excel made a date; write 'Jan27"


def third_wednesday(year: int, month: int) -> date:
    """The standard expiry of an index option."""
    return date(year, month, 15 + (calendar.WEDNESDAY - calendar.weekday(year, month, 15)) % 7)


def may_be_a_month(day: date) -> bool:
    """Excel makes Jan27 the first of that month, or the 27th of January in the current year."""
    return day.weekday() != calendar.WEDNESDAY and day.day in (
        1,
        day.year % 100,
        day.year % 100 + 1,
    )


def month_named(text: str) -> int | None:
    if text.isdecimal():
        return int(text) if 1 <= int(text) <= 12 else None
    names = list(calendar.month_name)
    return next(
        (at for at, name in enumerate(names) if name.lower().startswith(text.lower())), None
    )


def first_of_month(text: str) -> date | None:
    """Of such as `Jan27`, `Jun-29` or `2027-01`."""
    for form in _MONTHS:
        if (found := form.fullmatch(text.strip())) and (month := month_named(found["month"])):
            year = int(found["year"])
            return date(year if year > 99 else 2000 + year, month, 1)
    return None


def as_expiry(value: object, argument: str) -> Time:
    """A time, or a month, which means its third Wednesday."""
    month = first_of_month(value) if isinstance(value, str) else None
    return third_wednesday(month.year, month.month) if month else as_time(value, argument)

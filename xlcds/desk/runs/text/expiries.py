"""The dates and months in a line of text, and which of them are expiries."""

import calendar
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from xlcds.dates.expiries import third_wednesday
from xlcds.desk.runs.text.figures import in_lower_case
from xlcds.tables.written_dates import date_or_none

_NAMES = "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
_NAMES += "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{_NAMES})(?![a-z])\.?"
_DAY = r"(?<![\w.])(?P<day>[0-2]?\d|3[01])(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>20\d\d|\d\d)(?![\da-z]|[.:/]\d)"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(?<![\d.])(?P<year>20\d\d)(?P<mark>[-/.]?)(?P<number>[01]\d)(?P=mark)(?P<day>[0-3]\d)\b",
        r"(?<![\d./])(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)" + _YEAR,
        rf"{_DAY}[-/. ]?{_MONTH}(?:[-/,']| |, )?'?{_YEAR}",
        rf"(?<![a-z]){_MONTH}[-/ ]?(?P<day>\d\d?)(?:st|nd|rd|th)?"
        rf"(?:[-/]|,? (?=20\d\d|')'?|, ){_YEAR}",
        rf"(?<![a-z]){_MONTH} ?(?P<day>\d\d?)(?:st|nd|rd|th)\b",
        rf"(?<![a-z]){_MONTH}(?:[-/]| ?'| (?=20\d\d|[0-2]\d|3[01]))?{_YEAR}",  # not Dec 55
        rf"{_DAY}[- ]?{_MONTH}",
        rf"(?<![a-z]){_MONTH}",
    )
]
_ANY = re.compile(rf"{'|'.join(_MONTHS)}|\d[-/.]\d\d?[-/.]\d|20\d{{6}}", re.IGNORECASE)
_NUMERIC = re.compile(r"(?<![\d.])(?:\d\d?|20\d\d)([-/.])\d\d?\1\d\d|\b20[2-9]\d[01]\d[0-3]\d\b")
_EXPIRY_BEFORE = re.compile(r"\b(?:exp\w*|xpry)(?: date| on)?\W{0,12}(?:wed\w*\W{1,3})?$")
_EXPIRY_AFTER = re.compile(r"\W{0,12}exp\w*\b(?!\W{0,12}\d{1,4}[-/.a-z])")
_OTHER_BEFORE = re.compile(
    r"\b(?:mat\w*|as of|asof|trade|(?<!exp )(?<!expiry )date|dated|sent|at|cob|close|settle\w*)"
    r"\W{0,12}$"
)
_LONGEST_OPTION = 3  # years


@dataclass(frozen=True)
class DateMention:
    """`day` is None if the text does not settle it. A month alone is its third Wednesday."""

    start: int
    end: int
    day: date | None
    month: int | None
    is_exact: bool
    is_called_expiry: bool
    is_called_otherwise: bool

    @property
    def is_standard_expiry(self) -> bool:
        """The third Wednesday, or next to it as after a holiday."""
        day = self.day
        return day is not None and abs((day - third_wednesday(day.year, day.month)).days) <= 1


def has_numeric_date(text: str) -> bool:
    return _NUMERIC.search(text) is not None


def date_mentions(text: str, today: date | None) -> list[DateMention]:
    """From left to right. A date with no year needs `today`, and is the next such."""
    if not _ANY.search(text):
        return []
    lower, found = in_lower_case(text), []
    for match in _matches(text):
        before = lower[max(match.start() - 40, 0) : match.start()]
        is_expiry = _EXPIRY_BEFORE.search(before) or _EXPIRY_AFTER.match(lower, match.end())
        parts = match.groupdict()
        month = _MONTHS.index(parts["month"][:3].lower()) + 1 if parts.get("month") else None
        day = _settled(parts, month, today)
        is_exact = bool(parts.get("day") or parts.get("first"))
        is_other = _OTHER_BEFORE.search(before) is not None and is_exact
        found.append(DateMention(*match.span(), day, month, is_exact, bool(is_expiry), is_other))
    return sorted(found, key=lambda mention: mention.start)


def _matches(text: str) -> Iterator[re.Match[str]]:
    for form in _FORMS:
        for match in list(form.finditer(text)):
            if match[0].rstrip(".") not in ("may", "march", "mar"):  # words, unless capitalised
                yield match
            text = text[: match.start()] + " " * len(match[0]) + text[match.end() :]


def _settled(parts: dict[str, str], month: int | None, today: date | None) -> date | None:
    year = int(parts["year"]) % 100 + 2000 if parts.get("year") else None
    if parts.get("first") and year:
        first, second = int(parts["first"]), int(parts["second"])
        either = date_or_none(year, first, second), date_or_none(year, second, first)
        days = set(filter(None, either))
        wednesdays = {day for day in days if day.weekday() == calendar.WEDNESDAY}
        return next((each.pop() for each in (days, wednesdays) if len(each) == 1), None)
    month = month or int(parts["number"])
    day = int(parts["day"]) if parts.get("day") else None
    if year and day is not None:
        return date_or_none(year, month, day)
    if year and (today is None or 0 <= year - today.year <= _LONGEST_OPTION):
        return third_wednesday(year, month)
    if today is None:
        return None
    day = year - 2000 if year else day  # the 20 of Jan 20 is a day, when it cannot be the year
    ahead = (
        third_wednesday(each, month) if day is None else date_or_none(each, month, day)
        for each in (today.year, today.year + 1)
    )
    found = next((each for each in ahead if each is not None and each >= today), None)
    return None if year and found and found.weekday() != calendar.WEDNESDAY else found

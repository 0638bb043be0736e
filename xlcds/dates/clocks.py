"""The two clocks: market dates, and the papers' plain years."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np

from xlcds.checks import as_entries, as_member, as_number, coerce, quoted
from xlcds.dates.days import DateLike, as_date
from xlcds.dates.rolls import Roll, standard_maturity
from xlcds.dates.tenors import Tenor
from xlcds.errors import InputError, LimitError

MAX_YEARS = 100
DAYS_A_YEAR = 365
_NOT_YEARS = (str, date, np.datetime64)
_WHOLE_MONTH = 1e-6  # how near: years are often typed, or kept, to a few decimals

Time = date | Tenor | float
"""A time as a user gives it: a date, a tenor, or a number of years."""

TimeLike = Time | DateLike
"""A time, or text such as "5Y" or "2029-06-20"."""

Point = date | float
"""A time as a clock shows it: a date, or years on the `years` clock."""


def describe(when: Time) -> str:
    return f"{when:g}" if isinstance(when, float | int) else str(when)


def as_time(value: object, argument: str) -> Time:
    if type(value) is Tenor or type(value) is date:
        return value
    if not isinstance(value, _NOT_YEARS):
        return as_number(value, argument)
    try:
        return (isinstance(value, str) and Tenor.parse(value)) or as_date(value, argument)
    except InputError:
        problem = f"{quoted(value)} is no time; give a date (2029-06-20), a tenor (5Y) or years"
        raise InputError(argument, problem) from None


def as_times(values: object, argument: str) -> tuple[Time, ...]:
    """One time or several."""
    return tuple([as_time(value, argument) for value in as_entries(values, argument)])


@dataclass(frozen=True)
class Clock:
    """Turns times into years from today (ACT/365F). With no `today`, times are already years.

    Args:
        today: The valuation date: a date, a datetime or ISO text.

    Raises:
        InputError: `today` is no date; or, from a method, a time cannot be read.
        LimitError: A time is more than 100 years away.

    >>> clock = xlcds.Clock("2026-01-15")
    >>> clock.years("2027-01-15"), clock.maturity("5Y")
    (1.0, datetime.date(2030, 12, 20))
    """

    today: date | None = None

    if TYPE_CHECKING:  # it takes more than its fields hold

        def __init__(self, today: DateLike | None = ...) -> None: ...

    def __post_init__(self) -> None:
        if type(self.today) is not date:
            coerce(self, today=as_date)

    def years(self, when: TimeLike, argument: str = "times") -> float:
        """Years from today to a time; a tenor is added to today. Negative if it is past."""
        when = as_time(when, argument)
        if isinstance(when, date):
            if self.today is None:
                raise InputError(
                    argument, f"{when} is a date but valuation is 'years'; give years or a tenor"
                )
            years = (when - self.today).days / DAYS_A_YEAR
        elif isinstance(when, Tenor):
            years = when.years
            if self.today is not None and years <= MAX_YEARS:
                years = (when.after(self.today) - self.today).days / DAYS_A_YEAR
        else:
            years = when
        if years > MAX_YEARS + 1:  # the extra year lets a 100Y tenor roll
            raise LimitError(argument, f"{describe(when)} is past the limit of {MAX_YEARS} years")
        return years

    def ahead(self, when: TimeLike, argument: str = "times") -> float:
        """As `years`, but a past time is refused."""
        years = self.years(when, argument)
        if years < 0:
            raise InputError(
                argument,
                f"{describe(as_time(when, argument))} is before the valuation date; "
                "give a later time",
            )
        return years

    def point(self, when: TimeLike, argument: str = "times") -> Point:
        """A time as this clock shows it; years are rounded to a whole day."""
        years = self.years(when, argument)
        return years if self.today is None else self.today + timedelta(round(years * DAYS_A_YEAR))

    def maturity(
        self, when: TimeLike, roll: Roll | str | None = None, argument: str = "maturity"
    ) -> Point:
        """A contract's maturity: with dates, a tenor or whole months roll to the standard 20th."""
        when = as_time(when, argument)
        roll = None if roll is None else as_member(Roll, roll, "roll")
        if self.today is None or isinstance(when, date):
            return self.point(when, argument)
        if not isinstance(when, Tenor) or when.years > MAX_YEARS:
            point = self.point(when, argument)  # it refuses a time past the limit
        if not isinstance(when, Tenor):
            if when < 0 or abs(12 * when - round(12 * when)) > _WHOLE_MONTH:
                return point
            when = Tenor(round(12 * when))
        if when.days or when.months % 3:
            raise InputError(
                argument, f"{when} is no standard tenor; give whole quarters (6M, 5Y) or a date"
            )
        return standard_maturity(self.today, when, roll)

    def __str__(self) -> str:
        return "years" if self.today is None else self.today.isoformat()


YEARS = Clock()


def as_clock(value: object, argument: str) -> Clock:
    """A clock from a valuation date, or from the text "years"."""
    if isinstance(value, Clock):
        return value
    if isinstance(value, str) and value.strip().lower() == "years":
        return YEARS
    return Clock(as_date(value, argument))

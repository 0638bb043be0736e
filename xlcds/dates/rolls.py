"""The 20ths of March, June, September and December, and the standard maturity of a tenor."""

from datetime import date
from enum import StrEnum
from functools import lru_cache

from xlcds.dates.tenors import Tenor

SEMIANNUAL_ROLL_BEGAN = date(2015, 12, 20)


class Roll(StrEnum):
    """How often the on-the-run maturity moves: twice a year since December 2015, four times before.

    >>> xlcds.Clock("2024-07-15").maturity("5Y", xlcds.Roll.QUARTERLY)
    datetime.date(2029, 9, 20)
    """

    SEMIANNUAL = "semiannual"
    QUARTERLY = "quarterly"


def previous_twentieth(day: date, every: int = 3) -> date:
    """The latest 20th on or before `day`, among those `every` months apart that include March."""
    return _twentieth_of(_roll_month(day, every))


def _roll_month(day: date, every: int) -> int:
    """That 20th's month, counted from January of year 0."""
    month = 12 * day.year + day.month - 1 - (day.day < 20)
    return month - (month - 2) % every


@lru_cache(maxsize=4096)
def _twentieth_of(month: int) -> date:
    return date(month // 12, month % 12 + 1, 20)


def standard_maturity(trade_date: date, tenor: Tenor, roll: Roll | None = None) -> date:
    """The maturity of the on-the-run contract; by default under the rule in force that day."""
    is_semiannual = trade_date >= SEMIANNUAL_ROLL_BEGAN if roll is None else roll is Roll.SEMIANNUAL
    return _twentieth_of(_roll_month(trade_date, 6 if is_semiannual else 3) + 3 + tenor.months)

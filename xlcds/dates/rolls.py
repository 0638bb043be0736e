"""The 20ths of March, June, September and December, and the standard maturity of a tenor."""

from datetime import date
from enum import StrEnum
from functools import lru_cache

from xlcds.dates.tenors import Tenor, add_months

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
    back = (day.month - 3) % every
    if back == 0 and day.day < 20:
        back = every
    year, month = divmod(12 * day.year + day.month - 1 - back, 12)
    return date(year, month + 1, 20)


@lru_cache(maxsize=1024)
def standard_maturity(trade_date: date, tenor: Tenor, roll: Roll | None = None) -> date:
    """The maturity of the on-the-run contract; by default under the rule in force that day."""
    if roll is None:
        roll = Roll.SEMIANNUAL if trade_date >= SEMIANNUAL_ROLL_BEGAN else Roll.QUARTERLY
    last_roll = previous_twentieth(trade_date, 6 if roll is Roll.SEMIANNUAL else 3)
    return add_months(last_roll, 3 + tenor.months)

"""A CDS's coupon dates, and its premium periods in years."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlcds.caching import cached
from xlcds.checks import frozen_copy
from xlcds.dates.calendars import Calendar
from xlcds.dates.clocks import DAYS_A_YEAR
from xlcds.dates.rolls import previous_twentieth
from xlcds.dates.tenors import add_months
from xlcds.numerics import Floats, compiled_when_busy

PREMIUM_DAYS = 360  # premium accrues ACT/360


class Coupons(NamedTuple):
    """The last coupon date and each payment date; and ordinals of starts, ends and payments."""

    dates: tuple[date, ...]
    days: Floats


def coupons_from(step_in: date, maturity: date, months: int, calendar: Calendar) -> Coupons:
    """They are the same from one moved 20th to the next, so they are laid out once a quarter."""
    twentieth = previous_twentieth(step_in)
    since = _moved(twentieth, calendar)
    is_quarterly = months % 3 == 0 and since <= step_in
    return _coupons(since if is_quarterly else step_in, maturity, months, calendar)


@cached(megabytes=4, weigh=lambda coupons, *_: 500 + 64 * len(coupons.dates))
def _coupons(step_in: date, maturity: date, months: int, calendar: Calendar) -> Coupons:
    dates = (*_coupon_dates(step_in, maturity, months, calendar), calendar.following(maturity))
    ordinals = list(map(date.toordinal, dates))
    # A date means the end of that day, and the last period includes the maturity date.
    edges = [*(day - 1.0 for day in ordinals[:-1]), maturity.toordinal()]
    return Coupons(dates, frozen_copy([edges[:-1], edges[1:], ordinals[1:]]))


@lru_cache(maxsize=4096)
def _moved(twentieth: date, calendar: Calendar) -> date:
    return calendar.following(twentieth)


def _coupon_dates(step_in: date, maturity: date, months: int, calendar: Calendar) -> list[date]:
    """Moved coupon dates before maturity, from the last one on or before step-in."""
    day = add_months(previous_twentieth(maturity), 3)
    if months > 3:
        day = add_months(day, -3)  # longer periods count back from the maturity's own 20th
    dates: list[date] = []
    while not dates or dates[-1] > step_in:
        moved = _moved(day, calendar)
        if moved < maturity:
            dates.append(moved)
        day = add_months(day, -months)
    return dates[::-1]


@compiled_when_busy
def periods_in_years(days: Floats, today: int, first: int) -> Floats:
    """Rows of starts, ends, payments and accruals, from ordinals. Premium accrues from `first`."""
    periods = np.zeros((4, days.shape[1]))
    for at in range(days.shape[1]):
        start, end = days[0, at] if at else first - 1.0, days[1, at]
        periods[0, at] = (start - today) / DAYS_A_YEAR
        periods[1, at] = (end - today) / DAYS_A_YEAR
        periods[2, at] = (days[2, at] - today) / DAYS_A_YEAR
        periods[3, at] = (end - start) / PREMIUM_DAYS
    return periods

"""The terms of a CDS, and its schedule in years. Every pricer and model takes the latter."""

import math
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import lru_cache

import numpy as np

from xlcds.dates.calendars import ONE_DAY, Calendar, add_weekdays
from xlcds.dates.clocks import DAYS_A_YEAR, Clock, Point, Time, describe
from xlcds.dates.rolls import Roll, previous_twentieth
from xlcds.dates.tenors import add_months
from xlcds.errors import InputError
from xlcds.numerics import Floats

SETTLEMENT_LAG = 3
_FIRST_JUNETEENTH_TRADE = date(2022, 1, 1)


class Side(StrEnum):
    """Of protection."""

    BUY = "buy"
    SELL = "sell"

    @property
    def sign(self) -> int:
        return 1 if self is Side.BUY else -1


class Payoff(StrEnum):
    """When protection and premium are paid (Brigo, "Market models for CDS options")."""

    RUNNING = "running"
    NO_ACCRUAL = "no-accrual"
    POSTPONED_1 = "postponed-1"
    POSTPONED_2 = "postponed-2"
    CONTINUOUS = "continuous"


@dataclass(frozen=True)
class CdsTerms:
    """Everything about a CDS but its maturity, coupon and size. The defaults are standard."""

    payoff: Payoff = Payoff.RUNNING
    frequency: int = 4
    start: Time | None = None
    holidays: Calendar | None = None
    roll: Roll | None = None
    accrual_start: date | None = None

    def in_currency(self, currency: str | None) -> "CdsTerms":
        """These terms with the currency's holidays, unless they name their own."""
        if currency is None or self.holidays is not None:
            return self
        return _with_holidays(self, Calendar.of(currency))


@lru_cache(maxsize=256)
def _with_holidays(terms: CdsTerms, holidays: Calendar) -> CdsTerms:
    return replace(terms, holidays=holidays)


STANDARD_TERMS = CdsTerms()


@dataclass(frozen=True, eq=False)
class ResolvedCds:
    """A CDS in years from the valuation date, with an array entry a premium period.

    Period i covers default in (starts[i], ends[i]]; starts[0] may be in the past. A default at
    time t in it owes `accrual_rate * (t - starts[i] + accrual_lead)` of a unit spread.
    """

    payoff: Payoff
    maturity: Point
    protection_start: float
    starts: Floats
    ends: Floats
    payments: Floats
    accruals: Floats
    accrual_dates: tuple[Point, ...]
    payment_dates: tuple[Point, ...]
    accrual_rate: float = 1.0
    accrual_lead: float = 0.0
    accrued: float = 0.0
    settlement: float = 0.0
    spot: "ResolvedCds | None" = None
    """For a forward CDS, the same one starting today: that is what a quoted spread is of."""

    @property
    def end(self) -> float:
        """The maturity in years."""
        return float(self.ends[-1])


@lru_cache(maxsize=8192)
def resolve_cds(clock: Clock, maturity: Time, terms: CdsTerms = STANDARD_TERMS) -> ResolvedCds:
    """Lay out a CDS on a clock. One that starts forward has no accrued and no settlement lag."""
    end = clock.maturity(maturity, terms.roll)
    if clock.years(end) <= 0:
        raise InputError(
            "maturity", f"{describe(end)} is not after the valuation date: the trade has matured"
        )
    start = None if terms.start is None else clock.point(terms.start, "start")
    if start is not None and clock.ahead(start, "start") >= clock.years(end):
        raise InputError(
            "start", f"{describe(start)} is not before the maturity {describe(end)}; start earlier"
        )
    if clock.today is not None and isinstance(end, date):
        cds = _on_dates(clock.today, start if isinstance(start, date) else None, end, terms)
    elif terms.accrual_start is None:
        cds = _on_years(clock.years(start or 0.0), clock.years(end), terms)
    else:
        raise InputError("accrual_start", "needs a valuation date; with 'years' use start")
    if start is None:
        return cds
    return replace(cds, spot=resolve_cds(clock, end, replace(terms, start=None)))


def _on_years(start: float, end: float, terms: CdsTerms) -> ResolvedCds:
    # The allowance stops rounding from adding a first period of no length.
    count = max(math.ceil((end - start) * terms.frequency - 1e-9), 1)
    edges = end - np.arange(count, -1.0, -1.0) / terms.frequency
    edges[0] = start
    points = tuple(edges.tolist())
    return ResolvedCds(
        payoff=terms.payoff,
        maturity=end,
        protection_start=start,
        starts=edges[:-1],
        ends=edges[1:],
        payments=edges[1:],
        accruals=np.diff(edges),
        accrual_dates=points,
        payment_dates=points[1:],
    )


def _on_dates(today: date, start: date | None, maturity: date, terms: CdsTerms) -> ResolvedCds:
    if 12 % terms.frequency:
        raise InputError(
            "frequency", f"{terms.frequency} does not fit the calendar; use 1, 2, 3, 4, 6 or 12"
        )
    calendar = terms.holidays or Calendar.WEEKENDS
    if calendar is Calendar.USD and today < _FIRST_JUNETEENTH_TRADE:
        calendar = Calendar.WEEKENDS
    step_in = (start or today) + ONE_DAY
    coupons = _coupon_dates(step_in, maturity, 12 // terms.frequency, calendar)
    if start is not None or terms.payoff is Payoff.CONTINUOUS:
        coupons[0] = step_in
    elif terms.accrual_start is not None:
        if terms.accrual_start > step_in:
            raise InputError(
                "accrual_start",
                f"{terms.accrual_start} is after step-in on {step_in}; for a forward CDS use start",
            )
        coupons[0] = max(coupons[0], terms.accrual_start)
    payment_dates = (*coupons[1:], calendar.following(maturity))
    # A date means the end of that day, and the last period includes the maturity date.
    edges = np.array([(day - today).days - 1 for day in coupons] + [(maturity - today).days])
    settles = today if start is not None else add_weekdays(today, SETTLEMENT_LAG)
    return ResolvedCds(
        payoff=terms.payoff,
        maturity=maturity,
        protection_start=((start or today) - today).days / DAYS_A_YEAR,
        starts=edges[:-1] / DAYS_A_YEAR,
        ends=edges[1:] / DAYS_A_YEAR,
        payments=np.array([(day - today).days for day in payment_dates]) / DAYS_A_YEAR,
        accruals=np.diff(edges) / 360,
        accrual_dates=(*coupons, maturity),
        payment_dates=payment_dates,
        accrual_rate=DAYS_A_YEAR / 360,
        accrual_lead=0.5 / DAYS_A_YEAR,
        accrued=(step_in - coupons[0]).days / 360,
        settlement=(settles - today).days / DAYS_A_YEAR,
    )


def _coupon_dates(step_in: date, maturity: date, months: int, calendar: Calendar) -> list[date]:
    """Moved coupon dates before maturity, from the last one on or before step-in."""
    day = add_months(previous_twentieth(maturity), 3)
    if months > 3:
        day = add_months(day, -3)  # longer periods count back from the maturity's own 20th
    dates: list[date] = []
    while not dates or dates[-1] > step_in:
        moved = calendar.following(day)
        if moved < maturity:
            dates.append(moved)
        day = add_months(day, -months)
    return dates[::-1]

"""Credit events: the cash that settles one, and an index's factor and loss by version."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated

from xlcds.api import arguments as given
from xlcds.api.declaration import Takes
from xlcds.dates.calendars import Calendar
from xlcds.dates.clocks import Clock
from xlcds.errors import InputError
from xlcds.products.cds import CdsTerms, Side
from xlcds.products.credit_event import PREMIUM_DAYS, CreditEvent
from xlcds.results import Result
from xlcds.tables.auctions import read_final_price, read_weight
from xlcds.tables.cells import read_date
from xlcds.tables.terms import read_holidays

_DATE = "date | str"


@dataclass(frozen=True, eq=False, repr=False)
class EventCash(Result):
    """Money is what the side given receives. One of `accrued` and `rebate` is zero."""

    defaulted_notional: float
    payout: float
    accrued_days: int
    accrued: float
    rebate_days: int
    rebate: float

    @property
    def cash_amount(self) -> float:
        return self.payout + self.accrued + self.rebate


def event_cash(
    *,
    event_date: Annotated[date, Takes("The event determination date.", _DATE, read_date, True)],
    settlement_date: Annotated[date, Takes("When the auction settles.", _DATE, read_date, True)],
    final_price: Annotated[
        float, Takes("The auction's, per 100.", given.NUMBER, read_final_price, True)
    ],
    maturity: given.Maturity,
    coupon: given.Coupon,
    notional: given.Notional,
    side: given.Side = Side.BUY,
    weight: Annotated[
        float,
        Takes("The name's share of an index's original notional.", given.NUMBER, read_weight, True),
    ] = 1.0,
    holidays: Annotated[
        Calendar, Takes("Whose holidays move coupon dates: a currency.", "str", read_holidays)
    ] = Calendar.WEEKENDS,
) -> EventCash:
    """The money that settles a credit event: the payout, and the accrued premium or its rebate.

    Premium runs through the event date. A coupon that falls due before settlement is paid in
    full, and the seller refunds the days after the event. A tenor counts from the event date.

    Raises:
        InputError: Settlement is before the event, or the trade matured before it.

    >>> cash = xlcds.event_cash(event_date="2012-01-19", settlement_date="2012-02-29",
    ...     final_price=23.875, maturity="2016-12-20", coupon=0.05, notional=100e6, weight=0.01)
    >>> round(cash.payout), cash.accrued_days, round(cash.accrued, 2)
    (761250, 31, -4305.56)
    """
    event = CreditEvent(event_date, settlement=settlement_date)
    end = Clock(event_date).maturity(maturity)
    assert isinstance(end, date)
    if end < event_date:
        problem = f"{end} is before the event on {event_date}, so nothing is due; check the dates"
        raise InputError("maturity", problem)
    days = event.days_owed(end, CdsTerms(holidays=holidays), settlement_date)
    owed, refunded = max(days, 0), max(-days, 0)
    size = side.sign * notional * weight
    a_day = size * coupon / PREMIUM_DAYS
    return EventCash(
        defaulted_notional=notional * weight,
        payout=size * (1 - final_price) + 0.0,  # adding zero turns -0.0 into 0.0
        accrued_days=owed,
        accrued=-a_day * owed + 0.0,
        rebate_days=refunded,
        rebate=a_day * refunded + 0.0,
    )

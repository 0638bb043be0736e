"""Credit events: the cash that settles one, and an index's factor and loss by version."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated

from xlcds.api import arguments as given
from xlcds.api.book_tables import book_table
from xlcds.api.books import Style
from xlcds.api.declaration import Takes
from xlcds.dates.calendars import Calendar
from xlcds.dates.clocks import Clock
from xlcds.dates.coupons import PREMIUM_DAYS
from xlcds.desk.events.table import read_events, refuse_faults
from xlcds.desk.events.versions import IndexVersions, versions_of
from xlcds.desk.marks.book import inputs_of
from xlcds.desk.marks.credits import identify
from xlcds.desk.marks.inputs import BookTable
from xlcds.desk.marks.table_kinds import OPTIONAL_TABLES
from xlcds.errors import InputError
from xlcds.products.cds import CdsTerms, Side
from xlcds.products.credit_event import CreditEvent
from xlcds.results import Result
from xlcds.tables.auctions import read_final_price, read_weight
from xlcds.tables.cells import Context, read_date, show
from xlcds.tables.style import NO_STYLE
from xlcds.tables.terms import read_holidays

__all__ = ["EventCash", "IndexVersions", "event_cash", "index_versions"]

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


def index_versions(
    *,
    valuation: given.Valuation,
    events: Annotated[BookTable, book_table("events", OPTIONAL_TABLES["events"].help)],
    index: Annotated[str | None, Takes("Such as 'HY47'; by default each in the table.")] = None,
    trade_date: Annotated[
        date | None, Takes("An option's, for its own factor and loss.", _DATE, read_date)
    ] = None,
    style: Style = NO_STYLE,
) -> IndexVersions:
    """An index's factor and loss, per unit of notional, after each auction held by the day.

    With a trade date they are per unit of what was alive on that day, and count later auctions
    only: the last row then has the `factor` and `loss` of an option dealt on it.

    Raises:
        InputError: A row of the index is at fault, or it is neither standard nor in the table.

    >>> events = [{"name": "FALLOW", "index": "HY47", "weight": "1%", "event date": "2026-11-18",
    ...            "auction date": "2026-12-10", "final price": 26}]
    >>> versions = xlcds.index_versions(valuation="2026-12-10", events=events)
    >>> versions["Factor"], versions["Loss"]
    ([1.0, 0.99], [0.0, 0.0074])
    """
    table = read_events(inputs_of(valuation, {"events": events}, style)["events"])
    assert valuation.today is not None  # the reader refuses the other clock
    credit = identify((index,), None, None, Context("index", valuation)) if index else None
    refuse_faults(table.faults_of(credit) if credit else table.faults, events.context)
    if credit and not credit.series and not table.of_index(credit, date.max):
        problem = f"{show(index)} is no standard index, nor in the events; give one such as HY47"
        raise InputError("index", problem)
    if trade_date and trade_date > valuation.today:
        raise InputError("trade_date", f"{trade_date} is after the valuation date; check both")
    return versions_of(table, valuation.today, credit, trade_date)

"""Closing a trade or a book: the cash, and the P&L since inception."""

from dataclasses import replace
from datetime import date
from typing import Annotated

from xlcds.api import arguments as given
from xlcds.api.book_tables import EventTable, VolTable
from xlcds.api.books import QuoteTable, RateTable, Style, TradeTable, read_book
from xlcds.api.declaration import Takes
from xlcds.api.markets import market_of, spot_terms
from xlcds.curves.credit import CreditCurve
from xlcds.dates.clocks import Clock
from xlcds.desk.marks.results import TradeFigures
from xlcds.desk.positions.inception import since_inception
from xlcds.errors import InputError
from xlcds.pricing.legs import legs
from xlcds.pricing.unwind import Entry, Unwind
from xlcds.pricing.unwind import UpfrontKind as UpfrontKind
from xlcds.products.cds import STANDARD_TERMS, ResolvedCds, Side, resolve_cds
from xlcds.tables.cells import Cell, Context, read_date, read_number, show
from xlcds.tables.memory import collector_paused
from xlcds.tables.style import NO_STYLE

_HIGHEST_PRICE = 200  # up to here a bare number may as well be points, a price or a percentage
_FEWEST_POINTS = 0.1  # a cell that shows 2.5% holds 0.025, and few trades are dealt so near par


def read_upfront_paid(cell: Cell, context: Context) -> float:
    if isinstance(cell, str) and cell.strip().endswith("%"):
        raise context.error(f"{show(cell)} is a percentage; drop the %, with upfront_is=points")
    return read_number(cell, context)


TradeDate = Annotated[
    date | None,
    Takes("The day it was dealt, from which a tenor counts.", "date | str", read_date, each=True),
]
UpfrontPaid = Annotated[
    float | None,
    Takes(
        "The cash that your side paid that day on the whole notional, with accrued; negative if "
        "you received it.",
        given.NUMBER,
        read_upfront_paid,
        each=True,
    ),
]
UpfrontIs = Annotated[
    UpfrontKind | None,
    Takes("What `upfront_paid` is: 'cash', 'clean' money, clean 'points' or a clean 'price'."),
]
Part = Annotated[
    float,
    Takes("The notional to close, or its share up to 1.", given.NUMBER, read_number, each=True),
]
EventCash = Annotated[
    float,
    Takes("What credit events have paid your side since, on the whole trade.", each=True),
]


def unwind(
    *,
    valuation: given.Valuation,
    maturity: given.Maturity,
    coupon: given.Coupon,
    notional: given.Notional,
    side: given.Side = Side.BUY,
    credit: given.Credit,
    discount: given.Discount,
    recovery: given.Recovery,
    trade_date: TradeDate = None,
    upfront_paid: UpfrontPaid = None,
    part: Part = 1.0,
    upfront_is: UpfrontIs = None,
    event_cash: EventCash = 0.0,
    terms: given.Terms = STANDARD_TERMS,
) -> Unwind:
    """The money that closes all or part of a trade today, and that part's P&L since it was dealt.

    The P&L needs `trade_date` and `upfront_paid`. It adds up cash as it was paid, with no interest.

    Raises:
        InputError: The trade has matured or is not yet dealt, more is closed than is held, or the
            upfront could be in another unit or is one that no credit could have had.

    >>> closed = xlcds.unwind(valuation="2024-07-15", maturity="5Y", coupon=0.01, notional=3.6e6,
    ...     side="sell", credit=0.01, discount=0.04, recovery=0.4, trade_date="2024-05-15",
    ...     upfront_paid=100, upfront_is="price")
    >>> round(closed.coupons, 2), round(closed.pnl, 2)  # at par on both days, 61 days apart
    (9200.0, 6100.0)
    """
    terms = spot_terms(terms, discount)
    if trade_date and not (valuation.today and trade_date <= valuation.today):
        problem = f"{trade_date} is not on or before the valuation date, {valuation}"
        raise InputError("trade_date", f"{problem}; give two dates in order")
    dealt = trade_date and resolve_cds(Clock(trade_date), maturity, terms)
    cds = resolve_cds(valuation, dealt.maturity if dealt else maturity, terms)
    curve = market_of(valuation, credit, discount, recovery, contract=cds, terms=terms).credit
    assert isinstance(curve, CreditCurve)
    upfront = legs(cds, credit=curve, discount=discount).upfront(coupon, recovery)
    closed = _notional_closed(part, notional)
    principal, accrued = side.sign * closed * upfront, -side.sign * closed * coupon * cds.accrued
    today = Unwind(
        maturity=cds.maturity,
        cash_settlement=valuation.point(cds.settlement),
        notional_closed=closed,
        notional_left=notional - closed,
        price=100 * (1 - upfront),
        principal=principal,
        accrued_days=round(360 * cds.accrued),
        accrued=accrued,
        cash_amount=principal + accrued,
    )
    if upfront_paid is None and not (event_cash or upfront_is):
        return today
    if not dealt or upfront_paid is None:
        lacking = "upfront_paid" if dealt else "trade_date"
        raise InputError(lacking, "is blank; give trade_date and upfront_paid for a P&L")
    entry = Entry(dealt, side.sign * notional, coupon)
    received = _entry_cash(entry, upfront_paid, upfront_is, recovery)
    return _with_pnl(today, cds, entry, received, event_cash)


def _entry_cash(entry: Entry, paid: float, kind: UpfrontKind | None, recovery: float) -> float:
    """Refuses a number that is likelier to be in another unit. Money is always open to it."""
    if kind is None and 0 < round(abs(paid), 2) <= _HIGHEST_PRICE < abs(entry.size):
        problem = f"{paid:g} could be money, points or a price"
        raise InputError("upfront_paid", f"{problem}; give upfront_is=cash, clean, points or price")
    received = entry.cash_received(paid, kind or UpfrontKind.CASH)
    remedy = "give 2.5 for 2.5% or 97.5 for its price, or if it is right, give it as money"
    if kind is UpfrontKind.POINTS and 0 < abs(paid) < _FEWEST_POINTS:
        raise InputError("upfront_paid", f"{paid:g} points looks like a fraction; {remedy}")
    if kind in (UpfrontKind.POINTS, UpfrontKind.PRICE) and entry.price(received) < 100 * recovery:
        problem = f"{paid:g} ({kind}) makes a price of {entry.price(received):g}"
        raise InputError("upfront_paid", f"{problem}, which is below the recovery; {remedy}")
    return received


def _notional_closed(part: float, notional: float) -> float:
    if not notional:
        raise InputError("notional", "0 leaves nothing to close; give a positive amount")
    if 1 < part <= _HIGHEST_PRICE < notional:
        problem = f"{part:g} could be a percentage or millions"
        raise InputError("part", f"{problem}; give the whole amount, or a share such as 50%")
    if not 0 < part <= max(notional, 1):
        problem = f"{part:,.10g} is out of range"
        raise InputError("part", f"{problem}; give up to {notional:,.10g}, or a share such as 50%")
    return part * notional if part <= 1 else part


def _with_pnl(
    today: Unwind, cds: ResolvedCds, entry: Entry, received: float, event_cash: float
) -> Unwind:
    share, last_coupon = today.notional_closed / abs(entry.size), cds.accrual_dates[0]
    clean, coupons = received - entry.accrued, entry.coupons_received(last_coupon)
    return replace(
        today,
        entry_price=entry.price(received),
        entry_cash=share * received,
        coupon_days=entry.days_paid(last_coupon),
        coupons=share * coupons + 0.0,  # adding zero turns -0.0 into 0.0
        event_cash=share * event_cash,
        pnl=today.cash_amount + share * (received + coupons + event_cash),
        price_pnl=today.principal + share * clean,
        carry_pnl=today.accrued + share * (entry.accrued + coupons),
    )


def book_unwind(
    *,
    valuation: given.Valuation,
    trades: TradeTable,
    quotes: QuoteTable,
    discount: RateTable,
    style: Style = NO_STYLE,
    vols: VolTable = None,
    events: EventTable = None,
) -> TradeFigures:
    """The money that closes each trade, and its P&L since inception, in the trade's own currency.

    The trades need the columns `trade date` and `upfront paid`: the cash that our side paid, with
    accrued, or negative if it was received. A row without them has its reason under `Status`.

    Raises:
        InputError: A table cannot be read as a whole: it lacks a column, or a unit is ambiguous.

    >>> trades = [{"id": "T1", "name": "ACME", "side": "sell", "notional": 3_600_000, "coupon": 100,
    ...            "maturity": "5Y", "trade date": "2024-05-15", "upfront paid": 5700}]
    >>> closed = xlcds.book_unwind(valuation="2024-07-15", trades=trades, discount=0.04,
    ...                            quotes=[{"name": "ACME", "recovery": 0.4, "5Y": 100}])
    >>> closed["P&L"].round(2).tolist()  # at par on both days, 61 days apart
    [6100.0]
    """
    with collector_paused():
        figures = since_inception(
            read_book(valuation, style, trades, quotes, discount, vols, events)
        )
    is_row_for_row = trades.labels is not None and len(trades.labels) == len(figures["Id"])
    return replace(figures, labels=trades.labels) if is_row_for_row else figures

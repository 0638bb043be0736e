"""The cash that closes each of a book's trades, and its P&L since it was dealt."""

import numpy as np

from xlcds.dates.clocks import Clock
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.doubts import doubt_texts, doubts_of
from xlcds.desk.marks.matching import NameMarket
from xlcds.desk.marks.results import DOUBTS, TradeFigures, trade_figures
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.errors import InputError
from xlcds.pricing.risk import RiskLevel
from xlcds.pricing.unwind import Entry, UpfrontKind
from xlcds.products.cds import resolve_cds

_PAST = ("Entry cash", "Coupons", "Credit event cash")


def since_inception(book: Book) -> TradeFigures:
    if book.clock.today is None:
        raise InputError("valuation", "is 'years', and trade dates are dates; give a date")
    marks, trades = book.marks(RiskLevel.NONE), book.trades
    left_out, past = dict(marks.left_out), np.zeros((len(_PAST), len(trades)))
    for row in range(len(trades)):
        if row not in left_out:
            try:
                past[:, row] = _cash_received(book, row)
            except InputError as error:
                why = f"{error.argument.replace('_', ' ')}: {error.problem}"
                left_out[row] = LeftOut(MarkStatus.BAD_TRADE, why)
    cash = marks.figures["Value"]
    figures = {name: marks.figures[name] for name in ("Principal", "Accrued")}
    figures |= {"Cash amount": cash, **dict(zip(_PAST, past + 0.0, strict=True))}
    figures["P&L"] = cash + past.sum(axis=0)
    doubts = doubt_texts(doubts_of(book, marks), len(trades))
    return trade_figures(trades.ids, marks.currencies, figures, left_out, **{DOUBTS: doubts})


def _cash_received(book: Book, row: int) -> tuple[float, float, float]:
    """Under each of `_PAST`."""
    trades, market = book.trades, book.markets[row]
    size, (paid, kind) = float(trades.sizes[row]), trades.upfronts_paid.of(row)
    if row in trades.options:
        return -paid * (abs(size) / 100 if kind is UpfrontKind.POINTS else 1), 0.0, 0.0
    assert isinstance(market, NameMarket)
    dealt, maturity = trades.trade_dates.of(row), trades.maturities[row] or 0.0
    entry = Entry(resolve_cds(Clock(dealt), maturity, market.terms), size, trades.coupons[row])
    last_coupon = resolve_cds(book.clock, maturity, market.terms).accrual_dates[0]
    return entry.cash_received(paid, kind), entry.coupons_received(last_coupon), 0.0

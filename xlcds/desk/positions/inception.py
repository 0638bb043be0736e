"""The cash that closes each of a book's trades, and its P&L since it was dealt."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from xlcds.dates.calendars import ONE_DAY
from xlcds.dates.clocks import Clock
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.doubts import DOUBT, Doubt, doubt_texts, doubts_of
from xlcds.desk.marks.results import DOUBTS, TradeFigures, trade_figures
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.valuation import Marks
from xlcds.errors import InputError
from xlcds.pricing.risk import RiskLevel
from xlcds.pricing.unwind import Entry, UpfrontKind
from xlcds.products.cds import resolve_cds

_PAST = ("Entry cash", "Coupons", "Credit event cash")
_NO_EVENTS = (
    "its factor is below 1, and with no events its P&L omits any default since it was dealt"
)


def since_inception(book: Book) -> TradeFigures:
    """A trade that a default has ended is worth nothing, and still has a P&L."""
    if book.clock.today is None:
        raise InputError("valuation", "is 'years', and trade dates are dates; give a date")
    marks, trades = book.marks(RiskLevel.NONE), book.trades
    left_out = {
        row: each
        for row, each in marks.left_out.items()
        if row not in trades.exposures or each.status is not MarkStatus.NOT_LIVE
    }
    figures = {
        name: np.where(marks.marked, marks.figures[name], 0.0) for name in ("Principal", "Accrued")
    }
    cash, past = figures["Principal"] + figures["Accrued"], np.zeros((len(_PAST), len(trades)))
    for row in range(len(trades)):
        if row not in left_out:
            try:
                past[:, row] = _cash_received(book, row)
            except InputError as error:
                why = f"{error.argument.replace('_', ' ')}: {error.problem}"
                left_out[row] = LeftOut(MarkStatus.BAD_TRADE, why)
    figures |= {"Cash amount": cash, **dict(zip(_PAST, past + 0.0, strict=True))}
    figures["P&L"] = cash + past.sum(axis=0)
    doubts = doubt_texts([*doubts_of(book, marks), *_own_doubts(book, marks)], len(trades))
    return trade_figures(trades.ids, marks.currencies, figures, left_out, **{DOUBTS: doubts})


def _own_doubts(book: Book, marks: Marks) -> Iterator[Doubt]:
    """With those of trades that are over, which marks have no need of."""
    trades = book.trades
    ended = trades.exposures.keys() & marks.left_out.keys()
    for detail, rows in trades.doubts.items():
        yield Doubt(DOUBT, "", None, detail, list(ended.intersection(rows)))
    factored = {row for row, factor in trades.factors.items() if factor < 1}
    unknown = factored.difference(trades.exposures, trades.options, marks.left_out)
    yield Doubt(DOUBT, "", None, _NO_EVENTS, list(unknown))


def _cash_received(book: Book, row: int) -> tuple[float, float, float]:
    """Under each of `_PAST`."""
    trades, market, exposure = book.trades, book.markets[row], book.trades.exposures.get(row)
    size = exposure.notional * exposure.dealt if exposure else float(trades.sizes[row])
    if not size:
        raise InputError("notional", "is 0; give the amount that was dealt")
    paid, kind = trades.upfronts_paid.of(row)
    if row in trades.options:
        if paid * size < 0:
            problem = "has the wrong sign, as an option's buyer pays for it"
            raise InputError("upfront paid", f"{problem}; it is negative if you received it")
        return -paid * (abs(size) / 100 if kind is UpfrontKind.POINTS else 1), 0.0, 0.0
    source = exposure or market
    assert not isinstance(source, LeftOut)  # it has a mark, or a default has ended it
    dealt, terms = trades.trade_dates.of(row), source.terms
    cds = resolve_cds(Clock(dealt), trades.maturities[row] or 0.0, terms)
    entry, end = Entry(cds, size, float(trades.coupons[row])), cds.maturity
    assert isinstance(end, date)
    is_live = book.clock.years(end) > 0
    paid_until = resolve_cds(book.clock, end, terms).accrual_dates[0] if is_live else end + ONE_DAY
    coupons, events = entry.coupons_received(paid_until), 0.0
    if exposure:  # the coupons on each name that was lost stopped on a day of their own
        kept = 1 - sum(claim.weight for claim in exposure.apart) / exposure.dealt
        coupons, events = kept * coupons - exposure.coupons_paid(dealt), exposure.cash_settled()
    return entry.cash_received(paid, kind), coupons, events

"""What a desk must look at before it signs the marks."""

from collections.abc import Iterator
from itertools import compress

from xlcds.dates.calendars import ONE_DAY
from xlcds.desk.events.since import dropped_events, unmoved_quotes
from xlcds.desk.indices.look_through import NameRisks
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.doubts import DOUBT, Doubt
from xlcds.desk.marks.matching import NameMarket
from xlcds.desk.marks.table_kinds import OPTIONAL_TABLES
from xlcds.desk.marks.valuation import Marks
from xlcds.numerics import BASIS_POINT
from xlcds.tables.cells import Cell

HEADER = ("Kind", "Item", "Input row", "Detail")
NOT_MARKED = "Not marked"
_SMALLEST_LARGE_MOVE = 10 * BASIS_POINT  # a tight name moves by a quarter on any quiet day


def to_look_at(
    book: Book,
    marks: Marks,
    doubts: list[Doubt],
    before: Book | None,
    large_move: float,
    names: NameRisks | None,
) -> Iterator[list[Cell]]:
    trades, events, today = book.trades, book.events, book.clock.today
    since = before.clock.today if before else today and today - ONE_DAY
    for row in sorted(marks.left_out):
        # The blotter is right to hold it until then, and it is known to be worth nothing.
        is_over = since and row in trades.exposures and trades.exposures[row].has_just_ended(since)
        kind = "Ended by default" if is_over else NOT_MARKED
        yield [kind, trades.ids[row], trades.row_numbers[row], marks.left_out[row].why]
    for curve in book.curves:
        if curve.problem and not (events and today and events.of_name(curve.credit, today)):
            yield ["Unusable curve", curve.label, curve.row, curve.problem]
    for currency, problem in book.rates.problems.items():
        yield ["Unusable curve", f"{currency} rates", "", problem]
    for name in OPTIONAL_TABLES:
        table = getattr(book, name)
        for problem in table.problems if table else ():
            yield ["Flag", name, "", problem]
    currencies = set(compress(marks.currencies, marks.marked))
    if book.fx and (missing := book.fx.missing(list(currencies))):
        yield ["No total", f"in {book.fx.base}", "", missing]
    for problem in names.problems if names else ():
        yield ["Not looked through", "constituents", "", problem]
    for detail in names.doubts if names else ():
        yield [DOUBT, "constituents", "", detail]
    for doubt in doubts:
        yield [doubt.kind, doubt.item, doubt.row or "", doubt.detail]
    if before:
        for problem in dropped_events(before, book):
            yield ["Flag", "events", "", problem]
        for market, problem in unmoved_quotes(before, book):
            yield ["Old version?", market.source.label, market.source.row, problem]
        yield from _large_moves(before, book, large_move)


def _large_moves(before: Book, book: Book, large_move: float) -> Iterator[list[Cell]]:
    earlier = {
        (market.source.label, market.currency): dict(
            zip(market.pillars.labels, market.spreads, strict=True)
        )
        for market in set(before.markets)
        if isinstance(market, NameMarket)
    }
    for market in dict.fromkeys(each for each in book.markets if isinstance(each, NameMarket)):
        was = earlier.get((market.source.label, market.currency), {})
        moves = [
            f"{label} from {was[label] / BASIS_POINT:.1f} to {spread / BASIS_POINT:.1f} bp"
            for label, spread in zip(market.pillars.labels, market.spreads, strict=True)
            if label in was
            and abs(spread - was[label]) > max(large_move * was[label], _SMALLEST_LARGE_MOVE)
        ]
        if moves:
            yield ["Large move", market.source.label, market.source.row, "; ".join(moves)]

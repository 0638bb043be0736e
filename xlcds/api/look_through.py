"""A book's risk by name, looking through its indices."""

from typing import Annotated

from xlcds.api import arguments as given
from xlcds.api.book_tables import EventTable, VolTable, optional_table
from xlcds.api.books import QuoteTable, RateTable, Style, TradeTable, read_book
from xlcds.desk.indices.look_through import NameRisks, look_through
from xlcds.desk.marks.inputs import BookTable
from xlcds.pricing.risk import RiskLevel
from xlcds.tables.memory import collector_paused
from xlcds.tables.style import NO_STYLE


def book_look_through(
    *,
    valuation: given.Valuation,
    trades: TradeTable,
    quotes: QuoteTable,
    discount: RateTable,
    constituents: Annotated[BookTable, optional_table("constituents")],
    style: Style = NO_STYLE,
    vols: VolTable = None,
    events: EventTable = None,
) -> NameRisks:
    """CS01 and jump to default by name, as money, with index positions netted against single names.

    An index's contract is priced on each live name, at that name's recovery. An index with no
    constituents, a name with no curve and a trade with no mark each get a row that says so.

    Raises:
        InputError: A table cannot be read as a whole: it lacks a column, or a unit is ambiguous.

    >>> trades = {"id": ["T1", "T2"], "name": ["IG42", "ACME"], "side": ["sell", "buy"],
    ...           "notional": [10e6, 5e6], "coupon": 100, "maturity": "2029-06-20"}
    >>> risks = xlcds.book_look_through(valuation="2024-05-15", trades=trades, discount=0.04,
    ...     quotes={"name": ["IG42", "ACME", "BOLT"], "recovery": 0.4, "5Y": "100bp"},
    ...     constituents={"index": "IG42", "name": ["ACME", "BOLT"], "weight": 0.5})
    >>> risks["Name"], abs(risks["Jump to default"]).round().tolist()
    (['BOLT', 'ACME'], [3000000.0, 0.0])
    """
    with collector_paused():
        book = read_book(valuation, style, trades, quotes, discount, vols, events, constituents)
        return look_through(book, book.marks(RiskLevel.CS01))

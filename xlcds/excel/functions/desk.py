"""The desk: a book's marks, its totals, its P&L explain and its scenarios."""

import math
from datetime import date
from enum import StrEnum
from typing import Annotated

import numpy as np

from xlcds.dates.clocks import Clock
from xlcds.desk.marks.book import Book, totals_by
from xlcds.desk.marks.explain import explain
from xlcds.desk.marks.scenarios import Shock, read_scenarios, revalue
from xlcds.desk.marks.valuation import OK
from xlcds.desk.memory import collector_paused
from xlcds.excel.arguments import Valuation
from xlcds.excel.declaration import Arg, Example, OptionGroup, Table
from xlcds.excel.registry import worksheet_function
from xlcds.pricing.risk import RiskLevel
from xlcds.tables.cells import Cell, is_blank, read_clock, read_number
from xlcds.tables.grid import Range, filled_rows, find_columns
from xlcds.tables.loose import DayOrder, DecimalMark, FileStyle, SpreadUnits
from xlcds.tables.terms import one_of


class Grouping(StrEnum):
    CURRENCY = "currency"
    TRADE = "trade"


def _range(help_text: str) -> Arg:
    return Arg(help_text, table=Range)


Trades = Annotated[
    Range,
    _range(
        "A table of id, name, side, notional, coupon and maturity; optionally currency, tier, "
        "clause, book and factor, and for options expiry, strike and vol."
    ),
]
Quotes = Annotated[
    Range,
    _range(
        "A table of name, recovery and a column a tenor of par spreads in bp, or a row a tenor; "
        "optionally tier, currency, clause and defaulted."
    ),
]
Rates = Annotated[
    Range, _range("A flat rate, one discount curve, or a table of currency, tenor and rate.")
]
Style = Annotated[
    FileStyle,
    OptionGroup(
        FileStyle,
        {
            "decimal": Arg(
                "point or comma, for numbers as text that show neither.", one_of(DecimalMark)
            ),
            "dates": Arg("dmy or mdy, for dates as text that could be either.", one_of(DayOrder)),
            "spread_units": Arg("bp (default), percent or decimal.", one_of(SpreadUnits)),
        },
    ),
]

_TRADES = [
    ["id", "name", "side", "notional", "coupon", "maturity"],
    ["T1", "ACME", "buy", 3_600_000, 100, "5Y"],
]
_QUOTES = [["name", "recovery", "5Y"], ["ACME", 0.4, 100]]
_DAY = date(2024, 5, 15)


@worksheet_function(
    Example(
        [_DAY, _TRADES, _QUOTES, 0.04], -5700.0, "57 days accrued at 100 a day", 1e-6, at=(1, 4)
    )
)
def CDS_BOOK(
    valuation: Valuation,
    trades: Trades,
    quotes: Quotes,
    discount: Rates,
    *,
    style: Style,
    risks: Annotated[
        RiskLevel, Arg("all (default), cs01 or none.", one_of(RiskLevel))
    ] = RiskLevel.ALL,
) -> Table:
    """Marks and risks for a list of trades, a row a trade in input order, each with its status.

    A row equals CDS_TICKET on the same trade and curve. A row that cannot be marked has its reason
    under `Status` and no figures.
    """
    with collector_paused():
        book = Book.read(trades, quotes, discount, (style, style, style))
        return Table.from_rows(book.table(book.marks(risks)))


@worksheet_function(
    Example(
        [date(2024, 6, 21), _TRADES, _QUOTES, 0.04, date(2024, 6, 18), _QUOTES, 0.04],
        9200.0,
        "the coupon of 20 June: 92 days at 100 a day",
        1e-6,
        at=(1, 6),
    )
)
def CDS_PNL_EXPLAIN(
    valuation: Valuation,
    trades: Trades,
    quotes: Quotes,
    discount: Rates,
    previous: Annotated[Clock, Arg("The earlier valuation date.", read_clock)],
    previous_quotes: Annotated[Range, _range("The earlier day's quotes.")],
    previous_discount: Annotated[Range, _range("The earlier day's rates.")],
    previous_trades: Annotated[
        Range | None, _range("Optional: the earlier day's trades, if they differ.")
    ] = None,
    *,
    style: Style,
) -> Table:
    """Each trade's change in value since an earlier day, split into parts that add up to it.

    `Coupons paid` is the value that a payment released; the cash itself went the other way. New
    and closed trades count at their whole value, and an amended trade as both.
    """
    styles = (style, style, style)
    before = Book.read(previous_trades or trades, previous_quotes, previous_discount, styles)
    return Table.from_rows(explain(before, Book.read(trades, quotes, discount, styles)).table())


@worksheet_function(
    Example(
        [_DAY, _TRADES, _QUOTES, 0.04, [["scenario", "default"], ["Default", True]]],
        0.6 * 3_600_000,
        "a par trade gains the loss on default",
        1e-6,
        at=(1, 4),
    )
)
def CDS_SCENARIOS(
    valuation: Valuation,
    trades: Trades,
    quotes: Quotes,
    discount: Rates,
    scenarios: Annotated[
        dict[str, list[Shock]],
        Arg(
            "A table of scenario, and any of spread (bp), spread factor, rate (bp), recovery (a "
            "change) and default (true); a name limits its row to that name.",
            table=read_scenarios,
        ),
    ],
    *,
    style: Style,
    by: Annotated[
        Grouping, Arg("currency (default) or trade.", one_of(Grouping))
    ] = Grouping.CURRENCY,
) -> Table:
    """The book's change in value under each scenario, revalued in full, by currency or by trade."""
    book = Book.read(trades, quotes, discount, (style, style, style))
    base = book.marks(RiskLevel.NONE)
    rows: list[list[Cell]] = []
    for label, shocks in scenarios.items():
        changes, status = revalue(book, shocks, base.values)
        if by is Grouping.TRADE:
            cells = zip(book.trades.ids, status, changes.tolist(), base.currencies, strict=True)
            rows += ([label, i, s, change if s == OK else "", ccy] for i, s, change, ccy in cells)
        else:
            keys: list[tuple[str, ...]] = [(label, currency) for currency in base.currencies]
            rows += totals_by(keys, ~np.isnan(changes), {"Change": changes})
    if by is Grouping.TRADE:
        return Table(["Scenario", "Id", "Status", "Change", "Currency"], rows)
    return Table(["Scenario", "Currency", "Trades", "Left out", "Change"], rows)


@worksheet_function(
    Example(
        [[["Id", "Status", "Value", "Currency"], ["A", "ok", 2, "USD"], ["B", "ok", 3, "USD"]]],
        5.0,
        "2 + 3",
        at=(1, 3),
    )
)
def CDS_TOTALS(
    marks: Annotated[Range, _range("What CDS_BOOK or CDS_PNL_EXPLAIN returns, with its header.")],
) -> Table:
    """Totals of every column by currency, with the number of rows counted and of those left out."""
    titles = (filled_rows(marks.rows) or [[]])[0]
    names = [
        str(cell)
        for cell in titles
        if not is_blank(cell) and cell not in ("Id", "Status", "Currency")
    ]
    table = find_columns(
        marks.rows, dict.fromkeys(("Status", "Currency", *names), ()), marks.context
    )
    counted = np.array([cell == OK for cell in table.read("Status", lambda cell, _: cell)])
    keys: list[tuple[str, ...]] = table.read("Currency", lambda cell, _: (str(cell or ""),))
    columns = {
        name: np.array(
            table.read(name, lambda cell, at: math.nan if is_blank(cell) else read_number(cell, at))
        )
        for name in names
    }
    return Table(["Currency", "Trades", "Left out", *names], totals_by(keys, counted, columns))

"""The index of a strategy, and the columns in which a leg may say that it is on another."""

from dataclasses import dataclass

from xlcds.dates.clocks import Time
from xlcds.desk.marks.credits import identify, same_currency
from xlcds.desk.marks.notionals import read_currencies
from xlcds.desk.marks.trades import TRADE_SCHEMA
from xlcds.numerics import BASIS_POINT
from xlcds.products.indices import IndexQuote
from xlcds.tables.cells import show, squash
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import Figure
from xlcds.tables.header_row import Field
from xlcds.tables.measures import COUPON
from xlcds.tables.written_dates import read_maturity

INDEX_FIELDS = {
    "name": Field("index, index name, underlying, underlier, ticker, reference entity"),
    **{name: TRADE_SCHEMA.fields[name] for name in ("maturity", "coupon", "currency")},
}


@dataclass(frozen=True)
class Underlying:
    """`name` is a standard series' one spelling, such as IG47, or else as it was typed."""

    name: str
    maturity: Time
    coupon: float
    currency: str
    quote: IndexQuote


def spoil_other_indices(
    table: DeskTable, index: Underlying, notionals: list[Figure | None]
) -> None:
    def spoil(row: int, field: str, theirs: object, ours: object) -> None:
        remedy = "a strategy is on one index, and CDS_BOOK takes several"
        table.spoil(row, f"{field}: {show(theirs)} is not the strategy's {ours}; {remedy}")

    for row, text in enumerate(table.texts("name")):
        series = identify((text,), None, None, table.context).series if text else None
        if text and squash(series.name if series else text) != squash(index.name):
            spoil(row, "name", text, index.name)
        elif series and series.tenor and series.maturity() != index.maturity:
            spoil(row, "maturity", series.maturity(), index.maturity)
    for row, maturity in enumerate(table.times("maturity", read_maturity)):
        if maturity not in (None, index.maturity):
            spoil(row, "maturity", maturity, index.maturity)
    for row, coupon in enumerate(table.amounts("coupon", COUPON)):
        if coupon is not None and abs(coupon - index.coupon) > 1e-12:
            spoil(row, "coupon", coupon / BASIS_POINT, f"{index.coupon / BASIS_POINT:g} bp")
    for row, currency in enumerate(read_currencies(table, "notional", notionals)):
        if not same_currency(currency, index.currency):
            spoil(row, "currency", currency, index.currency)

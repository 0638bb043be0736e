"""The totals of a table of marks, or of a P&L explain."""

from enum import StrEnum
from typing import Annotated

from xlcds.api.book_tables import (
    FxTable,
)
from xlcds.api.books import Base
from xlcds.api.declaration import Takes, table
from xlcds.dates.clocks import YEARS
from xlcds.desk.marks.book import inputs_of
from xlcds.desk.marks.fx import FxRates
from xlcds.desk.marks.fx_table import read_fx
from xlcds.desk.marks.results import (
    Totals,
    read_greek_totals,
    read_totals,
)
from xlcds.tables.grid import Range
from xlcds.tables.style import FileStyle


class TotalsBy(StrEnum):
    CURRENCY = "currency"
    EXPIRY = "expiry"


def book_totals(
    *,
    marks: Annotated[Range, table("The frame of a book's marks or of its P&L explain.", Range)],
    by: Annotated[TotalsBy, Takes("'currency', or 'expiry' for the greeks.")] = TotalsBy.CURRENCY,
    fx: FxTable = None,
    base: Base = None,
) -> Totals:
    """Totals of every column by currency, with the number of rows counted and of those left out.

    With exchange rates, given here or to the marks, a last row has them all in the base currency.
    By expiry, they are the greeks of each underlying's options, from marks with `detail=True`.

    Raises:
        InputError: The table has no `Status` or `Currency`, or a figure is not a number.

    >>> xlcds.book_totals(marks={"Status": "ok", "Value": [2, 3], "Currency": "USD"})
    Totals
      Currency  Trades  Left out  Value
           USD       2         0      5
    """
    if by is TotalsBy.EXPIRY:
        return read_greek_totals(*marks)
    rates = FxRates(base, {base: 1.0}) if base else None
    if fx:
        rates = read_fx(inputs_of(YEARS, {"fx": fx}, FileStyle(base=base))["fx"])
    return read_totals(*marks, rates)

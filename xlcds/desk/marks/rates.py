"""Discount curves by currency."""

import re
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from xlcds.curves.discount import DiscountCurve
from xlcds.curves.rates import INDEX_BY_NAME, RateIndex
from xlcds.dates.calendars import add_weekdays
from xlcds.errors import InputError
from xlcds.tables.cells import Cell, Context, read_choice, read_date, show
from xlcds.tables.curves import rate_quotes, read_discount_table, read_rate_tenor
from xlcds.tables.grid import Columns, Rows, find_columns, header_key
from xlcds.tables.loose import FileStyle, LooseTable
from xlcds.tables.terms import INDEX_READERS
from xlcds.tables.units import read_rate

_HIGHEST_BARE_RATE = 0.2  # a yen rate of 0.5 means 0.5%, not 50%
_HEADERS: dict[str, tuple[str, ...]] = {
    "currency": ("ccy",), "tenor": ("term",), "rate": ("par rate",), "rate %": (), "index": (),
    "spot date": (), **dict.fromkeys(INDEX_READERS, ()),
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Rates:
    """A curve a currency, or the reason that it has none. The key "" serves every currency."""

    curves: dict[str, DiscountCurve | str]
    warnings: list[str] = field(default_factory=list)

    def currency_for(self, stated: str) -> str:
        """A trade with no currency takes the only one that there is."""
        return stated or (next(iter(self.curves)) if len(self.curves) == 1 else "")

    def curve_for(self, currency: str) -> DiscountCurve | str:
        missing = f"no {currency} rates" if currency else "no currency, and the rates have several"
        return self.curves.get(currency, self.curves.get("", missing))


def read_rates(rows: Rows, context: Context, style: FileStyle) -> Rates:
    """One flat rate, one curve, or a table of currency, tenor and rate."""
    if len(rows) == len(rows[0]) == 1:
        return Rates({"": DiscountCurve.flat(read_rate(rows[0][0], context))})
    if not any(header_key(str(cell)) in ("currency", "ccy") for row in rows[:30] for cell in row):
        curve = read_discount_table(rows, context)
        return Rates({curve.currency or "": curve})
    found = find_columns(rows, _HEADERS, context, keep_errors=True)
    column = found.first_of("rate", "rate %")
    table = LooseTable(found, style, [column])

    def read(cell: Cell, at: Context) -> float:
        if isinstance(cell, str):
            return read_rate(cell, at)
        rate = read_rate(f"{cell}%" if column == "rate %" else cell, at)
        if column == "rate" and abs(rate) > _HIGHEST_BARE_RATE:
            raise at.error(f"{rate:g} could be a percentage; write {rate:g}% or {100 * rate:g}%")
        return rate

    currencies = [text.upper() for text in table.texts("currency", required=True)]
    tenors, values = table.read("tenor", read_rate_tenor), table.numbers(column, read)
    indices = table.read(
        "index", lambda cell, at: read_choice(cell, at, INDEX_BY_NAME), required=False
    )
    spots = table.times("spot date", read_date, required=False)
    changes = {
        key: table.read(key, reader, required=False) for key, reader in INDEX_READERS.items()
    }
    for currency, number in zip(currencies, found.row_numbers, strict=True):
        if not re.fullmatch("[A-Z]{3}", currency):  # else its curve would quietly lose a point
            raise context.error(f"row {number}: {show(currency)} is no currency; give one like USD")
    rates = Rates({})
    for currency in dict.fromkeys(currencies):
        own = [row for row, each in enumerate(currencies) if each == currency]
        try:
            for row in own:
                if table.problems[row]:
                    raise context.error(f"row {found.row_numbers[row]}, {table.problems[row]}")
            first = own[0]
            given: dict[str, Any] = {
                k: v[first] for k, v in changes.items() if v[first] is not None
            }
            index = replace(_index(indices[first], currency, context), **given)
            rates.warnings.extend(_stale(index, spots[first], context.clock.today))
            quotes = {(tenors[row], values[row]): found.row_numbers[row] for row in own}
            cells: dict[str, list[Cell]] = {
                "tenor": [str(tenor) for tenor, _ in quotes],
                "rate": [rate for _, rate in quotes],
            }
            table_of_one = Columns(cells, list(quotes.values()), context)
            rates.curves[currency] = DiscountCurve.from_quotes(rate_quotes(table_of_one, index))
        except InputError as error:
            rates.curves[currency] = f"bad {currency} rates: {error.problem}"
    return rates


def _index(named: RateIndex | None, currency: str, context: Context) -> RateIndex:
    index = named or INDEX_BY_NAME.get(currency)
    if index is None:
        raise context.error(
            "no standard index is known; name one with like conventions under 'index'"
        )
    return replace(index, currency=currency)


def _stale(index: RateIndex, spot: date | None, today: date | None) -> list[str]:
    expected = spot if today is None else add_weekdays(today, index.spot_lag)
    if spot is None or spot == expected:
        return []
    return [
        f"{index.currency} rates are for spot {spot}, not {expected}: is the file another day's?"
    ]

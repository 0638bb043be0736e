"""A table of European option quotes, as every calibration takes it."""

import re

from xlcds.errors import LimitError
from xlcds.products.option import OptionSide
from xlcds.products.option_quotes import OptionQuote
from xlcds.tables.cells import Context, is_blank, read_time, squash
from xlcds.tables.grid import Columns, Rows, find_columns
from xlcds.tables.measures import FRACTION, SPREAD, VOL
from xlcds.tables.terms import Reader, one_of
from xlcds.tables.units import (
    read_fractional_spread,
    read_probability,
    read_spread,
    read_vol,
    strike_or_atm,
)
from xlcds.tables.written_dates import read_expiry

MAX_OPTION_QUOTES = 500

_HEADERS = {
    "expiry": ("exercise",), "maturity": ("tenor",), "strike": (), "side": (),
    "vol": ("implied vol", "volatility"), "price": ("premium",),
    "coupon": ("cpn", "running", "running coupon", "running spread", "fixed rate", "fixed coupon"),
}  # fmt: skip
_COUPON = re.compile("coupon|cpn")
_MEASURES = {"strike": SPREAD, "vol": VOL, "price": FRACTION, "coupon": SPREAD}
OPTION_FIELDS: dict[str, Reader] = {
    "expiry": read_expiry, "maturity": read_time, "strike": read_fractional_spread,
    "side": one_of(OptionSide), "vol": read_vol, "price": read_probability,
    "coupon": read_fractional_spread,
}  # fmt: skip
"""How to check the fields of an `OptionQuote` that a caller made."""


def read_option_quotes(rows: Rows, context: Context) -> tuple[OptionQuote, ...]:
    """Columns: expiry, maturity, and vol or price; optionally strike (or `atm`), side, coupon."""
    table = find_columns(rows, _HEADERS, context, measures=_MEASURES)
    count = len(table)
    if count > MAX_OPTION_QUOTES:
        raise LimitError(
            context.argument, f"{count} quotes is past the limit of {MAX_OPTION_QUOTES}"
        )
    if "vol" in table and "price" in table:
        raise context.error("has both vol and price; pass only the one to fit")
    by_vol = table.first_of("vol", "price") == "vol"
    has_sides, blank = "side" in table or not by_vol, [None] * count
    return tuple(
        map(
            OptionQuote,
            table.read("expiry", read_expiry),
            table.read("maturity", read_time),
            table.read("strike", strike_or_atm(read_spread))
            if table.has_optional("strike", "k")
            else blank,
            table.read("side", one_of(OptionSide)) if has_sides else blank,
            table.read("vol", read_vol) if by_vol else blank,
            blank if by_vol else table.read("price", read_probability),
            _coupons(table),
        )
    )


def _coupons(table: Columns) -> list[float | None]:
    """A blank is an option into a CDS that pays the strike."""
    if other := next((h for h in table.ignored if _COUPON.search(squash(h))), None):
        raise table.context.error(f"has the column '{other}'; head it 'coupon', or remove it")
    if not table.has_optional("coupon", "c"):
        return [None] * len(table)
    return table.read("coupon", lambda cell, at: None if is_blank(cell) else read_spread(cell, at))

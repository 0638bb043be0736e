"""A table of European option quotes, as every calibration takes it."""

from xlcds.errors import LimitError
from xlcds.products.option import OptionSide
from xlcds.products.option_quotes import OptionQuote
from xlcds.tables.cells import Context, read_time, squash
from xlcds.tables.grid import Rows, find_columns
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
}  # fmt: skip
_MEASURES = {"strike": SPREAD, "vol": VOL, "price": FRACTION}
OPTION_FIELDS: dict[str, Reader] = {
    "expiry": read_expiry, "maturity": read_time, "strike": read_fractional_spread,
    "side": one_of(OptionSide), "vol": read_vol, "price": read_probability,
}  # fmt: skip
"""How to check the fields of an `OptionQuote` that a caller made."""


def read_option_quotes(rows: Rows, context: Context) -> tuple[OptionQuote, ...]:
    """Columns: expiry, maturity, and vol or price; optionally strike (or `atm`) and side."""
    table = find_columns(rows, _HEADERS, context, measures=_MEASURES)
    count = len(table)
    if count > MAX_OPTION_QUOTES:
        raise LimitError(
            context.argument, f"{count} quotes is past the limit of {MAX_OPTION_QUOTES}"
        )
    if "vol" in table and "price" in table:
        raise context.error("has both vol and price; pass only the one to fit")
    by_vol = table.first_of("vol", "price") == "vol"
    if not by_vol and any("coupon" in squash(header) for header in table.ignored):
        raise context.error(
            "has prices beside a coupon, but a fit takes options on a CDS that pays the strike; "
            "give each price's Black vol, implied with that coupon, or remove the column"
        )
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
        )
    )

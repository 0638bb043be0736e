"""Quotes as a table with a row each: what CDS_PARSE_RUN returns, and reads back once corrected."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from xlcds.dates.tenors import Tenor, as_tenor
from xlcds.desk.columns import LabelledColumns, by_label
from xlcds.desk.runs.quotes import (
    CdsLine,
    OptionLine,
    OptionStrip,
    PriceUnits,
    Run,
    RunLine,
    TwoWay,
    UnreadLine,
    give,
)
from xlcds.errors import InputError
from xlcds.numerics import BASIS_POINT
from xlcds.products.option import OptionSide
from xlcds.tables.cells import (
    Cell,
    Context,
    is_blank,
    read_choice,
    read_date,
    read_number,
    read_text,
)
from xlcds.tables.grid import Rows, find_columns, header_key
from xlcds.tables.units import read_spread, read_upfront, read_vol
from xlcds.tables.written_dates import read_expiry

Value = TypeVar("Value")

HEADER = (
    "Line", "Name", "Expiry", "Strike", "Side", "Bid", "Ask", "Vol", "Ref", "Forward", "Tenor",
    "Coupon (bp)", "Spread bid (bp)", "Spread ask (bp)", "Tick", "Status",
)  # fmt: skip
_SIDES = {
    "payer": OptionSide.PAYER, "receiver": OptionSide.RECEIVER,
    "put": OptionSide.PAYER, "call": OptionSide.RECEIVER,
}  # fmt: skip


def in_bp(fraction: float | None) -> float | None:
    return None if fraction is None else round(fraction / BASIS_POINT, 8)


@dataclass(frozen=True, eq=False, repr=False)
class ParsedRun(LabelledColumns):
    """A row a quote. `run.lines` has them as values, with spreads as fractions."""

    run: Run

    @staticmethod
    def of(run: Run) -> "ParsedRun":
        return ParsedRun(by_label(HEADER, list(map(_cells, run.lines))), run)


def _cells(line: RunLine) -> dict[str, Cell]:
    if isinstance(line, UnreadLine):
        return {"Line": line.line, "Status": f"{line.reason}: {line.text}"}
    price = line.price if isinstance(line, OptionLine) else line.upfront
    cells: dict[str, Cell] = {"Line": line.line, "Status": "ok"}
    cells |= {"Bid": price.bid, "Ask": price.ask, "Tick": price.tick}
    if isinstance(line, CdsLine):
        return cells | {
            "Name": line.name, "Tenor": str(line.tenor or ""), "Coupon (bp)": in_bp(line.coupon),
            "Spread bid (bp)": in_bp(line.spread.bid), "Spread ask (bp)": in_bp(line.spread.ask),
        }  # fmt: skip
    strip = line.strip
    return cells | {
        "Name": strip.name, "Tenor": str(strip.tenor or ""), "Expiry": strip.expiry,
        "Ref": strip.ref, "Forward": strip.forward, "Strike": line.strike,
        "Side": line.side.value, "Vol": line.vol,
    }  # fmt: skip


def read_quote_table(
    rows: Rows, context: Context, units: PriceUnits | None
) -> list[RunLine] | None:
    """None unless the range has Side, Bid and Ask columns. Prices are fractions unless `units`."""
    if not any(
        {"side", "bid", "ask"} <= {header_key(str(cell)) for cell in row} for row in rows[:5]
    ):
        return None
    table = find_columns(rows, {header_key(label): () for label in HEADER}, context)
    lines: list[RunLine] = []
    for at, number in enumerate(table.row_numbers):
        cells = {name: column[at] for name, column in table.cells.items()}
        try:
            lines.append(_read_row(number, cells, context, units))
        except InputError as error:
            status = cells.get("status")
            kept = isinstance(status, str) and status not in ("", "ok")
            lines.append(UnreadLine(number, str(status if kept else error)))
    return lines


def _read_row(
    number: int, cells: dict[str, Cell], context: Context, units: PriceUnits | None
) -> RunLine:
    def optional(name: str, reader: Callable[[Cell, Context], Value]) -> Value | None:
        return None if is_blank(cells.get(name)) else reader(cells[name], context.named(name))

    def required(name: str, reader: Callable[[Cell, Context], Value]) -> Value:
        return reader(cells.get(name), context.named(name))

    def fraction(cell: Cell, at: Context) -> float:
        if units is not None:
            return read_number(cell, at) * units.size
        try:
            return read_upfront(cell, at)
        except InputError:
            size = read_number(cell, at)
        raise at.error(f"{size:g} is no fraction of notional; {give('units')} as cents or points")

    number = int(optional("line", read_number) or number)
    price = TwoWay(
        optional("bid", fraction), optional("ask", fraction), optional("tick", fraction) or 0.0
    )
    name, tenor = optional("name", read_text) or "", optional("tenor", read_tenor)
    if is_blank(cells.get("strike")):
        bid, ask = (optional(key, read_spread) for key in ("spreadbid", "spreadask"))
        coupon = optional("coupon", read_spread)
        if bid is None and ask is None and coupon is None:
            raise context.error("has no strike and no coupon; give an option's or a name's")
        return CdsLine(number, name, tenor, coupon, TwoWay(bid, ask, BASIS_POINT), price)
    ref, forward = (optional(key, read_number) for key in ("ref", "forward"))
    strip = OptionStrip(name, required("expiry", _read_expiry_day), ref, forward, tenor)
    side = required("side", lambda cell, at: read_choice(cell, at, _SIDES))
    return OptionLine(
        number, strip, required("strike", read_number), side, price, optional("vol", read_vol)
    )


def read_tenor(cell: Cell, context: Context) -> Tenor:
    return as_tenor(cell, context.argument)


def _read_expiry_day(cell: Cell, context: Context) -> date:
    when = None if is_blank(cell) else read_expiry(cell, context)
    return when if isinstance(when, date) else read_date(cell, context)

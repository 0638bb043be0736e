"""A day's curve quotes, wide or long, par or fixed-coupon, gathered into a curve a credit."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from xlcds.dates.clocks import Time, describe
from xlcds.dates.tenors import Tenor
from xlcds.desk.marks.trades import KEY_HEADERS, read_keys
from xlcds.numerics import BASIS_POINT
from xlcds.tables.cells import (
    Cell,
    Context,
    read_date,
    read_flag,
    read_number,
    read_time,
    show,
)
from xlcds.tables.grid import Columns, Rows, find_columns, header_key
from xlcds.tables.loose import FileStyle, LooseTable, SpreadUnits
from xlcds.tables.units import number_between, read_recovery, read_spread, read_upfront

PAR, QUOTED, UPFRONT, PRICE = "spread", "quoted spread", "upfront", "price"

_KINDS = {
    PAR: ("par spread", "mid", "par spread mid"),
    QUOTED: ("conv spread", "conventional spread"),
    UPFRONT: (),
    PRICE: ("eod price", "clean price"),
}
_HEADERS = KEY_HEADERS | _KINDS | {
    "recovery": ("recovery rate", "real recovery", "cds real recovery"),
    "assumed recovery": ("cds assumed recovery",),
    "coupon": ("running coupon",),
    "date": ("quote date", "clearing date", "as of"),
    "defaulted": ("default",),
    "tenor": (),
    "maturity": (),
}  # fmt: skip
_KIND_OF = {header_key(alias): kind for kind in _KINDS for alias in (kind, *_KINDS[kind])} | {
    "": PAR
}
_TENOR_COLUMN = re.compile(r"([a-z]*?)(\d{1,3})(months?|mo|m(?!id)|years?|yrs?|y)([a-z]*)%?")
_FRACTION = re.compile(r"\d*[.,]\d+")
_SIZES = {SpreadUnits.BP: BASIS_POINT, SpreadUnits.PERCENT: 0.01, SpreadUnits.DECIMAL: 1.0}
_NO_QUOTE = ("-", "--", "n/a", "na", "null")


@dataclass(eq=False)
class NameQuotes:
    """One credit's quotes by pillar, as fractions. With a `problem` it cannot be used."""

    key: tuple[str, str, str, str]
    kind: str
    coupon: float | None
    recovery: float | None
    day: date | None
    row: int
    quotes: dict[Time, float] = field(default_factory=dict)
    problem: str | None = None

    @property
    def label(self) -> str:
        return " ".join(filter(None, self.key))


def _tenor_columns(rows: Rows, context: Context) -> dict[str, tuple[str, Time]]:
    """Headers such as `5Y`, `Spread5y` or `ConvSpread5Y`: their kind of quote and their tenor."""
    names = {header_key(alias) for alias in ("name", *KEY_HEADERS["name"])}
    columns: dict[str, tuple[str, Time]] = {}
    for row in rows[:30]:
        headers = {header_key(cell): cell for cell in row if isinstance(cell, str)}
        for key, header in headers.items() if names.intersection(headers) else ():
            match = _TENOR_COLUMN.fullmatch(key)
            if match is None or match[1] + match[4] not in _KIND_OF:
                continue
            if _FRACTION.search(header):  # without its point, 0.5Y would be 5Y
                raise context.error(f"column {show(header)} is no tenor; use months, as in 6M")
            if tenor := Tenor.parse(match[2] + match[3][0]):
                columns[key] = (_KIND_OF[match[1] + match[4]], tenor)
        if columns:
            break
    return columns


def read_composites(rows: Rows, context: Context, style: FileStyle) -> list[NameQuotes]:
    wide = _tenor_columns(rows, context)
    found = find_columns(rows, _HEADERS | dict.fromkeys(wide, ()), context, keep_errors=True)
    present = {kind for kind, _ in wide.values()} or {kind for kind in _KINDS if kind in found}
    # Par spreads need no coupon. Failing those, quoted spreads carry more digits than upfronts.
    kind = next((each for each in _KINDS if each in present), None)
    if kind is None:
        raise context.error(
            "has no quotes; give a column a tenor (6M, 1Y, ...), or tenor and spread"
        )
    names = [name for name in wide if wide[name][0] == kind] or [kind]
    recovery = "recovery" if kind == PAR or "assumed recovery" not in found else "assumed recovery"
    recovery = found.first_of(recovery, "assumed recovery")
    table = LooseTable(found, style, (*names, recovery, "coupon"))
    keys = read_keys(table)
    reader = _quote_reader(table, names, kind, is_vendor_long=not wide and _names_tickers(rows))
    defaulted = table.read("defaulted", _read_defaulted, required=False)
    recoveries = table.numbers(recovery, read_recovery)
    coupons = table.numbers("coupon", _read_running_coupon) if kind != PAR else [None] * len(keys)
    days = table.times("date", read_date, required=False)
    pillars = [] if wide else table.times(found.first_of("maturity", "tenor"), read_time)
    columns = {name: table.numbers(name, reader, required=False) for name in names}

    curves: dict[tuple[object, ...], NameQuotes] = {}
    for row, key in enumerate(keys):
        number = found.row_numbers[row]
        identity = (key[0].casefold(), *key[1:], coupons[row], days[row])
        curve = curves.setdefault(
            identity, NameQuotes(key, kind, coupons[row], recoveries[row], days[row], number)
        )
        if defaulted[row]:
            curve.problem = "defaulted: settle at the auction's recovery"
        elif table.problems[row]:
            curve.problem = curve.problem or f"bad quote in row {number}: {table.problems[row]}"
        elif curve.recovery != recoveries[row]:
            curve.problem = (
                curve.problem or f"conflicting recoveries in rows {curve.row} and {number}"
            )
        for name, column in columns.items():
            pillar, quote = wide[name][1] if wide else pillars[row], column[row]
            if (
                pillar is not None
                and quote is not None
                and curve.quotes.setdefault(pillar, quote) != quote
            ):
                conflict = f"conflicting {describe(pillar)} quotes in rows {curve.row} and {number}"
                curve.problem = curve.problem or conflict
    # A row whose date or coupon cannot be read may be a point missing from any curve of its name.
    strays = {
        identity[:4]: curve.problem
        for identity, curve in curves.items()
        if pillars and curve.problem
        if ("date" in found and curve.day is None) or (kind != PAR and curve.coupon is None)
    }
    for each, curve in curves.items():
        curve.problem = curve.problem or strays.get(each[:4])
    return list(curves.values())


def _names_tickers(rows: Rows) -> bool:
    return any(
        {"ticker", "docclause"} <= {header_key(str(cell)) for cell in row} for row in rows[:30]
    )


def _read_defaulted(cell: Cell, context: Context) -> bool:
    return read_flag({"Y": True, "N": False}.get(str(cell).strip().upper(), cell), context)


def _read_running_coupon(cell: Cell, context: Context) -> float:
    """Vendors write the standard coupons as 100, 1% or 0.01, and none can be taken for another."""
    if isinstance(cell, str) and cell.endswith("%"):
        return read_number(cell, context)
    if cell in (0.0025, 0.01, 0.03, 0.05, 0.075, 0.1):
        return read_number(cell, context)
    return read_spread(cell, context)


def _quote_reader(
    table: LooseTable, names: list[str], kind: str, *, is_vendor_long: bool
) -> Callable[[Cell, Context], float | None]:
    size = 1.0
    if kind in (PAR, QUOTED):
        size = _SIZES[table.style.spread_units or _units_shown(table, names, is_vendor_long)]

    def read(cell: Cell, context: Context) -> float | None:
        if type(cell) is float and kind == PAR and 0 <= cell * size <= 100:
            return cell * size
        if isinstance(cell, str) and cell.strip().lower() in _NO_QUOTE:
            return None
        if kind == PRICE:
            return 1 - number_between(2, 200)(cell, context) / 100
        if kind == UPFRONT:
            return read_upfront(cell, context)
        if isinstance(cell, str) and cell.endswith(("bp", "bps")):
            return read_spread(cell, context)
        spread = read_number(cell, context) * (1.0 if isinstance(cell, str) else size)
        if not 0 <= spread <= 100:
            raise context.error(f"{show(cell)} is out of range; give a spread of zero or more")
        return spread

    return read


def _units_shown(table: LooseTable, names: list[str], is_vendor_long: bool) -> SpreadUnits:
    """Basis points, unless the headers or the layout say otherwise. Size only ever refuses."""
    if all(name.endswith("%") for name in names):
        return SpreadUnits.PERCENT
    if any(name.endswith("%") for name in names):
        raise table.context.error("only some tenors are headed %; give all in the same units")
    found: Columns = table.table
    cells = (
        cell
        for name in names
        for cell, problem in zip(found.cells[name], table.problems, strict=True)
        if not problem
    )
    plain = (cell if type(cell) is float else table.plain_number(cell) for cell in cells)
    bare = [cell for cell in plain if isinstance(cell, (float, int)) and cell > 0]
    if not bare or min(bare) >= 1:
        return SpreadUnits.BP
    if is_vendor_long and max(bare) < 1:  # the vendor's long form is in decimals by specification
        return SpreadUnits.DECIMAL
    raise table.context.error(
        f"a spread of {min(bare):g} is not in basis points; say what it is with the option "
        "spread_units: bp, percent or decimal"
    )

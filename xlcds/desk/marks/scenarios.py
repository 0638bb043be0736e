"""Shocks to spreads, rates, recoveries and vols, and defaults, with the book revalued in full."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from xlcds.curves.discount import DiscountCurve
from xlcds.desk.events.changes import with_recoveries_shifted
from xlcds.desk.indices.holdings import refuse_defaults_in_indices
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.credits import CreditKey, name_key
from xlcds.desk.marks.matching import Markets, NameMarket
from xlcds.desk.marks.rates import shared
from xlcds.desk.marks.results import TradeFigures, trade_figures
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.trades import Trades
from xlcds.desk.marks.valuation import Marks, mark
from xlcds.errors import InputError, LimitError
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.risk import RiskLevel
from xlcds.tables.cells import Cell, Context, read_flag, show
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import Signed, as_signed
from xlcds.tables.grid import Rows, find_columns, header_key
from xlcds.tables.headings import Unit
from xlcds.tables.layout import Layout
from xlcds.tables.mapping import TableMap
from xlcds.tables.measures import Measure, Span
from xlcds.tables.reading_log import ReadingLog
from xlcds.tables.style import NO_STYLE, FileStyle
from xlcds.tables.units import NumberReader, fraction_between, number_between

MAX_SHOCKS = 1000
_NOTES = ("note", "notes", "comment", "description")
_HEADERS = {
    "scenario": (), "name": (), "spread": ("spreads",), "spread factor": (), "rate": ("rates",),
    "recovery": (), "default": ("defaults",), "vol": ("vols", "vol shift"), "vol factor": (),
}  # fmt: skip
_VOL_SHIFT = Measure((Unit.DECIMAL, Unit.PERCENT), Span(0, 0.99), Span(0, 0.99), Span(-1, 1), max)
_ShockReader = Callable[[Signed, Cell, Context], float]


@dataclass(frozen=True)
class Shock:
    """Applies to one name, or with no name to all. A spread or a vol is scaled, then shifted."""

    name: str
    spread: float
    spread_factor: float
    rate: float
    recovery: float
    default: bool
    vol: float = 0.0
    vol_factor: float = 1.0


def _shift_within(most: float, for_a_percentage: str) -> _ShockReader:
    """In basis points, of either sign."""

    def read(figure: Signed, cell: Cell, context: Context) -> float:
        if figure.unit is Unit.PERCENT:
            raise context.error(
                f"{show(cell)} is a percentage; give basis points, {for_a_percentage}"
            )
        if figure.unit not in (None, Unit.BP) or figure.currency:
            raise context.error(f"{show(cell)} is not a number of basis points; give one")
        if 0 < abs(figure.number) < 1:
            raise context.error(
                f"{figure.number} looks like a fraction; give the shock in basis points"
            )
        return number_between(-most, most)(figure.number, context) * BASIS_POINT

    return read


def _ratio(reader: NumberReader) -> _ShockReader:
    def read(figure: Signed, cell: Cell, context: Context) -> float:
        if figure.unit not in (None, Unit.PERCENT) or figure.currency:
            raise context.error(f"{show(cell)} is not a number or a percentage; give one")
        return reader(figure.number / (100 if figure.unit else 1), context)

    return read


def _factor(most: float) -> _ShockReader:
    def read(figure: Signed, cell: Cell, context: Context) -> float:
        if figure.unit is Unit.PERCENT and str(cell).lstrip().startswith("+"):
            factor = 1 + figure.number / 100
            raise context.error(f"{show(cell)} is a change; give the factor, {factor:g}")
        return _ratio(number_between(0.01, most))(figure, cell, context)

    return read


def read_scenarios(
    rows: Rows,
    context: Context,
    style: FileStyle = NO_STYLE,
    semicolons: bool = False,
    most: int = MAX_SHOCKS,
) -> dict[str, list[Shock]]:
    """Rows with the same label make one scenario."""
    found = find_columns(rows, _HEADERS, context, measures={"vol": _VOL_SHIFT})
    for header in found.ignored:
        if header_key(header) not in _NOTES:
            raise context.error(
                f"column {show(header)} is no shock; use {', '.join(_HEADERS)} or note"
            )
    if len(found) > most:
        raise LimitError(context.argument, f"{len(found):,} rows is past the limit of {most:,}")
    if "scenario" not in found:
        raise context.error("has no 'scenario' column; add one with that header")
    cells = {name: list(column) for name, column in found.cells.items()}
    layout = Layout(
        cells, list(found.row_numbers), [None] * len(found), TableMap(), context, ReadingLog("")
    )
    layout.semicolons = semicolons
    numeric = ("spread", "spread factor", "rate", "recovery", "vol", "vol factor")
    table = DeskTable(layout, FileStyle(decimal=style.decimal), numeric)

    def numbers(name: str, read: _ShockReader) -> list[float | None]:
        return table.read(name, lambda c, at: read(as_signed(table.read_figure(c, at)), c, at))

    columns = zip(
        table.texts("scenario", required=True),
        table.texts("name"),
        numbers("spread", _shift_within(1e5, "or spread factor: 1.25 for 25% wider")),
        numbers("spread factor", _factor(100)),
        numbers("rate", _shift_within(2000, "100 for 1%")),
        numbers("recovery", _ratio(fraction_between(-1, 1))),
        table.read("default", read_flag),
        numbers("vol", _ratio(fraction_between(-1, 1))),
        numbers("vol factor", _factor(10)),
        strict=True,
    )
    scenarios: dict[str, list[Shock]] = {}
    for row, (label, name, spread, factor, rate, recovery, default, vol, times) in enumerate(
        columns
    ):
        if table.problems[row]:
            raise context.error(f"row {found.row_numbers[row]}, {table.problems[row]}")
        shock = Shock(
            name_key(name) if name else "",
            spread or 0.0,
            factor or 1.0,
            rate or 0.0,
            recovery or 0.0,
            bool(default),
            vol or 0.0,
            times or 1.0,
        )
        scenarios.setdefault(label, []).append(shock)
    return scenarios


def combined(shocks: list[Shock]) -> Shock:
    """All that fall on one name, as one. Factors multiply, and shifts add."""
    return Shock(
        name="",
        spread=sum(each.spread for each in shocks),
        spread_factor=math.prod((each.spread_factor for each in shocks), start=1.0),
        rate=sum(each.rate for each in shocks),
        recovery=sum(each.recovery for each in shocks),
        default=any(each.default for each in shocks),
        vol=sum(each.vol for each in shocks),
        vol_factor=math.prod((each.vol_factor for each in shocks), start=1.0),
    )


def is_recovery(recovery: Floats | float) -> Any:
    """40% less 40% may round to just under zero."""
    return (recovery >= -1e-12) & (recovery < 1)


def shifted_rates(discount: DiscountCurve, shift: float) -> DiscountCurve:
    return shared(discount.shifted(shift)) if shift else discount


def names_in(trades: Trades) -> set[str]:
    """Those that a shock may fall on: of the trades, and of the defaults that they cover."""
    claims = (claim for each in trades.exposures.values() for claim in each.claims)
    defaulted = {name for claim in claims for name in claim.default.credit.names}
    return {name_key(credit.name) for credit in set(trades.credits)} | defaulted


def require_applicable(book: Book, shocks: list[Shock], argument: str = "scenarios") -> None:
    refuse_defaults_in_indices(book, {shock.name for shock in shocks if shock.default}, argument)
    if unknown := {shock.name for shock in shocks} - {"", *names_in(book.trades)}:
        raise InputError(
            argument,
            f"no trade is on '{min(unknown)}'; check the name, or leave it blank for all",
        )
    kinds: dict[str, set[object]] = {}
    for row, option in book.trades.options.items():
        for name in ("", name_key(book.trades.credits[row].name)) if option.vol else ():
            kinds.setdefault(name, set()).add(option.vol and option.vol.kind)
    for shock in shocks:
        if shock.vol and len(kinds.get(shock.name, ())) > 1:
            raise InputError(
                argument,
                f"a vol shift of {100 * shock.vol:g} points falls on spread vols and on price "
                "vols, which are several times smaller; give a row a name, or a vol factor",
            )


def revalue(book: Book, shocks: list[Shock], base: Marks) -> TradeFigures:
    """Each trade's change from its `base` value."""
    require_applicable(book, shocks)
    changes, left_out = changes_under(book, shocks, base)
    return trade_figures(book.trades.ids, base.currencies, {"Change": changes}, left_out)


def changes_under(
    book: Book, shocks: list[Shock], base: Marks
) -> tuple[Floats, dict[int, LeftOut]]:
    """As `revalue`, for any part of a book: the changes, and the rows that have none."""
    names, shifted = [name_key(credit.name) for credit in book.trades.credits], cache(shifted_rates)
    shock_on = {name: combined([s for s in shocks if s.name in ("", name)]) for name in set(names)}

    @cache
    def shocked(market: NameMarket | LeftOut, name: str) -> NameMarket | LeftOut:
        if isinstance(market, LeftOut):
            return market
        shock = shock_on[name]
        spreads = market.spreads * shock.spread_factor + shock.spread
        recovery = market.recovery + shock.recovery
        if not is_recovery(recovery):
            return LeftOut(MarkStatus.NO_CURVE, f"recovery would be {recovery:.0%}")
        discount = shifted(market.discount, shock.rate)
        return replace(market, spreads=spreads, recovery=recovery, discount=discount)

    markets, own = list(map(shocked, book.markets, names)), [shock_on[name] for name in names]
    trades = _with_claims_shocked(_with_vols_shocked(book.trades, own, markets), shocks, names)
    marks = mark(book.clock, trades, markets, RiskLevel.NONE)
    hit = np.array([shock.default for shock in own])
    changes = marks.values + np.where(hit, marks.figures["Jump to default"], 0.0) - base.values
    unmarked = {row: replace(each, why="not marked today") for row, each in base.left_out.items()}
    return changes, unmarked | marks.left_out


def _with_claims_shocked(trades: Trades, shocks: list[Shock], names: list[str]) -> Trades:
    """An expected recovery moves with its name's, and with that of the index that holds it."""

    def shift(row: int, defaulted: CreditKey) -> float:
        return sum(s.recovery for s in shocks if s.name in ("", names[row], *defaulted.names))

    return trades.with_exposures({
        row: with_recoveries_shifted(exposure, partial(shift, row))
        for row, exposure in trades.exposures.items()
    })  # fmt: skip


def _with_vols_shocked(trades: Trades, shocks: list[Shock], markets: Markets) -> Trades:
    """`shocks` has one a trade. An option whose vol would be negative loses its market."""
    options = dict(trades.options)
    for row, option in trades.options.items():
        if option.vol:
            level = option.vol.level * shocks[row].vol_factor + shocks[row].vol
            options[row] = replace(option, vol=replace(option.vol, level=level))
            if level < 0:
                markets[row] = LeftOut(MarkStatus.NOT_PRICED, f"vol would be {level:.1%}")
    return replace(trades, options=options)

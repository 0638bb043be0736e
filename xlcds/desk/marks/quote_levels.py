"""Each row of quotes as spreads or upfronts, whatever its kind and unit."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

from xlcds.dates.tenors import Tenor
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.quote_columns import QuoteColumn, QuoteKind, kind_in
from xlcds.errors import InputError
from xlcds.numerics import BASIS_POINT
from xlcds.products.indices import IndexQuote
from xlcds.tables.cells import Cell, Context, show
from xlcds.tables.desk_table import DeskTable, is_absent
from xlcds.tables.figures import Figure, Signed, as_signed, bare_numbers
from xlcds.tables.headings import Unit, read_heading
from xlcds.tables.measures import (
    MANY_SPREADS,
    PRICE,
    SPREAD,
    Measure,
    Settled,
    StatedBy,
    upfront_measure,
)

_PRICES = (60, 115)  # too tight to be the spread of CDX EM, or of an index that pays 500 bp
_NEAR_PAR = (95, 110)
_TIGHTEST_CURVE = 5 * BASIS_POINT
_LOWEST_PRICE = 0.8  # of an index that is quoted as a spread and pays 100 bp
_WIDE_MARKET = 50 * BASIS_POINT

_Stated = tuple[QuoteKind, Unit | None]
"""What a table says that a row's figures are."""


@dataclass
class RowQuotes:
    """One row's quotes by their columns' tenors: spreads or upfronts, as fractions."""

    kind: QuoteKind
    quotes: dict[Tenor | None, float]
    doubt: str = ""
    check: float | None = None
    """The spread that was given beside a price."""


class _Row(NamedTuple):
    kind: QuoteKind
    figures: dict[str, Figure]


def read_levels(
    table: DeskTable,
    columns: dict[str, QuoteColumn],
    credits: list[CreditKey],
    coupons: list[float | None],
) -> list[RowQuotes | None]:
    rows = _figures(table, columns, credits)
    levels: list[RowQuotes | None] = [None] * len(table)
    for kind in QuoteKind:
        own = {at: row for at, row in rows.items() if row.kind is kind and not table.problems[at]}
        if not own:
            continue
        measure = PRICE if kind is QuoteKind.PRICE else MANY_SPREADS
        if kind is QuoteKind.UPFRONT:
            measure = upfront_measure(max(coupons[at] or 0 for at in own))
        aligned = [own[at].figures if at in own else {} for at in range(len(table))]
        names = list(dict.fromkeys(chain.from_iterable(row.figures for row in own.values())))
        settled = _settle(table, columns, kind, measure, names, list(own.values()))
        values = {
            name: table.values(name, [row.get(name) for row in aligned], measure, settled)
            for name in names
        }
        tenors = {name: columns[name].tenor for name in names}
        is_two_way = any(columns[name].side for name in names)
        is_price = kind is QuoteKind.PRICE
        is_unstated = measure is MANY_SPREADS and settled.stated_by is StatedBy.DEFAULT
        for at, row in own.items():
            level = levels[at] = RowQuotes(kind, {}, _doubt(table, row, settled, credits[at]))
            if is_two_way:
                given = {columns[name]: values[name][at] or 0.0 for name in row.figures}
                level.quotes = _mids(table, at, given)
                level.doubt = level.doubt or _wide_market(given, level)
            else:
                level.quotes = {tenors[n]: values[n][at] or 0.0 for n in row.figures}
            if is_price:
                if settled.stated_by is not StatedBy.USER:
                    _check_price(table, at, level, credits[at])
                level.quotes = {tenor: 1 - price for tenor, price in level.quotes.items()}
                if all(columns[name].kind is kind for name in row.figures):
                    level.check = _spread_beside(table, at)
            elif is_unstated:
                _check_curve(table, at, level, row)
    return levels


def _check_price(table: DeskTable, at: int, level: RowQuotes, credit: CreditKey) -> None:
    """Desks head an index's level `Price` even where it is a spread."""
    if credit.family is None or credit.family.quote is not IndexQuote.SPREAD:
        return
    lowest = _LOWEST_PRICE if credit.family.coupon < 0.05 else _PRICES[0] / 100
    if (price := min(level.quotes.values(), default=1.0)) < lowest:
        advice = table.layout.advice
        table.spoil(
            at,
            f"price: {100 * price:g} could be a spread; say which with {advice('spread=HEADER')} "
            f"or {advice('price units=points')}",
        )


def _check_curve(table: DeskTable, at: int, level: RowQuotes, row: _Row) -> None:
    """One curve in percent, among those in basis points."""
    is_tight = level.quotes and 0 < max(level.quotes.values()) < _TIGHTEST_CURVE
    if is_tight and None not in level.quotes and bare_numbers(row.figures.values()):
        table.spoil(at, f"every spread is under 5 bp; {table.unit_remedy('spread', SPREAD)}")


def _wide_market(given: dict[QuoteColumn, float], level: RowQuotes) -> str:
    """A slip in one side moves the mid, which may still fit its curve."""
    for column, bid in given.items() if level.kind in (QuoteKind.PAR, QuoteKind.QUOTED) else ():
        ask = given.get(column._replace(side="ask"), bid)
        has_mid = column._replace(side="") in given
        if not has_mid and ask - bid > max(bid, _WIDE_MARKET):
            return f"a mid is that of {bid / BASIS_POINT:g} and {ask / BASIS_POINT:g} bp"
    return ""


def _spread_beside(table: DeskTable, row: int) -> float | None:
    """Only to check a price by, so one that is not plain is passed over."""
    for name in (name for name in (QuoteKind.QUOTED, QuoteKind.PAR) if name in table):
        with suppress(InputError):
            figure = table.read_figure(table.layout.cells[name][row], table.context)
            stated = table.stated_unit(name, SPREAD, QuoteKind.PAR)
            settled = SPREAD.settle(bare_numbers([figure]), stated, table.context, "")
            return SPREAD.value(figure, settled, table.context)
    return None


def _doubt(table: DeskTable, row: _Row, settled: Settled, credit: CreditKey) -> str:
    if row.kind is not QuoteKind.UPFRONT and not (credit.family or table.layout.remarks):
        return ""
    bare = bare_numbers(row.figures.values())
    if row.kind is QuoteKind.UPFRONT and bare and settled.stated_by is StatedBy.DEFAULT:
        remedy = table.unit_remedy("upfront", upfront_measure(0))
        return f"an upfront of {bare[0]:g} was read as a fraction, and could be points; {remedy}"
    if (
        row.kind is QuoteKind.PAR
        and bare
        and _NEAR_PAR[0] <= min(bare) <= max(bare) <= _NEAR_PAR[1]
    ):
        is_titled = any("price" in remark.lower() for remark in table.layout.remarks)
        if credit.family or is_titled:
            return f"{bare[0]:g} was read as a spread, and could be a price"
    return ""


def _mids(table: DeskTable, row: int, given: dict[QuoteColumn, float]) -> dict[Tenor | None, float]:
    mids = {column.tenor: value for column, value in given.items() if not column.side}
    for column in (column for column in given if column.side and column.tenor not in mids):
        bid, ask = (given.get(column._replace(side=side)) for side in ("bid", "ask"))
        if bid is None or ask is None or bid == 0 != ask:
            table.spoil(row, f"{column}: has one side only; give a bid and an ask, or a mid")
        elif bid > ask and column.kind is not QuoteKind.PRICE and not _is_priced(bid):
            table.spoil(row, f"{column}: the bid is above the ask; check them")
        else:
            mids[column.tenor] = (bid + ask) / 2
    return mids


def _is_priced(value: float) -> bool:
    return _PRICES[0] <= 100 * value <= _PRICES[1]


def _figures(
    table: DeskTable, columns: dict[str, QuoteColumn], credits: list[CreditKey]
) -> dict[int, _Row]:
    """Each row's figures of the first kind that it has. For an index, a price comes first."""
    cells = table.layout.cells
    fields = {kind: [name for name in columns if columns[name].kind is kind] for kind in QuoteKind}
    kinds = [kind for kind in QuoteKind if fields[kind]]
    filled = {kind: _filled_rows([cells[name] for name in fields[kind]]) for kind in kinds}
    taken = {at for at in filled.get(QuoteKind.PRICE, ()) if credits[at].is_index}
    chosen = {kind: set(taken) if kind is QuoteKind.PRICE else set() for kind in kinds}
    for kind in kinds:
        chosen[kind] |= filled[kind] - taken
        taken |= filled[kind]

    titled = _titled_kind(table, columns)
    types = [stated or titled for stated in table.read("quote type", _read_type)]
    rows: dict[int, _Row] = {}
    for kind, own in chosen.items():
        for name in () if own else fields[kind]:
            table.log.set_aside(name, "the rows have a quote of another kind")
        read = {name: table.figures(name, rows=own, two_way=True) for name in fields[kind]}
        has_signs = any(Signed in set(map(type, column)) for column in read.values())
        across = list(zip(*read.values(), strict=True))
        for at in sorted(own):
            figures: dict[str, Any] = dict(zip(read, across[at], strict=True))
            if not all(across[at]):
                figures = {name: each for name, each in figures.items() if each is not None}
            rows[at] = _Row(kind, figures)
            if has_signs or types[at] or credits[at].is_index:
                rows[at] = _as_meant(table, at, rows[at], types[at], credits[at])
    return rows


def _filled_rows(columns: list[list[Cell]]) -> set[int]:
    every = empty = set(range(len(columns[0])))
    for cells in columns:
        empty = {at for at in empty if is_absent(cells[at])}
    return every - empty


def _titled_kind(table: DeskTable, columns: dict[str, QuoteColumn]) -> _Stated | None:
    """Under a title such as `Upfront points`, columns headed only by tenors are not spreads."""
    layout = table.layout
    title = " ".join(layout.remarks).lower()
    if (
        "upfront" not in title
        or "spread" in title
        or any(layout.headings[n].key or layout.headings[n].unit for n in columns)
    ):
        return None
    table.log.note("the title says that the quotes are upfronts", is_guess=True)
    return QuoteKind.UPFRONT, read_heading(title).unit


def _read_type(cell: Cell, context: Context) -> _Stated:
    heading = read_heading(str(cell))
    if found := kind_in(heading):
        return found[0], heading.unit
    raise context.error(f"{show(cell)} is not one of spread, quoted spread, upfront, price")


def _as_meant(
    table: DeskTable, at: int, row: _Row, stated: _Stated | None, credit: CreditKey
) -> _Row:
    """A column of spreads may hold other quotes: as a row says, or as its index is quoted."""
    if row.kind is not QuoteKind.PAR or not row.figures:
        return row
    if stated:
        kind, unit = stated
        signed = {
            n: Signed(f, unit) if unit and isinstance(f, float) else f
            for n, f in row.figures.items()
        }
        return _Row(kind, signed)
    units = {each.unit for each in row.figures.values() if isinstance(each, Signed)}
    if Unit.POINTS in units:
        if len(units) > 1 or bare_numbers(row.figures.values()):
            table.spoil(at, "mixes spreads and points; give the curve in one of them")
        return row._replace(kind=QuoteKind.PRICE if _are_prices(row, credit) else QuoteKind.UPFRONT)
    if Unit.BP in units or not _are_prices(row, credit):
        return row
    name = next(iter(row.figures))
    said = table.stated_unit(name, SPREAD, QuoteKind.PAR)
    if said and said.unit is Unit.BP and said.stated_by is StatedBy.USER:
        return row
    if credit.family is None or (said and said.unit is Unit.BP):
        advice = table.layout.advice("quote type value=price or spread")
        table.spoil(
            at, f"{name}: could be a price or a spread; add a 'quote type' column, or {advice}"
        )
        return row
    table.log.note(f"{show(credit.name)} is near 100, so it is a price", is_guess=True)
    return row._replace(kind=QuoteKind.PRICE)


def _are_prices(row: _Row, credit: CreditKey) -> bool:
    family = credit.family
    if not credit.is_index or (
        family and family.quote is IndexQuote.SPREAD and family.coupon < 0.05
    ):
        return False
    numbers = [as_signed(each).number for each in row.figures.values()]
    # A cell that shows 106.5% holds 1.065.
    return all(
        _is_priced(each / 100) or (family is not None and _is_priced(each)) for each in numbers
    )


def _settle(
    table: DeskTable,
    columns: dict[str, QuoteColumn],
    kind: QuoteKind,
    measure: Measure,
    names: list[str],
    rows: list[_Row],
) -> Settled:
    """All the columns of one kind share a unit."""
    setting = QuoteKind.PAR if kind is QuoteKind.QUOTED else kind
    said = [
        table.stated_unit(name if columns[name].kind is kind else "", measure, setting)
        for name in names
    ]
    units = {each.unit if each else measure.units[0] for each in said}
    figures = list(chain.from_iterable(row.figures.values() for row in rows))
    if len(units) > 1 and bare_numbers(figures):
        raise table.context.error(
            "only some tenors are headed with a unit; give all in the same units"
        )
    stated = next(filter(None, said), None)
    headers = {heading.key for heading in table.layout.headings.values()}
    is_vendors = {"ticker", "docclause"} <= headers and not any(
        columns[name].tenor for name in names
    )
    if (
        is_vendors
        and not stated
        and measure is MANY_SPREADS
        and _are_decimals(bare_numbers(figures))
    ):
        stated = Settled(Unit.DECIMAL, StatedBy.TABLE, "the vendor's long form is in decimals")
    return table.settle(names, measure, figures, stated, setting)


def _are_decimals(spreads: list[float]) -> bool:
    """In percent, the tightest would be under 5 bp."""
    return bool(spreads) and max(spreads) < 1 and min(spreads) < 0.05

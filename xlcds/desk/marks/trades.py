"""A blotter, read a column at a time. Every row is kept, with its problem if it has one."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from xlcds.dates.clocks import Time
from xlcds.desk.events.exposure import Exposure
from xlcds.desk.marks import exclusions, unused
from xlcds.desk.marks.credits import (
    CREDIT_FIELDS,
    NAME_FIELDS,
    CreditKey,
    fill_merged_names,
    read_credits,
)
from xlcds.desk.marks.entries import (
    ENTRY_FIELDS,
    Known,
    UpfrontPaid,
    read_trade_dates,
    read_upfronts,
)
from xlcds.desk.marks.inputs import Input
from xlcds.desk.marks.maturities import MATURITY_FIELDS, read_maturities
from xlcds.desk.marks.notionals import doubts_of_sizes, read_currencies, read_sizes
from xlcds.desk.marks.option_terms import OPTION_FIELDS, BookOption, read_options
from xlcds.desk.marks.sides import (
    Direction,
    direction_in,
    read_directions,
    take_sides_from_sections,
)
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.tables.cells import Cell, parse_number, show
from xlcds.tables.desk_table import DeskTable, is_absent
from xlcds.tables.figures import is_figure
from xlcds.tables.formats import value_of
from xlcds.tables.header_row import Field, Schema
from xlcds.tables.headings import UNIT_OF
from xlcds.tables.layout import Layout
from xlcds.tables.measures import COUPON, FACTOR
from xlcds.tables.units import without_bp

NO_FACTOR = "its index has lost a name, and it has no factor"
_WHOLE_NUMBER = re.compile(r"0*(\d{1,40})(?:\.0+)?")


def _is_standard_coupon(cell: Cell) -> bool:
    return parse_number(str(without_bp(value_of(cell)))) in (100, 500, 1, 5, 0.01, 0.05)


_IDS = ", ".join(
    f"{what} {kind}"
    for what in ("trade", "deal", "ticket", "transaction", "position", "contract")
    for kind in ("id", "ref", "reference", "no", "number", "num", "nr", "")
    if kind or what in ("trade", "deal", "ticket")
)
TRADE_SCHEMA = Schema(
    {
        "id": Field(f"trade id, trade, ref, {_IDS}, ref no, our ref, reference, txn id, uti, usi"),
        **CREDIT_FIELDS,
        "side": Field(
            "direction, buy/sell, protection, b/s, buy/sell protection, protection buy/sell, "
            "protection side, protection direction, prot, buy or sell, bought/sold, buyer/seller, "
            "trade side, our side, trade direction, dir, way, long/short, l/s, long/short risk, "
            "long/short protection, risk direction, risk side, buy/sell risk",
            vague="payrec(eive)?(fixed|premium)?|position|type|action|risk|tradetype",
            fits=lambda cell: (found := direction_in(cell)) is not None and not found.option,
        ),
        "notional": Field(
            "notional amount, notional amt, notl, ntl, nominal, nominal amount, original notional, "
            "orig notional, trade notional, notional value, face, face amount, face value, "
            "original face, amount, size, quantity, qty, amt, trade size, par amount, "
            "notional local, local notional, notional amount local",
            vague="position|par|principal|parnotional|sharespar",
            fits=is_figure,
        ),
        "notional unit": Field(
            vague="unit|units|scale", fits=lambda cell: str(cell).strip().lower() in UNIT_OF
        ),
        "current notional": Field(
            "outstanding notional, remaining notional, current face, curr notional, open notional"
        ),
        "coupon": Field(
            "cpn, running coupon, fixed rate, fixed coupon, coupon rate, running spread, running, "
            "contract spread, deal spread, fixed spread, premium rate, contractual spread",
            vague="spread|rate|premium|fixed",
            fits=_is_standard_coupon,
        ),
        "book": Field("portfolio, trading book, book name, desk, fund, account, strategy"),
        "factor": Field("index factor, current factor, pool factor, idx factor"),
        **MATURITY_FIELDS,
        **ENTRY_FIELDS,
        **OPTION_FIELDS,
        **exclusions.EXCLUSION_FIELDS,
    },
    telltale=("side", "maturity", "tenor"),
)


@dataclass(frozen=True, eq=False)
class Trades:
    """`sizes` are notional x factor, negative if sold.

    `doubts` has the rows of each doubt. `recoveries` are those that the blotter shows, and
    `unfactored` rows are indices of which it gives no factor. Both are only checked against the
    quotes.

    Credit events need the `factors` that are stated, whether a size with none `may_be_net` of one,
    and the swaps that have `matured`. They give `exposures`, whose sizes replace the blotter's.
    """

    row_numbers: list[int]
    ids: list[Cell]
    credits: list[CreditKey]
    books: list[str]
    sizes: Floats
    coupons: Floats
    maturities: list[Time | None]
    options: dict[int, BookOption]
    left_out: dict[int, LeftOut]
    doubts: dict[str, list[int]] = field(default_factory=dict)
    titled_currency: str = ""
    recoveries: unused.Fractions = field(default_factory=unused.Fractions)
    unfactored: frozenset[int] = frozenset()
    factors: dict[int, float] = field(default_factory=dict)
    may_be_net: bool = False
    matured: frozenset[int] = frozenset()
    exposures: dict[int, Exposure] = field(default_factory=dict)
    trade_dates: Known[date] = field(default_factory=lambda: Known("trade date"))
    upfronts_paid: Known[UpfrontPaid] = field(default_factory=lambda: Known("upfront paid"))

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def inactive(self) -> set[int]:
        return {row for row, each in self.left_out.items() if each.status is MarkStatus.NOT_LIVE}

    def notional(self, row: int) -> float:
        """The original one, negative if sold."""
        if row in self.exposures:
            return self.exposures[row].notional
        factor = self.factors.get(row, 1.0) if self.credits[row].is_index else 1.0
        return float(self.sizes[row]) / factor

    def with_exposures(self, exposures: dict[int, Exposure]) -> "Trades":
        sizes, options = self.sizes.copy(), dict(self.options)
        for row, exposure in exposures.items():
            sizes[row] = exposure.size
            if row in options and exposure.alive:
                factor, loss, unpriced = exposure.per_unit_dealt
                options[row] = replace(options[row], factor=factor, loss=loss, unpriced=unpriced)
        return replace(self, sizes=sizes, options=options, exposures=exposures)

    def row_of_id(self) -> dict[str, int]:
        """Of a trade that was cancelled and booked again, the live row."""
        rows = [*sorted(self.inactive), *(r for r in range(len(self)) if r not in self.inactive)]
        return {id_key(self.ids[row]): row for row in rows}


def id_key(trade: Cell) -> str:
    """What an id is matched by. Saving in Excel turns the text 007 into the number 7."""
    text = f"{trade:.15g}" if isinstance(trade, float) else str(trade)
    digits = _WHOLE_NUMBER.fullmatch(text)
    return digits[1] if digits else text


def read_trades(source: Input) -> Trades:
    if len(source.tables) > 1:
        raise source.context.error(f"holds {len(source.tables)} tables; give the trades as one")
    (layout,) = source.layouts(TRADE_SCHEMA)
    take_sides_from_sections(layout)
    _require_columns(layout)
    numeric = ("notional", "current notional", "coupon", "factor", "strike", "vol", "price vol")
    dated = ("maturity", "tenor", "trade date", "start", "expiry", "closed on")
    table = DeskTable(layout, source.style, numeric, dated)
    doubts: dict[str, list[int]] = {}
    if filled := fill_merged_names(table, ("tier", "currency", "clause"), is_long=False):
        doubts["its name is blank, and was taken from the row above"] = filled
    ids = _read_ids(table)
    inactive = exclusions.not_live(table)
    products = exclusions.read_products(table)
    exclusions.spoil_other_terms(table)
    sized_by = "notional" if "notional" in table else "current notional"
    amounts = table.figures(sized_by, required=True)
    credits = read_credits(table, read_currencies(table, sized_by, amounts))
    directions = read_directions(table)
    factors = _read_factors(table, credits)
    options = read_options(table, credits, directions, products, factors, doubts)
    exclusions.spoil_named_products(table, credits, options)
    sizes = read_sizes(table, sized_by, amounts, _signs(table, directions, options), factors)
    coupons = _read_coupons(table, credits, options, doubts)
    closed = set(inactive)
    maturities = read_maturities(table, credits, options, inactive, doubts)
    today, over = table.context.clock.today, inactive.keys() - closed - options.keys()
    matured = [r for r in over if today and isinstance(end := maturities[r], date) and end <= today]
    _spoil_duplicates(table, ids, inactive)
    books = table.texts("book")
    left_out = {
        row: LeftOut(MarkStatus.BAD_TRADE, why) for row, why in enumerate(table.problems) if why
    }
    left_out |= {row: LeftOut(MarkStatus.NOT_LIVE, why) for row, why in inactive.items()}
    for remark, row in unused.remarks_on_trades(table):
        doubts.setdefault(remark, []).append(row)
    for doubt in doubts_of_sizes(table, sized_by, sizes):
        doubts[doubt] = list(range(len(ids)))
    unfactored = _unfactored(table, credits, factors)
    if later := [row for row in unfactored if (credits[row].version or 1) > 1]:
        doubts[NO_FACTOR] = later
    return Trades(
        row_numbers=layout.row_numbers,
        ids=ids,
        credits=credits,
        books=books,
        sizes=sizes,
        coupons=coupons,
        maturities=maturities,
        options=options,
        left_out=dict(sorted(left_out.items())),
        doubts=doubts,
        titled_currency=layout.stated_currency(),
        recoveries=unused.fractions_under(table, unused.RECOVERY_HEADER),
        unfactored=frozenset(unfactored).difference(later),
        factors={row: float(factors[row]) for row in np.flatnonzero(factors > 0).tolist()},
        may_be_net="current notional" in table,
        matured=frozenset(matured),
        trade_dates=read_trade_dates(table),
        upfronts_paid=read_upfronts(table, credits, sizes, factors),
    )


def _require_columns(layout: Layout) -> None:
    closing = layout.headings.get("closed on")
    if "maturity" not in layout and closing and closing.key in ("terminationdate", "termination"):
        layout.rename("closed on", "maturity", "its header, with no other maturity")
    if not any(name in layout for name in ("maturity", "strike", "vol", "option")):
        layout.rename("expiry", "maturity", "there are no options")
    needed = {"name": NAME_FIELDS, "side": ("side",), "notional": ("notional", "current notional")}
    missing = [name for name, fields in needed.items() if not any(f in layout for f in fields)]
    if missing == ["side"]:
        raise layout.missing("side", example="buy", meaning=" if a positive notional is bought")
    if missing:
        missing += ["coupon"] * ("coupon" not in layout)
        missing += ["maturity"] * ("maturity" not in layout and "tenor" not in layout)
        raise layout.missing(*missing)
    for other in layout.others if "factor" not in layout else ():
        if "factor" in other.heading.key and not re.search("discount|risk", other.heading.key):
            header = other.heading.text
            raise layout.context.error(
                f"column {show(header)} would be ignored; use {layout.advice(f'factor={header}')} "
                f"or {layout.advice(f'ignore={header}')}"
            )


def _read_ids(table: DeskTable) -> list[Cell]:
    if "id" not in table:
        table.log.note("no column gives an id, so each trade is known by its row", is_guess=True)
        return [f"row {number}" for number in table.layout.row_numbers]
    texts = table.texts("id", required=True)
    if texts == table.layout.cells["id"]:
        return list(texts)
    # An id stays the number that it was, so that lookups on it still match.
    return [
        cell if text and type(cell) in (int, float) else text
        for cell, text in zip(table.layout.cells["id"], texts, strict=True)
    ]


def _read_factors(table: DeskTable, credits: list[CreditKey]) -> Floats:
    """NaN where there is none. Of an index, n/a may mean that it could not be found."""
    if "factor" not in table:
        return np.full(len(table), np.nan)
    for row, cell in enumerate(table.layout.cells["factor"]):
        if credits[row].is_index and is_absent(cell) and any(map(str.isalpha, str(cell or ""))):
            table.spoil(row, f"factor: {show(cell)} is no factor; give one, or leave it blank")
    return np.array(table.amounts("factor", FACTOR), dtype=float)


def _unfactored(table: DeskTable, credits: list[CreditKey], factors: Floats) -> list[int]:
    indices = {credit for credit in set(credits) if credit.is_index}
    if not indices or "current notional" in table:
        return []
    return [row for row in np.flatnonzero(np.isnan(factors)).tolist() if credits[row] in indices]


def _signs(
    table: DeskTable, directions: list[Direction | None], options: dict[int, BookOption]
) -> Floats:
    """To be long an option is to have bought it. Of a swap, desks say it both ways."""
    is_unclear = any(each and not each.is_clear for each in set(directions))
    for row, each in enumerate(directions if is_unclear else ()):
        if each and not each.is_clear and row not in options:
            word = table.layout.cells["side"][row]
            advice = table.layout.advice(f"side: {word}=buy or sell")
            table.spoil(row, f"side: {show(word)} could be of protection or of risk; use {advice}")
    return np.fromiter([each.sign if each else 0 for each in directions], float)


def _read_coupons(
    table: DeskTable,
    credits: list[CreditKey],
    options: dict[int, BookOption],
    doubts: dict[str, list[int]],
) -> Floats:
    """An index brings its own, and an option on a single name needs none."""
    usual = {credit: credit.standard_coupon for credit in set(credits)}
    if "coupon" not in table and not options and not any(usual.values()):
        raise table.layout.missing("coupon", example="100")
    coupons, lowest = table.amounts("coupon", COUPON), COUPON.usual.low
    if not any(usual.values()) and all(coupon and coupon >= lowest for coupon in set(coupons)):
        return np.fromiter(coupons, float)
    for row, (coupon, standard) in enumerate(zip(coupons, map(usual.get, credits), strict=True)):
        if coupon is None:
            coupons[row] = standard
            if standard is None and (row not in options or options[row].index):
                advice = "" if "coupon" in table else f", or {table.layout.advice('coupon=HEADER')}"
                table.spoil(row, f"coupon: is blank; give basis points{advice}")
        elif standard and abs(coupon - standard) > 1e-12:
            pays = f"{credits[row].name} pays {standard / BASIS_POINT:g} bp"
            doubts.setdefault(f"{pays}, which is not its coupon", []).append(row)
        elif coupon < lowest and row not in options:
            doubts.setdefault(f"its coupon is only {coupon / BASIS_POINT:g} bp", []).append(row)
    return np.array([coupon or 0.0 for coupon in coupons])


def _spoil_duplicates(table: DeskTable, ids: list[Cell], inactive: dict[int, str]) -> None:
    keys = [each if type(each) is str and not each[:1].isdigit() else id_key(each) for each in ids]
    if len(set(keys)) == len(keys):
        return
    counts = Counter(key for row, key in enumerate(keys) if row not in inactive)
    for row, key in enumerate(keys):
        if counts[key] > 1:
            table.spoil(row, f"duplicate id: {counts[key]} rows have it")

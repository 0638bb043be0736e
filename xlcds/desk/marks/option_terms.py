"""The options among a blotter's rows."""

import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cache, partial

from xlcds.dates.clocks import Time
from xlcds.dates.expiries import EXCELS_MONTH, may_be_a_month
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.sides import Direction
from xlcds.desk.marks.vocabulary import Product
from xlcds.errors import InputError
from xlcds.numerics import Floats
from xlcds.products.indices import IndexQuote
from xlcds.products.option import OptionSide
from xlcds.tables.cells import Cell, Context, read_choice, show, squash
from xlcds.tables.desk_table import DeskTable, read_yes
from xlcds.tables.figures import Figure, as_signed, is_figure
from xlcds.tables.header_row import Field
from xlcds.tables.measures import PRICE, PRICE_VOL, SPREAD, VOL
from xlcds.tables.terms import one_of
from xlcds.tables.written_dates import read_expiry

_KINDS = {"payer": "payer", "receiver": "receiver", "pay": "payer", "rec": "receiver"}
_KINDS |= {"put": "put", "call": "call", "none": "", "no": "", "n": ""}
_VOL_KINDS = {kind + word: kind for kind in IndexQuote for word in ("", "vol")}
_ON_A_PRICE = {"put": OptionSide.PAYER, "call": OptionSide.RECEIVER}
_STRIKE_PRICES = (50, 130)
_LOWEST_SPREAD_VOL = 0.15  # an index's spread vol is seldom under 25%, and its price vol over 15%
_MAY_BE_PRICE_VOL = (
    "its vol is read as of the spread, and is low; give price or spread under 'vol kind'"
)
_HIGHEST_PRICE_VOL = 0.25  # which a spread vol is seldom under
_MAY_BE_SPREAD_VOL = "its vol is read as of the price, and is high; check its 'vol kind'"

OPTION_FIELDS = {
    "expiry": Field(
        "expiry date, option expiry, option expiry date, expiration, expiration date, "
        "exercise date, exp date, exp"
    ),
    "strike": Field("strike spread, strike price, strike level, option strike"),
    "vol": Field("volatility, implied vol, implied volatility, impl vol, iv, option vol"),
    "price vol": Field(vague="(price|px)vol(atility)?", fits=is_figure),
    "vol kind": Field(
        vague="vol(atility)?(type|basis|kind|quote)",
        fits=lambda cell: squash(str(cell)) in _VOL_KINDS,
    ),
    "option": Field(
        "option type, payer/receiver, put/call, call/put, opt type",
        vague="type|payrec",
        fits=lambda cell: squash(str(cell)) in ("payer", "receiver", "put", "call"),
    ),
    "quote": Field("strike type"),
    "knock out": Field("ko"),
}


class VolSource(StrEnum):
    TYPED = "typed"
    SURFACE = "surface"
    EXTRAPOLATED = "surface, extrapolated"


@dataclass(frozen=True)
class OptionVol:
    """`basis` is a surface's forward less the model's, in the units of the option's strike."""

    level: float
    kind: IndexQuote = IndexQuote.SPREAD
    basis: float = 0.0
    source: VolSource = VolSource.TYPED


@dataclass(frozen=True)
class BookOption:
    """`index` says how an index option's strike is quoted; None is a single name's knock-out.

    `vol` is None until a blank has read its surface. `factor` and `loss` are `IndexOptions`' own,
    and `unpriced` is the share whose loss is at an expected recovery.
    """

    side: OptionSide
    expiry: Time
    strike: float
    vol: OptionVol | None
    index: IndexQuote | None
    factor: float = 1.0
    loss: float = 0.0
    unpriced: float = 0.0


def read_options(
    table: DeskTable,
    credits: list[CreditKey],
    directions: list[Direction | None],
    products: list[Product | None],
    factors: Floats,
    doubts: dict[str, list[int]],
) -> dict[int, BookOption]:
    named = {Product.OPTION, Product.INDEX_OPTION}
    listed = any(name in table for name in ("expiry", "strike", "vol", "price vol", "option"))
    if not (listed or named & set(products) or any(d and d.option for d in set(directions))):
        return {}
    expiries, strikes = table.times("expiry", read_expiry), table.figures("strike")
    vol_kinds = table.read("vol kind", lambda cell, at: read_choice(cell, at, _VOL_KINDS))
    vols, kinds = _read_vols(table, vol_kinds), table.read("option", _read_kind)
    quotes = table.read("quote", one_of(IndexQuote)) if any(strikes) else [None] * len(table)
    knock_outs = table.read("knock out", read_yes)
    cells = table.layout.cells
    for row, pair in enumerate(
        zip(cells.get("expiry", ()), cells.get("maturity", ()), strict=False)
    ):
        if pair[0] == pair[1] and not strikes[row]:  # exports say that a swap expires as it matures
            expiries[row] = None
    unread = [other for other in table.layout.others if re.search("vol(?!ume)", other.heading.key)]
    options: dict[int, BookOption] = {}
    level_of = cache(partial(_strike, table))
    for row, (credit, direction) in enumerate(zip(credits, directions, strict=True)):
        expiry, strike, vol = expiries[row], strikes[row], vols[row]
        kind = kinds[row] or (direction.option if direction else None)
        # Exports fill a swap's strike and vol with zeros.
        is_option = expiry or strike or (vol and vol.level) or kind or products[row] in named
        if table.problems[row] or not is_option:
            continue
        try:
            if not expiry or not strike or not kind:
                raise InputError(
                    "", "an option needs expiry, strike, vol, and a side such as 'buy payer'"
                )
            # Exports give single names a factor of one, so only a lower one shows an index.
            is_index = products[row] in (Product.INDEX, Product.INDEX_OPTION) or factors[row] < 1
            index = quotes[row] or _usual_quote(credit, table.context, is_index=is_index)
            if knock_outs[row] is (index is not None):
                raise table.context.error(
                    "knock out: is not standard; a single name's has one, an index's none"
                )
            if vol and vol.kind is IndexQuote.PRICE and index is None:
                raise table.context.error("vol: a single name has no price vol; give a spread vol")
            if vol and index is IndexQuote.PRICE and not vol_kinds[row] and _is_low(vol):
                doubts.setdefault(_MAY_BE_PRICE_VOL, []).append(row)
            if vol and vol.kind is IndexQuote.PRICE and vol.level > _HIGHEST_PRICE_VOL:
                doubts.setdefault(_MAY_BE_SPREAD_VOL, []).append(row)
            if index and isinstance(expiry, date) and may_be_a_month(expiry):
                doubts.setdefault(f"expiry: {EXCELS_MONTH}", []).append(row)
            for other in unread if vol is None else ():
                if is_figure(other.cells[row]):
                    advice = table.layout.advice(f"vol={other.heading.text}")
                    detail = f"{show(other.heading.text)} was not read as its vol; use {advice}"
                    doubts.setdefault(detail, []).append(row)
            level = level_of(strike, index)
            options[row] = BookOption(_side(table, kind, index), expiry, level, vol, index)
        except InputError as error:
            table.spoil(row, error.problem)
    return options


def _read_vols(table: DeskTable, kinds: list[IndexQuote | None]) -> list[OptionVol | None]:
    """Each kind settles its own unit: a bare 4.5 is 4.5% of a price, but 450% of a spread."""
    figures = table.figures("vol")
    vols: list[OptionVol | None] = [None] * len(table)
    for kind, measure in ((IndexQuote.SPREAD, VOL), (IndexQuote.PRICE, PRICE_VOL)):
        pairs = zip(figures, kinds, strict=True)
        own = [figure if (of or IndexQuote.SPREAD) is kind else None for figure, of in pairs]
        for row, level in enumerate(table.amounts("vol", measure, own)):
            vols[row] = vols[row] if level is None else OptionVol(level, kind)
    # Beside a vol, a price vol only restates it.
    blank = (
        {row for row, each in enumerate(figures) if each is None} if "price vol" in table else ()
    )
    spare = table.amounts("price vol", PRICE_VOL, table.figures("price vol", rows=blank))
    for row in blank:
        vols[row] = OptionVol(level, IndexQuote.PRICE) if (level := spare[row]) else None
    return vols


def _is_low(vol: OptionVol) -> bool:
    return vol.kind is IndexQuote.SPREAD and 0 < vol.level < _LOWEST_SPREAD_VOL


def _read_kind(cell: Cell, context: Context) -> str:
    return read_choice(cell, context, _KINDS)


def _usual_quote(credit: CreditKey, context: Context, *, is_index: bool) -> IndexQuote | None:
    if credit.family:
        return credit.family.quote
    if credit.is_index:
        raise context.error(f"name: {credit.unresolved}; give spread or price under 'quote'")
    return IndexQuote.SPREAD if is_index else None


def _side(table: DeskTable, kind: str, index: IndexQuote | None) -> OptionSide:
    """On an index a put is a payer. On a single name's spread, desks use the words both ways."""
    if kind in _ON_A_PRICE and index is None:
        advice = table.layout.advice(f"option: {kind}=payer or receiver")
        raise table.context.error(f"option: a {kind} could be either kind; say which with {advice}")
    return _ON_A_PRICE.get(kind) or OptionSide(kind)


def _strike(table: DeskTable, figure: Figure, index: IndexQuote | None) -> float:
    """A price per 100, or a spread as a fraction."""
    stated = table.stated_unit("strike", SPREAD)
    number = as_signed(figure).number
    try:
        if index is not IndexQuote.PRICE:
            settled = table.settle(["strike"], SPREAD, [figure], stated, "strike")
            return SPREAD.value(figure, settled, table.context)
        settled = table.settle(["strike"], PRICE, [figure], None, "strike")
        price = 100 * PRICE.value(figure, settled, table.context) if number < 200 else number
    except InputError as error:
        raise table.context.error(f"strike: {error.problem.removeprefix('strike: ')}") from None
    if not _STRIKE_PRICES[0] <= price <= _STRIKE_PRICES[1]:
        raise table.context.error(
            f"strike: {number:g} is no price; if it is a spread, give spread under 'quote'"
        )
    return round(price, 10)

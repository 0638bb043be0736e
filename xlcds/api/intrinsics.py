"""An index from its constituents: its intrinsic value, each name's share, and the skew removed."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from xlcds.api import arguments as given
from xlcds.api.book_tables import book_table
from xlcds.api.books import Style
from xlcds.api.declaration import Takes, settings
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time, describe
from xlcds.desk.columns import LabelledColumns
from xlcds.desk.indices.constituents import Selection as Selection
from xlcds.desk.indices.constituents import WeightRule as WeightRule
from xlcds.desk.indices.constituents import read_constituents
from xlcds.desk.indices.intrinsic import (
    IndexContract,
    LiveIndex,
    check_level,
    check_terms,
    live_index,
    quote_of,
)
from xlcds.desk.indices.intrinsic import IndexLevel as IndexLevel
from xlcds.desk.indices.intrinsic import MissingRule as MissingRule
from xlcds.desk.indices.intrinsic import SkewRule as SkewRule
from xlcds.desk.indices.tables import adjusted_quotes, shares
from xlcds.desk.marks.inputs import BookTable
from xlcds.desk.terms import standard_terms
from xlcds.errors import InputError
from xlcds.numerics import BASIS_POINT
from xlcds.pricing.bootstrap import NegativeHazard, Pillars
from xlcds.products.cds import ResolvedCds, resolve_cds
from xlcds.products.indices import IndexQuote
from xlcds.results import Result
from xlcds.tables.cells import Cell, Context, read_text
from xlcds.tables.frames import entries_of
from xlcds.tables.grid import read_times
from xlcds.tables.style import NO_STYLE, FileStyle
from xlcds.tables.units import read_fractional_spread, read_index_level, without_bp


def read_level(cell: Cell, context: Context) -> IndexLevel:
    """Text such as `55bp` is a spread, and so in Python is a fraction."""
    if context.in_python and isinstance(cell, float) and cell < 1:
        return IndexLevel(read_fractional_spread(cell, context) / BASIS_POINT, IndexQuote.SPREAD)
    is_in_bp = isinstance(cell, str) and without_bp(cell) != cell.strip()
    return IndexLevel(read_index_level(cell, context), IndexQuote.SPREAD if is_in_bp else None)


def _read_levels(levels: Any, context: Context) -> tuple[IndexLevel, ...]:
    return tuple(read_level(each, context) for each in entries_of(levels))


_LEVEL = "a spread (0.0055 or '55bp') or a price such as 107.25"
ConstituentTable = Annotated[
    BookTable,
    book_table(
        "quotes",
        "A table or a path, in any form of a book's quotes, such as name, recovery and a column a "
        "tenor of par spreads (bp); optionally weight and defaulted.",
    ),
]
Quote = Annotated[
    IndexQuote | None, Takes("'spread' or 'price': what market is, where it could be either.")
]
Missing = Annotated[
    MissingRule, Takes("'refuse' a name with no curve, or 'omit' it, with a warning.")
]
Weights = Annotated[
    WeightRule, Takes("'whole' if they must add up to one, or 'relative' to scale them.")
]
Negative = Annotated[
    NegativeHazard, Takes("'refuse', 'zero' (the quote is then missed) or 'allow'.")
]
Chosen = Annotated[
    Selection,
    settings(
        "The index, tier, currency or clause to take, where the table has several.",
        Selection,
        dict.fromkeys(("index", "tier", "currency", "clause"), read_text),
    ),
]
_ALL_ROWS = Selection()


@dataclass(frozen=True, eq=False, repr=False)
class IndexIntrinsic(Result):
    """Per unit of live notional. Prices are per 100, and spreads are fractions.

    `spread` is the quoted spread of `price`, at the index's recovery. A skew is the market's level
    less the intrinsic. `names` counts those that were priced.
    """

    price: float
    spread: float
    duration_weighted_spread: float
    average_spread: float
    upfront: float
    rpv01: float
    names: int
    factor: float
    market_price: float | None = None
    market_spread: float | None = None
    skew: float | None = None
    price_skew: float | None = None
    warning: str | None = None


class NameShares(LabelledColumns):
    """A row a constituent. Shares add up to the index's upfront and duration-weighted spread."""


class AdjustedQuotes(LabelledColumns):
    """Par spreads, a row a name and maturity. It serves as constituents, or as a book's quotes."""


def _live(
    clock: Clock,
    ends: dict[Time, ResolvedCds],
    table: BookTable,
    coupon: float,
    discount: DiscountCurve,
    missing: MissingRule,
    weights: WeightRule,
    negative_hazard: NegativeHazard,
    selection: Selection,
    style: FileStyle,
) -> LiveIndex:
    context = replace(table.context, clock=clock)
    names = read_constituents(
        BookTable(table.tables, context), coupon=coupon, discount=discount, selection=selection,
        rule=weights, style=style,
    )  # fmt: skip
    check_terms(names, coupon, ends)
    return live_index(names, discount, missing, negative_hazard, context)


def index_intrinsic(
    *,
    valuation: given.Valuation,
    maturity: given.Maturity,
    coupon: given.Coupon,
    constituents: ConstituentTable,
    discount: given.Discount,
    recovery: given.Recovery,
    market: Annotated[
        IndexLevel | None, Takes(f"The index's own level: {_LEVEL}.", given.NUMBER, read_level)
    ] = None,
    quote: Quote = None,
    missing: Missing = MissingRule.REFUSE,
    weights: Weights = WeightRule.WHOLE,
    negative_hazard: Negative = NegativeHazard.REFUSE,
    selection: Chosen = _ALL_ROWS,
    style: Style = NO_STYLE,
) -> IndexIntrinsic:
    """An index's price (per 100) and spreads (fractions) from its names, and its market's skew.

    The index's contract is priced on each live name, at that name's recovery. `recovery` is the
    index's own, and only turns prices into quoted spreads.

    Raises:
        InputError: A name has no curve or is there twice, or the weights do not add up to one.

    >>> names = {"name": ["ACME", "BOLT"], "recovery": 0.4, "5Y": [60, 400]}
    >>> value = xlcds.index_intrinsic(valuation="2026-01-15", maturity="5Y", coupon=0.01,
    ...     constituents=names, discount=0.04, recovery=0.4, market="215bp")
    >>> [round(1e4 * each, 1) for each in (value.average_spread, value.spread, value.skew)]
    [230.0, 218.6, -3.6]
    """
    cds = resolve_cds(valuation, maturity, standard_terms(discount))
    index = _live(
        valuation, {maturity: cds}, constituents, coupon, discount, missing, weights,
        negative_hazard, selection, style,
    )  # fmt: skip
    contract, basket = IndexContract(cds, coupon, recovery, discount), index.basket
    legs = basket.legs(cds)
    rpv01 = float(basket.weights @ legs.rpv01)
    protection = float(basket.weights @ ((1 - basket.recoveries) * legs.protection))
    upfront = protection - coupon * rpv01
    spread, skews = contract.spread(upfront, "recovery"), {}
    if market is not None:
        paid, level = contract.level(market.number, quote_of([market], quote, [contract], [spread]))
        check_level(index.names, level, spread)
        skews = {"market_price": 100 * (1 - paid), "market_spread": level}
        skews |= {"skew": level - spread, "price_skew": 100 * (upfront - paid)}
    return IndexIntrinsic(
        price=100 * (1 - upfront),
        spread=spread,
        duration_weighted_spread=protection / rpv01,
        average_spread=float(basket.weights @ legs.par_spread(basket.recoveries)),
        upfront=upfront,
        rpv01=rpv01,
        names=len(index.places),
        factor=index.factor,
        warning=index.warning(cds.end) or None,
        **skews,
    )


def index_shares(
    *,
    valuation: given.Valuation,
    maturity: given.Maturity,
    coupon: given.Coupon,
    constituents: ConstituentTable,
    discount: given.Discount,
    missing: Missing = MissingRule.REFUSE,
    weights: Weights = WeightRule.WHOLE,
    negative_hazard: Negative = NegativeHazard.REFUSE,
    selection: Chosen = _ALL_ROWS,
    style: Style = NO_STYLE,
) -> NameShares:
    """Each name's part in an intrinsic, in the table's order, as fractions of the live notional.

    Spreads are in basis points, as their labels say. `Jump to default` is a buyer's gain.

    Raises:
        InputError: A name has no curve or is there twice, or the weights do not add up to one.

    >>> names = {"name": ["ACME", "BOLT"], "recovery": [0.4, 0.2], "5Y": 100}
    >>> xlcds.index_shares(valuation="2026-01-15", maturity="5Y", coupon=0.01,
    ...     constituents=names, discount=0.04)["Jump to default"].round(6).tolist()
    [0.3, 0.4]
    """
    cds = resolve_cds(valuation, maturity, standard_terms(discount))
    index = _live(
        valuation, {maturity: cds}, constituents, coupon, discount, missing, weights,
        negative_hazard, selection, style,
    )  # fmt: skip
    columns, blank_rows = shares(index, cds, coupon)
    return NameShares(columns, blank_rows=blank_rows)


def index_adjust(
    *,
    valuation: given.Valuation,
    maturity: Annotated[
        tuple[Time, ...],
        Takes(
            "The index's maturity, or a list of several: dates or tenors.",
            f"{given.TIME} | Iterable[{given.TIME}]",
            lambda times, context: read_times([entries_of(times)], context),
        ),
    ],
    coupon: given.Coupon,
    constituents: ConstituentTable,
    discount: given.Discount,
    recovery: given.Recovery,
    market: Annotated[
        tuple[IndexLevel, ...],
        Takes(
            f"The index's level at each maturity: {_LEVEL}.",
            f"{given.NUMBER} | Iterable[{given.NUMBER}]",
            _read_levels,
        ),
    ],
    quote: Quote = None,
    missing: Missing = MissingRule.REFUSE,
    weights: Weights = WeightRule.WHOLE,
    negative_hazard: Negative = NegativeHazard.REFUSE,
    selection: Chosen = _ALL_ROWS,
    style: Style = NO_STYLE,
    scale: Annotated[
        SkewRule, Takes("'forward' hazards; or 'cumulative', which may turn one negative.")
    ] = SkewRule.FORWARD,
) -> AdjustedQuotes:
    """The names' par spreads, in basis points, once their hazards are scaled to remove the skew.

    Each maturity has one multiplier, of all the forward hazards since the maturity before it, so
    none turns negative. Several maturities become pillars of every curve.

    Raises:
        InputError: As `index_intrinsic`; or there is not one level a maturity.
        NoSolutionError: Only negative hazards would fit a level, after those before it.

    >>> names = {"name": ["ACME", "BOLT"], "recovery": 0.4, "5Y": 100}
    >>> xlcds.index_adjust(valuation="2026-01-15", maturity="5Y", coupon=0.01, market="90bp",
    ...     constituents=names, discount=0.04, recovery=0.4)["Par spread (bp)"].round(6).tolist()
    [90.0, 90.0]
    """
    if len(market) != len(maturity):
        counts = f"its levels number {len(market)}, and the maturities {len(maturity)}"
        raise InputError("market", f"{counts}; give one for each")
    resolved = [resolve_cds(valuation, when, standard_terms(discount)) for when in maturity]
    order = np.argsort([cds.end for cds in resolved]).tolist()
    levels, ordered = [market[at] for at in order], tuple(resolved[at] for at in order)
    try:
        terms = Pillars(tuple(describe(maturity[at]) for at in order), ordered)
    except InputError as error:
        raise type(error)("maturity", error.problem) from None
    index = _live(
        valuation, dict(zip(maturity, resolved, strict=True)), constituents, coupon, discount,
        missing, weights, negative_hazard, selection, style,
    )  # fmt: skip
    contracts = [IndexContract(cds, coupon, recovery, discount) for cds in ordered]
    spreads = [
        each.spread(index.basket.upfront(each.cds, coupon), "recovery") for each in contracts
    ]
    kind = quote_of(levels, quote, contracts, spreads)
    upfronts = [each.level(at.number, kind)[0] for each, at in zip(contracts, levels, strict=True)]
    columns, blank_rows = adjusted_quotes(
        index, terms, coupon, upfronts, scale=scale, negative_hazard=negative_hazard
    )
    return AdjustedQuotes(columns, blank_rows=blank_rows)

"""Strategies of options on one index, and of the index itself."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, get_args

from xlcds.api import arguments as given
from xlcds.api.book_tables import book_table
from xlcds.api.books import Style
from xlcds.api.declaration import TABLE, Takes
from xlcds.api.indices import IndexTerms, index_terms
from xlcds.api.vol_arguments import AnySurface, IndexVol, level_reader, surface_for
from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock
from xlcds.desk.marks.credits import same_currency
from xlcds.desk.marks.inputs import BookTable
from xlcds.desk.strategies.index_columns import Underlying
from xlcds.desk.strategies.legs import read_legs
from xlcds.desk.strategies.slide import (
    Horizon,
    SlideLayout,
    Sticky,
    StrategySlide,
    read_horizon,
    read_vol_shift,
    slide_of,
)
from xlcds.desk.strategies.strategy import Strategy, strategy_of
from xlcds.desk.strategies.summary import StrategyValue, summary_of
from xlcds.desk.vols.smiles import LOWEST_SPREAD_VOL
from xlcds.errors import InputError
from xlcds.models.black.index import IndexOptions, StrikeRule
from xlcds.models.black.surface import VolSurface
from xlcds.products.indices import FAMILIES, IndexQuote
from xlcds.tables.cells import Cell, Context, read_text, show
from xlcds.tables.frames import entries_of, is_table
from xlcds.tables.style import NO_STYLE, FileStyle
from xlcds.tables.terms import Reader
from xlcds.tables.units import read_probability

__all__ = [
    "BookTable", "Horizon", "SlideLayout", "Sticky", "StrategySlide", "StrategyValue",
    "read_horizon", "read_vol_shift", "refuse_moves",
]  # fmt: skip

_CODES = {family.title: code for code, family in FAMILIES.items()}


def named_index(clock: Clock, name: str, **stated: Any) -> IndexTerms:
    try:
        return index_terms(valuation=clock, name=name, **stated)
    except InputError as error:
        raise InputError("index", error.problem) from None


def _read_index(index: Any, context: Context) -> IndexTerms:
    is_read = isinstance(index, IndexTerms)
    return index if is_read else named_index(context.clock, read_text(index, context))


def _each(read: Reader) -> Callable[[Any, Context], tuple[Any, ...]]:
    return lambda given, context: tuple(read(entry, context) for entry in entries_of(given))


def refuse_moves(read: Reader) -> Reader:
    def read_level(cell: Cell, context: Context) -> Any:
        if isinstance(cell, str) and cell.strip().startswith(("+", "-")):
            raise context.error(f"{show(cell)} is a move; give the level itself, ref plus the move")
        return read(cell, context)

    return read_level


def _ref_reader(earlier: dict[str, Any]) -> Reader:
    read_level, read_curve = (
        level_reader(earlier["index"].quote),
        get_args(given.CurveOnly)[-1].read,
    )

    def read(ref: Any, context: Context) -> Any:
        is_curve = isinstance(ref, CreditCurve) or is_table(ref)
        return (read_curve if is_curve else read_level)(ref, context)

    return read


Index = Annotated[
    IndexTerms,
    Takes("A name such as 'IG47', or what `index_terms` returns.", "IndexTerms | str", _read_index),
]
LegTable = Annotated[
    BookTable,
    book_table(
        "legs",
        "A table, or the path of a CSV or xlsx file: side, type (payer, receiver, straddle or "
        "index), notional, expiry, strike (in bp or a price; or 'atm', or a delta such as '25d') "
        "and optionally vol and premium paid. With no side, a negative notional is sold.",
    ),
]
Ref = Annotated[
    float | CreditCurve,
    Takes(
        "The index's level: a spread (0.0055 or '55bp'), or a price if it is quoted so; or its "
        "credit curve.",
        f"{given.NUMBER} | CreditCurve | {TABLE}",
        choose=_ref_reader,
    ),
]
AnyVol = Annotated[
    float | AnySurface | None,
    replace(
        get_args(IndexVol)[-1],
        help="For legs with no vol of their own: one vol, or what `vol_surface` returns.",
        each=False,
    ),
]
VolKind = Annotated[
    IndexQuote | None,
    Takes("'spread' or 'price': what typed vols are of. By default the surface's, or the spread."),
]
Factor = Annotated[
    float, Takes("The part of the options' notional that is alive.", read=read_probability)
]
Loss = Annotated[
    float, Takes("Losses settled since they were struck, per unit of it.", read=read_probability)
]
Rule = Annotated[StrikeRule, Takes("'contract' or 'survival', as for `IndexOptions`.")]


def _strategy(
    clock: Clock,
    index: IndexTerms,
    legs: BookTable,
    discount: DiscountCurve,
    vol: float | AnySurface | None,
    vol_kind: IndexQuote | None,
    style: FileStyle,
    **market: Any,
) -> tuple[Strategy, tuple[str, ...]]:
    name = index.family if index.series is None else f"{_CODES[index.family]}{index.series}"
    if not same_currency(discount.currency or "", index.currency):
        problem = f"is in {discount.currency}, and {name} in {index.currency}; give that curve"
        raise InputError("discount", problem)
    today = IndexOptions(
        clock=clock, expiry=0.0, maturity=index.maturity, coupon=index.coupon, discount=discount,
        recovery=index.recovery, quote=index.quote, **market,
    )  # fmt: skip
    terms = today.spot.maturity, index.coupon, index.currency, index.quote
    source = replace(legs, context=replace(legs.context, clock=clock))
    read = read_legs(source, Underlying(name, *terms), style)
    kinds = {"vol_kind": vol_kind, "the header of the legs' vols": read.vol_kind}
    today = today.at_vol_kind(vol_kind or read.vol_kind or IndexQuote.SPREAD)
    tenored = f"{name} {index.tenor}" if index.tenor else name
    surface = None if vol is None else surface_for(vol, today, tenored)
    kinds["the surface"] = surface.vol_kind if surface else None
    if len(set(filter(None, kinds.values()))) > 1:
        said = ", and ".join(f"{who} says {kind}" for who, kind in kinds.items() if kind)
        raise InputError("vol", f"{said}; give vols of one kind, so that vegas add up")
    if surface:
        today, vol = today.at_vol_kind(surface.vol_kind), surface
    assert isinstance(vol, float | VolSurface | None)
    curve = market["ref"] if isinstance(market["ref"], CreditCurve) else None
    strategy = strategy_of(read.legs, today, vol, curve)
    if index.quote is IndexQuote.PRICE and not any(kinds.values()):
        lowest = min((strip.vols.min() for strip in strategy.strips), default=1.0)
        if 0 < lowest < LOWEST_SPREAD_VOL:
            problem = f"{lowest:.1%} could be a price vol"
            raise InputError("vol", f"{problem}; say which with vol_kind=price or spread")
    return strategy, read.passed_over


def strategy_value(
    *,
    valuation: given.Valuation,
    index: Index,
    legs: LegTable,
    ref: Ref,
    discount: given.Discount,
    vol: AnyVol = None,
    vol_kind: VolKind = None,
    factor: Factor = 1.0,
    loss: Loss = 0.0,
    strike_rule: Rule = StrikeRule.CONTRACT,
    style: Style = NO_STYLE,
) -> StrategyValue:
    """Each leg's premium, greeks and break-evens, their total, and its delta hedge.

    Amounts are money, and levels are as quoted: in bp, or prices. `Delta` is a notional of index
    protection, `Gamma` its change for 1 bp, `Vega` is for one point of vol, and `Theta` is for a
    day at the same quoted level and vols. The total breaks even at the first expiry. With a
    `premium paid`, break-evens count from it, and a last column has the `P&L`.

    Raises:
        InputError: A leg cannot be read or has no vol, or the surface is another index's.

    >>> legs = {"type": ["payer", "payer"], "expiry": ["Mar27", "Mar27"], "strike": [60, 80],
    ...         "notional": [100e6, -100e6]}
    >>> spread = xlcds.strategy_value(valuation="2026-11-17", index="IG47", legs=legs, ref="55bp",
    ...                               discount=0.04, vol=0.45)
    >>> spread["Leg"], round(spread["Break-even 1"][2], 1)
    ([1, 2, 'Total', 'Hedge', 'Hedged'], 64.7)
    """
    strategy, passed_over = _strategy(
        valuation, index, legs, discount, vol, vol_kind, style, ref=ref, factor=factor, loss=loss,
        strike_rule=strike_rule,
    )  # fmt: skip
    return summary_of(strategy, passed_over)


def strategy_slide(
    *,
    valuation: given.Valuation,
    index: Index,
    legs: LegTable,
    ref: Ref,
    discount: given.Discount,
    vol: AnyVol = None,
    levels: Annotated[
        tuple[float, ...],
        Takes(
            "The index's levels, in the units of `ref`. By default 21, with `ref` in the middle.",
            f"{given.NUMBER} | Iterable[{given.NUMBER}]",
            choose=lambda earlier: _each(refuse_moves(level_reader(earlier["index"].quote))),
        ),
    ] = (),
    vol_shifts: Annotated[
        tuple[float, ...],
        Takes(
            "What is added to every vol, such as -0.05 for five points down. By default nothing.",
            f"{given.NUMBER} | Iterable[{given.NUMBER}]",
            _each(read_vol_shift),
        ),
    ] = (),
    horizons: Annotated[
        tuple[Horizon, ...],
        Takes(
            "Dates, tenors such as '1W', 'today', or 'expiry' for the first. By default those two.",
            f"{given.TIME} | Iterable[{given.TIME}]",
            _each(read_horizon),
        ),
    ] = (),
    sticky: Annotated[
        Sticky, Takes("Whether a surface's vols stay with their 'strike' or their 'moneyness'.")
    ] = Sticky.STRIKE,
    hedged: Annotated[bool, Takes("Whether to hold today's delta hedge too.")] = False,
    layout: Annotated[
        SlideLayout, Takes("'wide', a row a level; or 'long', a row a cell.")
    ] = SlideLayout.WIDE,
    vol_kind: VolKind = None,
    factor: Factor = 1.0,
    loss: Loss = 0.0,
    strike_rule: Rule = StrikeRule.CONTRACT,
    style: Style = NO_STYLE,
) -> StrategySlide:
    """A strategy's gain since today, as money, revalued at each level, vol shift and horizon.

    Index legs and the hedge are held fixed, and their coupons count. A leg that has expired is
    worth what its exercise was, at that level. One with a `premium paid` counts from that.

    Raises:
        InputError: As for `strategy_value`; or a level is out of reach, or a vol falls below zero.
        LimitError: Cells x legs is over a million.

    >>> legs = [["side", "notional", "expiry", "strike"], ["buy payer", "100mm", "Mar27", 60]]
    >>> slide = xlcds.strategy_slide(valuation="2026-11-17", index="IG47", legs=legs, ref="55bp",
    ...                              discount=0.04, vol=0.45, levels=["55bp", "70bp"])
    >>> list(slide), slide["17-Nov-2026"].round(-3).tolist()
    (['Level', '17-Nov-2026', '17-Mar-2027'], [0.0, 487000.0])
    """
    strategy, _ = _strategy(
        valuation, index, legs, discount, vol, vol_kind, style, ref=ref, factor=factor, loss=loss,
        strike_rule=strike_rule,
    )  # fmt: skip
    return slide_of(
        strategy, levels, vol_shifts, horizons, sticky=sticky, hedged=hedged, layout=layout
    )

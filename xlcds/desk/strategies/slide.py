"""A strategy revalued in full, over the index's level, a shift of vol and a horizon."""

import math
from collections.abc import Sequence
from enum import StrEnum
from itertools import product

import numpy as np

from xlcds.dates.clocks import Point, Time, describe
from xlcds.desk.columns import LabelledColumns, in_order
from xlcds.desk.strategies.strategy import Outlook, Strategy
from xlcds.desk.vols.strips import as_quoted
from xlcds.errors import InputError, LimitError
from xlcds.numerics import BASIS_POINT, VOL_POINT, Floats
from xlcds.products.indices import IndexQuote
from xlcds.tables.cells import Cell, Context, read_time, squash
from xlcds.tables.units import fraction_between
from xlcds.tables.written_dates import read_expiry

# Each is a few seconds' work.
MAX_PRICES, MAX_TABLES = 1_000_000, 2_000
_STEPS_EACH_WAY = 10
_STEP = 0.05  # of the spread: ten steps are about two standard deviations of three months
_ROUND_STEPS = (1, 2, 2.5, 5)


class Sticky(StrEnum):
    """What a surface's vols stay with as the index moves: their strike, or their moneyness.

    >>> xlcds.Sticky("moneyness")
    <Sticky.MONEYNESS: 'moneyness'>
    """

    STRIKE = "strike"
    MONEYNESS = "moneyness"


class SlideLayout(StrEnum):
    """A row a level with a column a horizon and vol shift, for a chart; or a row a cell.

    >>> xlcds.SlideLayout("long")
    <SlideLayout.LONG: 'long'>
    """

    WIDE = "wide"
    LONG = "long"


class StrategySlide(LabelledColumns):
    """Gains since today or as dealt, as money, by `Level`: as quoted, in bp or as a price."""


Horizon = Time | None
"""None is the first expiry."""

read_vol_shift = fraction_between(-0.999, 0.999)  # a shift of 1 would mean a point


def read_horizon(cell: Cell, context: Context) -> Horizon:
    word = squash(cell) if isinstance(cell, str) else ""
    if word in ("today", "now", "expiry"):
        return None if word == "expiry" else 0.0
    return read_expiry(cell, context) if word else read_time(cell, context)


def slide_of(
    strategy: Strategy,
    levels: Sequence[float],
    shifts: Sequence[float],
    horizons: Sequence[Horizon],
    *,
    sticky: Sticky,
    hedged: bool,
    layout: SlideLayout,
) -> StrategySlide:
    index = strategy.index
    levels, shifts = levels or _usual_levels(strategy), list(dict.fromkeys(shifts or [0.0]))
    levels = [
        index.ref if math.isclose(each, index.ref, rel_tol=1e-14) else each for each in levels
    ]
    horizons = horizons or [0.0, *[None] * bool(strategy.strips)]
    days = list(dict.fromkeys(_day(strategy, each) for each in horizons))
    _check_size(strategy, len(days), len(levels) * len(shifts))
    protection = strategy.index_size + (strategy.hedge if hedged else 0.0)
    outlooks = (Outlook(strategy, index.clock.years(day)) for day in days)
    grid = np.array(levels), np.array(shifts)
    gains = np.hstack([_gains(outlook, *grid, sticky, protection) for outlook in outlooks])
    quoted, cases = [as_quoted(each, index) for each in levels], list(product(days, shifts))
    if layout is SlideLayout.LONG:
        cells = zip(product(cases, quoted), gains.T.ravel().tolist(), strict=True)
        rows = ((level, shift, day, gain) for ((day, shift), level), gain in cells)
        return StrategySlide(in_order(("Level", "Vol shift", "Horizon", "P&L"), rows))
    titles = [_title(day, shift) for day, shift in cases]
    return StrategySlide({"Level": quoted, **dict(zip(titles, gains.T, strict=True))})


def _title(day: Point, shift: float) -> str:
    when = f"{day:.10g} years" if isinstance(day, float) else f"{day:%d-%b-%Y}"
    return f"{when}, vol {shift / VOL_POINT:+.10g}" if shift else when


def _gains(
    outlook: Outlook, levels: Floats, shifts: Floats, sticky: Sticky, protection: float
) -> Floats:
    markets = outlook.markets(levels)
    for market in markets:
        market.require_forwards("levels")
    options = outlook.option_gains(markets, shifts, by_moneyness=sticky is Sticky.MONEYNESS)
    return options + protection * outlook.index_gains(levels)[:, None] + 0.0


def _day(strategy: Strategy, horizon: Horizon) -> Point:
    clock, maturity = strategy.index.clock, strategy.index.spot.maturity
    horizon = strategy.first_expiry if horizon is None else horizon
    if horizon is None:
        raise InputError("horizons", "no leg has an expiry; give a date or a tenor such as 1M")
    if clock.ahead(horizon, "horizons") >= clock.years(maturity):
        raise InputError(
            "horizons",
            f"{describe(horizon)} is not before the index matures; a bare number is years, so "
            "write days as 30D",
        )
    return clock.point(horizon)


def _check_size(strategy: Strategy, days: int, cells_a_day: int) -> None:
    for argument, count, most, what in (
        ("horizons", days * max(len(strategy.strips), 1), MAX_TABLES, "horizons x expiries"),
        ("levels", days * cells_a_day * len(strategy.legs), MAX_PRICES, "cells x legs"),
    ):
        if count > most:
            raise LimitError(
                argument, f"{count:,} {what} is past the limit of {most:,}; give fewer"
            )


def _usual_levels(strategy: Strategy) -> list[float]:
    """Today's, and ten round steps on each side, which take its spread at most halfway to zero."""
    index = strategy.index
    spread = max(index.ref_spread, BASIS_POINT)
    most = _STEP * spread
    if index.quote is IndexQuote.PRICE:
        most = index.ref - index.with_spread_shifted(most).ref
    power = 10 ** math.floor(math.log10(most))
    step = power * max(each for each in _ROUND_STEPS if power * each <= most * (1 + 1e-9))
    steps = range(-_STEPS_EACH_WAY, _STEPS_EACH_WAY + 1)
    return [level for count in steps if (level := index.ref + count * step) >= 0]

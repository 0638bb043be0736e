"""How each option was marked, and its greeks."""

from math import isfinite

import numpy as np

from xlcds.desk.columns import by_label
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.credits import shown_names
from xlcds.desk.marks.options import OptionStrip, each_priced, strips_of
from xlcds.desk.marks.results import GREEKS, OPTION_COLUMNS
from xlcds.desk.marks.valuation import Marks
from xlcds.models.black.index_risk import index_risks
from xlcds.models.black.model import BlackModel
from xlcds.models.interface import DEFAULT_NUMERICS
from xlcds.models.risk import bumped_risks
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.products.indices import IndexQuote
from xlcds.tables.cells import Cell


def option_rows(book: Book, marks: Marks) -> dict[int, dict[str, Cell]]:
    """By its place in the book, each option's OPTION_COLUMNS. What is not known is left out."""
    trades, left_out = book.trades, dict(marks.left_out)
    names = shown_names([trades.credits[row] for row in trades.options])
    rows: dict[int, dict[str, Cell]] = {}
    for name, (row, option) in zip(names, trades.options.items(), strict=True):
        rows[row] = {"Underlying": name}
        if row not in left_out and (vol := option.vol):
            rows[row] |= {"Expiry": book.clock.point(option.expiry), "Vol": vol.level}
            rows[row] |= {"Vol kind": vol.kind.value, "Vol source": vol.source.value}
    strips = strips_of(book.clock, trades, book.markets, left_out)
    for strip, (forward, greeks) in each_priced(strips, _forward_and_greeks, left_out):
        money = (greeks * trades.sizes[strip.rows] + 0.0).T.tolist()
        for row, figures in zip(strip.rows.tolist(), money, strict=True):
            known = (pair for pair in zip(GREEKS, figures, strict=True) if isfinite(pair[1]))
            rows[row] |= {"Forward": forward, **dict(known)}
    return rows


def option_columns(book: Book, marks: Marks) -> dict[str, list[Cell]]:
    """A cell for every trade, which for a swap is None."""
    rows = option_rows(book, marks)
    return by_label(OPTION_COLUMNS, [rows.get(row, {}) for row in range(len(book.trades))])


def _forward_and_greeks(strip: OptionStrip) -> tuple[float, Floats]:
    """The forward as strikes are written, and a row for each of GREEKS."""
    names, case = [name.lower() for name in GREEKS], strip.unbumped()
    if strip.like.index is None:
        model, market = BlackModel(float(strip.vols[0])), strip.market_in(case)
        option, terms = strip.on_name(), strip.market.terms
        found = bumped_risks(
            model, option, strip.strikes, market, DEFAULT_NUMERICS, hedge=strip.cds, terms=terms
        )
        forward = model.forward_legs(option.underlyings[0], market).par_spread(market.recovery)
        return forward / BASIS_POINT, np.array([found.values[name] for name in names])
    options, greeks = strip.on_index(case), np.empty((len(names), len(strip.rows)))
    for side, at in strip.sides():
        unit = index_risks(options, strip.strikes[at], strip.vols[at], side)
        greeks[:, at] = [getattr(unit, name) for name in names]
    return options.forward_level / (1 if options.quote is IndexQuote.PRICE else BASIS_POINT), greeks

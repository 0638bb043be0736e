"""The risks of index options, by revaluation."""

import math
from dataclasses import dataclass

import numpy as np

from xlcds.dates.clocks import DAYS_A_YEAR
from xlcds.models.arguments import freeze_arrays
from xlcds.models.black.index import IndexOptions
from xlcds.numerics import BASIS_POINT, VOL_POINT, Floats
from xlcds.products.option import OptionSide
from xlcds.results import Tabular

_SPREAD_STEP = 1e-3  # of the spread itself


@dataclass(frozen=True, eq=False, repr=False)
class IndexRisks(Tabular):
    """Per unit of the option's notional, an entry an option."""

    delta: Floats
    """The live notional of index protection with the same spread risk."""
    gamma: Floats
    """The change in delta for 1 bp of spread."""
    vega: Floats
    """The change in price for one point of vol."""
    theta: Floats
    """The change in price over a day, at the same reference level."""

    def __post_init__(self) -> None:
        freeze_arrays(self)


class SpreadBumps:
    """Three spreads a step apart: about today's, unless that would take one below zero."""

    def __init__(self, options: IndexOptions) -> None:
        self.step = _SPREAD_STEP * max(options.ref_spread, BASIS_POINT)
        lowest = max(-self.step, -options.ref_spread)
        self._moved = [options.with_spread_shifted(lowest + n * self.step) for n in range(3)]

    def deltas(self, strikes: Floats, vols: Floats, side: OptionSide) -> Floats:
        """A row for the lower step, and one for the upper."""
        prices = np.array([each.prices(strikes, vols, side) for each in self._moved])
        upfronts = [each.ref_upfront for each in self._moved]
        return np.asarray(np.diff(prices, axis=0) / np.diff(upfronts)[:, None])


def index_risks(
    options: IndexOptions, strikes: Floats, vols: Floats, side: OptionSide
) -> IndexRisks:
    price = options.prices(strikes, vols, side)
    bumps = SpreadBumps(options)
    deltas = bumps.deltas(strikes, vols, side)

    higher, lower = vols + VOL_POINT / 100, np.maximum(vols - VOL_POINT / 100, 0.0)
    by_vol = options.prices(strikes, higher, side) - options.prices(strikes, lower, side)

    if options.time > 1 / DAYS_A_YEAR and not math.isclose(options.time, 1 / DAYS_A_YEAR):
        tomorrow = options.rolled().prices(strikes, vols, side)
    else:
        tomorrow = options.prices(strikes, 0.0, side)
    return IndexRisks(
        delta=deltas.mean(axis=0),
        gamma=(deltas[1] - deltas[0]) * BASIS_POINT / bumps.step,
        vega=by_vol * VOL_POINT / (higher - lower),
        theta=tomorrow - price,
    )

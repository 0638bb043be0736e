"""The levels at which a position has neither made nor lost money by an expiry."""

import numpy as np

from xlcds.desk.strategies.strategy import Outlook, Strategy
from xlcds.models.black.index import IndexOptions
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.products.indices import IndexQuote

# Multiples of today's spread. They are closest where a later expiry's value bends most.
_SEARCHED = np.exp(np.sinh(np.linspace(-1.0, 1.0, 81) * 3) * 0.35)
_WIDEST_SPREAD = 2.0  # the index is by then worth its recovery
_NOTHING = 1e-12  # of the gross notional: the rounding of legs that cancel
_CLOSE = 1e-11  # of the level: under a cent on a hundred million


def leg_break_evens(strategy: Strategy) -> list[list[float]]:
    """Of each leg alone, at its own expiry. An index leg's is at the first expiry."""
    found = [index_break_even(strategy)] * len(strategy.legs)
    for strip in strategy.strips:
        expiring = strip.at_expiry
        paid = strategy.costs[strip.places] / expiring.settlement_discount
        struck = expiring.strike_upfronts(strip.strikes) - expiring.loss
        for each, strike, price in zip(strip.legs, struck, paid, strict=True):
            upfronts = [strike + side.sign * price for side in each.leg.kind.sides]
            found[each.place] = _levels(expiring, np.array(upfronts) / expiring.factor)
    return found


def index_break_even(strategy: Strategy) -> list[float]:
    if not strategy.strips:
        return []
    first = strategy.strips[0]
    upfront = strategy.index.ref_upfront + Outlook(strategy, first.options.time).coupons
    return _levels(first.at_expiry, np.array([upfront]))


def total_break_evens(strategy: Strategy, protection: float) -> list[float]:
    """Of the options and that much protection, at the first expiry. Later legs keep their vols."""
    from scipy.optimize import brentq

    if not strategy.strips:
        return []
    outlook = Outlook(strategy, strategy.strips[0].options.time)

    def gains(levels: Floats) -> Floats:
        options = outlook.option_gains(outlook.markets(levels), np.zeros(1))
        return options[:, 0] + protection * outlook.index_gains(levels)

    expiring = outlook.index
    spreads = np.minimum(max(expiring.ref_spread, BASIS_POINT) * _SEARCHED, _WIDEST_SPREAD)
    upfronts = expiring.quoted_as(IndexQuote.SPREAD).strike_upfronts(spreads)
    kinks = [strip.at_expiry.live_levels(strip.strikes) for strip in strategy.strips]
    levels = np.unique(np.concatenate([_levels(expiring, upfronts), *kinks]))
    levels = levels[np.isfinite(sum(market.forwards for market in outlook.markets(levels)))]
    found = gains(levels)
    is_signed = np.abs(found) > _NOTHING * np.abs(strategy.sizes).sum()
    levels, signs = levels[is_signed], np.sign(found[is_signed])
    return [
        float(brentq(lambda level: gains(np.array([level]))[0], low, high, xtol=_CLOSE * high))
        for low, high, change in zip(levels, levels[1:], np.diff(signs), strict=False)
        if change
    ]


def _levels(expiring: IndexOptions, upfronts: Floats) -> list[float]:
    """Of those upfronts that some spread gives."""
    spreads = expiring.spreads_of(upfronts)
    reached = upfronts[(spreads > 0) & np.isfinite(spreads)]
    return sorted(map(expiring.level_of, reached.tolist()))

"""Arbitrage in a finished surface. It is flagged, and the vols are left as they are."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from xlcds.desk.runs.checks.findings import in_cents
from xlcds.desk.vols.flags import Fault, SurfaceFlag
from xlcds.desk.vols.strips import as_quoted
from xlcds.models.black.index import IndexOptions
from xlcds.models.black.surface import ExpirySmile, VolSurface
from xlcds.products.option import OptionSide

_ROUNDING = 0.01  # of the price at the money, which is about a dealer's last digit


def arbitrage_in(surface: VolSurface, options: Sequence[IndexOptions]) -> Iterator[SurfaceFlag]:
    """`options` are those of each smile."""
    expiries = list(zip(surface.smiles, options, strict=True))
    for smile, own in expiries:
        yield from _across_strikes(surface.name, smile, own)
    for (_, before), (smile, own) in pairwise(expiries):
        yield from _across_expiries(surface, smile, own, before)


def _across_strikes(name: str, smile: ExpirySmile, options: IndexOptions) -> Iterator[SurfaceFlag]:
    """Payers are convex in the strike's upfront, and neither side is dearer further out."""
    order = np.argsort(options.strike_upfronts(smile.strikes))
    strikes, vols = np.array(smile.strikes)[order], np.array(smile.vols)[order]
    upfronts, payers = options.strike_upfronts(strikes), options.prices(strikes, vols, "payer")
    receivers = payers - options.parity(strikes)
    at_the_money = np.interp(options.forward_upfront, upfronts, vols)
    (rounding,) = _ROUNDING * options.prices(smile.forward, at_the_money, OptionSide.PAYER)
    weights = (upfronts[2:] - upfronts[1:-1]) / (upfronts[2:] - upfronts[:-2])
    bodies = payers[1:-1] - weights * payers[:-2] - (1 - weights) * payers[2:]
    for fault, words, levels, excesses in (
        (Fault.BUTTERFLY, "{} dearer than its two neighbours allow", strikes[1:-1], bodies),
        (Fault.SPREAD, "the payer is {} above the one before", strikes[1:], np.diff(payers)),
        (Fault.SPREAD, "the receiver is {} above the next", strikes[:-1], -np.diff(receivers)),
    ):
        for at in np.flatnonzero(excesses > rounding).tolist():
            text, strike = words.format(in_cents(excesses[at])), as_quoted(levels[at], options)
            yield SurfaceFlag(f"{fault}: {text}", name, smile.expiry, float(strike))


def _across_expiries(
    surface: VolSurface, later: ExpirySmile, options: IndexOptions, before: IndexOptions
) -> Iterator[SurfaceFlag]:
    """Total variance does not fall, at any moneyness that both expiries quote."""
    vols, outside = surface.at_moneyness(before.time, surface.moneyness(later))
    least = vols * np.sqrt(before.time / options.time)
    for at in np.flatnonzero((np.array(later.vols) < least) & ~outside).tolist():
        text = f"{Fault.CALENDAR}: under {least[at]:.1%}, the variance of {before.expiry_point}"
        yield SurfaceFlag(text, surface.name, later.expiry, as_quoted(later.strikes[at], options))

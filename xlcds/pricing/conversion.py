"""Quoted spreads and upfronts. A quoted spread is the par spread of one flat hazard."""

import numpy as np

from xlcds.curves.discount import DiscountCurve
from xlcds.errors import NoSolutionError
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing import solver
from xlcds.pricing.legs import Legs, strip_of
from xlcds.products.cds import ResolvedCds


def _flat_legs(
    cds: ResolvedCds, coupons: Floats, upfronts: Floats, recovery: Floats, discount: DiscountCurve
) -> Floats:
    strip, count = strip_of((cds,), discount), len(coupons)
    out = np.empty((2, count))
    solver.solve_and_price(
        strip,
        coupons.reshape(count, 1),
        upfronts.reshape(count, 1),
        1 - recovery,
        False,
        solver.REFUSE,
        strip,
        np.zeros(count, np.int64),
        np.arange(count + 1, dtype=np.int64),
        out,
    )
    return out


def legs_at_quoted_spreads(
    cds: ResolvedCds, *, spreads: Floats, recovery: Floats, discount: DiscountCurve
) -> Legs[Floats]:
    """The legs on the flat hazard of each spread. Spreads are fractions, one a recovery."""
    out = _flat_legs(cds, spreads, np.zeros(len(spreads)), recovery, discount)
    if np.isnan(out[0].sum()):
        spread = spreads[np.isnan(out[0])][0] / BASIS_POINT
        raise NoSolutionError("credit", f"no flat hazard gives {spread:g} bp; check the spread")
    return Legs(out[0], out[1])


def quoted_spreads(
    cds: ResolvedCds,
    *,
    coupons: Floats,
    upfronts: Floats,
    recovery: Floats,
    discount: DiscountCurve,
) -> Floats:
    """The quoted spread of each clean upfront."""
    out = _flat_legs(cds, coupons, upfronts, recovery, discount)
    for row in np.flatnonzero(np.isnan(out[0]))[:1]:
        riskless = _flat_legs(cds, np.zeros(1), np.zeros(1), np.zeros(1), discount)[1, 0]
        lowest, highest = -coupons[row] * riskless, 1 - recovery[row]
        raise NoSolutionError(
            "upfront",
            f"no spread gives {upfronts[row]:g}; at this coupon and recovery give a fraction of "
            f"notional between {lowest:.6g} and about {highest:.4g}",
        )
    return Legs(out[0], out[1]).par_spread(recovery)

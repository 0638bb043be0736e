"""Quoted spreads and upfronts. A quoted spread is the par spread of one flat hazard."""

import numpy as np

from xlcds.curves.discount import DiscountCurve
from xlcds.errors import NoSolutionError
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing import solver
from xlcds.pricing.legs import Legs, strip_of
from xlcds.products.cds import ResolvedCds


def _flat_legs(
    solved: ResolvedCds,
    priced: ResolvedCds,
    coupons: Floats,
    upfronts: Floats,
    recovery: Floats,
    discount: DiscountCurve,
) -> Floats:
    """The legs of `priced`, on each flat hazard at which `solved` has a coupon and an upfront."""
    count = len(coupons)
    out = np.empty((2, count))
    solver.solve_and_price(
        strip_of((solved,), discount),
        coupons.reshape(count, 1),
        upfronts.reshape(count, 1),
        1 - recovery,
        False,
        solver.REFUSE,
        strip_of((priced,), discount),
        np.zeros(count, np.int64),
        np.arange(count + 1, dtype=np.int64),
        out,
    )
    return out


def legs_at_quoted_spreads(
    cds: ResolvedCds, *, spreads: Floats, recovery: Floats, discount: DiscountCurve
) -> Legs[Floats]:
    """The legs on the flat hazard of each spread. Spreads are fractions, one a recovery."""
    out = _flat_legs(cds.spot or cds, cds, spreads, np.zeros(len(spreads)), recovery, discount)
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
    out = _flat_legs(cds, cds.spot or cds, coupons, upfronts, recovery, discount)
    for row in np.flatnonzero(np.isnan(out[0]))[:1]:
        riskless = _flat_legs(cds, cds, np.zeros(1), np.zeros(1), np.zeros(1), discount)[1, 0]
        lowest, highest = -coupons[row] * riskless, 1 - recovery[row]
        raise NoSolutionError(
            "upfront",
            f"no spread gives {upfronts[row]:g}; at this coupon and recovery give a fraction of "
            f"notional between {lowest:.6g} and about {highest:.4g}",
        )
    pair: Legs[Floats] = Legs(out[0], out[1])
    return pair.par_spread(recovery)

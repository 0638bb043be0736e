"""Quoted spreads and upfronts. A quoted spread is the par spread of one flat hazard."""

import numpy as np

from xlcds.caching import cached
from xlcds.checks import require_one_each
from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.errors import NoSolutionError
from xlcds.numerics import BASIS_POINT, Floats, read_only
from xlcds.pricing import kernel, solver
from xlcds.pricing.flat_series import solve_flat
from xlcds.pricing.legs import Legs, cut, legs
from xlcds.products.cds import ResolvedCds

_MANY = 100  # quotes: by then, fitting polynomials has paid for itself several times over


def flat_legs(
    quoted: ResolvedCds,
    priced: ResolvedCds,
    *,
    coupons: Floats,
    upfronts: Floats,
    recovery: Floats,
    discount: DiscountCurve,
    priced_on: DiscountCurve | None = None,
) -> Legs[Floats]:
    """The legs of `priced`, on the flat hazard of each quote of `quoted`; NaN if there is none."""
    require_one_each(recovery, "recovery", coupons, "quotes")
    require_one_each(upfronts, "upfront", coupons, "quotes")
    contracts = _flat_contract(quoted, discount), _flat_contract(priced, priced_on or discount)
    quotes = coupons.astype(float), upfronts.astype(float), 1.0 - recovery
    if len(coupons) < _MANY:
        return Legs(*solver.flat_legs(*contracts, *quotes))
    protection, rpv01 = solve_flat(*contracts, *quotes)
    if len(left := np.flatnonzero(np.isnan(rpv01))):
        protection[left], rpv01[left] = solver.flat_legs(*contracts, *(x[left] for x in quotes))
    return Legs(protection, rpv01)


def _weight(contract: solver.FlatContract, cds: ResolvedCds, discount: DiscountCurve) -> int:
    """The pieces and what they were cut from. A curve with its quotes is ten times its nodes."""
    return 1000 + contract.pieces.nbytes + cds.nbytes + 10 * discount.nodes.nbytes


@cached(megabytes=16, weigh=_weight)
def _flat_contract(cds: ResolvedCds, discount: DiscountCurve) -> solver.FlatContract:
    settled = kernel.curve_at(discount.nodes, cds.settlement)
    return solver.FlatContract(read_only(cut(cds, discount)), cds.end, float(cds.accrued), settled)


def legs_at_quoted_spreads(
    cds: ResolvedCds,
    *,
    spreads: Floats,
    recovery: Floats,
    discount: DiscountCurve,
    quoted: ResolvedCds | None = None,
) -> Legs[Floats]:
    """The legs on the flat hazard of each spread. Spreads are fractions, one a recovery.

    They are those of `quoted`: by default the same CDS, starting today.
    """
    quoted, at_par = quoted or cds.spot or cds, np.zeros(len(spreads))
    pair = flat_legs(
        quoted, cds, coupons=spreads, upfronts=at_par, recovery=recovery, discount=discount
    )
    if np.count_nonzero(failed := np.isnan(pair.rpv01)):
        spread = spreads[failed.argmax()] / BASIS_POINT
        raise NoSolutionError("credit", f"no flat hazard gives {spread:g} bp; check the spread")
    return pair


def quoted_spreads(
    cds: ResolvedCds,
    *,
    coupons: Floats,
    upfronts: Floats,
    recovery: Floats,
    discount: DiscountCurve,
) -> Floats:
    """The quoted spread of each clean upfront."""
    pair = flat_legs(
        cds,
        cds.spot or cds,
        coupons=coupons,
        upfronts=upfronts,
        recovery=recovery,
        discount=discount,
    )
    if np.count_nonzero(failed := np.isnan(pair.rpv01)):
        row, riskless = failed.argmax(), legs(cds, credit=CreditCurve.flat(0.0), discount=discount)
        lowest, highest = -coupons[row] * riskless.rpv01, 1 - recovery[row]
        raise NoSolutionError(
            "upfront",
            f"no spread gives {upfronts[row]:g}; at this coupon and recovery give a fraction of "
            f"notional between {lowest:.6g} and about {highest:.4g}",
        )
    return pair.par_spread(recovery)

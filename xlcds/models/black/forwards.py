"""What Black's formula needs of the market, for many options at once."""

from dataclasses import dataclass

import numpy as np

from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import YEARS
from xlcds.errors import NoSolutionError
from xlcds.models.interface import Market, early_default_value
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing import solver
from xlcds.pricing.bootstrap import flat_curve
from xlcds.pricing.legs import Legs, legs, strip_of
from xlcds.products.cds import ResolvedCds
from xlcds.products.option import ResolvedOption


@dataclass(frozen=True)
class Forwards:
    """An entry an option: the forward spread, today's annuity, and the value of early default."""

    spreads: Floats
    annuities: Floats
    early: Floats


def forwards_on_curve(
    option: ResolvedOption,
    credit: CreditCurve,
    discount: DiscountCurve,
    recovery: float,
    count: int,
) -> Forwards:
    pair = legs(option.underlyings[0], credit=credit, discount=discount)
    repeated = Legs(np.full(count, pair.protection), np.full(count, pair.rpv01))
    early = np.full(count, _early(option, credit, discount, recovery))
    return Forwards(repeated.par_spread(recovery), repeated.rpv01, early)


def forwards_at_spreads(
    option: ResolvedOption,
    spot: ResolvedCds,
    spreads: Floats,
    discount: DiscountCurve,
    recovery: float,
) -> Forwards:
    """On the flat hazard of each quoted spread of `spot`."""
    distinct, rows = np.unique(spreads, return_inverse=True)
    count = len(distinct)
    out = np.empty((2, count))
    solver.solve_and_price(
        strip_of((spot,), discount),
        distinct.reshape(count, 1),
        np.zeros((count, 1)),
        np.full(count, 1 - recovery),
        False,
        solver.REFUSE,
        strip_of(option.underlyings[:1], discount),
        np.zeros(count, np.int64),
        np.arange(count + 1, dtype=np.int64),
        out,
    )
    for spread in distinct[np.isnan(out[0])][:1]:
        raise NoSolutionError(
            "credit", f"no flat hazard gives {spread / BASIS_POINT:g} bp; check the spread"
        )
    early = np.zeros(count)
    if option.pays_early_default:
        for row, spread in enumerate(distinct):
            curve = flat_curve(spot, spread=spread, discount=discount, recovery=recovery)
            early[row] = _early(option, curve, discount, recovery)
    pair = Legs(out[0, rows], out[1, rows])
    return Forwards(pair.par_spread(recovery), pair.rpv01, early[rows])


def _early(
    option: ResolvedOption, credit: CreditCurve, discount: DiscountCurve, recovery: float
) -> float:
    return early_default_value(option, credit, Market(YEARS, credit, discount, recovery))

"""Notionals of CDS on one curve whose CS01s, bucket by bucket, offset a position's."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.errors import InputError, NoSolutionError
from xlcds.numerics import Floats
from xlcds.pricing.bootstrap import Pillars
from xlcds.pricing.risk import Portfolio, RiskLevel, Risks, risks
from xlcds.products.cds import ResolvedCds

# Past this condition number, a change of 0.1% in one bucket can change the notionals by their own
# size. Neighbouring quarterly maturities give under 100.
MAX_CONDITION = 1000.0
_PART_IN_IT = 0.05  # of the largest weight in the mix that has no risk
_ROUNDING = 1e-9  # of the largest hedge; a smaller one is the solver's noise


@dataclass(frozen=True)
class HedgeContract:
    label: str
    cds: ResolvedCds
    coupon: float


def unit_risks(
    hedges: Sequence[HedgeContract],
    pillars: Pillars,
    *,
    credit: CreditCurve,
    discount: DiscountCurve,
    recovery: float,
) -> Risks:
    """Of a unit of protection bought in each hedge, bumped as a ticket's buckets are."""
    book = Portfolio(
        pillars=pillars,
        spreads=pillars.par_spreads(credit, discount, recovery)[None, :],
        recoveries=np.array([recovery]),
        discount=discount,
        contracts=tuple(hedge.cds for hedge in hedges),
        contract_of_trade=np.arange(len(hedges), dtype=np.int64),
        first_trade=np.array([0, len(hedges)], dtype=np.int64),
        coupons=np.array([hedge.coupon for hedge in hedges]),
    )
    unit = risks(book, RiskLevel.CS01)
    if not np.isfinite(unit.buckets).all():
        raise NoSolutionError("credit", "cannot be built once bumped; check its widest quotes")
    return unit


def offsetting_sizes(
    labels: Sequence[str], unit_buckets: Floats, exposure: Floats, *, flat_total: bool
) -> Floats:
    """The sizes w, negative if sold, that make the sum of squares of Jw + g least.

    J is `unit_buckets`, a row a pillar and a column a hedge, and g the `exposure`. With
    `flat_total`, they are the best of those for which Jw + g adds up to zero.
    """
    scales = np.linalg.norm(unit_buckets, axis=0)
    if not scales.all():
        raise InputError("hedges", f"{labels[int(scales.argmin())]} has no CS01; remove it")
    shapes = unit_buckets / scales  # so that a short hedge's small risk does not count against it
    _, strengths, mixes = np.linalg.svd(shapes)
    if len(strengths) < len(labels) or strengths[0] > MAX_CONDITION * strengths[-1]:
        weights = np.abs(mixes[-1])
        alike = list(compress(labels, weights > _PART_IN_IT * weights.max()))
        raise InputError(
            "hedges",
            f"{', '.join(alike[:-1])} and {alike[-1]} cannot be told apart on this curve's pillars "
            "(one is, or nearly is, a mix of the rest); remove one",
        )
    amounts = np.linalg.lstsq(shapes, -exposure, rcond=None)[0]
    if flat_total:  # Lagrange's condition: move along the mix that is nearest to a level one
        level = np.linalg.lstsq(shapes, np.ones(len(exposure)), rcond=None)[0]
        amounts -= level * (shapes @ amounts + exposure).sum() / (shapes @ level).sum()
    amounts[np.abs(amounts) < _ROUNDING * np.abs(amounts).max()] = 0.0
    return np.asarray(amounts / scales)

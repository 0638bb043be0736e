"""Values and risks of many trades on many curves, bumped and solved again as Bloomberg does."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from xlcds.curves.credit import Interpolation
from xlcds.curves.discount import DiscountCurve
from xlcds.numerics import BASIS_POINT, Floats, Ints, in_threads
from xlcds.pricing import solver
from xlcds.pricing.bootstrap import Pillars
from xlcds.pricing.legs import Legs, strip_of
from xlcds.products.cds import ResolvedCds

RECOVERY_POINT = 0.01
_THREADS_PAY_FROM = 100  # trades; below this, starting threads costs more than it saves


class RiskLevel(StrEnum):
    ALL = "all"
    CS01 = "cs01"
    NONE = "none"


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Bought unit trades, grouped by curve, on curves that share pillars and discounting.

    Curve i has the par spreads spreads[i] and prices trades first_trade[i] to first_trade[i + 1].
    """

    pillars: Pillars
    spreads: Floats
    recoveries: Floats
    discount: DiscountCurve
    contracts: tuple[ResolvedCds, ...]
    contract_of_trade: Ints
    first_trade: Ints
    coupons: Floats

    @staticmethod
    def of_one(
        cds: ResolvedCds,
        coupon: float,
        pillars: Pillars,
        spreads: Floats,
        recovery: float,
        discount: DiscountCurve,
    ) -> "Portfolio":
        first = np.arange(2, dtype=np.int64)
        return Portfolio(
            pillars, spreads[None, :], np.array([recovery]), discount,
            (cds,), first[:1], first, np.array([coupon]),
        )  # fmt: skip

    def legs(self, negative_hazard: int = solver.ALLOW) -> Legs[Floats]:
        """NaN where a curve cannot be solved. By default a bump may take a hazard below zero."""
        out = np.empty((2, len(self.coupons)))
        solver.solve_and_price(
            strip_of(self.pillars.contracts, self.discount),
            self.spreads,
            np.zeros_like(self.spreads),
            1 - self.recoveries,
            self.pillars.interpolation is Interpolation.LINEAR,
            negative_hazard,
            strip_of(self.contracts, self.discount),
            self.contract_of_trade,
            self.first_trade,
            out,
        )
        return Legs(out[0], out[1])

    def upfronts(self) -> Floats:
        recoveries = np.repeat(self.recoveries, np.diff(self.first_trade))
        return self.legs().upfront(self.coupons, recoveries)


@dataclass(frozen=True, eq=False)
class Risks:
    """Per unit notional, for the buyer. `buckets` has a row a pillar. Those not asked for are 0."""

    upfront: Floats
    cs01: Floats
    buckets: Floats
    ir01: Floats
    recovery01: Floats


def risks(
    book: Portfolio,
    level: RiskLevel = RiskLevel.ALL,
    *,
    value: Callable[[Portfolio], Floats] = Portfolio.upfronts,
) -> Risks:
    """CS01 is +1 bp, one-sided. IR01 (1 bp on the rate quotes) and Recovery01 are central."""
    pillars = book.spreads.shape[1]
    cases = [book]
    if level is not RiskLevel.NONE:
        shifts = [np.ones(pillars), *np.eye(pillars)]
        cases += [replace(book, spreads=book.spreads + BASIS_POINT * shift) for shift in shifts]
    spread_cases = len(cases)
    if level is RiskLevel.ALL:
        cases += [replace(book, discount=curve) for curve in book.discount.up_and_down]
        for shift in (RECOVERY_POINT, -RECOVERY_POINT):
            cases.append(replace(book, recoveries=book.recoveries + shift))
    many = len(book.coupons) >= _THREADS_PAY_FROM
    values = in_threads(value, cases) if many else [value(case) for case in cases]
    zero = np.zeros(len(book.coupons))
    moves = np.array(values[1:spread_cases] or [values[0]]) - values[0]
    up, down, more, less = values[spread_cases:] or [zero] * 4
    return Risks(values[0], moves[0], moves[1:], (up - down) / 2, (more - less) / 2)

"""One standard trade, as a terminal's CDS screen shows it."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Point, Time
from xlcds.errors import NoSolutionError
from xlcds.pricing.bootstrap import Pillars, flat_curve, pillars_of
from xlcds.pricing.conversion import quoted_spreads
from xlcds.pricing.legs import legs
from xlcds.pricing.risk import Portfolio, risks
from xlcds.products.cds import STANDARD_TERMS, CdsTerms, Side, resolve_cds


@dataclass(frozen=True)
class Trade:
    """A CDS position. The coupon is a fraction: 0.01 is 100 bp."""

    maturity: Time
    coupon: float
    notional: float = 1.0
    side: Side = Side.BUY
    terms: CdsTerms = STANDARD_TERMS


@dataclass(frozen=True)
class Ticket:
    """Money is the value to the trade's side. Spreads and the buyer's upfront are fractions."""

    maturity: Point
    accrual_start: Point
    cash_settlement: Point
    quoted_spread: float
    par_spread: float
    upfront: float
    principal: float
    accrued_days: int
    accrued: float
    protection_leg: float
    premium_leg: float
    rpv01: float
    cs01: float
    ir01: float
    recovery01: float
    jump_to_default: float
    pillars: Pillars
    bucketed_cs01: tuple[float, ...]

    @property
    def cash_amount(self) -> float:
        return self.principal + self.accrued

    @property
    def price(self) -> float:
        return 100 * (1 - self.upfront)


def price_trade(
    valuation: Clock | date,
    trade: Trade,
    *,
    credit: float | CreditCurve,
    discount: DiscountCurve,
    recovery: float,
) -> Ticket:
    """Value a trade with its risks. A number as `credit` is its quoted spread, as a fraction.

    >>> trade = Trade(date(2029, 6, 20), coupon=0.01, notional=10e6)
    >>> rates = DiscountCurve.flat(0.04)
    >>> ticket = price_trade(date(2024, 5, 15), trade, credit=0.01, discount=rates, recovery=0.4)
    >>> ticket.maturity, ticket.accrued_days, round(ticket.price, 8)
    (datetime.date(2029, 6, 20), 57, 100.0)
    """
    clock = valuation if isinstance(valuation, Clock) else Clock(valuation)
    cds = resolve_cds(clock, trade.maturity, trade.terms.in_currency(discount.currency))
    if not isinstance(credit, CreditCurve):
        credit = flat_curve(cds, spread=credit, discount=discount, recovery=recovery)
    pair = legs(cds, credit=credit, discount=discount)
    upfront = pair.upfront(trade.coupon, recovery)
    pillars = pillars_of(credit, clock, cds.end)
    spreads = pillars.par_spreads(credit, discount, recovery)
    moves = risks(Portfolio.of_one(cds, trade.coupon, pillars, spreads, recovery, discount))
    try:
        (quoted,) = quoted_spreads(
            cds,
            coupons=np.array([trade.coupon]),
            upfronts=np.array([upfront]),
            recovery=np.array([recovery]),
            discount=discount,
        )
    except NoSolutionError:  # only a curve with negative hazards prices outside every flat one
        quoted = np.nan
    size = trade.side.sign * trade.notional
    return Ticket(
        maturity=cds.maturity,
        accrual_start=cds.accrual_dates[0],
        cash_settlement=clock.point(cds.settlement),
        quoted_spread=float(quoted),
        par_spread=pair.par_spread(recovery),
        upfront=upfront,
        principal=size * upfront,
        accrued_days=round(360 * cds.accrued),
        accrued=-size * trade.coupon * cds.accrued,
        protection_leg=size * (1 - recovery) * pair.protection,
        premium_leg=-size * trade.coupon * (pair.rpv01 + cds.accrued),
        rpv01=pair.rpv01,
        cs01=size * float(moves.cs01[0]),
        ir01=size * float(moves.ir01[0]),
        recovery01=size * float(moves.recovery01[0]),
        jump_to_default=size * (1 - recovery - upfront),
        pillars=pillars,
        bucketed_cs01=tuple((size * moves.buckets[:, 0]).tolist()),
    )

"""Standard CDS: dates, spreads, upfronts, and the ticket with its risks."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from xlcds.api import arguments as given
from xlcds.api.declaration import Takes
from xlcds.api.markets import resolve_in
from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import DAYS_A_YEAR, Point
from xlcds.dates.rolls import Roll
from xlcds.numerics import Floats
from xlcds.pricing.bootstrap import flat_curve
from xlcds.pricing.conversion import legs_at_quoted_spreads, quoted_spreads
from xlcds.pricing.legs import Legs, legs
from xlcds.pricing.lone_quote import lone_legs
from xlcds.pricing.ticket import Ticket, Trade, price_trade
from xlcds.products.cds import STANDARD_TERMS, ResolvedCds, Side, resolve_cds
from xlcds.results import Tabular
from xlcds.tables.units import read_upfront

Upfronts = Annotated[
    Floats,
    Takes(
        "The clean upfront that the buyer pays, as a fraction of notional.",
        given.NUMBER,
        read_upfront,
    ).batched,
]
RollRule = Annotated[
    Roll | None, Takes("'semiannual' or 'quarterly'; by default the rule in force on the day.")
]


@dataclass(frozen=True, eq=False, repr=False)
class Schedule(Tabular):
    """A CDS's premium periods. `fraction` is the part of a year's coupon that each pays."""

    accrual_start: tuple[Point, ...]
    accrual_end: tuple[Point, ...]
    payment_date: tuple[Point, ...]
    days: tuple[float, ...]
    fraction: Floats


def standard_maturity(
    *, valuation: given.Valuation, tenor: given.Maturity, roll: RollRule = None
) -> Point:
    """The standard maturity of a tenor on a trade date.

    Raises:
        InputError: The tenor is not in whole quarters.

    >>> xlcds.standard_maturity(valuation="2014-06-24", tenor="5Y")
    datetime.date(2019, 9, 20)
    """
    return valuation.maturity(tenor, roll, "tenor")


def schedule(
    *, valuation: given.Valuation, maturity: given.Maturity, terms: given.Terms = STANDARD_TERMS
) -> Schedule:
    """The premium periods of a CDS, a row a period.

    Raises:
        InputError: The trade has matured.

    >>> xlcds.schedule(valuation="2014-06-24", maturity="2014-12-20")
    Schedule
      accrual_start  accrual_end  payment_date  days  fraction
         2014-06-20   2014-09-22    2014-09-22    94  0.261111
         2014-09-22   2014-12-20    2014-12-22    90      0.25
    """
    cds = resolve_cds(valuation, maturity, terms)
    days = (cds.accruals * DAYS_A_YEAR).tolist()
    if valuation.today is not None:
        days = [round(360 * fraction) for fraction in cds.accruals]
    dates = cds.accrual_dates
    return Schedule(dates[:-1], dates[1:], cds.payment_dates, tuple(days), cds.accruals)


def _legs(
    cds: ResolvedCds, credit: Floats | CreditCurve, discount: DiscountCurve, recovery: Floats
) -> Legs[Floats]:
    if not isinstance(credit, CreditCurve):
        return legs_at_quoted_spreads(cds, spreads=credit, recovery=recovery, discount=discount)
    pair = legs(cds, credit=credit, discount=discount)
    return Legs(np.full(len(recovery), pair.protection), np.full(len(recovery), pair.rpv01))


def par_spread(
    *,
    valuation: given.Valuation,
    maturity: given.Maturity,
    credit: given.Credits,
    discount: given.Discount,
    recovery: given.Recoveries,
    terms: given.Terms = STANDARD_TERMS,
) -> Floats:
    """The running spread, as a fraction, at which a CDS has no clean upfront.

    Raises:
        InputError: The trade has matured, or no flat hazard gives the quoted spread.

    >>> curve = xlcds.CreditCurve.flat(0.02)  # a hazard of 2%, and a loss of 60%
    >>> spread = xlcds.par_spread(valuation="years", maturity=5, credit=curve, discount=0.04,
    ...                           recovery=0.4, terms={"payoff": "continuous"})
    >>> round(spread, 12)
    0.012
    """
    cds = resolve_in(valuation, maturity, terms, discount)
    return _legs(cds, credit, discount, recovery).par_spread(recovery)


def rpv01(
    *,
    valuation: given.Valuation,
    maturity: given.Maturity,
    credit: given.Credits,
    discount: given.Discount,
    recovery: given.Recoveries,
    terms: given.Terms = STANDARD_TERMS,
) -> Floats:
    """The risky annuity in years, clean of accrued: upfront = (par spread - coupon) x RPV01.

    Raises:
        InputError: The trade has matured, or no flat hazard gives the quoted spread.

    >>> xlcds.rpv01(valuation="years", maturity=[1, 5], credit=0, discount=0, recovery=0.4)
    array([1., 5.])
    """
    return _legs(resolve_in(valuation, maturity, terms, discount), credit, discount, recovery).rpv01


def upfront(
    *,
    valuation: given.Valuation,
    maturity: given.Maturity,
    coupon: given.Coupons,
    credit: given.Credits,
    discount: given.Discount,
    recovery: given.Recoveries,
    terms: given.Terms = STANDARD_TERMS,
) -> Floats:
    """The clean upfront that the buyer of protection pays, as a fraction of notional.

    Raises:
        InputError: The trade has matured, or no flat hazard gives the quoted spread.

    >>> xlcds.upfront(valuation="2026-01-15", maturity="5Y", coupon=0.01, credit=[0.006, 0.016],
    ...               discount=0.04, recovery=0.4).round(4)
    array([-0.0176,  0.0254])
    """
    if len(recovery) == 1 and not isinstance(credit, CreditCurve):
        recovered = recovery.item()
        pair = lone_legs(valuation, maturity, terms, discount, credit.item(), 0.0, recovered)
        if pair is not None:
            return np.array([pair.upfront(coupon.item(), recovered)])
    cds = resolve_in(valuation, maturity, terms, discount)
    return _legs(cds, credit, discount, recovery).upfront(coupon, recovery)


def quoted_spread(
    *,
    valuation: given.Valuation,
    maturity: given.Maturity,
    coupon: given.Coupons,
    upfront: Upfronts,
    discount: given.Discount,
    recovery: given.Recoveries,
    terms: given.Terms = STANDARD_TERMS,
) -> Floats:
    """The quoted (conventional) spread of a clean upfront, as a fraction.

    Raises:
        NoSolutionError: No spread gives the upfront. The message has the range that one can.

    >>> spread = xlcds.quoted_spread(valuation="2026-01-15", maturity="5Y", coupon="500bp",
    ...                              upfront=0, discount=0.04, recovery=0.4)
    >>> round(spread, 12)
    0.05
    """
    if len(recovery) == 1:
        quote = coupon.item(), upfront.item(), recovery.item()
        pair = lone_legs(valuation, maturity, terms, discount, *quote)
        if pair is not None:
            return np.array([pair.par_spread(recovery[0])])
    cds = resolve_in(valuation, maturity, terms, discount)
    return quoted_spreads(
        cds, coupons=coupon, upfronts=upfront, recovery=recovery, discount=discount
    )


def ticket(
    *,
    valuation: given.Valuation,
    maturity: given.Maturity,
    coupon: given.Coupon,
    notional: given.Notional,
    side: given.Side = Side.BUY,
    credit: given.Credit,
    discount: given.Discount,
    recovery: given.Recovery,
    terms: given.Terms = STANDARD_TERMS,
) -> Ticket:
    """A trade's dates, price, cash and risks. Money is signed as value to the side given.

    principal + accrued = cash_amount = protection_leg + premium_leg, all at cash settlement.

    Raises:
        InputError: The trade has matured, or no flat hazard gives the quoted spread.

    >>> trade = xlcds.ticket(valuation="2014-06-24", maturity="5Y", coupon=0.01, notional=10e6,
    ...                      side="buy", credit=0.016, discount=0.02, recovery=0.4)
    >>> trade.accrued_days, round(trade.accrued, 2)
    (5, -1388.89)
    """
    if not isinstance(credit, CreditCurve):  # price_trade would take the widest spreads for slips
        cds = resolve_in(valuation, maturity, terms, discount)
        credit = flat_curve(cds, spread=credit, discount=discount, recovery=recovery)
    trade = Trade(maturity, coupon, notional, side, terms)
    return price_trade(valuation, trade, credit=credit, discount=discount, recovery=recovery)

"""Carry, roll-down and break-even, of a trade or a curve trade."""

from dataclasses import replace
from typing import Annotated

from xlcds.api import arguments as given
from xlcds.api.declaration import Takes
from xlcds.api.markets import spot_terms
from xlcds.curves.credit import CreditCurve
from xlcds.dates.clocks import Time
from xlcds.errors import InputError
from xlcds.pricing.bootstrap import flat_curve
from xlcds.pricing.carry import Carry, carry_to
from xlcds.pricing.carry import Weighting as Weighting
from xlcds.pricing.ticket import Trade
from xlcds.products.cds import STANDARD_TERMS, Side, resolve_cds
from xlcds.tables.cells import read_time

Horizon = Annotated[
    Time, Takes("A date, a tenor from the valuation date, or years.", given.TIME, read_time, True)
]
Against = Annotated[
    Time | None,
    Takes(
        "For a curve trade, the maturity of a second leg on the other side.",
        f"{given.TIME} | None",
        read_time,
        each=True,
    ),
]
AgainstCoupon = Annotated[float | None, given.spread("That leg's coupon, if it differs")]
Weight = Annotated[
    Weighting | None,
    Takes("What the two legs offset: 'cs01' (the default), 'notional', 'carry' or 'spread'."),
]


def carry(
    *,
    valuation: given.Valuation,
    maturity: given.Maturity,
    coupon: given.Coupon,
    notional: given.Notional,
    side: given.Side = Side.BUY,
    credit: given.Credit,
    discount: given.Discount,
    recovery: given.Recovery,
    horizon: Horizon,
    against: Against = None,
    against_coupon: AgainstCoupon = None,
    weight: Weight = None,
    terms: given.Terms = STANDARD_TERMS,
) -> Carry:
    """What a trade earns to a horizon on unchanged quotes, as money, and the move that cancels it.

    Carry is the coupon that accrues. Roll-down is the change in clean value, with the curves held
    the same distance from the date. Their sum is `Carry and roll-down` in the book's P&L explain.

    Raises:
        InputError: The horizon is not ahead, the trade has matured or starts forward, or a curve
            trade is given one spread in place of a curve.

    >>> held = xlcds.carry(valuation="2024-05-15", maturity="5Y", coupon=0.01, notional=3_600_000,
    ...     side="sell", credit=0.016, discount=0.04, recovery=0.4, horizon="3M")
    >>> held.horizon, round(held.carry, 2)  # 92 days at 100 a day
    (datetime.date(2024, 8, 15), 9200.0)
    """
    terms = spot_terms(terms, discount)
    trade, other = Trade(maturity, coupon, notional, side, terms), None
    if against is not None:
        if not isinstance(credit, CreditCurve):
            raise InputError("credit", "is one spread, and a curve trade has two; give a curve")
        try:
            resolve_cds(valuation, against, terms)
        except InputError as error:
            raise type(error)("against", error.problem) from None
        paid = coupon if against_coupon is None else against_coupon
        other = replace(trade, maturity=against, coupon=paid)
    elif weight is not None or against_coupon is not None:
        unused = "weight" if weight else "against_coupon"
        raise InputError(unused, "is for a curve trade; give the other leg's maturity as against")
    cds = resolve_cds(valuation, maturity, terms)
    if valuation.today and isinstance(horizon, float) and horizon > cds.end:
        problem = f"{horizon:g} years is after the maturity; a bare number is years"
        raise InputError("horizon", f"{problem}, so write days as {horizon:g}D")
    if not isinstance(credit, CreditCurve):
        credit = flat_curve(cds, spread=credit, discount=discount, recovery=recovery)
    return carry_to(
        valuation, horizon, trade, credit=credit, discount=discount, recovery=recovery,
        other=other, weighting=weight or Weighting.CS01,
    )  # fmt: skip

"""Standard CDS: spreads, upfronts, the ticket and its risks."""

import math
from datetime import date
from typing import Annotated

import numpy as np

from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time
from xlcds.excel.arguments import (
    Coupon,
    Coupons,
    Credit,
    Credits,
    Discount,
    Maturity,
    Notional,
    Recoveries,
    Recovery,
    Side,
    Terms,
    Valuation,
)
from xlcds.excel.declaration import FLAT_HAZARD, Arg, Example, Report, Table
from xlcds.excel.registry import worksheet_function
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.conversion import legs_at_quoted_spreads, quoted_spreads
from xlcds.pricing.legs import Legs, legs
from xlcds.pricing.ticket import Trade, price_trade
from xlcds.products.cds import CdsTerms, resolve_cds
from xlcds.tables.cells import Cell, error_in
from xlcds.tables.units import read_upfront
from xlcds.version import __version__

Upfronts = Annotated[
    Floats,
    Arg("The clean upfront that the buyer pays, as a fraction of notional.", read_upfront).batched,
]

# With continuous premiums, 120 bp at 40% recovery is a hazard of 2%, and the annuity is closed.
_CONTINUOUS = "payoff=continuous"
_ANNUITY = (1 - math.exp(-0.3)) / 0.06
_BUMPED = (1 - math.exp(-5 * (0.04 + 0.0121 / 0.6))) / (0.04 + 0.0121 / 0.6)


def _legs(
    valuation: Clock,
    maturity: Time,
    credit: Floats | CreditCurve,
    discount: DiscountCurve,
    recovery: Floats,
    terms: CdsTerms,
) -> Legs[Floats]:
    cds = resolve_cds(valuation, maturity, terms.in_currency(discount.currency))
    if not isinstance(credit, CreditCurve):
        return legs_at_quoted_spreads(cds, spreads=credit, recovery=recovery, discount=discount)
    pair = legs(cds, credit=credit, discount=discount)
    return Legs(np.full(len(recovery), pair.protection), np.full(len(recovery), pair.rpv01))


@worksheet_function(
    Example(["years", 5, FLAT_HAZARD, 0.04, 0.4, _CONTINUOUS], 120.0, "closed form")
)
def CDS_PAR_SPREAD(
    valuation: Valuation,
    maturity: Maturity,
    credit: Credits,
    discount: Discount,
    recovery: Recoveries,
    *,
    terms: Terms,
) -> Floats:
    """The running spread, in basis points, at which a CDS has no clean upfront."""
    pair = _legs(valuation, maturity, credit, discount, recovery, terms)
    return pair.par_spread(recovery) / BASIS_POINT


@worksheet_function(Example(["years", 5, 120, 0.04, 0.4, _CONTINUOUS], _ANNUITY, "closed form"))
def CDS_RPV01(
    valuation: Valuation,
    maturity: Maturity,
    credit: Credits,
    discount: Discount,
    recovery: Recoveries,
    *,
    terms: Terms,
) -> Floats:
    """The risky annuity in years, clean of accrued: upfront = (par spread - coupon) x RPV01."""
    return _legs(valuation, maturity, credit, discount, recovery, terms).rpv01


@worksheet_function(
    Example(["years", 5, 100, 120, 0.04, 0.4, _CONTINUOUS], 0.002 * _ANNUITY, "closed form")
)
def CDS_UPFRONT(
    valuation: Valuation,
    maturity: Maturity,
    coupon_bp: Coupons,
    credit: Credits,
    discount: Discount,
    recovery: Recoveries,
    *,
    terms: Terms,
) -> Floats:
    """The clean upfront that the buyer of protection pays, as a fraction of notional."""
    pair = _legs(valuation, maturity, credit, discount, recovery, terms)
    return pair.upfront(coupon_bp, recovery)


@worksheet_function(
    Example(["years", 5, 100, 0.002 * _ANNUITY, 0.04, 0.4, _CONTINUOUS], 120.0, "closed form")
)
def CDS_QUOTED_SPREAD(
    valuation: Valuation,
    maturity: Maturity,
    coupon_bp: Coupons,
    upfront: Upfronts,
    discount: Discount,
    recovery: Recoveries,
    *,
    terms: Terms,
) -> Floats:
    """The quoted (conventional) spread of a clean upfront, in basis points."""
    cds = resolve_cds(valuation, maturity, terms.in_currency(discount.currency))
    spreads = quoted_spreads(
        cds, coupons=coupon_bp, upfronts=upfront, recovery=recovery, discount=discount
    )
    return spreads / BASIS_POINT


@worksheet_function(
    Example(
        [date(2014, 6, 24), "5Y", 100, 10_000_000, "buy", 160, 0.02, 0.4],
        -1388.89,
        "the accrued on Bloomberg's Alcoa screen",
        tolerance=0.005,
        at=(9, 1),
    )
)
def CDS_TICKET(
    valuation: Valuation,
    maturity: Maturity,
    coupon_bp: Coupon,
    notional: Notional,
    side: Side,
    credit: Credit,
    discount: Discount,
    recovery: Recovery,
    *,
    terms: Terms,
) -> Report:
    """A trade's dates, price, cash and risks. Money is signed as value to the side given.

    Principal + Accrued = Cash amount = Protection leg + Premium leg, all at cash settlement.
    """
    trade = Trade(maturity, coupon_bp, notional, side, terms)
    ticket = price_trade(valuation, trade, credit=credit, discount=discount, recovery=recovery)
    return {
        "Maturity": ticket.maturity,
        "Accrual start": ticket.accrual_start,
        "Cash settlement date": ticket.cash_settlement,
        "Quoted spread (bp)": ticket.quoted_spread / BASIS_POINT,
        "Par spread (bp)": ticket.par_spread / BASIS_POINT,
        "Points upfront": 100 * ticket.upfront,
        "Price": ticket.price,
        "Principal": ticket.principal,
        "Accrued days": ticket.accrued_days,
        "Accrued": ticket.accrued,
        "Cash amount": ticket.cash_amount,
        "Protection leg": ticket.protection_leg,
        "Premium leg": ticket.premium_leg,
        "RPV01": ticket.rpv01,
        "CS01": ticket.cs01,
        "IR01": ticket.ir01,
        "Recovery01": ticket.recovery01,
        "Jump to default": ticket.jump_to_default,
    }


@worksheet_function(
    Example(
        ["years", 5, 120, 10_000, "buy", 120, 0.04, 0.4, _CONTINUOUS],
        _BUMPED,
        "closed form",
        at=(1, 2),
    )
)
def CDS_CS01(
    valuation: Valuation,
    maturity: Maturity,
    coupon_bp: Coupon,
    notional: Notional,
    side: Side,
    credit: Credit,
    discount: Discount,
    recovery: Recovery,
    *,
    terms: Terms,
) -> Table:
    """The change in a trade's value when one pillar's par spread rises 1 bp, a row a pillar."""
    trade = Trade(maturity, coupon_bp, notional, side, terms)
    ticket = price_trade(valuation, trade, credit=credit, discount=discount, recovery=recovery)
    return Table.of(
        {
            "Pillar": ticket.pillars.labels,
            "Maturity": [cds.maturity for cds in ticket.pillars.contracts],
            "CS01": ticket.bucketed_cs01,
        }
    )


@worksheet_function(Example([], __version__, "the package's metadata"), takes_options=False)
def CDS_VERSION() -> str:
    """The version of xlcds that is answering."""
    return __version__


@worksheet_function(Example([1], "", "a number is no error"), takes_options=False)
def CDS_WHY(
    cell: Annotated[Cell, Arg("A cell that shows an error.", table=lambda rows, _: rows[0][0])],
) -> str:
    """The reason for the error in a cell; empty if it holds none."""
    return (str(cell) if isinstance(cell, Exception) else error_in(cell)) or ""

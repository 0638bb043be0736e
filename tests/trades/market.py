"""One credit for the tests of a trade's life, in xlcds and in QuantLib."""

from datetime import date

import QuantLib as ql

import xlcds
from tests import quantlib_peer as peer

TODAY = peer.TODAY
QUOTES = dict(zip(peer.TENORS, peer.SPREADS, strict=True))
BOOK_QUOTES = [{"name": "ACME", "recovery": 0.4, **QUOTES}]
FIVE_YEARS = date(2029, 6, 20)


def market(quotes=QUOTES, day=TODAY):
    rest = {"valuation": day, "discount": 0.04, "recovery": 0.4}
    return {**rest, "credit": xlcds.credit_curve(quotes=quotes, **rest)}


def quantlib_upfront(day, maturity, coupon_bp, spread_bp):
    return peer.upfront(day, maturity, coupon_bp, spread_bp, peer.flat_discount(day, 0.04), 0.4)


def quantlib_coupons(dealt, maturity, coupon_bp, until):
    """A unit's accrued on the day it was dealt, and the coupons that it has paid by `until`."""
    peer.flat_discount(dealt, 0.04)
    cds = peer.standard_cds(dealt, maturity, coupon_bp)
    paid = [each.amount() for each in cds.coupons() if each.date() <= peer.to_ql(until) + 1]
    return ql.as_coupon(cds.coupons()[0]).accruedAmount(peer.to_ql(dealt) + 1), sum(paid)

"""QuantLib's CDS option: the cross-check in tests and the peer in benchmarks."""

import QuantLib as ql

from tests import quantlib_peer as peer


def quantlib_option(expiry, maturity, strike_bp, side, credit, discount, vol, knock_out=True):
    """QuantLib's Black engine, on the CDS that accrues from the day after expiry."""
    schedule = ql.Schedule(
        peer.to_ql(expiry) + 1, peer.to_ql(maturity), ql.Period(3, ql.Months), ql.WeekendsOnly(),
        ql.Following, ql.Unadjusted, ql.DateGeneration.Backward, False,
    )  # fmt: skip
    swap = ql.CreditDefaultSwap(
        ql.Protection.Buyer if side == "payer" else ql.Protection.Seller,
        1.0, strike_bp * 1e-4, schedule, ql.Following, ql.Actual360(), True, True,
        peer.to_ql(expiry) + 1, ql.FaceValueClaim(), ql.Actual360(True), False,
    )  # fmt: skip
    swap.setPricingEngine(ql.MidPointCdsEngine(credit, 0.4, discount))
    option = ql.CdsOption(swap, ql.EuropeanExercise(peer.to_ql(expiry)), knock_out)
    option.setPricingEngine(ql.BlackCdsOptionEngine(credit, 0.4, discount, ql.makeQuoteHandle(vol)))
    return option

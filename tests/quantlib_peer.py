"""QuantLib's standard CDS model: the cross-check in tests and the peer in benchmarks."""

from datetime import date

import QuantLib as ql

TODAY = date(2024, 5, 15)
TENORS = ["6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y"]
SPREADS = [45.0, 55.0, 75.0, 95.0, 112.0, 128.0, 146.0, 160.0]
_ACT_360, _LAST_PERIOD = ql.Actual360(), ql.Actual360(True)
_WEEKENDS, _CLAIM = ql.WeekendsOnly(), ql.FaceValueClaim()


def to_ql(day):
    return ql.Date(day.day, day.month, day.year)


def flat_discount(today, rate):
    ql.Settings.instance().evaluationDate = to_ql(today)
    return ql.YieldTermStructureHandle(ql.FlatForward(to_ql(today), rate, ql.Actual365Fixed()))


def standard_schedule(today, maturity):
    return ql.Schedule(
        to_ql(today), to_ql(maturity), ql.Period(3, ql.Months), ql.WeekendsOnly(),
        ql.Following, ql.Unadjusted, ql.DateGeneration.CDS2015, False,
    )  # fmt: skip


def cds_on(day, schedule, coupon_bp):
    return ql.CreditDefaultSwap(
        ql.Protection.Buyer, 1.0, 0.0, coupon_bp * 1e-4, schedule, ql.Following, _ACT_360,
        True, True, day + 1, _WEEKENDS.advance(day, 3, ql.Days), _CLAIM, _LAST_PERIOD, True, day,
    )  # fmt: skip


def standard_cds(today, maturity, coupon_bp):
    return cds_on(to_ql(today), standard_schedule(today, maturity), coupon_bp)


def flat_hazard(today, hazard):
    curve = ql.FlatHazardRate(to_ql(today), ql.makeQuoteHandle(hazard), ql.Actual365Fixed())
    return ql.DefaultProbabilityTermStructureHandle(curve)


def upfront(today, maturity, coupon_bp, spread_bp, discount, recovery):
    """The clean upfront at a quoted spread."""
    hazard = standard_cds(today, maturity, spread_bp).impliedHazardRate(
        0.0, discount, ql.Actual365Fixed(), recovery, 1e-12, ql.CreditDefaultSwap.ISDA
    )
    trade = standard_cds(today, maturity, coupon_bp)
    trade.setPricingEngine(ql.IsdaCdsEngine(flat_hazard(today, hazard), recovery, discount))
    return trade.fairUpfront()


def bootstrap(today, quotes, discount, recovery=0.4, lag=1, accuracy=1e-12):
    """A hazard curve on TENORS from quote handles, solved. With no `lag`, it prices them at par."""
    helpers = [
        ql.SpreadCdsHelper(
            quote, ql.Period(tenor), lag, ql.WeekendsOnly(), ql.Quarterly, ql.Following,
            ql.DateGeneration.CDS2015, ql.Actual360(), recovery, discount, True, True, ql.Date(),
            ql.Actual360(True), True, ql.CreditDefaultSwap.ISDA,
        )
        for tenor, quote in zip(TENORS, quotes, strict=True)
    ]  # fmt: skip
    solver = ql.IterativeBootstrap(accuracy)
    curve = ql.PiecewiseFlatHazardRate(to_ql(today), helpers, ql.Actual365Fixed(), solver)
    curve.enableExtrapolation()
    curve.nodes()
    return curve


def one_bootstrap(run):
    """The benchmarks' unit of machine speed: eight tenors from new quotes."""
    quotes = [ql.makeQuoteHandle((spread + run * 1e-3) * 1e-4) for spread in SPREADS]
    return bootstrap(TODAY, quotes, flat_discount(TODAY, 0.04))


class Converter:
    """Upfronts at quoted spreads, the quickest way found: one flat hazard quote, moved by secant.

    `impliedHazardRate` needs a new swap for each spread, and takes five times as long. A one-pillar
    bootstrap on a reused helper takes twice as long.
    """

    def __init__(self, rate, recovery):
        self.hazard, self.loss = ql.SimpleQuote(0.0), 1 - recovery
        moving = 0, ql.NullCalendar()  # both curves follow the evaluation date
        credit = ql.FlatHazardRate(*moving, ql.QuoteHandle(self.hazard), ql.Actual365Fixed())
        self.engine = ql.IsdaCdsEngine(
            ql.DefaultProbabilityTermStructureHandle(credit),
            recovery,
            ql.YieldTermStructureHandle(ql.FlatForward(*moving, rate, ql.Actual365Fixed())),
        )

    def trade(self, day, schedule, coupon_bp):
        trade = cds_on(day, schedule, coupon_bp)
        trade.setPricingEngine(self.engine)
        return trade

    def upfront(self, trade, spread_bp):
        spread = spread_bp * 1e-4
        hazard, last, last_gap = spread / self.loss * 365 / 360, 0.0, -spread
        while True:
            self.hazard.setValue(hazard)
            gap = trade.fairSpread() - spread
            if abs(gap) < 1e-11:
                return trade.fairUpfront()
            hazard, last, last_gap = hazard - gap * (hazard - last) / (gap - last_gap), hazard, gap

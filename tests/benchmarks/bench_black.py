"""Black prices and vols in bulk, beside loops over QuantLib's formulas; and an index run's vols."""

import math
from datetime import date

import numpy as np
import QuantLib as ql

from tests import quantlib_peer as peer
from tests.benchmarks.harness import Race, agreed, best_times, in_bootstraps
from xlcds import udfs

COUNT, RUN_VOLS = 10_000, 600
EXPIRY, MATURITY = date(2024, 11, 14), date(2029, 6, 20)
HAZARD, RECOVERY = 0.02, 0.4
CREDIT = [["time", "hazard"], [5, HAZARD]]
ROOT_TIME = math.sqrt((EXPIRY - peer.TODAY).days / 365)
KEPT, PEER_KEPT = "the contract", "the swap and its engine"


def run():
    yield from single_name()
    yield from index()


def _rate(run):
    return 0.04 + run * 1e-9


def _forward_swap():
    """A function from a rate to QuantLib's forward spread and annuity."""
    today, start = peer.to_ql(peer.TODAY), peer.to_ql(EXPIRY) + 1
    ql.Settings.instance().evaluationDate = today
    schedule = ql.Schedule(
        start, peer.to_ql(MATURITY), ql.Period(3, ql.Months), ql.WeekendsOnly(),
        ql.Following, ql.Unadjusted, ql.DateGeneration.Backward, False,
    )  # fmt: skip
    swap = ql.CreditDefaultSwap(
        ql.Protection.Seller, 1.0, 1.0, schedule, ql.Following, ql.Actual360(), True, True,
        start, ql.FaceValueClaim(), ql.Actual360(True), False,
    )  # fmt: skip
    rate = ql.SimpleQuote(0.0)
    discount = ql.FlatForward(today, ql.QuoteHandle(rate), ql.Actual365Fixed())
    credit = peer.flat_hazard(peer.TODAY, HAZARD)
    swap.setPricingEngine(ql.IsdaCdsEngine(credit, RECOVERY, ql.YieldTermStructureHandle(discount)))

    def forward_and_annuity(level):
        rate.setValue(level)
        return swap.fairSpread(), swap.couponLegNPV()

    return forward_and_annuity


def single_name():
    random, forward_at = np.random.default_rng(1), _forward_swap()
    strikes = random.uniform(80, 200, (COUNT, 1)).tolist()
    vols = random.uniform(0.3, 0.9, (COUNT, 1)).tolist()

    def call(function, cells, run):
        trade = (peer.TODAY, EXPIRY, MATURITY, strikes, "payer")
        return function(*trade, CREDIT, _rate(run), RECOVERY, cells)

    def our_prices(run):
        return call(udfs.BLACK_CDS_OPTION, vols, run)

    def their_prices(run):
        forward, annuity = forward_at(_rate(run))
        black, payer, root = ql.blackFormula, ql.Option.Call, ROOT_TIME
        return [
            [black(payer, strike * 1e-4, forward, vol * root, annuity)]
            for (strike,), (vol,) in zip(strikes, vols, strict=True)
        ]

    prices = our_prices(0)

    def our_vols(run):
        return call(udfs.BLACK_CDS_IMPLIED_VOL, prices, run)

    def their_vols(run):
        forward, annuity = forward_at(_rate(run))
        solve, payer, root = ql.blackFormulaImpliedStdDev, ql.Option.Call, ROOT_TIME
        guess = ql.nullDouble()  # its own approximation
        return [
            [solve(payer, strike * 1e-4, forward, price, annuity, 0.0, guess, 1e-12) / root]
            for (strike,), (price,) in zip(strikes, prices, strict=True)
        ]

    gap = agreed(1e4 * np.array(prices), 1e4 * np.array(their_prices(0)), 1e-6, "bp")
    race = Race("10,000 Black prices", *best_times(our_prices, their_prices), gap, KEPT, PEER_KEPT)
    yield race
    yield race.at_least(2)

    gap = agreed(100 * np.array(our_vols(0)), 100 * np.array(their_vols(0)), 1e-5, "vol points")
    race = Race(
        "10,000 Black implied vols", *best_times(our_vols, their_vols), gap, KEPT, PEER_KEPT
    )
    yield race
    yield race.at_least(2)


def index():
    levels, vol = np.linspace(102, 108, RUN_VOLS)[:, None].tolist(), 0.45

    def call(function, cells, run):
        trade = (peer.TODAY, EXPIRY, MATURITY, 500, levels, "payer", 107.25)
        return function(*trade, _rate(run), 0.3, cells, "quote=price")

    prices = call(udfs.CDS_INDEX_OPTION, vol, 0)

    def vols(run):
        return call(udfs.CDS_INDEX_IMPLIED_VOL, prices, run)

    error = f"{100 * np.abs(np.array(vols(0)) - vol).max():.1g} vol points, round trip"
    yield from in_bootstraps(f"{RUN_VOLS} index implied vols", vols, 33, error)

"""Quote conversions and a credit curve, beside QuantLib with its objects reused."""

from datetime import date, timedelta
from itertools import count

import numpy as np
import QuantLib as ql

from tests import quantlib_peer as peer
from tests.benchmarks.harness import Race, Target, agreed, best_times
from xlcds import udfs

ROWS = 10_000
RATE, RECOVERY, COUPON = 0.04, 0.4, 100.0
SERIAL = 45427.0  # of peer.TODAY
TODAY = peer.to_ql(peer.TODAY)
SPOT = date(2029, 6, 20)
CENTURY = 36_500  # days; by the time a date comes again, the caches have dropped it
BP = 1e4


def run():
    for race, ratio in ((one_conversion(), 2), (on_new_dates(), 2), (many_conversions(), 60)):
        yield race
        yield race.at_least(ratio)
    yield from curve()


def _converter():
    ql.Settings.instance().evaluationDate = TODAY
    return peer.Converter(RATE, RECOVERY)


def _gap(ours, theirs):
    return agreed(BP * np.array(ours), BP * np.array(theirs), 0.01, "bp")


def one_conversion():
    converter = _converter()
    trade = converter.trade(TODAY, peer.standard_schedule(peer.TODAY, SPOT), COUPON)

    def ours(run):
        return udfs.CDS_UPFRONT(SERIAL, "5Y", COUPON, 160 + run * 1e-4, RATE, RECOVERY)

    def theirs(run):
        return converter.upfront(trade, 160 + run * 1e-4)

    times, gap = best_times(ours, theirs), _gap(ours(0), theirs(0))
    return Race("One quote conversion", *times, gap, "the contract", "the swap and its engine")


def on_new_dates():
    converter = _converter()
    settings, schedules = ql.Settings.instance(), {}

    def ours(days):
        return udfs.CDS_UPFRONT(SERIAL + days, "5Y", COUPON, 160 + days * 1e-3, RATE, RECOVERY)

    def theirs(days):
        today = peer.TODAY + timedelta(days)
        day = settings.evaluationDate = TODAY + days
        # Coupon dates change only in the days after a 20th.
        key = days if today.month % 3 == 0 and 19 <= today.day <= 22 else _quarter(today)
        if key not in schedules:
            end = ql.cdsMaturity(day, ql.Period(5, ql.Years), ql.DateGeneration.CDS2015)
            schedules[key] = peer.standard_schedule(today, end.to_date())
        return converter.upfront(converter.trade(day, schedules[key], COUPON), 160 + days * 1e-3)

    def a_quarter_of(work):
        """So many days that each repeat pays for its share of new coupon dates."""
        days = count()
        return lambda _: [work(next(days) % CENTURY) for _ in range(91)]

    gap = _gap(*([work(days) for days in range(0, 700, 7)] for work in (ours, theirs)))
    times = (each / 91 for each in best_times(a_quarter_of(ours), a_quarter_of(theirs)))
    kept = "the quarter's coupon dates"
    return Race("One conversion, on a new date", *times, gap, kept, f"{kept}, the engine")


def _quarter(day):
    return "quarter", (12 * day.year + day.month - (day.day < 20)) // 3


def many_conversions():
    converter, random = _converter(), np.random.default_rng(1)
    ends = {tenor: udfs.CDS_MATURITY(SERIAL, tenor) for tenor in peer.TENORS}
    trades = {
        tenor: converter.trade(TODAY, peer.standard_schedule(peer.TODAY, end), COUPON)
        for tenor, end in ends.items()
    }
    tenors = random.choice(peer.TENORS, (ROWS, 1)).tolist()
    columns = [random.uniform(20, 900, (ROWS, 1)).tolist() for _ in range(7)]

    def ours(run):
        return udfs.CDS_UPFRONT(SERIAL, tenors, COUPON, columns[run % 7], RATE, RECOVERY)

    def theirs(run):
        rows = zip(tenors, columns[run % 7], strict=True)
        return [[converter.upfront(trades[tenor], spread)] for (tenor,), (spread,) in rows]

    times, gap = best_times(ours, theirs, seconds=6.0), _gap(ours(0), theirs(0))
    case = "10,000 quote conversions, 8 tenors"
    return Race(case, *times, gap, "the contracts", "the swaps and their engine")


def curve():
    quotes = [ql.SimpleQuote(spread / BP) for spread in peer.SPREADS]
    handles = list(map(ql.QuoteHandle, quotes))
    fitted = peer.bootstrap(peer.TODAY, handles, peer.flat_discount(peer.TODAY, RATE), lag=0)
    ends = [peer.to_ql(udfs.CDS_MATURITY(SERIAL, tenor)) for tenor in peer.TENORS]

    def spreads(run):
        """Another name's each time, as QuantLib starts its search from the last curve."""
        return [spread * (0.5 + run * 0.618034 % 1) for spread in peer.SPREADS]

    def ours(run):
        rows = [list(row) for row in zip(peer.TENORS, spreads(run), strict=True)]
        return [row[2] for row in udfs.CDS_CURVE(SERIAL, rows, RATE, RECOVERY)[1:]]

    def theirs(run):
        for quote, spread in zip(quotes, spreads(run), strict=True):
            quote.setValue(spread / BP)
        return list(map(fitted.survivalProbability, ends))

    gap = agreed(ours(1), theirs(1), 1e-5, "in survival")
    *times, anew = best_times(ours, theirs, peer.one_bootstrap)
    case = "Credit curve from 8 quotes"
    yield Race(case, *times, gap, "the contracts", "the helpers and the curve")
    yield Target(case, anew / times[0], 5, "times QuantLib with new helpers", higher=True)

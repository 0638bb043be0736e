"""CIR++: the Bermudan recursion, its growth with dates, and calibration."""

from tests import quantlib_peer
from tests.benchmarks.harness import (
    Target,
    Timing,
    best_time,
    best_times,
    bp,
    fit_error,
    in_bootstraps,
)
from xlcds import udfs

TODAY = quantlib_peer.TODAY
CURVE = [["time", "hazard"], [1, 0.015], [3, 0.025], [10, 0.035]]


def model(run):
    return udfs.CIRPP_MODEL(0.44178, 0.0348468, 0.23264 + run * 1e-7, 0.06)


def bermudan(dates, options=""):
    """Table 9's contract, or a longer one: quarterly dates, then a last year of protection."""
    terms = ("years", dates / 4, dates / 4 + 1, 300, "payer", "model", 0.02, 0.4)
    return lambda run: udfs.BERMUDAN_CDS_OPTION(*terms, model(run), f"exercise=quarterly;{options}")


def calibration(run):
    quotes = [["expiry", "maturity", "vol"]] + [
        [expiry, maturity, vol + tilt + run * 1e-6]
        for expiry, vol in [("3M", 0.44), ("6M", 0.42), ("1Y", 0.39), ("18M", 0.36), ("2Y", 0.34)]
        for maturity, tilt in [("5Y", 0.0), ("7Y", -0.08)]
    ]
    return udfs.CIRPP_CALIBRATE(TODAY, quotes, CURVE, 0.03, 0.4)


def run():
    twenty, eighty, paper = bermudan(20), bermudan(80), bermudan(20, "method=paper; points=3000")
    error = bp(twenty(0) - paper(0)) + " from the paper's method on 3,000 points"
    yield from in_bootstraps("CIR++ Bermudan, 20 dates", twenty, 5, error)
    short, long = best_times(twenty, eighty)
    yield Target("CIR++ Bermudan, 80 dates", long / short, 5, "times 20 dates")
    fit = Timing("CIR++ fitted to 10 options", best_time(calibration), fit_error(calibration(0)))
    yield from (fit, fit.within(0.2))

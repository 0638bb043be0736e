"""CIR++: the Bermudan recursion beside the paper's grid, its growth with dates, and calibration."""

from tests import quantlib_peer
from tests.benchmarks.harness import Result, best_time, within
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
    twenty, eighty = best_time(bermudan(20)), best_time(bermudan(80))
    paper = best_time(bermudan(20, "method=paper; points=1000"))
    bootstraps = 5 * best_time(quantlib_peer.one_bootstrap)
    case = "CIR++ Bermudan, 20 dates"
    yield within(case, twenty, "method=paper, 1,000 points", paper, 0.005)
    yield Result(case, twenty, "5 QuantLib bootstraps", bootstraps, "1x", twenty <= bootstraps)
    linear = 4 * twenty
    yield Result(
        "CIR++ Bermudan, 80 dates",
        eighty,
        "4 x 20 dates",
        linear,
        "within 25%",
        eighty <= 1.25 * linear,
    )
    fit = best_time(calibration)
    yield within("CIR++ calibration, 10 options", fit, "5 QuantLib bootstraps", bootstraps, 0.2)

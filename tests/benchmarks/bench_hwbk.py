"""The two-factor tree."""

from functools import partial

import numpy as np

from tests.benchmarks.harness import (
    Timing,
    best_time,
    bp,
    fit_error,
    in_bootstraps,
)
from tests.quantlib_peer import TODAY
from xlcds import udfs

MODEL = udfs.HWBK_MODEL(0.012, 0.009, 0.1, 0.5, 0.5)
CASES = {
    "Tree: a European, rho 0.5": (1, 285, ""),
    "Tree: a Bermudan, 12 dates": (3, 285, "exercise=quarterly"),
    "Tree: a strip of 50 strikes": (1, list(range(200, 400, 4)), ""),
}


def price(exercise, strikes, options, run):
    market = 290 + run * 1e-3, 0.04, 0.5
    return udfs.CSO_TREE_PRICE("years", exercise, 6, strikes, "payer", *market, MODEL, options)


def calibration(run):
    """A rising term structure, which the tree cannot match: so both starts are searched."""
    vols = {"1M": 0.52, "3M": 0.56, "6M": 0.6, "1Y": 0.62 + run * 1e-6}
    quotes = [["expiry", "maturity", "vol"], *([at, "5Y", vol] for at, vol in vols.items())]
    curve = [["time", "hazard"], [1, 0.012], [3, 0.024], [10, 0.04]]
    return udfs.HWBK_CALIBRATE(
        TODAY, quotes, curve, 0.04, 0.4, udfs.HWBK_MODEL(0.03, 0.009, 0.1, 0.5, 0.3)
    )


def run():
    for case, (exercise, strikes, options) in CASES.items():
        work = partial(price, exercise, strikes, options)
        finer = price(exercise, strikes, f"steps=96; {options}", 0)
        row = Timing(
            case, best_time(work), bp(np.subtract(work(0), finer)) + " from 96 steps a year"
        )
        yield from (row, row.within(0.1))
    case = "Tree fitted to 4 options that it cannot match, rho 0.3"
    yield from in_bootstraps(case, calibration, 4000, fit_error(calibration(0)))

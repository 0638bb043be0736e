"""The Levy model: the paper's Table 6, a calibration and an exotic."""

import tracemalloc
from functools import partial

import numpy as np

from tests import quantlib_peer as peer
from tests.benchmarks.harness import (
    Target,
    Timing,
    best_time,
    bp,
    fit_error,
    in_bootstraps,
)
from xlcds import udfs


def _model(run):
    """New parameters each run, so that no table is reused."""
    return udfs.LEVY_MODEL("gamma", [1.2028 + 1e-6 * run, 5.972])


def _table_6(run, options=""):
    return [
        udfs.BERMUDAN_CDS_OPTION(
            "years", [(at + 1) / dates for at in range(dates)], 5, list(range(44, 58, 2)), "payer",
            "model", 0.03, 0.4, _model(run), f"payoff=continuous; underlying=rolling; {options}",
        )
        for dates in (1, 2, 4, 12)
    ]  # fmt: skip


def _exotic(run):
    terms = "years", 1, 5, "lookback", _model(run), 0.03, 0.4
    return udfs.LEVY_EXOTIC(*terms, "paths=100000")


def _fit(process, run):
    quotes = [[t, s + run * 1e-3] for t, s in zip(peer.TENORS, peer.SPREADS, strict=True)]
    return udfs.LEVY_CALIBRATE(peer.TODAY, quotes, 0.04, 0.4, process)


def run():
    error = bp(np.subtract(_table_6(0), _table_6(0, "points=2000"))) + " from 2,000 points"
    yield from in_bootstraps("Levy: the 28 prices of Table 6", _table_6, 100, error)
    for process in ("gamma", "ig", "cmy"):
        fit = partial(_fit, process)
        row = Timing(f"Levy: {process} fitted to 8 quotes", best_time(fit), fit_error(fit(0)))
        yield from (row, row.within(0.3))
    tracemalloc.start()
    error = bp(dict(_exotic(0))["Standard error"]) + ", standard error"
    arrays = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    row = Timing("Levy: a lookback on 100,000 daily paths", best_time(_exotic), error)
    yield from (row, row.within(3), Target(row.case, arrays / 1e6, 300, "MB of arrays"))

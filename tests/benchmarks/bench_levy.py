"""The Levy model: the paper's Table 6, a calibration and an exotic."""

import tracemalloc

from tests import quantlib_peer as peer
from tests.benchmarks.harness import Result, best_time, faster_by, within
from xlcds import udfs


def _model(run):
    """New parameters each run, so that no table is reused."""
    return udfs.LEVY_MODEL("gamma", [1.2028 + 1e-6 * run, 5.972])


def _table_6(run, options=""):
    for dates in (1, 2, 4, 12):
        udfs.BERMUDAN_CDS_OPTION(
            "years", [(at + 1) / dates for at in range(dates)], 5, list(range(44, 58, 2)), "payer",
            "model", 0.03, 0.4, _model(run), f"payoff=continuous; underlying=rolling; {options}",
        )  # fmt: skip


def _exotic(run, paths=100_000):
    udfs.LEVY_EXOTIC("years", 1, 5, "lookback", _model(run), 0.03, 0.4, f"paths={paths}")


def run():
    hundred = ("100 QuantLib bootstraps", 100 * best_time(peer.one_bootstrap))
    table = best_time(_table_6)
    simulated = best_time(lambda run: _table_6(run, "method=lsm"))
    yield within(
        "Levy: the 28 prices of Table 6", table, "method=lsm, 20,000 paths", simulated, 0.1
    )
    yield faster_by("Levy: the 28 prices of Table 6", table, *hundred, 1)
    for process in ("gamma", "ig", "cmy"):

        def fit(run, process=process):
            quotes = [[t, s + run * 1e-3] for t, s in zip(peer.TENORS, peer.SPREADS, strict=True)]
            udfs.LEVY_CALIBRATE(peer.TODAY, quotes, 0.04, 0.4, process)

        yield within(f"Levy: {process} fitted to 8 quotes", best_time(fit), *hundred, 0.3)
    seconds = best_time(_exotic)
    tracemalloc.start()
    _exotic(0)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    case = f"Levy: a lookback on 100,000 daily paths ({megabytes:.0f} MB of arrays)"
    yield Result(case, seconds, *hundred, "3 s, 300 MB", seconds <= 3 and megabytes <= 300)

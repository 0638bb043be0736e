"""First calls with no compiled kernel on disk, as when the install was told not to compile."""

import json
import os
import subprocess
import sys
import tempfile
import time

from tests import quantlib_peer as peer
from tests.benchmarks.harness import Result


def _cpu_time(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def _first_calls():
    """Each call's CPU time, and that of 4,000 bootstraps as timed just before and after it."""
    from xlcds import udfs

    quotes = [list(row) for row in zip(peer.TENORS, peer.SPREADS, strict=True)]
    options = [["expiry", "maturity", "vol"], ["6M", "5Y", 0.6]]

    def curve():
        return udfs.CDS_CURVE(peer.TODAY, quotes, 0.04, 0.4)

    def bootstraps():
        return 10 * _cpu_time(lambda: [peer.one_bootstrap(run) for run in range(400)])

    calls = {
        "The first `CDS_CURVE`, compiling": curve,
        "Then the first `LEVY_CALIBRATE`": lambda: udfs.LEVY_CALIBRATE(
            peer.TODAY, quotes, 0.04, 0.4, "gamma"
        ),
        "Then the first `HWBK_CALIBRATE`": lambda: udfs.HWBK_CALIBRATE(
            peer.TODAY, options, curve(), 0.04, 0.4
        ),
    }
    for case, call in calls.items():
        before, ours, after = bootstraps(), _cpu_time(call), bootstraps()
        yield case, ours, (before + after) / 2


def run():
    with tempfile.TemporaryDirectory() as empty:
        command = [sys.executable, "-m", __name__]
        printed = subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": empty})
    for case, ours, budget in json.loads(printed):
        yield Result(case, ours, "4,000 QuantLib bootstraps", budget, "1x", ours <= budget)


if __name__ == "__main__":
    print(json.dumps(list(_first_calls())))

"""First calls in a new process, also with nothing compiled, as straight after `pip install`."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests import quantlib_peer as peer
from tests.benchmarks.harness import (
    Target,
    Timing,
    in_new_process,
)

FIRST_PRICE = "from xlcds import udfs; udfs.CDS_UPFRONT('2024-05-15', '5Y', 100, 160, 0.04, 0.4)"


def _cpu_time(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def _first_calls():
    """Each call's CPU time, and that of 4,000 bootstraps as timed just before and after it."""
    from xlcds import udfs, warm_up

    warm_up.compile_from_now()
    quotes = [list(row) for row in zip(peer.TENORS, peer.SPREADS, strict=True)]
    options = [["expiry", "maturity", "vol"], ["6M", "5Y", 0.6]]

    def curve():
        return udfs.CDS_CURVE(peer.TODAY, quotes, 0.04, 0.4)

    def bootstraps():
        return 10 * _cpu_time(lambda: [peer.one_bootstrap(run) for run in range(400)])

    calls = {
        "Compiling the bootstrap, once after an install": curve,
        "Then the first `LEVY_CALIBRATE`, compiling": lambda: udfs.LEVY_CALIBRATE(
            peer.TODAY, quotes, 0.04, 0.4, "gamma"
        ),
        "Then the first `HWBK_CALIBRATE`, compiling": lambda: udfs.HWBK_CALIBRATE(
            peer.TODAY, options, curve(), 0.04, 0.4
        ),
    }
    for case, call in calls.items():
        before, ours, after = bootstraps(), _cpu_time(call), bootstraps()
        yield case, ours, (before + after) / 2


def run():
    with tempfile.TemporaryDirectory() as empty:
        fresh = os.environ | {"NUMBA_CACHE_DIR": empty}
        if sys.platform != "win32":
            seconds, peak = min(in_new_process("-c", FIRST_PRICE, env=fresh) for _ in range(3))
            assert not list(Path(empty).rglob("*.nbi")), "the repeats had compiled kernels"
            first = Timing(
                "From starting Python to a first price, nothing compiled", seconds, peak=peak
            )
            yield from (first, first.within(3))
        printed = subprocess.check_output([sys.executable, "-m", __name__], env=fresh)
    for case, ours, budget in json.loads(printed):
        yield from (Timing(case, ours), Target(case, 4000 * ours / budget, 4000, "bootstraps"))


if __name__ == "__main__":
    print(json.dumps(list(_first_calls())))

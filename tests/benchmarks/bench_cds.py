import subprocess
import sys
from datetime import date

import numpy as np

from tests import quantlib_peer as peer
from tests.benchmarks.harness import best_time, best_times, faster_by, within
from xlcds import udfs

FIRST_PRICE = "from xlcds import udfs; udfs.CDS_UPFRONT('2024-05-15', '5Y', 100, 160, 0.04, 0.4)"


def run():
    today, maturity, serial = peer.TODAY, date(2029, 6, 20), 45427.0
    discount = peer.flat_discount(today, 0.04)
    ours, one = best_times(
        lambda n: udfs.CDS_UPFRONT(serial, "5Y", 100.0, 160 + n * 1e-3, 0.04, 0.4),
        lambda n: peer.upfront(today, maturity, 100, 160 + n * 1e-3, discount, 0.4),
    )
    yield faster_by("One `CDS_UPFRONT`", ours, "QuantLib conversion", one, 2)

    spreads = np.linspace(20, 900, 10_000)[:, None]
    tenors = [[peer.TENORS[row % 8]] for row in range(len(spreads))]
    days = {tenor: udfs.CDS_MATURITY(today, tenor) for tenor in peer.TENORS}
    sample = [(days[tenors[row][0]], spreads[row, 0]) for row in range(0, 10_000, 25)]
    ours, theirs = best_times(
        lambda n: udfs.CDS_UPFRONT(serial, tenors, 100.0, (spreads + n).tolist(), 0.04, 0.4),
        lambda n: [peer.upfront(today, day, 100, s + n, discount, 0.4) for day, s in sample],
    )
    yield faster_by(
        "10,000 rows of `CDS_UPFRONT`, 8 tenors", ours, "QuantLib, scaled from 400", 25 * theirs, 30
    )

    def curve(n):
        quotes = [
            [tenor, spread + n * 1e-3]
            for tenor, spread in zip(peer.TENORS, peer.SPREADS, strict=True)
        ]
        udfs.CDS_CURVE(serial, quotes, 0.04, 0.4)

    ours, theirs = best_times(curve, peer.one_bootstrap)
    yield faster_by("Eight-tenor `CDS_CURVE`", ours, "QuantLib bootstrap", theirs, 5)

    def started(code):
        return best_time(lambda n: subprocess.run([sys.executable, "-c", code], check=True))

    yield within(
        "First price from starting Python",
        started(FIRST_PRICE),
        "importing QuantLib",
        started("import QuantLib"),
        2,
    )

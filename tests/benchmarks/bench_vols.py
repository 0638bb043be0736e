"""Vol surfaces."""

from functools import partial

from tests import quantlib_peer as peer
from tests.benchmarks.bench_runs import EXPIRIES, STRIKES, long_run
from tests.benchmarks.harness import (
    in_bootstraps,
)
from tests.support import column
from xlcds import udfs


def dealers_run(number):
    """Two hundred quotes, at the dealer's own reference and vol."""
    ref, vol = 54 + number / 4, 0.44 + number / 200
    lines = [f"From: DEALER {'ABCDE'[number]}", f"IG42 5Y ref {ref} cents"]
    for expiry in EXPIRIES:
        lines += [f"Expiry {expiry}", "Strike Payer Receiver Vol"]
        terms = (peer.TODAY, expiry, "2029-06-20", 100, STRIKES)
        sides = [
            udfs.CDS_INDEX_OPTION(*terms, side, ref, 0.04, 0.4, vol)
            for side in ("payer", "receiver")
        ]
        for strike, *mids in zip(STRIKES, *sides, strict=True):
            prices = (f"{max(1e4 * mid - 1, 0):.2f}/{1e4 * mid + 1:.2f}" for (mid,) in mids)
            lines.append(f"{strike} {' '.join(prices)} {100 * vol:.1f}")
    return lines


def surface(lines, run):
    return udfs.CDS_VOL_SURFACE(peer.TODAY, lines, 0.04 + run * 1e-9)


def run():
    lines = [line for number in range(5) for line in dealers_run(number)]
    table = surface(lines, 0)
    assert set(column(table, "Flag")) == {""}
    miss = max(abs(vol - 0.45) for vol in column(table, "Vol"))
    assert miss < 0.002
    case, error = "`CDS_VOL_SURFACE`, 1,000 quotes", f"{100 * miss:.1g} vol points"
    yield from in_bootstraps(f"{case} from five dealers", partial(surface, lines), 300, error)
    yield from in_bootstraps(f"{case} with no headings", partial(surface, long_run()), 300)

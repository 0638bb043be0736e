"""The broker check."""

from tests import quantlib_peer as peer
from tests.benchmarks.harness import (
    Target,
    Timing,
    best_times,
)
from xlcds import udfs
from xlcds.errors import InputError

EXPIRIES = ("2024-06-19", "2024-07-17", "2024-08-21", "2024-09-18", "2024-10-16")
SERIES = {38: "2027-06-20", 39: "2027-12-20", 40: "2028-06-20", 41: "2028-12-20", 42: "2029-06-20"}
STRIKES = list(range(42, 82, 2))


def long_run():
    """A thousand quotes in 25 blocks, with no heading and no mark between bid and ask."""
    lines = []
    for series, maturity in SERIES.items():
        lines.append(f"IG{series} 5Y ref 54")
        for expiry in EXPIRIES:
            lines.append(f"Expiry {expiry}")
            terms = (peer.TODAY, expiry, maturity, 100, STRIKES)
            sides = [
                udfs.CDS_INDEX_OPTION(*terms, side, 54, 0.04, 0.4, 0.45)
                for side in ("payer", "receiver")
            ]
            for strike, *mids in zip(STRIKES, *sides, strict=True):
                prices = (f"{max(1e4 * mid - 1, 0):.2f} {1e4 * mid + 1:.2f}" for (mid,) in mids)
                lines.append(f"{strike} {' '.join(prices)} 45.0 +0.2")
    return lines


def check(lines, run):
    return udfs.CDS_QUOTE_CHECK(peer.TODAY, lines, 0.04 + run * 1e-9)


def endless(length):
    try:
        udfs.CDS_PARSE_RUN("1.5/2.5 x " * (length // 10))
    except InputError:
        return


def run():
    lines = long_run()
    assert [row[-1] for row in check(lines, 0)[1:]] == [""] * 1000
    ours, unit, longer = best_times(
        lambda n: check(lines, n), peer.one_bootstrap, lambda n: check(lines * 10, n), seconds=10
    )
    case = "`CDS_QUOTE_CHECK`, 1,000 quotes with no headings"
    yield Timing(case, ours, "no false flag")
    yield Target(case, ours / unit, 200, "bootstraps")
    yield Target("Ten times that run", longer / ours, 13, "times as long")
    short, long = best_times(lambda n: endless(10**6), lambda n: endless(10**7))
    yield Target("One line of 10 MB, beside one of 1 MB", long / short, 13, "times as long")

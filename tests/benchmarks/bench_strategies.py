"""A four-leg strategy on two expiries, and its slide. Each repeat has a new level and new rates."""

from tests import quantlib_peer as peer
from tests.benchmarks.harness import (
    in_bootstraps,
)
from xlcds import udfs

SHIFTS, HORIZONS = [-0.1, -0.05, 0, 0.05, 0.1], [0, "1W", "1M"]
LEVELS = [30 + 2.5 * step for step in range(21)]
MOST = 150


def legs(run):
    return [
        ["side", "type", "notional", "expiry", "strike"],
        ["buy", "payer", 1e8 + run, "2M", 55],
        ["sell", "payer", 2e8, "2M", 70],
        ["buy", "receiver", 1e8, "4M", 50],
        ["sell", "payer", 5e7, "4M", 90],
    ]


def vols(run):
    return [["name", "expiry", "strike", "vol", "ref"]] + [
        ["IG42", expiry, strike, 0.15 + strike / 200 + run * 1e-7, 55]
        for expiry in ("1M", "3M", "6M")
        for strike in range(45, 100, 5)
    ]


def market(run):
    return peer.TODAY, "IG42", legs(run), 55 + run * 1e-6, 0.04 + run * 1e-9


def slide(run, vol=0.45, options=None):
    cells = udfs.CDS_STRATEGY_SLIDE(*market(run), vol, LEVELS, SHIFTS, HORIZONS, options)
    assert (len(cells), len(cells[0])) == (22, 16)


def run():
    cases = {
        "`CDS_STRATEGY_SLIDE`, four legs, 21 x 5 x 3 cells": slide,
        "The same, hedged, by moneyness on a new surface": lambda n: slide(
            n, vols(n), "hedged=true; sticky=moneyness"
        ),
        "`CDS_STRATEGY`, those legs": lambda n: udfs.CDS_STRATEGY(*market(n), 0.45),
    }
    for case, work in cases.items():
        yield from in_bootstraps(case, work, MOST, seconds=2)

from datetime import date

import numpy as np
import QuantLib as ql

from tests import quantlib_peer as peer
from tests.benchmarks.harness import (
    Race,
    agreed,
    best_times,
)
from xlcds import udfs

NAMES, MATURITY, SERIAL, RATE = 125, date(2029, 6, 20), 45427.0, 0.04
chance = np.random.default_rng(0)
SPREADS = np.outer(chance.lognormal(-0.5, 0.6, NAMES), peer.SPREADS)
RECOVERIES = chance.choice([0.25, 0.35, 0.4], NAMES).tolist()


def cells(run):
    """Every spread moves on every run, by up to 0.1%."""
    moved = SPREADS * np.random.default_rng(run).uniform(0.999, 1.001, SPREADS.shape)
    rows = enumerate(zip(RECOVERIES, moved.tolist(), strict=True))
    return [
        ["name", "recovery", *peer.TENORS],
        *([f"Name {number}", recovery, *spreads] for number, (recovery, spreads) in rows),
    ]


class QuantLibIndex:
    """Its quickest way: the curves and swaps are built once, and solve from their last hazards."""

    def __init__(self):
        discount, self.names = peer.flat_discount(peer.TODAY, RATE), []
        for recovery, spreads in zip(RECOVERIES, SPREADS, strict=True):
            quotes = [ql.SimpleQuote(1e-4 * spread) for spread in spreads]
            curve = peer.bootstrap(peer.TODAY, map(ql.QuoteHandle, quotes), discount, recovery, 0)
            swap = peer.standard_cds(peer.TODAY, MATURITY, 100)
            handle = ql.DefaultProbabilityTermStructureHandle(curve)
            swap.setPricingEngine(ql.IsdaCdsEngine(handle, recovery, discount))
            self.names.append((quotes, swap))

    def price(self, table):
        upfront = 0.0
        for (quotes, swap), row in zip(self.names, table[1:], strict=True):
            for quote, spread in zip(quotes, row[2:], strict=True):
                quote.setValue(1e-4 * spread)
            upfront += swap.fairUpfront()
        return 100 * (1 - upfront / NAMES)


def price(table):
    return udfs.CDS_INDEX_INTRINSIC(SERIAL, MATURITY, 100.0, table, RATE, 0.4)[0][1]


def run():
    index, tables = QuantLibIndex(), [cells(run) for run in range(499)]
    gap = agreed(price(tables[0]), index.price(tables[0]), 1e-4, "per 100")
    ours, theirs = best_times(
        lambda n: price(tables[n % len(tables)]), lambda n: index.price(tables[n % len(tables)])
    )
    case = "`CDS_INDEX_INTRINSIC`, a wide table of 125 names by 8 tenors"
    race = Race(case, ours, theirs, gap, "schedules, rates", "curves, swaps, rates, last hazards")
    yield from (race, race.at_least(30))

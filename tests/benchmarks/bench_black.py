"""Black prices and vols in bulk, and the vols of an index run."""

from datetime import date

import numpy as np

from tests import quantlib_peer as peer
from tests.benchmarks.harness import best_time, faster_by, within
from tests.models.quantlib_black import quantlib_option
from xlcds import udfs

COUNT, PEER_COUNT, RUN_VOLS = 10_000, 200, 600
EXPIRY, MATURITY = date(2024, 11, 14), date(2029, 6, 20)
CREDIT = [["time", "hazard"], [5, 0.02]]
PEER = f"QuantLib, new objects (scaled from {PEER_COUNT})"


def _cells(numbers):
    return numbers.reshape(-1, 1).tolist()


def run():
    strikes, vols = np.linspace(80, 200, COUNT), np.linspace(0.3, 0.9, COUNT)
    strike_cells, vol_cells = _cells(strikes), _cells(vols)

    def call(function, numbers, attempt):
        rate = 0.04 + attempt * 1e-9
        trade = (peer.TODAY, EXPIRY, MATURITY, strike_cells, "payer")
        return function(*trade, CREDIT, rate, 0.4, numbers)

    prices = call(udfs.BLACK_CDS_OPTION, vol_cells, 0)
    discount, credit = peer.flat_discount(peer.TODAY, 0.04), peer.flat_hazard(peer.TODAY, 0.02)
    rows = range(0, COUNT, COUNT // PEER_COUNT)

    def option(row, vol):
        return quantlib_option(EXPIRY, MATURITY, strikes[row], "payer", credit, discount, vol)

    def peer_prices(_):
        return [option(row, vols[row]).NPV() for row in rows]

    def peer_vols(_):
        return [
            option(row, 0.5).impliedVolatility(prices[row][0], discount, credit, 0.4, 1e-9)
            for row in rows
        ]

    for case, function, numbers, theirs in (
        ("10,000 Black prices", udfs.BLACK_CDS_OPTION, vol_cells, peer_prices),
        ("10,000 Black implied vols", udfs.BLACK_CDS_IMPLIED_VOL, prices, peer_vols),
    ):
        ours = best_time(lambda attempt, f=function, n=numbers: call(f, n, attempt))
        yield faster_by(case, ours, PEER, best_time(theirs) * COUNT / PEER_COUNT, 20)

    levels = _cells(np.linspace(102, 108, RUN_VOLS))

    def index(function, numbers, attempt):
        trade = (peer.TODAY, EXPIRY, MATURITY, 500, levels, "payer", 107.25)
        return function(*trade, 0.04 + attempt * 1e-9, 0.3, numbers, "quote=price")

    quotes = index(udfs.CDS_INDEX_OPTION, 0.45, 0)
    ours = best_time(lambda attempt: index(udfs.CDS_INDEX_IMPLIED_VOL, quotes, attempt))
    unit = best_time(peer.one_bootstrap)
    yield within(f"{RUN_VOLS} index implied vols", ours, "one QuantLib bootstrap", unit, 0.03)

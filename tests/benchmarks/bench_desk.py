"""Whole books, in cells and in files. Set XLCDS_BENCH_MILLION=1 for a million trades as well."""

import csv
import os
import random
import sys
import tempfile
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import QuantLib as ql

from tests import quantlib_peer as peer
from tests.benchmarks.harness import (
    Race,
    Target,
    Timing,
    agreed,
    best_time,
    best_times,
    in_bootstraps,
    in_new_process,
)
from xlcds import udfs

MATURITIES = [date(year, month, 20) for year in range(2025, 2034) for month in (6, 12)]
RATE, RECOVERY = 0.04, 0.4
BUMPS = [np.zeros(8), np.ones(8), *np.eye(8)]  # bp: none, parallel, and each of the eight tenors
MONTHS = ["Jun", "Jul", "Aug", "Sep", "Oct", "Dec"]
RATES = [["currency", "tenor", "rate"]] + [
    ["USD", tenor, 0.05 - at / 800] for at, tenor in enumerate([*peer.TENORS, "15Y", "30Y"])
]
_RATES_USED = count()


def book(names, trades_each, shift=0.0):
    draw = random.Random(1)
    trades = [["id", "name", "side", "notional", "coupon", "maturity"]]
    quotes = [["name", "recovery", *peer.TENORS]]
    for name in range(names):
        level = draw.uniform(0.4, 5)
        quotes.append([f"N{name}", RECOVERY, *(round(s * level + shift, 3) for s in peer.SPREADS)])
        for _ in range(trades_each):
            side, coupon = draw.choice(["buy", "sell"]), draw.choice([100.0, 500.0])
            size, maturity = 1e3 * draw.randint(500, 50_000), draw.choice(MATURITIES)
            trades.append([f"T{len(trades)}", f"N{name}", side, size, coupon, maturity])
    return trades, quotes


class QuantLibBook:
    """One curve on quotes that move, and one swap a maturity, serve every name and every bump.

    That is twice as fast as building curves anew. Its solver stops as soon as the gaps allow.
    """

    def __init__(self):
        ql.Settings.instance().evaluationDate = today = peer.to_ql(peer.TODAY)
        self.rate = ql.SimpleQuote(RATE)
        flat = ql.FlatForward(today, ql.QuoteHandle(self.rate), ql.Actual365Fixed())
        self.discount = ql.YieldTermStructureHandle(flat)
        self.quotes = [ql.SimpleQuote(spread * 1e-4) for spread in peer.SPREADS]
        handles = [ql.QuoteHandle(quote) for quote in self.quotes]
        curve = peer.bootstrap(peer.TODAY, handles, self.discount, RECOVERY, lag=0, accuracy=1e-8)
        credit = ql.DefaultProbabilityTermStructureHandle(curve)
        engine = ql.IsdaCdsEngine(credit, RECOVERY, self.discount)
        self.swaps = {end: peer.standard_cds(peer.TODAY, end, 100.0) for end in MATURITIES}
        for swap in self.swaps.values():
            swap.setPricingEngine(engine)
        self.settlement = swap.upfrontPayment().date()

    def marks(self, trades, quotes, rate):
        """A row a trade, of its value, its CS01 and its buckets. Trades are in order of name."""
        self.rate.setValue(rate)
        by_name, marks = {}, []
        for _, name, side, notional, coupon, end in trades[1:]:
            size = notional if side == "buy" else -notional
            by_name.setdefault(name, []).append((size, coupon / 100, self.swaps[end]))
        for name, _, *spreads in quotes[1:]:
            values = np.array([self._values(by_name[name], spreads + bump) for bump in BUMPS])
            values[1:] -= values[0]
            marks.append(values.T)
        return np.concatenate(marks) / self.discount.discount(self.settlement)

    def _values(self, trades, spreads):
        for quote, spread in zip(self.quotes, spreads.tolist(), strict=True):
            quote.setValue(spread * 1e-4)
        return [
            size * (swap.defaultLegNPV() + hundreds * swap.couponLegNPV())
            for size, hundreds, swap in trades
        ]


def marks(trades, quotes, rate):
    return udfs.CDS_BOOK(peer.TODAY, trades, quotes, rate, "risks=cs01")


def on_new_inputs(mark, days):
    """Work for the harness, on other quotes and on a rate that it has not had."""
    return lambda run: mark(*days[run % len(days)], new_rate())


def new_rate():
    return RATE + next(_RATES_USED) * 1e-7


def book_rows():
    days, theirs = [book(200, 10, shift / 10) for shift in range(7)], QuantLibBook()
    header, *rows = marks(*days[0], RATE)
    shown = slice(header.index("Value"), header.index("Currency"))
    a_bp = 1e-4 * np.array([[trade[3]] for trade in days[0][0][1:]])
    ours, checked = [row[shown] for row in rows] / a_bp, theirs.marks(*days[0], RATE) / a_bp
    # QuantLib's hazard steps one to three days after each pillar, and ours on it.
    values = agreed(ours[:, 0], checked[:, 0], 1.0, "bp")
    risks = agreed(ours[:, 1:], checked[:, 1:], 0.02, "bp")
    times = best_times(on_new_inputs(marks, days), on_new_inputs(theirs.marks, days), seconds=12)
    race = Race(
        "`CDS_BOOK`: 200 names by 10 trades, with CS01 in eight buckets",
        *times,
        f"{values}; CS01s {risks}",
        "schedules, names",
        "curve, swaps",
    )
    yield from (race, race.at_least(70))

    wide = [book(2000, 10, shift / 10) for shift in range(2)]
    small, large = best_times(on_new_inputs(marks, days), on_new_inputs(marks, wide))
    yield Timing("`CDS_BOOK`: 2,000 names by 10 trades, with CS01 in eight buckets", large)
    yield Target("Ten times the book", large / small, 13, "times the time")


def option_book(shift):
    """Two indices and six expiries, with a strike and a vol of its own for each option."""
    draw = random.Random(1)
    trades = [["id", "name", "side", "notional", "expiry", "strike", "vol"]]
    for number in range(1000):
        name, low, high = draw.choice([("IG41 5Y", 40, 90), ("HY41 5Y", 100, 109)])
        side = f"{draw.choice(['buy', 'sell'])} {draw.choice(['payer', 'receiver'])}"
        expiry, strike = f"{draw.choice(MONTHS)}24", round(draw.uniform(low, high), 1)
        trades.append([f"O{number}", name, side, 1e7, expiry, strike, draw.uniform(0.3, 0.7)])
    return trades, [["name", "5Y"], ["IG41", 54 + shift], ["HY41", 330 + shift]]


def option_book_rows():
    days = [option_book(shift / 100) for shift in range(7)]

    def mark(options, trades, quotes, rate):
        rows = udfs.CDS_BOOK(peer.TODAY, trades, quotes, rate, options)
        assert {row[1] for row in rows[1:]} == {"ok"}

    case = "`CDS_BOOK`: 1,000 index options, with all risks"
    yield from in_bootstraps(case, on_new_inputs(partial(mark, None), days), 200)
    seconds = best_time(on_new_inputs(partial(mark, "detail=true"), days))
    yield Timing(f"{case} and greeks", seconds)


def files_to_report(names, runs=1):
    """Of the command, from the start of its process to the end: the best of some runs."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "xlcds", "marks", "--date", peer.TODAY, "--out", Path(folder) / "out.xlsx"]
        tables = (*book(names, 50), RATES)
        for name, rows in zip(("trades", "quotes", "rates"), tables, strict=True):
            with (Path(folder) / name).open("w", newline="") as file:
                csv.writer(file).writerows(rows)
            command += [f"--{name}", file.name]
        seconds, peak = min(in_new_process(*command) for _ in range(runs))
    case = f"`xlcds marks`: {50 * names:,} trades on {names:,} names, files in to report out"
    return Timing(case, seconds, peak=peak)


def run():
    yield from book_rows()
    yield from option_book_rows()
    if sys.platform == "win32":  # it cannot tell the peak of memory
        return
    usual = files_to_report(2000, runs=3)  # the first may compile
    yield from (usual, usual.within(4.5), Target(usual.case, usual.peak / 1e9, 0.32, "GB"))
    if os.environ.get("XLCDS_BENCH_MILLION"):
        yield files_to_report(20_000)

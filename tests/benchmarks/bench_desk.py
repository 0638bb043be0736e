"""The desk's targets. Set XLCDS_BENCH_MILLION=1 to mark a million trades as well."""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path

import QuantLib as ql

from tests import quantlib_peer as peer
from tests.benchmarks.harness import Result, best_time, best_times, faster_by
from xlcds import udfs

MATURITIES = [date(year, month, 20) for year in range(2025, 2034) for month in (6, 12)]
MONTHS = ["Jun", "Jul", "Aug", "Sep", "Oct", "Dec"]
RATES = [["currency", "tenor", "rate"]] + [
    ["USD", tenor, 0.05 - at / 800] for at, tenor in enumerate([*peer.TENORS, "15Y", "30Y"])
]
# A child's peak memory starts from its parent's, so a small process stands between.
MARKS = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-m", "xlcds", *sys.argv[1:]], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
PEAK_UNIT = 1 if sys.platform == "darwin" else 1024


def book(names, trades_each, shift=0.0):
    draw = random.Random(1)
    trades = [["id", "name", "side", "notional", "coupon", "maturity"]]
    quotes = [["name", "recovery", *peer.TENORS]]
    for name in range(names):
        level = draw.uniform(0.4, 5)
        quotes.append([f"N{name}", 0.4, *(round(s * level + shift, 3) for s in peer.SPREADS)])
        for _ in range(trades_each):
            side, coupon = draw.choice(["buy", "sell"]), draw.choice([100.0, 500.0])
            size, maturity = 1e3 * draw.randint(500, 50_000), draw.choice(MATURITIES)
            trades.append([f"T{len(trades)}", f"N{name}", side, size, coupon, maturity])
    return trades, quotes


def quantlib_book(trades, quotes):
    """One curve and one set of swaps a name; each bump moves a quote and QuantLib solves again."""
    discount = peer.flat_discount(peer.TODAY, 0.04)
    for name, recovery, *spreads in quotes[1:]:
        handles = [ql.SimpleQuote(spread * 1e-4) for spread in spreads]
        curve = peer.bootstrap(peer.TODAY, [ql.QuoteHandle(each) for each in handles], discount)
        engine = ql.IsdaCdsEngine(
            ql.DefaultProbabilityTermStructureHandle(curve), recovery, discount
        )
        swaps = [peer.standard_cds(peer.TODAY, row[5], row[4]) for row in trades if row[1] == name]
        for swap in swaps:
            swap.setPricingEngine(engine)
        for bumped in (None, *range(len(spreads))):
            for at, handle in enumerate(handles):
                handle.setValue((spreads[at] + (at == bumped)) * 1e-4)
            for swap in swaps:
                swap.NPV()


def book_time(names):
    """Each sample marks 2,000 names in all, so that noise does not favour the smaller book."""
    calls = 2000 // names
    days = [book(names, 10, shift / 10) for shift in range(calls + 1)]

    def work(run):
        for day in days[run % 2 :][:calls]:
            udfs.CDS_BOOK(peer.TODAY, *day, 0.04, "risks=cs01")

    return best_time(work, seconds=2) / calls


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


def option_book_results(unit):
    days, runs = [option_book(shift / 100) for shift in range(7)], count()

    def work(options, run):
        rate = 0.04 + next(runs) * 1e-6  # so that no expiry's table of upfronts is remembered
        marks = udfs.CDS_BOOK(peer.TODAY, *days[run % 7], rate, options)
        assert {row[1] for row in marks[1:]} == {"ok"}

    seconds, case = best_time(partial(work, None)), "`CDS_BOOK`, 1,000 index options, all risks"
    yield Result(case, seconds, "QuantLib bootstrap", unit, "200 bootstraps", seconds < 200 * unit)
    seconds = best_time(partial(work, "detail=true"))
    yield Result("The same with their greeks", seconds, "QuantLib bootstrap", unit, "none", True)


def files_to_report(names, trades_each, report):
    """Seconds, and peak gigabytes, of the command in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", MARKS, "marks", "--date", str(peer.TODAY)]
        tables = (*book(names, trades_each), RATES)
        for name, rows in zip(("trades", "quotes", "rates"), tables, strict=True):
            with (Path(folder) / name).open("w", newline="") as file:
                csv.writer(file).writerows(rows)
            command += [f"--{name}", file.name]
        began = time.perf_counter()
        done = subprocess.run(
            [*command, "--out", Path(folder) / report], check=True, capture_output=True, text=True
        )
        return time.perf_counter() - began, int(done.stdout.split()[-1]) * PEAK_UNIT / 1e9


def run():
    sample, days = book(10, 10), [book(200, 10, shift / 10) for shift in range(7)]
    ours, theirs = best_times(
        lambda n: udfs.CDS_BOOK(peer.TODAY, *days[n % 7], 0.04, "risks=cs01"),
        lambda n: quantlib_book(*sample),
    )
    small, large = book_time(200), book_time(2000)
    case = "`CDS_BOOK`, 200 names x 10 trades, eight bucketed CS01s"
    yield faster_by(case, ours, "QuantLib, scaled from 10 names", 20 * theirs, 25)
    yield Result(
        "Ten times that book", large, "xlcds, 200 names", small, "13x the time", large <= 13 * small
    )

    unit = best_time(peer.one_bootstrap)
    yield from option_book_results(unit)
    if sys.platform == "win32":  # no `resource`, so no peak memory
        return
    seconds, peak = files_to_report(2000, 50, "marks.xlsx")
    case = f"Files to report, 100,000 trades on 2,000 names ({peak:.2f} GB)"
    yield Result(
        case, seconds, "QuantLib bootstrap", unit, "30 s, 1 GB", seconds <= 30 and peak <= 1
    )
    if os.environ.get("XLCDS_BENCH_MILLION"):
        seconds, peak = files_to_report(20_000, 50, "marks.xlsx")
        case = f"Files to report, a million trades on 20,000 names ({peak:.2f} GB)"
        yield Result(case, seconds, "QuantLib bootstrap", unit, "none", True)

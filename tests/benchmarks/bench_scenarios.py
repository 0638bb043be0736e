"""`xlcds scenarios`, files in to report out. XLCDS_BENCH_MILLION=1 adds a million trades."""

import csv
import os
import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np

import xlcds
from tests.benchmarks.harness import Target, Timing, agreed, in_new_process

TODAY = date(2026, 11, 17)
TENORS = {"6M": 40, "1Y": 50, "2Y": 65, "3Y": 80, "4Y": 90, "5Y": 100, "7Y": 115, "10Y": 125}
MATURITIES = [date(year, month, 20) for year in range(2027, 2036) for month in (6, 12)]
RATES = [["currency", "tenor", "rate"]] + [
    ["USD", tenor, 0.045 - at / 800] for at, tenor in enumerate([*TENORS, "15Y", "30Y"])
]
MOST_FOR_TEN_TIMES = 12


def write(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def quote_rows(spreads):
    return [
        ["name", "recovery", *TENORS],
        *([f"N{n}", 0.4, *s] for n, s in enumerate(spreads.tolist())),
    ]


def write_book(folder, names, trades, days):
    """With a file a day of history. Returns today's spreads as the last day's move leaves them."""
    draw = np.random.default_rng(1)
    today = np.outer(draw.uniform(0.4, 5, names), list(TENORS.values())).round(2)
    write(folder / "quotes.csv", quote_rows(today))
    write(folder / "rates.csv", RATES)
    columns = (
        range(trades),
        (f"N{name}" for name in draw.integers(names, size=trades).tolist()),
        draw.choice(["buy", "sell"], trades).tolist(),
        (1000 * draw.integers(500, 50_000, trades)).tolist(),
        draw.choice([100, 500], trades).tolist(),
        draw.choice(MATURITIES, trades),
    )
    header = ["id", "name", "side", "notional", "coupon", "maturity"]
    write(folder / "trades.csv", [header, *zip(*columns, strict=True)])
    (folder / "history").mkdir()
    after = today
    for day in np.busday_offset(TODAY, range(-days, 1)).tolist():
        noise = draw.normal(0, 0.03, (names, 1)) + draw.normal(0, 0.003, today.shape)
        before, after = after, (today * np.exp(noise)).round(2)
        write(folder / "history" / f"{day}.csv", quote_rows(after))
    return today * after / before


def measured(names, trades, days):
    """Its error is the last scenario's, against two marks of the whole book."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        moved, out = write_book(folder, names, trades, days), folder / "pnl.csv"
        files = [f"--{each}={folder / each}.csv" for each in ("trades", "quotes", "rates")]
        command = ["-m", "xlcds", "scenarios", f"--date={TODAY}", *files, f"--out={out}"]
        seconds, peak = in_new_process(*command, f"--history={folder / 'history'}")
        book = {"valuation": TODAY, "trades": folder / "trades.csv", "discount": RATES}
        before, after = (
            xlcds.book_marks(**book, quotes=quotes, risks="none", doubts=False)["Value"]
            for quotes in (folder / "quotes.csv", quote_rows(moved))
        )
        ours = float(out.read_text().splitlines()[-1].split(",")[4])
    case = f"`xlcds scenarios`, {trades:,} trades on {names:,} names, {days:,} days"
    return Timing(case, seconds, agreed(ours, (after - before).sum(), 0.005, "USD"), peak)


def run():
    if sys.platform == "win32":
        return
    measured(100, 5000, 50)  # to compile
    usual = measured(100, 5000, 250)
    yield usual
    for larger in (measured(1000, 50_000, 250), measured(100, 5000, 2500)):
        yield larger
        yield Target(
            larger.case, larger.seconds / usual.seconds, MOST_FOR_TEN_TIMES, "times a tenth"
        )
    if os.environ.get("XLCDS_BENCH_MILLION"):
        yield measured(2000, 1_000_000, 250)

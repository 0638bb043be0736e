"""A book of every kind of trade, and its history."""

import csv
import random
from datetime import date, timedelta
from pathlib import Path

import xlcds

EXAMPLES = Path(__file__).parents[3] / "workbooks" / "examples"
TODAY = date(2026, 11, 17)
TENORS = ["1Y", "3Y", "5Y", "10Y"]
CENT = 0.005


def rows_in(name):
    with (EXAMPLES / name).open(newline="") as file:
        return list(csv.DictReader(file))


def swaps(names, trades_each=6):
    """Two currencies, two sets of pillars, old coupons, and maturities that repeat."""
    draw, trades, quotes = random.Random(1), [], []
    for number in range(names):
        name, level = f"N{number}", draw.uniform(0.5, 4)
        curve = {t: round(level * s, 2) for t, s in zip(TENORS, (60, 80, 100, 120), strict=True)}
        curve |= {"3Y": None} if number % 3 == 0 else {}
        currency = "EUR" if number % 4 == 0 else "USD"
        quotes.append({"name": name, "currency": currency, "recovery": 0.4, **curve})
        trades += [
            {
                "id": f"{name}-{at}", "name": name, "side": draw.choice(["buy", "sell"]),
                "notional": 1e5 * draw.randint(5, 500), "coupon": draw.choice([100, 500, 235]),
                "maturity": date(draw.randint(2028, 2031), 12, 20), "currency": currency,
            }
            for at in range(trades_each)
        ]  # fmt: skip
    return {"valuation": TODAY, "trades": trades, "quotes": quotes, "discount": 0.04}


def weekdays(count):
    days = (TODAY - timedelta(back) for back in range(2 * count + 7))
    return sorted([day for day in days if day.weekday() < 5][:count])


def history_of(quotes, days):
    draw, rows = random.Random(2), []
    for day in weekdays(days):
        for row in quotes:
            level = draw.uniform(0.9, 1.1)
            moved = {
                tenor: round(float(row[tenor]) * level * draw.uniform(0.99, 1.01), 2)
                for tenor in row
                if tenor[0].isdigit() and row[tenor]
            }
            rows.append({"date": day, "name": row["name"], **dict.fromkeys(TENORS), **moved})
    return rows


def value(book, quotes=None):
    """By currency."""
    totals = xlcds.book_marks(**book | {"quotes": quotes or book["quotes"]}, risks="none").totals()
    return totals["Value"]

"""What a history holds of a book's curves: par spreads by day and tenor."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock
from xlcds.desk.marks.composites import NameQuotes
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.matching import NameMarket, build_market, choose_curve, curves_by_name
from xlcds.desk.marks.status import LeftOut
from xlcds.numerics import Floats, Ints
from xlcds.products.indices import FIVE_YEARS, IndexFamily, IndexSeries


@dataclass(eq=False)
class Series:
    """One curve's par spreads: an entry a day and tenor, in months."""

    days: "array[int]" = field(default_factory=lambda: array("i"))
    months: "array[int]" = field(default_factory=lambda: array("h"))
    spreads: "array[float]" = field(default_factory=lambda: array("d"))
    problems: dict[date, str] = field(default_factory=dict)
    doubts: dict[date, str] = field(default_factory=dict)

    def grid(self, days: Ints) -> tuple[Ints, Floats]:
        """Its tenors, and a row of spreads for each of `days`; NaN where none or two differ."""
        months, columns = np.unique(self.months, return_inverse=True)
        rows, spreads = np.searchsorted(days, self.days), np.array(self.spreads)
        grid = np.full((len(days), len(months)), np.nan)
        grid[rows, columns] = spreads
        differing = np.unique(rows[grid[rows, columns] != spreads])
        grid[differing] = np.nan
        for day in days[differing].tolist():
            self.problems[date.fromordinal(day)] = "it is quoted twice, and the quotes differ"
        return months.astype(np.int64), np.where(grid > 0, grid, np.nan)


class Issue(NamedTuple):
    """A series and version of an index. Quotes of two are never compared."""

    family: IndexFamily
    number: int
    version: int
    is_numbered: bool = True


class Held(NamedTuple):
    """What is needed of one of the book's curves, to find it in a history and to read it."""

    credit: CreditKey
    coupon: float | None
    discount: DiscountCurve

    @staticmethod
    def of(market: NameMarket) -> "Held":
        credit = replace(market.source.credit, currency=market.currency)
        return Held(credit, market.source.coupon, market.discount)


class Entry(NamedTuple):
    """A day's curve, or why there is none. `key` is a place among the `Held`, or an index's."""

    key: int | Issue
    day: date
    months: list[int]
    spreads: bytes
    problem: str = ""
    doubt: str = ""


@dataclass(eq=False)
class Levels:
    """It has every series of the families of the book's indices."""

    days: set[date] = field(default_factory=set)
    series: dict[int | Issue, Series] = field(default_factory=dict)

    def add(self, entries: list[Entry]) -> None:
        for key, day, months, spreads, problem, doubt in entries:
            series = self.series.get(key) or self.series.setdefault(key, Series())
            series.days.extend([day.toordinal()] * len(months))
            series.months.extend(months)
            series.spreads.frombytes(spreads)
            if problem:
                series.problems[day] = problem
            if doubt:
                series.doubts[day] = doubt


def months_of(market: NameMarket, clock: Clock) -> list[int]:
    """Each pillar's tenor, however it was written. An index's count from its series."""
    origin = _month_of_no_tenor(clock, market.source.credit.series)
    ends: list[Any] = [cds.maturity for cds in market.pillars.contracts]
    return [12 * end.year + end.month - origin for end in ends]


@lru_cache(maxsize=256)
def _month_of_no_tenor(clock: Clock, series: IndexSeries | None) -> int:
    end = series.maturity(FIVE_YEARS) if series else clock.maturity(FIVE_YEARS)
    assert isinstance(end, date)
    return 12 * end.year + end.month - FIVE_YEARS.months


def entries_of(day: date, curves: list[NameQuotes], book: list[Held]) -> Iterator[Entry]:
    """Each of the book's names is matched among a day's curves as a trade would be."""
    by_name, clock = curves_by_name(curves), Clock(day)

    def entry(key: int | Issue, curve: NameQuotes | LeftOut, held: Held) -> Entry:
        if isinstance(curve, LeftOut):
            return Entry(key, day, [], b"", curve.why)
        # An upfront or a price is made a par spread on its own day, but on today's rates.
        coupon = curve.coupon or held.coupon
        market = build_market(clock, curve, held.credit.currency, coupon, held.discount)
        if isinstance(market, LeftOut):
            return Entry(key, day, [], b"", market.why)
        months, doubt = months_of(market, clock), "; ".join(curve.doubts)
        return Entry(key, day, months, market.spreads.tobytes(), doubt=doubt)

    families: dict[IndexFamily, Held] = {}
    for place, held in enumerate(book):
        if held.credit.family:
            families[held.credit.family] = held
        elif not by_name.keys().isdisjoint(held.credit.names):
            found = choose_curve(by_name, held.credit, held.coupon or 0.0, None, clock)
            yield entry(place, found, held)
    for curve in curves:
        if (family := curve.credit.family) and family in families:
            yield entry(_issue(family, curve.credit, day), curve, families[family])


def _issue(family: IndexFamily, credit: CreditKey, day: date) -> Issue:
    if credit.number is not None:
        return Issue(family, credit.number, credit.version or 0)
    # With no series it is the one on the run, which changes at each roll.
    roll = 27 if family.code == "HY" else 20
    rolls = sum(day >= date(day.year, month, roll) for month in (3, 9))
    return Issue(family, 2 * day.year + rolls, 0, is_numbered=False)

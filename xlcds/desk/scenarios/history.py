"""A history of quotes, read as the book's own are, and kept as par spreads by day and tenor."""

import re
from array import array
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlcds.dates.clocks import Clock
from xlcds.desk.marks.composites import (
    Curves,
    NameQuotes,
    add_curves,
    in_row_order,
    quote_rows,
)
from xlcds.desk.marks.inputs import Input
from xlcds.desk.marks.matching import NameMarket, build_market, choose_curve, curves_by_name
from xlcds.desk.marks.quote_columns import QUOTE_SCHEMA
from xlcds.desk.marks.readings import summary
from xlcds.desk.marks.status import LeftOut
from xlcds.numerics import Floats, Ints
from xlcds.products.indices import FIVE_YEARS, IndexFamily
from xlcds.tables.cells import Cell, Context
from xlcds.tables.files import FileTable
from xlcds.tables.layout import Layout

_ROWS_AT_ONCE = 20_000  # a curve takes some kilobytes while it is read, and 100 bytes after
_DATE_IN_NAME = re.compile(r"(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)(?!\d)")
_STANDARD_RECOVERY = 0.4

Note = tuple[str, Cell, str]
"""Its kind, what it is of, and the detail."""


class Dated(NamedTuple):
    """A table of quotes, with the name of its file, which may be all that dates it."""

    table: FileTable
    file: str = ""


@dataclass(frozen=True)
class History:
    """`tables` are read one at a time, so that only one file's cells are in memory."""

    tables: Iterable[Dated]
    context: Context


@dataclass(eq=False)
class Series:
    """One curve's par spreads: an entry a day and tenor, in months. `problems` are by day."""

    days: "array[int]" = field(default_factory=lambda: array("i"))
    months: "array[int]" = field(default_factory=lambda: array("h"))
    spreads: "array[float]" = field(default_factory=lambda: array("d"))
    problems: dict[date, str] = field(default_factory=dict)

    def add(self, day: date, months: tuple[int, ...], spreads: Floats) -> None:
        self.days.extend([day.toordinal()] * len(months))
        self.months.extend(months)
        self.spreads.frombytes(spreads.tobytes())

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

    number: int
    version: int
    is_numbered: bool = True


@dataclass(eq=False)
class Levels:
    """What a history holds of a book's curves, and of its indices' families in every series."""

    days: set[date] = field(default_factory=set)
    names: dict[NameMarket, Series] = field(default_factory=dict)
    indices: dict[IndexFamily, dict[Issue, Series]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def months_of(market: NameMarket, clock: Clock) -> tuple[int, ...]:
    """Each pillar's tenor, however it was written. An index's count from its series."""
    series = market.source.credit.series
    five_years = series.maturity(FIVE_YEARS) if series else _five_years(clock)
    ends = (cds.maturity for cds in market.pillars.contracts)
    return tuple([_months(end) - _months(five_years) + FIVE_YEARS.months for end in ends])


@lru_cache(maxsize=16)
def _five_years(clock: Clock) -> object:
    return clock.maturity(FIVE_YEARS)


def _months(day: object) -> int:
    assert isinstance(day, date)
    return 12 * day.year + day.month


def read_levels(history: History, quotes: Input, markets: list[NameMarket]) -> Levels:
    """`quotes` are the book's own, whose style and map hold for the history too."""
    levels, today = Levels(), quotes.context.clock.today
    assert today is not None
    families = {family: each for each in markets if (family := each.source.credit.family)}
    levels.names = {each: Series() for each in markets if not each.source.credit.family}
    levels.indices = {family: {} for family in families}
    readings, unused = dict[str, None](), dict[str, set[date]]()
    for table, file in history.tables:
        context = replace(history.context, clock=quotes.context.clock)
        context = context.named(f"{context.argument} {file}".strip())
        source = Input([table], context, style=quotes.style, own=quotes.own)
        for day, curves in _days_in(source, file, levels.notes):
            if day > today or day.weekday() > 4:
                why = "after the valuation date" if day > today else "on a weekend"
                unused.setdefault(why, set()).add(day)
                continue
            levels.days.add(day)
            _add_names(levels, Clock(day), curves)
            for curve in curves:
                if (family := curve.credit.family) and family in families:
                    _add_index(levels.indices[family], day, curve, families[family])
        readings |= dict.fromkeys(line.partition(", ")[2] for line in summary({"": source}))
    levels.notes += [("Reading", "history", line) for line in readings]
    levels.notes += [
        ("Day not used", min(days), f"{len(days):,} of the history's dates fall {why}")
        for why, days in unused.items()
    ]
    return levels


def _days_in(
    source: Input, file: str, notes: list[Note]
) -> Iterator[tuple[date, list[NameQuotes]]]:
    (layout,) = source.layouts(QUOTE_SCHEMA)
    whole = quote_rows(layout, source.style)
    named = None if "date" in layout else _date_in(file)
    days = [day or named for day in whole.days()]
    if not any(days):
        why = next(filter(None, whole.table.problems), "has no date")
        raise source.context.error(
            f"{why}; give a column 'date', or a file a day named like quotes-2026-11-16.csv"
        )
    rows_of: dict[date | None, list[int]] = {}
    for row, day in enumerate(days):
        rows_of.setdefault(day, []).append(row)
    if undated := rows_of.pop(None, None):
        first = f"row {layout.row_numbers[undated[0]]}"
        detail = f"{len(undated):,} rows have no date that can be read, from {first}"
        notes.append(("Row not used", file or "history", detail))
    layout.cells["date"] = list(days)
    _assume_recoveries(layout, [credit.family for credit in whole.credits])
    for rows in _batches(rows_of.values()):
        curves: Curves = {}
        add_curves(quote_rows(layout.of_rows(rows), source.style), curves)
        by_day: dict[date | None, list[NameQuotes]] = {}
        for curve in in_row_order(curves):
            by_day.setdefault(curve.day, []).append(curve)
        yield from ((day, own) for day, own in by_day.items() if day)


def _date_in(file: str) -> date | None:
    days = set()
    for parts in _DATE_IN_NAME.findall(file):
        with suppress(ValueError):
            days.add(date(*map(int, parts)))
    return days.pop() if len(days) == 1 else None


def _assume_recoveries(layout: Layout, families: list[IndexFamily | None]) -> None:
    """Par spreads need none, and other quotes are made on the standard one."""
    if "recovery" not in layout and "assumed recovery" not in layout:
        layout.cells["recovery"] = [f.recovery if f else _STANDARD_RECOVERY for f in families]


def _batches(days: Iterable[list[int]]) -> Iterator[list[int]]:
    """Whole days, of enough rows for their units to be judged as the table's would be."""
    batch: list[int] = []
    for rows in days:
        if len(batch) >= _ROWS_AT_ONCE:
            yield sorted(batch)
            batch = []
        batch += rows
    yield sorted(batch)


def _add_names(levels: Levels, clock: Clock, curves: list[NameQuotes]) -> None:
    by_name, day = curves_by_name(curves), clock.today
    assert day is not None
    for market, series in levels.names.items():
        credit = market.source.credit
        if by_name.keys().isdisjoint(credit.names):
            continue
        credit = credit if credit.currency else replace(credit, currency=market.currency)
        curve = choose_curve(by_name, credit, market.source.coupon or 0.0, None, clock)
        if isinstance(curve, LeftOut):
            series.problems[day] = curve.why
        else:
            _add_curve(series, day, curve, market)


def _add_index(issues: dict[Issue, Series], day: date, curve: NameQuotes, held: NameMarket) -> None:
    credit = curve.credit
    issue = Issue(credit.number or 0, credit.version or 0)
    if credit.number is None:  # the series that is on the run, which changes at each roll
        roll = 27 if credit.family and credit.family.code == "HY" else 20
        rolls = sum(day >= date(day.year, month, roll) for month in (3, 9))
        issue = Issue(2 * day.year + rolls, 0, is_numbered=False)
    _add_curve(issues.setdefault(issue, Series()), day, curve, held)


def _add_curve(series: Series, day: date, curve: NameQuotes, held: NameMarket) -> None:
    """An upfront or a price is made a par spread on its own day, but on today's rates."""
    clock, coupon = Clock(day), curve.coupon or held.source.coupon
    market = build_market(clock, curve, held.currency, coupon, held.discount)
    if isinstance(market, LeftOut):
        series.problems[day] = market.why
    else:
        series.add(day, months_of(market, clock), market.spreads)

"""A history of quotes, read as the book's own are."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from xlcds.dates.clocks import Clock
from xlcds.desk.marks.composites import (
    Curves,
    NameQuotes,
    add_curves,
    in_row_order,
    quote_rows,
)
from xlcds.desk.marks.inputs import Input
from xlcds.desk.marks.matching import NameMarket
from xlcds.desk.marks.readings import summary
from xlcds.desk.scenarios.levels import Entry, Held, Levels, entries_of
from xlcds.desk.scenarios.stacking import layout_of
from xlcds.desk.scenarios.workers import Workers
from xlcds.products.indices import IndexFamily
from xlcds.tables.cells import Cell, Context
from xlcds.tables.files import FileTable
from xlcds.tables.layout import Layout
from xlcds.tables.memory import collector_paused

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


class _Read(NamedTuple):
    days: set[date]
    entries: list[Entry]
    reading: list[str]


@dataclass(frozen=True, eq=False)
class _SomeDays:
    """Whole days of one table: the unit of reading, which a cluster's worker can do."""

    source: Input
    layout: Layout
    book: list[Held]

    def __call__(self) -> _Read:
        curves: Curves = {}
        by_day: dict[date, list[NameQuotes]] = {}
        with collector_paused():
            add_curves(quote_rows(self.layout, self.source.style), curves)
            for curve in in_row_order(curves):
                assert curve.day is not None
                by_day.setdefault(curve.day, []).append(curve)
            entries = [e for day, own in by_day.items() for e in entries_of(day, own, self.book)]
        lines = summary({"": replace(self.source, logs=[self.layout.log])})
        return _Read(set(by_day), entries, [line.partition(", ")[2] for line in lines])


def read_levels(
    history: History, quotes: Input, markets: list[NameMarket], workers: Workers
) -> tuple[Levels, list[Note]]:
    """`quotes` are the book's own, whose style and map hold for the history too."""
    levels, notes, book = Levels(), list[Note](), list(map(Held.of, markets))
    context = replace(history.context, clock=quotes.context.clock)
    unused: dict[str, set[date]] = {}

    def tasks() -> Iterator[_SomeDays]:
        for table, file in history.tables:
            named = context.named(f"{context.argument} {file}".strip())
            source = Input([table], named, style=quotes.style, own=quotes.own)
            layout, rows_of = _dated_rows(source, file, notes)
            for day in list(rows_of):
                if why := _why_unused(day, context.clock):
                    unused.setdefault(why, set()).add(day)
                    del rows_of[day]
            for rows in _batches(rows_of.values()):
                yield _SomeDays(replace(source, tables=(), logs=[]), layout.of_rows(rows), book)

    readings: dict[str, None] = {}
    # Reading holds the interpreter's lock, so threads would only take more memory.
    for read in workers.in_order(tasks()) if workers.are_processes else (t() for t in tasks()):
        levels.days |= read.days
        levels.add(read.entries)
        readings |= dict.fromkeys(read.reading)
    notes += [("Reading", "history", line) for line in readings]
    for why, days in unused.items():
        notes.append(
            ("Day not used", min(days), f"{len(days):,} of the history's dates fall {why}")
        )
    return levels, notes


def _why_unused(day: date, clock: Clock) -> str:
    if clock.today and day > clock.today:
        return "after the valuation date"
    return "on a weekend" if day.weekday() > 4 else ""


def _dated_rows(
    source: Input, file: str, notes: list[Note]
) -> tuple[Layout, dict[date, list[int]]]:
    """A table with a date and a recovery in each row, and the rows of each day."""
    layout = layout_of(source)
    whole = quote_rows(layout, source.style)
    named = None if "date" in layout else _date_in(file)
    days = [day or named for day in whole.days()]
    rows_of: dict[date, list[int]] = {}
    for row, day in enumerate(days):
        if day:
            rows_of.setdefault(day, []).append(row)
    if not rows_of:
        why = next(filter(None, whole.table.problems), "has no date")
        raise source.context.error(
            f"{why}; give a column 'date', or a file a day named like quotes-2026-11-16.csv"
        )
    if None in days:
        first = layout.row_numbers[days.index(None)]
        detail = f"{days.count(None):,} rows have no date that can be read, first row {first}"
        notes.append(("Row not used", file or "history", detail))
    layout.cells["date"] = list(days)
    _assume_recoveries(layout, [credit.family for credit in whole.credits])
    return layout, rows_of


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
    if batch:
        yield sorted(batch)

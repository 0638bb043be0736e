"""A history of quotes, read as the book's own are."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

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
from xlcds.desk.marks.quote_columns import QUOTE_SCHEMA
from xlcds.desk.marks.readings import summary
from xlcds.desk.scenarios.dating import days_in
from xlcds.desk.scenarios.files import Dated
from xlcds.desk.scenarios.levels import Entry, Held, Levels, entries_of
from xlcds.desk.scenarios.stacking import layout_of
from xlcds.desk.scenarios.workers import Workers
from xlcds.products.indices import IndexFamily
from xlcds.tables.cells import Cell, Context
from xlcds.tables.layout import Layout
from xlcds.tables.mapping import TableMap, entries_in, read_map
from xlcds.tables.memory import collector_paused
from xlcds.tables.style import UNIT_SETTINGS, FileStyle

_ROWS_AT_ONCE = 20_000  # a curve takes some kilobytes while it is read, and 100 bytes after
_STANDARD_RECOVERY = 0.4

Note = tuple[str, Cell, str]
"""Its kind, what it is of, and the detail."""


@dataclass(frozen=True)
class History:
    """`tables` are read one at a time, so that only one file's cells are in memory.

    `map` has the entries that take the place of those for the book's quotes.
    """

    tables: Iterable[Dated]
    context: Context
    map: str = ""


def with_own_map(history: History, style: FileStyle) -> tuple[History, FileStyle]:
    """The map's entries that start `history.` are the history's, and the rest the book's."""
    entries = entries_in(style.map)
    own = [entry for entry in entries if entry.lower().startswith("history.")]
    others = [entry for entry in entries if entry not in own]
    return replace(history, map="\n".join(own)), replace(style, map="\n".join(others))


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
    """`quotes` are the book's own, whose style and map hold for a history with no map."""
    levels, notes, book = Levels(), list[Note](), list(map(Held.of, markets))
    context = replace(history.context, clock=quotes.context.clock)
    unused: dict[str, set[date]] = {}
    style, own = _style_of(history, quotes)

    def tasks() -> Iterator[_SomeDays]:
        for dated in history.tables:
            named = context.named(f"{context.argument} {dated.name}".strip())
            source = Input([dated.table], named, style=style, own=own)
            layout, rows_of = _dated_rows(source, dated, notes)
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


def _style_of(history: History, quotes: Input) -> tuple[FileStyle, TableMap]:
    """A unit in the history's own map overrules the flag, which is for today's quotes."""
    if not history.map:
        return quotes.style, replace(quotes.own, table="history")
    fields = {"history": QUOTE_SCHEMA.field_named}
    own = read_map(history.map, fields, history.context.named("map"))["history"]
    overruled: dict[str, Any] = {f"{name}_units": None for name in UNIT_SETTINGS.keys() & own.units}
    return replace(quotes.style, **overruled), own


def _why_unused(day: date, clock: Clock) -> str:
    if clock.today and day > clock.today:
        return "after the valuation date"
    return "on a weekend" if day.weekday() > 4 else ""


def _dated_rows(
    source: Input, dated: Dated, notes: list[Note]
) -> tuple[Layout, dict[date, list[int]]]:
    """A table with a date and a recovery in each row, and the rows of each day."""
    layout = layout_of(source)
    whole = quote_rows(layout, source.style)
    days = whole.days()
    if "date" not in layout and not any(days):
        days = [_day_named(dated, source)] * len(days)
    rows_of: dict[date, list[int]] = {}
    for row, day in enumerate(days):
        if day:
            rows_of.setdefault(day, []).append(row)
    if not rows_of:
        why = next(filter(None, whole.table.problems), "has no date")
        raise source.context.error(
            f"{why}; give a column 'date', or a file a day named like quotes-2026-11-16.csv, or "
            f"name the column with {source.own.advice('date=HEADER', source.context)}"
        )
    if undated := {n for n, day in zip(layout.row_numbers, days, strict=True) if not day}:
        more = f", nor have {len(undated) - 1:,} more" * (len(undated) > 1)
        detail = f"row {min(undated)} has no date that can be read{more}"
        notes.append(("Row not used", dated.name or "history", detail))
    layout.cells["date"] = list(days)
    _assume_recoveries(layout, [credit.family for credit in whole.credits])
    return layout, rows_of


def _day_named(dated: Dated, source: Input) -> date | None:
    days = days_in(dated.name, dated.order or source.own.dates or source.style.dates)
    if len(days) > 1:
        advice = source.context.setting("dates", "dmy")
        raise source.context.error(
            f"its name could mean {min(days)} or {max(days)}; give {advice} or mdy, or rename it"
        )
    return min(days, default=None)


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

"""When a trade ends, from its maturity, or from its tenor and its trade date or index series."""

import re
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from xlcds.dates.calendars import add_weekdays
from xlcds.dates.clocks import Clock, Time, describe
from xlcds.dates.tenors import Tenor
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.option_terms import BookOption
from xlcds.errors import InputError
from xlcds.tables.cells import Cell, Context, show
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.header_row import Field
from xlcds.tables.written_dates import is_dated, read_maturity

MATURITY_FIELDS = {
    "maturity": Field(
        "maturity date, end date, scheduled termination date, scheduled termination, mat date, "
        "mat, maturity dt, mat dt, mty, final maturity, cds maturity, underlying maturity, "
        "matures, term date, end"
    ),
    "tenor": Field("term, original tenor, trade tenor"),
    "trade date": Field(
        "deal date, trade dt, traded, traded on, dealt, dealt on, execution date, exec date, "
        "transaction date, date traded, trd date, td, booking date, entry date, date",
        vague="(trade|trd|deal|exec).*(date|time|stamp|on)|inception.*",
        fits=is_dated,
    ),
}
_LONGEST_BARE_TENOR = 50
_ONE_ROLL = 200  # days
_FROM_TODAY = "its trade date is blank, so its tenor counts from the valuation date"


class _End(NamedTuple):
    when: Time | None
    problem: str = ""
    doubt: str = ""
    over: str = ""


_Terms = tuple[CreditKey | None, Time | None, Time | None, date | None, date | None]
"""A row's index, maturity, tenor, trade date and start."""


def in_whole_months(when: Time) -> Time:
    """A number of years that is whole months."""
    is_whole = isinstance(when, float) and abs(12 * when - round(12 * when)) < 1e-6
    return Tenor(round(12 * when)) if is_whole else when  # type: ignore[operator]


def read_end(cell: Cell, context: Context) -> Time:
    when = read_maturity(cell, context)
    if isinstance(when, float) and when > _LONGEST_BARE_TENOR and context.clock.today:
        raise context.error(f"{when:g} could be months or years; write {when:g}M or {when:g}Y")
    return in_whole_months(when)


def read_maturities(
    table: DeskTable,
    credits: list[CreditKey],
    options: dict[int, BookOption],
    inactive: dict[int, str],
    doubts: dict[str, list[int]],
) -> list[Time | None]:
    """Rows that are over or not yet dealt are added to `inactive`."""
    clock = table.context.clock
    if not ("maturity" in table or "tenor" in table or any(each.series for each in set(credits))):
        raise table.layout.missing("maturity")
    stated = table.times("maturity", read_end)
    undated = {row for row, when in enumerate(stated) if not isinstance(when, date)}
    tenors = table.times("tenor", read_end, rows=undated)
    for row, cell in enumerate(table.layout.cells.get("tenor", ())):
        if row not in undated:  # beside a date it is only a check, and may be any label
            tenors[row] = Tenor.parse(str(cell))
    only_past = not undated
    _spoil_undated(table, {row for row in undated if not credits[row].series})
    dealt = table.events("trade date", only_past=only_past)
    starts = table.events("start", only_past=only_past)
    indices = {credit: credit if credit.is_index else None for credit in set(credits)}
    expiries: list[Time | None] = [None] * len(table)
    for row, option in options.items():
        expiries[row], starts[row] = option.expiry, None

    @cache
    def end_of(expiry: Time | None, *terms: Any) -> _End:
        return _standing(clock.today, _end(clock, terms), terms, expiry)

    has_more = options or any(indices.values()) or any(tenors) or any(dealt) or any(starts)
    if not undated and not has_more:
        plain = (end_of(None, None, day, None, None, None) == _End(day) for day in set(stated))
        if all(plain):  # as in most books: nothing but standard dates that lie ahead
            return stated
    ends = list(map(end_of, expiries, map(indices.get, credits), stated, tenors, dealt, starts))
    for row, end in enumerate(ends):
        if end.doubt:
            doubts.setdefault(end.doubt, []).append(row)
        if isinstance(end.when, Tenor) and "trade date" in table:
            doubts.setdefault(_FROM_TODAY, []).append(row)
        if end.over and not table.problems[row]:
            inactive.setdefault(row, end.over)
        if end.problem:
            table.spoil(row, end.problem)
    return [end.when for end in ends]


def _spoil_undated(table: DeskTable, rows: set[int]) -> None:
    """With no trade date a tenor counts from today, unless an unused date may be that one."""
    for other in table.layout.others if "trade date" not in table else ():
        if re.search("asof|valu|cob|report|run|next|last|prev|updat|pric", other.heading.key):
            continue
        header = other.heading.text
        for row in (row for row in rows if is_dated(other.cells[row])):
            table.spoil(
                row,
                f"maturity: a tenor counts from the trade date, which may be under {show(header)}; "
                f"use {table.layout.advice(f'trade date={header}')} or ignore={header}",
            )


def _standing(today: date | None, end: _End, terms: _Terms, expiry: Time | None) -> _End:
    """Whether the trade has begun, and is not yet over."""
    *_, dealt, start = terms
    if today is None:
        return end
    if dealt and dealt > today:
        return end._replace(over=f"not live: dealt on {dealt}, after the valuation date")
    if isinstance(expiry, date) and expiry <= today:
        return end._replace(over=f"expired on {expiry}")
    if isinstance(end.when, date) and end.when <= today:
        return end._replace(over=f"matured on {end.when}")
    if start and start > add_weekdays(today, 1):  # a new trade's is the next day, or weekday
        return end._replace(problem=f"start: protection begins later, on {start}")
    return end


def _end(clock: Clock, terms: _Terms) -> _End:
    index, stated, tenor, dealt, start = terms
    is_tenor_better = stated is None or (isinstance(tenor, date) and not isinstance(stated, date))
    when = tenor if is_tenor_better else stated
    if clock.today is None:
        return _End(when, "maturity: is blank; give years" if when is None else "")
    if index and index.series:
        return _index_end(index, when, tenor)
    if when is None:
        return _End(None, "maturity: is blank; give a date or a tenor")
    try:
        if isinstance(when, date):
            return _End(when, doubt=_doubt_of_date(when, tenor, dealt))
        if index and index.has_unknown_maturities:
            return _End(None, f"maturity: {index.unresolved}; give the date, and not a tenor")
        if dealt:
            return _End(Clock(dealt).maturity(when))
        # A start is the day after the trade date, or the coupon date before it.
        if start and Clock(start).maturity(when) != clock.maturity(when):
            problem = f"{describe(when)} from a start on {start} needs the trade date"
            return _End(None, f"maturity: {problem}; give that, or the maturity date")
    except InputError as error:
        return _End(None, str(error))
    return _End(when)


def _doubt_of_date(maturity: date, tenor: Time | None, dealt: date | None) -> str:
    if maturity.day != 20 or maturity.month % 3:
        return f"{maturity} is not a standard maturity"
    if dealt and isinstance(tenor, Tenor) and abs((tenor.after(dealt) - maturity).days) > _ONE_ROLL:
        return f"{tenor} from its trade date is not its maturity, which was used"
    return ""


def _index_end(index: CreditKey, when: Time | None, tenor: Time | None) -> _End:
    series = index.series
    assert series is not None
    if when is None:
        return _End(series.maturity(), doubt="" if series.tenor else "it has no tenor; 5Y was used")
    end = series.maturity(when) if isinstance(when, Tenor) else when
    if series.tenor and end != series.maturity():
        problem = f"{show(index.name)} ends on {series.maturity()}, not {describe(end)}"
        return _End(None, f"maturity: {problem}; mend one of them")
    if end not in [series.maturity(Tenor(12 * years)) for years in series.family.years]:
        return _End(end, doubt=f"no tenor of {series.name} ends on {describe(end)}")
    if isinstance(tenor, Tenor) and series.maturity(tenor) != end:
        return _End(end, doubt=f"{series.name} {tenor} does not end on {describe(end)}")
    return _End(end)

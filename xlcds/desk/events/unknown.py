"""Events that touch nothing in a book. One may be a misspelling of a name that it holds."""

from collections.abc import Iterator
from dataclasses import replace

from xlcds.desk.events.history import Default, Events
from xlcds.desk.marks.composites import NameQuotes
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.near_names import named_alike
from xlcds.desk.marks.trades import Trades
from xlcds.products.credit_event import EventStage
from xlcds.tables.cells import Context, show

_MOST_COMPARED = 20  # each is compared with every name in the book


def with_unknown_named(
    events: Events, trades: Trades, curves: list[NameQuotes], context: Context
) -> tuple[Events, Trades]:
    """A report lists them. Elsewhere they are doubts, or if under way they are refused.

    A standard series' row is never refused: a book may well hold neither it nor the name.
    """
    today, traded = context.clock.today, set(trades.credits)
    assert today is not None
    known = {name for each in (*traded, *(c.credit for c in curves)) for name in each.names}
    doubts, problems = dict(trades.doubts), list[str]()
    for count, (default, stray) in enumerate(_strays(events, known)):
        stage = default.event.stage(today)
        is_open = default.event.determined <= today and stage is not EventStage.SETTLED
        is_compared = count < _MOST_COMPARED and (stray or is_open)
        near = named_alike(default.credit, traded) if is_compared else set()
        problem = f"{show((stray or default.credit).name)} in row {default.row}"
        problem += " is in neither the trades nor the quotes"
        if stray:
            problems.append(problem)
            is_of_a_series = default.index and default.index.series
            if is_open and not (is_of_a_series or context.at_prompt):
                raise context.error(f"{problem}; mend the name, or remove the row")
        if stray and not near and not context.at_prompt and len(problems) == 1:
            family = default.index.family if default.index else None  # it may be the wrong series
            near = {each for each in traded if family in (None, each.family)}
        if rows := [row for row, each in enumerate(trades.credits) if each in near]:
            doubts[f"in the events, {problem}"] = rows
    met = {fault for credit in traded for fault in events.faults_of(credit)}
    if (unmet := [each for each in events.faults if each not in met]) and not context.at_prompt:
        doubts[f"in the events, {unmet[0].why}"] = list(range(len(trades)))
    return replace(events, unknown=tuple(problems)), replace(trades, doubts=doubts)


def _strays(events: Events, known: set[str]) -> Iterator[tuple[Default, CreditKey | None]]:
    """Rows that are of no single name in the book, latest first, each with what is amiss if any.

    A name need not be in the book if one of its indices is, nor need each standard series.
    """
    seen = set[str]()
    for default in reversed(events.defaults):
        credit, index = default.credit, default.index
        if index and not index.series and known.isdisjoint(index.names):
            yield default, index
        elif known.isdisjoint(credit.names) and credit.names[0] not in seen:
            seen.add(credit.names[0])
            indices = (each.index for each in events.rows_like(default) if each.index)
            is_held = any(not known.isdisjoint(each.names) for each in indices)
            yield default, None if is_held else credit

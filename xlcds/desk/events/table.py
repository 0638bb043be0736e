"""A table of credit events. A row at fault costs the marks of its own name and indices."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import combinations

from xlcds.desk.events.history import Default, Events, Fault, factor_after
from xlcds.desk.events.memberships import read_memberships
from xlcds.desk.marks.credits import (
    CREDIT_FIELDS,
    CreditKey,
    fill_merged_names,
    read_credits,
)
from xlcds.desk.marks.inputs import Input
from xlcds.errors import InputError, LimitError
from xlcds.products.credit_event import CreditEvent
from xlcds.tables.auctions import FINAL_PRICE, is_in_eighths
from xlcds.tables.cells import Context, show
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import as_signed, is_figure
from xlcds.tables.files import FileTable
from xlcds.tables.grid import rows_under
from xlcds.tables.header_row import Field, Schema, find_header
from xlcds.tables.layout import Layout
from xlcds.tables.measures import RECOVERY
from xlcds.tables.written_dates import is_dated

MAX_EVENTS = 2_000  # the rows of one name are compared in pairs
_FAULTS_SHOWN = 5
_DATES = ("event date", "auction date", "settlement date")
_NEW_VERSION = "new version date"
_FIGURES = ("weight", "final price", "expected recovery")
_NOT_YET = re.compile(r"tb[acd]|pending|unknown|not (yet|set|held|known)|\?+", re.IGNORECASE)

EVENT_SCHEMA = Schema(
    {
        **{name: CREDIT_FIELDS[name] for name in ("ticker", "name", "red code", "tier")},
        "index": Field(
            "index name, indices, indexes, affected index, affected indices, member of, idx",
            vague=".*(index|indices).*",
            fits=lambda cell: not is_figure(cell),
        ),
        "index series": Field("series"),
        "weight": Field(
            "index weight, weighting, original weight, constituent weight, wt, wgt, share",
            vague=".*weight.*",
            fits=is_figure,
        ),
        "event date": Field(
            "event determination date, edd, determination date, event determination, "
            "credit event resolution request date, request date, credit event date, default date",
            vague=".*(determin|event|default).*|date",
            fits=is_dated,
        ),
        "auction date": Field(vague="(?!.*settle).*auction.*", fits=is_dated),
        "settlement date": Field(
            "auction settlement date, cash settlement date, settle date, payment date, pay date",
            vague=".*(settle|paid).*",
            fits=is_dated,
        ),
        "final price": Field(
            "auction final price, auction price, final px, auction recovery, final recovery, "
            "auction result, settlement price, price",
            vague=".*final.*",
            fits=is_figure,
        ),
        "expected recovery": Field(
            "estimated recovery, assumed recovery, exp recovery, est recovery, recovery, "
            "recovery rate"
        ),
        "event type": Field("credit event type, type"),
        _NEW_VERSION: Field("version date, new version from, reversion date, reversioned on"),
    },
    telltale=_DATES,
)


def read_events(source: Input) -> Events:
    if source.context.clock.today is None:
        raise source.context.error("need a valuation date; give one in place of 'years'")
    filled = [table for table in source.tables if _has_rows(table, source)]
    rows = [
        row
        for layout in replace(source, tables=filled).layouts(EVENT_SCHEMA)
        for row in _read_table(layout, source)
    ]
    defaults = [row for row in rows if isinstance(row, Default)]
    defaults.sort(key=lambda each: (each.event.auction or date.max, each.event.determined))
    # A name may be listed once for each tenor of an index.
    distinct = {(*_name_of(each), each.event, _index_of(each)): each for each in defaults}
    events = Events(tuple(distinct.values()))
    faults = [row for row in rows if isinstance(row, Fault)]
    faults += (*_conflicts(defaults), *_overweight(events))
    return replace(events, faults=tuple(faults))


def _has_rows(table: FileTable, source: Input) -> bool:
    """On most days a desk's table of events is only its header."""
    top, headings = find_header(table.rows, EVENT_SCHEMA, source.own, source.context)
    is_header = sum(EVENT_SCHEMA.named(heading) is not None for heading in headings) > 1
    return not is_header or bool(rows_under(table.rows[top], table.rows, top + 1))


def refuse_faults(faults: Sequence[Fault], context: Context) -> None:
    if faults:
        shown, more = [each.why for each in faults[:_FAULTS_SHOWN]], len(faults) - _FAULTS_SHOWN
        raise context.error(" | ".join(shown + [f"and {more:,} more"] * (more > 0)))


def _read_table(layout: Layout, source: Input) -> Iterator[Default | Fault]:
    if len(layout) > MAX_EVENTS:
        problem = f"{len(layout):,} rows is past the limit of {MAX_EVENTS:,}"
        raise LimitError(layout.context.argument, problem)
    _require_columns(layout)
    for name in layout.cells.keys() & {*_DATES, _NEW_VERSION, *_FIGURES}:
        cells = layout.cells[name]
        cells[:] = [None if _NOT_YET.fullmatch(str(cell).strip()) else cell for cell in cells]
    table = DeskTable(layout, source.style, _FIGURES, (*_DATES, _NEW_VERSION))
    fill_merged_names(table, ("tier", *_DATES, *_FIGURES[1:]), is_long=False)
    credits = read_credits(table, [""] * len(table))
    (indices, weights), prices = read_memberships(table), _read_prices(table)
    recoveries = table.amounts("expected recovery", RECOVERY)
    new_versions = table.events(_NEW_VERSION)
    days, kinds = list(zip(*map(table.events, _DATES), strict=True)), table.texts("event type")
    for row, (credit, number) in enumerate(zip(credits, layout.row_numbers, strict=True)):
        members = indices[row] or []
        try:
            if credit.is_index:
                raise InputError("name", "is an index; give the name that defaulted")
            event = _event(table, days[row], prices[row])
            _check_series(members, event, new_versions[row])
        except InputError as error:
            table.spoil(row, f"{error.argument.replace('_', ' ')}: {error.problem}")
        if table.problems[row]:
            why = f"row {number} ({show(credit.name)}), {table.problems[row]}"
            if credit.problem or credit.is_index or layout.problems[row]:  # any mark may need it
                raise table.context.error(why)
            yield Fault(why, (credit, *members), is_of_any_index=indices[row] is None)
            continue
        for index in members or (None,):
            yield Default(
                credit, event, number, index, weights[row] or 1.0, recoveries[row],
                "restruct" in kinds[row].lower(), new_versions[row],
            )  # fmt: skip


def _require_columns(layout: Layout) -> None:
    if not any(name in layout for name in _DATES[:2]):
        raise layout.missing("event date")
    # A blank is taken for what has not yet happened, so an unknown header must not pass for one.
    for names, fits in ((_DATES, is_dated), (("final price",), is_figure)):
        absent = [name for name in names if name not in layout]
        for other in layout.others if absent else ():
            if any(map(fits, other.cells)):
                header = other.heading.text
                raise layout.context.error(
                    f"column {show(header)} would be ignored; use "
                    f"{layout.advice(f'{absent[0]}={header}')} or ignore={header}"
                )


def _read_prices(table: DeskTable) -> list[float | None]:
    figures = table.figures("final price")
    prices = table.amounts("final price", FINAL_PRICE, figures)
    for row, (figure, price) in enumerate(zip(figures, prices, strict=True)):
        is_in_points = isinstance(figure, float) and price and price < figure < 1
        if is_in_points and not is_in_eighths(as_signed(figure or 0.0).number):
            problem = "looks like a fraction, in a column of points; give it per 100"
            table.spoil(row, f"final price: {figure:g} {problem}")
    return prices


def _event(table: DeskTable, days: tuple[date | None, ...], price: float | None) -> CreditEvent:
    determined, auction, settlement = days
    today = table.context.clock.today
    is_settled = bool(settlement and today and settlement <= today)
    if auction is None and (price is not None or settlement):
        remedy = "give it, or until there is one put an estimate under 'expected recovery'"
        raise InputError("auction date", f"is blank beside a final price or settlement; {remedy}")
    # Of what is over, only the factor and the loss are still used.
    determined = determined or (auction if is_settled else None)
    if determined is None:
        raise InputError("event date", "is blank; give the event determination date")
    event = CreditEvent(determined, auction, settlement, price)
    if is_settled and price is None:
        raise InputError("final price", f"is blank, and it settled on {settlement}; give it")
    return event


def _check_series(indices: list[CreditKey], event: CreditEvent, new_version: date | None) -> None:
    for series in (index.series for index in indices):
        if series and event.auction and event.auction < series.roll_date:
            problem = f"{series.name} began on {series.roll_date}, after the auction"
            raise InputError("index", f"{problem}; check the series")
    if new_version and new_version < event.determined:
        problem = f"{new_version} is before the event date, {event.determined}; mend one of them"
        raise InputError(_NEW_VERSION, problem)


def _name_of(default: Default) -> tuple[str, str]:
    return default.credit.names[-1], default.credit.tier


def _index_of(default: Default) -> tuple[str, int | None] | None:
    return (default.index.names[-1], default.index.number) if default.index else None


def _conflicts(defaults: list[Default]) -> Iterator[Fault]:
    """Rows of one name must agree, unless one event was over before the other began."""
    by_name: dict[tuple[str, str], dict[tuple[object, ...], Default]] = {}
    for each in defaults:
        terms = (each.event, _index_of(each), each.weight, each.expected_recovery)
        by_name.setdefault(_name_of(each), {}).setdefault(terms, each)
    for own in by_name.values():
        for first, second in combinations(own.values(), 2):
            is_apart = first.event.auction and first.event.auction < second.event.determined
            is_one_index = first.index and _index_of(first) == _index_of(second)
            recoveries = {first.expected_recovery, second.expected_recovery} - {None}
            is_alike = first.event == second.event and len(recoveries) < 2
            if (is_one_index and (is_apart or first.weight != second.weight)) or not (
                is_apart or is_alike
            ):
                rows = " and ".join(map(str, sorted((first.row, second.row))))
                named = (key for each in own.values() for key in (each.credit, each.index) if key)
                why = f"rows {rows} differ on {show(first.credit.name)}; make them agree"
                yield Fault(why, tuple(named))
                break


def _overweight(events: Events) -> Iterator[Fault]:
    indices = {_index_of(each): each.index for each in events.defaults if each.index}
    for index in indices.values():
        if (factor := factor_after(events.of_index(index, date.max))) <= 0:
            why = f"the weights of {index.name} add up to {1 - factor:g}; check their unit"
            yield Fault(why, (index,))

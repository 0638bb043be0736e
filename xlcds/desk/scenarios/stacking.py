"""A history with a column a name, or a column a day, made a long table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from xlcds.desk.marks.credits import NAME_FIELDS
from xlcds.desk.marks.inputs import Input
from xlcds.desk.marks.quote_columns import QUOTE_SCHEMA
from xlcds.tables.cells import Cell, is_blank, squash
from xlcds.tables.delimited import MISFIT
from xlcds.tables.figures import is_figure
from xlcds.tables.grid import MAX_TITLE_ROWS
from xlcds.tables.layout import Layout, find_layout
from xlcds.tables.written_dates import is_dated

_TENOR = r"\d\d?[YM]"
_HEADER = re.compile(
    r"(?P<name>.+?)(?: CDS (?P<currency>[A-Z]{3}) (?P<tier>SR|SUB))?"
    rf"(?:[ _]+(?P<tenor>{_TENOR})(?: D14)?(?: Corp| Curncy)?)?",
    re.IGNORECASE | re.DOTALL,
)
_OF_OTHER_FORMS = {*NAME_FIELDS, "tenor", "spread", "spread 5Y"}


class _Grid(NamedTuple):
    """Quotes from row `start` on. Each is known by its row's `kept` cells and its column's labels.

    `headers` are those of both, in that order.
    """

    start: int
    headers: list[Cell]
    kept: list[int]
    labels: dict[int, list[Cell]]
    guess: str


def layout_of(source: Input) -> Layout:
    """Of a table of quotes in any form."""
    (table,) = source.tables
    if (grid := _column_a_day(source) or _column_a_name(source)) is None:
        return next(source.layouts(QUOTE_SCHEMA))
    stacked: list[list[Cell]] = [[*grid.headers, "spread"]]
    numbers = [grid.start]
    for number, row in enumerate(table.rows[grid.start :], grid.start + 1):
        # A row of the wrong length may have each quote under another's header.
        misfit = next((cell for cell in row if str(cell).startswith(MISFIT)), None)
        filled = [at for at in grid.labels if misfit or not is_blank(row[at])]
        kept = [row[at] for at in grid.kept]
        stacked += ([*kept, *grid.labels[at], misfit or row[at]] for at in filled)
        numbers += [number] * len(filled)
    own, log = replace(source.own, columns={}), source.new_log()
    layout = find_layout(replace(table, rows=stacked), QUOTE_SCHEMA, own, source.context, log)
    layout.row_numbers = [numbers[number - 1] for number in layout.row_numbers]
    log.note(grid.guess, is_guess=True)
    return layout


def _texts(row: Sequence[Cell]) -> list[str]:
    return ["" if is_blank(cell) else str(cell).strip() for cell in row]


def _top_rows(source: Input) -> Iterator[tuple[int, list[str], list[str | None]]]:
    """Each row down to the first with figures: its place, texts and fields."""
    for top, row in enumerate(source.tables[0].rows[:MAX_TITLE_ROWS]):
        texts = _texts(row)
        yield top, texts, [QUOTE_SCHEMA.field_named(text) for text in texts]
        if any(is_figure(cell) and not is_dated(cell) for cell in row[1:]):
            return


def _column_a_day(source: Input) -> _Grid | None:
    for top, texts, fields in _top_rows(source):
        if not set(NAME_FIELDS).intersection(fields):
            continue
        row = source.tables[0].rows[top]
        days = {at: [cell] for at, cell in enumerate(row) if is_dated(cell)}
        if len(days) < 2 or "date" in fields:
            return None
        kept = [at for at, text in enumerate(texts) if text and at not in days]
        headers: list[Cell] = [*(texts[at] for at in kept), "date"]
        if {"tenor", "maturity"}.intersection(fields):
            return _Grid(top + 1, headers, kept, days, "each column is a day")
        labels = {at: [*day, "5Y"] for at, day in days.items()}
        return _Grid(top + 1, [*headers, "tenor"], kept, labels, "each column is a day, at 5Y")
    return None


def _column_a_name(source: Input) -> _Grid | None:
    """The dates' header may be blank, and the names may have a row of tenors under them."""
    mapped = {squash(header) for field, header in source.own.columns.items() if field != "date"}
    of_dates, found = squash(source.own.columns.get("date", "dates")), None
    for top, texts, fields in _top_rows(source):
        if mapped.intersection(map(squash, texts)) or "name" in source.own.values:
            return None
        if found and found[0] == top - 1 and _are_tenors(texts, found[1]):
            return _names_from(source, *found, tenors=texts)
        if _OF_OTHER_FORMS.intersection(fields):
            return None
        if any(map(is_figure, source.tables[0].rows[top][1:])):
            break
        dated = [
            at for at, text in enumerate(texts) if fields[at] == "date" or squash(text) == of_dates
        ]
        if len(dated) == 1 and sum(map(bool, texts)) > 1:
            found = top, dated[0]
        elif not texts[0] and any(texts):
            found = found or (top, 0)
    return _names_from(source, *found) if found else None


def _are_tenors(texts: list[str], dates: int) -> bool:
    others = [text for at, text in enumerate(texts) if text and at != dates]
    is_name = QUOTE_SCHEMA.field_named(texts[dates]) in NAME_FIELDS
    return bool(others) and not is_name and all(re.fullmatch(_TENOR, t.upper()) for t in others)


def _names_from(source: Input, top: int, dates: int, tenors: Sequence[str] = ()) -> _Grid:
    headers, name = _texts(source.tables[0].rows[top]), ""
    labels: dict[int, list[Cell]] = {}
    for at, text in enumerate(headers):
        tenor = tenors[at] if tenors else ""
        name = "" if at == dates else text or (name if tenor else "")  # one name over its tenors
        if squash(name) not in source.own.ignored and (parts := _HEADER.fullmatch(name)):
            tenor = tenor or parts["tenor"] or "5Y"
            labels[at] = [parts["name"], parts["currency"], parts["tier"], tenor]
    dated = headers[dates] if QUOTE_SCHEMA.field_named(headers[dates]) == "date" else "date"
    guess = "each column is a name, at 5Y unless its header ends in a tenor"
    start = top + (2 if tenors else 1)
    return _Grid(start, [dated, "name", "currency", "tier", "tenor"], [dates], labels, guess)

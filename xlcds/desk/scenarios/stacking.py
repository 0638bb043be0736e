"""A history with a row a date and a column a name, as a terminal exports it, made a long table."""

import re
from dataclasses import replace

from xlcds.desk.marks.credits import NAME_FIELDS
from xlcds.desk.marks.inputs import Input
from xlcds.desk.marks.quote_columns import QUOTE_SCHEMA
from xlcds.tables.cells import Cell, is_blank, squash
from xlcds.tables.delimited import MISFIT
from xlcds.tables.figures import is_figure
from xlcds.tables.grid import MAX_TITLE_ROWS
from xlcds.tables.layout import Layout, find_layout

_TENOR = re.compile(r"(.*\S)[ _]+(\d\d?[YM])", re.IGNORECASE)
_OF_OTHER_FORMS = {*NAME_FIELDS, "tenor", "spread", "spread 5Y"}


def layout_of(source: Input) -> Layout:
    """Of a table of quotes in any form."""
    (table,) = source.tables
    if (corner := _header_of_dates(source)) is None:
        return next(source.layouts(QUOTE_SCHEMA))
    top, dates = corner
    headers = [str(cell or "").strip() for cell in table.rows[top]]
    columns = {
        at: found.groups() if (found := _TENOR.fullmatch(text)) else (text, "5Y")
        for at, text in enumerate(headers)
        if at != dates and text and squash(text) not in source.own.ignored
    }
    dated = headers[dates] if QUOTE_SCHEMA.field_named(headers[dates]) == "date" else "date"
    stacked: list[list[Cell]] = [[dated, "name", "tenor", "spread"]]
    numbers = [top + 1]
    for number, row in enumerate(table.rows[top + 1 :], top + 2):
        # A row of the wrong length may have each quote under another's name.
        misfit = next((cell for cell in row if str(cell).startswith(MISFIT)), None)
        filled = [at for at in columns if misfit or not is_blank(row[at])]
        stacked += ([row[dates], *columns[at], misfit or row[at]] for at in filled)
        numbers += [number] * len(filled)
    own, log = replace(source.own, columns={}), source.new_log()
    layout = find_layout(replace(table, rows=stacked), QUOTE_SCHEMA, own, source.context, log)
    layout.row_numbers = [numbers[number - 1] for number in layout.row_numbers]
    log.note("each column is a name, at 5Y unless its header ends in a tenor", is_guess=True)
    return layout


def _header_of_dates(source: Input) -> tuple[int, int] | None:
    """Its row and column, unless a column holds names, tenors or spreads. It may be blank."""
    mapped = set(map(squash, source.own.columns.values()))
    found = None
    for top, row in enumerate(source.tables[0].rows[:MAX_TITLE_ROWS]):
        texts = ["" if is_blank(cell) else str(cell) for cell in row]
        fields = [QUOTE_SCHEMA.field_named(text) for text in texts]
        if _OF_OTHER_FORMS.intersection(fields) or mapped.intersection(map(squash, texts)):
            return None
        if any(map(is_figure, row[1:])):
            break
        dated = [
            at for at, text in enumerate(texts) if fields[at] == "date" or squash(text) == "dates"
        ]
        if len(dated) == 1 and sum(map(bool, texts)) > 1:
            found = top, dated[0]
        elif not texts[0] and any(texts):
            found = found or (top, 0)
    return found

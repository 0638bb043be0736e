"""Grids of vols, strikes by expiries or the other way about, turned into a row a vol."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from xlcds.desk.vols.vol_table import SCHEMA, said_in_title
from xlcds.errors import InputError
from xlcds.tables.cells import Cell, Context, is_blank, show
from xlcds.tables.desk_table import is_absent
from xlcds.tables.figures import is_figure
from xlcds.tables.grid import MAX_TITLE_ROWS, Rows, filled_cells, filled_rows
from xlcds.tables.headings import DayOrder, read_heading
from xlcds.tables.written_dates import is_dated, plain_time, read_expiry

_OF_PRICES = re.compile(r"\b(?:pay|payers?|rec|receivers?|puts?|calls?|cents|premi\w+)\b", re.I)
_OF_A_GRID = re.compile("exp|strike|vol", re.IGNORECASE)
_FIELDS = tuple(name for name in SCHEMA.fields if name not in ("bid vol", "ask vol", "side"))
_Record = dict[str, Cell]


def as_long_table(rows: Rows, context: Context) -> Rows | None:
    """None unless the range starts with a grid. Others may follow, each under its own title."""
    if len(rows[0]) == 1:
        return None
    used = [column for column in zip(*rows, strict=True) if not all(map(is_blank, column))]
    rows = filled_rows(list(zip(*used, strict=True)))
    if not any(_is_header(row, context) for row in rows[:MAX_TITLE_ROWS]):
        return None
    tops = [at for at, row in enumerate(rows) if _is_header(row, context)]
    records: list[_Record] = []
    above = rows[: tops[0]]
    for top, end in zip(tops, [*tops[1:], len(rows)], strict=True):
        title = [*map(str, filled_cells(above)), str(filled_cells([rows[top]])[0])]
        body = list(rows[top + 1 : end])
        last = max((at for at, row in enumerate(body) if len(filled_cells([row])) > 1), default=-1)
        body, above = body[: last + 1], body[last + 1 :]
        words = " ".join(title)
        found = list(_records(rows[top], body, context))
        vols = [each["vol"] for each in found]
        is_of_prices = _OF_PRICES.search(words) and "vol" not in words.lower()
        if is_of_prices or 2 * sum(map(is_figure, vols)) <= len(vols):
            return None
        said = said_in_title(title, context)
        records += (said | {k: v for k, v in each.items() if not is_blank(v)} for each in found)
    header = [name for name in _FIELDS if any(name in each for each in records)]
    return [header, *([each.get(name) for name in header] for each in records)]


def _field(cell: Cell) -> str | None:
    found = SCHEMA.named(read_heading(cell)) if isinstance(cell, str) else None
    return found[0] if found else None


def _is_expiry(cell: Cell, context: Context) -> bool:
    """A date, a month or a tenor: a small number is a strike."""
    if is_blank(cell):
        return False
    with suppress(InputError):
        when = is_dated(cell) or read_expiry(plain_time(cell, DayOrder.DMY, context), context)
        return not isinstance(when, float)
    return False


def _is_header(row: Sequence[Cell], context: Context) -> bool:
    """Expiries, or strikes, after a corner that is blank, a title or the name of a field."""
    cells = filled_cells([row])
    fields = set(map(_field, cells)) - {None}
    across = [cell for cell in cells if not _field(cell)]
    corner = ""
    if across and across[0] is cells[0] and not _is_a_label(across[0], context):
        corner = str(across.pop(0))
    if len(across) < 2 - ("strike" in fields) or {"expiry", "strike"} <= fields:
        return False
    are_expiries = [_is_expiry(cell, context) for cell in across]
    if all(are_expiries):
        return not fields & {"date", "maturity"}
    is_over_expiries = "expiry" in fields or _OF_A_GRID.search(corner) or is_blank(row[0])
    is_of_strikes = all(map(is_figure, across)) and not any(are_expiries)
    return bool(is_over_expiries) and is_of_strikes and ("expiry" in fields or not fields)


def _is_a_label(cell: Cell, context: Context) -> bool:
    return is_figure(cell) or _is_expiry(cell, context)


def _records(header: Sequence[Cell], body: Rows, context: Context) -> Iterator[_Record]:
    """A column headed as a field, such as `ref`, serves its row; a row so labelled, its column."""
    fields = {at: name for at, cell in enumerate(header) if (name := _field(cell))}
    across = [at for at, cell in enumerate(header) if _is_a_label(cell, context)]
    top, side = "expiry", "strike"
    if not _is_expiry(header[across[0]], context):
        top, side = side, top
    if side not in fields.values():
        if not across[0]:  # there is no column for them
            return
        free = (at for at in range(across[0]) if fields.get(at) in (None, top, "vol"))
        fields[max(free, default=0)] = side
    label = next(at for at, name in fields.items() if name == side)
    of_columns = {name: row for row in body if (name := _field(row[label]))}
    for row in (row for row in body if not _field(row[label])):
        for at in (at for at in across if not is_absent(row[at])):
            if is_blank(row[label]):
                raise context.error(f"the vol {show(row[at])} has no {side} beside it; give one")
            record: _Record = {name: row[column] for column, name in fields.items()}
            record |= {name: cells[at] for name, cells in of_columns.items()}
            yield record | {top: header[at], "vol": row[at]}

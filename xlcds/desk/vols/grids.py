"""Grids of vols, strikes by expiries or the other way about, turned into a row a vol."""

import re
from collections.abc import Iterator, Sequence

from xlcds.desk.vols.vol_table import SCHEMA, is_vol_table, said_in_title
from xlcds.errors import InputError
from xlcds.tables.cells import Cell, Context, is_blank, show
from xlcds.tables.delimited import MISFIT
from xlcds.tables.delta_strikes import is_at_the_money
from xlcds.tables.desk_table import is_absent
from xlcds.tables.figures import is_figure
from xlcds.tables.grid import MAX_TITLE_ROWS, TOTAL, Rows, filled_cells
from xlcds.tables.headings import DayOrder, read_heading
from xlcds.tables.layout import misfits
from xlcds.tables.written_dates import is_dated, plain_time, read_expiry

_OF_PRICES = re.compile(r"\b(?:pay|payers?|rec|receivers?|puts?|calls?|cents|premi\w+)\b", re.I)
_OF_A_GRID = re.compile("exp|strike|vol", re.IGNORECASE)
_NOT_LEVELS = re.compile(r"moneyness|% ?(?:of|atm|spot|f)|\bdeltas?\b(?! ?(?:ex|@|at\b))", re.I)
_Record = dict[str, Cell]


def as_long_table(rows: Rows, context: Context) -> Rows | None:
    """None unless the range starts with a grid. Others may follow, each under its own title."""
    if len(rows[0]) == 1 or is_vol_table(rows):
        return None
    used = [column for column in zip(*rows, strict=True) if not all(map(_is_nothing, column))]
    noted = zip(zip(*used, strict=True), misfits(rows), strict=False)
    kept = [(row, note) for row, note in noted if filled_cells([row])]
    rows, notes = [row for row, _ in kept], {id(row): note for row, note in kept}
    if not any(_is_header(row, context) for row in rows[:MAX_TITLE_ROWS]):
        return None
    tops = [at for at, row in enumerate(rows) if _is_header(row, context)]
    records: list[_Record] = []
    above = rows[: tops[0]]
    for top, end in zip(tops, [*tops[1:], len(rows)], strict=True):
        title = [*map(str, filled_cells(above)), str(filled_cells([rows[top]])[0])]
        body = [row for row in rows[top + 1 : end] if not TOTAL.search(str(row[0]))]
        last = max((at for at, row in enumerate(body) if len(filled_cells([row])) > 1), default=-1)
        body, above = body[: last + 1], body[last + 1 :]
        across = [at for at, cell in enumerate(rows[top]) if _is_a_label(cell, context)]
        vols = [row[at] for row in body for at in across if not is_absent(row[at])]
        is_of_prices = _OF_PRICES.search(" ".join(title)) and "vol" not in " ".join(title).lower()
        if is_of_prices or 2 * sum(map(is_figure, vols)) <= len(vols) or not across[0]:
            if records:
                raise context.error(
                    f"the table under {show(title[-1])} is no grid of vols; remove it"
                )
            return None
        if by := _NOT_LEVELS.search(" ".join(title)):
            raise context.error(f"is a grid by {show(by[0])}; give strikes as spreads or prices")
        # A CSV file's reader may take a title for the header, and then every row for a misfit.
        for note in {notes[id(row)] for row in body} - {notes[id(rows[top])]}:
            raise context.error(note or "has rows of different lengths; check its delimiters")
        said = said_in_title(title, context)
        records += (said | each for each in _records(rows[top], body, across, context))
    header = [name for name in SCHEMA.fields if any(name in each for each in records)]
    return [header, *([each.get(name) for name in header] for each in records)]


def _is_nothing(cell: Cell) -> bool:
    """Blank, or the note that a row of a CSV file has more or fewer cells than the rest."""
    return is_blank(cell) or str(cell).startswith(MISFIT)


def _field(cell: Cell) -> str | None:
    found = SCHEMA.named(read_heading(cell)) if isinstance(cell, str) else None
    return found[0] if found else None


def _is_expiry(cell: Cell, context: Context) -> bool:
    """A date, a month or a tenor: a small number is a strike."""
    if is_blank(cell) or is_dated(cell):
        return not is_blank(cell)
    try:
        return not isinstance(read_expiry(plain_time(cell, DayOrder.DMY, context), context), float)
    except InputError:
        return False


def _is_a_label(cell: Cell, context: Context) -> bool:
    return (
        is_figure(cell) or _is_expiry(cell, context) or (is_at_the_money(cell) and not _field(cell))
    )


def _is_header(row: Sequence[Cell], context: Context) -> bool:
    """Expiries, or strikes, after a corner that is blank, a title or the name of a field."""
    fields = set(map(_field, row)) - {None}
    others = [cell for cell in filled_cells([row]) if not _field(cell)]
    if len(others) < 2 - ("strike" in fields) or {"expiry", "strike"} <= fields:
        return False
    labels = [cell for cell in others if _is_a_label(cell, context)]
    has_corner = others[0] is row[0] and not _is_a_label(row[0], context)
    most_words = len(labels) - 1 if fields & {"expiry", "strike"} else has_corner
    if len(labels) < 2 - ("strike" in fields) or len(others) - len(labels) > most_words:
        return False
    are_expiries = [_is_expiry(cell, context) for cell in labels]
    if any(are_expiries):
        return all(are_expiries) and not fields & {"date", "maturity"}
    is_cornered = is_blank(row[0]) or (has_corner and _OF_A_GRID.search(str(row[0])) is not None)
    return "expiry" in fields or (is_cornered and not fields)


def _records(
    header: Sequence[Cell], body: Rows, across: list[int], context: Context
) -> Iterator[_Record]:
    """A column headed as a field, such as `ref`, serves its row; a row so labelled, its column."""
    fields = {at: name for at, cell in enumerate(header) if (name := _field(cell))}
    top, side = "expiry", "strike"
    if not _is_expiry(header[across[0]], context):
        top, side = side, top
    if side not in fields.values():
        free = (at for at in range(across[0]) if fields.get(at) in (None, top, "vol"))
        fields[max(free, default=0)] = side
    for at in set(range(len(header))) - {*across, *fields}:
        if any(is_figure(row[at]) for row in body):
            headed = "has no heading" if is_blank(header[at]) else f"is headed {show(header[at])}"
            raise context.error(f"a column of figures {headed}; give its {top}, or remove it")
    label = next(at for at, name in fields.items() if name == side)
    of_columns = {name: row for row in body if (name := _field(row[label]))}
    for row in (row for row in body if not _field(row[label])):
        for at in (at for at in across if not is_absent(row[at])):
            if is_blank(row[label]):
                raise context.error(f"the vol {show(row[at])} has no {side} beside it; give one")
            record: _Record = {name: row[column] for column, name in fields.items()}
            record |= {name: cells[at] for name, cells in of_columns.items()}
            record |= {top: header[at], "vol": row[at]}
            yield {name: cell for name, cell in record.items() if not is_blank(cell)}

"""CSV text as rows of cells, whatever its delimiter."""

import csv
import io
import re
from collections import Counter

from xlcds.errors import InputError, LimitError
from xlcds.tables.archives import MAX_TABLE_CELLS
from xlcds.tables.cells import ERROR_TEXT, Cell, parse_number
from xlcds.tables.grid import Rows

MAX_ROWS = 2_000_000
MISFIT = ERROR_TEXT + "the row has "
"""Starts the cell added at the end of a CSV row whose fields do not line up with the header."""

_DELIMITERS = ",;\t|"


def read_delimited(text: str, argument: str) -> tuple[Rows, str]:
    """The rows, all of one width, and their delimiter."""
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]+', text)
    text = text[declared.end() :] if declared else text
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise LimitError(argument, f"is past the limit of {MAX_ROWS:,} rows; split it")
    delimiter = declared[1] if declared else _delimiter(text[:65536])
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    shared: dict[str, str] = {}  # a book repeats most of its cells
    try:
        rows: list[list[Cell]] = [[*map(shared.setdefault, row, row)] for row in reader]
    except csv.Error as error:
        raise InputError(
            argument, f"line {reader.line_num} is not CSV ({error}); check its quotes"
        ) from None
    if not any(map(any, rows)):
        raise InputError(argument, "is empty; check the file")
    widths = set(map(len, rows))
    width = max(widths)
    if width * len(rows) > MAX_TABLE_CELLS:
        raise LimitError(
            argument, f"has {width:,} columns by {len(rows):,} rows, past the limit; split it"
        )
    if len(widths) == 1:
        return rows, delimiter
    misfits = _misfits(rows)
    for at, row in enumerate(rows):
        row += [""] * (width - len(row))
        if misfits:
            row.append(misfits.get(at, ""))
    return rows, delimiter


def _misfits(rows: list[list[Cell]]) -> dict[int, str]:
    """Rows whose values may sit under the wrong headers, as after an unquoted 10,000,000.

    A file may end every row with a spare delimiter, or leave the last blanks off most rows.
    """
    filled = (at for at, row in enumerate(rows[:30]) if any(row))
    wordy = [at for at in filled if not any(map(_is_figure, rows[at]))]
    top = max(wordy, key=lambda at: sum(map(bool, rows[at])), default=0)
    body = {at: row for at, row in enumerate(rows) if at > top and any(row)}
    header, counts = len(rows[top]), Counter(map(len, body.values()))
    usual = max(counts, key=lambda fields: (counts[fields], fields == header), default=header)
    return {
        at: f"{MISFIT}{len(row)} fields and the header {header}; check its delimiters"
        for at, row in body.items()
        if any(row[header:]) or len(row) > max(header, usual) or len(row) < header == usual
    }


def _is_figure(cell: Cell) -> bool:
    return parse_number(str(cell).replace(",", "")) is not None


def _delimiter(sample: str) -> str:
    """The one that splits the most lines into the same number of fields, and then into the most."""
    lines = re.sub(r'"[^"]*"', "", sample).splitlines()[:50]

    def score(delimiter: str) -> tuple[int, int]:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return max(((lines, fields) for fields, lines in counts.items()), default=(0, 0))

    return max(_DELIMITERS, key=score)

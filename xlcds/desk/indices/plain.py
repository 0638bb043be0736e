"""A plain grid of par spreads in basis points, read at once.

A sheet recalculates an intrinsic on every tick, and reading a cell at a time takes several times as
long as the bootstraps. A table with anything to decide or to doubt is left to the full reader.
"""

import re
from itertools import chain
from types import NoneType

import numpy as np

from xlcds.desk.marks import unused
from xlcds.desk.marks.composites import QuoteRows
from xlcds.desk.marks.quote_columns import QuoteKind
from xlcds.desk.marks.quote_terms import lost_columns, read_recoveries
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.tables.headings import Unit
from xlcds.tables.measures import MANY_SPREADS

_OTHER_KINDS = re.compile("price|upfront", re.IGNORECASE)


def plain_quotes(rows: QuoteRows, defaulted: list[int]) -> tuple[Floats, Floats] | None:
    """The spreads, with a column for each of the table's and NaN for a blank; and recoveries.

    The `defaulted` rows are all NaN.
    """
    table = rows.table
    if not _has_plain_columns(rows) or any(credit.is_index for credit in rows.credits):
        return None
    cells = list(chain.from_iterable(table.layout.cells[name] for name in rows.columns))
    kinds = set(map(type, cells))
    if not kinds <= {float, int, NoneType}:
        return None
    try:
        spreads = BASIS_POINT * np.array(cells, float).reshape(len(rows.columns), -1).T
    except OverflowError:
        return None
    is_sound = (spreads >= MANY_SPREADS.alone.low) & (spreads <= MANY_SPREADS.limits.high)
    blanks = cells.count(None) if NoneType in kinds else 0
    # Every curve reaches a usual level, and so does the figure that the reader goes by.
    is_usual = spreads >= MANY_SPREADS.usual.low
    is_fit = is_usual.any(axis=1)
    is_fit[defaulted] = True
    is_in_bp = is_fit.all() and 2 * np.count_nonzero(is_usual) > len(cells) - blanks
    if np.count_nonzero(is_sound) + blanks < len(cells) or not is_in_bp:
        return None
    recoveries = np.array(read_recoveries(table, [None] * len(table), rows.credits), float)
    is_fit = recoveries > 0
    is_fit[defaulted], spreads[defaulted], recoveries[defaulted] = True, np.nan, np.nan
    is_of_the_day = set(rows.days()) <= {None, table.context.clock.today}
    if not is_fit.all() or not is_of_the_day or any(table.problems):
        return None
    return spreads, recoveries


def _has_plain_columns(rows: QuoteRows) -> bool:
    table, layout = rows.table, rows.table.layout
    if rows.is_long or rows.filled or "quote type" in table:
        return False
    for name, column in rows.columns.items():
        stated = table.stated_unit(name, MANY_SPREADS, QuoteKind.PAR)
        if column.kind is not QuoteKind.PAR or column.side or (stated and stated.unit != Unit.BP):
            return False
    return not (
        any(map(_OTHER_KINDS.search, layout.remarks))
        or lost_columns(layout, rows.columns)
        or any(unused.remarks_on_quotes(table))
    )

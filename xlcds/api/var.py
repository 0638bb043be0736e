"""The value at risk of any changes in value."""

import re
from typing import Annotated, Any

import numpy as np

from xlcds.api.declaration import Takes
from xlcds.desk.scenarios.tail import Tail, fewest_scenarios, tail_of
from xlcds.errors import InputError
from xlcds.numerics import Floats
from xlcds.tables.cells import Context, read_number
from xlcds.tables.frames import plain
from xlcds.tables.grid import Rows, filled_rows
from xlcds.tables.units import fraction_between

read_confidence = fraction_between(0.5, 0.9999)
# A message in place of the first figure has a colon or a digit, and must not be passed over.
_HEADER = re.compile(r"(?!n/?a\b)[a-z][a-z &/()_]*", re.IGNORECASE)


def read_changes(rows: Rows, context: Context) -> Floats:
    """Blank rows are passed over, and so is a header: a first cell of words alone."""
    rows = filled_rows(rows)
    if len(rows) > 1 and len(rows[0]) > 1:
        raise context.error("has several rows and columns; give one currency's changes alone")
    cells = [cell for row in rows for cell in row]
    is_headed = bool(cells) and type(cells[0]) is str and _HEADER.fullmatch(cells[0]) is not None
    return np.array([read_number(cell, context) for cell in cells[is_headed:]])


def _read_listed(changes: Any, context: Context) -> Floats:
    return np.array(
        [read_number(plain(each), context) for each in np.array(changes, object, ndmin=1)]
    )


def value_at_risk(
    *,
    changes: Annotated[
        Floats,
        Takes(
            "The change in value under each scenario.",
            "Sequence[float] | NDArray[Any] | Series[Any]",
            _read_listed,
        ),
    ],
    confidence: Annotated[float, Takes("Such as 0.99.", "float", read_confidence)] = 0.99,
) -> Tail:
    """The VaR and expected shortfall of equally likely changes, by the rule of `scenario_risk`.

    Raises:
        InputError: A change is not a number, or the tail is less than one scenario.

    >>> tail = xlcds.value_at_risk(changes=[-40, 10, -100, 25, 5], confidence=0.6)
    >>> tail.var, tail.shortfall
    (40.0, 70.0)
    """
    if len(changes) < (fewest := fewest_scenarios(confidence)):
        raise InputError(
            "changes",
            f"{len(changes):,} are too few for {100 * confidence:g}%; give at least {fewest:,}, "
            "or a lower confidence",
        )
    return tail_of(changes, confidence)

"""What a strategy's options were dealt at. The buyer always pays, so a sign says nothing."""

import re

from xlcds.desk.marks.credits import same_currency
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import as_signed
from xlcds.tables.header_row import Field
from xlcds.tables.headings import Unit, read_heading
from xlcds.tables.measures import NOTIONAL, SIZE

PAID = "premium paid"
# A bare `premium` or `price` may as well be another system's figure for today, so it is mapped.
_HEADERS = (PAID, "dealt premium", "dealt price", "dealt at", "entry price", "trade price")
PAID_FIELD = Field(", ".join(each + unit for each in _HEADERS for unit in ("", " cents")))
_CENTS = re.compile(r"(?<=\d) ?(c|cts|cents?)$", re.IGNORECASE)  # per 100, and so basis points


def read_premiums(table: DeskTable, sizes: Floats, currency: str) -> list[float | None]:
    """Each per unit of its notional."""
    if PAID not in table:
        return [None] * len(table)
    cells, heading = table.layout.cells[PAID], table.layout.headings.get(PAID)
    cells[:] = [_CENTS.sub("bp", cell) if isinstance(cell, str) else cell for cell in cells]
    heading = heading or read_heading("")
    stated = table.layout.own.units.get(PAID)
    stated = stated or (Unit.BP if "cents" in heading.key else heading.unit)
    premiums: list[float | None] = [None] * len(table)
    for row, figure in enumerate(table.figures(PAID)):
        if figure is None or not (notional := abs(float(sizes[row]))):
            continue
        number, unit, own = as_signed(figure)
        unit, own = unit or stated, own or heading.currency
        amount = abs(number) * SIZE.get(unit or Unit.ONES, float("nan"))
        premiums[row] = premium = amount / notional if NOTIONAL.takes(unit or Unit.ONES) else amount
        # Beside a notional of 1 or 100, no size tells money from cents.
        if (
            amount
            and not (unit or own)
            and (premium < BASIS_POINT or notional < NOTIONAL.usual.low)
        ):
            advice = table.layout.advice(f"{PAID} units=bp or points or ones")
            table.spoil(row, f"{PAID}: {number:g} could be cents, points or money; use {advice}")
        elif not premium <= 1:
            table.spoil(row, f"{PAID}: {number:g} ({unit or Unit.ONES}) is more than the notional")
        elif not same_currency(own, currency):
            table.spoil(row, f"{PAID}: is in {own}, and the index in {currency}; convert it")
    return premiums

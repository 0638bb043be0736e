"""The figures of a credit event: an auction's final price, and a name's weight in an index."""

from collections.abc import Sequence

from xlcds.tables.cells import Cell, Context, read_number
from xlcds.tables.headings import Unit
from xlcds.tables.measures import WEIGHT, Measure, Span
from xlcds.tables.units import read_probability

_EIGHTHS = 8  # auctions are bid in eighths of a point


def is_in_eighths(price: float) -> bool:
    return (price * _EIGHTHS).is_integer()


def _fraction_unless_eighths(sizes: Sequence[float]) -> Unit | None:
    return None if all(map(is_in_eighths, sizes)) else Unit.DECIMAL


FINAL_PRICE = Measure(
    (Unit.POINTS, Unit.DECIMAL),
    usual=Span(0.0101, 1),
    alone=Span(0, 1),
    limits=Span(0, 1),
    typical=max,
    guess=_fraction_unless_eighths,
)
"""Some auctions have ended under a point, so a column of 0.25 could be either."""


def read_final_price(cell: Cell, context: Context) -> float:
    """Per 100 in the cell, or text such as 26%; a fraction out."""
    number = read_number(cell, context)
    is_percentage = isinstance(cell, str) and cell.strip().endswith("%")
    if 0 < number <= 1 and not is_percentage:
        raise context.error(
            f"{number:g} could be a fraction; give the price per 100 ({100 * number:g}), or for "
            f"one so low the text '{number:g}%'"
        )
    price = number if is_percentage else number / 100
    if not 0 <= price <= 1:
        raise context.error(f"{100 * price:g} is out of range; give a price from 0 to 100")
    return price


def read_weight(cell: Cell, context: Context) -> float:
    if not (weight := read_probability(cell, context)):
        raise context.error("0 leaves nothing to settle; give the name's share, such as 1%")
    if WEIGHT.usual.high < weight < 1 and not str(cell).strip().endswith("%"):
        either = f"'{weight:g}%' or '{100 * weight:g}%'"
        raise context.error(f"{weight:g} could be a percentage; write the text {either}")
    return weight

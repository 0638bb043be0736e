"""The weights of an index's names: their column, their unit, and what they must add up to."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from xlcds.errors import InputError
from xlcds.tables.cells import Cell, is_blank
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import Figure, as_signed
from xlcds.tables.header_row import Field
from xlcds.tables.headings import Unit
from xlcds.tables.measures import Measure, Span

WEIGHT_FIELD = Field(
    "weights, weighting, index weight, index weighting, constituent weight, entity weight, "
    "original weight, wt, wgt, wght, index wt, index wgt, idx weight, idx wt, idx wgt, "
    "weight in index, share, of index, current weight"
)
_BETWEEN_UNITS = 10.0  # weights add up to 1 or to 100
_WEIGHT = Measure(
    (Unit.DECIMAL, Unit.PERCENT),
    usual=Span(1 / _BETWEEN_UNITS, _BETWEEN_UNITS),
    alone=Span(0, 1e15),
    limits=Span(0, 1e15),
    typical=sum,
    guess=lambda sizes: Unit.PERCENT if sum(sizes) > _BETWEEN_UNITS else Unit.DECIMAL,
)
_ROUNDING = 0.00005  # of a weight that is shown to 0.01%, as 1.03% is


def weight_figures(table: DeskTable) -> list[Figure | None]:
    figures = table.figures("weight")
    for row, figure in enumerate(figures):
        if figure and (figure if isinstance(figure, float) else figure.number) < 0:
            table.spoil(row, "weight: is negative; give its share of the index")
    return figures


def weights_of(table: DeskTable, figures: Sequence[Figure]) -> list[float]:
    """As fractions. They are one index's, a figure a name, so that their sum shows their unit."""
    stated = table.stated_unit("weight", _WEIGHT)
    settled = table.settle(["weight"], _WEIGHT, figures, stated, "weight")
    return [_WEIGHT.value(figure, settled, table.context) for figure in figures]


def adds_up_to(weights: Sequence[float], total: float) -> bool:
    """But for rounding, which is never so much that it could hide a name."""
    least = min(filter(None, weights), default=0.0)
    return abs(sum(weights) - total) <= min(_ROUNDING * len(weights), least / 2) + 1e-12


def with_defaulted(weights: Sequence[float], defaulted: Collection[int]) -> list[float]:
    """Defaulted names that have no weight share what is missing, if that is a name's worth each."""
    weightless, missing = {at for at in defaulted if not weights[at]}, 1 - sum(weights)
    if not weightless or adds_up_to(weights, 1.0):
        return list(weights)
    share = missing / len(weightless)
    is_likely = 0 < share <= max(weights) + _ROUNDING * len(weights)
    return [share if at in weightless and is_likely else each for at, each in enumerate(weights)]


def settle_weight_column(table: DeskTable) -> None:
    """An empty one is none. Equal weights would be wrong, if another column has the true ones."""
    layout = table.layout
    if "weight" in table and all(map(is_blank, layout.cells["weight"])):
        del layout.cells["weight"]
        layout.log.set_aside("weight", "it is empty")
    for other in layout.others if "weight" not in table else ():
        is_named = any(word in other.heading.key for word in ("weig", "wgt", "notional", "alloc"))
        if is_named or _are_unequal_shares(table, other.cells):
            header = other.heading.text
            raise layout.context.error(
                f"column '{header}' would be ignored; use {layout.advice(f'weight={header}')} or "
                f"{layout.advice(f'ignore={header}')}"
            )


def _are_unequal_shares(table: DeskTable, cells: Sequence[Cell]) -> bool:
    with suppress(InputError):
        given = (table.read_figure(cell, table.context) for cell in cells if not is_blank(cell))
        sizes = [as_signed(each).number for each in given]
        is_whole = any(adds_up_to([each / one for each in sizes], 1.0) for one in (1, 100))
        return is_whole and 0 <= min(sizes) < max(sizes)
    return False

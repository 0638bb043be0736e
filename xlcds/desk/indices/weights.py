"""What both tables of an index's names have: a weight a name, and the index that a row is of."""

from collections.abc import Sequence

from xlcds.desk.marks.credits import CreditKey, identify, read_count
from xlcds.tables.cells import Context, is_blank, squash
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import Figure
from xlcds.tables.header_row import Field
from xlcds.tables.headings import Unit
from xlcds.tables.measures import Measure, Span

INDEX_FIELDS = {
    "index": Field("index name, index ticker, parent index, member of, idx, basket"),
    "index series": Field("series"),
    "index version": Field("version"),
    "weight": Field(
        "weights, weighting, index weight, index weighting, constituent weight, entity weight, "
        "original weight, wt, wgt, wght, share, of index, current weight"
    ),
}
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
_FEW = 8


def weights_of(table: DeskTable, figures: Sequence[Figure]) -> list[float]:
    """As fractions. They are one index's, a figure a name, so that their sum shows their unit."""
    stated = table.stated_unit("weight", _WEIGHT)
    settled = table.settle(["weight"], _WEIGHT, figures, stated, "weight")
    return [_WEIGHT.value(figure, settled, table.context) for figure in figures]


def adds_up_to(weights: Sequence[float], total: float) -> bool:
    """But for rounding, which is never so much that it could hide a name."""
    least = min(filter(None, weights), default=0.0)
    return abs(sum(weights) - total) <= min(_ROUNDING * len(weights), least / 2) + 1e-12


def settle_weight_column(table: DeskTable) -> None:
    """An empty one is none. Equal weights would be wrong, if another column has the true ones."""
    layout = table.layout
    if "weight" in table and all(map(is_blank, layout.cells["weight"])):
        del layout.cells["weight"]
        layout.log.set_aside("weight", "it is empty")
    for other in layout.others if "weight" not in table else ():
        if any(word in other.heading.key for word in ("weig", "wgt", "notional", "alloc")):
            header = other.heading.text
            raise layout.context.error(
                f"column '{header}' would be ignored; use {layout.advice(f'weight={header}')} or "
                f"{layout.advice(f'ignore={header}')}"
            )


def indices_of(table: DeskTable) -> list[CreditKey]:
    """The index that each row is of. One that is written once heads the rows under it."""
    texts = table.texts("index")
    written = list(filter(None, texts))
    if len(set(written)) == len(written):
        for row in range(1, len(texts)):
            texts[row] = texts[row] or texts[row - 1]
    counts = (table.read(name, read_count) for name in ("index series", "index version"))
    return [
        identify((text,) if text else (), number, version, Context("index"))
        for text, number, version in zip(texts, *counts, strict=True)
    ]


def index_key(index: CreditKey) -> str:
    """One for every spelling, version and tenor of a series."""
    if index.series:
        return index.series.name
    return squash(index.name) + (f" {index.number}" if index.number else "")


def some_of(texts: Sequence[str], between: str = ", ") -> str:
    more = [f"and {len(texts) - _FEW:,} more"] * (len(texts) > _FEW)
    return between.join([*texts[:_FEW], *more])

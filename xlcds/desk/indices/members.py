"""The names in each index of a book, with their weights. A bad row costs only its own index."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlcds.desk.indices.weights import (
    INDEX_FIELDS,
    index_key,
    indices_of,
    settle_weight_column,
    weights_of,
)
from xlcds.desk.marks.credits import CREDIT_FIELDS, CreditKey, currency_in, read_credits
from xlcds.desk.marks.inputs import Input
from xlcds.desk.marks.quote_columns import QUOTE_SCHEMA
from xlcds.errors import InputError
from xlcds.tables.cells import show
from xlcds.tables.desk_table import DeskTable, read_yes
from xlcds.tables.figures import Figure, as_signed
from xlcds.tables.grid import TOTAL
from xlcds.tables.header_row import Schema

_OF_A_NAME = ("ticker", "name", "red code", "tier", "currency", "clause")
MEMBER_SCHEMA = Schema(
    {
        **{name: CREDIT_FIELDS[name] for name in _OF_A_NAME},
        **INDEX_FIELDS,
        "defaulted": QUOTE_SCHEMA.fields["defaulted"],
    },
    telltale=("weight",),
)
_WHOLE = 0.9  # a row labelled as a total has at least this weight; the company Total has less


@dataclass(frozen=True, eq=False)
class Membership:
    """One index's names. With a `problem` it cannot be used. `defaulted` are places among them."""

    index: CreditKey
    credits: tuple[CreditKey, ...] = ()
    weights: tuple[float, ...] = ()
    defaulted: frozenset[int] = frozenset()
    problem: str = ""


@dataclass(frozen=True, eq=False)
class Members:
    listed: tuple[Membership, ...]

    @property
    def problems(self) -> Sequence[str]:
        return [f"{each.index.name}: {each.problem}" for each in self.listed if each.problem]

    def of(self, index: CreditKey, version: int | None) -> Membership | None:
        """Those of that version, or else of the latest."""
        own = [each for each in self.listed if index_key(each.index) == index_key(index)]
        return max(
            own,
            key=lambda each: (each.index.version == version, each.index.version or 0),
            default=None,
        )


def read_members(source: Input) -> Members:
    listed: dict[tuple[object, ...], Membership] = {}
    for layout in source.layouts(MEMBER_SCHEMA):
        table = DeskTable(layout, source.style, ("weight",))
        if "index" not in table:
            raise layout.missing("index", example="IG47")
        settle_weight_column(table)
        if "weight" not in table:
            table.log.note("no column gives weights, so they are equal", is_guess=True)
        indices, figures = indices_of(table), table.figures("weight")
        credits = read_credits(table, list(map(currency_in, table.texts("currency"))))
        defaulted = table.read("defaulted", read_yes)
        rows_of: dict[tuple[object, ...], list[int]] = {}
        for row, (index, credit) in enumerate(zip(indices, credits, strict=True)):
            if not _is_total(index, credit, figures[row]):
                rows_of.setdefault((index_key(index), index.version, index.tenor), []).append(row)
        for key, rows in rows_of.items():
            index = indices[rows[0]]
            if not index.name:
                problem = table.problems[rows[0]] or "index: is blank; give one such as IG47"
                raise table.context.error(f"row {layout.row_numbers[rows[0]]}, {problem}")
            found = _membership(table, index, rows, credits, figures, defaulted)
            twice = Membership(index, problem="its names are in two tables; keep one")
            listed[key] = twice if key in listed else found
    return Members(tuple(listed.values()))


def _is_total(index: CreditKey, credit: CreditKey, weight: Figure | None) -> bool:
    is_labelled = not credit.name or TOTAL.fullmatch(credit.name) or TOTAL.search(index.name)
    return bool(is_labelled and weight and as_signed(weight).number >= _WHOLE)


def _membership(
    table: DeskTable,
    index: CreditKey,
    rows: list[int],
    credits: list[CreditKey],
    figures: list[Figure | None],
    defaulted: list[bool | None],
) -> Membership:
    numbers, first_of = table.layout.row_numbers, dict[str, int]()
    for row in rows:
        name = show(credits[row].name)
        if (first := first_of.setdefault(credits[row].bare_name, row)) != row:
            table.spoil(row, f"{name} is in row {numbers[first]} too; keep one")
        elif credits[row].is_index:
            table.spoil(row, f"{name} is an index; give a single name")
        elif "weight" in table and figures[row] is None and not defaulted[row]:
            table.spoil(row, f"the weight of {name} is blank; give one")
        if table.problems[row]:
            return Membership(index, problem=f"row {numbers[row]}, {table.problems[row]}")
    weights = [1 / len(rows)] * len(rows)
    if "weight" in table:
        try:
            weights = weights_of(table, [figures[row] or 0.0 for row in rows])
        except InputError as error:
            return Membership(index, problem=error.problem)
    gone = frozenset(place for place, row in enumerate(rows) if defaulted[row])
    return Membership(index, tuple(credits[row] for row in rows), tuple(weights), gone)

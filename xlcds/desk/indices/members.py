"""The names in each index of a book, with their weights. A bad row costs only its own index."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlcds.desk.indices.rows import (
    ROW_FIELDS,
    index_key,
    indices_of,
    only_names,
    read_defaulted,
    signs_of_leaving,
)
from xlcds.desk.indices.weights import (
    WEIGHT_FIELD,
    settle_weight_column,
    weight_figures,
    weights_of,
)
from xlcds.desk.marks.credits import CREDIT_FIELDS, CreditKey, currency_in, read_credits
from xlcds.desk.marks.inputs import Input
from xlcds.errors import InputError
from xlcds.tables.cells import show
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import Figure, as_signed
from xlcds.tables.grid import TOTAL
from xlcds.tables.header_row import Schema

_OF_A_NAME = ("ticker", "name", "red code", "tier", "currency", "clause")
MEMBER_SCHEMA = Schema(
    {name: CREDIT_FIELDS[name] for name in _OF_A_NAME} | ROW_FIELDS | {"weight": WEIGHT_FIELD},
    telltale=("weight",),
)
_WHOLE = 0.9  # a row labelled as a total has at least this weight; the company Total has less


@dataclass(frozen=True, eq=False)
class Membership:
    """One index's names. With a `problem` it cannot be used.

    `defaulted` are places among them, and `doubts` are each with its name's place.
    """

    index: CreditKey
    credits: tuple[CreditKey, ...] = ()
    weights: tuple[float, ...] = ()
    defaulted: frozenset[int] = frozenset()
    doubts: tuple[tuple[str, int], ...] = ()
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
    for layout in map(only_names, source.layouts(MEMBER_SCHEMA)):
        table = DeskTable(layout, source.style, ("weight",))
        indices = indices_of(table)
        if "index" not in table and not any(indices):
            raise layout.missing("index", example="IG47")
        settle_weight_column(table)
        if "weight" not in table:
            table.log.note("no column gives weights, so they are equal", is_guess=True)
        figures, defaulted = weight_figures(table), read_defaulted(table)
        credits = read_credits(table, list(map(currency_in, table.texts("currency"))))
        rows_of: dict[tuple[object, ...], tuple[CreditKey, list[int]]] = {}
        for row, (own, credit) in enumerate(zip(indices, credits, strict=True)):
            # With no index and no weight, it is one of a desk's other names.
            is_outsider = not own and "weight" in table and figures[row] is None
            if is_outsider or _is_total(own, credit, figures[row]):
                continue
            if not own:
                problem = table.problems[row] or "index: is blank; give one such as IG47"
                raise table.context.error(f"row {layout.row_numbers[row]}, {problem}")
            for index in own:
                key: tuple[object, ...] = (index_key(index), index.version, index.tenor)
                rows_of.setdefault(key, (index, []))[1].append(row)
        doubts = list(signs_of_leaving(layout))
        for key, (index, rows) in rows_of.items():
            found = _membership(table, index, rows, credits, figures, defaulted)
            ours = tuple((doubt, rows.index(row)) for doubt, row in doubts if row in rows)
            twice = Membership(index, problem="its names are in two tables; keep one")
            listed[key] = twice if key in listed else replace(found, doubts=ours)
    return Members(tuple(listed.values()))


def _is_total(indices: Sequence[CreditKey], credit: CreditKey, weight: Figure | None) -> bool:
    is_under_index = any(TOTAL.search(index.name) for index in indices)
    is_labelled = not credit.name or TOTAL.fullmatch(credit.name) or is_under_index
    return bool(is_labelled and weight and as_signed(weight).number >= _WHOLE)


def _membership(
    table: DeskTable,
    index: CreditKey,
    rows: list[int],
    credits: list[CreditKey],
    figures: list[Figure | None],
    defaulted: list[bool],
) -> Membership:
    numbers, first_of = table.layout.row_numbers, dict[str, int]()
    for row in rows:
        name = show(credits[row].name)
        problem = table.problems[row]
        if (first := first_of.setdefault(credits[row].bare_name, row)) != row:
            problem = problem or f"{name} is in row {numbers[first]} too; keep one"
        elif credits[row].is_index:
            problem = problem or f"{name} is an index; give a single name"
        elif "weight" in table and figures[row] is None and not defaulted[row]:
            problem = problem or f"the weight of {name} is blank; give one"
        if problem:
            return Membership(index, problem=f"row {numbers[row]}, {problem}")
    weights = [1 / len(rows)] * len(rows)
    if "weight" in table:
        try:
            weights = weights_of(table, [figures[row] or 0.0 for row in rows])
        except InputError as error:
            return Membership(index, problem=error.problem)
    gone = frozenset(place for place, row in enumerate(rows) if defaulted[row])
    names = tuple(credits[row] for row in rows)
    return Membership(index, names, tuple(weights), gone)

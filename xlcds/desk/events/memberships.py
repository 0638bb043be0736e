"""The indices that each row of a table of events names, and the name's weight in them."""

import re

from xlcds.desk.marks.credits import CreditKey, identify, read_count
from xlcds.tables.cells import Context, show
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import Figure, as_signed, is_figure
from xlcds.tables.headings import Unit
from xlcds.tables.measures import WEIGHT

Indices = list[CreditKey] | None
"""Empty for a single name, and None if the row is of an index that cannot be told."""

_NO_INDEX = re.compile(r"single[ -]?names?|sn|none", re.IGNORECASE)
_THROUGH, _AND = "-|\u2013|to", "[,;/&]|and"
_SEVERAL_SERIES = re.compile(
    rf"(?P<family>[a-z][a-z .]*)"
    rf"(?P<numbers>\d\d?(?: *(?:{_THROUGH}|{_AND}) *(?:(?P=family)|s)?\d\d?\b)+)",
    re.IGNORECASE,
)


def read_memberships(table: DeskTable) -> tuple[list[Indices], list[float | None]]:
    cells = zip(table.texts("index"), table.texts("index series"), strict=True)
    indices: list[Indices] = []
    for row, (text, series) in enumerate(cells):
        named = _indices_in(text, series)
        if problem := next(filter(None, map(_problem_of, named)), ""):
            table.spoil(row, f"index: {problem}")
        indices.append(None if problem else named)
    figures = table.figures("weight")
    for row, figure in enumerate(figures):
        if indices[row] == [] and not _is_whole(figure):
            table.spoil(row, "index: is blank, and the row has a weight; give its index")
            indices[row] = None
    of_members = [figure if each else None for figure, each in zip(figures, indices, strict=True)]
    weights = table.amounts("weight", WEIGHT, of_members)
    for row, members in enumerate(indices):
        if members and not weights[row]:
            table.spoil(row, f"weight: is missing; give its share of {members[0].name}, such as 1%")
    return indices, weights


def _indices_in(text: str, series: str) -> list[CreditKey]:
    """With no clock, a series that begins later is no fault."""
    context = Context("index")
    number = read_count(series, context) if text else None
    listed = _SEVERAL_SERIES.sub(_spelt_out, text if number else f"{text} {series}")
    names = (name.strip() for name in re.split("[,;|]", listed))
    return [
        identify((name,), number, None, context)
        for name in names
        if name and not _NO_INDEX.fullmatch(name)
    ]


def _spelt_out(found: re.Match[str]) -> str:
    """`HY 45-47` and `HY45/46/47` are three series."""
    family, numbers = found["family"], list[int]()
    for gap, digits in re.findall(r"(\D*)(\d+)", found["numbers"].lower()):
        last = int(digits)
        first = numbers[-1] + 1 if re.match(_THROUGH, gap.strip()) else last
        if first > last:  # a version, as in HY47-2
            return found[0]
        numbers += range(first, last + 1)
    names = [f"{family}{number}" for number in numbers]
    is_standard = identify((names[0],), None, None, Context("index")).series
    return ",".join(names) if is_standard else found[0]


def _problem_of(index: CreditKey) -> str:
    if index.problem or (index.family and index.number is None):
        return index.problem.partition(": ")[2] or index.unresolved
    return f"{show(index.name)} has no family; write such as HY47" * is_figure(index.name)


def _is_whole(weight: Figure | None) -> bool:
    number, unit, _ = as_signed(100.0 if weight is None else weight)
    return number == 100 or (number == 1 and unit is not Unit.PERCENT)

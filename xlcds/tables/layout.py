"""A desk's table among its titles, rows of units, totals, section headings and footnotes."""

import re
from bisect import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from operator import itemgetter
from typing import Any, NamedTuple

from xlcds.errors import InputError
from xlcds.tables.cells import ERROR_TEXT, Cell, Context, is_blank, parse_date, show, squash
from xlcds.tables.delimited import MISFIT
from xlcds.tables.figures import is_figure
from xlcds.tables.files import FileTable
from xlcds.tables.grid import TOTAL, Rows, filled_cells, is_unit_row, rows_under
from xlcds.tables.header_row import Schema, choose_columns, find_header, headers_found
from xlcds.tables.headings import ANY_DOLLAR, Heading, read_heading
from xlcds.tables.mapping import TableMap, word_key
from xlcds.tables.reading_log import ColumnUse, ReadingLog
from xlcds.tables.references import column_letters

_WRITTEN_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[ -]?[A-Za-z]{3,9}[ -]?\d\d(?:\d\d)?\b|[A-Za-z]{3,9} \d\d?, \d{4}"
)
_NOTED_ROWS = 20
_KEYS = ("id", "name", "ticker")
_RULE = re.compile(r"[-=_*]{3,}")
_FIRST_HEADERS = ("name", "ticker", "currency", "tenor")
_ID = re.compile(r"\S*\d\S*")


class Aside(NamedTuple):
    """A row that is a total, or else a section's heading or a footnote."""

    text: str
    is_total: bool


@dataclass(frozen=True)
class OtherColumn:
    """One that gives no field. `candidate_for` is the field that another gave in its place."""

    heading: Heading
    cells: Sequence[Cell]
    candidate_for: str | None


@dataclass(eq=False)
class Layout:
    """The cells of each field, a row of the table each.

    `problems` says why a row cannot be trusted. `remarks` is the text above and below the table,
    and `sections` has each heading inside it by the row that it comes before.
    """

    cells: dict[str, list[Cell]]
    row_numbers: list[int]
    problems: list[str | None]
    own: TableMap
    context: Context
    log: ReadingLog
    headings: dict[str, Heading] = field(default_factory=dict)
    others: list[OtherColumn] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    sections: dict[int, str] = field(default_factory=dict)
    asides: dict[int, Aside] = field(default_factory=dict)
    """By the row's number."""
    semicolons: bool = False

    def __contains__(self, name: str) -> bool:
        return name in self.cells

    def __len__(self) -> int:
        return len(self.row_numbers)

    def advice(self, entry: str) -> str:
        return self.own.advice(entry, self.context)

    def missing(self, *names: str, example: str = "", meaning: str = "") -> InputError:
        """The refusal for columns that are not there. `example` may serve for every row."""
        found = [*self.headings.values(), *(other.heading for other in self.others)]
        entries = f", {self.own.table}.".join(f"{name}=HEADER" for name in names)
        constant = f", or {self.advice(f'{names[0]} value={example}')}" if example else ""
        return self.context.error(
            f"has no column for {', '.join(names)}. {headers_found(found)} "
            f"Name {'each' if names[1:] else 'it'} with {self.advice(entries)}{constant}{meaning}"
        )

    def rename(self, name: str, new_name: str, why: str) -> None:
        """Read a column, if it is there, as another field than its header suggests."""
        if name in self.headings:
            self.cells[new_name] = self.cells.pop(name)
            self.headings[new_name] = self.headings.pop(name)
            for use in (use for use in self.log.uses if use.field == name):
                use.field, use.why = new_name, why

    def fill_down(self, name: str, rows: Iterable[int]) -> None:
        """A blank in those rows takes the cell above it, as merged cells are saved."""
        cells = self.cells[name]
        for row in rows:
            if is_blank(cells[row]):
                cells[row] = cells[row - 1]

    def of_rows(self, rows: Sequence[int]) -> "Layout":
        def some(cells: Sequence[Any]) -> list[Any]:
            return [cells[row] for row in rows]

        return replace(
            self,
            cells={name: some(cells) for name, cells in self.cells.items()},
            row_numbers=some(self.row_numbers),
            problems=some(self.problems),
            others=[replace(other, cells=some(other.cells)) for other in self.others],
            sections={},
        )

    def section_of_each_row(self) -> list[str]:
        sections = [""]
        for row in range(len(self)):
            sections.append(self.sections.get(row, sections[-1]))
        return sections[1:]

    def stated_currency(self) -> str:
        """The currency in the title, if it gives just one."""
        named = {read_heading(remark).currency for remark in self.remarks} - {"", ANY_DOLLAR}
        return named.pop() if len(named) == 1 else ""

    def stated_date(self) -> date | None:
        """The date in the title, if it gives just one."""
        texts = (text for remark in self.remarks for text in _WRITTEN_DATE.findall(remark))
        days = set(filter(None, map(parse_date, texts)))
        return days.pop() if len(days) == 1 else None


def find_layout(
    table: FileTable, schema: Schema, own: TableMap, context: Context, log: ReadingLog
) -> Layout:
    rows = table.rows
    top, headings = find_header(rows, schema, own, context)
    for sheet in table.unread_sheets:
        log.note(f"the sheet {show(sheet)} was not read", is_guess=True)
    header, kept = rows[top], rows_under(rows[top], rows, top + 1)
    if kept and is_unit_row(units := _without_misfit(rows[kept[0]]), header):
        log.note(f"row {kept[0] + 1} gives units")
        headings = list(map(_with_unit, headings, units))
        kept = [at for at in kept if rows[at] != rows[kept[0]]]
    body = [rows[at] for at in kept]
    chosen = choose_columns(headings, body, schema, own, context)
    positions = {name: choice.column for name, choice in chosen.items()}
    asides = _asides(
        rows, kept, [positions[n] for n in schema.telltale if n in positions], positions
    )
    if asides:
        kept = [at for at in kept if at not in asides]
        body = [rows[at] for at in kept]
    remarks = [" ".join(map(str, filled_cells([row]))) for row in rows[:top]]
    sections: dict[int, str] = {}
    for count, (at, aside) in enumerate(asides.items()):
        if count < _NOTED_ROWS:
            log.note(f"row {at + 1} is a total" if aside.is_total else f"row {at + 1} is a remark")
        if not aside.is_total and kept and at < kept[-1]:
            sections[bisect(kept, at)] = aside.text
        elif not aside.is_total:
            remarks.append(aside.text)
    columns = list(zip(*body, strict=True)) or [()] * len(header)
    layout = Layout(
        cells={name: list(columns[at]) for name, at in positions.items()},
        headings={name: headings[at] for name, at in positions.items()},
        row_numbers=[at + 1 for at in kept],
        problems=_misaligned(body, columns, kept, schema, positions),
        remarks=remarks,
        sections=sections,
        asides={at + 1: aside for at, aside in asides.items()},
        semicolons=table.semicolons,
        own=own,
        context=context,
        log=log,
    )
    uses = []
    for at, heading in enumerate(headings):
        names = [name for name in chosen if positions[name] == at]
        label = heading.text or f"column {column_letters(at)}"
        uses += [ColumnUse(label, n, "", chosen[n].why, chosen[n].is_guess) for n in names]
        cells = [] if names else list(columns[at])
        if not names and (heading.text or not all(map(_is_nothing, cells))):
            uses.append(ColumnUse(label, why=_set_aside(layout, heading, cells, schema)))
    log.uses[:0] = uses
    if not kept:
        raise context.error("the table has no rows; add some under its header")
    _apply_map(layout)
    return layout


def _is_nothing(cell: Cell) -> bool:
    """Blank, a ruled line, or the note that a row is short, as totals and remarks often are."""
    return is_blank(cell) or str(cell).startswith(MISFIT) or bool(_RULE.fullmatch(str(cell)))


def _without_misfit(row: Sequence[Cell]) -> list[Cell]:
    return [None if _is_nothing(cell) else cell for cell in row]


def _with_unit(heading: Heading, cell: Cell) -> Heading:
    below = read_heading("" if is_blank(cell) else str(cell))
    return replace(
        heading,
        unit=heading.unit or below.unit,
        currency=heading.currency or below.currency,
        order=heading.order or below.order,
    )


def _set_aside(layout: Layout, heading: Heading, cells: list[Cell], schema: Schema) -> str:
    """Keep a column that gives no field, and say why it gives none."""
    if squash(heading.text) in layout.own.ignored:
        return "the map says to ignore it"
    found = schema.named(heading)
    layout.others.append(OtherColumn(heading, cells, found[0] if found else None))
    return f"{show(layout.headings[found[0]].text)} gives {found[0]}" if found else "no such field"


def _asides(
    rows: Rows, kept: list[int], telltale: list[int], positions: dict[str, int]
) -> dict[int, Aside]:
    asides: dict[int, Aside] = {}
    if not telltale:
        return asides
    labels = set(filter(_is_label, {rows[at][telltale[0]] for at in kept}))
    for at in (at for at in kept if rows[at][telltale[0]] in labels) if labels else ():
        row = rows[at]
        filled = [cell for cell in row if not _is_nothing(cell)]
        words = [str(cell).strip() for cell in filled if not is_figure(cell)]
        keys = [row[positions[name]] for name in _KEYS if name in positions]
        is_total = any(map(TOTAL.search, words)) or (not words and all(map(_is_nothing, keys)))
        has_id = "id" in positions and _ID.fullmatch(str(row[positions["id"]] or ""))
        if is_total and not has_id and all(_is_label(row[column]) for column in telltale):
            asides[at] = Aside(" ".join(words), is_total=True)
        # A lone word such as T9, under `id`, is a row that has lost its other cells.
        elif len(filled) == len(words) == 1 and not (filled[0] in keys and _ID.fullmatch(words[0])):
            asides[at] = Aside(words[0], is_total=False)
    return asides


def _is_label(cell: Cell) -> bool:
    """Blank, or words that no field would hold."""
    return _is_nothing(cell) or (
        isinstance(cell, str) and (bool(TOTAL.search(cell.strip())) or len(cell.split()) > 3)
    )


def misfits(body: Rows) -> list[str | None]:
    """Why a row of a CSV file does not line up with its header, if it does not."""
    return [
        last.removeprefix(ERROR_TEXT) if type(last) is str and last.startswith(MISFIT) else None
        for last in map(itemgetter(-1), body)
    ]


def _misaligned(
    body: Rows, columns: Rows, kept: list[int], schema: Schema, positions: dict[str, int]
) -> list[str | None]:
    """Rows whose cells may not be under their headers: after a stray delimiter, or a new header."""
    problems = misfits(body)
    numeric = (cells for cells in columns if cells and type(cells[0]) is float)
    if not body or any(set(map(type, cells)) == {float} for cells in numeric):
        return problems  # a header has no figures
    column = next((positions[name] for name in _FIRST_HEADERS if name in positions), 0)
    words = (cell for cell in set(columns[column]) if type(cell) is str)
    headers = {word for word in words if squash(word) in schema.ranks}
    for row, cells in enumerate(body if headers else ()):
        if cells[column] in headers and not any(map(is_figure, cells)):
            problem = f"row {kept[row] + 1} starts another table; give it a file of its own"
            return problems[:row] + [problem] * (len(body) - row)
    return problems


def _apply_map(layout: Layout) -> None:
    own, cells = layout.own, layout.cells
    for name in own.filled_down & cells.keys():
        layout.fill_down(name, range(1, len(layout)))
    for name, words in own.words.items():
        meanings = {cell: words.get(word_key(cell), cell) for cell in set(cells.get(name, ()))}
        if meanings:
            cells[name] = list(map(meanings.__getitem__, cells[name]))
    for name, value in own.values.items():
        given = cells.get(name, [None] * len(layout))
        cells[name] = [value if is_blank(cell) else cell for cell in given]
        layout.log.note(f"{name} is {show(value)} where the table gives none, by the map")

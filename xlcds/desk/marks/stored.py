"""What a report keeps, so that its marks can be made again and tomorrow's run can read it.

The sheet `Inputs` has label and value rows, and the sheets named in INPUT_SHEETS hold each input's
cells just as they were read. In format 2 they keep a number format that shows a unit, and an input
of several tables goes on in `Input quotes 2`.
"""

import re
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from xlcds.dates.clocks import Clock
from xlcds.desk.marks import format1
from xlcds.desk.marks.book import Book, Inputs, inputs_of
from xlcds.desk.marks.inputs import BookTable
from xlcds.desk.marks.readings import BookReading, preview
from xlcds.desk.marks.sources import Source
from xlcds.desk.marks.table_kinds import REQUIRED_SCHEMAS, SCHEMAS
from xlcds.errors import InputError
from xlcds.tables.archives import read_bytes
from xlcds.tables.cells import Cell, Context, is_blank, read_date
from xlcds.tables.files import FileTable
from xlcds.tables.grid import Rows
from xlcds.tables.sheets import is_workbook, read_sheets
from xlcds.tables.style import STYLE_READERS, FileStyle
from xlcds.version import __version__

FORMAT = 2
ABOUT_SHEET, MARKS_SHEET = "Inputs", "Marks"
INPUT_SHEETS = {name: f"Input {name}" for name in SCHEMAS}
_LABELS = {key: key.replace("_", " ").capitalize() for key in STYLE_READERS}
_LABELS |= {"decimal": "Decimal mark", "dates": "Date order"}


@dataclass(frozen=True)
class BookDay:
    """A valuation date and all that was read for it. `sources` has keys of INPUT_SHEETS.

    `statuses` are those of a format 1 report's marks, which today's readers may not repeat.
    """

    today: date
    sources: dict[str, Source]
    style: FileStyle
    statuses: list[str] | None = field(default=None, repr=False)

    @property
    def paths(self) -> list[Path]:
        return [path for source in self.sources.values() for path in source.paths]

    def inputs(self, prefix: str = "--") -> Inputs:
        given = {
            name: BookTable(source.tables, Context(prefix + name, at_prompt=True))
            for name, source in self.sources.items()
        }
        return inputs_of(Clock(self.today), given, self.style)

    def reading(self) -> BookReading:
        """Each column's field and unit, and why. Nothing is marked."""
        return preview(self.inputs())

    def book(self, prefix: str = "--") -> Book:
        if self.statuses is None:
            return Book.read(self.inputs(prefix))
        tables = {name: source.tables[0].rows for name, source in self.sources.items()}
        context = Context(prefix.strip(), Clock(self.today), at_prompt=True)
        return format1.read_book(tables, self.statuses, self.style, context)

    def about(self) -> list[list[Cell]]:
        rows: list[list[Cell]] = [
            ["Format", FORMAT],
            ["xlcds version", __version__],
            ["Valuation date", self.today],
        ]
        for key, label in _LABELS.items():
            rows += [[label, str(getattr(self.style, key) or "")]] * (key != "base")
        for name, source in self.sources.items():
            rows += [
                [f"{name.title()} file", source.names],
                [f"{name.title()} SHA-256", source.hashes],
            ]
        return rows + [[_LABELS["base"], self.style.base]] * bool(self.style.base)

    def input_sheets(self) -> dict[str, Rows]:
        return {
            f"{sheet} {number}".removesuffix(" 1"): table.rows
            for name, sheet in INPUT_SHEETS.items()
            if name in self.sources
            for number, table in enumerate(self.sources[name].tables, 1)
        }


def read_report(path: Path, argument: str = "--previous") -> BookDay:
    data = read_bytes(path, argument)
    sheets = (
        read_sheets(data, argument, ("Input.*",), formatted=True)
        if is_workbook(data, argument)
        else {}
    )
    about = {
        row[0]: row[1]
        for row in sheets.get(ABOUT_SHEET, ())
        if len(row) > 1 and not is_blank(row[1])
    }
    version = about.get("Format")
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            argument, f"{path} has format {version:g}, from a later xlcds; upgrade xlcds"
        )
    marks = (
        read_sheets(data, argument, (MARKS_SHEET,)).get(MARKS_SHEET, [[]]) if version == 1 else []
    )
    kept = [name for name in SCHEMAS if name in REQUIRED_SCHEMAS or f"{name.title()} file" in about]
    is_whole = all(sheets.get(INPUT_SHEETS[name]) for name in kept) and (
        version == 2 or (marks and "Status" in marks[0])
    )
    if not is_whole:
        raise InputError(argument, f"{path} is not a whole .xlsx report of xlcds marks; give one")
    try:
        style = FileStyle(**{
            key: STYLE_READERS[key](about[label], Context(label))
            for key, label in _LABELS.items()
            if label in about
        })  # fmt: skip
    except InputError as error:
        raise InputError(
            argument, f"{path} has been edited ({error}); give the report as written"
        ) from None
    sources = {
        name: Source(
            str(about.get(f"{name.title()} file", "")),
            str(about.get(f"{name.title()} SHA-256", "")),
            [
                FileTable(rows)
                for title, rows in sheets.items()
                if re.fullmatch(rf"{sheet}( \d+)?", title)
            ],
        )
        for name, sheet in INPUT_SHEETS.items()
        if name in kept
    }
    statuses = [str(row[marks[0].index("Status")]) for row in marks[1:]] if marks else None
    return BookDay(
        read_date(about.get("Valuation date"), Context(argument)), sources, style, statuses
    )

"""What a report keeps, so that its marks can be made again and tomorrow's run can read it.

Format 1: the sheet `Inputs` has label and value rows, and the three sheets named in INPUT_SHEETS
hold each input's cells just as they were read.
"""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from xlcds.dates.clocks import Clock
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.sources import Source
from xlcds.errors import InputError
from xlcds.tables.archives import read_bytes
from xlcds.tables.cells import Cell, Context, is_blank, read_date
from xlcds.tables.files import FileTable, is_workbook, read_sheets
from xlcds.tables.grid import Range
from xlcds.tables.loose import DayOrder, DecimalMark, FileStyle, SpreadUnits
from xlcds.version import __version__

FORMAT = 1
ABOUT_SHEET = "Inputs"
INPUT_SHEETS = {"trades": "Input trades", "quotes": "Input quotes", "rates": "Input rates"}


@dataclass(frozen=True)
class Day:
    """A valuation date and all that was read for it. `sources` has the keys of INPUT_SHEETS."""

    today: date
    sources: dict[str, Source]
    style: FileStyle

    def book(self, prefix: str = "--") -> Book:
        clock, tables = Clock(self.today), [self.sources[name].table for name in INPUT_SHEETS]
        trades, quotes, rates = (
            Range(table.rows, Context(prefix + name, clock))
            for name, table in zip(INPUT_SHEETS, tables, strict=True)
        )
        first, second, third = (
            replace(self.style, semicolons=table.semicolons) for table in tables
        )
        return Book.read(trades, quotes, rates, (first, second, third))

    def about(self) -> list[list[Cell]]:
        rows: list[list[Cell]] = [
            ["Format", FORMAT],
            ["xlcds version", __version__],
            ["Valuation date", self.today],
            ["Decimal mark", self.style.decimal or ""],
            ["Date order", self.style.dates or ""],
            ["Spread units", self.style.spread_units or ""],
        ]
        for name, source in self.sources.items():
            rows += [
                [f"{name.title()} file", source.names],
                [f"{name.title()} SHA-256", source.hashes],
            ]
        return rows


def read_report(path: Path, argument: str = "--previous") -> Day:
    data = read_bytes(path, argument)
    wanted = (ABOUT_SHEET, *INPUT_SHEETS.values())
    sheets = read_sheets(data, argument, wanted) if is_workbook(data, argument) else {}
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
    if version != FORMAT or not all(sheets.get(name) for name in wanted):
        raise InputError(argument, f"{path} is not a whole .xlsx report of xlcds marks; give one")
    try:
        decimal, dates, units = (
            str(about.get(key, "")) for key in ("Decimal mark", "Date order", "Spread units")
        )
        style = FileStyle(
            DecimalMark(decimal) if decimal else None,
            DayOrder(dates) if dates else None,
            SpreadUnits(units) if units else None,
        )
    except ValueError as error:
        raise InputError(
            argument, f"{path} has been edited ({error}); give the report as written"
        ) from None
    sources = {
        name: Source(
            str(about.get(f"{name.title()} file", "")),
            str(about.get(f"{name.title()} SHA-256", "")),
            FileTable(sheets[sheet]),
        )
        for name, sheet in INPUT_SHEETS.items()
    }
    return Day(read_date(about.get("Valuation date"), Context(argument)), sources, style)

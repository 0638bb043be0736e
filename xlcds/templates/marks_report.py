"""The end-of-day report, as a workbook of values or as CSV. Users' text is always written as text."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from xlcds.desk.marks import exceptions, stored
from xlcds.desk.marks.book import Book, totals_by
from xlcds.desk.marks.explain import Explained
from xlcds.desk.marks.valuation import Marks
from xlcds.errors import LimitError
from xlcds.tables.cells import Cell
from xlcds.tables.grid import Rows
from xlcds.templates.sheet import DATE, MONEY, WHOLE, Area, Chart, Series, Style
from xlcds.templates.style import HouseStyle

SHEET_ROWS = 1_048_576
_TEXT_COLUMNS = ("Id", "Name", "Book", "Currency", "Status", "Kind", "Item", "Detail")
_SAMPLE_ROWS = 200  # column widths follow the first rows, with room to spare


@dataclass(frozen=True)
class Report:
    day: stored.Day
    book: Book
    marks: Marks
    explained: Explained | None
    previous: date | None
    exceptions: list[list[Cell]]

    def marks_rows(self) -> list[list[Cell]]:
        trades = self.book.trades
        cells = zip(trades.ids, trades.keys, trades.books, self.marks.currencies, strict=True)
        leading: list[list[Cell]] = [[trade, key[0], book, ccy] for trade, key, book, ccy in cells]
        return [
            ["Id", "Name", "Book", "Currency", "Status", *self.marks.columns()],
            *self.marks.rows(leading),
        ]

    def totals(self) -> list[list[Cell]]:
        keys: list[tuple[str, ...]] = [(currency,) for currency in self.marks.currencies]
        columns = self.marks.columns()
        return [
            ["Currency", "Trades", "Left out", *columns],
            *totals_by(keys, self.marks.marked, columns),
        ]

    def risk_rows(self) -> list[list[Cell]]:
        pairs = zip(self.book.trades.keys, self.marks.currencies, strict=True)
        keys: list[tuple[str, ...]] = [(key[0], currency) for key, currency in pairs]
        columns = dict(list(self.marks.columns().items())[2:])
        return [
            ["Name", "Currency", "Trades", "Left out", *columns],
            *totals_by(keys, self.marks.marked, columns),
        ]


def write_csv(report: Report, path: Path) -> None:
    """The marks alone. An apostrophe stops Excel from running text that looks like a formula."""
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows(
            [
                "'" + cell
                if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
                else cell
                for cell in row
            ]
            for row in report.marks_rows()
        )


def write_workbook(report: Report, path: Path) -> None:
    tables: dict[str, Rows] = {"Marks": report.marks_rows(), "Risk": report.risk_rows()}
    if report.explained is not None:
        tables["P&L explain"] = report.explained.table()
    tables["Exceptions"] = [exceptions.HEADER, *report.exceptions]
    tables[stored.ABOUT_SHEET] = [["Item", "Value"], *report.day.about()]
    inputs = {
        sheet: report.day.sources[name].table.rows for name, sheet in stored.INPUT_SHEETS.items()
    }
    if max(map(len, (tables | inputs).values())) > SHEET_ROWS:
        raise LimitError("--out", f"a sheet holds {SHEET_ROWS:,} rows; write a .csv file instead")
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book:
            style = HouseStyle(book)
            _summary(report, style)
            for name, rows in (tables | inputs).items():
                page = book.add_worksheet(name)
                style.set_up_printing(page)
                _size_columns(page, rows)
                _write_rows(page, style, rows, as_read=name in inputs)
                if name not in inputs:
                    page.freeze_panes(1, 1)
                    page.repeat_rows(0)
    except FileCreateError as error:
        raise error.args[0] from None


def _size_columns(page: Any, rows: Rows, left: int = 0) -> None:
    for column, cells in enumerate(zip(*rows[:_SAMPLE_ROWS], strict=True), left):
        lengths = (
            len(f"{cell:,.2f}") + 2 if isinstance(cell, float) else len(str(cell)) for cell in cells
        )
        page.set_column(column, column, min(max(lengths) + 3, 110))


def _write_rows(
    page: Any,
    style: HouseStyle,
    rows: Iterable[Sequence[Cell]],
    top: int = 0,
    left: int = 0,
    *,
    as_read: bool = False,
) -> None:
    money = None if as_read else style.format(Style.PLAIN, MONEY, "right")
    day = style.format(Style.PLAIN, DATE)
    number, text = page.write_number, page.write_string
    for row, cells in enumerate(rows, top):
        if row == top and not as_read:
            for column, cell in enumerate(cells, left):
                align = "left" if cell in _TEXT_COLUMNS else "right"
                text(row, column, str(cell), style.format(Style.HEADER, align=align))
            continue
        for column, cell in enumerate(cells, left):
            if type(cell) is float:
                number(row, column, cell, money if column > left else None)
            elif isinstance(cell, bool):
                page.write_boolean(row, column, cell)
            elif isinstance(cell, int):
                number(row, column, cell)
            elif isinstance(cell, date):
                page.write_datetime(row, column, cell, day)
            elif cell:
                shown = str(cell)
                # xlsxwriter would take text wrapped in these tags for ready-made XML.
                text(row, column, shown + " " if shown.startswith("<r>") else shown)


def _summary(report: Report, style: HouseStyle) -> None:
    marked, count = int(report.marks.marked.sum()), len(report.book.trades)
    subtitle = f"{marked:,} of {count:,} trades marked. {len(report.exceptions):,} exceptions. Money is in each row's own currency."
    page = style.add_page("Summary", f"Marks for {report.day.today:%d %B %Y}", subtitle)
    totals = report.totals()
    first_bucket = next(
        (at for at, name in enumerate(totals[0]) if str(name).startswith("CS01 ")), len(totals[0])
    )
    blocks: dict[str, Rows] = {"Totals": [row[:first_bucket] for row in totals]}
    if first_bucket < len(totals[0]):
        tenors = [str(name).removeprefix("CS01 ") for name in totals[0][first_bucket:]]
        blocks["CS01 by tenor"] = [
            ["Currency", *tenors],
            *([row[0], *row[first_bucket:]] for row in totals[1:]),
        ]
    if report.explained is not None:
        parts = dict(list(report.explained.figures.items())[2:])
        sums = totals_by(
            [(each,) for each in report.explained.currencies], report.explained.counted, parts
        )
        title = f"Change since {report.previous:%d %B %Y}"
        blocks[title] = [
            ["Currency", *parts, "Left out"],
            *([row[0], *row[3:], row[2]] for row in sums),
        ]
    page.set_column(1, max(len(rows[0]) for rows in blocks.values()), 17)
    top, charts = 3, []
    for title, rows in blocks.items():
        page.write_string(top, 1, title, style.format(Style.HEADING))
        page.set_row(top + 1, 30 if title.startswith("Change") else 15)
        _write_rows(page, style, rows, top + 1, 1)
        area = Area("Summary", top + 1, 1, len(rows), len(rows[0]) - title.startswith("Change"))
        shown = [at for at in range(1, len(rows)) if rows[at][1] != ""]
        series = [Series(" " + str(rows[at][0]), area.row(0, 1), area.row(at, 1)) for at in shown]
        if title != "Totals" and series:
            charts.append(Chart(title, series, kind="column", y_format=WHOLE))
        top += len(rows) + 2
    for at, chart in enumerate(charts):
        style.add_chart(page, top, 1 + 5 * at, chart)

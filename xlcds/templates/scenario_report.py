"""A run of scenarios, as a workbook of values or as CSV."""

import io
from collections.abc import Sequence
from pathlib import Path

import xlsxwriter

from xlcds.desk.scenarios.results import ScenarioRisk
from xlcds.errors import LimitError
from xlcds.tables.cells import Cell
from xlcds.tables.saving import replacing
from xlcds.templates.long_sheets import add_rows
from xlcds.templates.marks_report import SHEET_ROWS, table_page, write_csv
from xlcds.templates.style import HouseStyle


def write_scenarios(risk: ScenarioRisk, about: Sequence[Sequence[Cell]], path: Path) -> None:
    """A CSV file holds the P&L alone. `about` has rows of what the run was given."""
    tables: dict[str, Sequence[Sequence[Cell]]] = {
        "VaR": risk.var.table(),
        "Worst": risk.worst.table(),
        "P&L": risk.pnl.table(),
        "Notes": risk.notes.table(),
        "Run": [["Item", "Value"], *about],
    }
    with replacing(path, "--out") as scratch:
        if path.suffix.lower() == ".csv":
            write_csv(tables["P&L"], scratch)
            return
        if max(map(len, tables.values())) > SHEET_ROWS:
            raise LimitError("--out", f"a sheet holds {SHEET_ROWS:,} rows; write a .csv file")
        frame = io.BytesIO()
        with xlsxwriter.Workbook(frame, {"in_memory": True}) as book:
            style = HouseStyle(book)
            bodies = [table_page(style, *each, as_read=False) for each in tables.items()]
        add_rows(frame, scratch, dict(enumerate(bodies, 1)))

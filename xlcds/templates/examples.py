"""The example files, as tables for the user to type over."""

from xlcds.resources import bundled
from xlcds.tables.cells import Cell, parse_date, parse_number
from xlcds.tables.files import read_table
from xlcds.templates.sheet import Area, Formats, Sheet


def _typed(cell: Cell) -> Cell:
    number = parse_number(str(cell))
    return parse_date(str(cell)) or cell or None if number is None else number


def example_table(
    sheet: Sheet, file: str, name: str, formats: Formats, spare_rows: int = 10
) -> Area:
    header, *rows = read_table((bundled("workbooks") / "examples" / file).read_bytes(), name).rows
    cells = [[_typed(cell) for cell in row] for row in rows] + [[None] * len(header)] * spare_rows
    return sheet.table(header, cells, formats, inputs=True, name=name)

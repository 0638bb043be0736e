"""The example files, as tables for the user to type over."""

from xlcds.resources import bundled
from xlcds.tables.cells import Cell, parse_date, parse_number
from xlcds.tables.files import read_table
from xlcds.templates.sheet import Area, Formats, Sheet


def _typed(cell: Cell) -> Cell:
    number = parse_number(str(cell))
    return parse_date(str(cell)) or cell or None if number is None else number


def example_table(
    sheet: Sheet, files: str, name: str, formats: Formats, spare_rows: int = 10
) -> Area:
    """The rows of one file, or of several with spaces between, under all their headers."""
    records: list[dict[Cell, Cell]] = []
    for file in files.split():
        path = bundled("workbooks") / "examples" / file
        titles, *rows = read_table(path.read_bytes(), name).rows
        records += (dict(zip(titles, map(_typed, row), strict=True)) for row in rows)
    header = list(dict.fromkeys(title for record in records for title in record))
    cells = [list(map(record.get, header)) for record in records + [{}] * spare_rows]
    return sheet.table(header, cells, formats, inputs=True, name=name)

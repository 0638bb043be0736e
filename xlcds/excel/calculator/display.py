"""Values as their number formats show them, and recalculated workbooks as tables and files."""

import re
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import xlsxwriter

from xlcds.excel.calculator.engine import Calculation, CellError
from xlcds.tables.cells import Cell
from xlcds.tables.references import epoch


def formatted(value: Cell, number_format: str = "", date1904: bool = False) -> str:
    if isinstance(value, CellError):
        return value.code
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    code = re.sub(r'\[.*?\]|".*?"', "", number_format.split(";")[0]).lower()
    if re.search("[dy]", code) and 0 <= value < 2e6:
        return (epoch(date1904) + timedelta(int(value))).isoformat()
    if "0" not in code:
        return f"{value:.10g}"
    places = len(re.findall("0", re.split("e", code)[0].partition(".")[2]))
    kind = "%" if "%" in code else "E" if "e" in code else "f"
    return f"{value:z{',' if ',' in code else ''}.{places}{kind}}"


def shown(calculation: Calculation, place: tuple[str, int, int]) -> str:
    package = calculation.package
    number_format = package.formats.get(place, "yyyy-mm-dd" if place in calculation.dates else "")
    return formatted(calculation.values.get(place), number_format, package.date1904)


def result_blocks(calculation: Calculation, sheet: str) -> Iterator[list[list[str]]]:
    """Each island of touching cells that holds a formula, as rows of text."""
    free = {p[1:] for p, value in calculation.values.items() if p[0] == sheet and value != ""}
    constants = {place[1:] for place in calculation.package.filled if place[0] == sheet}
    for seed in sorted(free - constants):
        island, edge = set(), [seed] if seed in free else []
        while edge:
            row, column = cell = edge.pop()
            if cell in free:
                free.remove(cell)
                island.add(cell)
                edge += [(row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)]
        if island:
            rows, columns = (sorted(set(axis)) for axis in zip(*island, strict=True))
            yield [
                [shown(calculation, (sheet, r, c)) if (r, c) in island else "" for c in columns]
                for r in rows
            ]


def write_values(calculation: Calculation, path: Path) -> None:
    """A copy with values and number formats only. Text stays text; errors keep their reason."""
    package = calculation.package
    with xlsxwriter.Workbook(path, {"date_1904": package.date1904}) as book:
        sheets = {name: book.add_worksheet(name) for name in package.sheets}
        codes = dict.fromkeys(calculation.dates, "yyyy-mm-dd") | package.formats
        formats = {code: book.add_format({"num_format": code}) for code in set(codes.values())}
        for place, value in sorted(calculation.values.items()):
            sheet, at = sheets[place[0]], place[1:]
            if isinstance(value, CellError):
                sheet.write_formula(*at, f"={value.code}", None, value.code)
                sheet.write_comment(*at, value.reason)
            elif isinstance(value, str):
                sheet.write_string(*at, value)
            elif value is not None:
                sheet.write(*at, value, formats.get(codes.get(place, "")))
        for sheet in sheets.values():
            sheet.autofit(300)

"""Files as people save them, read into rows of cells: text in any usual encoding, and workbooks."""

import codecs
import csv
import io
import re
from collections import Counter
from dataclasses import dataclass

from python_calamine import CalamineError, CalamineWorkbook

from xlcds.errors import InputError, LimitError
from xlcds.tables.archives import open_zip, unzip, worksheet_paths
from xlcds.tables.cells import Cell
from xlcds.tables.references import position_of

MAX_ROWS = 2_000_000
_MAX_SHEET_CELLS = 60_000_000
_DELIMITERS = ",;\t|"
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_LEGACY_WORKBOOK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class FileTable:
    """`semicolons` hints that the file was saved where a comma is the decimal mark."""

    rows: list[list[Cell]]
    semicolons: bool = False


def decode(data: bytes, argument: str, encoding: str | None = None) -> str:
    """By its byte-order mark, else as UTF-8, else in Windows' western code page."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if marked is None and 0 in data[:4]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    chosen = marked or encoding
    for name in [chosen] if chosen else ["utf-8", "cp1252"]:
        try:
            return data.decode(name).replace("\ufeff", "").rstrip("\x1a\x00")
        except UnicodeError:
            continue
        except LookupError:
            raise InputError(
                "--encoding", f"'{name}' is unknown; give one such as cp1250"
            ) from None
    raise InputError(
        argument, "is not text in a known encoding; give --encoding, or save it as UTF-8"
    )


def is_workbook(data: bytes, argument: str) -> bool:
    if data.startswith(b"PK"):
        return any(name.startswith("xl/") for name in open_zip(data, argument).namelist())
    return data.startswith(_LEGACY_WORKBOOK)


def read_table(data: bytes, argument: str, encoding: str | None = None) -> FileTable:
    """A CSV file, or the one sheet of a workbook that has anything on it."""
    if not is_workbook(data, argument):
        return _delimited(decode(data, argument, encoding), argument)
    filled = {name: rows for name, rows in read_sheets(data, argument).items() if rows}
    named = [rows for name, rows in filled.items() if name.casefold() == argument.strip("-")]
    tables = named or [rows for rows in filled.values() if len(rows) > 1 and len(rows[0]) > 1]
    if len(tables) != 1:
        raise InputError(
            argument,
            f"has {len(tables)} sheets with a table; name the one to read '{argument.strip('-')}'",
        )
    return FileTable(tables[0])


def read_sheets(
    data: bytes, argument: str, names: tuple[str, ...] = ()
) -> dict[str, list[list[Cell]]]:
    """The values of the sheets named, or of all. An error cell stays an error, never a blank."""
    errors = _survey(data, argument) if data.startswith(b"PK") else {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets: dict[str, list[list[Cell]]] = {}
        for name in book.sheet_names:
            if not names or name in names:
                values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                sheets[name] = rows = [list(row) for row in values]
                for (row, column), code in errors.get(name, {}).items():
                    if row < len(rows) and column < len(rows[row]):
                        rows[row][column] = code
    except CalamineError as error:
        raise InputError(argument, f"is not a readable workbook ({error}); save it again") from None
    return sheets


def _survey(data: bytes, argument: str) -> dict[str, dict[tuple[int, int], str]]:
    """Each sheet's error cells, which the reader gives as blanks. Refuses a sheet too vast to hold."""
    errors: dict[str, dict[tuple[int, int], str]] = {}
    parts = unzip(data, argument)
    for name, path in worksheet_paths(parts, argument).items():
        sheet = parts[path]
        filled = re.findall(
            rb'<c r="([A-Z]{3})\d+"[^>/]*>', sheet
        )  # only three letters can be vast
        last_row = sheet[sheet.rfind(b"<row ") :][:40]
        height = int(match[1]) if (match := re.search(rb'r="(\d+)"', last_row)) else 0
        width = (position_of(max(filled).decode() + "1") or (0, 0))[1] if filled else 0
        if height * width > _MAX_SHEET_CELLS:
            raise LimitError(argument, "has a cell far from its table; delete that row or column")
        found = re.findall(rb'<c r="(\w+)"[^>]* t="e"', sheet) if b't="e"' in sheet else []
        errors[name] = {at: "#N/A" for cell in found if (at := position_of(cell.decode()))}
    return errors


def _delimited(text: str, argument: str) -> FileTable:
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]+', text)
    text = text[declared.end() :] if declared else text
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise LimitError(argument, f"is past the limit of {MAX_ROWS:,} rows; split it")
    delimiter = declared[1] if declared else _delimiter(text[:65536])
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    shared: dict[str, str] = {}  # a book repeats most of its cells
    try:
        rows: list[list[Cell]] = [[shared.setdefault(cell, cell) for cell in row] for row in reader]
    except csv.Error as error:
        raise InputError(
            argument, f"line {reader.line_num} is not CSV ({error}); check its quotes"
        ) from None
    if not rows:
        raise InputError(argument, "is empty; check the file")
    width = max(map(len, rows))
    if width * len(rows) > _MAX_SHEET_CELLS:
        raise LimitError(
            argument, f"has {width:,} columns by {len(rows):,} rows, past the limit; split it"
        )
    for row in rows:
        row += [""] * (width - len(row))
    return FileTable(rows, semicolons=delimiter == ";")


def _delimiter(sample: str) -> str:
    """The one that splits the most lines into the same number of fields, and then into the most."""
    lines = re.sub(r'"[^"]*"', "", sample).splitlines()[:50]

    def score(delimiter: str) -> tuple[int, int]:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return max(((lines, fields) for fields, lines in counts.items()), default=(0, 0))

    return max(_DELIMITERS, key=score)

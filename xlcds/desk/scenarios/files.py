"""A history's files, folders and sheets, opened one at a time."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from xlcds.desk.marks.sources import read_source
from xlcds.desk.scenarios.dating import days_in, order_of
from xlcds.errors import InputError
from xlcds.tables.archives import read_bytes
from xlcds.tables.cells import Context
from xlcds.tables.files import FileTable
from xlcds.tables.headings import DayOrder
from xlcds.tables.sheets import is_workbook, read_sheets, sheet_names

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json", ".zip")
_NOT_QUOTES = (".", "~", "readme")


class Dated(NamedTuple):
    """A table of quotes. The `name` of its sheet, file or folder may be all that dates it.

    `order` is that of the day and the month in the names beside it.
    """

    table: FileTable
    name: str = ""
    order: DayOrder | None = None


def history_files(paths: Sequence[Path], context: Context) -> list[Path]:
    """A folder stands for the tables in it, and in its folders that are named for a day."""
    files = []
    for path in paths:
        inside = _files_in(path) if path.is_dir() else [path]
        if not inside:
            raise context.error(f"{path} holds no CSV, xlsx or JSON file; check the folder")
        files += inside
    return files


def _files_in(folder: Path) -> list[Path]:
    files = []
    for path in sorted(folder.iterdir()):
        if path.is_dir():
            files += _files_in(path) if days_in(path.name) else []
        elif path.suffix.lower() in _SUFFIXES and not path.name.lower().startswith(_NOT_QUOTES):
            files.append(path)
    return files


def tables_by_file(
    files: list[Path], context: Context, encoding: str | None
) -> Iterator[list[Dated]]:
    names = list(map(_dating_name, files))
    order = order_of(names)
    for path, name in zip(files, names, strict=True):
        try:
            tables = _sheets_of_days(path) or [
                Dated(table, name, order)
                for table in read_source([path], "quotes", encoding).tables
            ]
        except InputError as error:
            raise type(error)(f"{context.argument} {name}", error.problem) from None
        yield tables


def _dating_name(path: Path) -> str:
    is_folders = days_in(path.parent.name) and not days_in(path.name)
    return f"{path.parent.name}/{path.name}" if is_folders else path.name


def _sheets_of_days(path: Path) -> list[Dated]:
    """None, unless it is a workbook with several sheets that are named for a day."""
    data = read_bytes(path, "history") if path.suffix.lower() == ".xlsx" else b""
    every = sheet_names(data) if is_workbook(data, "history") else []
    names = list(filter(days_in, every))
    if len(names) < 2:
        return []
    sheets, order = read_sheets(data, "history", formatted=True), order_of(names)
    unread = tuple(name for name in every if name not in names)
    filled = filter(sheets.get, names)
    return [Dated(FileTable(sheets[name], unread_sheets=unread), name, order) for name in filled]

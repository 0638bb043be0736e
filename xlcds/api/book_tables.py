"""What Python users may pass for a book's tables."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Number
from os import PathLike
from os.path import isfile
from pathlib import Path
from typing import Annotated, Any

from xlcds.api.declaration import TABLE, Takes, settings_reader
from xlcds.curves.discount import DiscountCurve
from xlcds.desk.marks.inputs import BookTable
from xlcds.desk.marks.sources import read_source, text_table
from xlcds.desk.marks.table_kinds import OPTIONAL_TABLES
from xlcds.desk.vols.results import tabulated
from xlcds.errors import InputError
from xlcds.models.black.surface import VolSurface
from xlcds.results import Tabular
from xlcds.tables.cells import Context
from xlcds.tables.figures import is_figure
from xlcds.tables.files import FileTable
from xlcds.tables.frames import plain, rows_of
from xlcds.tables.grid import Rows
from xlcds.tables.style import STYLE_READERS, FileStyle
from xlcds.tables.terms import read_currency

_FILE_ENDINGS = (".txt", ".csv", ".xlsx", ".zip")
read_style = settings_reader(FileStyle, STYLE_READERS)


def book_table(name: str, help: str) -> Takes:
    """`name` is `trades`, `quotes`, `rates` or that of an optional table."""
    others = {"rates": " | DiscountCurve | float", "vols": " | VolSurface"}
    accepts = f"{TABLE} | PathLike[str] | str{others.get(name, '')}"
    return Takes(help, accepts, lambda given, context: read_book_table(given, context, name))


def optional_table(name: str) -> Takes:
    return book_table(name, f"A table, a path or several paths. {OPTIONAL_TABLES[name].help}")


VolTable = Annotated[BookTable | None, optional_table("vols")]
EventTable = Annotated[BookTable | None, optional_table("events")]
ConstituentTable = Annotated[BookTable | None, optional_table("constituents")]
FxTable = Annotated[BookTable | None, optional_table("fx")]


def read_book_table(given: Any, context: Context, name: str) -> BookTable:
    context = replace(context, in_python=False)  # a desk's table has a desk's units, such as bp
    entries = list(given) if isinstance(given, list | tuple) and given else [given]
    if isinstance(given, Mapping) and any(isinstance(x, DiscountCurve) for x in given.values()):
        entries = [_in_currency(curve, currency, context) for currency, curve in given.items()]
    if name == "rates" and all(isinstance(each, DiscountCurve) for each in entries):
        return BookTable((), context, tuple(getattr(each, "undated", each) for each in entries))
    if name == "vols" and (tables := _runs_or_surfaces(entries)):
        return BookTable(tables, context)
    if paths := paths_in(given):
        try:
            return BookTable(read_source(paths, name).tables, context)
        except InputError as error:
            raise type(error)(context.argument, error.problem) from None
    given = given.to_frame() if isinstance(given, Tabular) else given
    if hasattr(given, "columns"):
        return replace(BookTable.of_cells(_frame_rows(given), context), labels=given.index)
    is_flat_rate = name == "rates" and isinstance(plain(given), Number | str | None)
    return BookTable.of_cells(
        [[plain(given)]] if is_flat_rate else rows_of(given, context), context
    )


def _runs_or_surfaces(entries: list[Any]) -> list[FileTable]:
    """Of surfaces, whole messages, or one message's lines. Anything else is a path or a table."""
    if all(isinstance(each, VolSurface) for each in entries):
        return [FileTable(tabulated({each.name: each}, (), ()).table()) for each in entries]
    if not all(isinstance(each, str) for each in entries):
        return []
    if all("\n" in each.strip() for each in entries):
        return list(map(text_table, entries))
    are_files = any(isfile(each) or each.lower().endswith(_FILE_ENDINGS) for each in entries)
    return [] if are_files or len(entries) == 1 else [text_table("\n".join(entries))]


def _in_currency(curve: Any, currency: str, context: Context) -> DiscountCurve:
    code = read_currency(currency, context)
    if not isinstance(curve, DiscountCurve) or curve.currency not in (None, code):
        raise context.error(f"what is under {code} is no discount curve of {code}; give one")
    return curve if curve.currency else replace(curve, currency=code)


def paths_in(given: Any) -> list[Path]:
    """Empty unless it is a path or a list of paths. Text such as `4%` is a figure."""
    entries = given if isinstance(given, list | tuple) else [given]
    if all(isinstance(each, PathLike | str) and not is_figure(each) for each in entries):
        return list(map(Path, entries))
    return []


def _frame_rows(frame: Any) -> Rows:
    """A named index is a column. Unlike `rows_of`, this is quick enough for a whole book."""
    frame = frame.reset_index() if any(frame.index.names) else frame
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [[str(label) for label in frame.columns], *values]

"""A declared function as a plain Python callable, and as xlwings sees it."""

import inspect
import sys
from collections.abc import Callable
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from xlcds.api.declaration import listing
from xlcds.errors import InputError
from xlcds.excel.reading import as_rows
from xlcds.excel.registry import Parameter, WorksheetFunction
from xlcds.models.fit import Fit
from xlcds.tables.cells import ERROR_TEXT, Context
from xlcds.tables.frames import entries_of, is_labelled, is_series, is_table, plain, rows_of
from xlcds.tables.grid import read_expiries, read_times

_CELL_TYPES = frozenset({float, int, str, bool, date, datetime, list, tuple, type(None)})


def as_udf(function: WorksheetFunction) -> Callable[..., Any]:
    """Takes cells by position or by name, and options by name too."""
    names = [each.name for each in function.arguments]
    signature = inspect.Signature(
        [
            inspect.Parameter(
                each.name,
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=None if each.optional else inspect.Parameter.empty,
            )
            for each in function.arguments
        ]
    )

    def udf(*cells, **named):  # type: ignore[no-untyped-def]  # xlwings reads hints as converters
        if not named and _CELL_TYPES.issuperset(map(type, cells)):
            return function(cells)
        keys = [key for key in named if key not in names and "options" in names]
        options = [[key, plain(named.pop(key))] for key in keys]
        given = signature.bind(*cells, **named).arguments
        ranges = {each.name: _as_cells(given.get(each.name), each) for each in function.arguments}
        if options:
            ranges["options"] = [*as_rows(ranges["options"], Context("options")), *options]
        return function(list(ranges.values()))

    udf.__name__ = udf.__qualname__ = function.name
    udf.__doc__, udf.__module__ = function.summary, "xlcds.udfs"
    udf.__signature__ = signature  # type: ignore[attr-defined]
    # Importing xlwings takes longer than a first price, and only xlwings itself reads these marks.
    marked = _marked_for_xlwings(udf, function) if "xlwings" in sys.modules else udf
    marked.__doc__ = _help(function)
    return marked


def _help(function: WorksheetFunction) -> str:
    sections = {
        "Args": {each.name: each.arg.help for each in function.arguments},
        "Options, which may also be keywords": {k: x.help for k, x in function.option_keys.items()},
    }
    return "\n\n".join([function.doc, *(listing(*each) for each in sections.items() if each[1])])


def _as_cells(given: Any, parameter: Parameter) -> Any:
    """A Series is a column, or beside its index where only a table will do."""
    arg = parameter.arg
    if is_series(given):
        if (
            not is_labelled(given)
            or arg.cell is not None
            or arg.table in (read_times, read_expiries)
        ):
            return entries_of(given)
    elif isinstance(given, list | tuple) or not is_table(given):
        return given.model if isinstance(given, Fit) else given
    return rows_of(given, Context(parameter.name))


def from_vba(argument: Any) -> Any:
    """Excel hands VBA a constant or computed row as a flat array, which to Python is a column."""
    is_flat = isinstance(argument, tuple) and not any(isinstance(x, tuple) for x in argument[:1])
    return (argument,) if is_flat else argument


def _marked_for_xlwings(udf: Callable[..., Any], function: WorksheetFunction) -> Callable[..., Any]:
    """For xlwings' own add-in and its Import Functions button."""
    import xlwings as xw

    marked: Callable[..., Any] = xw.func(udf, category="xlcds")
    for each in function.arguments:
        xw.arg(each.name, _stock_converter(), doc=each.arg.help)(marked)
    xw.ret(_stock_converter())(marked)
    return marked


@cache
def _stock_converter() -> type:
    from xlwings.conversion import Converter, RawValueAccessor

    class Cells(Converter):  # type: ignore[misc]
        """Raw cells in, so that an error is not taken for a blank; errors out as text."""

        base = RawValueAccessor

        @classmethod
        def reader(cls, options: Any) -> Any:
            return super().reader(options).append_stage(_refuse_several_areas)

        @staticmethod
        def read_value(value: Any, options: Any) -> Any:
            return _without_currency(from_vba(value))

        @staticmethod
        def write_value(value: Any, options: Any) -> Any:
            rows = value if isinstance(value, list) else [[value]]
            return [[_for_com(cell) for cell in row] for row in rows]

    return Cells


def _refuse_several_areas(reading: Any) -> None:
    """Range.Value would quietly give the first area alone."""
    if reading.range is not None and reading.range.api.Areas.Count > 1:
        reading.value = InputError("range", "has several areas; join them with VSTACK")


def _without_currency(value: Any) -> Any:
    """The stock add-in reads Range.Value, which cuts a currency-formatted cell to four decimals."""
    if isinstance(value, list | tuple):
        return [_without_currency(each) for each in value]
    if isinstance(value, Decimal) and value != round(value, 2):
        return InputError(
            "cell", "its currency format may have cut decimals; format it as a number"
        )
    return value


def _for_com(cell: Any) -> Any:
    if isinstance(cell, InputError):
        return f"{ERROR_TEXT}{cell}"
    return datetime(cell.year, cell.month, cell.day, tzinfo=UTC) if isinstance(cell, date) else cell

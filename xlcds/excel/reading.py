"""An argument's cells, read by its declaration. Readings are cached by content."""

import struct
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np

from xlcds.api.batches import Coded, Column, packed
from xlcds.caching import cached
from xlcds.dates.tenors import Tenor
from xlcds.errors import InputError, LimitError
from xlcds.excel.declaration import Arg
from xlcds.excel.spill import MAX_CASES, Spilled
from xlcds.numerics import Floats
from xlcds.tables.cells import Cell, Context
from xlcds.tables.grid import Rows, starts_with_words

_CACHED_TABLE_CELLS = 4000
_SMALL_TABLE_CELLS = 100  # weighing so few takes longer than fitting their curve
_CACHED_TEXT = 500  # characters: with no long text, a count of cells bounds their bytes too
_LISTS = frozenset({list, tuple})
_RANGE = (list, tuple, np.ndarray)


def as_rows(given: Any, context: Context) -> Rows:
    """A scalar, a list (a column) or a list of rows, as a rectangle."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, _RANGE):
        return [[given]]
    if len(given) > MAX_CASES:
        raise LimitError(
            context.argument, f"{len(given):,} rows is past the limit of {MAX_CASES:,}"
        )
    are_rows = {issubclass(kind, _RANGE) for kind in set(map(type, given))}
    if True not in are_rows:
        return [[cell] for cell in given] or [[None]]
    if False in are_rows:
        raise context.error("mixes rows and single values; give a list of rows")
    widths = set(map(len, given))
    if len(widths) == 1 and 0 not in widths:
        return list(given)
    return [[*row, *[None] * (max(*widths, 1) - len(row))] for row in given]


def read_argument(arg: Arg, given: Any, context: Context) -> Any:
    """The argument's value, or `Spilled` values for a range where one cell is expected."""
    if arg.cell is not None and not isinstance(given, _RANGE):
        return _read_cell(arg, given, context)
    if arg.cell is not None and arg.is_cached and (column := _one_column(given)):
        values = _read_cells(arg, column, context)
        # A lone letter passes for a row of one cell, but then the cells are not all numbers.
        if isinstance(values, np.ndarray) or _LISTS.issuperset(map(type, given)):
            return Spilled(values, len(column), 1)
    rows = as_rows(given, context)
    if arg.table is not None and not arg.is_cached:
        return arg.table(rows, context)
    height, width = len(rows), len(rows[0])
    cells = tuple(chain.from_iterable(rows))
    is_wide = height > 1 and width > 1 and (not arg.spills_grids or starts_with_words(rows))
    if arg.cell is None or (arg.table is not None and is_wide):
        assert arg.table is not None
        if len(cells) > _CACHED_TABLE_CELLS or not _hashable(cells):
            return arg.table(rows, context)
        # The types are part of the key because TRUE equals 1 and must not be read as it.
        is_small = len(cells) <= _SMALL_TABLE_CELLS and not any(map(_is_long, cells))
        read = _cached_small_table if is_small else _cached_table
        return read(arg, cells, tuple(map(type, cells)), width, context)
    if len(cells) == 1:
        return _read_cell(arg, cells[0], context)
    return Spilled(_read_cells(arg, cells, context), height, width)


def _one_column(given: Any) -> list[Cell] | None:
    """The cells of a range that is one column, as most long ones are: found in a single pass."""
    if type(given) in _LISTS and 1 < len(given) <= MAX_CASES and type(given[0]) in _LISTS:
        with suppress(TypeError, ValueError):
            return [cell for (cell,) in given]
    return None


def _is_long(cell: Cell) -> bool:
    return type(cell) is str and len(cell) > _CACHED_TEXT


def _hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _read_cell(arg: Arg, cell: Cell, context: Context) -> Any:
    assert arg.cell is not None
    if type(cell) is str:  # tenors and numbers are quicker to read than to look up
        is_cached = len(cell) <= _CACHED_TEXT and not Tenor.parse(cell)
    else:
        is_cached = type(cell) is not float and _hashable(cell)
    return _cached_cell(arg, cell, context) if is_cached else arg.cell(cell, context)


def _read_cells(arg: Arg, cells: Sequence[Cell], context: Context) -> Column:
    """Ordinary numbers at once, and any other cells one by one."""
    ordinary = arg.ordinary
    if ordinary is None or not arg.batch:
        return _read_each(arg, cells, context)
    try:
        numbers = packed(cells)
    except struct.error:
        numbers = np.array([cell if type(cell) is float else np.nan for cell in cells])
    is_ordinary = (numbers >= ordinary.low) & (numbers <= ordinary.high)
    is_ordinary &= (numbers != 0) & (numbers != 1)  # either may have been TRUE or FALSE
    values: Floats = numbers * ordinary.scale
    others = np.flatnonzero(~is_ordinary)
    if len(others) == len(cells):
        return _read_each(arg, cells, context)
    if not len(others):
        return values
    read, codes = _read_each(arg, [cells[at] for at in others.tolist()], context)
    places = np.arange(len(cells))
    places[others] = len(cells) + codes
    return Coded([*values.tolist(), *read], places)


def _read_each(arg: Arg, cells: Sequence[Cell], context: Context) -> Coded:
    read = arg.cell
    assert read is not None

    def attempt(cell: Cell) -> Any:
        try:
            return read(cell, context)
        except InputError as error:
            return error.with_traceback(None)

    try:
        distinct, codes = Coded.of(cells)
    except TypeError:  # a cell that cannot be hashed
        return Coded(list(map(attempt, cells)), np.arange(len(cells)))
    if {0, 1}.isdisjoint(distinct):
        return Coded(list(map(attempt, distinct)), codes)
    typed, codes = Coded.of([(cell, type(cell)) for cell in cells])  # TRUE equals 1
    return Coded([attempt(cell) for cell, _ in typed], codes)


@lru_cache(maxsize=4096, typed=True)
def _cached_cell(arg: Arg, cell: Cell, context: Context) -> Any:
    assert arg.cell is not None
    return arg.cell(cell, context)


def _read_table(
    arg: Arg, cells: tuple[Cell, ...], types: tuple[type, ...], width: int, context: Context
) -> Any:
    assert arg.table is not None
    return arg.table([cells[at : at + width] for at in range(0, len(cells), width)], context)


_cached_small_table = lru_cache(maxsize=256)(_read_table)
_cached_table = cached(megabytes=16)(_read_table)

"""Results laid out as cells. Nothing that is not finite gets through."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any, cast

import numpy as np

from xlcds.api.batches import Outcomes, packed
from xlcds.errors import NO_FINITE_RESULT, InputError
from xlcds.excel.declaration import Table
from xlcds.tables.cells import Cell
from xlcds.tables.memory import collector_paused

_SAFE = (str, date)


def to_cell(value: Any, function: str) -> Cell:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return InputError(function, NO_FINITE_RESULT)
    return "" if value is None else value


def _cells(row: Sequence[Any], function: str) -> list[Cell]:
    # x - x is zero for every finite float, and most cells are those.
    return [
        x if (type(x) is float and x - x == 0) or type(x) in _SAFE else to_cell(x, function)
        for x in row
    ]


def lay_out_one(result: Any, function: str) -> Any:
    if isinstance(result, Table) and result.is_checked:
        return [list(result.header), *result.rows]
    if isinstance(result, float) and math.isfinite(result):
        return float(result)
    if isinstance(result, Table):
        return [list(result.header), *(_cells(row, function) for row in result.rows)]
    if isinstance(result, dict):
        return [[label, to_cell(value, function)] for label, value in result.items()]
    cell = to_cell(result, function)
    if isinstance(cell, InputError):
        raise cell
    return cell


@collector_paused()
def lay_out_many(results: Outcomes, width: int, function: str) -> list[list[Cell]]:
    """Numbers keep the shape of the inputs. Reports get a row a case, or a column a case when the
    inputs are one row. Tables are stacked, with the number of their case."""
    if type(results[0]) is float and set(map(type, results)) == {float}:
        results = packed(results)
    if isinstance(results, np.ndarray) and np.isfinite(results).all():
        return cast(list[list[Cell]], results.reshape(-1, width).tolist())
    results = results.tolist() if isinstance(results, np.ndarray) else results
    sample = next((each for each in results if not isinstance(each, InputError)), None)
    if isinstance(sample, Table):
        rows: list[list[Cell]] = [["Case", *sample.header]]
        for case, table in enumerate(results, 1):
            if isinstance(table, Table) and list(table.header) != list(sample.header):
                table = InputError(function, "this case has other columns; call it by itself")
            body = table.rows if isinstance(table, Table) else [[table] * len(sample.header)]
            rows += ([case, *_cells(row, function)] for row in body)
        return rows
    if isinstance(sample, dict):
        labels = list(dict.fromkeys(k for each in results if isinstance(each, dict) for k in each))
        rows = [labels] + [
            _cells([each.get(k) if isinstance(each, dict) else each for k in labels], function)
            for each in results
        ]
        return list(map(list, zip(*rows, strict=True))) if width == len(results) else rows
    cells = _cells(results, function)
    if width == 1:
        return [[cell] for cell in cells]
    return [cells[at : at + width] for at in range(0, len(cells), width)]

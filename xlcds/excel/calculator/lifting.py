"""Excel applies these functions to each cell of an array. The engine takes the first, or fails.

Each is replaced by one that puts the cells, one case at a time, to a second engine.
"""

from functools import partial
from typing import Any

import formualizer
import numpy as np

from xlcds.tables.references import a1

_CELLWISE = (
    "ISNUMBER ISERROR ISERR ISNA ISTEXT ISNONTEXT ISLOGICAL ISBLANK LEN TEXT LEFT RIGHT MID UPPER "
    "LOWER TRIM VALUE SUBSTITUTE FIND SEARCH EXACT ABS ROUND ROUNDUP ROUNDDOWN INT SIGN MOD EXP LN "
    "SQRT POWER NOT YEAR MONTH DAY EDATE"
)


def lift_cellwise(book: formualizer.Workbook, config: formualizer.WorkbookConfig) -> None:
    scratch = formualizer.Workbook(config=config)
    scratch.add_sheet("Cases")
    for name in _CELLWISE.split():
        each_cell = partial(_each_cell, scratch, name)
        book.register_function(name, each_cell, min_args=1, max_args=4, allow_override_builtin=True)


def _each_cell(scratch: formualizer.Workbook, name: str, *arguments: Any) -> Any:
    cells = ",".join(a1(0, at) for at in range(len(arguments)))
    scratch.set_formula("Cases", 2, 1, f"={name}({cells})")

    def one(*values: Any) -> Any:
        for column, value in enumerate(values, 1):
            scratch.set_value("Cases", 1, column, value)
        return scratch.evaluate_cell("Cases", 2, 1)

    if not any(isinstance(each, list) for each in arguments):
        return one(*arguments)
    grids = (
        np.array(each if isinstance(each, list) else [[each]], dtype=object) for each in arguments
    )
    return np.frompyfunc(one, len(arguments), 1)(*grids).tolist()

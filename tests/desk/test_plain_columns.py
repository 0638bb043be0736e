"""A column that is taken at once gives what its cells do one by one."""

import math
from datetime import date

import numpy as np
import pytest

from xlcds import udfs
from xlcds.desk.columns import LabelledColumns

DAY = date(2024, 5, 15)
HEADER = ["id", "name", "side", "notional", "coupon", "maturity"]
QUOTES = [["name", "recovery", "5Y"], ["ACME", 0.4, 120.0]]


def marks(rows):
    return udfs.CDS_BOOK(DAY, [HEADER, *rows], QUOTES, 0.04, "detail=true")[1:]


@pytest.mark.parametrize("as_cell", [float, str])
@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("id", " T0  "),
        ("name", "ACME\nACME"),
        ("name", "n/a"),
        ("notional", "5\n6"),
        ("notional", "5mm"),
        ("notional", 1e20),
        ("coupon", 0.01),
        ("coupon", True),
        ("maturity", date(2029, 6, 21)),
        ("maturity", date(2023, 6, 20)),
    ],
)
def test_one_odd_cell_in_a_long_column(as_cell, column, cell):
    plain = [
        [f"T{row}", "ACME", "buy", as_cell(1e6 + row), as_cell(100), date(2029, 6, 20)]
        for row in range(150)
    ]
    odd = [cell if title == column else each for title, each in zip(HEADER, plain[0], strict=True)]
    # A last row with its own units and a tenor sends each column through a cell at a time.
    signed = [" T150", " ACME", "buy", "1mm", "100 bp", "5Y"]
    found = marks([odd, *plain[1:]])
    assert found == marks([odd, *plain[1:], signed])[:-1]
    assert found[1:] == marks(plain)[1:]


def test_a_table_is_plain_only_if_all_that_it_shows_is_finite():
    columns = {"Id": ["T1", 2], "Value": np.array([1.0, math.nan])}
    assert LabelledColumns(columns, blank_rows=[1]).is_plain()
    assert not LabelledColumns(columns).is_plain()
    assert not LabelledColumns({"Vol": [math.inf]}).is_plain()
    assert not LabelledColumns({"Vol": [None]}).is_plain()

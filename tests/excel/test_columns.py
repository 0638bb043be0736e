"""A column is read at once, and must come out as its cells do one by one."""

import math
from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from xlcds import InputError, udfs
from xlcds.excel.registry import registry
from xlcds.tables.cells import Context, read_clock

TODAY = date(2024, 5, 15)
ODD_CELLS = [
    None, "", "160bp", "40%", "x", True, False, np.True_, 1, 1.0, 0.0, 0.5, -1.0, 120, 1e9, 10**400,
    math.nan, math.inf, -2146826246, Decimal("0.25"), TODAY, {},
]  # fmt: skip


def alone(function, *cells):
    try:
        return function(*cells)
    except InputError as error:
        return error


def same(got, wanted):
    if isinstance(wanted, InputError):
        return str(got) == str(wanted)
    return got == pytest.approx(wanted, rel=1e-13, abs=1e-14)


def test_each_reader_agrees_with_what_it_calls_ordinary():
    args = {each.arg for function in registry().values() for each in function.arguments}
    marked = [arg for arg in args if arg.ordinary]
    assert len(marked) > 8
    for arg in marked:
        low, high, scale = arg.ordinary
        for number in np.linspace(low, high, 9).tolist():
            assert arg.cell(number, Context("x")) == number * scale
        for number in (math.nextafter(low, -math.inf), math.nextafter(high, math.inf)):
            with pytest.raises(InputError):
                arg.cell(number, Context("x"))


@pytest.mark.parametrize(("position", "usual"), [(1, "3Y"), (3, 75.0), (4, 0.02), (5, 0.3)])
def test_odd_cells_spoil_only_their_own_rows(position, usual):
    def upfront(given):
        cells = [TODAY, "5Y", 100.0, 160.0, 0.04, 0.4]
        cells[position] = given
        return alone(udfs.CDS_UPFRONT, *cells)

    odd = ODD_CELLS[:-1] if position == 4 else ODD_CELLS  # alone, a dict is a table
    for column in ([usual, *odd], *([usual, cell] for cell in odd)):
        rows = upfront([[cell] for cell in column])
        for (got,), cell in zip(rows, column, strict=True):
            assert same(got, upfront([[cell]])), cell


@pytest.mark.parametrize("stray", ["5", 5.0])
def test_a_value_among_rows_is_refused(stray):
    with pytest.raises(InputError, match="mixes rows and single values"):
        udfs.CDS_UPFRONT(TODAY, "5Y", 100.0, [[160.0], stray], 0.04, 0.4)


def test_cases_grouped_by_two_columns_keep_their_places():
    draw = np.random.default_rng(1)
    years = draw.integers(1, 301, (600, 1)) / 10  # more than a byte can number
    rates, spreads = draw.choice([0.01, 0.05], (600, 1)), draw.uniform(20, 900, (600, 1))
    rows = udfs.CDS_RPV01("years", years, spreads, rates, 0.4, "payoff=continuous")
    decay = rates + spreads * 1e-4 / 0.6
    assert np.array(rows) == pytest.approx(-np.expm1(-decay * years) / decay, rel=1e-13)


@pytest.mark.parametrize(
    ("date1904", "first", "last"), [(False, 25569, 146098), (True, 24107, 144636)]
)
def test_a_valuation_date_is_from_1970_to_2299(date1904, first, last):
    context = Context("valuation", date1904=date1904)
    assert read_clock(first + 0.5, context).today == date(1970, 1, 1)
    assert read_clock(last + 0.5, context).today == date(2299, 12, 31)
    for serial in (first - 0.5, last + 1.0):
        with pytest.raises(InputError, match="nor a date from 1970 to 2299"):
            read_clock(serial, context)

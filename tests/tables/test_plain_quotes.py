"""The short way with a plain table of quotes gives what the full reading does."""

import numpy as np
import pytest

import xlcds
from xlcds.tables.cells import Context
from xlcds.tables.quotes import _any_quotes, _plain_quotes

CLOCK = xlcds.Clock("2024-05-15")
ROWS = [["6M", 5.0], ["1y", 55.5], ["5 years", 1e6]]


@pytest.mark.parametrize("header", [[], [["Tenor", "Spread"]], [["tenor", "Par spread (bp)"]]])
@pytest.mark.parametrize("rows", [ROWS, ROWS[:1]])
@pytest.mark.parametrize("context", [Context("x", CLOCK), Context("x", in_python=True)])
def test_both_readings_agree(header, rows, context):
    plain, full = _plain_quotes(header + rows, context.clock), _any_quotes(header + rows, context)
    np.testing.assert_equal(vars(plain), vars(full))


@pytest.mark.parametrize(
    "rows",
    [
        [["1Y", 4.99]],
        [["1Y", 1.01e6]],
        [["1Y", True]],
        [["7M", 50.0]],
        ROWS[::-1],
        [["1Y", 50.0], ["12M", 60.0]],
        [*ROWS, ["Total", 99.0]],
        [["Tenor", "Spread (%)"], *ROWS],
        [["Tenor", "Upfront"], *ROWS],
        [["Tenor", "Spread"]],
        [[*row, 100.0] for row in ROWS],
    ],
)
def test_anything_else_is_left_to_the_full_reading(rows):
    assert _plain_quotes(rows, CLOCK) is None

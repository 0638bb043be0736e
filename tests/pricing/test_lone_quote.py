"""One cell takes a shorter way than a column, to the same bits and the same refusals."""

from datetime import date, timedelta

import numpy as np
import pytest

import xlcds
from xlcds import InputError, udfs
from xlcds.pricing.lone_quote import lone_legs

RATES = [["time", "zero rate"], [1, 0.02], [3, 0.05], [8, 0.03]]
OPTIONS = [
    None, "payoff=continuous", "payoff=postponed-2; frequency=12", "holidays=USD; frequency=2",
    "accrual_start=2022-06-01", "roll=quarterly", "start=3M", "frequency=5",
]  # fmt: skip


def outcome(function, *cells):
    try:
        result = function(*cells)
    except InputError as error:
        result = error
    first = result[0][0] if isinstance(result, list) else result
    return str(first) if isinstance(first, InputError) else first


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize(
    ("function", "quotes"),
    [(udfs.CDS_UPFRONT, [0.0, 160.0, 1e6]), (udfs.CDS_QUOTED_SPREAD, [-0.5, 0.0, 0.02, 0.7])],
)
def test_one_cell_is_the_first_of_two(function, quotes, options):
    draw = np.random.default_rng(3)
    for today in (date(2022, 6, 16) + timedelta(days) for days in range(8)):
        for maturity in ("5Y", "7M", "101Y", date(2022, 6, 20), 2.3):
            trade, quote = (today, maturity, 100.0), float(draw.choice(quotes))
            one = outcome(function, *trade, quote, RATES, 0.4, options)
            assert one == outcome(function, *trade, [quote, quote], RATES, 0.4, options)


def test_an_ordinary_quote_takes_the_shorter_way():
    contract = xlcds.Clock("2024-05-15"), xlcds.Tenor("5Y"), xlcds.CdsTerms()
    pair = lone_legs(*contract, xlcds.DiscountCurve.flat(0.04), 0.016, 0.0, 0.4)
    assert pair.par_spread(0.4) == pytest.approx(0.016, rel=1e-14)

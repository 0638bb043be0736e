"""A trade's date and its upfront, which no mark depends on."""

from datetime import date

import pytest

from tests.desk.books import DAY, QUOTES, TRADES, changed
from xlcds import InputError
from xlcds.api.books import BookTable, read_book
from xlcds.dates.clocks import Clock
from xlcds.tables.cells import Context
from xlcds.tables.style import FileStyle


def trades_with(cells, **style):
    tables = (changed(TRADES[:2], 1, **cells), QUOTES, [[0.04]])
    given = (BookTable.of_cells(rows, Context("table")) for rows in tables)
    trades = read_book(Clock(DAY), FileStyle(**style), *given).trades
    assert not trades.left_out
    return trades


@pytest.mark.parametrize(
    ("cells", "style", "kind"),
    [
        ({"Upfront paid": 125_000}, {}, "cash"),
        ({"Upfront paid": 125_000, "current notional": 9_900_000, "factor": 0.99}, {}, "cash"),
        ({"Upfront Paid (USD k)": 125}, {}, "cash"),
        ({"Upfront paid (pts)": 1.25}, {}, "points"),
        ({"Premium paid": "125 bp"}, {}, "points"),
        ({"Upfront received": "(125,000.00)"}, {}, "cash"),
        ({"Upfront": 1.25}, {"map": "upfront paid=Upfront, upfront paid units=points"}, "points"),
    ],
)
def test_an_upfront_in_any_form_is_cash_or_points_paid(cells, style, kind):
    amount = {"cash": 125_000, "points": 1.25}[kind]
    assert trades_with(cells, **style).upfronts_paid.of(0) == (pytest.approx(amount), kind)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"Upfront": 125_000}, "upfront paid=Upfront"),
        ({"upfront paid": None}, "is blank"),
        ({"upfront paid": "tbc"}, "not a number"),
        ({"upfront paid": 999}, "little for money"),
        ({"upfront paid": "EUR 125000"}, "is in EUR"),
        ({"upfront paid": 10_000_001}, "more than the notional"),
        ({"upfront paid": 125_000, "current notional": 9_990_000}, "less than was dealt"),
        ({"upfront paid": "2%", "upfront received": 125_000}, "in two forms"),
        ({"upfront paid": "2%", "factor": 0.99}, "then or now"),
    ],
)
def test_an_unclear_upfront_is_refused_only_when_asked_for(cells, message):
    trades = trades_with(cells)
    with pytest.raises(InputError, match=message):
        trades.upfronts_paid.of(0)


def test_a_trade_date_that_could_be_either_is_not_guessed():
    either = {"Trade Date": "03/04/2025"}
    assert trades_with(either, dates="mdy").trade_dates.of(0) == date(2025, 3, 4)
    assert trades_with({"Dealt": "13/04/2025"}).trade_dates.of(0) == date(2025, 4, 13)
    with pytest.raises(InputError, match="day or month first"):
        trades_with(either).trade_dates.of(0)

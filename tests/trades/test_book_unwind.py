from datetime import date

import pandas as pd
import pytest

import xlcds
from tests.support import column
from tests.trades.market import BOOK_QUOTES, TODAY, market, quantlib_coupons
from xlcds import InputError, udfs

DEALT, END = date(2023, 2, 1), date(2027, 12, 20)
TRADE = {
    "id": "A", "name": "ACME", "side": "sell", "notional": 10e6, "coupon": 100, "maturity": "5Y",
    "trade date": DEALT, "upfront paid": -150_000,
}  # fmt: skip


def closed(*trades, **changes):
    tables = {"valuation": TODAY, "trades": list(trades), "quotes": BOOK_QUOTES, "discount": 0.04}
    return xlcds.book_unwind(**(tables | changes))


def test_a_row_is_its_cash_flows_and_totals_add_up():
    found = closed(TRADE, {**TRADE, "id": "B", "side": "buy", "upfront paid": "2.5 pts"})
    rebate, coupons = quantlib_coupons(DEALT, END, 100, TODAY)
    cash = xlcds.ticket(maturity=END, coupon=0.01, notional=10e6, **market()).cash_amount
    seller = -cash + 150_000 + 10e6 * coupons
    buyer = cash - 250_000 + 10e6 * (rebate - coupons)  # points are clean
    assert found["P&L"] == pytest.approx([seller, buyer], abs=0.01)
    assert found["Coupons"] == pytest.approx([10e6 * coupons, -10e6 * coupons])
    assert column(udfs.CDS_TOTALS(found.table()), "P&L") == pytest.approx(
        [seller + buyer], abs=0.01
    )


def test_its_change_between_two_days_is_the_explains_with_the_coupon():
    later, wider = date(2024, 7, 1), [{**BOOK_QUOTES[0], "3Y": 110, "4Y": 120}]
    pnl = xlcds.pnl_explain(
        valuation=later, trades=[TRADE], quotes=wider, discount=0.04, previous=TODAY,
        previous_quotes=BOOK_QUOTES, previous_discount=0.04,
    )  # fmt: skip
    change = closed(TRADE, valuation=later, quotes=wider)["P&L"] - closed(TRADE)["P&L"]
    assert change == pytest.approx(pnl["Change"] - pnl["Coupons paid"])


def test_an_option_has_made_its_value_less_its_premium():
    option = {**TRADE, "side": "buy payer", "maturity": END, "expiry": "3M", "strike": 110}
    option |= {"vol": 0.5, "coupon": None, "trade date": None}
    found = closed({**option, "upfront paid": 30_000}, {**option, "id": 2, "upfront paid": "30bp"})
    assert found["Cash amount"].min() > 10_000
    assert found["P&L"] == pytest.approx(found["Cash amount"] - 30_000)


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"upfront paid": None}, "upfront paid: is blank"),
        ({"upfront paid": "6 pts"}, "upfront paid: 6 (points) makes a price of 106"),
        ({"trade date": None}, "trade date: is blank"),
        ({"name": "BOLT"}, "no curve for BOLT"),
        ({"maturity": "6M"}, "matured on 2023-06-20"),
    ],
)
def test_a_bad_row_stays_alone(changes, status):
    found = closed(trades=pd.DataFrame([{**TRADE, "id": "B", **changes}, TRADE], index=[7, 9]))
    assert found["Status"][0].startswith(status)
    assert found.table()[1][2:9] == [""] * 7
    assert found.to_frame()["P&L"][9] == pytest.approx(closed(TRADE)["P&L"][0])


def test_it_needs_a_date():
    with pytest.raises(InputError, match="valuation: is 'years'"):
        closed({**TRADE, "trade date": None}, valuation="years")

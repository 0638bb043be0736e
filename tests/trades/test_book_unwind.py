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
        ({"notional": 0, "upfront paid": 0}, "notional: is 0"),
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


EVENT = {
    "name": "FALLOW", "index": "HY47", "weight": 0.01, "event date": "2026-11-18",
    "auction date": "2026-12-10", "settlement date": "2026-12-15", "final price": 26,
}  # fmt: skip
# 1,000 a day. Dealt at par on 1 October, with 11 days accrued since Monday 21 September.
BOUGHT = {**TRADE, "name": "FALLOW", "side": "buy", "notional": 7.2e6, "coupon": 500}
BOUGHT |= {"maturity": "2031-12-20", "trade date": "2026-10-01", "upfront paid": -11_000}
AT_PAR = [{"name": name, "recovery": 0.26, "5Y": 500} for name in ("FALLOW", "HY47 V2")]


def after_default(day, trade, **event):
    found = closed(trade, valuation=day, quotes=AT_PAR, events=[EVENT | event])
    return dict(zip(*found.table(), strict=True))


@pytest.mark.parametrize(
    ("day", "settles", "coupons", "event_cash"),
    [
        ("2026-11-18", "2026-12-15", 0, 0),
        ("2026-12-14", "2026-12-15", 0, 0),
        ("2026-12-15", "2026-12-15", 0, 5_328_000 - 59_000),
        ("2027-06-01", "2026-12-15", 0, 5_328_000 - 59_000),
        ("2027-06-01", "2026-12-23", -91_000, 5_328_000 + 32_000),
    ],
)
def test_a_defaulted_name_has_made_its_payout_less_48_days(day, settles, coupons, event_cash):
    row = after_default(day, BOUGHT, **{"settlement date": settles})
    figures = [row[label] for label in ("Coupons", "Credit event cash", "P&L")]
    assert figures == pytest.approx([coupons, event_cash, 5_328_000 - 48_000], abs=0.01)
    assert (row["Status"], row["Doubts"]) == ("ok", "")


@pytest.mark.parametrize(
    ("changes", "day", "pnl"),
    [
        ({}, "2027-01-11", 53_280 - 10 * 48 - 990 * 102),
        ({"maturity": "2026-12-20"}, "2027-01-11", 53_280 - 10 * 48 - 990 * 80),
        ({"trade date": "2026-12-28", "upfront paid": "1 pts"}, "2027-01-11", -71_280 - 990 * 14),
    ],
)
def test_an_index_pays_on_the_names_that_are_left(changes, day, pnl):
    row = after_default(day, {**BOUGHT, "name": "HY47", **changes})
    assert row["P&L"] == pytest.approx(pnl, abs=0.01)


def test_an_index_with_a_factor_and_no_events_is_doubted():
    trade, day = {**BOUGHT, "name": "HY47", "factor": 0.99}, "2027-01-11"
    assert "omits any default" in closed(trade, valuation=day, quotes=AT_PAR)["Doubts"][0]
    assert after_default(day, trade)["Doubts"] == ""


@pytest.mark.parametrize(
    ("column_beside", "cell", "is_read"),
    [
        ("Upfront direction", "Pay", True), ("Upfront direction", "Receive", False),
        ("Fee Pay/Rec", "R", False), ("Upfront payer", "Alder", False),
        ("Pay/Rec", "Pay", True), ("Pay/Rec", "Rec", False),
        ("Upfront ccy", "USD", True), ("Fee currency", "JPY", False),
    ],
)  # fmt: skip
def test_a_column_that_says_otherwise_of_the_upfront(column_beside, cell, is_read):
    bought = {**TRADE, "side": "buy", "currency": "USD", "upfront paid": 150_000}
    (status,) = closed({**bought, column_beside: cell})["Status"]
    assert status == "ok" if is_read else column_beside in status


def test_pay_or_receive_may_be_of_the_coupon():
    assert closed({**TRADE, "upfront paid": 150_000, "Pay/Rec": "Rec"})["Status"] == ["ok"]


@pytest.mark.parametrize("header", ["Clean upfront paid", "Upfront paid (ex accrued)"])
def test_an_upfront_that_is_headed_as_clean(header):
    trade = {name: cell for name, cell in TRADE.items() if name != "upfront paid"}
    accrued = 10e6 * 0.01 * 44 / 360
    assert closed({**trade, header: -150_000})["Entry cash"] == pytest.approx([150_000 - accrued])


@pytest.mark.parametrize(("side", "paid"), [("sell payer", 30_000), ("buy payer", -30_000)])
def test_an_options_premium_is_paid_by_its_buyer(side, paid):
    option = {**TRADE, "side": side, "maturity": END, "expiry": "3M", "strike": 110, "vol": 0.5}
    option |= {"coupon": None, "upfront paid": paid}
    wrong, right = closed(option, {**option, "id": "B", "upfront paid": -paid})["Status"]
    assert "buyer pays" in wrong and right == "ok"

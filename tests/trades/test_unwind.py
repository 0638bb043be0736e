from datetime import date

import pytest

import xlcds
from tests.support import reference
from tests.trades.market import TODAY, quantlib_coupons, quantlib_upfront
from xlcds import InputError, udfs

DEALT, END = date(2023, 2, 1), date(2027, 12, 20)
TRADE = {"maturity": END, "coupon": 0.01, "notional": 10e6, "side": "buy"}
MARKET = {"valuation": TODAY, "credit": 0.016, "discount": 0.04, "recovery": 0.4}
ACCRUED_THEN = 10e6 * 0.01 * 44 / 360  # 20 December to 1 February, both counted


def unwind(**changes):
    return xlcds.unwind(
        **(TRADE | MARKET | {"trade_date": DEALT, "upfront_paid": 150_000} | changes)
    )


# The day it was dealt, and the days around a coupon.
@pytest.mark.parametrize("day", [DEALT, TODAY, *(date(2024, 6, d) for d in (18, 19, 20))])
@pytest.mark.parametrize(("side", "size"), [("buy", 10e6), ("sell", -10e6)])
def test_against_quantlibs_cash_flows(day, side, size):
    then, now = quantlib_upfront(DEALT, END, 100, 120), quantlib_upfront(day, END, 100, 160)
    rebate, coupons = quantlib_coupons(DEALT, END, 100, day)
    days = (day - DEALT).days
    closed = unwind(valuation=day, side=side, upfront_paid=size * (then - rebate))
    assert closed.principal == pytest.approx(size * now, abs=0.01)
    assert closed.coupons == pytest.approx(-size * coupons)
    assert closed.entry_price == pytest.approx(100 * (1 - then))
    assert closed.carry_pnl == pytest.approx(-size * 0.01 * days / 360, abs=1e-6)
    assert closed.pnl == pytest.approx(size * (now - then - 0.01 * days / 360), abs=0.01)
    assert closed.price_pnl == pytest.approx(size * (now - then), abs=0.01)
    assert closed.who_pays == ("counterparty" if side == "buy" else "you")


def test_matlabs_example():
    """It has no step-in, settlement lag or moved coupon dates, which are worth 17 here."""
    data = reference("desk/matlab_unwind.json")
    day = date.fromisoformat(data["valuation"])
    years = [(date.fromisoformat(each) - day).days / 365 for each in data["zero_dates"]]
    factors = [(1 + r / 2) ** (-2 * t) for r, t in zip(data["zero_rates"], years, strict=True)]
    market = {"discount": xlcds.DiscountCurve.from_factors(years, factors), "recovery": 0.4}
    quotes = dict(zip(data["quote_maturities"], data["par_spreads_bp"], strict=True))
    closed = xlcds.unwind(
        valuation=day, maturity=data["maturity"], coupon="196bp", notional=data["notional"],
        credit=xlcds.credit_curve(valuation=day, quotes=quotes, **market), **market,
    )  # fmt: skip
    assert closed.principal == pytest.approx(data["clean"], abs=20)
    # Its accrual starts on Saturday 20 June, and ours on the Monday.
    assert -closed.accrued == pytest.approx(data["accrued"] * 26 / 28, abs=0.01)


@pytest.mark.parametrize(("side", "sign"), [("buy", 1), ("sell", -1)])
def test_one_upfront_in_each_of_its_forms(side, sign):
    forms = {"cash": sign * (250_000 - ACCRUED_THEN), "clean": sign * 250_000}
    for kind, paid in (forms | {"points": sign * 2.5, "price": 97.5}).items():
        closed = unwind(side=side, upfront_paid=paid, upfront_is=kind)
        assert (closed.entry_cash, closed.entry_price) == pytest.approx((-forms["cash"], 97.5))


@pytest.mark.parametrize("part", [0.4, "40%", 4e6])
def test_a_part_is_in_proportion(part):
    whole, some = unwind(event_cash=5000), unwind(event_cash=5000, part=part)
    assert (some.notional_closed, some.notional_left) == (4e6, 6e6)
    for name in ("cash_amount", "entry_cash", "coupons", "event_cash", "pnl"):
        assert getattr(some, name) == pytest.approx(0.4 * getattr(whole, name))
    assert whole.pnl == pytest.approx(unwind().pnl + 5000)


def test_in_cells_the_cash_is_the_tickets_and_a_tenor_counts_from_the_trade_date():
    cells = [TODAY, "5Y", 100, 1e7, "sell", 160, 0.04, 0.4]
    ticket, closed = dict(udfs.CDS_TICKET(*cells)), dict(udfs.CDS_UNWIND(*cells))
    shared = ticket.keys() & closed.keys()
    assert len(shared) == 7
    assert {key: closed[key] for key in shared} == {key: ticket[key] for key in shared}
    assert "P&L" not in closed
    since = dict(udfs.CDS_UNWIND(*cells, DEALT, -150_000))
    assert (since["Maturity"], since["Coupon days"]) == (END, 456)  # 20 Dec 2022 to 20 Mar 2024
    parts = ("Cash amount", "Entry cash", "Coupons", "Credit event cash")
    assert since["P&L"] == pytest.approx(sum(since[part] for part in parts))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"upfront_paid": 2.5}, "upfront_paid: 2.5 could be money, points or a price"),
        ({"upfront_paid": -200}, "could be money"),
        ({"upfront_paid": "2.5%"}, "is a percentage"),
        ({"upfront_paid": 11e6}, "makes a price of -10.1"),
        ({"upfront_paid": 6, "upfront_is": "points", "side": "sell"}, "price of 106, .* sign"),
        ({"upfront_paid": None, "upfront_is": "clean"}, "upfront_paid: is blank"),
        ({"trade_date": None}, "trade_date: is blank"),
        ({"trade_date": date(2024, 5, 16)}, "trade_date: 2024-05-16 is not on or before"),
        ({"valuation": "years", "maturity": 5}, "trade_date: .* valuation date, years"),
        ({"maturity": "6M"}, "maturity: 2023-06-20 .* has matured"),
        ({"part": 50}, "part: 50 could be a percentage"),
        ({"part": 10_000_001}, "part: 10,000,001 is out of range"),
        ({"part": 0}, "part: 0 is out of range"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        unwind(**changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"upfront_paid": 0},
        {"upfront_paid": 201},
        {"upfront_paid": 2.5, "upfront_is": "cash"},
        {"upfront_paid": 5, "upfront_is": "points", "side": "sell"},
        {"part": 10e6},
    ],
)
def test_what_is_just_inside_those_limits_is_taken(changes):
    assert unwind(**changes).pnl


@pytest.mark.parametrize(
    ("paid", "kind", "is_refused"),
    [
        (0.975, "price", True), (39, "price", True), (41, "price", False), (97.5, "points", True),
        (0.09, "points", True), (-0.025, "points", True), (0.11, "points", False),
        (0, "points", False), (9_750_000, "clean", False), (1e-10, None, False),
    ],
)  # fmt: skip
def test_points_prices_and_fractions_are_not_taken_for_each_other(paid, kind, is_refused):
    if is_refused:
        with pytest.raises(InputError, match=r"upfront_paid: .* as money"):
            unwind(upfront_paid=paid, upfront_is=kind)
    else:
        assert unwind(upfront_paid=paid, upfront_is=kind).pnl

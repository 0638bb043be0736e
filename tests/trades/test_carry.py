import math
from datetime import date, timedelta

import pytest

import xlcds
from tests.trades.market import BOOK_QUOTES, FIVE_YEARS, QUOTES, TODAY, market, quantlib_upfront
from xlcds import InputError, udfs

TRADE = {"maturity": FIVE_YEARS, "coupon": 0.01, "notional": 10e6, "side": "buy"}


def carry(**changes):
    return xlcds.carry(**(TRADE | market() | {"horizon": "3M"} | changes))


def value_at_horizon(day, maturity, shift_bp):
    """A unit's clean value on a curve that is typed in again, with every date moved."""
    moved = {
        xlcds.standard_maturity(valuation=TODAY, tenor=tenor) + (day - TODAY): spread + shift_bp
        for tenor, spread in QUOTES.items()
    }
    return xlcds.upfront(maturity=maturity, coupon=0.01, **market(moved, day))


# Overnight, the eve of a coupon, its date, across a roll, and over a year.
@pytest.mark.parametrize("days", [1, 35, 36, 130, 400])
@pytest.mark.parametrize(("side", "coupon"), [("buy", 100), ("sell", 500)])
def test_it_is_the_books_carry_and_roll_down(days, side, coupon):
    day, trade = TODAY + timedelta(days), {**TRADE, "side": side, "coupon": coupon}
    explained = xlcds.pnl_explain(
        valuation=day, trades=[{"id": 1, "name": "ACME", **trade}], quotes=BOOK_QUOTES,
        discount=0.04, previous=TODAY, previous_quotes=BOOK_QUOTES, previous_discount=0.04,
    )  # fmt: skip
    held = carry(side=side, coupon=f"{coupon}bp", horizon=day)
    assert held.total == pytest.approx(explained["Carry and roll-down"][0], abs=1e-4)
    assert abs(held.carry) == pytest.approx(1000 * coupon * days / 360)
    assert (held.carry < 0) == (side == "buy")


def test_roll_down_and_break_even_at_a_quoted_spread_against_quantlib():
    """A flat hazard's par spread drifts a little with the dates, which is worth under 50."""
    held = carry(credit=0.016)
    now = quantlib_upfront(TODAY, FIVE_YEARS, 100, 160)
    later = quantlib_upfront(held.horizon, FIVE_YEARS, 100, 1e4 * held.par_spread_at_horizon)
    assert held.roll_down == pytest.approx(10e6 * (later - now), abs=0.01)
    even = quantlib_upfront(held.horizon, FIVE_YEARS, 100, 160 + 1e4 * held.break_even)
    assert 10e6 * (even - now) + held.carry == pytest.approx(0, abs=50)


def test_closed_form_on_the_years_clock():
    def annuity(years, spread):
        return (1 - math.exp(-years * (0.04 + spread / 0.6))) / (0.04 + spread / 0.6)

    rows = dict(
        udfs.CDS_CARRY("years", 5, 100, 1, "buy", 120, 0.04, 0.4, 1, None, "payoff=continuous")
    )
    assert rows["Carry"] == pytest.approx(-0.01)
    assert rows["Roll-down"] == pytest.approx(0.002 * (annuity(4, 0.012) - annuity(5, 0.012)))
    even = 0.012 + rows["Break-even (bp)"] / 1e4
    assert (even - 0.01) * annuity(4, even) - 0.01 == pytest.approx(0.002 * annuity(5, 0.012))


@pytest.mark.parametrize("weight", ["notional", "cs01", "carry", "spread"])
def test_a_curve_trade_is_its_two_legs_in_the_weights_asked_for(weight):
    both = carry(against="10Y", against_coupon=0.05, weight=weight)
    other = {"maturity": "10Y", "coupon": 0.05, "notional": both.other_notional, "side": "sell"}
    first, second = carry(), carry(**other)
    tickets = xlcds.ticket(**TRADE, **market()), xlcds.ticket(**other, **market())
    assert both.total == pytest.approx(first.total + second.total)
    assert (both.other_carry, both.other_roll_down) == pytest.approx(
        (second.carry, second.roll_down)
    )
    assert both.jump_to_default == pytest.approx(sum(each.jump_to_default for each in tickets))
    assert both.cs01 == pytest.approx(sum(each.cs01 for each in tickets), abs=1e-4)
    at_zero_cs01 = both.other_notional * tickets[0].cs01 / -tickets[1].cs01
    expected = {"notional": 10e6, "carry": 2e6, "spread": 10e6 * 128 / 160, "cs01": at_zero_cs01}
    assert both.other_notional == pytest.approx(expected[weight])


@pytest.mark.parametrize("is_short_first", [True, False])
def test_break_evens_leave_nothing_when_revalued_in_full(is_short_first):
    ends = [FIVE_YEARS, date(2034, 6, 20)][:: 1 if is_short_first else -1]
    both = carry(maturity=ends[0], against=ends[1], weight="spread")
    sizes = dict(zip(ends, (10e6, -both.other_notional), strict=True))

    def gain(short_move, long_move):
        return both.carry + sum(
            size * value_at_horizon(both.horizon, end, 1e4 * move)
            - size * xlcds.upfront(maturity=end, coupon=0.01, **market())
            for (end, size), move in zip(
                sorted(sizes.items()), (short_move, long_move), strict=True
            )
        )

    assert abs(gain(0, 0)) > 1000
    assert gain(both.break_even, both.break_even) == pytest.approx(0, abs=0.01)
    assert gain(0, both.steepening) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("horizon", [date(2024, 12, 20), "2Y"])
def test_a_trade_that_matures_first_earns_to_its_last_day(horizon):
    held = carry(maturity="6M", horizon=horizon)
    assert held.carry == pytest.approx(-10e6 * 0.01 * 219 / 360)  # 16 May to 20 December
    assert held.roll_down == pytest.approx(
        -10e6 * xlcds.upfront(maturity="6M", coupon=0.01, **market())
    )
    assert (held.break_even, held.par_spread_at_horizon) == (None, None)


def test_no_break_even_is_said_in_a_word():
    """Two days from maturity, no spread that a curve can have repays a year's coupons."""
    rows = udfs.CDS_CARRY(TODAY, "1Y", 500, 1e7, "buy", 500, 0.04, 0.4, date(2025, 6, 18))
    assert dict(rows)["Break-even (bp)"] == "none"


def test_a_curve_with_no_pillars_and_one_on_other_terms_show_no_jump_overnight():
    hazards = xlcds.CreditCurve.from_hazards([1, 3, 7], [0.01, 0.02, 0.03])
    annual = xlcds.credit_curve(
        valuation=TODAY, quotes=QUOTES, discount=0.04, recovery=0.4, terms={"frequency": 1}
    )
    for credit in (hazards, annual):
        held = carry(credit=credit, horizon=TODAY + timedelta(1))
        assert -400 < held.roll_down < 0
        today = xlcds.par_spread(maturity=FIVE_YEARS, **(market() | {"credit": credit}))
        assert held.par_spread == pytest.approx(today)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"horizon": TODAY}, "horizon: 2024-05-15 is not after"),
        ({"against": "5Y"}, "against: 2029-06-20 is the trade's own maturity"),
        ({"against": date(2024, 3, 20)}, "against: .* matured"),
        ({"against": "10Y", "credit": 0.01}, "credit: is one spread"),
        ({"against": "10Y", "against_coupon": 0, "weight": "carry"}, "weight: a leg has no carry"),
        ({"weight": "cs01"}, "weight: is for a curve trade"),
        ({"terms": {"start": "1Y"}}, "terms: start makes a forward CDS"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        carry(**changes)


def test_a_bare_number_of_days_is_not_taken_for_years():
    with pytest.raises(InputError, match="write days as 90D"):
        carry(horizon=90)
    assert carry(horizon=5).days == 1825

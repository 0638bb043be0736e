"""Prices that mislead say so, and risks hold up to the last day."""

import pytest

import xlcds
from xlcds import InputError

MARKET = {"valuation": "2027-03-10", "credit": 0.03, "discount": 0.03, "recovery": 0.4}
OPTION = {"exercise": "6M", "maturity": "5Y", "side": "receiver", **MARKET}
FLOORED = xlcds.CirppModel(xlcds.Cir(kappa=0.1, theta=0.02, sigma=0.2, y0=0.02))
BOND = {"maturity": "2034-06-15", "model": FLOORED, **MARKET}


def test_a_strike_nearer_the_floor_than_the_forward_is_warned_of():
    value = xlcds.option_value(strike=0.03, model=FLOORED, **OPTION)
    middle = (value.spread_floor + value.forward) / 2
    strikes = [0.99 * middle, 1.01 * middle]
    for use_case, more in (xlcds.option_value, {}), (xlcds.option_risk, {"detail": True}):
        low, high = use_case(strike=strikes, model=FLOORED, **OPTION, **more)
        assert ("cannot fall below" in low.warnings[0], high.warnings) == (True, ())
    call = xlcds.floater_option(margin=strikes[0] / 2, model=FLOORED, **OPTION | {"side": "call"})
    assert (call.price, "cannot fall below" in call.warnings[0]) == (pytest.approx(0), True)
    assert xlcds.option_value(strike=strikes[0], model=0.4, **OPTION).warnings == ()


@pytest.mark.parametrize(("rho", "warned"), [(0.0, False), (0.8, True)])
def test_a_forward_that_correlation_has_moved_is_warned_of(rho, warned):
    model = xlcds.SsrdModel(FLOORED.process, xlcds.Cir(0.2, 0.04, 0.1, 0.03), rho)
    option = OPTION | {"exercise": "1D", "numerics": {"paths": 2000}}
    value = xlcds.option_value(strike=0.03, model=model, **option)
    assert any("the curve's 300.0" in each for each in value.warnings) == warned


@pytest.mark.parametrize(("coupon", "warned"), [(0.03, True), (0.07, False)])
def test_a_call_that_is_never_made_is_warned_of(coupon, warned):
    calls = [{"date": "2031-06-15", "call": 100}]
    bond = xlcds.callable_bond_value(coupon=coupon, schedule=calls, **BOND)
    assert bool(bond.warnings) == warned
    listed = [*calls, {"date": BOND["maturity"], "call": 100}]
    assert xlcds.callable_bond_value(coupon=coupon, schedule=listed, **BOND).price == bond.price
    with pytest.raises(InputError, match="not its premium"):
        xlcds.callable_bond_value(coupon=coupon, schedule=[calls[0] | {"call": 3}], **BOND)


@pytest.mark.parametrize(("expiry", "strike"), [("1D", 0.156), ("0D", 0.151), ("0D", 0.148)])
def test_delta_near_expiry_is_the_slope_of_the_price(expiry, strike):
    trade = MARKET | {"maturity": "5Y", "credit": [0.15 - 1e-6, 0.15 + 1e-6]}
    option = trade | {"exercise": expiry, "strike": strike, "side": "payer", "model": 0.5}
    prices, hedges = xlcds.option_price(**option), xlcds.upfront(coupon=0.15, **trade)
    risk = xlcds.option_risk(**option | {"credit": 0.15}, detail=True)
    assert risk.delta == pytest.approx((prices[1] - prices[0]) / (hedges[1] - hedges[0]), abs=2e-3)
    assert risk.cs01_vol_held == pytest.approx(risk.cs01, rel=0.01, abs=1e-12)


@pytest.mark.parametrize("model", ["cirpp", "hwbk", "smile"])
@pytest.mark.parametrize(("header", "by"), [("coupon", "price"), ("Cpn (bp)", "vol")])
def test_a_fit_to_options_into_a_coupon_reprices_them(model, header, by):
    name = MARKET | {"credit": 0.2}
    trade = {"maturity": "5Y", "strike": 0.17, "side": "payer"}
    traded = name | trade | {"exercise": "6M", "option_terms": {"coupon": 0.05}}
    low, price, high = (xlcds.option_price(model=vol, **traded) for vol in (0.449, 0.45, 0.451))
    quote = trade | {"expiry": "6M", by: price if by == "price" else 0.45}
    quotes = [quote | {header: 0.05 if header == "coupon" else 500}]
    if model == "smile":
        wing = xlcds.option_price(model=0.45, **traded | {"strike": 0.22})
        quotes.append(quotes[0] | {"strike": 0.22, by: wing if by == "price" else 0.45})
    fit = xlcds.calibrate(model=model, quotes=quotes, **name)
    assert low < xlcds.option_price(model=fit, **traded) < high
    assert abs(fit.worst_error) < 1e-3


def test_a_column_that_may_be_the_coupon_is_not_ignored():
    quote = {"expiry": "6M", "maturity": "5Y", "vol": 0.4}
    with pytest.raises(InputError, match="'CDS cpn'; head it 'coupon'"):
        xlcds.calibrate(model="hwbk", quotes=[quote | {"CDS cpn": 500}], **MARKET)
    plain, blank = (
        xlcds.calibrate(model="cirpp", quotes=[quote | more], **MARKET).model
        for more in ({}, {"coupon": None})
    )
    assert plain == blank


def test_cs01_with_the_vol_held_is_blacks_on_a_tight_name_near_expiry():
    name = MARKET | {"credit": 0.0025}
    trade = {"exercise": "1D", "maturity": "5Y", "strike": 0.0024, "side": "receiver"}
    quotes = [{"expiry": "1M", "maturity": "5Y", "vol": 0.5}]
    fit = xlcds.calibrate(model="cirpp", quotes=quotes, **name)
    vol = xlcds.option_value(model=fit, **name | trade).implied_vol
    black = xlcds.option_price(model=vol, **name | trade | {"credit": [0.0025, 0.0026]})
    risk = xlcds.option_risk(model=fit, detail=True, **name | trade)
    assert risk.cs01_vol_held == pytest.approx(black[1] - black[0], rel=1e-6)


def test_gamma_at_the_strike_on_expiry_day_is_withheld():
    trade = MARKET | {"credit": 0.016, "exercise": "0D", "maturity": "5Y", "side": "payer"}
    at, inside = xlcds.option_risk(strike=[0.016, 0.015], model=0.5, **trade)
    assert "delta jumps" in at.withheld["gamma"]
    assert abs(inside.gamma) < 1e-3


@pytest.mark.parametrize(("coupon", "warns"), [(0.085, True), (0.092, False)])
def test_a_call_that_pays_only_near_the_floor_says_so(coupon, warns):
    name = MARKET | {"credit": 0.06}
    model = xlcds.CirppModel(xlcds.Cir(kappa=0.1, theta=0.03, sigma=0.15, y0=0.03))
    bond = xlcds.callable_bond_value(
        maturity="5Y", coupon=coupon, schedule={"date": ["2Y"], "call": [100]}, model=model, **name
    )
    assert bond.option_value < -0.005
    assert any("near or below the floor" in each for each in bond.warnings) is warns


def test_a_schedule_that_is_wholly_past_says_so():
    model = xlcds.CirppModel(xlcds.Cir(kappa=0.1, theta=0.003, sigma=0.02, y0=0.003))
    schedule = {"date": ["2020-08-15"], "call": [100]}
    bond = xlcds.callable_bond_value(
        maturity="5Y", coupon=0.06, schedule=schedule, model=model, **MARKET
    )
    assert [each[:26] for each in bond.warnings] == ["every call and put is past"]

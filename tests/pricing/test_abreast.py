"""Curves that are solved abreast have the figures of those solved one by one."""

from dataclasses import astuple, replace
from datetime import date

import numpy as np
import pytest

import xlcds
from xlcds.pricing import risk
from xlcds.pricing.bootstrap import NegativeHazard, Pillars
from xlcds.pricing.risk import Portfolio, risks

TODAY = date(2024, 5, 15)
TENORS = ["6M", "1Y", "3Y", "5Y", "10Y"]
NEAR = [date(2025, 1, 7), date(2025, 2, 11), date(2025, 6, 20), date(2027, 3, 3), date(2031, 6, 20)]
ENDS = [date(2024, 5, 17), date(2024, 6, 20), date(2026, 2, 3), date(2028, 9, 20), "5Y", "30Y"]
RATES = xlcds.DiscountCurve.from_factors([0.1, 0.9, 2.2, 7.7], [1.001, 0.97, 0.9, 0.7])
OWN_DATES = Pillars.at("years", [1.0, 3.0, 4.1, 5.3, 10.0])  # two have their own coupon dates
CURVES, ODD = 40, 5


def portfolio(quoted=TENORS, terms=None, interpolation="constant", **changes):
    draw, terms = np.random.default_rng(1), terms or xlcds.CdsTerms()
    spreads = 10 ** draw.uniform(-3.5, -1, (CURVES, 1)) * np.linspace(0.8, 1.0, 5)
    spreads[:ODD] = [
        [0.9, 0.85, 0.8, 0.78, 0.77],  # past the series
        [0.05, 0.04, 0.005, 0.005, 0.005],  # needs a negative hazard
        [0.01, 0.01, 0.01, 0.01, 5.0],  # out of any hazard's reach
        [0.0] * 5,
        [0.0, 0.0, 0.01, 0.01, 0.01],
    ]
    book = Portfolio(
        pillars=Pillars.at(TODAY, quoted, terms, interpolation),
        spreads=spreads,
        recoveries=draw.uniform(0.1, 0.6, CURVES),
        discount=RATES,
        contracts=tuple(xlcds.resolve_cds(TODAY, end, terms) for end in ENDS),
        contract_of_trade=draw.integers(len(ENDS), size=4 * CURVES),
        first_trade=4 * np.arange(CURVES + 1),
        coupons=draw.choice([0.01, 0.05], 4 * CURVES),
    )
    return replace(book, **changes)


@pytest.mark.parametrize(
    "case",
    [
        *({"negative_hazard": rule} for rule in NegativeHazard),
        {"quoted": NEAR},
        {"pillars": OWN_DATES, "contracts": (*OWN_DATES.contracts, OWN_DATES.contracts[0])},
        {"discount": xlcds.DiscountCurve.flat(0.6)},
        {"interpolation": "linear"},
        {"terms": xlcds.CdsTerms(payoff="continuous")},
    ],
    ids=lambda case: next(iter(case)),
)
def test_values_and_risks_are_those_of_one_curve_at_a_time(case, monkeypatch):
    abreast = risks(portfolio(**case))
    monkeypatch.setattr(risk, "_ABREAST_FROM", CURVES + 1)
    for ours, alone in zip(astuple(abreast), astuple(risks(portfolio(**case))), strict=True):
        np.testing.assert_allclose(ours, alone, rtol=0, atol=5e-14)


@pytest.mark.parametrize("quoted", [TENORS, NEAR])
def test_no_ordinary_curve_is_left_to_the_solver(quoted, monkeypatch):
    spreads = portfolio().spreads
    spreads[:ODD] = spreads[ODD]
    monkeypatch.delattr(risk.solver, "solve_and_price")
    assert np.isfinite(risks(portfolio(quoted, spreads=spreads)).buckets).all()


def test_a_trade_has_no_risk_at_all_to_later_pillars():
    book = portfolio()
    is_short = (book.contract_of_trade < 4) & (np.arange(4 * CURVES) >= 4 * ODD)
    assert not risks(book).buckets[-1, is_short].any()

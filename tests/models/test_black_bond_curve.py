import math
from datetime import date

import pytest
import QuantLib as ql

from tests import quantlib_peer as peer
from tests.support import column, flat, reference
from xlcds import InputError, udfs
from xlcds.dates.clocks import Clock
from xlcds.products.bond import resolve_bond

TREASURY = 2 * math.log(1.025)
YIELDS = {1: 0.066, 2: 0.067, 3: 0.068, 4: 0.069, 5: 0.07, 10: 0.072}
BONDS = [["maturity", "coupon", "yield"], *([years, 0.07, y] for years, y in YIELDS.items())]
TODAY = date(2024, 5, 15)
DATED = [
    [date(2025, 8, 31), 0.05, 99.1],
    [date(2027, 2, 10), 0.03, 92.8],
    [date(2031, 11, 1), 0.06, 99.0],
]


@pytest.mark.parametrize(
    ("claim", "key"), [("face", "face+accrued"), ("value", "no-default value")]
)
def test_densities_and_spreads_of_the_reference_case(claim, key):
    case = reference("models/black-ssrd-market.json")["bond_implied_defaults"]
    expected, allowed = case["computed"][key], case["tolerance"]
    for coupon, name in ((0, "cds5y_payoff_1mR"), (0.1, "cds5y_ref_coupon10")):
        options = f"claim={claim}; steps=0; frequency=2; reference_coupon={coupon}"
        curve = udfs.CDS_CURVE_FROM_BONDS("years", BONDS, TREASURY, 0.3, options)
        assert column(curve, "Density") == pytest.approx(expected["density"], abs=allowed)
        assert column(curve, "Par spread (bp)")[4] * 1e-4 == pytest.approx(
            expected[name], abs=allowed
        )


def test_zero_coupon_bonds_under_a_claim_of_value():
    prices = {2: 88.0, 5: 70.0}
    bonds = [[years, 0, price] for years, price in prices.items()]
    curve = udfs.CDS_CURVE_FROM_BONDS("years", bonds, 0.04, 0.4, "claim=value; steps=0")
    expected = [1 - (1 - p / 100 * math.exp(0.04 * years)) / 0.6 for years, p in prices.items()]
    assert column(curve, "Survival") == pytest.approx(expected, abs=1e-13)


def quantlib_bond(maturity, coupon):
    schedule = ql.Schedule(
        peer.to_ql(maturity) - ql.Period(20, ql.Years),
        peer.to_ql(maturity),
        ql.Period(6, ql.Months),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        False,
    )
    day_count = ql.ActualActual(ql.ActualActual.ISMA, schedule)
    return ql.FixedRateBond(0, 100, schedule, [coupon], day_count, ql.Unadjusted), day_count


@pytest.mark.parametrize("maturity", [row[0] for row in DATED] + [date(2026, 11, 15)])
def test_price_at_a_yield_matches_quantlib(maturity):
    ql.Settings.instance().evaluationDate = peer.to_ql(TODAY)
    bond, day_count = quantlib_bond(maturity, 0.05)
    theirs = bond.cleanPrice(0.065, day_count, ql.Compounded, ql.Semiannual)
    ours = resolve_bond(Clock(TODAY), maturity, 0.05, 2).clean_price(0.065)
    assert 100 * ours == pytest.approx(theirs, abs=1e-10)


def test_dated_bonds_reprice_day_by_day_on_the_curve():
    curve = udfs.CDS_CURVE_FROM_BONDS(TODAY, DATED, 0.04, 0.4, "steps=12")
    ql.Settings.instance().evaluationDate = today = peer.to_ql(TODAY)
    for maturity, coupon, price in DATED:
        bond, days = quantlib_bond(maturity, coupon)[0], (maturity - TODAY).days
        alive = flat(udfs.CDS_SURVIVAL(TODAY, [day / 365 for day in range(days + 1)], curve))
        due = [(flow.date() - today, flow.amount()) for flow in bond.cashflows()]
        value = sum(paid * alive[day] * math.exp(-0.04 * day / 365) for day, paid in due if day > 0)
        for day in range(days):
            claim = 100 + bond.accruedAmount(today + day) + 100 * coupon / 365 / 2
            value += (
                0.4 * claim * (alive[day] - alive[day + 1]) * math.exp(-0.04 * (day + 0.5) / 365)
            )
        assert value - bond.accruedAmount(today) == pytest.approx(price, abs=1e-4)


@pytest.mark.parametrize(("steps", "allowed_bp"), [("steps=0", 1.0), ("", 0.01)])
def test_other_functions_take_the_curve(steps, allowed_bp):
    curve = udfs.CDS_CURVE_FROM_BONDS("years", BONDS, TREASURY, 0.3, steps)
    spreads = udfs.CDS_PAR_SPREAD("years", column(curve, "Maturity"), curve, TREASURY, 0.3)
    assert flat(spreads) == pytest.approx(column(curve, "Par spread (bp)"), abs=allowed_bp)


def test_risks_rebuild_the_curve():
    curve = udfs.CDS_CURVE_FROM_BONDS(TODAY, DATED, 0.04, 0.4)
    rows = dict(udfs.CDS_TICKET(TODAY, "5Y", 100, 1e7, "buy", curve, 0.04, 0.4))
    assert rows["CS01"] == pytest.approx(
        1e3 * udfs.CDS_RPV01(TODAY, "5Y", curve, 0.04, 0.4), rel=0.1
    )


@pytest.mark.parametrize(
    ("bonds", "words"),
    [
        ([[2, 0, 90], [5, 0, 95]], "the 5 bond at 95 needs a negative default density; .* is 90"),
        ([[5, 0, 30]], "above 1; the lowest price that fits is 40"),
        ([[5, 7, 95]], "percentage"),
        ([[5, 0.07, 0.95]], "per 100"),
        ([[5, 0, 90], [5, 0, 91]], "same time"),
    ],
)
def test_impossible_bonds_are_named(bonds, words):
    with pytest.raises(InputError, match=words):
        udfs.CDS_CURVE_FROM_BONDS("years", bonds, 0, 0.4)

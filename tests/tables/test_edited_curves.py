"""An edit to any column of a curve's table changes the result, or is refused."""

import math
from datetime import date, timedelta

import numpy as np
import pytest

import xlcds
from xlcds import InputError, udfs

TODAY = date(2026, 1, 15)
SPREADS = [["1Y", 60], ["3Y", 110], ["5Y", 160], ["7Y", 185], ["10Y", 200]]
RATES = [["1M", 0.037], ["1Y", 0.036], ["2Y", 0.034], ["5Y", 0.035], ["10Y", 0.039]]
BONDS = [["maturity", "coupon", "price"], ["2Y", 0.05, 99.5], ["7Y", 0.06, 101.0]]


def rates():
    return udfs.CDS_DISCOUNT_CURVE(TODAY, "SOFR", RATES)


def credit():
    return udfs.CDS_CURVE(TODAY, SPREADS, rates(), 0.4)


def bonds():
    return udfs.CDS_CURVE_FROM_BONDS(TODAY, BONDS, 0.04, 0.4, "steps=1")


def upfront(curve):
    return udfs.CDS_UPFRONT(TODAY, "5Y", 100, curve, 0.04, 0.4)


def factor(curve):
    return udfs.CDS_DISCOUNT(TODAY, "3Y", curve)


def edited(table, header, change, row=3):
    copy = [list(each) for each in table]
    column = table[0].index(header)
    copy[row][column] = change(copy[row][column]) if callable(change) else change
    return copy


def without(table, *headers):
    return [
        [x for x, head in zip(row, table[0], strict=True) if head not in headers] for row in table
    ]


def as_released(table):
    """A pasted curve that has no check figures."""
    return [table[0]] + [[*row[:-1], row[-1].split("check=")[0].strip("; ")] for row in table[1:]]


def moved(cell):
    if isinstance(cell, date):
        return cell + timedelta(200)
    return "4Y" if isinstance(cell, str) else cell * (0.99 if 0.5 < cell < 1 else 1.6)


@pytest.mark.parametrize(
    ("make", "use"),
    [
        (credit, upfront),
        (lambda: as_released(credit()), upfront),
        (lambda: without(credit(), "Conventions"), upfront),
        (bonds, upfront),
        (rates, factor),
        (lambda: without(rates(), "Conventions"), factor),
    ],
)
def test_no_edit_is_ignored(make, use):
    table = make()
    before = use(table)
    for header in set(table[0]) - {"Conventions"}:
        try:
            after = use(edited(table, header, moved))
        except InputError as error:
            assert error.argument in ("credit", "discount")
        else:
            assert abs(after - before) > 1e-7, header


def test_an_edited_spread_is_named_with_what_it_was():
    assert upfront(edited(credit(), "Par spread (bp)", 160.009)) == upfront(credit())
    for spread in (160.011, 159.9, 300):
        with pytest.raises(InputError, match=rf"row 4: Par spread is {spread:g} bp.* on 160\.00"):
            upfront(edited(credit(), "Par spread (bp)", spread))


WITHOUT_CHECK_FIGURES = [
    lambda: as_released(udfs.CDS_CURVE(TODAY, SPREADS, 0.04, 0.4)),
    lambda: without(udfs.CDS_CURVE(TODAY, SPREADS, 0.04, 0.4), "Conventions"),
    bonds,
]


def with_spreads(table, change):
    for row in range(1, len(table)):
        table = edited(table, "Par spread (bp)", change, row)
    return table


@pytest.mark.parametrize("make", WITHOUT_CHECK_FIGURES)
def test_on_its_own_rates_a_small_edit_shows_with_no_check_figures(make):
    table = make()
    for row in range(1, len(table) - 1):
        assert upfront(edited(table, "Par spread (bp)", lambda bp: bp + 0.009, row)) == upfront(
            table
        )
        with pytest.raises(InputError, match=f"Par spread disagree in row {row + 1};"):
            upfront(edited(table, "Par spread (bp)", lambda bp: bp + 0.011, row))
    with pytest.raises(InputError, match=f"Par spread disagree in row {len(table)};"):
        upfront(edited(table, "Par spread (bp)", lambda bp: bp - 1, -1))
    with pytest.raises(InputError, match="Par spread disagree"):
        upfront(with_spreads(table, lambda bp: bp + 1))


def test_scaled_spreads_show_if_the_table_has_its_recovery():
    with pytest.raises(InputError, match="Par spread disagree"):
        upfront(with_spreads(WITHOUT_CHECK_FIGURES[0](), lambda bp: bp * 1.005))


def test_an_edited_frame_is_refused_in_python():
    market = {"valuation": TODAY, "discount": 0.04, "recovery": 0.4}
    frame = xlcds.curve_from_bonds(bonds=BONDS, **market).to_frame()
    assert xlcds.par_spread(maturity="5Y", credit=frame, **market) > 0
    frame.loc[5, "par_spread"] += 1e-4
    with pytest.raises(InputError, match="Par spread disagree in row 7"):
        xlcds.par_spread(maturity="5Y", credit=frame, **market)


@pytest.mark.parametrize("make", WITHOUT_CHECK_FIGURES)
def test_other_rates_and_recoveries_are_no_edit(make):
    def long_end_up(by):
        return [["time", "discount factor"], [6, math.exp(-0.24)], [10, math.exp(-0.4 - 4 * by)]]

    for discount in (0.0, 0.0401, 0.1, rates(), long_end_up(0.019), long_end_up(-0.01)):
        for recovery in (0.4, 0.25):
            assert udfs.CDS_UPFRONT(TODAY, "5Y", 100, make(), discount, recovery) > 0


def test_an_edited_recovery_is_refused():
    with pytest.raises(InputError, match="at this recovery"):
        upfront(edited(credit(), "Conventions", lambda text: text.replace("=0.4", "=0.25"), row=1))


def test_an_edited_zero_rate_is_refused():
    with pytest.raises(InputError, match="Discount factor and Zero rate disagree in row 4"):
        factor(edited(rates(), "Zero rate", lambda rate: rate + 1e-6))


def test_edited_zero_rates_show_without_the_conventions():
    table = without(rates(), "Conventions")
    for row in range(1, len(table)):
        table = edited(table, "Zero rate", lambda rate: rate + 1e-4, row)
        if row in (1, len(table) - 1):
            with pytest.raises(InputError, match="Zero rate disagree in row 2"):
                factor(table)


def test_part_of_a_curve_is_still_a_curve():
    whole = credit()
    assert upfront(whole[:4]) == pytest.approx(upfront(whole), abs=1e-15)
    assert upfront([whole[0], *whole[:0:-1]]) == upfront(whole)
    assert upfront(edited(whole, "Pillar", "the liquid one")) == upfront(whole)
    assert upfront(edited(whole, "Par spread (bp)", None)) == upfront(whole)
    by_survival = udfs.CDS_SURVIVAL(TODAY, whole[3][0], without([whole[0], *whole[2:]], "Hazard"))
    assert by_survival == pytest.approx(whole[3][2], abs=1e-15)


@pytest.mark.parametrize("seed", range(12))
def test_an_unedited_curve_is_never_refused(seed):
    draw = np.random.default_rng(seed)
    level, rate = 10 ** draw.uniform(1, 3.3), draw.choice([-0.01, 0.02, 0.05, 0.11, 0.35])
    recovery = draw.uniform(0, 0.6)
    quotes = [[tenor, level * (spread / 160) ** draw.uniform(0, 0.15)] for tenor, spread in SPREADS]
    options = {
        "payoff": draw.choice(["running", "no-accrual", "postponed-1", "postponed-2"]).item(),
        "frequency": draw.choice([1, 2, 4]).item(),
    }
    shape = {"interpolation": draw.choice(["constant", "linear"]).item(), "negative_hazard": "zero"}
    curve = udfs.CDS_CURVE(TODAY, quotes, rate, recovery, options | shape)
    yields = [["maturity", "coupon", "yield"], ["2Y", 0.08, math.exp(rate + level / 3e4) - 1]]
    from_bonds = udfs.CDS_CURVE_FROM_BONDS(
        TODAY, yields, rate, recovery, options, reference_coupon=0.08, bond_frequency=1
    )
    for table in (curve, as_released(curve), without(curve, "Conventions"), from_bonds):
        survival = table[-1][table[0].index("Survival")]
        assert udfs.CDS_SURVIVAL(TODAY, table[-1][0], table) == pytest.approx(survival)
        for discount in (rate, rate + 1e-4, 0.03):
            for terms in (options, None):
                assert udfs.CDS_PAR_SPREAD(TODAY, "1Y", table, discount, recovery, terms) > 0


TIMES = np.array([0.5, 1, 2, 5, 10, 30])


@pytest.mark.parametrize(
    "zeros",
    [
        lambda factors: -np.log(factors) / TIMES * 360 / 365,
        lambda factors: factors ** (-1 / TIMES) - 1,
        lambda factors: 2 * (factors ** (-0.5 / TIMES) - 1),
        lambda factors: (1 / factors - 1) / TIMES,
    ],
)
def test_a_vendors_zero_rates_may_compound_their_own_way(zeros):
    factors = np.exp(-(0.03 + 0.001 * TIMES) * TIMES)
    rows = np.column_stack([TIMES, factors.round(4), zeros(factors).round(4)]).tolist()
    table = [["time", "discount factor", "zero rate"], *rows]
    assert udfs.CDS_DISCOUNT("years", 5, table) == pytest.approx(rows[3][1])
    with pytest.raises(InputError, match="Zero rate disagree"):
        udfs.CDS_DISCOUNT("years", 5, edited(table, "zero rate", 0.09))


@pytest.mark.parametrize("header", ["hazard", "default probability"])
def test_a_typed_table_that_says_one_thing_twice(header):
    survival = np.exp(-0.02 * TIMES)
    other = np.full(6, 0.02) if header == "hazard" else 1 - survival
    table = [
        ["time", "survival", header],
        *np.column_stack([TIMES, survival, other]).round(4).tolist(),
    ]
    assert udfs.CDS_SURVIVAL("years", 5, table) == pytest.approx(survival[3], abs=1e-4)
    with pytest.raises(InputError, match="disagree in row 4"):
        udfs.CDS_SURVIVAL("years", 5, edited(table, header, 0.06))


def test_hazards_of_another_convention_leave_survival_to_govern():
    instantaneous = 0.004 * TIMES**2
    rows = np.column_stack([TIMES, np.exp(-instantaneous * TIMES / 3), instantaneous])[:5].tolist()
    table = [["time", "survival", "hazard"], *rows]
    assert udfs.CDS_SURVIVAL("years", 5, table) == pytest.approx(rows[3][1])

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from scipy import stats

from tests.models.cirpp_pde import bond, pde_price
from tests.support import column, flat
from xlcds import InputError, udfs
from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock
from xlcds.errors import LimitError
from xlcds.models.cirpp.density import log_densities
from xlcds.models.cirpp.model import CirppModel
from xlcds.models.cirpp.process import Cir
from xlcds.models.interface import Market, Numerics
from xlcds.pricing.legs import legs
from xlcds.products.cds import CdsTerms, Payoff
from xlcds.products.option import OptionSide, OptionTerms, Underlying, resolve_option

PROCESS = Cir(0.44, 0.035, 0.23, 0.015)
MODEL = udfs.CIRPP_MODEL(0.44, 0.035, 0.23, 0.015)
CURVE = [["time", "hazard"], [1, 0.01], [3, 0.025], [10, 0.04]]
REGIMES = {
    "plain": {},
    "Feller broken": {"kappa": 0.1, "theta": 0.01, "sigma": 0.5},
    "sigma 0.01": {"sigma": 0.01},
    "y0 zero": {"y0": 0.0},
    "distressed": {"y0": 0.3, "theta": 0.2, "sigma": 0.5},
    "negative shift": {"y0": 0.08, "theta": 0.09},
}


def random_contract(regime, seed):
    """Uneven dates off the coupons, any payoff and clock, and rates that are often negative."""
    rng = np.random.default_rng([seed, list(REGIMES).index(regime)])
    drawn = Cir(*rng.uniform([0.05, 0.005, 0.03, 0.002], [1.5, 0.06, 0.4, 0.06]))
    process = replace(drawn, **REGIMES[regime])
    pillars = np.array([0.7, 2.1, 4.0, 10.0])
    hazards = rng.uniform(0.005, 0.05, 4) + 0.27 * (regime == "distressed")
    factors = np.exp(-np.cumsum(np.diff(pillars, prepend=0) * rng.uniform(-0.03, 0.05, 4)))
    clock = Clock(date(2024, 5, 15) if rng.random() < 0.5 else None)
    credit = CreditCurve.from_hazards(pillars, hazards)
    market = Market(clock, credit, DiscountCurve.from_factors(pillars, factors), 0.4)
    option = resolve_option(
        clock,
        tuple(rng.uniform(0.02, 4, rng.integers(1, 9)).tolist()),
        float(rng.integers(5, 11)),
        list(OptionSide)[seed % 2],
        CdsTerms(list(Payoff)[rng.integers(5)], int(rng.choice([1, 2, 4, 4, 12]))),
        OptionTerms(rng.random() < 0.7, None, list(Underlying)[int(rng.random() < 0.25)]),
    )
    forward = legs(option.underlyings[0], credit=credit, discount=market.discount).par_spread(0.4)
    return process, option, forward * rng.uniform(0.7, 1.4), market


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("regime", REGIMES)
def test_random_contracts_match_an_independent_grid(regime, seed):
    process, option, strike, market = random_contract(regime, seed)
    price = CirppModel(process).price(option, np.array([strike]), market).prices[0]
    assert price == pytest.approx(pde_price(process, option, strike, market), abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("regime", REGIMES)
def test_closed_form_matches_quadrature(regime, seed):
    process, option, strike, market = random_contract(regime, seed)
    closed, integrated = (
        CirppModel(process).price(option.european(-1), np.array([strike]), market, Numerics(method))
        for method in ("closed-form", "quadrature")
    )
    assert closed.method == "closed-form"
    assert closed.prices == pytest.approx(integrated.prices, abs=1e-7)


@pytest.mark.parametrize("degrees", [1e-3, 0.6, 2, 9, 33, 700, 1e5])
@pytest.mark.parametrize("noncentrality", [0.01, 3, 15, 40, 2e4])
def test_density_matches_scipy(degrees, noncentrality):
    law = stats.ncx2(degrees, noncentrality)
    ends = np.maximum(law.mean() + law.std() * np.linspace(-4, 5, 19), 1e-3)
    logs = log_densities(ends, np.full(19, float(noncentrality)), float(degrees))
    assert np.exp(logs) == pytest.approx(law.pdf(ends), rel=1e-7)


def test_survival_matches_quantlib():
    peer = ql.CoxIngersollRoss(0.015, 0.035, 0.44, 0.1)
    ours = udfs.CIRPP_SURVIVAL("years", [1, 5, 30], udfs.CIRPP_MODEL(0.44, 0.035, 0.1, 0.015))
    assert flat(ours) == pytest.approx([peer.discountBond(0, t, 0.015) for t in (1, 5, 30)])


def test_survival_fits_the_curve_exactly():
    ours = udfs.CIRPP_SURVIVAL("years", [0.5, 2], MODEL, CURVE)
    assert flat(ours) == pytest.approx(np.exp([-0.005, -0.035]), abs=1e-14)


def test_conditional_survival_takes_the_shift_off_the_intensity():
    shift = [["time", "shift"], [3, 0.01], [10, -0.002]]
    ours = udfs.CIRPP_SURVIVAL("years", 5, MODEL, shift, "from=2; intensity=0.07")
    assert ours == pytest.approx(np.exp(-0.01 + 0.004) * bond(PROCESS, 3, 0.06), abs=1e-14)
    with pytest.raises(InputError, match=r"intensity.*below the shift"):
        udfs.CIRPP_SURVIVAL("years", 5, MODEL, shift, "from=2; intensity=0.005")


@pytest.mark.parametrize("clock", ["years", date(2024, 5, 15)])
def test_the_papers_shift_goes_back_in_as_credit(clock):
    shift = udfs.CIRPP_SHIFT(clock, [1, 3, 10], MODEL, CURVE, "method=paper")
    survival = udfs.CIRPP_SURVIVAL(clock, [1, 3, 10], MODEL, shift)
    assert flat(survival) == pytest.approx(np.exp([-0.01, -0.06, -0.34]))
    assert column(shift, "Feller ratio")[0] == pytest.approx(2 * 0.44 * 0.035 / 0.23**2)


def test_exact_shift_is_the_gap_between_hazards():
    table = udfs.CIRPP_SHIFT("years", [0.5, 3, 6], MODEL, CURVE)
    times = np.array([0.5, 3, 6])
    own = np.log(bond(PROCESS, times - 1e-5, 0.015) / bond(PROCESS, times + 1e-5, 0.015)) / 2e-5
    assert column(table, "Exact shift") == pytest.approx([0.01, 0.025, 0.04] - own, abs=1e-9)
    assert ["negative" in note for note in column(table, "Warning")] == [True, True, False]


@pytest.mark.parametrize("kappa", [0.1, 1, 20])
def test_own_curve_is_exact_enough_between_knots(kappa):
    process, times = Cir(kappa, 0.03, 0.4, 0.3), np.linspace(0, 5, 997)
    market = Market(Clock(), None, DiscountCurve.flat(0.0), 0.4)
    curve = CirppModel(process).credit_curve(market, 5)
    assert curve(times) == pytest.approx(bond(process, times, 0.3), abs=1e-6)


@pytest.mark.parametrize("payoff", list(Payoff))
def test_the_papers_grid_converges_to_a_dated_cds(payoff):
    def value(options):
        return udfs.CIRPP_CDS_VALUE(
            date(2024, 5, 15), "2Y", 100, CURVE, 0.03, 0.4, MODEL, f"payoff={payoff}; {options}"
        )

    coarse, fine = (value(f"method=paper; points={n}") - value("") for n in (201, 401))
    assert coarse / fine == pytest.approx(4, abs=0.5)


@pytest.mark.parametrize("side", ["payer", "receiver"])
@pytest.mark.parametrize("options", ["knock_out=true", "knock_out=false"])
def test_both_methods_find_one_boundary(side, options):
    fast, paper = (
        udfs.CDS_EXERCISE_BOUNDARY(
            "years", [1, 1.5, 2, 3], 6, 250, side, CURVE, 0.03, 0.4, MODEL, f"{options}; {method}"
        )
        for method in ("method=quadrature", "method=paper; points=2000")
    )
    # The paper's grid ends at y = 3, a spread near 18,000 bp, and sees no boundary beyond it.
    seen = [x if x == "never" or x < 18_000 else "never" for x in column(fast, "Boundary (bp)")]
    assert seen == pytest.approx(column(paper, "Boundary (bp)"), abs=0.1)


def test_with_little_volatility_a_payer_exercises_once_protection_pays_for_itself():
    # The intensity drifts up, so the boundary is where loss x intensity equals the strike: at 1%.
    model = udfs.CIRPP_MODEL(0.4, 0.02, 0.01, 0.02)
    table = udfs.CDS_EXERCISE_BOUNDARY(
        "years",
        2,
        5,
        60,
        "payer",
        "model",
        0.03,
        0.4,
        model,
        "exercise=american; payoff=continuous",
    )
    at_break_even = udfs.CIRPP_CDS_VALUE(
        "years", 4, 0, "model", 0.03, 0.4, udfs.CIRPP_MODEL(0.4, 0.02, 0.01, 0.01),
        "payoff=continuous; detail=true",
    )  # fmt: skip
    expected = dict(at_break_even)["Par spread (bp)"]
    assert column(table, "Boundary (bp)")[51] == pytest.approx(expected, abs=0.5)


def test_an_american_is_the_limit_of_bermudans():
    def price(options):
        return udfs.BERMUDAN_CDS_OPTION(
            "years", 1, 5, 200, "payer", CURVE, 0.03, 0.4, MODEL, options
        )

    weekly, twice, four_times = (price(f"exercise=american; steps={n}") for n in (52, 104, 208))
    assert (twice - weekly) / (four_times - twice) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("kappa", (0, 0.03, 0.2, 0.02)),
        ("theta", (0.4, -0.01, 0.2, 0.02)),
        ("sigma", (0.4, 0.03, 23, 0.02)),
        ("y0", (0.4, 0.03, 0.2, 600)),
    ],
)
def test_parameters_are_refused_by_name(name, values):
    with pytest.raises(InputError, match=f"^{name}:"):
        udfs.CIRPP_MODEL(*values)


@pytest.mark.parametrize(
    ("exercise", "options"), [([1, 1 + 1e-10], ""), ([1, 2], "method=paper; points=1000000")]
)
def test_limits_are_refused(exercise, options):
    with pytest.raises(LimitError):
        udfs.BERMUDAN_CDS_OPTION("years", exercise, 5, 200, "payer", 200, 0.03, 0.4, MODEL, options)

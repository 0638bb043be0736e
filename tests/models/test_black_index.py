import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests import quantlib_peer as peer
from tests.models.bloomberg_screens import screen
from tests.support import flat
from xlcds import InputError, udfs
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import YEARS, Clock
from xlcds.models.black.index import IndexOptions
from xlcds.products.cds import CdsTerms, Payoff
from xlcds.products.indices import IndexQuote
from xlcds.products.option import OptionSide

TODAY, EXPIRY, MATURITY = date(2024, 5, 15), date(2024, 8, 21), date(2029, 6, 20)
PAYER, RECEIVER = OptionSide
SIDES = pytest.mark.parametrize("side", list(OptionSide))
CROSSOVER = IndexOptions(
    clock=Clock(TODAY), expiry=EXPIRY, maturity=MATURITY, coupon=0.05, ref=0.03,
    discount=DiscountCurve.flat(0.04), recovery=0.4,
)  # fmt: skip


def price(strike=320, side="payer", ref=300, vol=0.5, options="", today=TODAY):
    return udfs.CDS_INDEX_OPTION(
        today, EXPIRY, MATURITY, 500, strike, side, ref, 0.04, 0.4, vol, options
    )


def screen_errors_bp(name, strikes, ref, side, options):
    case, today, discount = screen(name)
    prices = udfs.CDS_INDEX_OPTION(
        today, case["expiry"], case["maturity"], 500, case[strikes], side, case[ref], discount,
        case["recovery"], case["vol"], options,
    )  # fmt: skip
    errors = 1e4 * np.abs(np.array(flat(prices)) - np.array(case[side]) / case["notional"])
    return np.array(case[strikes]), errors


@SIDES
def test_bloombergs_high_yield_screen(side):
    _, errors = screen_errors_bp("cdx_hy21", "strike_price", "index_price", side, "quote=price")
    assert errors.max() < 1.0


@SIDES
@pytest.mark.parametrize(("rule", "allowed_bp"), [("contract", 5.0), ("survival", 1.2)])
def test_bloombergs_crossover_screen(side, rule, allowed_bp):
    strikes, errors = screen_errors_bp(
        "itraxx_xover20", "strike_bp", "quoted_spread_bp", side, f"strike_rule={rule}"
    )
    assert errors[(strikes >= 260) & (strikes <= 500)].max() < allowed_bp


@pytest.mark.parametrize("vol", [0.1, 0.6, 2.0])
def test_against_adaptive_quadrature_of_a_closed_form_upfront(vol):
    rate, coupon, loss, expiry, life = 0.04, 0.01, 0.6, 0.5, 4.5

    def upfront(spread):
        decay = rate + spread / loss
        return (spread - coupon) * -math.expm1(-decay * life) / decay

    def mean(centre, start=-10.0, strike=0.0):
        def weighted(z):
            spread = math.exp(centre + vol * math.sqrt(expiry) * z)
            return (upfront(spread) - strike) * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)

        return integrate.quad(weighted, start, 10, epsabs=1e-13)[0]

    alive = math.exp(-0.008 / loss * expiry)
    forward = alive * upfront(0.008) + loss * (1 - alive)
    centre = optimize.brentq(lambda x: mean(x) - forward, -9, 0)
    strikes = np.array([0.004, 0.008, 0.01, 0.03])
    starts = np.clip((np.log(strikes) - centre) / (vol * math.sqrt(expiry)), -10, 10)
    expected = [mean(centre, z, upfront(k)) for z, k in zip(starts, strikes, strict=True)]
    options = replace(
        CROSSOVER, clock=YEARS, expiry=expiry, maturity=expiry + life, coupon=coupon, ref=0.008,
        terms=CdsTerms(Payoff.CONTINUOUS),
    )  # fmt: skip
    undiscounted = options.prices(strikes, vol, PAYER) * math.exp(rate * expiry)
    assert undiscounted == pytest.approx(expected, abs=1e-9)


def test_a_spread_strike_is_quantlibs_upfront_on_the_expiry_date():
    theirs = peer.upfront(EXPIRY, MATURITY, 500, 350, peer.flat_discount(EXPIRY, 0.04), 0.4)
    assert CROSSOVER.strike_upfronts(0.035)[0] == pytest.approx(theirs, abs=1e-7)


def test_price_and_spread_quotes_describe_one_option():
    strike = 100 * (1 - udfs.CDS_UPFRONT(EXPIRY, MATURITY, 500, 320, 0.04, 0.4))
    ref = 100 * (1 - udfs.CDS_UPFRONT(TODAY, MATURITY, 500, 300, 0.04, 0.4))
    by_price = dict(price(strike, ref=ref, options="quote=price; detail=true"))
    for label, value in price(options="detail=true"):
        if label not in ("Method", "Theta"):  # a day at one price is not a day at one spread
            assert by_price[label] == pytest.approx(value, rel=1e-5), label


def test_parity_with_a_given_forward_factor_and_loss():
    options = "quote=price; forward=106; factor=0.98; loss=0.013"
    gap = price(105, "payer", 107, options=options) - price(105, "receiver", 107, options=options)
    settled = math.exp(-0.04 * (date(2024, 8, 26) - TODAY).days / 365)
    assert gap == pytest.approx(settled * (0.013 + 0.98 * -0.06 + 0.05), abs=1e-14)


@SIDES
@pytest.mark.parametrize("vol", [0.1, 0.45, 1.0, 3.0])
def test_implied_vol_inverts_the_price(side, vol):
    options = replace(CROSSOVER, factor=0.99, loss=0.006)
    strikes = options.forward_spread * np.exp(vol * 0.5 * np.linspace(-3, 2, 11)) + 0.0015
    prices = options.prices(strikes, vol, side)
    assert options.implied_vols(strikes, prices, side) == pytest.approx(vol, abs=1e-8)


@SIDES
def test_monotone_and_convex_in_a_price_strike(side):
    options = replace(CROSSOVER, quote=IndexQuote.PRICE, ref=107.0)
    prices = options.prices(np.linspace(30, 130, 201), 0.8, side)
    assert (side.sign * np.diff(prices)).min() >= 0
    assert np.diff(prices, 2).min() > -1e-12


def test_prices_outside_the_bounds_have_no_vol():
    (lowest,), (highest,) = CROSSOVER.bounds(0.025, PAYER)
    prices = np.array([lowest - 1e-6, highest + 1e-6, math.nan, lowest])
    vols = CROSSOVER.implied_vols(0.025, prices, PAYER)
    assert np.isnan(vols[:3]).all()
    assert vols[3] == 0
    trade = (TODAY, EXPIRY, MATURITY, 500, 250, "payer", 300, 0.04, 0.4)
    for bad, words in zip(prices[:2].tolist(), ("below the intrinsic", "maximum"), strict=True):
        with pytest.raises(InputError, match=words):
            udfs.CDS_INDEX_IMPLIED_VOL(*trade, bad)


@pytest.mark.parametrize("side", ["payer", "receiver"])
def test_risks_against_bumped_worksheet_calls(side):
    def delta(ref):
        refs = [ref - 0.5, ref + 0.5]
        hedge = flat(udfs.CDS_UPFRONT(TODAY, MATURITY, 500, refs, 0.04, 0.4))
        return np.diff(flat(price(side=side, ref=refs)))[0] / np.diff(hedge)[0]

    rows = dict(price(side=side, options="detail=true"))
    assert rows["Delta"] == pytest.approx(delta(300), abs=1e-5)
    assert rows["Gamma"] == pytest.approx(delta(300.5) - delta(299.5), rel=1e-3)
    assert rows["Vega"] == pytest.approx(
        np.diff(flat(price(side=side, vol=[0.495, 0.505])))[0], rel=1e-4
    )
    tomorrow = price(side=side, today=TODAY + timedelta(1))
    assert rows["Theta"] == pytest.approx(tomorrow - rows["Price"], abs=1e-12)


def test_price_vol_prices_a_put_on_the_index_price():
    rows = dict(price(106, ref=107, options="quote=price; detail=true"))
    forward, deviation = rows["Forward price"], rows["Price vol"] * math.sqrt(CROSSOVER.time)
    law = stats.lognorm(deviation, scale=forward * math.exp(-(deviation**2) / 2))
    put = integrate.quad(law.cdf, 50, 106)[0] / 100
    assert rows["Price"] == pytest.approx(CROSSOVER.settlement_discount * put, abs=1e-10)


def test_a_given_forward_moves_with_the_reference():
    quoted = replace(CROSSOVER, forward=CROSSOVER.forward_spread + 2e-4)
    expected = replace(CROSSOVER, ref=0.031).forward_spread + 2e-4
    assert quoted.at_ref(0.031).forward_spread == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("options", "words"),
    [("quote=price", "no index price"), ("loss=0.01", "give the factor"), ("factor=0", "factor")],
)
def test_bad_quoting_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        price(options=options)


@pytest.mark.parametrize(
    ("kind", "sound", "doubtful"), [("spread", 0.201, 0.199), ("price", 0.199, 0.201)]
)
def test_a_vol_that_looks_like_the_other_kind_is_warned_of(kind, sound, doubtful):
    def report(vol):
        terms = "2026-11-17", "3M", "5Y", 500, 106, "payer", 107, 0.04, 0.3
        return udfs.CDS_INDEX_OPTION(*terms, vol, f"quote=price; vol_kind={kind}; detail=true")

    assert "Warning" not in dict(report(sound))
    assert f"for a {kind} vol" in dict(report(doubtful))["Warning"]
    header, first, second = report([sound, doubtful])
    assert (header[-1], first[-1], bool(second[-1])) == ("Warning", "", True)

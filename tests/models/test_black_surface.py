"""The surface as a value: interpolation, forwards, and what it refuses."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.stats import norm

from xlcds.errors import InputError
from xlcds.models.black.index import IndexOptions
from xlcds.models.black.index_risk import index_risks
from xlcds.models.black.surface import ExpirySmile, VolSurface
from xlcds.products.indices import IndexQuote
from xlcds.products.option import OptionSide

TODAY, DEC, JAN, FEB = date(2026, 11, 17), date(2026, 12, 16), date(2027, 1, 20), date(2027, 2, 17)
IG = VolSurface(
    name="IG47", today=TODAY, maturity=date(2031, 12, 20), coupon=0.01, recovery=0.4,
    quote=IndexQuote.SPREAD, vol_kind=IndexQuote.SPREAD, rate=0.04, currency="USD",
    smiles=(
        ExpirySmile(DEC, 0.0054, 0.0055, (0.0044, 0.0055, 0.0077), (0.3, 0.4, 0.6)),
        ExpirySmile(FEB, 0.0054, 0.0060, (0.0048, 0.0060, 0.0084), (0.4, 0.5, 0.6)),
    ),
)  # fmt: skip
HY = replace(
    IG, name="HY47", coupon=0.05, recovery=0.3, quote=IndexQuote.PRICE, vol_kind=IndexQuote.PRICE,
    smiles=(ExpirySmile(FEB, 107.0, 106.0, (102.0, 105.0, 108.0), (0.11, 0.08, 0.05)),),
)  # fmt: skip


def options_on(surface, expiry, **changes):
    terms = {"clock": TODAY, "maturity": surface.maturity, "coupon": surface.coupon}
    terms |= {"ref": surface.smiles[0].ref, "recovery": surface.recovery, "quote": surface.quote}
    return IndexOptions(expiry=expiry, **(terms | {"discount": 0.02} | changes))


@pytest.mark.parametrize("surface", [IG, HY], ids=["spread", "price"])
def test_a_quoted_expiry_gives_back_its_forward_and_vols_on_any_rates(surface):
    smile = surface.smiles[-1]
    options = surface.applied(options_on(surface, smile.expiry))
    vols, extrapolated = surface.vols(options, smile.strikes)
    assert options.forward_level == pytest.approx(smile.forward, rel=1e-9)
    assert vols == pytest.approx(smile.vols, abs=1e-8)
    assert not extrapolated.any()


def test_variance_is_linear_in_time_at_one_moneyness():
    options = IG.options(JAN)
    vols, extrapolated = IG.vols(options, options.forward_level * np.array([0.8, 1.0]))
    part = (64 - 29) / (92 - 29)
    variances = (1 - part) * 29 * np.array([0.3, 0.4]) ** 2 + part * 92 * np.array([0.4, 0.5]) ** 2
    assert vols == pytest.approx(np.sqrt(variances / 64))
    assert not extrapolated.any()


def test_outside_the_quotes_the_vol_is_flat_and_marked():
    vols, extrapolated = IG.vols(IG.options(DEC), [0.0043, 0.0045, 0.0076, 0.0078])
    assert vols[[0, 3]] == pytest.approx([0.3, 0.6])
    assert extrapolated.tolist() == [True, False, False, True]
    for expiry, vol in ((date(2026, 12, 15), 0.4), (date(2027, 2, 18), 0.5)):
        options = IG.options(expiry)
        vols, extrapolated = IG.vols(options, options.forward_level)
        assert (vols[0], extrapolated[0]) == (pytest.approx(vol), True)


def test_the_forward_moves_with_the_reference_and_a_given_one_stands():
    here, there = (options_on(IG, FEB, ref=ref) for ref in (0.0054, 0.0064))
    moved = 0.0060 + there.forward_level - here.forward_level
    assert IG.applied(there).forward_level == pytest.approx(moved)
    assert IG.applied(replace(there, forward=0.007)).forward_level == pytest.approx(0.007)


def test_spread_strikes_read_a_surface_of_price_strikes():
    by_spread = HY.applied(options_on(HY, FEB, discount=0.04).quoted_as(IndexQuote.SPREAD))
    assert by_spread.forward_price == pytest.approx(106.0)
    assert HY.vols(by_spread, by_spread.level_of(-0.05)).vols == pytest.approx([0.08])


def test_after_a_default_the_strike_is_that_of_the_live_names():
    options = HY.applied(options_on(HY, FEB, factor=0.99, loss=0.007))
    strike = 100 * (1 - (0.007 + 0.99 * -0.05))
    assert HY.vols(options, strike).vols == pytest.approx([0.08])


def test_a_price_vol_has_blacks_price_and_vega():
    options = HY.options(FEB)
    root = math.sqrt(92 / 365)
    d1 = math.log(106 / 105) / (0.08 * root) + 0.04 * root
    put = 1.05 * norm.cdf(0.08 * root - d1) - 1.06 * norm.cdf(-d1)
    risks = index_risks(options, np.array([105.0]), np.array([0.08]), OptionSide.PAYER)
    scale = options.settlement_discount
    assert options.prices(105, 0.08, "payer") == pytest.approx([scale * put])
    assert risks.vega == pytest.approx([scale * 1.06 * norm.pdf(d1) * root / 100], rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "name", "words"),
    [
        ({"clock": "2026-11-18"}, "", "is of 2026-11-17"),
        ({"maturity": "2031-06-20"}, "", "maturity is 2031-12-20"),
        ({"coupon": 0.05}, "", "coupon is 100 bp"),
        ({"recovery": 0.2}, "", "recovery is 40.0%"),
        ({}, "MAIN46", "name is IG47"),
    ],
)
def test_another_day_or_index_is_refused(changes, name, words):
    IG.require_fits(options_on(IG, JAN), "IG47")
    with pytest.raises(InputError, match=words):
        IG.require_fits(options_on(IG, JAN, **changes), name)

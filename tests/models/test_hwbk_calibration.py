"""HW_CALIBRATE against QuantLib, and HWBK_CALIBRATE."""

from datetime import date

import pytest
import QuantLib as ql

from tests.quantlib_peer import TODAY, flat_discount
from xlcds import InputError, udfs

SWAPTIONS = [(1, 5), (2, 4), (3, 3), (5, 1), (5, 10), (10, 10)]
START = udfs.HWBK_MODEL(0.03, 0.01, 0.1, 0.3, 0.4)


def quantlib_fit(vols, kind, strike, months):
    """QuantLib's Hull-White on the same swaps: unadjusted, ACT/365F and one curve."""
    curve, days = flat_discount(TODAY, 0.04), ql.Actual365Fixed()
    index = ql.IborIndex(
        "rate", ql.Period("6M"), 0, ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False,
        days, curve,
    )  # fmt: skip
    model, helpers = ql.HullWhite(curve), []
    for (expiry, tenor), vol in zip(SWAPTIONS, vols, strict=True):
        helper = ql.SwaptionHelper(
            ql.Period(expiry, ql.Years), ql.Period(tenor, ql.Years), ql.makeQuoteHandle(vol), index,
            ql.Period(months, ql.Months), days, days, curve,
            ql.BlackCalibrationHelper.RelativePriceError, strike, 1.0, kind,
        )  # fmt: skip
        helper.setPricingEngine(ql.JamshidianSwaptionEngine(model))
        helpers.append(helper)
    model.calibrate(
        helpers, ql.LevenbergMarquardt(), ql.EndCriteria(1000, 100, 1e-12, 1e-12, 1e-12)
    )
    return list(model.params())


@pytest.mark.parametrize(
    ("header", "vols", "unit", "kind", "strike", "frequency"),
    [
        ("normal vol", [102, 99, 97, 96, 85, 79], 1e-4, ql.Normal, None, 1),
        ("black vol", [0.25, 0.245, 0.24, 0.235, 0.21, 0.2], 1, ql.ShiftedLognormal, 0.045, 2),
    ],
)
def test_hull_white_fit_is_quantlibs(header, vols, unit, kind, strike, frequency):
    rows = [
        [f"{e}Y", f"{t}Y", strike or "atm", v] for (e, t), v in zip(SWAPTIONS, vols, strict=True)
    ]
    quotes = [["expiry", "tenor", "strike", header], *rows]
    fit = dict(udfs.HW_CALIBRATE(TODAY, quotes, 0.04, START, f"fixed_frequency={frequency}"))
    peer = quantlib_fit([v * unit for v in vols], kind, strike or ql.nullDouble(), 12 // frequency)
    assert [fit["rate_reversion"], fit["rate_vol"]] == pytest.approx(peer, rel=1e-4)
    assert (fit["intensity_vol"], fit["rho"]) == (0.3, 0.4)


def test_swaptions_fit_under_negative_rates_only_by_normal_vol():
    fit = dict(udfs.HW_CALIBRATE("years", [["expiry", "tenor", "normal vol"], [2, 5, 50]], -0.005))
    assert abs(fit["Fit worst relative price error"]) < 1e-8
    with pytest.raises(InputError, match="give a normal vol"):
        udfs.HW_CALIBRATE("years", [["expiry", "tenor", "black vol"], [2, 5, 0.3]], -0.005)


def implied_vol(expiry, maturity, strike, model):
    rows = udfs.CDS_OPTION(
        TODAY, expiry, maturity, strike, "payer", 120, 0.04, 0.4, model, "detail=true"
    )
    return dict(rows)["Implied vol"]


def test_one_at_the_money_vol_on_real_dates_after_swaptions():
    rates = udfs.HW_CALIBRATE(TODAY, [["expiry", "tenor", "normal vol"], ["1Y", "5Y", 95]], 0.04)
    model = udfs.HWBK_CALIBRATE(
        TODAY, [["expiry", "maturity", "vol"], ["3M", "5Y", 0.45]], 120, 0.04, 0.4, rates
    )
    assert "Warning" not in dict(model)
    assert dict(model)["rate_vol"] == dict(rates)["rate_vol"]
    assert implied_vol("3M", "5Y", 120, model) == pytest.approx(0.45, abs=1e-4)


def test_several_quotes_give_back_the_vol_and_reversion_that_made_them():
    truth = udfs.HWBK_MODEL(0.03, 0.01, 0.35, 0.8, 0.4)
    contracts = [("6M", "5Y", 110), ("6M", "5Y", 150), ("2Y", "5Y", 130)]
    rows = [[*contract, implied_vol(*contract, truth)] for contract in contracts]
    quotes = [["expiry", "maturity", "strike", "vol"], *rows]
    fit = dict(udfs.HWBK_CALIBRATE(TODAY, quotes, 120, 0.04, 0.4, START))
    assert [fit["intensity_reversion"], fit["intensity_vol"]] == pytest.approx(
        [0.35, 0.8], abs=2e-3
    )


def test_a_quote_out_of_reach_is_a_warning():
    quotes = [["expiry", "maturity", "vol"], ["1Y", date(2029, 6, 20), 2.0]]
    fit = dict(udfs.HWBK_CALIBRATE(TODAY, quotes, 120, 0.04, 0.4, udfs.HWBK_MODEL(0, 0, 3, 0.5)))
    assert fit["Warning"].startswith("quote 1 is missed by -")

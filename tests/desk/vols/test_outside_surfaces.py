"""Markit's surfaces, OpenGamma's strikes, and runs in dealers' layouts."""

import numpy as np
import pytest

from tests.desk.books import records
from tests.desk.vols.test_building import assert_gives_back
from tests.support import column, flat, outside_file, reference
from xlcds import udfs


def discount_of(today, curve):
    quotes = [list(pair) for pair in zip(curve["tenors"], curve["rates"], strict=True)]
    return udfs.CDS_DISCOUNT_CURVE(today, curve["index"], quotes)


def paritys_discounts(premiums):
    """Payer less receiver is D x (strike - forward) on a price, with no model: its slope is D."""
    gaps = np.subtract(premiums["payer"], premiums["receiver"])
    return np.polyfit(premiums["strikes"], gaps.T, 1)[0] / 100


def settlements(premiums):
    return [str(np.busday_offset(day, 3)) for day in premiums["expiries"]]


def on_paritys_rates(case):
    """Markit gives no rates. The stand-in serves beyond those that its HY premiums show."""
    premiums, today = case["hy36"]["premiums"], case["valuation"]
    later = [f"{year}-04-26" for year in range(2023, 2028)]
    beyond = flat(udfs.CDS_DISCOUNT(today, later, discount_of(today, case["stand_in_curve"])))
    rows = zip(settlements(premiums) + later, [*paritys_discounts(premiums), *beyond], strict=True)
    return [["date", "discount factor"], *([day, float(factor)] for day, factor in rows)]


def test_no_model_can_fit_all_of_markits_premiums_on_the_stand_in_rates():
    """Whatever the forward, four premiums at the two ends share the gap in parity's slope."""
    case = reference("desk/markit_cdx36_surface.json")
    premiums, today = case["hy36"]["premiums"], case["valuation"]
    curve = discount_of(today, case["stand_in_curve"])
    factor = udfs.CDS_DISCOUNT(today, settlements(premiums)[-1], curve)
    gaps = np.subtract(premiums["payer"][-1], premiums["receiver"][-1])
    assert np.ptp(gaps - 100 * factor * np.array(premiums["strikes"])) / 4 > 0.6


@pytest.mark.parametrize("name", ["ig36", "hy36"])
@pytest.mark.parametrize("is_stand_in", [False, True], ids=["parity's rates", "stand-in rates"])
def test_markits_premiums_from_its_vols_and_parity_forwards(name, is_stand_in):
    case = reference("desk/markit_cdx36_surface.json")
    today, index, premiums = case["valuation"], case[name], case[name]["premiums"]
    discount = discount_of(today, case["stand_in_curve"]) if is_stand_in else on_paritys_rates(case)
    ref = index["index_spreads_bp"]["5Y"]
    terms = (case["maturity"], index["coupon_bp"])
    if index["quote"] == "price":
        ref = 100 * (1 - udfs.CDS_UPFRONT(today, *terms, ref, discount, index["recovery"]))
    quotes = [["name", "expiry", "strike", "side", "bid", "ask", "ref"]] + [
        [name, expiry, strike, side, price / 1e4, price / 1e4, ref]
        for side in ("payer", "receiver")
        for expiry, prices in zip(premiums["expiries"], premiums[side], strict=True)
        for strike, price in zip(premiums["strikes"], prices, strict=True)
    ]
    implied = records(udfs.CDS_VOL_SURFACE(today, quotes, discount))
    forwards = {str(row["Expiry"]): row["Forward"] for row in implied if row["Vol"]}
    grid = [["expiry", "ref", "forward", *index["strikes"]]] + [
        [expiry, ref, forwards.get(expiry), *vols]
        for expiry, vols in zip(index["expiries"], index["vols"], strict=True)
    ]
    surface = udfs.CDS_VOL_SURFACE(
        today, grid, discount, f"index={name}; vol_kind={index['vol_type']}"
    )
    for side in ("payer", "receiver"):
        prices = udfs.CDS_INDEX_OPTION(
            today, premiums["expiries"], *terms, [premiums["strikes"]], side, ref, discount,
            index["recovery"], surface, f"quote={index['quote']}",
        )  # fmt: skip
        errors = np.abs(1e4 * np.array(prices) - premiums[side])
        if is_stand_in and (name, side) == ("hy36", "receiver"):
            errors = errors[np.less(premiums["receiver"], premiums["payer"])]  # see the test above
        assert errors.max() < 0.6


def test_opengammas_nine_strikes():
    case = reference("desk/og_hy21_option_risks.json")
    today, strikes, notional = case["valuation"], case["strikes"], case["notional"]
    discount, recovery = discount_of(today, case["curve"]), case["recovery"]
    index = (case["maturity"], case["coupon_bp"])

    def value(side, ref, vol, options=""):
        return udfs.CDS_INDEX_OPTION(
            today, case["expiry"], *index, strikes, side, ref, discount, recovery, vol,
            f"quote=price; {options}",
        )  # fmt: skip

    def surface(forward):
        rows = [["HY21", case["expiry"], strike, case["vol"], ref, forward] for strike in strikes]
        header = ["name", "expiry", "strike", "vol", "ref", "forward"]
        return udfs.CDS_VOL_SURFACE(today, [header, *rows], discount)

    ref = case["ref_price"]
    for side in ("payer", "receiver"):
        prices = flat(value(side, ref, surface(case["forward_price"])))
        assert prices == pytest.approx(np.array(case[side]) / notional, abs=0.02e-4)
    spread = udfs.CDS_QUOTED_SPREAD(today, *index, 1 - ref / 100, discount, recovery)
    wider = 100 * (1 - udfs.CDS_UPFRONT(today, *index, spread + 1, discount, recovery))
    up, base = (np.array(flat(value("payer", at, surface(None)))) for at in (wider, ref))
    assert notional * (up - base) == pytest.approx(case["cs01"], rel=0.005)
    risks = value("payer", ref, surface(case["adjusted_forward_price"]), "detail=true")
    assert notional * np.array(column(risks, "Vega")) == pytest.approx(case["vega"], rel=0.005)


@pytest.mark.parametrize(
    ("name", "planted"), [("hy-cents", []), ("hy-points", []), ("ig-two-strikes", [70])]
)
def test_runs_in_dealers_layouts_give_back_their_vols_and_mids(name, planted):
    left_out = assert_gives_back(outside_file(f"inputs/run-{name}.txt"), 0.038)
    assert [strike for _, strike in left_out] == planted

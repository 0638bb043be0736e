from datetime import date

import numpy as np
import pytest

from tests import quantlib_peer as peer
from tests.models.bloomberg_screens import screen
from tests.models.quantlib_black import quantlib_option
from tests.support import flat, reference
from xlcds import InputError, udfs

TODAY = date(2024, 5, 15)
STAND_IN_RATES = [
    ["time", "zero rate"], [0.25, 0.0205], [1, 0.0207], [2, 0.024], [3, 0.0273], [4, 0.0302],
    [5, 0.0327], [6, 0.0349],
]  # fmt: skip
SIDES = pytest.mark.parametrize("side", ["payer", "receiver"])


@pytest.mark.parametrize(
    ("strike", "forward", "annuity", "mid_bp", "vol"),
    [(60, 61, 4.389, 32.5, 0.6216), (43, 43.4, 4.391, 24.5, 0.6371), (61, 62, 4.365, 32.5, 0.6146)],
)
def test_brigos_receiver_quotes(strike, forward, annuity, mid_bp, vol):
    # His curve is not printed. The annuities were backed out of these same quotes, so the second
    # check, on stand-in euro rates, is the one that knows nothing of his vols.
    trade = (date(2004, 3, 10), date(2004, 6, 20), date(2009, 3, 20), strike, "receiver")
    quote = (*trade, forward, STAND_IN_RATES, 0.5, mid_bp * 1e-4)
    given = udfs.BLACK_CDS_IMPLIED_VOL(*quote, f"forward_bp={forward}; annuity={annuity}")
    assert given == pytest.approx(vol, abs=1e-4)
    assert udfs.BLACK_CDS_IMPLIED_VOL(*quote, f"forward_bp={forward}") == pytest.approx(
        vol, abs=0.012
    )


@pytest.mark.parametrize("side", ["payer", "receiver"])
def test_jonsson_and_schoutens_vols(side):
    table = reference("models/levy.json")["table4_payer" if side == "payer" else "table5_receiver"]
    given = table["black_inverter_test"]
    vols = udfs.BLACK_CDS_IMPLIED_VOL(
        "years", 0.25, 5.25, table["inputs"]["strikes_bp"], side, 47, 0.03, 0.4,
        table["printed"]["price"], f"forward_bp=47; annuity={given['annuity']}",
    )  # fmt: skip
    allowed = given["tolerance_vs_printed_vol_pct"]
    assert 100 * np.array(flat(vols)) == pytest.approx(table["printed"]["vol_pct"], abs=allowed)


def test_bloombergs_italy_screen():
    case, today, discount = screen("italy_single_name")
    quotes = [list(pair) for pair in zip(case["pillars"], case["par_spreads_bp"], strict=True)]
    credit = udfs.CDS_CURVE(today, quotes, discount, 0.4)
    trade = (today, case["expiry"], case["maturity"])
    prices = udfs.BLACK_CDS_OPTION(*trade, case["strike_bp"], "payer", credit, discount, 0.4, 0.4)
    assert flat(prices) == pytest.approx(np.array(case["payer"]) / case["notional"], abs=1.1e-4)
    rows = udfs.BLACK_CDS_OPTION(*trade, 180, "payer", credit, discount, 0.4, 0.4, "detail=true")
    assert dict(rows)["Forward (bp)"] == pytest.approx(case["forward_bp"], abs=0.005)


@pytest.mark.parametrize(
    ("side", "knock_out"), [("payer", True), ("payer", False), ("receiver", True)]
)
@pytest.mark.parametrize("strike", [80, 120, 200])
def test_quantlibs_engine(side, knock_out, strike):
    expiry, maturity = date(2024, 11, 14), date(2029, 6, 20)
    discount, credit = peer.flat_discount(TODAY, 0.04), peer.flat_hazard(TODAY, 0.02)
    theirs = quantlib_option(expiry, maturity, strike, side, credit, discount, 0.5, knock_out)
    ours = udfs.BLACK_CDS_OPTION(
        TODAY, expiry, maturity, strike, side, [["time", "hazard"], [5, 0.02]], 0.04, 0.4, 0.5,
        f"knock_out={knock_out}",
    )  # fmt: skip
    # QuantLib's protection starts at the end of the day after expiry: one day's loss less.
    assert ours == pytest.approx(theirs.NPV(), abs=0.6 * 0.02 / 365)


@SIDES
@pytest.mark.parametrize("expiry", ["1W", "3M", "3Y"])
def test_inverse_from_far_out_of_the_money_to_300_percent(side, expiry):
    strikes = [125, 150, 300, 1000, 5000] if side == "payer" else [115, 90, 50, 10, 2]
    vols = [[0.02, 0.1, 0.5, 1.0, 2.0, 3.0]]
    trade = (TODAY, expiry, "5Y", strikes, side, 120, 0.04, 0.4)
    prices = udfs.BLACK_CDS_OPTION(*trade, vols)
    errors = np.abs(np.array(udfs.BLACK_CDS_IMPLIED_VOL(*trade, prices)) - vols)
    priced = np.array(prices) > 1e-250
    assert priced.sum() >= 20
    assert errors[priced].max() < 1e-9


@SIDES
def test_a_range_of_spreads_agrees_with_the_model_interface(side):
    spreads, options = [300, 40, 120, 40], "knock_out=false; payoff=postponed-2"
    trade = (TODAY, "6M", "5Y", 110, side, spreads, 0.04, 0.4)
    prices = flat(udfs.BLACK_CDS_OPTION(*trade, 0.9, options))
    assert prices == pytest.approx(flat(udfs.CDS_OPTION(*trade, 0.9, options)), abs=1e-14)
    assert flat(udfs.BLACK_CDS_IMPLIED_VOL(*trade, prices, options)) == pytest.approx([0.9] * 4)


def test_intrinsic_value_has_no_vol():
    trade = (TODAY, "6M", "5Y", list(range(20, 220, 10)), "payer", 120, 0.04, 0.4)
    assert flat(udfs.BLACK_CDS_IMPLIED_VOL(*trade, udfs.BLACK_CDS_OPTION(*trade, 0))) == [0] * 20


@pytest.mark.parametrize(
    ("price", "words"), [(0.0079, "below the intrinsic value of 0.008"), (0.05, "maximum of 0.048")]
)
def test_an_impossible_price_names_its_bound(price, words):
    with pytest.raises(InputError, match=words):
        udfs.BLACK_CDS_IMPLIED_VOL(
            "years", 1, 5, 100, "payer", 120, 0.04, 0.4, price, "forward_bp=120; annuity=4"
        )

"""CDS_VOL, and the index functions on surfaces, price vols, months and curves."""

import math
from datetime import date

import pytest

import xlcds
from tests.desk.books import DAY, records
from tests.desk.vols.runs import FEB, HEADER, JAN, MATURITY, RATE, VOLS, ig_option, surface
from tests.support import flat
from xlcds import InputError, udfs

HY_VOLS = [HEADER, *(["HY47", JAN, k, v, 107] for k, v in ((100, 0.11), (105, 0.07), (109, 0.04)))]
IG, HY = surface(VOLS), surface(HY_VOLS, "vol_kind=price")


def hy_option(strike, side, vol, options="", function=udfs.CDS_INDEX_OPTION):
    terms = (strike, side, 107, RATE, 0.3, vol, f"quote=price; {options}")
    return function(DAY, JAN, MATURITY, 500, *terms)


def test_a_grid_of_expiries_and_strikes():
    grid = udfs.CDS_VOL(DAY, IG, ["Jan27", FEB], [[50, 70, "ATM", "atm", "x"]])
    assert [row[:2] for row in grid] == [pytest.approx([0.4, 0.52]), pytest.approx([0.42, 0.54])]
    at_the_forward = 0.43 + 0.006 * (IG[1][5] - 55)
    assert grid[0][2:4] == pytest.approx([at_the_forward] * 2, abs=1e-4)
    assert isinstance(grid[0][4], InputError)


@pytest.mark.parametrize(
    ("text", "side", "delta"),
    [("25d payer", "payer", 0.25), ("10 Delta Rec", "receiver", -0.1), ("put 60d", "payer", 0.6)],
)
def test_a_deltas_strike_has_that_delta_when_bumped(text, side, delta):
    point = dict(udfs.CDS_VOL(DAY, IG, JAN, text, "detail=true"))
    up, down = (ig_option(JAN, point["Strike"], side, point["Vol"], ref) for ref in (54.05, 53.95))
    index = flat(udfs.CDS_UPFRONT(DAY, MATURITY, 100, [54.05, 53.95], RATE, 0.4))
    assert (up - down) / (index[0] - index[1]) == pytest.approx(delta, abs=1e-4)
    strike = dict(udfs.CDS_VOL(DAY, HY, JAN, text, "detail=true"))["Strike"]
    assert dict(hy_option(strike, side, HY, "detail=true"))["Delta"] == pytest.approx(delta)


@pytest.mark.parametrize(
    ("table", "strike", "options", "words"),
    [
        (IG, "25d", "", "has no side"),
        (IG, "0.25d payer", "", "give 1d to 99d"),
        (IG, 55, "index=HY47", "no vols for HY47, only IG47"),
        (IG + HY[1:], 55, "", "say which with index="),
        (HY, 330, "", "no index price"),
        (["IG47 ref 54 cents", "20Jan27", "K Payer", "55 19/21"], 55, "", "holds prices"),
    ],
)
def test_what_cannot_be_read_is_refused(table, strike, options, words):
    with pytest.raises(InputError, match=words):
        udfs.CDS_VOL(DAY, table, JAN, strike, options)


@pytest.mark.parametrize(("expiry", "ref"), [(JAN, 54), (date(2027, 2, 3), 58), ("6M", 50)])
def test_a_surface_prices_as_its_vol_typed(expiry, ref):
    vol = udfs.CDS_VOL(DAY, IG, expiry, 62, f"ref={ref}")
    typed = ig_option(expiry, 62, "payer", vol, ref, "detail=true")
    for table in (IG, VOLS, IG + HY[1:]):
        *rows, last = ig_option(expiry, 62, "payer", table, ref, "detail=true")
        assert dict(rows[:-1]) == pytest.approx(dict(typed[:-1]), rel=1e-6)
        assert last == ["Extrapolated", expiry == "6M"]


def test_a_grid_of_vols_or_levels_is_so_many_cases():
    vols, refs = [[0.4, 0.5], [0.6, "70%"]], [[50, 55], [60, 65]]
    grid = ig_option(JAN, 55, "payer", vols, refs)
    assert grid[1] == [ig_option(JAN, 55, "payer", *case) for case in ((0.6, 60), (0.7, 65))]
    index = (
        xlcds.vol_surface(valuation=DAY, quotes=VOLS, discount=RATE).surface("IG47").options(JAN)
    )
    assert xlcds.index_option_price(index=index, strike=0.0055, side="payer", vol=vols).shape == (
        2,
        2,
    )


def test_a_given_forward_is_preferred_and_moves_the_smile():
    forward = 1.1 * IG[1][5]
    assert ig_option(JAN, 66, "payer", IG, options=f"forward={forward}") == pytest.approx(
        ig_option(JAN, 66, "payer", 0.46, options=f"forward={forward}")
    )


def test_another_index_or_day_is_refused():
    with pytest.raises(InputError, match="vol: the surface is for IG47, whose coupon"):
        hy_option(105, "payer", IG)
    with pytest.raises(InputError, match="no vols for MAIN46"):
        ig_option(JAN, 55, "payer", IG, options="index=iTraxx Main S46")
    tomorrow = date(2026, 11, 18)
    with pytest.raises(InputError, match="of 2026-11-17"):
        ig_option(JAN, 55, "payer", IG, day=tomorrow)
    built = xlcds.vol_surface(valuation=DAY, quotes=VOLS, discount=RATE)
    with pytest.raises(InputError, match="of 2026-11-17"):
        xlcds.surface_vol(valuation=tomorrow, surface=built, expiry=JAN, strike="55bp")


def test_a_price_vol_goes_in_and_comes_back():
    by_spread = dict(hy_option(105, "payer", 0.45, "detail=true"))
    by_price = dict(hy_option(105, "payer", by_spread["Price vol"], "vol_kind=price; detail=true"))
    same = ("Price", "Implied vol", "Price vol")
    assert [by_price[each] for each in same] == pytest.approx([by_spread[each] for each in same])
    implied = hy_option(
        105, "payer", by_price["Price"], "vol_kind=price", udfs.CDS_INDEX_IMPLIED_VOL
    )
    assert implied == pytest.approx(by_spread["Price vol"])
    assert hy_option(105, "payer", HY) == pytest.approx(
        hy_option(105, "payer", 0.07, "vol_kind=price")
    )


def test_a_month_is_its_third_wednesday_wherever_an_option_expires():
    assert ig_option("Jan27", 55, "payer", 0.4) == ig_option(JAN, 55, "payer", 0.4)
    terms = {"maturity": MATURITY, "coupon": 0.01, "ref": 0.0054, "discount": 0.04, "recovery": 0.4}
    assert xlcds.IndexOptions(clock=DAY, expiry="February 2027", **terms).expiry == FEB
    assert xlcds.resolve_option(DAY, ["Jan-27", "Feb27"], "5Y", "payer").dates == (JAN, FEB)
    single = {"maturity": "5Y", "strike": 0.01, "side": "payer", "credit": 0.01, "vol": 0.4}
    single |= {"valuation": DAY, "discount": 0.04, "recovery": 0.4}
    assert len(set(xlcds.black_price(expiry=["Jan27", JAN], **single))) == 1


def test_a_curve_as_ref_gives_the_level_and_its_own_forward():
    curve = udfs.CDS_CURVE(DAY, [["1Y", 15], ["3Y", 32], ["5Y", 54]], RATE, 0.4)
    value = dict(ig_option(FEB, 55, "payer", 0.4, curve, "detail=true"))
    assert value["Front-end protection"] == pytest.approx(0.0015 * 92 / 360, rel=0.03)
    # Today's upfront is the forward's present value, less the coupons until expiry.
    upfront = udfs.CDS_UPFRONT(DAY, MATURITY, 100, curve, RATE, 0.4)
    carried = upfront * math.exp(RATE * 92 / 365) + 0.01 * 92 / 360 * math.exp(RATE * 46 / 365)
    assert 1 - value["Forward price"] / 100 == pytest.approx(carried, abs=3e-5)
    level = udfs.CDS_QUOTED_SPREAD(DAY, MATURITY, 100, upfront, RATE, 0.4)
    options = f"detail=true; forward={value['Forward (bp)']}"
    flat_value = dict(ig_option(FEB, 55, "payer", 0.4, level, options))
    for label in ("Price", "Delta", "Vega", "Theta"):
        assert value[label] == pytest.approx(flat_value[label], rel=1e-6)
    on_surface = [ig_option(FEB, 55, "payer", IG, ref) for ref in (curve, level)]
    assert on_surface[0] == pytest.approx(on_surface[1])


def test_python_gives_a_row_a_strike():
    built = xlcds.vol_surface(valuation=DAY, quotes=VOLS, discount=RATE)
    points = xlcds.surface_point(valuation=DAY, surface=built, expiry=JAN, strike=[0.005, "80bp"])
    assert [(each.vol, each.extrapolated) for each in points] == [
        (pytest.approx(0.4), False), (pytest.approx(0.52), True),
    ]  # fmt: skip
    rows = records(ig_option(JAN, [50, 80], "payer", built.surface("IG47"), options="detail=true"))
    assert [row["Implied vol"] for row in rows] == pytest.approx([0.4, 0.52])

"""Strategies and slides against CDS_INDEX_OPTION and CDS_UPFRONT, a leg and a cell at a time."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.optimize import brentq

import xlcds
from tests.models.test_black_surface import FEB, HY, IG, JAN, TODAY
from xlcds import InputError, LimitError, udfs

MATURITY, RATE = date(2031, 12, 20), 0.04
HEADER = ["type", "notional", "expiry", "strike", "vol"]


@dataclass
class Case:
    name: str
    ref: float
    legs: list
    levels: list
    options: str = ""

    @property
    def is_price(self):
        return self.name == "HY47"

    def option(self, leg, day, level, shift=0.0, more=""):
        kind, _, expiry, strike, vol = leg
        coupon, recovery = (500, 0.3) if self.is_price else (100, 0.4)
        options = f"{more}{self.options};quote={'price' if self.is_price else 'spread'}"
        return udfs.CDS_INDEX_OPTION(
            min(day, expiry), expiry, MATURITY, coupon, strike, kind, level, RATE, recovery,
            vol + shift, options,
        )  # fmt: skip

    def protection(self, day, level):
        """Clean, less the coupons since today."""
        days = (day - TODAY).days
        if self.is_price:
            return 1 - level / 100 - 0.05 * days / 360
        return udfs.CDS_UPFRONT(day, MATURITY, 100, level, RATE, 0.4) - 0.01 * days / 360

    def unit(self, leg, day, level, shift=0.0):
        if leg[0] == "index":
            return self.protection(day, level)
        sides = ("payer", "receiver") if leg[0] == "straddle" else leg[:1]
        return sum(self.option([side, *leg[1:]], day, level, shift) for side in sides)

    def gain(self, day, level, shift=0.0, legs=None):
        return sum(
            leg[1] * (self.unit(leg, day, level, shift) - self.unit(leg, TODAY, self.ref))
            for leg in legs or self.legs
        )

    def rows(self):
        table = udfs.CDS_STRATEGY(
            TODAY, self.name, [HEADER, *self.legs], self.ref, RATE, None, self.options
        )
        return {row[0]: dict(zip(table[0], row, strict=True)) for row in table[1:]}

    def slide(self, *axes, options=""):
        axes = [*axes, None, None, None][:3]
        return udfs.CDS_STRATEGY_SLIDE(
            TODAY, self.name, [HEADER, *self.legs], self.ref, RATE, None, *axes,
            f"{options};{self.options}",
        )  # fmt: skip


IG_LEGS = [
    ["payer", 1e8, JAN, 55, 0.42], ["payer", -2e8, JAN, 70, 0.5], ["receiver", 1e8, FEB, 50, 0.4],
    ["straddle", -1e7, FEB, 60, 0.45], ["index", -2e7, None, None, None],
]  # fmt: skip
HY_LEGS = [
    ["payer", 5e7, JAN, 106, 0.42], ["receiver", -5e7, FEB, 108, 0.35],
    ["index", -1e7, None, None, None],
]  # fmt: skip
BY_PRICE_VOL = [[*leg[:4], leg[4] and leg[4] / 5] for leg in HY_LEGS]
CASES = {
    "spread": Case("IG47", 55, IG_LEGS, [30, 55, 72.5]),
    "survival": Case("IG47", 55, IG_LEGS[:3], [55, 200], "strike_rule=survival"),
    "price": Case("HY47", 107.3, HY_LEGS, [99, 107.3, 110]),
    "default": Case("HY47", 107.3, HY_LEGS, [104, 107.3], "factor=0.99; loss=0.007"),
    "price vol": Case("HY47", 107.3, BY_PRICE_VOL, [104, 107.3], "vol_kind=price"),
}
EVERY_CASE = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


@EVERY_CASE
def test_legs_add_up(case):
    rows, names = case.rows(), ("Delta", "Gamma", "Vega", "Theta")
    tomorrow = case.protection(TODAY + timedelta(1), case.ref) - case.protection(TODAY, case.ref)
    total = 0
    for number, leg in enumerate(case.legs, 1):
        risks = np.array([1, 0, 0, tomorrow])
        if leg[0] != "index":
            sides = ("payer", "receiver") if leg[0] == "straddle" else leg[:1]
            found = [case.option([s, *leg[1:]], TODAY, case.ref, 0, "detail=true;") for s in sides]
            risks = sum(np.array([dict(each)[name] for name in names]) for each in found)
        expected = leg[1] * np.array([case.unit(leg, TODAY, case.ref), *risks])
        assert [rows[number][n] for n in ("Premium", *names)] == pytest.approx(expected, abs=1e-4)
        total += expected
    assert [rows["Total"][n] for n in ("Premium", *names)] == pytest.approx(total, abs=1e-4)
    assert rows["Hedge"]["Notional"] == pytest.approx(-total[1])
    assert rows["Hedged"]["Delta"] == 0
    assert rows["Hedged"]["Theta"] == pytest.approx(total[4] - total[1] * tomorrow)


@EVERY_CASE
@pytest.mark.parametrize("hedged", [False, True])
def test_each_cell_is_a_repricing_and_an_unshifted_one_is_zero(case, hedged):
    days = [TODAY, date(2026, 12, 23), JAN, date(2027, 3, 25)]  # over a coupon, and each expiry
    hedge = ["index", case.rows()["Hedge"]["Notional"] * hedged]
    cells = case.slide(case.levels, [-0.03, 0], days, options=f"hedged={hedged}; layout=long")
    assert len(cells) == 1 + len(case.levels) * 8
    for level, shift, day, gain in cells[1:]:
        assert gain == pytest.approx(case.gain(day, level, shift, [*case.legs, hedge]), abs=1e-4)
        assert (gain == 0) == ((level, shift, day) == (case.ref, 0, TODAY))


@EVERY_CASE
def test_nothing_is_made_at_a_break_even_and_none_is_missed(case):
    rows = case.rows()
    hedge = ["index", rows["Hedge"]["Notional"]]
    held = {number: [leg] for number, leg in enumerate(case.legs, 1)}
    held |= {"Total": case.legs, "Hedge": [hedge], "Hedged": [*case.legs, hedge]}
    grid = np.linspace(85, 115, 150) if case.is_price else np.linspace(10, 200, 150)
    for label, legs in held.items():
        row = rows[label]
        levels = [row[name] for name in ("Break-even 1", "Break-even 2") if row[name]]
        assert levels
        for level in levels:
            assert case.gain(row["Expiry"] or JAN, level, 0, legs) == pytest.approx(0, abs=0.01)
        if label in ("Total", "Hedged"):
            more = row["Note"].partition("breaks even at")[2]
            slide = case.slide(grid.tolist(), 0, "expiry", options=f"hedged={label == 'Hedged'}")
            crossings = np.count_nonzero(np.diff(np.sign([gain for _, gain in slide[1:]])))
            assert crossings == len(levels) + (more.count(",") + 1 if more else 0)


def test_legs_that_cancel_have_no_break_even():
    legs = [IG_LEGS[0], ["payer", -1e8, *IG_LEGS[0][2:]]]
    assert Case("IG47", 55, legs, []).rows()["Total"]["Break-even 1"] == ""


def test_the_hedge_leaves_only_gamma():
    case = CASES["spread"]
    (_, down), (_, up) = case.slide([54.9, 55.1], 0, 0, options="hedged=true")[1:]
    a_bp = (case.protection(TODAY, 55.1) - case.protection(TODAY, 54.9)) / 0.2
    assert [down, up] == pytest.approx([case.rows()["Total"]["Gamma"] * a_bp / 200] * 2, rel=0.05)


@pytest.mark.parametrize(("name", "step"), [("spread", 2.5), ("price", 0.5)])
def test_by_default_a_chart_gets_today_and_the_first_expiry_about_the_ref(name, step):
    case = CASES[name]
    header, *rows = case.slide()
    assert header == ["Level", "17-Nov-2026", "20-Jan-2027"]
    assert [row[0] for row in rows] == pytest.approx(case.ref + step * np.arange(-10, 11))
    assert rows[10][1] == 0
    header, row = case.slide(case.levels[0], [[-0.05, 0.025]], ["1W", "Jan27"])
    assert header[1:3] == ["24-Nov-2026, vol -5", "24-Nov-2026, vol +2.5"]
    assert row[2] == pytest.approx(case.gain(date(2026, 11, 24), case.levels[0], 0.025))


def test_on_the_years_clock():
    legs = [HEADER, ["payer", 1, 0.3, 60, 0.4], ["index", 1, None, None, None]]
    slide = udfs.CDS_STRATEGY_SLIDE("years", "IG47", legs, 55, RATE, None, 65, 0, 0.1, "maturity=5")

    def value(years, level):
        terms = 5 - years, 100
        option = udfs.CDS_INDEX_OPTION(
            "years", 0.3 - years, *terms, 60, "payer", level, RATE, 0.4, 0.4
        )
        return option + udfs.CDS_UPFRONT("years", *terms, level, RATE, 0.4) - 0.01 * years

    assert slide[1][1] == pytest.approx(value(0.1, 65) - value(0, 55), abs=1e-12)


def on_surface(function, surface, legs, **more):
    ref = surface.smiles[0].ref
    terms = {"valuation": TODAY, "index": surface.name, "ref": ref, "discount": RATE}
    return function(legs=[HEADER, *legs], vol=surface, **terms | more)


def test_a_blank_vol_reads_the_surface_and_a_typed_one_keeps_its_forward():
    legs = [["payer", 1e8, FEB, 84, vol] for vol in (None, 0.6, 0.5)]
    value = on_surface(xlcds.strategy_value, IG, [*legs, ["payer", 1e8, FEB, 90, None]])
    typed = udfs.CDS_INDEX_OPTION(
        TODAY, FEB, MATURITY, 100, 84, "payer", 54, RATE, 0.4, [[0.6, 0.6, 0.5]], "forward=60"
    )
    assert value["Price"][:3] == pytest.approx(typed[0], rel=1e-7)
    assert value["Note"][:4] == ["", "", "", "its vol is extrapolated"]


def test_a_surface_in_cells_gives_the_prices_of_the_option_function():
    vols = [["name", "expiry", "strike", "vol", "ref", "forward"]]
    vols += [["IG47", FEB, strike, vol, 54, 58] for strike, vol in ((50, 0.4), (80, 0.6))]
    surface = udfs.CDS_VOL_SURFACE(TODAY, vols, RATE)
    legs = [HEADER, ["payer", 1, JAN, 65, None]]
    value = udfs.CDS_STRATEGY(TODAY, "CDX IG S47", legs, 56, RATE, surface)
    price = udfs.CDS_INDEX_OPTION(TODAY, JAN, MATURITY, 100, 65, "payer", 56, RATE, 0.4, surface)
    assert value[1][value[0].index("Price")] == pytest.approx(price, rel=1e-9)


@pytest.mark.parametrize("sticky", ["strike", "moneyness"])
def test_a_vol_stays_with_its_strike_or_its_moneyness(sticky):
    def option(day, level, vol, options):
        terms = day, FEB, MATURITY, 100, 84, "payer", level, RATE, 0.4, vol
        return udfs.CDS_INDEX_OPTION(*terms, options)

    def forward(day, level):
        return dict(option(day, level, 0.5, "detail=true"))["Forward (bp)"]

    # Halfway to expiry, half of the basis is left. At this level the strike is then the forward.
    day, basis = TODAY + timedelta(46), 60 - forward(TODAY, 54)
    level = brentq(lambda level: forward(day, level) + basis / 2 - 84, 70, 90)
    slide = on_surface(
        xlcds.strategy_slide, IG, [["payer", 1e8, FEB, 84, None]], levels=[0.0054, level / 1e4],
        horizons=[TODAY, day], sticky=sticky, layout="long",
    )  # fmt: skip
    later = option(day, level, 0.6 if sticky == "strike" else 0.5, "forward=84")
    assert slide["P&L"][0] == 0
    assert slide["P&L"][3] == pytest.approx(1e8 * (later - option(TODAY, 54, 0.6, "forward=60")))


def test_price_vols_slide_by_moneyness_too():
    legs = [["payer", 1e8, FEB, 105, None]]
    by = {
        sticky: on_surface(xlcds.strategy_slide, HY, legs, levels=[104, 107], sticky=sticky)
        for sticky in ("strike", "moneyness")
    }
    assert by["moneyness"]["17-Nov-2026"][1] == 0
    # The price has fallen, so the strike is now among the high ones, whose vols are low.
    assert by["moneyness"]["17-Nov-2026"][0] < by["strike"]["17-Nov-2026"][0] - 1e5
    exercise = 1e8 * 0.01 * math.exp(-RATE * 5 / 365)
    paid = on_surface(xlcds.strategy_value, HY, legs)["Premium"][0]
    assert by["moneyness"]["17-Feb-2027"] == pytest.approx([exercise - paid, -paid])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"index": "IG46"}, "has no vols for IG46"),
        ({"valuation": "2026-11-18"}, "the surface is of 2026-11-17"),
        ({"vol_kind": "price"}, "vol_kind says price, and the surface says spread"),
        ({"discount": xlcds.DiscountCurve(xlcds.DiscountCurve.flat(0).nodes, "EUR")}, "in EUR"),
        ({"index": "ACME"}, "index: 'ACME' is no standard index"),
    ],
)
def test_another_market_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        on_surface(xlcds.strategy_value, IG, IG_LEGS[:1], **changes)


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ([[107, 150]], "levels: no spread gives a price of 150"),
        ([350], "levels: 350 is no index price"),
        ([107, 5], "vol_shifts: 5 looks like a percentage"),
        ([107, -0.36], "vol_shifts: -36.00% takes a leg's vol below zero"),
        ([107, 0, 30], "horizons: 30 is not before the index matures.*30D"),
        ([107, 0, date(2026, 11, 16)], "horizons: 2026-11-16 is before the valuation date"),
    ],
)
def test_bad_axes_are_refused_by_name(axes, message):
    with pytest.raises(InputError, match=message):
        CASES["price"].slide(*axes)


def test_a_vol_may_fall_to_zero_and_a_slide_has_limits():
    assert len(CASES["price"].slide(107, -0.35)) == 2
    with pytest.raises(LimitError, match="1,200,000 cells x legs"):
        CASES["price"].slide([107.0] * 2000, np.linspace(0, 0.1, 100).tolist())
    with pytest.raises(LimitError, match="2,002 horizons x expiries"):
        CASES["price"].slide(107, 0, [f"{days}D" for days in range(1001)])


@pytest.mark.parametrize(("name", "coupon", "recovery", "strike", "quote"), [
    ("IG47", 100, 0.4, 60, "spread"), ("HY47", 500, 0.3, 106, "price"),
])  # fmt: skip
def test_a_credit_curve_gives_the_level_and_each_forward(name, coupon, recovery, strike, quote):
    curve = udfs.CDS_CURVE(TODAY, [["1Y", 0.2 * coupon], ["5Y", 0.6 * coupon]], RATE, recovery)
    legs = [HEADER, ["payer", 1e8, FEB, strike, 0.45], ["index", 1e7, None, None, None]]
    header, option, index, *_ = udfs.CDS_STRATEGY(TODAY, name, legs, curve, RATE)
    terms = TODAY, FEB, MATURITY, coupon, strike, "payer", curve, RATE, recovery, 0.45
    alone = dict(udfs.CDS_INDEX_OPTION(*terms, f"detail=true; quote={quote}"))
    found = [option[header.index(each)] for each in ("Premium", "Delta", "Theta")]
    assert found == pytest.approx([1e8 * alone[each] for each in ("Price", "Delta", "Theta")])
    upfront = udfs.CDS_UPFRONT(TODAY, MATURITY, coupon, curve, RATE, recovery)
    assert index[header.index("Price")] == pytest.approx(upfront)
    assert udfs.CDS_STRATEGY_SLIDE(TODAY, name, legs, curve, RATE)[11][1] == 0
    value = xlcds.strategy_value(valuation=TODAY, index=name, legs=legs, ref=curve, discount=RATE)
    assert value["Premium"][0] == pytest.approx(found[0])


def test_break_evens_and_the_slide_count_from_a_dealt_premium():
    legs = [[*HEADER, "premium paid"], ["payer", 1e8, JAN, 55, 0.45, "10bp"]]
    legs.append(["payer", -1e8, JAN, 70, 0.45, None])
    case, market = Case("IG47", 55, [leg[:5] for leg in legs[1:]], []), (TODAY, "IG47", legs, 55)
    made = 1e8 * case.unit(case.legs[0], TODAY, 55) - 100_000
    header, *rows = udfs.CDS_STRATEGY(*market, RATE)
    assert header[-2:] == ["Note", "P&L"]
    assert [row[-1] for row in rows] == pytest.approx([made, 0, made, 0, made])
    own, _, total, *_ = (row[header.index("Break-even 1")] for row in rows)
    assert case.gain(JAN, own, legs=case.legs[:1]) == pytest.approx(-made, abs=0.01)
    assert case.gain(JAN, total) == pytest.approx(-made, abs=0.01)
    slide = udfs.CDS_STRATEGY_SLIDE(*market, RATE, None, 55)
    assert slide[1][1:] == pytest.approx([made, made + case.gain(JAN, 55)])


@pytest.mark.parametrize(
    ("name", "ref", "level", "message"),
    [
        ("IG47", 55, "+10bp", "levels: '\\+10bp' is a move"),
        ("HY47", 107, "110bp", "levels: 110 bp is a spread"),
        ("HY47", "110bp", 107, "ref: 110 bp is a spread"),
    ],
)
def test_a_move_or_a_spread_is_not_taken_for_a_level_or_a_price(name, ref, level, message):
    with pytest.raises(InputError, match=message):
        udfs.CDS_STRATEGY_SLIDE(TODAY, name, [HEADER[:2], ["index", 1e6]], ref, RATE, None, level)

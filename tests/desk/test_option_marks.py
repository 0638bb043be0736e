"""Options in a book: their greeks, their kinds of vol, and vol shocks."""

from datetime import date

import pytest

from tests.desk.books import DAY, QUOTES, book, changed, records, run_marks, sheet
from xlcds import InputError, udfs

END, JAN, MAR = date(2031, 12, 20), date(2027, 1, 20), date(2027, 3, 17)
GREEKS = ("Delta", "Gamma", "Vega", "Theta")
OPTIONS = [
    ["id", "name", "side", "notional", "maturity", "expiry", "strike", "vol", "vol kind"],
    ["A", "CDX IG47", "buy payer", 5e7, END, "Jan27", 60, 0.47, None],
    ["B", "IG47", "sell receiver", 2e7, END, JAN, 50, 0.42, None],
    ["C", "IG47", "buy payer", 1e7, END, MAR, 70, 0.55, None],
    ["D", "HY47", "sell payer", 1e7, END, MAR, 105, 4.5, "price"],
    ["E", "ACME", "buy payer", 1e7, END, MAR, 140, 0.5, None],
]
LEVELS = [*QUOTES[:2], ["IG47", 0.4, *[None] * 3, 54, None], ["HY47", 0.3, *[None] * 3, 330, None]]


def marks(trades=OPTIONS):
    return book(trades, LEVELS, 0.04, "detail=true")


def changes(shocks, trades=OPTIONS):
    return records(udfs.CDS_SCENARIOS(DAY, trades, LEVELS, 0.04, shocks, "by=trade"))


def alone(side, expiry, strike, vol):
    cells = udfs.CDS_INDEX_OPTION(
        DAY, expiry, END, 100, strike, side, 54, 0.04, 0.4, vol, "detail=true"
    )
    return dict(cells)


def test_options_priced_together_have_the_values_and_greeks_of_each_alone():
    terms = [("payer", JAN, 60, 0.47), ("receiver", JAN, 50, 0.42), ("payer", MAR, 70, 0.55)]
    for row, size, own in zip(marks(), (5e7, -2e7, 1e7), terms, strict=False):
        unit = alone(*own)
        assert (row["Expiry"], row["Vol"], row["Vol source"]) == (own[1], own[3], "typed")
        assert row["Forward"] == pytest.approx(unit["Forward (bp)"])
        assert row["Value"] == pytest.approx(size * unit["Price"])
        assert [row[name] for name in GREEKS] == pytest.approx([size * unit[n] for n in GREEKS])


def test_greeks_agree_with_the_book_revalued():
    """Of an index at either kind of vol, and of a single name."""
    base = marks()
    for at, row in enumerate(base, 1):
        trade = [OPTIONS[0], OPTIONS[at]]
        shocks = [["scenario", "spread", "vol"], ["up", 1, None], ["down", -1, None]]
        shocks += [["more", None, 0.001], ["less", None, -0.001]]
        up, down, more, less = (each["Change"] for each in changes(shocks, trade))
        swap = [["name", "side", "notional", "coupon", "maturity"]]
        swap.append([OPTIONS[at][1], "buy", 1e6, (100, 100, 100, 500, 128)[at - 1], END])
        hedge = book(swap, LEVELS, 0.04)[0]["CS01"] / 1e6
        assert row["Vega"] == pytest.approx(5 * (more - less), rel=1e-3)
        assert row["Delta"] == pytest.approx((up - down) / 2 / hedge, rel=5e-3)
        assert row["Gamma"] == pytest.approx((up + down) / hedge, rel=0.1)


def test_a_single_names_theta_is_its_change_overnight():
    trade = [OPTIONS[0], OPTIONS[5]]
    (tomorrow,) = book(trade, LEVELS, 0.04, day=date(2026, 11, 18))
    (today,) = marks(trade)
    assert today["Theta"] == pytest.approx(tomorrow["Value"] - today["Value"], rel=0.02)


def test_a_price_vol_is_that_of_the_index_option_with_the_same_price():
    spread = changed(OPTIONS, 4, vol=0.4, **{"vol kind": "Spread"})
    ref = 100 - 100 * udfs.CDS_UPFRONT(DAY, END, 500, 330, 0.04, 0.3)
    cells = (DAY, MAR, END, 500, 105, "payer", ref, 0.04, 0.3, 0.4, "quote=price; detail=true")
    vol = dict(udfs.CDS_INDEX_OPTION(*cells))["Price vol"]
    for trades in (
        changed(OPTIONS, 4, vol=100 * vol),
        changed(OPTIONS, 4, vol=None, **{"vol kind": None, "Px Vol": vol}),
    ):
        row = marks(trades)[3]
        assert (row["Vol kind"], row["Doubts"]) == ("price", "")
        assert row["Value"] == pytest.approx(marks(spread)[3]["Value"])


@pytest.mark.parametrize(("vol", "is_doubted"), [(0.149, True), (0.15, False)])
def test_a_low_vol_on_high_yield_may_be_a_price_vol(vol, is_doubted):
    row = marks(changed(OPTIONS, 4, vol=vol, **{"vol kind": None}))[3]
    assert ("vol kind" in row["Doubts"]) is is_doubted


def test_a_bad_option_costs_only_its_own_row():
    late = changed(changed(OPTIONS, 1, expiry="Jan31"), 2, expiry="Jan31")
    rows = marks(changed(changed(late, 2, vol="500%"), 5, **{"vol kind": "price", "vol": 5}))
    assert rows[1]["Status"].startswith("option cannot be priced: vol")
    assert "no price vol" in rows[4]["Status"]
    assert rows[0].items() <= marks(late)[0].items()


def test_greeks_add_up_by_underlying_and_expiry():
    trades = [*changed(OPTIONS, 3, vol=None), ["S", "IG47", "buy", 1e7, END, *[None] * 4]]
    table = udfs.CDS_BOOK(DAY, trades, LEVELS, 0.04, "detail=true")
    rows, totals = records(table), records(udfs.CDS_TOTALS(table, "by=expiry"))
    assert [(t["Underlying"], t["Expiry"], t["Trades"], t["Left out"]) for t in totals] == [
        ("ACME", MAR, 1, 0), ("CDX IG47", "", 0, 1), ("CDX IG47", JAN, 2, 0), ("HY47", MAR, 1, 0),
    ]  # fmt: skip
    assert totals[2]["Vega"] == pytest.approx(rows[0]["Vega"] + rows[1]["Vega"])
    assert udfs.CDS_TOTALS(table) == udfs.CDS_TOTALS(udfs.CDS_BOOK(DAY, trades, LEVELS, 0.04))
    assert (
        len(udfs.CDS_TOTALS([row[: table[0].index("Underlying")] for row in table], "by=expiry"))
        == 1
    )
    with pytest.raises(InputError, match="detail=true"):
        udfs.CDS_TOTALS([row[:5] for row in table], "by=expiry")


@pytest.mark.parametrize(
    "shock", [{"Vol": "4.7%"}, {"Vol (pts)": 4.7}, {"vol": 0.047}, {"Vol factor": 1.1}]
)
def test_a_vol_shock_is_the_book_at_that_vol(shock):
    shocks = changed([["scenario", "name"], ["up", "IG47"]], 1, **shock)
    expected = marks(changed(OPTIONS, 1, vol=0.517))[0]["Value"] - marks()[0]["Value"]
    moved = [row["Change"] for row in changes(shocks)]
    assert (moved[0], moved[3:]) == (pytest.approx(expected), [0, 0])


def test_an_unclear_vol_shock_is_refused():
    for shift, message in ((5, "could be a percentage"), (0.05, "spread vols and on price vols")):
        with pytest.raises(InputError, match=message):
            changes([["scenario", "vol"], ["up", shift]])
    rows = changes([["scenario", "vol"], ["down", -0.45]], OPTIONS[:3])
    assert [row["Status"] for row in rows] == ["ok", "vol would be -3.0%"]


def test_the_report_has_the_options_and_their_vega_by_expiry(tmp_path):
    rates = [["currency", "tenor", "rate"], ["USD", "5Y", 0.04]]
    assert run_marks(tmp_path, trades=OPTIONS, quotes=LEVELS, rates=rates, out="day.xlsx") == 0
    options = records(sheet(tmp_path / "day.xlsx", "Options"))
    assert [row["Vol"] for row in options] == pytest.approx([0.47, 0.42, 0.55, 0.045, 0.5])
    vegas = [row["Vega"] for row in options]
    summary = {row[0]: row[1:3] for row in sheet(tmp_path / "day.xlsx", "Summary")}
    assert summary["USD spread vol"] == pytest.approx([sum(vegas[:2]), vegas[2] + vegas[4]])
    assert summary["USD price vol"] == pytest.approx([0, vegas[3]])

"""Options with blank vols, marked from dealers' runs and tables of vols."""

import math
import shutil
from datetime import date

import pytest
from scipy.stats import norm

import xlcds
from tests.desk.books import DAY, EXAMPLES, as_csv, changed, command, records, run_marks, sheet
from tests.desk.vols.runs import FEB, run
from xlcds import udfs

END, JAN = date(2031, 12, 20), date(2027, 1, 20)
RUNS = [EXAMPLES / "run-alder.txt", EXAMPLES / "run-birch.txt"]
LEVELS = [["name", "recovery", "5Y"], ["IG47", 0.4, 54], ["IG46", 0.4, 50], ["HY47", 0.3, 330]]
TRADES = [
    ["id", "name", "side", "notional", "expiry", "strike", "vol"],
    ["A", "CDX.NA.IG.47 5Y", "buy payer", 1e8, "Jan27", 60, None],
    ["B", "IG47 5Y", "buy receiver", 1e8, "Jan27", 60, None],
]
VOLS = [
    ["name", "expiry", "strike", "vol", "ref", "forward"],
    *(["IG47", JAN, strike, vol, 54, 57] for strike, vol in ((50, 0.4), (60, 0.46), (70, 0.52))),
]


def marks(trades=TRADES, vols=VOLS, options="", quotes=LEVELS):
    return records(udfs.CDS_BOOK(DAY, trades, quotes, 0.04, f"detail=true; {options}", vols))


def test_a_blank_vol_is_the_surfaces_on_its_forward():
    row = marks()[0]
    price = udfs.CDS_INDEX_OPTION(
        DAY, JAN, END, 100, 60, "payer", 54, 0.04, 0.4, 0.46, "forward=57"
    )
    assert (row["Vol"], row["Forward"]) == pytest.approx((0.46, 57))
    assert (row["Vol source"], row["Doubts"]) == ("surface", "")
    assert row["Value"] == pytest.approx(1e8 * price)


def test_price_vols_by_price_strike():
    ref = 100 - 100 * udfs.CDS_UPFRONT(DAY, END, 500, 330, 0.04, 0.3)
    vols = [["name", "expiry", "strike", "price vol", "ref"]]
    vols += [["HY47", JAN, 104, 0.08, ref], ["HY47", JAN, 107, 0.05, ref]]
    row = marks(changed(TRADES, 1, name="HY47", strike=104), vols)[0]
    cells = (DAY, JAN, END, 500, 104, "payer", ref, 0.04, 0.3, 0.4, "quote=price; detail=true")
    unit = dict(udfs.CDS_INDEX_OPTION(*cells))
    assert (row["Vol"], row["Vol kind"]) == (pytest.approx(0.08), "price")
    assert row["Forward"] == pytest.approx(unit["Forward price"])
    forward, deviation = row["Forward"], 0.08 * math.sqrt(64 / 365)
    d1 = math.log(forward / 104) / deviation + deviation / 2
    put = 104 * norm.cdf(deviation - d1) - forward * norm.cdf(-d1)
    assert row["Value"] == pytest.approx(1e6 * put * math.exp(-0.04 * 69 / 365))  # to 25 January


def test_a_trade_from_the_surface_equals_the_same_with_that_vol_typed():
    runs = [[line] for path in RUNS for line in path.read_text().splitlines()]
    trades = changed(TRADES, 1, strike=63.5, expiry=date(2027, 2, 3))
    read = marks(trades, runs)[0]
    typed = marks(changed(trades, 1, vol=read["Vol"]), runs)[0]
    assert typed == read | {"Vol source": "typed"}
    assert marks(changed(trades, 1, vol=read["Vol"]), None)[0]["Value"] != typed["Value"]


def test_marks_from_runs_lie_inside_the_dealers_markets():
    """Alder's 16 December payer and receiver at 55 are 10.2/11.6 and 10.3/11.7 cents."""
    trades = [TRADES[0], *([*row[:4], "Dec26", 55, None] for row in TRADES[1:])]
    texts = [path.read_text() for path in RUNS]
    for vols in (RUNS, texts, "\n".join(texts).splitlines()):
        values = xlcds.book_marks(
            valuation=DAY, trades=trades, quotes=LEVELS, discount=0.038, vols=vols
        )["Value"]
        assert values.tolist() == pytest.approx([109_000, 110_000], abs=7_000)


@pytest.mark.parametrize(
    ("cells", "is_beyond"),
    [({"strike": 70}, False), ({"strike": 70.5}, True), ({"expiry": "Feb27"}, True)],
)
def test_an_extrapolated_vol_is_a_doubt(cells, is_beyond):
    row = marks(changed(TRADES, 1, **cells))[0]
    assert ("extrapolated" in row["Vol source"]) is ("extrapolated" in row["Doubts"]) is is_beyond


@pytest.mark.parametrize(("level", "is_far"), [(67, False), (68, True)])
def test_vols_quoted_at_another_level_are_a_doubt(level, is_far):
    row = marks(quotes=changed(LEVELS, 1, **{"5Y": level}))[0]
    assert ("quoted at 54 bp" in row["Doubts"]) is is_far


@pytest.mark.parametrize(
    ("cells", "vols", "why"),
    [
        ({"name": "IG46"}, VOLS, "the vols are of IG47, not IG46"),
        ({"name": "IG47 10Y"}, VOLS, "whose maturity is 2031-12-20, not 2036-12-20"),
        ({"coupon": 500}, VOLS, "whose coupon is 100 bp"),
        ({}, None, "there are no vols"),
    ],
)
def test_another_contracts_surface_is_never_read(cells, vols, why):
    assert why in marks(changed(TRADES, 1, **cells), vols)[0]["Status"]
    typed = changed(TRADES, 1, vol=0.5, **cells)
    assert marks(typed, vols)[0] == marks(typed, None)[0]


def test_a_run_of_another_day_is_a_doubt():
    old = RUNS[0].read_text().replace("11/17/26", "11/16/26")
    assert "sent on 2026-11-16" in marks(vols=old)[0]["Doubts"]


def doubted(vols, words, strikes=(60,), expiry=JAN, vol=None):
    rows = [[f"K{k}", "IG47 5Y", "buy payer", 1e8, expiry, k, vol] for k in strikes]
    found = marks([TRADES[0], *rows], vols)
    return [k for k, row in zip(strikes, found, strict=True) if words in row["Doubts"]]


def test_a_vol_read_near_an_arbitrage_is_a_doubt():
    vols = [VOLS[0][:5]] + [
        ["IG47", expiry, strike, 0.52 if (expiry, strike) == (JAN, 60) else 0.45, 54]
        for expiry in (JAN, FEB)
        for strike in range(45, 85, 5)
    ]
    assert doubted(vols, "butterfly", (47, 50, 52, 60, 68, 70, 77)) == [52, 60, 68]
    assert doubted(vols, "butterfly", expiry=date(2027, 2, 3)) == [60]
    assert doubted(vols, "butterfly", expiry=FEB) == doubted(vols, "butterfly", vol=0.5) == []
    falling = [[*row[:3], 0.45 if row[1] == JAN else 0.3, 54] for row in vols[1:]]
    assert doubted([vols[0], *falling], "calendar") == [60]


@pytest.mark.parametrize("is_built", [False, True])
def test_a_vol_read_from_flagged_quotes_is_a_doubt(is_built):
    def given(runs):
        return udfs.CDS_VOL_SURFACE(DAY, runs, 0.04) if is_built else runs

    apart = given(run("A", expiries=(JAN, FEB)) + run("B", 0.06))
    assert (doubted(apart, "disagree"), doubted(apart, "flagged", expiry=FEB)) == ([60], [])
    assert doubted(given(run(wrong={60: 9})), "left out", (53, 57, 60, 65)) == [57, 60]
    assert doubted(given(run("A", wrong={60: 9}) + run("B")), "flagged") == []
    stale = [line.replace("ref 54", "ref 50") for line in run("B")]
    assert doubted(given(stale), "doubtful forward", vol=0.5) == [60]
    assert doubted(given(run("A") + stale), "flagged") == []


def test_a_trades_own_likely_slips_are_doubts():
    assert doubted(None, "Excel made a date", expiry=date(2027, 1, 1), vol=0.5) == [60]
    for vol, is_high in ((0.24, False), (0.26, True)):
        row = ["A", "HY47 5Y", "buy payer", 1e6, JAN, 106, vol, "price"]
        assert (
            "and is high" in marks([[*TRADES[0], "vol kind"], row], None)[0]["Doubts"]
        ) is is_high


def test_a_surface_that_is_already_built_gives_the_same_marks():
    assert marks(vols=udfs.CDS_VOL_SURFACE(DAY, VOLS, 0.04)) == marks()
    surface = xlcds.vol_surface(valuation=DAY, quotes=VOLS, discount=0.04)
    figures = xlcds.book_marks(
        valuation=DAY, trades=TRADES, quotes=LEVELS, discount=0.04, vols=surface
    )
    assert figures["Value"].tolist() == pytest.approx([row["Value"] for row in marks()])


def test_a_vol_that_may_have_been_meant_is_a_doubt():
    assert "vol=Trader vol" in marks(changed(TRADES, 1, **{"Trader vol": 0.5}))[0]["Doubts"]
    assert "its vol is 0" in marks(changed(TRADES, 1, vol=0))[0]["Doubts"]


def test_the_map_and_the_reading_cover_a_table_of_vols():
    own = [["Index", "Mat", "Lvl", "Sigma", "Spot", "Fwd"], *VOLS[1:]]
    entries = "map=vols.expiry=Mat, vols.strike=Lvl, vols.vol=Sigma"
    assert marks(vols=own, options=entries) == marks()
    reading = udfs.CDS_READING(DAY, None, None, None, entries, own)
    assert ["vols", "Sigma", "vol"] in [row[:3] for row in reading]


def test_a_move_of_the_surface_is_the_vol_part_of_the_explain():
    before = date(2026, 11, 16)
    lower = [VOLS[0], *([*row[:3], row[3] - 0.02, *row[4:]] for row in VOLS[1:])]
    cells = (DAY, TRADES, LEVELS, 0.04, before, LEVELS, 0.04, None, None, VOLS, None, None, None)
    row = records(udfs.CDS_PNL_EXPLAIN(*cells, lower))[0]
    flat = records(udfs.CDS_PNL_EXPLAIN(*cells, VOLS))[0]
    assert row["Vol"] - flat["Vol"] == pytest.approx(2 * marks()[0]["Vega"], rel=0.01)
    assert row["New trades"] == row["Closed trades"] == 0
    assert abs(row["Remainder"]) < 0.01 * row["Vol"]


def test_a_report_keeps_its_runs_for_the_next_day(tmp_path):
    (tmp_path / "note.txt").write_text("Out of the office until Monday.\n")
    shutil.copy(RUNS[0], tmp_path / "run.txt")
    files = {"trades": TRADES, "quotes": LEVELS, "rates": EXAMPLES / "rates-2026-11-17.csv"}
    files["rates"] = files["rates"].read_text()
    first, flags = tmp_path / "first.xlsx", ["--vols", tmp_path / "run.txt"]
    assert run_marks(tmp_path, *flags, "--vols", tmp_path / "note.txt", **files, out=first) == 0
    (flag,) = records(sheet(first, "Exceptions"))
    assert (flag["Item"], flag["Detail"][:16]) == ("vols", "left out: file 2")
    (tmp_path / "run.txt").write_text(as_csv(VOLS))
    day, values = date(2026, 11, 18), [row["Value"] for row in records(sheet(first, "Marks"))]
    assert run_marks(tmp_path, *flags, "--previous", first, **files, day=day, out="next.xlsx") == 0
    explained = records(sheet(tmp_path / "next.xlsx", "P&L explain"))
    assert [row["Previous value"] for row in explained] == values
    again = [
        each for name in ("trades", "quotes", "rates", "vols") for each in (f"--{name}", first)
    ]
    assert command("marks", "--date", DAY, *again, "--out", tmp_path / "again.xlsx") == 0
    assert sheet(tmp_path / "again.xlsx", "Options") == sheet(first, "Options")


def test_the_example_book_is_marked_from_the_example_runs():
    files = {name: EXAMPLES / f"{name}-{DAY}.csv" for name in ("quotes", "rates")}
    files |= {"trades": EXAMPLES / "option-trades.csv", "vols": RUNS}
    report = xlcds.end_of_day(xlcds.read_day(DAY, files))
    assert (report.options["Vol source"], report.exceptions) == (["surface"] * 6, [])
    assert report.options["Vol"][0] == pytest.approx((0.386 + 0.391) / 2, abs=0.004)

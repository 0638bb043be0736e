from datetime import date

import numpy as np
import pytest

import xlcds
from tests.support import column, reference
from tests.trades.market import BOOK_QUOTES, QUOTES, TODAY, market
from xlcds import InputError, udfs

TRADES = [
    {"id": "A", "side": "buy", "notional": 10e6, "coupon": 100, "maturity": date(2028, 3, 20)},
    {"id": "B", "side": "sell", "notional": 4e6, "coupon": 500, "maturity": date(2032, 9, 20)},
]
FIVE = [["Tenor", "CS01"], ["5Y", 4000]]


def hedge(buckets, hedges=tuple(QUOTES), **changes):
    return xlcds.hedge(buckets=buckets, hedges=hedges, **({"coupon": 0.01} | market() | changes))


def marks(trades=TRADES):
    rows = [{"name": "ACME", **trade} for trade in trades]
    return xlcds.book_marks(valuation=TODAY, trades=rows, quotes=BOOK_QUOTES, discount=0.04)


def sizes(found):
    return np.where(np.array(found["Side"]) == "sell", -1, 1) * found["Notional"]


def revalued(found, moves_bp):
    """The change in the trades, and in the trades with their hedges, on a curve built again."""
    moved = market(dict(zip(QUOTES, np.add(list(QUOTES.values()), moves_bp), strict=True)))

    def change(maturity, coupon):
        after, before = (
            xlcds.upfront(maturity=maturity, coupon=coupon, **each) for each in (moved, market())
        )
        return after - before

    bare = 10e6 * change(TRADES[0]["maturity"], 0.01) - 4e6 * change(TRADES[1]["maturity"], 0.05)
    return bare, bare + sizes(found) @ change(found["Maturity"], 0.01)


def test_a_hedged_book_is_flat_when_revalued_in_full():
    found = hedge(marks())
    for bump in np.eye(len(QUOTES)):
        assert revalued(found, bump)[1] == pytest.approx(0, abs=1e-4)
    for moves in (np.full(8, 25), np.full(8, -25), np.linspace(-10, 25, 8)):
        bare, hedged = revalued(found, moves)
        assert abs(hedged) < 0.01 * abs(bare)  # convexity is not hedged


def test_too_few_hedges_leave_what_they_say_and_no_others_leave_less():
    found = hedge(marks(), ["3Y", "10Y"])
    left = [revalued(found, bump)[1] for bump in np.eye(len(QUOTES))]
    assert found["CS01 left"] == pytest.approx(left, abs=1e-4)
    assert np.abs(left).max() > 1000
    for tenor in ("3Y", "10Y"):  # least squares leaves nothing along any hedge
        unit = xlcds.ticket(maturity=tenor, coupon=0.01, notional=1e4, **market()).bucketed_cs01
        assert np.dot(left, unit) == pytest.approx(0, abs=1e-3)


def test_a_flat_total_hedges_a_parallel_move_and_is_the_best_that_does():
    found = hedge(marks(), ["3Y", "5Y", "10Y"], flat_total=True)
    assert revalued(hedge(marks(), ["3Y", "5Y", "10Y"]), np.ones(8))[1] > 1000
    assert revalued(found, np.ones(8))[1] == pytest.approx(0, abs=2)  # the pillars' cross terms
    tickets = (xlcds.ticket(maturity=t, coupon=0.01, notional=1, **market()) for t in QUOTES)
    shapes = np.array([np.divide(t.bucketed_cs01, sum(t.bucketed_cs01)) for t in tickets])
    for swap in (shapes[3] - shapes[5], shapes[5] - shapes[7]):  # these keep the total
        assert found["CS01 left"] @ swap == pytest.approx(0, abs=1e-6)


def test_opengammas_fully_hedged_case():
    data = reference("desk/og_hedge_ratios.json")
    case, curve = data["cases"][0], data["curve"]
    day, rates = case["valuation"], list(zip(curve["tenors"], curve["rates"], strict=True))
    discount = udfs.CDS_DISCOUNT_CURVE(day, curve["index"], rates)
    quotes = list(zip(case["pillars"], case["par_spreads_bp"], strict=True))
    rest = udfs.CDS_CURVE(day, quotes, discount, 0.4), discount, 0.4
    buckets = udfs.CDS_CS01(day, case["maturity"], 100, 1, "sell", *rest)
    found = udfs.CDS_HEDGE(day, buckets, case["hedges"], 100, *rest)
    ours = sizes({name: np.array(column(found, name)) for name in ("Side", "Notional")})
    assert ours == pytest.approx(case["ratios"], abs=1e-4)


def test_a_trade_is_its_own_hedge_between_pillars_with_its_cash_and_jump():
    trade = xlcds.ticket(maturity="8Y", coupon=0.05, notional=7e6, side="sell", **market())
    found = hedge(trade, ["8Y", "2Y"], coupon=[0.05, 0.01])
    at = found["Tenor"].index("8Y")
    assert found["Tenor"][at - 1 : at + 2] == ["7Y", "8Y", "10Y"]
    assert sizes(found) == pytest.approx(7e6 * np.eye(9)[at], abs=1)
    assert found["Cash amount"][at] == pytest.approx(-trade.cash_amount)
    assert found["Jump to default"][at] == pytest.approx(-trade.jump_to_default)
    assert found.warning == ""


def test_at_a_quoted_spread_the_ratio_is_that_of_the_cs01s():
    buckets = udfs.CDS_CS01(TODAY, "3Y", 100, 1e7, "buy", 100, 0.04, 0.4)
    found = udfs.CDS_HEDGE(TODAY, buckets, "5Y", 100, 100, 0.04, 0.4)
    short, long = (udfs.CDS_RPV01(TODAY, tenor, 100, 0.04, 0.4) for tenor in ("3Y", "5Y"))
    assert column(found, "Notional") == pytest.approx([0, 1e7 * short / long], rel=1e-3)


def test_stacked_buckets_rows_totals_and_a_file_give_the_same_hedges(tmp_path):
    book, credit = marks(), market()["credit"]
    terms = ([trade[key] for trade in TRADES] for key in ("maturity", "coupon", "notional", "side"))
    stacked = udfs.CDS_CS01(TODAY, *terms, credit, 0.04, 0.4)
    book.to_frame().to_csv(tmp_path / "marks.csv", index=False, sep=";", decimal=",")
    totals = udfs.CDS_TOTALS(book.table())
    for form in (stacked, book.table(), totals, book.totals(), tmp_path / "marks.csv"):
        found = hedge(form)
        assert sizes(found) == pytest.approx(sizes(hedge(book)), abs=1)
        assert found.warning == "2 trades were netted as one credit: the table has no names"
    assert udfs.CDS_HEDGE(TODAY, totals, "5Y", 100, credit, 0.04, 0.4)[-1][:2] == [
        "Warning", found.warning,
    ]  # fmt: skip
    assert found.warning in repr(found)


def test_trades_beside_their_marks_bring_their_names():
    blotter = [["name", *TRADES[0]], *(["ACME", *trade.values()] for trade in TRADES)]
    found = hedge([left + right for left, right in zip(blotter, marks().table(), strict=True)])
    assert (sizes(found), found.warning) == (pytest.approx(sizes(hedge(marks()))), "")


@pytest.mark.parametrize(
    "table",
    [
        [["Risk by tenor", None], ["Bucket", "CR01 (USD k)"], ["60M", "4"], ["Total", 4]],
        [["maturity", "cs01"], ["20/06/2029", "4,000.00"], ["3Y", None]],
        [["Ticker", "5Y CS01", "CS01 30Y"], ["acme", 5000, 0], ["ACME", "(1000)", "-"]],
        [["Name", "CS01 2029-06-20"], ["ACME", 4000], ["Total", 4000]],
    ],
)
def test_buckets_as_a_desk_keeps_them(table):
    assert sizes(hedge(table)) == pytest.approx(sizes(hedge(FIVE)))


MIXED = [
    ["Name", "Tier", "Currency", "CS01 5Y"],
    ["ACME", "senior", "USD", 4000], ["ACME", "senior", "EUR", 1], ["ACME", "sub", "USD", 2],
    ["CDX.NA.IG.42", None, "USD", 1000], ["IG42", None, "USD", 3000],
    ["IG42", None, "All in USD", 4000],
]  # fmt: skip


@pytest.mark.parametrize(
    "choice", [{"name": "ACME SNRFOR", "currency": "usd"}, {"name": "CDX IG S42"}]
)
def test_one_credit_is_chosen_from_many(choice):
    assert sizes(hedge(MIXED, **choice)) == pytest.approx(sizes(hedge(FIVE)))


@pytest.mark.parametrize(
    ("table", "changes", "message"),
    [
        (MIXED, {}, "holds ACME SNRFOR, ACME SUBLT2, IG42, which are not one credit"),
        (MIXED, {"name": "ACME"}, "holds ACME SNRFOR, ACME SUBLT2, which"),
        (MIXED, {"name": "ACME SNRFOR"}, "holds EUR, USD, which are never netted"),
        (MIXED, {"name": "BOLT"}, "has no row for 'BOLT'"),
        (MIXED, {"name": "IG42", "currency": "EUR"}, "no such row in EUR"),
        (FIVE, {"name": "ACME"}, "has no column of names"),
        (
            MIXED[:2],
            {"discount": xlcds.discount_curve(valuation=TODAY, index="ESTR", quotes={"5Y": 0.03})},
            "discount: is in EUR, and the buckets are in USD",
        ),
        ([["Tenor", "CS01"], ["6Y", 9]], {}, "6Y has a CS01 of 9.00 and is not among"),
        ([["Pillar", "Maturity", "CS01"], ["5Y", date(2028, 12, 20), 9]], {}, "2028-12-20 has a"),
        ([["Tenor", "CS01"], ["5Y", 9], ["3Y", "#N/A"]], {}, "row 3: cs01: the cell holds #N/A"),
        ([["Status", "CS01 5Y"], ["cancelled", 9]], {}, "row 2: has figures, but its status"),
        ([["CS01 3Y", "CS01 5Y"], ["n/a", 9]], {}, "row 2: CS01 3Y: 'n/a' is no figure"),
        (BOOK_QUOTES, {}, "has no CS01 by pillar"),
        (FIVE, {"hedges": ["5Y", "2029-06-20"]}, "5Y and 2029-06-20 are the same maturity"),
        (FIVE, {"hedges": ["1Y", "8Y", "9Y", "10Y"]}, "hedges: 8Y, 9Y and 10Y cannot be told"),
        (FIVE, {"hedges": ["1Y", "5Y", "2029-06-21"]}, "hedges: 5Y and 2029-06-21 cannot be"),
        (FIVE, {"hedges": [*QUOTES, "6Y"]}, "hedges: 9 are too many"),
        (FIVE, {"coupon": [0.01, 0.05]}, "are 8, with 2 coupons"),
    ],
)
def test_bad_input_is_named(table, changes, message):
    with pytest.raises(InputError, match=message):
        hedge(table, **changes)


def test_hedges_that_are_only_just_distinct_are_warned_of():
    far = [["Tenor", "CS01"], ["7Y", 4000]]
    assert "mostly offset each other" in hedge(far, ["5Y", "2029-06-25"]).warning
    assert hedge(far, ["5Y", "6Y"]).warning == ""


def test_what_is_missing_from_a_book_is_warned_of():
    book = marks([TRADES[0], {**TRADES[1], "name": "BOLT"}])
    for form in (book, book.totals()):
        assert hedge(form).warning == "no figures, so no hedge, for 1 of the rows or trades"
    cut = book.to_frame().drop(columns="CS01 4Y")[:1]
    assert "a column may be missing" in hedge(cut).warning


@pytest.mark.parametrize(("three_years", "is_warned"), [(400, False), (500, True)])
def test_hedges_that_leave_a_parallel_move_open_say_so(three_years, is_warned):
    buckets = [*FIVE, ["3Y", three_years]]  # 9% and 11% of the whole
    assert ("flat_total" in hedge(buckets, "5Y").warning) == is_warned
    assert not hedge(buckets, "5Y", flat_total=True).warning


def test_a_name_that_is_nearly_the_chosen_one_is_named():
    names = ("Acme Motor Co", "ACME MOTOR COMPANY", "Acme Motr Co", "Bolt")
    rows = [["Name", "Tenor", "CS01"], *([name, "5Y", 1000] for name in names)]
    found = hedge(rows, name="Acme Motor Co")
    assert found["CS01"].sum() == 1000
    assert found.warning == "not hedged, though named alike: ACME MOTOR COMPANY, Acme Motr Co"
    assert not hedge(rows, name="Bolt").warning


def test_a_row_with_no_name_is_never_dropped_quietly():
    rows = [["Name", "Tenor", "CS01"], ["ACME", "3Y", 100], [None, "5Y", 20], ["BOLT", "5Y", 3]]
    assert hedge(rows, name="ACME")["CS01"].sum() == 120
    with pytest.raises(InputError, match="row 3: name: is blank"):
        hedge([["Id", "Name", "CS01 5Y"], ["T1", "ACME", 100], ["T2", None, 20]], name="ACME")
    assert "row 3 has no label" in hedge([["Name", "CS01 5Y"], ["ACME", 100], [None, 20]]).warning


@pytest.mark.parametrize(("bought", "sold"), [(100, 200), (-100, 200), (-100, -200), (100, -200)])
def test_cs01_whose_sign_is_not_its_sides(bought, sold):
    rows = [["Buy/Sell", "Tenor", "CS01"], ["Buy", "3Y", bought], ["Sell", "5Y", sold]]
    assert ("check the signs" in hedge(rows).warning) == (not sold < 0 < bought)


@pytest.mark.parametrize(("header", "row"), [(FIVE[0], FIVE[1]), (["CS01 5Y"], [4000])])
def test_the_day_of_the_figures_is_no_pillar_and_two_days_are_not_added(header, row):
    rows = [["Date", *header], [TODAY, *row]]
    assert hedge(rows)["CS01"].sum() == 4000
    with pytest.raises(InputError, match="2 days"):
        hedge([*rows, [date(2024, 5, 14), *row]])

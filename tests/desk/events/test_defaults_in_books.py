"""Marks, risks and the P&L explain across a default, against the functions for one trade."""

from datetime import date, timedelta
from itertools import pairwise

import pytest

from tests.desk.books import as_csv, changed, records, run_marks, sheet
from tests.support import column
from xlcds import InputError, end_of_day, explain_book, mark_book, read_day, udfs, write_report

EVENT, AUCTION, SETTLES = date(2026, 11, 18), date(2026, 12, 10), date(2026, 12, 15)
EVE, DAY, END, RATE = EVENT - timedelta(1), timedelta(1), date(2031, 12, 20), 0.04
EXPIRY, DEALT = date(2027, 2, 17), date(2026, 10, 1)
EVENTS = [
    ["name", "index", "weight", "event date", "auction date", "settlement date", "final price"],
    ["FALLOW", "HY47", 0.01, EVENT, AUCTION, SETTLES, 26],
]
AFTER_A_COUPON = changed(EVENTS, 1, **{"settlement date": date(2026, 12, 23)})
HEADER = ["id", "name", "side", "notional", "coupon", "maturity", "trade date"]
NAME = [HEADER, ["N", "FALLOW", "buy", 7.2e6, 500, END, DEALT]]  # premium is 1,000 a day
INDEX = [HEADER, ["I", "HY47", "buy", 72e6, 500, END, DEALT]]
OPTION = changed(INDEX, 1, side="buy payer", notional=100e6, expiry=EXPIRY, strike=106, vol=0.45)


def quotes(index="HY47 V2", spread=330, recovery=0.3):
    own = [["FALLOW", recovery, 4000]] if recovery else []
    return [["name", "recovery", "5Y"], [index, 0.3, spread], *own]


def mark(day, trades, quoted=None, events=EVENTS):
    table = udfs.CDS_BOOK(day, trades, quoted or quotes(), RATE, "detail=true", None, events)
    return records(table)[0]


def explained(earlier, day, trades, before=None, now=None, events=EVENTS, held=None):
    before, now = before or quotes(), now or before or quotes()
    table = udfs.CDS_PNL_EXPLAIN(
        day, trades, now, RATE, earlier, before, RATE, held, None, None, events
    )
    return records(table)[-1]


def ticket(day, notional, spread=330):
    return dict(udfs.CDS_TICKET(day, END, 500, notional, "buy", spread, RATE, 0.3))


def payer(day, notional=100e6, spread=330, more=""):
    ref = ticket(day, 1, spread)["Price"]
    options = f"quote=price; {more}"
    return notional * udfs.CDS_INDEX_OPTION(
        day, EXPIRY, END, 500, 106, "payer", ref, RATE, 0.3, 0.45, options
    )


@pytest.mark.parametrize(
    ("day", "principal", "recovery01"),
    [(EVENT, 5_040_000, -72_000), (AUCTION - DAY, 5_040_000, -72_000), (AUCTION, 5_328_000, 0)],
)
def test_a_name_is_at_expected_recovery_and_then_a_receivable(day, principal, recovery01):
    row = mark(day, NAME)
    assert (row["Status"], row["Doubts"]) == ("ok", "")
    figures = [row[label] for label in ("Principal", "Accrued", "Value", "Recovery01")]
    assert figures == pytest.approx([principal, -59_000, principal - 59_000, recovery01])
    assert row["CS01"] == row["IR01"] == row["Jump to default"] == 0


def test_before_the_event_and_after_settlement():
    assert mark(EVE, NAME) == mark(EVE, NAME, events=None)
    assert mark(SETTLES - DAY, NAME)["Value"] == pytest.approx(5_269_000)
    assert mark(SETTLES, NAME)["Status"] == "settled on 2026-12-15"


@pytest.mark.parametrize(
    ("quoted", "events", "recovery", "doubt"),
    [
        (quotes(recovery=None), changed(EVENTS, 1, **{"expected recovery": 12.5}), 0.125, ""),
        (quotes(), changed(EVENTS, 1, **{"expected recovery": 12.5}), 0.125, ""),
        (changed(quotes(), 2, **{"5Y": None}), EVENTS, 0.3, ""),
        (changed(quotes(), 2, defaulted="yes"), EVENTS, 0.3, ""),
        (quotes(recovery=None), EVENTS, 0.4, "the standard recovery of 40%"),
        (
            [["name", "coupon", "price", "tenor"], ["FALLOW", 500, 41.1, "5Y"]],
            EVENTS,
            0.4,
            "not at",
        ),
        ([["name", "coupon", "price", "tenor"], ["FALLOW", 500, 40.9, "5Y"]], EVENTS, 0.4, ""),
    ],
)
def test_where_the_expected_recovery_comes_from(quoted, events, recovery, doubt):
    row = mark(EVENT, NAME, quoted, events)
    assert row["Principal"] == pytest.approx(7.2e6 * (1 - recovery))
    assert doubt in row["Doubts"] and bool(doubt) == bool(row["Doubts"])


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        ({"final price": None}, "has no final price; 30.0% was used"),
        ({"settlement date": None}, "FALLOW has no settlement date"),
        ({"event type": "Restructuring"}, "restructuring of FALLOW was taken as triggered"),
    ],
)
def test_what_an_event_lacks_is_a_doubt(cells, doubt):
    assert doubt in mark(AUCTION, NAME, events=changed(EVENTS, 1, **cells))["Doubts"]


def test_each_tier_has_its_own_auction():
    events = changed([*EVENTS, [*EVENTS[1]]], 1, tier="senior")
    events = changed(events, 2, tier="sub", index=None, weight=None, **{"final price": 4})
    values = [mark(AUCTION, changed(NAME, 1, tier=t), events=events) for t in (None, "SUBLT2")]
    assert [row["Principal"] for row in values] == pytest.approx([5_328_000, 6_912_000])
    assert "gives no tier" in mark(AUCTION, changed(NAME, 1, tier="sub"))["Doubts"]


@pytest.mark.parametrize(("trades", "share"), [(NAME, 1), (changed(INDEX, 1, name="HY37"), 0.1)])
def test_a_trade_that_matures_around_the_event(trades, share):
    last = date(2026, 12, 20)
    trades = changed(trades, 1, maturity=last)

    def on_new_year(determined):
        days = determined, date(2027, 1, 12), date(2027, 1, 15)
        events = [[*EVENTS[0], "recovery"], ["FALLOW", "HY37", 0.01, *days, 26, 0.3]]
        return mark(date(2027, 1, 4), trades, events=events)

    assert on_new_year(last + DAY)["Status"] == "matured on 2026-12-20"
    assert on_new_year(last)["Value"] == pytest.approx(share * 5_040_000)
    assert on_new_year(last - 3 * DAY)["Accrued"] == pytest.approx(share * 3_000)


def test_a_trade_dealt_after_the_auction_has_no_claim():
    day = AUCTION + DAY
    covered, on_the_day, after = (
        mark(day, changed(INDEX, 1, **{"trade date": AUCTION + lag * DAY})) for lag in (-1, 0, 1)
    )
    assert (
        after["Value"] == on_the_day["Value"] == pytest.approx(ticket(day, 71.28e6)["Cash amount"])
    )
    assert covered["Value"] - after["Value"] == pytest.approx(526_900)
    assert (covered["Doubts"], after["Doubts"]) == ("", "")
    assert "on the day of the auction" in on_the_day["Doubts"]
    undated = mark(day, changed(INDEX, 1, **{"trade date": None}))
    assert undated["Value"] == covered["Value"] and "taken as dealt before" in undated["Doubts"]
    name = changed(NAME, 1, **{"trade date": day})
    assert mark(day, name)["Value"] == mark(day, name, events=None)["Value"]
    assert "has no claim" in mark(day, name)["Doubts"]


@pytest.mark.parametrize(
    ("day", "quoted", "alive", "claim", "doubt"),
    [
        (EVENT, "HY47 V1", 1, 0, ""),
        (EVENT, "HY47", 1, 0, "was taken as V1"),
        (EVENT, "HY47 V2", 0.99, 498_100, ""),
        (AUCTION, "HY47 V2", 0.99, 526_900, ""),
        (AUCTION, "HY47", 0.99, 526_900, "was taken as V2"),
        (SETTLES - DAY, "HY47", 0.99, 526_900, "V2, which leaves out FALLOW"),
        (SETTLES, "HY47", 0.99, 0, ""),
    ],
)
def test_an_index_by_the_version_quoted(day, quoted, alive, claim, doubt):
    row, live = (
        mark(day, changed(INDEX, 1, name="HY47 V1"), quotes(quoted)),
        ticket(day, alive * 72e6),
    )
    assert row["Value"] == pytest.approx(live["Cash amount"] + claim)
    assert row["CS01"] == pytest.approx(live["CS01"])
    assert doubt in row["Doubts"] and bool(doubt) == bool(row["Doubts"])


def test_the_old_version_quoted_after_the_auction_is_not_counted_twice():
    old = quotes("HY47 V1")
    row = mark(AUCTION, INDEX, old)
    assert (row["Value"], row["Doubts"]) == (
        pytest.approx(ticket(AUCTION, 72e6)["Cash amount"]),
        "",
    )
    assert "V2 now trades" in mark(AUCTION + DAY, INDEX, old)["Doubts"]
    assert "too tight to hold FALLOW" in mark(AUCTION, INDEX, quotes("HY47 V1", 12))["Status"]
    by_factor = changed(quotes("HY47"), 1, factor=0.99)
    assert mark(EVENT, INDEX, by_factor)["Value"] == mark(EVENT, INDEX)["Value"]


def test_a_factor_or_a_version_that_disagrees_is_named():
    right = mark(SETTLES, changed(INDEX, 1, factor=0.9905))
    stale = mark(SETTLES, changed(INDEX, 1, factor=1))
    assert right["Value"] == pytest.approx(stale["Value"]) == mark(SETTLES, INDEX)["Value"]
    assert (right["Doubts"], stale["Doubts"]) == (
        "",
        "its factor is 1, and the events' 0.99 was used",
    )
    for trades, quoted, status in [
        (changed(INDEX, 1, factor=0.9894), None, "factor: 0.9894 is not one that the events give"),
        (changed(INDEX, 1, name="HY47 V3"), None, "name: version 3 is not one"),
        (INDEX, quotes("HY47 V3"), "events: the quotes' version 3 is not one"),
        (changed(INDEX, 1, **{"current notional": 71.28e6}), None, "factor: is blank, and"),
        (changed(OPTION, 1, **{"trade date": None}), None, "trade date: is blank"),
        (changed(NAME, 1, maturity="1M", **{"trade date": None}), None, "maturity: 1M is no"),
    ]:
        assert mark(SETTLES, trades, quoted)["Status"].startswith(status)


def test_an_option_carries_the_losses_since_its_trade_date():
    assert mark(SETTLES, OPTION)["Value"] == pytest.approx(
        payer(SETTLES, more="factor=0.99; loss=0.0074")
    )
    later = changed(OPTION, 1, **{"trade date": AUCTION + DAY})
    assert mark(SETTLES, later)["Value"] == pytest.approx(payer(SETTLES, 99e6))
    assert mark(EVENT, OPTION, quotes("HY47 V1"))["Value"] == pytest.approx(payer(EVENT))
    pending = [payer(EVENT, more=f"factor=0.99; loss={loss}") for loss in (0.007, 0.0069, 0.0071)]
    at_once = changed(EVENTS, 1, **{"auction date": EVENT, "final price": 30})
    row, priced = mark(EVENT, OPTION), mark(EVENT, OPTION, events=at_once)
    assert row["Value"] == pytest.approx(pending[0])
    moved = row["Recovery01"] - priced["Recovery01"]
    assert moved == pytest.approx((pending[1] - pending[2]) / 2, rel=1e-3)


def test_a_three_month_payer_with_and_without_its_loss():
    settled = changed(EVENTS, 1, **dict.fromkeys(EVENTS[0][3:6], date(2026, 11, 2)))
    trades = changed(OPTION, 1, factor=0.99)
    values = [mark(EVE, trades, events=events)["Value"] for events in (settled, None)]
    # The two figures come with no date or rates, and a day moves each by about 10,000.
    assert values == pytest.approx([1.76e6, 1.34e6], abs=15_000)


def test_an_option_on_a_factor_with_no_events_is_in_doubt():
    for trades, quoted in [(changed(OPTION, 1, factor=0.99), quotes("HY47")), (OPTION, quotes())]:
        assert "losses since it was dealt" in mark(SETTLES, trades, quoted, None)["Doubts"]
        assert mark(SETTLES, trades, quoted)["Doubts"] == ""
    assert mark(SETTLES, changed(OPTION, 1, factor=1), quotes("HY47"), None)["Doubts"] == ""


def test_an_option_on_the_name_knocks_out():
    option = changed(OPTION, 1, name="FALLOW", strike=4000, coupon=None)
    assert mark(EVENT, option)["Status"] == "knocked out on 2026-11-18"
    row = explained(EVE, EVENT, option)
    assert row["Change"] == pytest.approx(-mark(EVE, option)["Value"])
    assert row["Credit event"] == pytest.approx(row["Change"], rel=0.02)
    assert row["Closed trades"] == row["Event cash paid"] == 0


@pytest.mark.parametrize("events", [EVENTS, AFTER_A_COUPON], ids=["accrued", "rebate"])
@pytest.mark.parametrize("version", [1, 2])
def test_value_and_cash_have_no_jump(version, events):
    """Day by day they move as they would with no event. The smallest loss is over 500,000."""
    quoted = quotes(f"HY47 V{version}", recovery=0.26)
    settles, coupon_eve = events[1][5], date(2026, 12, 20)
    trades = [OPTION[0], *([*each[1], None, None, None] for each in (NAME, INDEX))]
    trades.append(["O", *OPTION[1][1:]])
    cash = dict(udfs.CDS_EVENT_CASH(EVENT, settles, 26, END, 500, 7.2e6, "buy"))["Cash amount"]
    alive, losses = (72e6, "") if version == 1 else (71.28e6, "factor=0.99; loss=0.0074")
    gaps = []
    for day in (EVE + count * DAY for count in range(version - 1, 38)):
        table = udfs.CDS_BOOK(day, trades, quoted, RATE, "risks=none", None, events)
        name, index, option = (value or 0.0 for value in column(table, "Value"))
        coupon = 0.05 * 91 / 360 * (day >= coupon_eve)
        received = cash * (day >= settles) - 7.2e6 * coupon * (settles > coupon_eve)
        if day >= EVENT:
            assert name + received == pytest.approx(5_269_000)
        assert option == pytest.approx(payer(day, more=losses))
        untouched = ticket(day, alive)["Cash amount"] - alive * coupon
        gaps.append(index + received / 10 - 71.28e6 * coupon - untouched)
    # After its auction the old version's quote still accrues on the name, at 100 a day.
    assert max(abs(later - earlier) for earlier, later in pairwise(gaps)) < (101, 1e-4)[version - 1]


def test_a_default_that_was_priced_in_is_no_jump():
    quoted = [["name", "recovery", "coupon", "price", "tenor"], ["FALLOW", 0.26, 500, 26.5, "5Y"]]
    step = mark(EVENT, NAME, quoted)["Value"] - mark(EVE, NAME, quoted)["Value"]
    assert step == pytest.approx(0.005 * 7.2e6 - 1000)


@pytest.mark.parametrize(
    ("earlier", "day", "events", "parts"),
    [
        (EVENT, AUCTION, EVENTS, {"Credit event": 288_000}),
        (AUCTION, SETTLES, EVENTS, {"Event cash paid": -5_269_000}),
        (AUCTION, date(2026, 12, 22), EVENTS, {"Event cash paid": -5_269_000}),
        (AUCTION, date(2026, 12, 22), AFTER_A_COUPON, {"Coupons paid": 91_000}),
        (
            EVENT,
            date(2026, 12, 23),
            AFTER_A_COUPON,
            {"Credit event": 288_000, "Coupons paid": 91_000, "Event cash paid": -5_360_000},
        ),
        (SETTLES, SETTLES + DAY, EVENTS, {}),
    ],
)
def test_the_explain_of_a_defaulted_name(earlier, day, events, parts):
    row = explained(earlier, day, NAME, events=events)
    labels = [*list(row)[5:], "Change"]
    found = {k: row[k] for k in labels if isinstance(row[k], float) and abs(row[k]) > 1e-6}
    assert found == pytest.approx(parts | {"Change": sum(parts.values())} if parts else {})


def test_the_day_of_the_default_is_its_jump_to_default():
    row = explained(EVE, EVENT, NAME)
    assert row["Credit event"] == pytest.approx(mark(EVE, NAME)["Jump to default"], abs=1000)
    assert row["Spread"] == row["New trades"] == row["Closed trades"] == 0
    assert row["Remainder"] == pytest.approx(0, abs=1e-6)


def test_a_trade_that_leaves_the_blotter_as_it_settles_is_cash():
    row = explained(AUCTION, SETTLES, INDEX, held=NAME)
    assert (row["Id"], row["Closed trades"]) == ("N", 0)
    assert row["Event cash paid"] == pytest.approx(-5_269_000)


def test_a_change_of_version_is_no_spread_move_and_no_new_trade():
    eve = AUCTION - DAY
    old = ticket(eve, 1)["Principal"]
    left = (old - 0.01 * (0.7 + 0.05 * 21 / 360)) / 0.99
    new = udfs.CDS_QUOTED_SPREAD(eve, END, 500, left, RATE, 0.3)
    trades, held = changed(INDEX, 1, factor=0.99), changed(INDEX, 1, factor=1)
    row = explained(eve, AUCTION, trades, quotes("HY47 V1"), quotes("HY47 V2", new), held=held)
    carry_saved = (72e6 * 330 - 71.28e6 * new) * 1e-4 / 360
    assert row["Credit event"] == pytest.approx(720_000 * 0.04 + carry_saved, abs=100)
    assert row["Spread"] == pytest.approx(0, abs=100)
    assert row["New trades"] == row["Closed trades"] == 0


def test_an_index_pays_its_coupon_on_what_is_unsettled():
    for events, notional in ((EVENTS, 71.28e6), (AFTER_A_COUPON, 72e6)):
        row = explained(EVE, date(2026, 12, 23), INDEX, events=events)
        assert row["Coupons paid"] == pytest.approx(notional * 0.05 * 91 / 360)


def test_the_explain_gains_its_columns_only_with_events():
    plain, more = (list(explained(EVE, EVENT, NAME, events=each)) for each in (None, EVENTS))
    assert more == [*plain, "Credit event", "Event cash paid"]


@pytest.mark.parametrize(("day", "change"), [(EVENT, 720_000), (AUCTION, 0)])
def test_only_its_expected_recovery_moves_a_defaulted_name(day, change):
    shocks = [
        ["scenario", "name", "spread", "recovery", "default"],
        ["Wider, and default", None, 100, None, True],
        ["Recovery", "FALLOW", None, -0.1, None],
    ]
    table = udfs.CDS_SCENARIOS(
        day, [*NAME, INDEX[1]], quotes(), RATE, shocks, "by=trade", None, EVENTS
    )
    wider, _, name, index = column(table, "Change")
    assert [wider, name, index] == pytest.approx([0, change, change / 10])


def test_an_event_for_an_unknown_name_is_named():
    slip = changed(EVENTS, 1, name="FALOW", index=None, weight=None)
    with pytest.raises(
        InputError, match="'FALOW' in row 2 is in neither the trades nor the quotes"
    ):
        mark(EVENT, NAME, events=slip)
    assert "'FALOW' in row 2" in mark(SETTLES, NAME, events=slip)["Doubts"]
    for name, is_near in (("FALOW", True), ("Fallow Holdings", True), ("HOLLOW", False)):
        doubts = mark(EVENT, NAME, events=changed(EVENTS, 1, name=name))["Doubts"]
        assert (f"'{name}' in row 2" in doubts) is is_near
    with pytest.raises(InputError, match="'Basket 9' in row 2 is in neither"):
        mark(EVENT, NAME, events=changed(EVENTS, 1, index="Basket 9"))
    assert mark(SETTLES, INDEX, quotes(recovery=None))["Doubts"] == ""
    wrong_series = changed(EVENTS, 1, index="HY46")
    doubts = mark(EVENT, INDEX, quotes("HY47", recovery=None), wrong_series)["Doubts"]
    assert "'FALLOW' in row 2 is in neither" in doubts
    other_family = changed(EVENTS, 1, index="XO46")
    assert not mark(EVENT, INDEX, quotes("HY47", recovery=None), other_family)["Doubts"]


def test_a_report_lists_an_unknown_name_and_marks_the_rest(tmp_path):
    (tmp_path / "events").write_text(as_csv(changed(EVENTS, 1, index=None, weight=None)))
    assert run_marks(tmp_path, "--events", tmp_path / "events", day=EVENT, out="marks.xlsx") == 0
    details = column(sheet(tmp_path / "marks.xlsx", "Exceptions"), "Detail")
    assert details == ["'FALLOW' in row 2 is in neither the trades nor the quotes"]


def test_a_default_that_yesterdays_table_lacked():
    table = udfs.CDS_PNL_EXPLAIN(
        AUCTION, NAME, quotes(), RATE, EVENT, quotes(), RATE, None, None, None, EVENTS, None, None,
        None, EVENTS[:1],
    )  # fmt: skip
    (row,) = records(table)
    assert row["Previous value"] == mark(EVENT, NAME, events=None)["Value"]
    assert row["Credit event"] + row["Carry and roll-down"] == pytest.approx(row["Change"])


def test_an_index_that_matures_with_a_claim_keeps_only_that():
    last, trades = date(2026, 12, 20), changed(INDEX, 1, name="HY37", maturity=None)
    events = changed(AFTER_A_COUPON, 1, index="HY37")
    row = explained(SETTLES, last + DAY, trades, quotes("HY37 V2"), events=events)
    assert row["Value"] == pytest.approx(532_800 + 32 * 100)  # 19 November to 20 December
    assert row["Coupons paid"] == pytest.approx(91 * 100)
    assert row["Closed trades"] == pytest.approx(526_900 - row["Previous value"])
    assert (row["Credit event"], row["Remainder"]) == pytest.approx((0, 0), abs=1e-6)


def test_two_defaults_whose_auctions_are_in_the_other_order():
    events = [*EVENTS, ["GORSE", "HY47", 0.01, date(2026, 11, 2), None, None, None]]
    quoted = [*quotes("HY47 V3"), ["GORSE", 0.5, None]]
    gorse = 720_000 * 0.5 - 43 * 100
    live = ticket(AUCTION, 70.56e6)["Cash amount"]
    assert mark(AUCTION, INDEX, quoted, events)["Value"] == pytest.approx(live + 526_900 + gorse)
    assert mark(AUCTION, INDEX, events=events)["Value"] == mark(AUCTION, INDEX)["Value"]


def test_an_options_loss_is_per_unit_of_what_was_alive_when_it_was_dealt():
    events = [*EVENTS, ["GORSE", "HY47", 0.01, *[date(2026, 9, 29)] * 3, 50]]
    expected = payer(SETTLES, 99e6, more=f"factor={0.98 / 0.99}; loss={0.0074 / 0.99}")
    assert mark(SETTLES, OPTION, quotes("HY47 V3"), events)["Value"] == pytest.approx(expected)


def test_of_two_versions_quoted_the_days_is_used():
    both = [*quotes("HY47 V1", 345), quotes()[1]]
    assert mark(EVENT, INDEX, both)["Value"] == pytest.approx(
        ticket(EVENT, 72e6, 345)["Cash amount"]
    )
    assert mark(AUCTION, INDEX, both)["Value"] == mark(AUCTION, INDEX)["Value"]


def test_carry_is_as_it_would_have_been_with_no_event():
    rows = [explained(EVE, date(2026, 12, 23), INDEX, events=each) for each in (EVENTS, None)]
    assert rows[0]["Carry and roll-down"] == pytest.approx(rows[1]["Carry and roll-down"])


@pytest.mark.parametrize("trades", [INDEX, OPTION], ids=["swap", "option"])
def test_a_new_version_date_says_what_a_plain_quote_is_of(trades):
    for start in (EVENT, AUCTION + DAY):
        events = changed(EVENTS, 1, **{"new version date": start})
        for day in (EVENT, AUCTION, AUCTION + DAY, SETTLES):
            named = mark(day, trades, quotes("HY47 V2" if day >= start else "HY47 V1"))
            row = mark(day, trades, quotes("HY47"), events)
            assert (row["Value"], row["Doubts"]) == (named["Value"], "")


def test_new_versions_need_not_come_in_the_order_of_the_auctions():
    events = [*EVENTS, ["GORSE", "HY47", 0.01, date(2026, 11, 2), None, None, None]]
    events = changed(events, 2, **{"new version date": EVE, "expected recovery": 0.5})
    gorse = 720_000 * 0.5 - 43 * 100
    value = mark(EVENT, INDEX, quotes("HY47"), events)["Value"]
    assert value == pytest.approx(ticket(EVENT, 71.28e6)["Cash amount"] + gorse)


@pytest.mark.parametrize(
    ("index", "likely", "unlikely"), [("HY47", 8, 8.1), ("HY47", 0.05, 0.04), ("EM46", 20, 21)]
)
def test_an_unlikely_weight_is_a_doubt(index, likely, unlikely):
    for percent in (likely, unlikely):
        events = changed(EVENTS, 1, index=index, weight=f"{percent}%")
        row = mark(AUCTION, changed(INDEX, 1, name=index), quotes(f"{index} V2"), events)
        assert (f"{percent}% is an unlikely weight" in row["Doubts"]) is (percent == unlikely)


def test_a_trade_on_a_version_that_does_not_trade_yet():
    trades = changed(INDEX, 1, name="HY47 V2")
    assert "V2 does not trade yet" in mark(AUCTION - DAY, trades)["Doubts"]
    assert not mark(AUCTION, trades)["Doubts"]


BOOK = [*NAME, INDEX[1], ["G", "GORSE", *NAME[1][2:]], ["J", "IG47", "buy", 1e7, 100, END, DEALT]]
BOOK_QUOTES = [*quotes(), ["GORSE", 0.4, 200], ["IG47", 0.4, 55]]


@pytest.mark.parametrize(
    ("events", "unmarked"),
    [
        (changed(EVENTS, 1, **{"auction date": EVE}), "NI"),
        (changed(EVENTS, 1, index=None, weight=None, **{"final price": 126}), "N"),
        (changed(EVENTS, 1, index="CDX HY"), "NIJ"),
        (changed(EVENTS, 1, index=None), "NIJ"),
        ([*EVENTS, ["FALLOW", "IG47", 0.008, EVENT, AUCTION, SETTLES, 27]], "NIJ"),
        ([*EVENTS, ["GORSE", "HY30", None, *EVENTS[1][3:]]], "G"),
    ],
)
def test_a_row_at_fault_costs_only_its_own_marks(events, unmarked):
    found, right = (
        records(udfs.CDS_BOOK(AUCTION, BOOK, BOOK_QUOTES, RATE, None, None, each))
        for each in (events, EVENTS)
    )
    assert "".join(r["Id"] for r in found if r["Status"].startswith("events: row")) == unmarked
    assert all(
        row == was
        for row, was in zip(found, right, strict=True)
        if row["Id"] in "GJ" and row["Id"] not in unmarked
    )


def test_a_row_at_fault_that_costs_no_mark_is_still_named():
    row = mark(AUCTION, INDEX, events=[*EVENTS, ["HEATH", "HY30", None, *EVENTS[1][3:]]])
    assert row["Value"] == mark(AUCTION, INDEX)["Value"]
    assert "row 3 ('HEATH'), weight: is missing" in row["Doubts"]
    with pytest.raises(InputError, match="name: is blank"):
        mark(AUCTION, INDEX, events=changed(EVENTS, 1, name=None))


def reported(folder, day, trades, quoted, events=EVENTS, previous=None):
    rates = [["currency", "tenor", "rate"], ["USD", "10Y", RATE]]
    files = {}
    for name, rows in {
        "trades": trades,
        "quotes": quoted,
        "rates": rates,
        "events": events,
    }.items():
        if rows:
            files[name] = folder / f"{name}.csv"
            files[name].write_text(as_csv(rows))
    return end_of_day(read_day(day, files), previous)


def test_a_report_sets_the_events_and_the_index_beside_the_previous_ones(tmp_path):
    previous = tmp_path / "eve.xlsx"
    write_report(reported(tmp_path, AUCTION - DAY, INDEX, quotes("HY47")), previous)

    def listed(quoted, events=EVENTS):
        found = reported(tmp_path, AUCTION, INDEX, quoted, events, previous).exceptions
        return " ".join(detail for *_, detail in found)

    # A loss of 0.7% is about 18 bp, so half of it is at 321.
    assert "counted twice" in listed(quotes("HY47", 322))
    assert "counted twice" not in listed(quotes("HY47", 320)) + listed(quotes("HY47 V2"))
    dropped = "trades on HY47 had the default of FALLOW"
    assert dropped in listed(quotes("HY47"), None) and dropped in listed(quotes("HY47"), EVENTS[:1])
    assert dropped not in listed(quotes("HY47"))


def test_a_settled_trade_is_unmarked_only_once_it_is_stale(tmp_path):
    days = (SETTLES, SETTLES + DAY)
    assert [reported(tmp_path, day, NAME, quotes()).not_marked for day in days] == [0, 1]


def test_the_frames_take_events_and_exchange_rates():
    more = {"events": EVENTS, "fx": [["currency", "rate"], ["USD", 0.8]], "base": "gbp"}
    tables = changed(NAME, 1, currency="USD"), quotes(), RATE
    marks = mark_book(AUCTION, *tables, **more)
    assert [marks["Value"][0], marks["FX rate"][0]] == pytest.approx([5_269_000, 0.8])
    pnl = explain_book((EVENT, *tables), (AUCTION, *tables), **more)
    assert [pnl["Credit event"][0], pnl["FX rate"][0]] == pytest.approx([288_000, 0.8])

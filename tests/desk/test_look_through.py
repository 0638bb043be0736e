"""A book's risk by name, against the same book with its indices written out as single names."""

import csv
from datetime import date

import pytest

import xlcds
from tests.support import column
from xlcds import InputError, udfs

DAY, END, RATE = date(2024, 5, 15), date(2029, 6, 20), 0.04
QUOTES = [
    ["name", "tier", "recovery", "3Y", "5Y"],
    ["ACME", "senior", 0.4, 55, 80],
    ["ACME", "sub", 0.2, 155, 180],
    ["BOLT", None, 0.25, 520, 610],
    ["CRUX", None, 0.35, 120, 150],
    ["IG42", None, 0.4, None, 190],
]
HEADER = ["id", "name", "tier", "side", "notional", "coupon", "maturity", "factor"]
SOLD = ["T1", "CDX.NA.IG.42", None, "sell", 10e6, 100, END, None]
HEDGE = ["T2", "bolt", None, "buy", 3e6, 500, "3Y", None]
MEMBERS = [
    ["index", "name", "weight"],
    ["IG42", "ACME", 0.5],
    ["IG42", "BOLT", 0.2],
    ["IG42", "CRUX", 0.3],
]
RISKS = ("CS01", "Jump to default")


def by_name(trades, members=MEMBERS, quotes=QUOTES, events=None, day=DAY):
    header, *rows = udfs.CDS_LOOK_THROUGH(day, trades, quotes, RATE, members, None, None, events)
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def alone(name, notional, trade=None, day=DAY):
    """The risks of a single name, sold unless it is that trade."""
    trade = trade or ["T", name, "senior", "sell", notional, 100, END, None]
    marks = udfs.CDS_BOOK(day, [HEADER, trade], QUOTES, RATE)
    return [column(marks, risk)[0] for risk in RISKS]


def risks_of(row, source=""):
    return pytest.approx([row[risk + source] for risk in RISKS])


def test_an_index_is_netted_against_single_names():
    risks = by_name([HEADER, SOLD, HEDGE])
    assert list(risks) == ["ACME SNRFOR", "CRUX", "BOLT"]
    assert alone("ACME", 5e6) == risks_of(risks["ACME SNRFOR"])
    sold, bought = alone("BOLT", 2e6), alone("BOLT", 0, HEDGE)
    assert sold == risks_of(risks["BOLT"], ", indices")
    assert bought == risks_of(risks["BOLT"], ", single names")
    assert [a + b for a, b in zip(sold, bought, strict=True)] == risks_of(risks["BOLT"])
    assert (risks["BOLT"]["Swap notional"], risks["BOLT"]["Currency"]) == (1e6, "USD")


@pytest.mark.parametrize(
    "members",
    [
        [
            ["Ticker", "Index Name", "Series", "Wgt"],
            *([n, "CDX IG", 42, 100 * w] for _, n, w in MEMBERS[1:]),
        ],
        [
            MEMBERS[0],
            MEMBERS[1],
            *([None, n, f"{w:.0%}"] for _, n, w in MEMBERS[2:]),
            ["Total", None, 1],
        ],
        [
            *([f"{i}V2", n, w] if w != "weight" else [i, n, w] for i, n, w in MEMBERS),
            ["IG42V1", "ACME", 1],
        ],
        [["CDX IG 42 annex"], *(row[1:] for row in MEMBERS)],
        [MEMBERS[0][1:], ["HY42"], ["BOLT", 1], ["IG42"], *(row[1:] for row in MEMBERS[1:])],
        [MEMBERS[0], *(["IG41, IG42", *row[1:]] for row in MEMBERS[1:]), [None, "DUNE", None]],
    ],
)
def test_a_desks_list_gives_what_a_clean_one_does(members):
    assert alone("CRUX", 3e6) == risks_of(by_name([HEADER, SOLD], members)["CRUX"])


def test_a_defaulted_name_is_left_out_and_the_others_keep_their_share():
    members = [
        [*row, flag] for row, flag in zip(MEMBERS, ["defaulted", "N", "Y", "N"], strict=True)
    ]
    risks = by_name([HEADER, [*SOLD[:-1], 0.8]], members)
    assert list(risks) == ["ACME SNRFOR", "CRUX"]
    assert alone("CRUX", 3e6) == risks_of(risks["CRUX"])


@pytest.mark.parametrize("day", [date(2024, 5, 15), date(2024, 5, 30), date(2024, 6, 10)])
@pytest.mark.parametrize("members", [MEMBERS, [*MEMBERS[:2], MEMBERS[3]]])
def test_a_credit_event_takes_its_name_out_at_every_stage(day, members):
    events = [
        ["name", "index", "weight", "event date", "auction date", "settlement date", "final price"],
        ["BOLT", "IG42", "20%", "2024-05-10", "2024-05-29", "2024-06-05", 30],
    ]
    risks = by_name([HEADER, SOLD, HEDGE], members, events=events, day=day)
    assert list(risks) == ["ACME SNRFOR", "CRUX"]
    assert alone("CRUX", 3e6, day=day) == risks_of(risks["CRUX"])


def test_a_default_that_the_events_do_not_put_in_the_index_is_named():
    events = [["name", "event date"], ["BOLT", "2024-05-10"]]
    assert "it has defaulted" in by_name([HEADER, SOLD], events=events)["BOLT"]["Status"]


def options_of(*legs):
    rows = (
        [f"O{at}", "IG42", None, side, 50e6, 100, END, None, kind, "2024-08-21", 200, 0.5]
        for at, (side, kind) in enumerate(legs)
    )
    return [[*HEADER, "option", "expiry", "strike", "vol"], *rows]


def test_an_option_has_the_cs01_of_its_delta():
    trades = options_of(("buy", "payer"))
    option, index = column(udfs.CDS_BOOK(DAY, [*trades, SOLD], QUOTES, RATE), "CS01")
    crux = by_name(trades)["CRUX"]
    assert crux["CS01, index options"] == pytest.approx(alone("CRUX", 3e6)[0] * option / index)
    assert (crux["CS01, indices"], crux["Swap notional"]) == (0, 0)


def test_an_options_jump_is_a_revaluation():
    def jump(*legs):
        return by_name(options_of(*legs))["CRUX"]["Jump to default, index options"]

    forward = jump(("buy", "payer"), ("sell", "receiver"))
    assert forward == pytest.approx(-alone("CRUX", 15e6)[1], rel=0.012)  # three months' interest
    # So large a loss leaves a receiver worthless, where its delta would lose many times that.
    (value,) = column(udfs.CDS_BOOK(DAY, options_of(("buy", "receiver")), QUOTES, RATE), "Value")
    assert jump(("buy", "receiver")) == pytest.approx(-value)


@pytest.mark.parametrize(
    ("members", "name", "status", "notional"),
    [
        ([MEMBERS[0], ["HY42", "ACME", 1]], SOLD[1], "no constituents", -10e6),
        (MEMBERS[:3], SOLD[1], "the weights of its 2 names add up to 70%", -10e6),
        ([*MEMBERS, ["IG42", "Acme", 0.1]], SOLD[1], "row 5, 'Acme' is in row 2 too", -10e6),
        ([*MEMBERS, ["IG42", "DUNE", None]], SOLD[1], "the weight of 'DUNE' is blank", -10e6),
        ([*MEMBERS[:3], ["IG42", "DUNE", 0.3]], "DUNE", "IG.42: no curve for DUNE", -3e6),
    ],
)
def test_what_cannot_be_looked_through_is_named(members, name, status, notional):
    *_, row = by_name([HEADER, SOLD, HEDGE], members).values()
    assert status in row["Status"]
    assert (row["Name"], row["Swap notional"], row["CS01"]) == (name, notional, "")


def test_a_trade_with_no_mark_is_named_and_one_that_is_over_is_not():
    over, unquoted = ["T3", "DUNE", *HEDGE[2:6], "2024-03-20", None], ["T4", "ECHO", *HEDGE[2:]]
    risks = by_name([HEADER, SOLD, over, unquoted])
    assert "DUNE" not in risks
    assert risks["ECHO"]["Status"] == "trade T4 is not marked: no curve for ECHO"


def with_column(table, header, cells):
    return [[*row, cell] for row, cell in zip(table, [header, *cells], strict=True)]


def test_a_names_doubts_reach_its_row_and_the_report(tmp_path):
    quotes = with_column(QUOTES, "date", [DAY, DAY, DAY, date(2024, 5, 1), DAY])
    members = with_column(MEMBERS, "Active", "YNY")
    doubts = [row["Doubts"] for row in by_name([HEADER, SOLD], members, quotes).values()]
    assert doubts == ["", "quotes dated 2024-05-01", "'N' under 'Active' was not used"]
    rates = [["currency", "tenor", "rate"], ["USD", "5Y", RATE]]
    tables = {"trades": [HEADER, SOLD], "quotes": quotes, "rates": rates, "constituents": members}
    files = {name: tmp_path / f"{name}.csv" for name in tables}
    for name, rows in tables.items():
        with files[name].open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    report = xlcds.end_of_day(xlcds.read_day(DAY, files))
    assert ["Doubt", "constituents", "", "CRUX: quotes dated 2024-05-01"] in report.exceptions


@pytest.mark.parametrize(("factor", "doubt"), [(0.8, ""), (0.9, "of 0.9"), (None, "factor of 1")])
def test_a_factor_is_checked_against_the_live_names(factor, doubt):
    members = with_column(MEMBERS, "defaulted", "NYN")
    said = by_name([HEADER, [*SOLD[:-1], factor]], members)["CRUX"]["Doubts"]
    assert said.endswith(doubt)
    assert bool(said) is bool(doubt)


def test_a_factor_accounts_for_a_name_that_the_list_has_lost():
    risks = by_name([HEADER, [*SOLD[:-1], 0.8]], [*MEMBERS[:2], MEMBERS[3]])
    assert alone("CRUX", 3e6) == risks_of(risks["CRUX"])


def test_a_name_that_is_listed_by_its_ticker_too_is_named():
    quotes = with_column(QUOTES, "ticker", ["A", "A", "B", "C", "IG42"])
    (row,) = by_name([HEADER, SOLD], [*MEMBERS[:3], ["IG42", "B", 0.3]], quotes).values()
    assert row["Status"] == "bad constituents: 'BOLT' and 'B' are one name; keep one"


def test_a_scenario_does_not_default_a_constituent_without_its_index():
    def change(trades, name):
        table = [["scenario", "name", "default"], ["Default", name, True]]
        result = udfs.CDS_SCENARIOS(DAY, trades, QUOTES, RATE, table, None, None, None, MEMBERS)
        return column(result, "Change")

    with pytest.raises(InputError, match="the default of 'BOLT' would not reach IG42"):
        change([HEADER, SOLD, HEDGE], "bolt")
    with pytest.raises(InputError, match="shifts: the default of 'CRUX' would not reach"):
        xlcds.scenario_risk(
            valuation=DAY, trades=[HEADER, SOLD], quotes=QUOTES, discount=RATE,
            constituents=MEMBERS, shifts=[{"scenario": "A", "name": "CRUX", "default": True}],
        )  # fmt: skip
    assert change([HEADER, HEDGE], "bolt") == pytest.approx(alone("BOLT", 0, HEDGE)[1:])
    assert sum(change([HEADER, SOLD, HEDGE], "IG42")) == pytest.approx(alone("", 0, SOLD)[1])


def test_a_list_with_no_index_is_refused():
    with pytest.raises(InputError, match="constituents: has no column for index"):
        by_name([HEADER, SOLD], [row[1:] for row in MEMBERS])

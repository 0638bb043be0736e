"""The table of credit events as people keep it, and the versions that it gives."""

from datetime import date, timedelta

import pytest

from tests.desk.books import changed, records
from tests.support import column, reference
from xlcds import InputError, udfs

HEADER = ["name", "index", "weight", "event date", "auction date", "settlement date", "final price"]
EVENTS = [
    HEADER,
    ["FALLOW", "HY47", 0.01, date(2026, 11, 18), date(2026, 12, 15), date(2026, 12, 18), 26],
    ["GORSE", "HY47", 0.01, date(2026, 10, 5), date(2026, 10, 28), date(2026, 11, 2), 61.5],
]
LATER = date(2027, 1, 15)


def versions(events=EVENTS, day=LATER, options=None):
    return udfs.CDS_INDEX_VERSIONS(day, events, options)


def test_versions_follow_the_auctions_held():
    assert versions()[1:] == [
        ["HY47", 1, "", "", "", 1, 0],
        ["HY47", 2, date(2026, 10, 28), "GORSE", 61.5, 0.99, 0.00385],
        ["HY47", 3, date(2026, 12, 15), "FALLOW", 26, 0.98, 0.01125],
    ]
    counts = [len(versions(day=date(2026, 12, day))) - 1 for day in (14, 15)]
    assert counts == [2, 3]
    assert versions(options="index=CDX.NA.IG.47")[1:] == [["IG47", 1, "", "", "", 1, 0]]


@pytest.mark.parametrize(
    ("dealt", "factor", "loss"),
    [("2026-10-27", 0.98, 0.01125), ("2026-10-28", 0.98 / 0.99, 0.0074 / 0.99)],
)
def test_an_option_has_the_losses_after_its_trade_date(dealt, factor, loss):
    assert versions(options=f"trade_date={dealt}")[-1][-2:] == pytest.approx([factor, loss])


def test_published_factors_and_losses():
    data = reference("desk/index_credit_events.json")
    auctions = {event["name"]: event for event in data["events"]}
    rows = [HEADER]
    for index in data["indices"]:
        for event in map(auctions.get, index["defaults"]):
            held = date.fromisoformat(event["auction"])
            days = event.get("event_determination"), held, held + timedelta(7)
            rows.append([event["name"], index["index"], 0.01, *days, event["final_price"]])
    for index in data["indices"]:
        last = records(versions(rows, date(2014, 2, 13), f"index={index['index']}"))[-1]
        assert (last["Factor"], last["Loss"]) == (index["factor"], index["loss"])
        assert last["Version"] == 1 + len(index["defaults"])
        if index["defaults"]:
            assert last["From"].isoformat() == auctions[last["Without"]]["auction"]


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["Credit events, 2026", *[None] * 6],
            ["Final Price (%)", "Reference Entity", "EDD", "Auction", "Settles", "Index", "Wt (%)"],
            ["26", "FALLOW", "18/11/2026", "15/12/2026", "18/12/2026", "CDX.NA.HY.47", 1],
            [None] * 7,
            ["61.5", "GORSE", "05/10/2026", "28/10/2026", "02/11/2026", "CDX HY S47 V1 5Y", 1],
        ],
        [
            [*HEADER, "series"],
            ["FALLOW", "CDX HY", "1%", "18-Nov-26", "15 Dec 2026", "TBD", 0.26, 47],
            ["GORSE", "CDX HY", "1,0%", "Oct 5, 2026", "2026-10-28", "n/a", 0.615, 47],
        ],
        [
            *changed(changed(EVENTS, 1, weight=1, index="HY47 3Y"), 2, weight=1),
            [None, "HY47 5Y", 1, *[None] * 4],
            [None, "HY47 7Y", 1, *[None] * 4],
            ["HEATH", None, None, date(2027, 1, 5), None, None, None],
            ["IVY", "single name", "100%", date(2027, 1, 5), "tba", "-", "pending"],
        ],
    ],
    ids=["a desk's headers", "other units", "merged cells and single names"],
)
def test_other_forms_read_alike(rows):
    assert versions(rows) == versions()


@pytest.mark.parametrize(
    "cells",
    [
        {"index": "HY45, HY46; HY47"},
        {"index": "HY45-47"},
        {"index": "HY45 to HY47"},
        {"index": "CDX HY 45/46/47"},
        {"index": "CDX.NA.HY S45, S46 and S47"},
        {"index": "CDX HY", "series": "45 - 46, 47"},
        {"index": None, "series": "HY45-47"},
    ],
    ids=str,
)
def test_a_cell_may_list_several_indices(cells):
    found = versions(changed(EVENTS, 1, **cells))
    assert column(found, "Index") == ["HY45"] * 2 + ["HY46"] * 2 + ["HY47"] * 3
    assert column(found, "Factor") == [1, 0.99, 1, 0.99, 1, 0.99, 0.98]


@pytest.mark.parametrize("index", ["HY47-5Y", "HY47-10Y", "HY47 V1"])
def test_a_tenor_or_a_version_is_no_range_of_series(index):
    assert versions(changed(EVENTS, 1, index=index)) == versions()


def test_another_indexs_fault_does_not_refuse_this_one():
    rows = [*EVENTS, ["HEATH", "HY30", None, *EVENTS[1][3:]]]
    assert versions(rows, options="index=HY47") == versions()


def test_a_light_name_in_percent_is_not_taken_for_most_of_the_index():
    rows = changed(EVENTS[:2], 1, index="IG47", weight=0.8)
    assert column(versions(rows), "Factor") == [1, 0.992]


def test_a_price_under_a_point():
    assert column(versions(changed(EVENTS, 1, **{"final price": 0.375})), "Loss")[-1] == 0.0138125
    alone = changed(EVENTS[:2], 1, **{"final price": 0.375})
    with pytest.raises(InputError, match=r"final price: 0\.375 could be a fraction"):
        versions(alone)
    stated = versions(alone, options="map=events.final price units=points")
    assert column(stated, "Loss")[-1] == 0.0099625


def test_a_header_alone_is_no_events():
    assert versions([HEADER, [None] * 7], options="index=HY47")[1:] == [versions()[1]]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"auction date": date(2026, 11, 17)}, "auction date: 2026-11-17 is before the event date"),
        ({"settlement date": date(2026, 12, 14)}, "settlement date: .* before the auction date"),
        ({"auction date": None}, "auction date: is blank beside a final price"),
        ({"event date": None, "settlement date": None}, "event date: is blank"),
        ({"event date": "soon"}, "event date: 'soon'"),
        ({"final price": None}, "final price: is blank, and it settled on 2026-12-18"),
        ({"final price": 126}, "final price: 126 is out of range"),
        ({"final price": 0.26}, "final price: 0.26 looks like a fraction"),
        ({"weight": None}, "weight: is missing; give its share of HY47"),
        ({"weight": 1}, "weight: 1 looks like a percentage"),
        ({"index": None}, "index: is blank, and the row has a weight"),
        ({"index": None, "weight": "1%"}, "index: is blank, and the row has a weight"),
        ({"new version date": date(2026, 11, 17)}, "new version date: .* before the event date"),
        ({"index": "CDX HY"}, "index: .* has no series"),
        ({"index": "47"}, "index: '47' has no family"),
        ({"index": "HY48"}, "index: HY48 began on 2027-03-20, after the auction"),
    ],
)
def test_a_fault_names_its_row(cells, message):
    with pytest.raises(InputError, match=rf"events: row 2 \('FALLOW'\), {message}"):
        versions(changed(EVENTS, 1, **cells))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(EVENTS, 1, name="HY47"), "name: is an index"),
        ([*EVENTS, ["FALLOW", None, None, *EVENTS[1][3:6], 27]], "rows 2 and 4 differ on 'FALLOW'"),
        ([*EVENTS, ["FALLOW", "HY47", 0.02, *EVENTS[1][3:]]], "rows 2 and 4 differ"),
        ([HEADER, *([row[0], "Pair", 0.5, *row[3:]] for row in EVENTS[1:])], "Pair add up to 1"),
        ([[*HEADER[:5], "Value day", HEADER[6]], EVENTS[1]], "'Value day' would be ignored"),
        ([[*HEADER[:6], "Outcome"], EVENTS[1]], "'Outcome' would be ignored"),
        ([["name", "index"], ["FALLOW", "HY47"]], "has no column for event date"),
        (changed(EVENTS, 1, **{"final price": None, "settlement date": None}), "no final price"),
    ],
)
def test_a_table_at_fault_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        versions(rows)


@pytest.mark.parametrize(
    ("day", "options", "message"),
    [
        ("years", None, "events: need a valuation date"),
        (LATER, "index=FALLOW", "index: 'FALLOW' is no standard index"),
        (LATER, "trade_date=2027-01-16", "is after the valuation date"),
    ],
)
def test_other_slips(day, options, message):
    with pytest.raises(InputError, match=message):
        versions(day=day, options=options)

"""Legs as traders type them: the same strategy, or a message that names the row."""

from datetime import date

import pandas as pd
import pytest

import xlcds
from xlcds import InputError, LimitError, udfs

TODAY, JAN, MAR = date(2026, 11, 17), date(2027, 1, 20), date(2027, 3, 17)


def table(text):
    return [[cell.strip() or None for cell in line.split("|")] for line in text.split("\n")]


def read(text, index="IG47", ref=55, options="", vol=0.45):
    rows = udfs.CDS_STRATEGY(TODAY, index, table(text), ref, 0.04, vol, options)
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def terms(rows):
    return [[row[name] for name in ("Type", "Expiry", "Strike", "Notional")] for row in rows[:-3]]


FORMS = {
    "signed": "type|notional|expiry|strike\npayer|1e8|2027-01-20|60\nreceiver|-5e7|17-Mar-27|50\n"
    "index|-2e7",
    "two columns": "B/S|Type|Size (mm)|Exp|K\nB|Payer|100|Jan27|60\nS|Rcvr|50|Mar-27|50\nS|CDS|20",
    "one column": "Risk reversal\n\nLeg|Notional|Expiry|Strike (bp)|Notes\n"
    "Buy payer|$100mm|Jan 2027|60|x\nSell receiver|50m|4M|50\nsell protection|20m\nTotal|30m",
    "kinds as sides": "side|qty|expiry|strike\nput|100,000,000|1/20/2027|60bp\n"
    "call|(50,000,000)|3/17/2027|50bp\nindex|(20,000,000)",
    "signs and sides": "side|p/c|notional|maturity|strike|index|ccy|status\n"
    "long|P|100mm|Jan27|60|CDX.NA.IG.47|USD|live\nshort|R|-50mm|Mar27|50|IG47\n"
    "long risk||-20mm|||CDX IG S47 5Y",
    "short words": "direction|option type|notional|expiry|strike\nbought|pay|100mm|Jan27|60\n"
    "sold|rec|50mm|Mar27|50\nrec|index|20mm|Jan27|-",
}  # fmt: skip


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_every_form_is_the_same_strategy(text):
    assert terms(read(text)) == [
        ["payer", JAN, 60, 1e8], ["receiver", MAR, 50, -5e7], ["protection", "", "", -2e7],
    ]  # fmt: skip


def test_a_row_that_is_passed_over_is_named():
    assert "row 7 is a total, not a leg" in read(FORMS["one column"])[-3]["Note"]


def test_a_month_that_excel_took_for_a_day_is_noted():
    days = ("2027-01-01", "2027-01-19", "2027-01-22", "2M")
    rows = read("type|notional|expiry|strike" + "".join(f"\npayer|1|{day}|60" for day in days))
    assert ["third Wednesday" in row["Note"] for row in rows[:4]] == [True, False, True, False]


def test_ratios_labels_and_vols_of_their_own():
    rows = read(
        "leg|type|ratio|expiry|strike|vol\nlow|payer|1|Jan27|55|40\nhigh|payer|-2|Jan27|70|"
    )
    assert [(row["Leg"], row["Notional"], row["Vol"]) for row in rows[:2]] == [
        ("low", 1, 0.4), ("high", -2, 0.45),
    ]  # fmt: skip


@pytest.mark.parametrize(
    "text", ["strike\npayer|1|Jan27|400bp", "strike|strike type\npayer|1|Jan27|400|spread"]
)
def test_a_spread_strike_on_an_index_that_is_quoted_by_price(text):
    (row, *_) = read(f"type|notional|expiry|{text}", "HY47", 107)
    upfront = udfs.CDS_UPFRONT(JAN, date(2031, 12, 20), 500, 400, 0.04, 0.3)
    assert row["Strike"] == pytest.approx(100 * (1 - upfront))


def test_a_header_says_which_kind_a_vol_is():
    (row, *_) = read("type|notional|expiry|strike|price vol\npayer|1|Jan27|106|8%", "HY47", 107)
    option = TODAY, JAN, "5Y", 500, 106, "payer", 107, 0.04, 0.3, row["Price"]
    found = dict(udfs.CDS_INDEX_IMPLIED_VOL(*option, "quote=price; detail=true"))
    assert found["Price vol"] == pytest.approx(0.08)


@pytest.mark.parametrize(("index", "ref"), [("IG47", 55), ("HY47", 107)])
def test_strikes_at_the_money_and_at_a_delta(index, ref):
    payer, receiver, wing, other, *_ = read(
        "type|notional|expiry|strike\npayer|1|Mar27|ATM\nreceiver|1|Mar27|atm\npayer|1|Mar27|25d\n"
        "receiver|1|Mar27|10 delta",
        index,
        ref,
    )
    assert payer["Price"] == pytest.approx(receiver["Price"])
    assert [wing["Delta"], other["Delta"]] == pytest.approx([0.25, -0.1], abs=1e-8)


HEAD = "side|type|notional|expiry|strike"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}\nbuy|payer|1mm|Jan27|60\n|payer|1mm|Jan27|70", "row 3, side: is blank"),
        (f"{HEAD}\nbuy|payer|-1mm|Jan27|60", "row 2, notional: -1,000,000 is negative"),
        (f"{HEAD}\nlong|index|1mm", "row 2, side: 'long' could be of protection or of risk"),
        (f"{HEAD}\nsell protection|payer|1mm|Jan27|60", "side: is that of a swap"),
        (f"{HEAD}\nreceive|receiver|1mm|Jan27|60", "side: is that of a swap"),
        (f"{HEAD}\nbuy||1mm|Jan27", "row 2, type: give one of"),
        (
            "leg|type|notional|expiry|strike\nShort wing|payer|1|Jan27|60",
            "'Short wing' has no side",
        ),
        (f"{HEAD}\nbuy|strangle|1mm|Jan27|60", "row 2, type: give one of payer"),
        (f"{HEAD}\nbuy|bond|1mm", "row 2, side: 'buy bond'"),
        (f"{HEAD}\nbuy payer|receiver|1mm|Jan27|60", "row 2, type: give one of"),
        (f"{HEAD}\nbuy|payer|1mm||60", "row 2, a payer needs an expiry and a strike"),
        (f"{HEAD}\nbuy|index|1mm|Jan27|60", "an index leg has no strike"),
        (f"{HEAD}\nbuy|index|1mm|3Y", "an index leg has no strike or expiry"),
        (f"{HEAD}\nbuy|payer||Jan27|60", "row 2, notional: is blank"),
        (f"{HEAD}\nbuy|#N/A|1mm|Jan27|60", "row 2, option: the cell holds #N/A"),
        (f"{HEAD}\nbuy|payer|1mm|Oct26|60", "row 2, expiry: 2026-10-21 is before"),
        (f"{HEAD}\nbuy|payer|1mm|03/04/2027|60", "could be day or month first"),
        (f"{HEAD}\nbuy|payer|1mm|Jan27|0.006", "row 2, strike: 0.006 could be"),
        (f"{HEAD}\nbuy|straddle|1mm|Jan27|25d", "a straddle has no one delta"),
        (f"{HEAD}\nbuy|payer|1mm|Jan27|25d receiver", "is the delta of a receiver"),
        (f"{HEAD}\nbuy|payer|100mm|Jan27|60\nsell|payer|50|Jan27|70", "notional: 50 "),
        (f"{HEAD}|ratio\nbuy|payer|1mm|Jan27|60|2", "column 'ratio' would be ignored"),
        (f"{HEAD}|premium\nbuy|payer|1mm|Jan27|60|20", "column 'premium' would be ignored"),
        (f"{HEAD}|index\nbuy|payer|1mm|Jan27|60|IG46", "'IG46' is not the strategy's IG47"),
        (f"{HEAD}|index\nbuy|payer|1mm|Jan27|60|IG47 3Y", "maturity: 2029-12-20 is not"),
        (f"{HEAD}|maturity\nbuy|payer|1mm|Jan27|60|Jun31", "maturity: 2031-06-20 is not"),
        (f"{HEAD}|coupon\nbuy|payer|1mm|Jan27|60|500", "coupon: 500 is not"),
        (f"{HEAD}\nbuy|payer|EUR 1mm|Jan27|60", "currency: 'EUR' is not"),
        (f"{HEAD}|status\nbuy|payer|1mm|Jan27|60|cancelled", "row 2, not live"),
        ("no|type|notional|expiry|strike\nSold\n1|payer|1|Jan27|60", "'Sold' is alone on its row"),
        ("type|expiry|strike\npayer|Jan27|60", "has no column for notional"),
    ],
)
def test_what_is_unclear_is_refused(text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(text)
    assert refusal.value.argument == "legs"


def test_the_remedies_work():
    assert read(f"{HEAD}|premium\nbuy|payer|1|Jan27|60|20", options="map=legs.ignore=premium")
    rows = read(f"{HEAD}\nbuy|payer|1|03/04/2027|60", options="dates=dmy; notional_units=mm")
    assert terms(rows) == [["payer", date(2027, 4, 3), 60, 1e6]]
    rows = read(f"{HEAD}\nlong|index|1", options="map=side: long=sell")
    assert rows[0]["Notional"] == -1
    with pytest.raises(InputError, match="row 2, vol: is blank"):
        read(f"{HEAD}\nbuy|payer|1|Jan27|60", vol=None)
    with pytest.raises(InputError, match="350 is no price; if it is a spread, write 350bp"):
        read(f"{HEAD}\nbuy|payer|1|Jan27|350", "HY47", 107)


def test_the_limit_of_legs():
    assert len(read(HEAD + "\nbuy|index|1" * 200)) == 203
    with pytest.raises(LimitError, match="201 legs"):
        read(HEAD + "\nbuy|index|1" * 201)


def test_from_a_frame_or_a_file(tmp_path):
    header, *rows = table(FORMS["signed"])
    frame = pd.DataFrame([dict(zip(header, row, strict=False)) for row in rows])
    frame.to_csv(tmp_path / "legs.csv", sep=";", index=False)
    for legs in (frame, tmp_path / "legs.csv"):
        value = xlcds.strategy_value(
            valuation=TODAY, index="IG47", legs=legs, ref="55bp", discount=0.04, vol=0.45
        )
        assert value.to_frame()["Premium"].tolist() == pytest.approx(
            [row["Premium"] for row in read(FORMS["signed"])]
        )


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("dealt at", "20c"), ("dealt price", "0.2%"), ("premium paid (bp)", "20"),
        ("entry price (cents)", "20"), ("premium paid", "-200,000.00"), ("dealt premium", "200k"),
        ("trade price (pts)", "0.2"),
    ],
)  # fmt: skip
def test_every_form_of_a_dealt_premium(header, cell):
    leg = read(f"{HEAD}|{header}\nsell|payer|100mm|Jan27|60|{cell}")[0]
    assert leg["P&L"] == pytest.approx(leg["Premium"] + 200_000)


@pytest.mark.parametrize(
    ("leg", "message"),
    [
        ("payer|100mm|Jan27|60|20", "20 could be cents, points or money"),
        ("payer|100mm|Jan27|60|200mm", "more than the notional"),
        ("payer|100mm|Jan27|60|EUR 200k", "in EUR"),
        ("index|100mm|||2%", "an index leg counts from today"),
    ],
)
def test_a_dealt_premium_that_is_unclear(leg, message):
    with pytest.raises(InputError, match=f"row 2, premium paid: .*{message}"):
        read(f"{HEAD}|premium paid\nbuy|{leg}")


def test_a_low_vol_on_an_index_quoted_by_price_must_say_its_kind():
    legs = f"{HEAD}\nbuy|payer|1mm|Jan27|106"
    with pytest.raises(InputError, match="could be a price vol"):
        read(legs, "HY47", 107, vol=0.19)
    assert read(legs, "HY47", 107, vol=0.21) and read(legs, "HY47", 107, "vol_kind=spread", 0.07)

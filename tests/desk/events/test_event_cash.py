"""The payout and premium of a credit event, against published figures and days counted by hand."""

from datetime import date, timedelta

import pytest

import xlcds
from tests.support import reference
from xlcds import InputError, udfs


def cash(event, settlement, price=25, maturity="2031-12-20", side="buy", options=None):
    """On 7.2 million at 500 bp, premium is 1,000 a day."""
    return dict(udfs.CDS_EVENT_CASH(event, settlement, price, maturity, 500, 7.2e6, side, options))


@pytest.mark.parametrize(
    ("event", "settlement", "maturity", "accrued", "rebate"),
    [
        ("2026-11-17", "2026-12-15", "2031-12-20", 58, 0),  # from Monday 21 September
        ("2026-11-17", "2026-12-21", "2031-12-20", 58, 0),  # it settles on the coupon date
        ("2026-11-17", "2026-12-22", "2031-12-20", 0, 33),  # 18 November to 20 December
        ("2026-12-19", "2027-01-20", "2031-12-20", 0, 1),
        ("2026-12-20", "2027-01-20", "2031-12-20", 0, 0),
        ("2026-12-21", "2027-01-20", "2031-12-20", 1, 0),
        ("2026-12-10", "2027-04-01", "2031-12-20", 0, 101),  # two coupons, to 21 March
        ("2026-12-10", "2027-04-01", "2026-12-20", 0, 10),  # the last coupon includes maturity
        ("2026-12-20", "2027-01-20", "2026-12-20", 0, 0),
    ],
)
def test_premium_runs_through_the_event_date(event, settlement, maturity, accrued, rebate):
    found = cash(event, settlement, maturity=maturity)
    assert (found["Accrued days"], found["Rebate days"]) == (accrued, rebate)
    assert (found["Accrued"], found["Rebate"]) == pytest.approx((-1000 * accrued, 1000 * rebate))
    assert found["Cash amount"] == pytest.approx(5_400_000 + 1000 * (rebate - accrued))


def test_a_seller_pays_and_an_index_settles_its_share():
    found = cash("2026-11-17", "2026-12-15", side="sell", options="weight=1%")
    assert found["Defaulted notional"] == pytest.approx(72_000)
    assert found["Cash amount"] == pytest.approx(-54_000 + 580)


def test_holidays_move_the_coupon_date():
    days = [
        cash("2033-07-01", "2033-08-01", maturity="5Y", options=options)["Accrued days"]
        for options in (None, "holidays=USD")
    ]
    assert days == [12, 11]  # 20 June 2033 is the Monday on which Juneteenth is kept


@pytest.mark.parametrize(("price", "payout"), [(0, 7.2e6), ("0.5%", 7.164e6), (100, 0)])
def test_the_ends_of_the_price_range(price, payout):
    assert cash("2026-11-17", "2026-12-15", price)["Payout"] == pytest.approx(payout)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"settlement": "2026-11-16"}, "settlement_date: 2026-11-16 is before the event date"),
        ({"maturity": "2026-11-16"}, "maturity: 2026-11-16 is before the event"),
        ({"price": 0.26}, r"final_price: 0.26 could be a fraction; give the price per 100 \(26\)"),
        ({"price": 100.5}, "final_price: 100.5 is out of range"),
        ({"options": "weight=0"}, "0 leaves nothing"),
        ({"options": "weight=2"}, "looks like a percentage"),
    ],
)
def test_slips_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        cash(**{"event": "2026-11-17", "settlement": "2026-12-15"} | changes)


def test_published_accrued_days_and_payout():
    data = reference("desk/index_credit_events.json")
    (kodak,) = (event for event in data["events"] if "accrued_days" in event)
    settles = date.fromisoformat(kodak["auction"]) + timedelta(7)
    found = cash(kodak["event_determination"], settles, kodak["final_price"], "2016-12-20")
    assert found["Accrued days"] == kodak["accrued_days"]
    toys = data["payout"]
    paid = xlcds.event_cash(
        event_date=toys["auction"], settlement_date=toys["auction"], maturity=toys["maturity"],
        final_price=toys["implied_final_price"], coupon=0.05, notional=toys["notional"],
        weight=0.01,
    )  # fmt: skip
    assert paid.payout == toys["to_buyer"]


def test_a_weight_that_the_table_reads_as_a_percentage_is_refused():
    terms = "2026-11-18", "2026-12-15", 26, "5Y", 500, 1e6, "buy"
    with pytest.raises(InputError, match=r"0\.8 could be a percentage"):
        udfs.CDS_EVENT_CASH(*terms, "weight=0.8")
    sizes = [udfs.CDS_EVENT_CASH(*terms, f"weight={w}")[0][1] for w in ("0.8%", "80%", 0.5, 1)]
    assert sizes == pytest.approx([8e3, 8e5, 5e5, 1e6])

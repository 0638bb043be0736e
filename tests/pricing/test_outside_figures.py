"""ISDA's, Markit's and Bloomberg's figures. The tolerance is a cent per 10 million, or the
source's own rounding."""

import csv
from datetime import date, timedelta

import pytest

from tests.support import column, outside_file, reference
from xlcds import udfs
from xlcds.dates.calendars import Calendar

CENT = 0.01 / 10e6
OVERNIGHT = {
    "USD": "SOFR",
    "EUR": "ESTR",
    "GBP": "SONIA",
    "JPY": "TONA",
    "CHF": "SARON",
    "AUD": "AONIA",
}
LIBOR = {"USD": "USD-LIBOR", "EUR": "EURIBOR", "JPY": "JPY-LIBOR"}


def market(curve, indices=LIBOR):
    quotes = list(zip(curve["tenors"], curve["rates"], strict=True))
    today = curve["trade_date"]
    return today, udfs.CDS_DISCOUNT_CURVE(today, indices[curve["currency"]], quotes)


def tickets(name, indices=LIBOR):
    data = reference(f"standard-cds/{name}.json")
    for case in data["cases"]:
        today, discount = market(data["curves"][case["curve"]], indices)
        trade = (today, case["maturity"], case["coupon_bp"], case["notional"], "buy")

        def ticket(credit, trade=trade, discount=discount, case=case):
            if isinstance(credit, list):
                credit = udfs.CDS_CURVE(trade[0], credit, discount, case["recovery"])
            return dict(udfs.CDS_TICKET(*trade, credit, discount, case["recovery"]))

        yield case, ticket(case["quoted_spread_bp"]), ticket


def test_isda_overnight_rate_grids():
    errors = [
        abs(ticket["Points upfront"] / 100 - case["clean_upfront_fraction"])
        for case, ticket, _ in tickets("isda_rfr_grid", OVERNIGHT)
    ]
    assert len(errors) == 192
    assert max(errors) < CENT


def test_markit():
    *cases, (rounded, ticket, _) = tickets("markit_quantlib")
    for case, each, _ in cases:
        assert each["Principal"] == pytest.approx(case["clean_upfront"], abs=0.01)
    today, discount = market(
        reference("standard-cds/markit_quantlib.json")["curves"][rounded["curve"]]
    )
    value = ticket["Cash amount"] * udfs.CDS_DISCOUNT(
        today, ticket["Cash settlement date"], discount
    )
    assert value == pytest.approx(rounded["dirty_value_at_trade_date"], abs=0.005)


def test_bloomberg_strip():
    for case, ticket, _ in tickets("bloomberg_cdsw_strip"):
        assert ticket["Cash amount"] == pytest.approx(case["cash_settlement"], abs=0.5)
        assert ticket["CS01"] == pytest.approx(case["cs01"], abs=CENT * case["notional"])


def test_vendor_screens():
    labels = {
        "principal": "Principal", "cash_settlement": "Cash amount", "cs01": "CS01", "ir01": "IR01",
        "rec01": "Recovery01", "default_exposure": "Jump to default", "parallel_cs01": "CS01",
    }  # fmt: skip

    def check(expected, ticket):
        for key in expected.keys() & labels.keys():
            allowed = 0.5 if isinstance(expected[key], int) else 0.01
            assert ticket[labels[key]] == pytest.approx(expected[key], abs=allowed), key
        if "accrued" in expected:
            assert -ticket["Accrued"] == pytest.approx(expected["accrued"], abs=0.005)
        if "clean_upfront_fraction" in expected:
            upfront = expected["clean_upfront_fraction"]
            assert ticket["Points upfront"] / 100 == pytest.approx(upfront, abs=CENT)

    for case, ticket, on_curve in tickets("vendor_screens"):
        check(case, ticket)
        for curve in filter(None, (case.get("on_par_curve"), case.get("on_flat_par_curve"))):
            spreads = curve.get("par_spreads_bp") or [curve["par_spread_bp"]] * len(
                curve["pillars"]
            )
            check(curve, on_curve(list(zip(curve["pillars"], spreads, strict=True))))


def test_isda_add_in_bucketed_cs01():
    data = reference("standard-cds/isda_excel_bucketed_cs01.json")
    today, discount = market(data["curve"])
    quotes = list(zip(data["pillars"], data["par_spreads_bp"], strict=True))
    credit = udfs.CDS_CURVE(
        today, quotes, discount, 0.4, f"accrual_start={data['pillar_accrual_start']}"
    )
    for case in data["cases"]:
        trade = (today, case["maturity"], 100, 1e6, "buy", credit, discount, 0.4)
        options = f"accrual_start={data['trade_accrual_start']}"
        buckets = column(udfs.CDS_CS01(*trade, options), "CS01")
        assert buckets == pytest.approx(case["bucketed_cs01"], abs=CENT * 1e6)
        parallel = dict(udfs.CDS_TICKET(*trade, options))["CS01"]
        assert parallel == pytest.approx(case["parallel_cs01"], abs=CENT * 1e6)


def rows_of(name):
    with outside_file(f"reference/standard-cds/{name}").open(newline="") as file:
        return list(csv.DictReader(file))


def test_isda_2009_grids():
    discounts = {}
    for name, curve in reference("standard-cds/isda_grid_2009_curves.json")["curves"].items():
        today, spot = (date.fromisoformat(curve[key]) for key in ("trade_date", "spot_date"))
        days = [date.fromisoformat(day) for day in curve["zero_dates"]]
        # Annual zero rates from spot, rebased to the trade date along the first segment.
        to_spot = (1 + curve["zero_rates"][0]) ** -((spot - today).days / 365)
        factors = [
            to_spot * (1 + z) ** -((d - spot).days / 365)
            for d, z in zip(days, curve["zero_rates"], strict=True)
        ]
        discounts[name] = [["date", "discount factor"], *zip(days, factors, strict=True)]
    rows = rows_of("isda_grid_2009_sample.csv")
    assert len(rows) == 4500
    for row in rows:
        upfront = udfs.CDS_UPFRONT(
            row["trade_date"], row["maturity"], row["coupon_bp"], row["quoted_spread_bp"],
            discounts[row["curve"]], row["recovery"],
        )  # fmt: skip
        cash = upfront - float(row["accrued_per_1e9"]) / 1e9
        assert cash == pytest.approx(float(row["cash_settlement_per_1e9"]) / 1e9, abs=CENT), row


def test_isda_accrued():
    data = reference("standard-cds/isda_accrued.json")
    for case in data["cases"]:
        ticket = udfs.CDS_TICKET(
            case["trade_date"], data["maturity"], 100, 10e6, "sell", 100, 0.02, 0.4
        )
        assert dict(ticket)["Accrued"] == pytest.approx(case["accrued"], abs=0.005)


def test_standard_maturities():
    for row in rows_of("cds_dates.csv"):
        roll = "semiannual" if row["rule"] == "CDS2015" else "quarterly"
        maturity = udfs.CDS_MATURITY(row["trade_date"], f"{row['tenor_months']}M", f"roll={roll}")
        assert maturity.isoformat() == row["maturity"], row


def test_tokyo_holidays_on_roll_dates():
    listed = {
        date.fromisoformat(day) for day in reference("standard-cds/tyo_holidays.json")["dates"]
    }
    # The file is an old forecast, so only the years already past when it was made are facts.
    for year in range(2009, 2020):
        for month in (3, 6, 9, 12):
            day = date(year, month, 20)
            while day.weekday() > 4 or day in listed:
                day += timedelta(1)
            assert Calendar.JPY.following(date(year, month, 20)) == day

"""Slips in a table of vols, and a surface that is given for the wrong options."""

from datetime import date

import pytest

from tests.desk.books import DAY, changed, records
from tests.desk.vols.runs import HEADER, JAN, MATURITY, RATE, SMILE, VOLS, flags, ig_option, surface
from tests.support import column
from xlcds import InputError, udfs

HY = [HEADER, ["HY47", JAN, 104, 0.55, 107.25], ["HY47", JAN, 107, 0.4, 107.25]]


def every_row(table, **cells):
    rows = [row | cells for row in records(table)]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (every_row(VOLS[:6], forward=58.5), ""),
        (every_row(VOLS[:6], forward=59.5), "doubtful forward: it is 59.50"),
        (every_row(VOLS[:4], ref=102.1), "doubtful forward: 106.25 is far from every strike"),
        (every_row(VOLS[:6], expiry=date(2027, 1, 1)), "doubtful expiry"),
        (every_row(VOLS[:6], expiry=date(2026, 12, 26)), "doubtful expiry"),
        (every_row(VOLS[:6], expiry=date(2027, 1, 27)), ""),
        (changed(VOLS[:6], 5, strike=250), ""),
        (changed(VOLS[:6], 5, strike=700), "doubtful strike"),
        (every_row(HY, vol=0.19, kind="price"), ""),
        (every_row(HY, vol=0.21, kind="price"), "doubtful vols"),
    ],
)
def test_a_likely_slip_is_flagged_and_kept(table, words):
    built = surface(table)
    assert [text[: len(words)] for text in flags(built).values()] == [words] * bool(words)
    assert len(list(filter(None, column(built, "Vol")))) == len(table) - 1


@pytest.mark.parametrize("table", [changed(VOLS, 3, ref=540), [*VOLS, ["IG47", JAN, 60, 0.5, 54]]])
def test_a_row_that_contradicts_the_others_does_not_sink_the_surface(table):
    built = surface(table)
    assert list(flags(built)) == [(JAN, 60)]
    assert column(built, "Vol")[:4] == SMILE[:2] + SMILE[3:]
    with pytest.raises(InputError, match="give the same in each"):
        ig_option(JAN, 60, "payer", table)


def test_a_reference_in_thirty_seconds():
    assert surface(every_row(HY, ref="107-08")) == surface(HY)


def test_a_table_of_prices_in_cents_is_asked_for_its_units():
    header = ["name", "expiry", "strike", "side", "bid", "ask", "ref"]
    with pytest.raises(InputError, match="give units"):
        surface([header, ["IG47", JAN, 55, "payer", 19, 21, 54]])


def test_on_a_flat_rate_the_surfaces_own_rates_tell_main_from_ig():
    def main(rate):
        return udfs.CDS_VOL_SURFACE(DAY, every_row(VOLS[:6], name="Main46"), rate)

    ig_option(JAN, 60, "payer", main(RATE - 0.004))
    with pytest.raises(InputError, match=r"is for MAIN46, on rates of 3\.20%, not 3\.80%"):
        ig_option(JAN, 60, "payer", main(RATE - 0.006))
    ig_option(JAN, 60, "payer", main(0.024), options="index=Main46")


def test_a_price_is_not_taken_for_a_spread_on_a_surface_of_prices():
    def price(strike, ref):
        terms = DAY, JAN, MATURITY, 500, strike, "payer", ref, RATE, 0.3
        return udfs.CDS_INDEX_OPTION(*terms, surface(HY))

    assert price(350, 330) > 0
    with pytest.raises(InputError, match=r"ref: 107\.25 is read as a spread.*quote=price"):
        price(106, 107.25)


@pytest.mark.parametrize("heading", ["Price Vol", "Px Vol", "PriceVol"])
def test_a_heading_says_that_vols_are_of_the_price(heading):
    table = [[*HEADER[:3], heading, "ref"], *every_row(HY, vol=0.06)[1:]]
    assert column(surface(table), "Vol kind") == ["price"] * 2

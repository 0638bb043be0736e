"""The best bid and offer across dealers."""

import pytest

from tests.desk.books import DAY, records
from tests.desk.vols.runs import JAN, RATE, VOLS, ig_option, run
from xlcds import InputError, udfs


def best(quotes, options=None):
    rows = records(udfs.CDS_BEST_MARKET(DAY, quotes, RATE, options))
    return {(row["Strike"], row["Side"]): row for row in rows}


@pytest.mark.parametrize("side", ["payer", "receiver"])
@pytest.mark.parametrize(("options", "ref"), [(None, 54), ("restate_at=54.2", 54.2)])
def test_a_quote_moved_by_its_delta_is_near_its_price_at_the_new_reference(side, options, ref):
    row = best(run("A") + run("B", 0.01, ref=54.4), options)[60, side]
    assert (row["Bid dealer"], row["Ask dealer"], row["Ref"], row["Flag"]) == ("B", "A", ref, "")
    assert row["Bid"] == pytest.approx(ig_option(JAN, 60, side, 0.47, ref) - 1e-4, abs=2.5e-6)
    assert row["Ask"] == pytest.approx(ig_option(JAN, 60, side, 0.46, ref) + 1e-4, abs=2.5e-6)
    assert row["Bid vol"] < 0.46 < 0.47 < row["Ask vol"]


@pytest.mark.parametrize(("more", "is_crossed"), [(0.04, False), (0.05, True)])
def test_a_market_crossed_between_dealers(more, is_crossed):
    gap = ig_option(JAN, 55, "payer", 0.43 + more) - ig_option(JAN, 55, "payer", 0.43)
    assert (gap > 2e-4) == is_crossed
    flag = best(run("A") + run("B", more))[55, "payer"]["Flag"]
    assert flag.startswith("crossed: B bids") == is_crossed


def test_references_apart_do_not_cross_a_market():
    rows = best(run("A") + run("B", ref=55.5))
    assert {row["Flag"] for row in rows.values()} == {""}
    assert "too far for a delta" in best(run("A") + run("B", ref=61))["", ""]["Flag"]


def test_a_doubtful_quote_counts_and_is_flagged():
    rows = best(run("A") + run("B", wrong={60: 5}))
    assert rows[60, "payer"]["Flag"].startswith("crossed: B bids 3.0 cents over the offer of A; B:")
    assert rows[55, "payer"]["Bid dealer"] == "A, B"


def test_a_table_of_vols_has_no_market():
    with pytest.raises(InputError, match="no bids or offers"):
        best(VOLS)


def test_a_wrong_reference_moves_no_quote_and_is_shown_where_it_is_best():
    wrong = [line.replace("ref 54", "ref 540") for line in run("B", 0.01)]
    row = best(run("A") + wrong)[60, "receiver"]
    assert row["Bid"] == pytest.approx(ig_option(JAN, 60, "receiver", 0.47) - 1e-4, abs=2e-6)
    assert row["Flag"] == "B: its reference is taken as 54.00"


def test_a_quote_of_another_day_says_so():
    assert best(["Sent: 16 Nov 2026", *run()])[60, "payer"]["Flag"] == "Run 1: sent on 2026-11-16"

"""The figures are those of CDS_SCENARIOS, and of marks on the moved quotes."""

from dataclasses import astuple

import numpy as np
import pytest

import xlcds
from tests.desk.scenarios.made_up import (
    CENT,
    EXAMPLES,
    TODAY,
    history_of,
    rows_in,
    swaps,
    value,
    weekdays,
)
from xlcds import udfs
from xlcds.desk.scenarios import parts, tasks
from xlcds.desk.scenarios.tail import tail_of

EXAMPLE = {
    "valuation": TODAY, "trades": EXAMPLES / "trades.csv",
    "quotes": rows_in("quotes-2026-11-17.csv"), "discount": EXAMPLES / "rates-2026-11-17.csv",
}  # fmt: skip
DEFAULTED = {
    "valuation": TODAY, "trades": EXAMPLES / "default-trades.csv",
    "quotes": rows_in("default-quotes-2026-11-17.csv"), "discount": 0.04,
    "events": EXAMPLES / "default-events.csv",
}  # fmt: skip
ON_SURFACE = EXAMPLE | {
    "trades": EXAMPLES / "option-trades.csv",
    "vols": EXAMPLES / "run-alder.txt",
}
AUCTIONED = DEFAULTED | {
    "valuation": "2026-12-11",
    "quotes": EXAMPLES / "default-quotes-2026-12-11.csv",
}
UNMARKED = swaps(9) | {"quotes": swaps(9)["quotes"][1:]}


@pytest.fixture(autouse=True)
def _small_tasks(monkeypatch):
    monkeypatch.setattr(parts, "NAMES_A_PART", 4)
    monkeypatch.setattr(tasks, "SCENARIOS_A_TASK", 3)


def shifts(name):
    header = ["scenario", "name", "spread", "spread factor", "rate", "recovery", "default"]
    return [
        [*header, "vol factor"],
        ["wider", None, 10, 1.5, None, None, None, 1.2],
        ["wider", name, 40, 2, 25, -0.1, None, None],
        ["rates", None, None, None, -75, None, None, None],
        ["one default", name, None, None, None, -0.15, True, None],
        ["all default", None, 5, None, 10, 0.05, True, None],
        ["negative spreads", None, -70, None, None, None, None, None],
        ["no recovery", name, None, None, None, 0.75, None, None],
        ["none left", None, -9000, None, None, None, None, None],
    ]


@pytest.mark.parametrize(
    ("book", "name"),
    [
        (swaps(14), "N5"),
        (UNMARKED | {"fx": EXAMPLES / "fx.csv", "base": "USD"}, "N4"),
        (EXAMPLE, "ACME"),
        (EXAMPLE | {"base": "USD"}, "IG47"),
        (DEFAULTED, "FALLOW"),
        (DEFAULTED, "CDX HY47"),
        (AUCTIONED, "HY47"),
        (ON_SURFACE, "IG47"),
    ],
)  # fmt: skip
def test_shifts_give_what_each_trade_revalued_gives(book, name):
    expected = xlcds.book_scenarios(**book, scenarios=shifts(name))
    risk = xlcds.scenario_risk(**book, shifts=shifts(name))
    assert list(risk.pnl) == list(expected)
    for label in ("Scenario", "Currency", "Trades", "Left out"):
        assert risk.pnl[label] == expected[label]
    np.testing.assert_allclose(risk.pnl["Change"], expected["Change"], atol=1e-4, rtol=0)
    assert not risk.is_complete
    assert "Left out" in risk.notes["Kind"]


@pytest.mark.parametrize("book", [swaps(9), EXAMPLE, DEFAULTED], ids=["swaps", "options", "events"])
@pytest.mark.parametrize(("moves", "horizon"), [("relative", 1), ("absolute", 3)])
def test_a_history_gives_what_marks_on_the_moved_quotes_give(book, moves, horizon):
    history, days = history_of(book["quotes"], 7), weekdays(7)
    risk = xlcds.scenario_risk(**book, history=history, moves=moves, horizon=horizon)
    quoted, expected = {(row["date"], row["name"]): row for row in history}, []
    for start, end in zip(days, days[horizon:], strict=False):
        quotes = [dict(row) for row in book["quotes"]]
        for row in quotes:
            before, after = quoted[start, row["name"]], quoted[end, row["name"]]
            for tenor in (key for key in row if key[0].isdigit() and row[key]):
                now, old, new = float(row[tenor]), before[tenor], after[tenor]
                row[tenor] = now * new / old if moves == "relative" else now + new - old
        expected += list(value(book, quotes) - value(book))
    assert risk.pnl["Change"] == pytest.approx(expected, abs=CENT)
    assert (risk.pnl["From"][0], risk.pnl["Scenario"][0]) == (days[0], days[horizon])
    assert risk.is_complete


def test_a_wide_part_gives_what_narrow_ones_give(monkeypatch):
    """Many curves at once go through another solver."""
    narrow = xlcds.scenario_risk(**swaps(80, 2), shifts=shifts("N5")).pnl
    monkeypatch.setattr(parts, "NAMES_A_PART", 80)
    wide = xlcds.scenario_risk(**swaps(80, 2), shifts=shifts("N5")).pnl
    assert wide["Left out"] == narrow["Left out"]
    np.testing.assert_allclose(wide["Change"], narrow["Change"], atol=1e-4, rtol=0)


def test_a_default_that_would_miss_an_index_is_refused():
    members = [{"index": "IG47", "name": "ACME", "weight": 1.0}]
    with pytest.raises(xlcds.InputError, match="shifts: the default of 'ACME' would not reach"):
        xlcds.scenario_risk(**EXAMPLE, constituents=members, shifts=shifts("ACME"))


def test_threads_change_no_bit(monkeypatch):
    book, found = swaps(14), []
    for threads in ("1", "5"):
        monkeypatch.setenv("XLCDS_THREADS", threads)
        risk = xlcds.scenario_risk(**book, history=history_of(book["quotes"], 9))
        found.append(risk.pnl.table())
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("count", "confidence", "expected"),
    [
        (250, 0.99, (248, (250 + 249 + 248 / 2) / 2.5, 3)),
        (500, 0.99, (496, 498, 5)),
        (501, 0.99, (496, (5 * 499 + 0.01 * 496) / 5.01, 6)),
        (40, 0.975, (40, 40, 1)),
        (10, 0.99, (10, 10, 1)),
    ],
)
def test_the_tail_of_losses_from_one_up(count, confidence, expected):
    changes = -np.random.default_rng(1).permutation(np.arange(1.0, count + 1))
    assert astuple(tail_of(changes, confidence)) == pytest.approx(expected)


def test_the_var_of_cells():
    cells = [[-float(loss)] for loss in range(1, 101)]
    assert udfs.CDS_VAR([*cells, [None]]) == [
        ["VaR", 100],
        ["Expected shortfall", 100],
        ["Rank", 1],
    ]
    with pytest.raises(xlcds.InputError, match="99 are too few for 99%"):
        udfs.CDS_VAR(cells[1:])
    with pytest.raises(xlcds.InputError, match="several rows and columns"):
        udfs.CDS_VAR([[1, 2], [3, 4]], 0.5)
    with pytest.raises(xlcds.InputError, match="changes"):
        xlcds.value_at_risk(changes=[1, np.nan, 3], confidence=0.5)


def test_the_var_in_the_base_is_that_of_each_days_sum():
    book = swaps(9) | {"fx": EXAMPLES / "fx.csv", "base": "USD"}
    risk = xlcds.scenario_risk(**book, history=history_of(book["quotes"], 21), confidence=0.9)
    euros, dollars, _ = risk.pnl["Change"].reshape(20, 3).T
    total = 1.085 * euros + dollars
    worst, second = np.sort(total)[:2]
    assert risk.var.table()[3] == pytest.approx(
        ["All in USD", 0.9, -second, -(worst + second) / 2, 2, 20, 0]
    )
    assert risk.worst["Scenario"][20] == weekdays(20)[total.argmin()]


@pytest.mark.parametrize(("days", "is_short"), [(10, True), (11, False)])
def test_too_few_days_for_the_confidence_are_noted(days, is_short):
    book = swaps(1)
    risk = xlcds.scenario_risk(**book, history=history_of(book["quotes"], days), confidence=0.9)
    assert ("Short history" in risk.notes["Kind"]) == is_short


def test_the_var_counts_the_scenarios_that_lost_a_trade():
    risk = xlcds.scenario_risk(**swaps(3), shifts=shifts("N1")[:8], confidence=[0.5, 0.99])
    assert risk.var["Confidence"] == [0.5, 0.5]
    lost = np.reshape(risk.pnl["Left out"], (-1, 2)).astype(bool).sum(axis=0)
    assert risk.var["Incomplete"] == lost.tolist() != [0, 0]

"""Totals in one currency."""

from datetime import date

import pytest

import xlcds
from tests.desk.books import DAY, QUOTES, RATES, TRADES, as_csv, changed, records, run_marks, sheet
from xlcds import InputError, udfs

FX = [["currency", "rate"], ["EUR", 1.25], ["JPY", 0.008]]
MONDAY = date(2026, 11, 16)
YEN = changed(TRADES, 2, currency="JPY")


def marks(fx=FX, options="base=USD", trades=YEN):
    return udfs.CDS_BOOK(DAY, trades, QUOTES, 0.03, options, None, None, None, fx)


def in_dollars(rows, label):
    return sum(row[label] * {"USD": 1, "EUR": 1.25, "JPY": 0.008}[row["Currency"]] for row in rows)


def test_the_last_row_is_every_figure_converted():
    plain = udfs.CDS_BOOK(DAY, YEN, QUOTES, 0.03)
    *rows, total = records(udfs.CDS_TOTALS(marks()))
    assert rows == records(udfs.CDS_TOTALS(plain))
    assert (total["Currency"], total["Trades"], total["Left out"]) == ("All in USD", 3, 0)
    for label in plain[0][2:-1]:
        assert total[label] == pytest.approx(in_dollars(records(plain), label))
    assert records(udfs.CDS_TOTALS(plain, "base=usd", FX))[-1] == total
    figures = xlcds.book_marks(
        valuation=DAY, trades=YEN, quotes=QUOTES, discount=0.03, fx=dict(FX[1:]), base="USD"
    )
    assert records(figures.totals().table())[-1] == total


def test_the_explain_and_scenarios_have_a_total():
    more = ("base=USD", None, None, None, FX)
    explained = udfs.CDS_PNL_EXPLAIN(DAY, YEN, QUOTES, 0.03, MONDAY, QUOTES, 0.04, None, *more)
    total = records(udfs.CDS_TOTALS(explained))[-1]
    assert total["Rates"] == pytest.approx(in_dollars(records(explained), "Rates"))
    shocks = [["scenario", "spread"], ["wider", 20]]
    *rows, total = records(udfs.CDS_SCENARIOS(DAY, YEN, QUOTES, 0.03, shocks, *more))
    assert (total["Scenario"], total["Currency"]) == ("wider", "All in USD")
    assert total["Change"] == pytest.approx(in_dollars(rows, "Change"))


FORMS = {
    "Reuters codes": [["RIC", "Last"], ["EUR=", 1.25], ["JPY=", 125]],
    "base first": [["Base Ccy", "Quote Ccy", "Rate"], ["EUR", "USD", 1.25], ["USD", "JPY", 125]],
    "pairs": [["Pair", "Spot"], ["EUR/USD", 1.25], ["USDJPY Curncy", 125]],
    "a cross": [["Ticker", "PX_LAST"], ["EURUSD", 1.25], ["EURJPY", 156.25]],
    "no header": [["EURUSD", 1.25], ["USDJPY", 125]],
    "for a dollar": [["Ccy", "Units per USD"], ["EUR", 0.8], ["JPY", 125]],
    "in the title": [["Rates per 1 USD", None], ["Ccy", "Rate"], ["EUR", 0.8], ["JPY", 125]],
    "in euros": [["currency", "rate"], ["EUR", 1], ["USD", 0.8], ["JPY", 0.0064]],
    "headed in euros": [["currency", "Rate (EUR)"], ["USD", 0.8], ["JPY", 0.0064]],
    "from and to": [["From", "To", "Rate"], ["EUR", "USD", 1.25], ["USD", "JPY", 125]],
    "bids and asks": [["Pair", "Bid", "Ask"], ["EURUSD", 1.24, 1.26], ["USDJPY", 124, 126]],
    "per hundred": [["Currency", "Units", "Rate"], ["eur", 1, "1,25"], ["jpy", 100, "0,8"]],
    "a history": [
        ["Date", "EURUSD", "USDJPY"], [date(2026, 11, 18), 1.1, 140], [DAY, 1.25, 125],
        [MONDAY, 1.2, 130],
    ],
}  # fmt: skip


@pytest.mark.parametrize("fx", FORMS.values(), ids=FORMS)
def test_any_form_gives_the_same_rates(fx):
    assert [row["FX rate"] for row in records(marks(fx))] == pytest.approx([1, 0.008, 1.25])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["EUR", 1.25], ["JPY", 125]], "looks inverted; write each rate's pair, as USDJPY"),
        ([["EUR", 0.93]], "looks inverted"),
        ([["JPYUSD", 125]], "looks inverted"),
        ([["EURUSD", 3.41]], "far from any rate"),
        ([["USD", 0.8]], "in another currency"),
        ([["EUR", 1.25], ["EURUSD", 1.253]], "other rows 1.25"),
    ],
)
def test_a_rate_that_cannot_be_right_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        marks([FX[0], *rows])


@pytest.mark.parametrize(
    "rows",
    [[["EUR", 0.95]], [["EURUSD", 0.8]], [["EURUSD", 3.39]], [["EUR", 1.25], ["EUR", 1.252]]],
)
def test_a_rate_that_may_be_right_is_taken(rows):
    assert records(marks([FX[0], *rows]))[2]["FX rate"] == rows[0][1]


def test_currencies_are_never_summed_without_a_rate():
    for fx in (FX[:2], changed(FX, 2, rate=-1), changed(FX, 2, rate="#N/A")):
        total = records(udfs.CDS_TOTALS(marks(fx)))[-1]
        assert (total["Currency"], total["Left out"]) == ("All in USD: no rate for JPY", 3)
        assert total["Value"] == ""
    unmarked = changed(YEN, 2, name="Nobody")
    assert udfs.CDS_TOTALS(marks(FX[:2], trades=unmarked))[-1][:3] == ["All in USD", 2, 1]
    unstated = changed(TRADES[:2], 1, currency=None)
    assert "trades with no currency" in udfs.CDS_TOTALS(marks(trades=unstated))[-1][0]
    with pytest.raises(InputError, match="base=USD"):
        marks(options=None)


def test_the_report_has_the_totals_and_keeps_the_rates(tmp_path, capsys):
    (tmp_path / "fx.csv").write_text(as_csv([["date", *FX[0]], [MONDAY, *FX[1]]]))
    flags, first = ("--fx", tmp_path / "fx.csv", "--base", "USD"), tmp_path / "first.xlsx"
    assert run_marks(tmp_path, *flags, day=MONDAY, out=first) == 0
    assert run_marks(tmp_path, *flags, "--previous", first, out="next.xlsx") == 0
    assert "EUR is dated 2026-11-16" in capsys.readouterr().out
    report = tmp_path / "next.xlsx"
    totals = [row for row in sheet(report, "Summary") if row[0] == "All in USD"]
    assert totals[0][5] == pytest.approx(in_dollars(records(sheet(report, "Marks")), "Value"))
    change = in_dollars(records(sheet(report, "P&L explain")), "Change")
    assert totals[2][1] == pytest.approx(change)
    assert run_marks(tmp_path, "--base", "GBP", rates=RATES) == 0
    assert "No total: in GBP: no rate for EUR, USD" in capsys.readouterr().out

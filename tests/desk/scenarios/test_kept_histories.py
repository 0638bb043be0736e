"""Histories and shifts as desks keep them."""

import pytest
import xlsxwriter

import xlcds
from tests.desk.scenarios.made_up import TENORS, history_of, weekdays
from tests.desk.scenarios.test_history import BOOK, DAYS, HISTORY, notes, run, write
from xlcds import udfs

COLUMNS = [(row["name"], tenor) for row in BOOK["quotes"] for tenor in filter(row.get, TENORS)]
LEVEL = {(row["date"], row["name"], tenor): row[tenor] for row in HISTORY for tenor in TENORS}
BY_DAY = [[day, *(LEVEL[day, *column] for column in COLUMNS)] for day in DAYS]


def is_as_the_plain_history(history, **options):
    return run(history, **options).pnl.table() == run(HISTORY).pnl.table()


def of_day(day):
    return [{k: v for k, v in row.items() if k != "date"} for row in HISTORY if row["date"] == day]


@pytest.mark.parametrize(
    "form",
    ["eod_%d%m%Y.csv", "%m-%d-%Y.csv", "cds %d%b%y.csv", "%Y%m%d/quotes.csv", "%Y-%m-%d Mar27.csv"],
)
def test_a_file_or_a_folder_a_day(form, tmp_path):
    (tmp_path / "README.txt").write_text("Saved each evening")
    for day in DAYS:
        path = tmp_path / day.strftime(form)
        path.parent.mkdir(exist_ok=True)
        write(path, of_day(day))
    assert is_as_the_plain_history(tmp_path)


def test_names_that_could_be_either_order_need_it_said(tmp_path):
    for day in DAYS[:3]:
        write(tmp_path / f"{day:%d.%m.%Y}.csv", of_day(day))
    with pytest.raises(xlcds.InputError, match="could mean 2026-10-11 or 2026-11-10"):
        run(tmp_path)
    assert run(tmp_path, style=xlcds.FileStyle(dates="dmy")).pnl["Scenario"][-1] == DAYS[2]


def test_a_sheet_a_day(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "closes.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Closes")
        for day in DAYS:
            sheet, rows = book.add_worksheet(f"{day:%d.%m.%Y}"), of_day(day)
            for at, cells in enumerate([rows[0], *(row.values() for row in rows)]):
                sheet.write_row(at, 0, list(cells))
    assert is_as_the_plain_history(tmp_path / "closes.xlsx")
    assert "'Notes' was not read" in notes(run(tmp_path / "closes.xlsx"), "Reading")[0][1]


@pytest.mark.parametrize("corner", [("Date", None), (None, "Date")])
def test_names_over_their_tenors(corner):
    names = [name if tenor == "1Y" else None for name, tenor in COLUMNS]
    tenors = [tenor for _, tenor in COLUMNS]
    assert is_as_the_plain_history([[corner[0], *names], [corner[1], *tenors], *BY_DAY])


def test_a_terminals_tickers():
    currency = {row["name"]: row["currency"] for row in BOOK["quotes"]}
    headers = [f"{name} CDS {currency[name]} SR {tenor} D14 Corp" for name, tenor in COLUMNS]
    assert is_as_the_plain_history([["Dates", *headers], *BY_DAY])
    others = [header.replace("EUR", "USD") for header in headers]
    assert notes(run([["Dates", *others], *BY_DAY]), "No move")[0][0] == "N0 EUR"


def test_a_column_a_day():
    rows = [[*column, *(LEVEL[day, *column] for day in DAYS)] for column in COLUMNS]
    assert is_as_the_plain_history([["Ticker", "Tenor", *DAYS], *rows])
    five_years = [[name, *levels] for name, tenor, *levels in rows if tenor == "5Y"]
    long = [{key: row[key] for key in ("date", "name", "5Y")} for row in HISTORY]
    assert run([["Name", *map(str, DAYS)], *five_years]).pnl.table() == run(long).pnl.table()


def test_a_row_with_no_date_is_counted_once():
    history = [["Date", *map(" ".join, COLUMNS)], *BY_DAY, ["Average", *BY_DAY[0][1:]]]
    assert notes(run(history), "Row not used") == [
        ("history", "row 8 has no date that can be read")
    ]


def test_a_history_may_have_its_own_map():
    history = [["Datum", "name", "tenor", "spread"]]
    history += [[*key, level / 1e4] for key, level in LEVEL.items() if level]
    with pytest.raises(xlcds.InputError, match=r"history\.date=HEADER"):
        run(history)
    style = xlcds.FileStyle(
        spread_units="bp", map="history.date=Datum, history.spread units=decimal"
    )
    changes = run(history, style=style, moves="absolute").pnl["Change"]
    assert changes == pytest.approx(run(HISTORY, moves="absolute").pnl["Change"])
    wide = [["Datum", *map(" ".join, COLUMNS)], *BY_DAY]
    assert is_as_the_plain_history(wide, style=xlcds.FileStyle(map="history.date=Datum"))


@pytest.mark.parametrize(
    ("repeated", "count"),
    [(range(3, 7), 0), (range(3, 8), 1), ((1, 2, 3, 5, 6, 7), 0), ((1, 2, 3, 5, 6, 7, 9), 1)],
)
def test_quotes_that_were_filled_forward_are_noted(repeated, count):
    history = history_of(BOOK["quotes"][:1], 13)
    for at in repeated:
        history[at] = history[at - 1] | {"date": history[at]["date"]}
    assert len(notes(run(history), "Stale")) == count


@pytest.mark.parametrize(("ago", "count"), [(5, 0), (6, 1)])
def test_a_history_that_has_stopped_is_noted(ago, count):
    history = [row for row in history_of(BOOK["quotes"], 9) if row["date"] < weekdays(ago)[0]]
    assert len(notes(run(history), "Stale")) == count


def test_a_trade_with_no_mark_today_makes_no_scenario_incomplete():
    matured = BOOK["trades"][0] | {"id": "old", "maturity": "2025-06-20"}
    shifts = [{"scenario": "wider", "spread": 10}, {"scenario": "below zero", "spread": -500}]
    book = BOOK | {"trades": [*BOOK["trades"], matured]}
    assert xlcds.scenario_risk(**book, shifts=shifts).incomplete == 1


@pytest.mark.parametrize(
    ("shift", "message"),
    [
        ({"spread factor": "+25%"}, "is a change; give the factor, 1.25"),
        ({"spread": "25%"}, "1.25 for 25% wider"),
        ({"rate": "1%"}, "100 for 1%"),
    ],
)
def test_a_percentage_among_the_shifts(shift, message):
    with pytest.raises(xlcds.InputError, match=message):
        xlcds.scenario_risk(**BOOK, shifts=[{"scenario": "a", **shift}])


def test_changes_may_have_a_header_but_no_message_in_its_place():
    changes = [[-40], [10], [-100], [25], [5]]
    assert udfs.CDS_VAR([["P&L (USD)"], *changes], 0.6)[0] == ["VaR", 40]
    for first in ("n/a", "#N/A", "credit: is blank; give a number"):
        with pytest.raises(xlcds.InputError):
            udfs.CDS_VAR([[first], *changes], 0.6)

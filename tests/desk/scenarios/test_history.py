"""Gaps, tenors, rolls and forms of a history."""

import csv
from datetime import date

import pytest

import xlcds
from tests.desk.scenarios.made_up import CENT, TENORS, TODAY, history_of, swaps, value, weekdays
from xlcds.desk.scenarios import history as reading

BOOK = swaps(4)
HISTORY, DAYS = history_of(BOOK["quotes"], 6), weekdays(6)
MONDAY = DAYS[-2]
INDEX = {
    "valuation": TODAY, "discount": 0.04, "quotes": [{"name": "IG47", "5Y": 50}],
    "trades": [{"id": 1, "name": "IG47 5Y", "side": "buy", "notional": 1e8}],
}  # fmt: skip


def run(history, book=BOOK, **options):
    return xlcds.scenario_risk(**book, history=history, **options)


def notes(risk, kind):
    return [(item, detail) for each, item, detail in risk.notes.table() if each == kind]


def scaled(book, **factors):
    """The change in value with a factor a name, or a factor a tenor of a name."""
    quotes = [dict(row) for row in book["quotes"]]
    for row in quotes:
        own = factors[row["name"]]
        for tenor in filter(row.get, TENORS):
            row[tenor] *= own[tenor] if isinstance(own, dict) else own
    return pytest.approx(value(book, quotes) - value(book), abs=CENT)


def one_move(**ratios):
    days = [(MONDAY, name, 100) for name in ratios] + [
        (TODAY, name, 100 * ratio) for name, ratio in ratios.items()
    ]
    return [["date", "name", "5Y"], *map(list, days)]


def write(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def test_every_form_gives_the_same(tmp_path, monkeypatch):
    expected = run(HISTORY).pnl.table()
    long = [
        {"Ticker": row["name"].lower(), "COB": f"{row['date']:%d/%m/%Y}", "Term": t, "Mid": row[t]}
        for row in reversed(HISTORY)
        for t in filter(row.get, TENORS)
    ]
    for day in DAYS:
        rows = [{k: v for k, v in r.items() if k != "date"} for r in HISTORY if r["date"] == day]
        write(tmp_path / f"eod_{day:%Y%m%d}.csv", rows)
    monkeypatch.setattr(reading, "_ROWS_AT_ONCE", 20)
    for form in (long, tmp_path, sorted(tmp_path.iterdir(), reverse=True), HISTORY * 2):
        assert run(form).pnl.table() == expected


@pytest.mark.parametrize("first", ["Date", "Dates", ""])
def test_a_column_a_name(first, tmp_path):
    path = tmp_path / "export.csv"
    top = f"CDS closes\n{first},N0,N1 5Y,n2_5y,N3 1Y\n{MONDAY},100,50,10,200\n"
    path.write_text(f"{top}{TODAY},110,60,16,100\n")
    assert run(path).pnl["Change"] == scaled(BOOK, N0=1.1, N1=1.2, N2=1.6, N3=0.5)
    path.write_text(f"{top}{TODAY},110,60,16,wide\n")
    assert "bad quote in row 4" in notes(run(path), "No move")[0][1]
    path.write_text(f"{top}{TODAY},110,1,060,16,100\n")
    with pytest.raises(xlcds.InputError, match="bad quote in row 4"):
        run(path)


def test_a_column_a_name_with_the_dates_last_and_a_row_of_units():
    history = [["N0", "Date"], ["bp", None], [100, MONDAY], [110, TODAY]]
    assert run(history).pnl["Change"] == scaled(BOOK, N0=1.1, N1=1.1, N2=1.1, N3=1.1)


def test_a_name_with_no_move_takes_the_median_or_none_or_stops_the_run():
    history = one_move(N0=1.1, N1=1.2, N2=1.6)
    proxied, zero = run(history), run(history, gaps="zero")
    assert proxied.pnl["Change"] == scaled(BOOK, N0=1.1, N1=1.2, N2=1.6, N3=1.2)
    assert zero.pnl["Change"] == scaled(BOOK, N0=1.1, N1=1.2, N2=1.6, N3=1)
    assert notes(proxied, "No move") == [("N3 USD", f"on {TODAY}: it took the book's median move")]
    assert notes(zero, "No move") == [("N3 USD", f"on {TODAY}: it was left as it is")]
    with pytest.raises(xlcds.InputError, match=f"N3 USD has no move on {TODAY}"):
        run(history, gaps="refuse")


@pytest.mark.parametrize(
    ("more", "why"),
    [({"5Y": "wide"}, "bad quote in row"), ({"5Y": 777}, "conflicting 5Y quotes")],
)
def test_a_bad_quote_costs_its_names_two_moves_and_says_why(more, why):
    ((name, detail),) = notes(run([*HISTORY, HISTORY[9] | more]), "No move")
    assert name == "N1 USD"
    assert detail.startswith(f"on 2 days, first {DAYS[2]}")
    assert why in detail


def test_two_files_that_disagree_give_no_move(tmp_path):
    write(tmp_path / "a.csv", HISTORY)
    write(tmp_path / "b.csv", [HISTORY[9] | {"5Y": 777}])
    assert "quoted twice" in notes(run(tmp_path), "No move")[0][1]


def test_a_missing_tenor_moves_as_those_beside_it():
    book = BOOK | {"trades": BOOK["trades"][6:12], "quotes": BOOK["quotes"][1:2]}
    history = [["date", "name", "2Y", "5Y", "7Y"], [MONDAY, "N1", 50, 100, None]]
    risk = run([*history, [TODAY, "N1", 65, 100, 300]], book)
    assert risk.pnl["Change"] == scaled(book, N1={"1Y": 1.3, "3Y": 1.2, "5Y": 1, "10Y": 1})
    assert "1Y, 3Y, 10Y moved as" in notes(risk, "Tenor missing")[0][1]
    assert notes(run(HISTORY), "Tenor missing") == []


@pytest.mark.parametrize(("ratio", "count"), [(2.9, 0), (3.1, 1), (0.34, 0), (0.32, 1)])
def test_a_large_move_is_used_and_noted(ratio, count):
    assert len(notes(run(one_move(N0=ratio)), "Large move")) == count


@pytest.mark.parametrize(("times", "count"), [(19, 0), (21, 1)])
def test_a_history_far_from_todays_level_is_doubted(times, count):
    history = [{"date": day, "name": "IG47", "5Y": 50 * times} for day in DAYS]
    assert len(notes(run(history, INDEX), "Doubt")) == count


def test_the_readers_doubts_are_passed_on():
    history = [{"date": day, "name": "IG47", "5Y": 100} for day in DAYS]
    assert "could be a price" in notes(run(history, INDEX), "Doubt")[0][1]


@pytest.mark.parametrize(("missing", "moves"), [(2, 3), (3, 1)])
def test_holidays_are_bridged_and_holes_are_not(missing, moves):
    risk = run([row for row in HISTORY if row["date"] not in DAYS[1 : 1 + missing]])
    assert risk.var["Scenarios"][0] == moves
    assert len(notes(risk, "Day not used")) == missing - 2


def test_weekends_later_days_and_undated_rows_are_left_out_and_noted():
    more = [HISTORY[0] | {"date": day} for day in (date(2026, 11, 14), date(2026, 11, 18), "soon")]
    risk = run(HISTORY + more)
    assert risk.pnl.table() == run(HISTORY).pnl.table()
    assert (len(notes(risk, "Day not used")), len(notes(risk, "Row not used"))) == (2, 1)


def test_a_window_takes_the_latest_moves():
    assert run(HISTORY, window=2).pnl.table()[1:] == run(HISTORY).pnl.table()[-4:]


def rolled(old, new, *more):
    rows = [("09-17", old, 40), ("09-18", old, 44), ("09-21", new, 60), ("09-22", new, 63), *more]
    return [["date", "name", "5Y"], *([f"2026-{day}", *rest] for day, *rest in rows)]


@pytest.mark.parametrize("names", [("CDX.NA.IG.46", "CDX IG S47"), ("CDX IG", "CDX IG")])
def test_no_move_crosses_a_roll(names):
    risk = run(rolled(*names), INDEX)
    assert risk.pnl["Scenario"] == [date(2026, 9, 18), date(2026, 9, 22)]
    assert risk.pnl["Change"][:1] == scaled(INDEX, IG47=1.1)
    assert risk.pnl["Change"][1:] == scaled(INDEX, IG47=1.05)
    assert "2026-09-21" in notes(risk, "Day not used")[0][1]
    assert len(notes(risk, "Other series")) == 1


def test_the_old_series_gives_the_move_on_the_day_of_the_roll():
    risk = run(rolled("IG46", "IG47", ("09-21", "IG46", 55), ("09-22", "IG46", 11)), INDEX)
    assert risk.pnl["Change"][1:2] == scaled(INDEX, IG47=1.25)
    assert risk.pnl["Change"][2:] == scaled(INDEX, IG47=1.05)


def test_prices_move_the_spread_that_they_came_to_on_their_own_days():
    book = INDEX | {"quotes": [{"name": "HY47", "5Y": 330}]}
    book["trades"] = [INDEX["trades"][0] | {"name": "HY47 5Y"}]
    history = [["date", "name", "price"]]
    for day, spread in ((DAYS[0], 300), (DAYS[1], 360)):
        then = book | {"valuation": day, "quotes": [{"name": "HY47", "5Y": spread}]}
        history.append([day, "HY47", 100 - xlcds.book_marks(**then)["Principal"][0] / 1e6])
    assert run(history, book).pnl["Change"] == scaled(book, HY47=1.2)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"history": BOOK["quotes"]}, "has no date; give a column 'date'"),
        ({"history": HISTORY[:4]}, "no two are 1 apart"),
        ({"history": HISTORY, "horizon": 6}, "no two are 6 apart"),
        ({"history": one_move(OTHER=1.1)}, "has no move of any of the book's curves"),
        ({}, "give either it or shifts"),
        ({"history": HISTORY, "shifts": [{"scenario": "a"}]}, "give either it or shifts"),
        ({"shifts": [{"scenario": "a"}], "horizon": 10}, "are for a history"),
        ({"shifts": [{"scenario": "a", "name": "N9"}]}, "shifts: no trade is on 'n9'"),
        ({"history": HISTORY, "confidence": 99}, "looks like a percentage"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(xlcds.InputError, match=message):
        xlcds.scenario_risk(**BOOK, **given)

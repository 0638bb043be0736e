import errno
import hashlib
import math
import os
from datetime import date, timedelta
from pathlib import Path

import pytest

from tests.desk.books import (
    DAY,
    EXAMPLES,
    QUOTES,
    RATES,
    TRADES,
    as_csv,
    book,
    changed,
    command,
    records,
    run_marks,
    sheet,
    written,
)  # fmt: skip
from xlcds import end_of_day, read_day, udfs
from xlcds.dates.clocks import Clock
from xlcds.desk.marks import format1, stored
from xlcds.errors import InputError
from xlcds.tables.cells import Context
from xlcds.tables.style import FileStyle
from xlcds.templates import long_sheets

FORMAT_1 = Path(__file__).parent / "data" / "report-format-1.xlsx"
YESTERDAY = DAY - timedelta(1)


def test_two_days_of_reports(tmp_path):
    assert run_marks(tmp_path, day=YESTERDAY, out="before.xlsx") == 0
    quotes = changed(changed(QUOTES, 1, date=DAY, **{"10Y": 260}), 2, date=YESTERDAY)
    trades = changed(TRADES, 2, name="NOBODY")
    previous = ("--previous", tmp_path / "before.xlsx")
    assert run_marks(tmp_path, *previous, trades=trades, quotes=quotes, out="after.xlsx") == 1

    report, today = tmp_path / "after.xlsx", book(trades, quotes)
    assert [row["Value"] for row in records(sheet(report, "Marks"))] == [r["Value"] for r in today]
    change = records(sheet(report, "P&L explain"))[0]["Change"]
    assert change == pytest.approx(today[0]["Value"] - book(day=YESTERDAY)[0]["Value"])
    assert [row[:2] for row in sheet(report, "Exceptions")[1:]] == [
        ["Not marked", "T2"], ["Quote dated another day", "Société"], ["Large move", "ACME"],
    ]  # fmt: skip
    files = {name: [tmp_path / name] for name in ("trades", "quotes", "rates")}
    explained = end_of_day(read_day(DAY, files), tmp_path / "before.xlsx").explained
    assert explained.counted.tolist() == [True, False, True]
    risk = records(sheet(report, "Risk"))[0]
    assert (risk["Name"], risk["CS01 5Y"]) == ("ACME", today[0]["CS01 5Y"])
    digest = hashlib.sha256((tmp_path / "trades").read_bytes()).hexdigest()
    assert dict(sheet(report, "Inputs"))["Trades SHA-256"] == digest


def test_a_report_reproduces_its_marks_exactly(tmp_path):
    trades = changed(changed(TRADES, 1, factor=0.1 + 0.2), 2, notional="5,000")
    assert run_marks(tmp_path, "--out", tmp_path / "first.xlsx", trades=trades) == 1
    first, report = written(tmp_path), (tmp_path / "first.xlsx").read_bytes()
    assert run_marks(tmp_path, trades=report, quotes=report, rates=report) == 1
    assert written(tmp_path) == first


def test_a_report_of_format_1_always_opens(tmp_path):
    day = stored.read_report(FORMAT_1)
    then = [row["Value"] for row in records(sheet(FORMAT_1, "Marks"))]
    assert day.today == date(2026, 11, 16)
    assert day.book().marks().values.tolist() == pytest.approx(then, rel=1e-6)
    inputs = ["--trades", EXAMPLES / "trades.csv", "--quotes", EXAMPLES / f"quotes-{DAY}.csv"]
    inputs += ["--rates", EXAMPLES / f"rates-{DAY}.csv", "--previous", FORMAT_1]
    assert command("marks", "--date", DAY, *inputs, "--out", tmp_path / "marks.xlsx") == 0
    explained = records(sheet(tmp_path / "marks.xlsx", "P&L explain"))
    assert [row["Previous value"] for row in explained] == pytest.approx(then, rel=1e-6)


@pytest.mark.parametrize("name", ["report-format-1-misread.xlsx", "report-format-2.xlsx"])
def test_a_stored_report_gives_the_marks_that_it_shows(name, tmp_path):
    """The first holds what is now read otherwise or refused: coupons of 1, a price of 106.5 under
    5Y, an old series, an amount in EUR, a bond, a total, a rate of 15% and GBP-LIBOR. The second
    has a map, a unit flag, number formats and two tables of quotes."""
    report = FORMAT_1.with_name(name)
    then, marks = records(sheet(report, "Marks")), stored.read_report(report).book().marks()
    assert marks.status == [row["Status"] for row in then]
    values = [row["Value"] for row in then if row["Status"] == "ok"]
    assert marks.values[marks.marked].tolist() == pytest.approx(values, abs=1e-4)
    assert run_marks(tmp_path, "--previous", report, out="marks.xlsx") == 0
    explained = records(sheet(tmp_path / "marks.xlsx", "P&L explain"))
    assert sum(row["Previous value"] or 0 for row in explained) == pytest.approx(sum(values))


def in_format_1(trades, quotes, statuses=("ok",)):
    tables = {"trades": trades, "quotes": quotes, "rates": [[0.04]]}
    context = Context("previous", Clock(DAY))
    return format1.read_book(tables, list(statuses), FileStyle(), context).marks().values.tolist()


@pytest.mark.parametrize("spread", [128, 0.0128])
def test_format_1_reads_a_flat_rate_and_a_long_table_in_either_unit(spread):
    header = ["name", "recovery", "tenor", "spread"]
    (row,) = book(TRADES[:2], [header, ["ACME", 0.4, "5Y", 128]], 0.04)
    stored_quotes = [header, ["ACME", 0.4, "5Y", spread]]
    assert in_format_1(TRADES[:2], stored_quotes) == pytest.approx([row["Value"]])


def test_format_1_leaves_out_what_it_left_out_then():
    trades = changed(TRADES[:3], 1, vol=0.5)
    values = in_format_1(trades, QUOTES, ["an option needs an expiry and a strike", "ok"])
    assert values == pytest.approx([math.nan, book(rates=0.04)[1]["Value"]], nan_ok=True)


@pytest.mark.parametrize("count", [2, 4])
def test_format_1_needs_a_mark_for_each_trade(count):
    with pytest.raises(InputError, match="has been edited"):
        in_format_1(TRADES, QUOTES, ["ok"] * count)


def test_a_previous_report_must_be_earlier(tmp_path, capsys):
    run_marks(tmp_path, out="same.xlsx")
    assert run_marks(tmp_path, "--previous", tmp_path / "same.xlsx") == 2
    assert "--previous: is of 2026-11-17" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("was", "now", "is_large"),
    [
        *((160, 119, True), (160, 121, False), (160, 199, False), (160, 201, True)),
        *((30, 19.9, True), (30, 20.1, False), (30, 39.9, False), (30, 40.1, True)),
    ],
)
def test_a_large_move_is_a_quarter_and_10_bp_in_either_direction(was, now, is_large, tmp_path):
    tenor = "10Y" if was > 100 else "6M"
    run_marks(tmp_path, quotes=changed(QUOTES, 1, **{tenor: was}), day=YESTERDAY, out="before.xlsx")
    run_marks(tmp_path, quotes=changed(QUOTES, 1, **{tenor: now}))
    files = {name: [tmp_path / name] for name in ("trades", "quotes", "rates")}
    report = end_of_day(read_day(DAY, files), tmp_path / "before.xlsx")
    assert [row[0] for row in report.exceptions] == ["Large move"] * is_large
    assert all(row[3] == f"{tenor} from {was:.1f} to {now:.1f} bp" for row in report.exceptions)


def test_a_later_format_is_refused(tmp_path, monkeypatch, capsys):
    with monkeypatch.context() as later:
        later.setattr(stored, "FORMAT", 3)
        run_marks(tmp_path, day=YESTERDAY, out="later.xlsx")
    assert run_marks(tmp_path, "--previous", tmp_path / "later.xlsx") == 2
    assert "upgrade xlcds" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "<r>&</r>", "A_x0041_\x07"])
def test_any_name_stays_text(name, tmp_path):
    files = {
        "trades": changed(TRADES[:2], 1, id=name, name=name),
        "quotes": changed(QUOTES, 1, name=name),
    }
    assert run_marks(tmp_path, "--out", tmp_path / "marks.xlsx", **files) == 0
    assert sheet(tmp_path / "marks.xlsx", "Marks")[1][:2] == [name, name]
    assert sheet(tmp_path / "marks.xlsx", "Input trades")[1][:2] == [name, name]
    assert written(tmp_path)[0]["Name"] == ("'" + name if name[0] in "=+-@" else name)


@pytest.mark.parametrize(
    ("owner", "step", "failure", "status"),
    [
        (long_sheets, "_rows", OSError(errno.ENOSPC, "No space left"), 2),
        (long_sheets, "_rows", KeyboardInterrupt(), 130),
        (os, "replace", PermissionError(), 2),
    ],
)
def test_a_failed_write_leaves_the_last_report(owner, step, failure, status, tmp_path, monkeypatch):
    def fail(*arguments):
        raise failure

    run_marks(tmp_path, day=YESTERDAY, out="marks.xlsx")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(owner, step, fail)
    assert run_marks(tmp_path, out="marks.xlsx") == status
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_input_is_never_overwritten(tmp_path, capsys):
    run_marks(tmp_path, day=YESTERDAY, out="marks.xlsx")
    assert run_marks(tmp_path, "--previous", tmp_path / "marks.xlsx", out="marks.xlsx") == 2
    assert "is also an input" in capsys.readouterr().err


def test_constituents_give_the_report_its_risk_by_name(tmp_path):
    trades = [TRADES[0], ["I", "IG47", "sell", 1e7, 100, date(2031, 12, 20), "USD"], TRADES[1]]
    quotes = [*QUOTES[:2], ["IG47", 0.4, None, None, None, 54, None]]
    members = [["index", "name", "weight"], ["IG47", "ACME", 0.5], ["IG47", "BOLT", 0.5]]
    (tmp_path / "members.csv").write_text(as_csv(members))
    flags, report = ("--constituents", tmp_path / "members.csv"), tmp_path / "day.xlsx"
    assert run_marks(tmp_path, *flags, trades=trades, quotes=quotes, out=report) == 0
    cells = udfs.CDS_BOOK(DAY, trades, quotes, RATES, "by=name", None, None, members)
    assert sheet(report, "Look-through") == cells
    acme, single = records(cells)[0], records(sheet(report, "Marks"))[1]
    assert acme["Jump to default"] == pytest.approx(single["Jump to default"] / 2)
    assert ["ACME", "USD", pytest.approx(acme["CS01"])] in [r[:3] for r in sheet(report, "Summary")]
    assert "BOLT: in IG47: no curve" in records(sheet(report, "Exceptions"))[0]["Detail"]


def test_events_give_the_report_its_claims_and_the_summary_its_part(tmp_path):
    def run(day, *more):
        files = {"trades": "default-trades", "events": "default-events", "rates": f"rates-{day}"}
        files["quotes"] = f"default-quotes-{day}"
        flags = [x for name, file in files.items() for x in (f"--{name}", EXAMPLES / f"{file}.csv")]
        assert (
            command("marks", "--date", day, *flags, "--out", tmp_path / f"{day}.xlsx", *more) == 0
        )
        return tmp_path / f"{day}.xlsx"

    report = run(DAY, "--previous", run(DAY - timedelta(1)))
    claims = records(sheet(report, "Credit events"))
    assert claims
    for claim in claims:
        loss = claim["Defaulted notional"] * (1 - claim["Price"] / 100)
        assert abs(claim["Payout"]) == pytest.approx(loss)
    summary = sheet(report, "Summary")
    header, totals = next(summary[at:][:2] for at, row in enumerate(summary) if "Change" in row)
    first, last = header.index("Change"), header.index("Left out")
    assert "Credit event" in header
    assert totals[first] == pytest.approx(sum(totals[first + 1 : last]))
    assert "Unusable curve" not in [row[0] for row in sheet(report, "Exceptions")]

"""The first sheet of the end-of-day report: totals, and their charts."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

from xlcds.desk.marks import readings
from xlcds.desk.marks.fx import ALL_IN
from xlcds.desk.marks.report import DayReport
from xlcds.desk.marks.results import DOUBTS, Totals, greek_totals
from xlcds.desk.marks.status import MarkStatus
from xlcds.tables.grid import Rows
from xlcds.templates.sheet import MONEY, WHOLE, Area, Chart, Series, Style
from xlcds.templates.style import HouseStyle

_TEXT_COLUMNS = {"Id", "Name", "Book", "Currency", "Status", "Kind", "Item", "Detail", DOUBTS}
_TEXT_COLUMNS.update(readings.HEADER, ("Underlying", "Vol kind", "Vol source", "Quote", "Flag"))
_TEXT_COLUMNS.update(("Defaulted name", "Stage"))
_MOST_EXPIRIES = 12  # as many columns as the Summary has already
_JUMPS, _RATES = "Largest jumps to default, through the indices", "Exchange rates"
_SHOWN_NAMES = 5


def write_block(
    page: Any, style: HouseStyle, rows: Rows, top: int, left: int, figures: str = MONEY
) -> None:
    for column, title in enumerate(rows[0], left):
        align = "left" if title in _TEXT_COLUMNS else "right"
        page.write_string(top, column, title, style.format(Style.HEADER, align=align))
    for row, cells in enumerate(rows[1:], top + 1):
        for column, cell in enumerate(cells, left):
            if isinstance(cell, str):
                # XlsxWriter would take text wrapped in these tags for ready-made XML.
                text = cell + " " if cell.startswith("<r>") else cell
                page.write_string(row, column, text, style.format(Style.PLAIN))
            else:
                shown = figures if isinstance(cell, float) else WHOLE
                page.write_number(row, column, cell, style.format(Style.PLAIN, shown, "right"))


def _chosen(totals: Totals, labels: Iterable[str]) -> Rows:
    return replace(totals, columns={label: totals[label] for label in labels}).table()


def _vega_by_expiry(report: DayReport) -> Rows:
    """A row a currency and kind of vol. A book with many expiries has them by month."""
    totals = greek_totals(report.options.columns, ("Currency", "Vol kind", "Expiry"))
    columns = (totals[label] for label in ("Currency", "Vol kind", "Expiry", "Vega", "Trades"))
    known = [row[:4] for row in zip(*columns, strict=True) if row[4]]
    days = sorted({expiry for _, _, expiry, _ in known})
    form = "%d %b %Y" if len(days) <= _MOST_EXPIRIES else "%b %Y"
    labels = list(dict.fromkeys(f"{day:{form}}" for day in days))
    fx, currencies = report.book.fx, list({currency for currency, *_ in known})
    if fx and currencies != [fx.base] and not fx.missing(currencies):
        known += [(f"{ALL_IN}{fx.base},", kind, day, v * fx.rates[c]) for c, kind, day, v in known]
    rows: dict[str, list[float]] = {}
    for currency, kind, expiry, vega in known:
        row = rows.setdefault(f"{currency} {kind} vol".strip(), [0.0] * len(labels))
        row[labels.index(f"{expiry:{form}}")] += float(vega)
    return [["Kind", *labels], *([label, *row] for label, row in rows.items())] if rows else []


def _largest_jumps(report: DayReport) -> Rows:
    """A few of each currency, which are already in order of size."""
    if not (names := report.look_through):
        return []
    labels = ["Name", "Currency", "CS01", "Jump to default"]
    known = (row for row, status in enumerate(names["Status"]) if status == MarkStatus.OK)
    groups = groupby(known, key=names["Currency"].__getitem__)
    shown = [row for _, rows in groups for row in islice(rows, _SHOWN_NAMES)]
    return [labels, *([names[label][row] for label in labels] for row in shown)] if shown else []


def write_summary(report: DayReport, style: HouseStyle) -> None:
    marked, count = int(report.marks.marked.sum()), len(report.book.trades)
    subtitle = (
        f"{marked:,} of {count:,} trades marked. Exceptions: {len(report.exceptions):,}. "
        "Money is in each row's own currency."
    )
    page = style.add_page("Summary", f"Marks for {report.day.today:%d %B %Y}", subtitle)
    totals, buckets = report.by_currency, report.marks.bucket_tenors
    blocks = {
        "Totals": _chosen(totals, [label for label in totals.columns if label not in buckets])
    }
    if buckets:
        header = ["Currency", *buckets.values()]
        blocks["CS01 by tenor"] = [header, *_chosen(totals, ["Currency", *buckets])[1:]]
    if report.explained and (pnl := report.pnl):
        parts = sorted(report.explained.parts, key="Remainder".__eq__)
        blocks[f"Change since {report.previous:%d %B %Y}"] = _chosen(
            pnl.totals(), ["Currency", "Change", *parts, "Left out"]
        )
    if vegas := _vega_by_expiry(report):
        blocks["Vega by expiry"] = vegas
    if names := _largest_jumps(report):
        blocks[_JUMPS] = names
    if fx := report.book.fx:
        blocks[_RATES] = [["Currency", f"{fx.base} for one"], *map(list, sorted(fx.rates.items()))]
    page.set_column(2, max(len(rows[0]) for rows in blocks.values()), 18)
    page.set_column(
        1, 1, max(18, *(len(str(row[0])) + 3 for rows in blocks.values() for row in rows))
    )
    top, charts = 3, []
    for title, rows in blocks.items():
        page.write_string(top, 1, title, style.format(Style.HEADING))
        write_block(page, style, rows, top + 1, 1, "0.000000" if title == _RATES else MONEY)
        area = Area("Summary", top + 1, 1, len(rows), len(rows[0]) - (rows[0][-1] == "Left out"))
        shown = [at for at in range(1, len(rows)) if rows[at][1] != ""]
        series = [Series(" " + str(rows[at][0]), area.row(0, 1), area.row(at, 1)) for at in shown]
        if title not in ("Totals", _JUMPS, _RATES) and series:
            charts.append(Chart(title, series, kind="column", y_format=WHOLE))
        top += len(rows) + 2
    for at, chart in enumerate(charts):
        style.add_chart(page, top, 1 + 4 * at, chart)

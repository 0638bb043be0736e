"""End-of-day marks, live. It opens on the example files that `xlcds marks` runs on."""

from dataclasses import replace
from datetime import date

from xlcds.tables.cells import Cell
from xlcds.templates.examples import example_table
from xlcds.templates.sheet import (
    DATE,
    MONEY,
    PERCENT,
    RATE,
    WHOLE,
    Chart,
    Series,
    Sheet,
)

_SCENARIOS: list[list[Cell]] = [
    ["Spreads +25 bp", None, 25, None, None, None, None],
    ["Spreads double", None, None, 2, None, None, None],
    ["Rates +100 bp", None, None, None, 100, None, None],
    ["Recoveries -10", None, None, None, None, -0.1, None],
    ["ACME defaults", "ACME", None, None, None, None, "yes"],
    ["FALLOW recovers 20", "FALLOW", None, None, None, -0.1, None],
    ["Vols +5 points", None, None, None, None, None, None, 0.05],
]


def _market(title: str, day: str, prefix: str) -> Sheet:
    sheet = Sheet(
        title, f"{title}'s market", "Par spreads in basis points, and rates. All made up."
    )
    files = f"quotes-{day}.csv default-quotes-{day}.csv"
    quotes = example_table(sheet, files, f"{prefix}Quotes", ["", "", "", "", PERCENT, ""])
    sheet.move(3, quotes.width + 2)
    example_table(sheet, f"rates-{day}.csv", f"{prefix}Rates", ["", "", RATE])
    return sheet


def _events() -> Sheet:
    sheet = Sheet(
        "Defaults",
        "Credit events",
        "A row a name and index. An event counts from its date, and a price from its auction.",
    )
    formats = ["", "", "0.00%", DATE, DATE, DATE, "0.000", PERCENT]
    height = example_table(sheet, "default-events.csv", "Events", formats).height
    sheet.heading("Index versions on the valuation date")
    formats = ["", WHOLE, DATE, "", "0.000", "0.0000", "0.000000"]
    sheet.spill("=CDS_INDEX_VERSIONS(Valuation,Events)", 2 * height, 7, formats)
    return sheet


def _options(book: str, height: int) -> list[Sheet]:
    """With no risks there are no columns by tenor, so each figure keeps its place and format."""
    options = Sheet("Options", "Options", "Each one's vol, forward and greeks. Swaps have none.")
    formats = ["", "", WHOLE, WHOLE, WHOLE, "", "", "", DATE, PERCENT, "", "", "0.00", WHOLE]
    marked = options.spill(
        f'=CDS_BOOK({book},"risks=none; detail=true",,Events)', height, 17, formats
    )
    greeks = Sheet(
        "Greeks", "Greeks by expiry", "Gamma is for 1 bp, vega for a point of vol, theta for a day."
    )
    greeks.spill(f'=CDS_TOTALS({marked},"by=expiry")', height, 10, ["", "", "", DATE, WHOLE])
    return [options, greeks]


def _totals(table: object) -> str:
    return f'IF(Base="",CDS_TOTALS({table}),CDS_TOTALS({table},"base="&Base,Fx))'


def sheets() -> list[Sheet]:
    trades = Sheet("Trades", "Trades", "To add more than fit, insert rows inside the shaded table.")
    formats = ["", "", "", WHOLE, "", DATE, "", "", "", DATE, "", PERCENT, DATE]
    height = example_table(trades, "trades.csv default-trades.csv", "Trades", formats).height
    book = "Valuation,Trades,Quotes,Rates"

    marks = Sheet(
        "Marks",
        "Marks and risks",
        "A row a trade. Money is value to our side, in the row's currency.",
    )
    to_doubts = 'TAKE(_xlpm.all,ROWS(_xlpm.all),XMATCH("Doubts",CHOOSEROWS(_xlpm.all,1)))'
    formula = f'=LET(_xlpm.all,CDS_BOOK({book},"detail=true",,Events),{to_doubts})'
    marked = marks.spill(formula, height, 18, ["", "", WHOLE])
    reading = Sheet(
        "Reading",
        "What was read",
        "Each column of today's tables: its field and unit, and why.",
        is_all_words=True,
    )
    reading.spill(f"=CDS_READING({book},,,Events)", 60, 6)
    pnl = Sheet("Explain", "P&L explain", "The parts add up to the change in value.")
    explained = pnl.spill(
        f"=CDS_PNL_EXPLAIN({book},Previous,PreviousQuotes,PreviousRates,,,,Events)",
        height,
        17,
        ["", "", WHOLE],
    )

    shocks = Sheet(
        "Scenarios", "Scenarios", "Revalued in full. Rows with one label make one scenario."
    )
    header = [
        "Scenario",
        "Name",
        "Spread (bp)",
        "Spread factor",
        "Rate (bp)",
        "Recovery",
        "Default",
        "Vol",
    ]
    rows = [[*row, *[None] * (len(header) - len(row))] for row in [*_SCENARIOS, [], [], []]]
    shocks.table(header, rows, ["", "", "", "", "", "0%", "", "0%"], inputs=True, name="Shocks")
    shocks.spill(f"=CDS_SCENARIOS({book},Shocks,,,Events)", 4 * len(rows), 5, WHOLE)

    summary = Sheet(
        "Summary",
        "End-of-day marks",
        "Totals are by currency and in the base, and leave out rows that are not marked.",
    )
    summary.input("Valuation date", date(2026, 11, 17), "Valuation")
    summary.input("Previous date", date(2026, 11, 16), "Previous")
    summary.input("Base currency", "USD", "Base")
    charts = []
    summary.heading("Value and risk")
    totals = _totals(marked)
    summary.spill(f"=CHOOSECOLS({totals},1,2,3,4,5,6,7,8,9,10)", 6, 10, ["", WHOLE, WHOLE, MONEY])
    for title, formula, width, plotted, last in (
        ("CS01 by tenor", f"=HSTACK(CHOOSECOLS({totals},1),DROP({totals},0,10))", 8, 8, MONEY),
        (
            "Change in value",
            f"=CHOOSECOLS({_totals(explained)},1,6,7,8,9,10,11,12,16,17,13,14,15,3)",
            14,
            13,
            WHOLE,
        ),
    ):
        summary.heading(title)
        area = summary.spill(formula, 6, width, ["", *[MONEY] * (plotted - 1), last])
        area = replace(area, width=plotted)
        series = [Series(f"={area.cell(row)}", area.row(0, 1), area.row(row, 1)) for row in (1, 2)]
        charts.append(Chart(title, series, kind="column", y_format=WHOLE))
    top = summary.row
    for left, chart in zip((1, 6), charts, strict=True):
        summary.move(top, left)
        summary.chart(chart)
    summary.move()
    summary.heading(f"=CDS_WHY({marked.cell()})")
    today, yesterday = (
        _market("Today", "2026-11-17", ""),
        _market("Yesterday", "2026-11-16", "Previous"),
    )
    today.move(3, today.left + 4)
    example_table(today, "fx.csv", "Fx", ["", "0.0000"])
    inputs = [trades, _events(), today, yesterday]
    return [summary, marks, *_options(book, height), pnl, shocks, *inputs, reading]

"""A book of options with blank vols, marked from the pasted runs."""

from xlcds.templates.examples import example_table
from xlcds.templates.index_options.market import ROOMY, Market, column_of
from xlcds.templates.sheet import BP, DATE, PERCENT, WHOLE, Sheet

_SPARE_ROWS, _INDICES, _EXPIRIES = 200, 8, 30


def book_sheets(market: Market) -> list[Sheet]:
    trades = Sheet("Trades", "Trades", "A blank vol reads the surface. All made up.")
    formats = ["", "", "", WHOLE, DATE, "", PERCENT, ""]
    table = example_table(trades, "option-trades.csv", "Trades", formats, _SPARE_ROWS)

    trades.move(3, table.width + 2)
    trades.heading("Index levels, from the runs")
    name, maturity, recovery, ref, quote, vol = (
        f"DROP({column_of(market.surface, label)},1)"
        for label in ("Name", "Maturity", "Recovery", "Ref", "Quote", "Vol")
    )
    # An index's first row is that of its first expiry.
    is_first = f'({name}<>DROP(VSTACK("",{name}),-1))*ISNUMBER({vol})'
    levels = (f'IF({quote}="{kind}",{ref},"")' for kind in ("spread", "price"))
    rows = f"FILTER(HSTACK({name},{maturity},{recovery},{','.join(levels)}),{is_first})"
    formula = f'=VSTACK({{"Name","Maturity","Recovery","Quoted spread","Price"}},{rows})'
    quotes = trades.spill(formula, _INDICES + 1, 5, ["", DATE, "0%", BP])

    marks = Sheet(
        "Marks",
        "The book's marks",
        "Money is value to our side, in the row's currency.",
        least_width=ROOMY,
    )
    formula = f'=CDS_BOOK(Valuation,Trades,{quotes},FlatRate,"risks=none; detail=true",RunText)'
    formats = ["", "", WHOLE, WHOLE, WHOLE, "", "", "", DATE, PERCENT, "", "", BP, WHOLE]
    marks.prose = {2: 30, 7: 30}
    marked = marks.spill(formula, table.height, 17, formats)
    marks.move(2)
    marks.heading(f"=CDS_WHY({marked.cell()})")

    totals = Sheet(
        "Totals",
        "The book's totals",
        "Rows that are not marked are left out.",
        least_width=ROOMY,
    )
    totals.spill(f"=CHOOSECOLS(CDS_TOTALS({marked}),1,2,3,4,5,6)", 5, 6, WHOLE)
    totals.heading("Options, by expiry")
    formula = f'=CDS_TOTALS({marked},"by=expiry")'
    totals.spill(formula, _EXPIRIES, 10, ["", "", "", DATE, WHOLE])
    return [trades, marks, totals]

"""The pricer's sheets for the ticket's trade once it is on: its carry, hedges and unwind.

`market` is the last three arguments of the ticket: credit, discount and recovery.
"""

from dataclasses import replace

from xlcds.api.carry import Weighting
from xlcds.api.unwinds import UpfrontKind
from xlcds.templates.sheet import BP, DATE, FOUR, MONEY, WHOLE, Area, Chart, Series, Sheet

_CARRY_FORMATS = [DATE, WHOLE, WHOLE, WHOLE, WHOLE, BP, BP, BP, WHOLE, WHOLE]
_CURVE_TRADE_FORMATS = [*_CARRY_FORMATS, BP, DATE, WHOLE, WHOLE, WHOLE, WHOLE]
_CASH_FORMATS = [DATE, DATE, WHOLE, WHOLE, FOUR, MONEY, WHOLE, MONEY, MONEY, ""]
_UNWIND_FORMATS = [*_CASH_FORMATS, FOUR, MONEY, WHOLE, MONEY, MONEY, MONEY, MONEY, MONEY]
_LADDER = ("1Y", "2Y", "3Y", "5Y", "7Y", "10Y")
_MOST_TRADES, _MOST_HEDGES = 8, 8
_BETWEEN_PILLARS = 3  # hedges that the chart has room for, when every row of quotes is used


def carry_sheet(trade: str, maturity: Area, market: str) -> Sheet:
    sheet = Sheet("Carry", "Carry and roll-down", "On the credit curve, if no quote changes.")
    sheet.heading("Horizon")
    sheet.input("Tenor or date", "3M", "Horizon", DATE)
    sheet.heading("Curve trade")
    other = f'=IF({maturity}=CDS_MATURITY(Valuation,"10Y"),"5Y","10Y")'
    sheet.input("Other leg (tenor or date)", other, "Against", DATE)
    sheet.input("Weight by", "cs01", "Weight", choices=[each.value for each in Weighting])
    carry = f"=CDS_CARRY({trade},{market},Horizon"
    sheet.move(3, 4)
    sheet.heading("The ticket's trade")
    alone = sheet.report(f"{carry})", len(_CARRY_FORMATS), _CARRY_FORMATS)
    sheet.move(3, 7)
    sheet.heading("Net of the other leg")
    formula = f'{carry},Against,"weight="&Weight)'
    both = sheet.report(formula, len(_CURVE_TRADE_FORMATS), _CURVE_TRADE_FORMATS)
    sheet.move(both.top + both.height)
    sheet.heading(f"=IF(ISERROR({alone.cell()}),CDS_WHY({alone.cell()}),CDS_WHY({both.cell()}))")
    sheet.heading("The same trade to other maturities")
    top = sheet.row
    tenors = sheet.table(["Maturity"], [[each] for each in _LADDER], DATE, inputs=True).column(0)
    ladder = f"CDS_CARRY(Valuation,{tenors},Coupon,Notional,Side,{market},Horizon)"
    sheet.move(top, 2)
    formats = [WHOLE, WHOLE, WHOLE, BP]
    money = sheet.spill(f"=CHOOSECOLS({ladder},3,4,5,6)", len(_LADDER) + 1, len(formats), formats)
    sheet.move()
    series = [
        Series(name, tenors, money.column(at)) for at, name in enumerate(("Carry", "Roll-down"))
    ]
    sheet.chart(Chart("Carry and roll-down by maturity", series, kind="column", y_format=WHOLE))
    return sheet


def hedge_sheet(market: str, pillars: int) -> Sheet:
    sheet = Sheet("Hedge", "Hedges", "Of the ticket and other trades on the name, on the curve.")
    sheet.heading("Trades")
    rows = [("=Maturity", "=Coupon", "=Notional", "=Side"), ("8Y", 100, 4_000_000, "sell")]
    trades = sheet.table(
        ["Maturity", "Coupon (bp)", "Notional", "Side"],
        [*rows, *[[None] * 4] * (_MOST_TRADES - len(rows))],
        [DATE, WHOLE, WHOLE, ""],
        inputs=True,
    )
    sheet.move(3, 6)
    sheet.heading("Hedge with")
    liquid = [["3Y", 100], ["5Y", 100], ["10Y", 100]]
    hedges = sheet.table(
        ["Maturity", "Coupon (bp)"],
        [*liquid, *[[None] * 2] * (_MOST_HEDGES - len(liquid))],
        [DATE, WHOLE],
        inputs=True,
    )
    sheet.move()
    sheet.input("Flat total", "yes", "FlatTotal", choices=["no", "yes"])
    is_filled = f'({trades.column(0)}<>"")+({trades.column(2)}<>"")>0'
    held = ",".join(f"FILTER({trades.column(at)},{is_filled})" for at in range(4))
    formula = (
        f"=CDS_HEDGE(Valuation,CDS_CS01(Valuation,{held},{market}),{hedges.column(0)},"
        f'{hedges.column(1)},{market},"map=name value=the name; flat_total="&FlatTotal)'
    )
    first = Area(sheet.name, sheet.row + 2, 1)
    sheet.heading(f'=IF(ISERROR({first}),CDS_WHY({first}),"Hedges, and what they leave")')
    height = pillars + _MOST_HEDGES + 2  # with the header, and a warning
    found = sheet.spill(formula, height, 9, ["", DATE, "", WHOLE])
    drawn = replace(found, height=pillars + _BETWEEN_PILLARS + 1)
    series = [
        Series(name, drawn.column(0), drawn.column(at))
        for name, at in (("CS01", 6), ("CS01 left", 8))
    ]
    sheet.move(3, 11)
    sheet.chart(Chart("CS01 by pillar", series, kind="column", y_format=WHOLE))
    return sheet


def unwind_sheet(maturity: Area, market: str) -> Sheet:
    sheet = Sheet("Unwind", "Unwind", "Of the ticket's trade. Money is what you receive.")
    sheet.heading("Close")
    sheet.input("Notional, or a share up to 1", 1, "CloseAmount", "General")
    sheet.heading("As it was dealt")
    sheet.input("Dealt on", "=Valuation-60", "DealtOn", DATE)
    sheet.input("Upfront paid", 98, "UpfrontPaid", MONEY)
    sheet.input("Given as", "price", "UpfrontIs", choices=[each.value for each in UpfrontKind])
    sheet.move(3, 4)
    sheet.heading("Cash to close, and P&L")
    formula = (
        f"=CDS_UNWIND(Valuation,{maturity},Coupon,Notional,Side,{market},DealtOn,UpfrontPaid,"
        'CloseAmount,IF(UpfrontPaid="","","upfront_is="&UpfrontIs))'
    )
    closed = sheet.report(formula, len(_UNWIND_FORMATS), _UNWIND_FORMATS)
    sheet.move()
    sheet.heading(f"=CDS_WHY({closed.cell()})")
    sheet.note(
        "The upfront is for the whole notional. Cash is the money that your side paid, with "
        "accrued, and clean is that money without it. Points are clean, per 100. All three are "
        "negative if you received them. A price is clean, per 100, and the same for both sides."
    )
    return sheet

"""The CDS pricer. It opens on Bloomberg's screen for Alcoa of 24 June 2014."""

from datetime import date

from xlcds.curves.rates import RATE_INDICES
from xlcds.templates.sheet import (
    BP,
    DATE,
    FACTOR,
    FOUR,
    MONEY,
    PERCENT,
    RATE,
    WHOLE,
    Area,
    Chart,
    Series,
    Sheet,
)
from xlcds.templates.trade_sheets import carry_sheet, hedge_sheet, unwind_sheet

# The standard USD rates of that day, from the screens in the vignette of the R package creditr.
ALCOA_RATES = {
    "1M": 0.00152, "2M": 0.001963, "3M": 0.002326, "6M": 0.003253, "1Y": 0.005471, "2Y": 0.00619,
    "3Y": 0.01063, "4Y": 0.014665, "5Y": 0.01793, "6Y": 0.02057, "7Y": 0.022725, "8Y": 0.02445,
    "9Y": 0.02588, "10Y": 0.02711, "12Y": 0.029085, "15Y": 0.03111, "20Y": 0.032915,
    "25Y": 0.03371, "30Y": 0.0341,
}  # fmt: skip
_PAR_SPREADS = {"6M": 25, "1Y": 35, "2Y": 60, "3Y": 95, "4Y": 130, "5Y": 160, "7Y": 205, "10Y": 235}
_TICKET_FORMATS = (
    [DATE] * 3 + [BP] * 2 + [FACTOR] * 2 + [MONEY, WHOLE] + [MONEY] * 4 + [FOUR, MONEY]
)
_SPARE_ROWS = 3


def sheets() -> list[Sheet]:
    rates, discount = _rates()
    credit, curve = _credit(discount)
    trade = "Valuation,Maturity,Coupon,Notional,Side"
    priced_on = f'IF(PriceOn="curve",{curve},QuotedSpread)'
    ticket, maturity = _ticket(trade, priced_on, discount, curve)
    on_curve = f"{curve},{discount},Recovery"
    return [
        ticket, credit, rates, _cash_flows(discount, curve),
        carry_sheet(trade, maturity, on_curve),
        hedge_sheet(on_curve, len(_PAR_SPREADS) + _SPARE_ROWS),
        unwind_sheet(maturity, f"{priced_on},{discount},Recovery"),
    ]  # fmt: skip


def _ticket(trade: str, credit: str, discount: Area, curve: Area) -> tuple[Sheet, Area]:
    """With the cell of the trade's maturity date."""
    sheet = Sheet("Ticket", "CDS pricer", "Type in the shaded cells. Money is value to your side.")
    sheet.heading("Trade")
    sheet.input("Trade date", date(2014, 6, 24), "Valuation")
    sheet.input("Side", "buy", "Side", choices=["buy", "sell"])
    sheet.input("Notional", 10_000_000, "Notional", WHOLE)
    sheet.input("Maturity (tenor or date)", "5Y", "Maturity", DATE)
    sheet.input("Coupon (bp)", 100, "Coupon", choices=[25, 100, 500, 1000])
    sheet.heading("Market")
    sheet.input("Price on", "spread", "PriceOn", choices=["spread", "curve"])
    sheet.input("Quoted spread (bp)", 160, "QuotedSpread", BP)
    sheet.input("Recovery", 0.4, "Recovery", PERCENT, choices=[0.2, 0.25, 0.3, 0.35, 0.4])
    sheet.input("Rates", "USD-LIBOR", "RateIndex", choices=[index.name for index in RATE_INDICES])
    sheet.heading("Points to spread")
    sheet.input("Points upfront", 2.5, "Points", FOUR)
    sheet.result(
        "Quoted spread (bp)",
        f"=CDS_QUOTED_SPREAD(Valuation,Maturity,Coupon,Points/100,{discount},Recovery)",
        BP,
    )
    sheet.move(3, 4)
    sheet.heading("Ticket")
    ticket = sheet.report(f"=CDS_TICKET({trade},{credit},{discount},Recovery)", 18, _TICKET_FORMATS)
    sheet.move(3, 7)
    sheet.heading("CS01 by pillar, on the curve")
    height = len(_PAR_SPREADS) + 1
    buckets = sheet.spill(
        f"=CDS_CS01({trade},{curve},{discount},Recovery)",
        height + _SPARE_ROWS,
        3,
        ["", DATE, MONEY],
    )
    series = [Series("CS01", buckets.column(0), buckets.column(2))]
    sheet.chart(Chart("CS01 by pillar", series, kind="column", y_format=WHOLE))
    sheet.move(ticket.top + ticket.height + 1)
    sheet.heading(f"=CDS_WHY({ticket.cell()})")
    return sheet, ticket.cell(0, 1)


def _rates() -> tuple[Sheet, Area]:
    sheet = Sheet("Rates", "Discount curve", "Deposit and swap rates of the index on the ticket.")
    rows = [*ALCOA_RATES.items(), *[(None, None)] * _SPARE_ROWS]
    quotes = sheet.table(["Tenor", "Rate"], rows, ["", RATE], inputs=True, name="RateQuotes")
    sheet.move(3, 4)
    formula = "=CDS_DISCOUNT_CURVE(Valuation,RateIndex,RateQuotes)"
    curve = sheet.spill(formula, quotes.height, 6, ["", RATE, DATE, FACTOR, RATE, ""])
    series = [
        Series(name, curve.column(0), curve.column(at))
        for name, at in (("Quote", 1), ("Zero rate", 4))
    ]
    sheet.move(5, 9)
    sheet.chart(Chart("Rates", series, kind="line", y_format="0.0%"))
    return sheet, curve


def _credit(discount: Area) -> tuple[Sheet, Area]:
    sheet = Sheet(
        "Credit", "Credit curve", "Par spreads. All but the 5Y are made up for the example."
    )
    sheet.input("Hazard", "constant", "Interpolation", choices=["constant", "linear"])
    sheet.row += 1
    rows = [*_PAR_SPREADS.items(), *[(None, None)] * _SPARE_ROWS]
    quotes = sheet.table(["Tenor", "Spread (bp)"], rows, ["", BP], inputs=True, name="CreditQuotes")
    sheet.move(quotes.top, 4)
    formula = (
        f'=CDS_CURVE(Valuation,CreditQuotes,{discount},Recovery,"interpolation="&Interpolation)'
    )
    curve = sheet.spill(formula, quotes.height, 6, [DATE, RATE, RATE, "", BP, ""])
    sheet.move()
    top, pillars = sheet.row, curve.column(3)
    sheet.chart(Chart("Par spread (bp)", [Series("Spread", pillars, curve.column(4))], kind="line"))
    sheet.move(top, 8)
    series = [Series("Survival", pillars, curve.column(2))]
    sheet.chart(Chart("Survival", series, kind="line", y_format="0%"))
    return sheet, curve


def _cash_flows(discount: Area, curve: Area) -> Sheet:
    sheet = Sheet("Cash flows", "Cash flows", "The coupons, with survival from the credit curve.")
    height = 45  # quarters of a 10Y trade, and some
    currency = ",".join(f'"{index.name}","{index.currency}"' for index in RATE_INDICES)
    formula = f'=CDS_SCHEDULE(Valuation,Maturity,"holidays="&SWITCH(RateIndex,{currency}))'
    schedule = sheet.spill(formula, height, 5, [DATE, DATE, DATE, WHOLE, FACTOR])
    paid, fraction = (f"DROP(CHOOSECOLS({schedule},{at}),1)" for at in (3, 5))
    columns = {
        "Coupon": (f'=IF(Side="buy",-1,1)*Notional*Coupon/10000*{fraction}', MONEY),
        "Discount factor": (f"=CDS_DISCOUNT(Valuation,{paid},{discount})", FACTOR),
        "Survival": (f"=CDS_SURVIVAL(Valuation,{paid},{curve})", FACTOR),
    }
    for left, (header, (formula, number_format)) in enumerate(columns.items(), 6):
        sheet.move(3, left)
        sheet.column(header, formula, height - 1, number_format)
    return sheet

"""The literature review's proposal: early exercise in the market model, by least squares."""

from xlcds.templates.sheet import BP, FACTOR, FOUR, PERCENT, RATE, Chart, Series, Sheet

# Garcia, Van Ginderen and Garcia's Table 4, and their discount factors rounded to whole years.
_CURVES = [
    [1, 0.034251, 0.9605], [2, 0.0920711, 0.9210], [3, 0.1474603, 0.8799], [4, 0.1996514, 0.8380],
    [5, 0.2505164, 0.7954], [6, 0.3004684, 0.7528],
]  # fmt: skip


def sheets() -> list[Sheet]:
    sheet = Sheet(
        "Review market model",
        "Bermudan options in the one-period spread market model",
        "Prices in basis points of notional.",
    )
    sheet.note(
        "Section 2.3 of the review proposes this method and prints no figures. The curves are from "
        "the Hull-White / Black-Karasinski paper; the checks are Black's formula and a dual bound."
    )
    credit = sheet.table(
        ["Time", "Default probability"], [row[:2] for row in _CURVES], ["", FACTOR], inputs=True
    )
    sheet.move(credit.top, 4)
    discount = sheet.table(
        ["Time", "Discount factor"], [row[::2] for row in _CURVES], ["", FOUR], inputs=True
    )
    sheet.move()
    market = f"{credit},{discount},{sheet.input('Recovery', 0.5, number_format=PERCENT)}"
    vol = sheet.input("Vol of each forward", 0.5, number_format=PERCENT)
    model = f"MARKET_MODEL({vol},{sheet.input('Decorrelation', 0.1)})"
    strike, last = sheet.input("Strike (bp)", 320), sheet.input("Last exercise (years)", 3)
    sheet.row += 1

    def trade(side: str) -> str:
        return f'"years",{last},6,{strike},"{side}",{market}'

    european, bermudan = "payoff=postponed-1", "payoff=postponed-1; exercise=quarterly"
    cases = [
        ("European, Black at that vol", "CDS_OPTION", vol, european),
        ("European, approximation", "CDS_OPTION", model, f"{european}; method=approximation"),
        ("European, simulated", "CDS_OPTION", model, european),
        ("Quarterly Bermudan", "BERMUDAN_CDS_OPTION", model, bermudan),
    ]
    sheet.heading("Options into the CDS to year 6")
    rows = [
        [label, *(f'=10000*{name}({trade(side)},{on},"{keys}")' for side in ("payer", "receiver"))]
        for label, name, on, keys in cases
    ]
    sheet.table(["", "Payer", "Receiver"], rows, BP)
    sheet.heading("The Bermudan payer with its upper bound, as fractions")
    dual = f'=BERMUDAN_CDS_OPTION({trade("payer")},{model},"{bermudan}; method=dual; detail=true")'
    sheet.report(dual, 7, [FACTOR, FACTOR, BP, FOUR, "", FACTOR])
    sheet.heading("The forwards")
    formats = ["0.00", "0.00", FACTOR, BP, FOUR, RATE]
    forwards = sheet.spill(f'=CDS_FORWARDS("years",6,{market})', 25, 6, formats)
    series = [Series("Forward", forwards.column(1), forwards.column(3))]
    sheet.chart(Chart("One-period forward spreads", series, "Years", "bp"), beside=forwards)
    return [sheet]

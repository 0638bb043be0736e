"""The slowest option risks, and the slowest price, each within 4,000 QuantLib bootstraps."""

from datetime import date

from tests.benchmarks.harness import (
    bp,
    in_bootstraps,
)
from xlcds import udfs

TODAY = date(2026, 11, 17)
QUOTES = {"6M": 55, "1Y": 70, "2Y": 95, "3Y": 118, "4Y": 140, "5Y": 160, "7Y": 188, "10Y": 205}


def run():
    quotes = list(map(list, QUOTES.items()))
    curve = udfs.CDS_CURVE(TODAY, quotes, 0.04, 0.4)
    vol = [["expiry", "maturity", "vol"], ["6M", "5Y", 0.6]]
    cirpp = udfs.CIRPP_CALIBRATE(TODAY, vol, curve, 0.04, 0.4)
    market = curve, udfs.MARKET_MODEL(0.6)
    ssrd = curve, udfs.SSRD_MODEL(cirpp, udfs.CIRPP_MODEL(0.2, 0.04, 0.06, 0.04), 0.3)
    levy = "model", udfs.LEVY_CALIBRATE(TODAY, quotes, 0.04, 0.4, "cmy")
    risk, price = udfs.CDS_OPTION_RISK, udfs.BERMUDAN_CDS_OPTION
    cases = [
        ("Risks, market model, 1Y American", risk, market, "1Y", "exercise=american"),
        ("Risks, market model, 2Y quarterly", risk, market, "2Y", "exercise=quarterly"),
        ("Risks, SSRD, 1Y quarterly", risk, ssrd, "1Y", "exercise=quarterly"),
        ("Risks, SSRD, 6M European", risk, ssrd, "6M", ""),
        ("Risks, Levy CMY, 1Y American", risk, levy, "1Y", "exercise=american"),
        ("Price, market model, 1Y American", price, market, "1Y", "exercise=american"),
    ]
    for case, function, (credit, model), expiry, options in cases:

        def call(run, f=function, credit=credit, model=model, expiry=expiry, options=options):
            rate = 0.04 + run * 1e-9  # so that no table is reused
            terms = TODAY, expiry, "5Y", 186, "payer", credit, rate, 0.4
            return dict(f(*terms, model, f"detail=true; {options}"))

        rows, error = call(0), ""
        if "Delta (standard error)" in rows:
            error = f"{rows['Delta (standard error)']:.1g} of delta, standard error"
        elif "Standard error" in rows:
            error = bp(rows["Standard error"]) + ", standard error"
        yield from in_bootstraps(case, call, 4000, error, seconds=5)

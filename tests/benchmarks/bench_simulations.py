"""The two simulated models, at their default paths."""

from tests.benchmarks.harness import Target, Timing, best_time, bp
from xlcds import udfs

SSRD = udfs.SSRD_MODEL(
    udfs.CIRPP_MODEL(0.4, 0.02, 0.12, 0.012),
    udfs.CIRPP_MODEL(0.528905, 0.03199, 0.130035, 8.3e-5),
    -0.5,
)


def market_model(run, options=""):
    terms = "years", 3, 6, 320, "payer", [["time", "hazard"], [6, 0.06]], 0.045 + run * 1e-9, 0.5
    model = udfs.MARKET_MODEL(0.5, 0.1)
    return udfs.BERMUDAN_CDS_OPTION(*terms, model, f"exercise=quarterly; {options}")


def ssrd(run, options=""):
    terms = "years", 1, 5, 150, "payer", [["time", "hazard"], [5, 0.025]], 0.04 + run * 1e-9, 0.4
    return udfs.CDS_OPTION(*terms, SSRD, options)


def run():
    cases = ("Market model: a Bermudan, 12 dates", market_model, 1), ("SSRD European", ssrd, 0.1)
    for case, work, most_bp in cases:
        error = dict(work(0, "detail=true"))["Standard error"]
        row = Timing(case, best_time(work), bp(error) + ", standard error")
        yield from (row, row.within(1), Target(case, 1e4 * error, most_bp, "bp"))

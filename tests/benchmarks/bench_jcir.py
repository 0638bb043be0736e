"""CIR++ with jumps: an American's risks, a fit to a smile, and a callable bond."""

from tests import quantlib_peer
from tests.benchmarks.harness import (
    fit_error,
    in_bootstraps,
)
from xlcds import udfs

TODAY = quantlib_peer.TODAY
MARKET = ([["time", "hazard"], [1, 0.015], [3, 0.025], [10, 0.035]], 0.03, 0.4)
SKEW = {116: 0.5, 141: 0.53, 166: 0.58, 208: 0.66, 250: 0.73, 333: 0.83}


def model(run):
    return udfs.JCIR_MODEL(0.3, 0.01, 0.15 + run * 1e-7, 0.01, 0.2, 0.03)


def risks(run):
    terms = (TODAY, "1Y", "5Y", 170, "payer", *MARKET)
    return udfs.CDS_OPTION_RISK(*terms, model(run), "exercise=american")


def calibration(run):
    rows = [["3M", "5Y", strike, vol + run * 1e-6] for strike, vol in SKEW.items()]
    return udfs.JCIR_CALIBRATE(TODAY, [["expiry", "maturity", "strike", "vol"], *rows], *MARKET)


def bond(run):
    calls = [["date", "call"], ["3Y", 103], ["4Y", 101.5], ["5Y", 100]]
    terms = (TODAY, "8Y", 0.05, calls, *MARKET)
    return udfs.CALLABLE_BOND_PRICE(*terms, model(run), "call_style=american")


def run():
    yield from in_bootstraps("CIR++ with jumps: a 1Y American's risks", risks, 4000)
    case = "CIR++ with jumps fitted to a smile of six"
    yield from in_bootstraps(case, calibration, 4000, fit_error(calibration(0)))
    yield from in_bootstraps("CIR++ with jumps: a bond callable weekly for five years", bond, 4000)

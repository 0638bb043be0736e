from tests import quantlib_peer as peer
from tests.benchmarks.harness import best_time, within
from xlcds.excel.calculator.engine import calculate
from xlcds.resources import bundled


def run():
    book = (bundled("workbooks") / "option_pricer.xlsx").read_bytes()
    ours = best_time(lambda n: calculate(book, {"Vol": f"{0.5 + n / 1000}"}))
    unit = 1000 * best_time(peer.one_bootstrap)
    case = "Recalculate `option_pricer.xlsx`, six models, at a new vol"
    yield within(case, ours, "1,000 QuantLib bootstraps", unit, 5)

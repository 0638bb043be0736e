from tests.benchmarks.harness import Timing, best_time
from xlcds.excel.calculator.engine import calculate
from xlcds.resources import bundled


def run():
    book = (bundled("workbooks") / "option_pricer.xlsx").read_bytes()
    ours = best_time(lambda n: calculate(book, {"Vol": f"{0.5 + n / 1000}"}))
    row = Timing("Recalculate `option_pricer.xlsx`, six models, at a new vol", ours)
    yield from (row, row.within(5))

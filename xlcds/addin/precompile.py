"""Every kernel compiled at the install, so that no cell waits for one."""

from collections.abc import Iterator
from typing import Any

from xlcds.excel.registry import registry
from xlcds.warm_up import compile_from_now

_DAY = "2024-05-15"
_MARKET = [160, 0.04, 0.4]


def calls_that_compile() -> list[tuple[str, list[Any]]]:
    """Each function's example, and then the calls that reach kernels which no example does."""
    examples = [(name, list(each.example.arguments)) for name, each in registry().items()]
    return [*examples, *_larger_calls()]


def compile_for(name: str, cells: list[Any]) -> None:
    compile_from_now()
    registry()[name](cells)


def _larger_calls() -> Iterator[tuple[str, list[Any]]]:
    names = [f"Name {number}" for number in range(100)]
    trades = [["name", "side", "notional", "coupon", "maturity"]]
    trades += ([name, "buy", "10mm", "100", "5Y"] for name in names)
    quotes = [["name", "recovery", "5Y"], *([name, "40%", "100"] for name in names)]
    yield "CDS_BOOK", [_DAY, trades, quotes, 0.04]
    for rows in (2, 100):
        yield "CDS_UPFRONT", [_DAY, "5Y", 100, list(range(100, 100 + rows)), 0.04, 0.4]
    yield "CIRPP_CALIBRATE", [_DAY, [["expiry", "maturity", "vol"], ["6M", "5Y", 0.4]], *_MARKET]
    option = [_DAY, ["3M", "6M"], "2Y", 160, "payer"]
    tree = registry()["HWBK_MODEL"]([0.03, 0.01, 0.1, 0.5, 0.3])
    yield "BERMUDAN_CDS_OPTION", [*option, *_MARKET, tree]
    levy = registry()["LEVY_MODEL"](["cmy", [0.7, 6, 0.5]])
    yield "BERMUDAN_CDS_OPTION", [*option, "model", 0.04, 0.4, levy]

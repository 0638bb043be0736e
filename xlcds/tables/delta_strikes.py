"""Strikes written as `ATM` or `25d payer`."""

import re
from collections.abc import Callable

from xlcds.products.delta_strikes import DeltaStrike
from xlcds.products.option import OptionSide
from xlcds.tables.cells import Cell, Context, show, squash
from xlcds.tables.terms import Reader

_AT_THE_MONEY = ("atm", "atmf", "atmfwd", "atmforward", "forward", "fwd")
_SIDE = r"(?:pay(?:er)?|put|p)|(?:rec(?:eiver)?|rcv|call|r|c)"
_DELTA = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<size>\d{{1,3}}(?:\.\d{{1,4}})?) ?%?[ -]?(?:delta|d|\u03b4) ?"
    rf"(?P<after>{_SIDE})?"
)
_LEAST_DELTA = 1.0  # in percent; 0.25d is a slip, and no run goes so far out


def is_at_the_money(cell: Cell) -> bool:
    return isinstance(cell, str) and squash(cell) in _AT_THE_MONEY


def level_or_delta(read_level: Reader) -> Callable[[Cell, Context], float | DeltaStrike]:
    """A reader of strikes. On an index a put is a payer."""

    def read(cell: Cell, context: Context) -> float | DeltaStrike:
        text = " ".join(cell.lower().split()) if isinstance(cell, str) else ""
        if is_at_the_money(text):
            return DeltaStrike()
        found = _DELTA.fullmatch(text)
        if found is None or (found["before"] and found["after"]):
            return float(read_level(cell, context))
        if not _LEAST_DELTA <= float(found["size"]) <= 100 - _LEAST_DELTA:
            raise context.error(f"{show(cell)} is out of range; give 1d to 99d, as in 25d payer")
        word = found["before"] or found["after"]
        side = (OptionSide.PAYER if word[0] == "p" else OptionSide.RECEIVER) if word else None
        return DeltaStrike(float(found["size"]) / 100, side)

    return read

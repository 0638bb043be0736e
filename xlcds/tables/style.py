"""What a user says about their tables, where the cells do not."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from xlcds.tables.cells import Cell, Context, read_choice, read_text, show
from xlcds.tables.figures import DecimalMark
from xlcds.tables.headings import UNIT_OF, DayOrder, Unit
from xlcds.tables.measures import COUPON, NOTIONAL, SPREAD, rate_measure, upfront_measure
from xlcds.tables.terms import Reader, one_of

UNIT_SETTINGS = {
    "spread": SPREAD.units, "coupon": COUPON.units, "notional": NOTIONAL.units,
    "upfront": upfront_measure(0).units, "rate": rate_measure("").units,
}  # fmt: skip
"""The fields whose unit has a flag and an option of its own, and their choices."""


@dataclass(frozen=True)
class FileStyle:
    """The units are those of bare numbers. `map` is in the form of `xlcds.tables.mapping`.

    `base` is the currency of a book's exchange rates, and of its grand totals.
    """

    decimal: DecimalMark | None = None
    dates: DayOrder | None = None
    spread_units: Unit | None = None
    coupon_units: Unit | None = None
    notional_units: Unit | None = None
    upfront_units: Unit | None = None
    rate_units: Unit | None = None
    map: str = ""
    base: str | None = None

    if TYPE_CHECKING:  # it takes more than its fields hold

        def __init__(
            self,
            decimal: str | None = ...,
            dates: str | None = ...,
            spread_units: str | None = ...,
            coupon_units: str | None = ...,
            notional_units: str | None = ...,
            upfront_units: str | None = ...,
            rate_units: str | None = ...,
            map: str = ...,
            base: str | None = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        """Text such as "comma" equals its enum's member, but would fail a test by `is`."""
        for key, read in STYLE_READERS.items():
            if given := getattr(self, key):
                object.__setattr__(self, key, read(given, Context(key)))


def unit_reader(name: str) -> Callable[[Cell, Context], Unit]:
    choices = {unit.value: unit for unit in UNIT_SETTINGS[name]}

    def read(cell: Cell, context: Context) -> Unit:
        unit = UNIT_OF.get(str(cell).strip().lower())
        if unit is Unit.PERCENT and Unit.POINTS in choices:
            return Unit.POINTS
        return unit if unit and unit in choices else read_choice(cell, context, choices)

    return read


def read_base(cell: Cell, context: Context) -> str:
    if not re.fullmatch("[A-Za-z]{3}", code := read_text(cell, context).strip()):
        raise context.error(f"{show(cell)} is no currency; give a code such as USD")
    return code.upper()


STYLE_READERS: dict[str, Reader] = {
    "decimal": one_of(DecimalMark),
    "dates": one_of(DayOrder),
    **{f"{name}_units": unit_reader(name) for name in UNIT_SETTINGS},
    "map": lambda cell, context: str(cell),
    "base": read_base,
}
NO_STYLE = FileStyle()

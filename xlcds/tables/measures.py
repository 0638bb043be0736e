"""The unit of a column of bare numbers, settled from evidence.

What the user or the table states comes first, then what the instrument allows, then the default if
its result is plausible. If it is not, and another unit's is, the column is refused.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from statistics import median_low
from typing import NamedTuple, cast

import numpy as np

from xlcds.numerics import BASIS_POINT
from xlcds.tables.cells import Cell, Context
from xlcds.tables.figures import DecimalMark, Figure, bare_numbers, is_figure, read_figure
from xlcds.tables.headings import Unit

SIZE = {
    Unit.BP: BASIS_POINT, Unit.PERCENT: 0.01, Unit.POINTS: 0.01, Unit.DECIMAL: 1.0, Unit.ONES: 1.0,
    Unit.THOUSANDS: 1e3, Unit.MILLIONS: 1e6, Unit.BILLIONS: 1e9,
}  # fmt: skip
STANDARD_COUPONS = (0.0025, 0.01, 0.03, 0.05, 0.075, 0.1)
_ARRAYS_PAY_FROM = 100  # figures
_HIGHEST_RATE = 0.2
_WIDEST_BARE_FRACTION = 0.25  # a spread of 0.3 is as likely 30 bp in percent as 3,000 bp
_IN_WORDS = {Unit.BP: "basis points", Unit.PERCENT: "a percentage", Unit.DECIMAL: "a fraction"}
_LOW_RATE_CURRENCIES = ("JPY", "CHF")
_MAJOR_CURRENCIES = ("USD", "EUR", "GBP", "AUD", "CAD", "HKD", "NZD", "SGD")


class StatedBy(Enum):
    """Who says so."""

    USER = auto()
    TABLE = auto()
    GUESS = auto()
    DEFAULT = auto()


class Settled(NamedTuple):
    unit: Unit
    stated_by: StatedBy
    why: str


class Span(NamedTuple):
    low: float
    high: float

    def holds(self, size: float) -> bool:
        return self.low * (1 - 1e-9) <= size <= self.high * (1 + 1e-9)


@dataclass(frozen=True)
class Measure:
    """A kind of figure. Its first unit is the default, and its spans are in fractions or ones.

    A column is plausible if its `typical` size is `usual`. A single bare figure outside `alone` is
    a slip, if another unit would make it usual. `limits` hold whatever is stated. `guess` gives
    the unit that the instrument itself shows, if it does.
    """

    units: tuple[Unit, ...]
    usual: Span
    alone: Span
    limits: Span
    typical: Callable[[Sequence[float]], float] = median_low
    guess: Callable[[Sequence[float]], Unit | None] = lambda sizes: None

    def takes(self, unit: Unit) -> bool:
        return (unit in (Unit.THOUSANDS, Unit.MILLIONS, Unit.BILLIONS, Unit.ONES)) == (
            Unit.ONES in self.units
        ) and unit in SIZE

    def _usual_in(self, size: float) -> list[Unit]:
        return [unit for unit in self.units if self.usual.holds(size * SIZE[unit])]

    def settle(
        self, numbers: Sequence[float], stated: Settled | None, context: Context, remedy: str
    ) -> Settled:
        """`remedy` says how the user can state the unit."""
        if stated and not self.takes(stated.unit):
            raise context.error(f"cannot be in {stated.unit}; {remedy}")
        chosen = stated or Settled(self.units[0], StatedBy.DEFAULT, "the default unit")
        if not any(numbers) or (
            stated and (stated.stated_by is StatedBy.USER or stated.unit is self.units[0])
        ):
            return chosen
        sizes = _sizes_in_order(numbers)
        size = self.typical(sizes)
        fitting = self._usual_in(size)
        if not fitting or self.usual.holds(size * SIZE[chosen.unit]):
            return chosen
        guessed = self.guess(sizes)
        # Under a header of %, a cell that shows 40% holds 0.4.
        if guessed and (not stated or (stated.unit, guessed) == (Unit.PERCENT, Unit.DECIMAL)):
            return Settled(guessed, StatedBy.GUESS, f"{size:g} is plausible in no other unit")
        signed = f" ({size:g}%)" if fitting[0] is Unit.PERCENT else ""
        raise context.error(
            f"{size:g} could be {_words(fitting[0])}{signed}, and is unlikely as "
            f"{_words(chosen.unit)}; {remedy}"
        )

    def plain_values(
        self, figures: Sequence[Figure | None], unit: Unit
    ) -> tuple[list[float | None], list[int]]:
        """A column's ordinary figures at once, and the rows of the others, left for `value`."""
        low, high = max(self.alone.low, self.limits.low), min(self.alone.high, self.limits.high)
        times, over = _scale(unit)
        if len(figures) >= _ARRAYS_PAY_FROM and set(map(type, figures)) == {float}:
            scaled = np.fromiter(figures, float, len(figures)) * times / over
            if low <= scaled.min() and scaled.max() <= high:
                return scaled.tolist(), []
        values = [
            value if type(each) is float and low <= (value := each * times / over) <= high else None
            for each in figures
        ]
        pairs = enumerate(zip(values, figures, strict=True))
        return values, [row for row, (value, each) in pairs if value is None and each is not None]

    def value(self, figure: Figure, settled: Settled, context: Context) -> float:
        """As a fraction, or in ones. A figure's own sign comes before its column's unit."""
        number, own = (figure, None) if isinstance(figure, float) else figure[:2]
        unit = own or settled.unit
        if own and not self.takes(own):
            raise context.error(f"{number:g} cannot be in {own}; check the cell")
        times, over = _scale(unit)
        value = number * times / over
        if number and not own and not self.alone.holds(abs(value)):
            is_stated = settled.stated_by is StatedBy.USER or (
                settled.stated_by is StatedBy.TABLE and unit is self.units[0] and abs(number) >= 1
            )
            if not is_stated and (others := self._usual_in(abs(number))):
                raise context.error(
                    f"{number:g} looks like {_words(others[0])}, in a column read as {unit}; "
                    "write its unit in the cell"
                )
        if not self.limits.low <= value <= self.limits.high:
            low, high = (limit / SIZE[unit] for limit in self.limits)
            raise context.error(f"{number:g} is out of range; give {low:g} to {high:g} ({unit})")
        return value


def _sizes_in_order(numbers: Sequence[float]) -> list[float]:
    if len(numbers) < _ARRAYS_PAY_FROM:
        return sorted(filter(None, map(abs, numbers)))
    sizes = np.abs(np.fromiter(numbers, float))
    return cast(list[float], np.sort(sizes[sizes != 0]).tolist())


def _scale(unit: Unit) -> tuple[float, float]:
    """Dividing by 100 gives the same digits as a cell's own percentage does."""
    return (1.0, 100.0) if SIZE[unit] == 0.01 else (SIZE[unit], 1.0)


def _words(unit: Unit) -> str:
    return _IN_WORDS.get(unit, unit.value)


def _upper_quartile(sizes: Sequence[float]) -> float:
    return sizes[3 * len(sizes) // 4]


def _standard_coupons(sizes: Sequence[float]) -> Unit | None:
    for unit in (Unit.DECIMAL, Unit.PERCENT):
        standard = {round(coupon / SIZE[unit], 8) for coupon in STANDARD_COUPONS}
        if 2 * sum(size in standard for size in sizes) >= len(sizes):
            return unit
    return None


def _percent_above(most: float) -> Callable[[Sequence[float]], Unit]:
    return lambda sizes: Unit.PERCENT if median_low(sizes) > most else Unit.DECIMAL


def _fraction_or_bp(sizes: Sequence[float]) -> Unit | None:
    """Of a rate's normal vol. One in percent lies between the two, and must say so."""
    size = median_low(sizes)
    return Unit.DECIMAL if size <= 0.1 else Unit.BP if size >= 1 else None


def _fraction(least: float, most: float) -> Measure:
    """Of a figure that is never as small as a hundredth of its largest."""
    units, usual = (Unit.DECIMAL, Unit.PERCENT), Span(least, most)
    return Measure(units, usual, usual, Span(0, most), guess=_percent_above(most))


_BP_FIRST = (Unit.BP, Unit.PERCENT, Unit.DECIMAL)
_COUPONS, _NOTIONALS = Span(11 * BASIS_POINT, 0.15), Span(1e5, 5e9)

SPREAD = Measure(
    _BP_FIRST, Span(5 * BASIS_POINT, 100), Span(BASIS_POINT, 100), Span(0, 100), _upper_quartile
)
MANY_SPREADS = replace(SPREAD, usual=Span(10 * BASIS_POINT, 100))
"""One curve may be very tight. A whole file that is, is a high-yield one in percent."""
COUPON = Measure(_BP_FIRST, _COUPONS, _COUPONS, Span(0, 100), guess=_standard_coupons)
NOTIONAL = Measure(
    (Unit.ONES, Unit.MILLIONS, Unit.THOUSANDS, Unit.BILLIONS),
    _NOTIONALS,
    Span(1e3, 2e11),
    Span(-1e15, 1e15),
    _upper_quartile,
)
RECOVERY = _fraction(0.0101, 0.999)
FACTOR = _fraction(0.0101, 1.0)
WEIGHT = _fraction(0.0051, 0.5)
"""One name's in an index. The lightest in a standard one is 0.8%."""
PROBABILITY = Measure((Unit.DECIMAL, Unit.PERCENT), Span(0.0101, 1), Span(0, 1), Span(0, 1), max)
FRACTION = Measure(
    (Unit.DECIMAL, Unit.PERCENT), Span(0.0012, 1e4), Span(0, 1e4), Span(-2, 1e4), max
)
"""Any that may be small, such as a yield, a hazard or an option's price."""
VOL = _fraction(0.0501, 5.0)
PRICE_VOL = _fraction(0.00501, 0.5)
NORMAL_VOL = Measure(
    (Unit.DECIMAL, Unit.BP, Unit.PERCENT),
    usual=Span(5 * BASIS_POINT, 0.1),
    alone=Span(0, 0.1),
    limits=Span(0, 0.1),
    guess=_fraction_or_bp,
)
PRICE = Measure(
    (Unit.POINTS, Unit.DECIMAL),
    Span(0.02, 2),
    Span(0.02, 2),
    Span(0.02, 2),
    guess=lambda sizes: Unit.DECIMAL,
)


def upfront_measure(coupon: float) -> Measure:
    """For quotes whose highest coupon is this. A name that costs 20 points trades at 500 bp."""
    return Measure(
        (Unit.DECIMAL, Unit.POINTS),
        usual=Span(0.001, 0.2 if coupon < 0.02 else 1),
        alone=Span(0, 1),
        limits=Span(-1, 1),
        typical=lambda sizes: sizes[-1] if sizes[-1] > 1 else median_low(sizes),
        guess=lambda sizes: Unit.POINTS if median_low(sizes) > 1 else None,
    )


def rate_measure(currency: str) -> Measure:
    """`usual` is for the highest point of the currency's curve."""
    usual = Span(0.0012, 0.12 if currency in _MAJOR_CURRENCIES else _HIGHEST_RATE)
    return Measure(
        (Unit.DECIMAL, Unit.PERCENT, Unit.BP),
        usual=Span(0.0003, 0.06) if currency in _LOW_RATE_CURRENCIES else usual,
        alone=Span(0, 0.99),
        limits=Span(-0.2, 0.99),
        typical=max,
        guess=lambda sizes: Unit.PERCENT if median_low(sizes) >= 1 and sizes[-1] <= 20 else None,
    )


def in_default_unit(
    cells: Sequence[Cell], measure: Measure, stated: Settled | None, context: Context, remedy: str
) -> list[Cell]:
    """A worksheet table's column. A cell that is no figure is left for its reader to refuse."""
    # With no whole file to go by, a comma in text could be a decimal one.
    figures = [
        read_figure(cell, context, DecimalMark.POINT)
        if (type(cell) is not str or "," not in cell) and is_figure(cell)
        else None
        for cell in cells
    ]
    numbers, default = bare_numbers(figures), measure.units[0]
    is_small = max(numbers, default=1) < _WIDEST_BARE_FRACTION
    if context.in_python and not stated and default is Unit.BP and is_small:
        stated = Settled(Unit.DECIMAL, StatedBy.USER, "")
    settled = measure.settle(numbers, stated, context, remedy)
    # A cell has nowhere to show a guess, so only the standard coupons are taken unasked.
    is_scaled = settled.unit is not default and (stated is not None or measure is COUPON)
    return [
        cell
        if figure is None or (isinstance(figure, float) and not is_scaled)
        else measure.value(figure, settled, context) / SIZE[default]
        for cell, figure in zip(cells, figures, strict=True)
    ]

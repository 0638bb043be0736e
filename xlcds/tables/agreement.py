"""A curve table says one thing in several columns. One is used, so the others must agree with it.

Otherwise an edit to one of them would be ignored. A table from elsewhere may follow another
convention, so a column need only fit one of the usual readings of its header.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlcds.curves.nodes import Curve
from xlcds.errors import InputError
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.tables.cells import Cell, parse_number, read_time
from xlcds.tables.grid import Columns

EXACT = 1e-9  # far above the 15 digits that a paste keeps, far below any edit
_OTHER_DAY_COUNT = 0.02  # of a rate: ACT/360 is 1.4% under ACT/365
_LABEL_YEARS = 0.3  # a tenor names any date within a quarter of its own, but not the next tenor's
_OWN_HEADERS = ("conventions", "pillar", "density")


def figures_in(table: Columns, name: str) -> Floats:
    """NaN where a cell holds no number, which then agrees with anything."""
    cells = table.cells.get(name, [None] * len(table))
    numbers = (parse_number(cell) if isinstance(cell, str) else cell for cell in cells)
    return np.array([x if isinstance(x, int | float) else np.nan for x in numbers], dtype=float)


def is_own(table: Columns) -> bool:
    """Whether one of our functions wrote it."""
    return any(name in table for name in _OWN_HEADERS)


def disagreement(table: Columns, row: int, used: str, other: str) -> InputError:
    return table.context.error(
        f"{used} and {other} disagree in row {table.row_numbers[row]}; build the curve again for "
        "this valuation date, or pass the time column and only one of them"
    )


def require_agreement(table: Columns, misses: ArrayLike, used: str, other: str) -> None:
    if np.any(misses):
        raise disagreement(table, int(np.argmax(misses)), used, other)


def _rounding(figures: Floats, coarsest: int) -> float:
    """Half the last decimal that a column shows. Round figures may also just be an edit."""
    shown = figures[~np.isnan(figures)]
    fitting = (places for places in range(coarsest, 9) if np.all(shown == shown.round(places)))
    return EXACT + 0.5 * 10.0 ** -next(fitting, 16)


def _require_if_usual(table: Columns, misses: ArrayLike, used: str, other: str) -> None:
    """An outside table that misses in most of its rows has a convention of its own."""
    if is_own(table) or 2 * np.count_nonzero(misses) <= len(table):
        require_agreement(table, misses, used, other)


def _require_a_reading(
    table: Columns, used: str, other: str, readings: Sequence[Floats], slack: Floats | float
) -> None:
    given = figures_in(table, other.lower())
    slack = slack + _rounding(given, 4) + (0 if is_own(table) else _OTHER_DAY_COUNT * abs(given))
    misses = min((np.abs(given - reading) > slack for reading in readings), key=np.sum)
    _require_if_usual(table, misses, used, other)


def check_time_columns(table: Columns, times: Floats, names: Iterable[str]) -> None:
    """A second column of times is only a label, but one that reads as a time must be its row's."""
    clock, (used, *others) = table.context.clock, [name for name in names if name in table]

    def is_off(cell: Cell, years: float) -> bool:
        try:
            when = read_time(cell, table.context)
            is_near = abs(clock.years(when) - years) <= _LABEL_YEARS
            return not is_near and abs(clock.years(clock.maturity(when)) - years) > _LABEL_YEARS
        except InputError:
            return False

    for other in others:
        if other != "pillar" or "par spread" in table:
            misses = list(map(is_off, table.cells[other], times.tolist()))
            _require_if_usual(table, misses, used.capitalize(), other.capitalize())


def _require_between(table: Columns, other: str, readings: Sequence[Floats], slack: Floats) -> None:
    given = figures_in(table, other.lower())
    slack = slack + _rounding(given, 4) + _OTHER_DAY_COUNT * abs(given)
    outside = np.maximum(np.min(readings, axis=0) - given, given - np.max(readings, axis=0))
    require_agreement(table, outside > slack, "Discount factor", other)


@np.errstate(all="ignore")  # a row at time zero has no rate, and its NaN agrees with anything
def check_discount_columns(table: Columns, times: Floats, curve: Curve, *, exact: bool) -> None:
    """`Zero rate`, and `Rate` if the curve could not be built from it again."""
    factors = figures_in(table, "discount factor")
    zeros, rounding = -np.log(factors) / times, _rounding(factors, 2) / (factors * times)
    if exact or _has_our_zero_rates(table, zeros):
        given = figures_in(table, "zero rate")
        edited = np.abs(given - zeros) > _rounding(given, 4)
        require_agreement(table, edited, "Discount factor", "Zero rate")
    if exact:
        return
    simple = (1 / factors - 1) / times
    compounded = np.where(times > 1, np.expm1(zeros), simple)
    if not np.allclose(figures_in(table, "zero rate"), simple, rtol=_OTHER_DAY_COUNT):
        _require_between(table, "Zero rate", [zeros, compounded], rounding)
    if all(name in table for name in ("tenor", "rate", "date")):
        swaps = [_par_rates(curve, times, payments) for payments in (1, 4)]
        _require_between(table, "Rate", swaps, rounding + 2 * BASIS_POINT)  # for the spot lag


def _has_our_zero_rates(table: Columns, zeros: Floats) -> bool:
    """Most are the factors' own to the last digit, or the same distance from them."""
    gaps = figures_in(table, "zero rate") - zeros
    is_sloped = np.ptp(zeros) > BASIS_POINT  # flat, any compounding keeps one distance
    common = np.median(gaps) if is_sloped and len(table) > 2 else 0.0
    return 2 * int(np.count_nonzero(np.abs(gaps - common) < EXACT / 1000)) > len(table)


def _par_rates(curve: Curve, times: Floats, payments: int) -> Floats:
    def annuity(end: float) -> float:
        paid = end - np.arange(max(round(end * payments), 1))[::-1] / payments
        return float(np.diff(paid, prepend=0.0) @ curve(paid))

    return np.array([(1 - curve(end)) / annuity(end) for end in times.tolist()])


@np.errstate(all="ignore")
def check_credit_columns(table: Columns, times: Floats, survival: Floats, used: str) -> None:
    """`Hazard`, `Density` and `Default probability`, against the column that is `used`."""
    widths, before = np.diff(times, prepend=0.0), np.concatenate(([1.0], survival[:-1]))
    rounding = 2 * _rounding(figures_in(table, used.lower()), 2 + 2 * is_own(table))
    falls, flat = before - survival, np.log(before / survival) / widths
    hazards = figures_in(table, "hazard")
    joined = np.concatenate((flat[:1], 2 * flat[1:] - hazards[:-1]))
    readings = [flat, joined, -np.log(survival) / times]
    _require_a_reading(table, used, "Hazard", readings, 2 * rounding / (survival * widths))
    _require_a_reading(table, used, "Density", [falls / widths], rounding / widths)
    readings = [1 - survival, falls, falls / before]
    _require_a_reading(table, used, "Default probability", readings, rounding / before)

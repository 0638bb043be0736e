"""Options on a rising function of a lognormal spread, by quadrature (Pedersen, 2003).

The function is the index's upfront. It is tabulated once against x = ln(spread / loss), a
polynomial a step, and is flat outside the table. With x = centre + deviation x Z, the centre is
solved so that the upfront's mean is the forward.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlcds.numerics import Floats, compiled

# From a spread that is nothing to one at which every name defaults within days.
LOWEST, HIGHEST, STEP = -20.0, 4.0, 0.125
MAX_DEVIATION = 10.0  # vol x sqrt(time)
_DEGREE = 7
_OFFSETS = np.arange(_DEGREE + 1.0) - _DEGREE // 2
KNOTS = LOWEST + STEP * np.arange(_OFFSETS[0], (HIGHEST - LOWEST) / STEP + _OFFSETS[-1])
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_OFFSETS)).T

_REACH = 7.5  # standard deviations; the normal holds 3e-14 beyond
_MAX_STEPS = 100
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


def tabulate(upfronts: Floats) -> Floats:
    """From the upfront at KNOTS: a row a step, of the polynomial through the nearest knots."""
    return np.ascontiguousarray(sliding_window_view(upfronts, _DEGREE + 1) @ _TO_COEFFICIENTS)


@compiled
def upfront_at(table: Floats, x: float) -> tuple[float, float]:
    """The upfront and its slope."""
    inside = min(x, HIGHEST) if x > LOWEST else LOWEST
    position = (inside - LOWEST) / STEP
    row = min(int(position), len(table) - 1)
    part = position - row
    value = slope = 0.0
    for power in range(_DEGREE + 1):
        slope = slope * part + value
        value = value * part + table[row, power]
    return value, slope / STEP if inside == x else 0.0


@compiled
def level_of(table: Floats, upfront: float) -> float:
    """The x of an upfront; infinite for one that no spread reaches."""
    row = np.searchsorted(table[:, _DEGREE], upfront) - 1
    if row < 0:
        return -math.inf
    if upfront >= upfront_at(table, HIGHEST)[0]:
        return math.inf
    low = LOWEST + STEP * row
    x = low + STEP / 2
    for _ in range(5):  # Newton's method, from within half a step
        value, slope = upfront_at(table, x)
        if slope > 0:
            x = min(max(x - (value - upfront) / slope, low), low + STEP)
    return float(x)


@compiled
def _centre(table: Floats, forward: float, deviation: float, guess: float) -> tuple[float, float]:
    """The centre that gives the forward, and its derivative in the deviation."""
    # The trapezoid rule converges exponentially once its step resolves the upfront's bend.
    width = min(0.75, 0.3 / deviation)
    count = int((_REACH + min(deviation, 2.0)) / width)
    shrink = math.exp(-width * width)
    low, high = LOWEST - _REACH * deviation, HIGHEST + _REACH * deviation
    centre, drift = min(max(guess, low), high), 0.0
    for _ in range(_MAX_STEPS):
        weight, ratio = width / _ROOT_TWO_PI, math.sqrt(shrink)
        value, slope = upfront_at(table, centre)
        miss, by_centre, by_deviation = weight * (value - forward), weight * slope, 0.0
        for point in range(1, count + 1):
            weight *= ratio
            ratio *= shrink
            z = point * width
            up, up_slope = upfront_at(table, centre + deviation * z)
            down, down_slope = upfront_at(table, centre - deviation * z)
            miss += weight * (up + down - 2 * forward)
            by_centre += weight * (up_slope + down_slope)
            by_deviation += weight * (up_slope - down_slope) * z
        if miss > 0:
            high = centre
        else:
            low = centre
        step, drift = miss / by_centre, -by_deviation / by_centre
        centre -= step
        if abs(step) < 1e-6:  # the next step would be about its square
            break
        if not low < centre < high:
            centre = (low + high) / 2
    return centre, drift


@compiled
def _time_value(
    table: Floats, forward: float, strike: float, level: float, deviation: float, guess: float
) -> tuple[float, float, float, float]:
    """The out-of-the-money option and the centre, each with its derivative in the deviation."""
    centre, drift = _centre(table, forward, deviation, guess)
    sign = 1.0 if strike >= forward else -1.0
    start = max(sign * (level - centre) / deviation, -_REACH)
    if start > 5 * _REACH:
        return 0.0, 0.0, centre, drift
    span = math.hypot(max(start, 0.0), _REACH) + min(deviation, 2.0) - start
    panels = 1 + int(span * max(deviation, 0.5) / 5)
    half = span / panels / 2
    value = vega = 0.0
    for panel in range(panels):
        for point in range(len(_POINTS)):
            z = sign * (start + half * (2 * panel + 1 + _POINTS[point]))
            weight = _WEIGHTS[point] * math.exp(-z * z / 2)
            upfront, slope = upfront_at(table, centre + deviation * z)
            value += weight * (upfront - strike)
            vega += weight * slope * (z + drift)
    scale = sign * half / _ROOT_TWO_PI
    return max(scale * value, 0.0), scale * vega, centre, drift


@compiled
def time_values(table: Floats, forward: float, strikes: Floats, deviations: Floats) -> Floats:
    """What each option is worth above exercise at the forward, undiscounted, on either side."""
    values = np.zeros(len(strikes))
    at_forward = level_of(table, forward)
    for row in range(len(strikes)):
        level, deviation = level_of(table, strikes[row]), deviations[row]
        if math.isnan(deviation + strikes[row]):
            values[row] = math.nan
        elif deviation > 0 and math.isfinite(level):
            guess = at_forward - deviation * deviation / 2
            values[row] = _time_value(table, forward, strikes[row], level, deviation, guess)[0]
    return values


@compiled
def implied_deviations(table: Floats, forward: float, strikes: Floats, values: Floats) -> Floats:
    """The inverse of `time_values`; NaN where no deviation up to the limit gives the value.

    Newton's method on the log of the value, inside a bracket.
    """
    deviations = np.full(len(strikes), math.nan)
    at_forward = level_of(table, forward)
    slope = upfront_at(table, at_forward)[1]
    for row in range(len(strikes)):
        target, level = values[row], level_of(table, strikes[row])
        if target == 0:
            deviations[row] = 0.0
        if not (target > 0 and math.isfinite(level)):
            continue
        low, high = 0.0, MAX_DEVIATION
        deviation = min(_ROOT_TWO_PI * target / slope + abs(level - at_forward) / 2, 2.0)
        guess = at_forward - deviation * deviation / 2
        for _ in range(_MAX_STEPS):
            value, vega, centre, drift = _time_value(
                table, forward, strikes[row], level, deviation, guess
            )
            if value > target:
                high = deviation
            else:
                low = deviation
            after = deviation - math.log(value / target) * value / vega if value > 0 else math.nan
            if abs(after - deviation) < 1e-6 * deviation or high - low < 1e-12:
                if low < MAX_DEVIATION - 1e-9:
                    deviations[row] = after if low <= after <= high else deviation
                break
            if not low < after < high:
                after = min((low + high) / 2, 3 * deviation)
            guess, deviation = centre + drift * (after - deviation), after
    return deviations

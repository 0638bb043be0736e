"""The compiled backward recursion, in x = sqrt(y), where a step's noise has one width.

It recurses on W = option - swap: W = max(E[next W] + the gain from waiting, 0). W is smooth where
the holder waits and zero elsewhere, so only the waiting side is integrated, by Gauss panels.
"""

import math
from typing import NamedTuple

import numpy as np

from xlcds.models.cirpp.density import density_parts
from xlcds.numerics import Floats, Ints, compiled, subroutine
from xlcds.roots import bracketed_step

# Columns of a date: the step that leads to it (its CIR bond, the width of its noise in x, the
# centre per unit of starting x, how far later survival pulls x down), then its range and panels.
COLUMNS = 8
LOG_A, B, NOISE, CARRY, PULL, LOW, HIGH, PANEL = range(COLUMNS)
NODE, MASS = range(2)  # the rows of a quadrature rule
LEGENDRE, JACOBI = range(2)  # the rules: Jacobi's is for the density's singularity at zero

REACH = 6.5  # in noise widths: the mass beyond is under 1e-10
PANEL_POINTS = 12
SCAN_POINTS = 16  # the value is smooth, and changes sign once or twice over a whole range
_EDGE_TOLERANCE = 1e-7  # of the range; a price's error is about its square
_NEAR = 1e4  # tolerances; over a wider span, a short secant step may only mean a steep far end
_MAX_STEPS = 50  # more than bisection alone needs


class Gain(NamedTuple):
    """A function of x on one date: a sum of exponentials in y, plus what the next date is worth.

    `later` holds that date's NODE and MASS rows, and may be empty; `step` is its row of dates.
    """

    amounts: Floats
    exponents: Floats
    step: Floats
    later: Floats
    degrees: float


class GainsByDate(NamedTuple):
    """Date i has the exponentials offsets[i] to offsets[i + 1]."""

    amounts: Floats
    exponents: Floats
    offsets: Ints


@subroutine
def value_at(x: float, gain: Gain) -> float:
    amounts, exponents, step, later, degrees = gain
    total = 0.0
    for term in range(len(amounts)):
        total += amounts[term] * math.exp(-exponents[term] * x * x)
    if later.shape[1] == 0:
        return total
    centre, log_gamma = step[CARRY] * x, math.lgamma(degrees / 2)
    middle = math.sqrt(degrees + centre * centre)
    low, high = middle / step[PULL] - REACH, middle + REACH
    log_bond = step[LOG_A] - step[B] * x * x
    for node in range(later.shape[1]):
        if low < later[NODE, node] < high:
            factor, exponent = density_parts(later[NODE, node], centre, degrees, log_gamma)
            total += later[MASS, node] * factor * math.exp(exponent + log_bond)
    return total


@subroutine
def _crossing(
    gain: Gain, ends: tuple[float, float], values: tuple[float, float], tolerance: float
) -> float:
    """Where `value_at` is zero, between ends at which it has opposite signs: by secant steps."""
    (low, high), (last_value, value) = ends, values
    last, x, sign = low, high, 1.0 if value > 0 else -1.0
    for _ in range(_MAX_STEPS):
        secant = x - value * (x - last) / (value - last_value)
        if value == 0 or (abs(secant - x) < tolerance and abs(x - last) < _NEAR * tolerance):
            return x if value == 0 else secant
        last, last_value = x, value
        x, low, high = bracketed_step(x, sign * value, secant, low, high)
        value = value_at(x, gain)
    return x


@compiled
def positive_ranges(low: float, high: float, gain: Gain) -> Floats:
    """Where `value_at` is positive, as start, end, start, ...: one boundary is not assumed."""
    edges, count = np.empty(SCAN_POINTS + 2), 0
    left, left_value = low, value_at(low, gain)
    if left_value > 0:
        edges[0], count = low, 1
    for point in range(1, SCAN_POINTS + 1):
        right = low + (high - low) * point / SCAN_POINTS
        right_value = value_at(right, gain)
        if (left_value > 0) != (right_value > 0):
            tolerance = _EDGE_TOLERANCE * (high - low)
            edges[count] = _crossing(gain, (left, right), (left_value, right_value), tolerance)
            count += 1
        left, left_value = right, right_value
    edges[count] = high
    return edges[: count + count % 2]


@subroutine
def _panels(edges: Floats, width: float, rules: Floats) -> Floats:
    """Nodes and weights over the ranges. `rules` are on [0, 1]."""
    most = int((edges[-1] - edges[0]) / width) + 2 * len(edges) if len(edges) else 0
    out, count = np.empty((2, most * PANEL_POINTS)), 0
    for at in range(0, len(edges), 2):
        start, end = edges[at], edges[at + 1]
        # The density is singular at zero, so a range that starts near it is the difference of
        # two that start on it.
        left = 0.0 if start < width / 4 else start
        panels = math.ceil((end - left) / width)
        for panel in range(-1 if left < start else 0, panels):
            span = start if panel < 0 else (end - left) / panels
            origin = left + max(panel, 0) * span
            rule = rules[JACOBI if origin == 0 else LEGENDRE]
            for point in range(PANEL_POINTS):
                out[NODE, count] = origin + span * rule[NODE, point]
                out[MASS, count] = (-span if panel < 0 else span) * rule[MASS, point]
                count += 1
    return out[:, :count].copy()


@compiled
def roll_back(
    x0: float, gains: GainsByDate, dates: Floats, degrees: float, rules: Floats
) -> tuple[float, Floats]:
    """Today's value of W, and the lowest range of x in which to wait on each date (NaN if none)."""
    later, step = np.empty((2, 0)), dates[0]
    waits = np.full((len(dates), 2), np.nan)
    for at in range(len(dates) - 1, -1, -1):
        date = dates[at]
        terms = slice(gains.offsets[at], gains.offsets[at + 1])
        gain = Gain(gains.amounts[terms], gains.exponents[terms], step, later, degrees)
        edges = positive_ranges(date[LOW], date[HIGH], gain)
        if len(edges):
            waits[at, 0], waits[at, 1] = edges[0], edges[1]
        now = _panels(edges, date[PANEL], rules)
        for node in range(now.shape[1]):
            now[MASS, node] *= value_at(now[NODE, node], gain) / date[NOISE]
            now[NODE, node] /= date[NOISE]
        later, step = now, date
    today = Gain(gains.amounts[:0], gains.exponents[:0], step, later, degrees)
    return value_at(x0, today), waits

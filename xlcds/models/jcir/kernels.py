"""One exact step back in time: first through the step's jumps, then through its diffusion."""

import math

import numpy as np

from xlcds.models.cirpp.density import density_parts
from xlcds.models.cirpp.recursion import JACOBI, LEGENDRE, MASS, NODE, PANEL_POINTS, REACH
from xlcds.models.jcir.panels import (
    FIRST,
    LEFT,
    MAX_PANELS,
    NODES,
    RIGHT,
    TERMS,
    WIDTH,
    fill,
    fill_from,
    is_resolved,
    value_on,
)
from xlcds.numerics import Floats, compiled, subroutine

# Columns of a step: its bond; the law of its diffusion, as in CIR++'s recursion; its leftover.
COLUMNS = 8
LOG_A, B, NOISE, CARRY, PULL, DEGREES, COUNT, FADED = range(COLUMNS)

_PIECE = 4.5  # in noise widths: twelve points then integrate a bell curve to about 1e-10
_UNLIKELY = 1e-13  # the chance of more jumps than are summed


@subroutine
def _jump_chances(count: float, log_ratio: float) -> Floats:
    """A leftover whose means span a ratio is this many exponentials, each of the least mean.

    Its Laplace transform is ((1 + least u) / (1 + most u))^p, so the law is negative binomial.
    """
    odds = -math.expm1(-log_ratio)
    first = count * odds / log_ratio if log_ratio else count
    chances = [math.exp(-count)]
    while len(chances) <= 2 * count + 1 or chances[-1] > _UNLIKELY:
        chances.append(chances[-1] * (first + odds * (len(chances) - 1)) / len(chances))
    return np.array(chances)


@subroutine
def _before_one_jump(series: Floats, mean: float, at_right: float, work: Floats) -> float:
    """Turn f into u = E f(y + jump) on [-1, 1], in place, and return u at the left end.

    u - mean u' = f, which integrated from the right end is tridiagonal in Legendre series. The
    last diagonal entry makes this Radau's method, which damps what a panel cannot resolve.
    """
    ratios, gaps, carried = work[0], work[1], 0.0  # the gaps are the series of f - u
    for n in range(TERMS):
        below = -1 / (2 * n - 1) if n else 0.0
        diagonal = mean + (1 / (2 * n + 1) if n == 0 or n == TERMS - 1 else 0.0)
        pivot = diagonal - below * ratios[n - 1] if n else diagonal
        ratios[n] = 1 / (2 * n + 3) / pivot
        carried = (mean * (series[n] - (0.0 if n else at_right)) - below * carried) / pivot
        gaps[n] = carried
    gap = at_left = 0.0
    for n in range(TERMS - 1, -1, -1):
        gap = gaps[n] - ratios[n] * gap
        series[n] -= gap
        at_left = series[n] - at_left
    return at_left


@compiled
def before_jumps(panels: Floats, step: Floats, size: float, needed: float) -> Floats:
    """E f(y + leftover). Jumps only go up, so one sweep down does it. Empty if it is too long."""
    least, log_ratio = min(size, step[FADED]), abs(math.log(size / step[FADED]))
    # In stages, since a wide ratio needs a long series, and a large count underflows.
    stages = math.ceil(max(log_ratio / math.log(2), step[COUNT] / 100, 1.0))
    chances = _jump_chances(step[COUNT] / stages, log_ratio / stages)
    at_right = np.full((stages, len(chances)), value_on(panels[-1], panels[-1, RIGHT]))
    at_left, work, term = at_right.copy(), np.empty((2, TERMS)), np.empty(TERMS)
    out, first = np.empty((MAX_PANELS, WIDTH)), MAX_PANELS
    for whole in panels[::-1]:
        right, lefts = whole[RIGHT], [whole[LEFT]]
        while lefts:
            if first == 0:
                return out[:0]
            panel, left = out[first - 1], lefts[-1]
            fill_from(panel, left, right, whole)
            for stage in range(stages):
                mean = 2 * least * math.exp(log_ratio * stage / stages) / (right - left)
                for n in range(TERMS):
                    term[n] = panel[FIRST + n]
                    panel[FIRST + n] *= chances[0]
                for k in range(1, len(chances)):
                    at_left[stage, k] = _before_one_jump(term, mean, at_right[stage, k], work)
                    for n in range(TERMS):
                        panel[FIRST + n] += chances[k] * term[n]
            if is_resolved(panel, needed):
                right, first, at_right, at_left = lefts.pop(), first - 1, at_left, at_right
            else:
                lefts.append((left + right) / 2)
    return out[first:].copy()


@compiled
def before_diffusion(y: float, panels: Floats, step: Floats, rules: Floats) -> float:
    """Survival over the step, times the function's mean under the noncentral chi law of sqrt(y)."""
    noise, degrees, centre = step[NOISE], step[DEGREES], step[CARRY] * math.sqrt(y)
    log_gamma, middle = math.lgamma(degrees / 2), math.sqrt(degrees + centre * centre)
    left, high = max(middle / step[PULL] - REACH, 0.0), middle + REACH
    left = left if left > 1 else 0.0  # the rule for the density's singularity starts on it
    at, mass, total = 0, 0.0, 0.0
    while left < high:
        while at < len(panels) and math.sqrt(panels[at, RIGHT]) / noise <= left:
            at += 1
        right = min(left + _PIECE, high, 4 * left if left else math.inf)  # clear of the singularity
        if at < len(panels):
            right = min(right, math.sqrt(panels[at, RIGHT]) / noise)
        panel, rule = panels[min(at, len(panels) - 1)], rules[LEGENDRE if left else JACOBI]
        for point in range(PANEL_POINTS):
            x = left + (right - left) * rule[NODE, point]
            factor, exponent = density_parts(x, centre, degrees, log_gamma)
            weight = (right - left) * rule[MASS, point] * factor * math.exp(exponent)
            mass += weight
            total += weight * value_on(panel, min((x * noise) ** 2, panel[RIGHT]))
        left = right
    return math.exp(step[LOG_A] - step[B] * y) * total / mass


@compiled
def value_of_waiting(
    edges: Floats, amounts: Floats, exponents: Floats, later: Floats, step: Floats, rules: Floats
) -> Floats:
    """A sum of exponentials, plus `later` a step away if it has panels. Empty if it is too long.

    `edges` are the first panels' ends, and the last of those panels is the margin.
    """
    out, count, values = np.empty((MAX_PANELS, WIDTH)), 0, np.empty(TERMS)
    left, rights = 0.0, list(edges[::-1])
    while rights:
        if count == MAX_PANELS:
            return out[:0]
        right = rights[-1]
        for node in range(TERMS):
            y = left + (right - left) * NODES[node]
            value = before_diffusion(y, later, step, rules) if len(later) else 0.0
            for term in range(len(amounts)):
                value += amounts[term] * math.exp(-exponents[term] * y)
            values[node] = value
        fill(out[count], left, right, values)
        if is_resolved(out[count], edges[-2]):
            left, count = rights.pop(), count + 1
        else:
            rights.append((left + right) / 2)
    return out[:count].copy()

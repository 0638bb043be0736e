"""A function of y as Legendre series on panels, which are halved until each series has died out.

An array has a row a panel, in order: its LEFT and RIGHT ends, then its coefficients from FIRST on.
"""

import numpy as np

from xlcds.numerics import Floats, compiled, subroutine

LEFT, RIGHT, FIRST = range(3)
TERMS = 12
WIDTH = FIRST + TERMS
MAX_PANELS = 2000

# On [0, 1]. They include both ends, so that no kink can hide beside one.
NODES = (1 - np.cos(np.linspace(0, np.pi, TERMS))) / 2
_TO_SERIES = np.linalg.inv(np.polynomial.legendre.legvander(2 * NODES - 1, TERMS - 1))
_RISE, _FALL = 2 - 1 / np.arange(1.0, TERMS + 1), 1 - 1 / np.arange(1.0, TERMS + 1)

_TOLERANCE = 2e-8  # of notional, on the last two coefficients: just above the density's own error
_NARROWEST = 1e-7  # in y: a true kink, as with no volatility, is then within the tolerance


@subroutine
def value_on(panel: Floats, y: float) -> float:
    t = (2 * y - panel[LEFT] - panel[RIGHT]) / (panel[RIGHT] - panel[LEFT])
    before, legendre, total = 0.0, 1.0, 0.0
    for n in range(TERMS):
        total += panel[FIRST + n] * legendre
        before, legendre = legendre, _RISE[n] * t * legendre - _FALL[n] * before
    return total


@subroutine
def fill(panel: Floats, left: float, right: float, values: Floats) -> None:
    """Make `panel` the series through `values`, which are at NODES."""
    panel[LEFT], panel[RIGHT] = left, right
    for n in range(TERMS):
        total = 0.0
        for node in range(TERMS):
            total += _TO_SERIES[n, node] * values[node]
        panel[FIRST + n] = total


@subroutine
def fill_from(panel: Floats, left: float, right: float, whole: Floats) -> None:
    """Make `panel` a part of `whole`."""
    values = np.empty(TERMS)
    for node in range(TERMS):
        values[node] = value_on(whole, left + (right - left) * NODES[node])
    fill(panel, left, right, values)


@subroutine
def is_resolved(panel: Floats, needed: float) -> bool:
    """Panels above `needed` are only a margin, and are taken as they come."""
    if panel[LEFT] >= needed or panel[RIGHT] - panel[LEFT] < _NARROWEST:
        return True
    return bool(abs(panel[-1]) + abs(panel[-2]) < _TOLERANCE * max(abs(panel[FIRST]), 1.0))


@subroutine
def _regime(value: float, floor: float, cap: float) -> int:
    return -1 if value <= floor else 1 if value >= cap else 0


@compiled
def clipped(panels: Floats, floor: float, cap: float) -> tuple[Floats, float, float]:
    """The function held between two levels, cut where it meets either; empty if that is endless.

    Also the ends of the lowest range over which it is free of both; NaN if there is none.
    """
    out, count = np.zeros((2 * TERMS * len(panels), WIDTH)), 0
    start = end = np.nan
    for panel in panels:
        left = inside = panel[LEFT]
        regime, node = _regime(value_on(panel, left), floor, cap), 1
        while node < TERMS:
            right = panel[LEFT] + (panel[RIGHT] - panel[LEFT]) * NODES[node]
            if _regime(value_on(panel, right), floor, cap) == regime:
                inside, node = right, node + 1
                if node < TERMS:
                    continue
                right = panel[RIGHT]
            else:
                for _ in range(40):  # bisection, to a part in 1e12
                    middle = (inside + right) / 2
                    same = _regime(value_on(panel, middle), floor, cap) == regime
                    inside, right = (middle, right) if same else (inside, middle)
            if count == len(out):
                return out[:0], start, end
            if right > left:
                if regime == 0:
                    fill_from(out[count], left, right, panel)
                    start, end = (left, right) if np.isnan(start) else (start, end)
                    end = right if end == left else end
                else:
                    out[count, LEFT], out[count, RIGHT] = left, right
                    out[count, FIRST] = floor if regime < 0 else cap
                count += 1
            left = inside = right
            regime = _regime(value_on(panel, right), floor, cap)
    return out[:count].copy(), start, end

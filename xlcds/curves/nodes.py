"""A curve as one array, so that compiled code can read it.

A column is a segment: where it starts, minus the log of the curve there, the rate there, and the
rate's slope. The first segment starts at zero and the last has no end.
"""

from dataclasses import dataclass
from typing import overload

import numpy as np

from xlcds.numerics import Floats

START, INTEGRAL, RATE, SLOPE = range(4)


def flat_nodes(rate: float) -> Floats:
    return np.array([[0.0], [0.0], [rate], [0.0]])


def nodes_from_rates(times: Floats, rates: Floats, *, linear: bool = False) -> Floats:
    """Rates flat up to each time, or joined by lines between times; flat outside them."""
    nodes = np.zeros((4, len(times) + 1))
    nodes[START, 1:] = times
    widths = np.diff(nodes[START])
    opening = np.concatenate((rates[:1], rates[:-1])) if linear else rates
    nodes[RATE, :-1], nodes[RATE, -1] = opening, rates[-1]
    nodes[SLOPE, :-1] = (rates - opening) / widths
    nodes[INTEGRAL, 1:] = np.cumsum(widths * (opening + rates) / 2)
    return nodes


def nodes_from_factors(times: Floats, factors: Floats) -> Floats:
    """Log-linear through factors at increasing positive times, from 1 at time zero."""
    rates = np.diff(-np.log(factors), prepend=0.0) / np.diff(times, prepend=0.0)
    return nodes_from_rates(times, rates)


@dataclass(frozen=True, eq=False)
class Curve:
    """exp(-integral of a piecewise linear rate): a discount factor or a survival probability."""

    nodes: Floats

    @property
    def knots(self) -> Floats:
        """The positive times at which the rate may jump or bend."""
        return self.nodes[START, 1:]

    @overload
    def __call__(self, times: float) -> float: ...
    @overload
    def __call__(self, times: Floats) -> Floats: ...
    def __call__(self, times: float | Floats) -> float | Floats:
        factors = np.exp(-self.integral(np.asarray(times, dtype=float)))
        return factors if isinstance(times, np.ndarray) else float(factors)

    def integral(self, times: Floats) -> Floats:
        """Minus the log of the curve."""
        start, integral, rate, slope = self._segments(times)
        elapsed = times - start
        return np.asarray(integral + elapsed * (rate + slope * elapsed / 2))

    def rate(self, times: Floats) -> Floats:
        """The forward rate or hazard just before each time."""
        start, _, rate, slope = self._segments(times)
        return np.asarray(rate + slope * (times - start))

    def _segments(self, times: Floats) -> Floats:
        return self.nodes[:, np.searchsorted(self.knots, times)]

    def nodes_seen_from(self, time: float) -> Floats:
        """The forward curve: this one divided by its value at `time`, with time counted from it."""
        at = np.array([time])
        later = self.nodes[:, np.searchsorted(self.knots, time, side="right") :].copy()
        later[RATE, 0] += later[SLOPE, 0] * (time - later[START, 0])
        later[START] -= time
        later[INTEGRAL] -= self.integral(at)[0]
        later[START, 0] = later[INTEGRAL, 0] = 0.0
        return later

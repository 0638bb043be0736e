"""Black's formula (Black, 1976) per unit annuity, and its inverse."""

import math

import numpy as np

from xlcds.numerics import Floats, compiled_when_busy, subroutine
from xlcds.roots import bracketed_step

_MAX_STEPS = 100  # enough for bisection alone
_SETTLED = 1e-13  # a relative step that is the noise of the price's own rounding
MAX_DEVIATION = 50.0  # vol x sqrt(time); the price equals its upper bound long before this


@subroutine
def normal_cdf(x: float) -> float:
    return math.erfc(-x / math.sqrt(2.0)) / 2


@compiled_when_busy
def black(forward: float, strike: float, deviation: float, sign: float) -> float:
    """E[(sign (S - strike))+] for lognormal S; `deviation` is vol x sqrt(time)."""
    if deviation <= 0 or strike <= 0 or forward <= 0:
        return max(sign * (forward - strike), 0.0)
    d1 = math.log(forward / strike) / deviation + deviation / 2
    value = forward * normal_cdf(sign * d1) - strike * normal_cdf(sign * (d1 - deviation))
    return max(sign * value, 0.0)


@compiled_when_busy
def black_prices(forwards: Floats, strikes: Floats, deviations: Floats, sign: float) -> Floats:
    prices = np.empty(len(strikes))
    for row in range(len(strikes)):
        prices[row] = black(forwards[row], strikes[row], deviations[row], sign)
    return prices


def black_at_strikes(
    forward: float, strikes: Floats, deviation: float | Floats, sign: float
) -> Floats:
    """`black_prices` on one forward."""
    forwards, deviations = np.empty((2, len(strikes)))
    forwards[:], deviations[:] = forward, deviation
    return black_prices(forwards, strikes, deviations, float(sign))


@compiled_when_busy
def implied_deviation(price: float, forward: float, strike: float, sign: float) -> float:
    """The inverse of `black`; NaN for a price outside its bounds.

    Newton's method on the log of the out-of-the-money price, which is concave in the deviation,
    inside a bracket.
    """
    time_value = price - max(sign * (forward - strike), 0.0)
    if not 0 <= time_value < min(forward, strike):
        return math.nan
    if time_value == 0:
        return 0.0
    outside = 1.0 if strike >= forward else -1.0
    moneyness = math.log(forward / strike)
    low, high = 0.0, MAX_DEVIATION
    # From the price's point of inflection, or near the money from its slope of 1 / sqrt(2 pi).
    deviation = max(math.sqrt(2 * abs(moneyness)), 2.5 * time_value / forward)
    for _ in range(_MAX_STEPS):
        value = black(forward, strike, deviation, outside)
        d1 = moneyness / deviation + deviation / 2
        vega = forward * math.exp(-d1 * d1 / 2) / math.sqrt(2 * math.pi)
        step = math.log(value / time_value) * value / vega if value > 0 else math.nan
        if abs(step) < _SETTLED * deviation:
            return deviation - step
        deviation, low, high = bracketed_step(
            deviation, value - time_value, deviation - step, low, high
        )
    return deviation


@compiled_when_busy
def implied_deviations(prices: Floats, forwards: Floats, strikes: Floats, sign: float) -> Floats:
    deviations = np.empty(len(strikes))
    for row in range(len(strikes)):
        deviations[row] = implied_deviation(prices[row], forwards[row], strikes[row], sign)
    return deviations

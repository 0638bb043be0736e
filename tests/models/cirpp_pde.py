"""An independent CIR++ pricer: Crank-Nicolson in y, with payoffs from the standard legs kernel."""

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.linalg.lapack import dgtsv

from xlcds.curves.credit import CreditCurve
from xlcds.pricing.legs import legs


def bond(p, term, y):
    """The textbook form of the CIR bond."""
    h = np.sqrt(p.kappa**2 + 2 * p.sigma**2)
    grown = np.expm1(h * term)
    below = 2 * h + (p.kappa + h) * grown
    level = (2 * h * np.exp((p.kappa + h) * term / 2) / below) ** (
        2 * p.kappa * p.theta / p.sigma**2
    )
    return level * np.exp(-2 * grown * y / below)


def swap_values(p, cds, strike, market, y):
    """Discounted to today and with the shift's survival to exercise, as the recursion is."""
    start = cds.protection_start
    times = np.concatenate((np.linspace(start, cds.end, 1500), cds.ends, market.credit.knots))
    times = np.unique(times[times >= start].round(10))
    shifted = market.credit(times) / bond(p, times, p.y0)

    def value(state):
        curve = CreditCurve.from_survival(times, shifted * bond(p, times - start, state))
        return legs(cds, credit=curve, discount=market.discount).upfront(strike, market.recovery)

    return Chebyshev.interpolate(np.vectorize(value), 30, (y[0], y[-1]))(y)


def generator(p, y):
    """The three diagonals. At both ends the drift points inward, and only it is kept."""
    down, up, inner = np.diff(y)[:-1], np.diff(y)[1:], y[1:-1]
    drift, variance = p.kappa * (p.theta - y), p.sigma**2 * inner
    lower = np.append((variance - drift[1:-1] * up) / (down * (down + up)), -drift[-1] / up[-1])
    upper = np.append(drift[0] / down[0], (variance + drift[1:-1] * down) / (up * (down + up)))
    return lower, -y - np.append(0, lower) - np.append(upper, 0), upper


def step_back(values, diagonals, term, count):
    """Steps grow from tiny, which damps the kink without losing second order."""
    lower, middle, upper = diagonals
    for half in np.diff(np.linspace(0, 1, count + 1) ** 2.5) * term / 2:
        solved = dgtsv(-half * lower, 1 - half * middle, -half * upper, values)[3]
        values = 2 * solved - values
    return values


def pde_price(p, option, strike, market, points=3000, steps=150):
    dates = np.append(0.0, option.times)
    spread = p.sigma * np.sqrt(-np.expm1(-p.kappa * dates[-1]) / p.kappa) / 2
    low, high = np.sqrt(sorted((p.y0, p.theta)))
    y = np.linspace(max(low - 7 * spread, 0), high + 7 * spread, points) ** 2
    diagonals, values = generator(p, y), np.zeros(points)
    shifted = market.credit(dates) / bond(p, dates, p.y0)
    for at in reversed(range(len(option.times))):
        swap = swap_values(p, option.underlyings[at], strike, market, y)
        term = dates[at + 1] - dates[at]
        values = np.maximum(values, option.side.sign * swap)
        values = step_back(values, diagonals, term, int(steps * (0.3 + np.sqrt(term))))
        if option.pays_early_default:
            defaults = shifted[at] - shifted[at + 1] * bond(p, term, y)
            values += market.loss * market.discount(float(dates[at + 1])) * defaults
    near = np.argsort(np.abs(y - p.y0))[:3]
    return np.polyfit(y[near] - p.y0, values[near], 2)[-1]

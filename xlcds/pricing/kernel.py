"""The legs of a CDS, integrated exactly as the ISDA standard model does.

A contract is first cut into pieces, at its period ends and the discount curve's knots. The pieces
hold all that depends on the payoff and on rates, so solving for a hazard only re-runs `integrate`.
"""

import math

import numpy as np

from xlcds.curves.nodes import INTEGRAL, RATE, SLOPE, START
from xlcds.numerics import Floats, compiled

# Columns of a piece. Protection is discounted by DISCOUNT at FROM, falling at the rate FORWARD.
# A default owes OWED + OWED_RATE * (time since FROM); FLOW is premium paid continuously; OPENING
# and CLOSING are discounted coupons that need survival to FROM and to UNTIL.
FROM, UNTIL, DISCOUNT, FORWARD, OWED, OWED_RATE, FLOW, OPENING, CLOSING = range(9)
RUNNING, NO_ACCRUAL, POSTPONED_1, POSTPONED_2, CONTINUOUS = range(5)

# Below this exponent the closed forms cancel; the series' first dropped term is under 1e-15.
_SERIES_BELOW = 0.02
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)


@compiled
def curve_at(nodes: Floats, time: float) -> float:
    segment = np.searchsorted(nodes[START, 1:], time)
    elapsed = time - nodes[START, segment]
    rate = nodes[RATE, segment] + nodes[SLOPE, segment] * elapsed / 2
    return math.exp(-nodes[INTEGRAL, segment] - rate * elapsed)


@compiled
def cut_into_pieces(
    starts: Floats,
    ends: Floats,
    payments: Floats,
    accruals: Floats,
    protection_start: float,
    accrual_rate: float,
    accrual_lead: float,
    payoff: int,
    discount: Floats,
) -> Floats:
    knots = discount.shape[1]
    pieces = np.zeros((len(starts) + knots, 9))
    count = segment = 0
    for period in range(len(starts)):
        time = max(starts[period], protection_start)
        paid = curve_at(discount, payments[period])
        if payoff == POSTPONED_2:
            pieces[count, OPENING] = accruals[period] * paid
        while True:
            while segment + 1 < knots and discount[START, segment + 1] <= time:
                segment += 1
            piece = pieces[count]
            count += 1
            piece[FROM], piece[UNTIL] = time, ends[period]
            if payoff in (POSTPONED_1, POSTPONED_2):
                piece[DISCOUNT] = paid
                break
            piece[DISCOUNT], piece[FORWARD] = curve_at(discount, time), discount[RATE, segment]
            if payoff == RUNNING:
                piece[OWED] = accrual_rate * (time - starts[period] + accrual_lead)
                piece[OWED_RATE] = accrual_rate
            elif payoff == CONTINUOUS:
                piece[FLOW] = accrual_rate
            if segment + 1 == knots or discount[START, segment + 1] >= ends[period]:
                break
            time = piece[UNTIL] = discount[START, segment + 1]
        if payoff not in (POSTPONED_2, CONTINUOUS):
            pieces[count - 1, CLOSING] = accruals[period] * paid
    return pieces[:count]


@compiled
def decay_moments(x: float) -> tuple[float, float]:
    """The integrals of exp(-x u) and u exp(-x u) over u in [0, 1]."""
    if abs(x) < _SERIES_BELOW:
        tail = 1 / 30 - x * (1 / 144 - x * (1 / 840 - x / 5760))
        second = 1 / 2 - x * (1 / 3 - x * (1 / 8 - x * tail))
        tail = 1 / 24 - x * (1 / 120 - x * (1 / 720 - x / 5040))
        return 1 - x * (1 / 2 - x * (1 / 6 - x * tail)), second
    decay = math.exp(-x)
    first = (1 - decay) / x
    return first, (first - decay) / x


@compiled
def _sloped_moments(
    width: float, hazard: float, slope: float, forward: float
) -> tuple[float, float, float]:
    """With a linear hazard there is no elementary form: Gauss-Legendre on short steps."""
    steps = 1 + int(min(width * (abs(hazard) + abs(slope) * width), 1000.0))
    alive = defaults = lateness = 0.0
    for step in range(steps):
        for point in range(len(_GAUSS_POINTS)):
            time = width * (step + (1 + _GAUSS_POINTS[point]) / 2) / steps
            weight = _GAUSS_WEIGHTS[point] * width / (2 * steps)
            weight *= math.exp(-time * (forward + hazard + slope * time / 2))
            alive += weight
            defaults += weight * (hazard + slope * time)
            lateness += weight * (hazard + slope * time) * time
    return alive, defaults, lateness


@compiled
def integrate(pieces: Floats, credit: Floats) -> tuple[float, float]:
    """Today's value of a unit loss paid on default, and of a unit spread."""
    protection = annuity = 0.0
    if len(pieces) == 0:
        return protection, annuity
    knots, segment = credit.shape[1], 0
    survival = curve_at(credit, pieces[0, FROM])
    for row in range(len(pieces)):
        time, until, forward = pieces[row, FROM], pieces[row, UNTIL], pieces[row, FORWARD]
        discount, owed = pieces[row, DISCOUNT], pieces[row, OWED]
        annuity += pieces[row, OPENING] * survival
        while time < until:
            while segment + 1 < knots and credit[START, segment + 1] <= time:
                segment += 1
            end = until if segment + 1 == knots else min(until, credit[START, segment + 1])
            width, slope = end - time, credit[SLOPE, segment]
            hazard = credit[RATE, segment] + slope * (time - credit[START, segment])
            if slope == 0:
                first, second = decay_moments((hazard + forward) * width)
                alive = width * first
                defaults, lateness = hazard * alive, hazard * width * width * second
            else:
                alive, defaults, lateness = _sloped_moments(width, hazard, slope, forward)
            risky = discount * survival
            protection += risky * defaults
            annuity += risky * (
                owed * defaults + pieces[row, OWED_RATE] * lateness + pieces[row, FLOW] * alive
            )
            survival *= math.exp(-width * (hazard + slope * width / 2))
            if end < until:
                discount *= math.exp(-forward * width)
                owed += pieces[row, OWED_RATE] * width
            time = end
        annuity += pieces[row, CLOSING] * survival
    return protection, annuity

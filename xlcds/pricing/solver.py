"""Compiled loops that solve hazards from quotes and price contracts on the result."""

import math

import numpy as np

from xlcds.curves.nodes import INTEGRAL, RATE, SLOPE, START
from xlcds.numerics import Floats, Ints, compiled
from xlcds.pricing.kernel import UNTIL, integrate
from xlcds.pricing.legs import Strip

SOLVED, TOO_LOW, TOO_HIGH = range(3)
REFUSE, ZERO, ALLOW = range(3)

MAX_HAZARD = 1e4  # default within the hour: no higher hazard changes a price
MIN_HAZARD = -2.0  # where negative hazards are allowed at all
_MAX_STEPS = 200
_ROUNDING = 1e-14  # an upfront this small is the kernel's own rounding


@compiled
def set_hazard(nodes: Floats, pillar: int, hazard: float, linear: bool) -> None:
    """Make `hazard` the curve's value at a pillar and flat beyond it."""
    width = nodes[START, pillar + 1] - nodes[START, pillar]
    if not linear or pillar == 0:
        nodes[RATE, pillar] = hazard
    else:
        before = nodes[START, pillar] - nodes[START, pillar - 1]
        nodes[RATE, pillar] = nodes[RATE, pillar - 1] + nodes[SLOPE, pillar - 1] * before
    nodes[SLOPE, pillar] = (hazard - nodes[RATE, pillar]) / width
    mean = (hazard + nodes[RATE, pillar]) / 2
    nodes[INTEGRAL, pillar + 1] = nodes[INTEGRAL, pillar] + mean * width
    nodes[RATE, pillar + 1], nodes[SLOPE, pillar + 1] = hazard, 0.0


@compiled
def strip_legs(strip: Strip, contract: int, nodes: Floats) -> tuple[float, float]:
    """Protection and clean RPV01 of one contract, at cash settlement."""
    pieces = strip.pieces[strip.offsets[contract] : strip.offsets[contract + 1]]
    protection, annuity = integrate(pieces, nodes)
    settled = strip.settlement_discount[contract]
    return protection / settled, annuity / settled - strip.accrued[contract]


@compiled
def _solve_pillar(
    strip: Strip,
    pillar: int,
    nodes: Floats,
    coupon: float,
    upfront: float,
    loss: float,
    linear: bool,
    floor: float,
) -> int:
    """Secant steps, kept inside a bracket. On failure the hazard is left at the bound it hit."""
    pieces = strip.pieces[strip.offsets[pillar] : strip.offsets[pillar + 1]]
    fixed = 0
    while pieces[fixed, UNTIL] <= nodes[START, pillar]:
        fixed += 1
    protection, annuity = integrate(pieces[:fixed], nodes)
    cash = (upfront - coupon * strip.accrued[pillar]) * strip.settlement_discount[pillar]
    known = loss * protection - coupon * annuity - cash
    pieces = pieces[fixed:]

    start, end = nodes[START, pillar], nodes[START, pillar + 1]
    hazard = ((coupon * end + upfront) / loss - nodes[INTEGRAL, pillar]) / (end - start)
    hazard = min(max(hazard, floor), 10.0)
    low, high = -math.inf, math.inf
    last_hazard = last_gap = 0.0
    for step in range(_MAX_STEPS):
        set_hazard(nodes, pillar, hazard, linear)
        protection, annuity = integrate(pieces, nodes)
        gap = known + loss * protection - coupon * annuity
        if abs(gap) < _ROUNDING / 10 or high - low < 1e-15 * abs(hazard):
            return SOLVED
        if gap > 0:
            if hazard <= floor:
                return SOLVED if gap < _ROUNDING else TOO_LOW
            high = hazard
        else:
            if hazard >= MAX_HAZARD:
                return TOO_HIGH
            low = hazard
        slope = (gap - last_gap) / (hazard - last_hazard) if step else loss * annuity + 1e-6
        last_hazard, last_gap = hazard, gap
        hazard -= gap / slope
        if not low < hazard < high or step > 30:
            if high == math.inf:
                hazard = 4 * abs(low) + 0.01
            else:
                hazard = floor if low == -math.inf else (low + high) / 2
        hazard = min(max(hazard, floor), MAX_HAZARD)
    return SOLVED if abs(last_gap) < 100 * _ROUNDING else TOO_HIGH


@compiled
def solve_curve(
    strip: Strip, coupons: Floats, upfronts: Floats, loss: float, linear: bool, negative: int
) -> tuple[Floats, int, int]:
    """Bootstrap a curve. Returns its nodes, a status, and the pillar that failed if one did."""
    nodes = np.zeros((4, len(strip.ends) + 1))
    for pillar in range(len(strip.ends)):
        nodes[START, pillar + 1] = strip.ends[pillar]
    floor = MIN_HAZARD if negative == ALLOW else 0.0
    for pillar in range(len(strip.ends)):
        status = _solve_pillar(
            strip, pillar, nodes, coupons[pillar], upfronts[pillar], loss, linear, floor
        )
        if status == TOO_HIGH or (status == TOO_LOW and negative != ZERO):
            return nodes, status, pillar
    return nodes, SOLVED, 0


@compiled
def solve_and_price(
    pillars: Strip,
    coupons: Floats,
    upfronts: Floats,
    losses: Floats,
    linear: bool,
    negative: int,
    contracts: Strip,
    contract_of_trade: Ints,
    first_trade: Ints,
    out: Floats,
) -> None:
    """Solve a curve a row of quotes, and write its trades' two legs to `out`; NaN if it fails.

    Curve i prices the trades from first_trade[i] up to first_trade[i + 1].
    """
    for curve in range(len(losses)):
        nodes, status, _ = solve_curve(
            pillars, coupons[curve], upfronts[curve], losses[curve], linear, negative
        )
        for trade in range(first_trade[curve], first_trade[curve + 1]):
            if status != SOLVED:
                out[0, trade] = out[1, trade] = math.nan
            else:
                out[0, trade], out[1, trade] = strip_legs(
                    contracts, contract_of_trade[trade], nodes
                )

"""The bootstrap and batch pricer: compiled loops that do no sum twice.

Standard contracts share their coupon dates, so each is a head of the longest one and a short tail
of its own. A bump leaves the pillars before it as they were, and the rest only a step away.
"""

import math
from typing import NamedTuple

import numpy as np

from xlcds.curves.nodes import INTEGRAL, NODE_ROWS, RATE, SLOPE, START
from xlcds.numerics import Floats, Ints, compiled_when_busy, inlined, read_only, subroutine
from xlcds.pricing.kernel import UNTIL, integrate
from xlcds.pricing.legs import CutContracts
from xlcds.roots import bracketed_step

SOLVED, TOO_LOW, TOO_HIGH = range(3)

MAX_HAZARD = 1e4  # default within the hour: no higher hazard changes a price
MIN_HAZARD = -2.0  # where negative hazards are allowed at all: survival grows sevenfold a year
_HIGHEST_GUESS = 10.0  # above this the upfront is too flat in the hazard for a secant to start
_SECANT_STEPS = 30  # a search that is still going is on that flat part, and only bisects
_MAX_STEPS = 200  # enough to bisect the whole range down to the last bit
EXACT = 1e-15  # a few units in the last place of a leg, or of a hazard
_ROUNDING = 1e-14  # what the kernel's sums may lose, so a quote this near its bound is on it


class Quotes(NamedTuple):
    """A row a curve and a column a pillar: paying its coupon, a pillar is worth its upfront.

    A quote that needs a hazard below `floor` fails, unless `stops_at_floor`. The arrays are
    writable and contiguous, or numba would compile every loop here a second time.
    """

    coupons: Floats
    upfronts: Floats
    losses: Floats
    linear: bool
    floor: float
    stops_at_floor: bool


class Holdings(NamedTuple):
    """Trade t is in contract[t]. Curve i prices order[first[i]:first[i + 1]], shortest first."""

    contract: Ints
    order: Ints
    first: Ints


class FlatContract(NamedTuple):
    """One contract, as in `CutContracts`."""

    pieces: Floats
    end: float
    accrued: float
    settlement_discount: float


class _Head(NamedTuple):
    """The legs of the first `pieces` pieces that contracts share."""

    pieces: int
    protection: float
    annuity: float


@inlined
def _extended(head: _Head, pieces: Floats, count: int, curve: Floats) -> _Head:
    """The head of `count` pieces, from one that has been summed already if that is no longer."""
    done, protection, annuity = head if head.pieces <= count else _Head(0, 0.0, 0.0)
    more_protection, more_annuity = integrate(pieces[done:count], curve)
    return _Head(count, protection + more_protection, annuity + more_annuity)


@inlined
def _set_hazard(nodes: Floats, pillar: int, hazard: float, linear: bool) -> None:
    """Make `hazard` the curve's value at a pillar and beyond it, where no slope is set yet."""
    width = nodes[START, pillar + 1] - nodes[START, pillar]
    if not linear or pillar == 0:
        nodes[RATE, pillar] = hazard
    else:
        before = nodes[START, pillar] - nodes[START, pillar - 1]
        nodes[RATE, pillar] = nodes[RATE, pillar - 1] + nodes[SLOPE, pillar - 1] * before
    nodes[SLOPE, pillar] = (hazard - nodes[RATE, pillar]) / width
    mean = (hazard + nodes[RATE, pillar]) / 2
    nodes[INTEGRAL, pillar + 1] = nodes[INTEGRAL, pillar] + mean * width
    nodes[RATE, pillar + 1] = hazard


class _Equation(NamedTuple):
    """The hazard of `pillar` makes known + loss x protection - coupon x annuity zero."""

    pillar: int
    known: float
    loss: float
    coupon: float


@inlined
def _solve_hazard(
    equation: _Equation, tail: Floats, nodes: Floats, guess: float, linear: bool, floor: float
) -> int:
    """Secant steps inside a bracket. On failure the hazard is left at the bound that it hit."""
    pillar, known, loss, coupon = equation
    width, curve = nodes[START, pillar + 1] - nodes[START, pillar], read_only(nodes)
    hazard, low, high = max(guess, floor), -math.inf, math.inf
    last_hazard = last_gap = math.nan
    for step in range(_MAX_STEPS):
        _set_hazard(nodes, pillar, hazard, linear)
        protection, annuity = integrate(tail, curve)
        gap = known + loss * protection - coupon * annuity
        if abs(gap) < EXACT or high - low < EXACT * abs(hazard):
            return SOLVED
        if gap > 0 and hazard <= floor:
            return SOLVED if gap < _ROUNDING else TOO_LOW
        if not gap > 0 and hazard >= MAX_HAZARD:
            return TOO_HIGH
        # Protection is nearly in proportion to the hazard, which gives the first slope.
        slope = (gap - last_gap) / (hazard - last_hazard) if step else loss * protection / hazard
        secant = hazard - gap / slope if step <= _SECANT_STEPS else math.nan
        # A secant step leaves the gap times the span of its points times the curvature, which is
        # at most the width. Once that is lost in rounding, the step needs no check.
        span = abs(hazard - last_hazard) + abs(secant - hazard)
        if abs(gap) * span * width < EXACT / 10 and floor <= secant < MAX_HAZARD:
            _set_hazard(nodes, pillar, secant, linear)
            return SOLVED
        last_hazard, last_gap = hazard, gap
        hazard, low, high = bracketed_step(hazard, gap, secant, low, high)
        hazard = min(max(hazard, floor), MAX_HAZARD)
    return TOO_HIGH


@compiled_when_busy
def solve_curve(
    pillars: CutContracts, quotes: Quotes, row: int, hazards: Floats, kept: int
) -> tuple[Floats, int, int]:
    """One row's curve: its nodes, a status, and the pillar that failed if one did.

    `hazards` holds first guesses, or NaN for none, and the first `kept` are right as they are.
    It is left holding the solution.
    """
    nodes = np.zeros((NODE_ROWS, len(hazards) + 1))
    for pillar in range(len(hazards)):
        nodes[START, pillar + 1] = pillars.ends[pillar]
    curve, loss, head = read_only(nodes), quotes.losses[row], _Head(0, 0.0, 0.0)
    for pillar in range(len(hazards)):
        start, end, guess = nodes[START, pillar], nodes[START, pillar + 1], hazards[pillar]
        coupon, upfront = quotes.coupons[row, pillar], quotes.upfronts[row, pillar]
        if math.isnan(guess):  # the credit triangle: spread = loss x the mean hazard
            guess = ((coupon * end + upfront) / loss - nodes[INTEGRAL, pillar]) / (end - start)
            guess = min(guess, _HIGHEST_GUESS)
        elif pillar < kept:
            _set_hazard(nodes, pillar, guess, quotes.linear)
            continue
        pieces = pillars.pieces[pillars.offsets[pillar] : pillars.offsets[pillar + 1]]
        fixed = 0  # the pieces that this pillar's hazard cannot move
        while pieces[fixed, UNTIL] <= start:
            fixed += 1
        head = _extended(head, pieces, min(fixed, pillars.heads[pillar]), curve)
        before = _extended(head, pieces, fixed, curve)
        cash = (upfront - coupon * pillars.accrued[pillar]) * pillars.settlement_discount[pillar]
        known = loss * before.protection - coupon * before.annuity - cash
        equation = _Equation(pillar, known, loss, coupon)
        status = _solve_hazard(equation, pieces[fixed:], nodes, guess, quotes.linear, quotes.floor)
        if status == TOO_HIGH or (status == TOO_LOW and not quotes.stops_at_floor):
            return nodes, status, pillar
        hazards[pillar] = nodes[RATE, pillar + 1]
    return nodes, SOLVED, 0


@compiled_when_busy
def par_spreads(contracts: CutContracts, curve: Floats, loss: float) -> Floats:
    spreads = np.empty(len(contracts.ends))
    for at in range(len(spreads)):
        pieces = contracts.pieces[contracts.offsets[at] : contracts.offsets[at + 1]]
        protection, annuity = integrate(pieces, curve)
        rebate = contracts.accrued[at] * contracts.settlement_discount[at]
        spreads[at] = loss * protection / (annuity - rebate)
    return spreads


@compiled_when_busy
def solve_and_price(
    pillars: CutContracts,
    quotes: Quotes,
    hazards: Floats,
    kept: int,
    contracts: CutContracts,
    holdings: Holdings,
) -> tuple[Floats, Floats]:
    """Each trade's protection and clean RPV01 at cash settlement; NaN where its curve fails.

    `hazards` has a row a curve, and it and `kept` are as in `solve_curve`.
    """
    protections = np.full(len(holdings.contract), math.nan)
    rpv01s = protections.copy()
    for row in range(len(hazards)):
        nodes, status, _ = solve_curve(pillars, quotes, row, hazards[row], kept)
        if status != SOLVED:
            continue
        curve, last = read_only(nodes), -1
        head = whole = _Head(0, 0.0, 0.0)
        for place in range(holdings.first[row], holdings.first[row + 1]):
            trade = holdings.order[place]
            contract = holdings.contract[trade]
            if contract != last:
                offsets = contracts.offsets
                pieces = contracts.pieces[offsets[contract] : offsets[contract + 1]]
                head = _extended(head, pieces, contracts.heads[contract], curve)
                whole, last = _extended(head, pieces, len(pieces), curve), contract
            settled = contracts.settlement_discount[contract]
            protections[trade] = whole.protection / settled
            rpv01s[trade] = whole.annuity / settled - contracts.accrued[contract]
    return protections, rpv01s


@subroutine
def flat_pair(
    quoted: FlatContract,
    priced: FlatContract,
    coupon: float,
    upfront: float,
    loss: float,
    nodes: Floats,
) -> tuple[float, float]:
    """`flat_legs` for one quote. `nodes`, of two columns and zero at first, is room to work in."""
    nodes[START, 1] = quoted.end
    guess = min((coupon * quoted.end + upfront) / loss / quoted.end, _HIGHEST_GUESS)
    cash = (upfront - coupon * quoted.accrued) * quoted.settlement_discount
    equation = _Equation(0, -cash, loss, coupon)
    if _solve_hazard(equation, quoted.pieces, nodes, guess, False, 0.0) != SOLVED:
        return math.nan, math.nan
    protection, annuity = integrate(priced.pieces, read_only(nodes))
    settled = priced.settlement_discount
    return protection / settled, annuity / settled - priced.accrued


@compiled_when_busy
def flat_legs(
    quoted: FlatContract, priced: FlatContract, coupons: Floats, upfronts: Floats, losses: Floats
) -> tuple[Floats, Floats]:
    """The legs of `priced` on the flat hazard of each quote of `quoted`; NaN if there is none."""
    protections = np.full(len(losses), math.nan)
    rpv01s = protections.copy()
    nodes = np.zeros((NODE_ROWS, 2))
    for row in range(len(losses)):
        pair = flat_pair(quoted, priced, coupons[row], upfronts[row], losses[row], nodes)
        protections[row], rpv01s[row] = pair
    return protections, rpv01s

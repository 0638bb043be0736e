"""Many ordinary curves solved and priced abreast: a piece at a time, on every curve at once.

One curve's sums wait on each other, and those of many do not, so the processor takes several in
one instruction. Only what is ordinary is here: running contracts that start today, hazards that
are constant between pillars and small enough for a series, and secant steps that need no bracket.
Any other curve comes back as NaN, and is left to `solver`, whose figures these are to rounding.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from xlcds.caching import cached
from xlcds.curves.credit import Interpolation
from xlcds.curves.discount import DiscountCurve
from xlcds.curves.nodes import INTEGRAL, RATE, SLOPE, START
from xlcds.numerics import Floats, Ints, compiled, inlined, read_only, subroutine
from xlcds.pricing.bootstrap import Pillars
from xlcds.pricing.kernel import (
    CLOSING,
    DISCOUNT,
    FORWARD,
    FROM,
    OWED,
    OWED_RATE,
    SERIES_BELOW,
    UNTIL,
    series_moments,
)
from xlcds.pricing.legs import CutContracts, cut_contracts
from xlcds.pricing.solver import EXACT
from xlcds.products.cds import Payoff, ResolvedCds

_SURVIVAL, _PROTECTION, _ANNUITY = range(3)  # rows of the sums so far, which have a column a curve
_MAX_STEPS = 10  # an ordinary search takes five

_Piece = tuple[float, float, float, float, float, float]


class Cut(NamedTuple):
    """Contracts cut at the pillars too, so that piece i has only the hazard of pillar_of[i].

    The series holds on every piece for a hazard no larger than `reach`.
    """

    contracts: CutContracts
    pillar_of: Ints
    reach: float


def are_ordinary(
    pillars: Pillars, contracts: Iterable[ResolvedCds], discount: DiscountCurve
) -> bool:
    is_stepped = pillars.interpolation is Interpolation.CONSTANT and not discount.nodes[SLOPE].any()
    return is_stepped and all(
        cds.payoff is Payoff.RUNNING and cds.protection_start == 0
        for cds in (*pillars.contracts, *contracts)
    )


def first_guesses(pillars: Pillars, spreads: Floats, recoveries: Floats) -> Floats:
    """By the credit triangle. A row is a curve, and the transpose is what the kernels take."""
    ends = np.array([cds.end for cds in pillars.contracts])
    forwards = np.diff(spreads * ends, prepend=0) / np.diff(ends, prepend=0)
    return np.asfortranarray(forwards / (1 - recoveries[:, None]))


@cached(megabytes=16)
def cut(
    contracts: tuple[ResolvedCds, ...], pillars: tuple[ResolvedCds, ...], discount: DiscountCurve
) -> Cut:
    ends = np.array([cds.end for cds in pillars])
    whole = cut_contracts(contracts, _with_knots(discount, pillars))
    starts, untils, forwards = whole.pieces[:, [FROM, UNTIL, FORWARD]].T
    reach = SERIES_BELOW / (untils - starts).max() - np.abs(forwards).max()
    return Cut(whole, read_only(ends[:-1].searchsorted(starts, side="right")), float(reach))


@cached(megabytes=4)
def _with_knots(discount: DiscountCurve, pillars: tuple[ResolvedCds, ...]) -> DiscountCurve:
    """The same curve, with a knot at each pillar."""
    starts = np.union1d(discount.nodes[START], [cds.end for cds in pillars])
    nodes = discount.nodes.take(discount.knots.searchsorted(starts, side="right"), axis=1)
    nodes[INTEGRAL] += nodes[RATE] * (starts - nodes[START])
    nodes[START] = starts
    return DiscountCurve(nodes)


@inlined
def _piece(pieces: Floats, row: int) -> _Piece:
    width = pieces[row, UNTIL] - pieces[row, FROM]
    owed, owed_rate = pieces[row, OWED], pieces[row, OWED_RATE]
    return width, pieces[row, FORWARD], pieces[row, DISCOUNT], owed, owed_rate, pieces[row, CLOSING]


@inlined
def _after(
    piece: _Piece, hazard: float, survival: float, protection: float, annuity: float
) -> tuple[float, float, float]:
    """The sums one piece later, by the formulas of `kernel`."""
    width, forward, discount, owed, owed_rate, closing = piece
    exponent = hazard * width
    first, second = series_moments(exponent + forward * width)
    at_risk = discount * survival * exponent
    survival *= 1 - exponent * series_moments(exponent)[0]
    accrued = at_risk * (owed * first + owed_rate * width * second)
    return survival, protection + at_risk * first, annuity + accrued + closing * survival


@subroutine
def _advance(sums: Floats, cut: Cut, begin: int, end: int, hazards: Floats) -> None:
    """Add the pieces from `begin` to `end` to every curve's sums."""
    survival, protection, annuity = sums[_SURVIVAL], sums[_PROTECTION], sums[_ANNUITY]
    for row in range(begin, end):
        piece, own = _piece(cut.contracts.pieces, row), hazards[cut.pillar_of[row]]
        for at in range(len(own)):
            survival[at], protection[at], annuity[at] = _after(
                piece, own[at], survival[at], protection[at], annuity[at]
            )


@subroutine
def _at_the_start(curves: int) -> Floats:
    sums = np.zeros((3, curves))
    for at in range(curves):
        sums[_SURVIVAL, at] = 1.0
    return sums


@compiled
def solve(
    pillars: Cut,
    spreads: Floats,
    losses: Floats,
    hazards: Floats,
    kept: int,
    bounds: tuple[float, float],
) -> None:
    """`spreads` and `hazards` have a row a pillar and a column a curve.

    `hazards` holds first guesses, of which the first `kept` rows are right. It is left holding the
    solutions, and NaN from a pillar that has none within the `bounds`.
    """
    offsets, heads = pillars.contracts.offsets, pillars.contracts.heads
    head, done = _at_the_start(len(losses)), 0
    for pillar in range(kept, len(hazards)):
        fixed = begin = offsets[pillar]  # pieces before `fixed` do not move with this hazard
        while pillars.pillar_of[fixed] < pillar:
            fixed += 1
        shared = min(fixed - begin, heads[pillar])
        if shared < done:
            head, done = _at_the_start(len(losses)), 0
        _advance(head, pillars, begin + done, begin + shared, hazards)
        before, done = head.copy(), shared
        _advance(before, pillars, begin + shared, fixed, hazards)
        _search(pillars, pillar, fixed, before, spreads[pillar], losses, hazards)
        for at in range(len(losses)):
            if not bounds[0] <= hazards[pillar, at] <= bounds[1]:
                hazards[pillar, at] = math.nan


@subroutine
def _search(
    pillars: Cut,
    pillar: int,
    fixed: int,
    before: Floats,
    spreads: Floats,
    losses: Floats,
    hazards: Floats,
) -> None:
    """The secant steps and the stopping rule of `solver`. A curve that has stopped stays still."""
    contracts, own = pillars.contracts, hazards[pillar]
    rebate = contracts.accrued[pillar] * contracts.settlement_discount[pillar]
    width = contracts.ends[pillar] - contracts.pieces[fixed, FROM]
    last_hazards, last_gaps = np.zeros(len(own)), np.zeros(len(own))
    is_done, going = np.zeros(len(own), np.bool_), len(own)
    for step in range(_MAX_STEPS):
        sums = before.copy()
        _advance(sums, pillars, fixed, contracts.offsets[pillar + 1], hazards)
        for at in range(len(own)):
            if is_done[at]:
                continue
            hazard, loss, protection = own[at], losses[at], sums[_PROTECTION, at]
            gap = loss * protection - spreads[at] * (sums[_ANNUITY, at] - rebate)
            if step:
                move = gap * (hazard - last_hazards[at]) / (last_gaps[at] - gap)
            else:
                move = gap * hazard / (loss * (before[_PROTECTION, at] - protection))
            span = abs(hazard - last_hazards[at]) + abs(move) if step else math.inf
            last_hazards[at], last_gaps[at] = hazard, gap
            own[at] = hazard if abs(gap) < EXACT else hazard + move
            is_lost = not abs(own[at]) <= pillars.reach
            if is_lost or abs(gap) < EXACT or abs(gap) * span * width < EXACT / 10:
                is_done[at], going = True, going - 1
        if not going:
            return
    for at in range(len(own)):
        if not is_done[at]:
            own[at] = math.nan


@compiled
def price(
    cut: Cut, hazards: Floats, contract_of: Ints, curve_of: Ints, order: Ints
) -> tuple[Floats, Floats]:
    """Each trade's protection and clean RPV01 at cash settlement. `order` is shortest first."""
    contracts = cut.contracts
    protections, rpv01s = np.empty(len(order)), np.empty(len(order))
    head, done = _at_the_start(hazards.shape[1]), 0
    for trade in order:
        contract, at = contract_of[trade], curve_of[trade]
        begin, shared = contracts.offsets[contract], contracts.heads[contract]
        if shared > done:
            _advance(head, cut, begin + done, begin + shared, hazards)
            done = shared
        sums = head[_SURVIVAL, at], head[_PROTECTION, at], head[_ANNUITY, at]
        if shared < done:  # its coupon dates are its own
            sums, shared = (1.0, 0.0, 0.0), 0
        for row in range(begin + shared, contracts.offsets[contract + 1]):
            sums = _after(_piece(contracts.pieces, row), hazards[cut.pillar_of[row], at], *sums)
        settled = contracts.settlement_discount[contract]
        protections[trade] = sums[_PROTECTION] / settled
        rpv01s[trade] = sums[_ANNUITY] / settled - contracts.accrued[contract]
    return protections, rpv01s

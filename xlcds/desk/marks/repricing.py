"""Many swaps under many bumps, without doing any sum twice.

Standard contracts share their coupon dates, so each is a head of the longest one and a short tail
of its own. A bump leaves the pillars before it as they were, and the rest only a step away.
"""

from typing import NamedTuple

import numpy as np

from xlcds.curves.nodes import RATE, START
from xlcds.numerics import Floats, Ints, compiled
from xlcds.pricing import solver
from xlcds.pricing.kernel import UNTIL, integrate
from xlcds.pricing.legs import Strip, strip_of
from xlcds.pricing.risk import Portfolio

_QUICK_STEPS = 8
_LAST_GAP = 1e-11  # the secant step from a gap this small lands within rounding of the root
_TAME_HAZARD = 5.0


class _Shared(NamedTuple):
    """Contract i's first heads[i] pieces are also those of every contract with a longer head."""

    strip: Strip
    heads: Ints


@compiled
def _heads(strip: Strip) -> Ints:
    longest = strip.offsets[np.argmax(strip.ends)]
    heads = np.zeros(len(strip.ends), dtype=np.int64)
    for contract in range(len(heads)):
        first = strip.offsets[contract]
        for row in range(strip.offsets[contract + 1] - first - 1):
            same = True
            for column in range(strip.pieces.shape[1]):
                same &= strip.pieces[first + row, column] == strip.pieces[longest + row, column]
            if not same:
                break
            heads[contract] += 1
    return heads


@compiled
def _solve_nearby(
    pillars: _Shared, nodes: Floats, first: int, spreads: Floats, loss: float, floor: float
) -> bool:
    """Secant steps from the hazards in `nodes`, from pillar `first` on. False if they stray."""
    strip, done, protection, annuity = pillars.strip, 0, 0.0, 0.0
    for pillar in range(first, len(spreads)):
        pieces = strip.pieces[strip.offsets[pillar] : strip.offsets[pillar + 1]]
        start, spread, fixed = nodes[START, pillar], spreads[pillar], done
        if pillars.heads[pillar] < done:
            return False
        while fixed < pillars.heads[pillar] and pieces[fixed, UNTIL] <= start:
            fixed += 1
        more_protection, more_annuity = integrate(pieces[done:fixed], nodes)
        done, protection, annuity = fixed, protection + more_protection, annuity + more_annuity
        rebate = strip.accrued[pillar] * strip.settlement_discount[pillar]
        known = loss * protection - spread * (annuity - rebate)

        hazard, tail = nodes[RATE, pillar], pieces[fixed:]
        next_guess = nodes[RATE, pillar + 1]
        last_hazard = last_gap = 0.0
        for step in range(_QUICK_STEPS):
            solver.set_hazard(nodes, pillar, hazard, False)
            more_protection, more_annuity = integrate(tail, nodes)
            gap = known + loss * more_protection - spread * more_annuity
            slope = loss * more_protection / hazard
            if step:
                slope = (gap - last_gap) / (hazard - last_hazard)
            last_hazard, last_gap = hazard, gap
            hazard -= gap / slope
            if not floor < hazard < _TAME_HAZARD:
                return False
            if abs(gap) < (_LAST_GAP if step else 1e-15):
                break
        else:
            return False
        solver.set_hazard(nodes, pillar, hazard, False)
        if pillar + 1 < len(spreads):
            nodes[RATE, pillar + 1] = next_guess
    return True


@compiled
def _upfronts(
    pillars: _Shared,
    curves: Floats,
    first: int,
    spreads: Floats,
    losses: Floats,
    negative: int,
    contracts: _Shared,
    contract_of_trade: Ints,
    first_trade: Ints,
    order: Ints,
    coupons: Floats,
) -> Floats:
    """Solve `curves` again in place, and price each one's trades in `order`, shortest first."""
    strip, upfronts = contracts.strip, np.full(len(coupons), np.nan)
    floor = solver.MIN_HAZARD if negative == solver.ALLOW else 0.0
    for curve in range(len(losses)):
        nodes, loss = curves[curve], losses[curve]
        if not _solve_nearby(pillars, nodes, first, spreads[curve], loss, floor):
            paid = np.zeros(spreads.shape[1])
            nodes, status, _ = solver.solve_curve(
                pillars.strip, spreads[curve], paid, loss, False, negative
            )
            curves[curve] = nodes
            if status != solver.SOLVED:
                continue
        done, last = 0, -1
        head_protection = head_annuity = protection = rpv01 = 0.0
        for trade in order[first_trade[curve] : first_trade[curve + 1]]:
            contract = contract_of_trade[trade]
            if contract != last:
                pieces = strip.pieces[strip.offsets[contract] : strip.offsets[contract + 1]]
                head, settled = contracts.heads[contract], strip.settlement_discount[contract]
                if head < done:
                    done, head_protection, head_annuity = 0, 0.0, 0.0
                protection, annuity = integrate(pieces[done:head], nodes)
                head_protection, head_annuity = head_protection + protection, head_annuity + annuity
                protection, annuity = integrate(pieces[head:], nodes)
                protection = (head_protection + protection) / settled
                rpv01 = (head_annuity + annuity) / settled - strip.accrued[contract]
                done, last = head, contract
            upfronts[trade] = loss * protection - coupons[trade] * rpv01
    return upfronts


def _shared(strip: Strip) -> _Shared:
    return _Shared(strip, _heads(strip))


class Repricer:
    """`Portfolio.upfronts` for a portfolio on flat hazards, and for bumps of it.

    `upfronts` is NaN where a curve cannot be built. As everywhere, only a bump may take a hazard
    below zero.
    """

    def __init__(self, book: Portfolio) -> None:
        self._book, self._strips = book, self._strips_of(book)
        pillars, contracts = self._strips
        curve_of_trade = np.repeat(np.arange(len(book.recoveries)), np.diff(book.first_trade))
        ends = contracts.strip.ends[book.contract_of_trade]
        self._order = np.lexsort((ends, curve_of_trade))
        # The first guess is the credit triangle's forward hazard.
        times = np.concatenate(([0.0], pillars.strip.ends))
        integrals = book.spreads * times[1:] / (1 - book.recoveries[:, None])
        self._curves = np.zeros((len(book.recoveries), 4, len(times)))
        self._curves[:, START] = times
        self._curves[:, RATE, :-1] = np.diff(integrals, prepend=0.0) / np.diff(times)
        self.upfronts = self._price(book, self._curves, 0, solver.REFUSE)

    def __call__(self, case: Portfolio) -> Floats:
        book = self._book
        if case is book:
            return self.upfronts
        only_spreads = case.discount is book.discount and case.recoveries is book.recoveries
        first = int(np.argmax((case.spreads != book.spreads).any(axis=0))) if only_spreads else 0
        return self._price(case, self._curves.copy(), first, solver.ALLOW)

    @staticmethod
    def _strips_of(case: Portfolio) -> tuple[_Shared, _Shared]:
        return (
            _shared(strip_of(case.pillars.contracts, case.discount)),
            _shared(strip_of(case.contracts, case.discount)),
        )

    def _price(self, case: Portfolio, curves: Floats, first: int, negative: int) -> Floats:
        same_rates = case.discount is self._book.discount
        pillars, contracts = self._strips if same_rates else self._strips_of(case)
        return _upfronts(
            pillars, curves, first, case.spreads, 1 - case.recoveries, negative,
            contracts, case.contract_of_trade, case.first_trade, self._order, case.coupons,
        )  # fmt: skip

"""What a trade, or a curve trade, earns to a horizon if the market stands still.

The curves are held the same distance from the date, as in the book's P&L explain. Nothing is
discounted back from the horizon, and no default happens before it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum

import numpy as np

from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import DAYS_A_YEAR, YEARS, Clock, Point, Time, describe
from xlcds.errors import InputError, NoSolutionError
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.bootstrap import NegativeHazard, Pillars, bootstrap, pillars_of
from xlcds.pricing.legs import Legs, legs
from xlcds.pricing.ticket import Trade
from xlcds.products.cds import CdsTerms, resolve_cds
from xlcds.results import Result

_WIDEST_SHIFT = 1.0  # 10,000 bp: a break-even beyond it tells a trader nothing
_EDGE_HALVINGS = 12  # towards the last curve that can be built


class Weighting(StrEnum):
    """What the two legs of a curve trade have in equal and opposite amounts.

    "carry" is the coupons. "spread" is notional times par spread, which is what carry-neutral
    meant when trades were struck at par, and differs from "notional" when the coupons are equal.

    >>> xlcds.Weighting("cs01")
    <Weighting.CS01: 'cs01'>
    """

    NOTIONAL = "notional"
    CS01 = "cs01"
    CARRY = "carry"
    SPREAD = "spread"


@dataclass(frozen=True, repr=False)
class Carry(Result):
    """Money is value to the trade's side, net of any other leg. Spreads are fractions.

    `break_even` is the parallel move of par spreads, at the horizon, that cancels `total`;
    `steepening` is the move that does so if only the longer leg has it. Either is None if no move
    does. Figures named `other_` are the second leg's own.
    """

    horizon: Point
    days: float
    carry: float
    roll_down: float
    total: float
    break_even: float | None
    par_spread: float
    par_spread_at_horizon: float | None
    cs01: float
    jump_to_default: float
    steepening: float | None = None
    other_maturity: Point | None = None
    other_notional: float | None = None
    other_carry: float | None = None
    other_roll_down: float | None = None
    other_cs01: float | None = None


@dataclass(frozen=True, eq=False)
class _ParCurve:
    """A credit as par spreads on one day."""

    clock: Clock
    pillars: Pillars
    spreads: Floats
    discount: DiscountCurve
    recovery: float

    def legs(self, maturity: Point, terms: CdsTerms, shift: float = 0.0) -> Legs[float]:
        credit = bootstrap(
            self.pillars,
            spreads=self.spreads + shift,
            discount=self.discount,
            recovery=self.recovery,
            negative_hazard=NegativeHazard.ALLOW,
            argument="credit",
        )
        cds = resolve_cds(self.clock, maturity, terms)
        return legs(cds, credit=credit, discount=self.discount)


def slid(pillars: Pillars, clock: Clock, later: Clock, terms: CdsTerms) -> Pillars:
    """The pillars of `clock`, each as far from the `later` date as it was from that one."""
    maturities = [cds.maturity for cds in pillars.contracts]
    if clock.today and later.today:
        elapsed = later.today - clock.today
        maturities = [each + elapsed for each in maturities if isinstance(each, date)]
    moved = Pillars.at(later, maturities, terms, pillars.interpolation)
    return replace(moved, labels=pillars.labels)


class _UnitLeg:
    """A unit of bought protection, from today to the horizon."""

    def __init__(self, trade: Trade, now: _ParCurve, then: _ParCurve, years: float) -> None:
        self.coupon, self.terms, self._then = trade.coupon, trade.terms, then
        cds = resolve_cds(now.clock, trade.maturity, trade.terms)
        self.maturity, self.end = cds.maturity, cds.end
        self._left = cds.maturity if now.clock.today else cds.end - years
        self.is_live = cds.end > years
        pair, bumped = (now.legs(cds.maturity, self.terms, shift) for shift in (0.0, BASIS_POINT))
        self.upfront = pair.upfront(self.coupon, now.recovery)
        self.par_spread = pair.par_spread(now.recovery)
        self.cs01 = bumped.upfront(self.coupon, now.recovery) - self.upfront
        self.jump = 1 - now.recovery - self.upfront
        self.carry = -self.coupon * cds.accrual_rate * min(years, cds.end)

    def roll_down(self, shift: float = 0.0) -> float:
        if not self.is_live:
            return -self.upfront
        pair = self._then.legs(self._left, self.terms, shift)
        return pair.upfront(self.coupon, self._then.recovery) - self.upfront

    def par_spread_at_horizon(self) -> float | None:
        if not self.is_live:
            return None
        return self._then.legs(self._left, self.terms).par_spread(self._then.recovery)

    def weight(self, weighting: Weighting) -> float:
        return {
            Weighting.NOTIONAL: 1.0,
            Weighting.CS01: self.cs01,
            Weighting.CARRY: -self.carry,
            Weighting.SPREAD: self.par_spread,
        }[weighting]


def carry_to(
    clock: Clock,
    horizon: Time,
    trade: Trade,
    *,
    credit: CreditCurve,
    discount: DiscountCurve,
    recovery: float,
    other: Trade | None = None,
    weighting: Weighting = Weighting.CS01,
) -> Carry:
    """The `other` leg takes the opposite side, in the notional that the `weighting` gives it."""
    day = clock.point(horizon, "horizon")
    years = clock.years(day)
    if years <= 0:
        problem = f"{describe(horizon)} is not after the valuation date; give a later time"
        raise InputError("horizon", problem)
    later = Clock(day) if isinstance(day, date) else YEARS
    terms = replace(trade.terms, accrual_start=None)
    quoted = pillars_of(credit, clock, resolve_cds(clock, trade.maturity, terms).end)
    # On the trade's terms on both days, so that a curve quoted on others shows no jump.
    today, ahead = (slid(quoted, clock, each, terms) for each in (clock, later))
    now = _ParCurve(clock, today, today.par_spreads(credit, discount, recovery), discount, recovery)
    then = replace(now, clock=later, pillars=ahead)
    first, size = _UnitLeg(trade, now, then, years), trade.side.sign * trade.notional
    held = [(size, first)]
    if other is not None:
        second = _UnitLeg(other, now, then, years)
        held.append((-size * _ratio(first, second, weighting), second))
    carry = sum(size * leg.carry for size, leg in held)
    roll_down = sum(size * leg.roll_down() for size, leg in held)
    tightest = float(now.spreads.min())
    net = Carry(
        horizon=day,
        days=round(years * DAYS_A_YEAR, 9),
        carry=carry,
        roll_down=roll_down,
        total=carry + roll_down,
        break_even=_break_even(held, [leg for _, leg in held], tightest),
        par_spread=first.par_spread,
        par_spread_at_horizon=first.par_spread_at_horizon(),
        cs01=sum(size * leg.cs01 for size, leg in held),
        jump_to_default=sum(size * leg.jump for size, leg in held),
    )
    if other is None:
        return net
    size, second = held[1]
    return replace(
        net,
        steepening=_break_even(held, [second if second.end > first.end else first], tightest),
        other_maturity=second.maturity,
        other_notional=abs(size),
        other_carry=size * second.carry,
        other_roll_down=size * second.roll_down(),
        other_cs01=size * second.cs01,
    )


def _ratio(first: _UnitLeg, second: _UnitLeg, weighting: Weighting) -> float:
    if second.end == first.end:
        problem = f"{describe(second.maturity)} is the trade's own maturity; give another"
        raise InputError("against", problem)
    if min(first.weight(weighting), second.weight(weighting)) <= 0:
        raise InputError("weight", f"a leg has no {weighting} to offset; weight by notional")
    return first.weight(weighting) / second.weight(weighting)


def _break_even(
    held: Sequence[tuple[float, _UnitLeg]], moving: Sequence[_UnitLeg], tightest: float
) -> float | None:
    """The smallest move of the `moving` legs' curve that leaves no gain. No spread goes below 0."""
    if not any(size and leg.is_live and leg in moving for size, leg in held):
        return None

    def gain(shift: float) -> float:
        return sum(
            size * (leg.carry + leg.roll_down(shift * (leg in moving))) for size, leg in held
        )

    roots = (_first_root(gain, limit) for limit in (_WIDEST_SHIFT, -tightest))
    return min((root for root in roots if root is not None), key=abs, default=None)


def _first_root(gain: Callable[[float], float], limit: float) -> float | None:
    """Out from zero in doubling steps, as far as `limit` or the last curve that can be built."""
    from scipy.optimize import brentq  # slow to import

    unmoved, near, halvings = np.sign(gain(0.0)), 0.0, 0
    step = BASIS_POINT if limit > 0 else -BASIS_POINT
    while near != limit and halvings < _EDGE_HALVINGS:
        far = min(near + step, limit, key=abs)
        try:
            if not unmoved or np.sign(gain(far)) != unmoved:
                return float(brentq(gain, near, far))  # it raises unless it converges
            near, step = far, step if halvings else 2 * step
        except NoSolutionError:
            step, halvings = step / 2, halvings + 1
    return None

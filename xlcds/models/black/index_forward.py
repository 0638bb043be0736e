"""An index today and on an option's expiry: its forward, and the upfront of each strike."""

import math
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from enum import StrEnum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from xlcds.checks import (
    as_array,
    as_instance,
    as_number,
    as_recovery,
    as_spread,
    as_whole,
    coerce,
)
from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve, as_discount
from xlcds.dates.clocks import (
    DAYS_A_YEAR,
    Clock,
    Point,
    Time,
    as_clock,
    as_time,
    describe,
)
from xlcds.dates.expiries import as_expiry
from xlcds.errors import InputError, NoSolutionError
from xlcds.models.arguments import as_size, refuse_negative
from xlcds.models.black import index_kernel as kernel
from xlcds.models.black.index_at_expiry import IndexAtExpiry, at_expiry
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.bootstrap import Pillars, bootstrap
from xlcds.pricing.conversion import quoted_spreads
from xlcds.pricing.legs import legs
from xlcds.products.cds import STANDARD_TERMS, CdsTerms, ResolvedCds, resolve_cds
from xlcds.products.indices import IndexQuote

PAR_PRICE = 100.0
SHORTEST_EXPIRY = 1e-9  # years; under this, a vol is rounding noise over a tiny root
_FREE_OF_FORWARD = ("credit", "_index")  # costly, and the same on any forward


class StrikeRule(StrEnum):
    """A spread strike's upfront: as the contract has it, or weighted by survival to expiry.

    The second is nearer to Bloomberg's Crossover screen of February 2014.
    """

    CONTRACT = "contract"
    SURVIVAL = "survival"


@dataclass(frozen=True, eq=False, kw_only=True)
class IndexForward:
    """All of `IndexOptions` that needs no vol. Its fields are described there."""

    clock: Clock
    expiry: Time
    maturity: Time
    coupon: float
    ref: float
    discount: DiscountCurve
    recovery: float
    quote: IndexQuote = IndexQuote.SPREAD
    forward: float | None = None
    factor: float = 1.0
    loss: float = 0.0
    strike_rule: StrikeRule = StrikeRule.CONTRACT
    terms: CdsTerms = STANDARD_TERMS
    _curve: CreditCurve | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        coerce(self, clock=as_clock, expiry=as_expiry, maturity=as_time, discount=as_discount)
        coerce(self, factor=as_number, loss=as_number, quote=IndexQuote, strike_rule=StrikeRule)
        as_level = _as_price if self.quote is IndexQuote.PRICE else as_spread
        coerce(self, coupon=as_spread, forward=as_level, recovery=as_recovery)
        object.__setattr__(self, "discount", self.discount.as_of(self.clock, "discount"))
        as_instance(CdsTerms, self.terms, "terms")
        coerce(self, ref=self._level_on_curve if isinstance(self.ref, CreditCurve) else as_level)
        if self.quote is IndexQuote.PRICE and self.strike_rule is StrikeRule.SURVIVAL:
            raise InputError("strike_rule", "survival is for spread strikes; remove this option")
        if not 0 < self.factor <= 1:
            raise InputError("factor", f"{self.factor:g} is out of range; give above 0, up to 1")
        if not 0 <= self.loss <= 1 - self.factor + 1e-9:
            raise InputError(
                "loss",
                f"{self.loss:g} is not between 0 and the {1 - self.factor:g} of notional that has "
                "defaulted; give the factor too",
            )
        if self.time < 0:
            raise InputError(
                "expiry", f"{describe(self.expiry)} is before the valuation date; give a later time"
            )
        if self.time >= self.spot.end:
            raise InputError(
                "expiry",
                f"{describe(self.expiry_point)} is not before the maturity "
                f"{describe(self.spot.maturity)}; give an earlier expiry or a later maturity",
            )

    @cached_property
    def expiry_point(self) -> Point:
        """The expiry as a date, or in years if the clock has no date."""
        return self.clock.point(self.expiry, "expiry")

    @cached_property
    def time(self) -> float:
        """Years to expiry."""
        return self.clock.years(self.expiry_point)

    @property
    def expires_today(self) -> bool:
        """If so, each price is the exercise value, and has no vol."""
        return self.time < SHORTEST_EXPIRY

    @cached_property
    def spot(self) -> ResolvedCds:
        """The index as traded today."""
        return resolve_cds(self.clock, self.maturity, self._terms)

    @cached_property
    def ref_upfront(self) -> float:
        """The index's clean upfront today."""
        pair = legs(self.spot, credit=self.credit, discount=self.discount)
        return pair.upfront(self.coupon, self.recovery)

    @cached_property
    def credit(self) -> CreditCurve:
        """The flat hazard at the reference level."""
        by_price = self.quote is IndexQuote.PRICE
        return bootstrap(
            Pillars((describe(self.spot.maturity),), (self.spot,)),
            spreads=np.array([self.coupon if by_price else self.ref]),
            upfronts=np.array([1 - self.ref / PAR_PRICE]) if by_price else None,
            discount=self.discount,
            recovery=self.recovery,
            argument="ref",
        )

    @cached_property
    def ref_spread(self) -> float:
        """The reference level as a quoted spread."""
        return legs(self.spot, credit=self.credit, discount=self.discount).par_spread(self.recovery)

    @property
    def rate_to_maturity(self) -> float:
        """The discount curve's zero rate."""
        return float(self.discount.integral([self.spot.end])[0]) / self.spot.end

    @cached_property
    def settlement_discount(self) -> float:
        """The discount factor to the day on which exercise settles."""
        return self.discount(self.time + self._index.cds.settlement)

    @cached_property
    def front_end_protection(self) -> float:
        """The expected loss before expiry, per unit of live notional, undiscounted."""
        return (1 - self.recovery) * (1 - (self._curve or self.credit)(self.time))

    @cached_property
    def forward_upfront(self) -> float:
        """The mean upfront at expiry with front-end protection, per unit of live notional."""
        index = self._index
        if self.forward is None:
            credit = self._curve or self.credit
            pair = legs(index.cds, credit=credit.seen_from(self.time), discount=index.discount)
            alive = credit(self.time) * pair.upfront(self.coupon, self.recovery)
            upfront = alive + self.front_end_protection
        else:
            upfront = float(self._upfronts(self.forward, "forward")[0])
        if not math.isfinite(kernel.level_of(index.table, upfront)):
            raise NoSolutionError(
                "ref" if self.forward is None else "forward",
                f"no spread gives the forward upfront of {upfront:.4%}; check the level, its "
                "units and the coupon",
            )
        return upfront

    @cached_property
    def forward_spread(self) -> float:
        """The quoted spread at expiry whose upfront is the forward."""
        level = kernel.level_of(self._index.table, self.forward_upfront)
        return (1 - self.recovery) * math.exp(level)

    @property
    def forward_price(self) -> float:
        """The forward per 100."""
        return PAR_PRICE * (1 - self.forward_upfront)

    @property
    def forward_level(self) -> float:
        """The forward in the units of `quote`."""
        return self.level_of(self.forward_upfront)

    def strike_upfronts(self, strikes: ArrayLike) -> Floats:
        """What a payer pays on exercise, clean."""
        weight = self.credit(self.time) if self.strike_rule is StrikeRule.SURVIVAL else 1.0
        return weight * self._upfronts(strikes, "strike")

    def parity(self, strikes: ArrayLike) -> Floats:
        """A payer less a receiver at each strike."""
        return self._scale * (self.forward_upfront - self._live_strikes(strikes))

    def level_of(self, upfront: float) -> float:
        """The level at expiry, in the units of `quote`, that has this upfront."""
        if self.quote is IndexQuote.PRICE:
            return PAR_PRICE * (1 - upfront)
        return (1 - self.recovery) * math.exp(kernel.level_of(self._index.table, upfront))

    def spreads_of(self, upfronts: Floats) -> Floats:
        """The quoted spread at expiry that has each upfront: zero or infinite if none has."""
        levels = [kernel.level_of(self._index.table, each) for each in upfronts.tolist()]
        return (1 - self.recovery) * np.exp(levels)

    def live_levels(self, strikes: ArrayLike) -> Floats:
        """The level of what is left of the index at which each strike's exercise breaks even."""
        if self.factor == 1:
            return as_array(strikes, "strike").flatten()
        return np.array([self.level_of(each) for each in self._live_strikes(strikes).tolist()])

    def quoted_as(self, quote: IndexQuote) -> Self:
        """The same options, with their levels and strikes in these units."""
        if quote is self.quote:
            return self
        by_price = quote is IndexQuote.PRICE
        ref = PAR_PRICE * (1 - self.ref_upfront) if by_price else self.ref_spread
        forward = None
        if self._has_basis:
            forward = self.forward_price if by_price else self.forward_spread
        rule = StrikeRule.CONTRACT
        return replace(self, quote=quote, ref=ref, forward=forward, strike_rule=rule)

    def moved(self, **changes: Any) -> Self:
        """With these fields changed. The forward keeps its distance from the flat model's."""
        moved = replace(self, forward=None, **changes)
        if not self._has_basis:
            return moved
        known = vars(moved)
        moved = replace(moved, forward=moved.forward_level + self._basis)
        vars(moved).update({name: known[name] for name in _FREE_OF_FORWARD if name in known})
        return moved

    def at_ref(self, ref: float) -> Self:
        """At another reference level. The forward keeps its distance from the flat model's."""
        return self.moved(ref=ref)

    def with_spread_shifted(self, shift: float = BASIS_POINT) -> Self:
        """After the index's quoted spread moves by `shift`, however it is quoted."""
        spread = self.ref_spread + as_number(shift, "shift")
        if self.quote is IndexQuote.SPREAD:
            return self.at_ref(spread)
        today = IndexAtExpiry(self.spot, self.discount, self.coupon, self.recovery)
        return self.at_ref(PAR_PRICE * (1 - float(today.upfronts(np.array([spread]))[0])))

    def rolled(self, days: int = 1) -> Self:
        """Some days later, at the same reference level and on the forward discount curve."""
        days = as_whole(days, "days")
        years, today = days / DAYS_A_YEAR, self.clock.today
        return self.moved(
            clock=self.clock if today is None else Clock(today + timedelta(days)),
            expiry=self.time - years if today is None else self.expiry_point,
            maturity=self.spot.end - years if today is None else self.spot.maturity,
            discount=self.discount.seen_from(years),
        )

    def _level_on_curve(self, curve: CreditCurve, argument: str) -> float:
        """The curve is kept for the forward. A copy by `replace` has only the level."""
        object.__setattr__(self, "_curve", curve := curve.as_of(self.clock, argument))
        pair = legs(self.spot, credit=curve, discount=self.discount)
        upfront = pair.upfront(self.coupon, self.recovery)
        if self.quote is IndexQuote.PRICE:
            return PAR_PRICE * (1 - upfront)
        (spread,) = quoted_spreads(
            self.spot, coupons=np.array([self.coupon]), upfronts=np.array([upfront]),
            recovery=np.array([self.recovery]), discount=self.discount,
        )  # fmt: skip
        return float(spread)

    @property
    def _has_basis(self) -> bool:
        return self.forward is not None or self._curve is not None

    @cached_property
    def _basis(self) -> float:
        return (self.forward or self.forward_level) - replace(self, forward=None).forward_level

    @property
    def _terms(self) -> CdsTerms:
        return self.terms.in_currency(self.discount.currency)

    @cached_property
    def _index(self) -> IndexAtExpiry:
        if isinstance(self.expiry_point, date):
            cds = resolve_cds(Clock(self.expiry_point), self.spot.maturity, self._terms)
        else:
            cds = resolve_cds(self.clock, self.spot.end - self.time, self._terms)
        return at_expiry(cds, self.discount, self.time, self.coupon, self.recovery)

    @property
    def _scale(self) -> float:
        return self.factor * self.settlement_discount

    def _upfronts(self, given: ArrayLike, argument: str) -> Floats:
        levels = as_array(given, argument).flatten()
        refuse_negative(levels, argument)
        if self.quote is IndexQuote.PRICE:
            return 1 - levels / PAR_PRICE
        try:
            return self._index.strike_upfronts(levels)
        except InputError as error:
            raise NoSolutionError(argument, error.problem) from None

    def _live_strikes(self, strikes: ArrayLike) -> Floats:
        """The upfront of the live names at which exercise breaks even."""
        return (self.strike_upfronts(strikes) - self.loss) / self.factor


def _as_price(value: object, argument: str) -> float:
    price = as_size(value, argument)
    if 0 < price < 1:
        raise InputError(argument, f"{price:g} is no index price; give one such as 107.25")
    return price

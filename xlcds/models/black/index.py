"""Options on a CDS index (Pedersen, "Valuation of portfolio credit default swaptions", 2003).

They do not knock out, the coupon is fixed, and the strike is an upfront. On exercise a payer gets
loss + factor x V(S) - G: the settled losses, and the clean upfront V of what is left of the index
at the quoted spread S, less the strike's upfront G. S is lognormal, and its mean takes in the
defaults before expiry.
"""

import math
from copy import copy
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from xlcds.checks import (
    as_array,
    as_instance,
    as_member,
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
    TimeLike,
    as_clock,
    as_time,
    describe,
)
from xlcds.errors import InputError, LimitError, NoSolutionError
from xlcds.models.arguments import as_size, refuse_negative
from xlcds.models.black import index_kernel as kernel
from xlcds.models.black.index_at_expiry import IndexAtExpiry, at_expiry
from xlcds.models.black.index_laws import LognormalPrice, LognormalSpread
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.bootstrap import Pillars, bootstrap
from xlcds.pricing.legs import legs
from xlcds.products.cds import STANDARD_TERMS, CdsTerms, ResolvedCds, resolve_cds
from xlcds.products.indices import IndexQuote
from xlcds.products.option import OptionSide

PAR_PRICE = 100.0
_SHORTEST_EXPIRY = 1e-9  # years; under this, a vol is rounding noise over a tiny root
_UPFRONT_BUMP = 1e-6  # far above the quadrature's error, and small beside the upfront's range
_ROUNDING = 1e-15  # a price this close to its value at no vol is that value
_FREE_OF_FORWARD = ("credit", "_index")  # costly, and the same on any forward


class StrikeRule(StrEnum):
    """A spread strike's upfront: as the contract has it, or weighted by survival to expiry.

    The second is nearer to Bloomberg's Crossover screen of February 2014.
    """

    CONTRACT = "contract"
    SURVIVAL = "survival"


@dataclass(frozen=True, eq=False, kw_only=True)
class IndexOptions:
    """The options of one expiry on one index. Prices are per unit of the option's notional.

    Each array method takes numbers, lists or arrays, broadcasts them, and returns one dimension.
    Strikes are in the units of `quote`, vols are fractions, and a side is "payer" or "receiver".

    Args:
        clock: The valuation date, or "years".
        expiry: A date, a tenor such as "3M", or years.
        maturity: The index's, likewise.
        coupon: The index's, as a fraction.
        ref: The index's level today, in the units of `quote`.
        discount: A curve, or one continuously compounded rate.
        recovery: The index's standard recovery, as a fraction.
        quote: "spread", for levels as fractions, or "price", for levels per 100.
        forward: With front-end protection, as in dealers' runs. None takes it from `ref`.
        factor: The part of the option's notional that is still alive.
        loss: What its defaults have settled for, per unit of that notional.
        strike_rule: "contract", or "survival" to weight a spread strike's upfront by survival.
        terms: The index's conventions.
        vol_kind: "spread", or "price" for Black vols of the index's price.

    Raises:
        InputError: For a negative level or vol, or an expiry outside today to the maturity.
        NoSolutionError: For a level that no hazard matches.

    >>> options = xlcds.IndexOptions(
    ...     clock="2026-01-15", expiry="3M", maturity="5Y", coupon=0.01, ref=0.006,
    ...     discount=0.04, recovery=0.4,
    ... )
    >>> prices = options.prices([0.006, 0.008], vols=0.45, side="payer")
    >>> prices.round(5), options.implied_vols([0.006, 0.008], prices, "payer").round(4)
    (array([0.00316, 0.00053]), array([0.45, 0.45]))
    """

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
    vol_kind: IndexQuote = IndexQuote.SPREAD

    if TYPE_CHECKING:  # it takes more than its fields hold

        def __init__(
            self,
            *,
            clock: Clock | date | str,
            expiry: TimeLike,
            maturity: TimeLike,
            coupon: float,
            ref: float,
            discount: DiscountCurve | float,
            recovery: float,
            quote: IndexQuote | str = ...,
            forward: float | None = ...,
            factor: float = ...,
            loss: float = ...,
            strike_rule: StrikeRule | str = ...,
            terms: CdsTerms = ...,
            vol_kind: IndexQuote | str = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        coerce(self, clock=as_clock, expiry=as_time, maturity=as_time, discount=as_discount)
        coerce(self, factor=as_number, loss=as_number, quote=IndexQuote, strike_rule=StrikeRule)
        coerce(self, vol_kind=IndexQuote)
        as_level = _as_price if self.quote is IndexQuote.PRICE else as_spread
        coerce(self, coupon=as_spread, ref=as_level, forward=as_level, recovery=as_recovery)
        object.__setattr__(self, "discount", self.discount.as_of(self.clock, "discount"))
        as_instance(CdsTerms, self.terms, "terms")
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
        return self.time < _SHORTEST_EXPIRY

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

    @cached_property
    def settlement_discount(self) -> float:
        """The discount factor to the day on which exercise settles."""
        return self.discount(self.time + self._index.cds.settlement)

    @cached_property
    def front_end_protection(self) -> float:
        """The expected loss before expiry, per unit of live notional, undiscounted."""
        return (1 - self.recovery) * (1 - self.credit(self.time))

    @cached_property
    def forward_upfront(self) -> float:
        """The mean upfront at expiry with front-end protection, per unit of live notional."""
        index = self._index
        if self.forward is None:
            pair = legs(index.cds, credit=self.credit.seen_from(self.time), discount=index.discount)
            alive = self.credit(self.time) * pair.upfront(self.coupon, self.recovery)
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

    def prices(self, strikes: ArrayLike, vols: ArrayLike, side: OptionSide | str) -> Floats:
        """The price at each vol, which is of the kind `vol_kind`."""
        live, deviations = self._deviations(strikes, vols)
        if (deviations > kernel.MAX_DEVIATION).any():
            raise LimitError(
                "vol", f"vol x sqrt(years) is past the limit of {kernel.MAX_DEVIATION:g}; lower it"
            )
        values = self._law.time_values(self.forward_upfront, live, deviations)
        return self._scale * (values + self._intrinsic(live, side))

    def implied_vols(self, strikes: ArrayLike, prices: ArrayLike, side: OptionSide | str) -> Floats:
        """The vol of each price; NaN for a price that is NaN or outside `bounds`."""
        live, values = self._time_values(strikes, prices, side)
        return self._vols(self._law.deviations(self.forward_upfront, live, values))

    def price_vols(self, strikes: ArrayLike, prices: ArrayLike, side: OptionSide | str) -> Floats:
        """The Black vol of the index's price at which each option has its price; NaN if none."""
        return self.at_vol_kind(IndexQuote.PRICE).implied_vols(strikes, prices, side)

    def prices_at_price_vols(
        self, strikes: ArrayLike, vols: ArrayLike, side: OptionSide | str
    ) -> Floats:
        """The inverse of `price_vols`. A payer is a put on the price."""
        return self.at_vol_kind(IndexQuote.PRICE).prices(strikes, vols, side)

    def forward_deltas(self, strikes: ArrayLike, vols: ArrayLike) -> Floats:
        """How far a payer moves with the forward upfront, at the same vol."""
        live, deviations = self._deviations(strikes, vols)
        up, down = (
            self._law.time_values(forward, live, deviations) + np.maximum(forward - live, 0.0)
            for forward in (
                self.forward_upfront + _UPFRONT_BUMP,
                self.forward_upfront - _UPFRONT_BUMP,
            )
        )
        return np.asarray((up - down) / (2 * _UPFRONT_BUMP))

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

    def bounds(self, strikes: ArrayLike, side: OptionSide | str) -> tuple[Floats, Floats]:
        """The prices at no vol and at the highest."""
        highest = kernel.MAX_DEVIATION / math.sqrt(max(self.time, _SHORTEST_EXPIRY)) * (1 - 1e-12)
        return self.prices(strikes, 0.0, side), self.prices(strikes, highest, side)

    def at_vol_kind(self, kind: IndexQuote | str) -> "IndexOptions":
        """The same options, taking and giving vols of this kind."""
        twin = copy(self)  # with all that is cached, none of which depends on the kind
        object.__setattr__(twin, "vol_kind", as_member(IndexQuote, kind, "vol_kind"))
        return twin

    def quoted_as(self, quote: IndexQuote) -> "IndexOptions":
        """The same options, with their levels and strikes in these units."""
        if quote is self.quote:
            return self
        by_price = quote is IndexQuote.PRICE
        ref = PAR_PRICE * (1 - self.ref_upfront) if by_price else self.ref_spread
        forward = self.forward and (self.forward_price if by_price else self.forward_spread)
        rule = StrikeRule.CONTRACT
        return replace(self, quote=quote, ref=ref, forward=forward, strike_rule=rule)

    def moved(self, **changes: Any) -> "IndexOptions":
        """With these fields changed. A given forward keeps its distance from the model's."""
        moved = replace(self, forward=None, **changes)
        if self.forward is None:
            return moved
        known = vars(moved)
        moved = replace(moved, forward=moved.forward_level + self._basis)
        vars(moved).update({name: known[name] for name in _FREE_OF_FORWARD if name in known})
        return moved

    def at_ref(self, ref: float) -> "IndexOptions":
        """At another reference level. A given forward keeps its distance from the model's."""
        return self.moved(ref=ref)

    def with_spread_shifted(self, shift: float = BASIS_POINT) -> "IndexOptions":
        """After the index's quoted spread moves by `shift`, however it is quoted."""
        spread = self.ref_spread + as_number(shift, "shift")
        if self.quote is IndexQuote.SPREAD:
            return self.at_ref(spread)
        today = IndexAtExpiry(self.spot, self.discount, self.coupon, self.recovery)
        return self.at_ref(PAR_PRICE * (1 - float(today.upfronts(np.array([spread]))[0])))

    def rolled(self, days: int = 1) -> "IndexOptions":
        """Some days later, at the same reference level and on the forward discount curve."""
        days = as_whole(days, "days")
        years, today = days / DAYS_A_YEAR, self.clock.today
        return self.moved(
            clock=self.clock if today is None else Clock(today + timedelta(days)),
            expiry=self.time - years if today is None else self.expiry_point,
            maturity=self.spot.end - years if today is None else self.spot.maturity,
            discount=self.discount.seen_from(years),
        )

    @cached_property
    def _basis(self) -> float:
        return (
            0.0
            if self.forward is None
            else self.forward - replace(self, forward=None).forward_level
        )

    @property
    def _law(self) -> LognormalSpread | LognormalPrice:
        by_price = self.vol_kind is IndexQuote.PRICE
        return LognormalPrice() if by_price else LognormalSpread(self._index.table)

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

    def _beside_strikes(
        self, strikes: ArrayLike, values: ArrayLike, argument: str
    ) -> tuple[Floats, Floats]:
        """The live strikes and `values`, broadcast to rows of one length."""
        levels, values = as_array(strikes, "strike"), as_array(values, argument)
        try:
            levels, values = np.broadcast_arrays(levels, values)
        except ValueError:
            problem = f"got {values.size} for {levels.size} strikes; give one, or one for each"
            raise InputError(argument, problem) from None
        return self._live_strikes(levels), values.flatten()

    def _deviations(self, strikes: ArrayLike, vols: ArrayLike) -> tuple[Floats, Floats]:
        """The live strikes, and vol x sqrt(time)."""
        live, vols = self._beside_strikes(strikes, vols, "vols")
        refuse_negative(vols, "vols")
        return live, vols * math.sqrt(self.time)

    def _vols(self, deviations: Floats) -> Floats:
        return deviations / (math.nan if self.expires_today else math.sqrt(self.time))

    def _intrinsic(self, live: Floats, side: OptionSide | str) -> Floats:
        return np.maximum(_sign(side) * (self.forward_upfront - live), 0.0)

    def _time_values(
        self, strikes: ArrayLike, prices: ArrayLike, side: OptionSide | str
    ) -> tuple[Floats, Floats]:
        live, paid = self._beside_strikes(strikes, prices, "prices")
        values = paid / self._scale - self._intrinsic(live, side)
        return live, np.where((values < 0) & (values > -_ROUNDING), 0.0, values)


def _sign(side: OptionSide | str) -> int:
    return as_member(OptionSide, side, "side").sign


def _as_price(value: object, argument: str) -> float:
    price = as_size(value, argument)
    if 0 < price < 1:
        raise InputError(argument, f"{price:g} is no index price; give one such as 107.25")
    return price

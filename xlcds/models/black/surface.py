"""One index's vols on one day, by expiry and strike, with each expiry's forward.

A smile is a monotone cubic in moneyness, ln(strike spread / forward spread), and flat outside its
strikes. Between expiries, vol^2 x time is linear at one moneyness; outside them the vol is flat.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlcds.checks import coerce
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time, describe
from xlcds.dates.days import as_date
from xlcds.errors import InputError
from xlcds.models.arguments import as_tuple
from xlcds.models.black.index import PAR_PRICE, IndexOptions
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.products.indices import IndexQuote

_SAME_MONEYNESS = 1e-7  # a quoted strike, after the rounding of its way to a spread and back
_SAME_RATES = 0.005  # more than a flat rate is from the day's curve, and less than USD from EUR
_SAME_PRICE = 10.0  # points: more than any day's move


@dataclass(frozen=True)
class ExpirySmile:
    """The vols of one expiry. Levels are in the units of the surface's `quote`; strikes ascend."""

    expiry: date
    ref: float
    forward: float
    strikes: tuple[float, ...]
    vols: tuple[float, ...]

    def __post_init__(self) -> None:
        coerce(self, expiry=as_date, strikes=as_tuple, vols=as_tuple)
        are_in_order = all(low < high for low, high in pairwise((0.0, *self.strikes)))
        if not (
            are_in_order and len(self.strikes) == len(self.vols) and min(self.vols, default=0) > 0
        ):
            raise InputError("strikes", "give one or more, ascending, each with a positive vol")


class SurfaceVols(NamedTuple):
    """An entry a strike. A vol is extrapolated outside the quoted strikes or expiries."""

    vols: Floats
    extrapolated: NDArray[np.bool_]


class MoneynessSmile:
    """Vols against moneyness."""

    def __init__(self, moneyness: Floats, vols: Floats) -> None:
        from scipy.interpolate import PchipInterpolator

        order = np.argsort(moneyness)
        self._low, self._high = moneyness[order[[0, -1]]]
        self._inside: Callable[[Floats], Floats] = (
            PchipInterpolator(moneyness[order], vols[order])
            if len(vols) > 1
            else lambda at: np.full(len(at), vols[0])
        )

    def __call__(self, moneyness: Floats) -> SurfaceVols:
        nearest = np.clip(moneyness, self._low, self._high)
        return SurfaceVols(self._inside(nearest), np.abs(moneyness - nearest) > _SAME_MONEYNESS)


@dataclass(frozen=True, kw_only=True)
class VolSurface:
    """One index's vols on one day, as `vol_surface` builds them. Index functions take it as a vol.

    Args:
        name: The index, such as IG47.
        today: The day of the quotes.
        maturity: The index's.
        coupon: The index's, as a fraction.
        recovery: The index's, as a fraction.
        quote: The units of the smiles' levels: spreads as fractions, or prices per 100.
        vol_kind: Whether the vols are of the spread or of the price.
        rate: The flat rate that stands in for a discount curve in moneyness and deltas.
        smiles: One an expiry, earliest first.
        currency: The index's, if it is known.

    Raises:
        InputError: There is no smile, or they are out of order.
    """

    name: str
    today: date
    maturity: date
    coupon: float
    recovery: float
    quote: IndexQuote
    vol_kind: IndexQuote
    rate: float
    smiles: tuple[ExpirySmile, ...]
    currency: str | None = None

    def __post_init__(self) -> None:
        coerce(self, today=as_date, maturity=as_date, quote=IndexQuote, vol_kind=IndexQuote)
        days = [self.today, *(smile.expiry for smile in self.smiles)]
        if not self.smiles or any(first >= second for first, second in pairwise(days)):
            raise InputError("smiles", f"give one or more, in order of expiry, after {self.today}")

    def require_day(self, clock: Clock, argument: str) -> None:
        if clock.today != self.today:
            raise InputError(
                argument,
                f"the surface is of {self.today}, and the valuation is {clock}; build it from "
                "that day's quotes",
            )

    def require_fits(self, options: IndexOptions, name: str = "", argument: str = "vol") -> None:
        """Refuses options of another day or index. With no `name`, their terms alone tell."""
        self.require_day(options.clock, argument)
        terms = {
            "maturity": (describe(self.maturity), describe(options.spot.maturity)),
            "coupon": tuple(f"{each.coupon / BASIS_POINT:g} bp" for each in (self, options)),
        }
        if name:
            terms = {"name": (self.name, name)} | terms
        else:
            terms["recovery"] = (f"{self.recovery:.1%}", f"{options.recovery:.1%}")
            if self.currency and options.discount.currency:
                terms["currency"] = (self.currency, options.discount.currency)
        for term, (ours, theirs) in terms.items():
            if ours != theirs:
                raise InputError(
                    argument,
                    f"the surface is for {self.name}, whose {term} is {ours}, not {theirs}; give "
                    "this index's own surface",
                )

    def require_own_rates(self, options: IndexOptions) -> None:
        """CDX IG and iTraxx Main share their terms, so only the rates can tell one's options."""
        rate = options.rate_to_maturity
        if not options.discount.currency and abs(rate - self.rate) > _SAME_RATES:
            raise InputError(
                "vol",
                f"the surface is for {self.name}, on rates of {self.rate:.2%}, not {rate:.2%}; "
                f"give this index's own surface, or name it as {self.name} if it is the one",
            )

    def require_level_units(self, options: IndexOptions) -> None:
        """A price of 107 can pass for a spread."""
        if self.quote is IndexQuote.PRICE and options.quote is IndexQuote.SPREAD:
            level, first = options.ref / BASIS_POINT, self.smiles[0]
            spread = self._plain(first.expiry, first.ref, None).ref_spread / BASIS_POINT
            if abs(level - first.ref) < _SAME_PRICE < abs(level - spread) / 2:
                raise InputError(
                    "ref",
                    f"{level:g} is read as a spread, and {self.name} is at {spread:.0f} bp, or a "
                    f"price of {first.ref:g}; give quote=price",
                )

    def applied(self, options: IndexOptions) -> IndexOptions:
        """The options at this kind of vol and, unless they are given a forward, on the surface's.

        Each expiry's forward is kept as a basis to the model's. The basis is linear in time from
        none today, and flat after the last expiry.
        """
        options = options.at_vol_kind(self.vol_kind)
        if options.forward is not None:
            return options
        options = replace(options)  # the basis is to a flat hazard, even if `ref` was a curve
        quoted = options.quoted_as(self.quote)
        basis = 0.0
        for at, weight in self._weights(options.time).items():
            smile = self.smiles[at]
            model = replace(quoted, expiry=smile.expiry, ref=smile.ref)
            basis += weight * (smile.forward - model.forward_level)
        basis *= min(options.time / self._times[0], 1.0)
        quoted = replace(quoted, forward=quoted.forward_level + basis)
        if quoted.quote is options.quote:
            return quoted
        return replace(options, forward=options.level_of(quoted.forward_upfront))

    def vols(self, options: IndexOptions, strikes: ArrayLike) -> SurfaceVols:
        """At each strike's moneyness to the options' forward, and at their time to expiry.

        The options are from `applied`, or were moved or rolled from those.
        """
        return self.at_moneyness(options.time, self.moneyness_at(options, strikes))

    def moneyness_at(self, options: IndexOptions, strikes: ArrayLike) -> Floats:
        levels = np.append(options.live_levels(strikes), options.forward_level)
        return self._moneyness(options.expiry_point, levels, options.quote)

    def at_moneyness(self, time: float, moneyness: Floats) -> SurfaceVols:
        first, last = self._times[0], self._times[-1]
        variance, outside = np.zeros(len(moneyness)), np.full(len(moneyness), False)
        for at, weight in self._weights(time).items():
            vols, beyond = self._curves[at](moneyness)
            variance += weight * vols**2 * (self._times[at] / min(max(time, first), last))
            outside |= beyond
        return SurfaceVols(np.sqrt(variance), outside | (not first <= time <= last))

    def moneyness(self, smile: ExpirySmile, strikes: Sequence[float] = ()) -> Floats:
        """Of strikes of a smile's expiry: by default its own."""
        levels = np.array([*(strikes or smile.strikes), smile.forward])
        return self._moneyness(smile.expiry, levels, self.quote)

    def options(
        self, expiry: Time, discount: DiscountCurve | None = None, ref: float | None = None
    ) -> IndexOptions:
        """The index's options of any expiry, by default at the surface's own level and rate."""
        if ref is None:
            time = Clock(self.today).years(expiry, "expiry")
            ref = float(np.interp(time, self._times, [smile.ref for smile in self.smiles]))
        return self.applied(self._plain(expiry, ref, discount))

    def _plain(self, expiry: Time, ref: float, discount: DiscountCurve | None) -> IndexOptions:
        return IndexOptions(
            clock=self.today, expiry=expiry, maturity=self.maturity, coupon=self.coupon, ref=ref,
            discount=discount or self._flat, recovery=self.recovery, quote=self.quote,
        )  # fmt: skip

    def _moneyness(self, expiry: Time, levels: Floats, quote: IndexQuote) -> Floats:
        """The last of `levels` is the forward."""
        if quote is IndexQuote.PRICE:
            index = self._plain(expiry, self.smiles[0].ref, None)
            levels = index.spreads_of(1 - levels / PAR_PRICE)
        with np.errstate(divide="ignore"):  # a price that no spread reaches is off the smile's end
            return np.asarray(np.log(levels[:-1] / levels[-1]))

    def _weights(self, time: float) -> dict[int, float]:
        """Of the one or two smiles nearest in time."""
        place = float(np.interp(time, self._times, range(len(self._times))))
        before, part = int(place), place % 1
        return {before: 1 - part, before + 1: part} if part else {before: 1.0}

    @cached_property
    def _flat(self) -> DiscountCurve:
        return DiscountCurve.flat(self.rate)

    @cached_property
    def _times(self) -> list[float]:
        return [Clock(self.today).years(smile.expiry) for smile in self.smiles]

    @cached_property
    def _curves(self) -> list[MoneynessSmile]:
        return [MoneynessSmile(self.moneyness(each), np.array(each.vols)) for each in self.smiles]

"""A strategy's legs on today's market, and their values on another day at another level."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from xlcds.curves.credit import CreditCurve
from xlcds.dates.clocks import DAYS_A_YEAR, Point
from xlcds.desk.strategies.legs import Leg, LegKind
from xlcds.errors import InputError
from xlcds.models.black.index import PAR_PRICE, IndexOptions
from xlcds.models.black.index_deltas import strike_at
from xlcds.models.black.index_levels import AtLevels
from xlcds.models.black.index_risk import index_risks
from xlcds.models.black.surface import VolSurface
from xlcds.numerics import Floats
from xlcds.products.delta_strikes import DeltaStrike
from xlcds.products.indices import IndexQuote
from xlcds.products.option import OptionSide

RISKS = ("delta", "gamma", "vega", "theta")


@dataclass(frozen=True)
class OptionLeg:
    """A leg with its strike and vol settled. `place` is its place among the strategy's legs."""

    place: int
    leg: Leg
    strike: float
    vol: float
    is_on_surface: bool
    is_extrapolated: bool


@dataclass(frozen=True, eq=False)
class Strip:
    """The option legs of one expiry."""

    options: IndexOptions
    legs: tuple[OptionLeg, ...]

    @cached_property
    def places(self) -> list[int]:
        return [each.place for each in self.legs]

    @cached_property
    def strikes(self) -> Floats:
        return np.array([each.strike for each in self.legs])

    @cached_property
    def vols(self) -> Floats:
        return np.array([each.vol for each in self.legs])

    def holding(self, side: OptionSide) -> Floats:
        """1 for each leg that holds that side, as a straddle does both."""
        return np.array([float(side in each.leg.kind.sides) for each in self.legs])

    def prices(self, market: AtLevels, vols: Floats) -> Floats:
        """`vols` and the result are by level, shift and leg."""
        sides = self.holding(OptionSide.PAYER), self.holding(OptionSide.RECEIVER)
        return market.prices(self.strikes, vols, *sides)

    @cached_property
    def prices_today(self) -> Floats:
        today = self.after(0.0)(np.array([self.options.ref]))
        return self.prices(today, self.vols[None, None]).ravel()

    @cached_property
    def at_expiry(self) -> IndexOptions:
        return aged(self._model, self.options.time)

    def after(self, years: float) -> Callable[[Floats], AtLevels]:
        """Later, or at expiry if that is sooner. The forward's basis fades, to none at expiry."""
        options = self.options
        if years >= options.time:
            return partial(AtLevels, self.at_expiry)
        basis = options.forward - self._model.forward_level if options.forward else 0.0
        return partial(AtLevels, aged(self._model, years), basis=basis * (1 - years / options.time))

    def smile_change(self, surface: VolSurface, market: AtLevels) -> Floats:
        """How far each vol moves, a row a level, if its expiry's smile follows the forward."""
        today = self.after(0.0)(np.array([self.options.ref]))
        forwards = np.concatenate([m.options.spreads_of(m.forwards) for m in (today, market)])
        spreads = self.options.live_levels(self.strikes)
        if self.options.quote is IndexQuote.PRICE:
            spreads = self.options.spreads_of(1 - spreads / PAR_PRICE)
        with np.errstate(divide="ignore"):  # a price that no spread reaches is off the smile's end
            moneyness = np.log(spreads / forwards[:, None])
        vols = surface.at_moneyness(self.options.time, moneyness.ravel()).vols
        vols = vols.reshape(moneyness.shape)
        return np.asarray((vols[1:] - vols[0]) * [each.is_on_surface for each in self.legs])

    @cached_property
    def _model(self) -> IndexOptions:
        return replace(self.options, forward=None) if self.options.forward else self.options


def aged(options: IndexOptions, years: float) -> IndexOptions:
    """As `rolled`, but on the `years` clock by any part of a day."""
    if not years:
        return options
    if options.clock.today is not None:
        return options.rolled(round(years * DAYS_A_YEAR))
    return options.moved(
        expiry=options.time - years,
        maturity=options.spot.end - years,
        discount=options.discount.seen_from(years),
    )


@dataclass(frozen=True, eq=False)
class Strategy:
    """`index` expires today, and so gives the index's own upfront at any level."""

    index: IndexOptions
    legs: tuple[Leg, ...]
    strips: tuple[Strip, ...]
    surface: VolSurface | None

    @cached_property
    def sizes(self) -> Floats:
        return np.array([leg.size for leg in self.legs])

    @cached_property
    def index_size(self) -> float:
        return sum(leg.size for leg in self.legs if leg.kind is LegKind.INDEX)

    @cached_property
    def prices(self) -> Floats:
        """A leg each, per unit of its notional. The index's is its clean upfront."""
        prices = np.full(len(self.legs), self.index.ref_upfront)
        for strip in self.strips:
            prices[strip.places] = strip.prices_today
        return prices

    @cached_property
    def costs(self) -> Floats:
        """As `prices`, but as dealt where that is known. Gains count from these."""
        paid = np.array([leg.paid for leg in self.legs], dtype=float)
        return np.where(np.isnan(paid), self.prices, paid)

    @cached_property
    def index_risks(self) -> Floats:
        """Of a unit of protection, in the order of RISKS."""
        tomorrow = Outlook(self, 1 / DAYS_A_YEAR)
        return np.array([1.0, 0.0, 0.0, tomorrow.index_gains(np.array([self.index.ref]))[0]])

    @cached_property
    def risks(self) -> Floats:
        """A row a leg, per unit of its notional."""
        risks = np.tile(self.index_risks, (len(self.legs), 1))
        for strip in self.strips:
            own = np.zeros((len(strip.legs), len(RISKS)))
            for side in OptionSide:
                if (held := strip.holding(side) > 0).any():
                    found = index_risks(strip.options, strip.strikes[held], strip.vols[held], side)
                    own[held] += np.column_stack([getattr(found, name) for name in RISKS])
            risks[strip.places] = own
        return risks

    @property
    def hedge(self) -> float:
        """The live notional of protection to buy."""
        return 0.0 - float(self.sizes @ self.risks[:, 0])

    @property
    def first_expiry(self) -> Point | None:
        return self.strips[0].options.expiry_point if self.strips else None


@dataclass(frozen=True, eq=False)
class Outlook:
    """A strategy so many years on. Gains are over its `costs`, and a row a level of the index."""

    strategy: Strategy
    years: float

    @cached_property
    def index(self) -> IndexOptions:
        today = self.strategy.index
        return aged(replace(today, expiry=self.years), self.years) if self.years else today

    @property
    def coupons(self) -> float:
        """What a unit of protection pays by then, whether it is settled or only accrued."""
        return self.index.coupon * self.index.spot.accrual_rate * self.years

    def markets(self, levels: Floats) -> list[AtLevels]:
        """That of each strip, and then the index's own."""
        return [*(market(levels) for market in self._markets), AtLevels(self.index, levels)]

    def index_gains(self, levels: Floats) -> Floats:
        """Of a unit of protection."""
        today = self.strategy.index
        moves = self.index.strike_upfronts(levels) - today.strike_upfronts(today.ref)
        return moves - self.coupons

    def option_gains(
        self, markets: Sequence[AtLevels], shifts: Floats, *, by_moneyness: bool = False
    ) -> Floats:
        """Of all the option legs, as money, and a column a shift of vol."""
        strategy, count = self.strategy, len(markets[0].levels)
        gains = np.zeros((count, len(shifts)))
        for strip, market in zip(strategy.strips, markets, strict=False):
            vols = np.tile(strip.vols + shifts[:, None], (count, 1, 1))
            if not market.options.expires_today:
                if by_moneyness and strategy.surface:
                    vols += strip.smile_change(strategy.surface, market)[:, None]
                if vols.min() < 0:
                    problem = f"{shifts.min():.2%} takes a leg's vol below zero; shift it less"
                    raise InputError("vol_shifts", problem)
            changes = strip.prices(market, vols) - strategy.costs[strip.places]
            gains += changes @ strategy.sizes[strip.places]
        return gains

    @cached_property
    def _markets(self) -> list[Callable[[Floats], AtLevels]]:
        return [strip.after(self.years) for strip in self.strategy.strips]


def strategy_of(
    legs: Sequence[Leg],
    index: IndexOptions,
    vol: float | VolSurface | None,
    curve: CreditCurve | None,
) -> Strategy:
    """A leg's own vol comes first. Forwards are a surface's, or else those of the index's curve."""
    surface = vol if isinstance(vol, VolSurface) else None
    expiries: dict[Point, IndexOptions] = {}
    settled: dict[Point, list[OptionLeg]] = {}
    for place, leg in enumerate(legs):
        if leg.kind is not LegKind.INDEX:
            with _blaming(leg):
                point = index.clock.point(leg.expiry, "expiry")
                if point not in expiries:
                    options = replace(index, expiry=point)
                    if curve and not surface:
                        options = replace(options, forward=options.moved(ref=curve).forward_level)
                    expiries[point] = surface.applied(options) if surface else options
                settled.setdefault(point, []).append(_settled(place, leg, expiries[point], vol))
    strips = (Strip(expiries[point], tuple(settled[point])) for point in sorted(settled))
    return Strategy(index, tuple(legs), tuple(strips), surface)


@contextmanager
def _blaming(leg: Leg) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if error.argument not in ("expiry", "strike", "vol"):
            raise
        raise type(error)("legs", f"row {leg.row}, {error}") from None


def _settled(
    place: int, leg: Leg, options: IndexOptions, vol: float | VolSurface | None
) -> OptionLeg:
    own = vol if leg.vol is None else leg.vol
    if own is None:
        raise InputError("vol", "is blank; give one, or a vol or a surface for the whole strategy")
    strike = leg.strike
    if isinstance(strike, DeltaStrike):
        strike = strike_at(options, strike, own, leg.kind.sides[0])
    elif leg.quote is not options.quote:
        strike = options.level_of(float(options.quoted_as(leg.quote).strike_upfronts(strike)[0]))
    options.parity(strike)  # if it or the forward is out of reach, this says which
    if not isinstance(own, VolSurface):
        return OptionLeg(place, leg, strike, own, False, False)
    vols, extrapolated = own.vols(options, [strike])
    return OptionLeg(place, leg, strike, float(vols[0]), True, bool(extrapolated[0]))

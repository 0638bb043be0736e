"""An index's value from its names, the skew of its market level, and the curves without it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Time
from xlcds.dates.tenors import Tenor
from xlcds.desk.indices.constituents import Constituents
from xlcds.desk.indices.rows import some_of
from xlcds.desk.terms import PAST_LAST_QUOTE
from xlcds.errors import InputError
from xlcds.numerics import BASIS_POINT, Floats, Ints
from xlcds.pricing.baskets import Basket, solve_hazards
from xlcds.pricing.bootstrap import NegativeHazard, bootstrap
from xlcds.pricing.conversion import legs_at_quoted_spreads, quoted_spreads
from xlcds.products.cds import ResolvedCds
from xlcds.products.indices import FIVE_YEARS, HIGHEST_PRICE, IndexQuote
from xlcds.tables.cells import Context
from xlcds.tables.units import read_index_price

_LOWEST_PRICE = 60.0  # below it, a level that is not said to be a price is a spread
_WIDEST_SKEW = 1.5  # as a ratio of spreads; a wider one is more likely a slip
_CLEARLY_FURTHER = 0.2  # in the log of the spread: more than skew, in all but a crisis


class MissingRule(StrEnum):
    """What to do with a name that has no curve: refuse, or leave it out and say so."""

    REFUSE = "refuse"
    OMIT = "omit"


class SkewRule(StrEnum):
    """Which hazards an adjustment to several maturities scales. OpenGamma's are cumulative."""

    FORWARD = "forward"
    CUMULATIVE = "cumulative"


class IndexLevel(NamedTuple):
    """A spread in basis points or a price per 100. `quote` says which, if its writing does."""

    number: float
    quote: IndexQuote | None = None


@dataclass(frozen=True, eq=False)
class LiveIndex:
    """`basket` has a row for each of the `places` among the `names`."""

    names: Constituents
    places: Ints
    basket: Basket

    @property
    def factor(self) -> float:
        return 1 - float(self.names.weights[self.names.defaulted].sum())

    def doubts(self, end: float) -> dict[str, list[int]]:
        """Each with the places of its names, for a contract that ends in so many years."""
        doubts = {f"left out: {why}": [place] for place, why in self.names.problems.items()}
        doubts |= self.names.doubts
        for places, pillars, _ in self.names.groups:
            if end > pillars.contracts[-1].end + PAST_LAST_QUOTE:
                doubt = f"the index ends well past the last quote, which is {pillars.labels[-1]}"
                doubts[doubt] = [*doubts.get(doubt, ()), *places.tolist()]
        return {doubt: list(dict.fromkeys(places)) for doubt, places in doubts.items()}

    def warning(self, end: float) -> str:
        credits, texts = self.names.credits, []
        for doubt, places in self.doubts(end).items():
            is_of_all = len(places) > 1 and set(places) >= set(self.places.tolist())
            whose = "" if is_of_all else some_of([credits[place].name for place in places])
            texts.append(f"{whose}: {doubt}" if whose else doubt)
        return some_of(texts, " | ")

    def notes(self, end: float) -> list[str]:
        """A name's doubts, and on every name those of the whole table."""
        notes: list[list[str]] = [[] for _ in self.names.credits]
        for doubt, places in self.doubts(end).items():
            for place in places or range(len(notes)):
                notes[place].append(doubt)
        for place in self.names.defaulted:
            notes[place] = ["defaulted"]
        return list(map(" | ".join, notes))


def check_terms(names: Constituents, coupon: float, ends: Mapping[Time, ResolvedCds]) -> None:
    """Doubt a contract that is not that of the series which the table names."""
    if not (series := names.series):
        return
    if not math.isclose(coupon, usual := series.family.coupon):
        names.doubt(f"{series.name} pays {usual / BASIS_POINT:g} bp, not {coupon / BASIS_POINT:g}")
    for when, cds in ends.items():
        tenors = [when] if isinstance(when, Tenor) else [Tenor(12 * n) for n in series.family.years]
        if isinstance(cds.maturity, date) and cds.maturity not in map(series.maturity, tenors):
            tenor = when if isinstance(when, Tenor) else series.tenor or FIVE_YEARS
            names.doubt(
                f"it is valued to {cds.maturity}, and {series.name} {tenor} ends on "
                f"{series.maturity(tenor)}"
            )


def check_level(names: Constituents, market: float, intrinsic: float) -> None:
    """Doubt a market spread so far off that it is likely a price, or another index's."""
    if max(market, intrinsic) > _WIDEST_SKEW * min(market, intrinsic):
        names.doubt(
            f"the market's level means {market / BASIS_POINT:,.0f} bp, far from the intrinsic"
        )


def live_index(
    names: Constituents,
    discount: DiscountCurve,
    missing: MissingRule,
    negative_hazard: NegativeHazard,
    context: Context,
) -> LiveIndex:
    """Bootstrap every name. One that is left out counts as the average of the others."""
    places = np.zeros(0, np.int64)
    if names.groups:
        pillars, hazards = solve_hazards(names.groups, names.recoveries, discount, negative_hazard)
        is_solved = ~np.isnan(hazards.sum(axis=1))
        places = np.flatnonzero(is_solved)
        for own, quoted, spreads in names.groups:
            for at in np.flatnonzero(~is_solved[own]).tolist():
                try:
                    bootstrap(
                        quoted, spreads=spreads[at], discount=discount,
                        recovery=names.recoveries[own[at]], negative_hazard=negative_hazard,
                    )  # fmt: skip
                except InputError as error:
                    names.problems[int(own[at])] = f"curve cannot be built: {error.problem}"
    weights = names.weights[places]
    if names.problems and (missing is MissingRule.REFUSE or not weights.any()):
        each = [f"{names.credits[at].name} ({why})" for at, why in sorted(names.problems.items())]
        omit = context.setting("missing", MissingRule.OMIT)
        remedy = f"mend the quotes, or leave such names out with {omit}"
        raise context.error(f"no curve for {some_of(each)}; {remedy}")
    if not weights.any():
        raise context.error("has no live name with a weight; give at least one")
    recoveries = names.recoveries[places]
    basket = Basket(weights / weights.sum(), recoveries, pillars, hazards[places], discount)
    return LiveIndex(names, places, basket)


@dataclass(frozen=True)
class IndexContract:
    """The index as it is quoted: on one flat hazard, at its own recovery."""

    cds: ResolvedCds
    coupon: float
    recovery: float
    discount: DiscountCurve

    def spread(self, upfront: float, argument: str) -> float:
        try:
            (spread,) = quoted_spreads(
                self.cds, coupons=np.array([self.coupon]), upfronts=np.array([upfront]),
                recovery=np.array([self.recovery]), discount=self.discount,
            )  # fmt: skip
        except InputError as error:
            raise type(error)(
                argument,
                f"no spread gives a price of {100 * (1 - upfront):.6g} at this coupon and a "
                f"recovery of {100 * self.recovery:g}%; check them",
            ) from None
        return float(spread)

    def level(self, number: float, quote: IndexQuote) -> tuple[float, float]:
        """A market level's upfront and quoted spread."""
        if quote is IndexQuote.PRICE:
            upfront = 1 - read_index_price(number, Context("market")) / 100
            return upfront, self.spread(upfront, "market")
        spreads: Floats = np.array([number * BASIS_POINT])
        legs = legs_at_quoted_spreads(
            self.cds, spreads=spreads, recovery=np.array([self.recovery]), discount=self.discount
        )
        return float(legs.upfront(self.coupon, self.recovery)[0]), float(spreads[0])


def quote_of(
    levels: Sequence[IndexLevel],
    stated: IndexQuote | None,
    contracts: Sequence[IndexContract],
    intrinsic_spreads: Sequence[float],
) -> IndexQuote:
    """Levels that could be either are what puts them clearly nearer to the intrinsic."""
    said = {each for each in (stated, *(level.quote for level in levels)) if each}
    if len(said) > 1:
        raise InputError("market", "is a spread, and quote says price; give a price such as 107.25")
    if said:
        return said.pop()
    if not all(_LOWEST_PRICE <= level.number <= HIGHEST_PRICE for level in levels):
        return IndexQuote.SPREAD

    def distance(quote: IndexQuote) -> float:
        try:
            return max(
                abs(math.log(contract.level(level.number, quote)[1] / spread))
                for level, contract, spread in zip(
                    levels, contracts, intrinsic_spreads, strict=True
                )
            )
        except (InputError, ValueError, ZeroDivisionError):
            return math.inf

    (near, quote), (far, _) = sorted((distance(each), each) for each in IndexQuote)
    if far > 2 * near + _CLEARLY_FURTHER:
        return quote
    raise InputError(
        "market",
        f"{levels[0].number:g} could be a spread or a price; say which with quote=spread or price",
    )

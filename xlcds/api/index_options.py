"""Options on a CDS index. An `IndexOptions` holds the index, the expiry and the reference level."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from xlcds.api import arguments as given
from xlcds.api.black import no_vol_on_expiry_day, vols_or_errors
from xlcds.api.declaration import Takes
from xlcds.api.vol_arguments import AnySurface, IndexVols, fitting_surface, level_reader
from xlcds.desk.vols.smiles import LOWEST_SPREAD_VOL
from xlcds.errors import InputError
from xlcds.models.black.index import IndexOptions as IndexOptions
from xlcds.models.black.index import StrikeRule as StrikeRule
from xlcds.models.black.index_risk import index_risks
from xlcds.numerics import Floats
from xlcds.products.indices import IndexQuote
from xlcds.results import Result, cases_of
from xlcds.tables.terms import Reader


def _strike_reader(earlier: dict[str, Any]) -> Reader:
    return level_reader(earlier["index"].quote)


Index = Annotated[IndexOptions, Takes("The index, its reference level and the options' expiry.")]
Strikes = Annotated[
    Floats,
    Takes(
        "A spread (0.0055 or '55bp'); or, if the index is quoted by price, a price such as 107.",
        given.NUMBER,
        choose=_strike_reader,
    ).batched,
]


@dataclass(frozen=True, eq=False, repr=False)
class IndexOptionValue(Result):
    """Fractions of the option's notional, but for `forward_price`, which is per 100.

    `delta` is the live notional of index protection with the same spread risk, `gamma` its change
    for 1 bp, `vega` is for one point of the kind of vol given and `theta` for a day.
    `implied_vol` is the spread's; it or `price_vol` is NaN if none fits. `extrapolated` says
    whether a surface's vol is from outside its quotes.
    """

    price: float
    forward: float
    forward_price: float
    front_end_protection: float
    strike_upfront: float
    implied_vol: float
    price_vol: float
    delta: float
    gamma: float
    vega: float
    theta: float
    extrapolated: bool | None = None
    warning: str | None = None


def _on_vols(
    index: IndexOptions, strike: Floats, vol: Floats | AnySurface
) -> tuple[IndexOptions, Floats, list[bool] | None]:
    if isinstance(vol, np.ndarray):
        return index, vol, None
    surface = fitting_surface(vol, index)
    index = surface.applied(index)
    vols, extrapolated = surface.vols(index, strike)
    return index, vols, extrapolated.tolist()


def _of_the_other_kind(index: IndexOptions, vol: float) -> str | None:
    """A typed vol's size tells its kind, as a price's is about a fifth of its spread's."""
    if index.vol_kind is IndexQuote.PRICE and vol > LOWEST_SPREAD_VOL:
        return f"{vol:.1%} is high for a price vol; if it is the spread's, remove vol_kind"
    is_unusual = index.quote is IndexQuote.PRICE and 0 < vol < LOWEST_SPREAD_VOL
    if index.vol_kind is IndexQuote.SPREAD and is_unusual:
        return f"{vol:.1%} is low for a spread vol; if it is the price's, give vol_kind=price"
    return None


def index_option_price(
    *, index: Index, strike: Strikes, side: given.OptionSide, vol: IndexVols
) -> Floats:
    """The price of an index option, with front-end protection, as a fraction of notional.

    A payer is a put on the index's price.

    Raises:
        InputError: A strike is not in the units in which the index is quoted, or the surface is
            of another index or day.

    >>> ig = xlcds.IndexOptions(clock="2026-01-15", expiry="2026-03-18", maturity="2030-12-20",
    ...                         coupon=0.01, ref=0.0052, discount=0.04, recovery=0.4)
    >>> xlcds.index_option_price(index=ig, strike=["50bp", "60bp"], side="payer", vol=0.45).round(5)
    array([0.00271, 0.00082])
    """
    index, vols, _ = _on_vols(index, strike, vol)
    return index.prices(strike, vols, side)


def index_option_value(
    *, index: Index, strike: Strikes, side: given.OptionSide, vol: IndexVols
) -> list[IndexOptionValue]:
    """As `index_option_price`, with the forward, the price vol and the risks.

    Raises:
        InputError: A strike is not in the units in which the index is quoted, or the surface is
            of another index or day.

    >>> hy = xlcds.IndexOptions(clock="2026-01-15", expiry="2026-03-18", maturity="2030-12-20",
    ...                         coupon=0.05, ref=107.5, quote="price", discount=0.04, recovery=0.3)
    >>> value = xlcds.index_option_value(index=hy, strike=107, side="payer", vol=0.35)
    >>> round(value.forward_price, 2), round(value.delta, 2)
    (106.7, 0.58)
    """
    index, vols, extrapolated = _on_vols(index, strike, vol)
    prices = index.prices(strike, vols, side)
    both = {
        kind: vols
        if kind is index.vol_kind
        else index.at_vol_kind(kind).implied_vols(strike, prices, side)
        for kind in IndexQuote
    }
    return cases_of(
        IndexOptionValue,
        price=prices,
        forward=index.forward_spread,
        forward_price=index.forward_price,
        front_end_protection=index.front_end_protection * index.factor * index.settlement_discount,
        strike_upfront=index.strike_upfronts(strike),
        implied_vol=both[IndexQuote.SPREAD],
        price_vol=both[IndexQuote.PRICE],
        **vars(index_risks(index, strike, vols, side)),
        extrapolated=extrapolated,
        warning=None if extrapolated else [_of_the_other_kind(index, each) for each in vols],
    )


def index_implied_vol(
    *, index: Index, strike: Strikes, side: given.OptionSide, price: given.Prices
) -> list[float | InputError]:
    """The vol, as a fraction and of the index's `vol_kind`, at which an index option has a price.

    Raises:
        NoSolutionError: The price is below intrinsic value, or above what any vol gives.

    >>> ig = xlcds.IndexOptions(clock="2026-01-15", expiry="2026-03-18", maturity="2030-12-20",
    ...                         coupon=0.01, ref=0.0052, discount=0.04, recovery=0.4)
    >>> round(xlcds.index_implied_vol(index=ig, strike="55bp", side="payer", price=0.0016), 4)
    0.4611
    """
    if index.expires_today:
        raise no_vol_on_expiry_day()
    vols = index.implied_vols(strike, price, side)
    return vols_or_errors(vols, price, lambda: index.bounds(strike, side))

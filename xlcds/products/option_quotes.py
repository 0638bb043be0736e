"""Quotes on the options that models are fitted to. Every figure is a fraction.

A strike of None is at the money, and a price is per unit notional.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from xlcds.checks import as_flag, coerce
from xlcds.dates.clocks import Time, TimeLike
from xlcds.errors import InputError
from xlcds.products.option import OptionSide


def _require_one(**figures: float | None) -> None:
    if (count := sum(figure is not None for figure in figures.values())) != 1:
        raise InputError("quotes", f"a quote has {count} of {', '.join(figures)}; give one")


@dataclass(frozen=True)
class OptionQuote:
    """A knock-out European on the CDS to `maturity`, with a Black vol or a price.

    A price needs its `side`; a vol is the same for both. With a `coupon`, exercise enters the CDS
    at that coupon, against the strike's upfront.
    """

    expiry: Time
    maturity: Time
    strike: float | None = None
    side: OptionSide | None = None
    vol: float | None = None
    price: float | None = None
    coupon: float | None = None

    if TYPE_CHECKING:  # it takes more than its fields hold

        def __init__(
            self,
            expiry: TimeLike,
            maturity: TimeLike,
            strike: float | None = ...,
            side: OptionSide | str | None = ...,
            vol: float | None = ...,
            price: float | None = ...,
            coupon: float | None = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        coerce(self, side=OptionSide)
        _require_one(vol=self.vol, price=self.price)
        if self.price is not None and self.side is None:
            raise InputError("side", "a price means nothing without it; give payer or receiver")


@dataclass(frozen=True)
class CapQuote:
    """An interest-rate cap, or with `floor` a floor, with a Black vol, a normal vol or a price."""

    maturity: Time
    strike: float | None = None
    vol: float | None = None
    normal_vol: float | None = None
    price: float | None = None
    floor: bool = False

    def __post_init__(self) -> None:
        coerce(self, floor=as_flag)
        _require_one(vol=self.vol, normal_vol=self.normal_vol, price=self.price)


@dataclass(frozen=True)
class SwaptionQuote:
    """A payer swaption on a swap of length `tenor`, with a Black vol, a normal vol or a price."""

    expiry: Time
    tenor: Time
    strike: float | None = None
    vol: float | None = None
    normal_vol: float | None = None
    price: float | None = None

    def __post_init__(self) -> None:
        _require_one(vol=self.vol, normal_vol=self.normal_vol, price=self.price)

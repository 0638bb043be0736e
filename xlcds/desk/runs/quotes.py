"""What a run says, a quote at a time."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from xlcds.products.option import OptionSide


class PriceUnits(StrEnum):
    POINTS = "points"
    CENTS = "cents"

    @property
    def size(self) -> float:
        return 0.01 if self is PriceUnits.POINTS else 1e-4


@dataclass(frozen=True)
class TwoWay:
    """A bid and an ask, either of which may be missing, and the last digit that they show."""

    bid: float | None = None
    ask: float | None = None
    tick: float = 0.0

    @property
    def mid(self) -> float | None:
        return None if self.bid is None or self.ask is None else (self.bid + self.ask) / 2

    @property
    def is_crossed(self) -> bool:
        return self.bid is not None and self.ask is not None and self.bid > self.ask

    def times(self, size: float) -> "TwoWay":
        bid, ask = (None if side is None else side * size for side in (self.bid, self.ask))
        return TwoWay(bid, ask, self.tick * size)


@dataclass(frozen=True)
class Strip:
    """What the options of one expiry share. Levels are as quoted: basis points or a price."""

    name: str = ""
    expiry: date | None = None
    ref: float | None = None
    forward: float | None = None
    tenor: str = ""


@dataclass(frozen=True)
class OptionLine:
    line: int
    strip: Strip
    strike: float
    side: OptionSide
    price: TwoWay
    vol: float | None = None


@dataclass(frozen=True)
class CdsLine:
    """Coupon, spread and upfront are fractions."""

    line: int
    name: str
    tenor: str
    coupon: float
    spread: TwoWay
    upfront: TwoWay


@dataclass(frozen=True)
class UnreadLine:
    line: int
    text: str
    reason: str = "not understood"


RunLine = OptionLine | CdsLine | UnreadLine

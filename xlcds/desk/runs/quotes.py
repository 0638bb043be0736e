"""What a run says, a quote at a time."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from xlcds.dates.tenors import Tenor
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
    def width(self) -> float | None:
        """None too for a bid held at zero, which makes neither a true width nor a true mid."""
        return self.ask - self.bid if self.bid and self.ask is not None else None

    @property
    def is_crossed(self) -> bool:
        return self.bid is not None and self.ask is not None and self.bid > self.ask

    def times(self, size: float) -> "TwoWay":
        bid, ask = (None if side is None else side * size for side in (self.bid, self.ask))
        return TwoWay(bid, ask, self.tick * size)


@dataclass(frozen=True)
class OptionStrip:
    """What the options of one expiry share. Levels are as quoted: basis points or a price.

    `ref_line` and `forward_line` say where in the message each level stands.
    """

    name: str = ""
    expiry: date | None = None
    ref: float | None = None
    forward: float | None = None
    tenor: Tenor | None = None
    ref_line: int | None = field(default=None, compare=False)
    forward_line: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class OptionLine:
    line: int
    strip: OptionStrip
    strike: float
    side: OptionSide
    price: TwoWay
    vol: float | None = None


@dataclass(frozen=True)
class CdsLine:
    """Coupon, spread and upfront are fractions."""

    line: int
    name: str
    tenor: Tenor | None
    coupon: float | None
    spread: TwoWay
    upfront: TwoWay


@dataclass(frozen=True)
class UnreadLine:
    line: int
    text: str
    reason: str = "not understood"


RunLine = OptionLine | CdsLine | UnreadLine


@dataclass(frozen=True)
class ReadingNote:
    """One thing that was read, from these lines, as what, and on what evidence."""

    first_line: int
    last_line: int
    part: str
    read_as: str
    why: str = ""


@dataclass(frozen=True)
class Run:
    """Every quote, with prices as fractions of notional, in the order of the message."""

    lines: list[RunLine]
    notes: list[ReadingNote] = field(default_factory=list)


class UnreadableError(Exception):
    """Why a block gives no quotes."""


class ContradictionError(UnreadableError):
    def __init__(self, how: str) -> None:
        super().__init__(f"headings contradict the numbers: {how}")


def passed_over(line: int, text: str) -> ReadingNote:
    return ReadingNote(line, line, "line with figures", "no quote", " ".join(text[:100].split()))


def give(option: str) -> str:
    """A remedy that reads rightly in a cell and at a prompt."""
    return f"give {option} (--{option} at a prompt)"

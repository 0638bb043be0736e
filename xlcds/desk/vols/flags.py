"""What is wrong with the quotes behind a surface."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum


class Fault(StrEnum):
    """The words by which a flag is known, in a surface's table too, where it can cast a doubt."""

    LEFT_OUT = "left out"
    ANOTHER_DAY = "another day"
    FORWARD = "doubtful forward"
    EXPIRY = "doubtful expiry"
    STRIKE = "doubtful strike"
    VOLS = "doubtful vols"
    DISAGREE = "dealers disagree"
    BUTTERFLY = "butterfly arbitrage"
    SPREAD = "spread arbitrage"
    CALENDAR = "calendar arbitrage"


@dataclass(frozen=True)
class SurfaceFlag:
    """`strike` is as quoted. What the flag is not about is left blank."""

    text: str
    name: str = ""
    expiry: date | None = None
    strike: float | None = None
    dealer: str = ""

    @property
    def words(self) -> str:
        return f"{self.dealer}: {self.text}" if self.dealer else self.text

    def __str__(self) -> str:
        strike = "" if self.strike is None else f"{self.strike:g}"
        place = " ".join(filter(None, (self.name, str(self.expiry or ""), strike)))
        return f"{place}: {self.words}" if place else self.words


def fault_of(flag: SurfaceFlag) -> Fault | None:
    return next((each for each in Fault if each in flag.text), None)

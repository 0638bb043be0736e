"""What is wrong with the quotes behind a surface."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class SurfaceFlag:
    """`strike` is as quoted. What the flag is not about is left blank."""

    text: str
    name: str = ""
    expiry: date | None = None
    strike: float | None = None
    dealer: str = ""

    @property
    def leaves_out(self) -> bool:
        return "left out" in self.text

    @property
    def words(self) -> str:
        return f"{self.dealer}: {self.text}" if self.dealer else self.text

    def __str__(self) -> str:
        strike = "" if self.strike is None else f"{self.strike:g}"
        place = " ".join(filter(None, (self.name, str(self.expiry or ""), strike)))
        return f"{place}: {self.words}" if place else self.words

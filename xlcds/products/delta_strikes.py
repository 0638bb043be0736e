"""A strike that is named by where it lies, and not by its level."""

from dataclasses import dataclass

from xlcds.products.option import OptionSide


@dataclass(frozen=True)
class DeltaStrike:
    """`delta` is a size, such as 0.25. With none, the strike is the forward."""

    delta: float | None = None
    side: OptionSide | None = None

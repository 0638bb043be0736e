"""Value at risk and expected shortfall, from equally likely changes in value."""

import math
from dataclasses import dataclass

import numpy as np

from xlcds.numerics import Floats
from xlcds.results import Result


@dataclass(frozen=True, repr=False)
class Tail(Result):
    """Losses are positive. The VaR is that of the scenario that is `rank` from the worst."""

    var: float
    shortfall: float
    rank: int


def tail_size(count: int, confidence: float) -> float:
    """In scenarios. Unrounded, 1% of 500 would be a little over 5."""
    return round(count * (1 - confidence), 9)


def fewest_scenarios(confidence: float) -> int:
    """With fewer, the tail is less than one scenario."""
    return math.ceil(round(1 / (1 - confidence), 6))


def tail_of(changes: Floats, confidence: float) -> Tail:
    """Of a tail of 2.5 scenarios, the third loss; and the mean of two losses and half the third."""
    size = tail_size(len(changes), confidence)
    losses = -np.sort(changes)[: math.ceil(size)]
    weights = np.minimum(size - np.arange(len(losses)), 1.0)
    return Tail(float(losses[-1]) + 0.0, math.fsum(weights * losses) / size + 0.0, len(losses))

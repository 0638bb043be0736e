"""An exercise boundary, read off a grid or a sample."""

import math

import numpy as np

from xlcds.numerics import Floats


def first_crossing(levels: Floats, gains: Floats, noise: float = 0.0) -> float:
    """The level at which the gain from exercise first turns positive; NaN if it never does.

    Gains up to `noise` do not count. If the first gain counts, so does the first level.
    """
    at = int(np.argmax(gains > noise))
    if gains[at] <= noise:
        return math.nan
    pair = slice(max(at - 1, 0), at + 1)
    return float(np.interp(0.0, gains[pair], levels[pair]))


def sampled_boundary(spreads: Floats, exercised: int, sign: int) -> float:
    """The spread beyond which as many paths lie as were exercised; NaN if none was.

    With several factors the boundary is a surface, and this is its one-number summary.
    """
    return sign * float(np.sort(sign * spreads)[-exercised]) if exercised else math.nan

"""Many floats as text at once, each of which reads back as the very same float.

Seventeen digits always do. `repr` looks for the fewest, and takes ten times as long.
"""

import numpy as np
from numpy.typing import NDArray

from xlcds.numerics import Floats

WIDTH = 24  # of the longest repr
_LEAST, _MOST = -6, 16  # exponents, for which the scale to 17 digits is an exact float
_SCALES = np.array([float(10 ** (_MOST - exponent)) for exponent in range(_LEAST, _MOST + 1)])
_EXPONENTS = np.array([f"E{exponent:+03}" for exponent in range(_LEAST, _MOST + 1)], "S4")
_LEADS = np.array([f"{sign}{digit}." for sign in ("", "-") for digit in range(10)], "S4")
_FOURS = (np.indices([10] * 4, np.uint8).reshape(4, -1).T + ord("0")).copy().view("S4").ravel()


def numerals(values: Floats) -> NDArray[np.uint8]:
    """A row of WIDTH bytes for each value: ASCII such as -1.2500000000000000E+06, among NULs."""
    sizes = np.abs(values)
    is_usual = (sizes >= 10.0**_LEAST) & (sizes < 10.0**_MOST)
    sizes[~is_usual] = 1.0
    places = np.maximum(np.floor(np.log10(sizes)).astype(np.int64) - _LEAST, 0)
    product, error = _exact_product(sizes, _SCALES[places])
    digits = product.astype(np.int64) + np.rint(error).astype(np.int64)
    is_usual &= (digits >= 10**16) & (digits < 10**17)  # the logarithm may round to a whole number
    parts = np.empty((len(values), WIDTH // 4), "S4")
    parts[:, 5] = _EXPONENTS[places]
    for part in 4, 3, 2, 1:
        rest = digits // 10_000
        parts[:, part], digits = _FOURS[digits - 10_000 * rest], rest
    parts[:, 0] = _LEADS[digits % 10 + 10 * (values < 0)]
    texts, is_zero = parts.view(f"S{WIDTH}").ravel(), values == 0
    texts[is_zero] = b"0.0"
    others = ~(is_usual | is_zero)
    texts[others] = list(map(repr, values[others].tolist()))
    return parts.view(np.uint8)


def _exact_product(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The rounded product, and what the rounding lost: Dekker's method."""
    (a, b), (c, d), product = _halves(first), _halves(second), first * second
    return product, a * c - product + a * d + b * c + b * d


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Two floats of 26 bits each, so that their products are exact."""
    scaled = values * (2**27 + 1)
    high = scaled - (scaled - values)
    return high, values - high

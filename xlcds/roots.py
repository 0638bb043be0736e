"""The one safeguard of every root search. It is a step, as numba caches no loop over a callback."""

import math

from xlcds.numerics import compiled_when_busy

# With a side of the bracket still open, each step goes four times as far out, and leaves zero.
_GROWTH, _LEAST_GROWTH = 3.0, 0.01


@compiled_when_busy
def bracketed_step(
    x: float, gap: float, proposal: float, low: float, high: float
) -> tuple[float, float, float]:
    """The next point and the narrowed bracket, for a rising function that is `gap` at `x`.

    The `proposal`, Newton's or the secant's, is taken if it is inside the bracket. Otherwise, or
    if it is NaN, the bracket is halved. `low` and `high` may be infinite.
    """
    if gap > 0:
        high = x
    else:
        low = x
    if low < proposal < high:
        return proposal, low, high
    if math.isinf(high - low):
        stride = _GROWTH * abs(x) + _LEAST_GROWTH
        return x - stride if gap > 0 else x + stride, low, high
    return (low + high) / 2, low, high

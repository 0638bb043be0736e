"""What a vol is the vol of. Both laws work in upfronts at expiry, and give undiscounted values
above exercise at the forward, which a payer and a receiver share."""

from dataclasses import dataclass

import numpy as np

from xlcds.models.black import formula
from xlcds.models.black import index_kernel as kernel
from xlcds.numerics import Floats


@dataclass(frozen=True, eq=False)
class LognormalSpread:
    table: Floats

    def time_values(self, forward: float, strikes: Floats, deviations: Floats) -> Floats:
        return kernel.time_values(self.table, forward, strikes, deviations)

    def deviations(self, forward: float, strikes: Floats, values: Floats) -> Floats:
        return kernel.implied_deviations(self.table, forward, strikes, values)


class LognormalPrice:
    """Black's formula on one less the upfront."""

    def time_values(self, forward: float, strikes: Floats, deviations: Floats) -> Floats:
        calls, puts = (
            formula.black_at_strikes(1 - forward, 1 - strikes, deviations, sign) for sign in (1, -1)
        )
        return np.minimum(calls, puts)

    def deviations(self, forward: float, strikes: Floats, values: Floats) -> Floats:
        return np.array(
            [
                formula.implied_deviation(
                    value, 1 - forward, 1 - strike, 1.0 if strike <= forward else -1.0
                )
                for value, strike in zip(values.tolist(), strikes.tolist(), strict=True)
            ]
        )

"""The market model beside the same paths without control variates, run to the same error."""

from unittest.mock import patch

import numpy as np

from tests.benchmarks.harness import Result, best_time
from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import YEARS
from xlcds.models.interface import Market, Numerics
from xlcds.models.market import pricer
from xlcds.models.market.model import MarketModel
from xlcds.products.option import OptionSide, resolve_option


def run():
    market = Market(YEARS, CreditCurve.flat(0.06), DiscountCurve.flat(0.045), 0.5)
    option = resolve_option(YEARS, tuple(n / 4 for n in range(1, 13)), 6.0, OptionSide.PAYER)
    model = MarketModel((0.5,), (), 0.1)

    def price(seed):
        return model.price(option, np.array([0.032]), market, Numerics(seed=seed))

    ours, error = best_time(price), price(1).standard_errors[0]
    with patch.object(
        pricer.Simulation, "_controls", lambda _, r, k, stops, h: np.empty((0, len(stops)))
    ):
        plain = best_time(price) * (price(1).standard_errors[0] / error) ** 2
    case = f"Market-model Bermudan, 12 dates, error {error * 1e4:.2f} bp"
    peer = "no control variates, scaled to equal error"
    yield Result(case, ours, peer, plain, "1 bp in 1 s", bool(ours <= 1 and error <= 1e-4))

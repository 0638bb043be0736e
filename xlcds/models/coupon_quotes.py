"""Fits to options into a standard coupon.

Calibrations search on options into a CDS that pays the strike, which price far faster. The two
kinds of vol are in a ratio that barely depends on the parameters, so a few rounds find it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from xlcds.dates.clocks import describe
from xlcds.errors import NoSolutionError
from xlcds.models.black.forwards import forwards_on_curve
from xlcds.models.fit import Fit, miss_warnings
from xlcds.models.interface import DEFAULT_NUMERICS, Market, Numerics, OptionModel
from xlcds.models.targets import Target, prices_under, quoted_option, targets_of, vol_errors
from xlcds.products.cds import CdsTerms
from xlcds.products.option_quotes import OptionQuote

Model = TypeVar("Model", bound=OptionModel)

_ROUNDS = 3  # on a distressed name the vols differ by a few points, and these leave under 0.1


def fit_quotes(
    calibrate: Callable[[list[Target]], Fit[Model]],
    quotes: Sequence[OptionQuote],
    markets: Market | Sequence[Market],
    terms: CdsTerms,
    numerics: Numerics = DEFAULT_NUMERICS,
) -> Fit[Model]:
    """`calibrate` on the quotes' targets. `markets` is one for all, or one for each."""
    each_market = [markets] * len(quotes) if isinstance(markets, Market) else markets
    pairs = list(zip(quotes, each_market, strict=True))
    if all(quote.coupon is None for quote in quotes):
        return calibrate([targets_of([quote], market, terms)[0] for quote, market in pairs])

    pairs = [(_by_vol(quote, market, terms), market) for quote, market in pairs]
    quoted, ratios = np.array([quote.vol for quote, _ in pairs]), np.ones(len(pairs))
    for _ in range(_ROUNDS):
        aims = (quoted * ratios).tolist()
        targets = [
            targets_of([replace(quote, vol=aim)], market, terms)[0]
            for (quote, market), aim in zip(pairs, aims, strict=True)
        ]
        fit = calibrate(targets)
        plain, traded = np.transpose(
            [_vols(fit.model, *row, numerics) for row in zip(targets, each_market, strict=True)]
        )
        ratios = np.divide(plain, traded, out=np.ones(len(pairs)), where=plain * traded > 0)
    errors, is_said = traded - quoted, bool(miss_warnings(fit.errors, ""))
    missed = [] if is_said else miss_warnings(errors, "quote a strike nearer to the forward")
    return replace(fit, errors=errors, warnings=(*missed, *fit.warnings))


def _by_vol(quote: OptionQuote, market: Market, terms: CdsTerms) -> OptionQuote:
    if quote.price is None:
        return quote
    assert market.credit is not None
    plain = quoted_option(quote, market.clock, terms.in_currency(market.discount.currency))
    option = replace(plain, coupon=quote.coupon)
    black = forwards_on_curve(option, market.credit, market.discount, market.recovery)
    strike = np.array([black.spreads if quote.strike is None else quote.strike])
    vol = float(black.implied_vols(strike, np.array([quote.price]))[0])
    if not vol > 0:
        raise NoSolutionError(
            "quotes",
            f"the {describe(quote.expiry)} {quote.side} has no positive Black vol; check its "
            "strike and coupon (bp) and its price (a fraction)",
        )
    return replace(quote, price=None, vol=vol)


def _vols(
    model: OptionModel, target: Target, market: Market, numerics: Numerics
) -> tuple[float, float]:
    """The model's Black vol into a CDS that pays the strike, and into the quote's coupon."""
    prices = prices_under(model, [target], market, numerics)
    plain = target.vol + float(vol_errors(prices, [target])[0])
    if target.quote.coupon is None:
        return plain, plain
    assert market.credit is not None
    option, strike = replace(target.option, coupon=target.quote.coupon), np.array([target.strike])
    black = forwards_on_curve(option, market.credit, market.discount, market.recovery)
    vol = float(black.implied_vols(strike, model.price(option, strike, market, numerics).prices)[0])
    return plain, vol if math.isfinite(vol) else plain

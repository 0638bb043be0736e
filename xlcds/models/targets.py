"""Quotes on European options, as the prices and vols that a calibration aims at."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlcds.dates.clocks import Clock, describe
from xlcds.errors import InputError, NoSolutionError
from xlcds.models.black.formula import black, implied_deviation
from xlcds.models.interface import DEFAULT_NUMERICS, Market, Numerics, OptionModel
from xlcds.numerics import Floats
from xlcds.pricing.legs import legs
from xlcds.products.cds import CdsTerms
from xlcds.products.option import (
    ExerciseStyle,
    OptionSide,
    OptionTerms,
    ResolvedOption,
    resolve_option,
)
from xlcds.products.option_quotes import OptionQuote


@dataclass(frozen=True)
class Target:
    """A quote resolved on a market. `vega` turns a price error into a vol error."""

    quote: OptionQuote
    option: ResolvedOption
    strike: float
    forward: float
    annuity: float
    price: float
    vol: float
    vega: float

    @property
    def expiry(self) -> float:
        """In years."""
        return float(self.option.times[-1])


def targets_of(quotes: Sequence[OptionQuote], market: Market, terms: CdsTerms) -> list[Target]:
    terms = terms.in_currency(market.discount.currency)
    return [_target(quote, market, terms) for quote in quotes]


def strips_of(targets: Sequence[Target]) -> dict[ResolvedOption, list[int]]:
    """Each contract, with the places of the targets that differ only in strike."""
    strips: dict[ResolvedOption, list[int]] = {}
    for at, target in enumerate(targets):
        strips.setdefault(target.option, []).append(at)
    return strips


def prices_under(
    model: OptionModel,
    targets: Sequence[Target],
    market: Market,
    numerics: Numerics = DEFAULT_NUMERICS,
) -> Floats:
    """By the pricer that a user calls."""
    prices = np.empty(len(targets))
    for option, rows in strips_of(targets).items():
        strikes = np.array([targets[row].strike for row in rows])
        prices[rows] = model.price(option, strikes, market, numerics).prices
    return prices


def vol_errors(prices: Floats, targets: Sequence[Target]) -> Floats:
    """Each price's Black vol, less the quoted one."""
    return np.array([_vol(*pair) - pair[1].vol for pair in zip(prices, targets, strict=True)])


def _vol(price: float, target: Target) -> float:
    """Outside Black's range, a stand-in that still points the way."""
    sign = float(target.option.side.sign)
    deviation = implied_deviation(price / target.annuity, target.forward, target.strike, sign)
    if math.isfinite(deviation):
        return deviation / math.sqrt(target.expiry)
    return 0.0 if price < target.price else 10 * target.vol * price / max(target.price, 1e-12)


def quoted_option(
    quote: OptionQuote,
    clock: Clock,
    terms: CdsTerms,
    exercise: ExerciseStyle | None = None,
    steps: int | None = None,
) -> ResolvedOption:
    """The quote's contract: a European, or with `exercise` a Bermudan that ends at its expiry."""
    if exercise is not None and quote.price is None:
        raise InputError("quotes", f"a vol quotes a European; with exercise={exercise} give prices")
    if exercise is not None and quote.coupon is not None:
        raise InputError("quotes", "a coupon is fitted only for Europeans; remove exercise=")
    side, style = quote.side or OptionSide.PAYER, OptionTerms(exercise=exercise)
    try:
        option = resolve_option(clock, (quote.expiry,), quote.maturity, side, terms, style, steps)
    except InputError as error:
        raise type(error)("quotes", str(error)) from None
    if option.expires_today:
        raise InputError("quotes", "an option that expires today has no vol; remove that row")
    return option


def _target(quote: OptionQuote, market: Market, terms: CdsTerms) -> Target:
    if market.credit is None:
        raise InputError("credit", "option quotes need a market; give a spread or a curve")
    option = quoted_option(quote, market.clock, terms)
    pair = legs(option.underlyings[0], credit=market.credit, discount=market.discount)
    forward, sign = pair.par_spread(market.recovery), float(option.side.sign)
    strike = forward if quote.strike is None else quote.strike
    root_time = math.sqrt(option.times[0])
    if quote.price is None:
        deviation = (quote.vol or 0.0) * root_time
    else:
        deviation = implied_deviation(quote.price / pair.rpv01, forward, strike, sign)
    if not (deviation > 0 and strike > 0 and forward > 0):
        raise NoSolutionError(
            "quotes",
            f"the {describe(quote.expiry)} {option.side} has no positive Black vol; check its "
            "strike (bp) and its vol or price (fractions)",
        )
    d1 = math.log(forward / strike) / deviation + deviation / 2
    vega = pair.rpv01 * forward * root_time * math.exp(-d1 * d1 / 2) / math.sqrt(2 * math.pi)
    price = pair.rpv01 * black(forward, strike, deviation, sign)
    return Target(quote, option, strike, forward, pair.rpv01, price, deviation / root_time, vega)

"""A strip's options under the model: the index's terms, unless the user states others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from xlcds.checks import as_number, as_recovery, coerce
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time, as_time
from xlcds.desk.runs.quotes import OptionStrip, give
from xlcds.desk.terms import standard_terms
from xlcds.errors import InputError
from xlcds.models.black.index import IndexOptions
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.products.cds import CdsTerms
from xlcds.products.indices import FIVE_YEARS, HIGHEST_PRICE, IndexQuote, IndexSeries
from xlcds.tables.cells import Context
from xlcds.tables.index_names import index_named

_NEAREST_THE_MONEY = 5
_HIGHEST_COUPON = 1.0  # a higher one is basis points given for a fraction

NOMINAL_RATES = DiscountCurve.flat(0.03)
"""Near enough to any day's to tell which column is a vol."""


@dataclass(frozen=True)
class RunTerms:
    """What overrides the run's own words and its index's standard terms. Levels are as quoted."""

    maturity: Time | None = None
    coupon: float | None = None
    recovery: float | None = None
    quote: IndexQuote | None = None
    ref: float | None = None
    restate_at: float | None = None

    def __post_init__(self) -> None:
        coerce(self, maturity=as_time, recovery=as_recovery, quote=IndexQuote)
        coerce(self, coupon=as_number, ref=as_number, restate_at=as_number)
        if self.coupon is not None and not 0 <= self.coupon <= _HIGHEST_COUPON:
            raise InputError("coupon", f"{self.coupon:g} is out of range; give 0.01 for 100 bp")


@dataclass(frozen=True)
class RunMarket:
    clock: Clock
    discount: DiscountCurve

    @property
    def cds_terms(self) -> CdsTerms:
        return standard_terms(self.discount)


def level_unit(quote: IndexQuote) -> float:
    """What turns a level as it is printed into the model's."""
    return 1.0 if quote is IndexQuote.PRICE else BASIS_POINT


def strip_options(
    strip: OptionStrip, strikes: Sequence[float], market: RunMarket, terms: RunTerms
) -> IndexOptions:
    """On the forward that the reference level gives."""
    series = series_named(strip.name, market.clock, terms)
    family = series.family if series else None
    quote = terms.quote or (_quote_of(family.quote, median(strikes)) if family else None)
    coupon = terms.coupon if terms.coupon is not None or family is None else family.coupon
    recovery = terms.recovery if terms.recovery is not None or family is None else family.recovery
    if quote is None or coupon is None or recovery is None:
        raise InputError("run", "names no index that is known; give quote, coupon and recovery")
    ref = terms.ref or strip.ref
    if ref is None or strip.expiry is None:
        raise InputError("run", f"has no reference level; {give('ref')}")
    ref_quote = _quote_of(family.quote, ref) if family else quote
    tenor = strip.tenor or FIVE_YEARS
    options = IndexOptions(
        clock=market.clock,
        expiry=strip.expiry,
        maturity=terms.maturity or (series.maturity(tenor) if series else tenor),
        coupon=coupon,
        ref=ref * level_unit(terms.quote or ref_quote),
        discount=market.discount,
        recovery=recovery,
        quote=terms.quote or ref_quote,
    )
    if options.expires_today:
        raise InputError(
            "expiry", f"{strip.expiry} is not after the valuation date; give a later time"
        )
    return options.quoted_as(quote)


def series_named(name: str, clock: Clock, terms: RunTerms) -> IndexSeries | None:
    try:
        return index_named(name, Context("run", clock))
    except InputError as error:
        if None in (terms.quote, terms.coupon, terms.recovery):
            remedy = "for any other index, give quote, coupon, recovery and maturity"
            raise InputError("run", f"{error.problem}; {remedy}") from None
        return None


def _quote_of(usual: IndexQuote, level: float) -> IndexQuote:
    """An index that trades on price is sometimes quoted in spread, far above any price."""
    return IndexQuote.SPREAD if level > HIGHEST_PRICE else usual


def parity_upfront(
    options: IndexOptions, gaps: Mapping[float, float], width: float
) -> float | None:
    """The forward upfront on which the strikes nearest the money agree, if two or more do.

    `gaps` are payer less receiver by quoted strike, and `width` is that of a usual quote.
    """
    upfronts = parity_upfronts(options, gaps)
    if len(upfronts) < 2:
        return None
    middle = median(upfronts.tolist())
    agreeing = int(np.sum(np.abs(upfronts - middle) <= max(width, 1e-6) / 4))
    return float(middle) if agreeing >= max(2, len(upfronts) / 2) else None


def parity_upfronts(options: IndexOptions, gaps: Mapping[float, float]) -> Floats:
    """The forward upfront that each of the strikes nearest the money gives."""
    strikes = sorted(gaps, key=lambda strike: abs(gaps[strike]))[:_NEAREST_THE_MONEY]
    upfronts = np.array([gaps[strike] for strike in strikes]) / options.settlement_discount
    if strikes:
        upfronts += options.strike_upfronts(np.array(strikes) * level_unit(options.quote))
    return np.asarray(upfronts)

"""Contracts and markets, resolved from the arguments that most use cases start with."""

from dataclasses import replace

from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.curves.shift import IntensityShift
from xlcds.dates.clocks import Clock, Time
from xlcds.errors import InputError
from xlcds.models.interface import Market, Numerics, OptionModel, shifted_curve
from xlcds.pricing.bootstrap import flat_curve
from xlcds.products.cds import CdsTerms, ResolvedCds, resolve_cds
from xlcds.products.option import OptionSide, OptionTerms, ResolvedOption, resolve_option

AnyCredit = float | CreditCurve | IntensityShift | None
"""A quoted spread, a curve, a shift of a model's intensity, or None for the model's own curve."""


def resolve_in(
    clock: Clock, maturity: Time, terms: CdsTerms, discount: DiscountCurve
) -> ResolvedCds:
    """A CDS in the discount curve's currency, whose holidays move its coupon dates."""
    return resolve_cds(clock, maturity, terms.in_currency(discount.currency))


def spot_terms(terms: CdsTerms, discount: DiscountCurve) -> CdsTerms:
    """In the discount curve's currency, for a use case that takes no forward CDS."""
    if terms.start is not None:
        raise InputError("terms", "start makes a forward CDS, which is not taken here; remove it")
    return terms.in_currency(discount.currency)


def market_of(
    clock: Clock,
    credit: AnyCredit,
    discount: DiscountCurve,
    recovery: float,
    *,
    contract: ResolvedCds,
    terms: CdsTerms,
    model: OptionModel | None = None,
) -> Market:
    """A number as `credit` is the quoted spread of the spot CDS to the contract's maturity."""
    if isinstance(credit, IntensityShift):
        credit = shifted_curve(model, credit, contract.end + 1)
    elif isinstance(credit, float):
        spot = resolve_in(clock, contract.maturity, replace(terms, start=None), discount)
        credit = flat_curve(spot, spread=credit, discount=discount, recovery=recovery)
    return Market(clock, credit, discount, recovery)


def option_and_market(
    *,
    valuation: Clock,
    exercise: tuple[Time, ...],
    maturity: Time,
    side: OptionSide,
    credit: AnyCredit,
    discount: DiscountCurve,
    recovery: float,
    model: OptionModel,
    terms: CdsTerms,
    option_terms: OptionTerms,
    numerics: Numerics,
) -> tuple[ResolvedOption, Market]:
    terms = terms.in_currency(discount.currency)
    option = resolve_option(
        valuation, exercise, maturity, side, terms, option_terms, numerics.steps
    )
    last = option.underlyings[-1]
    return option, market_of(
        valuation, credit, discount, recovery, contract=last, terms=terms, model=model
    )

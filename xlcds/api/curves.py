"""Discount and credit curves: from quotes, and read at any time."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from xlcds.api import arguments as given
from xlcds.api.declaration import Takes, table
from xlcds.api.fitted import Fitted
from xlcds.curves.credit import Interpolation
from xlcds.curves.discount import DiscountCurve
from xlcds.curves.nodes import INTEGRAL, RATE, SLOPE, START, nodes_from_factors
from xlcds.curves.rates import RateIndex, RateQuotes
from xlcds.numerics import Floats, read_only
from xlcds.pricing.bootstrap import NegativeHazard as NegativeHazard
from xlcds.pricing.bootstrap import Pillars, QuotedCurve
from xlcds.pricing.quoted import fit_quotes
from xlcds.products.cds import STANDARD_TERMS, CdsTerms
from xlcds.tables.credit_curves import credit_conventions
from xlcds.tables.curves import rate_conventions, read_rate_quotes
from xlcds.tables.grid import Range
from xlcds.tables.headings import Unit
from xlcds.tables.style import unit_reader
from xlcds.tables.terms import read_rate_index

Index = Annotated[
    RateIndex,
    Takes(
        "'SOFR', 'ESTR', another name or currency in `INDEX_BY_NAME`, or a `RateIndex`.",
        "RateIndex | str",
        lambda name, at: name if isinstance(name, RateIndex) else read_rate_index(name, at),
    ),
]
Rates = Annotated[
    Range,
    table("Tenors and rates: a dict or Series by tenor, or a table of tenor and rate.", Range),
]
RateUnits = Annotated[
    Unit | None,
    Takes("'percent' or 'bp', if the rates are not fractions.", "Unit | None", unit_reader("rate")),
]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FittedDiscountCurve(Fitted, DiscountCurve):
    """A `DiscountCurve` that shows as a table, a row a quote."""

    quotes: RateQuotes
    factors: Floats

    def figures(self) -> dict[str, Any]:
        quotes, times = self.quotes, self.knots
        return {
            "tenor": list(map(str, quotes.tenors)),
            "rate": quotes.rates,
            "date": list(map(quotes.clock.point, times.tolist())),
            "discount_factor": self.factors,
            "zero_rate": -np.log(self.factors) / times,
            "conventions": rate_conventions(quotes),
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FittedCreditCurve(Fitted, QuotedCurve):
    """A `CreditCurve` that shows as a table, a row a pillar."""

    terms: CdsTerms
    recovery: float
    par_spreads: Floats

    def figures(self) -> dict[str, Any]:
        starts, ends = self.nodes[START, :-1], self.knots
        return {
            "maturity": [cds.maturity for cds in self.pillars.contracts],
            "hazard": self.nodes[RATE, :-1] + self.nodes[SLOPE, :-1] * (ends - starts),
            "survival": np.exp(-self.nodes[INTEGRAL, 1:]),
            "pillar": self.pillars.labels,
            "par_spread": self.par_spreads,
            "conventions": credit_conventions(
                self.clock, self.terms, self.recovery, self.pillars.interpolation, self.par_spreads
            ),
        }


def discount_curve(
    *, valuation: given.Valuation, index: Index, quotes: Rates, rate_units: RateUnits = None
) -> FittedDiscountCurve:
    """The standard model's discount curve, from deposit and swap rates as fractions.

    Raises:
        InputError: The rates could be in another unit, or no discount factor fits one.

    >>> rates = xlcds.discount_curve(valuation="2026-01-15", index="SOFR",
    ...                              quotes={"1Y": 0.036, "2Y": 0.034, "5Y": 0.035})
    >>> rates.to_frame()[["tenor", "date", "discount_factor"]]
      tenor        date  discount_factor
    0    1Y  2027-01-19         0.964406
    1    2Y  2028-01-19         0.934159
    2    5Y  2031-01-20         0.839420
    """
    rates = read_rate_quotes(*quotes, index, rate_units)
    times, factors = rates.bootstrap()
    nodes = nodes_from_factors(times, factors, "quotes")
    return FittedDiscountCurve(
        nodes, index.currency, quotes=rates, clock=valuation, factors=read_only(factors)
    )


def credit_curve(
    *,
    valuation: given.Valuation,
    quotes: given.Quotes,
    discount: given.Discount,
    recovery: given.Recovery,
    terms: given.Terms = STANDARD_TERMS,
    interpolation: Annotated[
        Interpolation, Takes("'constant' or 'linear' hazard between pillars.")
    ] = Interpolation.CONSTANT,
    negative_hazard: Annotated[
        NegativeHazard, Takes("'refuse', 'zero' (the quote is then missed) or 'allow'.")
    ] = NegativeHazard.REFUSE,
) -> FittedCreditCurve:
    """A credit curve bootstrapped from CDS quotes. Call it with years for survival.

    Raises:
        NoSolutionError: A quote needs a negative hazard. The message has the nearest that fits.

    >>> curve = xlcds.credit_curve(valuation="2026-01-15", discount=0.04, recovery=0.4,
    ...                            quotes={"1Y": 0.006, "3Y": 0.011, "5Y": 0.016})
    >>> curve.to_frame()[["pillar", "maturity", "hazard", "survival"]]
      pillar    maturity    hazard  survival
    0     1Y  2026-12-20  0.010085  0.990677
    1     3Y  2028-12-20  0.022739  0.946573
    2     5Y  2030-12-20  0.041531  0.871126
    """
    terms = terms.in_currency(discount.currency)
    pillars = Pillars.at(valuation, quotes.maturities, terms, interpolation)
    curve = fit_quotes(quotes, pillars, discount, recovery, negative_hazard)
    par = quotes.spreads
    if par is None or quotes.coupons is not None or negative_hazard is NegativeHazard.ZERO:
        par = pillars.par_spreads(curve, discount, recovery)
    return FittedCreditCurve(
        curve.nodes,
        pillars,
        clock=valuation,
        terms=terms,
        recovery=recovery,
        par_spreads=read_only(par),
    )


def discount_factor(
    *, valuation: given.Valuation, times: given.Years, discount: given.Discount
) -> Floats:
    """The discount factor from the valuation date to each time.

    Raises:
        InputError: A time is before the valuation date.

    >>> xlcds.discount_factor(valuation="2026-01-15", times=["1Y", "2028-01-15"], discount=0.04)
    array([0.96078944, 0.92311635])
    """
    return discount(times)


def survival(*, valuation: given.Valuation, times: given.Years, credit: given.CurveOnly) -> Floats:
    """The probability of no default from the valuation date to each time.

    Raises:
        InputError: A time is before the valuation date, or the curve is of another day.

    >>> xlcds.survival(valuation="years", times=[1, 5], credit={"time": [5], "hazard": [0.02]})
    array([0.98019867, 0.90483742])
    """
    return credit(times)

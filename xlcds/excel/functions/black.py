"""Single-name options under Black's formula."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated

import numpy as np

from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time
from xlcds.errors import InputError, NoSolutionError
from xlcds.excel.arguments import (
    Credits,
    Detail,
    Discount,
    EuropeanTerms,
    Expiry,
    Maturity,
    OptionSide,
    Recovery,
    Strikes,
    UnderlyingTerms,
    Valuation,
    Vols,
)
from xlcds.excel.declaration import FLAT_HAZARD, Arg, Example, OptionGroup, Report
from xlcds.excel.registry import worksheet_function
from xlcds.models.black.formula import black_prices, implied_deviations
from xlcds.models.black.forwards import Forwards, forwards_at_spreads, forwards_on_curve
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.products import option as contracts
from xlcds.products.cds import CdsTerms, resolve_cds
from xlcds.tables.units import fraction_between, number_between, read_spread

_ROUNDING = 1e-14  # of a price: one this close under its intrinsic value has no vol


@dataclass(frozen=True)
class _Given:
    forward_bp: float | None = None
    annuity: float | None = None


Given = Annotated[
    _Given,
    OptionGroup(
        _Given,
        {
            "forward_bp": Arg("The forward spread in bp, in place of the curve's.", read_spread),
            "annuity": Arg(
                "Today's value of the forward risky annuity, in place of the curve's.",
                number_between(1e-6, 1e3),
            ),
        },
    ),
]
Prices = Annotated[
    Floats,
    Arg(
        "The option's price as a fraction of notional: 32.5 bp or cents is 0.325%.",
        fraction_between(0.0, 1.0),
    ).batched,
]


def _resolve(
    valuation: Clock,
    exercise: Time,
    maturity: Time,
    side: contracts.OptionSide,
    credit: Floats | CreditCurve,
    discount: DiscountCurve,
    recovery: float,
    terms: CdsTerms,
    option_terms: contracts.OptionTerms,
    given: _Given,
    count: int,
) -> tuple[Forwards, float]:
    """The forwards, and the root of the time to expiry."""
    terms = terms.in_currency(discount.currency)
    option = contracts.resolve_option(valuation, (exercise,), maturity, side, terms, option_terms)
    if isinstance(credit, CreditCurve):
        forwards = forwards_on_curve(option, credit, discount, recovery, count)
    else:
        spot = resolve_cds(valuation, option.underlyings[0].maturity, terms)
        forwards = forwards_at_spreads(option, spot, credit, discount, recovery)
    if given.forward_bp is not None:
        forwards = replace(forwards, spreads=np.full(count, given.forward_bp))
    if given.annuity is not None:
        forwards = replace(forwards, annuities=np.full(count, given.annuity))
    if not (forwards.annuities.min() > 0 and np.isfinite(forwards.spreads).all()):
        raise NoSolutionError("credit", "makes default before expiry certain; check its units")
    return forwards, math.sqrt(option.times[0])


def _report(forwards: Forwards, row: int, price: float, vol: float) -> Report:
    return {
        "Price": price,
        "Forward (bp)": forwards.spreads[row] / BASIS_POINT,
        "Annuity": forwards.annuities[row],
        "Implied vol": vol,
        "Method": "closed-form",
    }


def broken_bound(price: float, lowest: float, highest: float) -> NoSolutionError:
    """Why a price has no implied vol."""
    if price < lowest:
        problem = f"is below the intrinsic value of {lowest:.6g}; check the side and the strike"
    else:
        problem = (
            f"is not below the maximum of {highest:.6g} that any vol gives; check that it is a "
            "fraction of notional"
        )
    return NoSolutionError("price", f"{price:.6g} {problem}")


_BRIGO = [date(2004, 3, 10), date(2004, 6, 20), date(2009, 3, 20), 60, "receiver", 60, 0.03, 0.5]
# With no rates the continuous annuity is elementary, and at the money so is Black's formula.
_AT_THE_MONEY = (math.exp(-0.02) - math.exp(-0.1)) * 0.6 * math.erf(0.5 / math.sqrt(8))


@worksheet_function(
    Example(
        [*_BRIGO, 0.6216, "forward_bp=61; annuity=4.389"],
        0.00325,
        "Brigo's first receiver quote",
        tolerance=1e-4,
    )
)
def BLACK_CDS_OPTION(
    valuation: Valuation,
    exercise: Expiry,
    maturity: Maturity,
    strike_bp: Strikes,
    side: OptionSide,
    credit: Credits,
    discount: Discount,
    recovery: Recovery,
    vol: Vols,
    *,
    terms: UnderlyingTerms,
    option_terms: EuropeanTerms,
    given: Given,
    detail: Detail = False,
) -> Floats | Sequence[Report]:
    """Price of a European option on a single-name CDS at a Black vol, as a fraction of notional."""
    forwards, root_time = _resolve(
        valuation, exercise, maturity, side, credit, discount, recovery,
        terms, option_terms, given, len(vol),
    )  # fmt: skip
    per_annuity = black_prices(forwards.spreads, strike_bp, vol * root_time, float(side.sign))
    prices = forwards.annuities * per_annuity + forwards.early
    if not detail:
        return prices
    return [_report(forwards, row, prices[row], vol[row]) for row in range(len(vol))]


@worksheet_function(
    Example(
        ["years", 1, 5, 120, "payer", FLAT_HAZARD, 0, 0.4, _AT_THE_MONEY, "payoff=continuous"],
        0.5,
        "closed form",
    )
)
def BLACK_CDS_IMPLIED_VOL(
    valuation: Valuation,
    exercise: Expiry,
    maturity: Maturity,
    strike_bp: Strikes,
    side: OptionSide,
    credit: Credits,
    discount: Discount,
    recovery: Recovery,
    price: Prices,
    *,
    terms: UnderlyingTerms,
    option_terms: EuropeanTerms,
    given: Given,
    detail: Detail = False,
) -> Sequence[float | Report | InputError]:
    """The Black vol at which a European option on a single-name CDS has this price."""
    forwards, root_time = _resolve(
        valuation, exercise, maturity, side, credit, discount, recovery,
        terms, option_terms, given, len(price),
    )  # fmt: skip
    spreads, annuities, early = forwards.spreads, forwards.annuities, forwards.early
    intrinsic = np.maximum(side.sign * (spreads - strike_bp), 0.0)
    lowest = annuities * intrinsic + early
    vols = implied_deviations((price - early) / annuities, spreads, strike_bp, float(side.sign))
    vols = np.where((price <= lowest) & (price >= lowest * (1 - _ROUNDING)), 0.0, vols / root_time)
    results: list[float | Report | InputError] = vols.tolist()
    if detail:
        results = [_report(forwards, row, price[row], vols[row]) for row in range(len(vols))]
    highest = lowest + annuities * np.minimum(spreads, strike_bp)
    for row in np.flatnonzero(np.isnan(vols)):
        results[row] = broken_bound(price[row], lowest[row], highest[row])
    return results

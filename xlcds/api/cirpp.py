"""CIR++: survival, the shift, and parameters from options, a curve or a history."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, get_args

import numpy as np

from xlcds.api import arguments as given
from xlcds.api.declaration import TABLE, Takes, table
from xlcds.api.fits import OPTION_QUOTES, model_of
from xlcds.api.markets import market_of, resolve_in
from xlcds.curves.credit import CreditCurve
from xlcds.curves.shift import IntensityShift
from xlcds.dates.clocks import Point, Time
from xlcds.errors import InputError, LimitError, NoSolutionError
from xlcds.models.cirpp import calibration
from xlcds.models.cirpp.estimation import Estimate, History, estimate
from xlcds.models.cirpp.model import CirppModel as CirppModel
from xlcds.models.cirpp.process import RANGES
from xlcds.models.cirpp.process import Cir as Cir
from xlcds.models.cirpp.search import Limits
from xlcds.models.cirpp.shift import NEGATIVE_SHIFT, Shift
from xlcds.models.coupon_quotes import fit_quotes
from xlcds.models.fit import Fit
from xlcds.models.interface import Numerics
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.products.cds import STANDARD_TERMS
from xlcds.products.option_quotes import OptionQuote
from xlcds.products.spread_history import SpreadHistory
from xlcds.results import Tabular
from xlcds.tables.cells import read_time, read_years
from xlcds.tables.spread_history import read_spread_history
from xlcds.tables.units import number_between

MAX_SHIFT_ROWS = 5000
HELD_READERS = {name: number_between(*limits) for name, limits in RANGES.items()}
read_intensity = number_between(-2, 10)


def _held(name: str) -> Takes:
    return Takes(f"Hold the intensity's {name} at this value.", read=HELD_READERS[name])


Kappa = Annotated[float | None, _held("kappa")]
Theta = Annotated[float | None, _held("theta")]
Sigma = Annotated[float | None, _held("sigma")]
Y0 = Annotated[float | None, _held("y0")]
Horizon = Annotated[
    Time | None,
    Takes("How far the shift is kept small; by default as far as the data.", given.TIME, read_time),
]
POSITIVE_SHIFT_HELP = (
    "true keeps the shift from being negative, and false leaves it free. By default a fit to "
    "quotes keeps it so wherever that fits as well."
)
FELLER_HELP = "true keeps 2 kappa theta above sigma squared, so that y never touches zero."
STATIONARY_HELP = (
    "true adds the first intensity's long-run density to the likelihood, as the paper does. By "
    "default it is taken as given."
)
PositiveShift = Annotated[bool | None, Takes(POSITIVE_SHIFT_HELP)]
Feller = Annotated[bool, Takes(FELLER_HELP)]
_MODEL = model_of(CirppModel, "A CIR++ model, or a fit or an estimate of one.")
Cirpp = Annotated[CirppModel, replace(_MODEL, accepts=f"{_MODEL.accepts} | Estimate")]
Spreads = Annotated[
    SpreadHistory,
    table(
        "Par spreads of one tenor: a Series by date, or a table of date and spread.",
        read_spread_history,
    ),
]


@dataclass(frozen=True, eq=False, repr=False)
class Shifts(Tabular):
    """CIR++'s shift, a row a time: `exact_shift` at that time, or `shift` held up to it.

    `warning` is empty unless the shift is negative somewhere since the row before.
    """

    time: tuple[Point, ...]
    exact_shift: Floats | None
    shift: Floats | None
    integral: Floats
    warning: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Intensities(Tabular):
    """The intensity that each spread implies. `warning` is empty unless it is negative."""

    date: tuple[Point, ...]
    spread: Floats
    intensity: Floats
    warning: tuple[str, ...]


def held_among(**parameters: float | None) -> dict[str, float]:
    return {name: value for name, value in parameters.items() if value is not None}


def cirpp_survival(
    *,
    valuation: given.Valuation,
    times: given.Years,
    model: Cirpp,
    credit: Annotated[
        CreditCurve | IntensityShift | None,
        Takes(
            "A credit curve to fit, or a table of time and shift. By default no shift.",
            f"CreditCurve | {TABLE}",
            given.read_curve_or_shift,
        ),
    ] = None,
    from_: Annotated[
        float, Takes("Given survival to this time; today by default.", given.TIME, read_years)
    ] = 0.0,
    intensity: Annotated[
        float | None,
        Takes("The intensity at `from_`, shift included.", read=read_intensity, each=True),
    ] = None,
) -> Floats:
    """The probability of survival under CIR++: from today, or from a future time and intensity.

    Raises:
        InputError: A time is before `from_`, or the intensity is below the shift.

    >>> steady = xlcds.CirppModel(xlcds.Cir(kappa=0.5, theta=0.02, sigma=1e-6, y0=0.02))
    >>> xlcds.cirpp_survival(valuation="years", times=[1, 5], model=steady).round(4)  # exp(-0.02 t)
    array([0.9802, 0.9048])
    """
    if times.min() < from_:
        raise InputError(
            "times", f"{times.min():g} years is before from={from_:g}; give later ones"
        )
    if credit is None:
        return Shift(model.process).survival(times, from_, intensity)
    if isinstance(credit, IntensityShift):
        return Shift(model.process, credit.curve).survival(times, from_, intensity)
    return Shift(model.process, credit, fitted=True).survival(times, from_, intensity)


def cirpp_shift(
    *,
    valuation: given.Valuation,
    times: Annotated[
        tuple[Time, ...],
        replace(get_args(given.ExerciseTimes)[-1], help="Dates, tenors or years: a row for each."),
    ],
    model: Cirpp,
    credit: given.CurveOnly,
    method: Annotated[
        str | None,
        Takes(
            "'exact' (default): the shift at each time. 'paper': constant up to each time and "
            "matching survival there, which `credit` accepts as a DataFrame."
        ),
    ] = None,
) -> Shifts:
    """The shift, a rate a year, that fits CIR++ to a credit curve.

    Raises:
        InputError: A time is past.

    >>> steady = xlcds.CirppModel(xlcds.Cir(kappa=0.5, theta=0.02, sigma=1e-6, y0=0.02))
    >>> xlcds.cirpp_shift(valuation="years", times=[1, 5], model=steady,
    ...                   credit=xlcds.CreditCurve.flat(0.03)).exact_shift.round(8)
    array([0.01, 0.01])
    """
    by_year = {valuation.ahead(point): point for point in map(valuation.point, times)}
    years, shift = np.array(sorted(by_year)), Shift(model.process, credit, fitted=True)
    exact = averages = None
    if Numerics(method).method_among("exact", "paper") == "exact":
        if len(years) > MAX_SHIFT_ROWS:
            raise LimitError("times", f"{len(years):,} is past the limit of {MAX_SHIFT_ROWS:,}")
        exact = shift.rate(years)
        lowest = np.array(list(map(shift.lowest, [0.0, *years[:-1]], years)))
    else:
        years = years[years > 0]
        if len(years) == 0:
            raise InputError("times", "has none after the valuation date; add one")
        averages = lowest = shift.averages(years)
    warnings = tuple(
        f"negative since the row before, to {low:.3g}" if low < NEGATIVE_SHIFT else ""
        for low in lowest
    )
    points = tuple(by_year[year] for year in years)
    return Shifts(points, exact, averages, shift.integral(years), warnings)


def calibrate_cirpp(
    *,
    valuation: given.Valuation,
    quotes: Annotated[tuple[OptionQuote, ...], OPTION_QUOTES] = (),
    credit: given.Credit,
    discount: given.Discount,
    recovery: given.Recovery,
    start: Annotated[CirppModel | None, model_of(CirppModel, "Where the search starts.")] = None,
    terms: given.Terms = STANDARD_TERMS,
    kappa: Kappa = None,
    theta: Theta = None,
    sigma: Sigma = None,
    y0: Y0 = None,
    horizon: Horizon = None,
    positive_shift: PositiveShift = None,
    feller: Feller = False,
) -> Fit[CirppModel]:
    """CIR++ fitted to option quotes; with none, the process that fits the curve with least shift.

    The errors are in Black vol. The statistics are `rms_shift`, `lowest_shift` and `feller_ratio`.

    Raises:
        NoSolutionError: A quote has no positive Black vol, or no parameters meet a constraint.
        LimitError: The quotes are too many or too long.

    >>> fit = xlcds.calibrate_cirpp(
    ...     valuation="2026-01-15", quotes=[{"expiry": "6M", "maturity": "5Y", "vol": 0.3}],
    ...     credit="160bp", discount=0.04, recovery=0.4, kappa=0.3)
    >>> fit.model.process.kappa, fit.converged, fit.rms_error < 1e-6
    (0.3, True, True)
    """
    ends = [each.maturity for each in quotes] or [
        calibration.curve_maturity(valuation, credit, horizon)
    ]
    contracts = [resolve_in(valuation, end, terms, discount) for end in ends]
    longest = max(contracts, key=lambda cds: cds.end)
    years = calibration.horizon_years(valuation, horizon, longest.end)
    market = market_of(valuation, credit, discount, recovery, contract=longest, terms=terms)
    held = held_among(kappa=kappa, theta=theta, sigma=sigma, y0=y0)
    assert market.credit is not None
    limits = Limits(market.credit, years, positive_shift, feller)
    fit = partial(calibration.calibrate, market=market, limits=limits, held=held, start=start)
    return fit_quotes(fit, quotes, market, terms)


def cirpp_implied_intensity(
    *,
    valuation: given.Valuation,
    history: Spreads,
    maturity: given.Maturity,
    model: Cirpp,
    discount: given.Discount,
    recovery: given.Recovery,
    terms: given.Terms = STANDARD_TERMS,
) -> Intensities:
    """The intensity that each spread of a history implies under CIR with no shift.

    Every spread is read as a quote on today's contract to `maturity`. The model's y0 is not used.

    Raises:
        NoSolutionError: No intensity gives one of the spreads.

    >>> steady = xlcds.CirppModel(xlcds.Cir(kappa=0.5, theta=0.02, sigma=1e-6, y0=0.02))
    >>> xlcds.cirpp_implied_intensity(
    ...     valuation="years", history={0: 0.012}, maturity=5, model=steady, discount=0.03,
    ...     recovery=0.4, terms={"payoff": "continuous"}).intensity.round(8)  # 120 bp / 60%
    array([0.02])
    """
    cds = resolve_in(valuation, maturity, terms, discount)
    quoted = History(history.times, history.spreads, cds, discount, 1 - recovery)
    implied = quoted.intensities(model.process, history.spreads)
    if len(failed := history.spreads[np.isnan(implied)]):
        raise NoSolutionError(
            "history", f"no intensity gives {failed[0] / BASIS_POINT:g} bp; check it and the model"
        )
    warnings = tuple("negative: kappa or theta is too high" if y < 0 else "" for y in implied)
    return Intensities(history.dates, history.spreads, implied, warnings)


def estimate_cirpp(
    *,
    valuation: given.Valuation,
    history: Spreads,
    maturity: given.Maturity,
    discount: given.Discount,
    recovery: given.Recovery,
    terms: given.Terms = STANDARD_TERMS,
    kappa: Kappa = None,
    theta: Theta = None,
    sigma: Sigma = None,
    method: Annotated[
        str | None,
        Takes("'likelihood' (default), or 'paper': the paper's loop, which often fails."),
    ] = None,
    premium: Annotated[bool, Takes("Whether to estimate the paper's risk premium too.")] = False,
    stationary: Annotated[bool, Takes(STATIONARY_HELP)] = False,
) -> Estimate:
    """CIR parameters by maximum likelihood from a history of spreads, with standard errors.

    Raises:
        InputError: There are fewer than ten spreads, or all three parameters are held.
        NoSolutionError: No positive intensity gives every spread.

    >>> roots = {day / 100: 0.2 + 0.002 * (day % 2) for day in range(21)}  # with a vol of 2%
    >>> found = xlcds.estimate_cirpp(
    ...     valuation="years", history={t: 0.6 * root**2 for t, root in roots.items()},
    ...     maturity=0.25, discount=0, recovery=0.4, kappa=0.0001, theta=0.04)
    >>> round(found.model.process.sigma, 3)  # twice the vol of the root
    0.04
    """
    chosen = Numerics(method).method_among("likelihood", "paper")
    cds = resolve_in(valuation, maturity, terms, discount)
    quoted = History(history.times, history.spreads, cds, discount, 1 - recovery, stationary)
    held = held_among(kappa=kappa, theta=theta, sigma=sigma)
    return estimate(quoted, held, chosen, premium=premium)

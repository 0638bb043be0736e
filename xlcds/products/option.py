"""The terms of an option on a CDS, and the resolved contract that every model prices."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np

from xlcds.caching import cached
from xlcds.checks import (
    as_entries,
    as_flag,
    as_instance,
    as_member,
    as_spread,
    as_whole,
    coerce,
    frozen_copy,
    require_one_each,
    require_positive,
)
from xlcds.dates.clocks import (
    DAYS_A_YEAR,
    Clock,
    Point,
    Time,
    TimeLike,
    as_clock,
    as_time,
    describe,
)
from xlcds.dates.days import DateLike
from xlcds.dates.expiries import as_expiry
from xlcds.dates.tenors import Tenor, add_months
from xlcds.errors import InputError, LimitError
from xlcds.numerics import Floats
from xlcds.products.cds import STANDARD_TERMS, CdsTerms, ResolvedCds, resolve_cds

MAX_EXERCISE_DATES = 2000
AMERICAN_DATES_A_YEAR = 52


class OptionSide(StrEnum):
    """A payer is the right to buy protection, a receiver the right to sell it.

    >>> xlcds.OptionSide("receiver").sign
    -1
    """

    PAYER = "payer"
    RECEIVER = "receiver"

    @property
    def sign(self) -> int:
        return 1 if self is OptionSide.PAYER else -1


class ExerciseStyle(StrEnum):
    """How often exercise is allowed: counting back from a last date, or if American from today.

    >>> terms = xlcds.OptionTerms(exercise="semiannual")
    >>> xlcds.resolve_option("years", 1, 5, "payer", option_terms=terms).dates
    (0.5, 1.0)
    """

    ANNUAL = "annual"
    SEMIANNUAL = "semiannual"
    QUARTERLY = "quarterly"
    MONTHLY = "monthly"
    AMERICAN = "american"


_MONTHS_APART = dict(zip(ExerciseStyle, (12, 6, 3, 1), strict=False))


class Underlying(StrEnum):
    """What exercise enters: the CDS to a fixed maturity, or a fresh one of a fixed tenor.

    >>> terms = xlcds.OptionTerms(underlying="rolling")
    >>> xlcds.resolve_option("years", 1, "5Y", "payer", option_terms=terms).horizon
    6.0
    """

    CDS = "cds"
    ROLLING = "rolling"


@dataclass(frozen=True)
class OptionTerms:
    """Everything about an option but its side, dates and strike.

    Args:
        knock_out: Whether a default before exercise cancels the option.
        exercise: "annual", "semiannual", "quarterly", "monthly" or "american", up to the one
            exercise time given. By default, exercise is only at the times given.
        underlying: "cds" to a fixed maturity, or "rolling" for a fresh CDS of a fixed tenor.
        coupon: As a fraction. Exercise then enters the CDS at this coupon, against the upfront
            of the strike as a quoted spread. By default the CDS runs at the strike.

    Raises:
        InputError: A field cannot be read; the message lists the choices.

    >>> xlcds.OptionTerms(exercise="American").exercise
    <ExerciseStyle.AMERICAN: 'american'>
    """

    knock_out: bool = True
    exercise: ExerciseStyle | None = None
    underlying: Underlying = Underlying.CDS
    coupon: float | None = None

    if TYPE_CHECKING:  # it takes more than its fields hold

        def __init__(
            self,
            knock_out: bool = ...,
            exercise: ExerciseStyle | str | None = ...,
            underlying: Underlying | str = ...,
            coupon: float | None = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        coerce(self, knock_out=as_flag, exercise=ExerciseStyle, underlying=Underlying)
        coerce(self, coupon=as_spread)


STANDARD_OPTION = OptionTerms()


@dataclass(frozen=True, eq=False)
class ResolvedOption:
    """Exercise at times[i] enters underlyings[i], a forward CDS in years from the valuation date.

    Without knock-out, a payer also receives the loss from a default before exercise, at
    the next exercise time. A receiver is the same either way. With a `coupon` the CDS runs at
    that, and the payer pays the strike's upfront on exercise.

    `today` is the CDS that starts today, if exercise is allowed now. `times` holds only the later
    dates, which are all that a model prices; on expiry day it is [0]. `resolve_option` makes one.

    >>> xlcds.resolve_option("years", [1, 2], 5, "payer").is_european
    False
    """

    side: OptionSide
    dates: tuple[Point, ...]
    times: Floats
    underlyings: tuple[ResolvedCds, ...]
    knock_out: bool = True
    rolling: bool = False
    american: bool = False
    coupon: float | None = None
    today: ResolvedCds | None = None

    def __post_init__(self) -> None:
        coerce(self, side=OptionSide, times=frozen_copy, coupon=as_spread)
        require_one_each(self.underlyings, "underlyings", self.times, "times")

    @property
    def is_european(self) -> bool:
        return len(self.times) == 1

    @property
    def expires_today(self) -> bool:
        return bool(self.times[-1] == 0)

    @property
    def pays_early_default(self) -> bool:
        return self.side is OptionSide.PAYER and not self.knock_out

    @property
    def horizon(self) -> float:
        """The last payment of any underlying, in years."""
        return max(float(cds.payments[-1]) for cds in self.underlyings)

    def running(self, strikes: Floats) -> Floats:
        """The spread that the CDS pays at each strike: the coupon, or else the strike."""
        return strikes if self.coupon is None else np.full(len(strikes), self.coupon)

    def european(self, index: int) -> "ResolvedOption":
        """The option with only one of its exercise dates."""
        return replace(
            self,
            dates=(self.dates[index],),
            times=self.times[[index]],
            underlyings=(self.underlyings[index],),
            american=False,
            today=self.today if self.expires_today else None,
        )


def resolve_option(
    clock: Clock | DateLike,
    exercise: TimeLike | Iterable[TimeLike],
    maturity: TimeLike,
    side: OptionSide | str,
    terms: CdsTerms = STANDARD_TERMS,
    option_terms: OptionTerms = STANDARD_OPTION,
    american_dates_a_year: int | None = None,
) -> ResolvedOption:
    """Lay out an option. An American one is a Bermudan from today, weekly by default.

    Args:
        clock: The valuation date, as a date or ISO text; or "years".
        exercise: One time for a European, or several for a Bermudan: dates, tenors or years.
        maturity: Of the CDS: a date, a tenor such as "5Y" for the standard maturity, or years.
        side: "payer" (the right to buy protection) or "receiver".
        terms: What is not standard about the CDS.
        option_terms: Knock-out, exercise style, underlying and coupon.
        american_dates_a_year: How many dates a year stand for American exercise.

    Raises:
        InputError: An argument cannot be read, or exercise is not between today and maturity.
        LimitError: There are more than 2,000 exercise dates.

    >>> option = xlcds.resolve_option("2026-01-15", ["3M", "2026-06-17"], "5Y", "payer")
    >>> option.dates
    (datetime.date(2026, 4, 15), datetime.date(2026, 6, 17))
    """
    per_year = as_whole(american_dates_a_year or AMERICAN_DATES_A_YEAR, "american_dates_a_year")
    require_positive(per_year, "american_dates_a_year")
    return _resolve_option(
        clock=as_clock(clock, "clock"),
        exercise=tuple(as_expiry(each, "exercise") for each in as_entries(exercise, "exercise")),
        maturity=as_time(maturity, "maturity"),
        side=as_member(OptionSide, side, "side"),
        terms=as_instance(CdsTerms, terms, "terms"),
        option_terms=as_instance(OptionTerms, option_terms, "option_terms"),
        per_year=per_year,
    )


@cached(megabytes=32)
def _resolve_option(
    *,
    clock: Clock,
    exercise: tuple[Time, ...],
    maturity: Time,
    side: OptionSide,
    terms: CdsTerms,
    option_terms: OptionTerms,
    per_year: int,
) -> ResolvedOption:
    if terms.start is not None:
        raise InputError("start", "an option's CDS starts on exercise; remove this option")
    dates = sorted({clock.point(when, "exercise") for when in exercise}, key=clock.years)
    if clock.years(dates[0]) < 0:
        raise InputError(
            "exercise", f"{describe(dates[0])} is before the valuation date; give later times"
        )
    if option_terms.exercise is not None:
        if len(dates) > 1:
            raise InputError(
                "exercise", f"exercise={option_terms.exercise} needs one time, the last; got more"
            )
        dates = _dates_of_style(clock, dates[0], option_terms.exercise, per_year)
    _refuse_too_many(len(dates) - (clock.years(dates[0]) == 0))
    rolling = option_terms.underlying is Underlying.ROLLING
    ends = [
        _fresh_maturity(day, maturity, terms) if rolling else clock.maturity(maturity, terms.roll)
        for day in dates
    ]
    if clock.years(ends[-1], "maturity") <= clock.years(dates[-1]):
        raise InputError(
            "exercise",
            f"{describe(dates[-1])} is not before the maturity {describe(ends[-1])}; "
            "give an earlier exercise or a later maturity",
        )
    entered = [
        resolve_cds(clock, end, replace(terms, start=day))
        for day, end in zip(dates, ends, strict=True)
    ]
    today = entered[0] if clock.years(dates[0]) == 0 else None
    if today is not None and len(dates) > 1:
        del dates[0], entered[0]
    elif today is not None:
        entered = [today.spot or today]
    return ResolvedOption(
        side=side,
        dates=tuple(dates),
        times=np.array([clock.years(day) for day in dates]),
        underlyings=tuple(entered),
        today=today,
        knock_out=option_terms.knock_out,
        rolling=rolling,
        american=option_terms.exercise is ExerciseStyle.AMERICAN,
        coupon=option_terms.coupon,
    )


def _refuse_too_many(count: int) -> None:
    if count > MAX_EXERCISE_DATES:
        raise LimitError("exercise", f"{count} dates is past the limit of {MAX_EXERCISE_DATES}")


def _dates_of_style(clock: Clock, last: Point, style: ExerciseStyle, per_year: int) -> list[Point]:
    if clock.years(last) == 0:
        return [last]
    if style is ExerciseStyle.AMERICAN:
        return _counted_from_today(clock, last, 1 / per_year)
    return _counted_back(clock, last, _MONTHS_APART[style])


def _counted_from_today(clock: Clock, last: Point, step: float) -> list[Point]:
    """The odd period comes last: were it first, the price would jump about with the weekday."""
    # A date within half a day of the last adds nothing but a step too short for a grid.
    count = math.ceil((clock.years(last) - min(step, 1 / DAYS_A_YEAR) / 2) / step)
    _refuse_too_many(count)
    return sorted({last, *(clock.point(at * step) for at in range(max(count, 1)))}, key=clock.years)


def _counted_back(clock: Clock, last: Point, months: int) -> list[Point]:
    years = clock.years(last)
    if isinstance(last, date):
        days = (add_months(last, -back) for back in range(0, math.ceil(12 * years) + 1, months))
        return sorted(day for day in days if clock.years(day) > 0)
    step = months / 12
    count = math.ceil(years / step - 1e-9)  # rounding must not add a date that is today
    points = {clock.point(years - back * step) for back in range(max(count, 1))}
    return sorted((point for point in points if clock.years(point) > 0), key=clock.years)


def _fresh_maturity(exercised: Point, tenor: Time, terms: CdsTerms) -> Point:
    if isinstance(tenor, date):
        raise InputError(
            "maturity", f"with underlying=rolling give a tenor such as 5Y, not {tenor}"
        )
    if isinstance(exercised, date):
        return Clock(exercised).maturity(tenor, terms.roll)
    return exercised + (tenor.years if isinstance(tenor, Tenor) else tenor)

"""The terms of an option on a CDS, and the resolved contract that every model prices."""

import math
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import lru_cache

import numpy as np

from xlcds.dates.clocks import Clock, Point, Time, describe
from xlcds.dates.tenors import Tenor, add_months
from xlcds.errors import InputError, LimitError
from xlcds.numerics import Floats
from xlcds.products.cds import STANDARD_TERMS, CdsTerms, ResolvedCds, resolve_cds

MAX_EXERCISE_DATES = 2000
AMERICAN_DATES_A_YEAR = 52


class OptionSide(StrEnum):
    """A payer is the right to buy protection, a receiver the right to sell it."""

    PAYER = "payer"
    RECEIVER = "receiver"

    @property
    def sign(self) -> int:
        return 1 if self is OptionSide.PAYER else -1


class ExerciseStyle(StrEnum):
    """How often exercise is allowed, counting back from a last date."""

    ANNUAL = "annual"
    SEMIANNUAL = "semiannual"
    QUARTERLY = "quarterly"
    MONTHLY = "monthly"
    AMERICAN = "american"


_MONTHS_APART = dict(zip(ExerciseStyle, (12, 6, 3, 1), strict=False))


class Underlying(StrEnum):
    """What exercise enters: the CDS to a fixed maturity, or a fresh one of a fixed tenor."""

    CDS = "cds"
    ROLLING = "rolling"


@dataclass(frozen=True)
class OptionTerms:
    knock_out: bool = True
    exercise: ExerciseStyle | None = None
    underlying: Underlying = Underlying.CDS


STANDARD_OPTION = OptionTerms()


@dataclass(frozen=True, eq=False)
class ResolvedOption:
    """Exercise at times[i] enters underlyings[i], a forward CDS in years from the valuation date.

    Without knock-out, a payer also receives the loss from a default before exercise, at
    the next exercise time. A receiver is the same either way.
    """

    side: OptionSide
    dates: tuple[Point, ...]
    times: Floats
    underlyings: tuple[ResolvedCds, ...]
    knock_out: bool = True
    rolling: bool = False
    american: bool = False

    @property
    def is_european(self) -> bool:
        return len(self.times) == 1

    @property
    def pays_early_default(self) -> bool:
        return self.side is OptionSide.PAYER and not self.knock_out

    @property
    def horizon(self) -> float:
        """The last payment of any underlying, in years."""
        return max(float(cds.payments[-1]) for cds in self.underlyings)

    def european(self, index: int) -> "ResolvedOption":
        """The option with only one of its exercise dates."""
        return replace(
            self,
            dates=(self.dates[index],),
            times=self.times[[index]],
            underlyings=(self.underlyings[index],),
            american=False,
        )


@lru_cache(maxsize=1024)
def resolve_option(
    clock: Clock,
    exercise: tuple[Time, ...],
    maturity: Time,
    side: OptionSide,
    terms: CdsTerms = STANDARD_TERMS,
    option_terms: OptionTerms = STANDARD_OPTION,
    american_dates_a_year: int | None = None,
) -> ResolvedOption:
    """Lay out an option. An American one is a Bermudan with many dates, weekly by default."""
    if terms.start is not None:
        raise InputError("start", "an option's CDS starts on exercise; remove this option")
    dates = sorted({clock.point(when, "exercise") for when in exercise}, key=clock.years)
    if clock.years(dates[0]) <= 0:
        raise InputError(
            "exercise", f"{describe(dates[0])} is not after the valuation date; give later times"
        )
    if option_terms.exercise is not None:
        if len(dates) > 1:
            raise InputError(
                "exercise", f"exercise={option_terms.exercise} needs one time, the last; got more"
            )
        per_year = american_dates_a_year or AMERICAN_DATES_A_YEAR
        dates = _counted_back(clock, dates[0], option_terms.exercise, per_year)
    if len(dates) > MAX_EXERCISE_DATES:
        raise LimitError(
            "exercise", f"{len(dates)} dates is past the limit of {MAX_EXERCISE_DATES}"
        )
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
    return ResolvedOption(
        side=side,
        dates=tuple(dates),
        times=np.array([clock.years(day) for day in dates]),
        underlyings=tuple(
            resolve_cds(clock, end, replace(terms, start=day))
            for day, end in zip(dates, ends, strict=True)
        ),
        knock_out=option_terms.knock_out,
        rolling=rolling,
        american=option_terms.exercise is ExerciseStyle.AMERICAN,
    )


def _counted_back(clock: Clock, last: Point, style: ExerciseStyle, per_year: int) -> list[Point]:
    years = clock.years(last)
    months = _MONTHS_APART.get(style)
    if months is not None and isinstance(last, date):
        days = (add_months(last, -back) for back in range(0, math.ceil(12 * years) + 1, months))
        return sorted(day for day in days if clock.years(day) > 0)
    step = 1 / per_year if months is None else months / 12
    count = math.ceil(years / step - 1e-9)
    if count > MAX_EXERCISE_DATES:
        raise LimitError("exercise", f"{count} dates is past the limit of {MAX_EXERCISE_DATES}")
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

"""Par spreads that a curve's table states with no check figures, and whether they were edited.

The curve alone does not give them: they also need the rates that it was built on. Any rates must
explain them when the table is read. When it is priced, the rates are usually those very ones.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from xlcds.caching import cached
from xlcds.curves.credit import CreditCurve, Interpolation
from xlcds.curves.discount import DiscountCurve
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.bond_curve import DensityCurve
from xlcds.pricing.bootstrap import Pillars, QuotedCurve
from xlcds.products.cds import STANDARD_TERMS, CdsTerms, Payoff
from xlcds.tables.agreement import disagreement, figures_in
from xlcds.tables.credit_curves import LEAST_EDIT_BP, CreditTable

_RATE_BANDS = ((-0.03, 0.06), (0.02, 0.12), (0.06, 0.25), (0.15, 0.99))
"""Any discount curve lies within about one of these."""
_FARTHEST_TERMS = (
    STANDARD_TERMS,
    CdsTerms(Payoff.POSTPONED_1, frequency=1),
    CdsTerms(Payoff.POSTPONED_2, frequency=1),
)
_USUAL_RATE = 0.04  # only to tell which row strays most
_UNITS = (1, 1 / BASIS_POINT)  # the column is in fractions, or in bp
_LEAST_LOSS = 0.001
_SLACK = 0.01  # of a spread, for a discount curve's shape
_SLACK_WITHOUT_TERMS = 0.05  # and for a reference bond's accrued interest
_SAME = 1e-9  # of a spread: far above a bootstrap's rounding, and too near to be met by chance
_TERMS_SHOW_BY = 0.75  # years; before its second coupon, a contract may be alike on other terms
_STRESS = 0.02  # how far a user may have moved the long rates alone


@dataclass(frozen=True, eq=False)
class StatedSpreads:
    """The `rows` of a table that have such a spread, and the curve that the table gives."""

    table: CreditTable
    curve: CreditCurve
    rows: list[int]

    @property
    def given(self) -> Floats:
        return self.table.unchecked[self.rows]

    def pillars(self, terms: CdsTerms) -> Pillars:
        clock = self.table.columns.context.clock
        return Pillars.at(clock, [clock.point(self.table.maturities[r]) for r in self.rows], terms)

    def refusal(self, at: int | np.intp) -> Exception:
        return disagreement(self.table.columns, self.rows[at], "Survival", "Par spread")


@dataclass(frozen=True, eq=False)
class StatedCurve(CreditCurve):
    stated: StatedSpreads


@dataclass(frozen=True, eq=False)
class StatedQuotedCurve(QuotedCurve):
    stated: StatedSpreads


def with_stated_spreads(table: CreditTable, curve: CreditCurve) -> CreditCurve:
    """The curve, carrying its table's spreads on to `require_unedited` if some rates fit them."""
    years = table.columns.context.clock.years
    positive = np.flatnonzero(table.unchecked > 0).tolist()
    rows = [row for row in positive if curve(years(table.maturities[row])) < 1]
    if not rows:
        return curve
    stated = StatedSpreads(table, curve, rows)
    _check_on_any_rates(stated)
    if isinstance(curve, QuotedCurve):
        return StatedQuotedCurve(curve.nodes, curve.pillars, stated)
    return StatedCurve(curve.nodes, stated)


def require_unedited(arguments: Mapping[str, Any]) -> None:
    """Among a call's arguments, check such a curve against the rates that it is priced on."""
    credit = arguments.get("credit")
    if isinstance(credit, StatedCurve | StatedQuotedCurve):
        discount, recovery = arguments.get("discount"), arguments.get("recovery")
        if credit.stated.table.recovery is not None:
            recovery = credit.stated.table.recovery
        if isinstance(discount, DiscountCurve) and isinstance(recovery, float):
            _check_on(credit.stated, discount, recovery, arguments.get("terms") or STANDARD_TERMS)


@np.errstate(all="ignore")
def _check_on_any_rates(stated: StatedSpreads) -> None:
    """One loss rate must explain every row, at some level of rates."""
    table = stated.table
    strips = [stated.pillars(each) for each in ((table.terms,) if table.terms else _FARTHEST_TERMS)]
    slack = 1 + (_SLACK if table.terms else _SLACK_WITHOUT_TERMS)
    known = [] if table.recovery is None else [1 - table.recovery]
    for band in _RATE_BANDS:
        per_loss = [each.par_spreads(stated.curve, rate, 0.0) for each in strips for rate in band]
        losses = stated.given / np.array(per_loss)
        least, most = losses.min(axis=0) / slack, losses.max(axis=0) * slack
        low, high = max([*least, *known]), min([*most, *known])
        if any(max(low, unit * _LEAST_LOSS) <= min(high, unit) for unit in _UNITS):
            return
    losses = stated.given / strips[0].par_spreads(stated.curve, _USUAL_RATE, 0.0)
    raise stated.refusal(np.abs(np.log(losses / np.median(known or losses))).argmax())


class _Comparison(NamedTuple):
    """How many of the spreads a reading gives exactly, and those that were then surely edited."""

    exact: int
    edited: list[int]


@cached(megabytes=4)
def _check_on(
    stated: StatedSpreads, discount: DiscountCurve, recovery: float, priced_on: CdsTerms
) -> None:
    comparisons = [
        _compare(stated, pillars, curve, discount, recovery)
        for pillars, curve in _readings(stated, discount, priced_on)
    ]
    most = max(each.exact for each in comparisons)
    edits = [each.edited for each in comparisons if each.exact == most]
    if all(edits) if most else any(edits):
        raise stated.refusal(max(edits, key=len)[0])


@np.errstate(all="ignore")
def _compare(
    stated: StatedSpreads,
    pillars: Pillars,
    curve: CreditCurve,
    discount: DiscountCurve,
    recovery: float,
) -> _Comparison:
    """Other rates move each spread a little, and each by its own amount. An edit does not."""
    built = pillars.par_spreads(curve, discount, recovery)
    given = stated.given * (BASIS_POINT if stated.given.sum() > 100 * built.sum() else 1.0)
    misses = np.abs(given - built)
    edited = misses > LEAST_EDIT_BP * BASIS_POINT

    def stress_after(time: float) -> Floats:
        return np.abs(pillars.par_spreads(curve, _stressed(discount, time), recovery) - built)

    # A first, flat hazard can have the same spread on any rates, which then shows nothing.
    exact = np.flatnonzero((misses < _SAME * built) & (stress_after(0.0) > 1000 * _SAME * built))
    if exact.size and (known_until := pillars.contracts[exact[-1]].end) >= _TERMS_SHOW_BY:
        edited &= misses > stress_after(known_until)
        return _Comparison(exact.size, np.flatnonzero(edited).tolist())
    # With no recovery in the table, scaled spreads are just those of another recovery.
    is_scaled = stated.table.recovery is not None and _is_constant(given / built)
    edited &= not _is_constant(built, 0.01) and (is_scaled or _is_constant(given - built))
    return _Comparison(0, np.flatnonzero(edited).tolist())


def _readings(
    stated: StatedSpreads, discount: DiscountCurve, priced_on: CdsTerms
) -> Iterator[tuple[Pillars, CreditCurve]]:
    """The contracts and the curve on which the table's function may have worked out its spreads."""
    table, curves = stated.table, [stated.curve]
    times = stated.curve.knots
    hazards = figures_in(table.columns, "hazard")[-len(times) :]
    if "density" in table.columns:
        curves = [DensityCurve.through(times, stated.curve(times)).credit]
    elif table.terms is None and np.isfinite(hazards).all():
        curves.append(CreditCurve.from_hazards(times, hazards, Interpolation.LINEAR))
    for terms in (table.terms,) if table.terms else dict.fromkeys((STANDARD_TERMS, priced_on)):
        pillars = stated.pillars(replace(terms, start=None).in_currency(discount.currency))
        yield from ((pillars, curve) for curve in curves)


def _stressed(discount: DiscountCurve, after: float) -> DiscountCurve:
    times = np.union1d(discount.knots, [after + 1e-3, after + 100])
    stress = np.exp(-_STRESS * np.maximum(times - after - 1e-3, 0.0))
    return DiscountCurve.from_factors(times, discount(times) * stress)


def _is_constant(figures: Floats, within: float = 1e-7) -> bool:
    return bool(np.ptp(figures) <= within * np.abs(figures).max())

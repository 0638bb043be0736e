"""Each trade's market: its curve, found by name, tier, currency and clause, and its rates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from xlcds.caching import cached
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time, describe
from xlcds.dates.tenors import Tenor
from xlcds.desk.marks.composites import NameQuotes
from xlcds.desk.marks.credits import CreditKey, same_currency
from xlcds.desk.marks.quote_columns import QuoteKind
from xlcds.desk.marks.rates import Rates
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.trades import Trades
from xlcds.desk.terms import standard_terms
from xlcds.errors import InputError
from xlcds.numerics import Floats
from xlcds.pricing.bootstrap import Pillars
from xlcds.pricing.quoted import fit_quotes
from xlcds.products.cds import CdsTerms, ResolvedCds, resolve_cds
from xlcds.products.cds_quotes import CdsQuotes

_TENORS = (Tenor(3), Tenor(6), Tenor(9), *(Tenor(12 * years) for years in range(1, 31)))


@dataclass(frozen=True, eq=False)
class NameMarket:
    """One credit as par spreads, whatever it was quoted in. Risks and shocks move these."""

    source: NameQuotes
    currency: str
    pillars: Pillars
    spreads: Floats
    recovery: float
    discount: DiscountCurve

    @cached_property
    def terms(self) -> CdsTerms:
        return standard_terms(self.discount)


Markets = list[NameMarket | LeftOut]
"""A market a trade, or the reason that it has none."""


def curves_by_name(curves: list[NameQuotes]) -> dict[str, list[NameQuotes]]:
    by_name: dict[str, list[NameQuotes]] = {}
    for curve in curves:
        for name in curve.credit.names:
            by_name.setdefault(name, []).append(curve)
    return by_name


def markets_for(clock: Clock, trades: Trades, curves: list[NameQuotes], rates: Rates) -> Markets:
    by_name, built = curves_by_name(curves), cache(partial(build_market, clock))
    currency_for, curve_for = cache(rates.currency_for), cache(rates.curve_for)

    def market(credit: CreditKey, coupon: float, end: Time | None) -> NameMarket | LeftOut:
        curve = choose_curve(by_name, credit, coupon, end, clock)
        if isinstance(curve, LeftOut):
            return curve
        usual = credit.family.currency if credit.family else ""
        currency = currency_for(credit.currency, curve.credit.currency, usual)
        # An index has one coupon, so where its quote gives none the trade's is it.
        paid = coupon if curve.kind is not QuoteKind.PAR and curve.coupon is None else curve.coupon
        discount = curve_for(currency)
        is_own_price = curve.kind is QuoteKind.PRICE and paid == coupon and end in curve.quotes
        if is_own_price and not currency and isinstance(discount, LeftOut):
            discount = next(iter(rates.curves.values()))  # its value is the same on any rates
        return built(curve, currency, paid, discount)

    dated = {name for curve in curves if curve.credit.is_index for name in curve.credit.names}
    credits = set(trades.credits)
    # Among par spreads alone, a trade's own terms choose nothing.
    others = (c for c in curves if c.kind is not QuoteKind.PAR or c.coupon is not None)
    by_terms = dated.union(*(curve.credit.names for curve in others))
    usual = {each: market(each, 0.0, None) for each in credits if by_terms.isdisjoint(each.names)}
    markets: list[Any] = list(map(usual.get, trades.credits))
    for row, each in trades.left_out.items():
        markets[row] = each
    if all(markets):
        return markets
    find, by_end = cache(market), {each for each in credits if dated.intersection(each.names)}
    rows = zip(markets, trades.credits, trades.coupons.tolist(), trades.maturities, strict=True)
    return [
        known or find(credit, coupon, end if credit in by_end else None)
        for known, credit, coupon, end in rows
    ]


def contract_of(clock: Clock, maturity: Time | None, terms: CdsTerms) -> ResolvedCds | LeftOut:
    try:
        end = clock.maturity(maturity or 0.0)
        if clock.years(end) <= 0:
            return LeftOut(MarkStatus.NOT_LIVE, f"matured on {end}")
        return resolve_cds(clock, end, terms)
    except InputError as error:
        return LeftOut(MarkStatus.BAD_TRADE, str(error))


def _no_curve(why: str) -> LeftOut:
    return LeftOut(MarkStatus.NO_CURVE, why)


def fits_credit(ours: CreditKey, curve: NameQuotes, end: Time | None) -> bool:
    """A field left blank on either side matches anything. A tenor in a quote's name must match."""
    theirs = curve.credit
    pairs = (
        (ours.tier, theirs.tier), (ours.clause, theirs.clause), (ours.number, theirs.number),
        (ours.version, theirs.version),
    )  # fmt: skip
    return (
        all(not first or not second or first == second for first, second in pairs)
        and same_currency(ours.currency, theirs.currency)
        and (theirs.tenor is None or curve.end_of(theirs.tenor) == end)
    )


def choose_curve(
    by_name: dict[str, list[NameQuotes]],
    credit: CreditKey,
    coupon: float,
    end: Time | None,
    clock: Clock,
) -> NameQuotes | LeftOut:
    """By the most exact name that is quoted. The match must be the only one."""
    named, *others = [by_name[name] for name in credit.names if name in by_name] or [[]]
    if (
        len(named) == 1
        and not others
        and credit.label == credit.name
        and not named[0].credit.is_index
    ):
        return named[0]
    for other in others:
        if set(named).isdisjoint(other):
            return _no_curve(
                f"its names disagree: one is {named[0].label}, and one {other[0].label}"
            )
    fits = [curve for curve in named if fits_credit(credit, curve, end)]
    if not fits and credit.clause:  # blotters often leave off the year of the definitions
        of_2014 = replace(credit, clause=credit.clause + "14")
        fits = [curve for curve in named if fits_credit(of_2014, curve, end)]
    if not fits:
        quoted = f"the quotes have {', '.join(curve.label for curve in named[:3])}" if named else ""
        return _no_curve(
            f"no curve for {credit.label}; {quoted or credit.unresolved}".removesuffix("; ")
        )

    def prefer(test: Callable[[NameQuotes], bool]) -> list[NameQuotes]:
        return [curve for curve in fits if test(curve)] or fits

    if len(fits) > 1:
        days = [
            curve.day for curve in fits if curve.day and clock.today and curve.day <= clock.today
        ]
        is_dated = all(curve.day for curve in fits) and len({curve.label for curve in fits}) == 1
        day = max(days) if is_dated and days else clock.today
        fits = prefer(lambda curve: curve.day == day)
        fits = prefer(lambda curve: end in list(map(curve.end_of, curve.quotes)))
        latest = max(curve.credit.version or 0 for curve in fits)
        fits = prefer(lambda curve: curve.credit.version == latest)
    differing = [
        name
        for name in ("tier", "currency", "clause")
        if len({getattr(curve.credit, name) for curve in fits}) > 1
    ]
    if not differing:
        fits = prefer(lambda curve: curve.coupon is not None and abs(curve.coupon - coupon) < 1e-12)
    if len(fits) == 1:
        return fits[0]
    remedy = f"give the trade's {' and '.join(differing)}" if differing else "keep one"
    return _no_curve(f"several curves match, in rows {fits[0].row} and {fits[1].row}; {remedy}")


@cached(megabytes=16)
def live_pillars(
    clock: Clock, times: tuple[Time, ...], ends: tuple[Time, ...], terms: CdsTerms
) -> tuple[list[int], Pillars | None]:
    """The live quotes' order by maturity, and their contracts, with standard dates named by tenor.

    `ends` are given where an index's tenors have been turned into its dates.
    """
    ends = ends or times
    maturities = [clock.maturity(when, argument="quotes") for when in ends]
    live = (at for at in range(len(times)) if clock.years(maturities[at]) > 0)
    order = sorted(live, key=lambda at: clock.years(maturities[at]))
    if not order:
        return order, None
    pillars = Pillars.at(clock, [ends[at] for at in order], terms)
    tenors = {clock.maturity(tenor): str(tenor) for tenor in _TENORS}
    labels = tuple(
        tenors.get(maturities[at], describe(times[at])) if times[at] == ends[at] else str(times[at])
        for at in order
    )
    return order, Pillars(labels, pillars.contracts)


def build_market(
    clock: Clock,
    curve: NameQuotes,
    currency: str,
    coupon: float | None,
    discount: DiscountCurve | LeftOut,
) -> NameMarket | LeftOut:
    if curve.problem or curve.recovery is None or not curve.quotes:
        return _no_curve(curve.problem or f"no quotes for {curve.label} in row {curve.row}")
    if isinstance(discount, LeftOut):
        return discount
    try:
        times = tuple(curve.quotes)
        ends = tuple(map(curve.end_of, times)) if clock.today and curve.credit.series else ()
        order, pillars = live_pillars(clock, times, ends, standard_terms(discount))
        if pillars is None:
            return _no_curve(f"no quotes for {curve.label}: those in row {curve.row} have expired")
        given = list(curve.quotes.values())
        quotes = np.array([given[at] for at in order])
        if curve.kind is not QuoteKind.PAR:
            coupons = np.full(len(quotes), coupon)
            spreads, upfronts = (quotes, None) if curve.kind is QuoteKind.QUOTED else (None, quotes)
            credit = fit_quotes(
                CdsQuotes((), spreads, coupons, upfronts), pillars, discount, curve.recovery
            )
            quotes = pillars.par_spreads(credit, discount, curve.recovery)
    except InputError as error:
        return _no_curve(f"curve cannot be built: {error.problem}")
    return NameMarket(curve, currency, pillars, quotes, curve.recovery, discount)

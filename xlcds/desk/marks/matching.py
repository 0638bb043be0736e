"""Each trade's market: its curve, found by name, tier, currency and clause, and its rates."""

from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache

import numpy as np

from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time, describe
from xlcds.dates.tenors import Tenor
from xlcds.desk.marks.composites import PAR, QUOTED, NameQuotes
from xlcds.desk.marks.rates import Rates
from xlcds.desk.marks.trades import Trades
from xlcds.errors import InputError
from xlcds.numerics import Floats
from xlcds.pricing.bootstrap import Pillars
from xlcds.products.cds import STANDARD_TERMS
from xlcds.tables.quotes import CdsQuotes

_KEY_NAMES = ("tier", "currency", "clause")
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


Markets = list[NameMarket | str]
"""A market a trade, or the reason that it has none."""


def markets_for(clock: Clock, trades: Trades, curves: list[NameQuotes], rates: Rates) -> Markets:
    by_name: dict[str, list[NameQuotes]] = {}
    for curve in curves:
        by_name.setdefault(_plain(curve.key[0]), []).append(curve)
    built: dict[tuple[NameQuotes, str], NameMarket | str] = {}

    @cache
    def market(key: tuple[str, str, str, str], coupon: float) -> NameMarket | str:
        curve = _choose(by_name.get(_plain(key[0]), []), key, coupon, clock)
        if isinstance(curve, str):
            return curve
        currency = rates.currency_for(key[2] or curve.key[2])
        if (curve, currency) not in built:
            built[curve, currency] = _build(clock, curve, currency, rates.curve_for(currency))
        return built[curve, currency]

    rows = zip(trades.problems, trades.keys, trades.coupons.tolist(), strict=True)
    markets = [problem or market(key, coupon) for problem, key, coupon in rows]
    for row, found in enumerate(markets):
        if isinstance(found, str) and not trades.problems[row]:
            markets[row] = _ended(clock, trades, row) or found
    return markets


def _ended(clock: Clock, trades: Trades, row: int) -> str | None:
    """A trade that is over needs no curve, and its name has often left the quotes."""
    option = trades.options.get(row)
    word, end = ("expired", option.expiry) if option else ("matured", trades.maturities[row])
    return (
        f"{word} on {end}" if clock.today and isinstance(end, date) and end <= clock.today else None
    )


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _choose(
    named: list[NameQuotes], key: tuple[str, ...], coupon: float, clock: Clock
) -> NameQuotes | str:
    """A field left blank on either side matches anything, but the match must be the only one."""
    if len(named) == 1 and not any(key[1:]):
        return named[0]
    fits = [
        curve
        for curve in named
        if all(
            not ours or not theirs or ours == theirs
            for ours, theirs in zip(key[1:], curve.key[1:], strict=True)
        )
    ]
    if len(fits) > 1:
        fits = [curve for curve in fits if curve.day == clock.today] or fits
        if len({curve.key[1:] for curve in fits}) == 1:
            fits = [
                c for c in fits if c.coupon is not None and abs(c.coupon - coupon) < 1e-12
            ] or fits
    if len(fits) == 1:
        return fits[0]
    if not fits:
        others = (
            f"; the quotes have {', '.join(curve.label for curve in named[:3])}" if named else ""
        )
        return f"no curve for {' '.join(filter(None, key))}{others}"
    differing = [
        name for at, name in enumerate(_KEY_NAMES, 1) if len({c.key[at] for c in fits}) > 1
    ]
    remedy = f"give the trade's {' and '.join(differing)}" if differing else "keep one"
    return f"several curves match, in rows {fits[0].row} and {fits[1].row}; {remedy}"


@lru_cache(maxsize=1024)
def _pillars(
    clock: Clock, times: tuple[Time, ...], currency: str | None
) -> tuple[list[int], Pillars]:
    """The quotes' order by maturity, and their contracts, with standard dates named by tenor."""
    maturities = [clock.maturity(when, argument="quotes") for when in times]
    order = sorted(range(len(times)), key=lambda at: clock.years(maturities[at]))
    pillars = Pillars.at(clock, [times[at] for at in order], STANDARD_TERMS.in_currency(currency))
    tenors = {clock.maturity(tenor): str(tenor) for tenor in _TENORS}
    labels = tuple(tenors.get(maturities[at], describe(times[at])) for at in order)
    return order, Pillars(labels, pillars.contracts)


def _build(
    clock: Clock, curve: NameQuotes, currency: str, discount: DiscountCurve | str
) -> NameMarket | str:
    if curve.problem or curve.recovery is None or not curve.quotes:
        return curve.problem or f"no quotes for {curve.label} in row {curve.row}"
    if isinstance(discount, str):
        return discount
    try:
        order, pillars = _pillars(clock, tuple(curve.quotes), discount.currency)
        quotes = np.array(list(curve.quotes.values()))[order]
        if curve.kind != PAR:
            coupons = np.full(len(quotes), curve.coupon)
            spreads, upfronts = (quotes, None) if curve.kind == QUOTED else (None, quotes)
            credit = CdsQuotes((), spreads, coupons, upfronts).curve(
                pillars, discount, curve.recovery
            )
            quotes = pillars.par_spreads(credit, discount, curve.recovery)
    except InputError as error:
        return f"curve cannot be built: {error.problem}"
    return NameMarket(curve, currency, pillars, quotes, curve.recovery, discount)

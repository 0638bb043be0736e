"""Each trade as the defaults known on the day leave it: its size, its market and its claims."""

from dataclasses import replace
from datetime import date
from functools import cache

from xlcds.dates.clocks import Clock
from xlcds.desk.events.deals import Deal, EventDay, Standing
from xlcds.desk.events.exposure import Exposure
from xlcds.desk.events.history import Default, Events
from xlcds.desk.events.recoveries import CurvesByName
from xlcds.desk.marks.composites import NameQuotes
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.matching import Markets, NameMarket, curves_by_name, markets_for
from xlcds.desk.marks.rates import Rates
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.trades import NO_FACTOR, Trades
from xlcds.errors import InputError


def standing_after(
    events: Events, clock: Clock, trades: Trades, curves: list[NameQuotes], rates: Rates
) -> tuple[Trades, Markets]:
    today, by_name = clock.today, curves_by_name(curves)
    assert today is not None  # the events' reader refuses the other clock
    day = EventDay(today, events, by_name, rates)
    of_index = {credit: events.of_index(credit, today) for credit in set(trades.credits)}
    quoted = {c: _as_quoted(c, defaults, by_name, today) for c, defaults in of_index.items()}
    credits = [quoted[credit] for credit in trades.credits]
    markets = markets_for(clock, replace(trades, credits=credits), curves, rates)
    named = {name for default in events.defaults for name in default.credit.names}
    touched = {c for c in of_index if of_index[c] or not named.isdisjoint(c.names)}
    faults = {credit: own[0] for credit in of_index if (own := events.faults_of(credit))}

    @cache
    def standing(deal: Deal) -> Standing:
        defaults = of_index[deal.credit]
        return day.of_index(deal, defaults) if defaults else day.of_name(deal)

    exposures, left_out = dict[int, Exposure](), dict(trades.left_out)
    doubts = {detail: list(rows) for detail, rows in trades.doubts.items()}
    for row, credit in enumerate(trades.credits):
        if row in trades.left_out and row not in trades.matured:
            continue
        if credit in faults:
            why = f"events: {faults[credit].why}"
            markets[row] = left_out[row] = LeftOut(MarkStatus.NO_CURVE, why)
        if credit in faults or credit not in touched:
            continue
        try:
            found = standing(_deal(trades, row, markets[row], clock))
        except InputError as error:
            status = MarkStatus.NO_CURVE if error.argument == "events" else MarkStatus.BAD_TRADE
            found = Standing(LeftOut(status, str(error)))
        markets[row] = found.market
        for detail in found.doubts:
            doubts.setdefault(detail, []).append(row)
        if found.exposure:
            exposures[row] = replace(found.exposure, notional=trades.notional(row))
    doubts[NO_FACTOR] = [row for row in doubts.get(NO_FACTOR, ()) if row not in exposures]
    return replace(
        trades.with_exposures(exposures),
        doubts=doubts,
        unfactored=trades.unfactored.difference(exposures),
        left_out={row: each for row, each in left_out.items() if row not in exposures},
    ), markets


def _as_quoted(
    credit: CreditKey, defaults: list[Default], curves: CurvesByName, today: date
) -> CreditKey:
    """Whatever version a trade names, it is now of the day's. Any other will do as a quote."""
    if not defaults:
        return credit
    version = 1 + sum(default.is_auctioned(today) for default in defaults)
    listed = {curve.credit.version for name in credit.names for curve in curves.get(name, ())}
    return replace(credit, version=version if version in listed else None)


def _deal(trades: Trades, row: int, market: NameMarket | LeftOut, clock: Clock) -> Deal:
    dates = trades.trade_dates
    maturity = clock.maturity(trades.maturities[row] or 0.0)
    assert isinstance(maturity, date)
    return Deal(
        credit=trades.credits[row],
        market=market,
        coupon=float(trades.coupons[row]),
        maturity=maturity,
        dealt=dates.values.get(row),
        undated=dates.problems.get(row, dates.lacking),
        factor=trades.factors.get(row),
        may_be_net=trades.may_be_net,
        is_option=row in trades.options,
    )

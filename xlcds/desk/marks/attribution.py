"""The parts of the change in value of the trades held on two days.

Carry ages each trade on yesterday's curves, held the same distance from today, so that a roll date
shows no false jump. Credit events come next. Spread, rates, recovery and vol each move alone from
there, and the remainder is what they do together. An option keeps yesterday's vol at its strike,
and its forward's basis, until the vol part moves both.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from xlcds.dates.clocks import Clock, Time
from xlcds.desk.events.changes import in_later_version
from xlcds.desk.events.exposure import Exposure
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.matching import Markets, NameMarket, contract_of
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.trades import Trades
from xlcds.desk.marks.valuation import mark
from xlcds.numerics import Floats
from xlcds.pricing.carry import slid
from xlcds.pricing.risk import RiskLevel
from xlcds.products.cds import CdsTerms

EVENT_PARTS = ("Credit event", "Event cash paid")
_NOT_HELD = LeftOut(MarkStatus.NOT_LIVE, "not held on both days")
_Move = Callable[[NameMarket, NameMarket], NameMarket]
_MOVES: dict[str, _Move] = {
    "Spread": lambda old, new: replace(old, pillars=new.pillars, spreads=new.spreads),
    "Rates": lambda old, new: replace(old, discount=new.discount),
    "Recovery": lambda old, new: replace(old, recovery=new.recovery),
}


class Held(NamedTuple):
    """A trade's row on the earlier day, and its exposure to credit events on each day."""

    was: int
    then: Exposure | None
    now: Exposure | None


class _Ageing:
    """From the earlier day to the later."""

    def __init__(self, earlier: Clock, clock: Clock) -> None:
        self.earlier, self.clock = earlier, clock
        self._pillars = cache(slid)
        self.market, self._years_paid = cache(self._market), cache(self._count_years)

    def _market(self, old: NameMarket) -> NameMarket:
        return replace(old, pillars=self._pillars(old.pillars, self.earlier, self.clock, old.terms))

    def values(self, trades: Trades, markets: dict[int, NameMarket]) -> Floats:
        """Of the rows of `markets`, in their order."""
        listed: Markets = [markets.get(row, _NOT_HELD) for row in range(len(trades))]
        return mark(self.clock, trades, listed, RiskLevel.NONE).values[list(markets)]

    def coupons(self, trades: Trades, row: int, market: NameMarket) -> float:
        """The value that paying them released: positive for a buyer, whose debt is now less."""
        if row in trades.options:
            return 0.0
        years = self._years_paid(trades.maturities[row], market.terms)
        return float(trades.sizes[row] * trades.coupons[row] * years + 0.0)

    def _count_years(self, maturity: Time | None, terms: CdsTerms) -> float:
        old, new = (contract_of(clock, maturity, terms) for clock in (self.earlier, self.clock))
        if isinstance(old, LeftOut) or isinstance(new, LeftOut):
            return 0.0
        return float(old.accruals[: len(old.accruals) - len(new.accruals)].sum())


def attribute(before: Book, after: Book, held: dict[int, Held], figures: dict[str, Floats]) -> None:
    """Fill in the parts of the rows that are `held`, whose two values are in the `figures`."""
    ageing, pairs = _Ageing(before.clock, after.clock), dict[int, tuple[NameMarket, NameMarket]]()
    restated = cache(in_later_version)
    for row, (was, then, now) in held.items():
        old, new = before.markets[was], _NOT_HELD if now and not now.alive else after.markets[row]
        if isinstance(old, NameMarket) and isinstance(new, NameMarket):
            if then and now and now.alive < then.alive:
                old = restated(old, replace(then, notional=1.0), replace(now, notional=1.0))
            pairs[row] = ageing.market(old), new
    trades, rows = after.trades, list(pairs)
    options = {
        row: replace(option, vol=before.trades.options[held[row].was].vol)
        for row, option in trades.options.items()
        if row in pairs
    }
    old_vols = replace(trades, options=options)

    def values(trades: Trades, move: _Move = lambda old, new: old) -> Floats:
        moved = cache(move)
        return ageing.values(trades, {row: moved(*pair) for row, pair in pairs.items()})

    unmoved = figures["Value"].copy()
    unmoved[rows] = values(old_vols)
    for name, move in _MOVES.items():
        figures[name][rows] = values(old_vols, move) - unmoved[rows]
    if options:
        figures["Vol"][rows] = values(trades) - unmoved[rows]
    figures["Coupons paid"][rows] = [
        ageing.coupons(trades, r, new) for r, (_, new) in pairs.items()
    ]
    unexplained = unmoved - figures["Previous value"] - figures["Coupons paid"]
    figures["Carry and roll-down"][rows] = unexplained[rows]
    if touched := {row: each for row, each in held.items() if each.then or each.now}:
        _carry_before_events(before, ageing, touched, figures)
        _attribute_events(ageing, touched, unexplained, figures)


def _carry_before_events(
    before: Book, ageing: _Ageing, touched: dict[int, Held], figures: dict[str, Floats]
) -> None:
    """As if nothing had defaulted, been auctioned or settled. A claim has no carry."""
    markets = {
        each.was: ageing.market(market)
        for each in touched.values()
        if isinstance(market := before.markets[each.was], NameMarket)
    }
    aged = dict(zip(markets, ageing.values(before.trades, markets).tolist(), strict=True))
    for row, (was, then, now) in touched.items():
        previous, carry = figures["Previous value"][row], 0.0
        if was in aged and now and now.maturity <= now.day:
            figures["Closed trades"][row] = (then.receivable if then else 0.0) - previous
        elif was in aged:
            carry = aged[was] - previous - ageing.coupons(before.trades, was, markets[was])
        figures["Carry and roll-down"][row] = carry


def _attribute_events(
    ageing: _Ageing, touched: dict[int, Held], unexplained: Floats, figures: dict[str, Floats]
) -> None:
    """`unexplained` is the change before any market moves, less the coupons on what is alive."""
    since = ageing.earlier.today
    assert since is not None
    for row, (_, _, now) in touched.items():
        coupons, cash = (now.coupons_paid(since), now.cash_settled(since)) if now else (0.0, 0.0)
        known = figures["Carry and roll-down"][row] + figures["Closed trades"][row]
        figures["Coupons paid"][row] += coupons
        figures["Event cash paid"][row] = 0.0 - cash
        figures["Credit event"][row] = unexplained[row] - known - coupons + cash

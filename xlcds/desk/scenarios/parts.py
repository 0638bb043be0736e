"""A book split by name into parts that share nothing, with its swaps netted."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, cast

import numpy as np

from xlcds.dates.clocks import Clock, Time
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.credits import name_key
from xlcds.desk.marks.matching import NameMarket, contract_of
from xlcds.desk.marks.rates import Rates
from xlcds.desk.marks.trades import Trades
from xlcds.desk.marks.valuation import Marks
from xlcds.numerics import Floats, Ints
from xlcds.pricing.bootstrap import NegativeHazard
from xlcds.pricing.risk import Portfolio
from xlcds.products.cds import ResolvedCds

NAMES_A_PART = 200  # enough to fill a compiled loop, and few enough to share out and to send
_OPTIONS_A_PART = 200  # each may need a curve of its own, and so costs what many names do


class Holding(NamedTuple):
    """The swaps that a shock moves alike. `name` is what a scenario calls them."""

    name: str
    market: NameMarket
    currency: str


@dataclass(frozen=True, eq=False)
class NettedSwaps:
    """Holdings whose curves share pillars and rates: a curve of `units` each, and its `trades`.

    Value is linear in size and in coupon. So all the swaps to one maturity come to two units, one
    paying nothing and one paying 100%, in these `sizes`.
    """

    holdings: list[Holding]
    trades: Ints
    units: Portfolio
    sizes: Floats


@dataclass(frozen=True, eq=False)
class Part:
    """`others` cannot be netted: options, and swaps with a claim at an expected recovery."""

    swaps: list[NettedSwaps]
    others: Book | None

    @property
    def markets(self) -> set[NameMarket]:
        others = self.others.markets if self.others else ()
        held = {holding.market for netted in self.swaps for holding in netted.holdings}
        return held | {market for market in others if isinstance(market, NameMarket)}


def parts_of(book: Book, today: Marks) -> list[Part]:
    """Of the trades that are marked `today`. The split depends on the book alone."""
    trades, key_of = book.trades, cache(name_key)
    claiming = {row for row, each in trades.exposures.items() if each.unpriced or not each.alive}
    apart = claiming | trades.options.keys()
    swaps: dict[str, dict[Holding, list[int]]] = {}
    others: dict[str, list[int]] = {}
    for row in np.flatnonzero(today.marked).tolist():
        name, market = key_of(trades.credits[row].name), book.markets[row]
        holdings = swaps.setdefault(name, {})
        if row in apart or not isinstance(market, NameMarket):
            others.setdefault(name, []).append(row)
        else:
            holdings.setdefault(Holding(name, market, today.currencies[row]), []).append(row)
    parts = []
    for names in _shared_out({name: len(others.get(name, ())) for name in swaps}):
        rows = [row for name in names for row in others.get(name, ())]
        held = (pair for name in names for pair in swaps[name].items())
        parts.append(Part(_netted(book, held), _book_of(book, rows) if rows else None))
    return parts


def _shared_out(options_of: dict[str, int]) -> Iterator[list[str]]:
    names, options = list[str](), 0
    for name, count in options_of.items():
        if len(names) == NAMES_A_PART or options >= _OPTIONS_A_PART:
            yield names
            names, options = [], 0
        names.append(name)
        options += count
    if names:
        yield names


def _netted(book: Book, held: Iterable[tuple[Holding, list[int]]]) -> list[NettedSwaps]:
    groups: dict[object, dict[Holding, list[int]]] = {}
    for holding, rows in held:
        groups.setdefault((holding.market.pillars, holding.market.discount), {})[holding] = rows
    return [_net(book.clock, book.trades, group) for group in groups.values()]


def _net(clock: Clock, trades: Trades, group: dict[Holding, list[int]]) -> NettedSwaps:
    rows = [row for own in group.values() for row in own]
    counts, markets = np.array(list(map(len, group.values()))), [each.market for each in group]
    place: dict[Time | None, int] = {}
    ends = [place.setdefault(trades.maturities[row], len(place)) for row in rows]
    holders = np.arange(len(group)).repeat(counts)
    pairs, pair_of = np.unique(holders * len(place) + ends, return_inverse=True)
    net = np.bincount(pair_of, trades.sizes[rows])
    paying = np.bincount(pair_of, trades.sizes[rows] * trades.coupons[rows])
    contracts = tuple(contract_of(clock, end, markets[0].terms) for end in place)
    units = Portfolio(
        pillars=markets[0].pillars,
        spreads=np.array([market.spreads for market in markets]),
        recoveries=np.array([market.recovery for market in markets]),
        discount=markets[0].discount,
        contracts=cast(tuple[ResolvedCds, ...], contracts),  # as every trade here has a mark
        contract_of_trade=(pairs % len(place)).repeat(2),
        first_trade=2 * np.searchsorted(pairs // len(place), np.arange(len(group) + 1)),
        coupons=np.tile([0.0, 1.0], len(pairs)),
        negative_hazard=NegativeHazard.REFUSE,
    )
    return NettedSwaps(list(group), counts, units, np.column_stack([net - paying, paying]).ravel())


def _book_of(book: Book, rows: list[int]) -> Book:
    """Those rows, with only what a mark needs."""
    trades, places = book.trades, list(enumerate(rows))
    some = Trades(
        row_numbers=[trades.row_numbers[row] for row in rows],
        ids=[trades.ids[row] for row in rows],
        credits=[trades.credits[row] for row in rows],
        books=[trades.books[row] for row in rows],
        sizes=trades.sizes[rows],
        coupons=trades.coupons[rows],
        maturities=[trades.maturities[row] for row in rows],
        options={at: trades.options[row] for at, row in places if row in trades.options},
        left_out={},
        exposures={at: trades.exposures[row] for at, row in places if row in trades.exposures},
    )
    return Book(book.clock, some, [], Rates({}), [book.markets[row] for row in rows])

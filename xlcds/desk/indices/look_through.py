"""A book's risk by name: each index position is spread over its names, and netted with theirs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xlcds.dates.clocks import Time
from xlcds.desk.columns import LabelledColumns
from xlcds.desk.indices.holdings import live_names
from xlcds.desk.indices.rows import index_key, some_of
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.doubts import doubts_of
from xlcds.desk.marks.matching import Markets, NameMarket, markets_for
from xlcds.desk.marks.options import OptionStrip, strips_of
from xlcds.desk.marks.results import DOUBTS
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.trades import Trades
from xlcds.desk.marks.valuation import Marks, mark
from xlcds.models.black.index import PAR_PRICE
from xlcds.numerics import Floats
from xlcds.pricing.risk import RiskLevel
from xlcds.products.indices import IndexQuote
from xlcds.tables.cells import show

_SOURCES = ("single names", "indices", "index options")
_SINGLE, _INDEX, _OPTION = range(len(_SOURCES))
_SENIOR, _SUBORDINATED = "SNRFOR", "SUBLT2"


@dataclass(frozen=True, eq=False, repr=False)
class NameRisks(LabelledColumns):
    """A row a curve and currency, by the size of its jump to default. Money is value to the book.

    Last come the rows that have no figures, with the reason under `Status`: `problems` has each as
    a sentence. `doubts` are those that only the constituents bring, and no mark has.
    """

    problems: Sequence[str]
    doubts: Sequence[str]


@dataclass
class _Sums:
    notional: float = 0.0
    cs01: list[float] = field(default_factory=lambda: [0.0] * len(_SOURCES))
    jump: list[float] = field(default_factory=lambda: [0.0] * len(_SOURCES))
    doubts: dict[str, None] = field(default_factory=dict)


class _Position(NamedTuple):
    """The trades on one contract of an index, with the strips of those that are options."""

    rows: list[int]
    strips: list[OptionStrip]


class _Ledger:
    """Sums by name, currency and status; the marks' doubts by row, and the names of others."""

    def __init__(self, book: Book, marks: Marks) -> None:
        self.of_marks = _doubts_by_row(book, marks)
        self.doubted: dict[str, list[str]] = {}
        stated = set(marks.currencies) - {""}
        self._unstated = stated.pop() if len(stated) == 1 else ""
        self.rows: dict[tuple[str, str, str], _Sums] = {}

    def of(self, name: str, currency: str, status: str = MarkStatus.OK.value) -> _Sums:
        """What has no currency is in the book's, if it has only one."""
        key = (name, currency or self._unstated, status)
        return self.rows.get(key) or self.rows.setdefault(key, _Sums())


def _doubts_by_row(book: Book, marks: Marks) -> dict[int, dict[str, None]]:
    by_row: dict[int, dict[str, None]] = {}
    for doubt in doubts_of(book, marks):
        for row in doubt.trades:
            by_row.setdefault(row, {})[doubt.detail] = None
    return by_row


def look_through(book: Book, marks: Marks) -> NameRisks:
    """`marks` are the book's, with CS01."""
    trades, ledger = book.trades, _Ledger(book, marks)
    cs01s, jumps = marks.figures["CS01"].tolist(), marks.figures["Jump to default"].tolist()
    sizes, coupons = trades.sizes.tolist(), trades.coupons.tolist()
    listed = book.constituents.listed if book.constituents else ()
    keys = {index_key(each.index) for each in listed}
    indices = {each for each in set(trades.credits) if each.is_index or index_key(each) in keys}
    positions: dict[tuple[NameMarket, Time | None, float], _Position] = {}
    for row, (credit, market) in enumerate(zip(trades.credits, book.markets, strict=True)):
        if left_out := marks.left_out.get(row):
            if left_out.status is not MarkStatus.NOT_LIVE:
                why = f"trade {trades.ids[row]} is not marked: {left_out.why}"
                ledger.of(credit.name, marks.currencies[row], why).notional = np.nan
        elif isinstance(market, LeftOut):  # it has defaulted, and is a receivable
            continue
        elif credit in indices and (row not in trades.options or trades.options[row].index):
            key = (market, trades.maturities[row], coupons[row])
            positions.setdefault(key, _Position([], [])).rows.append(row)
        else:
            sums = ledger.of(market.source.label, market.currency)
            sums.notional += 0.0 if row in trades.options else sizes[row]
            sums.cs01[_SINGLE] += cs01s[row]
            sums.jump[_SINGLE] += jumps[row]
            sums.doubts |= ledger.of_marks.get(row, {})
    for strip in strips_of(book.clock, trades, book.markets, dict(marks.left_out)):
        key = (strip.market, trades.maturities[strip.rows[0]], strip.coupon)
        if key in positions and strip.like.index:
            positions[key].strips.append(strip)
    for (market, _, _), position in positions.items():
        _add_position(book, marks, market, position, ledger)
    return _name_risks(ledger)


def _add_position(
    book: Book, marks: Marks, market: NameMarket, position: _Position, ledger: _Ledger
) -> None:
    trades, currency, first = book.trades, market.currency, position.rows[0]
    index, live = trades.credits[first], {row: _live_share(book, row) for row in position.rows}
    notional = sum(trades.sizes[row] * live[row] for row in live if row not in trades.options)
    names, today = live_names(book, position.rows, market), book.clock.today
    if isinstance(names, str):
        ledger.of(index.name, currency, names).notional += notional
        return
    units, markets = _unit_trades(book, first, market, names.weights)
    if twice := _listed_twice(units.credits, markets):
        ledger.of(index.name, currency, f"bad constituents: {twice}").notional += notional
        return
    unit = mark(book.clock, units, markets, RiskLevel.CS01)
    used = [each.source for each in markets if isinstance(each, NameMarket)]
    of_units = _doubts_by_row(replace(book, trades=units, markets=markets, curves=used), unit)
    of_index = {
        f"{index.name}: {each}": None for row in live for each in ledger.of_marks.get(row, ())
    }
    cs01s, jumps = unit.figures["CS01"], np.nan_to_num(unit.figures["Jump to default"][:-1])
    # An option has the CS01s of the notional of its index that hedges it.
    delta = sum(marks.figures["CS01"][row] * live[row] for row in live if row in trades.options)
    delta /= cs01s[-1]
    option_jumps = np.zeros(len(names.weights))
    for strip in position.strips:
        option_jumps += trades.sizes[strip.rows] @ _gains(strip, live[strip.rows[0]] * jumps)
    for at, (credit, weight) in enumerate(names.weights.items()):
        own, left_out = markets[at], unit.left_out.get(at)
        why = left_out.why.replace("the trade's", "the constituent's") if left_out else ""
        if book.events and today and book.events.of_name(units.credits[at], today):
            why = "it has defaulted; give its event a row with this index and its weight"
        if why or isinstance(own, LeftOut):
            sums = ledger.of(credit.name, currency, f"in {index.name}: {why}")
        else:
            sums = ledger.of(own.source.label, currency)
            sums.cs01[_INDEX] += notional * cs01s[at]
            sums.cs01[_OPTION] += delta * cs01s[at]
            sums.jump[_INDEX] += notional * jumps[at]
            sums.jump[_OPTION] += option_jumps[at]
            listed = (doubt for doubt, whose in names.doubts if whose in (None, credit))
            for doubt in (*of_units.get(at, ()), *listed):
                if doubt not in sums.doubts:
                    sums.doubts[doubt] = None
                    ledger.doubted.setdefault(doubt, []).append(own.source.label)
            sums.doubts |= of_index
        sums.notional += weight * notional


def _unit_trades(
    book: Book, row: int, market: NameMarket, weights: dict[CreditKey, float]
) -> tuple[Trades, Markets]:
    """That row's contract on each name, in the size of its weight; and last on one of the index."""
    trades, index, count = book.trades, book.trades.credits[row], len(weights) + 1
    tier = _SUBORDINATED if index.family and index.family.code == "SUBFIN" else _SENIOR
    credits = [
        replace(each, tier=each.tier or tier, currency=each.currency or market.currency)
        for each in weights
    ]
    units = Trades(
        row_numbers=[0] * count, ids=[""] * count, credits=[*credits, index], books=[""] * count,
        sizes=np.array([*weights.values(), 1.0]), coupons=np.full(count, trades.coupons[row]),
        maturities=[trades.maturities[row]] * count, options={}, left_out={},
    )  # fmt: skip
    return units, [*markets_for(book.clock, units, book.curves, book.rates)[:-1], market]


def _listed_twice(credits: list[CreditKey], markets: Markets) -> str:
    """As by its ticker and by its name, which only the quotes show to be one."""
    first_of: dict[object, CreditKey] = {}
    for credit, market in zip(credits, markets, strict=True):
        if isinstance(market, NameMarket):
            first = first_of.setdefault(market.source, credit)
            if first is not credit:
                return f"{show(first.name)} and {show(credit.name)} are one name; keep one"
    return ""


def _gains(strip: OptionStrip, jumps: Floats) -> Floats:
    """A row a bought option, and a column for each jump in the value of protection on its index.

    A jump is certain to be in the exercise value, so it is as if the strike's upfront fell by it.
    """
    options = strip.on_index(strip.unbumped())
    upfronts = options.strike_upfronts(strip.strikes)[:, None] - options.factor * np.append(
        0, jumps
    )
    by_price, prices = options.quoted_as(IndexQuote.PRICE), np.empty(upfronts.shape)
    for side, at in strip.sides():
        strikes, vols = PAR_PRICE * (1 - upfronts[at]), strip.vols[at].repeat(len(jumps) + 1)
        prices[at] = by_price.prices(strikes.ravel(), vols, side).reshape(strikes.shape)
    return prices[:, 1:] - prices[:, :1]


def _live_share(book: Book, row: int) -> float:
    """Of what is marked on the index's quote, which until an auction holds the defaulted name."""
    exposure = book.trades.exposures.get(row)
    if exposure is None:
        return 1.0
    return 1 - sum(claim.weight for claim in exposure.claims if claim.is_quoted) / exposure.alive


def _name_risks(ledger: _Ledger) -> NameRisks:
    def rank(key: tuple[str, str, str]) -> tuple[bool, str, float]:
        return key[2] != MarkStatus.OK, key[1], -round(abs(sum(ledger.rows[key].jump)), 2)

    keys = sorted(ledger.rows, key=rank)
    sums = [ledger.rows[key] for key in keys]
    blank_rows = [row for row, key in enumerate(keys) if key[2] != MarkStatus.OK]
    figures: dict[str, Floats] = {}
    parts: dict[str, Floats] = {}
    by_risk = {"CS01": [each.cs01 for each in sums], "Jump to default": [e.jump for e in sums]}
    for risk, rows in by_risk.items():
        matrix = np.array(rows).reshape(-1, len(_SOURCES))
        matrix[blank_rows] = np.nan
        figures[risk] = matrix.sum(axis=1)
        parts |= {f"{risk}, {source}": matrix[:, at] for at, source in enumerate(_SOURCES)}
    columns = {
        "Name": [key[0] for key in keys],
        "Status": [key[2] for key in keys],
        "Swap notional": [
            None if np.isnan(each.notional) else float(each.notional) for each in sums
        ],
        **figures,
        **parts,
        "Currency": [key[1] for key in keys],
        DOUBTS: [" | ".join(each.doubts) for each in sums],
    }
    problems = [f"{keys[row][0]}: {keys[row][2]}" for row in blank_rows]
    doubts = [f"{some_of(names)}: {doubt}" for doubt, names in ledger.doubted.items()]
    return NameRisks(columns, problems, doubts, blank_rows=blank_rows)

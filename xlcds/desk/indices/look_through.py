"""A book's risk by name: each index position is spread over its names, and netted with theirs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xlcds.dates.clocks import Time
from xlcds.desk.columns import LabelledColumns
from xlcds.desk.indices.weights import adds_up_to, index_key
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.matching import NameMarket, markets_for
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.trades import Trades
from xlcds.desk.marks.valuation import Marks, mark
from xlcds.numerics import Floats
from xlcds.pricing.risk import RiskLevel

_SOURCES = ("single names", "indices", "index options")
_SINGLE, _INDEX, _OPTION = range(len(_SOURCES))
_SENIOR, _SUBORDINATED = "SNRFOR", "SUBLT2"


@dataclass(frozen=True, eq=False, repr=False)
class NameRisks(LabelledColumns):
    """A row a name and currency, by the size of its jump to default. Money is value to the book.

    Last come the rows that have no figures, with the reason under `Status`: `problems` has each as
    a sentence.
    """

    problems: Sequence[str]


@dataclass
class _Sums:
    notional: float = 0.0
    cs01: list[float] = field(default_factory=lambda: [0.0] * len(_SOURCES))
    jump: list[float] = field(default_factory=lambda: [0.0] * len(_SOURCES))


class _Position(NamedTuple):
    """What trades on an index have in common, if they are looked through together."""

    credit: CreditKey
    market: NameMarket
    maturity: Time | None
    coupon: float


class _Ledger:
    """Sums by name, currency and status."""

    def __init__(self, marks: Marks) -> None:
        stated = set(marks.currencies) - {""}
        self._unstated = stated.pop() if len(stated) == 1 else ""
        self.rows: dict[tuple[str, str, str], _Sums] = {}

    def of(self, name: str, currency: str, status: str = MarkStatus.OK.value) -> _Sums:
        """What has no currency is in the book's, if it has only one."""
        key = (name, currency or self._unstated, status)
        return self.rows.get(key) or self.rows.setdefault(key, _Sums())


def look_through(book: Book, marks: Marks) -> NameRisks:
    """`marks` are the book's, with CS01."""
    trades, ledger = book.trades, _Ledger(marks)
    cs01s, jumps = marks.figures["CS01"].tolist(), marks.figures["Jump to default"].tolist()
    sizes, coupons = trades.sizes.tolist(), trades.coupons.tolist()
    listed = (
        {index_key(each.index) for each in book.constituents.listed} if book.constituents else ()
    )
    positions: dict[_Position, list[int]] = {}
    for row, (credit, market) in enumerate(zip(trades.credits, book.markets, strict=True)):
        if left_out := marks.left_out.get(row):
            if left_out.status is not MarkStatus.NOT_LIVE:
                why = f"trade {trades.ids[row]} is not marked: {left_out.why}"
                ledger.of(credit.name, marks.currencies[row], why).notional = np.nan
        elif isinstance(market, LeftOut):  # it has defaulted, and is a receivable
            continue
        elif credit.is_index or index_key(credit) in listed:
            position = _Position(credit, market, trades.maturities[row], coupons[row])
            positions.setdefault(position, []).append(row)
        else:
            sums = ledger.of(market.source.label, market.currency)
            sums.notional += 0.0 if row in trades.options else sizes[row]
            sums.cs01[_SINGLE] += cs01s[row]
            sums.jump[_SINGLE] += jumps[row]
    for position, rows in positions.items():
        _add_position(book, marks, position, rows, ledger)
    return _name_risks(ledger)


def _add_position(
    book: Book, marks: Marks, position: _Position, rows: list[int], ledger: _Ledger
) -> None:
    index, market = position.credit, position.market
    trades, currency = book.trades, market.currency
    live = {row: _live_share(book, row) for row in rows}
    notional = sum(trades.sizes[row] * live[row] for row in rows if row not in trades.options)
    weights = _live_weights(book, index, index.version or market.source.credit.version)
    if isinstance(weights, str):
        ledger.of(index.name, currency, weights).notional += notional
        return
    tier = _SUBORDINATED if index.family and index.family.code == "SUBFIN" else _SENIOR
    credits = [
        replace(each, tier=each.tier or tier, currency=each.currency or currency)
        for each in weights
    ]
    count = len(credits) + 1
    units = Trades(
        row_numbers=[0] * count, ids=[""] * count, credits=[*credits, index], books=[""] * count,
        sizes=np.ones(count), coupons=np.full(count, position.coupon),
        maturities=[position.maturity] * count, options={}, left_out={},
    )  # fmt: skip
    markets = [*markets_for(book.clock, units, book.curves, book.rates)[:-1], market]
    unit = mark(book.clock, units, markets, RiskLevel.CS01)
    cs01s, jumps = unit.figures["CS01"].tolist(), unit.figures["Jump to default"].tolist()
    # An option counts as the notional of its index that has the same CS01.
    options = [row for row in rows if row in trades.options]
    delta = sum(marks.figures["CS01"][row] * live[row] / cs01s[-1] for row in options)
    for at, (credit, weight) in enumerate(zip(credits, weights.values(), strict=True)):
        own, left_out = markets[at], unit.left_out.get(at)
        why = left_out.why if left_out else ""
        if _has_defaulted(book, credit):
            why = "it has defaulted, and the events give no row of this index for it"
        if why or isinstance(own, LeftOut):
            ledger.of(credit.name, currency, f"in {index.name}: {why}").notional += (
                weight * notional
            )
            continue
        sums = ledger.of(own.source.label, currency)
        sums.notional += weight * notional
        for source, size in ((_INDEX, notional), (_OPTION, delta)):
            sums.cs01[source] += weight * size * cs01s[at]
            sums.jump[source] += weight * size * jumps[at]


def _live_share(book: Book, row: int) -> float:
    """Of a trade's size. Until its auction, a name that has defaulted is still in the index."""
    return 1.0


def _has_defaulted(book: Book, credit: CreditKey) -> bool:
    return False


def _defaults_in(book: Book, index: CreditKey) -> list[tuple[CreditKey, float]]:
    return []


def _live_weights(
    book: Book, index: CreditKey, version: int | None
) -> dict[CreditKey, float] | str:
    """Adding up to one; or why there are none."""
    listed = book.constituents.of(index, version) if book.constituents else None
    if listed is None:
        return "no constituents; list this index's names"
    if listed.problem:
        return f"bad constituents: {listed.problem}"
    gone, unlisted = set(listed.defaulted), 0.0
    for credit, weight in _defaults_in(book, index):
        places = {
            at for at, each in enumerate(listed.credits) if set(each.names) & set(credit.names)
        }
        gone |= places
        unlisted += 0.0 if any(listed.weights[at] for at in places) else weight
    # A list may have lost its defaulted names, with or without scaling the others up.
    if not any(adds_up_to(listed.weights, total) for total in (1.0, 1 - unlisted)):
        return (
            f"bad constituents: the weights of its {len(listed.weights)} names add up to "
            f"{100 * sum(listed.weights):.6g}%; list every name, with any that has defaulted"
        )
    pairs = enumerate(zip(listed.credits, listed.weights, strict=True))
    live = {credit: weight for at, (credit, weight) in pairs if weight and at not in gone}
    total = sum(live.values())
    return {credit: weight / total for credit, weight in live.items()} or "it has no live name"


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
    }
    problems = [f"{keys[row][0]}: {keys[row][2]}" for row in blank_rows]
    return NameRisks(columns, problems, blank_rows=blank_rows)

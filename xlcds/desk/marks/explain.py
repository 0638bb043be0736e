"""Why a book's value changed between two days.

Carry ages each trade on yesterday's curves, held the same distance from today, so that a roll date
shows no false jump. Spread, rates, recovery and vol each move alone from there, and the remainder
is what they do together. An option keeps yesterday's vol at its strike, and its forward's basis,
until the vol part moves both.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache

import numpy as np

from xlcds.dates.clocks import Time
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.credits import name_key, standard_tier
from xlcds.desk.marks.matching import Markets, NameMarket, contract_of
from xlcds.desk.marks.results import TradeFigures, trade_figures
from xlcds.desk.marks.status import LeftOut, MarkStatus, counted, status_texts
from xlcds.desk.marks.trades import Trades, id_key
from xlcds.desk.marks.valuation import Marks, mark
from xlcds.errors import InputError
from xlcds.numerics import Floats
from xlcds.pricing.bootstrap import Pillars
from xlcds.pricing.risk import RiskLevel
from xlcds.products.cds import CdsTerms
from xlcds.tables.cells import Cell

PARTS = (
    "Carry and roll-down", "Coupons paid", "Spread", "Rates", "Recovery", "Vol", "New trades",
    "Closed trades", "Remainder",
)  # fmt: skip
COLUMNS = ("Previous value", "Value", "Change", *PARTS)
_NOT_HELD = LeftOut(MarkStatus.NOT_LIVE, "not held on both days")
_UNEXPLAINED = LeftOut(
    MarkStatus.NO_CURVE, "not explained: a curve between the two days' cannot be built"
)


@dataclass(frozen=True, eq=False)
class Explained:
    """Today's trades, then those closed since. The parts of a row add up to its change."""

    ids: list[Cell]
    left_out: dict[int, LeftOut]
    currencies: list[str]
    figures: dict[str, Floats]

    @property
    def status(self) -> list[str]:
        return status_texts(self.left_out, len(self.ids))

    @property
    def counted(self) -> np.typing.NDArray[np.bool_]:
        return counted(self.left_out, len(self.ids))

    @property
    def by_trade(self) -> TradeFigures:
        return trade_figures(self.ids, self.currencies, self.figures, self.left_out)

    def table(self) -> list[list[Cell]]:
        return self.by_trade.table()


def explain(before: Book, after: Book) -> Explained:
    earlier, today = before.clock.today, after.clock.today
    if earlier is None or today is None or earlier >= today:
        raise InputError(
            "previous", f"{before.clock} is not a date before {after.clock}; give two dates"
        )
    old, new = before.marks(RiskLevel.NONE), after.marks(RiskLevel.NONE)
    old_row, now = before.trades.row_of_id(), after.trades.row_of_id()
    closed = [row for row, trade in enumerate(before.trades.ids) if id_key(trade) not in now]
    pairs = [
        old_row.get(key) if now[key] == row else None
        for row, key in enumerate(map(id_key, after.trades.ids))
    ]
    count = len(pairs) + len(closed)
    figures = {name: np.zeros(count) for name in COLUMNS}
    left_out: dict[int, LeftOut] = {}
    held: dict[int, int] = {}
    old_values, new_values = old.values.tolist(), new.values.tolist()
    for row, paired in enumerate([*pairs, *closed]):
        is_gone = row >= len(pairs) or row in after.trades.inactive
        was = None if paired in before.trades.inactive else paired
        if not is_gone and row in new.left_out:
            left_out[row] = new.left_out[row]
        elif was is not None and (then := old.left_out.get(was)):
            left_out[row] = replace(then, why=f"not marked on {earlier}: {then.why}")
        else:
            figures["Previous value"][row] = 0.0 if was is None else old_values[was]
            figures["Value"][row] = 0.0 if is_gone else new_values[row]
            if was is not None and not is_gone and _terms(before, was) == _terms(after, row):
                held[row] = was
            else:  # an amended trade counts as closed and opened again
                figures["New trades"][row] = figures["Value"][row]
                figures["Closed trades"][row] = 0.0 - figures["Previous value"][row]
    _attribute(before, after, today - earlier, held, figures)
    left_out |= dict.fromkeys(
        np.flatnonzero(np.isnan(sum(figures.values()))).tolist(), _UNEXPLAINED
    )
    figures["Change"] = figures["Value"] - figures["Previous value"]
    figures["Remainder"] = figures["Change"] - sum(figures[name] for name in PARTS[:-1])
    return Explained(
        ids=after.trades.ids + [before.trades.ids[row] for row in closed],
        left_out=left_out,
        currencies=_currencies(old, new, pairs) + [old.currencies[row] for row in closed],
        figures=figures,
    )


def _currencies(old: Marks, new: Marks, pairs: list[int | None]) -> list[str]:
    return [
        now or ("" if was is None else old.currencies[was])
        for now, was in zip(new.currencies, pairs, strict=True)
    ]


def _terms(book: Book, row: int) -> tuple[object, ...]:
    trades, market = book.trades, book.markets[row]
    option, maturity = trades.options.get(row), trades.maturities[row]
    credit = trades.credits[row]
    return (
        name_key(credit.name),
        standard_tier(credit.tier),
        credit.clause,
        None if isinstance(market, LeftOut) else market.currency,
        round(float(trades.sizes[row]), 4),  # the last digit moves with the unit that it was in
        round(float(trades.coupons[row]), 12),
        maturity if isinstance(maturity, date) else book.clock.maturity(maturity or 0.0),
        option
        and replace(
            option,
            vol=None,
            strike=round(option.strike, 10),
            expiry=book.clock.point(option.expiry),
        ),
    )


def _attribute(
    before: Book, after: Book, elapsed: timedelta, held: dict[int, int], figures: dict[str, Floats]
) -> None:
    """Fill in the parts of the trades held on both days: today's row to the earlier day's."""

    @cache
    def slid(pillars: Pillars, terms: CdsTerms) -> Pillars:
        maturities = [
            cds.maturity + elapsed for cds in pillars.contracts if isinstance(cds.maturity, date)
        ]
        moved = Pillars.at(after.clock, maturities, terms)
        return replace(moved, labels=pillars.labels)

    def values(trades: Trades, change: Callable[[NameMarket, NameMarket], NameMarket]) -> Floats:
        @cache
        def moved(old: NameMarket, new: NameMarket) -> NameMarket:
            return change(replace(old, pillars=slid(old.pillars, old.terms)), new)

        markets: Markets = [_NOT_HELD] * len(trades)
        for row, was in held.items():
            markets[row] = moved(before.markets[was], after.markets[row])
        return mark(after.clock, trades, markets, RiskLevel.NONE).values[rows]

    rows = np.array(list(held), dtype=np.int64)
    options = {
        row: replace(option, vol=before.trades.options[held[row]].vol)
        for row, option in after.trades.options.items()
        if row in held
    }
    old_vols = replace(after.trades, options=options)
    aged = values(old_vols, lambda old, new: old)
    figures["Coupons paid"][rows] = _coupons_paid(before, after, held)
    figures["Carry and roll-down"][rows] = (
        aged - figures["Previous value"][rows] - figures["Coupons paid"][rows]
    )
    moves: dict[str, Callable[[NameMarket, NameMarket], NameMarket]] = {
        "Spread": lambda old, new: replace(old, pillars=new.pillars, spreads=new.spreads),
        "Rates": lambda old, new: replace(old, discount=new.discount),
        "Recovery": lambda old, new: replace(old, recovery=new.recovery),
    }
    for name, change in moves.items():
        figures[name][rows] = values(old_vols, change) - aged
    if options:
        figures["Vol"][rows] = values(after.trades, lambda old, new: old) - aged


def _coupons_paid(before: Book, after: Book, held: dict[int, int]) -> Floats:
    """The value that paying coupons released: positive for a buyer, whose debt is now less."""

    @cache
    def years_paid(maturity: Time | None, terms: CdsTerms) -> float:
        old, new = (contract_of(book.clock, maturity, terms) for book in (before, after))
        if isinstance(old, LeftOut) or isinstance(new, LeftOut):
            return 0.0
        return float(old.accruals[: len(old.accruals) - len(new.accruals)].sum())

    trades, paid = after.trades, []
    for row in held:
        market = after.markets[row]
        assert isinstance(market, NameMarket)  # a trade that is held has a mark
        pays = row not in trades.options
        paid.append(years_paid(trades.maturities[row], market.terms) if pays else 0.0)
    rows = list(held)
    return np.asarray(trades.sizes[rows] * trades.coupons[rows] * np.array(paid) + 0.0)

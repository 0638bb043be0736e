"""One day's book: its three tables read and matched, its marks, and their totals."""

from dataclasses import dataclass

import numpy as np

from xlcds.dates.clocks import Clock
from xlcds.desk.marks.composites import NameQuotes, read_composites
from xlcds.desk.marks.matching import Markets, markets_for
from xlcds.desk.marks.rates import Rates, read_rates
from xlcds.desk.marks.trades import Trades, read_trades
from xlcds.desk.marks.valuation import Marks, mark
from xlcds.numerics import Floats
from xlcds.pricing.risk import RiskLevel
from xlcds.tables.cells import Cell
from xlcds.tables.grid import Range
from xlcds.tables.loose import FileStyle

Styles = tuple[FileStyle, FileStyle, FileStyle]
"""Of the trades, the quotes and the rates."""


@dataclass(frozen=True, eq=False)
class Book:
    clock: Clock
    trades: Trades
    curves: list[NameQuotes]
    rates: Rates
    markets: Markets

    @staticmethod
    def read(trades: Range, quotes: Range, rates: Range, styles: Styles) -> "Book":
        """The valuation date is that of the quotes' context."""
        clock = quotes.context.clock
        listed = read_trades(*trades, styles[0])
        curves, discounts = read_composites(*quotes, styles[1]), read_rates(*rates, styles[2])
        return Book(clock, listed, curves, discounts, markets_for(clock, listed, curves, discounts))

    def marks(self, level: RiskLevel = RiskLevel.ALL) -> Marks:
        return mark(self.clock, self.trades, self.markets, level)

    def table(self, marks: Marks) -> list[list[Cell]]:
        """A row a trade, in input order, under a header."""
        cells = zip(self.trades.ids, marks.rows(), marks.currencies, strict=True)
        rows = ([trade, *figures, currency] for trade, figures, currency in cells)
        return [["Id", "Status", *marks.columns(), "Currency"], *rows]


def totals_by(
    keys: list[tuple[str, ...]], counted: np.typing.NDArray[np.bool_], columns: dict[str, Floats]
) -> list[list[Cell]]:
    """A row a key: the key, the rows counted, the rows left out, and each column's total."""
    position = {key: at for at, key in enumerate(sorted(set(keys)))}
    groups = np.array([position[key] for key in keys], dtype=np.int64)

    def total(values: Floats) -> list[float]:
        return list(np.bincount(groups, np.where(counted, values, 0.0), len(position)).tolist())

    kept, sums = total(np.ones(len(keys))), [total(values) for values in columns.values()]
    rows = np.bincount(groups).tolist()
    return [
        [
            *key,
            int(kept[at]),
            rows[at] - int(kept[at]),
            *(each[at] if kept[at] else "" for each in sums),
        ]
        for key, at in position.items()
    ]

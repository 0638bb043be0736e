"""A day's book once it is marked, explained and looked over: all that its report shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlcds.dates.calendars import ONE_DAY
from xlcds.desk.columns import LabelledColumns, by_label, in_order
from xlcds.desk.events.claims import claims_of
from xlcds.desk.indices.look_through import NameRisks
from xlcds.desk.marks import readings, sign_off
from xlcds.desk.marks.book import Book, Inputs
from xlcds.desk.marks.credits import shown_names
from xlcds.desk.marks.doubts import Doubt, doubt_texts
from xlcds.desk.marks.explain import Explained
from xlcds.desk.marks.greeks import option_rows
from xlcds.desk.marks.results import (
    DOUBTS,
    OPTION_COLUMNS,
    Totals,
    TradeFigures,
    greek_totals,
    totals_by,
    trade_figures,
)
from xlcds.desk.marks.stored import BookDay
from xlcds.desk.marks.valuation import Marks
from xlcds.desk.vols.results import Surfaces
from xlcds.results import Result
from xlcds.tables.cells import Cell

if TYPE_CHECKING:
    from pandas import DataFrame

_ROWS_AT_ONCE = 1000


@dataclass(frozen=True, eq=False, repr=False)
class DayReport(Result):
    """`by_trade`, `by_name`, `by_currency`, `options`, `greeks`, `pnl`, `to_look_at` and `reading`
    are its tables, with `surfaces`, `credit_events` and `look_through` if their inputs are given.

    Each prints, and has `to_frame()`. The report's own frame is that of `by_trade`.
    """

    day: BookDay
    inputs: Inputs
    book: Book
    marks: Marks
    doubts: list[Doubt]
    explained: Explained | None
    previous: date | None
    exceptions: list[list[Cell]]
    files_read: tuple[Path, ...] = ()
    look_through: NameRisks | None = None
    """CS01 and jump to default by name, through the indices, if there are constituents."""

    def figures(self) -> dict[str, Any]:
        marks, totals = self.marks, self.by_currency
        return {
            "valuation": self.day.today,
            "previous": self.previous or "none",
            "trades": len(marks.currencies),
            "not_marked": self.not_marked,
            "in_doubt": len({row for doubt in self.doubts for row in doubt.trades}),
            "exceptions": len(self.exceptions),
            "value": dict(zip(totals["Currency"], totals["Value"], strict=True)),
        }

    @property
    def not_marked(self) -> int:
        """The count of trades with no mark, but for those that a default has just ended."""
        return sum(row[0] == sign_off.NOT_MARKED for row in self.exceptions)

    def to_frame(self) -> "DataFrame":
        return self.by_trade.to_frame()

    @property
    def by_trade(self) -> TradeFigures:
        trades, marks = self.book.trades, self.marks
        more = {"Name": [credit.name for credit in trades.credits], "Book": trades.books}
        more[DOUBTS] = doubt_texts(self.doubts, len(trades))
        figures = trade_figures(
            trades.ids, marks.currencies, marks.columns(), marks.left_out, **more
        )
        return figures.with_base(self.book.fx)

    @cached_property
    def by_currency(self) -> Totals:
        """With a last row of all in the base currency, if there is one."""
        marks = self.marks
        totals = totals_by({"Currency": marks.currencies}, marks.marked, marks.columns())
        return totals.with_base(self.book.fx)

    @cached_property
    def by_name(self) -> Totals:
        """Values and risks. A name that is spelt in several ways has one row, under the first."""
        marks = self.marks
        keys = {"Name": shown_names(self.book.trades.credits), "Currency": marks.currencies}
        figures = {k: v for k, v in marks.columns().items() if k not in ("Principal", "Accrued")}
        return totals_by(keys, marks.marked, figures)

    @cached_property
    def options(self) -> LabelledColumns:
        """A row an option: the vol and the forward that it was marked on, and its greeks."""
        ids, marks, status = self.book.trades.ids, self.marks, self.marks.status
        rows = [
            {"Id": ids[row], "Currency": marks.currencies[row], "Status": status[row], **cells}
            | ({} if row in marks.left_out else {"Value": float(marks.figures["Value"][row])})
            for row, cells in option_rows(self.book, marks).items()
        ]
        return LabelledColumns(
            by_label(("Id", "Currency", *OPTION_COLUMNS, "Value", "Status"), rows)
        )

    @property
    def surfaces(self) -> Surfaces | None:
        """The vols that were read, with their flags, if any were given."""
        return self.book.vols.surfaces if self.book.vols else None

    @property
    def greeks(self) -> Totals:
        """The options' greeks by underlying and expiry."""
        return greek_totals(self.options.columns)

    @property
    def credit_events(self) -> LabelledColumns | None:
        """Each claim that is open, or was paid since the previous report, if there are events."""
        since = self.previous or self.day.today - ONE_DAY
        return claims_of(self.book.trades, since) if self.book.events else None

    @property
    def pnl(self) -> TradeFigures | None:
        """The P&L explain, if there is a previous report."""
        return self.explained.by_trade.with_base(self.book.fx) if self.explained else None

    @property
    def to_look_at(self) -> LabelledColumns:
        return LabelledColumns(in_order(sign_off.HEADER, self.exceptions))

    @property
    def reading(self) -> readings.BookReading:
        return readings.reading_of(self.inputs)

    def reading_in_brief(self) -> list[str]:
        return list(readings.summary(self.inputs))

    def marks_columns(self) -> LabelledColumns:
        """The sheet Marks, short of its doubts. Figures in its `blank_rows` are not true."""
        trades, marks = self.book.trades, self.marks
        columns: dict[str, Any] = {"Id": trades.ids, "Name": [each.name for each in trades.credits]}
        columns |= {"Book": trades.books, "Currency": marks.currencies, "Status": marks.status}
        return LabelledColumns(columns | marks.columns(), blank_rows=marks.left_out)

    def marks_rows(self) -> Iterator[list[Cell]]:
        """One at a time, as a million rows would fill the memory."""
        table = self.marks_columns()
        yield list(table)
        for part in table.parts(_ROWS_AT_ONCE):
            yield from part.table()[1:]

    def totals(self) -> list[list[Cell]]:
        return self.by_currency.table()

    def risk_rows(self) -> list[list[Cell]]:
        return self.by_name.table()

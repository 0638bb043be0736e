"""The columns of a desk's file, read as words, amounts and times.

The decimal mark is settled for a whole table, and a unit for a whole column, never a cell at a
time. A bad cell spoils only its own row.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from xlcds.errors import InputError
from xlcds.tables.cells import Cell, Context, read_flag, read_text, show
from xlcds.tables.figures import (
    DecimalMark,
    Figure,
    Signed,
    all_match,
    bare_numbers,
    plain_figures,
    read_figure,
    read_mid,
    settle_decimal,
    unwrapped,
)
from xlcds.tables.formats import value_of
from xlcds.tables.headings import DayOrder, Unit, read_heading
from xlcds.tables.layout import Layout
from xlcds.tables.measures import Measure, Settled, StatedBy
from xlcds.tables.reading_log import BY_HEADER
from xlcds.tables.style import UNIT_SETTINGS, FileStyle
from xlcds.tables.written_dates import (
    in_order,
    is_no_date,
    numeric_dates,
    orders_shown,
    plain_time,
    read_written_date,
)

Value = TypeVar("Value")

_PLACEHOLDERS = frozenset([
    "", "-", "--", "\u2013", "\u2014", "n/a", "n.a.", "na", "null", "nan",
    "#n/a n/a", "#n/a field not applicable",  # a terminal's text for no data, and no error cell
])  # fmt: skip
_PLAIN_WORDS = re.compile(r"[0-9A-Za-z][!-~]*+(?: [!-~]++)*+")
_MORE_WORDS_FOR = {"notional": "notional|amount|figure|value|size", "spread": "spread|quote|level"}


def is_absent(cell: Cell) -> bool:
    """Blank, or a dash or `n/a` in place of a value."""
    return cell is None or (type(cell) is str and cell.strip().lower() in _PLACEHOLDERS)


def read_words(cell: Cell, context: Context) -> str:
    """Text with single, plain spaces, and one spelling of each accent."""
    if type(cell) is str and _PLAIN_WORDS.fullmatch(cell):
        return cell
    text = unicodedata.normalize("NFKC", read_text(value_of(cell), context))
    return " ".join(unwrapped(text.replace("\0", " ").replace("\u200b", "")).split())


def _are_plain_words(texts: Collection[str]) -> bool:
    return all_match(_PLAIN_WORDS, texts) and _PLACEHOLDERS.isdisjoint(map(str.lower, texts))


def read_yes(cell: Cell, context: Context) -> bool:
    letters = {"Y": True, "X": True, "N": False}
    return read_flag(letters.get(str(cell).strip().upper(), cell), context)


def _without_problems(column: Sequence[Value], problems: list[str | None]) -> Sequence[Value]:
    if not column or not any(problems):
        return column
    return [each for each, bad in zip(column, problems, strict=True) if not bad]


class DeskTable:
    """`numeric` and `dated` name the columns that show the decimal mark and the order of dates."""

    def __init__(
        self, layout: Layout, style: FileStyle, numeric: Iterable[str], dated: Iterable[str] = ()
    ) -> None:
        self.layout, self.style, self.context, self.log = layout, style, layout.context, layout.log
        self.problems = list(layout.problems)
        self._by_default: set[str] = set()
        self._dated = tuple(dated)
        stated = layout.own.decimal or style.decimal
        cells = chain.from_iterable(map(self._aligned, numeric))
        self.decimal = DecimalMark(
            stated or settle_decimal(cells, self.context, semicolons=layout.semicolons)
        )
        if self.decimal is DecimalMark.COMMA:
            self.log.note("the decimal mark is a comma")

    def __contains__(self, name: str) -> bool:
        return name in self.layout

    def __len__(self) -> int:
        return len(self.layout)

    def spoil(self, row: int, problem: str) -> None:
        """A row keeps the first of its problems."""
        self.problems[row] = self.problems[row] or problem

    def _aligned(self, name: str) -> Sequence[Cell]:
        """A column's cells as evidence of its style, which a row out of line is not."""
        return _without_problems(self.layout.cells.get(name, ()), self.layout.problems)

    def read(
        self,
        name: str,
        reader: Callable[[Cell, Context], Value],
        *,
        required: bool = False,
        rows: Collection[int] | None = None,
    ) -> list[Value | None]:
        """A column's values, or those of some `rows`. A bad cell is None, and spoils its row."""
        if name not in self:
            if required:
                raise self.layout.missing(name)
            return [None] * len(self)
        cells: Sequence[Cell] = self.layout.cells[name]
        if rows is not None and len(rows) < len(self):
            cells = [cell if row in rows else None for row, cell in enumerate(cells)]
        known: dict[Cell, Value | None] = dict.fromkeys(cells)  # each distinct cell is read once
        if True in known or False in known:  # TRUE equals 1 and must not be read as it
            cells = [str(cell) if type(cell) is bool else cell for cell in cells]
            known = dict.fromkeys(cells)
        context = self.context.named(name)
        errors: dict[Cell, str] = {}
        for cell in known:
            try:
                if required or type(cell) is float or not is_absent(cell):
                    known[cell] = reader(cell, context)
            except InputError as error:
                errors[cell] = str(error)
        for row, cell in enumerate(cells if errors else ()):
            if cell in errors:
                self.spoil(row, errors[cell])
        return list(map(known.__getitem__, cells))

    def texts(self, name: str, *, required: bool = False) -> list[str]:
        if name not in self and not required:
            return [""] * len(self)
        cells: list[Any] = self.layout.cells.get(name, [])
        if set(map(type, cells)) == {str} and _are_plain_words(dict.fromkeys(cells)):
            return list(cells)
        return [text or "" for text in self.read(name, read_words, required=required)]

    def figures(
        self,
        name: str,
        *,
        required: bool = False,
        rows: Collection[int] | None = None,
        two_way: bool = False,
    ) -> list[Figure | None]:
        """With the unit that a column of units beside it gives to each."""
        reader = partial(read_mid, decimal=self.decimal) if two_way else self.read_figure
        is_whole = rows is None or len(rows) == len(self)
        plain = plain_figures(self.layout.cells.get(name, ()), self.decimal) if is_whole else None
        figures = plain or self.read(name, reader, required=required, rows=rows)
        if f"{name} unit" not in self:
            return figures
        beside = [read_heading(text) for text in self.texts(f"{name} unit")]
        return [
            Signed(figure, words.unit, words.currency) if isinstance(figure, float) else figure
            for figure, words in zip(figures, beside, strict=True)
        ]

    def read_figure(self, cell: Cell, context: Context) -> Figure:
        if type(cell) is float and math.isfinite(cell):
            return cell
        return read_figure(cell, context, self.decimal)

    def stated_unit(self, name: str, measure: Measure, kind: str = "") -> Settled | None:
        """By the user, the header or a title. `kind` is the field that stands for this column."""
        kind, own = kind or name, self.layout.own
        flagged = getattr(self.style, f"{kind}_units") if self._has_setting(kind) else None
        if unit := flagged or own.units.get(name) or own.units.get(kind):
            return Settled(Unit(unit), StatedBy.USER, "you gave the unit")
        heading = self.layout.headings.get(name)
        if heading and heading.unit:
            return Settled(heading.unit, StatedBy.TABLE, BY_HEADER)
        for clause in re.split(r"[;,.] | and | - ", "; ".join(self.layout.remarks)):
            words = read_heading(clause)
            # A unit alone, as in "USD millions", is that of the table's main figure.
            is_main = kind in UNIT_SETTINGS and kind != "coupon" and not words.key
            is_about = is_main or re.search(_MORE_WORDS_FOR.get(kind, kind), words.key)
            if words.unit and measure.takes(words.unit) and is_about:
                return Settled(words.unit, StatedBy.TABLE, f"the note {show(clause)}")
        return None

    def _has_setting(self, kind: str) -> bool:
        """A quote's coupon is the vendor's, and the flag is for the blotter's."""
        return kind in UNIT_SETTINGS and (kind, self.layout.own.table) != ("coupon", "quotes")

    def is_in_default_unit(self, name: str) -> bool:
        """Whether a column that has been read had bare numbers, and nothing to say their unit."""
        return name in self._by_default

    def unit_remedy(self, kind: str, measure: Measure) -> str:
        units = " or ".join(measure.units)
        if self._has_setting(kind):
            return f"say which with {self.context.setting(f'{kind}_units', units)}"
        return f"say which with {self.layout.advice(f'{kind} units={units}')}"

    def settle(
        self,
        names: Sequence[str],
        measure: Measure,
        figures: Sequence[Figure | None],
        stated: Settled | None,
        kind: str,
    ) -> Settled:
        """The one unit of some columns' bare numbers, which is entered in the log."""
        numbers = bare_numbers(figures)
        others = len(figures) - len(numbers)
        has_signs = others and others > figures.count(None)
        try:
            settled = measure.settle(numbers, stated, self.context, self.unit_remedy(kind, measure))
        except InputError as error:
            raise self.context.error(f"{kind}: {error.problem}") from None
        is_guess, is_scaled = (
            settled.stated_by is StatedBy.GUESS,
            settled.unit is not measure.units[0],
        )
        if numbers and settled.stated_by is StatedBy.DEFAULT:
            self._by_default.update(names)
        for name in names:
            if numbers:
                self.log.note_unit(
                    name, settled.unit, settled.why, is_guess=is_guess, is_scaled=is_scaled
                )
            if has_signs:
                self.log.note_unit(name, "as shown", "the cells' signs or number format")
        return settled

    def values(
        self, name: str, figures: Sequence[Figure | None], measure: Measure, settled: Settled
    ) -> list[float | None]:
        """Figures as fractions, or in ones."""
        values, odd = measure.plain_values(figures, settled.unit)
        for row in odd:
            try:
                values[row] = measure.value(figures[row] or 0.0, settled, self.context.named(name))
            except InputError as error:
                self.spoil(row, str(error))
        return values

    def amounts(
        self, name: str, measure: Measure, figures: Sequence[Figure | None] | None = None
    ) -> list[float | None]:
        """A column as fractions, or in ones."""
        if name not in self:
            return [None] * len(self)
        figures = self.figures(name) if figures is None else figures
        # A row that is already left out, such as a bond's, says nothing of the others' unit.
        sound = _without_problems(figures, self.problems)
        settled = self.settle([name], measure, sound, self.stated_unit(name, measure), name)
        return self.values(name, figures, measure, settled)

    def times(
        self,
        name: str,
        reader: Callable[[Cell, Context], Value],
        *,
        only_past: bool = False,
        rows: Collection[int] | None = None,
    ) -> list[Value | None]:
        """With `only_past`, the order of day and month matters only if a date could be ahead."""
        if name not in self:
            return [None] * len(self)
        order = self._day_order(name, only_past=only_past)
        heading = self.layout.headings.get(name)
        unit = self.layout.own.units.get(name) or (heading.unit if heading else None)

        def read(cell: Cell, context: Context) -> Value:
            if unit in (Unit.MONTHS, Unit.MILLIONS) and re.fullmatch(r"\d{1,3}(\.0)?", str(cell)):
                cell = f"{float(str(cell)):g}M"
            return reader(plain_time(cell, order, context), context)

        return self.read(name, read, rows=rows)

    def events(self, name: str, *, only_past: bool = False) -> list[date | None]:
        """The days of what may not have happened, for which exports write such as 1900-01-01."""
        cells = self.layout.cells.get(name, [])
        if fillers := set(filter(is_no_date, set(cells))):
            cells[:] = [None if cell in fillers else cell for cell in cells]
        return self.times(name, read_written_date, only_past=only_past)

    def _day_order(self, name: str, *, only_past: bool) -> DayOrder:
        dates, heading = numeric_dates(self._aligned(name)), self.layout.headings.get(name)
        unclear = [each for each in dates if each[1].lstrip("0") != each[2].lstrip("0")]
        if not unclear:
            return DayOrder.DMY
        stated = self.layout.own.dates or self.style.dates or (heading.order if heading else None)
        orders = {DayOrder(stated)} if stated else orders_shown(dates)
        if not orders:
            orders = orders_shown(numeric_dates(chain(*map(self._aligned, self._dated))))
        today = self.context.clock.today
        if not orders and today:
            days = {order: {in_order(each, order) for each in unclear} for order in DayOrder}
            orders = {order for order in DayOrder if name == "date" and days[order] == {today}}
            if only_past and all(day and day <= today for day in set().union(*days.values())):
                return DayOrder.DMY
        if len(orders) != 1:
            raise self.context.error(
                f"{name} {show(unclear[0][0])} could be day or month first; say which with "
                f"{self.context.setting('dates', 'dmy or mdy')}"
            )
        order = orders.pop()
        self.log.note_unit(
            name, order, "the order is stated" if stated else "the dates show the order"
        )
        return order

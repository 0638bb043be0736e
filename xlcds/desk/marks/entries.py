"""When each trade was dealt, and for what. A fault here matters only to what asks for it."""

import re
from copy import copy
from dataclasses import dataclass, field
from datetime import date
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from xlcds.desk.marks.credits import CreditKey, currency_in, same_currency
from xlcds.desk.marks.sides import direction_in
from xlcds.errors import InputError
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.unwind import UpfrontKind
from xlcds.tables.cells import show
from xlcds.tables.desk_table import DeskTable, is_absent
from xlcds.tables.figures import as_signed
from xlcds.tables.header_row import Field
from xlcds.tables.headings import Unit
from xlcds.tables.measures import NOTIONAL, SIZE
from xlcds.tables.written_dates import numeric_dates

Value = TypeVar("Value")

# A bare `Upfront` says neither who paid nor in what unit, so it has to be mapped.
_HEADERS = (
    "upfront cash {0}, upfront amount {0}, cash {0}, premium {0}, clean upfront {0}, "
    "upfront {0} clean, upfront {0} ex accrued"
)
ENTRY_FIELDS = {f"upfront {verb}": Field(_HEADERS.format(verb)) for verb in ("paid", "received")}
_CLEAN = re.compile("clean|principal|(ex|excl|excluding|without)accr")
_ITS_CURRENCY = re.compile("(upfront|fee)[a-z]*(ccy|curr|currency)")
_ITS_DIRECTION = re.compile("(upfront|fee)[a-z]*(dir|direction|payer|side|sign)|.*payrec(eive)?")
_MAY_BE_CASH = re.compile("upfront|^(entry|settlement|initial|net)?(cash|fee|premium)")
_ROUNDING = 1e-4  # of a current notional


class UpfrontPaid(NamedTuple):
    """By our side, so negative if it was received: money in the trade's currency, or points."""

    amount: float
    kind: UpfrontKind


@dataclass(frozen=True)
class Known(Generic[Value]):
    """A column that most uses do without. `lacking` is said of a row with no value or problem."""

    name: str
    values: dict[int, Value] = field(default_factory=dict)
    problems: dict[int, str] = field(default_factory=dict)
    lacking: str = "is blank; give one"

    def of(self, row: int) -> Value:
        """Raises InputError if the row has none."""
        if row not in self.values:
            raise InputError(self.name, self.problems.get(row, self.lacking))
        return self.values[row]


def read_trade_dates(table: DeskTable) -> Known[date]:
    """Marks can do with a past date whose day and month may be either way round. These cannot."""
    name, problems = "trade date", {}
    if name not in table:
        return Known(name, lacking=f"has no column; use {table.layout.advice(f'{name}=HEADER')}")
    try:
        days = table.events(name)
    except InputError:
        days, cells = table.events(name, only_past=True), table.layout.cells[name]
        remedy = f"say which with {table.context.setting('dates', 'dmy or mdy')}"
        problems = {
            row: f"{show(cells[row])} could be day or month first; {remedy}"
            for row, day in enumerate(days)
            if day and day.day != day.month and numeric_dates([cells[row]])
        }
    known = {row: day for row, day in enumerate(days) if day and row not in problems}
    return Known(name, known, problems)


def read_upfronts(
    table: DeskTable, credits: list[CreditKey], sizes: Floats, factors: Floats
) -> Known[UpfrontPaid]:
    """Money has accrued unless it is headed as clean. A share of the notional is always clean."""
    name = "upfront paid"
    if not any(each in table for each in ENTRY_FIELDS):
        others = (o.heading.text for o in table.layout.others if _MAY_BE_CASH.search(o.heading.key))
        advice = table.layout.advice(f"{name}={next(others, 'HEADER')}")
        return Known(name, lacking=f"has no column; if a positive amount is paid, use {advice}")
    table = copy(table)
    table.problems = [None] * len(table)
    paid: dict[int, UpfrontPaid] = {}
    for column, sign in zip(ENTRY_FIELDS, (1, -1), strict=True):
        for row, (amount, kind) in _amounts(table, column, credits, np.abs(sizes), factors).items():
            before = paid.get(row, UpfrontPaid(0.0, kind))
            if amount and before.amount and before.kind is not kind:
                table.spoil(row, f"{name}: is given in two forms; give one of them")
            paid[row] = UpfrontPaid(before.amount + sign * amount, kind if amount else before.kind)
    _spoil_contradicted(table, paid, credits, sizes)
    _spoil_partly_closed(table, sizes, factors)
    problems = {row: why.partition(": ")[2] for row, why in enumerate(table.problems) if why}
    return Known(name, {row: paid[row] for row in paid if row not in problems}, problems)


def _spoil_contradicted(
    table: DeskTable, paid: dict[int, UpfrontPaid], credits: list[CreditKey], sizes: Floats
) -> None:
    """A column beside the upfront may give its currency, or say who paid it."""
    for other in table.layout.others:
        key, header = other.heading.key, other.heading.text
        if not (_ITS_CURRENCY.fullmatch(key) or _ITS_DIRECTION.fullmatch(key)):
            continue
        cells = {row: other.cells[row] for row in paid if not is_absent(other.cells[row])}
        if _ITS_CURRENCY.fullmatch(key):
            codes = {row: currency_in(str(cell)) for row, cell in cells.items()}
            wrong = [r for r, code in codes.items() if not same_currency(code, credits[r].currency)]
            remedy = "give it in the trade's currency"
        else:
            said = {cell: direction_in(cell, "payrec") for cell in set(cells.values())}
            signs = {row: each.sign if (each := said[cell]) else 0 for row, cell in cells.items()}
            is_the_side = all(sign * sizes[row] > 0 for row, sign in signs.items())
            if is_the_side and not key.startswith(("upfront", "fee")):
                continue  # it is of the coupon
            wrong = [row for row, sign in signs.items() if sign * paid[row].amount <= 0]
            remedy = "make it negative if it was received"
        for row in (row for row in wrong if paid[row].amount):
            problem = f"{show(cells[row])} under {show(header)} may say otherwise"
            advice = table.layout.advice(f"ignore={header}")
            table.spoil(row, f"upfront paid: {problem}; {remedy}, or use {advice}")


def _spoil_partly_closed(table: DeskTable, sizes: Floats, factors: Floats) -> None:
    if "notional" not in table or "current notional" not in table:
        return
    whole = np.abs(np.array(table.amounts("notional", NOTIONAL), dtype=float))
    is_less = np.abs(sizes) < (1 - _ROUNDING) * whole * np.nan_to_num(factors, nan=1.0)
    for row in np.flatnonzero(is_less).tolist():
        problem = "the current notional is less than was dealt; give the open part a row of its own"
        table.spoil(row, f"upfront paid: {problem}, or give the factor")


def _amounts(
    table: DeskTable, name: str, credits: list[CreditKey], notionals: Floats, factors: Floats
) -> dict[int, UpfrontPaid]:
    heading = table.layout.headings.get(name)
    stated = table.layout.own.units.get(name) or (heading.unit if heading else None)
    figures = {row: as_signed(f) for row, f in enumerate(table.figures(name)) if f is not None}
    bare = [row for row, each in figures.items() if each.number and not (each.unit or stated)]
    # Points, millions or thousands taken for money would all be this small.
    if all(abs(figures[row].number) < BASIS_POINT * notionals[row] for row in bare):
        advice = table.layout.advice(f"{name} units=ones or points or thousands")
        for row in bare:
            table.spoil(row, f"{name}: {figures[row].number:g} is little for money; use {advice}")
    amounts, originals = {}, (notionals / np.where(factors > 0, factors, 1)).tolist()
    money = UpfrontKind.CLEAN if heading and _CLEAN.search(heading.key) else UpfrontKind.CASH
    for row, figure in figures.items():
        unit, ours = figure.unit or stated or Unit.ONES, credits[row].currency
        currency = figure.currency or (heading.currency if heading else "")
        is_money = NOTIONAL.takes(unit)
        size = figure.number * SIZE.get(unit, np.nan)
        amounts[row] = (
            UpfrontPaid(size, money) if is_money else UpfrontPaid(100 * size, UpfrontKind.POINTS)
        )
        if not same_currency(ours, currency):
            table.spoil(row, f"{name}: is in {currency}, and the trade in {ours}; convert it")
        elif not is_money and factors[row] < 1:
            table.spoil(row, f"{name}: {unit} could be of the notional then or now; give money")
        elif not abs(size) <= (originals[row] if is_money else 1):
            table.spoil(row, f"{name}: {figure.number:g} ({unit}) is more than the notional")
    if stated:
        table.log.note_unit(name, stated, "the unit is stated", is_scaled=stated is not Unit.ONES)
    return amounts

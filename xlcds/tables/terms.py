"""Readers of contract terms and rate conventions, shared by `options` and by curve tables."""

from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import Any, TypeVar

from xlcds.dates.calendars import Calendar
from xlcds.dates.daycounts import DayCount
from xlcds.dates.rolls import Roll
from xlcds.products.cds import Payoff
from xlcds.tables.cells import Cell, Context, read_choice, read_date, read_time
from xlcds.tables.settings import Block
from xlcds.tables.units import count_between

Member = TypeVar("Member", bound=StrEnum)
Reader = Callable[[Cell, Context], Any]

CURRENCIES = ("USD", "EUR", "GBP", "JPY", "CHF", "AUD", "CAD", "HKD", "NZD", "SGD")


def one_of(kind: type[Member]) -> Callable[[Cell, Context], Member]:
    choices = {member.value: member for member in kind}
    return lambda cell, context: read_choice(cell, context, choices)


def read_holidays(cell: Cell, context: Context) -> Calendar:
    return read_choice(cell, context, {code: Calendar.of(code) for code in ("none", *CURRENCIES)})


def _read_fixed_frequency(cell: Cell, context: Context) -> int:
    count = count_between(1, 12)(cell, context)
    if 12 % count:
        raise context.error(f"{count} does not fit the calendar; use 1, 2, 3, 4, 6 or 12")
    return count


TERM_READERS: dict[str, Reader] = {
    "payoff": one_of(Payoff),
    "frequency": count_between(1, 365),
    "start": read_time,
    "holidays": read_holidays,
    "roll": one_of(Roll),
    "accrual_start": read_date,
}

INDEX_READERS: dict[str, Reader] = {
    "spot_lag": count_between(0, 10),
    "deposit_day_count": one_of(DayCount),
    "fixed_day_count": one_of(DayCount),
    "fixed_frequency": _read_fixed_frequency,
}


def given_in(block: Block, readers: Mapping[str, Reader]) -> dict[str, Any]:
    values = {key: block.optional(key, reader) for key, reader in readers.items()}
    return {key: value for key, value in values.items() if value is not None}

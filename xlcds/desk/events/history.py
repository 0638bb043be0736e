"""The defaults that a desk has listed, found by name or by index."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TypeVar

from xlcds.desk.marks.credits import CreditKey
from xlcds.products.credit_event import CreditEvent

_SENIOR = "SNRFOR"
_Row = TypeVar("_Row")


@dataclass(frozen=True, eq=False)
class Default:
    """A name's event, as a member of an `index` or by itself. `row` is the table's."""

    credit: CreditKey
    event: CreditEvent
    row: int
    index: CreditKey | None = None
    weight: float = 1.0
    expected_recovery: float | None = None
    is_restructuring: bool = False
    new_version: date | None = None
    """From this day a quote that names no version leaves the name out, if the table says."""

    def is_auctioned(self, day: date | None) -> bool:
        """From its auction's date, contracts are dealt without the name. No day is before any."""
        return bool(day and self.event.auction and self.event.auction <= day)

    def has_left_quotes(self, day: date) -> bool:
        """Those that name no version. Until the auction it is the old one that trades."""
        return self.new_version <= day if self.new_version else self.is_auctioned(day)


@dataclass(frozen=True)
class Fault:
    """A row that cannot be used. No trade on its `credits`, names or indices, is marked."""

    why: str
    credits: tuple[CreditKey, ...]
    is_of_any_index: bool = False


def factor_after(defaults: Sequence[Default]) -> float:
    # Rounding gives 0.96 for four names in a hundred, as the index's owner publishes it.
    return round(1 - math.fsum(default.weight for default in defaults), 12)


@dataclass(frozen=True, eq=False)
class Events:
    """`defaults` are in the order of their auctions, which is that of an index's versions."""

    defaults: tuple[Default, ...]
    faults: tuple[Fault, ...] = ()
    unknown: tuple[str, ...] = ()
    """Rows that touch nothing in the book. They are not left out."""

    @property
    def problems(self) -> list[str]:
        return [*(fault.why for fault in self.faults), *self.unknown]

    @cached_property
    def _faults_by_name(self) -> dict[str, list[Fault]]:
        return _under_each_name((credit, each) for each in self.faults for credit in each.credits)

    @cached_property
    def _by_name(self) -> dict[str, list[Default]]:
        return _under_each_name((each.credit, each) for each in self.defaults)

    @cached_property
    def _by_index(self) -> dict[str, list[Default]]:
        return _under_each_name((each.index, each) for each in self.defaults if each.index)

    @cached_property
    def _faults_of_any_index(self) -> list[Fault]:
        return [fault for fault in self.faults if fault.is_of_any_index]

    def faults_of(self, credit: CreditKey) -> list[Fault]:
        named = [fault for name in credit.names for fault in self._faults_by_name.get(name, ())]
        return named + self._faults_of_any_index * credit.is_index

    def rows_like(self, default: Default) -> list[Default]:
        """Its own, and those that give the same event for other indices or for none."""
        named = self._by_name[default.credit.names[0]]
        return [
            each
            for each in named
            if (each.event, each.credit.tier) == (default.event, default.credit.tier)
        ]

    def of_index(self, index: CreditKey, day: date) -> list[Default]:
        """Those determined by the day, for any version or tenor."""
        named = next((self._by_index[name] for name in index.names if name in self._by_index), ())
        return [
            default
            for default in named
            if default.event.determined <= day
            if default.index and len({default.index.number, index.number} - {None, 0}) < 2
        ]

    def of_name(self, credit: CreditKey, day: date) -> list[Default]:
        """Those determined by the day, once each. A default in an index is the name's own too.

        A credit with no tier is senior, and a row with none is of every tier.
        """
        rows = (default for name in credit.names for default in self._by_name.get(name, ()))
        tiers = ("", credit.tier or _SENIOR)
        found: dict[date, Default] = {}
        for default in sorted(rows, key=lambda each: (not each.credit.tier, bool(each.index))):
            if default.credit.tier in tiers and default.event.determined <= day:
                found.setdefault(default.event.determined, default)
        return [found[determined] for determined in sorted(found)]


def _under_each_name(pairs: Iterable[tuple[CreditKey, _Row]]) -> dict[str, list[_Row]]:
    found: dict[str, list[_Row]] = {}
    for credit, row in pairs:
        for name in credit.names:
            found.setdefault(name, []).append(row)
    return found

"""The defaults that a desk has listed, found by name or by index."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from xlcds.desk.marks.credits import CreditKey
from xlcds.products.credit_event import CreditEvent

_SENIOR = "SNRFOR"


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

    def is_auctioned(self, day: date | None) -> bool:
        """From its auction's date, contracts are dealt without the name. No day is before any."""
        return bool(day and self.event.auction and self.event.auction <= day)


def factor_after(defaults: Sequence[Default]) -> float:
    # Rounding gives 0.96 for four names in a hundred, as the index's owner publishes it.
    return round(1 - math.fsum(default.weight for default in defaults), 12)


@dataclass(frozen=True, eq=False)
class Events:
    """`defaults` are in the order of their auctions, which is that of an index's versions."""

    defaults: tuple[Default, ...]
    problems: Sequence[str] = ()
    """Rows that touch nothing in the book. No row is left out."""

    @cached_property
    def _by_name(self) -> dict[str, list[Default]]:
        return _under_each_name((each.credit, each) for each in self.defaults)

    @cached_property
    def _by_index(self) -> dict[str, list[Default]]:
        return _under_each_name((each.index, each) for each in self.defaults if each.index)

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


def _under_each_name(pairs: Iterable[tuple[CreditKey, Default]]) -> dict[str, list[Default]]:
    found: dict[str, list[Default]] = {}
    for credit, default in pairs:
        for name in credit.names:
            found.setdefault(name, []).append(default)
    return found

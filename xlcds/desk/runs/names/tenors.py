"""Which tenor each two-way of a block of names is.

The headings say so, but are often out of line with their columns or fewer than them. The numbers
say which columns are no levels at all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from xlcds.desk.runs.names.headings import NameHeading, Quoted, Slot, is_curve_word, tenor_of
from xlcds.desk.runs.names.levels import Level, Levels, curve_columns, joined_levels, small_columns
from xlcds.desk.runs.names.lines import NameLine
from xlcds.desk.runs.quotes import ContradictionError

Placed = list[tuple[Slot | None, Level]]
"""Each level of a line with its meaning, or None where that cannot be told."""

_CURVE = Slot(None, Quoted.CURVE)


@dataclass(frozen=True)
class Tenors:
    """`rows` are the lines that were set in columns. `slots` come from `heading`."""

    rows: Sequence[Levels]
    slots: list[Slot]
    heading: NameHeading | None

    def place(self, line: NameLine, row: Levels | None) -> Placed:
        levels = joined_levels(line.figures) or [level for level in row or () if level]
        if line.labels:
            return [(_labelled(line, level, levels), level) for level in levels]
        pairs = zip(self._column_slots, row or (), strict=False)
        by_column: Placed = [(slot, level) for slot, level in pairs if level]
        if by_column and all(slot for slot, _ in by_column):
            return by_column
        if len(levels) == len(self.slots):
            return list(zip(self.slots, levels, strict=True))
        over = [self._slot_over(level) for level in levels] if self._is_in_line else []
        if over and None not in over and len(set(over)) == len(over):
            return list(zip(over, levels, strict=True))
        tenors = {slot.tenor for slot in self.slots}
        if len(levels) == len(tenors) == 1 and len(self._level_slots) == len(self.slots):
            return [(Slot(tenors.pop(), None), levels[0])]  # a spread or an upfront, by its look
        return by_column or [(None, level) for level in levels]

    def meanings(self) -> Iterator[tuple[str, str, str]]:
        """Each two-way column that has one: its name, what it became, and why."""
        for at, (column, slot) in enumerate(zip(self._columns, self._column_slots, strict=True)):
            example = next((level.text for level in column if level), "")
            part = f"two-way {at + 1} ({example})"
            why = "by the order of the headings" if self.slots else "the only level"
            if slot is not None and slot.quoted is Quoted.CURVE:
                why = "small beside the level before it" if slot is _CURVE else why
                why = "about the difference of two levels" if at in self._curves else why
                yield part, "not used: a curve or a roll", why
            elif slot is not None:
                kind = "upfront, in points" if slot.quoted is Quoted.UPFRONT else "spread, in bp"
                yield part, f"{slot.tenor or ''} {kind}".strip(), why

    @cached_property
    def _columns(self) -> list[Levels]:
        return [list(column) for column in zip(*self.rows, strict=True)]

    @cached_property
    def _curves(self) -> set[int]:
        return curve_columns(self._columns)

    @cached_property
    def _level_slots(self) -> list[Slot]:
        return [slot for slot in self.slots if slot.quoted is not Quoted.CURVE]

    @cached_property
    def _column_slots(self) -> list[Slot | None]:
        columns = range(len(self._columns))
        has_upfronts = any(slot.quoted is Quoted.UPFRONT for slot in self.slots)
        small = set() if has_upfronts else small_columns(self._columns)
        if len(self.slots) == len(columns) and not self._heads_a_curve_as_a_level(small):
            return list(self.slots)
        places = [at for at in columns if at not in small]
        slots = self._level_slots if self.slots else [Slot(None, None)] * (len(places) == 1)
        # Headings that stop short name the first levels, unless they stand over others.
        stands_over = {
            self._slot_over(each)
            for at in places[len(slots) :]
            for each in self._columns[at]
            if each
        }
        is_in_order = len(slots) == len(places) or (
            len(slots) < len(places) and stands_over <= {None}
        )
        by_place = dict(zip(places, slots, strict=False)) if is_in_order else {}
        return [_CURVE if at in small else by_place.get(at) for at in columns]

    def _heads_a_curve_as_a_level(self, small: set[int]) -> bool:
        """With as many headings as columns, a level's heading may still fall on a curve."""
        headed = {at for at, slot in enumerate(self.slots) if slot.quoted is Quoted.CURVE}
        misheaded = (self._curves & small) - headed
        if misheaded and headed - small:
            raise ContradictionError(
                f"two-way {max(misheaded) + 1} is headed as a level, but is the difference of "
                "two others"
            )
        years = [slot.tenor for slot in self.slots if slot.tenor]
        lengthens = all(a.months < b.months for a, b in pairwise(years))
        return lengthens and bool(small - headed) and len(self.rows) > 1

    @cached_property
    def _is_in_line(self) -> bool:
        """Whether each column that is known by its order stands under its own heading."""
        return all(
            self._slot_over(level) == slot
            for row in self.rows[:3]
            for slot, level in zip(self._column_slots, row, strict=True)
            if level and slot and slot is not _CURVE
        )

    def _slot_over(self, level: Level) -> Slot | None:
        """The one heading that stands over a level, in its cell or at its place."""
        if self.heading is not None and self.heading.has_cells:
            over = [slot for slot in self.slots if slot.cell == level.bid.cell]
        elif self.heading is not None and self.heading.is_padded:
            over = [s for s in self.slots if s.start < level.ask.end and level.bid.start < s.end]
        else:
            return None
        return over[0] if len(over) == 1 else None


def _labelled(line: NameLine, level: Level, levels: list[Level]) -> Slot | None:
    """By the tenor written just before it on its own line."""
    after = max((each.ask.end for each in levels if each.ask.end <= level.bid.start), default=0)
    labels = [word.text.lower() for word in line.labels if after <= word.start < level.bid.start]
    if len(levels) == 1 and not labels:
        labels = [word.text.lower() for word in line.labels]
    if len(labels) > 1 or (labels and is_curve_word(labels[0])):
        return _CURVE
    return Slot(tenor_of(labels[0]), None) if labels else None

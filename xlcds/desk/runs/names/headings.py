"""What the words above single names say of each two-way column: its tenor, and what it quotes."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from xlcds.dates.tenors import Tenor
from xlcds.desk.runs.text.figures import in_lower_case


class Quoted(StrEnum):
    SPREAD = "spread"
    UPFRONT = "upfront"
    CURVE = "curve"
    """Or any other two-way that is no level: a roll, a size, yesterday's close."""


_YEARS = r"(?:y|yrs?|years?)"
_TENORS = "(?:[1-5]|7|10|15|20|30)"
_TENOR = rf"(?:\d\d?[ -]?{_YEARS}|{_TENORS}s|6m)(?![a-z\d])"
_CURVE = (
    rf"{_TENORS}(?:s|{_YEARS})? ?[/x-] ?{_TENORS}(?:s|{_YEARS})?(?![a-z\d])(?: (?:curve|crv))?"
    rf"|(?:{_TENORS}(?:s|{_YEARS})){{2,3}}(?![a-z\d])|{_TENORS}s{_TENORS}(?![a-z\d])"
    rf"|(?:\d\d? ?{_YEARS} )?(?:curves?|crv|rolls?|switch|basis|fly|steepeners?)(?![a-z])"
    r"|(?:prev|previous|close|yday|yest|size|range)(?![a-z])"
)
_HEADING = re.compile(
    rf"(?<![a-z\d./])(?:(?P<curve>{_CURVE})|(?P<tenor>{_TENOR})"
    r"|(?P<spread>spreads?|sprd|spd|bps?)(?![a-z])"
    r"|(?P<upfront>(?:points|pts) ?(?:up ?front|uf)|up ?fronts?|puf|uf|pts|points)(?![a-z]))"
)
_COLUMN_WORD = re.compile(
    r"\b(?:names?|tickers?|credit|entity|issuer|country|cpn|coupon|bid|chg|change)\b"
)
_COUPON_WORD = re.compile(r"\b(?:cpn|coupon)\b(?!\W{0,3}\d{2,4}\b(?!y))")
_RECOVERY_FIRST = re.compile(r"\W*(?:[a-z]+\W+)?(?:rec|recov\w*|rr)\b")
_FOOTNOTE = re.compile(r"\W{0,3}\*.{0,60}?\b(?:points|pts|upfront|puf)\b")
_BARS = re.compile(r"[|\t;]")


@dataclass(frozen=True)
class Slot:
    """A two-way column as its heading has it. `quoted` is None where the heading does not say."""

    tenor: Tenor | None
    quoted: Quoted | None
    start: int = 0
    end: int = 0
    cell: int = 0

    @property
    def meaning(self) -> tuple[Tenor | None, Quoted | None]:
        return self.tenor, self.quoted


@dataclass(frozen=True)
class NameHeading:
    """`names_columns` tells a row of headings from a title such as "Distressed, in points"."""

    slots: list[Slot]
    names_columns: bool
    has_column_words: bool
    has_coupons: bool
    leads_with_recovery: bool
    is_padded: bool
    has_cells: bool

    @property
    def has_tenors(self) -> bool:
        return any(slot.tenor for slot in self.slots)


def is_tenor_word(word: str) -> bool:
    return re.fullmatch(_TENOR, word) is not None


def is_curve_word(word: str) -> bool:
    return re.fullmatch(_CURVE, word) is not None


def is_points_footnote(text: str) -> bool:
    return _FOOTNOTE.match(text.lower()) is not None


def tenor_of(word: str) -> Tenor:
    return Tenor(6 if word.lower() == "6m" else 12 * int(re.split(r"[ a-zA-Z-]", word)[0]))


def name_heading(text: str) -> NameHeading | None:
    if is_points_footnote(text):
        return None
    lower = in_lower_case(text)
    bars = [bar.start() for bar in _BARS.finditer(lower)]
    found = [_slot(match, bars) for match in _HEADING.finditer(lower)]
    if lower.strip(" *-=").find("distress") > 0:  # it speaks of some of the names, not of a column
        found = [slot for slot in found if slot.quoted in (None, Quoted.CURVE)]
    has_column_words = _COLUMN_WORD.search(lower) is not None
    if not found and not has_column_words:
        return None
    return NameHeading(
        slots=_paired(found),
        names_columns=has_column_words or len(found) > 1,
        has_column_words=has_column_words,
        has_coupons=_COUPON_WORD.search(lower) is not None,
        leads_with_recovery=_RECOVERY_FIRST.match(lower) is not None,
        is_padded=re.search(r"\s\s", lower) is not None,
        has_cells=bool(bars),
    )


def _slot(match: re.Match[str], bars: list[int]) -> Slot:
    tenor = tenor_of(match[0]) if match["tenor"] else None
    quoted = None if tenor else Quoted(match.lastgroup or "")
    return Slot(tenor, quoted, *match.span(), bisect_right(bars, match.start()))


def _paired(words: list[Slot]) -> list[Slot]:
    """5Y Spread Upfront is two columns of one tenor, and Upfront 5Y 10Y two of one kind."""
    levels = [word for word in words if word.quoted is not Quoted.CURVE]
    if all(word.tenor for word in levels) or not any(word.tenor for word in levels):
        return words
    slots: list[Slot] = []
    leader, is_taken = levels[0], False
    for word in words:
        if word.quoted is Quoted.CURVE:
            slots.append(word)
        elif bool(word.tenor) == bool(levels[0].tenor):
            leader, is_taken = word, False
            slots += [word] if word.tenor else []
        else:
            both = replace(
                word, tenor=word.tenor or leader.tenor, quoted=word.quoted or leader.quoted
            )
            if leader.tenor and not is_taken:
                both = replace(both, start=leader.start)
                slots.remove(leader)
            slots.append(both)
            is_taken = True
    return slots


def slots_under(lines: Sequence[NameHeading]) -> tuple[list[Slot], NameHeading | None]:
    """The two-way columns in order, and the line whose places they have, if one does.

    Tenors come from the nearest line that has any. Spread and Upfront may stand on a line below.
    """
    with_tenors = next((line for line in reversed(lines) if line.has_tenors), None)
    last = next((line for line in reversed(lines) if line.slots), None)
    if last is None:
        return [], None
    if last is with_tenors or with_tenors is None or _kinds(last) == {Quoted.CURVE}:
        titles = [_kinds(line) for line in lines if not line.has_tenors and not line.names_columns]
        is_in_points = titles[-1:] == [{Quoted.UPFRONT}]
        slots = [
            replace(slot, quoted=Quoted.UPFRONT) if is_in_points and slot.quoted is None else slot
            for slot in last.slots
        ]
        return _once_each(slots), last
    tenors = _once_each(with_tenors.slots)
    levels = [slot for slot in tenors if slot.tenor]
    if len(last.slots) == 1 and len(tenors) > 1:
        kind = last.slots[0].quoted
        return [replace(slot, quoted=kind) if slot.tenor else slot for slot in tenors], with_tenors
    kinds = [slot for slot in last.slots if slot.quoted is not Quoted.CURVE]
    if len(kinds) % len(levels):
        return [], None
    tenor_at = {slot: levels[at * len(levels) // len(kinds)].tenor for at, slot in enumerate(kinds)}
    return _once_each([replace(slot, tenor=tenor_at.get(slot)) for slot in last.slots]), last


def _kinds(line: NameHeading) -> set[Quoted | None]:
    return {slot.quoted for slot in line.slots}


def _once_each(slots: list[Slot]) -> list[Slot]:
    """A tenor comes again over its ask, over its change, and over a second column of names."""
    seen: set[tuple[Tenor | None, Quoted | None]] = set()
    kept = []
    for slot in slots:
        if slot.quoted is Quoted.CURVE or slot.meaning not in seen:
            kept.append(slot)
        elif (
            all(each.quoted is None for each in slots)
            and slot.tenor == slots[0].tenor != kept[-1].tenor
        ):
            break
        seen.add(slot.meaning)
    return kept

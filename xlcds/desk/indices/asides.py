"""Rows that were not read as names, where no weights show whether a name is lost among them.

A name with no quotes looks like a heading, and Total SA with no recovery like a total.
"""

import re
from bisect import bisect
from collections.abc import Iterator
from typing import NamedTuple

from xlcds.desk.indices.rows import reads_as_summary, series_in, some_of
from xlcds.tables.cells import show
from xlcds.tables.grid import TOTAL
from xlcds.tables.layout import Layout

_LONGEST_NAME = 6  # words; a longer line is a sentence
_SECTOR = re.compile(
    r"((autos?|automotive|banks|basic|care|chemicals|communications?|consumers?|corporates"
    r"|cyclicals?|discretionary|energy|financials?|gas|goods|health|healthcare|industrials?"
    r"|insurance|materials|media|metals|mining|non|oil|others?|real estate|retail|services"
    r"|sovereigns|staples|tech|technology|telecoms?|telecommunications|tmt|transport|utilities|and)"
    r"\b\W*)+",
    re.IGNORECASE,
)


class LostName(NamedTuple):
    name: str
    why: str


def read_asides(layout: Layout) -> Iterator[LostName | str]:
    """Each row that could be a name, and a doubt for what most likely is none."""
    lone: dict[int, str] = {}
    for number, (text, is_total) in layout.asides.items():
        is_plain_total = not text or TOTAL.fullmatch(text)
        if ":" in text or (is_total and is_plain_total and number > layout.row_numbers[-1]):
            continue
        if is_plain_total or len(text.split()) > _LONGEST_NAME:
            yield f"row {number} was taken for a {'total' if is_total else 'remark'}"
        elif reads_as_summary(text):
            yield f"{show(text)} in row {number} was taken for a summary, not a name"
        elif is_total:
            yield LostName(text, f"row {number} has no recovery")
        elif not series_in(text):
            lone[number] = text
    unknown = {number: text for number, text in lone.items() if not _SECTOR.fullmatch(text)}
    if unknown and _are_headings([bisect(layout.row_numbers, each) for each in lone], len(layout)):
        yield f"taken for headings: {some_of([*map(show, unknown.values())])}"
    else:
        yield from (LostName(text, f"row {at} has no quotes") for at, text in unknown.items())


def _are_headings(starts: list[int], count: int) -> bool:
    """Sections are several, the first is at the top, and each has a row."""
    return len(set(starts)) == len(starts) > 1 and starts[0] == 0 and starts[-1] < count

"""Several dealers' runs in one range, told apart.

A run starts at a sender's line, or where a title names an index and expiry that are quoted above.
Each is then read by itself, so that none takes the units or headings of another.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise

from xlcds.desk.runs.blocks import Blocks
from xlcds.desk.runs.quotes import OptionLine, RunLine
from xlcds.desk.runs.text.expiries import date_mentions
from xlcds.desk.runs.text.message import message_lines
from xlcds.desk.runs.text.titles import is_everyday_word, read_title
from xlcds.products.indices import FIVE_YEARS
from xlcds.tables.cells import Context, is_blank
from xlcds.tables.grid import Rows
from xlcds.tables.index_names import index_mentions

_SENDER = re.compile(r"\W{0,4}(?:from|dealer|sender|broker|source|bank)\s*:\s*(.*)", re.IGNORECASE)
_AFTER_THE_NAME = re.compile(  # a firm in brackets is part of it
    r"\s*(?:[<\[]|\((?![^\d@)]{1,30}\))|\b(?:at|sent|date|to|subject)\s*:)", re.IGNORECASE
)
_SENT = re.compile(r"\W{0,4}(?:from\s*:.*\bat|sent|date)\s*:(.*)", re.IGNORECASE)
_MAIL_HEADER = re.compile(r"\W{0,4}(?:to|cc|sent|date)\s*:", re.IGNORECASE)
_GREETING = re.compile(r"\b(?:hi|hello|good|dear|best|cheers|disclaimer)\b", re.IGNORECASE)
_LINE_OF_QUOTES = re.compile(r"\d[^\d.]{1,12}\d[\d.]{0,12}[^\d.]{1,12}\d")
_LONGEST_NAME, _MOST_WORDS = 40, 4


@dataclass(frozen=True)
class Message:
    """`start` counts the lines above it. `sent` is None unless its header settles the day."""

    lines: list[str]
    start: int
    sender: str
    sent: date | None


def messages_in(rows: Rows, context: Context) -> Iterator[Message]:
    """Runs may be stacked, or be side by side with a column each."""
    columns = [column for column in zip(*rows, strict=True) if not all(map(is_blank, column))]
    are_apart = len(columns) > 1 and all(map(_is_a_whole_run, columns))
    for part in [[[cell] for cell in each] for each in columns] if are_apart else [rows]:
        lines = message_lines(part, context)
        signed = [0, *(at for at, line in enumerate(lines) if _SENDER.match(line)), len(lines)]
        for start, end in pairwise(signed):
            cuts = [0, *_restarts(lines[start:end], context.clock.today), end - start]
            for first, last in pairwise(cuts):
                own = lines[start + first : start + last]
                if any(own):
                    yield Message(own, start + first, _sender(own), _day_sent(own))


def _is_a_whole_run(column: Sequence[object]) -> bool:
    texts = [cell for cell in column if isinstance(cell, str)]
    lines = [line[:200] for text in texts for line in text.splitlines()]
    return any(map(_LINE_OF_QUOTES.search, lines)) and any(map(_series_on, lines))


def _series_on(line: str) -> set[str]:
    mentions = index_mentions(line) if _has_words(line) else []
    return {each.name for each in mentions if each.is_numbered}


def _restarts(lines: list[str], today: date | None) -> Iterator[int]:
    """The line after the last quote of each run but the last."""
    named = {at: names for at, line in enumerate(lines) if (names := _series_on(line))}
    if sum(map(len, named.values())) == len(set().union(*named.values())):
        return
    blocks = Blocks(today)
    for number, text in enumerate(lines):
        blocks.take(number, text)
    # The blocks under each title of an index, and what each such group quotes.
    groups: list[tuple[int, set[object]]] = []
    end = 0
    for block in blocks.options:
        if not groups or any(end <= at < block.lines[0].number for at in named):
            groups.append((end, set()))
        setting, end = block.setting, block.lines[-1].number + 1
        name = setting.name.value if setting.name else ""
        groups[-1][1].update((name, day) for day in setting.expiry_days)
    seen: set[object] = set()
    for start, quoted in groups:
        if seen & quoted:
            yield start
            seen = set()
        seen |= quoted


def _has_words(line: str) -> bool:
    return any(map(str.isalpha, line))


def _sender(lines: list[str]) -> str:
    """From a line such as `From: ALDER`, or a few words on their own just above the title."""
    if signed := _SENDER.match(lines[0]):
        name = _AFTER_THE_NAME.split(signed[1])[0] or signed[1]
        return " ".join(name.strip('"<> ').split())[:_LONGEST_NAME]
    above = ""
    for line in lines:
        if _series_on(line):
            words = above.strip(" \t*=-#:").split()
            other = read_title(0, above, None).other_words
            is_prose = any(map(is_everyday_word, other)) or _GREETING.search(above)
            is_name = other and len(words) <= _MOST_WORDS and not re.search(r"\d\d|\.$", above)
            return " ".join(words)[:_LONGEST_NAME] if is_name and not is_prose else ""
        if _has_words(line) and not _MAIL_HEADER.match(line):
            above = line
    return ""


def _day_sent(lines: list[str]) -> date | None:
    for header in filter(None, map(_SENT.match, lines)):
        for mention in date_mentions(header[1], None):
            # A date that reads both ways is settled as an expiry would be, which is no guide here.
            is_unclear = re.match(r"(0?\d|1[0-2])\W(0?\d|1[0-2])\W", header[1][mention.start :])
            return mention.day if mention.is_exact and not is_unclear else None
    return None


def requotes(earlier: Sequence[RunLine], later: Sequence[RunLine]) -> bool:
    """Whether the later lines quote an option again, or its expiry at another reference."""
    quoted = {_option(each) for each in earlier if isinstance(each, OptionLine)}
    refs = {_expiry(each): each.strip.ref for each in earlier if isinstance(each, OptionLine)}
    return any(
        _option(each) in quoted or refs.get(_expiry(each), each.strip.ref) != each.strip.ref
        for each in later
        if isinstance(each, OptionLine)
    )


def split_at_requotes(lines: Sequence[OptionLine]) -> list[list[OptionLine]]:
    """Quotes with nothing else to part them. One strike that comes twice is only a slip."""
    runs: list[list[OptionLine]] = [[]]
    for (strip, _), group in groupby(lines, lambda each: (each.strip, each.strip.ref_line)):
        earlier = [each for each in runs[-1] if each.strip.expiry == strip.expiry]
        for number, part in enumerate(_laps(list(group))):
            if number or (earlier and requotes(earlier, part)):
                runs.append([])
            runs[-1] += part
    return [run for run in runs if run]


def _laps(lines: list[OptionLine]) -> Iterator[list[OptionLine]]:
    start = 0
    seen: set[object] = set()
    for at, line in enumerate(lines):
        if _option(line) in seen:
            again = {each.strike for each in lines[at:] if _option(each) in seen}
            if len(again) > 1:
                yield lines[start:at]
                start, seen = at, set()
        seen.add(_option(line))
    yield lines[start:]


def _expiry(line: OptionLine) -> tuple[object, ...]:
    return line.strip.name, line.strip.tenor or FIVE_YEARS, line.strip.expiry


def _option(line: OptionLine) -> tuple[object, ...]:
    return *_expiry(line), line.strike, line.side

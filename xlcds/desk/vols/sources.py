"""Whatever is given as quotes, read into dealers' runs and strips of vols."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from xlcds.desk.runs.parser import read_run
from xlcds.desk.runs.quotes import OptionLine, PriceUnits, RunLine, UnreadLine
from xlcds.desk.runs.strips import NOMINAL_RATES, RunMarket, RunTerms
from xlcds.desk.runs.table import read_quote_table
from xlcds.desk.vols.dealers import messages_in, requotes, split_at_requotes
from xlcds.desk.vols.flags import SurfaceFlag
from xlcds.desk.vols.grids import as_long_table
from xlcds.desk.vols.vol_table import (
    DEALER_HEADERS,
    TableTerms,
    VolStrip,
    is_vol_table,
    read_vol_table,
)
from xlcds.errors import InputError, LimitError
from xlcds.products.indices import IndexQuote
from xlcds.tables.archives import read_bytes
from xlcds.tables.cells import Context, is_blank
from xlcds.tables.decoding import decode
from xlcds.tables.delimited import read_delimited
from xlcds.tables.files import read_table
from xlcds.tables.grid import Range, Rows, filled_cells, find_columns, refuse_errors
from xlcds.tables.sheets import is_workbook

MAX_QUOTES = 20_000
"""Of options or vols: twenty dealers' whole mornings."""


@dataclass(frozen=True)
class SurfaceTerms:
    """What the user says beside the quotes. `index` names the index where they do not."""

    run: RunTerms = field(default_factory=RunTerms)
    units: PriceUnits | None = None
    vol_kind: IndexQuote | None = None
    index: str = ""
    table: TableTerms = field(default_factory=TableTerms)


@dataclass(frozen=True)
class DealerRun:
    """`sent` is its day, if that is not today."""

    dealer: str
    lines: list[OptionLine]
    sent: date | None = None


_Read = tuple[str, date | None, list[RunLine]]
"""A run's dealer, `sent` and lines of any kind."""


@dataclass
class Quotes:
    """`flags` say what could not be read. `shown` are those that a surface's table came with."""

    runs: list[DealerRun] = field(default_factory=list)
    vols: list[VolStrip] = field(default_factory=list)
    flags: list[SurfaceFlag] = field(default_factory=list)
    shown: list[SurfaceFlag] = field(default_factory=list)


def read_vol_file(path: Path, context: Context, encoding: str | None = None) -> Range:
    """Text, CSV, or a workbook's only sheet or the one named for the argument."""
    data = read_bytes(path, context.argument)
    if is_workbook(data, context.argument):
        return Range(read_table(data, context.argument).rows, context)
    return Range([[decode(data, context.argument, encoding)]], context)


def read_quotes(sources: Sequence[Range], terms: SurfaceTerms) -> Quotes:
    quotes = Quotes()
    for rows, context in sources:
        if context.clock.today is None:
            raise InputError("valuation", "is 'years', and dealers' quotes need a date; give one")
        refuse_errors(rows, context)
        rows = _in_columns(rows, context, terms)
        table = as_long_table(rows, context)
        if table is not None or is_vol_table(rows, terms.table.own):
            strips, flags, shown = read_vol_table(
                table or rows, context, terms.index, terms.run.ref, terms.table
            )
            quotes.vols += strips
            quotes.flags += flags
            quotes.shown += shown
        else:
            for run in _runs_in(rows, context, terms, quotes.flags):
                _add_run(quotes, run, terms)
        count = sum(len(run.lines) for run in quotes.runs)
        if (count := count + sum(len(each.vols) for each in quotes.vols)) > MAX_QUOTES:
            raise LimitError(
                context.argument,
                f"{count:,} quotes is past the limit of {MAX_QUOTES:,}; give one day's",
            )
    quotes.runs = list(_named_apart(quotes.runs, quotes.flags))
    return quotes


def _in_columns(rows: Rows, context: Context, terms: SurfaceTerms) -> Rows:
    """Text that is a delimited table, as that table; anything else as it is."""
    if len(rows[0]) > 1 or not all(isinstance(cell, str) for cell in filled_cells(rows)):
        return rows
    try:
        table, _ = read_delimited("\n".join(str(cell or "") for (cell,) in rows), context.argument)
    except InputError:  # a message may have a stray quotation mark
        return rows
    is_table = len(table[0]) > 1 and (
        is_vol_table(table, terms.table.own)
        or as_long_table(table, context) is not None
        or read_quote_table(table, context, None) is not None
    )
    return table if is_table else rows


def _runs_in(
    rows: Rows, context: Context, terms: SurfaceTerms, flags: list[SurfaceFlag]
) -> list[_Read]:
    if (tabled := read_quote_table(rows, context, terms.units)) is not None:
        table = find_columns(rows, {"side": (), "bid": (), "dealer": DEALER_HEADERS}, context)
        by_dealer: dict[str, list[RunLine]] = {}
        for cell, line in zip(table.cells.get("dealer", [""] * len(tabled)), tabled, strict=True):
            by_dealer.setdefault("" if is_blank(cell) else str(cell).strip(), []).append(line)
        return [(dealer, None, lines) for dealer, lines in by_dealer.items()]
    market = RunMarket(context.clock, NOMINAL_RATES)
    runs: list[_Read] = []
    refusals = []
    for message in messages_in(rows, context):
        text = [["\n" * message.start + "\n".join(message.lines)]]  # lines keep their numbers
        try:
            lines = read_run(text, context, terms.units, terms.run, market).lines
        except InputError as error:
            refusals.append(error)
            if message.sender or "no quotes" not in error.problem:
                words = f"left out: the run from line {message.start + 1} {error.problem}"
                flags.append(SurfaceFlag(words.split("; looked")[0], dealer=message.sender))
            continue
        sent = None if message.sent == context.clock.today else message.sent
        # Payers and receivers under a title each, or one index after another, are one run.
        dealer, day, earlier = runs[-1] if runs else ("", None, [])
        is_same = earlier and message.sender in ("", dealer) and day == sent
        if is_same and not requotes(earlier, lines):
            earlier.extend(lines)
        else:
            runs.append((message.sender, sent, lines))
    if not runs and not refusals:
        raise context.error("is blank; give runs or a table of vols")
    if not runs and "no quotes" in refusals[0].problem:
        raise context.error(f"{refusals[0].problem}; or for columns expiry, strike and vol")
    if not runs:
        raise refusals[0]
    return runs


def _add_run(quotes: Quotes, read: _Read, terms: SurfaceTerms) -> None:
    dealer, sent, lines = read
    quotes.flags += (
        SurfaceFlag(f"left out: line {each.line}, {each.reason}: {each.text[:100]}", dealer=dealer)
        for each in lines
        if isinstance(each, UnreadLine)
    )
    options = [
        each if each.strip.name else replace(each, strip=replace(each.strip, name=terms.index))
        for each in lines
        if isinstance(each, OptionLine)
    ]
    for run in split_at_requotes(options):
        if any(other.sent == sent and _is_a_copy(run, other.lines) for other in quotes.runs):
            words = f"left out: the run from line {run[0].line} is a copy of one above it"
            quotes.flags.append(SurfaceFlag(words, dealer=dealer))
        else:
            quotes.runs.append(DealerRun(dealer, run, sent))


def _is_a_copy(lines: list[OptionLine], other: list[OptionLine]) -> bool:
    return len(lines) == len(other) and all(
        replace(each, line=twin.line) == twin for each, twin in zip(lines, other, strict=True)
    )


def _named_apart(runs: list[DealerRun], flags: list[SurfaceFlag]) -> Iterator[DealerRun]:
    """One sender may be two banks' desks, so a name that comes again is another dealer."""
    for at, run in enumerate(runs):
        own = [each for each in runs[:at] if each.dealer == run.dealer]
        name = f"{run.dealer} ({len(own) + 1})" if own else run.dealer
        if run.dealer and any(e.sent == run.sent and requotes(e.lines, run.lines) for e in own):
            words = "quoted again, and counts as another dealer; if it is an update, remove the old"
            flags.append(SurfaceFlag(words, dealer=name))
        yield replace(run, dealer=name if run.dealer else f"Run {at + 1}")

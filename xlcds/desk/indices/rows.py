"""What the rows of a table of an index's names are: of which index, a summary, or defaulted."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress

from xlcds.desk.marks.credits import CreditKey, identify, read_count
from xlcds.desk.marks.quote_columns import QUOTE_SCHEMA
from xlcds.desk.marks.unused import rows_where
from xlcds.desk.marks.vocabulary import words_in
from xlcds.products.indices import IndexSeries
from xlcds.tables.cells import Cell, Context, is_blank, show, squash
from xlcds.tables.desk_table import DeskTable, read_yes
from xlcds.tables.header_row import Field
from xlcds.tables.index_names import index_mentions
from xlcds.tables.layout import Aside, Layout, OtherColumn
from xlcds.tables.style import FileStyle
from xlcds.tables.written_dates import is_dated

ROW_FIELDS = {
    "index": Field("index name, index ticker, parent index, member of, idx, basket"),
    "index series": Field("series"),
    "index version": Field("version"),
    "defaulted": QUOTE_SCHEMA.fields["defaulted"],
    "default date": Field("credit event date, event date, event determination date, defaulted on"),
}
_SUMMARY = re.compile(
    r"(.*\W)?(average|avg|mean|median)\b( of .*| spreads?| levels?|\W*|\W+(bps?|weighted)\W*)"
    r"|((index|basket|portfolio|intrinsic|theoretical|fair|value|level|spread|skew|max|maximum|min"
    r"|minimum|widest|tightest|st ?dev|std ?dev|standard deviation)\W*)+",
    re.IGNORECASE,
)
_LONGEST_LABEL = 60  # characters
_TICKER = re.compile("[A-Z]{1,4}")  # MAX and AVG are also tickers
_YES, _NO = ("y", "yes", "true", "x"), ("n", "no", "false", "0")
_IS_A_MEMBER = re.compile("(is)?(active|live|included?|member|index|use|used)(flag|yn)?")
_GONE = re.compile(r"(?<!no )(?<!not )\b(defaulted|in default|credit event|bankrupt\w*|removed)\b")
_FEW = 8


@lru_cache(maxsize=8192)
def reads_as_summary(name: str) -> bool:
    return len(name) <= _LONGEST_LABEL and bool(_SUMMARY.fullmatch(name.strip()))


def only_names(layout: Layout) -> Layout:
    """Rows such as `Weighted average`, and an index's name alone on its row, become asides."""
    _set_aside_false_index(layout)
    names = [name for name in ("name", "ticker") if name in layout]
    lone = list(range(len(layout)))
    for name in layout.cells.keys() - names:
        lone = [row for row in lone if is_blank(layout.cells[name][row])]
    asides = {}
    for texts in ([*map(str, layout.cells[name])] for name in names):
        for row in compress(range(len(texts)), map(reads_as_summary, texts)):
            if not _TICKER.fullmatch(texts[row]):
                asides[row] = Aside(texts[row], is_total=True)
        asides |= {row: Aside(texts[row], is_total=False) for row in lone if _is_index(texts[row])}
    if not 0 < len(asides) < len(layout):
        return layout
    by_number = layout.asides | {layout.row_numbers[row]: each for row, each in asides.items()}
    for row in asides:
        layout.log.note(f"row {layout.row_numbers[row]} is not a name")
    kept = layout.of_rows([row for row in range(len(layout)) if row not in asides])
    return replace(kept, asides=dict(sorted(by_number.items())))


def _is_index(name: str) -> bool:
    return identify((name,), None, None, Context("name")).series is not None


def _set_aside_false_index(layout: Layout) -> None:
    """A column `Index` may only number the rows, and `In index` hold yes or no."""
    if "index" not in layout.headings:
        return
    cells = layout.cells["index"]
    is_count = len(cells) > 1 and any(cells == [*range(n, n + len(cells))] for n in (0, 1))
    if is_count or all(is_blank(cell) or words_in(cell) in _YES + _NO for cell in set(cells)):
        del layout.cells["index"]
        layout.log.set_aside("index", "it names no index")
        if not is_count:
            layout.others.append(OtherColumn(layout.headings["index"], cells, None))


def series_in(text: str) -> list[str]:
    """The words of each standard series that a title or a heading names."""
    return list({each.name: each.words for each in index_mentions(text) if each.series}.values())


def indices_of(table: DeskTable) -> list[tuple[CreditKey, ...]]:
    """Those that each row is of: by its own cell, or else by the heading or title above it."""
    texts = _index_cells(table) if "index" in table else _index_headings(table.layout)
    if not any(texts):
        return [()] * len(table)
    counts = (table.read(name, read_count) for name in ("index series", "index version"))
    rows = list(zip(texts, *counts, strict=True))
    known = {row: _indices(*row) for row in set(rows)}
    return list(map(known.__getitem__, rows))


def _indices(text: str, number: int | None, version: int | None) -> tuple[CreditKey, ...]:
    """A cell may list several, as `HY46, HY47`."""
    context = Context("index")
    several = [identify((each.strip(),), number, version, context) for each in text.split(",")]
    if all(each.series for each in several):
        return tuple(several)
    return (identify((text,), number, version, context),) if text else ()


def _index_cells(table: DeskTable) -> list[str]:
    """An index that is written once heads the rows under it."""
    texts = table.texts("index")
    written = list(filter(None, texts))
    if len(set(written)) == len(written):
        for row in range(1, len(texts)):
            texts[row] = texts[row] or texts[row - 1]
    return texts


def _index_headings(layout: Layout) -> list[str]:
    notes = {each.text for each in layout.asides.values()}
    titled = series_in(" | ".join(each for each in layout.remarks if each not in notes))
    texts = [titled[0] if len(titled) == 1 else ""] * len(layout)
    for number, (text, is_total) in layout.asides.items():
        if not is_total and len(named := series_in(text)) == 1:
            pairs = zip(layout.row_numbers, texts, strict=True)
            texts = [named[0] if own > number else above for own, above in pairs]
    return texts


def index_key(index: CreditKey) -> str:
    """One for every spelling, version and tenor of a series."""
    if index.series:
        return index.series.name
    return squash(index.name) + (f" {index.number}" if index.number else "")


def of_one_index(layout: Layout, index: str, style: FileStyle) -> tuple[Layout, IndexSeries | None]:
    context, indices = layout.context, indices_of(DeskTable(layout, style, ()))
    named = {index_key(each): each for own in dict.fromkeys(indices) for each in own}
    listed = some_of([each.name for each in named.values()])
    if not named:
        if index:
            raise layout.missing("index", example=index)
        return layout, None
    first = next(iter(named.values()))
    if not index and len(named) > 1:
        remedy = context.setting("index", first.name)
        raise context.error(f"has the names of {listed}; choose one, as with {remedy}")
    wanted = index_key(identify((index,), None, None, Context("index")) if index else first)
    if wanted not in named:
        raise context.error(f"has no names of {show(index)}; its indices are {listed}")
    weights = layout.cells.get("weight", [])
    # With no index and no weight, it is one of a desk's other names.
    outsiders = {
        row
        for row, own in enumerate(indices)
        if not own and any(weights) and is_blank(weights[row])
    }
    unplaced = [row for row, own in enumerate(indices) if not own and row not in outsiders]
    if unplaced and index:
        number, advice = layout.row_numbers[unplaced[0]], layout.advice("index blanks=above")
        raise context.error(f"row {number} has no index; give one, or {advice} if it is merged")
    is_ours = {own: not own or wanted in map(index_key, own) for own in set(indices)}
    kept = [row for row, own in enumerate(indices) if is_ours[own] and row not in outsiders]
    return layout.of_rows(kept), named[wanted].series


def read_defaulted(table: DeskTable) -> list[bool]:
    """By a yes, or by a date that has come. The column is left as flags, for a reader of quotes."""
    cells, today = table.layout.cells, table.context.clock.today
    if "default date" not in table and any(map(is_dated, set(cells.get("defaulted", ())))):
        dated = [cell if is_dated(cell) else None for cell in cells["defaulted"]]
        cells["default date"] = dated
        cells["defaulted"] = [None if is_dated(cell) else cell for cell in cells["defaulted"]]
    pairs = zip(
        table.read("defaulted", _read_default),
        table.events("default date", only_past=True),
        strict=True,
    )
    flags = [bool(flag or (day and day <= (today or day))) for flag, day in pairs]
    if "defaulted" in table:
        cells["defaulted"] = list(flags)
    return flags


def _read_default(cell: Cell, context: Context) -> bool:
    return words_in(cell) in ("d", "default", "defaulted") or read_yes(cell, context)


def signs_of_leaving(layout: Layout) -> Iterator[tuple[str, int]]:
    """A doubt for each row of which an unused column says that it has left the index."""
    for other in layout.others:
        heading, cells = other.heading, other.cells
        if _IS_A_MEMBER.fullmatch(heading.key):
            rows = rows_where(cells, lambda cell: words_in(cell) in _NO)
        elif "rating" in heading.key and not heading.tenor:  # one a tenor grades the quotes
            rows = rows_where(cells, ("D", "SD", "RD").__contains__)
        else:
            rows = rows_where(cells, lambda cell: type(cell) is str and _GONE.search(cell.lower()))
        for row in rows:
            yield f"{show(cells[row])} under {show(heading.text)} was not used", row


def some_of(texts: Sequence[str], between: str = ", ") -> str:
    more = [f"and {len(texts) - _FEW:,} more"] * (len(texts) > _FEW)
    return between.join([*texts[:_FEW], *more])

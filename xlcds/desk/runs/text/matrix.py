"""A block's figures, set in columns.

Bars and tabs part the columns where lines agree on them. Inside them, or without them, columns come
from the places at which figures are printed, or else from the lines with the full count. A line
left over goes where its dashes and sizes put it, if only one place fits.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from xlcds.desk.runs.text.figures import FigureLine, PrintedFigure

FigureGroup = tuple[PrintedFigure, ...]
"""One figure, or two that are joined."""

_FieldRows = list[list[FigureGroup | None] | None]
"""For each line a field a column, or None for a line that does not fit."""

MOST_COLUMNS = 60
_MOST_PLACINGS = 200
_MOST_STEPS = 5000
_MOST_INDENT = 16  # the width of a two-way price
_CLEAR_LEAD = 0.7  # over the next best placing: about one figure being twice as far off
_GAP_COST = 2.0  # of columns skipped inside a line with no dash to show it


@dataclass(frozen=True, eq=False)
class Column:
    figures: list[PrintedFigure | None]

    @cached_property
    def values(self) -> list[float | None]:
        return [None if figure is None else figure.value for figure in self.figures]

    @cached_property
    def numbers(self) -> list[PrintedFigure]:
        return [each for each in self.figures if each is not None and each.value is not None]

    @cached_property
    def shown(self) -> list[PrintedFigure]:
        return [each for each in self.figures if each is not None]

    @cached_property
    def is_joined(self) -> bool:
        return any(figure.is_joined for figure in self.shown)

    @cached_property
    def is_percent(self) -> bool:
        return 2 * sum(figure.unit == "%" for figure in self.numbers) > len(self.numbers)

    @cached_property
    def is_bracketed(self) -> bool:
        return 2 * sum(figure.is_bracketed for figure in self.numbers) > len(self.numbers)

    @cached_property
    def is_signed(self) -> bool:
        return 3 * sum(figure.is_signed for figure in self.numbers) > len(self.numbers)

    @cached_property
    def tick(self) -> float:
        return min((figure.tick for figure in self.numbers), default=0.0)

    @property
    def example(self) -> str:
        return (self.numbers or self.shown)[0].text if self.shown else ""


@dataclass(frozen=True)
class Matrix:
    """`guessed` are the rows that had more than one placing. `left_out` had none that stood out."""

    lines: list[FigureLine]
    columns: list[Column]
    guessed: set[int]
    left_out: list[FigureLine]


def set_in_columns(lines: Sequence[FigureLine]) -> Matrix:
    joins = any(line.has_two_way for line in lines)  # else --/-- is two dashes like any others
    fields = [_fields(line.figures) if joins else _apart(line.figures) for line in lines]
    placed = _by_cell(lines, fields)
    if any("\t" in line.text for line in lines):  # tabs may be there only to line figures up
        by_eye = _by_place(fields, flush_left=True)
        placed = by_eye if by_eye and _width(by_eye) < _width(placed) else placed
    rows = _as_figures(placed)
    full = [at for at, row in enumerate(rows) if row is not None]
    columns = [Column(list(each)) for each in zip(*(rows[at] or () for at in full), strict=True)]
    if len(columns) > MOST_COLUMNS or not columns:
        return Matrix([], [], set(), list(lines))
    guessed = set()
    for at in [at for at, row in enumerate(rows) if row is None and not lines[at].words]:
        after = min(bisect_left(full, at), len(full) - 1)
        near = min(full[max(after - 1, 0) : after + 1], key=lambda each: abs(each - at))
        rows[at], is_guess = _by_content(lines[at], columns, rows[near] or [])
        if is_guess:
            guessed.add(lines[at].number)
    kept = [line for line, row in zip(lines, rows, strict=True) if row is not None]
    if len(kept) > len(full):
        columns = [Column(list(each)) for each in zip(*filter(None, rows), strict=True)]
    return Matrix(
        kept,
        columns,
        {row for row, line in enumerate(kept) if line.number in guessed},
        [line for line, row in zip(lines, rows, strict=True) if row is None],
    )


def _width(rows: _FieldRows) -> int:
    return max(len(row or ()) for row in rows)


def _fields(figures: Sequence[PrintedFigure]) -> list[FigureGroup]:
    fields: list[FigureGroup] = []
    for figure in figures:
        if figure.is_joined and fields:
            fields[-1] += (figure,)
        else:
            fields.append((figure,))
    return fields


def _apart(figures: Sequence[PrintedFigure]) -> list[FigureGroup]:
    return [
        (figure._replace(is_joined=False) if figure.is_joined else figure,) for figure in figures
    ]


def _is_blank(field: FigureGroup) -> bool:
    return field[0].value is None and field[-1].value is None


def _by_cell(lines: Sequence[FigureLine], fields: list[list[FigureGroup]]) -> _FieldRows:
    counts = Counter(len(line.cell_starts) for line in lines)
    has_tabs = all("\t" in line.text for line in lines)
    # A line parted by tabs stops at its last filled cell.
    count = max(counts) if has_tabs else max(counts, key=lambda each: (counts[each], each))
    if count == 1 or count > MOST_COLUMNS:
        return _without_cells(fields)
    fitting = [at for at, line in enumerate(lines) if has_tabs or len(line.cell_starts) == count]
    cells: list[list[list[FigureGroup]]] = [[[] for _ in fitting] for _ in range(count)]
    for row, at in enumerate(fitting):
        for field in fields[at]:
            cells[field[0].cell][row].append(field)
    rows: _FieldRows = [None] * len(lines)
    for at, parts in zip(fitting, zip(*map(_without_cells, cells), strict=True), strict=True):
        if None not in parts:
            rows[at] = [field for part in parts for field in part or ()]
    return rows


def _without_cells(fields: list[list[FigureGroup]]) -> _FieldRows:
    gaps = {tuple(b[0].start - a[-1].end for a, b in pairwise(row)) for row in fields if row}
    sizes = {size for each in gaps for size in each}
    is_padded = len(gaps) > 1 and len(sizes) > 1
    indents = [row[0][0].start for row in fields if row]
    is_indented = bool(indents) and max(indents) - min(indents) > 4 and len(gaps) > 1
    placed = _by_place(fields) if is_padded or is_indented else None
    if placed and len(set(indents)) == 1 and any(row is None or None in row for row in placed):
        restored = _by_place(_indented(fields)) or _by_count(fields)
        placed = restored if _width(restored) < _width(placed) else placed
    return placed or _by_count(fields)


def _indented(fields: list[list[FigureGroup]]) -> list[list[FigureGroup]]:
    """Cells and mail drop the spaces that start a line, which moves all of its figures left.

    Each line goes back by what lines it up best with the one whose first figure is the longest.
    """
    longest = max(filter(None, fields), key=lambda row: (row[0][-1].end, len(row)))
    edges = set().union(*map(_edges, longest))

    def restored(row: list[FigureGroup]) -> list[FigureGroup]:
        moves = (
            [tuple(f._replace(start=f.start + by, end=f.end + by) for f in each) for each in row]
            for by in range(min(longest[0][-1].end - row[0][-1].end, _MOST_INDENT) + 1)
        )
        return max(moves, key=lambda moved: sum(bool(_edges(each) & edges) for each in moved))

    return [row and restored(row) for row in fields]


def _by_place(fields: list[list[FigureGroup]], *, flush_left: bool = False) -> _FieldRows | None:
    """Columns as the eye finds them. None unless each has a place that all its numbers cover."""
    every = [field for row in fields for field in row]
    spans = _merged([(f[0].start, f[-1].end) for f in every if not _is_blank(f)])
    if not spans or len(spans) > MOST_COLUMNS:
        return None
    dashes = [(f[0].start, f[-1].end) for f in every if _is_blank(f)]
    apart = [(a, b) for a, b in dashes if not any(a < end and start < b for start, end in spans)]
    spans = sorted(spans + _merged(apart))
    ends = [end for _, end in spans]
    rows: list[list[FigureGroup | None]] = [[None] * len(spans) for _ in fields]
    for row, own in zip(rows, fields, strict=True):
        for field in own:
            at = bisect_right(ends, field[0].start)
            if row[at] is not None:
                return None
            row[at] = field
    for column in zip(*rows, strict=True):
        filled = [field for field in column if field is not None and not _is_blank(field)]
        starts = [field[0].start for field in filled]
        if filled and (max(starts) > min(field[-1].end for field in filled)):
            return None
        if flush_left and len(set(starts)) > 1:
            return None
    full = [row for row in rows if None not in row]
    edges = [
        {edge for field in column for edge in _edges(field)} for column in zip(*full, strict=True)
    ]
    return [row if not full or None not in row or _is_in_line(row, edges) else None for row in rows]


def _edges(field: FigureGroup | None) -> set[tuple[str, int]]:
    """The places by which a figure may be lined up with those above it."""
    if field is None or _is_blank(field):
        return set()
    start, end = field[0].start, field[-1].end
    units = start + len(field[0].text.partition(".")[0])
    middles = {("middle", start + end + nudge) for nudge in (0, 1)}
    return {("left", start), ("right", end), ("units", units), ("ask", field[-1].start)} | middles


def _is_in_line(row: list[FigureGroup | None], edges: list[set[tuple[str, int]]]) -> bool:
    """A short line that is not padded can fall under the wrong columns by chance."""
    own = map(_edges, row)
    return all(mine & theirs for mine, theirs in zip(own, edges, strict=True) if mine and theirs)


def _merged(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for start, end in sorted(set(spans)):
        if merged and start < merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _by_count(fields: list[list[FigureGroup]]) -> _FieldRows:
    """A lone longer line does not set the columns when others agree on a count with no dashes."""
    counts = Counter(map(len, fields))
    whole = Counter(len(row) for row in fields if row and not any(map(_is_blank, row)))
    count = max(counts)
    if counts[count] == 1 and whole and max(whole.values()) > 2:
        count = whole.most_common(1)[0][0]
    return [
        list(row) if len(row) == count else [None] * count if all(map(_is_blank, row)) else None
        for row in fields
    ]


def _as_figures(rows: _FieldRows) -> list[list[PrintedFigure | None] | None]:
    """Two columns for each that mostly holds joined figures. A line that differs does not fit."""
    widths = []
    for column in zip(*(row for row in rows if row is not None), strict=True):
        shown = [field for field in column if field is not None]
        sizes = [len(field) for field in shown if not _is_blank(field)] or list(map(len, shown))
        widths.append(2 if sizes and 2 * sizes.count(2) >= len(sizes) else 1)

    def figures(row: list[FigureGroup | None]) -> list[PrintedFigure | None] | None:
        found: list[PrintedFigure | None] = []
        for field, width in zip(row, widths, strict=True):
            if field is not None and len(field) != width and not _is_blank(field):
                return None
            found += [*(field or ()), None, None][:width]
        return found

    return [None if row is None else figures(row) for row in rows]


def _by_content(
    line: FigureLine, columns: list[Column], neighbour: list[PrintedFigure | None]
) -> tuple[list[PrintedFigure | None] | None, bool]:
    """The best placing, if it stands out, and whether there were others."""
    placings = list(islice(_placings(line.figures, columns), _MOST_PLACINGS + 1))
    if not placings or len(placings) > _MOST_PLACINGS:
        return None, False
    first = next((figure for figure in neighbour if figure is not None), line.figures[0])
    starts_late = line.figures[0].cell > first.cell or line.figures[0].start > first.end + 3
    costs = sorted(
        (_cost(places, line.figures, neighbour, starts_late), places) for places in placings
    )
    (best, places), others = costs[0], costs[1:]
    if others and others[0][0] - best < _CLEAR_LEAD:
        return None, False
    row: list[PrintedFigure | None] = [None] * len(columns)
    for at, figure in zip(places, line.figures, strict=True):
        row[at] = figure
    numbers = {
        tuple(at for at, figure in zip(each, line.figures, strict=True) if figure.value is not None)
        for cost, each in costs
    }
    return row, len(numbers) > 1


def _placings(figures: Sequence[PrintedFigure], columns: list[Column]) -> Iterator[tuple[int, ...]]:
    """Each way to give the figures columns in order. A lone dash takes the first that is free."""
    waiting: list[tuple[int, ...]] = [()]
    for _ in range(_MOST_STEPS):
        if not waiting:
            return
        places = waiting.pop()
        if len(places) == len(figures):
            if not _splits_a_pair(places[-1] + 1, figures[-1], columns):
                yield places
            continue
        figure, free = figures[len(places)], places[-1] + 1 if places else 0
        must_follow = figure.is_joined or figure.value is None
        must_follow |= bool(places) and _splits_a_pair(free, figures[len(places) - 1], columns)
        last = len(columns) - (len(figures) - len(places))
        for at in range(free, (min(free, last) if must_follow else last) + 1):
            if _may_hold(columns[at], figure, is_next=at == free):
                waiting.append((*places, at))
    yield from [()] * (_MOST_PLACINGS + 1)  # too many ways to search


def _splits_a_pair(at: int, before: PrintedFigure, columns: list[Column]) -> bool:
    return at < len(columns) and columns[at].is_joined and before.value is not None


def _may_hold(column: Column, figure: PrintedFigure, *, is_next: bool) -> bool:
    if figure.value is None:
        return True
    if (figure.is_joined and not column.is_joined) or (column.is_joined and not is_next):
        return False
    return bool(column.numbers) and column.is_percent == (figure.unit == "%")


def _cost(
    places: tuple[int, ...],
    figures: Sequence[PrintedFigure],
    neighbour: list[PrintedFigure | None],
    starts_late: bool,
) -> float:
    """How unlike the nearest full line a placing is."""
    cost = _GAP_COST * ((places[0] > 0) != starts_late and figures[0].value is not None)
    for (at, figure), (after, _) in pairwise(zip(places, figures, strict=True)):
        cost += _GAP_COST * (after > at + 1 and figure.value is not None)
    if places[-1] < len(neighbour) - 1 and figures[-1].value is not None:
        cost += _GAP_COST / 2
    for at, figure in zip(places, figures, strict=True):
        other = neighbour[at]
        if figure.value is not None and other is not None and other.value is not None:
            floor = 10 * max(figure.tick, other.tick)
            cost += abs(math.log((abs(figure.value) + floor) / (abs(other.value) + floor)))
            cost += 0.5 * (figure.tick != other.tick) + (figure.is_joined != other.is_joined)
    return cost

"""CS01 by pillar on one credit, from a trade's buckets, a book's rows or their totals."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from xlcds.dates.clocks import Time
from xlcds.desk.marks.credits import CREDIT_FIELDS, NAME_FIELDS, currency_in
from xlcds.desk.marks.inputs import BookTable, Input
from xlcds.desk.marks.maturities import read_end
from xlcds.desk.marks.sides import direction_in
from xlcds.desk.marks.status import MarkStatus
from xlcds.desk.marks.trades import TRADE_SCHEMA
from xlcds.desk.positions import selection
from xlcds.tables.cells import read_time, show
from xlcds.tables.desk_table import DeskTable, is_absent
from xlcds.tables.header_row import Field, Schema
from xlcds.tables.headings import Heading, Unit
from xlcds.tables.mapping import read_map
from xlcds.tables.measures import Measure, Span
from xlcds.tables.style import FileStyle

_BUCKET = "CS01 "
_RISK_WORDS = ("cs01", "cr01", "sdv01", "spreaddv01", "creditdv01", "csdv01")
_UNTENORED = re.compile(r"cs01 (\d{4}-\d\d-\d\d|\d+(\.\d+)?)", re.IGNORECASE)
_ANY_SIZE = Span(-1e15, 1e15)
_MONEY = Measure((Unit.ONES, Unit.THOUSANDS, Unit.MILLIONS), _ANY_SIZE, _ANY_SIZE, _ANY_SIZE)
_MISSING_SHARE = 0.05  # buckets add up to the parallel CS01 but for convexity, which is far less


def _bucket_of(heading: Heading) -> str | None:
    if heading.tenor and heading.key in _RISK_WORDS:
        return f"{_BUCKET}{heading.tenor}"
    found = _UNTENORED.fullmatch(heading.text)
    return _BUCKET + found[1] if found else None


_SCHEMA = Schema(
    {
        "id": Field("trade id, trade, case"),
        **CREDIT_FIELDS,
        "status": Field(),
        "trades": Field(),
        "left out": Field(),
        "pillar": Field("tenor, bucket, term"),
        "maturity": Field("maturity date, date"),
        "cs01": Field(", ".join(_RISK_WORDS)),
    },
    telltale=("status", "trades", "pillar", "maturity", *NAME_FIELDS, "id"),
    spread_over=_bucket_of,
)


@dataclass(frozen=True)
class Exposure:
    """Money for 1 bp, by pillar. `warnings` say what was netted unseen, or is missing."""

    buckets: dict[Time, float]
    currency: str
    warnings: tuple[str, ...]


def read_exposure(given: BookTable, style: FileStyle, *, name: str, currency: str) -> Exposure:
    """The sum of the rows of that `name` and `currency`. Where one is blank, all must agree."""
    context, currency = given.context, currency_in(currency)
    (own,) = read_map(style.map, {"buckets": _SCHEMA.field_named}, context.named("map")).values()
    layout, *others = Input(given.tables, context, style=style, own=own).layouts(_SCHEMA)
    if others:
        raise context.error(f"holds {len(others) + 1} tables; give the buckets as one")
    wide = [field for field in layout.cells if field.startswith(_BUCKET)]
    if not wide and not ("cs01" in layout and ("pillar" in layout or "maturity" in layout)):
        raise context.error(
            "has no CS01 by pillar; give what CDS_CS01, CDS_BOOK or CDS_TOTALS returns, with its "
            "header, or a table headed Tenor and CS01, or CS01 3Y, CS01 5Y and so on"
        )
    table = DeskTable(layout, style, [*wide, "cs01"], ("maturity", "pillar"))
    rows, warnings = selection.of_one_credit(table, name, is_long=not wide)
    currencies = _read_currencies(table, wide or ["cs01"])
    rows = selection.in_one_currency(table, rows, currencies, currency)
    selection.require_one_day(table, rows)
    by_row = _read_wide(table, wide) if wide else _read_long(table)
    parallel, statuses = _read_money(table, "cs01"), table.texts("status")
    for row in rows:
        if by_row[row] and statuses[row].lower() not in ("", MarkStatus.OK):
            table.spoil(row, f"has figures, but its status is {show(statuses[row])}; remove one")
    warnings += _warnings(table, rows, by_row, is_wide=bool(wide))
    warnings += _against_their_sides(table, rows, by_row)
    for row in rows:
        if table.problems[row]:
            raise context.error(f"row {layout.row_numbers[row]}: {table.problems[row]}")
    buckets: dict[Time, float] = {}
    for row in rows:
        for when, amount in by_row[row].items():
            buckets[when] = buckets.get(when, 0.0) + amount
    if not buckets:
        raise context.error("no row has figures; mark the trades first")
    checked = {row: each for row in rows if (each := parallel[row]) is not None}
    parts, whole = [x for row in checked for x in by_row[row].values()], sum(checked.values())
    if abs(whole - sum(parts)) > _MISSING_SHARE * sum(map(abs, parts)):
        sums = f"{sum(parts):,.0f}, and CS01 to {whole:,.0f}"
        warnings.append(f"the buckets add up to {sums}: a column may be missing")
    return Exposure(buckets, max(currencies[row] for row in rows), tuple(warnings))


def _read_currencies(table: DeskTable, figures: list[str]) -> list[str]:
    headed = {table.layout.headings[name].currency for name in figures} - {""}
    if len(headed) > 1:
        problem = f"has columns in {selection.listed(headed)}"
        raise table.context.error(f"{problem}; give those of one currency")
    shown = headed.pop() if headed else ""
    return [shown or currency_in(text) for text in table.texts("currency")]


def _read_money(table: DeskTable, name: str) -> list[float | None]:
    """A title's unit, as in `USD thousands`, is taken as it is for a blotter's notionals."""
    figures, stated = table.figures(name), table.stated_unit(name, _MONEY, "notional")
    return table.values(name, figures, _MONEY, table.settle([name], _MONEY, figures, stated, name))


def _read_wide(table: DeskTable, fields: list[str]) -> list[dict[Time, float]]:
    pillars = [read_time(field.removeprefix(_BUCKET), table.context) for field in fields]
    by_row = [
        {when: amount for when, amount in zip(pillars, amounts, strict=True) if amount is not None}
        for amounts in zip(*(_read_money(table, field) for field in fields), strict=True)
    ]
    for field in fields:  # a blank or a dash is no risk, but n/a is risk that is not known
        for row, cell in enumerate(table.layout.cells[field]):
            is_word = type(cell) is str and any(map(str.isalpha, cell))
            if is_word and is_absent(cell) and by_row[row]:
                table.spoil(row, f"{field}: {show(cell)} is no figure; give one, or leave it blank")
    return by_row


def _read_long(table: DeskTable) -> list[dict[Time, float]]:
    """By the date where there is one, which shows buckets that are from before a roll."""
    field = "maturity" if "maturity" in table else "pillar"
    by_row: list[dict[Time, float]] = []
    pairs = zip(table.times(field, read_end), _read_money(table, "cs01"), strict=True)
    for row, (when, amount) in enumerate(pairs):
        if when is None and amount is not None:
            table.spoil(row, f"{field}: is blank; give a tenor or a date")
        by_row.append({} if when is None or amount is None else {when: amount})
    return by_row


def _warnings(
    table: DeskTable, rows: list[int], by_row: list[dict[Time, float]], *, is_wide: bool
) -> list[str]:
    counts, missing = (table.read(name, table.read_figure) for name in ("trades", "left out"))
    priced = [row for row in rows if by_row[row]]
    if is_wide:
        netted = sum(count if isinstance(count := counts[row], float) else 1 for row in priced)
    else:
        repeats, ids = Counter(when for row in priced for when in by_row[row]), table.texts("id")
        netted = max([len({ids[row] for row in priced}), *repeats.values()])
    unmarked = sum(
        count if isinstance(count := missing[row], float) else not by_row[row] for row in rows
    )
    warnings = []
    if netted > 1 and not selection.is_named(table):
        warnings.append(f"{netted:,.0f} trades were netted as one credit: the table has no names")
    if unmarked:
        warnings.append(f"no figures, so no hedge, for {unmarked:,.0f} of the rows or trades")
    if bare := [at for at, each in table.layout.asides.items() if each.is_total and not each.text]:
        warnings.append(f"row {bare[0]} has no label, so it was left out as a total")
    return warnings


def _against_their_sides(
    table: DeskTable, rows: list[int], by_row: list[dict[Time, float]]
) -> Iterator[str]:
    """Reports may leave the sign to a column of sides, or sign for a fall. Our marks do neither."""
    for other in () if "status" in table else table.layout.others:
        if (TRADE_SCHEMA.named(other.heading) or ("",))[0] != "side":
            continue
        sums = {1: 0.0, -1: 0.0}
        for row in rows:
            side = direction_in(other.cells[row], other.heading.key)
            if side and not side.option:
                sums[side.sign] += sum(by_row[row].values())
        if sums[1] < 0 or sums[-1] > 0:
            yield (
                f"check the signs: {show(other.heading.text)} is not read, and CS01 must be "
                "positive for bought protection and negative for sold"
            )

"""The rows of a table of risks that may be added up: one credit's, in one currency, on one day."""

from datetime import date

from xlcds.desk.marks.credits import (
    NAME_FIELDS,
    fill_merged_names,
    identify,
    read_credits,
    same_currency,
)
from xlcds.desk.marks.fx import ALL_IN
from xlcds.desk.marks.maturities import read_end
from xlcds.desk.marks.near_names import named_alike
from xlcds.tables.cells import show
from xlcds.tables.desk_table import DeskTable

_MOST_NAMED = 4


def is_named(table: DeskTable) -> bool:
    return any(field in table for field in NAME_FIELDS)


def listed(words: set[str]) -> str:
    return ", ".join(sorted(words)[:_MOST_NAMED]) + ", ..." * (len(words) > _MOST_NAMED)


def of_one_credit(table: DeskTable, name: str, *, is_long: bool) -> tuple[list[int], list[str]]:
    """With a warning of any name that is left out, and may be the same one."""
    context, texts = table.context, table.texts("currency")
    rows = [row for row, text in enumerate(texts) if not text.startswith(ALL_IN)]  # a sum again
    if not is_named(table):
        if name:
            raise context.error(f"has no column of names to find {show(name)} in; add one")
        return rows, []
    if is_long:
        fill_merged_names(table, ("tier", "currency", "clause"), is_long=True)
    credits = read_credits(table, [""] * len(table))
    for row in (row for row in rows if not credits[row].name):
        raise context.error(f"row {table.layout.row_numbers[row]}: {credits[row].problem}")
    every = held = dict.fromkeys(credits[row] for row in rows)
    if name:
        keys, label = set(identify((name,), None, None, context).names), name.casefold()
        held = {c: None for c in every if keys.intersection(c.names) or c.label.casefold() == label}
        if not held:
            known = listed({each.label for each in every})
            raise context.error(f"has no row for {show(name)}; its names are {known}")
    found = {(each.names[:1], each.tier): each.label for each in held}
    if len(found) > 1:
        raise context.error(
            f"holds {listed(set(found.values()))}, which are not one credit; choose with "
            f"{context.setting('name', next(iter(found.values())))}, or leave out the names "
            "to hedge them all with one proxy"
        )
    rest = [each for each in every if (each.names[:1], each.tier) not in found]
    alike = {c.label for own in list(held)[:1] for c in named_alike(own, rest, _MOST_NAMED)}
    warnings = [f"not hedged, though named alike: {listed(alike)}"] * bool(alike)
    return [row for row in rows if credits[row] in held], warnings


def in_one_currency(
    table: DeskTable, rows: list[int], currencies: list[str], currency: str
) -> list[int]:
    context = table.context
    if currency and any(currencies):
        known = listed({currencies[row] for row in rows})
        rows = [row for row in rows if currencies[row] and same_currency(currencies[row], currency)]
        if not rows:
            raise context.error(f"has no such row in {currency}; its currencies are {known}")
    held = {currencies[row] for row in rows} - {""}
    if not all(same_currency(each, other) for each in held for other in held):
        raise context.error(
            f"holds {listed(held)}, which are never netted; choose with "
            f"{context.setting('currency', max(held))}"
        )
    return rows


def require_one_day(table: DeskTable, rows: list[int]) -> None:
    """A column `date` with none ahead is the day of the figures, and is then no longer a pillar."""
    heading, today = table.layout.headings.get("maturity"), table.context.clock.today
    if not (heading and heading.key == "date" and today):
        return
    days = set(table.times("maturity", read_end, only_past=True, rows=set(rows))) - {None}
    if days and all(isinstance(day, date) and day <= today for day in days):
        if len(days) > 1:
            problem = f"has {len(days)} days under {show(heading.text)}, which are never added"
            raise table.context.error(f"{problem}; give one day's rows")
        table.layout.rename("maturity", "day", "no date is ahead")

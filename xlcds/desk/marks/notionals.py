"""A trade's size: its notional, with the unit, sign and currency that it is written in."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from xlcds.desk.marks.credits import currency_in, same_currency
from xlcds.numerics import Floats
from xlcds.tables.cells import show
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import Figure, Signed
from xlcds.tables.formats import Formatted
from xlcds.tables.headings import ANY_DOLLAR, read_heading
from xlcds.tables.measures import NOTIONAL

_ROUNDING = 1e-4
_SMALL_BOOK = 500_000
_VAGUE_HEADERS = ("amount", "size", "quantity", "qty", "amt")


def read_currencies(table: DeskTable, name: str, figures: list[Figure | None]) -> list[str]:
    """From the column of currencies, the amounts under `name`, or else their header or section."""
    texts = table.texts("currency")
    currencies = list(map(cache(currency_in), texts)) if "currency" in table else texts
    heading = table.layout.headings.get(name)
    headed, section = heading.currency if heading else "", ""
    if not headed and not table.layout.sections and Signed not in set(map(type, figures)):
        return currencies
    for row, (figure, cell) in enumerate(zip(figures, table.layout.cells[name], strict=True)):
        stated, shown = currencies[row], figure.currency if isinstance(figure, Signed) else ""
        if isinstance(cell, Formatted) and stated:
            shown = ""  # one number format is often laid over a whole column
        if row in table.layout.sections:
            section = read_heading(table.layout.sections[row]).currency
        shown = shown or headed
        if not same_currency(stated, shown):
            table.spoil(
                row, f"{name}: is in {shown}, and the trade in {stated}; give it in {stated}"
            )
        currencies[row] = stated if stated and stated != ANY_DOLLAR else shown or stated or section
    return currencies


def read_sizes(
    table: DeskTable, name: str, figures: list[Figure | None], signs: Floats, factors: Floats
) -> Floats:
    """Notional x factor, negative if sold. A factor that is not given is NaN."""
    amounts = np.array(table.amounts(name, NOTIONAL, figures), dtype=float)
    for row in np.flatnonzero(factors == 0).tolist():
        advice = table.layout.advice("factor: 0=1")
        table.spoil(row, f"factor: 0 leaves nothing to mark; if it means none, use {advice}")
    if "side" in table.layout.own.values and "side" not in table.layout.headings:
        signs = signs * np.sign(amounts)  # the map gives the side of a positive amount
    else:
        _check_signs(table, amounts, signs)
    amounts, alive = np.abs(amounts), np.nan_to_num(factors, nan=1.0)
    sizes = amounts * alive
    if "current notional" in table:
        current = amounts
        if name != "current notional":
            current = np.abs(np.array(table.amounts("current notional", NOTIONAL), dtype=float))
        # It may or may not be net of the factor. Only the original can show which.
        is_net = np.isclose(current, sizes, rtol=_ROUNDING) | (alive == 1)
        is_gross = (current == amounts) & (name != "current notional")
        for row in np.flatnonzero(~(is_net | is_gross | np.isnan(current))).tolist():
            advice = table.layout.advice("notional=HEADER")
            table.spoil(
                row, f"current notional: may be net of the factor; name the gross one with {advice}"
            )
        sizes = np.where(is_gross | np.isnan(current), sizes, current)
    return np.asarray(np.nan_to_num(signs * sizes))


def _check_signs(table: DeskTable, amounts: Floats, signs: Floats) -> None:
    """A column may show every sale as negative, or every purchase."""
    agreement = np.nan_to_num(signs * amounts)
    is_by_risk = not (agreement > 0).any() and (amounts < 0).sum() > 1 and (amounts > 0).any()
    if not (agreement < 0).any() or is_by_risk:
        return
    for row in np.flatnonzero(amounts < 0).tolist():
        table.spoil(
            row,
            f"notional: {amounts[row]:,.0f} is negative, and the column's signs do not follow "
            "side; give a positive amount",
        )


def doubts_of_sizes(table: DeskTable, name: str, sizes: Floats) -> Iterator[str]:
    """Those that touch every trade."""
    layout = table.layout
    used = layout.headings.get("notional")
    if used and used.key in _VAGUE_HEADERS and "notional" not in layout.own.columns:
        unused = (other for other in layout.others if other.candidate_for == "notional")
        if second := next((u for u in unused if list(u.cells) != layout.cells["notional"]), None):
            both = f"{show(used.text)}, and not {show(second.heading.text)}"
            yield f"its notional is under {both}; say which with {layout.advice('notional=HEADER')}"
    if table.is_in_default_unit(name) and 0 < np.abs(sizes).max() < _SMALL_BOOK:
        remedy = table.unit_remedy("notional", NOTIONAL)
        yield f"every notional is small enough to be thousands; {remedy}"

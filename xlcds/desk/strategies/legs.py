"""A strategy's legs, as a trader types them. One bad leg refuses the table: its total would lie."""

import re
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlcds.dates.clocks import Time
from xlcds.desk.marks import exclusions
from xlcds.desk.marks.inputs import BookTable
from xlcds.desk.marks.notionals import read_sizes
from xlcds.desk.marks.sides import direction_in, read_directions
from xlcds.desk.marks.trades import TRADE_SCHEMA
from xlcds.desk.marks.unused import rows_where
from xlcds.desk.marks.vocabulary import words_in
from xlcds.desk.strategies.index_columns import INDEX_FIELDS, Underlying, spoil_other_indices
from xlcds.desk.strategies.premiums import PAID, PAID_FIELD, read_premiums
from xlcds.errors import InputError, LimitError
from xlcds.numerics import Floats
from xlcds.products.delta_strikes import DeltaStrike
from xlcds.products.indices import HIGHEST_PRICE, IndexQuote
from xlcds.products.option import OptionSide
from xlcds.tables.cells import Cell, is_blank, show
from xlcds.tables.delta_strikes import level_or_delta
from xlcds.tables.desk_table import DeskTable, is_absent
from xlcds.tables.figures import Figure, as_signed, is_figure
from xlcds.tables.header_row import Field, Schema
from xlcds.tables.headings import Unit
from xlcds.tables.layout import Layout, find_layout
from xlcds.tables.mapping import read_map
from xlcds.tables.measures import NOTIONAL, SPREAD, VOL, Settled
from xlcds.tables.reading_log import ReadingLog
from xlcds.tables.style import FileStyle
from xlcds.tables.terms import one_of
from xlcds.tables.written_dates import read_expiry

MAX_LEGS = 200  # far more than a strategy has; a book is for CDS_BOOK
_LOWEST_PRICE = 50  # as in a book; a lower strike is a spread


class LegKind(StrEnum):
    PAYER = "payer"
    RECEIVER = "receiver"
    STRADDLE = "straddle"
    INDEX = "protection"

    @property
    def sides(self) -> tuple[OptionSide, ...]:
        return tuple(side for side in OptionSide if self.value in (side.value, "straddle"))


@dataclass(frozen=True)
class Leg:
    """`size` is negative if sold. `strike` is a fraction or a price, as `quote` says.

    `paid` is the premium at which it was dealt, per unit of notional.
    """

    row: int
    label: Cell
    kind: LegKind
    size: float
    expiry: Time = 0.0
    strike: float | DeltaStrike = 0.0
    quote: IndexQuote = IndexQuote.SPREAD
    vol: float | None = None
    paid: float | None = None


# On an index a put is a payer, so P is one either way.
_KINDS = {
    word: kind
    for kind, words in {
        LegKind.PAYER: "payer payers pyr put puts",
        LegKind.RECEIVER: "receiver receivers rcvr recvr call calls",
        LegKind.STRADDLE: "straddle strad",
        LegKind.INDEX: "index idx cds cdx itraxx underlying hedge delta swap",
    }.items()
    for word in words.split()
}
_SHORT_KINDS = dict.fromkeys(("p", "pay"), LegKind.PAYER)
_SHORT_KINDS |= dict.fromkeys(("r", "rec", "rcv", "recv", "receive", "c"), LegKind.RECEIVER)
"""Beside a strike. Of an index leg, they say who pays the coupon."""
_OPTION_WORDS = ("option", "opt", "swaption")
_OF_A_SWAP = re.compile(r"prot.* |risk|credit|\b(pay|rec|rcv)\w* ")
_SOLD = re.compile(r"\b(sell|sold|short|written)\b")
_RATIOS = "ratio, weight, units, lots"
_REMARKS = re.compile(
    r"(leg|trade|deal)?(no|num|number|name)?|notes?|comments?|remarks?|description|desc|label"
    r"|dealer|broker|counterparty|cpty|book|portfolio|trader|strategy|structure|(trade)?date"
    r"|delta|gamma|vega|theta|cs01|dv01|value|mtm|mv|pv|npv|pl|pnl"
)
"""Headers of what cannot change a leg: labels, and another system's results."""


def _names_a_kind(cell: Cell) -> bool:
    return any(word in _KINDS or word in _SHORT_KINDS for word in words_in(cell).split())


_OF_TRADES = TRADE_SCHEMA.fields
LEG_SCHEMA = Schema(
    {
        "side": Field(
            _OF_TRADES["side"].headers,
            vague="position|action|trade|leg",
            fits=lambda cell: direction_in(cell) is not None,
        ),
        "option": Field(
            f"type, {_OF_TRADES['option'].headers}, kind, leg type, p/c, p/r, pay/rec, product",
            vague="leg|instrument|trade|position|structure",
            fits=_names_a_kind,
        ),
        "notional": Field(
            f"{_OF_TRADES['notional'].headers}, signed notional, {_RATIOS}", "position", is_figure
        ),
        "strike": Field(f"{_OF_TRADES['strike'].headers}, k, stk"),
        "vol": Field(f"{_OF_TRADES['vol'].headers}, spread vol, price vol"),
        **{name: _OF_TRADES[name] for name in ("notional unit", "expiry", "quote")},
        PAID: PAID_FIELD,
        **INDEX_FIELDS,
        **{name: _OF_TRADES[name] for name in ("status", "live", "cancelled", "exercise style")},
        # Last, as a column headed `leg` may hold sides or kinds.
        "id": Field("leg id, trade id", vague="leg|legname|label|no", fits=lambda cell: True),
    },
    telltale=("side", "option", "expiry"),
)


@dataclass(frozen=True)
class Legs:
    """`vol_kind` is what the vols' header says, and `passed_over` names rows that are no leg."""

    legs: tuple[Leg, ...]
    vol_kind: IndexQuote | None
    passed_over: tuple[str, ...]


def read_legs(source: BookTable, index: Underlying, style: FileStyle) -> Legs:
    context = source.context
    if len(source.tables) != 1:
        raise context.error(f"holds {len(source.tables)} tables; give the legs as one")
    own = read_map(style.map, {"legs": LEG_SCHEMA.field_named}, context.named("map"))["legs"]
    layout = find_layout(source.tables[0], LEG_SCHEMA, own, context, ReadingLog("legs"))
    if len(layout) > MAX_LEGS:
        raise LimitError(
            context.argument, f"{len(layout):,} legs is past the limit of {MAX_LEGS}; use a book"
        )
    _require_columns(layout)
    table = DeskTable(layout, style, ("notional", "strike", "vol", PAID), ("expiry", "maturity"))
    for row, why in exclusions.not_live(table).items():
        table.spoil(row, f"{why}; remove the row")
    exclusions.spoil_other_terms(table)
    kinds, verbs = _split_words(table)
    figures = table.figures("notional", required=True)
    sizes = _read_sizes(table, figures, kinds, verbs)
    expiries, vols = table.times("expiry", read_expiry), table.amounts("vol", VOL)
    spoil_other_indices(table, index, figures)
    strikes = _read_strikes(table, kinds, index.quote)
    premiums = read_premiums(table, sizes, index.currency)
    options = {expiries[row] for row, kind in enumerate(kinds) if kind is not LegKind.INDEX}
    labels = layout.cells.get("id", [None] * len(table))
    legs = []
    for row, (kind, expiry, strike) in enumerate(zip(kinds, expiries, strikes, strict=True)):
        label = row + 1 if is_blank(labels[row]) else labels[row]
        start = layout.row_numbers[row], label, kind, float(sizes[row])
        if kind is LegKind.INDEX:
            if strike or expiry not in (None, index.maturity, *options):
                table.spoil(row, "an index leg has no strike or expiry; clear them, or give payer")
            if premiums[row]:
                table.spoil(row, f"{PAID}: an index leg counts from today; leave it blank")
            legs.append(Leg(*start))
        elif expiry is None or strike is None:
            table.spoil(row, f"a {kind} needs an expiry and a strike; give both")
        else:
            legs.append(Leg(*start, expiry, *strike, vols[row], premiums[row]))
        if problem := table.problems[row]:
            raise context.error(f"row {layout.row_numbers[row]}, {problem}")
    skipped = (use.why for use in layout.log.uses if use.why.endswith(("a total", "a remark")))
    heading = layout.headings.get("vol")
    vol_kind = next((kind for kind in IndexQuote if heading and kind in heading.key), None)
    return Legs(tuple(legs), vol_kind, tuple(skipped))


def _require_columns(layout: Layout) -> None:
    if "notional" not in layout:
        raise layout.missing("notional", example="100mm")
    for name in ("maturity", "tenor"):
        if "expiry" not in layout and "strike" in layout:
            layout.rename(name, "expiry", "there is no other expiry")
    for other in layout.others:
        header = other.heading.text
        is_remark = _REMARKS.fullmatch(other.heading.key) and other.candidate_for != "notional"
        if not is_remark and not all(map(is_absent, other.cells)):
            field = PAID if re.search("prem|price|cost", other.heading.key) else "notional"
            raise layout.context.error(
                f"column {show(header)} would be ignored; say what it is, as with "
                f"{layout.advice(f'{field}={header}')}, or use {layout.advice(f'ignore={header}')}"
            )
    for section in layout.sections.values():
        if any(direction_in(word) or word in _KINDS for word in words_in(section).split()):
            raise layout.context.error(
                f"{show(section)} is alone on its row; give each leg its side, type and notional"
            )


def _split_words(table: DeskTable) -> tuple[list[LegKind], list[str]]:
    """Each leg's kind, and its other words: `buy payer` may be one cell or two, in either order."""
    kinds, verbs = [], []
    expiries = table.layout.cells.get("expiry", [None] * len(table))
    columns = map(table.texts, ("side", "option", "strike"))
    for row, (side, option, strike) in enumerate(zip(*columns, strict=True)):
        words = [w for text in (side, option) if text for w in _words(text)]
        is_struck = strike not in ("", "0")
        is_spelt = any(word in _KINDS and _KINDS[word].sides for word in words)
        known = _KINDS | _SHORT_KINDS if is_struck and not is_spelt else _KINDS
        named = {known[word] for word in words if word in known}
        named = named - {LegKind.INDEX} or named  # as in `index payer`
        if len(named) > 1 or (not named and (is_struck or not is_absent(expiries[row]))):
            table.spoil(row, "type: give one of payer, receiver, straddle and index")
        kinds.append(named.pop() if named else LegKind.INDEX)
        verbs.append(" ".join(w for w in words if w not in known and w not in _OPTION_WORDS))
    return kinds, verbs


def _words(text: str) -> list[str]:
    """A sign has no letters to go by, and is left whole for its reader to refuse."""
    return words_in(text).split() if text[0].isalpha() else [text]


def _read_sizes(
    table: DeskTable, figures: list[Figure | None], kinds: list[LegKind], verbs: list[str]
) -> Floats:
    """A leg that is neither bought nor sold in words has the sign of its notional."""
    layout = table.layout
    signs = np.sign([as_signed(figure or 0.0).number for figure in figures])
    sides = layout.cells.get("side", [])
    header = layout.headings["side"].key if "side" in layout.headings else ""
    is_worded = [verb not in ("", "protection", "prot") for verb in verbs]
    for row, side in enumerate(sides if any(is_worded) else ()):
        if is_absent(side) and not is_worded[row]:
            table.spoil(row, "side: is blank; give buy or sell")
    for cells in (layout.cells.get("id", ()), *(other.cells for other in layout.others)):
        for row in rows_where(cells, lambda cell: _SOLD.search(words_in(cell))):
            if signs[row] > 0 and not is_worded[row]:
                table.spoil(
                    row, f"{show(cells[row])} has no side; give one, or a negative notional"
                )
    layout.cells["side"] = [v if w else "buy" for v, w in zip(verbs, is_worded, strict=True)]
    for row, direction in enumerate(read_directions(table)):
        if direction and is_worded[row]:
            if kinds[row] is LegKind.INDEX and not direction.is_clear:
                table.spoil(
                    row, f"side: {show(verbs[row])} could be of protection or of risk; say which"
                )
            elif kinds[row] is not LegKind.INDEX and _OF_A_SWAP.search(f"{verbs[row]} {header}"):
                table.spoil(row, "side: is that of a swap; of an option, give buy or sell")
            signs[row] = direction.sign
    given = [figure for figure in figures if figure is not None]
    is_small = all(type(each) is float and abs(each) < NOTIONAL.usual.low for each in given)
    if is_small and not table.stated_unit("notional", NOTIONAL):
        layout.own.units["notional"] = Unit.ONES  # as in 1 by 2: the results are in that unit too
    layout.own.values.pop("side", None)  # its sign is already in `signs`
    return read_sizes(table, "notional", figures, signs, np.full(len(table), np.nan))


def _read_strikes(
    table: DeskTable, kinds: list[LegKind], usual: IndexQuote
) -> list[tuple[float | DeltaStrike, IndexQuote] | None]:
    """In the index's own quoting, unless the header, a cell's `bp` or a column says otherwise."""
    floating = {
        row: found
        for row, found in enumerate(table.read("strike", level_or_delta(lambda cell, context: 0.0)))
        if isinstance(found, DeltaStrike)
    }
    figures = table.figures("strike", rows=set(range(len(table))) - floating.keys())
    quotes, stated = table.read("quote", one_of(IndexQuote)), table.stated_unit("strike", SPREAD)
    stated = stated if stated and SPREAD.takes(stated.unit) else None  # K is not thousands here
    header = table.layout.headings["strike"].key if "strike" in table.layout.headings else ""
    strikes: list[tuple[float | DeltaStrike, IndexQuote] | None] = []
    for row, figure in enumerate(figures):
        strikes.append((floating[row], usual) if row in floating else None)
        if (wanted := floating.get(row)) and wanted.delta:
            if kinds[row] is LegKind.STRADDLE:
                table.spoil(row, "strike: a straddle has no one delta; give atm or a level")
            elif wanted.side not in (None, *kinds[row].sides):
                table.spoil(row, f"strike: is the delta of a {wanted.side}; give a {kinds[row]}'s")
        if not figure:
            continue
        unit = as_signed(figure).unit or (stated and stated.unit)
        is_spread = unit is Unit.BP or "spread" in header
        quote = quotes[row] or (IndexQuote.SPREAD if is_spread else usual)
        try:
            strikes[row] = _level(table, figure, quote, stated), quote
        except InputError as error:
            table.spoil(row, f"strike: {error.problem.removeprefix('strike: ')}")
    return strikes


def _level(table: DeskTable, figure: Figure, quote: IndexQuote, stated: Settled | None) -> float:
    if quote is IndexQuote.SPREAD:
        settled = table.settle(["strike"], SPREAD, [figure], stated, "strike")
        return SPREAD.value(figure, settled, table.context)
    number = as_signed(figure).number
    if not _LOWEST_PRICE <= number <= HIGHEST_PRICE:
        raise table.context.error(f"{number:g} is no price; if it is a spread, write {number:g}bp")
    return number

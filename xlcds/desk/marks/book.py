"""One day's book: its tables, read and matched."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from xlcds.dates.clocks import Clock
from xlcds.desk.events.history import Events
from xlcds.desk.events.standing import standing_after
from xlcds.desk.events.unknown import with_unknown_named
from xlcds.desk.indices.members import Members
from xlcds.desk.marks.composites import NameQuotes, read_composites
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.fx import FxRates
from xlcds.desk.marks.inputs import BookTable, Input
from xlcds.desk.marks.matching import Markets, curves_by_name, markets_for
from xlcds.desk.marks.rates import Rates, read_rates
from xlcds.desk.marks.surfaces import with_vols
from xlcds.desk.marks.table_kinds import OPTIONAL_TABLES, SCHEMAS
from xlcds.desk.marks.trades import Trades, read_trades
from xlcds.desk.marks.valuation import Marks, mark
from xlcds.desk.marks.vols import BookVols, read_vols
from xlcds.pricing.risk import RiskLevel
from xlcds.tables.headings import ANY_DOLLAR
from xlcds.tables.mapping import read_map
from xlcds.tables.style import FileStyle

Inputs = dict[str, Input]
"""Under `trades`, `quotes` and `rates`, and the names of the optional tables that were given."""


def inputs_of(clock: Clock, given: Mapping[str, BookTable], style: FileStyle) -> Inputs:
    context = next(iter(given.values())).context
    finders = {name: schema.field_named for name, schema in SCHEMAS.items()}
    maps = read_map(style.map, finders, context.named("--map" if context.at_prompt else "map"))
    return {
        name: Input(
            each.tables,
            replace(each.context, clock=clock),
            each.curves,
            style=style,
            own=maps[name],
        )
        for name, each in given.items()
    }


def currencies_of(credits: list[CreditKey], curves: list[NameQuotes]) -> set[str]:
    """Those that a book's trades state, or else their quotes or their indices."""
    by_name, currencies = curves_by_name(curves), set()
    for credit in set(credits):
        quoted = {curve.credit.currency for name in credit.names for curve in by_name.get(name, ())}
        usual = {credit.family.currency} if credit.family else set()
        currencies |= {credit.currency} - {"", ANY_DOLLAR} or quoted - {""} or usual
    return currencies


@dataclass(frozen=True, eq=False)
class Book:
    clock: Clock
    trades: Trades
    curves: list[NameQuotes]
    rates: Rates
    markets: Markets
    vols: BookVols | None = None
    events: Events | None = None
    constituents: Members | None = None
    fx: FxRates | None = None

    @staticmethod
    def read(inputs: Inputs) -> "Book":
        clock, trades = inputs["trades"].context.clock, read_trades(inputs["trades"])
        curves = read_composites(inputs["quotes"])
        rates = read_rates(inputs["rates"], currencies_of(trades.credits, curves))
        more: dict[str, Any] = {
            name: kind.read(inputs[name])
            for name, kind in OPTIONAL_TABLES.items()
            if name in inputs and name != "vols"
        }
        if base := inputs["trades"].style.base:  # with no table, only the base has a rate
            more.setdefault("fx", FxRates(base, {base: 1.0}))
        vols = read_vols(inputs["vols"], rates) if "vols" in inputs else None
        if events := more.get("events"):
            context = inputs["events"].context
            more["events"], trades = with_unknown_named(events, trades, curves, context)
            trades, markets = standing_after(events, clock, trades, curves, rates)
        else:
            markets = markets_for(clock, trades, curves, rates)
        trades, markets = with_vols(clock, trades, markets, vols)
        return Book(clock, trades, curves, rates, markets, vols, **more)

    def marks(self, level: RiskLevel = RiskLevel.ALL) -> Marks:
        return mark(self.clock, self.trades, self.markets, level)

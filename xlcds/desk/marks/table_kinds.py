"""The tables that a book takes. Their flags, arguments, maps and stored copies follow from here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from xlcds.desk.events.table import EVENT_SCHEMA, read_events
from xlcds.desk.indices.members import MEMBER_SCHEMA, read_members
from xlcds.desk.marks.fx_table import FX_SCHEMA, read_fx
from xlcds.desk.marks.inputs import Input
from xlcds.desk.marks.quote_columns import QUOTE_SCHEMA
from xlcds.desk.marks.rate_columns import RATE_SCHEMA
from xlcds.desk.marks.trades import TRADE_SCHEMA
from xlcds.desk.marks.vols import read_vols
from xlcds.desk.vols import vol_table
from xlcds.tables.header_row import Schema


class ReadTable(Protocol):
    @property
    def problems(self) -> Sequence[str]:
        """What was left out of it or is in doubt, as sentences."""


@dataclass(frozen=True)
class OptionalTable:
    """What `read` returns is the `Book` field of the table's name."""

    help: str
    schema: Schema
    read: Callable[[Input], ReadTable]


OPTIONAL_TABLES = {
    "vols": OptionalTable(
        "Dealers' runs, a table of name, expiry, strike, vol and ref, or a vol surface. An index "
        "option with a blank vol reads it.",
        vol_table.SCHEMA,
        read_vols,
    ),
    "events": OptionalTable(
        "Credit events: name, index, weight, event date, auction date, settlement date and final "
        "price.",
        EVENT_SCHEMA,
        read_events,
    ),
    "constituents": OptionalTable(
        "The names in each index: index, name and weight; optionally tier, currency, clause and "
        "defaulted.",
        MEMBER_SCHEMA,
        read_members,
    ),
    "fx": OptionalTable(
        "Exchange rates: currency, and rate in units of the base currency for one; or pairs such "
        "as EURUSD. It needs the base.",
        FX_SCHEMA,
        read_fx,
    ),
}
"""In the order of their arguments in cells, so a new one goes last."""

REQUIRED_SCHEMAS = {"trades": TRADE_SCHEMA, "quotes": QUOTE_SCHEMA, "rates": RATE_SCHEMA}
SCHEMAS = REQUIRED_SCHEMAS | {name: each.schema for name, each in OPTIONAL_TABLES.items()}

"""The columns of a table of quotes."""

import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from xlcds.dates.tenors import Tenor
from xlcds.desk.marks.credits import CREDIT_FIELDS
from xlcds.tables.cells import squash
from xlcds.tables.figures import is_figure, is_two_way
from xlcds.tables.header_row import Field, Schema
from xlcds.tables.headings import Heading, Unit, read_heading
from xlcds.tables.layout import Layout


class QuoteKind(StrEnum):
    """Par spreads need no coupon. Failing those, quoted spreads carry more digits than upfronts."""

    PAR = "spread"
    QUOTED = "quoted spread"
    UPFRONT = "upfront"
    PRICE = "price"


_SIDES = {"bid": "bid", "ask": "ask", "offer": "ask"}
_ANY_KIND = (
    "mid|last|close|closing|eod|composite(?!level)|cds|quote|level|value|mark"
    "|px(?=last|mid|bid|ask)"
)
_KIND_OF = {
    squash(word): kind
    for kind, words in {
        QuoteKind.PAR: ", spread, spreads, par spread, sprd, spd, par",
        QuoteKind.QUOTED: "conv spread, conventional spread, quoted spread, flat spread, conv",
        QuoteKind.UPFRONT: "upfront, upfronts, upf, puf, uf",
        QuoteKind.PRICE: "price, prices, clean price, px, settlement price, settle price",
    }.items()
    for word in words.split(", ")
}


def kind_in(heading: Heading) -> tuple[QuoteKind, str] | None:
    """The kind of quote that some words name, and whether it is a bid or an ask."""
    side = next((word for word in _SIDES if word in heading.key), "")
    rest = heading.key if heading.key in _KIND_OF else re.sub(_ANY_KIND, "", heading.key)
    kind = _KIND_OF.get(rest.replace(side, ""))
    if kind is QuoteKind.PAR and heading.unit is Unit.POINTS and "spread" not in rest:
        kind = QuoteKind.UPFRONT
    elif kind is QuoteKind.PAR and heading.key == "compositespread":  # an index's, which is flat
        kind = QuoteKind.QUOTED
    return None if kind is None else (kind, _SIDES.get(side, ""))


class QuoteColumn(NamedTuple):
    kind: QuoteKind
    tenor: Tenor | None
    side: str

    def __str__(self) -> str:
        return " ".join(str(part) for part in self if part)


@lru_cache(maxsize=1024)
def _column_of(heading: Heading) -> QuoteColumn | None:
    """Such as `5Y`, `Spread5y`, `5Y Bid` or `ConvSpread5Y`; or `Mid`, beside a column of tenors."""
    found = kind_in(heading) if heading.tenor or heading.key else None
    return None if found is None else QuoteColumn(found[0], heading.tenor, found[1])


@lru_cache(maxsize=1024)
def _field_of(heading: Heading) -> str | None:
    column = _column_of(heading)
    return str(column) if column and (column.tenor or column.side) else None


QUOTE_SCHEMA = Schema(
    {
        **CREDIT_FIELDS,
        QuoteKind.PAR: Field(
            "par spread, par spread mid, mid spread, spread mid, cds spread, sprd, mid, px last, "
            "px mid, last, close, quote, level, mark, value",
            vague="bid(ask|offer)",
            fits=is_two_way,
        ),
        QuoteKind.QUOTED: Field(
            "conv spread, conventional spread, conv spread mid, composite spread, flat spread"
        ),
        QuoteKind.UPFRONT: Field("upfront mid, mid upfront, puf"),
        QuoteKind.PRICE: Field(
            "eod price, clean price, composite price, mid price, price mid, settlement price, px"
        ),
        "quote type": Field(
            "quoted as, quote convention, quote unit, quote units, quote style, quoted in",
            vague="type|unit|units|quote|convention|kind|quoting|basis",
            fits=lambda cell: not is_figure(cell) and kind_in(read_heading(str(cell))) is not None,
        ),
        "recovery": Field(
            "recovery rate, real recovery, cds real recovery, rec rate, recov, rec, rr, "
            "recovery assumption, cds recovery, cds recovery rate, market recovery rate"
        ),
        "assumed recovery": Field("cds assumed recovery"),
        "coupon": Field("running coupon, cpn, running, fixed coupon, fixed rate"),
        "date": Field(
            "quote date, clearing date, as of, as of date, cob, cob date, close date, price date, "
            "business date, valuation date, curve date, pricing date, eod date, timestamp"
        ),
        "defaulted": Field("default, is defaulted, in default, credit event"),
        "tenor": Field("term, pillar, bucket"),
        "maturity": Field("maturity date, end date"),
    },
    telltale=("tenor", "maturity", "recovery", "assumed recovery"),
    spread_over=_field_of,
)


def quote_columns(layout: Layout) -> dict[str, QuoteColumn]:
    """By field. With a column a tenor, a lone `Spread` or `Price` beside them is passed over."""
    found = {name: _column_of(read_heading(name)) for name in layout.cells}
    columns = {name: each for name, each in found.items() if each and name == str(each)}
    wide = {name: each for name, each in columns.items() if each.tenor}
    for name in (*(columns.keys() - wide.keys()), "tenor", "maturity") if wide else ():
        layout.log.set_aside(name, "there is a column a tenor")
    if not columns:
        raise layout.missing("spread", meaning="; or head a column a tenor, as 1Y and 5Y")
    return wide or columns

"""The inputs of a format 1 report, read by the rules under which it was marked.

Today's readers settle more from evidence, and would give some of its trades another value or none.
These rules are fixed: they need no checks, since the report itself says which rows were marked.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from xlcds.curves.discount import DiscountCurve
from xlcds.curves.rates import FORMER_INDICES, INDEX_BY_NAME, RateQuotes
from xlcds.dates.tenors import Tenor
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.composites import NameQuotes
from xlcds.desk.marks.credits import CreditKey, plain
from xlcds.desk.marks.matching import markets_for
from xlcds.desk.marks.option_terms import BookOption, OptionVol
from xlcds.desk.marks.quote_columns import QuoteKind
from xlcds.desk.marks.rates import Rates, bad_rates
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.trades import Trades
from xlcds.errors import InputError
from xlcds.products.indices import IndexQuote
from xlcds.products.option import OptionSide
from xlcds.tables.cells import Context, read_choice, read_number, squash
from xlcds.tables.curves import read_discount_table, read_rate_tenor
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import Figure, Signed
from xlcds.tables.grid import MAX_TITLE_ROWS, Rows, header_key, rows_under
from xlcds.tables.headings import Unit
from xlcds.tables.layout import Layout, misfits
from xlcds.tables.mapping import TableMap
from xlcds.tables.measures import SIZE, STANDARD_COUPONS
from xlcds.tables.reading_log import ReadingLog
from xlcds.tables.style import FileStyle
from xlcds.tables.terms import INDEX_READERS, one_of
from xlcds.tables.written_dates import read_when, read_written_date

_KEYS = {
    "name": "ticker, reference entity, entity, issuer", "tier": "seniority", "currency": "ccy",
    "clause": "doc clause, restructuring",
}  # fmt: skip
_TRADES = _KEYS | {
    "id": "trade id, trade, ref", "side": "direction, buy/sell, protection",
    "notional": "amount, size", "coupon": "cpn, running coupon, fixed rate",
    "maturity": "maturity date, tenor, end date", "book": "portfolio",
    "factor": "index factor, current factor", "expiry": "expiry date", "strike": "",
    "vol": "volatility", "option": "option type", "quote": "strike type",
}  # fmt: skip
_KINDS = {
    "spread": "par spread, mid, par spread mid", "upfront": "",
    "quoted spread": "conv spread, conventional spread", "price": "eod price, clean price",
}  # fmt: skip
_QUOTES = _KEYS | _KINDS | {
    "recovery": "recovery rate, real recovery, cds real recovery", "coupon": "running coupon",
    "assumed recovery": "cds assumed recovery", "date": "quote date, clearing date, as of",
    "defaulted": "default", "tenor": "", "maturity": "",
}  # fmt: skip
_RATES = {"currency": "ccy", "tenor": "term", "rate": "par rate", "rate %": "", "index": ""}
_RATES |= {key: "" for key in INDEX_READERS if key != "deposit_months"}
_TENOR_COLUMN = re.compile(r"([a-z]*?)(\d{1,3})(months?|mo|m(?!id)|years?|yrs?|y)([a-z]*)%?")
_INDEX = re.compile(
    r"\b(?:CDX[ ._]?(?:NA[ ._])?|I?TRAXX[ ._]?|ITRX[ ._]?)?"
    r"(HY|IG|XOVER|XO|CROSSOVER|MAIN|EUROPE)[ ._]?S?(\d{1,2})\b(?![./]\d|Y)",
    re.IGNORECASE,
)


def read_book(
    tables: Mapping[str, Rows], statuses: list[str], style: FileStyle, context: Context
) -> Book:
    """`statuses` are those of the report's marks, a trade each."""
    trades = _trades(tables["trades"], statuses, style, context)
    curves, rates = (
        _curves(tables["quotes"], style, context),
        _rates(tables["rates"], style, context),
    )
    return Book(
        context.clock, trades, curves, rates, markets_for(context.clock, trades, curves, rates)
    )


def _fields(headers: Mapping[str, str]) -> dict[str, str]:
    pairs = ((name, alias) for name in headers for alias in (name, *headers[name].split(", ")))
    return {header_key(alias): name for name, alias in pairs if alias}


def _layout(rows: Rows, field_of: Callable[[str], str | None], context: Context) -> Layout:
    """Under the first row that names two fields."""
    for top, header in enumerate(rows[:MAX_TITLE_ROWS]):
        names = [field_of(header_key(cell)) if isinstance(cell, str) else None for cell in header]
        if sum(map(bool, names)) > 1:
            body = {at + 1: rows[at] for at in rows_under(header, rows, top + 1)}
            cells = {n: [row[at] for row in body.values()] for at, n in enumerate(names) if n}
            problems = misfits(list(body.values()))
            return Layout(cells, list(body), problems, TableMap(), context, ReadingLog(""))
    raise context.error("has been edited: an input has lost its header; give the report as written")


def _size(figure: Figure | None, unit: Unit = Unit.ONES) -> float | None:
    if isinstance(figure, Signed):
        return _size(figure.number, figure.unit or unit)
    return None if figure is None else figure * SIZE.get(unit, 1.0)


def _credits(table: DeskTable) -> list[CreditKey]:
    rows = list(zip(*map(table.texts, _KEYS), strict=True))
    made = {
        (name, tier, currency, clause): CreditKey(
            name, (plain(name),), tier.upper(), currency.upper(), clause.upper()
        )
        for name, tier, currency, clause in set(rows)
    }
    return list(map(made.__getitem__, rows))


def _trades(rows: Rows, statuses: list[str], style: FileStyle, context: Context) -> Trades:
    layout = _layout(rows, _fields(_TRADES).get, context)
    if len(layout) != len(statuses):
        raise context.error("has been edited: its marks and trades differ; give it as written")
    table = DeskTable(layout, style, ("notional", "coupon", "factor", "strike", "vol"))
    sides, credits = [squash(text) for text in table.texts("side")], _credits(table)
    notionals, factors, strikes, vols = (
        list(map(_size, table.figures(name))) for name in ("notional", "factor", "strike", "vol")
    )
    left_out = {row: _left_out(text) for row, text in enumerate(statuses) if text != MarkStatus.OK}
    expiries, kinds = table.times("expiry", read_when), table.read("option", one_of(OptionSide))
    quotes, options = table.read("quote", one_of(IndexQuote)), {}
    for row, (expiry, strike, vol) in enumerate(zip(expiries, strikes, vols, strict=True)):
        if row not in left_out and expiry is not None and strike and vol is not None:
            named, index = _INDEX.search(credits[row].name), quotes[row]
            if index is None and (named or (factors[row] or 1) < 1):
                index = (
                    IndexQuote.PRICE if named and named[1].upper() == "HY" else IndexQuote.SPREAD
                )
            side = kinds[row] or OptionSide(re.sub("^buy|^sell", "", sides[row]))
            level = strike if index is IndexQuote.PRICE else strike / 10_000
            options[row] = BookOption(side, expiry, level, OptionVol(vol), index)
    sizes = [
        (-1 if side.startswith("s") else 1) * abs(notional or 0) * (1 if factor is None else factor)
        for side, notional, factor in zip(sides, notionals, factors, strict=True)
    ]
    ids = zip(layout.cells["id"], table.texts("id"), strict=True)
    return Trades(
        row_numbers=layout.row_numbers,
        ids=[cell if isinstance(cell, int | float) else text or str(cell) for cell, text in ids],
        credits=credits,
        books=table.texts("book"),
        sizes=np.array(sizes, dtype=float),
        coupons=np.array([_size(each, Unit.BP) or 0.0 for each in table.figures("coupon")]),
        maturities=table.times("maturity", read_when),
        options=options,
        left_out=left_out,
    )


def _left_out(text: str) -> LeftOut:
    """The file keeps only the words of a status, and those of this format can no longer change."""
    is_over = re.match("(matured|expired) on", text)
    return LeftOut(MarkStatus.NOT_LIVE if is_over else MarkStatus.BAD_TRADE, text)


def _tenor_column(key: str) -> tuple[str, Tenor] | None:
    match = _TENOR_COLUMN.fullmatch(key)
    kind = match and (_fields(_KINDS) | {"": "spread"}).get(match[1] + match[4])
    tenor = match and Tenor.parse(match[2] + match[3][0])
    return (kind, tenor) if kind and tenor else None


def _curves(rows: Rows, style: FileStyle, context: Context) -> list[NameQuotes]:
    fields = _fields(_QUOTES)
    layout = _layout(rows, lambda key: key if _tenor_column(key) else fields.get(key), context)
    wide = {name: found for name in layout.cells if (found := _tenor_column(name))}
    kind = next(k for k in QuoteKind if k in ({each[0] for each in wide.values()} or layout.cells))
    names = [name for name in wide if wide[name][0] == kind] or [kind.value]
    is_assumed = "assumed recovery" in layout and (
        kind is not QuoteKind.PAR or "recovery" not in layout
    )
    recovery = "assumed recovery" if is_assumed else "recovery"
    table = DeskTable(layout, style, (*names, recovery, "coupon"))
    columns = {name: table.figures(name) for name in names}
    unit = {QuoteKind.PRICE: Unit.POINTS, QuoteKind.UPFRONT: Unit.DECIMAL}.get(
        kind
    ) or style.spread_units
    if unit is None:  # bare spreads under 1 were taken only from a vendor's long form
        bare = [
            each for name in names for each in columns[name] if isinstance(each, float) and each > 0
        ]
        in_decimals = not wide and bool(bare) and max(bare) < 1
        unit = Unit.PERCENT if names[0].endswith("%") else Unit.DECIMAL if in_decimals else Unit.BP
    given = table.figures("coupon") if kind is not QuoteKind.PAR else [None] * len(table)
    coupons = [_size(each, Unit.DECIMAL if each in STANDARD_COUPONS else Unit.BP) for each in given]
    pillars = (
        table.times("maturity" if "maturity" in layout else "tenor", read_when) if not wide else []
    )
    days, recoveries = (
        table.times("date", read_written_date),
        list(map(_size, table.figures(recovery))),
    )
    curves: dict[tuple[object, ...], NameQuotes] = {}
    for row, credit in enumerate(_credits(table)):
        made = NameQuotes(
            credit, kind, coupons[row], recoveries[row], days[row], layout.row_numbers[row]
        )
        key = (credit.names, credit.tier, credit.currency, credit.clause, coupons[row], days[row])
        curve = curves.setdefault(key, made)
        for name in names:
            pillar, quote = wide[name][1] if wide else pillars[row], _size(columns[name][row], unit)
            if pillar is not None and quote is not None:
                curve.quotes[pillar] = 1 - quote if kind is QuoteKind.PRICE else quote
    return list(curves.values())


def _rates(rows: Rows, style: FileStyle, context: Context) -> Rates:
    if len(rows) == len(rows[0]) == 1:
        return Rates({"": DiscountCurve.flat(read_number(rows[0][0], context))})
    headers = (header_key(str(cell)) for row in rows[:MAX_TITLE_ROWS] for cell in row)
    if {"currency", "ccy"}.isdisjoint(headers):
        curve = read_discount_table(rows, context, as_stored=True)
        return Rates({curve.currency or "": curve})
    layout = _layout(rows, _fields(_RATES).get, context)
    name, unit = ("rate", Unit.DECIMAL) if "rate" in layout else ("rate %", Unit.PERCENT)
    table = DeskTable(layout, style, [name])
    currencies = [text.upper() for text in table.texts("currency")]
    tenors, values = table.read("tenor", read_rate_tenor), table.figures(name)
    standard = INDEX_BY_NAME | FORMER_INDICES
    indices = table.read("index", lambda cell, at: read_choice(cell, at, standard))
    changes = {key: table.read(key, reader) for key, reader in INDEX_READERS.items()}
    rates = Rates({})
    for currency in dict.fromkeys(currencies):
        own = [row for row, each in enumerate(currencies) if each == currency]
        points = {t: _size(values[row], unit) or 0.0 for row in own if (t := tenors[row])}
        index = indices[own[0]] or standard.get(currency)
        if index is None or not points:
            continue
        given: dict[str, Any] = {
            key: column[own[0]] for key, column in changes.items() if column[own[0]] is not None
        }
        order = tuple(sorted(points, key=context.clock.years))
        index = replace(index, currency=currency, **given)
        quotes = RateQuotes(context.clock, index, order, tuple(map(points.__getitem__, order)))
        try:
            rates.curves[currency] = DiscountCurve.from_quotes(quotes)
        except InputError as error:
            rates.curves[currency] = bad_rates(currency, error)
    return rates

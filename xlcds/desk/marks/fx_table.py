"""A table of exchange rates: a row a currency or a pair, or a column each.

A rate the wrong way up is the usual slip. A pair or a header says which way it is. A bare rate is
units of the base for one, and is checked against its currency's usual range.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from xlcds.desk.marks.fx import FxRates
from xlcds.desk.marks.inputs import Input
from xlcds.tables.cells import Cell, Context, is_blank, show
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import as_signed, is_figure
from xlcds.tables.grid import MAX_TITLE_ROWS, Rows, filled_cells, filled_rows
from xlcds.tables.header_row import Field, Schema
from xlcds.tables.headings import ANY_DOLLAR, CURRENCY_OF, Heading
from xlcds.tables.layout import Layout
from xlcds.tables.written_dates import read_written_date

# Dollars for one, as rough ranges to catch slips. Other currencies are taken as they stand.
_USUAL = {
    "USD": (1, 1), "EUR": (0.94, 1.7), "GBP": (1, 2.2), "CHF": (0.7, 1.6), "AUD": (0.5, 1.15),
    "CAD": (0.6, 1.15), "NZD": (0.45, 0.95), "SGD": (0.55, 0.9), "HKD": (0.12, 0.135),
    "JPY": (1 / 200, 1 / 70), "SEK": (0.08, 0.18), "NOK": (0.08, 0.21), "DKK": (0.12, 0.23),
    "CNY": (0.12, 0.17), "CNH": (0.12, 0.17), "KRW": (1 / 1800, 1 / 850), "INR": (1 / 120, 1 / 38),
    "MXN": (0.035, 0.11), "BRL": (0.13, 0.67), "ZAR": (0.04, 0.18),
}  # fmt: skip
_BEFORE_THE_DOLLAR = ("EUR", "GBP", "AUD", "NZD")
_FAR = 2.0  # times past that range: a rate that no market move explains
_AGREEMENT = 0.002  # of two ways to one rate: a cross rounded to three digits is nearer than this
_PAIR = re.compile(r"([A-Z]{3})\W{0,3}([A-Z]{3})(?:=X?| (?:\w+ )?CURNCY| SPOT| RATE)?")
_DIRECTIONS = (
    re.compile(r"\b(?P<to>[A-Z]{3}) (?:PER|FOR) (?:1 |ONE )?(?:UNIT|CCY|CURRENCY|LOCAL|FOREIGN)"),
    re.compile(r"\b(?:TO|IN|INTO) (?P<to>[A-Z]{3})\b|\b(?P<also>[A-Z]{3}) EQUIV"),
    re.compile(r"\bPER (?:1 |ONE )?(?P<one>[A-Z]{3})\b|\b1 (?P<single>[A-Z]{3}) ?="),
)


def _code(cell: Cell) -> str:
    text = str(cell).strip()
    code = CURRENCY_OF.get(text.lower(), text if re.fullmatch("[A-Z]{3}", text) else "")
    return "" if code == ANY_DOLLAR else code


def _pair(cell: Cell) -> tuple[str, str] | None:
    """As the market writes them: EURUSD and EUR/USD are dollars for a euro."""
    text = str(cell).strip().upper()
    if re.fullmatch("[A-Z]{3}=", text):  # a Reuters code is against the dollar, the market's way up
        return (text[:3], "USD") if text[:3] in _BEFORE_THE_DOLLAR else ("USD", text[:3])
    found = _PAIR.fullmatch(text)
    is_pair = found and any(code.lower() in CURRENCY_OF for code in found.groups())
    return (found[1], found[2]) if found and is_pair else None


def _direction(text: str) -> tuple[str, bool] | None:
    """The other currency that some words name, and whether the rate is for one of that."""
    for pattern in _DIRECTIONS:
        for found in pattern.finditer(" ".join(text.upper().replace("_", " ").split())):
            if (code := found[found.lastgroup or 0]).lower() in CURRENCY_OF:
                return code, found.lastgroup in ("one", "single")
    return None


def _names_a_rate(heading: Heading) -> str | None:
    """Such as `Units per USD`, which no list of headers could hold."""
    return "rate" if _direction(heading.text) and len(heading.text) < 40 else None


FX_SCHEMA = Schema(
    {
        "currency": Field(
            "ccy, pair, currency pair, ccy pair, cross, from, from currency, from ccy, ccy1, code, "
            "currency code, iso, ticker, symbol, ric, security, instrument",
            vague=".*",
            fits=lambda cell: bool(_code(cell) or _pair(cell)),
        ),
        "against": Field(
            "to, to currency, to ccy, ccy2, quote currency, quote ccy, terms, counter currency, "
            "reporting currency"
        ),
        "base": Field("base currency, base ccy"),
        "rate": Field(
            "fx rate, exchange rate, fx, spot, spot rate, fx spot, mid, mid rate, close, closing "
            "rate, last, px last, last price, price, value, fix, fixing, conversion rate"
        ),
        "bid": Field("px bid"),
        "ask": Field("offer, px ask"),
        "per": Field("units, unit, nominal, quantity"),
        "date": Field("as of, as of date, valuation date, rate date, cob, day"),
    },
    telltale=("currency",),
    spread_over=_names_a_rate,
)


@dataclass(frozen=True)
class _Quote:
    """One of `one` is `rate` of `other`. If it `is_bare`, the table does not say so."""

    one: str
    other: str
    rate: float
    row: int
    day: date | None
    is_bare: bool

    def __str__(self) -> str:
        return f"row {self.row} makes one {self.one} {self.rate:.6g} {self.other}"


def read_fx(source: Input) -> FxRates:
    context, base = source.context, source.style.base
    tables = [replace(each, rows=_a_row_a_rate(each.rows)) for each in source.tables]
    quotes: list[_Quote] = []
    problems: list[str] = []
    for layout in replace(source, tables=tables).layouts(FX_SCHEMA):
        table = DeskTable(layout, source.style, ("rate", "bid", "ask", "per"), ("date",))
        own = _of_the_day(list(_quotes(table)), layout, problems)
        quotes += _with_other(own, base, context)
        rows = zip(layout.row_numbers, table.problems, strict=True)
        problems += (f"row {number}: {why}" for number, why in rows if why)
    if not base:
        raise context.error(
            f"needs the currency of the totals; give {context.setting('base', 'USD')}"
        )
    rates = _in_base(quotes, base, context)
    for code, rate in rates.items():
        source.logs[-1].note(f"one {code} is {rate:.6g} {base}")
    apart = (each for each in quotes if each.one not in rates)
    problems += (f"row {each.row}: no rate links {each.one} to {base}" for each in apart)
    return FxRates(base, rates, problems)


def _a_row_a_rate(rows: Rows) -> Rows:
    """Of a table with no header, or with a column a currency or pair. Any other is as it was."""
    for top, row in enumerate(rows[:MAX_TITLE_ROWS]):
        cells = filled_cells([row])
        places = [
            at for at, cell in enumerate(row) if _pair(cell) or str(cell).lower() in CURRENCY_OF
        ]
        if len(cells) == 2 and len(places) == 1 and is_figure(cells[1]):
            return [["currency", "rate"], *(_first_two(each) for each in rows[top:])]
        if places and not any(map(is_figure, cells)) and len(cells) - len(places) <= 1:
            places = [at for at, cell in enumerate(row) if _pair(cell) or _code(cell)]
            others = [at for at, cell in enumerate(row) if at not in places and not is_blank(cell)]
            if others and not re.search("date|day|as ?of", str(row[others[0]]), re.IGNORECASE):
                break
            return [
                *([" ".join(map(str, filled_cells([each]))), None, None] for each in rows[:top]),
                ["currency", "rate", "date"],
                *(
                    [row[at], each[at], each[others[0]] if others else None]
                    for each in filled_rows(rows[top + 1 :])
                    for at in places
                ),
            ]
        if len(cells) > 1:
            break
    return rows


def _first_two(row: Sequence[Cell]) -> list[Cell]:
    return [*filled_cells([row]), None, None][:2]


def _read_rate(table: DeskTable, name: str) -> list[float | None]:
    rates: list[float | None] = []
    for row, figure in enumerate(table.figures(name, two_way=True)):
        number, unit, _ = as_signed(1.0 if figure is None else figure)
        if unit or number <= 0:
            table.spoil(row, f"{name}: {show(table.layout.cells[name][row])} is no exchange rate")
        rates.append(None if figure is None else number)
    return rates


def _quotes(table: DeskTable) -> Iterator[_Quote]:
    layout = table.layout
    if "rate" not in table and not ("bid" in table and "ask" in table):
        raise layout.missing("rate")
    # To a dealer the base is the first of a pair, and to an accountant the second.
    is_sure = "against" in table
    first = "base" if is_sure and "base" in table and "currency" not in table else "currency"
    names, against = (
        table.texts(first, required=True),
        table.texts("against" if is_sure else "base"),
    )
    mids, bids, asks, units = (_read_rate(table, name) for name in ("rate", "bid", "ask", "per"))
    days, heading = table.times("date", read_written_date), layout.headings.get("rate")
    said = _direction(heading.text if heading else "") or _direction("; ".join(layout.remarks))
    other, is_inverse = said or (_code(heading.currency if heading else ""), False)
    for row, (name, bid, ask) in enumerate(zip(names, bids, asks, strict=True)):
        rate = mids[row] or ((bid + ask) / 2 if bid and ask else None)
        pair, second = _pair(name), _code(against[row].upper())
        if not (pair or _code(name.upper())) or (against[row] and not second):
            table.spoil(row, f"currency: {show(name)} is no currency or pair; write EUR or EURUSD")
        if rate is None:
            table.spoil(row, f"rate: {name} has none")
        if rate is None or table.problems[row]:
            continue
        one, two = pair or (_code(name.upper()), second or other)
        if is_inverse and not pair:
            one, two = two, one
        is_bare = not (pair or said or is_sure)
        yield _Quote(
            one, two, rate / (units[row] or 1), layout.row_numbers[row], days[row], is_bare
        )


def _of_the_day(quotes: list[_Quote], layout: Layout, problems: list[str]) -> list[_Quote]:
    """Each rate's latest up to the valuation date."""
    today, latest = layout.context.clock.today, {}
    quotes = [replace(each, day=each.day or layout.stated_date()) for each in quotes]
    for each in sorted(quotes, key=lambda each: each.day or date.min):
        if not (today and each.day and each.day > today):
            latest[each.one, each.other] = each.day
    if today is None and len({each.day for each in quotes}) > 1:
        raise layout.context.error("has several days, and there is no valuation date; keep one")
    for (one, other), day in latest.items():
        if today and day not in (None, today):
            problems.append(f"the rate of {one}{other} is dated {day}, and is used as today's")
    return [each for each in quotes if latest.get((each.one, each.other), date.min) == each.day]


def _with_other(quotes: list[_Quote], base: str | None, context: Context) -> list[_Quote]:
    """Bare rates are in the currency whose own rate is 1, or else in the base."""
    ones = {each.one for each in quotes if not each.other and each.rate == 1}
    other = ones.pop() if len(ones) == 1 else base
    quotes = [replace(each, other=each.other or other or "") for each in quotes]
    for each in quotes:
        if each.one == each.other and each.rate != 1:
            raise context.error(
                f"{each}; if the rates are in another currency, head them as 'rate in EUR'"
            )
        if each.one in _USUAL and each.other in _USUAL:
            _refuse_unlikely(each, context)
    return quotes


def _refuse_unlikely(quote: _Quote, context: Context) -> None:
    (low, high), (other_low, other_high) = _USUAL[quote.one], _USUAL[quote.other]
    least, most = low / other_high, high / other_low
    is_inverse = not least <= quote.rate <= most and least <= 1 / quote.rate <= most
    if (is_inverse and quote.is_bare) or not least / _FAR <= quote.rate <= most * _FAR:
        one, other = (quote.other, quote.one) if is_inverse else (quote.one, quote.other)
        raise context.error(
            f"{quote}, which {'looks inverted' if is_inverse else 'is far from any rate seen'}; "
            f"write each rate's pair, as {one}{other} for the {other} that one {one} buys"
        )


def _in_base(quotes: list[_Quote], base: str, context: Context) -> dict[str, float]:
    """Directly, or else across other currencies. Every way to a rate must agree."""
    rates = {base: 1.0}
    while linked := [q for q in quotes if (q.one in rates) != (q.other in rates)]:
        known = dict(rates)
        for each in linked:
            if each.other in known:
                rates.setdefault(each.one, each.rate * known[each.other])
            else:
                rates.setdefault(each.other, known[each.one] / each.rate)
    for each in (each for each in quotes if each.one in rates):
        crossed = rates[each.one] / rates[each.other]
        if not math.isclose(crossed, each.rate, rel_tol=_AGREEMENT):
            raise context.error(f"{each}, and other rows {crossed:.6g}; keep one")
    return rates

"""Whose risk a trade or a quote is: a name or an index, with its tier, currency and clause."""

import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property, lru_cache

from xlcds.dates.clocks import Clock
from xlcds.dates.tenors import Tenor
from xlcds.errors import InputError
from xlcds.products.indices import IndexFamily, IndexSeries
from xlcds.tables.cells import Cell, Context, is_blank, show, squash
from xlcds.tables.desk_table import DeskTable
from xlcds.tables.figures import is_figure
from xlcds.tables.header_row import Field
from xlcds.tables.headings import ANY_DOLLAR, CURRENCY_OF, DOLLARS
from xlcds.tables.index_names import index_mentions, index_named

_TIERS = {
    squash(word): tier
    for tier, words in {
        "SNRFOR": "senior, snr, sr, sen, senior unsecured, sr unsecured, snr unsec, sr unsec",
        "SUBLT2": "sub, subordinated, subordinate, subord, lt2, tier 2, t2",
        "SNRLAC": "senior non-preferred, snp, slac",
    }.items()
    for word in words.split(", ")
}
NAME_FIELDS = ("ticker", "red code", "name", "index name")
CREDIT_FIELDS = {
    "ticker": Field("markit ticker, red ticker, entity ticker, ref ticker, cds ticker"),
    "name": Field(
        "reference entity, entity, issuer, ref entity, reference entity name, ref entity name, "
        "entity name, issuer name, reference name, ref name, short name, long name, credit name, "
        "underlying, underlying name, underlier, obligor, reference obligor, credit, company, "
        "company name, symbol, bbg ticker, security name, instrument name, curve name",
        vague="security|instrument|description|curve|",
        fits=lambda cell: not is_figure(cell),
        unless=("ticker", "red code", "index name"),
    ),
    "red code": Field("red, red id, red6"),
    "index name": Field("index"),
    "series": Field("index series"),
    "version": Field("index version"),
    "tier": Field(
        "seniority, rank, debt type, subordination, debt tier, snr/sub, sen/sub",
        vague=".*(rank|senior|tier|subord).*",
        fits=lambda cell: standard_tier(str(cell)) in _TIERS.values(),
    ),
    "currency": Field(
        "ccy, cur, curr, crncy, trade currency, trade ccy, notional currency, notional ccy, "
        "deal currency, deal ccy, contract currency, contract ccy, currency code, ccy code, "
        "local currency, local ccy, denomination",
        vague="(?!.*(base|report|pnl|book|fund|collateral|home|mv|mtm|value|nav)).*",
        fits=lambda cell: str(cell).strip().lower() in CURRENCY_OF,
    ),
    "clause": Field("doc clause, restructuring, restructuring type, restructuring clause, doc"),
}
SUBORDINATED = ("SUBLT2", "JRSUBUT2")

_TRANCHE = re.compile(r"tranche|\b\d\d?%? ?- ?\d{1,3}\b(?! ?y)", re.IGNORECASE)
_FEWEST_MERGED = 2


@dataclass(frozen=True, eq=False)
class CreditKey:
    """`names` are what it is matched by, the most exact first.

    An index that is not one of the standard `series` may still have a `family` and a `number`;
    `unresolved` says why it is not. `problem` is why no terms could make it markable.
    """

    name: str
    names: tuple[str, ...]
    tier: str = ""
    currency: str = ""
    clause: str = ""
    series: IndexSeries | None = None
    family: IndexFamily | None = None
    number: int | None = None
    version: int | None = None
    unresolved: str = ""
    problem: str = ""

    @cached_property
    def label(self) -> str:
        return " ".join(filter(None, (self.name, self.tier, self.currency, self.clause)))

    @cached_property
    def bare_name(self) -> str:
        """One for its name in any case and punctuation."""
        return squash(self.name) or self.name

    @cached_property
    def is_index(self) -> bool:
        return bool(self.series or self.unresolved)

    @property
    def has_unknown_maturities(self) -> bool:
        """Its tenors count from a series whose dates are not known."""
        return self.series is None and self.number is not None

    @property
    def standard_coupon(self) -> float | None:
        return self.family.coupon if self.family and not self.has_unknown_maturities else None

    @property
    def tenor(self) -> Tenor | None:
        return self.series.tenor if self.series else None


def plain(name: str) -> str:
    return " ".join(name.casefold().split())


def name_key(name: str) -> str:
    """What a name alone is matched by, however an index is spelt."""
    return next(iter(identify((name,), None, None, Context("name")).names), "")


def shown_names(credits: list[CreditKey]) -> list[str]:
    """A name that is spelt in several ways is shown as it first was."""
    names: dict[tuple[str, ...], str] = {}
    for credit in dict.fromkeys(credits):
        names.setdefault(credit.names[:1], credit.name)
    return [names[each.names[:1]] for each in credits]


def standard_tier(tier: str) -> str:
    return _TIERS.get(squash(tier), tier.upper())


def same_currency(first: str, second: str) -> bool:
    """One left blank is any, and a bare $ any dollar."""
    pair = {first, second}
    return len(pair) == 1 or "" in pair or (ANY_DOLLAR in pair and bool(pair & DOLLARS))


def currency_in(text: str) -> str:
    return CURRENCY_OF.get(text.lower(), text.upper())


def identify(
    names: tuple[str, ...], number: int | None, version: int | None, context: Context
) -> CreditKey:
    """From a row's names, and the series and version of any columns of their own."""
    return _identity(names, number, version, context.clock.today)


@lru_cache(maxsize=8192)
def _identity(
    names: tuple[str, ...], number: int | None, version: int | None, today: date | None
) -> CreditKey:
    context = Context("name", Clock(today))
    exact = tuple(dict.fromkeys([*map(plain, names), *filter(None, map(squash, names))]))
    credit = CreditKey(names[0] if names else "", exact)
    for name in names:
        is_numbered = number is None or any(each.is_numbered for each in index_mentions(name))
        text = name if is_numbered else f"{name} S{number}"
        try:
            series = index_named(text, context)
        except InputError as error:
            if not credit.is_index:
                credit = _unresolved(credit, text, error.problem)
            continue
        if series is None:
            continue
        if number not in (None, series.number):
            return replace(credit, problem=f"series: {number} is not that of {show(name)}")
        series = replace(series, version=series.version or version)
        return CreditKey(
            name if is_numbered else text, (f"index {series.name}",), series=series,
            family=series.family, number=series.number, version=series.version,
        )  # fmt: skip
    if number is not None:
        unresolved = credit.unresolved or f"{show(credit.name)} is no standard index"
        return replace(credit, number=number, version=version, unresolved=unresolved)
    return credit


def _unresolved(credit: CreditKey, text: str, why: str) -> CreditKey:
    mentions = index_mentions(text)
    if _TRANCHE.search(text):
        return replace(credit, problem=f"product: {show(text)} is a tranche, not a plain CDS")
    if any(each.series for each in mentions):  # it has not begun, or is one of two
        return replace(credit, problem=f"name: {why}")
    # Any number will do for a series that is matched by its name alone.
    number = 0 if any(each.is_numbered for each in mentions) else None
    return replace(credit, family=mentions[0].family, number=number, unresolved=why)


def read_count(cell: Cell, context: Context) -> int | None:
    """A series or a version. Other text under those headers is not an index's."""
    found = re.fullmatch(r"(?:s|v|series|version)? ?(\d\d?)(\.0)?", str(cell).strip().lower())
    return int(found[1]) if found else None


def _is_only_a_member(names: dict[str, str]) -> bool:
    """Beside a single name, a column `index` says only what the name is a member of."""
    others = [text for field, text in names.items() if field != "index name" and text]
    return bool(others) and not any(map(index_mentions, others))


def read_credits(table: DeskTable, currencies: list[str]) -> list[CreditKey]:
    """One object for all the rows that name a credit alike."""
    given = [name for name in NAME_FIELDS if name in table]
    if not given:
        raise table.layout.missing("name")
    mapped = [name for name in given if name in table.layout.own.columns]
    for name in set(given) - set(mapped or given):
        table.log.set_aside(name, "the map gives the name")
    # A ticker is shown before a long name, and a RED code only if there is nothing else.
    given = sorted(mapped or given, key=lambda name: name == "red code")
    numbers = table.read("series", read_count)
    # Alone, `version` is that of the trade.
    versions = table.read("version", read_count) if "series" in table else numbers
    if "series" not in table:
        table.log.set_aside("version", "there is no series")
    today = table.context.clock.today

    @cache
    def credit(
        number: int | None, version: int | None, tier: str, currency: str, clause: str, *texts: str
    ) -> CreditKey:
        if "index name" in given:
            names = dict(zip(given, texts, strict=True))
            if _is_only_a_member(names):
                texts, number = tuple((names | {"index name": ""}).values()), None
        found = _identity(tuple(filter(None, texts)), number, version, today)
        if not found.name:
            advice = table.layout.advice(f"{given[0]} blanks=above")
            found = replace(found, problem=f"name: is blank; give one, or {advice} if it is merged")
        if not (tier or currency or clause):
            return found
        return replace(found, tier=standard_tier(tier), currency=currency, clause=clause.upper())

    tiers, clauses = table.texts("tier"), table.texts("clause")
    names = list(map(table.texts, given))
    if len(given) == 1 and "" in names[0]:  # with no other name to go by, NA is a ticker
        cells = table.layout.cells[given[0]]
        pairs = zip(cells, names[0], strict=True)
        names[0] = [str(cell) if cell in ("NA", "NAN") else text for cell, text in pairs]
    details = (numbers, versions, tiers, currencies, clauses)
    has_details = any(currencies) or any(name in table for name in ("series", "tier", "clause"))
    if len(given) > 1 or "" in names[0] or has_details:
        credits = list(map(credit, *details, *names))
    else:  # nothing but a name, which is quicker
        of_name = {name: _identity((name,), None, None, today) for name in set(names[0])}
        credits = list(map(of_name.__getitem__, names[0]))
    for row, each in enumerate(credits if any(each.problem for each in set(credits)) else ()):
        if each.problem:
            table.spoil(row, each.problem)
    return credits


def fill_merged_names(table: DeskTable, along: tuple[str, ...], *, is_long: bool) -> list[int]:
    """Give the name above to rows that have none, if names are written once for a group of rows.

    The fields `along` are filled with it. A lone blank among single rows is only a slip.
    """
    cells = table.layout.cells
    columns = [cells[name] for name in NAME_FIELDS if name in cells]
    if not columns or not any(map(is_blank, set(columns[0]))):
        return []
    blank = [all(map(is_blank, names)) for names in zip(*columns, strict=True)]
    fields = [name for name in (*NAME_FIELDS, *along) if name in cells]
    # A long table may write a name again where its tier or currency changes.
    keys = list(zip(*(cells[n] for n in fields if is_long or n in NAME_FIELDS), strict=True))
    is_repeated = any(keys[row] == keys[row - 1] and not blank[row] for row in range(1, len(blank)))
    is_grouped = is_long or sum(blank) >= max(_FEWEST_MERGED, len(blank) / 4)
    if blank[0] or not any(blank) or is_repeated or not is_grouped:
        return []
    filled = [row for row, gap in enumerate(blank) if gap]
    for name in fields:
        table.layout.fill_down(name, filled)
    table.log.note(f"{len(filled):,} rows with no name take the one above", is_guess=True)
    return filled

"""Marks that were computed and may still be wrong. Their status stays `ok`."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from xlcds.dates.clocks import describe
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.composites import NameQuotes
from xlcds.desk.marks.credits import SUBORDINATED, CreditKey
from xlcds.desk.marks.matching import NameMarket, curves_by_name
from xlcds.desk.marks.quote_columns import QuoteKind
from xlcds.desk.marks.valuation import Marks
from xlcds.desk.terms import PAST_LAST_QUOTE
from xlcds.numerics import BASIS_POINT
from xlcds.tables.cells import Cell, show

DOUBT, STALE = "Doubt", "Quote dated another day"
_PAST_LAST_RATE = 5.0
_SHORTEST_NAME = 4  # shorter tickers are a letter apart by chance
_SPREAD_AGREEMENT = 0.1
_RECOVERY_AGREEMENT = 0.00051  # the rounding of 39.9%
_NO_LOSSES = (
    "its index has lost a name, and its mark leaves out any losses since it was dealt; give the "
    "events and its trade date"
)


@dataclass(frozen=True)
class Doubt:
    """`row` is in the input that `item` is from. `trades` are positions in the book."""

    kind: str
    item: Cell
    row: int | None
    detail: str
    trades: list[int]


def doubts_of(book: Book, marks: Marks) -> list[Doubt]:
    rows_of: dict[NameMarket, list[int]] = {}
    for row, market in enumerate(book.markets):
        if isinstance(market, NameMarket) and row not in marks.left_out:
            rows_of.setdefault(market, []).append(row)
    of_trades = {
        detail: [row for row in rows if row not in marks.left_out]
        for detail, rows in book.trades.doubts.items()
    }
    for market, rows in rows_of.items():
        for check in (_of_trades, _of_terms, _of_losses):
            for detail, touched in check(book, market, rows):
                of_trades.setdefault(detail, []).extend(touched)
    found = [*_of_curves(book, rows_of), *_of_rates(book, rows_of)]
    for detail, rows in of_trades.items():
        if rows:
            first, more = min(rows), f" and {len(rows) - 1:,} more" if rows[1:] else ""
            item = f"{book.trades.ids[first]}{more}" if more else book.trades.ids[first]
            found.append(Doubt(DOUBT, item, book.trades.row_numbers[first], detail, rows))
    return found


def doubt_texts(doubts: list[Doubt], count: int) -> list[str]:
    """The column of doubts of `count` trades."""
    texts = [""] * count
    for doubt in doubts:
        for row in doubt.trades:
            texts[row] = f"{texts[row]} | {doubt.detail}" if texts[row] else doubt.detail
    return texts


def _of_trades(book: Book, market: NameMarket, rows: list[int]) -> Iterator[tuple[str, list[int]]]:
    trades, clock, curve = book.trades, book.clock, market.source
    by_end: dict[object, list[int]] = {}
    by_credit: dict[CreditKey, list[int]] = {}
    for row in rows:
        by_end.setdefault(trades.maturities[row], []).append(row)
        by_credit.setdefault(trades.credits[row], []).append(row)
    contracts, rates = market.pillars.contracts, market.discount.quotes
    for touched in by_end.values():
        when = trades.maturities[touched[0]] or 0.0
        end = when if isinstance(when, date) else clock.maturity(when)
        years = clock.years(end)
        if years > contracts[-1].end + PAST_LAST_QUOTE:
            last = market.pillars.labels[-1]
            yield f"it ends well past the last quote of {curve.label}, which is {last}", touched
        elif curve.credit.is_index and all(cds.maturity != end for cds in contracts):
            yield f"{curve.label} has no quote that ends on {describe(end)}", touched
        if rates and years > rates.tenors[-1].years + _PAST_LAST_RATE:
            yield f"it ends well past the last {market.currency} rate, {rates.tenors[-1]}", touched
    for credit, touched in by_credit.items():
        if credit.tier in SUBORDINATED and not curve.credit.tier:
            yield f"it is subordinated, and the quotes of {curve.label} give no tier", touched
        if credit.clause and curve.credit.clause not in ("", credit.clause):
            yield f"its clause {credit.clause} was taken for {curve.credit.clause}", touched
        if not credit.currency and trades.titled_currency not in ("", market.currency):
            yield (
                f"the title says {trades.titled_currency}, and it is marked in {market.currency}",
                touched,
            )
        if credit.family and market.currency != credit.family.currency:
            yield f"{credit.family.title} trades in {credit.family.currency}", touched
        if (curve.credit.version or 1) > 1 and credit.version is None:
            unlisted = [row for row in touched if row not in trades.exposures]
            yield f"it names no version, and is marked on {curve.label}", unlisted


def _of_terms(book: Book, market: NameMarket, rows: list[int]) -> Iterator[tuple[str, list[int]]]:
    """A recovery that only the blotter gives, and a factor that only the quotes do."""
    stated, factor = book.trades.recoveries, market.source.factor
    by_recovery: dict[float, list[int]] = {}
    for row in rows if stated.by_row else ():
        by_recovery.setdefault(stated.by_row.get(row, market.recovery), []).append(row)
    for recovery, touched in by_recovery.items():
        if abs(recovery - market.recovery) > _RECOVERY_AGREEMENT:
            detail = (
                f"its recovery of {100 * recovery:g}% may be a fixed one, and it is marked on the "
                f"quotes' {100 * market.recovery:g}%; if that is right, use {stated.advice}"
            )
            yield detail, touched
    if factor < 1:
        touched = [row for row in rows if row in book.trades.unfactored]
        yield f"it has no factor, and its quotes show {factor:g}", touched


def _of_losses(book: Book, market: NameMarket, rows: list[int]) -> Iterator[tuple[str, list[int]]]:
    """An option's payoff holds the defaults since its trade date, which only the events give."""
    trades, quoted = book.trades, market.source
    is_reduced = quoted.factor < 1 or (quoted.credit.version or 1) > 1
    options = (row for row in rows if row in trades.options and row not in trades.exposures)
    yield _NO_LOSSES, [
        row
        for row in options
        if trades.options[row].index
        if is_reduced or trades.factors.get(row, 1) < 1 or (trades.credits[row].version or 1) > 1
    ]  # fmt: skip


def _of_curves(book: Book, rows_of: dict[NameMarket, list[int]]) -> Iterator[Doubt]:
    by_name = curves_by_name(book.curves)
    traded = {name for credit in set(book.trades.credits) for name in credit.names}
    unused: dict[str, list[NameQuotes]] = {}
    for curve in book.curves:
        if traded.isdisjoint(curve.credit.names):
            for variant in _variants(curve.credit):
                unused.setdefault(variant, []).append(curve)
    for market, rows in rows_of.items():
        curve = market.source
        if curve.day not in (None, book.clock.today):
            yield Doubt(STALE, curve.label, curve.row, f"quotes dated {curve.day}", rows)
        details = [*curve.doubts, *_disagreements(market)]
        for other in by_name[curve.credit.names[0]]:
            lost = other.quotes.keys() - curve.quotes.keys()
            if lost and other.day != curve.day and other.label == curve.label:
                details.append(f"{describe(next(iter(lost)))} is quoted only on {other.day}")
                break
        if unused and (slip := _misspelt(curve.credit, unused)):
            name = show(slip.credit.name)
            details.append(f"{name} in row {slip.row} is a letter away, and no trade uses it")
        yield from (Doubt(DOUBT, curve.label, curve.row, detail, rows) for detail in details)


def _disagreements(market: NameMarket) -> Iterator[str]:
    curve = market.source
    if not market.currency and market.discount.currency:
        yield f"it has no currency, and its risks are on {market.discount.currency} rates"
    if curve.kind is not QuoteKind.PAR and curve.coupon is None:
        yield f"its {curve.kind} has no coupon, so the trade's was used"
    implied = dict(
        zip((cds.maturity for cds in market.pillars.contracts), market.spreads, strict=True)
    )
    for pillar, stated in curve.check.items():
        ours = implied.get(curve.end_of(pillar), stated)  # type: ignore[arg-type]
        if abs(ours - stated) > _SPREAD_AGREEMENT * stated:
            yield (
                f"its price, which was used, means {ours / BASIS_POINT:.0f} bp and not the "
                f"{stated / BASIS_POINT:.0f} bp beside it"
            )


def _misspelt(credit: CreditKey, unused: dict[str, list[NameQuotes]]) -> NameQuotes | None:
    """The first curve that no trade uses, and whose name is a letter from this one."""
    near = (curve for variant in _variants(credit) for curve in unused.get(variant, ()))
    slips = (curve for curve in near if _is_a_slip(credit.names[0], curve.credit.names[0]))
    return min(slips, key=lambda curve: curve.row, default=None)


def _variants(credit: CreditKey) -> set[str]:
    """A name, and each with a letter dropped. Two names a letter apart have one in common."""
    name = credit.names[0] if credit.names and not credit.is_index else ""
    if len(name) < _SHORTEST_NAME:
        return set()
    return {
        name,
        *(name[:at] + name[at + 1 :] for at in range(len(name)) if not name[at].isdigit()),
    }


def _is_a_slip(first: str, second: str) -> bool:
    """One letter added, dropped or changed, or two neighbours swapped."""
    if len(first) != len(second):
        return True
    differing = [
        at for at, pair in enumerate(zip(first, second, strict=True)) if pair[0] != pair[1]
    ]
    return len(differing) == 1 or (len(differing) == 2 and differing[1] - differing[0] == 1)


def _of_rates(book: Book, rows_of: dict[NameMarket, list[int]]) -> Iterator[Doubt]:
    by_currency: dict[str, list[int]] = {}
    for market, rows in rows_of.items():
        by_currency.setdefault(market.currency, []).extend(rows)
    for currency, rows in by_currency.items():
        if stale := book.rates.stale.get(currency if currency in book.rates.curves else ""):
            yield Doubt(STALE, "Rates", None, stale, rows)
        for detail in book.rates.doubts.get(currency, ()):
            yield Doubt(DOUBT, "Rates", None, detail, rows)

"""The live names that a book holds through an index, by its constituents and its events."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from xlcds.desk.indices.rows import index_key
from xlcds.desk.indices.weights import adds_up_to
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.matching import NameMarket, curves_by_name
from xlcds.errors import InputError
from xlcds.tables.cells import show

_FACTOR_ROUNDING = 0.0005  # of a factor that is shown to three places


class LiveNames(NamedTuple):
    """`weights` add up to one. A doubt is of one name, or with None of all."""

    weights: dict[CreditKey, float]
    doubts: list[tuple[str, CreditKey | None]]


def live_names(book: Book, rows: Sequence[int], market: NameMarket) -> LiveNames | str:
    """Of the trades in those rows, which are on one index; or why there are none."""
    trades, today = book.trades, book.clock.today
    index, version = trades.credits[rows[0]], market.source.credit.version
    listed = book.constituents.of(index, version) if book.constituents else None
    if listed is None:
        return "no constituents; list this index's names"
    if listed.problem:
        return f"bad constituents: {listed.problem}"
    defaults = book.events.of_index(index, today) if book.events and today else []
    gone, unlisted = set(listed.defaulted), 0.0
    for default in defaults:
        names = set(default.credit.names)
        places = {at for at, each in enumerate(listed.credits) if names.intersection(each.names)}
        gone |= places
        unlisted += 0.0 if any(listed.weights[at] for at in places) else default.weight
    factors = {trades.factors[row] for row in rows if row in trades.factors}
    factors |= {1.0} if trades.unfactored.intersection(rows) else set()
    factors = {1 - sum(default.weight for default in defaults)} if defaults else factors
    # A list may have lost its defaulted names, with or without scaling the others up.
    if not any(adds_up_to(listed.weights, total) for total in (1.0, 1 - unlisted, *factors)):
        return (
            f"bad constituents: the weights of its {len(listed.weights)} names add up to "
            f"{100 * sum(listed.weights):.6g}%; list every name, with any that has defaulted"
        )
    pairs = enumerate(zip(listed.credits, listed.weights, strict=True))
    live = {credit: weight for at, (credit, weight) in pairs if weight and at not in gone}
    if not live:
        return "it has no live name"
    total = sum(live.values())
    doubts: list[tuple[str, CreditKey | None]] = [
        (doubt, listed.credits[at]) for doubt, at in listed.doubts
    ]
    # Live names that add up to one say nothing of the factor.
    for factor in () if adds_up_to(list(live.values()), 1.0) else sorted(factors):
        if abs(total - factor) > _FACTOR_ROUNDING and not adds_up_to(list(live.values()), factor):
            doubt = (
                f"the live names of {index.name} weigh {total:.4g}, and are scaled to its factor"
            )
            doubts.append((f"{doubt} of {factor:.4g}", None))
    return LiveNames({credit: weight / total for credit, weight in live.items()}, doubts)


def refuse_defaults_in_indices(book: Book, names: Collection[str], argument: str) -> None:
    """A scenario moves only the trades on its name, so a hedged default would show as a gain."""
    if not book.constituents or not names:
        return
    by_name = curves_by_name(book.curves)
    held = {
        index_key(credit)
        for credit, market in set(zip(book.trades.credits, book.markets, strict=True))
        if isinstance(market, NameMarket)
    }
    for name in sorted(names):
        aliases = {name}.union(*(curve.credit.names for curve in by_name.get(name, ())))
        for listed in (each for each in book.constituents.listed if index_key(each.index) in held):
            for credit in (each for each in listed.credits if aliases.intersection(each.names)):
                raise InputError(
                    argument,
                    f"the default of {show(credit.name)} would not reach {listed.index.name}, "
                    "which holds it; read its net jump to default in the look-through, or give no "
                    "constituents to default its own trades alone",
                )

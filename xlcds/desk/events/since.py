"""What a day's events and quotes show to be amiss when they are set beside an earlier day's."""

from collections.abc import Iterator
from datetime import date

from xlcds.desk.events.changes import in_later_version
from xlcds.desk.events.history import Events
from xlcds.desk.marks.book import Book
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.matching import NameMarket
from xlcds.desk.marks.trades import id_key
from xlcds.numerics import BASIS_POINT


def dropped_events(before: Book, book: Book) -> Iterator[str]:
    """Without its row, an index is marked on its old factor and an option loses its loss."""
    earlier, events = before.clock.today, book.events or Events(())
    if not (before.events and earlier):
        return
    for credit in {each.names[:1]: each for each in book.trades.credits}.values():
        then, now = _defaults(before.events, credit, earlier), _defaults(events, credit, date.max)
        if len(now) < len(then) and not events.faults_of(credit):
            gone = ", ".join(name for name in then if name not in now)
            yield f"trades on {credit.name} had the default of {gone} on {earlier}; give its row"


def _defaults(events: Events, credit: CreditKey, day: date) -> list[str]:
    return [
        each.credit.name for each in events.of_index(credit, day) or events.of_name(credit, day)
    ]


def unmoved_quotes(before: Book, book: Book) -> Iterator[tuple[NameMarket, str]]:
    """Quotes that have lost a name, and yet are nearer to their old level than to that less it."""
    old_row, seen = before.trades.row_of_id() if book.trades.exposures else {}, set[NameMarket]()
    for row, now in book.trades.exposures.items():
        was = old_row.get(id_key(book.trades.ids[row]))
        if was is None or not (then := before.trades.exposures.get(was)):
            continue
        old, new = before.markets[was], book.markets[row]
        if not (isinstance(old, NameMarket) and isinstance(new, NameMarket)) or new in seen:
            continue
        if new.source.credit.version or new.source.factor < 1:
            continue
        seen.add(new)
        restated = in_later_version(old, then, now)
        held, left, level = (each.spreads[-1] / BASIS_POINT for each in (old, restated, new))
        if left < held and level > (held + left) / 2:
            yield new, (
                f"{held:.1f} bp was {left:.1f} bp without the defaulted name, and it is now "
                f"{level:.1f} bp; if that still holds the name, the loss is counted twice: give "
                "the quote's version"
            )  # fmt: skip

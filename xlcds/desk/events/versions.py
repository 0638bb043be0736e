"""Each index's versions, with the factor and the loss that its auctions have left."""

import math
from datetime import date

from xlcds.desk.columns import LabelledColumns, in_order
from xlcds.desk.events.history import Events, factor_after
from xlcds.desk.marks.credits import CreditKey
from xlcds.errors import InputError
from xlcds.tables.cells import Cell

_HEADER = ("Index", "Version", "From", "Without", "Final price", "Factor", "Loss")


class IndexVersions(LabelledColumns):
    """A row a version. `Factor` and `Loss` are per unit of notional, and `Final price` per 100."""


def versions_of(
    events: Events, today: date, index: CreditKey | None = None, dealt: date | None = None
) -> IndexVersions:
    """With `dealt`, from the version of that day, and per unit of what was then alive."""
    listed = {each.index.names[0]: each.index for each in events.defaults if each.index}
    rows: list[list[Cell]] = []
    for credit in [index] if index else [listed[name] for name in sorted(listed)]:
        held = [each for each in events.of_index(credit, today) if each.is_auctioned(today)]
        before = sum(each.is_auctioned(dealt) for each in held)
        name = credit.series.name if credit.series else credit.name
        start, losses = factor_after(held[:before]), list[float]()
        rows.append([name, before + 1, None, None, None, 1.0, 0.0])
        for count, default in enumerate(held[before:], before + 1):
            auction, price = default.event.auction, default.event.final_price
            if price is None:
                problem = f"row {default.row} has no final price, and its auction was on {auction}"
                raise InputError("events", f"{problem}; give it")
            losses.append(default.weight * (1 - price))
            factor, loss = factor_after(held[:count]), round(math.fsum(losses), 12)
            lost = [auction, default.credit.name, round(100 * price, 10)]
            rows.append([name, count + 1, *lost, factor / start, loss / start])
    return IndexVersions(in_order(_HEADER, rows))

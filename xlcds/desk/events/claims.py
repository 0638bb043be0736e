"""A book's claims, as a table for the report."""

from datetime import date

from xlcds.desk.columns import LabelledColumns, in_order
from xlcds.desk.marks.trades import Trades
from xlcds.tables.cells import Cell

_HEADER = (
    "Id", "Defaulted name", "Stage", "Currency", "Event date", "Auction date", "Settlement date",
    "Price", "Defaulted notional", "Payout", "Accrued or rebate", "Cash amount",
)  # fmt: skip


def claims_of(trades: Trades, since: date) -> LabelledColumns:
    """A row for each swap and default, but for those that had settled by `since`."""
    rows: list[list[Cell]] = []
    for row, exposure in trades.exposures.items():
        for claim in () if exposure.is_option else exposure.claims:
            event = claim.default.event
            if claim.was_open(since):
                payout, premium = exposure.payout(claim), exposure.premium(claim)
                rows.append([
                    trades.ids[row], claim.default.credit.name, claim.stage.value,
                    exposure.currency, event.determined, event.auction, event.settlement,
                    round(100 * claim.recovery, 10), abs(exposure.notional) * claim.weight,
                    payout, premium, payout + premium,
                ])  # fmt: skip
    return LabelledColumns(in_order(_HEADER, rows))

"""Credit events."""

from datetime import date
from typing import Annotated

from xlcds.api import events
from xlcds.dates.calendars import Calendar
from xlcds.excel.arguments import Coupon, Maturity, Notional, Side
from xlcds.excel.declaration import Arg, Example, Report
from xlcds.excel.registry import worksheet_function
from xlcds.tables.auctions import read_final_price, read_weight
from xlcds.tables.cells import read_date
from xlcds.tables.terms import read_holidays


@worksheet_function(
    Example(
        [date(2012, 1, 19), date(2012, 2, 29), 23.875, date(2016, 12, 20), 500, 1_000_000, "buy"],
        31,
        "CME's accrued days for Eastman Kodak",
        at=(2, 1),
    )
)
def CDS_EVENT_CASH(
    event_date: Annotated[date, Arg("The event determination date.", read_date)],
    settlement_date: Annotated[date, Arg("The day on which the auction settles.", read_date)],
    final_price: Annotated[float, Arg("The auction's final price, per 100.", read_final_price)],
    maturity: Maturity,
    coupon_bp: Coupon,
    notional: Notional,
    side: Side,
    *,
    weight: Annotated[
        float, Arg("For an index, the name's share of the original notional.", read_weight)
    ] = 1.0,
    holidays: Annotated[
        Calendar, Arg("A currency code, or none: whose holidays move coupon dates.", read_holidays)
    ] = Calendar.WEEKENDS,
) -> Report:
    """The cash that settles a credit event: the payout, and the accrued premium or its rebate.

    Money is what the side given receives. Premium runs through the event date. A coupon that falls
    due before settlement is paid in full, and the seller refunds the days after the event.
    """
    cash = events.event_cash(
        event_date=event_date, settlement_date=settlement_date, final_price=final_price,
        maturity=maturity, coupon=coupon_bp, notional=notional, side=side, weight=weight,
        holidays=holidays,
    )  # fmt: skip
    return {
        "Defaulted notional": cash.defaulted_notional,
        "Payout": cash.payout,
        "Accrued days": cash.accrued_days,
        "Accrued": cash.accrued,
        "Rebate days": cash.rebate_days,
        "Rebate": cash.rebate,
        "Cash amount": cash.cash_amount,
    }

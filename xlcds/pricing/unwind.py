"""The cash that closes a trade, and what the trade has made since it was dealt."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from xlcds.dates.clocks import Point
from xlcds.dates.coupons import PREMIUM_DAYS
from xlcds.errors import InputError
from xlcds.products.cds import ResolvedCds
from xlcds.results import Result

_NEGATIVE_RATES = 1.1  # they take an annuity above the years that it runs, but never this far


class UpfrontKind(StrEnum):
    """What an upfront is given as. All but "price" are paid by our side, so negative if received.

    "cash" is the money that changed hands, with accrued, and "clean" that money without it.
    "points" is the clean money per 100 of notional, and "price" the clean price per 100.

    >>> xlcds.UpfrontKind("points")
    <UpfrontKind.POINTS: 'points'>
    """

    CASH = "cash"
    CLEAN = "clean"
    POINTS = "points"
    PRICE = "price"


@dataclass(frozen=True, repr=False)
class Unwind(Result):
    """Money is received by the trade's side, and is for the part that is closed.

    `principal` + `accrued` = `cash_amount`. With a trade date and an upfront, `cash_amount` +
    `entry_cash` + `coupons` + `event_cash` = `pnl` = `price_pnl` + `carry_pnl` + `event_cash`.
    """

    maturity: Point
    cash_settlement: Point
    notional_closed: float
    notional_left: float
    price: float
    principal: float
    accrued_days: int
    accrued: float
    cash_amount: float
    entry_price: float | None = None
    entry_cash: float | None = None
    coupon_days: int | None = None
    coupons: float | None = None
    event_cash: float | None = None
    pnl: float | None = None
    price_pnl: float | None = None
    carry_pnl: float | None = None

    @property
    def who_pays(self) -> str:
        if not round(self.cash_amount, 2):
            return "nobody"
        return "counterparty" if self.cash_amount > 0 else "you"


@dataclass(frozen=True)
class Entry:
    """A trade on the day it was dealt: `cds` is laid out from then, and `size` is below 0 if sold.

    Its first coupon is a full one, so the buyer is paid what had accrued.
    """

    cds: ResolvedCds
    size: float
    coupon: float

    @property
    def accrued(self) -> float:
        """Received by our side."""
        return self.size * self.coupon * self.cds.accrued

    def cash_received(self, paid: float, kind: UpfrontKind) -> float:
        """An upfront that no credit could have had is refused, as its sign or unit is wrong."""
        clean = {
            UpfrontKind.CASH: paid + self.accrued,
            UpfrontKind.CLEAN: paid,
            UpfrontKind.POINTS: abs(self.size) * paid / 100,
            UpfrontKind.PRICE: self.size * (1 - paid / 100),
        }[kind]
        riskless = -_NEGATIVE_RATES * self.coupon * self.cds.accrual_rate * self.cds.end
        if not riskless <= clean / self.size <= 1:
            raise InputError(
                "upfront_paid",
                f"{paid:,.10g} ({kind}) makes a price of {100 * (1 - clean / self.size):.6g}, "
                f"outside 0 to {100 * (1 - riskless):.4g}; check its unit and its sign, which is "
                "negative if you received it",
            )
        return self.accrued - clean

    def price(self, received: float) -> float:
        """Clean and per 100, of the cash that our side received."""
        return 100 * (1 + (received - self.accrued) / self.size)

    def days_paid(self, until: Point) -> int:
        """Of the coupons from the first one up to that coupon date."""
        first = self.cds.accrual_dates[0]
        assert isinstance(first, date) and isinstance(until, date)
        return (until - first).days

    def coupons_received(self, until: Point) -> float:
        return -self.size * self.coupon * self.days_paid(until) / PREMIUM_DAYS

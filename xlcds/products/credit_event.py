"""A credit event, from its determination to its settlement, and the premium that it cuts short."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from itertools import pairwise

from xlcds.dates.calendars import ONE_DAY
from xlcds.errors import InputError
from xlcds.products.cds import CdsTerms, resolve_cds


class EventStage(StrEnum):
    """Each begins on its own date."""

    DETERMINED = "awaiting auction"
    AUCTIONED = "awaiting settlement"
    SETTLED = "settled"


@dataclass(frozen=True)
class CreditEvent:
    """What is not yet known is None. `final_price` is a fraction of par."""

    determined: date
    auction: date | None = None
    settlement: date | None = None
    final_price: float | None = None

    def __post_init__(self) -> None:
        days = {"event": self.determined, "auction": self.auction, "settlement": self.settlement}
        known = [(name, day) for name, day in days.items() if day]
        for (first, earlier), (second, later) in pairwise(known):
            if later < earlier:
                problem = f"{later} is before the {first} date, {earlier}; mend one of them"
                raise InputError(f"{second}_date", problem)

    def known_on(self, day: date) -> "CreditEvent":
        """Without its final price, if the auction is still to come."""
        return self if self.auction and self.auction <= day else replace(self, final_price=None)

    def stage(self, day: date) -> EventStage:
        if self.known_on(day).final_price is None:
            return EventStage.DETERMINED
        is_paid = self.settlement and self.settlement <= day
        return EventStage.SETTLED if is_paid else EventStage.AUCTIONED

    def paid_until(self, maturity: date, terms: CdsTerms, day: date) -> date:
        """The first day for which no coupon has been paid, as a mark on `day` counts them.

        A coupon that falls due before settlement is paid in full. As for any trade, it leaves the
        mark on the eve of its date.
        """
        cds = resolve_cds(min(day, self.determined - ONE_DAY), maturity, terms)
        first, *ends = (*cds.accrual_dates[:-1], maturity + ONE_DAY)
        assert isinstance(first, date)
        for end, payment in zip(ends, cds.payment_dates, strict=True):
            assert isinstance(end, date) and isinstance(payment, date)
            if end > day + ONE_DAY or (self.settlement and payment >= self.settlement):
                break
            first = end
        return first

    def days_owed(self, maturity: date, terms: CdsTerms, day: date) -> int:
        """Of premium, which runs through the determination date. Negative for a rebate."""
        return (self.determined + ONE_DAY - self.paid_until(maturity, terms, day)).days

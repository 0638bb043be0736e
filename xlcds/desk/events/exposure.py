"""What the defaults known on a day have made of one trade."""

from dataclasses import dataclass
from datetime import date

from xlcds.dates.coupons import PREMIUM_DAYS
from xlcds.desk.events.history import Default
from xlcds.products.cds import STANDARD_TERMS, CdsTerms
from xlcds.products.credit_event import EventStage


@dataclass(frozen=True)
class Claim:
    """A default that a trade covers, with its share of the trade's original notional.

    `recovery` is the final price, or until then the expected one. While the old version of an index
    is quoted, its level holds the loss: the claim `is_quoted`, and is not valued apart.
    """

    default: Default
    weight: float
    recovery: float
    stage: EventStage
    is_quoted: bool = False

    @property
    def loss(self) -> float:
        return self.weight * (1 - self.recovery)

    def was_open(self, day: date) -> bool:
        return (self.default.event.settlement or date.max) > day


@dataclass(frozen=True)
class Exposure:
    """Money is value to the trade's side. `notional` is the original one, negative if sold.

    `dealt` is the factor on the trade date, and `alive` the share that is marked on a curve.
    """

    day: date
    notional: float
    coupon: float
    maturity: date
    currency: str
    claims: tuple[Claim, ...]
    dealt: float = 1.0
    alive: float = 0.0
    is_option: bool = False

    @property
    def terms(self) -> CdsTerms:
        return STANDARD_TERMS.in_currency(self.currency or None)

    @property
    def size(self) -> float:
        """An option's strike is paid on all that was alive when it was dealt."""
        return self.notional * (self.dealt if self.is_option and self.alive else self.alive)

    @property
    def apart(self) -> list[Claim]:
        return [claim for claim in self.claims if not claim.is_quoted]

    @property
    def receivables(self) -> list[Claim]:
        """The claims that are part of a swap's value."""
        unpaid = (claim for claim in self.apart if claim.stage is not EventStage.SETTLED)
        return [] if self.is_option else list(unpaid)

    @property
    def unpriced(self) -> float:
        """The share that is valued apart, at an expected recovery."""
        return sum(each.weight for each in self.apart if each.stage is EventStage.DETERMINED)

    @property
    def per_unit_dealt(self) -> tuple[float, float, float]:
        """An option's factor, its loss, and the share that is `unpriced`."""
        loss = sum(claim.loss for claim in self.apart)
        return self.alive / self.dealt, loss / self.dealt, self.unpriced / self.dealt

    def has_just_ended(self, since: date) -> bool:
        """Whether nothing is alive, by a default that had not settled on an earlier day."""
        return not self.alive and any(claim.was_open(since) for claim in self.claims)

    def payout(self, claim: Claim) -> float:
        return self.notional * claim.loss

    def premium(self, claim: Claim) -> float:
        """The accrued, or the rebate."""
        days = claim.default.event.days_owed(self.maturity, self.terms, self.day)
        return -self.notional * claim.weight * self.coupon * days / PREMIUM_DAYS

    @property
    def receivable(self) -> float:
        return sum(self.payout(claim) + self.premium(claim) for claim in self.receivables)

    def cash_settled(self, since: date = date.min) -> float:
        """What was received after `since`. An option gets its losses only on exercise."""
        paid = [claim for claim in self.claims if claim.stage is EventStage.SETTLED]
        due = [] if self.is_option else [claim for claim in paid if claim.was_open(since)]
        return sum(self.payout(claim) + self.premium(claim) for claim in due)

    def coupons_paid(self, since: date) -> float:
        """What was paid after `since` on the shares that are valued apart, or have settled."""
        weighted_days = 0.0
        for claim in [] if self.is_option else self.apart:
            start, end = (
                claim.default.event.paid_until(self.maturity, self.terms, day)
                for day in (since, self.day)
            )
            weighted_days += claim.weight * (end - start).days
        return self.notional * self.coupon * weighted_days / PREMIUM_DAYS

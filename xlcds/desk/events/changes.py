"""How a trade's exposure changes: from one day to a later one, and under a shock to recoveries."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from xlcds.desk.events.exposure import Claim, Exposure
from xlcds.desk.events.history import Events
from xlcds.desk.events.quoted import without
from xlcds.desk.marks.credits import CreditKey
from xlcds.desk.marks.matching import NameMarket
from xlcds.products.credit_event import EventStage


def in_later_version(market: NameMarket, then: Exposure, now: Exposure) -> NameMarket:
    """An earlier day's market without the defaults that have left the quote since."""
    still = {claim.default.credit.names for claim in now.claims if claim.is_quoted}
    gone = [c for c in then.claims if c.is_quoted and c.default.credit.names not in still]
    if not gone or now.alive >= then.alive:
        return market
    left = without(market, then.alive, gone, then.coupon, then.day)
    return left if isinstance(left, NameMarket) else market


def once_settled(then: Exposure, events: Events, day: date) -> Exposure | None:
    """Of a trade that has left the blotter. None unless it was all claims, now settled."""
    claims = []
    for claim in () if then.alive else then.receivables:
        for default in events.of_name(claim.default.credit, day):
            event, price = default.event, default.event.final_price or 0.0
            is_same = event.determined == claim.default.event.determined
            if is_same and event.stage(day) is EventStage.SETTLED:
                claims.append(Claim(default, claim.weight, price, EventStage.SETTLED))
    is_whole = claims and len(claims) == len(then.receivables)
    return replace(then, day=day, claims=tuple(claims)) if is_whole else None


def with_recoveries_shifted(exposure: Exposure, shift: Callable[[CreditKey], float]) -> Exposure:
    """Only what is still expected can move."""
    claims = (
        replace(claim, recovery=min(max(claim.recovery + shift(claim.default.credit), 0.0), 1.0))
        if claim.stage is EventStage.DETERMINED
        else claim
        for claim in exposure.claims
    )
    return replace(exposure, claims=tuple(claims))

"""The recovery at which a default is valued: its final price, or until then the expected one."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from xlcds.desk.events.history import Default, Events
from xlcds.desk.marks.composites import NameQuotes
from xlcds.desk.marks.credits import SUBORDINATED, CreditKey
from xlcds.desk.marks.matching import fits_credit
from xlcds.desk.marks.quote_columns import QuoteKind

_PRICE_AGREEMENT = 0.01  # a point: wider than a defaulted name's bid and offer
_AS_UPFRONTS = (QuoteKind.PRICE, QuoteKind.UPFRONT)

CurvesByName = Mapping[str, Sequence[NameQuotes]]


class Recovery(NamedTuple):
    rate: float
    doubt: str = ""


def quotes_of(credit: CreditKey, curves: CurvesByName, today: date) -> list[NameQuotes]:
    """A name's rows in the quotes, the likeliest first. They need have no spreads."""
    named = next((curves[name] for name in credit.names if name in curves), ())
    known = (curve for curve in named if (curve.day or today) <= today)
    return sorted(
        (curve for curve in known if fits_credit(credit, curve, None)),
        key=lambda curve: (today - (curve.day or today), curve.credit.tier in SUBORDINATED),
    )


def recovery_of(
    default: Default, credit: CreditKey, events: Events, curves: CurvesByName, today: date
) -> Recovery:
    """`credit` is the single name as it is traded, or else the index."""
    event, name = default.event.known_on(today), default.credit.name
    if event.final_price is not None:
        is_undated = event.settlement is None
        return Recovery(event.final_price, f"{name} has no settlement date" * is_undated)
    rate, doubt = _expected(default, credit, events, curves, today)
    if default.is_auctioned(today):
        doubt = f"the auction of {name} on {event.auction} has no final price; {rate:.1%} was used"
    return Recovery(rate, doubt)


def _expected(
    default: Default, credit: CreditKey, events: Events, curves: CurvesByName, today: date
) -> Recovery:
    is_member = set(default.credit.names).isdisjoint(credit.names)
    single, name = default.credit if is_member else credit, default.credit.name
    for row in events.rows_like(default):
        if row.expected_recovery is not None:
            return Recovery(row.expected_recovery)
    remedy = "give its 'expected recovery' in the events"
    for curve in quotes_of(single, curves, today):
        if (rate := curve.recovery) is not None:
            upfronts = curve.quotes.values() if curve.kind in _AS_UPFRONTS else ()
            if any(abs(1 - rate - upfront) > _PRICE_AGREEMENT for upfront in upfronts):
                problem = f"is marked at a recovery of {rate:.1%}, and not at its {curve.kind}"
                return Recovery(rate, f"{name} {problem}; {remedy}")
            return Recovery(rate)
    family = credit.family
    rate = family.recovery if family else 0.2 if single.tier in SUBORDINATED else 0.4
    return Recovery(rate, f"{name} is marked at the standard recovery of {rate:.0%}; {remedy}")

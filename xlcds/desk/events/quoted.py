"""The version of an index that a quote is of, and its level without a defaulted name."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from xlcds.dates.coupons import PREMIUM_DAYS
from xlcds.desk.events.exposure import Claim
from xlcds.desk.events.history import Default, factor_after
from xlcds.desk.marks.composites import NameQuotes
from xlcds.desk.marks.matching import NameMarket
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.errors import InputError
from xlcds.pricing.bootstrap import bootstrap
from xlcds.pricing.legs import legs

_FACTOR_AGREEMENT = 0.00051  # the rounding of 0.987


def lost_at_factor(factor: float, defaults: Sequence[Default]) -> int | None:
    """How many of the defaults leave this factor."""
    counts = range(len(defaults) + 1)
    gaps = [abs(factor_after(defaults[:count]) - factor) for count in counts]
    return gaps.index(min(gaps)) if min(gaps) <= _FACTOR_AGREEMENT else None


def lost_in_quote(curve: NameQuotes, defaults: Sequence[Default]) -> int | None:
    """How many of the defaults a quote leaves out, if its version or its factor says.

    Raises:
        InputError: It is of no version that these defaults give.
    """
    if version := curve.credit.version:
        lost = version - 1 if version <= len(defaults) + 1 else None
    elif curve.factor < 1:
        lost = lost_at_factor(curve.factor, defaults)
    else:
        return None
    if lost is None:
        shown = f"version {version}" if version else f"factor {curve.factor:g}"
        raise InputError("events", f"the quotes' {shown} is {not_among(defaults)}")
    return lost


def not_among(defaults: Sequence[Default]) -> str:
    return (
        f"not one that the events give, which end at version {len(defaults) + 1} and factor "
        f"{factor_after(defaults):g}; list every default of the series"
    )


def without(
    market: NameMarket, factor: float, claims: Sequence[Claim], coupon: float, day: date
) -> NameMarket | LeftOut:
    """The market of the names left, from that of a version with this factor and these claims in it.

    The old version is worth the new one and the claims. Its accrued runs past each event, to the
    day or to the auction, and its price makes up for that.
    """
    fit = partial(bootstrap, market.pillars, discount=market.discount, recovery=market.recovery)
    try:
        credit = fit(spreads=market.spreads)
    except InputError as error:
        return LeftOut(MarkStatus.NO_CURVE, f"curve cannot be built: {error.problem}")
    held = 0.0
    for claim in claims:
        event = claim.default.event
        days = (min(day, event.auction or day) - event.determined).days
        held += claim.loss + claim.weight * coupon * days / PREMIUM_DAYS
    upfronts = np.array([
        legs(cds, credit=credit, discount=market.discount).upfront(coupon, market.recovery)
        for cds in market.pillars.contracts
    ])  # fmt: skip
    alive = factor - sum(claim.weight for claim in claims)
    try:
        left = fit(
            spreads=np.full(len(upfronts), coupon), upfronts=(factor * upfronts - held) / alive
        )
    except InputError:
        problem = f"{market.source.label} is too tight to hold {claims[0].default.credit.name}"
        return LeftOut(MarkStatus.NO_CURVE, f"curve cannot be built: {problem}; check its version")
    spreads = market.pillars.par_spreads(left, market.discount, market.recovery)
    return replace(market, spreads=spreads, source=replace(market.source, check={}))

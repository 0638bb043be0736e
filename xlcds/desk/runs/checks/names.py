"""A single name's spread and upfront, each from the other."""

import numpy as np

from xlcds.desk.runs.checks.findings import Checked
from xlcds.desk.runs.quotes import CdsLine, TwoWay, give
from xlcds.desk.runs.strips import RunMarket, RunTerms
from xlcds.errors import InputError
from xlcds.numerics import BASIS_POINT
from xlcds.pricing.conversion import legs_at_quoted_spreads, quoted_spreads
from xlcds.products.cds import resolve_cds
from xlcds.tables.cells import Context
from xlcds.tables.index_names import index_named

# Two right conversions of one spread differ by about this much, through the day's rates.
_CONVERSION_ALLOWANCE = 2e-4
_USUAL_RECOVERY = 0.4
_NEAR_THE_LOSS = 0.99  # no spread gives an upfront beyond the loss on default
_WIDEST_TIGHT_SPREAD = 25 * BASIS_POINT


def check_name(line: CdsLine, found: Checked, market: RunMarket, terms: RunTerms) -> None:
    found.spread, found.price = line.spread, line.upfront
    bid, ask = line.spread.bid, line.spread.ask
    if bid and ask and ask > max(2 * bid, bid + _WIDEST_TIGHT_SPREAD):
        found.flags.append("too wide: the ask is over twice the bid")
    series, tenor = index_named(line.name, Context("run", market.clock)), line.tenor
    maturity = terms.maturity or (series.maturity(tenor) if series else tenor)
    coupon = terms.coupon if line.coupon is None else line.coupon
    if maturity is None:
        raise InputError("maturity", "the run names no tenor; give maturity=5Y")
    if coupon is None:
        raise InputError("coupon", f"the run prints none for this name; {give('coupon')}")
    discount = market.discount
    cds = resolve_cds(market.clock, maturity, market.cds_terms)
    usual = series.family.recovery if series else _USUAL_RECOVERY
    recovery = np.array([usual if terms.recovery is None else terms.recovery])

    def upfront_of(spread: float | None) -> float | None:
        if spread is None:
            return None
        pair = legs_at_quoted_spreads(
            cds, spreads=np.array([spread]), recovery=recovery, discount=discount
        )
        return float(pair.upfront(coupon, recovery)[0])

    def spread_of(upfront: float | None) -> float | None:
        if upfront is None:
            return None
        if terms.recovery is None and upfront > _NEAR_THE_LOSS * (1 - usual):
            return None  # so distressed a name has a recovery of its own
        coupons, upfronts = np.array([coupon]), np.array([upfront])
        return float(
            quoted_spreads(
                cds, coupons=coupons, upfronts=upfronts, recovery=recovery, discount=discount
            )[0]
        )

    implied = TwoWay(upfront_of(line.spread.bid), upfront_of(line.spread.ask))
    if line.spread.bid is None and line.spread.ask is None:
        found.spread = TwoWay(spread_of(line.upfront.bid), spread_of(line.upfront.ask))
    elif line.upfront.bid is None and line.upfront.ask is None:
        found.price = implied
    found.ours = upfront_of(line.spread.mid)
    pairs = ((line.upfront.bid, implied.bid), (line.upfront.ask, implied.ask))
    gap = max((a - b for a, b in pairs if a is not None and b is not None), key=abs, default=0.0)
    if abs(gap) > (line.upfront.tick + line.spread.tick * cds.end) / 2 + _CONVERSION_ALLOWANCE:
        where = "above" if gap > 0 else "below"
        found.flags.append(
            f"spread and upfront disagree: upfront is {abs(gap) * 100:.2f} points {where}"
        )

"""The hedges of an exposure, laid out along the curve with what they leave."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time, describe
from xlcds.desk.columns import LabelledColumns
from xlcds.desk.marks.credits import same_currency
from xlcds.desk.positions.buckets import Exposure
from xlcds.errors import InputError, LimitError
from xlcds.numerics import Floats, read_only
from xlcds.pricing.bootstrap import Pillars, bootstrap, pillars_of
from xlcds.pricing.hedging import HedgeContract, offsetting_sizes, unit_risks
from xlcds.products.cds import CdsTerms, resolve_cds
from xlcds.products.cds_quotes import MAX_PILLARS
from xlcds.tables.cells import Cell

_MOST_OFFSETTING = 10  # times the position's CS01; past it, the cost of dealing is the larger risk
_MOST_LEFT = 0.1  # of the position's CS01s, in a parallel move; past it, few would say hedged


@dataclass(frozen=True, eq=False, repr=False)
class Hedges(LabelledColumns):
    """A row for each pillar and each hedge, by maturity. Money is value to the hedger.

    `Side`, `Notional`, `Cash amount` and `Jump to default` are those of the row's hedge. `CS01`,
    `Hedge CS01` and `CS01 left` are those of its bucket. Read `warning`, if there is one.
    """

    warning: str = field(default="", kw_only=True)

    def table(self) -> list[list[Cell]]:
        last: list[Cell] = ["Warning", self.warning, *[""] * (len(self.columns) - 2)]
        return super().table() + [last] * bool(self.warning)

    def __repr__(self) -> str:
        return super().__repr__() + f"\n  Warning: {self.warning}" * bool(self.warning)


def hedges_for(
    clock: Clock,
    exposure: Exposure,
    maturities: Sequence[Time],
    coupons: Sequence[float],
    *,
    credit: float | CreditCurve,
    discount: DiscountCurve,
    recovery: float,
    terms: CdsTerms,
    flat_total: bool,
) -> Hedges:
    if not same_currency(exposure.currency, discount.currency or ""):
        problem = f"is in {discount.currency}, and the buckets are in {exposure.currency}"
        raise InputError("discount", f"{problem}; give that currency's curve")
    hedges = _contracts(clock, maturities, coupons, terms)
    if not isinstance(credit, CreditCurve):
        flat = _pillars_held(clock, exposure, terms)
        spreads = np.full(len(flat.labels), credit)
        credit = bootstrap(
            flat, spreads=spreads, discount=discount, recovery=recovery, argument="credit"
        )
    pillars = pillars_of(credit, clock, hedges[-1].cds.end)
    if len(hedges) > len(pillars.labels):
        raise InputError(
            "hedges",
            f"{len(hedges)} are too many to tell apart on {_span(pillars)}; give no more hedges "
            "than the curve has pillars",
        )
    held = _on_pillars(clock, exposure, pillars)
    unit = unit_risks(hedges, pillars, credit=credit, discount=discount, recovery=recovery)
    names = [each.label for each in hedges]
    sizes = offsetting_sizes(names, unit.buckets, held, flat_total=flat_total)
    offset = unit.buckets @ sizes
    contracts = [*pillars.contracts, *(each.cds for each in hedges)]
    labels = [*pillars.labels, *names]
    rows = {cds.end: (label, cds.maturity) for label, cds in zip(labels, contracts, strict=True)}
    ends = sorted(rows)
    places = np.searchsorted(ends, [cds.end for cds in contracts])
    of_pillars, of_hedges = places[: len(held)], places[len(held) :]

    def column(values: Floats, at: np.typing.NDArray[np.intp]) -> Floats:
        return read_only(np.bincount(at, values, len(ends)).astype(float))

    accrued = np.array([each.coupon * each.cds.accrued for each in hedges])
    signed = column(sizes, of_hedges).tolist()
    warnings = list(exposure.warnings)
    if np.abs(unit.cs01 * sizes).sum() > _MOST_OFFSETTING * np.abs(held).sum():
        warnings.append("the hedges mostly offset each other: try maturities further apart")
    if abs(left := (held + offset).sum()) > _MOST_LEFT * np.abs(held).sum():
        warnings.append(f"a CS01 of {left:,.0f} is left in all: add a hedge, or use flat_total")
    columns = {
        "Tenor": [rows[end][0] for end in ends],
        "Maturity": [rows[end][1] for end in ends],
        "Side": ["buy" if size > 0 else "sell" if size else "none" for size in signed],
        "Notional": column(np.abs(sizes), of_hedges),
        "Cash amount": column(sizes * (unit.upfront - accrued), of_hedges),
        "Jump to default": column(sizes * (1 - recovery - unit.upfront), of_hedges),
        "CS01": column(held, of_pillars),
        "Hedge CS01": column(offset, of_pillars),
        "CS01 left": column(held + offset, of_pillars),
    }
    return Hedges(columns, warning="; ".join(warnings))


def _contracts(
    clock: Clock, maturities: Sequence[Time], coupons: Sequence[float], terms: CdsTerms
) -> list[HedgeContract]:
    """In order of maturity."""
    if len(maturities) > MAX_PILLARS:
        raise LimitError("hedges", f"{len(maturities):,} is past the limit of {MAX_PILLARS}")
    if len(coupons) not in (1, len(maturities)):
        problem = f"are {len(maturities)}, with {len(coupons)} coupons"
        raise InputError("hedges", f"{problem}; give one coupon, or one for each")
    by_end: dict[float, HedgeContract] = {}
    for at, when in enumerate(maturities):
        try:
            cds = resolve_cds(clock, when, terms)
        except InputError as error:
            raise type(error)("hedges", error.problem) from None
        if cds.end in by_end:
            both = f"{by_end[cds.end].label} and {describe(when)}"
            raise InputError("hedges", f"{both} are the same maturity; remove one")
        by_end[cds.end] = HedgeContract(describe(when), cds, coupons[at % len(coupons)])
    return [by_end[end] for end in sorted(by_end)]


def _pillars_held(clock: Clock, exposure: Exposure, terms: CdsTerms) -> Pillars:
    """For a quoted spread, which has no pillars of its own."""
    times = [when for when, amount in exposure.buckets.items() if amount] or exposure.buckets
    try:
        by_end = {resolve_cds(clock, when, terms).end: when for when in times}
    except InputError as error:
        raise type(error)("buckets", error.problem) from None
    return Pillars.at(clock, [by_end[end] for end in sorted(by_end)], terms)


def _span(pillars: Pillars) -> str:
    return f"the curve's pillars ({', '.join(pillars.labels)})"


def _on_pillars(clock: Clock, exposure: Exposure, pillars: Pillars) -> Floats:
    """A book's columns cover every name's pillars, so one that is empty need not be this one's."""
    places = {describe(cds.maturity): at for at, cds in enumerate(pillars.contracts)}
    places |= {label: at for at, label in enumerate(pillars.labels)}
    held = np.zeros(len(pillars.labels))
    for when, amount in exposure.buckets.items():
        if not amount:
            continue
        label = describe(when)
        if label not in places:
            label = describe(clock.maturity(when, argument="buckets"))
        if label not in places:
            raise InputError(
                "buckets",
                f"{describe(when)} has a CS01 of {amount:,.2f} and is not among {_span(pillars)}; "
                "give the curve that the buckets were taken on",
            )
        held[places[label]] += amount
    return held

"""Credit curves from quotes, and back to the par spreads that risks move."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

import numpy as np

from xlcds.curves.credit import CreditCurve, Interpolation
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time, describe
from xlcds.errors import InputError, LimitError, NoSolutionError
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing import solver
from xlcds.pricing.legs import legs, strip_of
from xlcds.products.cds import STANDARD_TERMS, CdsTerms, ResolvedCds, resolve_cds

MAX_PILLARS = 200


class NegativeHazard(StrEnum):
    """What to do with a quote that only a negative hazard fits."""

    REFUSE = "refuse"
    ZERO = "zero"
    ALLOW = "allow"


NEGATIVE_HAZARD_CODES = {rule: code for code, rule in enumerate(NegativeHazard)}


@dataclass(frozen=True)
class Pillars:
    """The contracts that a curve is quoted on, in order of maturity, and how it joins them."""

    labels: tuple[str, ...]
    contracts: tuple[ResolvedCds, ...]
    interpolation: Interpolation = Interpolation.CONSTANT

    @staticmethod
    def at(
        clock: Clock,
        maturities: Sequence[Time],
        terms: CdsTerms = STANDARD_TERMS,
        interpolation: Interpolation = Interpolation.CONSTANT,
    ) -> "Pillars":
        return Pillars._at(clock, tuple(maturities), terms, interpolation)

    @staticmethod
    @lru_cache(maxsize=256)
    def _at(
        clock: Clock, maturities: tuple[Time, ...], terms: CdsTerms, interpolation: Interpolation
    ) -> "Pillars":
        if len(maturities) > MAX_PILLARS:
            raise LimitError(
                "quotes", f"{len(maturities)} pillars is past the limit of {MAX_PILLARS}"
            )
        labels = tuple(map(describe, maturities))
        try:
            contracts = tuple(resolve_cds(clock, when, terms) for when in maturities)
        except InputError as error:
            raise type(error)("quotes", str(error)) from None
        for later in range(1, len(contracts)):
            if contracts[later].end <= contracts[later - 1].end:
                raise InputError(
                    "quotes",
                    f"{labels[later]} does not mature after {labels[later - 1]}; "
                    "give each maturity once, in order",
                )
        return Pillars(labels, contracts, interpolation)

    def par_spreads(self, credit: CreditCurve, discount: DiscountCurve, recovery: float) -> Floats:
        each = (legs(cds, credit=credit, discount=discount) for cds in self.contracts)
        return np.array([pair.par_spread(recovery) for pair in each])


@dataclass(frozen=True, eq=False)
class QuotedCurve(CreditCurve):
    """A credit curve that knows its pillars, so that risks can move them and solve it again."""

    pillars: Pillars


def bootstrap(
    pillars: Pillars,
    *,
    spreads: Floats,
    discount: DiscountCurve,
    recovery: float,
    upfronts: Floats | None = None,
    negative_hazard: NegativeHazard = NegativeHazard.REFUSE,
    argument: str = "quotes",
) -> QuotedCurve:
    """The curve on which each pillar, paying its spread, is worth its upfront (by default zero)."""
    paid = np.zeros(len(spreads)) if upfronts is None else upfronts
    strip = strip_of(pillars.contracts, discount)
    linear = pillars.interpolation is Interpolation.LINEAR
    nodes, status, failed = solver.solve_curve(
        strip, spreads, paid, 1.0 - recovery, linear, NEGATIVE_HAZARD_CODES[negative_hazard]
    )
    if status == solver.SOLVED:
        return QuotedCurve(nodes, pillars)

    bound = legs(
        pillars.contracts[failed],
        credit=CreditCurve(nodes[:, : failed + 2].copy()),
        discount=discount,
    )
    if upfronts is None:
        shown = [f"{spread / BASIS_POINT:g} bp" for spread in spreads]
        nearest = f"{bound.par_spread(recovery) / BASIS_POINT:.1f} bp"
    else:
        shown = [f"an upfront of {upfront:.4%}" for upfront in upfronts]
        nearest = f"{bound.upfront(float(spreads[failed]), recovery):.4%} upfront"
    label = pillars.labels[failed]
    quote = f"{label} at {shown[failed]}"
    if failed:
        quote += f" after {pillars.labels[failed - 1]} at {shown[failed - 1]}"
    if status == solver.TOO_LOW:
        problem = f"{quote} needs a negative hazard; the lowest {label} that fits is {nearest}"
    else:
        problem = f"{quote} is above any hazard's reach; the highest {label} that fits is {nearest}"
    raise NoSolutionError(argument, problem)


def flat_curve(
    cds: ResolvedCds, *, spread: float, discount: DiscountCurve, recovery: float
) -> QuotedCurve:
    """The flat hazard at which `cds`, starting today and paying `spread`, has no upfront."""
    pillars = Pillars((describe(cds.maturity),), (cds.spot or cds,))
    return bootstrap(
        pillars, spreads=np.array([spread]), discount=discount, recovery=recovery, argument="credit"
    )


def pillars_of(credit: CreditCurve, clock: Clock, horizon: float) -> Pillars:
    """Where a curve's risks sit: its own pillars, else standard contracts to its knots."""
    if isinstance(credit, QuotedCurve):
        return credit.pillars
    knots = credit.knots.tolist() or [horizon]
    if len(knots) > MAX_PILLARS:
        knots = [*np.arange(1.0, horizon - 0.1).tolist(), horizon]
    points = sorted({clock.point(knot) for knot in knots}, key=clock.years)
    return Pillars.at(clock, [point for point in points if clock.years(point) > 0])


def shift_spreads(
    credit: CreditCurve,
    pillars: Pillars,
    *,
    shift: float | Floats,
    discount: DiscountCurve,
    recovery: float,
) -> QuotedCurve:
    """The curve solved again with the pillars' par spreads moved by `shift`."""
    return bootstrap(
        pillars,
        spreads=pillars.par_spreads(credit, discount, recovery) + shift,
        discount=discount,
        recovery=recovery,
        negative_hazard=NegativeHazard.ALLOW,  # a bump may take a small hazard below zero
        argument="credit",
    )

"""The two legs of a CDS, and what is quoted from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.numerics import Floats, Ints
from xlcds.pricing import kernel
from xlcds.products.cds import Payoff, ResolvedCds

Amount = TypeVar("Amount", float, Floats)

_PAYOFF_CODES = {payoff: code for code, payoff in enumerate(Payoff)}


@dataclass(frozen=True)
class Legs(Generic[Amount]):
    """Values at cash settlement, per unit notional: of one contract, or of an array of them.

    `protection` pays a unit loss. `rpv01` is the value of a unit spread, less accrued.
    """

    protection: Amount
    rpv01: Amount

    def par_spread(self, recovery: Amount | float) -> Amount:
        return (1 - recovery) * self.protection / self.rpv01

    def upfront(self, coupon: Amount | float, recovery: Amount | float) -> Amount:
        """The clean upfront that the buyer pays."""
        return (1 - recovery) * self.protection - coupon * self.rpv01


class Strip(NamedTuple):
    """Contracts cut up on one discount curve: contract i is pieces[offsets[i]:offsets[i + 1]]."""

    pieces: Floats
    offsets: Ints
    ends: Floats
    accrued: Floats
    settlement_discount: Floats


@lru_cache(maxsize=2048)
def pieces_of(cds: ResolvedCds, discount: DiscountCurve) -> Floats:
    """The contract as `kernel.integrate` takes it."""
    return kernel.cut_into_pieces(
        cds.starts,
        cds.ends,
        cds.payments,
        cds.accruals,
        cds.protection_start,
        cds.accrual_rate,
        cds.accrual_lead,
        _PAYOFF_CODES[cds.payoff],
        discount.nodes,
    )


@lru_cache(maxsize=128)
def _strip(contracts: tuple[ResolvedCds, ...], discount: DiscountCurve) -> Strip:
    pieces = [pieces_of(cds, discount) for cds in contracts]
    return Strip(
        pieces=np.concatenate(pieces),
        offsets=np.cumsum([0, *map(len, pieces)], dtype=np.int64),
        ends=np.array([cds.end for cds in contracts]),
        accrued=np.array([cds.accrued for cds in contracts]),
        settlement_discount=np.array(
            [kernel.curve_at(discount.nodes, cds.settlement) for cds in contracts]
        ),
    )


def strip_of(contracts: Sequence[ResolvedCds], discount: DiscountCurve) -> Strip:
    return _strip(tuple(contracts), discount)


def legs(cds: ResolvedCds, *, credit: CreditCurve, discount: DiscountCurve) -> Legs[float]:
    """The legs of a contract. Those of a forward CDS are as of today, and hold its knock-out."""
    protection, annuity = kernel.integrate(pieces_of(cds, discount), credit.nodes)
    settled = kernel.curve_at(discount.nodes, cds.settlement)
    return Legs(protection / settled, annuity / settled - cds.accrued)

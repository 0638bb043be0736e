"""One expiry's index options at many reference levels at once. Each is `at_ref` of that level."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import YEARS
from xlcds.errors import LimitError, NoSolutionError
from xlcds.models.black.index import PAR_PRICE, IndexOptions, StrikeRule
from xlcds.models.black.index_kernel import MAX_DEVIATION
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.conversion import flat_legs
from xlcds.pricing.legs import Legs
from xlcds.products.cds import ResolvedCds, resolve_cds
from xlcds.products.indices import IndexQuote

_NO_RATES = DiscountCurve.flat(0.0)


@dataclass(frozen=True, eq=False)
class AtLevels:
    """Each forward is `basis` above the model's. Both it and `levels` are in the options' units."""

    options: IndexOptions
    levels: Floats
    basis: float = 0.0

    @cached_property
    def forwards(self) -> Floats:
        """As upfronts. NaN where no spread gives the level, or its forward."""
        options, index = self.options, self.options._index
        alive = self._legs(index.cds, index.discount).upfront(options.coupon, options.recovery)
        upfronts = alive + self._defaulted * (1 - options.recovery - alive)
        if options.quote is IndexQuote.PRICE:
            upfronts = upfronts - self.basis / PAR_PRICE
        elif self.basis:
            spreads = options.spreads_of(np.nan_to_num(upfronts, nan=1.0)) + self.basis
            is_spread = (spreads > 0) & np.isfinite(spreads)
            upfronts = np.where(is_spread, index.upfronts(np.where(is_spread, spreads, 0)), np.nan)
        if options.expires_today:
            return upfronts
        spreads = options.spreads_of(np.nan_to_num(upfronts, nan=1.0))
        return np.where((spreads > 0) & np.isfinite(spreads), upfronts, np.nan)

    def require_forwards(self, argument: str) -> None:
        if (missing := np.isnan(self.forwards)).any():
            level = self.levels[missing.argmax()]
            is_price = self.options.quote is IndexQuote.PRICE
            shown = f"a price of {level:g}" if is_price else f"{level / BASIS_POINT:g} bp"
            raise NoSolutionError(
                argument,
                f"no spread gives {shown}, or its forward, on {self.options.clock}; give a level "
                "nearer to today's",
            )

    def prices(self, strikes: Floats, vols: Floats, payers: Floats, receivers: Floats) -> Floats:
        """Of so many payers and receivers at each strike. `vols` are by level, case and strike."""
        options = self.options
        struck = np.tile(options.strike_upfronts(strikes), (len(self.levels), 1))
        if options.strike_rule is StrikeRule.SURVIVAL:
            struck *= (1 - self._defaulted[:, None]) / options.credit(options.time)
        live = np.broadcast_to((struck[:, None] - options.loss) / options.factor, vols.shape)
        gaps = self.forwards[:, None, None] - live
        values = payers * np.maximum(gaps, 0.0) + receivers * np.maximum(-gaps, 0.0)
        if not options.expires_today:
            deviations, law = vols * math.sqrt(options.time), options._law
            if deviations.max() > MAX_DEVIATION:
                raise LimitError(
                    "vol", f"vol x sqrt(years) is past the limit of {MAX_DEVIATION:g}; lower it"
                )
            for at, forward in enumerate(self.forwards.tolist()):
                found = law.time_values(forward, live[at].flatten(), deviations[at].flatten())
                values[at] += (payers + receivers) * found.reshape(vols.shape[1:])
        return np.asarray(options.factor * options.settlement_discount * values)

    @cached_property
    def _defaulted(self) -> Floats:
        """The chance of default by expiry: protection until then, with nothing discounted."""
        if self.options.expires_today:
            return np.zeros(len(self.levels))
        return self._legs(resolve_cds(YEARS, self.options.time), _NO_RATES).protection

    def _legs(self, cds: ResolvedCds, discount: DiscountCurve) -> Legs[Floats]:
        """On each level's flat hazard, which is the same seen from any day."""
        options, ones = self.options, np.ones(len(self.levels))
        by_price = options.quote is IndexQuote.PRICE
        return flat_legs(
            options.spot,
            cds,
            coupons=ones * (options.coupon if by_price else self.levels),
            upfronts=1 - self.levels / PAR_PRICE if by_price else 0 * ones,
            recovery=ones * options.recovery,
            discount=options.discount,
            priced_on=discount,
        )

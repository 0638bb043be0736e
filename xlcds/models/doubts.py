"""Why a price that is right for its model may still mislead."""

import math

from xlcds.models.interface import Market, Numerics, OptionModel
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.legs import legs
from xlcds.products.option import ResolvedOption

_HIGH_FLOOR = 0.25  # of the forward; Black gives little weight to spreads under this
_DRIFT = 0.01  # of the forward, a root year: at the money it moves a price by about 2.5%


def warnings_of(
    model: OptionModel, option: ResolvedOption, strikes: Floats, market: Market, numerics: Numerics
) -> list[tuple[str, ...]]:
    """For each strike, the model's own warnings and those that hold of any model."""
    if option.expires_today:
        return [()] * len(strikes)
    cds, common = option.underlyings[0], model.price_warnings(option, market)
    forward = model.forward_legs(cds, market, numerics).par_spread(market.recovery)
    if market.credit is not None:
        pair = legs(cds, credit=market.credit, discount=market.discount)
        quoted = pair.par_spread(market.recovery)
        if abs(forward - quoted) > _DRIFT * quoted * math.sqrt(option.times[-1]):
            common += (
                f"the model's forward is {forward / BASIS_POINT:.1f} bp and the curve's "
                f"{quoted / BASIS_POINT:.1f}, as rates and default are correlated; set rho to 0 to "
                "price on the curve's forward",
            )
    return [common + each for each in floor_warnings(model, option, strikes, market, forward)]


def floor_warnings(
    model: OptionModel, option: ResolvedOption, strikes: Floats, market: Market, forward: float
) -> list[tuple[str, ...]]:
    floor = model.spread_floor(option, market)
    understated = (
        f"the model's spread cannot fall below {floor / BASIS_POINT:.4g} bp, so it may give a "
        "strike this low too little time value; compare with the tree or Black"
    )
    is_high = model.has_dynamics and floor > _HIGH_FLOOR * forward  # a smile's floor is chosen
    nearer_floor = (floor + forward) / 2 if is_high else 0.0
    return [(understated,) if 0 < each < nearer_floor else () for each in strikes]

"""Defaultable fixed-coupon bonds with calls and puts."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from xlcds.api import arguments as given
from xlcds.api.bonds import BondFrequency
from xlcds.api.declaration import Takes, table
from xlcds.api.markets import market_of, resolve_in
from xlcds.curves.credit import CreditCurve
from xlcds.dates.clocks import Time, describe
from xlcds.errors import InputError
from xlcds.models.black.index import PAR_PRICE
from xlcds.models.cirpp.model import CirppModel
from xlcds.models.doubts import floor_warnings
from xlcds.models.interface import Market, OptionModel
from xlcds.models.jcir.bonds import bond_warnings, clean_prices, likeliest_call
from xlcds.models.jcir.model import JcirModel, law_of
from xlcds.numerics import BASIS_POINT
from xlcds.pricing.legs import legs
from xlcds.products.bond import resolve_bond
from xlcds.products.callable_bond import CallableBond, Redemption, resolve_callable
from xlcds.products.callable_bond import CallStyle as CallStyle
from xlcds.products.cds import STANDARD_TERMS
from xlcds.products.option import resolve_option
from xlcds.results import Result
from xlcds.tables.bonds import read_bond_coupon
from xlcds.tables.cells import Context, read_time, show
from xlcds.tables.redemptions import read_redemptions

_HALF_A_CENT = 0.005


def read_intensity_model(given: Any, context: Context) -> CirppModel | JcirModel:
    model = getattr(given, "model", given)
    if isinstance(model, CirppModel | JcirModel):
        return model
    shown = f"a {model.name} model" if isinstance(model, OptionModel) else show(given)
    raise context.error(f"{shown} cannot price a bond's calls and puts; give a cirpp or jcir model")


@dataclass(frozen=True, eq=False, repr=False)
class CallableBondValue(Result):
    """Clean prices per 100. `option_value` is the holder's: a put adds, and a call takes away."""

    price: float
    straight_price: float
    option_value: float
    accrued: float
    warnings: tuple[str, ...]


def callable_bond_value(
    *,
    valuation: given.Valuation,
    maturity: Annotated[
        Time,
        Takes("A date, a tenor from the valuation date, or years.", given.TIME, read_time, True),
    ],
    coupon: Annotated[
        float, Takes("The coupon a year, such as 0.07.", given.NUMBER, read_bond_coupon, each=True)
    ],
    schedule: Annotated[
        tuple[Redemption, ...],
        table(
            "A table of date, and call or put or both: clean prices per 100, blank for none.",
            read_redemptions,
        ),
    ],
    credit: given.ModelCredit,
    discount: given.Discount,
    recovery: given.Recovery,
    model: Annotated[
        CirppModel | JcirModel,
        Takes(
            "CIR++, with or without jumps, or a fit of one.",
            "CirppModel | JcirModel | Fit[Any] | Estimate",
            read_intensity_model,
        ),
    ],
    bond_frequency: BondFrequency = 2,
    call_style: Annotated[
        CallStyle,
        Takes("'bermudan': calls on their dates only. 'american': each holds until the next."),
    ] = CallStyle.BERMUDAN,
) -> CallableBondValue:
    """The clean price per 100 of a defaultable fixed-coupon bond with calls and puts.

    Rates are deterministic, so this values only the credit part of the options.

    Raises:
        InputError: The bond has matured, or a call or put is not before its maturity.
        LimitError: There are more than 2,000 dates.

    >>> steady = xlcds.CirppModel(xlcds.Cir(kappa=0.5, theta=0.02, sigma=1e-6, y0=0.02))
    >>> bond = xlcds.callable_bond_value(
    ...     valuation="years", maturity=5, coupon=0, schedule={"date": [1], "put": [100]},
    ...     credit="model", discount=0.03, recovery=0, model=steady)
    >>> round(bond.price, 3), round(bond.straight_price, 3)  # 100 exp(-0.05 t), at 1 and 5 years
    (95.123, 77.88)
    """
    end = valuation.point(maturity, "maturity")
    if valuation.years(end) <= 0:
        raise InputError(
            "maturity", f"{describe(end)} is not after the valuation date: the bond has matured"
        )
    terms = resolve_bond(valuation, end, coupon, bond_frequency)
    *earlier, last = schedule
    if earlier and last.date == end and {last.call, last.put} <= {1.0, None}:
        schedule = tuple(earlier)  # a term sheet may list the redemption itself
    bond = resolve_callable(valuation, terms, schedule, call_style)
    cds = resolve_in(valuation, end, STANDARD_TERMS, discount)
    market = market_of(
        valuation, credit, discount, recovery, contract=cds, terms=STANDARD_TERMS, model=model
    )
    law, curve = law_of(model), model.credit_curve(market, terms.end)
    price, straight = (PAR_PRICE * each for each in clean_prices(law, bond, curve, market))
    accrued = PAR_PRICE * float(terms.accrued(np.zeros(1))[0])
    warnings = bond_warnings(law, bond, market)
    if not len(bond.times):
        warnings += ("every call and put is past; with call_style=american a call holds on",)
    elif abs(price - straight) < _HALF_A_CENT and not any(row.put for row in schedule):
        warnings += (
            "the model all but never calls this bond, as its spread cannot fall below a floor; "
            "with rates or spreads that can fall further, the call is worth more",
        )
    elif _is_near_floor(model, bond, curve, market):
        warnings += (
            "the call pays only near or below the floor under the model's spread, so it may be "
            "worth much more; compare with FRN_OPTION under the tree",
        )
    return CallableBondValue(price, straight, price - straight, accrued, warnings)


def _is_near_floor(
    model: OptionModel, bond: CallableBond, curve: CreditCurve, market: Market
) -> bool:
    """A call is nearly a receiver, struck at the spread at which the bond is worth its price."""
    clock = market.clock
    if (call := likeliest_call(bond, curve, market)) is None:
        return False
    time, gain = call
    option = resolve_option(clock, (clock.point(time),), bond.straight.maturity, "receiver")
    pair = legs(option.underlyings[0], credit=curve, discount=market.discount)
    forward = pair.par_spread(market.recovery)
    strike = np.array([max(forward + gain / pair.rpv01, BASIS_POINT)])
    return any(floor_warnings(model, option, strike, market, forward))

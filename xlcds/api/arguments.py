"""The recurring arguments: their help, and what Python users may pass, once for all use cases.

A plural name is the batched form: the function gets an array and returns a result for each entry.
"""

from typing import Annotated, Any

from xlcds.api.curve_tables import of_the_day, read_credit_curve, read_market_curve
from xlcds.api.declaration import TABLE, Takes, settings, table
from xlcds.api.markets import AnyCredit
from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock, Time
from xlcds.models import interface
from xlcds.models.black.model import BlackModel
from xlcds.numerics import Floats
from xlcds.products import cds, option
from xlcds.products.cds_quotes import CdsQuotes
from xlcds.tables import cells, terms, units
from xlcds.tables.cells import Context
from xlcds.tables.curves import read_discount_table
from xlcds.tables.figures import is_figure
from xlcds.tables.frames import entries_of, is_table, rows_of
from xlcds.tables.grid import read_expiries
from xlcds.tables.quotes import read_cds_quotes
from xlcds.tables.written_dates import read_expiry

TIME = "date | Tenor | str | float"
NUMBER = "float | str"


def _read_discount(given: Any, context: Context) -> DiscountCurve:
    if isinstance(given, DiscountCurve):
        return of_the_day(given, context)
    if is_table(given):
        return read_discount_table(rows_of(given, context), context)
    return DiscountCurve.flat(units.read_rate(given, context))


def _read_curve(given: Any, context: Context) -> CreditCurve:
    if isinstance(given, CreditCurve):
        return of_the_day(given, context)
    if not is_table(given):
        raise context.error(f"{cells.show(given)} is no curve; give what credit_curve returns")
    return read_market_curve(rows_of(given, context), context)


def _read_credit(given: Any, context: Context) -> float | CreditCurve:
    if isinstance(given, DiscountCurve):
        raise context.error("is a discount curve; give a quoted spread or a credit curve")
    is_curve = isinstance(given, CreditCurve) or is_table(given)
    return _read_curve(given, context) if is_curve else units.read_fractional_spread(given, context)


def read_curve_or_shift(given: Any, context: Context) -> AnyCredit:
    if is_table(given):
        return read_credit_curve(rows_of(given, context), context)
    return None if isinstance(given, str) and given == "model" else _read_curve(given, context)


def _read_model_credit(given: Any, context: Context) -> AnyCredit:
    is_spread = not is_table(given) and given != "model"
    return _read_credit(given, context) if is_spread else read_curve_or_shift(given, context)


def _read_model(given: Any, context: Context) -> interface.OptionModel:
    model = getattr(given, "model", given)
    if isinstance(model, interface.OptionModel):
        return model
    if not is_figure(given):
        raise context.error(
            f"{cells.show(given)} is no model; give one such as CirppModel(...), what calibrate "
            "returns, or a Black vol"
        )
    return BlackModel(units.read_vol(given, context))


def spread(help: str) -> Takes:
    """Of any argument that cells take in basis points."""
    help = f"{help}: a fraction (0.01 is 100 bp), or text such as '100bp'."
    return Takes(help, NUMBER, units.read_fractional_spread, each=True)


Valuation = Annotated[
    Clock,
    Takes(
        "The trade date, or 'years' for the papers' plain year counts.",
        "date | Clock | str",
        cells.read_clock,
    ),
]
Maturity = Annotated[
    Time,
    Takes(
        "A date, or a tenor such as '5Y' for the standard maturity.", TIME, cells.read_time, True
    ),
]
Expiry = Annotated[
    Time,
    Takes(
        "A date, a month ('Jan27' is its third Wednesday), a tenor from the valuation date, or "
        "years.",
        TIME,
        read_expiry,
        True,
    ),
]
ExerciseTimes = Annotated[
    tuple[Time, ...],
    Takes(
        "The exercise time of a European, or a list of a Bermudan's: dates, tenors or years.",
        f"{TIME} | Iterable[{TIME}]",
        lambda given, context: read_expiries([entries_of(given)], context),
    ),
]
Years = Annotated[
    Floats,
    Takes("Dates, tenors from the valuation date, or years.", TIME, cells.read_years).batched,
]

Coupon = Annotated[float, spread("The running coupon")]
Coupons = Annotated[Floats, spread("The running coupon").batched]
Strike = Annotated[float, spread("The strike spread")]
Strikes = Annotated[Floats, spread("The strike spread").batched]

_RECOVERY = Takes("The recovery rate, such as 0.4.", NUMBER, units.read_recovery, each=True)
Recovery = Annotated[float, _RECOVERY]
Recoveries = Annotated[Floats, _RECOVERY.batched]
_VOL = Takes("The Black volatility of the spread, such as 0.45.", NUMBER, units.read_vol, each=True)
Vols = Annotated[Floats, _VOL.batched]
Prices = Annotated[
    Floats,
    Takes(
        "The option's price as a fraction of notional: 32.5 cents is 0.00325, or '32.5bp'.",
        NUMBER,
        units.read_fractional_spread,
    ).batched,
]
Notional = Annotated[float, Takes("The face amount, positive.", NUMBER, units.read_notional, True)]
Side = Annotated[cds.Side, Takes("'buy' or 'sell' protection.", each=True)]
OptionSide = Annotated[
    option.OptionSide, Takes("'payer' (the right to buy protection) or 'receiver'.", each=True)
]

Discount = Annotated[
    DiscountCurve,
    Takes(
        "A flat continuous rate such as 0.04, what `discount_curve` returns, or a table of time "
        "and discount factor or zero rate.",
        f"DiscountCurve | {NUMBER} | {TABLE}",
        _read_discount,
    ),
]
_CURVES = "what `credit_curve` returns, or a table of time and survival or hazard"
_SPREAD_OR_CURVE = f"A quoted spread (0.016 or '160bp'), {_CURVES}"
_CREDIT = Takes(f"{_SPREAD_OR_CURVE}.", f"CreditCurve | {NUMBER} | DataFrame", _read_credit, True)
Credit = Annotated[float | CreditCurve, _CREDIT]
Credits = Annotated[Floats | CreditCurve, _CREDIT.batched]
CurveOnly = Annotated[
    CreditCurve, Takes(f"A curve: {_CURVES}.", f"CreditCurve | {TABLE}", _read_curve)
]
ModelCredit = Annotated[
    AnyCredit,
    Takes(
        f"{_SPREAD_OR_CURVE}; or 'model' for the model's own curve.",
        _CREDIT.accepts,
        _read_model_credit,
        each=True,
    ),
]
Quotes = Annotated[
    CdsQuotes,
    table(
        "Par spreads by tenor, as a dict or Series; or a table of tenor or maturity, and spread, "
        "bid and ask, or quoted spread or upfront with coupon.",
        read_cds_quotes,
    ),
]
Model = Annotated[
    interface.OptionModel,
    Takes(
        "A model, what `calibrate` returns, or a Black vol.",
        f"OptionModel | Fit[Any] | {NUMBER}",
        _read_model,
    ),
]

Terms = Annotated[
    cds.CdsTerms,
    settings(
        "What is not standard about the CDS: a `CdsTerms`, or its fields as a dict.",
        cds.CdsTerms,
        terms.TERM_READERS,
    ),
]
OptionTerms = Annotated[
    option.OptionTerms,
    settings(
        "Knock-out, exercise style, underlying and coupon: an `OptionTerms`, or its fields as a "
        "dict.",
        option.OptionTerms,
        terms.OPTION_READERS | {"coupon": units.read_fractional_spread},
    ),
]
Numerics = Annotated[
    interface.Numerics,
    settings(
        "Method, steps, points, paths and seed: a `Numerics`, or its fields as a dict.",
        interface.Numerics,
        terms.NUMERIC_READERS,
    ),
]

"""The market model of one-period forward spreads, fitted to option quotes."""

from typing import Annotated

from xlcds.api import arguments as given
from xlcds.api.declaration import Takes
from xlcds.api.fits import OptionQuotes
from xlcds.api.markets import market_of
from xlcds.models.coupon_quotes import fit_quotes
from xlcds.models.fit import Fit
from xlcds.models.market import calibration
from xlcds.models.market.model import MAX_DECORRELATION
from xlcds.models.market.model import MarketModel as MarketModel
from xlcds.models.market.model import VolAxis as VolAxis
from xlcds.products.cds import STANDARD_TERMS
from xlcds.products.option import OptionSide, resolve_option
from xlcds.tables.units import number_between

read_decorrelation = number_between(0.0, MAX_DECORRELATION)


def calibrate_market(
    *,
    valuation: given.Valuation,
    quotes: OptionQuotes,
    credit: given.Credit,
    discount: given.Discount,
    recovery: given.Recovery,
    decorrelation: Annotated[
        float,
        Takes(
            "Forwards at Ti and Tj have correlation exp(-decorrelation * |Ti - Tj|).",
            read=read_decorrelation,
        ),
    ] = 0.0,
    terms: given.Terms = STANDARD_TERMS,
    vols_by: Annotated[
        VolAxis | None,
        Takes(
            "'period': each forward keeps its own period's vol. 'time': all share one that changes "
            "as time passes, which is the default if every quote has its own expiry."
        ),
    ] = None,
) -> Fit[MarketModel]:
    """The market model's vols fitted to European quotes. The errors are in Black vol.

    Raises:
        NoSolutionError: A quote has no positive Black vol.
        LimitError: There are more than 40 quotes.

    >>> fit = xlcds.calibrate_market(
    ...     valuation="years", quotes={"expiry": [1], "maturity": [1.25], "vol": [0.45]},
    ...     credit=0.012, discount=0.03, recovery=0.4)
    >>> round(fit.model.vols[0], 6)  # a one-period CDS has its forward's vol
    0.45
    """
    options = [
        resolve_option(valuation, (q.expiry,), q.maturity, OptionSide.PAYER, terms) for q in quotes
    ]
    longest = max((option.underlyings[0] for option in options), key=lambda cds: cds.end)
    market = market_of(valuation, credit, discount, recovery, contract=longest, terms=terms)
    return fit_quotes(
        lambda targets: calibration.calibrate(targets, market, decorrelation, vols_by),
        quotes,
        market,
        terms,
    )

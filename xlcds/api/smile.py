"""Smiles on the forward spread, fitted to option quotes."""

from typing import Annotated

from xlcds.api import arguments as given
from xlcds.api.declaration import Takes
from xlcds.api.fits import OptionQuotes
from xlcds.api.markets import market_of
from xlcds.models.black import smile_fit
from xlcds.models.black.smile import SmileKind as SmileKind
from xlcds.models.black.smile import SmileModel
from xlcds.models.coupon_quotes import fit_quotes
from xlcds.models.fit import Fit
from xlcds.products.cds import STANDARD_TERMS, resolve_cds
from xlcds.tables.units import count_between

read_components = count_between(2, 3)


def calibrate_smile(
    *,
    valuation: given.Valuation,
    quotes: OptionQuotes,
    credit: given.Credit,
    discount: given.Discount,
    recovery: given.Recovery,
    kind: Annotated[SmileKind, Takes("'cev', 'displaced' or 'mixture'.")] = SmileKind.CEV,
    terms: given.Terms = STANDARD_TERMS,
    components: Annotated[int, Takes("Lognormals in a mixture: 2 or 3.", read=read_components)] = 2,
) -> Fit[SmileModel]:
    """The smile nearest to quoted vols, for European options. The errors are in Black vol.

    A spread as `credit` is that of each quote's own maturity.

    Raises:
        NoSolutionError: A quote has no positive Black vol.

    >>> flat = {"expiry": 1, "maturity": 5, "strike": [0.009, 0.012, 0.015], "vol": 0.5}
    >>> fit = xlcds.calibrate_smile(valuation="years", quotes=flat, credit=0.012, discount=0.03,
    ...                             recovery=0.4)
    >>> round(fit.model.vol, 5), round(fit.model.beta, 5)  # flat vols are lognormal
    (0.5, 1.0)
    """
    spots = [resolve_cds(valuation, quote.maturity, terms) for quote in quotes]
    markets = [
        market_of(valuation, credit, discount, recovery, contract=spot, terms=terms)
        for spot in spots
    ]
    return fit_quotes(
        lambda targets: smile_fit.calibrate(kind, targets, components), quotes, markets, terms
    )

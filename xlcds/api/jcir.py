"""CIR++ with exponential jumps in the intensity."""

from functools import partial
from typing import Annotated

from xlcds.api import arguments as given
from xlcds.api import cirpp
from xlcds.api.declaration import Takes
from xlcds.api.fits import OptionQuotes, model_of
from xlcds.api.markets import market_of, resolve_in
from xlcds.models.cirpp.calibration import horizon_years
from xlcds.models.cirpp.search import Limits
from xlcds.models.coupon_quotes import fit_quotes
from xlcds.models.fit import Fit
from xlcds.models.jcir import calibration
from xlcds.models.jcir.model import JcirModel as JcirModel
from xlcds.models.jcir.process import JUMP_RANGES
from xlcds.products.cds import STANDARD_TERMS
from xlcds.tables.units import number_between

HELD_READERS = {name: number_between(*limits) for name, limits in JUMP_RANGES.items()}

JumpRate = Annotated[
    float | None, Takes("Hold the jumps a year at this value.", read=HELD_READERS["jump_rate"])
]
JumpSize = Annotated[
    float | None, Takes("Hold the mean jump at this fraction.", read=HELD_READERS["jump_size"])
]


def calibrate_jcir(
    *,
    valuation: given.Valuation,
    quotes: OptionQuotes,
    credit: given.Credit,
    discount: given.Discount,
    recovery: given.Recovery,
    start: Annotated[JcirModel | None, model_of(JcirModel, "Where the search starts.")] = None,
    terms: given.Terms = STANDARD_TERMS,
    kappa: cirpp.Kappa = None,
    theta: cirpp.Theta = None,
    sigma: cirpp.Sigma = None,
    y0: cirpp.Y0 = None,
    jump_rate: JumpRate = None,
    jump_size: JumpSize = None,
    horizon: cirpp.Horizon = None,
    positive_shift: cirpp.PositiveShift = None,
    feller: cirpp.Feller = False,
) -> Fit[JcirModel]:
    """CIR++ with jumps, fitted to option quotes. It takes a smile to tell jumps from diffusion.

    The errors are in Black vol. The statistics are `rms_shift`, `lowest_shift` and `feller_ratio`.

    Raises:
        NoSolutionError: A quote has no positive Black vol, or no parameters meet a constraint.
        LimitError: The quotes are too many or too long.

    >>> smile = {"expiry": "6M", "maturity": "5Y", "strike": [0.016, 0.024], "vol": [0.4, 0.5]}
    >>> fit = xlcds.calibrate_jcir(valuation="2026-01-15", quotes=smile, credit="160bp",
    ...                            discount=0.04, recovery=0.4, kappa=0.1)
    >>> fit.converged, fit.rms_error < 1e-5
    (True, True)
    """
    contracts = [resolve_in(valuation, each.maturity, terms, discount) for each in quotes]
    longest = max(contracts, key=lambda cds: cds.end)
    market = market_of(valuation, credit, discount, recovery, contract=longest, terms=terms)
    assert market.credit is not None
    years = horizon_years(valuation, horizon, longest.end)
    limits = Limits(market.credit, years, positive_shift, feller)
    held = cirpp.held_among(
        kappa=kappa, theta=theta, sigma=sigma, y0=y0, jump_rate=jump_rate, jump_size=jump_size
    )
    fit = partial(calibration.calibrate, market=market, limits=limits, held=held, start=start)
    return fit_quotes(fit, quotes, market, terms)

"""The quotes that a calibration takes, and the rows that follow its model's parameters.

A block's reader skips those rows by their labels.
"""

from collections.abc import Sequence
from typing import Annotated

from xlcds.excel.declaration import Arg, Report
from xlcds.models.fit import Fit
from xlcds.models.interface import OptionModel
from xlcds.products.option_quotes import OptionQuote
from xlcds.tables.option_quotes import read_option_quotes

_STATISTICS = {
    "rms_shift": "RMS shift",
    "lowest_shift": "lowest shift",
    "feller_ratio": "Feller ratio",
    "hazard_vol": "hazard vol",
    "standard_error": "standard error",
}

OptionQuotes = Annotated[
    tuple[OptionQuote, ...],
    Arg(
        "European quotes: a table of expiry, maturity, and vol or price; optionally strike (bp, or "
        "atm, the default), side and coupon (bp).",
        table=read_option_quotes,
    ),
]


def fit_rows(fit: Fit[OptionModel]) -> Report:
    rows: Report = {}
    if len(fit.errors):
        rows[f"Fit RMS {fit.errors_in} error"] = fit.rms_error
        rows[f"Fit worst {fit.errors_in} error"] = fit.worst_error
    rows |= {f"Fit {_STATISTICS.get(name, name)}": value for name, value in fit.statistics.items()}
    return rows | warning_rows(fit.warnings)


def warning_rows(warnings: Sequence[str]) -> Report:
    """Labelled Warning, Warning 2 and so on, so that one look-up finds whether there is any."""
    return {"Warning" + (f" {at}" if at > 1 else ""): text for at, text in enumerate(warnings, 1)}

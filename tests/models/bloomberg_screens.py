"""Bloomberg's option screens of February 2014, from the outside data."""

from datetime import date

from tests.support import reference
from xlcds import udfs


def screen(name):
    """The screen's figures, its trade date and its discount curve."""
    case = reference("standard-cds/bloomberg_cdso_options.json")[name]
    curve = case["curve"]
    today = date.fromisoformat(curve["trade_date"])
    index = {"USD": "USD-LIBOR", "EUR": "EURIBOR"}[curve["currency"]]
    quotes = [list(pair) for pair in zip(curve["tenors"], curve["rates"], strict=True)]
    return case, today, udfs.CDS_DISCOUNT_CURVE(today, index, quotes)

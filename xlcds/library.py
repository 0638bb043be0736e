"""The public Python library, which `xlcds` itself hands out."""

from xlcds.curves.credit import CreditCurve, Interpolation
from xlcds.curves.discount import DiscountCurve
from xlcds.curves.rates import INDEX_BY_NAME, RateQuotes
from xlcds.dates.clocks import YEARS, Clock
from xlcds.dates.tenors import Tenor
from xlcds.models.black.model import BlackModel
from xlcds.models.interface import Market, Numerics, OptionModel
from xlcds.pricing.bootstrap import Pillars, bootstrap
from xlcds.pricing.legs import legs
from xlcds.pricing.ticket import Ticket, Trade, price_trade
from xlcds.products.cds import CdsTerms, Payoff, Side, resolve_cds
from xlcds.products.option import OptionSide, OptionTerms, resolve_option

__all__ = [
    "INDEX_BY_NAME", "YEARS", "BlackModel", "CdsTerms", "Clock", "CreditCurve", "DiscountCurve",
    "Interpolation", "Market", "Numerics", "OptionModel", "OptionSide", "OptionTerms", "Payoff",
    "Pillars", "RateQuotes", "Side", "Tenor", "Ticket", "Trade", "bootstrap", "legs",
    "price_trade", "resolve_cds", "resolve_option",
]  # fmt: skip

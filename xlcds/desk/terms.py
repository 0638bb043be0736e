"""The terms on which the desk's contracts are written."""

from xlcds.curves.discount import DiscountCurve
from xlcds.products.cds import STANDARD_TERMS, CdsTerms

PAST_LAST_QUOTE = 0.75  # years: more than the half year by which maturities roll


def standard_terms(discount: DiscountCurve) -> CdsTerms:
    """With the holidays of the curve's currency. A market carries these for its pricers."""
    return STANDARD_TERMS.in_currency(discount.currency)

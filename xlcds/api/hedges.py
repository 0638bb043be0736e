"""Hedges that flatten a trade's or a book's CS01 buckets."""

from typing import Annotated, Any

from xlcds.api import arguments as given
from xlcds.api.book_tables import read_book_table
from xlcds.api.books import Style
from xlcds.api.declaration import TABLE, Takes
from xlcds.api.markets import spot_terms
from xlcds.dates.clocks import Time
from xlcds.desk.marks.inputs import BookTable
from xlcds.desk.positions.buckets import read_exposure
from xlcds.desk.positions.hedge import Hedges, hedges_for
from xlcds.products.cds import STANDARD_TERMS
from xlcds.results import Result, Results
from xlcds.tables.cells import Context
from xlcds.tables.frames import entries_of
from xlcds.tables.grid import read_times
from xlcds.tables.style import NO_STYLE
from xlcds.tables.units import read_fractional_spread


def _read_buckets(table: Any, context: Context) -> BookTable:
    is_result = isinstance(table, Result | Results)
    return read_book_table(table.to_frame() if is_result else table, context, "buckets")


def _read_coupons(coupons: Any, context: Context) -> tuple[float, ...]:
    return tuple(read_fractional_spread(each, context) for each in entries_of(coupons))


Buckets = Annotated[
    BookTable,
    Takes(
        "What `ticket`, `book_marks` or `book_totals` returns, a report's `by_name`, or a table "
        "or the path of one: tenor and CS01, or a column a pillar headed as 'CS01 5Y'.",
        f"Result | Results[Any] | {TABLE} | PathLike[str] | str",
        _read_buckets,
    ),
]
HedgeMaturities = Annotated[
    tuple[Time, ...],
    Takes(
        "The maturity of each hedge: dates, or tenors such as '5Y'.",
        f"{given.TIME} | Iterable[{given.TIME}]",
        lambda times, context: read_times([entries_of(times)], context),
    ),
]
HedgeCoupons = Annotated[
    tuple[float, ...],
    Takes(
        "The hedges' running coupon, or one for each: a fraction, or text such as '100bp'.",
        f"{given.NUMBER} | Iterable[{given.NUMBER}]",
        _read_coupons,
    ),
]


def hedge(
    *,
    valuation: given.Valuation,
    buckets: Buckets,
    hedges: HedgeMaturities,
    coupon: HedgeCoupons,
    credit: given.Credit,
    discount: given.Discount,
    recovery: given.Recovery,
    name: Annotated[str, Takes("The credit to hedge, if the table has several.")] = "",
    currency: Annotated[str, Takes("The currency to hedge, if the table has several.")] = "",
    flat_total: Annotated[bool, Takes("Whether what is left must add up to zero.")] = False,
    terms: given.Terms = STANDARD_TERMS,
    style: Style = NO_STYLE,
) -> Hedges:
    """The side and notional of each hedge that flattens CS01 by pillar, and the money left in each.

    With too few hedges to flatten every bucket, the sum of the squares of what is left is least.

    Raises:
        InputError: The table holds several names or currencies, a bucket is no pillar of the
            curve, or one hedge is nearly a mix of the others.

    >>> market = dict(valuation="2024-05-15", credit=0.016, discount=0.04, recovery=0.4)
    >>> trade = xlcds.ticket(maturity="5Y", coupon=0.01, notional=10e6, side="buy", **market)
    >>> found = xlcds.hedge(buckets=trade, hedges="5Y", coupon=0.01, **market)
    >>> found["Side"], found["Notional"].round(2).tolist()
    (['sell'], [10000000.0])
    """
    exposure = read_exposure(buckets, style, name=name, currency=currency)
    return hedges_for(
        valuation, exposure, hedges, coupon, credit=credit, discount=discount, recovery=recovery,
        terms=spot_terms(terms, discount), flat_total=flat_total,
    )  # fmt: skip

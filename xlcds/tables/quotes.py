"""A table of one name's CDS quotes: par spreads, or quoted spreads or upfronts with a coupon."""

from functools import lru_cache, partial

import numpy as np

from xlcds.caching import cached
from xlcds.dates.clocks import Clock, Time
from xlcds.dates.tenors import Tenor
from xlcds.errors import InputError
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.products.cds_quotes import MAX_PILLARS, CdsQuotes
from xlcds.tables.cells import Context, read_time, show
from xlcds.tables.grid import Columns, Rows, filled_cells, find_columns, header_key
from xlcds.tables.measures import COUPON, SPREAD, upfront_measure
from xlcds.tables.units import MAX_SPREAD_BP, read_spread, read_upfront

_HEADERS = {
    "maturity": ("date",), "tenor": ("time", "years"), "spread": ("par spread", "mid"),
    "quoted spread": ("conventional spread",), "upfront": (), "coupon": (), "bid": (),
    "ask": ("offer",), "name": ("entity", "reference entity", "issuer"),
}  # fmt: skip
_FALLBACKS = {"tenor": ("term", "pillar"), "spread": ("cds spread", "mid spread")}
_MEASURES = dict.fromkeys(("spread", "quoted spread", "bid", "ask"), SPREAD) | {
    "coupon": COUPON,
    "upfront": upfront_measure(coupon=0.05),
}
_PLAIN_HEADERS = (("tenor", "spread"), ("tenor", "parspread"))
_LEAST_USUAL_BP = SPREAD.usual.low / BASIS_POINT


@lru_cache(maxsize=1024)
def _years_to_maturity(clock: Clock, when: Time) -> float:
    return clock.years(clock.maturity(when))


def read_cds_quotes(rows: Rows, context: Context) -> CdsQuotes:
    return _plain_quotes(rows, context.clock) or _any_quotes(rows, context)


def _plain_quotes(rows: Rows, clock: Clock) -> CdsQuotes | None:
    """Tenors in order beside usual spreads in bp, which leave nothing to find out. Most are so."""
    if set(map(len, rows)) != {2}:
        return None
    if tuple(header_key(cell) for cell in rows[0] if type(cell) is str) in _PLAIN_HEADERS:
        rows = rows[1:]
    labels = tuple([label for label, _ in rows if type(label) is str])
    spreads = [
        spread * BASIS_POINT
        for _, spread in rows
        if type(spread) is float and _LEAST_USUAL_BP <= spread <= MAX_SPREAD_BP
    ]
    if not len(rows) == len(labels) == len(spreads) <= MAX_PILLARS:
        return None
    tenors = _tenors_in_order(clock, labels)
    return CdsQuotes(tenors, np.array(spreads)) if tenors else None


@cached(megabytes=1)
def _tenors_in_order(clock: Clock, labels: tuple[str, ...]) -> tuple[Time, ...]:
    """None at all, unless each is a standard tenor that is later than the last."""
    tenors = tuple(tenor for tenor in map(Tenor.parse, labels) if tenor)
    try:
        years = [_years_to_maturity(clock, tenor) for tenor in tenors]
    except InputError:
        return ()
    return tenors if len(tenors) == len(labels) and years == sorted(set(years)) else ()


def _any_quotes(rows: Rows, context: Context) -> CdsQuotes:
    table = find_columns(
        rows,
        _HEADERS,
        context,
        headless=("tenor", "spread"),
        measures=_MEASURES,
        fallbacks=_FALLBACKS,
    )
    names = {str(cell).strip().upper() for cell in filled_cells([table.cells.get("name", ())])}
    if len(names) > 1 and not any(map(str.isdigit, "".join(names))):  # digits may be a row's tenor
        first, second, *_ = map(show, sorted(names))
        raise context.error(f"has quotes of {first} and {second}; pass the rows of one name")
    times, clock = table.first_of("maturity", "tenor"), context.clock
    table = table.in_time_order(times, partial(_years_to_maturity, clock))
    maturities = tuple(table.read(times, read_time))
    kinds = [name for name in ("spread", "quoted spread", "upfront") if name in table]
    if len(kinds) > 1:
        raise context.error(f"has both {kinds[0]} and {kinds[1]}; pass only the one to fit")
    kind = table.first_of("spread", "quoted spread", "upfront", "bid")
    if kind == "bid":
        if "coupon" in table:
            raise context.error(
                "bid and ask beside a coupon could be spreads or upfronts; give their mid under "
                "'quoted spread' or 'upfront', or drop the coupon if they are par spreads"
            )
        return CdsQuotes(maturities, _mids(table))
    if kind == "spread":
        return CdsQuotes(maturities, np.array(table.read(kind, read_spread)))
    coupons = np.array(table.read("coupon", read_spread))
    if kind == "upfront":
        # How large an upfront is plausible depends on its coupon, which is only now known.
        measures = _MEASURES | {kind: upfront_measure(float(coupons.max()))}
        find_columns(rows, _HEADERS, context, measures=measures, fallbacks=_FALLBACKS)
        return CdsQuotes(maturities, None, coupons, np.array(table.read(kind, read_upfront)))
    return CdsQuotes(maturities, np.array(table.read(kind, read_spread)), coupons)


def _mids(table: Columns) -> Floats:
    bids, asks = (np.array(table.read(name, read_spread)) for name in ("bid", "ask"))
    if (bids > asks).any():
        row = int((bids > asks).argmax())
        raise table.context.error(f"row {table.row_numbers[row]}: bid is above ask; check them")
    return np.asarray((bids + asks) / 2)

"""A book's vols: the surfaces in its runs and tables, built on the book's own rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Time
from xlcds.desk.marks.credits import CreditKey, name_key
from xlcds.desk.marks.inputs import Input
from xlcds.desk.marks.rates import Rates
from xlcds.desk.marks.status import LeftOut
from xlcds.desk.runs.strips import NOMINAL_RATES
from xlcds.desk.vols.building import surfaces_of
from xlcds.desk.vols.flags import SurfaceFlag
from xlcds.desk.vols.results import Surfaces
from xlcds.desk.vols.sources import SurfaceTerms, read_quotes
from xlcds.desk.vols.strips import Desk
from xlcds.desk.vols.vol_table import TableTerms
from xlcds.errors import InputError, LimitError
from xlcds.models.black.surface import VolSurface
from xlcds.tables.grid import Range
from xlcds.tables.reading_log import ReadingLog


@dataclass(frozen=True)
class BookVols:
    """`flags` are the surfaces' own, and those that they came with if they were already built."""

    surfaces: Surfaces
    flags: Sequence[SurfaceFlag]

    @property
    def problems(self) -> Sequence[str]:
        return list(dict.fromkeys(map(str, self.flags)))

    def surface_of(self, credit: CreditKey, maturity: Time) -> VolSurface | None:
        """The index's own: of this tenor, if there are several."""
        by_name = self.surfaces.by_name
        own = [each for name, each in by_name.items() if name_key(name) in credit.names]
        return min(own, key=lambda each: each.maturity != maturity, default=None)


def read_vols(source: Input, rates: Rates | None = None) -> BookVols:
    """With no rates, as when files are only looked over, the flags on prices are not given."""
    context, log = source.context, ReadingLog("vols")
    source.logs.append(log)
    terms = SurfaceTerms(table=TableTerms(source.style, source.own, log))
    ranges = [Range(table.rows, context) for table in source.tables]
    try:
        quotes = read_quotes(ranges, terms)
    except LimitError:
        raise
    except InputError:
        faults = _faults(ranges, terms)
        if len(faults) == len(ranges):
            raise
        log.uses.clear()
        quotes = read_quotes([each for at, each in enumerate(ranges) if at not in faults], terms)
        quotes.flags += (SurfaceFlag(f"left out: file {at + 1} {faults[at]}") for at in faults)
    for run in quotes.runs:
        log.note(f"{len(run.lines):,} option quotes from {run.dealer}")
    desk = Desk(context.clock, partial(_discount_of, rates))
    surfaces = surfaces_of(quotes, desk, terms, context.argument)
    for name, each in surfaces.by_name.items():
        expiries = ", ".join(str(smile.expiry) for smile in each.smiles)
        log.note(f"{name} has {each.vol_kind} vols for {expiries}")
    return BookVols(surfaces, [*(surfaces.flags if rates else quotes.flags), *quotes.shown])


def _faults(ranges: Sequence[Range], terms: SurfaceTerms) -> Mapping[int, str]:
    """One dealer's unreadable file must not cost the others'."""
    faults = {}
    for at, each in enumerate(ranges):
        try:
            read_quotes([each], terms)
        except InputError as error:
            faults[at] = error.problem
    return faults


def _discount_of(rates: Rates | None, currency: str | None) -> DiscountCurve:
    curve = rates.curve_for(rates.currency_for(currency or "")) if rates else NOMINAL_RATES
    if isinstance(curve, LeftOut):
        raise InputError("rates", curve.why)
    return curve

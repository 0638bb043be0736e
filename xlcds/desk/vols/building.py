"""Surfaces from quotes: each dealer's own vols, their median by expiry, and what was left out."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from xlcds.dates.clocks import Clock
from xlcds.desk.runs.strips import level_unit
from xlcds.desk.vols.arbitrage import arbitrage_in
from xlcds.desk.vols.consensus import consensus
from xlcds.desk.vols.flags import SurfaceFlag
from xlcds.desk.vols.results import Surfaces, tabulated
from xlcds.desk.vols.smiles import DealerSmile, implied_smile, tabled_smile
from xlcds.desk.vols.sources import Quotes, SurfaceTerms, read_quotes
from xlcds.desk.vols.strips import Desk, DiscountOf, as_quoted
from xlcds.errors import InputError
from xlcds.models.black.surface import ExpirySmile, VolSurface
from xlcds.tables.grid import Range

AS_QUOTED = SurfaceTerms()


def surfaces_from(
    sources: Sequence[Range], clock: Clock, discount_of: DiscountOf, terms: SurfaceTerms = AS_QUOTED
) -> Surfaces:
    """A bad quote, dealer or index is a flag. Only quotes that give no vol at all are refused."""
    dated = [Range(rows, replace(context, clock=clock)) for rows, context in sources]
    argument = sources[0].context.argument
    return surfaces_of(read_quotes(dated, terms), Desk(clock, discount_of), terms, argument)


def surfaces_of(quotes: Quotes, desk: Desk, terms: SurfaceTerms, argument: str) -> Surfaces:
    desk.flags += quotes.flags
    smiles = []
    for given in quotes.vols:
        with desk.leaving_out(given.strip, given.dealer):
            smiles.append(tabled_smile(given, terms, desk))
    for strip in desk.checked_strips(quotes.runs, terms.run):
        with desk.leaving_out(strip.quotes[0].line.strip, strip.dealer):
            smiles.append(implied_smile(strip, desk))
    if not smiles:
        raise nothing_usable(desk.flags, argument)
    by_index: dict[str, list[DealerSmile]] = {}
    for smile in smiles:
        by_index.setdefault(smile.underlying.name, []).append(smile)
    surfaces, dealers = {}, []
    for name, own in by_index.items():
        _require_one_index(own, argument)
        first = own[0].options
        own = [each.restated(first.quote, terms.vol_kind or first.vol_kind) for each in own]
        own = [each for each in own if len(each.vols)]
        surfaces[name] = _surface(own, desk.flags)
        dealers += own
    return tabulated(surfaces, desk.flags, dealers)


def nothing_usable(flags: Sequence[SurfaceFlag], argument: str) -> InputError:
    if not flags:
        return InputError(argument, "holds no index options; give runs or a table of vols")
    return InputError(argument, f"nothing in it can be used. {flags[0]}")


def _require_one_index(smiles: Sequence[DealerSmile], argument: str) -> None:
    terms = {(e.options.spot.maturity, e.options.coupon, e.options.recovery) for e in smiles}
    if len(terms) > 1 or len({each.rate for each in smiles} - {None}) > 1:
        raise InputError(
            argument,
            f"{smiles[0].underlying.name} has more than one maturity, coupon, recovery or rate; "
            "give the same in each of its rows",
        )


def _surface(smiles: Sequence[DealerSmile], flags: list[SurfaceFlag]) -> VolSurface:
    expiries = sorted({each.underlying.expiry for each in smiles})
    medians = [
        consensus([each for each in smiles if each.underlying.expiry == expiry], flags)
        for expiry in expiries
    ]
    index, options = smiles[0].underlying, smiles[0].options
    today, maturity = options.clock.today, options.spot.maturity
    assert today is not None
    assert isinstance(maturity, date)
    stated = (each.rate for each in smiles if each.rate is not None)
    rate = next(stated, round(options.rate_to_maturity, 10))
    surface = VolSurface(
        name=index.name, today=today, maturity=maturity, coupon=options.coupon,
        recovery=options.recovery, quote=options.quote, vol_kind=options.vol_kind, rate=rate,
        smiles=tuple(map(_expiry_smile, medians)), currency=index.currency,
    )  # fmt: skip
    flags += arbitrage_in(surface, [each.options for each in medians])
    return surface


def _expiry_smile(smile: DealerSmile) -> ExpirySmile:
    """With its levels as a table shows them, so that the table reads back exactly."""
    options = smile.options
    forward = options.forward or options.forward_level
    ref, forward, *strikes = (
        as_quoted(level, options) * level_unit(options.quote)
        for level in (options.ref, forward, *smile.strikes.tolist())
    )
    strikes, vols = zip(*sorted(zip(strikes, smile.vols.tolist(), strict=True)), strict=True)
    return ExpirySmile(smile.underlying.expiry, ref, forward, tuple(strikes), vols)

"""Each index option's vol and forward, from its own index's surface."""

from collections.abc import Iterator
from dataclasses import replace

from xlcds.dates.clocks import Clock
from xlcds.desk.marks.matching import Markets
from xlcds.desk.marks.option_terms import OptionVol, VolSource
from xlcds.desk.marks.options import OptionStrip, each_priced, strips_of
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.trades import Trades
from xlcds.desk.marks.vols import BookVols
from xlcds.desk.vols.doubts import OF_THE_FORWARD, flags_under
from xlcds.desk.vols.flags import fault_of
from xlcds.errors import InputError
from xlcds.models.black.index import IndexOptions
from xlcds.models.black.surface import VolSurface
from xlcds.numerics import BASIS_POINT

_FAR_REF = 0.2  # of the spread: eight daily deviations at a vol of 45%, so the runs are old
_EXTRAPOLATED = "its vol is extrapolated: its strike or its expiry is beyond those quoted"
_NO_VOL = "its vol is 0, which is no blank; clear it to read the surface"


def with_vols(
    clock: Clock, trades: Trades, markets: Markets, vols: BookVols | None
) -> tuple[Trades, Markets]:
    """Every option then has a vol, or no market. A typed vol still takes the surface's forward."""
    if not trades.options:
        return trades, markets
    options, doubts = dict(trades.options), dict(trades.doubts)
    left_out = {row: each for row in options if isinstance(each := markets[row], LeftOut)}

    def read(strip: OptionStrip) -> list[tuple[int, OptionVol, list[str]]]:
        return list(_read_strip(strip, trades, vols))

    indices = {row: each for row, each in options.items() if not each.vol or (vols and each.index)}
    strips = strips_of(clock, replace(trades, options=indices), markets, left_out)
    for strip in strips:
        if strip.like.vol is None and (why := _why_no_surface(strip, trades, vols)):
            reason = LeftOut(MarkStatus.BAD_TRADE, f"vol: is blank, and {why}")
            left_out |= dict.fromkeys(strip.rows.tolist(), reason)
            continue
        for _, found in each_priced([strip], read, left_out):
            for row, vol, details in found:
                options[row] = replace(options[row], vol=vol)
                for detail in details:
                    doubts.setdefault(detail, []).append(row)
    markets = [left_out.get(row, market) for row, market in enumerate(markets)]
    return replace(trades, options=options, doubts=doubts), markets


def _why_no_surface(strip: OptionStrip, trades: Trades, vols: BookVols | None) -> str:
    credit = trades.credits[strip.rows[0]]
    if strip.like.index is None:
        return "an option on a single name reads no surface; give its vol"
    if vols is None:
        return "there are no vols to read; give its vol, or the index's runs as vols"
    if vols.surface_of(credit, strip.cds.maturity) is None:
        return f"the vols are of {', '.join(vols.surfaces.by_name)}, not {credit.name}"
    return ""


def _read_strip(
    strip: OptionStrip, trades: Trades, vols: BookVols | None
) -> Iterator[tuple[int, OptionVol, list[str]]]:
    surface = vols and vols.surface_of(trades.credits[strip.rows[0]], strip.cds.maturity)
    if not vols or not surface:
        return
    plain = strip.on_index(strip.unbumped())
    try:
        surface.require_fits(plain, surface.name)
    except InputError:
        if strip.like.vol:  # another contract's forward is nothing to this one
            return
        raise
    options = surface.applied(plain)
    basis = options.forward_level - plain.forward_level
    flags = [each for each in vols.flags if not strip.like.vol or fault_of(each) in OF_THE_FORWARD]
    flagged = [
        (f"its surface is flagged at {flag}", reach)
        for flag, reach in flags_under(surface, flags, options, strip.strikes)
    ]
    common, (levels, outside) = _of_ref(surface, plain), surface.vols(options, strip.strikes)
    for at, row in enumerate(strip.rows.tolist()):
        doubts = common + list(dict.fromkeys(words for words, reach in flagged if reach[at]))
        if typed := trades.options[row].vol:
            yield row, replace(typed, basis=basis), doubts + [_NO_VOL] * (typed.level == 0)
        else:
            source = VolSource.EXTRAPOLATED if outside[at] else VolSource.SURFACE
            vol = OptionVol(float(levels[at]), surface.vol_kind, basis, source)
            yield row, vol, doubts + [_EXTRAPOLATED] * bool(outside[at])


def _of_ref(surface: VolSurface, options: IndexOptions) -> list[str]:
    theirs, ours = surface.options(options.expiry).ref_spread, options.ref_spread
    if abs(theirs - ours) <= _FAR_REF * ours:
        return []
    return [
        f"the vols of {surface.name} were quoted at {theirs / BASIS_POINT:.0f} bp, and it is "
        f"marked at {ours / BASIS_POINT:.0f} bp"
    ]

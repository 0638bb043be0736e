"""Which of a surface's flags bear on the vol, or the forward, that an option reads from it."""

import math
from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np
from numpy.typing import NDArray

from xlcds.desk.runs.strips import level_unit
from xlcds.desk.vols.flags import Fault, SurfaceFlag, fault_of
from xlcds.models.black.index import IndexOptions
from xlcds.models.black.surface import VolSurface
from xlcds.numerics import Floats

OF_THE_FORWARD = (Fault.ANOTHER_DAY, Fault.FORWARD, Fault.EXPIRY)
"""These bear on an option with a vol of its own, too."""

_OF_NEIGHBOURS = (Fault.BUTTERFLY, Fault.SPREAD)  # the wrong vol may be the one beside the flag


def flags_under(
    surface: VolSurface, flags: Iterable[SurfaceFlag], options: IndexOptions, strikes: Floats
) -> Iterator[tuple[SurfaceFlag, NDArray[np.bool_]]]:
    """Each flag that may bear on these options, and on which of their strikes it does."""
    moneyness = surface.moneyness_at(options, strikes)
    for flag in flags:
        if flag.name == surface.name and fault_of(flag) and _is_read(surface, flag, options):
            low, high = _reach(surface, flag)
            yield flag, (low <= moneyness) & (moneyness <= high)


def _is_read(surface: VolSurface, flag: SurfaceFlag, options: IndexOptions) -> bool:
    """Whether the options read the flag's expiry, or would have if it were on the surface."""
    days, day = [each.expiry for each in surface.smiles], options.expiry_point
    assert isinstance(day, date)
    if flag.expiry is None or flag.expiry <= surface.today:
        return False
    if fault_of(flag) is Fault.LEFT_OUT and flag.strike is None and flag.expiry in days:
        return False  # other dealers stand in
    earlier = [each for each in days if each < flag.expiry]
    earlier = earlier[:-1] if fault_of(flag) is Fault.CALENDAR else earlier  # either may be wrong
    later = [each for each in days if each > flag.expiry]
    return max(earlier, default=date.min) < day < min(later, default=date.max)


def _reach(surface: VolSurface, flag: SurfaceFlag) -> tuple[float, float]:
    """The moneyness between the nearest sound strikes."""
    smile = next((each for each in surface.smiles if each.expiry == flag.expiry), None)
    if smile is None or flag.strike is None:
        return -math.inf, math.inf
    (at,) = surface.moneyness(smile, [flag.strike * level_unit(surface.quote)])
    quoted, noise = np.sort(surface.moneyness(smile)), 1e-4  # a book's own level is as near
    below, above = quoted[quoted < at - noise], quoted[quoted > at + noise]
    if fault_of(flag) is Fault.LEFT_OUT and len(below) + len(above) < len(quoted):
        return math.inf, -math.inf  # another quote stands in
    if fault_of(flag) in _OF_NEIGHBOURS:
        below, above = below[:-1], above[1:]
    return max(below, default=-math.inf) + noise, min(above, default=math.inf) - noise

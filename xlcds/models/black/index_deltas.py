"""The strike at which an index option has a delta."""

import numpy as np

from xlcds.errors import InputError, NoSolutionError
from xlcds.models.black.index import IndexOptions
from xlcds.models.black.index_risk import SpreadBumps
from xlcds.models.black.surface import VolSurface
from xlcds.numerics import Floats
from xlcds.products.delta_strikes import DeltaStrike
from xlcds.products.indices import IndexQuote
from xlcds.products.option import OptionSide

# Logs of the strike over the forward, among which the delta is bracketed.
_SEARCHED = {
    IndexQuote.SPREAD: np.linspace(-4, 4, 17),
    IndexQuote.PRICE: np.linspace(-0.8, 0.8, 33),
}


def strike_at(
    options: IndexOptions,
    wanted: DeltaStrike,
    vol: float | VolSurface,
    side: OptionSide | None = None,
) -> float:
    """The delta is that of `index_risks`. `side` serves if `wanted` names none.

    With a surface, `options` are those that its `applied` gave.
    """
    from scipy.optimize import brentq

    forward, delta, side = options.forward_level, wanted.delta, wanted.side or side
    if delta is None:
        return forward
    if side is None:
        raise InputError("strike", f"{100 * delta:g}d has no side; add payer or receiver")
    bumps = SpreadBumps(options)

    def misses(logs: Floats) -> Floats:
        strikes = forward * np.exp(logs)
        vols = surface.vols(options, strikes).vols if surface else np.full(len(logs), vol)
        return np.asarray(np.abs(bumps.deltas(strikes, vols, side).mean(axis=0)) - delta)

    surface, logs = vol if isinstance(vol, VolSurface) else None, _SEARCHED[options.quote]
    crossings = np.flatnonzero(np.diff(np.sign(misses(logs))))
    if options.expires_today or not len(crossings):
        raise NoSolutionError(
            "strike", f"no {side} of this expiry has a delta of {delta:.0%}; give a level"
        )
    at = min(crossings, key=lambda each: abs(logs[each] + logs[each + 1]))
    found = brentq(lambda log: misses(np.array([log]))[0], logs[at], logs[at + 1], xtol=1e-10)
    return forward * float(np.exp(found))

"""The dealers' median smile of one expiry, and who is off it."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median, median_low

import numpy as np

from xlcds.desk.runs.strips import level_unit
from xlcds.desk.vols.flags import Fault, SurfaceFlag
from xlcds.desk.vols.smiles import DealerSmile, moneyness_of
from xlcds.desk.vols.strips import as_quoted
from xlcds.models.black.index import IndexOptions
from xlcds.numerics import Floats

# Gaps are log ratios of vols. A quote is two or three points wide on a vol of 45, so a dealer who
# is 7% away has left the others' market, unless they are far apart themselves.
_OFF_MARKET, _TIMES_THE_USUAL = 0.07, 3.0
_OFF_AT_ONE_STRIKE = 0.2  # wings are quoted wider, and one tick moves their vol more
_FEWEST_TO_OUTVOTE = 3


def consensus(smiles: Sequence[DealerSmile], flags: list[SurfaceFlag]) -> DealerSmile:
    """At every strike that is quoted, on the dealers' middle reference and median basis."""
    smiles = _on_market(smiles, flags)
    if not (sound := [each for each in smiles if not each.is_ref_stale]):
        sound, index = smiles, smiles[0].underlying
        words = f"{Fault.FORWARD}: no reference bears it out, so Ref is the level that gives it"
        flags.append(SurfaceFlag(words, index.name, index.expiry))
    if len(smiles) == 1:
        return smiles[0]
    middle = sorted(sound, key=lambda each: each.options.ref)[(len(sound) - 1) // 2]
    on_ref = middle.underlying.on_ref
    forward = on_ref.forward_level + median(each.basis for each in sound)
    options = replace(middle.options, forward=forward)
    strikes, logs = _log_vols(smiles, options)
    offsets = _offsets(logs)
    gaps = logs - offsets[:, None] - np.nanmedian(logs - offsets[:, None], axis=0)
    is_outvoted = np.isfinite(logs).sum(axis=0) >= _FEWEST_TO_OUTVOTE
    for row, at in np.argwhere((np.abs(gaps) > _OFF_AT_ONE_STRIKE) & is_outvoted).tolist():
        if strikes[at] in smiles[row].strikes:
            words = f"left out: off the other dealers by {_points(logs[row, at], gaps[row, at])}"
            flags.append(_flag(smiles[row], words, as_quoted(strikes[at], options)))
        logs[row, at] = np.nan if np.isfinite(logs[:, at]).sum() > 1 else logs[row, at]
    # Where a dealer has no quote, the others' own levels would put a step in the smile.
    levelled = np.nanmedian(logs - offsets[:, None], axis=0) + offsets[:, None]
    vols = np.median(np.exp(np.where(np.isnan(logs), levelled, logs)), axis=0)
    return replace(middle, dealer="", options=options, strikes=strikes, vols=vols)


def _on_market(smiles: Sequence[DealerSmile], flags: list[SurfaceFlag]) -> list[DealerSmile]:
    """Without those who are off the rest. Of two who disagree, neither can be preferred."""
    if len(smiles) == 1:
        return list(smiles)
    _, logs = _log_vols(smiles, smiles[0].options)
    offsets = _offsets(logs)
    usual = np.nanmedian(logs, axis=1)
    if len(smiles) < _FEWEST_TO_OUTVOTE:
        if abs(gap := offsets[1] - offsets[0]) > _OFF_MARKET:
            words = f"off {smiles[0].dealer} by {_points(usual[1], gap)}; both are kept"
            flags.append(_flag(smiles[1], f"{Fault.DISAGREE}: {words}"))
        return list(smiles)
    offsets -= np.median(offsets)
    limit = max(_OFF_MARKET, _TIMES_THE_USUAL * median_low(np.abs(offsets).tolist()))
    for smile, level, gap in zip(smiles, usual, offsets, strict=True):
        if abs(gap) > limit:
            flags.append(_flag(smile, f"left out: off the other dealers by {_points(level, gap)}"))
    return [smile for smile, gap in zip(smiles, offsets, strict=True) if abs(gap) <= limit]


def _log_vols(smiles: Sequence[DealerSmile], options: IndexOptions) -> tuple[Floats, Floats]:
    """All the strikes, and a row a dealer, which is NaN outside that dealer's own."""
    quoted = [[as_quoted(strike, options) for strike in each.strikes.tolist()] for each in smiles]
    levels = np.unique(np.concatenate(quoted))
    strikes = levels * level_unit(options.quote)
    moneyness = moneyness_of(options, strikes)
    logs = []
    for smile, own in zip(smiles, quoted, strict=True):
        vols, outside = smile.at(moneyness)
        logs.append(np.where(outside & ~np.isin(levels, own), np.nan, np.log(vols)))
    return strikes, np.array(logs)


def _offsets(logs: Floats) -> Floats:
    """Each dealer's usual gap to the median, over the strikes that it shares with the most."""
    counts = np.isfinite(logs).sum(axis=0)
    gaps = logs - np.nanmedian(logs, axis=0)
    shared = (row[np.isfinite(row) & (counts == counts[np.isfinite(row)].max())] for row in gaps)
    return np.array([median(row.tolist()) for row in shared])


def _points(log_vol: float, gap: float) -> str:
    return f"{100 * (np.exp(log_vol) - np.exp(log_vol - gap)):+.1f} vol points"


def _flag(smile: DealerSmile, words: str, strike: float | None = None) -> SurfaceFlag:
    return SurfaceFlag(words, smile.underlying.name, smile.underlying.expiry, strike, smile.dealer)

"""Forward spreads simulated under the spot survival measure, with no defaults drawn.

With u = odds / (1 + odds), dR_i / R_i = s_i sum_j rho_ij s_j u_j dt + s_i dW_i over the unfixed
j <= i. The knock-out is the running survival, the product of 1 / (1 + odds) over fixed periods.
"""

import math
from typing import NamedTuple

import numpy as np

from xlcds.models.market.periods import MAX_ODDS, Periods
from xlcds.numerics import Floats, Ints, compiled, subroutine

# The bias goes as the square of this. At 0.4 it was 1% of a price, and at 0.1 it is lost in noise.
_DRIFT_A_MOVE = 0.06
_MAX_SUBSTEPS = 32  # reached only past a vol of 200% on a name that is all but sure to default

# What a path records at each exercise date. Legs are deflated to today and not yet scaled.
# FIRST_* and LAST_* are those of the first and last underlying, past flows included: martingales.
FIELDS = 9
(
    SURVIVAL, PROTECTION, ANNUITY, FORGONE, PROXY,
    FIRST_PROTECTION, FIRST_ANNUITY, LAST_PROTECTION, LAST_ANNUITY,
) = range(FIELDS)  # fmt: skip


class Dynamics(NamedTuple):
    """Step j runs over period j. `vols` and `proxy_loadings` are (step, forward).

    `links[i]` correlates forward i with the one before, which fixes an exponential correlation.
    The proxy is the Gaussian part of the log par spread; `proxy_variances` are its, by date.
    The forwards cross step j in `substeps[j]` equal moves.
    """

    vols: Floats
    links: Floats
    proxy_loadings: Floats
    proxy_variances: Floats
    substeps: Ints


def dynamics_of(periods: Periods, vols: Floats, decorrelation: float) -> Dynamics:
    fixings, steps = periods.times[:-1], np.arange(periods.firsts[-1])
    weights = np.array([periods.elasticities(index) for index in range(len(periods.firsts))])
    loadings = weights[np.searchsorted(periods.firsts, steps, side="right")] * vols
    correlation = np.exp(-decorrelation * np.abs(fixings[:, None] - fixings))
    variances = ((loadings @ correlation) * loadings).sum(axis=1) * np.diff(periods.times)[steps]
    links = np.exp(-decorrelation * np.diff(fixings, prepend=0.0))
    by_date = np.cumsum(np.maximum(variances, 0))[periods.firsts - 1]
    return Dynamics(vols, links, loadings, by_date, _substeps(periods, vols))


def _substeps(periods: Periods, vols: Floats) -> Ints:
    """Enough that the last forward's drift over each is small: it is large on a distressed name."""
    unfixed = np.triu(vols, 1)
    drifts = unfixed.max(axis=1) * (unfixed @ (periods.odds / (1 + periods.odds)))
    counts = np.ceil(drifts * np.diff(periods.times)[: len(vols)] / _DRIFT_A_MOVE)
    return np.asarray(np.clip(counts, 1, _MAX_SUBSTEPS), dtype=np.int64)


@compiled
def simulate(
    generator: np.random.Generator,
    periods: Periods,
    dynamics: Dynamics,
    starts: Floats,
    first_date: int,
    records: Floats,
    states: Floats,
) -> None:
    """Fill `records` (field, date, path) from `first_date` on, in antithetic pairs of paths.

    Each row of `starts` holds the odds at the date before, and starts an equal share of the paths.
    `states` (date, path, period) receives the odds, unless it is empty.
    """
    times, firsts, lasts = periods.times, periods.firsts, periods.lasts
    on_default, on_survival = periods.on_default, periods.on_survival
    on_early = periods.on_early_default
    count, paths = len(periods.odds), records.shape[2]
    vols, links, loadings = dynamics.vols, dynamics.links, dynamics.proxy_loadings
    fresh = np.sqrt(1 - links**2)
    shocks, odds = np.empty(count), np.empty((2, count))
    # Along one path, from today to the start of each period: survival, and what has been paid.
    alive, protection = np.ones(count + 1), np.zeros(count + 1)
    annuity, early_loss = np.zeros(count + 1), np.zeros(count + 1)
    for pair in range(0, paths, 2):
        for i in range(count):
            odds[0, i] = odds[1, i] = starts[pair * len(starts) // paths, i]
        step = firsts[first_date - 1] if first_date else 0
        proxy = 0.0
        for date in range(first_date, len(firsts)):
            while step < firsts[date]:
                dt = (times[step + 1] - times[step]) / dynamics.substeps[step]
                root = math.sqrt(dt)
                for _ in range(dynamics.substeps[step]):
                    shock = root * generator.standard_normal()
                    for i in range(step + 1, count):
                        if i > step + 1 and fresh[i] > 0:
                            shock = links[i] * shock + fresh[i] * root * generator.standard_normal()
                        shocks[i] = shock
                        proxy += loadings[step, i] * shock
                    _advance(odds, shocks, vols[step], links, step + 1, dt)
                step += 1
            for twin in range(2):
                path = pair + twin
                survives, covered, paid, lost = 1.0, 0.0, 0.0, 0.0
                for i in range(count):
                    survives *= 1 / (1 + odds[twin, i])  # the division then waits for nothing
                    covered += on_default[i] * odds[twin, i] * survives
                    paid += on_survival[i] * survives
                    lost += on_early[i] * odds[twin, i] * survives
                    alive[i + 1], protection[i + 1] = survives, covered
                    annuity[i + 1], early_loss[i + 1] = paid, lost
                    if len(states):
                        states[date, path, i] = odds[twin, i]
                records[SURVIVAL, date, path] = alive[step]
                records[FORGONE, date, path] = early_loss[count] - early_loss[step]
                records[PROXY, date, path] = (-proxy if twin else proxy) + (
                    records[PROXY, first_date - 1, path] if first_date else 0.0
                )
                for field, at in ((PROTECTION, date), (FIRST_PROTECTION, 0), (LAST_PROTECTION, -1)):
                    records[field, date, path] = protection[lasts[at]] - protection[firsts[at]]
                for field, at in ((ANNUITY, date), (FIRST_ANNUITY, 0), (LAST_ANNUITY, -1)):
                    records[field, date, path] = annuity[lasts[at]] - annuity[firsts[at]]


@subroutine
def _advance(
    odds: Floats, shocks: Floats, vols: Floats, links: Floats, first: int, dt: float
) -> None:
    """A log step of both twins, with each u averaged over the step's two ends.

    A forward's drift needs only those before it, which have moved already; its own u is predicted.
    Each forward waits for the one before, so the twins go side by side to keep the processor busy.
    """
    pull = twin_pull = 0.0
    vol = shock = -1.0
    rise = fall = 1.0
    for i in range(first, len(vols)):
        if vols[i] != vol or shocks[i] != shock:  # under one factor, neighbours share these
            vol, shock = vols[i], shocks[i]
            rise = math.exp(vol * shock - vol * vol * dt / 2)
            fall = math.exp(-vol * shock - vol * vol * dt / 2)
        odds[0, i], pull = _moved(odds[0, i], rise, pull * links[i], vol, dt)
        odds[1, i], twin_pull = _moved(odds[1, i], fall, twin_pull * links[i], vol, dt)


@subroutine
def _moved(old: float, factor: float, pull: float, vol: float, dt: float) -> tuple[float, float]:
    """One forward's new odds, and the sum of vol x u that the next one feels."""
    guess = old * factor
    own = vol * (old + guess + 2 * old * guess) / (2 * (1 + old) * (1 + guess))
    drift = (pull + own) * (vol * dt)
    growth = (1 + drift) + drift * drift * (1 / 2 + drift * (1 / 6))  # exp, for so small a drift
    new = min(guess * growth, MAX_ODDS)
    return new, pull + vol * (old + new + 2 * old * new) / (2 * (1 + old) * (1 + new))

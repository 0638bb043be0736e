"""The probability of reaching the barrier, by double Laplace inversion (section 2.2).

With psi(z) = drift z - k(z) and Phi(q) the root of psi = q, the transform in time and distance is
(k(Phi) / Phi - k(z) / z) / (q (psi(z) - q)). Both inversions are Abate and Whitt's Euler sums.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from xlcds.errors import InputError, LimitError
from xlcds.models.levy.jumps import Complexes, Jumps
from xlcds.numerics import Floats, compiled

MAX_DRIFT = 50.0
TERMS = (12, 24, 48, 96)

# Aliasing is exp(-damping) and rounding grows as exp(damping): this balances them near 1e-8.
_DAMPING = 18.4
_AVERAGED = 12
_SETTLED = 5e-8
_NEWTON_STEPS = 60
# Within this relative distance of z = Phi the transform cancels, and a series takes over.
_NEAR_ROOT = 0.05


@lru_cache(maxsize=64)
def euler_rule(terms: int, damping: float) -> tuple[Complexes, Floats]:
    """Nodes b and weights w with f(t) = sum of w Re F(b / t) / t, for the transform F of f."""
    index = np.arange(terms + _AVERAGED + 1)
    binomial = np.array([math.comb(_AVERAGED, j) for j in range(_AVERAGED)]) / 2**_AVERAGED
    shares = np.concatenate(([0.5], np.ones(terms), 1 - np.cumsum(binomial)))
    return damping / 2 + 1j * np.pi * index, math.exp(damping / 2) * (-1.0) ** index * shares


@dataclass(frozen=True)
class Firm:
    """ln(value / barrier) = distance + drift t - S_t, with the value growing at `rate`."""

    jumps: Jumps
    rate: float
    distance: float

    def __post_init__(self) -> None:
        if self.drift <= 1e-9:
            raise InputError(
                "model",
                f"at a rate of {self.rate:.2%} the firm's value can only fall; give larger or "
                "more frequent jumps, or a higher rate",
            )
        if self.drift > MAX_DRIFT:
            raise LimitError(
                "model",
                f"the jumps need a drift of {self.drift:.3g} a year, past the limit of "
                f"{MAX_DRIFT:g}; give smaller or rarer jumps",
            )

    @cached_property
    def drift(self) -> float:
        return self.rate + float(self.jumps.exponent(np.ones(1, dtype=complex))[0].real)

    def ceiling(self, years: float) -> float:
        """A rise in distance that is passed within `years` with a chance under 1e-9."""
        # With no upward jumps, the upper tail is thinner than a normal one of the same variance.
        trend = max(self.drift - self.jumps.cumulant(1), 0.0) * years
        return min(self.drift * years, trend + 6.5 * math.sqrt(self.jumps.cumulant(2) * years))

    def default_probability(self, times: Floats, distances: Floats) -> Floats:
        """By (time, distance), with as many terms as a sample of the points needs to settle."""
        some_times = times[:: -max(len(times) // 12, 1)]
        some_distances = distances[:: -max(len(distances) // 8, 1)]
        coarse = self.inverted(some_times, some_distances, TERMS[0])
        for terms in TERMS:
            fine = self.inverted(some_times, some_distances, terms * 3 // 2)
            if np.abs(fine - coarse).max() < _SETTLED:
                return self.inverted(times, distances, terms)
            coarse = self.inverted(some_times, some_distances, 2 * terms)
        raise InputError(
            "model",
            "the firm's value is too nearly smooth or certain for its default time to be found; "
            "give larger, rarer jumps",
        )

    def inverted(self, times: Floats, distances: Floats, terms: int) -> Floats:
        """The default probability from a set number of terms. Distances must be positive."""
        nodes, weights = euler_rule(terms, _DAMPING)
        later = times > 0
        q = nodes / times[later, None]
        root = self._root(q)
        at_root = self.jumps.exponent(root)
        z = nodes / distances[:, None]
        at_z = self.jumps.exponent(z)
        probability = np.zeros((len(times), len(distances)))
        probability[later] = _double_sum(
            root,
            at_root,
            self.jumps.slope(root, at_root),
            weights / nodes,
            np.hstack((z, z.conj())),
            np.hstack((at_z, at_z.conj())),
            np.tile(weights, 2) / 2,
            self.drift,
            self.jumps.m,
            self.jumps.y,
        )
        return np.clip(probability / distances, 0.0, 1.0)

    def _root(self, q: Complexes) -> Complexes:
        """Phi(q): the one root of psi = q with a positive real part."""
        z, settled = 1 + q / self.drift, False
        for _ in range(_NEWTON_STEPS):
            exponent = self.jumps.exponent(z)
            step = (self.drift * z - exponent - q) / (self.drift - self.jumps.slope(z, exponent))
            settled = bool((np.abs(step) < 1e-8 * np.abs(z)).all())
            # Where Newton would leave the half-plane, a fixed-point step cannot.
            z = np.where(z.real > step.real, z - step, (q + exponent) / self.drift)
            if settled:
                return z
        raise InputError("model", "these jumps are too extreme to invert; give milder ones")


@compiled
def _double_sum(
    root: Complexes,
    at_root: Complexes,
    slope: Complexes,
    time_weights: Complexes,
    z: Complexes,
    at_z: Complexes,
    distance_weights: Floats,
    drift: float,
    m: float,
    y: float,
) -> Floats:
    sums = np.zeros((len(root), len(z)))
    ratio = at_z / z
    for time in range(len(root)):
        for i in range(root.shape[1]):
            phi, at_phi = root[time, i], at_root[time, i]
            phi_ratio, near = at_phi / phi, (_NEAR_ROOT * abs(phi)) ** 2
            for distance in range(len(z)):
                inner = 0j
                for j in range(z.shape[1]):
                    gap = z[distance, j] - phi
                    if gap.real**2 + gap.imag**2 > near:
                        above = phi_ratio - ratio[distance, j]
                        below = drift * gap - (at_z[distance, j] - at_phi)
                    else:
                        # The divided difference of k between z and Phi, as a binomial series.
                        relative, series = gap / (m + phi), 1 + 0j
                        for n in range(18, 0, -1):
                            series = 1 + series * relative * ((y - n) / (n + 1))
                        above = phi_ratio - slope[time, i] * series
                        below = z[distance, j] * (drift - slope[time, i] * series)
                    scale = distance_weights[j] / (below.real**2 + below.imag**2)
                    inner += above * below.conjugate() * scale
                sums[time, distance] += (time_weights[i] * inner).real
    return sums

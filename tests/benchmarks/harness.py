"""Timing for the benchmarks. Each `bench_*.py` beside this has a `run()` that yields its rows.

A `Race` and a `Timing` are published. A `Target` is the project's own check, and is not.
"""

import math
import subprocess
import sys
import time
from dataclasses import dataclass

import numpy as np

from tests.quantlib_peer import one_bootstrap

# A child's peak memory starts from its parent's, so a small process stands between.
_MEASURED = """
import os, resource, subprocess, sys, time
os.environ.pop('PYTHONDONTWRITEBYTECODE', None)  # an install has its bytecode
began = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_PEAK_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Race:
    """Seconds beside QuantLib's, at the same task in the same run.

    `gap` comes from `agreed`. `kept` and `peer_kept` say what each side reuses between repeats.
    """

    case: str
    ours: float
    peer: float
    gap: str
    kept: str
    peer_kept: str

    def at_least(self, ratio):
        return Target(self.case, self.peer / self.ours, ratio, "times QuantLib", higher=True)


@dataclass(frozen=True)
class Timing:
    """Work that no peer does: its seconds, the error of its answer, and its peak bytes."""

    case: str
    seconds: float
    error: str = ""
    peak: float | None = None

    def within(self, seconds):
        return Target(self.case, self.seconds, seconds, "s")


@dataclass(frozen=True)
class Target:
    case: str
    measured: float
    limit: float
    unit: str
    higher: bool = False

    @property
    def is_met(self):
        return self.measured >= self.limit if self.higher else self.measured <= self.limit


def agreed(ours, theirs, within, unit):
    """The largest gap between two answers in `unit`, as text. Past `within`, there is no race."""
    gap = float(np.max(np.abs(np.ravel(ours) - np.ravel(theirs))))
    assert gap <= within, f"the answers differ by {gap:g} {unit}"
    return f"{gap:.1g} {unit}"


def in_bootstraps(case, work, most, error="", seconds=3.0):
    """A `Timing`, and its `Target` in QuantLib bootstraps, which cancel the machine's drift."""
    work(0)
    ours, unit = best_times(work, one_bootstrap, seconds=seconds)
    return Timing(case, ours, error), Target(case, ours / unit, most, "bootstraps")


def in_new_process(*arguments, **options):
    """Seconds and peak bytes of `python ARGUMENTS`. Windows cannot tell the peak: skip it there."""
    command = [sys.executable, "-c", _MEASURED, *map(str, arguments)]
    seconds, peak = subprocess.check_output(command, **options).split()[-2:]
    return float(seconds), int(peak) * _PEAK_UNIT


def bp(fractions):
    """The largest of some errors in price, as text."""
    return f"{1e4 * np.max(np.abs(fractions)):.1g} bp"


def fit_error(rows):
    """What a calibration says of itself."""
    label, error = next(row for row in rows if row[0].startswith("Fit RMS") and "error" in row[0])
    shown = f"{100 * error:.2g} vol points" if "vol" in label else f"{error:.2g} bp"
    return f"{shown}, RMS fit"


def best_time(work, *, seconds=1.0):
    """The fastest of repeated runs, after one to compile. `work(run)` should vary its inputs."""
    work(0)
    times, deadline = [], time.perf_counter() + seconds
    while len(times) < 3 or time.perf_counter() < deadline:
        began = time.perf_counter()
        work(len(times) + 1)
        times.append(time.perf_counter() - began)
    return min(times)


def best_times(*works, seconds=3.0):
    """The same for several, taking turns, so that a machine whose speed drifts favours none."""
    best, run = [math.inf] * len(works), 0
    deadline = time.perf_counter() + seconds
    while run < 4 or time.perf_counter() < deadline:
        for at, work in enumerate(works):
            turn_ends = time.perf_counter() + 0.1  # a few calls, so the processor's caches are warm
            while time.perf_counter() < turn_ends:
                run += 1
                began = time.perf_counter()
                work(run)
                best[at] = min(best[at], time.perf_counter() - began)
    return best

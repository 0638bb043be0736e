"""Timing for the benchmarks. Each `bench_*.py` beside this has a `run()` that yields `Result`s."""

import math
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """Our time beside a peer's from the same run, both in seconds."""

    case: str
    ours: float
    peer_name: str
    peer: float
    target: str
    met: bool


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
            turn_ends = time.perf_counter() + 0.02  # long enough to warm the processor's caches
            while time.perf_counter() < turn_ends:
                run += 1
                began = time.perf_counter()
                work(run)
                best[at] = min(best[at], time.perf_counter() - began)
    return best


def faster_by(case, ours, peer_name, peer, ratio):
    return Result(case, ours, peer_name, peer, f"{ratio}x", peer / ours >= ratio)


def within(case, ours, peer_name, peer, seconds):
    return Result(case, ours, peer_name, peer, f"{seconds:g} s", ours <= seconds)

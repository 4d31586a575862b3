"""Fair timing on a machine whose speed wanders."""

from __future__ import annotations

import statistics
import timeit
from collections.abc import Callable, Sequence


def seconds(*jobs: Callable[[], object], rounds: int = 7) -> list[float]:
    """The median time of each job. They take turns, so that a slow spell hits them all."""
    timers = [timeit.Timer(job) for job in jobs]
    firsts = [timer.timeit(1) for timer in timers]  # this also warms the caches
    counts = [max(1, round(0.1 / first)) for first in firsts]
    times = [[t.timeit(n) / n for t, n in zip(timers, counts)] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times)]


def report(what: str, times: Sequence[float]) -> None:
    slow, quick = times
    both = f"{quick * 1e3:10.3f} ms against {slow * 1e3:10.1f} ms"
    print(f"{what:36}{both}: {slow / quick:6.2f} times", flush=True)

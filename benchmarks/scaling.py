"""How time and memory grow. Each job has a fresh process, so that its peak memory is its own."""

from __future__ import annotations

import multiprocessing
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import treerb_lite as rb

from .timing import seconds

BASE = {"dofs": 2300, "steps": 100, "train": 200}


def scaling() -> None:
    """Twenty greedy steps, with ten times the dofs, time steps or training points."""
    for name in None, *BASE:
        sizes = {key: 10 * size if key == name else size for key, size in BASE.items()}
        print(f"{sizes}: {in_new_process(_greedy, *sizes.values())}", flush=True)


def memory() -> None:
    """The paper's tree for N = 16 and ζ = 50 to ε = 1e-3, keeping the histories alone."""
    print(in_new_process(_histories_alone))


def _greedy(dofs: int, steps: int, train: int) -> str:
    idle, problem = peak_megabytes(), rb.convection_diffusion(dofs=dofs, steps=steps)
    whole, solve = seconds(
        lambda: rb.pod_greedy(problem, 0, 20, train=train, progress=False),
        lambda: problem.solve([1, 7]),
        rounds=3,
    )
    used = peak_megabytes() - idle
    return (
        f"{whole:.2f} s, of which truth solves {20 * solve:.2f} s; {used:.0f} MB above {idle:.0f}"
    )


def _histories_alone() -> str:
    tree = rb.build_tree(rb.convection_diffusion(), 1e-3, 16, 50, 500, (0, 0), keep_bases=False)
    return f"{tree}: peak {peak_megabytes():.0f} MB"


def in_new_process(job: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    if sys.platform == "linux":  # getrusage would count the parent's peak too
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6

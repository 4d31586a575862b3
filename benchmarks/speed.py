"""The speed targets, at the paper's size."""

from __future__ import annotations

import time
from statistics import median
from typing import Any

from joblib.externals.loky import get_reusable_executor
from pymor.algorithms.greedy import rb_greedy

import treerb_lite as rb

from . import in_pymor
from .timing import report, seconds

TRAIN, STEPS = 200, 20


def against_pymor() -> None:
    """POD-Greedy, η on the training set, and a truth solve."""
    problem = rb.convection_diffusion()
    train = problem.domain.sample(TRAIN)
    fom = in_pymor.reductor(problem).fom
    mus = in_pymor.parameters(fom, train)
    last: dict[str, Any] = {}

    def ours() -> None:
        last["ours"] = rb.pod_greedy(problem, 0, STEPS, train=train, progress=False)

    def theirs() -> None:
        reductor, one_mode = in_pymor.reductor(problem), {"method": "pod", "pod_modes": 1}
        result = rb_greedy(
            reductor.fom, reductor, mus, max_extensions=STEPS, extension_params=one_mode
        )
        last["theirs"] = result["rom"]

    report("POD-Greedy against pyMOR", seconds(theirs, ours, rounds=3))
    rom, other = last["ours"], last["theirs"]
    print(
        f"  dimension {rom.dim} and {other.order}; largest η {rom.estimate(train).max():.3g} "
        f"and {in_pymor.final_estimates(other, mus).max():.3g}"
    )
    sweeps = seconds(lambda: in_pymor.final_estimates(other, mus), lambda: rom.estimate(train))
    report("η on the training set against pyMOR", sweeps)
    solves = seconds(lambda: fom.solve(mus[0]), lambda: problem.solve(train[0]), rounds=21)
    report("A truth solve against pyMOR", solves)


def queries() -> None:
    """One certified query at dimension 20, on the paper's mesh and on one ten times larger."""
    problem, larger, mu = rb.convection_diffusion(), rb.convection_diffusion(dofs=23_000), [1, 7]
    small, large = (
        rb.pod_greedy(p, 0, STEPS, train=TRAIN, progress=False) for p in (problem, larger)
    )
    truth, query, on_larger = seconds(
        lambda: problem.solve(mu), lambda: small.query(mu), lambda: large.query(mu), rounds=21
    )
    report("A query against our truth solve", (truth, query))
    print(f"  on 23,000 dofs it takes {on_larger * 1e3:.3f} ms: {on_larger / query:.2f} of that")


def workers() -> None:
    """A tree that takes about a minute; the time for two workers includes starting them."""
    problem = rb.convection_diffusion()
    times: dict[int, list[float]] = {1: [], 2: []}
    for count in [1, 2] * 3:
        started = time.perf_counter()
        tree = rb.build_tree(problem, 0.015, 16, 50, 500, (0, 0), workers=count, progress=False)
        times[count].append(time.perf_counter() - started)
        if count > 1:  # so that the next turn starts its workers too
            get_reusable_executor(reuse=True).shutdown()
    report("Two workers against one", [median(turns) for turns in times.values()])
    print(f"  {tree}; each turn: {', '.join(f'{a / b:.2f}' for a, b in zip(*times.values()))}")

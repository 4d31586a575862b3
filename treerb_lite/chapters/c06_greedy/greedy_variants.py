"""POD-Greedy beside its two rivals. Each function returns the model after each of its steps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...method.greedy import OUT_OF_STEPS, initial_space, training_set
from ...method.pod import pod
from ...method.problem import Problem
from ...method.reduced import ReducedModel, Step
from ...numerics import checks
from ...numerics.checks import Array
from ...numerics.linalg import one_thread, squared_norms

STALLED = "the last step added nothing"


def stages(rom: ReducedModel) -> list[ReducedModel]:
    """The model after each step of `pod_greedy`. Its spaces are nested, so we only cut."""
    if not checks.instance("rom", rom, ReducedModel).history:
        raise ValueError("rom has no greedy steps: make it with pod_greedy")
    return [
        replace(rom.truncate(step.dim), history=rom.history[:n])
        for n, step in enumerate(rom.history, start=1)
    ]


@one_thread()
def plain_greedy(
    problem: Problem, max_steps: int, train: int | ArrayLike = 1000, start: ArrayLike | None = None
) -> list[ReducedModel]:
    """Greedy in parameter and in time: add the snapshot at the time of the largest residual.

    A tie goes to the latest time. It stalls, and ends early, if the space holds the snapshot.
    """
    space = initial_space(checks.instance("problem", problem, Problem))

    def grow(model: ReducedModel, mu: Array) -> ReducedModel:
        residuals = np.diff(model.estimate_in_time(mu) ** 2)
        # Under a constant load all steps tie in the empty space, and round-off must not choose.
        m = 1 + np.flatnonzero(residuals >= (1 - 1e-10) * residuals.max())[-1]
        u = problem.solve(mu)
        squares = squared_norms(u, problem.product)
        if squares[m] > 1e-26 * squares.max():  # or else the snapshot is zero but for round-off
            space.extend(u[m, :, None])
        return ReducedModel(problem, space.projection())

    return _search(problem, grow, max_steps, train, start)


@one_thread()
def two_stage_pod(
    problem: Problem,
    max_steps: int,
    train: int | ArrayLike = 1000,
    start: ArrayLike | None = None,
    *,
    kept: int = 5,
    modes: int = 1,
) -> list[ReducedModel]:
    """Compress each trajectory to `kept` POD modes, then take the POD of all that were kept.

    A mode enters the second POD with the weight √λ. The dimension grows by `modes` a step, but
    the whole basis changes, so the spaces are not nested and the offline stage starts afresh.
    """
    initial = initial_space(checks.instance("problem", problem, Problem))
    modes = checks.integer("modes", modes)
    kept = checks.integer("kept", kept, least=modes)
    pool: list[Array] = []

    def grow(_: ReducedModel, mu: Array) -> ReducedModel:
        vectors, eigenvalues = pod(problem.solve(mu)[1:], problem.product, kept)
        pool.append((vectors * np.sqrt(eigenvalues[: vectors.shape[1]])).T)
        space, pooled = initial_space(problem), initial.projection_error(np.vstack(pool))
        if len(pooled):
            space.extend(pod(pooled, problem.product, modes * len(pool)).modes)
        return ReducedModel(problem, space.projection())

    return _search(problem, grow, max_steps, train, start)


def _search(
    problem: Problem,
    grow: Callable[[ReducedModel, Array], ReducedModel],
    max_steps: int,
    train: int | ArrayLike,
    start: ArrayLike | None,
) -> list[ReducedModel]:
    """Grow at the parameter of the largest η, with the training set and start of `pod_greedy`."""
    max_steps = checks.integer("max_steps", max_steps)
    points, mu = training_set(problem.domain, train, start, np.random.default_rng(0))
    model, models = ReducedModel(problem, initial_space(problem).projection()), []
    for n in range(max_steps):
        grown = grow(model, mu)
        estimates = grown.estimate(points)
        stalled = n > 0 and grown.dim <= model.dim  # the first parameter was not the worst
        history = (*model.history, Step(mu, grown.dim, float(estimates.max())))
        model = replace(grown, history=history, reason=STALLED if stalled else OUT_OF_STEPS)
        models.append(model)
        if stalled:
            break
        mu = points[estimates.argmax()].copy()
    return models

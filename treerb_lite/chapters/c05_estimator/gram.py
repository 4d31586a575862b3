"""The estimator in Gram form: right in exact arithmetic, and lost to round-off when η is small."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...method.reduced import ReducedModel
from ...numerics import checks
from ...numerics.checks import Array
from ...numerics.linalg import one_thread


def residual_components(rom: ReducedModel) -> Array:
    """The functionals that make up every residual, as columns: the f_q, HΞ, then each A_qΞ."""
    problem = checks.instance("rom", rom, ReducedModel).problem
    images = [matrix @ rom.basis for matrix in (problem.mass, *problem.operators)]
    return np.hstack([problem.sources.T, *images])


def residual_weights(rom: ReducedModel, mu: ArrayLike) -> Array:
    """One row ωᵐ for each m = 1 … steps, such that rᵐ = `residual_components(rom)` @ ωᵐ."""
    problem = checks.instance("rom", rom, ReducedModel).problem
    point = problem.domain.point(mu)
    theta, c = problem.coefficients(point[None]), rom.solve(point)
    rates = np.diff(c, axis=0) / problem.dt
    of_operators = [-weight * c[1:] for weight in theta.operator[0]]
    return np.hstack([theta.source * problem.controls, -rates, *of_operators])


@one_thread()
def gram_estimate(rom: ReducedModel, mu: ArrayLike) -> Any:
    """η from ‖rᵐ‖²_V′ = ωᵀGω, with G the Gram matrix of the components. Do not certify with it.

    The terms of ωᵀGω are far larger than their sum, so a residual below about 1e-8 of the
    source is noise. The noise may be negative, and we take its absolute value.
    """
    components, problem = residual_components(rom), rom.problem
    points, batch = problem.domain.points(mu)
    representers = [problem.riesz(component) for component in components.T]
    gram = np.reshape(representers, components.T.shape) @ components
    initial_errors = problem.coefficients(points).initial @ rom.projection.initial_error.T
    squares = np.square(initial_errors).sum(axis=1)
    for row, point in enumerate(points):
        weights = residual_weights(rom, point)
        squares[row] += problem.dt * np.sum((weights @ gram) * weights)
    estimates = np.sqrt(np.abs(squares)) / problem.inf_sup(points)
    return estimates if batch else float(estimates[0])

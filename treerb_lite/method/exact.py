"""The exact stability constants, by dense linear algebra on small problems."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.linalg import one_thread
from .problem import Problem

MAX_DENSE = 5000  # unknowns in a dense eigenvalue problem


class Constants(NamedTuple):
    """The constants of a(·,·;μ) in the V norm."""

    alpha: float  # coercivity: the least eigenvalue of the symmetric part
    gamma: float  # continuity: the norm
    sigma: float  # the largest eigenvalue of the symmetric part
    kappa: float  # the norm of the skew part


@one_thread()
def exact_constants(problem: Problem, mu: ArrayLike) -> Constants:
    """α, γ, σ and κ, as `Constants`, by dense eigenvalue problems.

    Parameters
    ----------
    problem : Problem
        A small problem: dofs is at most 5,000.
    mu : (p,) array_like
        One parameter.
    """
    checks.integer("dofs", checks.instance("problem", problem, Problem).dofs, most=MAX_DENSE)
    a = problem.operator(mu).toarray()
    root = np.linalg.cholesky(problem.product.toarray())
    for _ in range(2):  # L⁻¹AL⁻ᵀ is the form's matrix in a V-orthonormal basis
        a = scipy.linalg.solve_triangular(root, a, lower=True).T
    symmetric = np.linalg.eigvalsh(a + a.T) / 2
    gamma, kappa = np.linalg.norm(a, 2), np.linalg.norm(a - a.T, 2) / 2
    return Constants(float(symmetric[0]), float(gamma), float(symmetric[-1]), float(kappa))


def space_time_matrices(problem: Problem, mu: ArrayLike) -> tuple[Array, Array, Array]:
    """Dense B, G_X and G_Y on flattened trajectories: b(u, v) = vᵀBu, and ‖u‖²_X = uᵀG_X u."""
    size = (checks.instance("problem", problem, Problem).steps + 1) * problem.dofs
    checks.integer("(steps + 1) × dofs of a dense space-time problem", size, most=MAX_DENSE)
    h, x, dt = problem.mass_at(mu).toarray(), problem.product.toarray(), problem.dt
    levels = np.eye(problem.steps + 1)
    first, last = np.diag(levels[0]), np.diag(levels[-1])
    later, jumps = levels - first, np.diff(levels, axis=0)  # jumps: u ↦ uᵐ − uᵐ⁻¹
    dual = h @ np.linalg.solve(x, h)  # the V′ norm
    form = np.kron(levels[1:].T @ jumps + first, h) + np.kron(
        dt * later, problem.operator(mu).toarray()
    )
    trial = np.kron(jumps.T @ jumps, dual / dt + h) + np.kron(dt * later, x) + np.kron(last, h)
    test = np.kron(first, h) + np.kron(dt * later, x)
    return form, trial, test


@one_thread()
def worst_trajectory(problem: Problem, mu: ArrayLike) -> tuple[float, Array]:
    """The exact inf-sup constant β(μ), and a trajectory of X_h norm 1 that attains it."""
    form, trial, test = space_time_matrices(problem, mu)
    residual = scipy.linalg.solve_triangular(np.linalg.cholesky(test), form, lower=True)
    (least,), u = scipy.linalg.eigh(residual.T @ residual, trial, subset_by_index=[0, 0])
    u *= np.sign(u.flat[np.abs(u).argmax()])
    return float(np.sqrt(max(least, 0.0))), u.reshape(problem.steps + 1, problem.dofs)


def exact_inf_sup(problem: Problem, mu: ArrayLike) -> float:
    """β(μ) = inf_u sup_v b(u, v; μ) / (‖u‖_X ‖v‖_Y).

    Parameters
    ----------
    problem : Problem
        A small problem: (steps + 1) × dofs is at most 5,000.
    mu : (p,) array_like
        One parameter.
    """
    return worst_trajectory(problem, mu)[0]

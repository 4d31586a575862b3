"""The ratio of residual to error: for one trajectory, and at its worst on problems of any size.

A trajectory e is read as an error. Its residual is the functional B(e, ·; μ) on the test space.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator, eigsh

from ...fem.mesh_problem import MeshProblem
from ...method.problem import Problem
from ...numerics import checks
from ...numerics.checks import Array
from ...numerics.linalg import factorize, one_thread
from ...numerics.spectrum import SEEDED


@one_thread()
def residual_norm(problem: Problem, mu: ArrayLike, error: ArrayLike) -> float:
    """sup_v B(e, v; μ)/‖v‖_Y = (‖e⁰‖²_H + ΣΔt‖Hδeᵐ + Aeᵐ‖²_V′)^½, for e of (steps + 1, dofs)."""
    checks.instance("problem", problem, Problem)
    e = checks.array("error", error, (problem.steps + 1, problem.dofs))
    rates = np.diff(e, axis=0) / problem.dt
    residuals = (problem.mass @ rates.T + problem.operator(mu) @ e[1:].T).T
    later = problem.dt * sum(r @ problem.riesz(r) for r in residuals)
    return float(np.sqrt(e[0] @ (problem.mass @ e[0]) + later))


def residual_ratio(problem: Problem, mu: ArrayLike, error: ArrayLike) -> float:
    """The norm of the residual over that of the error. Its least possible value is β(μ)."""
    residual, size = residual_norm(problem, mu, error), problem.norm(error)
    if size == 0:
        raise ValueError("error must not be zero: its ratio is 0/0")
    return residual / size


@one_thread()
def worst_case(problem: Problem, mu: ArrayLike, exact_start: bool = False) -> tuple[float, Array]:
    """β(μ) and a trajectory of X norm 1 that attains it: `rb.worst_trajectory`, but sparse.

    1/β² is the largest eigenvalue of B⁻ᵀG_X B⁻¹G_Y. Lanczos' method finds it with one solve
    forwards and one backwards in time an iteration. The value is the ratio of the trajectory
    returned, so it approaches β from above: it is a measurement, and no lower bound.
    With `exact_start` only errors with e⁰ = 0 compete, which are those of our reduced models.
    """
    maps = _SpaceTime(checks.instance("problem", problem, Problem), mu)
    shape = (problem.steps + 1, problem.dofs)
    size = shape[0] * shape[1]
    checks.fits("a Lanczos basis of 20 trajectories", 20 * size)

    def chain(*links: Callable[[Array], Array]) -> Any:
        def apply(v: Array) -> Array:
            return reduce(lambda u, link: link(u), links, v.reshape(shape)).ravel()

        return LinearOperator((size, size), apply, dtype=float)

    def load(v: Array) -> Array:
        rows = maps.test_product(v)
        rows[0] *= not exact_start
        return rows

    g_y = maps.test_product
    pencil = chain(load, maps.forwards, maps.trial_product, maps.backwards, load)
    start = np.random.default_rng(0).standard_normal(size)
    _, v = eigsh(pencil, 1, chain(g_y), Minv=chain(maps.test_riesz), v0=start, tol=1e-4, **SEEDED)
    e = maps.forwards(load(v.reshape(shape)))
    e /= problem.norm(e) * np.sign(e.flat[np.abs(e).argmax()])
    return residual_norm(problem, mu, e), e


def travelling_wave(problem: MeshProblem, wave_number: float, frequency: float) -> Array:
    """The trajectory (2 − x² − y²) cos(νx − ωt) on the disk, (steps + 1, dofs)."""
    x, y = checks.instance("problem", problem, MeshProblem).mesh.p[:, problem.free]
    k, omega = (
        checks.array("wave_number", wave_number, ()),
        checks.array("frequency", frequency, ()),
    )
    return (2 - x**2 - y**2) * np.cos(k * x - omega * problem.times[:, None])


class _SpaceTime:
    """The matrices of `method.exact.space_time_matrices`, as maps of (steps + 1, dofs) arrays."""

    def __init__(self, problem: Problem, mu: ArrayLike) -> None:
        self.h, self.x, self.dt = problem.mass, problem.product, problem.dt
        step = self.h + self.dt * problem.operator(mu)
        self.step, self.step_back = factorize(step), factorize(step.T.tocsr())
        self.mass_solve, self.riesz = factorize(self.h), problem.riesz

    def forwards(self, load: Array) -> Array:
        """B⁻¹: backward Euler."""
        u = [self.mass_solve(load[0])]
        for row in load[1:]:
            u.append(self.step(self.h @ u[-1] + row))
        return np.array(u)

    def backwards(self, load: Array) -> Array:
        """B⁻ᵀ: the adjoint scheme, from the final time."""
        v = [np.zeros(load.shape[1])]
        for row in load[:0:-1]:
            v.append(self.step_back(self.h @ v[-1] + row))
        v.append(v[-1] + self.mass_solve(load[0]))
        return np.array(v[:0:-1])

    def trial_product(self, u: Array) -> Array:
        """G_X."""
        jumps = np.diff(u, axis=0)
        dual = np.array([self.riesz(row) for row in (self.h @ jumps.T).T])
        flux = jumps + dual / self.dt
        result = (self.h @ np.vstack([-flux[0], -np.diff(flux, axis=0), flux[-1] + u[-1]]).T).T
        result[1:] += self.dt * (self.x @ u[1:].T).T
        return result

    def test_product(self, v: Array) -> Array:
        """G_Y."""
        return np.vstack([self.h @ v[0], self.dt * (self.x @ v[1:].T).T])

    def test_riesz(self, load: Array) -> Array:
        """G_Y⁻¹."""
        return np.array([self.mass_solve(load[0]), *map(self.riesz, load[1:] / self.dt)])

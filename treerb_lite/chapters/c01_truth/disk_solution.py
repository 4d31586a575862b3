"""The disk problem's exact steady state, and ways to read a computed solution."""

from __future__ import annotations

import numpy as np
import skfem
from numpy.typing import ArrayLike
from scipy.special import iv, ivp

from ...fem.disk import RADIUS
from ...fem.mesh_problem import MeshProblem
from ...numerics import checks
from ...numerics.box import Box
from ...numerics.checks import Array

TERMS = 32  # of the series below: enough for μ₂ ≤ 10


def steady_state(points: ArrayLike, mu: ArrayLike) -> Array:
    """The solution of −Δu + b·∇u = 10, zero on the circle, at `points` of shape (2, n).

    With s the coordinate along the flow and c = μ₂/2, put u = 10(s − exp(cs) w)/μ₂. Then
    Δw = c²w, with w = s·exp(−cs) on the circle: a series in the Bessel functions Iₙ(cr).
    """
    x, y = checks.array("points", points, (2, None))
    direction, speed = Box([0, 0], [np.pi, 10]).point(mu)
    r, angle = np.hypot(x, y), np.arctan2(y, x) - direction
    if (r > RADIUS * (1 + 1e-9)).any():
        raise ValueError("points must lie in the disk x² + y² ≤ 2")
    if speed < 1e-7:  # the series would lose more digits than the flow changes
        return 2.5 * (RADIUS**2 - r**2)
    c, s, n = speed / 2, r * np.cos(angle), np.arange(TERMS)[:, None]
    on_circle = -RADIUS * (-1.0) ** n * np.where(n, 2, 1) * ivp(n, c * RADIUS)
    w = np.sum(on_circle * iv(n, c * r) / iv(n, c * RADIUS) * np.cos(n * angle), axis=0)
    return 10 * (s - np.exp(c * s) * w) / speed


def steady_errors(problem: MeshProblem, u: ArrayLike, mu: ArrayLike) -> tuple[float, float]:
    """How far one time level u, (dofs,), is from the exact steady state: relative, in H and in V.

    Both are integrals over the mesh. Values at the nodes alone would flatter the gradient.
    """
    u = checks.array("u", u, (checks.instance("problem", problem, MeshProblem).dofs,))
    basis = skfem.Basis(problem.mesh, skfem.ElementTriP1(), intorder=4)
    computed = basis.interpolate(problem.field(u))
    points, nudge = np.reshape(basis.global_coordinates(), (2, -1)), 1e-6
    exact, *nudged = (
        steady_state(points + shift[:, None], mu).reshape(basis.dx.shape)
        for shift in nudge * np.eye(3, 2, k=-1)
    )

    def relative(ours: Array, right: Array) -> float:
        return float(np.sqrt(np.sum((ours - right) ** 2 * basis.dx) / np.sum(right**2 * basis.dx)))

    gradient = (np.array(nudged) - exact) / nudge
    return relative(np.asarray(computed), exact), relative(computed.grad, gradient)


def centre_line(problem: MeshProblem, u: ArrayLike) -> tuple[Array, Array]:
    """Points (2, n) along the x axis, and the values there of one time level u, (dofs,)."""
    u = checks.array("u", u, (checks.instance("problem", problem, MeshProblem).dofs,))
    half_width = min(-problem.mesh.p[0].min(), problem.mesh.p[0].max()) * (1 - 1e-9)
    points = np.array([np.linspace(-half_width, half_width, 200), np.zeros(200)])
    return points, problem.basis.probes(points) @ problem.field(u)


def mean_value(problem: MeshProblem, u: ArrayLike) -> Array:
    """The mean over the mesh of each time level in u, (..., dofs)."""
    return checks.instance("problem", problem, MeshProblem).field(u) @ problem.mean()

"""How good a reduced model is: its own norm and constants, and the best that its space allows.

These are tools of analysis. They work on the mesh, and no query needs them.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.sparse.linalg import spsolve

from ...method.problem import Problem
from ...method.reduced import ReducedModel
from ...numerics import checks
from ...numerics.affine import Coefficient
from ...numerics.checks import Array
from ...numerics.linalg import one_thread


def reduced_problem(rom: ReducedModel) -> Problem:
    """The reduced equations as a problem of `rom.dim` dofs, whose X norm is the X_rb norm."""
    problem, projection = _checked(rom).problem, rom.projection

    def control(values: Array) -> Coefficient:
        return lambda t: np.interp(t, problem.times[1:], values)

    controls = map(control, problem.controls.T)
    return Problem(
        mass=projection.mass,
        product=np.eye(rom.dim),
        operator=list(zip(problem.operator_thetas, projection.operators, strict=True)),
        source=list(zip(problem.source_thetas, projection.sources.T, controls, strict=True)),
        initial=list(zip(problem.initial_thetas, projection.initials.T, strict=True)),
        domain=problem.domain,
        final_time=problem.final_time,
        steps=problem.steps,
    )


def reduced_norm(rom: ReducedModel, u: ArrayLike) -> float:
    """The X_rb norm of a trajectory, (steps + 1, dofs): the X norm with V_rb′ in place of V′."""
    problem, u = _checked(rom).problem, _trajectory(rom, u)
    tested = np.diff(u, axis=0) @ (problem.mass @ rom.basis)
    return float(np.sqrt(np.square(tested).sum() / problem.dt + problem.norm_terms(u)[1:].sum()))


@one_thread()
def dual_norm_ratio(rom: ReducedModel) -> float:
    """The least C_rb with ‖Hv‖_{V′} ≤ C_rb‖Hv‖_{V_rb′} for all v in V_rb."""
    images, mass = _checked(rom).problem.mass @ rom.basis, rom.projection.mass
    squares = scipy.linalg.eigvalsh(images.T @ _representers(rom), mass @ mass)
    return float(np.sqrt(squares[-1]))


@one_thread()
def best_approximation(rom: ReducedModel, u: ArrayLike, norm: str = "X_h") -> Array:
    """The trajectory with values in V_rb that is nearest to u, (steps + 1, dofs).

    `norm` has the paper's names: "X_h" for the X norm, or "X_N" for the X_rb norm. Both couple
    the time levels, so the normal equations are block tridiagonal: each term of the norm is a
    matrix in time times a matrix in space.
    """
    problem, basis, u = _checked(rom).problem, rom.basis, _trajectory(rom, u)
    if checks.option("norm", norm, ("X_h", "X_N")) == "X_h":
        representers = _representers(rom)
    else:
        representers = basis @ rom.projection.mass
    levels = np.arange(problem.steps + 1)
    jumps = sp.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(problem.steps, len(levels)))
    terms = [
        (jumps.T @ jumps, problem.mass @ (representers / problem.dt + basis)),
        (sp.diags_array(problem.dt * (levels > 0)), problem.product @ basis),
        (sp.diags_array(1.0 * (levels == problem.steps)), problem.mass @ basis),
    ]
    gram = sum(sp.kron(in_time, images.T @ basis, "csc") for in_time, images in terms)
    moments = np.sum([in_time @ (u @ images) for in_time, images in terms], axis=0)
    return spsolve(gram, moments.ravel(), "NATURAL").reshape(moments.shape) @ basis.T


def errors_by_dimension(rom: ReducedModel, mu: ArrayLike) -> tuple[Array, Array]:
    """The X errors of Galerkin's solution and of the best approximation, for 1 … dim vectors."""
    problem = _checked(rom).problem
    u = problem.solve(problem.domain.point(mu))
    nested = [rom.truncate(dim) for dim in range(1, rom.dim + 1)]
    galerkin = [problem.norm(u - cut.reconstruct(mu)) for cut in nested]
    best = [problem.norm(u - best_approximation(cut, u)) for cut in nested]
    return np.array(galerkin), np.array(best)


def _representers(rom: ReducedModel) -> Array:
    """V⁻¹HΞ: the Riesz representers in V_h of the basis functions."""
    return np.column_stack([rom.problem.riesz(image) for image in (rom.problem.mass @ rom.basis).T])


def _checked(rom: ReducedModel) -> ReducedModel:
    checks.integer("the dimension of rom", checks.instance("rom", rom, ReducedModel).dim)
    return rom


def _trajectory(rom: ReducedModel, u: ArrayLike) -> Array:
    return checks.array("u", u, (rom.problem.steps + 1, rom.problem.dofs))

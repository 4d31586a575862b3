"""The offline stage: all work on the mesh that a reduced model and its estimator need."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.checks import Array
from ..numerics.linalg import GramSchmidt
from .problem import Problem


class Projection(NamedTuple):
    """A problem projected on a V-orthonormal basis Ξ. Only `basis` has the size of the mesh.

    A residual is a combination of the functionals f_q, then Hξ₁, A_qξ₁, then Hξ₂, A_qξ₂, and so
    on. `residual` holds their Riesz representers in orthonormal coordinates, so the dual norm
    of a combination w is the Euclidean norm of `residual @ w`. Nothing is squared before it
    cancels, which keeps η accurate down to round-off.
    """

    basis: Array  # Ξ, (dofs, dim)
    mass: Array  # ΞᵀHΞ, (dim, dim)
    operators: Array  # ΞᵀA_qΞ, (Q_a, dim, dim)
    sources: Array  # Ξᵀf_q, (dim, Q_f)
    initials: Array  # the H-projections of the initial components, (dim, Q_0)
    initial_error: Array  # ‖e⁰‖_H is the Euclidean norm of `initial_error @ θ_0`
    residual: Array  # (rank, Q_f + dim·(1 + Q_a))

    def truncate(self, problem: Problem, dim: int) -> Projection:
        """The projection on the first `dim` basis vectors."""
        basis, mass = self.basis[:, :dim], self.mass[:dim, :dim]
        columns = len(problem.sources) + dim * (1 + len(problem.operators))
        return Projection(
            basis,
            mass,
            self.operators[:, :dim, :dim],
            self.sources[:dim],
            *_project_initials(problem, basis, mass),
            self.residual[:columns, :columns],  # it is triangular
        )


class GrowingSpace:
    """A reduced space under construction, which starts empty."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._basis = GramSchmidt(problem.product)
        self._residual = GramSchmidt(problem.product)
        self._matrices = [problem.mass, *problem.operators]
        self._projected = np.empty((len(self._matrices), 0, 0))
        for source in problem.sources:
            self._residual.add(problem.riesz(source))

    @property
    def basis(self) -> Array:
        """The V-orthonormal basis, (dofs, dim)."""
        return self._basis.q

    @property
    def dim(self) -> int:
        return self._basis.rank

    def projection_error(self, snapshots: Array) -> Array:
        """What the V-orthogonal projection on the space leaves of each row of `snapshots`."""
        return snapshots - (snapshots @ (self.problem.product @ self.basis)) @ self.basis.T

    def extend(self, vectors: Array) -> None:
        """Add the columns of `vectors`, (dofs, n), except those that lie in the space already."""
        old = self.dim
        new = self._basis.extend(vectors, tol=1e-13).q[:, old:]
        images = np.array([matrix @ new for matrix in self._matrices])
        for image in images.transpose(2, 0, 1).reshape(-1, len(new)):
            self._residual.add(self.problem.riesz(image))
        projected = np.empty((len(images), self.dim, self.dim))
        projected[:, :old, :old] = self._projected
        projected[:, :, old:] = self.basis.T @ images
        projected[:, old:] = [(matrix.T @ new).T @ self.basis for matrix in self._matrices]
        self._projected = projected

    def projection(self) -> Projection:
        basis, mass = self.basis.copy(order="F"), self._projected[0]
        return Projection(
            basis,
            mass,
            self._projected[1:],
            basis.T @ self.problem.sources.T,
            *_project_initials(self.problem, basis, mass),
            self._residual.r,
        )


def _project_initials(problem: Problem, basis: Array, mass: Array) -> tuple[Array, Array]:
    components = problem.initials.T
    coefficients = np.linalg.solve(mass, basis.T @ (problem.mass @ components))
    return coefficients, GramSchmidt(problem.mass).extend(components - basis @ coefficients).r

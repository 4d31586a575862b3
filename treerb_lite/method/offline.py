"""The offline stage: all work on the mesh that a reduced model and its estimator need."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..numerics.checks import Array
from ..numerics.linalg import GramSchmidt
from .problem import Problem


class Projection(NamedTuple):
    """A problem projected on a V-orthonormal basis Ξ. Only `basis` has the size of the mesh.

    A residual is a combination of the functionals f_q, then Hξ₁, A_qξ₁, then Hξ₂, A_qξ₂, and so
    on. `residual` holds their Riesz representers in orthonormal coordinates, so the dual norm
    of a combination w is the Euclidean norm of `residual @ w`. Nothing is squared before it
    cancels, which keeps η accurate down to round-off. An H(μ) has a column for each term.
    """

    basis: Array  # Ξ, (dofs, dim)
    mass: Array  # ΞᵀHΞ, (dim, dim)
    operators: Array  # ΞᵀA_qΞ, (Q_a, dim, dim)
    sources: Array  # Ξᵀf_q, (dim, Q_f)
    initials: Array  # the H-projections of the initial components, (dim, Q_0)
    initial_error: Array  # ‖e⁰‖_H is the Euclidean norm of `initial_error @ θ_0`
    residual: Array  # (rank, Q_f + dim·(1 + Q_a))

    def origin(self, problem: Problem) -> tuple[Problem, Array]:
        """What was projected, and the basis in its unknowns. A reference model overrides this."""
        return problem, self.basis

    def truncate(self, problem: Problem, dim: int) -> Projection:
        """The projection on the first `dim` basis vectors."""
        problem, basis = self.origin(problem)
        basis, mass = basis[:, :dim], self.mass[:dim, :dim]
        columns = len(problem.sources) + dim * (len(problem.masses) + len(problem.operators))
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
        self._residual = self._residual_of_sources()
        self._matrices = [problem.mass, *problem.operators]
        self._projected = np.empty((len(self._matrices), 0, 0))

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
        for representers in self._representers(new):
            self._residual.extend(np.transpose(representers))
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

    def _residual_of_sources(self) -> GramSchmidt:
        residual = GramSchmidt(self.problem.product)
        for source in self.problem.sources:
            residual.add(self.problem.riesz(source))
        return residual

    def _representers(self, vectors: Array) -> Iterable[Any]:
        """For each column ξ, the Riesz representers of Hξ and of each A_qξ."""
        terms = *self.problem.masses, *self.problem.operators
        return ([self.problem.riesz(matrix @ vector) for matrix in terms] for vector in vectors.T)


def _project_initials(problem: Problem, basis: Array, mass: Array) -> tuple[Array, Array]:
    components = problem.initials.T
    coefficients = np.linalg.solve(mass, basis.T @ (problem.mass @ components))
    return coefficients, GramSchmidt(problem.mass).extend(components - basis @ coefficients).r
